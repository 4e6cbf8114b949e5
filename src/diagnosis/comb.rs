//! Steady impacts make a comb of lines in the envelope spectrum. This finds and weighs one.

use std::f64::consts::LN_10;

use super::bands::{Envelope, View};
use super::modulation::Modulation;
use super::sharpness::sharpness;
use crate::dsp::stats::median_in_place;

/// Noise passes this ratio to the floor at one place in a thousand.
const STANDS_OUT: f64 = 7.0;
/// Fewer lines than this are a smooth modulation or a beat, not impacts.
pub const FEWEST_TEETH: usize = 3;
const MOST_SIGNIFICANCE: f64 = 100.0;

/// One line of a comb.
#[derive(Clone, Copy, Debug)]
pub struct Tooth {
    pub hz: f64,
    ratio: f64,
    pub depth_squared: f64,
}

/// The multiples of one frequency in one band's envelope spectrum.
#[derive(Clone, Debug)]
pub struct Comb {
    pub hz: f64,
    pub view: View,
    teeth: Vec<Tooth>,
    pub modulation: Modulation,
    /// How nearly its harmonics peak together, up to 1.
    pub sharpness: f64,
    /// Whether it is only every n-th line of a slower comb.
    part_of_slower: bool,
    /// The number of combs tried in the whole search.
    trials: f64,
}

/// What to look for.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub range_hz: [f64; 2],
    pub teeth: usize,
    /// The nominal spacing of the sidebands that the fault would have.
    pub spacing_hz: Option<f64>,
    /// A ball may strike one race harder than the other, which puts lines halfway between the teeth.
    pub may_alternate: bool,
    /// The number of bands times the number of targets.
    pub searches: f64,
}

impl Target {
    /// The best few combs; more than one, since a line of another cause may stand beside the fault's.
    pub fn find(&self, envelope: &Envelope, most: usize) -> Vec<Comb> {
        let [low_hz, high_hz] = self.range_hz;
        let teeth = self.teeth.min((envelope.highest_hz() / high_hz) as usize);
        if teeth < FEWEST_TEETH || low_hz < 6.0 * envelope.step_hz {
            return Vec::new();
        }
        let grid_hz = envelope.step_hz / teeth as f64;
        let count = ((high_hz - low_hz) / grid_hz) as usize + 2;
        let hz_at = |index: usize| low_hz + index as f64 * grid_hz;
        let score_at = |index| score((1..=teeth).map(|n| envelope.ratio(n as f64 * hz_at(index))));
        let mut scores: Vec<f64> = (0..count).map(score_at).collect();
        let mut combs = Vec::new();
        while combs.len() < most {
            let best = (0..count).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).expect("the grid has points");
            if scores[best] < 0.0 {
                break;
            }
            combs.push(self.measure(envelope, hz_at(best), teeth, count as f64 * self.searches));
            let reach = 2 * teeth + (1e-3 * high_hz / grid_hz) as usize;
            scores[best.saturating_sub(reach)..count.min(best + reach)].fill(-1.0);
        }
        combs
    }

    fn measure(&self, envelope: &Envelope, hz: f64, teeth: usize, trials: f64) -> Comb {
        let mut comb = Comb {
            hz,
            view: envelope.view,
            teeth: (1..=teeth).map(|n| Tooth::at(envelope, n as f64 * hz)).collect(),
            modulation: Modulation::default(),
            sharpness: 0.0,
            part_of_slower: false,
            trials,
        };
        if comb.harmonics().len() >= 2 {
            comb.sharpness = sharpness(envelope, hz, teeth);
            if let Some(spacing_hz) = self.spacing_hz {
                comb.modulation = Modulation::measure(envelope, &comb.teeth, spacing_hz);
            }
            let first_divisor = if self.may_alternate { 3 } else { 2 };
            // In a short record the sidebands blur into what looks like a slower comb.
            let sidebands_divisor =
                comb.modulation.is_out_of_step().then(|| (hz / comb.modulation.spacing_hz).round() as usize);
            comb.part_of_slower = (first_divisor..=32)
                .any(|divisor| Some(divisor) != sidebands_divisor && has_lines_between(envelope, hz, divisor));
        }
        comb
    }
}

/// Grows with the logarithm of each line, so that many fair lines beat one tall one.
pub fn score(ratios: impl Iterator<Item = f64>) -> f64 {
    ratios.map(|ratio| 1.0 + ratio / 3.0).product::<f64>().ln()
}

/// Whether the multiples of `hz / divisor` between the first teeth are about as tall as those teeth.
fn has_lines_between(envelope: &Envelope, hz: f64, divisor: usize) -> bool {
    let slower_hz = hz / divisor as f64;
    let median = |on_teeth: bool| {
        let multiples = (1..=FEWEST_TEETH * divisor).filter(|n| (n % divisor == 0) == on_teeth);
        median_in_place(&mut multiples.map(|n| envelope.excess(n as f64 * slower_hz) as f32).collect::<Vec<_>>())
    };
    slower_hz >= 6.0 * envelope.step_hz && median(false) > 0.4 * median(true)
}

impl Tooth {
    pub fn at(envelope: &Envelope, hz: f64) -> Self {
        let ratio = envelope.ratio(hz);
        if ratio > STANDS_OUT && envelope.is_skirt(hz) {
            return Self::noise(hz);
        }
        Self { hz, ratio, depth_squared: envelope.depth_squared(hz).max(0.0) }
    }

    pub fn stands_out(&self) -> bool {
        self.ratio > STANDS_OUT
    }

