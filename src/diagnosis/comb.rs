//! Periodic impacts make a comb in the envelope spectrum: a line at their rate and at each harmonic. This finds and
//! measures one.
//!
//! Its significance says whether noise could have made it, and grows with the record's length. Its strength is a depth
//! of modulation and hardly depends on the length, so that is the figure to trend. The tests of shape keep 3×BPFO apart
//! from 2×BPFI, and a bearing's line apart from shaft harmonics.

use std::f64::consts::LN_10;

use super::bands::{Envelope, LINE_WIDTH, PADDING, View};
use super::modulation::Modulation;
use super::sharpness::sharpness;
use crate::dsp::stats::median_in_place;

/// Noise passes this ratio to the floor at one place in a thousand.
const STANDS_OUT: f64 = 7.0;
/// Fewer lines than this are a smooth modulation or a beat, not impacts.
pub const FEWEST_HARMONICS: usize = 3;
/// The least significance of a comb that is named: one in a million, because real noise has heavier tails than a
/// model's.
pub const SIGNIFICANT: f64 = 6.0;
/// The minimum weight for sharpness. Real impacts that ring long or come from far away have a low sharpness too.
const LEAST_SHARPNESS: f64 = 0.5;
/// One impact a turn has harmonics that fall evenly. Neighbours with under this share of a line's power are its
/// sidebands.
const SIDEBAND_SHARE: f64 = 0.85;
/// A rate that was found without regard to the machine is known to this share, which is also the width of a line's foot.
pub const RATE_TOLERANCE: f64 = 0.003;
const MOST_SIGNIFICANCE: f64 = 100.0;
/// Rates closer to zero than this many steps of the spectrum are lost in the envelope's slow drift.
const LOWEST_STEPS: f64 = 6.0;
/// A line adds to a comb's score in proportion up to about this ratio to the floor, and by its logarithm beyond.
const SCORE_KNEE: f64 = 3.0;
/// A comb is tested for being every n-th line of a slower one, up to this n.
const LARGEST_DIVISOR: usize = 32;
/// Lines between the harmonics with this share of their power belong to the same, slower comb.
const BETWEEN_SHARE: f64 = 0.4;
/// Harmonics with less than this share of the power of every n-th one are missing, and the true rate is n times higher.
const MISSING_SHARE: f64 = 0.15;
/// One harmonic in this many, from the deepest down, is left out of the strength, since a smooth modulation would fill
/// it.
const LEFT_OUT_ONE_IN: usize = 5;

/// One line of a comb.
#[derive(Clone, Copy, Debug)]
pub struct Harmonic {
    pub hz: f64,
    ratio: f64,
    pub depth_squared: f64,
    /// The part of that which a rate as steady as the mains' would hold.
    core_squared: f64,
}

/// The multiples of one frequency in one band's envelope spectrum.
#[derive(Clone, Debug)]
pub struct Comb {
    pub hz: f64,
    pub view: View,
    harmonics: Vec<Harmonic>,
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
    pub harmonics: usize,
    /// The range of the spacing of the sidebands that the fault would have.
    pub spacings_hz: Option<[f64; 2]>,
    /// A ball may strike one race harder than the other, which puts lines halfway between the harmonics.
    pub may_alternate: bool,
    /// The number of bands times the number of targets.
    pub searches: f64,
    /// Skips the search where the first harmonics have nothing that stands out. The line then has no reading there.
    pub needs_tall_lines: bool,
}

impl Target {
    /// The best few combs, the best first.
    pub fn find(&self, envelope: &Envelope, most: usize) -> Vec<Comb> {
        let [low_hz, high_hz] = self.range_hz;
        let harmonics = self.harmonics.min((envelope.highest_hz() / high_hz) as usize);
        if harmonics < FEWEST_HARMONICS || low_hz < LOWEST_STEPS * envelope.step_hz {
            return Vec::new();
        }
        let is_tall = |&n: &usize| envelope.highest_ratio(self.range_hz.map(|hz| n as f64 * hz)) > 2.0 * STANDS_OUT;
        if self.needs_tall_lines && (1..=FEWEST_HARMONICS).filter(is_tall).count() < 2 {
            return Vec::new();
        }
        let grid_hz = envelope.step_hz / harmonics as f64;
        let count = ((high_hz - low_hz) / grid_hz) as usize + 2;
        let hz_at = |index: usize| low_hz + index as f64 * grid_hz;
        let score_at = |index| score((1..=harmonics).map(|n| envelope.ratio(n as f64 * hz_at(index))));
        let mut scores: Vec<f64> = (0..count).map(score_at).collect();
        let mut combs = Vec::new();
        for _ in 0..most {
            let best = (0..count).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).expect("the grid has points");
            if scores[best] < 0.0 {
                break;
            }
            let hz = top_near(envelope, hz_at(best), harmonics, scores[best]);
            if combs.iter().all(|comb: &Comb| (comb.hz - hz).abs() > grid_hz) {
                combs.push(self.measure(envelope, hz, harmonics, count as f64 * self.searches));
            }
            let reach = 2 * harmonics + (LINE_WIDTH * high_hz / grid_hz) as usize;
            scores[best.saturating_sub(reach)..count.min(best + reach)].fill(-1.0);
        }
        combs
    }

    fn measure(&self, envelope: &Envelope, hz: f64, harmonics: usize, trials: f64) -> Comb {
        let mut comb = Comb {
            hz,
            view: envelope.view,
            harmonics: (1..=harmonics).map(|n| Harmonic::at(envelope, n as f64 * hz)).collect(),
            modulation: Modulation::default(),
            sharpness: 0.0,
            part_of_slower: false,
            trials,
        };
        if comb.standing().len() >= 2 {
            comb.sharpness = sharpness(envelope, hz, harmonics);
            if let Some(spacings_hz) = self.spacings_hz {
                comb.modulation = Modulation::measure(envelope, &comb.harmonics, spacings_hz);
            }
            let first_divisor = if self.may_alternate { 3 } else { 2 };
            // In a short record the sidebands blur into what looks like a slower comb.
            let sidebands_divisor =
                comb.modulation.is_out_of_step().then(|| (hz / comb.modulation.spacing_hz).round() as usize);
            comb.part_of_slower = (first_divisor..=LARGEST_DIVISOR)
                .any(|divisor| Some(divisor) != sidebands_divisor && has_lines_between(envelope, hz, divisor));
        }
        comb
    }
}

