//! Zero-phase band-passes, summed, and the envelope spectrum of what they keep.
//!
//! Each is a third-order Butterworth filter that runs forwards and backwards, so its edges pass half the amplitude.

mod butterworth;

use super::{Options, band_text, kurtogram};
use crate::base::text::significant;
use crate::dsp::{Spectrum, amplitude_spectrum, envelope_spectrum, mean};
use crate::{Control, Error, Result, Signal};
use butterworth::Butterworth;

/// A profile's peak gives a band when it reaches this share of the highest.
const LEAST_PEAK: f64 = 0.3;
const MOST_PEAKS: usize = 3;
/// Edges closer than this share of the rate to each other or to an end put the poles on the unit circle.
const FINEST_EDGE: f64 = 1e-7;

#[derive(Clone, Debug)]
pub struct Filtered {
    pub input: Signal,
    pub spectrum: Spectrum,
    pub bands_hz: Vec<[f64; 2]>,
    pub output: Signal,
    pub lines: Spectrum,
}

pub fn run(signal: &Signal, options: &Options, notes: &mut Vec<String>, control: &Control) -> Result<Filtered> {
    let bands_hz = if options.bands_hz.is_empty() {
        let best_hz = kurtogram::best_band_hz(signal, options.fault_hz, notes, &control.part(0.0, 0.3))?;
        notes.push("the band is the kurtogram's best".into());
        vec![best_hz]
    } else {
        usable(&options.bands_hz, signal.rate_hz(), notes)?
    };
    let output = filter(signal, &bands_hz, &control.part(0.3, 0.5))?;
    let (spectrum, lines) = rayon::join(
        || amplitude_spectrum(signal.samples(), signal.rate_hz(), &control.silent()),
        || envelope_spectrum(output.samples(), signal.rate_hz(), &control.part(0.5, 1.0)),
    );
    Ok(Filtered { input: signal.clone(), spectrum: spectrum?, lines: lines?, bands_hz, output })
}

/// The sum of the signal's parts in bands that do not overlap.
pub fn filter(signal: &Signal, bands_hz: &[[f64; 2]], control: &Control) -> Result<Signal> {
    let offset = mean(signal.samples());
    let mut sum = vec![0.0; signal.samples().len()];
    for (index, &band_hz) in bands_hz.iter().enumerate() {
        Butterworth::new(band_hz, signal.rate_hz()).add_zero_phase(signal.samples(), offset, &mut sum, control)?;
        control.report((index + 1) as f32 / bands_hz.len() as f32);
    }
    Ok(signal.with_samples(sum))
}

/// Bands around the highest peaks of an extraction's frequency profile, each down to half its height or to the
/// valley before its neighbour. An empty profile gives none.
pub fn bands_from_profile(profile: &Spectrum) -> Vec<[f64; 2]> {
    let (values, peaks) = (&profile.amplitudes, profile.peaks());
    let around = |hz: f64| {
        let top = (hz / profile.resolution_hz).round() as usize;
        let falls = |from: usize, to: usize| values[from] > values[top] / 2.0 && values[to] <= values[from];
        let low = (1..=top).rev().find(|&line| !falls(line, line - 1)).unwrap_or(0);
        let high = (top..values.len() - 1).find(|&line| !falls(line, line + 1)).unwrap_or(values.len() - 1);
        [low, high].map(|line| line as f64 * profile.resolution_hz)
    };
    let strong = peaks.iter().take(MOST_PEAKS).filter(|peak| peak.amplitude >= LEAST_PEAK * peaks[0].amplitude);
    merged(strong.map(|peak| around(peak.hz)).filter(|[low, high]| low < high).collect())
}

