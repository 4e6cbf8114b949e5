//! The amplitude and phase of the shaft's orders, and what analysts draw of them. `docs/phase.md` has the methods.
//!
//! Each order is demodulated in the shaft's angle once a turn (`speed::vectors`), and resonances are fitted to those
//! vectors (`speed::resonance`). The phase between channels comes from a cross-spectrum in angle (`trace`).

mod causes;
mod orbit;
mod placing;
mod plots;
mod result;
mod shaft;
mod trace;
mod words;

#[cfg(test)]
mod tests;

use num_complex::Complex64;

pub use self::causes::{Cause, LikelyCauses};
use self::orbit::Paths;
pub use self::placing::SensorPosition;
pub use self::plots::PhasePage;
pub use self::result::{BodePoint, ChannelPhase, Orbit, OrderReading, Phase, Resonance};
use self::shaft::Shaft;
use self::trace::Trace;
use super::{Channels, Choices, Input, marked_machine};
use crate::base::notice::{Kind, Notice, Setting};
use crate::base::text::significant;
use crate::formats::Recording;
use crate::machine::Machine;
use crate::project::{PhaseOptions, Source};
use crate::speed::vectors::{lag_deg, noise};
use crate::speed::{Origin, resonance};
use crate::units::Motion;
use crate::{Control, Error, Result};

/// The multiples of the speed that are always read.
const ORDERS: u32 = 8;
/// A window of four turns cannot tell a lower order from the mean.
const LOWEST_ORDER: f64 = 0.25;
/// A vector has a phase worth showing from this many times the noise.
const OVER_NOISE: f64 = 3.0;

/// A [`Phase`] with all that it takes to draw it.
pub struct Study {
    pub phase: Phase,
    /// Its warnings, for a front end to word. They leave out those of reading the file.
    pub notices: Vec<Notice>,
    /// Whether the orbit's channels were chosen or are known to be at right angles, and are not just the first two.
    pub has_orbit_pair: bool,
    options: PhaseOptions,
    shaft: Shaft,
    traces: Vec<Trace>,
    /// Or why there is no orbit.
    paths: Result<Paths, Notice>,
}

/// Reads the amplitude and phase of each order, the resonances of a run-up, and an orbit.
///
/// `choices` say how the recording is read, which channels are taken and where the speed comes from. Phase against the
/// shaft needs a tachometer with one pulse a turn. With only a speed, it is given between the channels.
///
/// ```
/// use salma::{Choices, Control, phase};
///
/// // A simulated run-up of a rotor whose first critical speed is 1700 rpm.
/// let choices = Choices::default().unit("µm").tacho("tacho", 1).all_channels();
/// let found = phase::analyse("sample_data/critical-speed.mat", &choices, &Default::default(), &Control::default())?;
/// assert!((found.channels[0].resonances[0].rpm - 1700.0).abs() < 17.0);
/// # Ok::<(), salma::Error>(())
/// ```
pub fn analyse(input: impl Into<Input>, choices: &Choices, options: &PhaseOptions, control: &Control) -> Result<Phase> {
    let recording = choices.open(&input.into(), &control.part(0.0, 0.3));
    let studied = recording.and_then(|recording| choices.study(&recording, options, &control.part(0.3, 1.0)));
    let (study, notices) = studied.map_err(Error::for_library)?;
    Ok(Phase { warnings: notices.iter().map(Notice::to_string).collect(), ..study.phase })
}

