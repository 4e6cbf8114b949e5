//! What a method found, in numbers and words.

use super::{bandpass, cyclic, kurtogram, mckd, wavelet};
use crate::Signal;
use crate::dsp::Spectrum;

/// The result of [`run`](super::run).
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) product: Product,
    summary: String,
    notes: Vec<String>,
}

/// What each method works out.
#[derive(Clone, Debug)]
pub enum Product {
    Bandpass(bandpass::Filtered),
    Wavelet(wavelet::Denoised),
    Mckd(mckd::Deconvolved),
    Kurtogram(kurtogram::Demodulated),
    Cyclic(cyclic::Maps),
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

    /// The bands that the band-pass kept, or the one whose envelope the kurtogram shows: its best, unless asked.
    pub fn bands_hz(&self) -> &[[f64; 2]] {
        match &self.product {
            Product::Bandpass(filtered) => &filtered.bands_hz,
            Product::Kurtogram(demodulated) => demodulated.bands_hz(),
            _ => &[],
        }
    }

    /// The strongest repetition line within `reach_hz` of `hz`; with none, `hz` itself.
    pub fn line_near(&self, hz: f64, reach_hz: f64) -> f64 {
        self.lines().peak_within([hz - reach_hz, hz + reach_hz]).map_or(hz, |peak| peak.hz)
    }

    /// The envelope spectrum, or its equivalent, that every method produces.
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
