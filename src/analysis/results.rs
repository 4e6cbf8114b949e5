//! Signals and their spectra, indexed so that any stretch of them can be drawn at once.

use std::ops::Range;

use super::Loaded;
use super::parts::NOTHING_KEPT;
use crate::diagnosis::Followed;
use crate::dsp::decimate::Extremes;
use crate::dsp::{Spectrum, amplitude_spectrum, envelope, envelope_spectrum, mean, rms};
use crate::plot::Ink;
use crate::project::PartId;
use crate::solver::{Extraction, TimeProfile};
use crate::{Control, Result, Signal};

/// A mean below this share of the RMS can hardly be seen in a plot.
const NEGLIGIBLE_OFFSET: f64 = 0.1;

#[derive(Debug)]
pub struct Waveform {
    pub signal: Signal,
    extremes: Extremes,
    /// The lowest and the highest sample.
    pub limits: [f64; 2],
}

impl Waveform {
    pub fn new(signal: Signal) -> Self {
        let extremes = Extremes::new(signal.samples());
        let limits = extremes.within(signal.samples(), 0..signal.samples().len()).map(f64::from);
        Self { signal, extremes, limits }
    }

    /// The line across `span_s`, thinned to this many columns.
    pub fn points(&self, span_s: [f64; 2], columns: usize) -> Vec<[f64; 2]> {
        let signal = &self.signal;
        let indices = with_neighbours(signal.indices(span_s), signal.samples().len());
        let mut points = self.extremes.min_max(signal.samples(), indices, columns);
        points.iter_mut().for_each(|point| point[0] = signal.start_s() + point[0] / signal.rate_hz());
        points
    }

    /// The time and value of the sample within `span_s` that lies furthest from zero.
    pub fn peak_within(&self, span_s: [f64; 2]) -> Option<[f64; 2]> {
        let (samples, mut indices) = (self.signal.samples(), self.signal.indices(span_s));
        let size =
            |range: Range<usize>| self.extremes.within(samples, range).map(f32::abs).into_iter().fold(0.0, f32::max);
        while indices.len() > 1 {
            let middle = indices.start.midpoint(indices.end);
            let (early, late) = (indices.start..middle, middle..indices.end);
            indices = if size(early.clone()) >= size(late.clone()) { early } else { late };
        }
        indices.next().map(|index| [self.signal.time_s(index), f64::from(samples[index])])
    }
}

#[derive(Debug)]
pub struct Lines {
    pub spectrum: Spectrum,
    extremes: Extremes,
}

impl Lines {
    pub fn new(spectrum: Spectrum) -> Self {
        Self { extremes: Extremes::new(&spectrum.amplitudes), spectrum }
    }

    /// The line across `band_hz`, thinned to this many columns.
    pub fn points(&self, band_hz: [f64; 2], columns: usize) -> Vec<[f64; 2]> {
        let amplitudes = &self.spectrum.amplitudes;
        let lines = with_neighbours(self.spectrum.lines_within(band_hz), amplitudes.len());
        let mut points = self.extremes.min_max(amplitudes, lines, columns);
        points.iter_mut().for_each(|point| point[0] *= self.spectrum.resolution_hz);
        points
    }

    pub fn highest_within(&self, band_hz: [f64; 2]) -> f64 {
        f64::from(self.extremes.within(&self.spectrum.amplitudes, self.spectrum.lines_within(band_hz))[1].max(0.0))
    }
}

/// One more at each end, so that a line reaches the edges of its plot.
fn with_neighbours(range: Range<usize>, count: usize) -> Range<usize> {
    range.start.saturating_sub(1).min(count)..range.end.saturating_add(1).min(count)
}

/// The signal that is analysed.
#[derive(Debug)]
pub struct Measured {
    pub signal: Signal,
    /// The signal less `offset`, so that it can be drawn over the extracted one.
    pub centred: Waveform,
    /// The mean, where it is large enough to see; otherwise 0.
    pub offset: f64,
    /// Of the centred signal.
    pub rms: f64,
    pub envelope: Lines,
    pub spectrum: Lines,
    /// The mean speed, if the spectra were taken in shaft angle. Their frequencies are those at this speed.
    pub in_angle_rpm: Option<f64>,
}

impl Measured {
    pub fn of(loaded: &Loaded, control: &Control) -> Result<Self> {
        Self::along(loaded.signal.clone(), loaded.speed.as_ref(), control)
    }

    pub(super) fn along(signal: Signal, speed: Option<&Followed>, control: &Control) -> Result<Self> {
        let in_angle_rpm = speed.filter(|speed| speed.running(&signal).is_some()).map(|speed| speed.mean_rpm);
        let samples = signal.samples();
        let offset = Some(mean(samples)).filter(|mean| mean.abs() > NEGLIGIBLE_OFFSET * rms(samples)).unwrap_or(0.0);
        let centre = |&sample: &f32| (f64::from(sample) - offset).clamp(f32::MIN.into(), f32::MAX.into()) as f32;
        let centred =
            if offset == 0.0 { signal.clone() } else { signal.with_samples(samples.iter().map(centre).collect()) };
        let [envelope, spectrum] = spectra(&signal, speed, control)?;
        Ok(Self {
            rms: rms(centred.samples()),
            centred: Waveform::new(centred),
            signal,
            offset,
            envelope,
            spectrum,
            in_angle_rpm,
        })
    }
}

/// A signal with its two spectra.
#[derive(Debug)]
pub struct Traces {
    pub waveform: Waveform,
    pub envelope: Lines,
    pub spectrum: Lines,
}

