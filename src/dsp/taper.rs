//! The windows that a frame is multiplied by, and how each shows a tone that falls between two lines.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::{Peak, Spectrum};

/// The window that each frame is multiplied by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Taper {
    /// Resolves close lines well, but draws a tone between two lines up to 15 % low.
    #[default]
    Hann,
    /// Draws every tone's height within 0.1 %, and blurs it over several lines.
    FlatTop,
    /// No window, for a transient that dies away within the frame.
    Uniform,
}

impl Taper {
    pub const ALL: [Self; 3] = [Self::Hann, Self::FlatTop, Self::Uniform];

    pub fn title(self) -> &'static str {
        match self {
            Self::Hann => "Hann",
            Self::FlatTop => "flat top",
            Self::Uniform => "uniform",
        }
    }

    /// The window is the sum of these times cos 0, cos x, cos 2x and so on.
    fn cosines(self) -> &'static [f64] {
        match self {
            Self::Hann => &[0.5, -0.5],
            Self::FlatTop => &[0.215_578_95, -0.416_631_58, 0.277_263_158, -0.083_578_947, 0.006_947_368],
            Self::Uniform => &[1.0],
        }
    }

    /// The weight at a place from 0 to 1 in the frame. Its mean is 1.
    pub fn weight(self, place: f64) -> f64 {
        let cosines = self.cosines();
        let waves = (1..cosines.len()).map(|order| cosines[order] * (TAU * order as f64 * place).cos());
        1.0 + waves.sum::<f64>() / cosines[0]
    }

    /// The equivalent noise bandwidth (ENBW), in lines. A tone's power is spread as widely.
    pub fn enbw_lines(self) -> f64 {
        let cosines = self.cosines();
        1.0 + cosines[1..].iter().map(|weight| (weight / cosines[0]).powi(2) / 2.0).sum::<f64>()
    }

    /// The window's response to a tone of amplitude 1, at an offset in lines.
    fn response(self, lines_away: f64) -> f64 {
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let cosines = self.cosines();
        let terms = cosines.iter().zip(0..).map(|(size, order)| {
            size.abs() * (sinc(lines_away - f64::from(order)) + sinc(lines_away + f64::from(order))) / 2.0
        });
        (terms.sum::<f64>() / cosines[0]).abs()
    }

    /// The frequency and height of the tone whose top is at `line`, in a spectrum taken with this window and no
    /// padding.
    ///
    /// The frequency is interpolated from the asymmetry of the lines on the peak's two flanks.
    pub fn tone(self, spectrum: &Spectrum, line: usize) -> Peak {
        // A flat top's flanks begin further out, and noise may make either of two lines its highest.
        let (flank, furthest) = if self == Self::FlatTop { (2, 1.0) } else { (1, 0.5) };
        let height = |line: Option<usize>| line.and_then(|line| spectrum.amplitudes.get(line)).map(|&it| f64::from(it));
        let top = height(Some(line)).unwrap_or(0.0);
        let (Some(before), Some(after), true) =
            (height(line.checked_sub(flank)), height(Some(line + flank)), top > 0.0)
        else {
            return Peak { hz: line as f64 * spectrum.resolution_hz, amplitude: top };
        };
        let tilt = |[before, top, after]: [f64; 3]| (after - before) / (before + 2.0 * top + after);
        let tilt_at = |shift: f64| tilt([-1.0, 0.0, 1.0].map(|side| self.response(side * flank as f64 - shift)));
        let (measured, mut low, mut high) = (tilt([before, top, after]), -furthest, furthest);
        for _ in 0..32 {
            let middle = f64::midpoint(low, high);
            if tilt_at(middle) < measured { low = middle } else { high = middle }
        }
        Peak { hz: (line as f64 + low) * spectrum.resolution_hz, amplitude: top / self.response(low) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Control;
    use crate::dsp::Frames;

    proptest! {
        #![proptest_config(crate::seeded(32))]
        #[test]
        fn a_tone_reads_its_height_and_its_power_wherever_it_falls_between_two_lines(hz in 100.0..150.0f64) {
            let samples: Vec<f32> = (0..4096).map(|n| (3.0 * (TAU * hz * f64::from(n) / 512.0).sin()) as f32).collect();
            for taper in Taper::ALL {
                let frames = Frames { taper, ..Frames::of(512) };
                let power = frames.power(&samples, 512.0, &Control::default()).unwrap();
                let tone = taper.tone(&power.amplitudes(), hz.round() as usize);
                // With no window, the tone's mirror image reaches it.
                let within = if taper == Taper::Uniform { 0.01 } else { 1e-4 };
                prop_assert!((tone.hz - hz).abs() < within && (tone.amplitude / 3.0 - 1.0).abs() < within, "{tone:?}");
                prop_assert!((power.mean_square([0.0, 256.0], |_| 1.0) / 4.5 - 1.0).abs() < 0.005, "{taper:?}");
            }
        }
    }
}