/// A tall line is wide at its foot, and a comb can settle there. This gives the rate of the top that it belongs to.
fn top_near(envelope: &Envelope, hz: f64, harmonics: usize, own_score: f64) -> f64 {
    let (grid_hz, score_at) =
        (envelope.step_hz / harmonics as f64, |hz: f64| score((1..=harmonics).map(|n| envelope.ratio(n as f64 * hz))));
    if own_score < score([STANDS_OUT; FEWEST_HARMONICS].into_iter()) {
        return hz;
    }
    let reach = (2.0 * PADDING as f64 + RATE_TOLERANCE * hz / grid_hz) as i32;
    let around = (-reach..=reach).map(|step| hz + f64::from(step) * grid_hz).map(|hz| (hz, score_at(hz)));
    around.fold((hz, own_score), |best, other| if other.1 > best.1 { other } else { best }).0
}

/// Grows with the logarithm of each line, so that many moderate lines score higher than one tall one.
pub fn score(ratios: impl Iterator<Item = f64>) -> f64 {
    ratios.map(|ratio| 1.0 + ratio / SCORE_KNEE).product::<f64>().ln()
}

/// Whether the multiples of `hz / divisor` between the first harmonics are about as tall as those harmonics.
fn has_lines_between(envelope: &Envelope, hz: f64, divisor: usize) -> bool {
    let slower_hz = hz / divisor as f64;
    let median = |on_harmonics: bool| {
        let multiples = (1..=FEWEST_HARMONICS * divisor).filter(|n| (n % divisor == 0) == on_harmonics);
        median_in_place(&mut multiples.map(|n| envelope.excess(n as f64 * slower_hz) as f32).collect::<Vec<_>>())
    };
    slower_hz >= LOWEST_STEPS * envelope.step_hz && median(false) > BETWEEN_SHARE * median(true)
}

impl Harmonic {
    pub fn at(envelope: &Envelope, hz: f64) -> Self {
        let ratio = envelope.ratio(hz);
        if ratio > STANDS_OUT && envelope.is_skirt(hz) {
            return Self::noise(hz);
        }
        let depth_squared = envelope.depth_squared(hz).max(0.0);
        Self {
            hz,
            ratio,
            depth_squared,
            core_squared: if ratio > STANDS_OUT { envelope.core_squared(hz) } else { depth_squared },
        }
    }

    pub fn stands_out(&self) -> bool {
        self.ratio > STANDS_OUT
    }

    fn noise(hz: f64) -> Self {
        Self { hz, ratio: 1.0, depth_squared: 0.0, core_squared: 0.0 }
    }
}

impl Comb {
    pub fn score(&self) -> f64 {
        score(self.harmonics.iter().map(|harmonic| harmonic.ratio))
    }

    pub fn score_with_sidebands(&self) -> f64 {
        self.score() + self.modulation.score
    }

    /// The height of its tallest line over the noise floor, rounded to 0.1 dB. It is never negative.
    pub fn height_db(&self) -> f64 {
        let ratio = self.harmonics.iter().map(|harmonic| harmonic.ratio).fold(1.0, f64::max).min(f64::MAX);
        (100.0 * ratio.log10()).round() / 10.0
    }

    /// The multiples that stand out, from 1.
    pub fn standing(&self) -> Vec<u32> {
        (1..).zip(&self.harmonics).filter(|(_, harmonic)| harmonic.stands_out()).map(|(n, _)| n).collect()
    }

    /// Whether the harmonics on either side of every n-th one are on average low enough to be its sidebands.
    pub fn peaks_at_every(&self, nth: usize) -> bool {
        let triples = self.harmonics.windows(3).skip(nth.saturating_sub(2)).step_by(nth.max(1));
        let over = |three: &[Harmonic]| {
            SIDEBAND_SHARE * three[1].depth_squared - (three[0].depth_squared + three[2].depth_squared) / 2.0
        };
        nth >= 2 && triples.map(over).sum::<f64>() > 0.0
    }

