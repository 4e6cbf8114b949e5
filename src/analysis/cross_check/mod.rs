//! What an established method found, as plots and words.

mod cyclic;
mod kurtogram;
pub mod plots;

#[cfg(test)]
pub(crate) use self::cyclic::heatmap;
use super::{Loaded, caption};
use crate::base::text::sentence;
use crate::methods::{self, Method, Options, Outcome, Product};
use crate::plot::{Band, Figure, Ink, Plot};
use crate::{Control, Result};

/// One method's result on a whole signal.
pub struct CrossCheck {
    pub method: Method,
    pub outcome: Outcome,
    pub panels: Vec<Panel>,
}

/// A plot, and what pointing at it means.
#[derive(Clone, Debug)]
pub struct Panel {
    /// What to draw.
    pub plot: Plot,
    /// What its x axis is.
    pub role: Role,
}

/// What a click or drag on a panel means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// x is the recording's time.
    Time,
    /// x is frequency, and a drag marks a band for [`Options::bands_hz`].
    Spectrum,
    /// A click picks the band that [`Outcome::band_at`] gives.
    Kurtogram,
    /// x is a modulation frequency, and a click picks the fault frequency that [`Outcome::line_near`] gives.
    Repetition,
}

impl CrossCheck {
    pub fn run(method: Method, loaded: &Loaded, options: &Options, control: &Control) -> Result<Self> {
        let outcome = methods::run(method, &loaded.signal, options, control)?;
        Ok(Self { method, panels: outcome.panels(options.fault_hz), outcome })
    }

    pub fn figure(&self, file_name: &str, loaded: &Loaded) -> Figure {
        let facts = [caption::of_signal(loaded), self.outcome.summary()];
        Figure {
            title: format!("{file_name}: {}", self.method.title()),
            plots: self.panels.iter().map(|panel| panel.plot.clone()).collect(),
            columns: 1,
            caption: facts.iter().chain(self.outcome.notes()).map(|fact| sentence(fact)).collect::<Vec<_>>().join(" "),
        }
    }
}

impl Outcome {
    /// Two or three plots with the harmonics of `fault_hz` marked. The last is always an envelope spectrum.
    pub(crate) fn panels(&self, fault_hz: f64) -> Vec<Panel> {
        self.panels_within(fault_hz, [f64::NEG_INFINITY, f64::INFINITY])
    }

    /// [`Self::panels`] with only `span_s` of the time signals, which keeps every sample of a long record's detail.
    pub(crate) fn panels_within(&self, fault_hz: f64, span_s: [f64; 2]) -> Vec<Panel> {
        let estimate = |name, signals| plots::estimate_panels(name, signals, self.lines(), fault_hz, span_s);
        match &self.product {
            Product::Bandpass(filtered) => {
                let (spectrum, unit) = (&filtered.spectrum, filtered.input.unit());
                let mut plot = plots::spectrum_plot("Spectrum and pass bands", spectrum, unit, spectrum.highest_hz());
                plot.bands = filtered.bands_hz.iter().map(|&x| Band { x, y: None, ink: Ink::Extracted }).collect();
                plot.series[0].ink = Ink::Measured;
                let [time, envelope] = estimate("Band-pass", [&filtered.input, &filtered.output]);
                vec![Panel { plot, role: Role::Spectrum }, time, envelope]
            }
            Product::Wavelet(denoised) => estimate("Wavelet", [&denoised.input, &denoised.output]).into(),
            Product::Mckd(deconvolved) => {
                let shown = plots::cut(&deconvolved.output, span_s);
                vec![
                    Panel { plot: plots::time_plot("MCKD output", &[("", Ink::Extracted, &shown)]), role: Role::Time },
                    plots::envelope_panel("MCKD", self.lines(), shown.unit(), fault_hz),
                ]
            }
            Product::Kurtogram(demodulated) => kurtogram::panels(demodulated, fault_hz, span_s),
            Product::Cyclic(maps) => cyclic::panels(maps, fault_hz),
        }
    }

    /// The band under a point of the kurtogram's map.
    pub(crate) fn band_at(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        match &self.product {
            Product::Kurtogram(demodulated) => kurtogram::band_at(demodulated, point),
            _ => None,
        }
    }
}
