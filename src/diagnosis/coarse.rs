//! Spectra that are small enough to keep for every recording of a plant.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::dsp::Spectrum;

/// Values rounded to the upper 16 bits of a float, which moves them by at most 0.4 %. In JSON they are Base64.
///
/// They are rounded when they are made, so a stored copy equals the original.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Packed(Vec<u16>);

/// A spectrum of such values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Coarse {
    resolution_hz: f64,
    amplitudes: Packed,
}

impl Packed {
    pub fn of(values: impl IntoIterator<Item = f32>) -> Self {
        const HALF_A_STEP: u32 = 1 << 15;
        // The limit keeps the largest floats from being rounded up to infinity.
        let pack = |value: f32| (value.clamp(0.0, 1e38).to_bits().saturating_add(HALF_A_STEP) >> 16) as u16;
        Self(values.into_iter().map(pack).collect())
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.0.iter().map(|&bits| f32::from_bits(u32::from(bits) << 16))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self::of(self.values().map(|value| (f64::from(value) * factor) as f32))
    }
}

impl Serialize for Packed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: Vec<u8> = self.0.iter().flat_map(|bits| bits.to_le_bytes()).collect();
        serializer.serialize_str(&STANDARD.encode(bytes))
    }
}

impl<'de> Deserialize<'de> for Packed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = STANDARD.decode(String::deserialize(deserializer)?).map_err(de::Error::custom)?;
        Ok(Self(bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()))
    }
}

impl Coarse {
    pub fn of(spectrum: &Spectrum) -> Self {
        Self { resolution_hz: spectrum.resolution_hz, amplitudes: Packed::of(spectrum.amplitudes.iter().copied()) }
    }

    /// This many lines up to `top_hz`, each the highest of those that it covers, so that no tone is lost.
    pub fn up_to(fine: &Spectrum, top_hz: f64, lines: usize) -> Self {
        let resolution_hz = top_hz / lines as f64;
        Self { resolution_hz, amplitudes: Packed::of((0..lines).map(|line| highest_near(fine, line, resolution_hz))) }
    }

    pub fn spectrum(&self) -> Spectrum {
        Spectrum { resolution_hz: self.resolution_hz, amplitudes: self.amplitudes.values().collect() }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { amplitudes: self.amplitudes.scaled(factor), ..*self }
    }
}

/// What line number `line` of a spectrum with another resolution would hold. NaN beyond the spectrum's end.
pub fn highest_near(spectrum: &Spectrum, line: usize, resolution_hz: f64) -> f32 {
    let (centre_hz, half_hz) = (line as f64 * resolution_hz, 0.5 * resolution_hz.max(spectrum.resolution_hz));
    let lines = spectrum.lines_within([centre_hz - half_hz, centre_hz + half_hz]);
    spectrum.amplitudes[lines].iter().copied().fold(f32::NAN, f32::max)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn values_move_little_and_come_back_from_json_unchanged(exponent in -30.0..37.0_f32) {
            let value = 10_f32.powf(exponent);
            let packed = Packed::of([value, 0.0, f32::NAN, f32::INFINITY]);
            let values: Vec<f32> = packed.values().collect();
            prop_assert!((values[0] / value - 1.0).abs() <= 0.004 && values[1] == 0.0);
            prop_assert!(values[2].is_nan() && values[3].is_finite());
            prop_assert_eq!(serde_json::from_str::<Packed>(&serde_json::to_string(&packed).unwrap()).unwrap(), packed);
        }
    }
}