    fn noise(hz: f64) -> Self {
        Self { hz, ratio: 1.0, depth_squared: 0.0 }
    }
}

impl Comb {
    pub fn score(&self) -> f64 {
        score(self.teeth.iter().map(|tooth| tooth.ratio))
    }

    /// The multiples that stand out, from 1.
    pub fn harmonics(&self) -> Vec<u32> {
        (1..).zip(&self.teeth).filter(|(_, tooth)| tooth.stands_out()).map(|(n, _)| n).collect()
    }

    /// Whether the teeth on either side of every n-th one have on average less than `share` of its power.
    pub fn peaks_at_every(&self, nth: usize, share: f64) -> bool {
        let triples = self.teeth.windows(3).skip(nth.saturating_sub(2)).step_by(nth.max(1));
        let over =
            |three: &[Tooth]| share * three[1].depth_squared - (three[0].depth_squared + three[2].depth_squared) / 2.0;
        nth >= 2 && triples.map(over).sum::<f64>() > 0.0
    }

    /// Whether `hz` is the rate of what is there, and not a multiple or a fraction of that rate.
    pub fn is_own_rate(&self) -> bool {
        let mean_depth = |every: usize, on: bool| {
            let chosen = (1..).zip(&self.teeth).filter(|(n, _)| (n % every == 0) == on);
            let (sum, count) = chosen.fold((0.0, 0.0), |(sum, count), (_, it)| (sum + it.depth_squared, count + 1.0));
            sum / count
        };
        let skips = |every| mean_depth(every, false) < 0.15 * mean_depth(every, true);
        let starts_low = matches!(self.harmonics()[..], [1, ..] | [2, 3, ..]);
        starts_low && !self.part_of_slower && !(2..=self.teeth.len() / 2).any(skips)
    }

    /// Whether it has the shape that impacts at its rate give.
    pub fn is_impact_train(&self) -> bool {
        self.harmonics().len() >= FEWEST_TEETH && self.is_own_rate()
    }

    /// The significance without the tallest line, which any tone or beat could supply.
    pub fn significance(&self) -> f64 {
        let ratios = || self.teeth.iter().map(|tooth| tooth.ratio);
        significance((ratios().sum::<f64>() - ratios().fold(0.0, f64::max)).max(0.0), self.teeth.len(), self.trials)
    }

    /// The significance of all its lines: whether anything at all repeats at this rate.
    pub fn presence(&self) -> f64 {
        significance(self.teeth.iter().map(|tooth| tooth.ratio).sum(), self.teeth.len(), self.trials)
    }

    /// Whether its lines fix a frequency. Unless the first is the tallest, two of the first three must stand out,
    /// for late teeth also fit another fault's harmonics and sidebands.
    pub fn is_present(&self, least_significance: f64) -> bool {
        let first_is_tallest = self.teeth.iter().all(|tooth| tooth.ratio <= self.teeth[0].ratio);
        let starts_well = self.harmonics().get(1).is_some_and(|&second| second <= 3);
        let significance = if first_is_tallest { self.presence() } else { self.significance() };
        self.is_own_rate() && (first_is_tallest || starts_well) && significance >= least_significance
    }

    /// The depth of the harmonics with their sidebands. Impacts spread it over many, so the deepest fifth is left out.
    pub fn strength(&self) -> f64 {
        let with_sidebands =
            |(index, tooth): (_, &Tooth)| tooth.depth_squared + self.modulation.depth_squared_around(index);
        let mut depths: Vec<f64> = self.teeth.iter().enumerate().map(with_sidebands).collect();
        depths.sort_by(|a, b| b.total_cmp(a));
        self.view.weight * depths[(depths.len() / 5).max(1)..].iter().sum::<f64>().sqrt()
    }

    /// The comb as it would be if the lines that something else explains were noise.
    pub fn without(&self, explained: impl Fn(f64) -> bool) -> Self {
        let mut rest = self.clone();
        for tooth in rest.teeth.iter_mut().filter(|tooth| explained(tooth.hz)) {
            *tooth = Tooth::noise(tooth.hz);
        }
        rest.modulation.forget(&self.teeth, explained);
        rest
    }
}

/// For a sum of `count` exponential variables of mean 1, whose tail is that of Erlang's distribution.
fn significance(sum: f64, count: usize, trials: f64) -> f64 {
    let sum = sum.min(1e4);
    let terms = (1..count).scan(1.0, |term, n| {
        *term *= sum / n as f64;
        Some(*term)
    });
    after_trials((1.0 + terms.sum::<f64>()).ln() - sum, trials)
}

/// −log₁₀ of Bonferroni's bound on the chance that any of so many trials does as well.
pub fn after_trials(ln_chance: f64, trials: f64) -> f64 {
    (-(ln_chance + trials.ln()) / LN_10).clamp(0.0, MOST_SIGNIFICANCE) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_is_that_of_the_chi_square_table() {
        // Twice the sum is χ² with twice as many degrees of freedom; these are its 0.1 % points.
        for (count, chi_square) in [(1, 13.816), (5, 29.588), (15, 59.703)] {
            assert!((significance(chi_square / 2.0, count, 1.0) - 3.0).abs() < 1e-3);
            assert!((significance(chi_square / 2.0, count, 100.0) - 1.0).abs() < 1e-3);
        }
        assert_eq!([0.0, 1e30].map(|sum| significance(sum, 16, 10.0)), [0.0, MOST_SIGNIFICANCE]);
    }
}