    /// Whether the upper harmonics are wider than those of a steady rate, as a cage's are.
    pub fn wanders(&self) -> bool {
        let upper = self.harmonics[self.harmonics.len() / 2..].iter().filter(|harmonic| harmonic.stands_out());
        upper.clone().count() >= 2 && upper.map(|it| it.core_squared - it.depth_squared / 2.0).sum::<f64>() < 0.0
    }

    /// Whether `hz` is the rate of what is there, and not a multiple or a fraction of that rate.
    pub fn is_own_rate(&self) -> bool {
        let mean_depth = |every: usize, on: bool| {
            let chosen = (1..).zip(&self.harmonics).filter(|(n, _)| (n % every == 0) == on);
            let (sum, count) = chosen.fold((0.0, 0.0), |(sum, count), (_, it)| (sum + it.depth_squared, count + 1.0));
            sum / count
        };
        let skips = |every| mean_depth(every, false) < MISSING_SHARE * mean_depth(every, true);
        let starts_low = matches!(self.standing()[..], [1, ..] | [2, 3, ..]);
        starts_low && !self.part_of_slower && !(2..=self.harmonics.len() / 2).any(skips)
    }

    /// Whether it has the shape that impacts at its rate give, and stands far above what noise could make.
    pub fn is_significant_train(&self) -> bool {
        self.standing().len() >= FEWEST_HARMONICS && self.is_own_rate() && self.significance() >= SIGNIFICANT
    }

    /// The significance without the tallest line, which any tone or beat could supply.
    pub fn significance(&self) -> f64 {
        let ratios = || self.harmonics.iter().map(|harmonic| harmonic.ratio);
        significance((ratios().sum::<f64>() - ratios().fold(0.0, f64::max)).max(0.0), self.harmonics.len(), self.trials)
    }

    /// The significance of all its lines: whether anything at all repeats at this rate.
    pub fn presence(&self) -> f64 {
        significance(self.harmonics.iter().map(|harmonic| harmonic.ratio).sum(), self.harmonics.len(), self.trials)
    }

    /// Whether its lines fix a frequency. Unless the first is the tallest, two of the first three must stand out,
    /// for late harmonics also fit another fault's harmonics and sidebands.
    pub fn is_present(&self, least_significance: f64) -> bool {
        let first_is_tallest = self.harmonics.iter().all(|harmonic| harmonic.ratio <= self.harmonics[0].ratio);
        let starts_well = self.standing().get(1).is_some_and(|&second| second <= 3);
        let significance = if first_is_tallest { self.presence() } else { self.significance() };
        self.is_own_rate() && (first_is_tallest || starts_well) && significance >= least_significance
    }

    /// The depth of the harmonics with their sidebands. Impacts spread it over many, so the deepest fifth is left out.
    pub fn strength(&self) -> f64 {
        self.strength_with(|index| self.modulation.depth_squared_around(index))
    }

    /// The strength, as far as the harmonics peak together. Tones that beat make harmonics too, but at any phases.
    pub fn impact_depth(&self) -> f64 {
        self.strength() * self.sharpness.max(LEAST_SHARPNESS)
    }

    /// The strength of the harmonics alone.
    pub fn bare_strength(&self) -> f64 {
        self.strength_with(|_| 0.0)
    }

    fn strength_with(&self, sidebands: impl Fn(usize) -> f64) -> f64 {
        let with_sidebands = |(index, harmonic): (_, &Harmonic)| harmonic.depth_squared + sidebands(index);
        let mut depths: Vec<f64> = self.harmonics.iter().enumerate().map(with_sidebands).collect();
        depths.sort_by(|a, b| b.total_cmp(a));
        self.view.weight * depths[(depths.len() / LEFT_OUT_ONE_IN).max(1)..].iter().sum::<f64>().sqrt()
    }

    /// The comb as it would be if the lines that something else explains were noise.
    pub fn without(&self, explained: impl Fn(f64) -> bool) -> Self {
        let mut rest = self.clone();
        for harmonic in rest.harmonics.iter_mut().filter(|harmonic| explained(harmonic.hz)) {
            *harmonic = Harmonic::noise(harmonic.hz);
        }
        rest.modulation.forget(&self.harmonics, explained);
        rest
    }
}

/// For a sum of `count` exponential variables of mean 1, whose tail is that of Erlang's distribution.
fn significance(sum: f64, count: usize, trials: f64) -> f64 {
    // Beyond this the terms could overflow, and the significance has long reached its cap.
    const LARGEST_SUM: f64 = 1e4;
    let sum = sum.min(LARGEST_SUM);
    let terms = (1..count).scan(1.0, |term, n| {
        *term *= sum / n as f64;
        Some(*term)
    });
    after_trials((1.0 + terms.sum::<f64>()).ln() - sum, trials)
}

/// −log₁₀ of Bonferroni's bound on the chance that any of this many trials does as well.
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
