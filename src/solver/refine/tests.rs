//! The steps of refining, each against a plain version in f64.

use num_complex::{Complex32, Complex64};
use proptest::prelude::*;
use rand::SeedableRng;

use super::cells::Cells;
use super::rows::Rows;
use super::shapes::{learn, main_shape};
use super::tones::without_tones;
use super::train::Train;
use super::*;
use crate::simulate::ingredients::{Random, Resonance, Track, gaussian};
use crate::solver::Settings;

const RATE_HZ: f64 = 12_000.0;
const PERIOD: f64 = 117.3;

/// Rings of this size every [`PERIOD`], and white noise of variance 1.
struct Bench {
    impacts: Vec<f32>,
    noise: Vec<f32>,
    train: Train,
}

impl Bench {
    fn new(count: usize, size: f64, seed: u64) -> Self {
        let [mut impacts, mut noise] = [(); 2].map(|()| Track::silent((count as f64 * PERIOD) as usize, RATE_HZ));
        for impact in 0..count {
            impacts.add_ring((impact as f64 + 0.3) * PERIOD / RATE_HZ, Resonance { hz: 3100.0, decay_s: 0.9e-3 }, size);
        }
        noise.add_white_noise(1.0, &mut Random::seed_from_u64(seed));
        let signal = Signal::new(impacts.samples.clone(), RATE_HZ).unwrap();
        let settings = Settings::new(RATE_HZ / PERIOD).resolve(RATE_HZ, signal.samples().len()).unwrap();
        let train = Train::find(signal.samples(), &PeriodClock::new(&settings, &settings.mask(), &signal)).unwrap();
        Self { impacts: impacts.samples, noise: noise.samples, train }
    }

    fn cells(&self) -> Cells {
        Cells::new(&self.train, &self.impacts, &self.noise)
    }

    fn measured(&self) -> Vec<f32> {
        self.impacts.iter().zip(&self.noise).map(|(impact, noise)| impact + noise).collect()
    }
}

fn plain(rows: &Rows) -> Vec<Vec<Complex64>> {
    let row =
        |[re, im]: [&[f32]; 2]| re.iter().zip(im).map(|(&re, &im)| Complex64::new(re.into(), im.into())).collect();
    (0..rows.count()).map(|index| row(rows.row(index))).collect()
}

fn score(row: &[Complex64], shape: &[Complex64]) -> Complex64 {
    row.iter().zip(shape).map(|(cell, shape)| cell * shape.conj()).sum()
}

fn wide(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}

proptest! {
    #![proptest_config(crate::seeded(32))]

    #[test]
    fn the_products_of_rows_are_the_plain_ones(count in 1..9usize, cells in 1..70usize, seed: u64) {
        let mut random = Random::seed_from_u64(seed);
        let [mut rows, shape] = [count, 1].map(|count| {
            let mut rows = Rows::zeros(count, cells);
            for row in 0..count {
                rows.row_mut(row).into_iter().flatten().for_each(|value| *value = gaussian(&mut random) as f32);
            }
            rows
        });
        let (given, direction, scores) = (plain(&rows), plain(&shape).remove(0), rows.scores(&shape));
        let (combined, means) = (plain(&rows.combined(&scores)).remove(0), rows.mean_by_cell(|power| power));
        let (energies, product) = (rows.weighted_energies(&means), rows.product(&rows));
        rows.subtract(&scores, &shape);
        let is_near = |found: Complex64, wanted: Complex64| (found - wanted).norm() < 1e-4 * (1.0 + wanted.norm());
        for (index, (row, left)) in given.iter().zip(plain(&rows)).enumerate() {
            let wanted = score(row, &direction);
            let energy: f64 = row.iter().zip(&means).map(|(cell, &mean)| cell.norm_sqr() * f64::from(mean)).sum();
            prop_assert!(is_near(wide(scores[index]), wanted) && is_near(f64::from(energies[index]).into(), energy.into()));
            prop_assert!((0..cells).all(|cell| is_near(left[cell], row[cell] - wanted * direction[cell])));
        }
        for cell in 0..cells {
            prop_assert!(is_near(combined[cell], given.iter().map(|row| row[cell] * score(row, &direction).conj()).sum()));
            let mean = given.iter().map(|row| row[cell].norm_sqr()).sum::<f64>() / count as f64;
            prop_assert!(is_near(f64::from(means[cell]).into(), mean.into()));
        }
        prop_assert!(is_near(product.into(), given.iter().map(|row| score(row, row)).sum()));
    }

    #[test]
    fn a_window_reads_zeros_beyond_the_ends(start in -30..30isize, length in 0..25usize) {
        let (samples, mut window) = ((1..=10).map(|value| value as f32).collect::<Vec<_>>(), vec![-1.0; length]);
        read_window(&samples, start, &mut window);
        let wanted = (start..).take(length).map(|index| if (0..10).contains(&index) { index as f32 + 1.0 } else { 0.0 });
        prop_assert_eq!(window, wanted.collect::<Vec<_>>());
    }
}

