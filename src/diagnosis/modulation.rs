//! Impacts whose amplitude is modulated by the shaft or the cage have sidebands around every harmonic.
//!
//! A defect that is loaded for only part of each turn puts most of its modulation depth into them, so they add to a
//! comb's strength. They count only if the comb's rate is clearly not a multiple of their spacing.

use super::bands::Envelope;
use super::comb::{Harmonic, score};

/// Noise passes this ratio to the floor on both sides of a harmonic at one place in three thousand.
const PAIR_STANDS_OUT: f64 = 4.0;
/// Enough for impacts that come in a sixth of each turn.
pub const MOST_PAIRS: u32 = 6;
/// The pairs on each side that fix the spacing.
const MOST_FITTED_PAIRS: u32 = 3;
/// How much better than a whole fraction of the rate a spacing must score to rule that fraction out.
const CLEARLY_BETTER: f64 = 4.0;
/// A spacing that is this share away from the fraction needs no such proof.
const PLAINLY_APART: f64 = 0.03;
/// The spacing is sought at least this far to either side, in case a tone of another cause was taken for the shaft's.
const LEAST_REACH: f64 = 0.012;

/// The sidebands of a comb.
#[derive(Clone, Debug, Default)]
pub struct Modulation {
    pub spacing_hz: f64,
    /// As a comb's, of the nearest sidebands.
    pub score: f64,
    pairs: Vec<Pair>,
    /// Whether the record tells the comb's rate from a multiple of the spacing.
    /// If not, the sidebands may be no more than the other multiples.
    is_distinct: bool,
}

/// Two lines at equal distances from a harmonic. Amplitude modulation makes them equal, which noise seldom does.
#[derive(Clone, Copy, Debug)]
struct Pair {
    /// Its place among the comb's harmonics.
    harmonic: usize,
    hz: [f64; 2],
    /// Of both lines together.
    depth_squared: f64,
}

impl Modulation {
    /// Around the harmonics of a comb, with a spacing between `low_hz` and `high_hz`.
    pub fn measure(envelope: &Envelope, harmonics: &[Harmonic], [low_hz, high_hz]: [f64; 2]) -> Self {
        let nominal_hz = (low_hz + high_hz) / 2.0;
        let reach = (high_hz / nominal_hz - 1.0).max(LEAST_REACH);
        let order = (harmonics[0].hz / nominal_hz).round().max(1.0);
        // A line past the middle between two harmonics may be the other one's.
        let each_side = (order as u32 / 2).clamp(1, MOST_FITTED_PAIRS);
        let fit = |spacing_hz: f64| {
            let around = |harmonic| (1..=each_side).flat_map(move |nth| sides_hz(harmonic, nth, spacing_hz));
            // The score is summed harmonic by harmonic, as one product of all lines could overflow.
            let of_harmonic = |harmonic| score(around(harmonic).map(|hz| envelope.ratio(hz)));
            harmonics.iter().filter(|harmonic| harmonic.stands_out()).map(of_harmonic).sum::<f64>()
        };
        let steps = (2.0 * f64::from(each_side) * reach * nominal_hz / envelope.step_hz).ceil() as i32 + 2;
        let spacings = (-steps..=steps).map(|step| nominal_hz * (1.0 + reach * f64::from(step) / f64::from(steps)));
        let (spacing_hz, best) =
            spacings.map(|hz| (hz, fit(hz))).max_by(|a, b| a.1.total_cmp(&b.1)).expect("the grid has points");
        let fraction_hz = harmonics[0].hz / (harmonics[0].hz / spacing_hz).round().max(1.0);
        let is_distinct =
            best >= fit(fraction_hz) + CLEARLY_BETTER || (fraction_hz / spacing_hz - 1.0).abs() > PLAINLY_APART;
        let spacing_hz = refined_spacing_hz(envelope, &pairs(envelope, harmonics, spacing_hz), spacing_hz);
        Self { spacing_hz, score: best, pairs: pairs(envelope, harmonics, spacing_hz), is_distinct }
    }