impl Choices {
    /// The study of a recording that has been read already, and all the warnings on the way there.
    pub(crate) fn study(
        &self,
        recording: &Recording,
        options: &PhaseOptions,
        control: &Control,
    ) -> Result<(Study, Vec<Notice>)> {
        self.check()?;
        let mut own = self.clone();
        own.scope.reference = None;
        let chosen = own.source.load(recording, &control.part(0.0, 0.3))?;
        // A steady speed may be a nameplate's, and only a diagnosis finds the true one.
        if chosen.speed.is_none() {
            own.machine = marked_machine(&chosen, &self.machine, &control.part(0.3, 0.6))?;
        }
        let channels = own.channels(recording, chosen, &control.part(0.6, 0.7))?;
        // An orbit's channels may be given by their numbers.
        let named =
            |wanted: String| recording.find_channel(&wanted).map_or(wanted, |at| recording.channels[at].name.clone());
        let options = &PhaseOptions { orbit: options.orbit.clone().map(|pair| pair.map(named)), ..options.clone() };
        let study = Study::new(&channels, &own.source, &own.machine, options, &control.part(0.7, 1.0))?;
        let of_file = channels.each.iter().flat_map(|pair| &pair.loaded.warnings);
        let notices = of_file.chain(&study.notices).cloned().collect();
        Ok((study, notices))
    }
}

impl Study {
    /// `machine` has the speed as it was found if that is steady, and as it was described if it is followed.
    pub fn new(
        channels: &Channels,
        source: &Source,
        machine: &Machine,
        options: &PhaseOptions,
        control: &Control,
    ) -> Result<Self> {
        let order = options.order.unwrap_or(1.0);
        if !(LOWEST_ORDER..f64::INFINITY).contains(&order) {
            let order = significant(order, 4);
            return Err(Error::input(format!("order {order} cannot be read; choose {LOWEST_ORDER} or more")));
        }
        let shaft = Shaft::new(channels.chosen(), &source.speed, machine, options)?;
        let mut orders: Vec<f64> = (1..=ORDERS).map(f64::from).chain([order]).collect();
        orders.sort_by(f64::total_cmp);
        orders.dedup();
        let signals: Vec<_> = channels.each.iter().map(|pair| &pair.loaded.signal).collect();
        let traces = trace::traces(&signals, &shaft, &orders, options, control)?;
        control.report(0.8);

        let names: Vec<&str> = channels.each.iter().map(|pair| pair.loaded.channel.as_str()).collect();
        let placings = channels.placings(&source.directions);
        let channel = |(index, trace): (usize, &Trace)| ChannelPhase {
            channel: names[index].into(),
            direction: placings[index].as_ref().map(|placing| placing.direction),
            quantity: trace.conversion.quantity.to_lowercase(),
            unit: Some(trace.conversion.unit.clone()).filter(|unit| !unit.is_empty()),
            orders: trace.orders.iter().map(|&order| trace.reading(&traces[0], &shaft, order, options)).collect(),
            resonances: resonances(trace, &shaft, order).unwrap_or_default(),
            bode: bode(trace, &shaft, order, options, shaft.has_reference).unwrap_or_default(),
        };
        let mut phase = Phase {
            convention: words::convention(&shaft, &names),
            measure: options.measure,
            rpm: shaft.mean_rpm(&shaft.held),
            running_rpm: shaft.running_rpm,
            order,
            slow_roll_rpm: shaft.slow_roll.as_ref().map(|slow| shaft.mean_rpm(slow)),
            channels: traces.iter().enumerate().map(channel).collect(),
            orbit: None,
            warnings: Vec::new(),
        };
        let paths = match orbit::pair(&phase, &placings, options) {
            Ok(pair) => Ok(Paths::new(pair, &phase, &traces, &shaft, options, control)?),
            Err(why_not) => Err(why_not),
        };
        phase.orbit = paths.as_ref().ok().map(|paths| paths.orbit.clone());
        let mut notices = warnings_of(channels, machine, &shaft, options);
        notices.extend(paths.as_ref().err().filter(|_| options.orbit.is_some()).cloned());
        control.report(1.0);
        let has_orbit_pair = options.orbit.is_some() || !placing::radial_pairs(&placings).is_empty();
        Ok(Self { phase, notices, has_orbit_pair, options: options.clone(), shaft, traces, paths })
    }