/// The bands asked for, cut to what the signal holds and joined where they overlap.
pub fn usable(bands_hz: &[[f64; 2]], rate_hz: f64, notes: &mut Vec<String>) -> Result<Vec<[f64; 2]>> {
    let (nyquist_hz, finest_hz) = (rate_hz / 2.0, FINEST_EDGE * rate_hz);
    let mut cut = Vec::new();
    for &[low_hz, high_hz] in bands_hz {
        let asked = band_text([low_hz, high_hz]);
        if !(low_hz >= 0.0 && high_hz - low_hz > finest_hz && nyquist_hz - low_hz > finest_hz) {
            return Err(Error::input(format!(
                "the band {asked} holds nothing; give a lower and then a higher frequency between 0 and {} Hz",
                significant(nyquist_hz, 6)
            )));
        }
        if high_hz > nyquist_hz {
            notes.push(format!("the band {asked} was cut at half the sample rate, {} Hz", significant(nyquist_hz, 6)));
        }
        cut.push([
            if low_hz < finest_hz { 0.0 } else { low_hz },
            if high_hz > nyquist_hz - finest_hz { nyquist_hz } else { high_hz },
        ]);
    }
    let joined = merged(cut);
    if joined.len() < bands_hz.len() {
        notes.push("bands that overlap were joined, so that nothing counts twice".into());
    }
    Ok(joined)
}

fn merged(mut bands_hz: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    bands_hz.sort_by(|a, b| a[0].total_cmp(&b[0]));
    bands_hz.dedup_by(|later, earlier| {
        let overlap = later[0] <= earlier[1];
        if overlap {
            earlier[1] = earlier[1].max(later[1]);
        }
        overlap
    });
    bands_hz
}

impl Filtered {
    pub fn summary(&self) -> String {
        let bands: Vec<String> = self.bands_hz.iter().copied().map(band_text).collect();
        format!("{}; {}", bands.join(" + "), super::kept_text(&self.input, &self.output))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::tests::{assert_close, fixture, fixture_signal, tones};

    fn filtered(signal: &Signal, bands_hz: &[[f64; 2]]) -> Signal {
        filter(signal, bands_hz, &Control::default()).unwrap()
    }

    #[test]
    fn agrees_with_scipy_to_the_last_sample() {
        let signal = fixture_signal().part(0..301);
        for (key, band_hz) in [("bandpass", [800.0, 1200.0]), ("lowpass", [0.0, 900.0]), ("highpass", [2500.0, 6000.0])]
        {
            assert_close(filtered(&signal, &[band_hz]).samples(), &fixture(key), 2e-5);
        }
    }

    #[test]
    fn the_edges_pass_half_and_nothing_is_delayed() {
        for (hz, gain) in [(800.0, 0.5), (980.0, 1.0), (1200.0, 0.5), (3000.0, 0.0)] {
            let signal = tones(&[hz], 6000);
            let expected: Vec<f32> = signal.samples()[2000..4000].iter().map(|sample| gain * sample).collect();
            assert_close(&filtered(&signal, &[[800.0, 1200.0]]).samples()[2000..4000], &expected, 1e-3);
        }
    }

    #[test]
    fn bands_are_cut_joined_or_refused() {
        let mut notes = Vec::new();
        let bands_hz = usable(&[[5000.0, 7000.0], [900.0, 1500.0], [800.0, 1000.0]], 12000.0, &mut notes).unwrap();
        assert_eq!(bands_hz, [[800.0, 1500.0], [5000.0, 6000.0]]);
        assert_eq!(notes.len(), 2);
        for band_hz in [[900.0, 800.0], [6000.0, 7000.0], [-1.0, 5.0], [f64::NAN, 5.0], [5.0, 5.0]] {
            assert!(usable(&[band_hz], 12000.0, &mut notes).is_err(), "{band_hz:?}");
        }
    }

    #[test]
    fn profile_peaks_give_their_half_height_bands() {
        let hill = |line: usize, top: f32, height: f32| height * (1.0 - (line as f32 - top).abs() / 8.0).max(0.0);
        let amplitudes = (0..100).map(|n| hill(n, 20.0, 1.0) + hill(n, 50.0, 2.0) + hill(n, 80.0, 0.2)).collect();
        assert_eq!(bands_from_profile(&Spectrum { resolution_hz: 10.0, amplitudes }), [[160.0, 240.0], [460.0, 540.0]]);
        assert!(bands_from_profile(&Spectrum { resolution_hz: 10.0, amplitudes: vec![0.0; 65] }).is_empty());
    }
}
