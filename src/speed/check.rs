//! Checks a tachometer or a speed log against the vibration. With the true speed, a shaft's tones lie at whole orders.
//!
//! A record without tones cannot be checked. Neither can a speed that is a whole fraction of the true one, if there is
//! a tone at that speed too.

use super::{SpeedProfile, highest_order, movement, order_spectrum};
use crate::base::text::significant;
use crate::dsp::{Peak, Spectrum, median};
use crate::machine::{GRID_HZ, MAINS_TOLERANCE, mains_harmonic};
use crate::{Control, Result, Signal};

/// The orders that are looked at.
const TOP_ORDER: f64 = 26.0;
/// A tone is this many times as high as the spectrum around it.
const TONE_OVER_FLOOR: f64 = 8.0;
/// A shaft's tone lies within this share of its order, even with readings from a drive's estimate.
const READING_ERROR: f64 = 0.02;
/// A range of speeds under this share counts as steady.
const STEADY: f64 = 0.03;

/// How the vibration disagrees with a measured speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disagreement {
    /// The measured speed is steady, but the lines move by this share.
    Moves(f64),
    /// The tones are multiples of this many times the speed.
    MultiplesOf(f64),
    /// The tones are this many times as high at a steady speed.
    SharperAtSteadySpeed(f64),
}

impl Disagreement {
    /// Whether this rules out a healthy verdict. Tones at other orders may be those of vanes or of another shaft.
    pub fn prevents_healthy_verdict(self) -> bool {
        matches!(self, Self::Moves(_))
    }

    pub fn describe(self, mean_rpm: f64) -> String {
        match self {
            Self::Moves(share) => format!(
                "The measured speed is steady, but the vibration's lines move by {} % or more",
                significant(100.0 * share, 2)
            ),
            Self::MultiplesOf(factor) => format!(
                "The measured speed is {} rpm, but the vibration has no tone there, and its tones are multiples of {} rpm",
                significant(mean_rpm, 4),
                significant(factor * mean_rpm, 4)
            ),
            Self::SharperAtSteadySpeed(factor) => format!(
                "The vibration's tones are {} times as high without the measured speed, whose changes are not the shaft's",
                significant(factor, 2)
            ),
        }
    }
}

/// `stretch` is one in which the shaft runs throughout.
pub fn disagreement(stretch: &Signal, profile: &SpeedProfile, control: &Control) -> Result<Option<Disagreement>> {
    let (span_s, control) = (stretch.span_s(), &control.silent());
    let (mean_rpm, [low_rpm, high_rpm]) = (profile.mean_rpm(span_s), profile.range_rpm(span_s));
    let top_order = TOP_ORDER.min(highest_order(stretch, profile));
    let steady = SpeedProfile::steady(mean_rpm, span_s);
    let [followed, plain] = [profile, &steady].map(|it| order_spectrum(stretch, it, top_order, control));
    let (followed, plain) = (followed?, plain?);
    // Mains hum is sharp without order tracking, whatever the shaft does.
    let is_hum = |tone: &Peak| {
        let (hz, slack_hz) = (tone.hz * mean_rpm / 60.0, 0.5 / stretch.duration_s());
        GRID_HZ.iter().any(|mains_hz| mains_harmonic(hz, *mains_hz, MAINS_TOLERANCE * hz + slack_hz).is_some())
    };
    let (own, mut fixed) = (tones(&followed), tones(&plain));
    fixed.retain(|tone| !is_hum(tone));
    let at = |tones: &[Peak], order: f64, error: f64| {
        let is_near = |tone: &&Peak| (tone.hz - order).abs() <= (error * order).min(0.2) + followed.resolution_hz / 2.0;
        tones.iter().filter(is_near).map(|tone| tone.amplitude).reduce(f64::max)
    };
    let whole_orders = || (1..=top_order as u32).map(f64::from);

    // 1. Order tracking must not smear the tones that a steady speed shows.
    let blurred = whole_orders().filter_map(|order| {
        let highest =
            followed.amplitudes[followed.lines_within([order - 0.2, order + 0.2])].iter().copied().reduce(f32::max)?;
        Some(at(&fixed, order, READING_ERROR)? / f64::from(highest).max(f64::MIN_POSITIVE))
    });
    let blurred: Vec<f64> = blurred.collect();
    if blurred.iter().all(|factor| *factor > 0.9)
        && let Some(factor) = blurred.iter().copied().reduce(f64::max).filter(|factor| *factor > 1.5)
    {
        return Ok(Some(Disagreement::SharperAtSteadySpeed(factor.min(1e3))));
    }
    // 2. With no 1× tone, the lowest tone that has a harmonic may be the shaft's. A bearing's is not at a whole order.
    let error = if profile.origin() == super::Origin::Pulses { READING_ERROR / 4.0 } else { READING_ERROR };
    if at(&own, 1.0, error).is_none() {
        let has_harmonic = |tone: &&Peak| (2..=8).any(|times| at(&own, f64::from(times) * tone.hz, 0.002).is_some());
        let lowest = own.iter().filter(|tone| !is_hum(tone)).min_by(|a, b| a.hz.total_cmp(&b.hz)).filter(has_harmonic);
        let is_shafts = |order: &f64| *order < 2.2 || (order - order.round()).abs() <= followed.resolution_hz;
        if let Some(factor) = lowest.map(|tone| tone.hz).filter(is_shafts) {
            return Ok(Some(Disagreement::MultiplesOf(factor)));
        }
    }
    // 3. A steady measured speed that no tone confirms is checked for movement, like a nominal one.
    let range = (high_rpm - low_rpm) / mean_rpm;
    if range < STEADY
        && whole_orders()
            .take(3)
            .all(|order| at(&own, order, READING_ERROR).is_none_or(|_| is_smeared(&followed, order)))
    {
        return Ok(
            movement(stretch, mean_rpm, STEADY + range, control)?.map(|[low, high]| Disagreement::Moves(high - low))
        );
    }
    Ok(None)
}

