//! The shaft's angle at each impact.

use crate::analysis::Loaded;
use crate::base::text::significant;
use crate::dsp::{amplitude_spectrum, median};
use crate::machine::Machine;
use crate::solver::Train;
use crate::speed::SpeedProfile;
use crate::{Control, Signal};

/// The true speed is looked for within this share of a steady one that was given.
const SPEED_REACH: f64 = 0.03;
/// A line in the heights must be this many times their median amplitude. Noise reaches that once in 65 000 lines.
const LINE_OVER_MEDIAN: f64 = 4.0;
/// Fewer impacts give too few lines for a median.
const FEWEST_IMPACTS: usize = 32;

#[derive(Debug)]
pub(super) struct Angles {
    profile: SpeedProfile,
    source: Source,
}

#[derive(Debug)]
enum Source {
    Followed,
    Given { rpm: f64 },
    Heights { rpm: f64 },
}

impl Angles {
    /// None if the speed is not known.
    ///
    /// A steady speed that is 0.1 % off loses a whole turn in a thousand, which would smear a load zone. So if the
    /// heights rise and fall near that speed, their rate is taken for the shaft's.
    pub(super) fn of(loaded: &Loaded, machine: &Machine, trains: &[Train]) -> Option<Self> {
        if let Some(followed) = loaded.speed.as_ref().filter(|followed| followed.judged_s.is_some()) {
            return Some(Self { profile: followed.profile.clone(), source: Source::Followed });
        }
        let given_hz = machine.or_speed(loaded.speed_rpm).speed_hz().filter(|hz| hz.is_finite() && *hz > 0.0)?;
        let lines = trains.iter().filter_map(|train| line_in_heights(train, given_hz));
        let clearest = lines.max_by(|a, b| a.over_median.total_cmp(&b.over_median));
        let rpm = 60.0 * clearest.as_ref().map_or(given_hz, |line| line.hz);
        let source = if clearest.is_some() { Source::Heights { rpm } } else { Source::Given { rpm } };
        Some(Self { profile: SpeedProfile::steady(rpm, loaded.signal.span_s()), source })
    }

    /// From 0 to 360.
    pub(super) fn degrees_at(&self, time_s: f64) -> f64 {
        self.profile.turns_at(time_s).rem_euclid(1.0) * 360.0
    }

    pub(super) fn describe(&self) -> String {
        match self.source {
            Source::Followed => "The shaft angle is that of the followed speed".into(),
            Source::Given { rpm } => format!("The shaft angle counts from the start, at {} rpm", significant(rpm, 5)),
            Source::Heights { rpm } => format!(
                "The shaft angle counts from the start, at the {} rpm with which the heights vary",
                significant(rpm, 5)
            ),
        }
    }
}

struct Line {
    hz: f64,
    over_median: f64,
}

/// The highest line near `shaft_hz` in the spectrum of the heights, if it stands above their scatter.
fn line_in_heights(train: &Train, shaft_hz: f64) -> Option<Line> {
    let (first, last) = (train.impacts.first()?, train.impacts.last()?);
    // The heights are a series with a sample in each period. A period without an impact has a height of 0.
    let mut heights = vec![0.0; last.period - first.period + 1];
    train.impacts.iter().for_each(|impact| heights[impact.period - first.period] = impact.height as f32);
    let rate_hz = (last.period - first.period) as f64 / (last.time_s - first.time_s);
    let heights = Signal::new(heights, rate_hz).ok().filter(|_| train.impacts.len() >= FEWEST_IMPACTS)?;
    let spectrum = amplitude_spectrum(heights.samples(), rate_hz, &Control::default()).ok()?;
    let reach_hz = (SPEED_REACH * shaft_hz).max(spectrum.resolution_hz);
    let peak = spectrum.peak_within([shaft_hz - reach_hz, shaft_hz + reach_hz])?;
    let over_median = peak.amplitude / median(&spectrum.amplitudes);
    let is_near = (peak.hz / shaft_hz - 1.0).abs() <= SPEED_REACH;
    (is_near && over_median > LINE_OVER_MEDIAN).then_some(Line { hz: peak.hz, over_median })
}
