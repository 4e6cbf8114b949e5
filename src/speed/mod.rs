//! A speed that changes: where it comes from, and signals in shaft angle. `docs/speed.md` explains the methods.

mod angle;
mod average;
mod check;
mod drift;
mod orders;
mod profile;
mod readings;
pub mod resonance;
pub mod tacho;
mod track;
pub mod vectors;

pub use angle::{FOLLOWED, State, at_even_angles, at_even_times, longest_run_s, stretches};
pub use average::{Average, locked, synchronous_average};
pub use check::{Disagreement, disagreement};
pub use drift::drift;
pub use orders::{highest_order, order_map, order_spectrum};
pub use profile::{Origin, SpeedProfile};
pub use readings::from_readings;
pub use track::{Pin, Search, Track, movement, track};
