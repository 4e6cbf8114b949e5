//! Common machines to start a description from. Their bearings are left open, since a wrong one would mislead.

use super::Train;
use crate::machine::{Catalogue, Machine};

pub struct Template {
    pub title: &'static str,
    /// The drive and the first shaft, then the rest, as in a machine file.
    parts: [&'static str; 2],
}

const MOTOR: &str = r#"
[drive]
kind = "induction"
poles = 4
[[shaft]]
name = "motor"
bearings = { NDE = "", DE = "" }
"#;

const ENGINE: &str = r#"
[drive]
kind = "engine"
cylinders = 6
strokes = 4
[[shaft]]
name = "crank"
"#;

pub const TEMPLATES: [Template; 5] = [
    Template {
        title: "Motor and pump",
        parts: [MOTOR, "[[shaft]]\nname = 'pump'\nvanes = 5\nbearings = { inboard = '', outboard = '' }"],
    },
    Template {
        title: "Belt fan",
        parts: [
            MOTOR,
            "[[shaft]]\nname = 'fan'\nbelt = { driver_mm = 150, driven_mm = 300 }\nblades = 8\n\
             bearings = { inboard = '', outboard = '' }",
        ],
    },
    Template {
        title: "Gearbox",
        parts: [
            MOTOR,
            "[[shaft]]\nname = 'input'\nbearings = { DE = '' }\n\
             [[shaft]]\nname = 'output'\ngears = [21, 67]\nbearings = { NDE = '', DE = '' }",
        ],
    },
    Template {
        title: "Screw compressor",
        parts: [
            MOTOR,
            "[[shaft]]\nname = 'male'\ngears = [47, 29]\nlobes = 4\nbearings = { suction = '', discharge = '' }\n\
             [[shaft]]\nname = 'female'\ngears = [4, 6]\nbearings = { suction = '', discharge = '' }",
        ],
    },
    Template { title: "Engine", parts: [ENGINE, "[[shaft]]\nname = 'generator'\nbearings = { DE = '', NDE = '' }"] },
];

impl Template {
    pub fn train(&self) -> Train {
        let machine = Machine::from_toml(&self.parts.concat(), &Catalogue::default());
        Train { name: self.title.into(), ..machine.ok().and_then(|it| it.train).expect("the templates are tested") }
    }
}
