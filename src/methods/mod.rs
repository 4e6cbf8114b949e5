//! The established methods that the paper compares itself with.

mod bandpass;
mod cyclic;
mod kurtogram;
mod mckd;
mod outcome;
#[cfg(test)]
pub(crate) mod tests;
mod wavelet;

pub use bandpass::bands_from_profile;
pub use cyclic::{Map as CyclicMap, Maps as CyclicMaps};
pub use kurtogram::Demodulated;
pub use mckd::{LENGTHS as MCKD_LENGTHS, SHIFTS as MCKD_SHIFTS};
pub use outcome::{Outcome, Product};

use serde::{Deserialize, Serialize};

use crate::base::text::significant;
use crate::dsp::{mean, rms};
use crate::{Control, Error, Result, Signal};

/// The filters of every method need at least this many samples.
const FEWEST_SAMPLES: usize = 32;
/// Squares of larger values leave the range of the plots.
const LARGEST_VALUE: f32 = 1e15;

/// A method to compare with the extraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Zero-phase Butterworth filters and the envelope spectrum.
    Bandpass,
    /// Hard thresholding of an undecimated wavelet transform.
    Wavelet,
    /// Maximum correlated kurtosis deconvolution.
    Mckd,
    /// The fast kurtogram.
    Kurtogram,
    /// Cyclic spectral density and coherence.
    Cyclic,
}

impl Method {
    /// In the paper's order.
    pub const ALL: [Self; 5] = [Self::Bandpass, Self::Wavelet, Self::Mckd, Self::Kurtogram, Self::Cyclic];

    /// The name in JSON and file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bandpass => "bandpass",
            Self::Wavelet => "wavelet",
            Self::Mckd => "mckd",
            Self::Kurtogram => "kurtogram",
            Self::Cyclic => "cyclic",
        }
    }

    /// The name for people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Bandpass => "Band-pass",
            Self::Wavelet => "Wavelet",
            Self::Mckd => "MCKD",
            Self::Kurtogram => "Kurtogram",
            Self::Cyclic => "Cyclic spectra",
        }
    }

    /// What the method does, in one sentence.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Bandpass => {
                "Keeps the resonances that the impacts excite, and shows how often their envelope repeats."
            }
            Self::Wavelet => "Keeps whatever stands out of the noise for a moment, whether it repeats or not.",
            Self::Mckd => {
                "Designs the filter that best sharpens impacts at the fault period, and can produce that period from \
                 noise alone."
            }
            Self::Kurtogram => "Tries bands of every width to find where the signal is most impulsive, at any period.",
            Self::Cyclic => "Maps which frequencies are modulated at which rate, with no band or period to choose.",
        }
    }
}

/// What the methods need to know beside the signal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// How often the impacts repeat. A project has that among its settings.
    #[serde(skip)]
    pub fault_hz: f64,
    /// The band-pass's bands. With none, it takes the kurtogram's best.
    pub bands_hz: Vec<[f64; 2]>,
    /// The number of taps in MCKD's filter.
    pub mckd_length: usize,
    /// How many earlier periods MCKD multiplies each sample with.
    pub mckd_shift: usize,
    /// The kurtogram shows the envelope of its band nearest this one, or else of its best.
    pub kurtogram_band_hz: Option<[f64; 2]>,
    /// Where the cyclic frequency axis ends; otherwise beyond the fault's fourth harmonic.
    pub highest_cyclic_hz: Option<f64>,
}

/// The paper's choices, with a fault frequency that has yet to be replaced.
impl Default for Options {
    fn default() -> Self {
        Self::new(1.0)
    }
}

impl Options {
    /// The paper's choices.
    pub fn new(fault_hz: f64) -> Self {
        Self {
            fault_hz,
            bands_hz: Vec::new(),
            mckd_length: 100,
            mckd_shift: 5,
            kurtogram_band_hz: None,
            highest_cyclic_hz: None,
        }
    }

    /// Fails on a choice that suits no signal at this rate, so that this can be said before any long work.
    pub fn validate(&self, rate_hz: f64) -> Result<()> {
        bandpass::usable(&self.bands_hz, rate_hz, &mut Vec::new())?;
        mckd::check_options(self)?;
        cyclic::check_options(self)
    }
}

