//! The plots that an analyst opens first: spectrum and waveform, as acceleration, velocity or displacement.

mod band;
mod conversion;
mod peaks;
mod plots;

#[cfg(test)]
mod tests;

pub(super) use self::conversion::{Conversion, shown_as_recorded};
pub use self::peaks::NamedPeak;
use super::channels::Pair;
use super::{Channels, Lines, Measurement, Waveform};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::diagnosis::velocity_band_hz;
use crate::dsp::integrate::Integration;
use crate::dsp::{CrossSpectrum, Frames, Spectrum};
use crate::machine::Machine;
use crate::project::{Analyser, Shown};
use crate::units::Motion;
use crate::{Control, Error, Result, Signal};

/// The counts of lines that analysers offer.
pub const USUAL_LINES: [usize; 8] = [400, 800, 1600, 3200, 6400, 12_800, 25_600, 51_200];
const LINES: std::ops::RangeInclusive<usize> = 10..=204_800;
/// A longer frame would take too much memory.
const LONGEST_FRAME: usize = 1 << 22;
/// By default, velocity and displacement end where the standard's band does, or beyond this many orders.
const USUAL_TOP_HZ: f64 = 1000.0;
const ORDERS_SHOWN: f64 = 20.0;
/// By default there are as many lines as leave this many frames to average, up to the second number.
const FEWEST_AVERAGES: f64 = 2.0;
const MOST_AUTOMATIC_LINES: usize = 3200;

/// The spectrum and the waveform of each channel, and how they were taken.
pub struct Spectra {
    pub traces: Vec<Trace>,
    pub analyser: Analyser,
    /// With the machine's lines at the speed that was found.
    pub machine: Machine,
    pub top_hz: f64,
    pub warnings: Vec<Notice>,
}

pub struct Trace {
    pub channel: String,
    /// "Velocity", or "Amplitude" where the signal is no known motion.
    pub quantity: &'static str,
    pub unit: String,
    /// Amplitudes, or densities if those are asked for.
    pub lines: Lines,
    pub averages: usize,
    pub reference: Option<Lines>,
    pub waveform: Waveform,
    /// The highest first.
    pub peaks: Vec<NamedPeak>,
    /// Of the signal as it was recorded, up to half its rate.
    power: CrossSpectrum,
    integration: Integration,
}

impl Spectra {
    /// Takes every channel's spectrum up to one frequency. `measurement` must be that of these channels.
    pub fn new(channels: &Channels, measurement: &Measurement, analyser: &Analyser, control: &Control) -> Result<Self> {
        validate(analyser)?;
        let (subjects, machine) = (&channels.each, &measurement.marked_machine());
        let first = &subjects[0].loaded.signal;
        let is_motion = |signal: &Signal| signal.unit().and_then(Motion::of).is_some();
        let nyquist_hz = subjects.iter().map(|it| it.loaded.signal.rate_hz() / 2.0).fold(0.0, f64::max);
        let usual_hz = match analyser.quantity {
            Shown::Velocity | Shown::Displacement if is_motion(first) => {
                USUAL_TOP_HZ.max(ORDERS_SHOWN * machine.speed_hz().unwrap_or(0.0))
            }
            _ => nyquist_hz,
        };
        let top_hz = analyser.top_hz.unwrap_or(usual_hz).min(nyquist_hz);
        let fits = |lines: &usize| {
            *lines <= MOST_AUTOMATIC_LINES && *lines as f64 / top_hz * FEWEST_AVERAGES <= first.duration_s()
        };
        let lines = analyser.lines.unwrap_or_else(|| USUAL_LINES.into_iter().rfind(fits).unwrap_or(USUAL_LINES[0]));

        let mut spectra =
            Self { traces: Vec::new(), analyser: *analyser, machine: machine.clone(), top_hz, warnings: Vec::new() };
        let share = 1.0 / subjects.len() as f32;
        for (index, (subject, judged)) in subjects.iter().zip(measurement.channels()).enumerate() {
            let part = control.part(index as f32 * share, (index + 1) as f32 * share);
            spectra.traces.push(spectra.trace(
                subject,
                judged.baseline_stretch().unwrap_or(1.0),
                top_hz / lines as f64,
                &part,
            )?);
        }
        let reached = (top_hz / spectra.traces[0].lines.spectrum.resolution_hz).round();
        if analyser.lines.is_some() && reached < 0.99 * lines as f64 {
            let needed_s = significant(lines as f64 / top_hz, 3);
            spectra
                .warnings
                .push(format!("{lines} lines take a frame of {needed_s} s, so there are only {reached}").into());
        }
        if channels.chosen().speed.as_ref().is_some_and(|speed| speed.changes()) {
            spectra
                .warnings
                .push("the speed changes, which smears these lines; the spectrum in orders keeps them sharp".into());
        }
        let unconverted = subjects.iter().find(|subject| !is_motion(&subject.loaded.signal));
        spectra.warnings.extend(unconverted.map(|subject| shown_as_recorded(&subject.loaded.channel)));
        spectra.warnings.extend(spectra.attenuated_peak());
        Ok(spectra)
    }