    /// Whether there is a tachometer or a second channel to take a phase against.
    pub fn has_phase(&self) -> bool {
        self.shaft.is_counted || self.traces.len() > 1
    }
}

/// An order against speed. With `has_phase`, each point that stands over the noise has its lag.
fn bode(trace: &Trace, shaft: &Shaft, order: f64, options: &PhaseOptions, has_phase: bool) -> Option<Vec<BodePoint>> {
    let (sweep, of_turns) = (shaft.sweep.as_ref()?, trace.vectors(shaft, order, options)?);
    if !shaft.locks(order) {
        let point = |(&rpm, amplitude)| BodePoint { rpm, amplitude, phase_deg: None };
        return Some(sweep.rpm.iter().zip(sweep.levels(&of_turns)).map(point).collect());
    }
    let vectors = sweep.vectors(&of_turns);
    let point = |((&rpm, &vector), noise): ((&f64, &Complex64), f64)| {
        let phase_deg = (has_phase && vector.norm() > OVER_NOISE * noise).then(|| lag_deg(vector));
        BodePoint { rpm, amplitude: vector.norm(), phase_deg }
    };
    Some(sweep.rpm.iter().zip(&vectors).zip(noise(&vectors)).map(point).collect())
}

fn resonances(trace: &Trace, shaft: &Shaft, order: f64) -> Option<Vec<Resonance>> {
    let sweep = shaft.sweep.as_ref().filter(|_| shaft.locks(order))?;
    // In displacement a mode's peak falls off on both sides. In acceleration the growing force hides one of them.
    // A signal in no unit of motion may be either.
    let integrations = trace.signal.unit().and_then(Motion::of).map_or(vec![0, 2], |motion| vec![motion.derivative]);
    let modes_of = |times| Some(sweep.modes(&sweep.vectors(&trace.integrated(shaft, order, times)?), order));
    let modes = integrations.into_iter().filter_map(modes_of).find(|modes| !modes.is_empty())?;
    let resonance = |resonance::Mode { rpm, amplification }| Resonance {
        rpm,
        hz: order * rpm / 60.0,
        amplification,
        margin_percent: 100.0 * (rpm / shaft.running_rpm - 1.0),
    };
    Some(modes.into_iter().map(resonance).collect())
}

fn warnings_of(channels: &Channels, machine: &Machine, shaft: &Shaft, options: &PhaseOptions) -> Vec<Notice> {
    let chosen = channels.chosen();
    let of_speed = chosen.speed_against(machine).and_then(|followed| followed.doubt);
    let mut notices = Vec::from_iter(of_speed.filter(|doubt| !chosen.warnings.contains(doubt)));
    notices.extend(no_reference(shaft, channels.each.len()));
    let is_no_motion = |pair: &&super::channels::Pair| pair.loaded.signal.unit().and_then(Motion::of).is_none();
    let unconverted = channels.each.iter().find(is_no_motion).filter(|_| options.quantity.is_some());
    notices.extend(unconverted.map(|pair| super::spectra::shown_as_recorded(&pair.loaded.channel)));
    notices
}

/// Why there is no phase against the shaft, if there is none. The remedy depends on the number of channels.
fn no_reference(shaft: &Shaft, channels: usize) -> Option<Notice> {
    let cause = match shaft.profile.origin() {
        _ if shaft.has_reference => return None,
        Origin::Pulses if shaft.is_counted => "a tachometer with several pulses a turn gives no phase reference",
        Origin::Pulses => "a tachometer on another shaft gives no phase reference",
        _ => "with no tachometer there is no phase reference",
    };
    let words = "give one pulse a turn with {}, or for the phase between channels {}";
    Some(match channels {
        1 => Notice::doubt(cause).remedy(words, [Setting::Tacho(None), Setting::AllChannels]),
        _ => Notice::new(Kind::Note, format!("{cause}, so the phase is given between the channels")),
    })
}