/// The tallest peaks that stand out, without those on a taller one's flank.
fn tones(spectrum: &Spectrum) -> Vec<Peak> {
    const MOST_TRIED: usize = 60;
    let mut tones: Vec<Peak> = Vec::new();
    for peak in spectrum.peaks().into_iter().take(MOST_TRIED).filter(|peak| peak.hz > 0.2) {
        let reach = 0.5_f64.max(20.0 * spectrum.resolution_hz);
        let floor = median(&spectrum.amplitudes[spectrum.lines_within([peak.hz - reach, peak.hz + reach])]);
        let is_own = |taller: &Peak| (taller.hz - peak.hz).abs() > 0.25 && peak.amplitude > 0.02 * taller.amplitude;
        if peak.amplitude > TONE_OVER_FLOOR * floor && tones.iter().all(is_own) {
            tones.push(peak);
        }
    }
    tones
}

/// Whether less than half of the power near an order lies within the width of a steady tone.
fn is_smeared(spectrum: &Spectrum, at: f64) -> bool {
    let power = |band: [f64; 2]| {
        spectrum.amplitudes[spectrum.lines_within(band)].iter().map(|&it| f64::from(it).powi(2)).sum::<f64>()
    };
    let (wide, narrow) = (0.1 * at, 0.003 * at + 4.0 * spectrum.resolution_hz);
    let top = spectrum.peak_within([at - wide, at + wide]).map_or(at, |peak| peak.hz);
    wide < 3.0 * narrow || power([top - narrow, top + narrow]) < 0.5 * power([at - wide, at + wide])
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::SeedableRng;

    use super::*;
    use crate::simulate::ingredients::{Random, Track};
    use crate::speed::Origin;

    fn ramp(rpm: [f64; 2], origin: Origin) -> SpeedProfile {
        SpeedProfile::from_speeds(&[0.0, 4.0], &rpm, origin).unwrap()
    }

    fn check(truth: [f64; 2], measured: &SpeedProfile) -> Option<Disagreement> {
        let (mut track, truth) = (Track::silent(24_000, 6000.0), ramp(truth, Origin::Table));
        track.add_white_noise(0.3, &mut Random::seed_from_u64(1));
        track.add_throughout(|time_s| 0.5 * (TAU * 100.0 * time_s).sin());
        for order in [1.0, 2.0, 3.0, 7.0] {
            track.add_throughout(|time_s| (TAU * order * truth.turns_at(time_s)).sin());
        }
        disagreement(&Signal::new(track.samples, 6000.0).unwrap(), measured, &Control::default()).unwrap()
    }

    #[test]
    fn a_true_speed_is_accepted_and_each_kind_of_false_one_is_not() {
        for rpm in [[1230.0; 2], [900.0, 1500.0], [1400.0, 1420.0]] {
            assert_eq!(check(rpm, &ramp(rpm, Origin::Pulses)), None, "{rpm:?}");
            for factor in [4.0, 1.04, 0.5] {
                let found = check(rpm, &ramp(rpm.map(|rpm| rpm / factor), Origin::Pulses));
                let is_right =
                    matches!(found, Some(Disagreement::MultiplesOf(it)) if (it / factor - 1.0).abs() < 0.005);
                // At half the speed there is a tone once a turn, and nothing shows that it is the second.
                assert!(is_right || factor == 0.5 && found.is_none(), "{rpm:?} {factor}: {found:?}");
            }
        }
        assert!(matches!(check([1100.0, 1500.0], &ramp([1300.0; 2], Origin::Table)), Some(Disagreement::Moves(_))));
        let found = check([1230.0; 2], &ramp([1130.0, 1330.0], Origin::Table));
        assert!(matches!(found, Some(Disagreement::SharperAtSteadySpeed(_))), "{found:?}");
    }
}