    /// `stretch` is the factor on the reference's frequencies that lines its orders up with the channel's.
    fn trace(&self, subject: &Pair, stretch: f64, resolution_hz: f64, control: &Control) -> Result<Trace> {
        let (analyser, signal) = (&self.analyser, &subject.loaded.signal);
        // The shaft's own line always shows, even under the standard's band.
        let usual_hz =
            velocity_band_hz(self.machine.speed_rpm)[0].min(0.8 * self.machine.speed_hz().unwrap_or(f64::MAX));
        let Conversion { quantity, unit, integration } = Conversion::new(
            signal.unit(),
            Some(analyser.quantity),
            analyser.in_inches,
            analyser.low_hz.unwrap_or(usual_hz),
        );
        let frames = |rate_hz: f64, resolution_hz: f64| Frames {
            taper: analyser.window,
            most: analyser.averages.unwrap_or(usize::MAX),
            holds_peaks: analyser.peak_hold,
            ..Frames::of(((rate_hz / resolution_hz).round() as usize).clamp(2, LONGEST_FRAME))
        };
        let power_of = |signal: &Signal, resolution_hz: f64, control: &Control| {
            frames(signal.rate_hz(), resolution_hz).power(signal.samples(), signal.rate_hz(), control)
        };
        let shown = |power: &CrossSpectrum, stretch: f64, as_density: bool| {
            let mut spectrum = power.amplitudes();
            spectrum.amplitudes.truncate(spectrum.lines_within([0.0, self.top_hz / stretch * (1.0 + 1e-9)]).end);
            for (line, value) in spectrum.amplitudes.iter_mut().enumerate() {
                let peak = f64::from(*value) * integration.gain(line as f64 * spectrum.resolution_hz);
                let own = if as_density {
                    peak * peak / 2.0 / power.enbw_hz
                } else {
                    peak * analyser.measure().of_unit_peak()
                };
                *value = own.min(f32::MAX.into()) as f32;
            }
            Spectrum { resolution_hz: spectrum.resolution_hz * stretch, ..spectrum }
        };
        let power = power_of(signal, resolution_hz, &control.part(0.0, 0.3))?;
        // At the resolution that was reached, or the two floors of noise would not compare.
        let of_reference = |signal| power_of(signal, power.resolution_hz, &control.silent());
        let reference = subject.baseline.as_ref().map(|baseline| &baseline.signal).map(of_reference).transpose()?;
        let samples = integration.waveform(signal.samples(), signal.rate_hz(), control)?;
        let taken = peaks::Taken { taper: analyser.window, integration };
        let reference_as = |as_density| reference.as_ref().map(|power| shown(power, stretch, as_density));
        control.report(1.0);
        Ok(Trace {
            channel: subject.loaded.channel.clone(),
            peaks: peaks::named(&shown(&power, 1.0, false), reference_as(false).as_ref(), taken, &self.machine),
            averages: frames(signal.rate_hz(), resolution_hz).starts(signal.samples().len()).len(),
            lines: Lines::new(shown(&power, 1.0, analyser.as_density)),
            reference: reference_as(analyser.as_density).map(Lines::new),
            waveform: Waveform::new(signal.with_samples(samples)),
            quantity,
            unit,
            power,
            integration,
        })
    }

    /// The unit of a trace's lines.
    pub fn unit_of_lines(&self, trace: &Trace) -> String {
        match trace.unit.as_str() {
            unit if !self.analyser.as_density => unit.into(),
            "" => "1/Hz".into(),
            unit if unit.chars().all(char::is_alphabetic) => format!("{unit}²/Hz"),
            unit => format!("({unit})²/Hz"),
        }
    }

    /// The frequency under which integration fades out, if any channel is integrated.
    pub fn cut_off_hz(&self) -> Option<f64> {
        self.traces.iter().map(|trace| trace.integration).find(|it| it.times > 0).map(|it| it.lowest_hz)
    }

    fn attenuated_peak(&self) -> Option<Notice> {
        let peak = self.traces.iter().flat_map(|trace| &trace.peaks).find(|peak| peak.attenuated)?;
        let [hz, cut_off] = [peak.hz, self.cut_off_hz()?].map(|hz| significant(hz, 3));
        let cause = format!("the peak at {hz} Hz reads too low, since integration fades out under {cut_off} Hz");
        Some(Notice::doubt(cause).remedy("for its full height, lower {}", [Setting::LowFrequency]))
    }

    /// "1600 lines of 0.625 Hz up to 1000 Hz, Hann window, 11 averages, integrated from 10 Hz".
    pub fn describe(&self) -> String {
        let (first, analyser) = (&self.traces[0], &self.analyser);
        let resolution_hz = first.lines.spectrum.resolution_hz;
        let frames = match (first.averages, analyser.peak_hold) {
            (1, _) => "one frame".into(),
            (count, true) => format!("peak hold over {count} frames"),
            (count, false) => format!("{count} averages"),
        };
        let [step, top] = [significant(resolution_hz, 3), significant(self.top_hz, 5)];
        let lines = (self.top_hz / resolution_hz).round();
        let cut_off =
            self.cut_off_hz().map_or(String::new(), |hz| format!(", integrated from {} Hz", significant(hz, 3)));
        format!("{lines} lines of {step} Hz up to {top} Hz, {} window, {frames}{cut_off}", analyser.window.title())
    }
}

fn validate(analyser: &Analyser) -> Result<()> {
    if let Some(hz) = analyser.top_hz.filter(|hz| !(1e-6..f64::INFINITY).contains(hz)) {
        return Err(Error::input(format!("the top frequency is {hz} Hz; give one above 0, such as 1000")));
    }
    if let Some(hz) = analyser.low_hz.filter(|hz| !(1e-6..analyser.top_hz.unwrap_or(f64::MAX)).contains(hz)) {
        let cause = format!("integration cannot be cut off at {hz} Hz");
        let words = "set {} above 0 and under the top frequency, such as to 2";
        return Err(Notice::unusable(cause).remedy(words, [Setting::LowFrequency]).into());
    }
    if let Some(lines) = analyser.lines.filter(|lines| !LINES.contains(lines)) {
        return Err(Error::input(format!("{lines} lines cannot be taken; give {} to {}", LINES.start(), LINES.end())));
    }
    if analyser.averages == Some(0) {
        return Err(Error::input("a spectrum needs at least one frame; give 1 or more averages"));
    }
    Ok(())
}
