//! A belt fan with several healthy periodic sources, and a defect in the outer race of the fan's inboard bearing.

use std::f64::consts::{PI, SQRT_2, TAU};

use rand::Rng;

use super::Recipe;
use super::ingredients::{Random, Resonance, Track, gaussian, impact_times_s};

/// The machine is that of `sample_data/belt-fan.toml`.
pub const MOTOR_RPM: f64 = 1478.0;
const MOTOR_HZ: f64 = MOTOR_RPM / 60.0;
const FAN_HZ: f64 = MOTOR_HZ * 160.0 / 250.0 * 0.987;
const BELT_HZ: f64 = MOTOR_HZ * PI * 160.0 / 1800.0 * 0.993;
const BLADES: f64 = 9.0;
/// Of a 6210, with a little slip.
const FAULT_HZ: f64 = 4.085 * FAN_HZ;
const PEDESTAL: [Resonance; 2] = [Resonance { hz: 3100.0, decay_s: 0.8e-3 }, Resonance { hz: 4300.0, decay_s: 0.5e-3 }];
const GUARD: Resonance = Resonance { hz: 950.0, decay_s: 2e-3 };

/// Fills the tracks, in g, and returns the rate of the defect's impacts.
pub(super) fn make(recipe: &Recipe, clean: &mut Track, background: &mut Track, random: &mut Random) -> f64 {
    let tones_mm_s = [
        (MOTOR_HZ, 0.7),
        (2.0 * MOTOR_HZ, 0.25),
        (3.0 * MOTOR_HZ, 0.1),
        (FAN_HZ, 1.1),
        (2.0 * FAN_HZ, 0.35),
        (3.0 * FAN_HZ, 0.12),
        (BLADES * FAN_HZ, 0.6),
        (2.0 * BLADES * FAN_HZ, 0.15),
        (2.0 * BELT_HZ, 0.4),
        (100.0, 0.15),
    ];
    for (hz, mm_s) in tones_mm_s {
        background.add_tone(hz, mm_s * SQRT_2 * TAU * hz / 9806.65, random);
    }
    background.add_rumble(900.0, 0.03 * recipe.noise, random);
    // The flow noise rises as each blade passes the casing's tongue.
    let swell = |time_s: f64| 0.6 + (3.0 * ((TAU * BLADES * FAN_HZ * time_s).cos() - 1.0)).exp();
    background.add_throughout(|time_s| 0.07 * recipe.noise * swell(time_s) * gaussian(random));
    for at_s in impact_times_s(BELT_HZ, 0.001, background.duration_s(), random) {
        background.add_ring(at_s, GUARD, 0.1 * random.random_range(0.8..1.2));
    }
    for at_s in impact_times_s(FAULT_HZ, 0.003, clean.duration_s(), random) {
        let size = 0.45 * recipe.severity * (1.0 + 0.1 * gaussian(random));
        PEDESTAL.into_iter().zip([1.0, 0.5]).for_each(|(mode, share)| clean.add_ring(at_s, mode, share * size));
    }
    FAULT_HZ
}