    /// Drops the sidebands that something else explains, or whose harmonic it does.
    pub fn forget(&mut self, harmonics: &[Harmonic], explained: impl Fn(f64) -> bool) {
        self.pairs.retain(|pair| !explained(harmonics[pair.harmonic].hz) && !pair.hz.into_iter().any(&explained));
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Whether there are more sidebands than a stray line or two could make.
    pub fn is_clear(&self) -> bool {
        self.pairs.len() >= 2
    }

    /// Whether there are so many that their spacing can be trusted as a speed, though it was sought far and wide.
    pub fn is_rich(&self) -> bool {
        self.pairs.len() >= 4
    }

    /// Whether the sidebands show that the impacts are not synchronous with what modulates them.
    pub fn is_out_of_step(&self) -> bool {
        self.is_clear() && self.is_distinct
    }

    /// All sidebands, from the lowest up.
    pub fn lines_hz(&self) -> Vec<f64> {
        let mut lines_hz: Vec<f64> = self.pairs.iter().flat_map(|pair| pair.hz).collect();
        lines_hz.sort_by(f64::total_cmp);
        lines_hz
    }

    /// The squared depth that the sidebands surely add to one harmonic.
    pub fn depth_squared_around(&self, harmonic: usize) -> f64 {
        self.pairs
            .iter()
            .filter(|pair| self.is_distinct && pair.harmonic == harmonic)
            .map(|pair| pair.depth_squared)
            .sum()
    }
}

fn sides_hz(harmonic: &Harmonic, nth: u32, spacing_hz: f64) -> [f64; 2] {
    [-1.0, 1.0].map(|side| harmonic.hz + side * f64::from(nth) * spacing_hz)
}

/// By least squares from the tops of the lines. The grid's error, times six, would miss the far sidebands.
fn refined_spacing_hz(envelope: &Envelope, pairs: &[Pair], rough_hz: f64) -> f64 {
    let (mut moment, mut total) = (0.0, 0.0);
    for &Pair { hz: [low_hz, high_hz], depth_squared, .. } in pairs {
        let spacings = (high_hz - low_hz) / rough_hz;
        moment += depth_squared * spacings * (envelope.peak_hz(high_hz) - envelope.peak_hz(low_hz));
        total += depth_squared * spacings * spacings;
    }
    if total > 0.0 { moment / total } else { rough_hz }
}

/// Walks outwards from each harmonic until a pair is missing. No line is counted twice.
fn pairs(envelope: &Envelope, harmonics: &[Harmonic], spacing_hz: f64) -> Vec<Pair> {
    let mut taken_hz: Vec<f64> = harmonics.iter().map(|harmonic| harmonic.hz).collect();
    let mut last_found = vec![0; harmonics.len()];
    let mut pairs = Vec::new();
    for nth in 1..=MOST_PAIRS {
        for (index, harmonic) in harmonics.iter().enumerate() {
            let hz = sides_hz(harmonic, nth, spacing_hz);
            let is_free = |hz: f64| taken_hz.iter().all(|taken| (taken - hz).abs() > envelope.reach_hz(hz));
            let is_line = |&hz: &f64| {
                hz > 0.0 && hz < envelope.highest_hz() && envelope.ratio(hz) > PAIR_STANDS_OUT && is_free(hz)
            };
            if harmonic.stands_out() && nth == last_found[index] + 1 && hz.iter().all(is_line) {
                // What a line has over its partner or its harmonic comes from elsewhere.
                let depths = hz.map(|hz| Harmonic::at(envelope, hz).depth_squared);
                pairs.push(Pair {
                    harmonic: index,
                    hz,
                    depth_squared: 2.0 * depths[0].min(depths[1]).min(harmonic.depth_squared),
                });
                taken_hz.extend(hz);
                last_found[index] = nth;
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::diagnosis::bands::tests::of_modulated_noise;

    /// Three harmonics of depth 0.08 times `load(time_s)`, a line at `stray_hz`, and a nominal spacing of 30 Hz.
    fn measured(hz: f64, load: impl Fn(f64) -> f64, stray_hz: f64) -> Modulation {
        let harmonics = |time_s: f64| (1..=3).map(|n| 0.08 * (TAU * f64::from(n) * hz * time_s).cos()).sum::<f64>();
        let envelope =
            of_modulated_noise(|time_s| 1.0 + load(time_s) * harmonics(time_s) + 0.1 * (TAU * stray_hz * time_s).cos());
        let harmonics: Vec<Harmonic> = (1..=3).map(|n| Harmonic::at(&envelope, f64::from(n) * hz)).collect();
        Modulation::measure(&envelope, &harmonics, [29.4, 30.6])
    }

    /// Gives sidebands of three quarters and a half of their harmonic.
    fn two_pairs(time_s: f64) -> f64 {
        1.0 + 1.5 * (TAU * 29.7 * time_s).cos() + (2.0 * TAU * 29.7 * time_s).cos()
    }

    #[test]
    fn the_sideband_pairs_have_the_depth_of_the_modulation() {
        let modulation = measured(161.0, two_pairs, 1000.0);
        assert!((modulation.spacing_hz - 29.7).abs() < 0.005 && modulation.pairs.len() == 6, "{modulation:?}");
        let depth = ((0..3).map(|harmonic| modulation.depth_squared_around(harmonic)).sum::<f64>() / 3.0).sqrt();
        assert!((depth / (2.0_f64.sqrt() * 0.06_f64.hypot(0.04)) - 1.0).abs() < 0.12, "{depth}");
        assert!(modulation.is_out_of_step());
    }

    #[test]
    fn a_lone_line_and_the_multiples_of_the_spacing_add_nothing() {
        assert!(measured(161.0, |_| 1.0, 191.0).is_empty());
        let in_step = measured(5.0 * 29.7, two_pairs, 1000.0);
        assert!(in_step.is_clear() && !in_step.is_out_of_step() && in_step.depth_squared_around(0) == 0.0);
    }

    #[test]
    fn a_line_that_two_harmonics_could_claim_counts_once() {
        let lines_hz = measured(1.5 * 29.7, two_pairs, 1000.0).lines_hz();
        assert!(lines_hz.len() >= 4 && lines_hz.windows(2).all(|two| two[1] - two[0] > 10.0), "{lines_hz:?}");
    }
}
