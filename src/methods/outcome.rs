//! What a method found, in words and plots.

use super::{bandpass, cyclic, kurtogram, mckd, wavelet};
use crate::Signal;
use crate::dsp::Spectrum;
use crate::figure::Plot;

/// The result of [`run`](super::run).
#[derive(Clone, Debug)]
pub struct Outcome {
    product: Product,
    summary: String,
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Product {
    Bandpass(bandpass::Filtered),
    Wavelet(wavelet::Denoised),
    Mckd(mckd::Deconvolved),
    Kurtogram(kurtogram::Demodulated),
    Cyclic(cyclic::Maps),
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
    /// x is frequency, and a drag marks a band for [`Options::bands_hz`](super::Options::bands_hz).
    Spectrum,
    /// A click picks the band that [`Outcome::band_at`] gives.
    Kurtogram,
    /// x is a repetition frequency, and a click picks the fault frequency that [`Outcome::line_near`] gives.
    Repetition,
}

impl Outcome {
    pub(super) fn new(product: Product, notes: Vec<String>) -> Self {
        let summary = match &product {
            Product::Bandpass(filtered) => filtered.summary(),
            Product::Wavelet(denoised) => denoised.summary(),
            Product::Mckd(deconvolved) => deconvolved.summary(),
            Product::Kurtogram(demodulated) => demodulated.summary(),
            Product::Cyclic(maps) => maps.summary(),
        };
        Self { product, summary, notes }
    }

    /// The method's estimate of the impacts, in the signal's unit. Only the band-pass and the wavelet make one.
    pub fn estimate(&self) -> Option<&Signal> {
        match &self.product {
            Product::Bandpass(filtered) => Some(&filtered.output),
            Product::Wavelet(denoised) => Some(&denoised.output),
            _ => None,
        }
    }

    /// One line on what was found.
    pub fn summary(&self) -> String {
        self.summary.clone()
    }

    /// What the reader should know before trusting it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Two or three plots with the harmonics of `fault_hz` marked. The last is always a spectrum of repetition.
    pub fn panels(&self, fault_hz: f64) -> Vec<Panel> {
        self.panels_within(fault_hz, [f64::NEG_INFINITY, f64::INFINITY])
    }

    /// [`Self::panels`] with only `span_s` of the time signals, which keeps every sample of a long record's detail.
    pub fn panels_within(&self, fault_hz: f64, span_s: [f64; 2]) -> Vec<Panel> {
        match &self.product {
            Product::Bandpass(filtered) => filtered.panels(fault_hz, span_s),
            Product::Wavelet(denoised) => denoised.panels(fault_hz, span_s),
            Product::Mckd(deconvolved) => deconvolved.panels(fault_hz, span_s),
            Product::Kurtogram(demodulated) => demodulated.panels(fault_hz, span_s),
            Product::Cyclic(maps) => maps.panels(fault_hz),
        }
    }

    /// The bands that the band-pass kept, or the one whose envelope the kurtogram shows: its best, unless asked.
    pub fn bands_hz(&self) -> &[[f64; 2]] {
        match &self.product {
            Product::Bandpass(filtered) => &filtered.bands_hz,
            Product::Kurtogram(demodulated) => demodulated.bands_hz(),
            _ => &[],
        }
    }

    /// The band under a point of the kurtogram's map.
    pub fn band_at(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        match &self.product {
            Product::Kurtogram(demodulated) => demodulated.band_at(point),
            _ => None,
        }
    }

    /// The strongest repetition line within `reach_hz` of `hz`; with none, `hz` itself.
    pub fn line_near(&self, hz: f64, reach_hz: f64) -> f64 {
        self.lines().peak_within([hz - reach_hz, hz + reach_hz]).map_or(hz, |peak| peak.hz)
    }

    /// The spectrum of repetition that the last panel shows.
    pub(crate) fn lines(&self) -> &Spectrum {
        match &self.product {
            Product::Bandpass(filtered) => &filtered.lines,
            Product::Wavelet(denoised) => &denoised.lines,
            Product::Mckd(deconvolved) => &deconvolved.lines,
            Product::Kurtogram(demodulated) => &demodulated.lines,
            Product::Cyclic(maps) => &maps.lines,
        }
    }
}
