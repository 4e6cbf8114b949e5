//! The RMS of a band that the user chooses.

use serde::Serialize;

use super::{Spectra, Trace};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;

/// The names of the fields are keys for scripts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct BandRms {
    /// As far as the channel reaches.
    pub hz: [f64; 2],
    /// In the channel's unit, whatever the measure of the peaks.
    pub rms: f64,
}

impl Trace {
    /// `None` if the band holds no line of the spectrum.
    pub fn band_rms(&self, [one_hz, other_hz]: [f64; 2]) -> Option<BandRms> {
        let hz = [one_hz.min(other_hz).max(0.0), one_hz.max(other_hz).min(self.waveform.signal.rate_hz() / 2.0)];
        let has_line = (hz[0] / self.power.resolution_hz).ceil() * self.power.resolution_hz <= hz[1];
        has_line.then(|| BandRms { hz, rms: self.power.mean_square(hz, |hz| self.integration.gain(hz)).sqrt() })
    }

    /// "2.41 mm/s RMS from 10 to 1000 Hz".
    pub fn describe_band(&self, band_hz: [f64; 2]) -> Option<String> {
        let band = self.band_rms(band_hz)?;
        let (level, [low, high]) =
            (format!("{} {}", significant(band.rms, 3), self.unit), band.hz.map(|hz| significant(hz, 5)));
        Some(format!("{} RMS from {low} to {high} Hz", level.trim_end()))
    }
}

impl Spectra {
    /// What weakens the RMS of a band.
    pub fn band_doubt(&self, band_hz: [f64; 2]) -> Option<Notice> {
        let Some(band) = self.traces[0].band_rms(band_hz) else {
            return Some(
                "the band holds no line of the spectrum; widen it, and keep it under half the sample rate".into(),
            );
        };
        if self.analyser.peak_hold {
            return Some("the lines hold their peaks, so the band's RMS reads high".into());
        }
        let cut_off_hz = self.cut_off_hz().filter(|cut_off_hz| band.hz[0] < *cut_off_hz)?;
        let cause = format!("the band reaches under {} Hz, where integration fades out", significant(cut_off_hz, 3));
        Some(Notice::doubt(cause).remedy("to count that part in full, lower {}", [Setting::LowFrequency]))
    }
}
