//! The system of units that dataset 164 sets for the records after it.

use super::{read_numbers, take_line};
use crate::units::{Motion, Unit};

/// What the values of a record are, by the codes of dataset 58.
pub const DISPLACEMENT: u32 = 8;
pub const VELOCITY: u32 = 11;
pub const ACCELERATION: u32 = 12;
const FORCES: [u32; 2] = [9, 13];
const LENGTHS: [&str; 6] = ["m", "cm", "mm", "µm", "in", "ft"];

#[derive(Clone, Copy)]
pub struct System {
    /// How many of its lengths make a metre, and of its forces a newton.
    in_metre: f64,
    in_newton: f64,
}

impl System {
    /// Reads the text after the dataset's number. Its second line has the factors.
    pub fn read(mut rest: &[u8]) -> Option<Self> {
        take_line(&mut rest)?;
        let mut factors = Vec::new();
        read_numbers(take_line(&mut rest)?, &[25], &mut factors);
        let &[in_metre, in_newton, ..] = &factors[..] else { return None };
        (in_metre.is_normal() && in_metre > 0.0 && in_newton.is_normal() && in_newton > 0.0)
            .then_some(Self { in_metre, in_newton })
    }

    /// The unit of values of this `kind`, and the factor that brings them to it.
    pub fn unit_of(self, kind: u32) -> Option<(String, f64)> {
        let is_it =
            |length: &&str| Unit::of(length).is_some_and(|it| (it.size * self.in_metre / 1000.0 - 1.0).abs() < 1e-4);
        let (length, factor) =
            LENGTHS.into_iter().find(is_it).map_or(("m", 1.0 / self.in_metre), |length| (length, 1.0));
        match kind {
            DISPLACEMENT => Some((length.into(), factor)),
            VELOCITY => Some((format!("{length}/s"), factor)),
            ACCELERATION => Some((format!("{length}/s²"), factor)),
            _ if FORCES.contains(&kind) => Some(("N".into(), 1.0 / self.in_newton)),
            _ => None,
        }
    }

    /// The system's own unit, where a record's `label` names a length of another size.
    pub fn contradicts(self, kind: u32, label: &str) -> Option<String> {
        let (own, factor) = self.unit_of(kind)?;
        let (labelled, due) = (Motion::of(label)?, Motion::of(&own)?);
        // Analysers label accelerations in g whatever the system, and mean it.
        let is_length = label.contains('/') || kind == DISPLACEMENT;
        (is_length && (labelled.millimetres / (due.millimetres * factor) - 1.0).abs() > 1e-3).then_some(own)
    }
}
