//! The path of the shaft, or of its housing, from two sensors at right angles.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::placing::{SensorPosition, radial_pairs};
use super::shaft::Shaft;
use super::trace::{Trace, at_angles, samples_a_turn};
use super::{Orbit, Phase};
use crate::base::notice::{Notice, Setting};
use crate::dsp::mean;
use crate::project::{PhaseOptions, Sense};
use crate::{Control, Result};

/// The raw orbit shows this many turns.
const TURNS_SHOWN: f64 = 8.0;
/// Integration settles within this many turns on either side of them.
const SETTLING_TURNS: f64 = 24.0;
/// An ellipse whose axes differ by more than this factor is a line, and has no direction of whirl.
const FLATTEST: f64 = 10.0;
const ELLIPSE_POINTS: u32 = 120;

/// An [`Orbit`] as it is drawn. Its points are instantaneous values, whatever the measure of the amplitudes.
pub struct Paths {
    pub orbit: Orbit,
    /// The indices of the two channels.
    pub pair: [usize; 2],
    pub raw: Vec<[f64; 2]>,
    /// Where the raw path is at each pulse. Empty without a once-per-turn reference.
    pub pulses: Vec<[f64; 2]>,
    /// One cycle of the chosen order, from the pulse if there is one.
    pub filtered: Vec<[f64; 2]>,
}

/// The indices of the x and the y channel, or why there is no orbit.
pub fn pair(phase: &Phase, placings: &[Option<SensorPosition>], options: &PhaseOptions) -> Result<[usize; 2], Notice> {
    let channels = &phase.channels;
    if channels.len() < 2 {
        let cause = "an orbit needs two channels from sensors at right angles";
        return Err(Notice::unusable(cause).remedy("if the file has them, take them with {}", [Setting::AllChannels]));
    }
    let place = |name: &String| {
        channels.iter().position(|it| it.channel == *name).ok_or_else(|| {
            let names: Vec<&str> = channels.iter().map(|it| it.channel.as_str()).collect();
            Notice::unusable(format!("there is no channel {name} for an orbit; choose among {}", names.join(", ")))
        })
    };
    let pair = match &options.orbit {
        Some([x, y]) => [place(x)?, place(y)?],
        None => radial_pairs(placings).first().copied().unwrap_or([0, 1]),
    };
    let [x, y] = pair.map(|place| &channels[place]);
    let has_order = pair.iter().all(|&at| channels[at].orders.iter().any(|it| it.order == phase.order));
    let why_not = match () {
        () if pair[0] == pair[1] => "they are the same channel; choose two",
        () if x.unit != y.unit => "their units differ; choose one quantity for both",
        () if !has_order => "one is sampled too slowly for this order; choose a lower one",
        () => return Ok(pair),
    };
    Err(Notice::unusable(format!("{} and {} cannot form an orbit, since {why_not}", x.channel, y.channel)))
}

impl Paths {
    pub fn new(
        pair: [usize; 2],
        phase: &Phase,
        traces: &[Trace],
        shaft: &Shaft,
        options: &PhaseOptions,
        control: &Control,
    ) -> Result<Self> {
        let readings = pair.map(|at| phase.channels[at].orders.iter().find(|it| it.order == phase.order));
        let [x, y] = readings.map(|reading| reading.map_or(Complex64::ZERO, |reading| reading.vector()));
        // An ellipse is the sum of two circles that are drawn in opposite senses.
        let [x_to_y, y_to_x] = [x + Complex64::I * y, x - Complex64::I * y].map(|circle| circle / 2.0);
        let (major, minor) = (x_to_y.norm() + y_to_x.norm(), (x_to_y.norm() - y_to_x.norm()).abs());
        let is_noise = readings.iter().flatten().any(|reading| reading.is_steady() == Some(false));
        let sense = if x_to_y.norm() > y_to_x.norm() { Sense::XToY } else { Sense::YToX };
        let whirl = (FLATTEST * minor > major && !is_noise).then_some(sense);
        let orbit = Orbit {
            channels: pair.map(|at| phase.channels[at].channel.clone()),
            major,
            minor,
            tilt_deg: ((x_to_y * y_to_x.conj()).arg().to_degrees() / 2.0).rem_euclid(180.0),
            whirl,
            is_forward: whirl.zip(options.rotation).map(|(whirl, rotation)| whirl == rotation),
        };
        let point = |step: u32| {
            let turned = Complex64::cis(TAU * f64::from(step) / f64::from(ELLIPSE_POINTS));
            [x, y].map(|vector| (vector * turned).re / options.measure.of_unit_peak())
        };

        let (per_turn, [first, last]) = (2.0 * samples_a_turn(options), shaft.read_angles());
        let from = (first.midpoint(last) - TURNS_SHOWN / 2.0).floor().max(first);
        let to = (from + TURNS_SHOWN).min(last);
        let around_s = [from - SETTLING_TURNS, to + SETTLING_TURNS].map(|turns| shaft.profile.time_at(turns));
        let values = |Trace { signal, conversion, .. }: &Trace| -> Result<Vec<f64>> {
            let near = Some(signal.indices(around_s)).filter(|near| !near.is_empty());
            let near = near.map_or(signal.clone(), |near| signal.part(near));
            let shown = conversion.integration.waveform(near.samples(), near.rate_hz(), control)?;
            let values = at_angles(&near.with_samples(shown), shaft, [from, to], per_turn);
            let centre = mean(&values);
            Ok(values.iter().map(|&value| f64::from(value) - centre).collect())
        };
        let raw: Vec<[f64; 2]> =
            values(&traces[pair[0]])?.into_iter().zip(values(&traces[pair[1]])?).map(Into::into).collect();
        let pulses = raw.iter().step_by(per_turn as usize).filter(|_| shaft.has_reference).copied().collect();
        Ok(Self { orbit, pair, raw, pulses, filtered: (0..=ELLIPSE_POINTS).map(point).collect() })
    }
}