#[test]
fn synthesis_gives_the_impacts_back() {
    let bench = Bench::new(20, 5.0, 1);
    let (mut cells, places) = (bench.cells(), &bench.train.places);
    let rows = cells.analyse(&bench.impacts, places);
    let mut error = cells.synthesise(&rows, places, bench.impacts.len());
    add_scaled(&mut error, -1.0, &bench.impacts);
    assert!(places.len() == 20 && energy(&error) < 1e-3 * energy(&bench.impacts));
}

#[test]
fn a_template_gives_the_score_and_noise_has_the_power_that_is_predicted() {
    let bench = Bench::new(600, 5.0, 2);
    let (mut cells, measured) = (bench.cells(), bench.measured());
    let places: Vec<f64> = bench.train.places.iter().map(|place| place.round()).collect();
    let shape = main_shape(&cells.analyse(&measured, &places), &mut cells).unwrap();
    let template = cells.template(&shape.cells);
    let window = &measured[(places[7] as isize + template.start) as usize..];
    let [re, im] = template.waveforms.map(|waveform| waveform.iter().zip(window).map(|(a, b)| f64::from(a * b)).sum());
    assert!((Complex64::new(re, im) / wide(shape.scores[7]) - 1.0).norm() < 1e-4);

    let on_noise = cells.analyse(&bench.noise, &places).scores(&shape.cells);
    let power = on_noise.iter().map(Complex32::norm_sqr).sum::<f32>() / on_noise.len() as f32;
    assert!((power / shape.noise - 1.0).abs() < 0.15, "{power} against {}", shape.noise);
}

#[test]
fn the_main_shape_is_the_leading_eigenvector() {
    let bench = Bench::new(200, 20.0, 3);
    let mut cells = bench.cells();
    let rows = cells.analyse(&bench.measured(), &bench.train.places);
    let (given, shape) = (plain(&rows), main_shape(&rows, &mut cells).unwrap());
    let mut leading = given[0].clone();
    for _ in 0..30 {
        let scores: Vec<Complex64> = given.iter().map(|row| score(row, &leading)).collect();
        leading = (0..leading.len())
            .map(|cell| given.iter().zip(&scores).map(|(row, it)| row[cell] * it.conj()).sum())
            .collect();
        let length = score(&leading, &leading).re.sqrt();
        leading.iter_mut().for_each(|cell| *cell /= length);
    }
    assert!(score(&plain(&shape.cells)[0], &leading).norm() > 0.998);
}

#[test]
fn held_out_scores_are_those_of_a_fit_without_the_impact() {
    let bench = Bench::new(14, 3.5, 4);
    let (mut cells, measured, places) = (bench.cells(), bench.measured(), &bench.train.places);
    let shape = main_shape(&cells.analyse(&measured, places), &mut cells).unwrap();
    let left_out = |impact: usize| {
        let others = [&places[..impact], &places[impact + 1..]].concat();
        let theirs = main_shape(&cells.analyse(&measured, &others), &mut cells).unwrap();
        cells.analyse(&measured, &places[impact..=impact]).scores(&theirs.cells)[0].norm_sqr() / theirs.noise
    };
    // Without one impact's part, the shape is shorter by its share.
    let exact = (0..places.len()).map(left_out).sum::<f32>() * (1.0 - 1.0 / places.len() as f32).powi(2);
    let own: f32 = shape.scores.iter().map(|score| score.norm_sqr() / shape.noise).sum();
    let held_out: f32 = shape.held_out.iter().sum();
    assert!((held_out - exact).abs() < 0.1 * (own - exact), "{held_out}, {exact} and {own}");
}

#[test]
fn noise_has_no_shape() {
    for (seed, count) in (1..).zip([8, 20, 50, 300]) {
        let bench = Bench::new(count, 5.0, seed);
        let mut cells = bench.cells();
        assert!(learn(&mut cells.analyse(&bench.noise, &bench.train.places), &mut cells, 3).is_empty(), "{count}");
    }
}

#[test]
fn a_sweeping_tone_is_removed_and_the_noise_stays() {
    let bench = Bench::new(200, 5.0, 5);
    let mut toned = Track { samples: bench.noise.clone(), rate_hz: RATE_HZ };
    toned.add_throughout(|time_s| 3.0 * (std::f64::consts::TAU * (2000.0 + 50.0 * time_s) * time_s).sin());
    let mut error = without_tones(&toned.samples, &vec![0.0; bench.noise.len()], 100);
    add_scaled(&mut error, -1.0, &bench.noise);
    assert!(energy(&error) < 0.05 * energy(&bench.noise), "{}", energy(&error) / energy(&bench.noise));
}
