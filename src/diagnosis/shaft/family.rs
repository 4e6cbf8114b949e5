//! A turning shaft puts tones at its harmonics, in the signal and in its envelope. This finds such families.

use super::tones::{Tone, Tones};
use crate::diagnosis::bands::{Carrier, Envelope};

/// The harmonics that are weighed in the signal, and in an envelope, where a fault's sidebands crowd the higher ones.
const SIGNAL_HARMONICS: u32 = 12;
const ENVELOPE_HARMONICS: u32 = 6;
/// For the same reason, an envelope's tone counts for this share of one in the signal.
const ENVELOPE_SHARE: f64 = 0.7;
/// Harmonic k counts for k to the power of minus this, since a high one meets an unrelated tone by chance more often.
const FALL_WITH_ORDER: f64 = 0.7;
/// Every n-th harmonic alone is a family of its own, such as a bearing's or the supply's. It counts for this share.
const FOREIGN_SHARE: f64 = 0.15;
const FOREIGN_STEPS: [u32; 5] = [2, 3, 5, 7, 11];
/// Speeds closer than this share are the same.
const SAME_SPEED: f64 = 0.006;
/// Only this many of each spectrum's tallest tones start a family.
const MOST_STARTING_TONES: usize = 200;

/// The harmonics of one rate.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub hz: f64,
    /// The standard error of `hz`.
    pub error_hz: f64,
    /// The weighted sum of its tones. A first harmonic alone gives 3 if it has 80 times the power of the floor.
    pub score: f64,
}

impl Family {
    pub fn scaled(self, factor: f64) -> Self {
        Self { hz: factor * self.hz, error_hz: factor * self.error_hz, ..self }
    }
}

/// Joins the families of several shafts that point to one speed, the best first.
///
/// Those that are `supporting` add to a speed that is in the pool, and propose none.
pub fn pooled(families: impl Iterator<Item = Family>, supporting: impl Iterator<Item = Family>) -> Vec<Family> {
    let mut pool: Vec<Family> = Vec::new();
    for (family, proposes) in families.map(|it| (it, true)).chain(supporting.map(|it| (it, false))) {
        let Some(same) = pool.iter_mut().find(|it| (family.hz / it.hz - 1.0).abs() <= SAME_SPEED / 2.0) else {
            pool.extend(proposes.then_some(family));
            continue;
        };
        let [own, other] = [same.error_hz, family.error_hz].map(|error_hz| error_hz.powi(-2).max(f64::MIN_POSITIVE));
        let hz = same.hz + (family.hz - same.hz) * other / (own + other);
        *same = Family { hz, error_hz: (own + other).sqrt().recip(), score: same.score + family.score };
    }
    pool.sort_by(|a, b| b.score.total_cmp(&a.score));
    pool
}

/// The tones in which families are sought.
pub struct Spectra {
    signal: Tones,
    envelopes: Vec<Tones>,
    range_hz: [f64; 2],
}

impl Spectra {
    pub fn new(carrier: &Carrier, envelopes: &[Envelope], range_hz: [f64; 2]) -> Self {
        let top_hz = |harmonics: u32| f64::from(harmonics + 1) * range_hz[1];
        let of_envelope = |envelope| Tones::of_envelope(envelope, top_hz(ENVELOPE_HARMONICS), carrier.duration_s);
        let middle_hz = (range_hz[0] * range_hz[1]).sqrt();
        Self {
            signal: Tones::of_signal(carrier, top_hz(SIGNAL_HARMONICS), middle_hz),
            envelopes: envelopes.iter().map(of_envelope).collect(),
            range_hz,
        }
    }

    /// The families within the range, the best first. That of a rate which `is_hum` counts as unrelated to the shaft.
    pub fn families(&self, is_hum: impl Fn(f64) -> bool) -> Vec<Family> {
        let is_within = |hz: &f64| (self.range_hz[0]..=self.range_hz[1]).contains(hz);
        // 1. Each tone may be any of the first harmonics, which gives the rates to try.
        let rates_hz = self.envelopes.iter().chain([&self.signal]).flat_map(|tones| {
            let mut tallest = tones.0.clone();
            tallest.sort_by(|a, b| b.weight.total_cmp(&a.weight));
            let fractions = |tone: Tone| (1..=SIGNAL_HARMONICS).map(move |harmonic| tone.hz / f64::from(harmonic));
            tallest.into_iter().take(MOST_STARTING_TONES).flat_map(fractions)
        });
        // 2. Each rate is fitted to the tones that it meets, and weighed again there.
        let mut all: Vec<Family> = rates_hz.filter(is_within).map(|hz| self.weigh(self.weigh(hz).hz)).collect();
        all.iter_mut().filter(|family| is_hum(family.hz)).for_each(|family| family.score *= FOREIGN_SHARE);
        // 3. Of those that came to the same speed, the best is kept.
        all.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut distinct: Vec<Family> = Vec::new();
        for family in all.into_iter().filter(|family| is_within(&family.hz)) {
            if distinct.iter().all(|better| (family.hz / better.hz - 1.0).abs() > SAME_SPEED) {
                distinct.push(family);
            }
        }
        distinct
    }

    /// The score at `hz`, and the rate that fits its tones best by weighted least squares.
    fn weigh(&self, hz: f64) -> Family {
        let (mut score, mut foreign) = (0.0, [0.0; FOREIGN_STEPS.len()]);
        let (mut moment, mut precision) = (0.0, 0.0);
        for harmonic in 1..=SIGNAL_HARMONICS {
            let order = f64::from(harmonic);
            let envelopes = self.envelopes.iter().filter(|_| harmonic <= ENVELOPE_HARMONICS);
            let in_envelope = envelopes.filter_map(|it| it.at(order * hz)).max_by(|a, b| a.weight.total_cmp(&b.weight));
            let in_envelope = in_envelope.map(|tone| Tone { weight: ENVELOPE_SHARE * tone.weight, ..tone });
            for tone in [self.signal.at(order * hz), in_envelope].into_iter().flatten() {
                let part = tone.weight * order.powf(-FALL_WITH_ORDER);
                score += part;
                for (sum, step) in foreign.iter_mut().zip(FOREIGN_STEPS) {
                    *sum += if harmonic % step == 0 { part } else { 0.0 };
                }
                let own_precision = tone.weight.min(1.0) * (order / tone.error_hz).powi(2);
                moment += own_precision * (tone.hz / order - hz);
                precision += own_precision;
            }
        }
        let precision = precision.max(f64::MIN_POSITIVE);
        let score = score - (1.0 - FOREIGN_SHARE) * foreign.into_iter().fold(0.0, f64::max);
        Family { hz: hz + moment / precision, error_hz: precision.sqrt().recip(), score }
    }
}