/// Runs one method. All of them remove the mean first.
pub fn run(method: Method, signal: &Signal, options: &Options, control: &Control) -> Result<Outcome> {
    check(signal, options.fault_hz)?;
    let mut notes = Vec::new();
    let product = match method {
        Method::Bandpass => Product::Bandpass(bandpass::run(signal, options, &mut notes, control)?),
        Method::Wavelet => Product::Wavelet(wavelet::run(signal, control)?),
        Method::Mckd => Product::Mckd(mckd::run(signal, options, &mut notes, control)?),
        Method::Kurtogram => Product::Kurtogram(kurtogram::run(signal, options, &mut notes, control)?),
        Method::Cyclic => Product::Cyclic(cyclic::run(signal, options, &mut notes, control)?),
    };
    let outcome = Outcome::new(product, notes);
    control.report(1.0);
    Ok(outcome)
}

/// The root-mean-square difference of two equally long signals, each without its mean.
pub fn rmse(estimate: &Signal, truth: &Signal) -> f64 {
    let mut difference: Vec<f32> = estimate.samples().iter().zip(truth.samples()).map(|(a, b)| a - b).collect();
    let offset = mean(&difference) as f32;
    difference.iter_mut().for_each(|value| *value -= offset);
    rms(&difference)
}

/// A round frequency beyond the fourth harmonic, so that the axis holds still while the fault frequency is tuned.
pub fn envelope_span_hz(fault_hz: f64) -> f64 {
    let least_hz = 4.5 * fault_hz;
    let decade = 10_f64.powf(least_hz.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= least_hz).unwrap_or(10.0)
}

fn check(signal: &Signal, fault_hz: f64) -> Result<()> {
    let (samples, nyquist_hz) = (signal.samples(), signal.rate_hz() / 2.0);
    if !(fault_hz > 0.0 && fault_hz < nyquist_hz) {
        return Err(Error::input(format!(
            "the fault frequency is {} Hz; give one above 0 and below half the sample rate, {} Hz",
            significant(fault_hz, 6),
            significant(nyquist_hz, 6)
        )));
    }
    require_samples(signal, FEWEST_SAMPLES, "a cross-check")?;
    if let Some(value) = samples.iter().find(|sample| sample.abs() > LARGEST_VALUE) {
        return Err(Error::input(format!(
            "the signal reaches {value:e}; scale it to below {LARGEST_VALUE:e} or choose a range without that value"
        )));
    }
    Ok(())
}

fn require_samples(signal: &Signal, fewest: usize, user: &str) -> Result<()> {
    let count = signal.samples().len();
    if count < fewest {
        return Err(Error::input(format!(
            "{user} needs {fewest} samples and the signal has {count}; choose a longer range"
        )));
    }
    Ok(())
}

/// The start of a signal that is too long to analyse whole, with a note that says so.
fn at_most(signal: &Signal, limit: usize, notes: &mut Vec<String>) -> Signal {
    let part = signal.part(0..signal.samples().len().min(limit));
    if signal.samples().len() > limit {
        notes.push(format!(
            "only the first {} s of {} s were analysed, to bound the time; choose a later range to see the rest",
            significant(part.duration_s(), 3),
            significant(signal.duration_s(), 3)
        ));
    }
    part
}

/// The samples with mean 0 and RMS 1, and the RMS that they had.
fn standardised(signal: &Signal) -> Result<(Vec<f64>, f64)> {
    let samples = signal.samples();
    if samples.iter().all(|&sample| sample == samples[0]) {
        return Err(Error::input(format!("every sample is {}; choose a channel or range that varies", samples[0])));
    }
    let offset = mean(samples);
    let mut values: Vec<f64> = samples.iter().map(|&sample| f64::from(sample) - offset).collect();
    let scale = (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt();
    values.iter_mut().for_each(|value| *value /= scale);
    Ok((values, scale))
}

/// The least even length from `least` on whose only factors are 2 and 3, for which the FFT is fast.
fn next_fast_length(least: usize) -> usize {
    let candidates = [1, 3, 9, 27].map(|odd: usize| odd * least.div_ceil(odd).next_power_of_two().max(2));
    candidates.into_iter().fold(usize::MAX, usize::min)
}

/// "800–1200 Hz".
pub fn band_text([low_hz, high_hz]: [f64; 2]) -> String {
    format!("{}–{} Hz", significant(low_hz, 4), significant(high_hz, 4))
}

/// The root mean square without the mean.
pub(crate) fn deviation(signal: &Signal) -> f64 {
    let (samples, offset) = (signal.samples(), mean(signal.samples()));
    (samples.iter().map(|&sample| (f64::from(sample) - offset).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

/// "keeps 12 % of the energy".
pub(crate) fn kept_text(input: &Signal, output: &Signal) -> String {
    let share = (deviation(output) / deviation(input).max(f64::MIN_POSITIVE)).powi(2);
    format!("keeps {:.1} % of the energy", 100.0 * share)
}
