//! A small simulated site with a year of monthly routes, in g.

use std::path::Path;

use jiff::ToSpan;
use jiff::civil::Date;

use crate::files::atomic;
use crate::formats::write_signals;
use crate::simulate::{Kind, Recipe, Spoiling};
use crate::{Control, Error, Result};

const ROUTES: usize = 12;
const FAN: &str = include_str!("../../sample_data/belt-fan.toml");
const MOTOR: &str = "# Simulated.\nrpm = 1750\n\n[[shaft]]\nname = \"motor\"\nbearings = { DE = \"6205\" }\n";

/// Each point's machine, name and kind, the route from which its fault grows, and how many routes have measured it.
const POINTS: [(&str, &str, Kind, usize, usize); 5] = [
    ("Fan 12", "fan.inboard", Kind::BeltFan, 7, ROUTES),
    ("Pump 3", "DE", Kind::Outer, ROUTES, ROUTES),
    ("Pump 4", "DE", Kind::Inner, 10, ROUTES),
    ("Conveyor 1", "DE", Kind::Outer, ROUTES, ROUTES - 3),
    ("Blower 2", "DE", Kind::Outer, ROUTES, ROUTES),
];
/// Its last measurement has a ski slope.
const BADLY_MEASURED: &str = "Blower 2";

/// Writes it as machine/point/recordings. The last route is on `last_day`.
pub fn write_site(folder: &Path, seed: u64, last_day: Date, control: &Control) -> Result<()> {
    for (place, (machine, point, kind, onset, routes)) in POINTS.into_iter().enumerate() {
        let own = folder.join(machine).join(point);
        std::fs::create_dir_all(&own).map_err(|source| Error::writing(&own, source))?;
        atomic::write(
            &folder.join(machine).join("machine.toml"),
            if kind == Kind::BeltFan { FAN } else { MOTOR }.as_bytes(),
        )?;
        for route in 0..routes {
            control.check()?;
            control.report((place * ROUTES + route) as f32 / (POINTS.len() * ROUTES) as f32);
            let severity = route.checked_sub(onset).map_or(0.0, |age| 0.3 * 1.9_f64.powi(age as i32));
            let seed = seed.wrapping_mul(1_000_003).wrapping_add((place * ROUTES + route) as u64);
            let mut signal = Recipe { severity, ..Recipe::new(kind, seed) }.run()?.measured;
            if machine == BADLY_MEASURED && route + 1 == ROUTES {
                signal = Spoiling::SkiSlope.apply(&signal, seed);
            }
            let day = last_day.saturating_sub(((ROUTES - 1 - route) as i32).months());
            write_signals(&own.join(format!("simulated_{day}.wav")), &[("noisy", &signal)])?;
        }
    }
    Ok(())
}