impl Traces {
    fn new(signal: &Signal, speed: Option<&Followed>, control: &Control) -> Result<Self> {
        let [envelope, spectrum] = spectra(signal, speed, control)?;
        Ok(Self { waveform: Waveform::new(signal.clone()), envelope, spectrum })
    }
}

/// The result of the solver.
#[derive(Debug)]
pub struct Extracted {
    pub extraction: Extraction,
    /// Of all faults together.
    pub whole: Traces,
    /// Of each fault if there are several, and of the strays if there are enough to see.
    parts: Vec<(PartId, Traces)>,
}

/// What is drawn in one colour in all four plots.
#[derive(Clone)]
pub struct Layer<'a> {
    pub name: String,
    pub ink: Ink,
    /// `None` for all faults together.
    pub part: Option<PartId>,
    pub traces: &'a Traces,
    pub kept_energy: f64,
    pub frequency_profile: &'a Spectrum,
    time_profile: &'a TimeProfile,
}

impl Extracted {
    /// With its spectra in shaft angle, if the speed was followed.
    pub fn along(extraction: Extraction, speed: Option<&Followed>, control: &Control) -> Result<Self> {
        let is_drawn = |id, kept_energy| {
            if id == PartId::Strays { kept_energy > NOTHING_KEPT } else { extraction.parts.len() > 1 }
        };
        let drawn: Vec<_> = extraction.all_parts().filter(|(id, part)| is_drawn(*id, part.kept_energy)).collect();
        let share = 1.0 / (drawn.len() + 1) as f32;
        let traces = |step: usize, signal| {
            Traces::new(signal, speed, &control.part(step as f32 * share, (step + 1) as f32 * share))
        };
        let whole = traces(0, &extraction.extracted)?;
        let parts =
            (1..).zip(drawn).map(|(step, (id, part))| Ok((id, traces(step, &part.signal)?))).collect::<Result<_>>()?;
        Ok(Self { extraction, whole, parts })
    }

    /// All faults as one.
    pub fn as_one(&self, name: &str, ink: Ink) -> Layer<'_> {
        let Extraction { kept_energy, frequency_profile, time_profile, .. } = &self.extraction;
        Layer {
            name: name.into(),
            ink,
            part: None,
            traces: &self.whole,
            kept_energy: *kept_energy,
            frequency_profile,
            time_profile,
        }
    }

    /// The strays and then the faults, but for those that are hidden. A fault that is alone cannot be hidden.
    pub fn layers(&self, hidden: &[PartId]) -> Vec<Layer<'_>> {
        let rates = self.extraction.rates();
        let shown = self.parts.iter().filter(|(id, _)| !hidden.contains(id));
        let layers = shown.filter_map(|(id, traces)| {
            let part = self.extraction.part(*id)?;
            Some(Layer {
                name: if let PartId::Fault(number) = id {
                    format!("{}: {}", id.title(), rates[number - 1].words(4))
                } else {
                    id.title()
                },
                ink: id.ink(),
                part: Some(*id),
                traces,
                kept_energy: part.kept_energy,
                frequency_profile: &part.frequency_profile,
                time_profile: &part.time_profile,
            })
        });
        let mut layers: Vec<Layer> =
            layers.chain((rates.len() == 1).then(|| self.as_one("Extracted", Ink::Extracted))).collect();
        layers.sort_by_key(|layer| layer.part != Some(PartId::Strays));
        layers
    }
}

impl Layer<'_> {
    /// The smoothed time profile across `span_s`; nothing where it is too dense to be a line.
    pub fn profile_points(&self, span_s: [f64; 2], columns: usize) -> Vec<[f64; 2]> {
        let profile = self.time_profile;
        let [first, last] = span_s.map(|time_s| ((time_s - profile.start_s) / profile.step_s).ceil() as usize);
        let frames = with_neighbours(first..last, profile.values.len());
        if frames.len() > 2 * columns {
            return Vec::new();
        }
        frames
            .map(|frame| [profile.start_s + frame as f64 * profile.step_s, f64::from(profile.values[frame])])
            .collect()
    }
}

/// Of the envelope and of the signal itself.
fn spectra(signal: &Signal, speed: Option<&Followed>, control: &Control) -> Result<[Lines; 2]> {
    if let Some((speed, run)) = speed.and_then(|speed| Some((speed, speed.running(signal)?))) {
        // The envelope is taken in time, where the resonances stand still.
        let [envelope, spectrum] = [run.with_samples(envelope(run.samples())), run].map(|series| {
            let in_angle = speed.resampled_in_angle(&series)?;
            amplitude_spectrum(in_angle.samples(), in_angle.rate_hz(), &control.silent())
        });
        return Ok([envelope?, spectrum?].map(Lines::new));
    }
    let envelope = envelope_spectrum(signal.samples(), signal.rate_hz(), &control.part(0.0, 0.6))?;
    let spectrum = amplitude_spectrum(signal.samples(), signal.rate_hz(), &control.part(0.6, 1.0))?;
    Ok([envelope, spectrum].map(Lines::new))
}

/// What the extraction left behind. The two add up to the measured signal.
pub fn residual(measured: &Signal, extracted: &Signal) -> Signal {
    let difference = |(whole, part): (&f32, &f32)| (whole - part).clamp(f32::MIN, f32::MAX);
    measured.with_samples(measured.samples().iter().zip(extracted.samples()).map(difference).collect())
}
