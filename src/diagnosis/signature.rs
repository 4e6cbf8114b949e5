//! What is kept of a record's spectra, so that it can be compared with another and drawn in a history.

use serde::{Deserialize, Serialize};

use super::Followed;
use super::coarse::{Coarse, Packed};
use crate::dsp::{Frames, Spectrum, Taper, envelope_spectrum};
use crate::machine::Machine;
use crate::{Control, Result, Signal};

/// The spectrum of the high frequencies is so coarse that each line is an average of many frames.
const COARSE_FRAME: usize = 1024;
/// The lines of the two spectra for a waterfall.
const LINES: usize = 400;
/// The plain one ends where the band of the velocity does, or beyond this many orders.
const USUAL_TOP_HZ: f64 = 1000.0;
const ORDERS_KEPT: f64 = 20.0;
/// The bands are summed from frames of about this length, which resolve the lowest band.
const FINE_FRAME_S: f64 = 1.0;
const LONGEST_FRAME: usize = 1 << 17;
const ENVELOPE_SAMPLES: usize = 1 << 18;
/// Band number n has its centre at 10^(n/10) Hz, as in IEC 61260. The lowest that is kept is that of 10 Hz.
const LOWEST_BAND: i32 = 10;
/// A band is kept only if it is this many lines wide.
const FEWEST_BAND_LINES: f64 = 2.0;

/// About four kilobytes, however long the record is. All is in the signal's unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Signature {
    /// The RMS in each band of 1 Hz, up to half the sample rate.
    pub density: Coarse,
    /// Peak amplitudes of the low frequencies.
    pub spectrum: Coarse,
    /// Of the whole band's envelope, up to the third harmonic of the fastest fault.
    pub envelope: Coarse,
    /// The number of the first third-octave band, and the RMS of each from there up.
    first_band: i32,
    bands: Packed,
}

/// The vibration in one third-octave band.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BandLevel {
    /// The band's number in IEC 61260, which is the same in every recording: 30 is the band of 1000 Hz.
    pub number: i32,
    /// Its centre.
    pub centre_hz: f64,
    /// In the signal's unit.
    pub rms: f64,
}

impl Signature {
    pub fn measure(
        stretch: &Signal,
        machine: &Machine,
        followed: Option<&Followed>,
        control: &Control,
    ) -> Result<Self> {
        let (samples, rate_hz) = (stretch.samples(), stretch.rate_hz());
        let fine_frame = ((FINE_FRAME_S * rate_hz) as usize).min(LONGEST_FRAME).next_power_of_two().max(2);
        let fine = Frames::of(fine_frame).spectrum(samples, rate_hz, control)?;
        let top_hz = USUAL_TOP_HZ.max(ORDERS_KEPT * machine.speed_hz().unwrap_or(0.0)).min(rate_hz / 2.0);
        let (first_band, bands) = third_octaves(&as_density(fine.clone()));
        Ok(Self {
            density: Coarse::of(&as_density(Frames::of(COARSE_FRAME).spectrum(samples, rate_hz, control)?)),
            spectrum: Coarse::up_to(&fine, top_hz, LINES),
            envelope: coarse_envelope(stretch, machine, followed, control)?,
            first_band,
            bands,
        })
    }

    pub fn bands(&self) -> Vec<BandLevel> {
        let level =
            |(rms, number): (f32, i32)| BandLevel { number, centre_hz: band_hz(number.into()), rms: rms.into() };
        self.bands.values().zip(self.first_band..i32::MAX).map(level).collect()
    }

    /// The same in a unit that is `factor` times smaller.
    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            density: self.density.scaled(factor),
            spectrum: self.spectrum.scaled(factor),
            envelope: self.envelope.scaled(factor),
            first_band: self.first_band,
            bands: self.bands.scaled(factor),
        }
    }
}

/// From the peak amplitudes of Hann frames to the RMS in each band of 1 Hz.
fn as_density(mut spectrum: Spectrum) -> Spectrum {
    let scale = (2.0 * Taper::Hann.enbw_lines() * spectrum.resolution_hz).sqrt().recip() as f32;
    spectrum.amplitudes.iter_mut().for_each(|line| *line *= scale);
    spectrum
}

fn band_hz(number: f64) -> f64 {
    10_f64.powf(number / 10.0)
}

fn third_octaves(density: &Spectrum) -> (i32, Packed) {
    /// The band of the highest sample rate that a signal may have.
    const HIGHEST_BAND: i32 = 150;
    let step_hz = density.resolution_hz;
    let edges_hz = |number: i32| [-0.5, 0.5].map(|side| band_hz(f64::from(number) + side));
    let is_resolved = |number: &i32| {
        let [low_hz, high_hz] = edges_hz(*number);
        high_hz - low_hz >= FEWEST_BAND_LINES * step_hz && high_hz <= density.highest_hz()
    };
    let rms = |number: i32| {
        let [low_hz, high_hz] = edges_hz(number);
        // A line on an edge is shared, so the bands do not depend on where the lines fall.
        let within_hz = |hz: f64| (high_hz.min(hz + step_hz / 2.0) - low_hz.max(hz - step_hz / 2.0)).max(0.0);
        let lines = density.lines_within([low_hz - step_hz, high_hz + step_hz]);
        let power = |line: usize| f64::from(density.amplitudes[line]).powi(2) * within_hz(line as f64 * step_hz);
        lines.map(power).sum::<f64>().sqrt() as f32
    };
    let numbers = || (LOWEST_BAND..HIGHEST_BAND).filter(is_resolved);
    (numbers().next().unwrap_or(LOWEST_BAND), Packed::of(numbers().map(rms)))
}

fn coarse_envelope(
    stretch: &Signal,
    machine: &Machine,
    followed: Option<&Followed>,
    control: &Control,
) -> Result<Coarse> {
    let start = stretch.part(0..stretch.samples().len().min(ENVELOPE_SAMPLES));
    let in_angle = followed.filter(|it| it.judged_s.is_some()).and_then(|it| it.resampled_in_angle(&start).ok());
    let signal = in_angle.unwrap_or(start);
    let top_hz = match machine.sensor_lines().iter().map(|line| line.hz).reduce(f64::max) {
        Some(hz) => 3.3 * hz,
        None => machine.speed_hz().map_or(USUAL_TOP_HZ / 2.0, |hz| ORDERS_KEPT * hz),
    };
    let fine = envelope_spectrum(signal.samples(), signal.rate_hz(), control)?;
    Ok(Coarse::up_to(&fine, top_hz.min(signal.rate_hz() / 4.0), LINES))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use rand::SeedableRng;

    use super::*;
    use crate::simulate::ingredients::{Random, Track};

    #[test]
    fn a_band_holds_its_tone_and_its_share_of_white_noise_at_any_rate() {
        for rate_hz in [12_000.0, 25_600.0] {
            let (mut track, mut random) = (Track::silent(8 * rate_hz as usize, rate_hz), Random::seed_from_u64(1));
            track.add_white_noise(1.0, &mut random);
            track.add_tone(100.3, 5.0 * SQRT_2, &mut random);
            let signal = Signal::new(track.samples, rate_hz).unwrap();
            let bands = Signature::measure(&signal, &Machine::default(), None, &Control::default()).unwrap().bands();
            let rms = |number| bands.iter().find(|band| band.number == number).unwrap().rms;
            assert!((rms(20) / 5.0 - 1.0).abs() < 0.01, "{bands:?}");
            assert!((rms(30) / (230.77 / (rate_hz / 2.0)).sqrt() - 1.0).abs() < 0.04, "{bands:?}");
        }
    }
}
