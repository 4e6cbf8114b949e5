//! Antoni's (2007) tree of analytic filters, which splits the spectrum into halves and thirds, and the kurtosis of each
//! band.

use std::f64::consts::{PI, TAU};

use num_complex::{Complex32, Complex64};

use crate::{Control, Result};

/// After this many outputs, the filters of all levels above have filled.
const SETTLING: usize = 16;
/// A band with less than this share of the signal's power holds only rounding errors.
const EMPTY: f64 = 1e-12;

/// The kurtosis of each band's complex envelope, 0 for Gaussian noise. The rows have 1, 2, 3, 4, 6, 8, 12 … bands.
pub type Rows = Vec<Vec<f64>>;

/// The rows down to 2^`depth` bands, for samples with mean 0 and RMS 1.
pub fn kurtosis_rows(samples: &[f64], depth: u32, control: &Control) -> Result<Rows> {
    let whole: Vec<Complex32> = samples.iter().map(|&sample| Complex32::from(sample as f32)).collect();
    // A real Gaussian signal has a fourth moment of 3, a complex one of 2.
    let mut rows = vec![vec![fourth_moment(&whole).map_or(0.0, |moment| moment - 3.0)]];
    let (halves, thirds) = (halving_filters(), thirding_filters());
    let mut bands = vec![whole];
    for level in 1..=depth {
        let mut halved = split(&bands, &halves, control)?;
        for upper in halved.iter_mut().skip(1).step_by(2) {
            // Brings the upper half down to where the next filters expect it.
            upper.iter_mut().step_by(2).for_each(|value| *value = -*value);
        }
        rows.push(kurtoses(&halved, &halves));
        if level < depth {
            rows.push(kurtoses(&split(&bands, &thirds, control)?, &thirds));
        }
        bands = halved;
        control.report(level as f32 / depth as f32);
    }
    Ok(rows)
}

/// Each band through each filter, keeping one output in as many as there are filters.
fn split(bands: &[Vec<Complex32>], filters: &[Vec<Complex32>], control: &Control) -> Result<Vec<Vec<Complex32>>> {
    let part = |band: &[Complex32], taps: &[Complex32]| {
        control.check()?;
        let output = |end: usize| band[..end].iter().rev().zip(taps).map(|(value, tap)| value * tap).sum();
        Ok((1..=band.len() / filters.len()).map(|index| output(index * filters.len())).collect())
    };
    bands.iter().flat_map(|band| filters.iter().map(|taps| part(band, taps))).collect()
}

fn kurtoses(bands: &[Vec<Complex32>], filters: &[Vec<Complex32>]) -> Vec<f64> {
    let kurtosis = |(band, taps): (&Vec<Complex32>, &Vec<Complex32>)| {
        fourth_moment(&band[SETTLING.min(taps.len() - 1)..]).map_or(0.0, |moment| moment - 2.0)
    };
    bands.iter().zip(filters.iter().cycle()).map(kurtosis).collect()
}

/// The central fourth moment over the squared variance.
fn fourth_moment(values: &[Complex32]) -> Option<f64> {
    let widened = || values.iter().map(|value| Complex64::new(value.re.into(), value.im.into()));
    let count = values.len() as f64;
    let centre = widened().sum::<Complex64>() / count;
    let powers = widened().map(|value| (value - centre).norm_sqr());
    let [second, fourth] = powers.fold([0.0; 2], |[second, fourth], power| [second + power, fourth + power * power]);
    (second > EMPTY * count).then(|| count * fourth / (second * second))
}

/// For 0 to ¼ and ¼ to ½ of the rate. The upper is the lower's quadrature mirror, one tap shorter.
fn halving_filters() -> [Vec<Complex32>; 2] {
    let lower = analytic_filter(16, 0.2, 0.125);
    let mirrored = lower[..16].iter().rev().zip([-1.0, 1.0].into_iter().cycle()).map(|(tap, sign)| tap * sign);
    let upper = mirrored.collect();
    [lower, upper]
}

fn thirding_filters() -> [Vec<Complex32>; 3] {
    [1.0, 3.0, 5.0].map(|twelfths| analytic_filter(24, 0.4 / 3.0, twelfths / 12.0))
}

/// A Hamming-windowed low-pass moved to `centre`. Frequencies are shares of the rate.
fn analytic_filter(order: usize, cutoff: f64, centre: f64) -> Vec<Complex32> {
    let tap = |n: usize| {
        let phase = TAU * cutoff * (n as f64 - order as f64 / 2.0);
        let window = 0.54 - 0.46 * (2.0 * PI * n as f64 / order as f64).cos();
        if 2 * n == order { window } else { window * phase.sin() / phase }
    };
    let gain: f64 = (0..=order).map(tap).sum();
    (0..=order).map(|n| Complex32::from_polar((tap(n) / gain) as f32, (TAU * centre * n as f64) as f32)).collect()
}
