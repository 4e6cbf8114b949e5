//! A speed that changes: where it comes from, and signals in shaft angle. `docs/speed.md` explains the methods.

// The front ends do not reach all of this yet.
#![allow(dead_code, unused_imports)]

mod profile;

pub use profile::{Origin, SpeedProfile};
