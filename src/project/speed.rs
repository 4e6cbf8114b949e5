//! Where the shaft's speed comes from, if it changes.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::base::notice::Setting;
use crate::speed::Pin;

/// What a user can say of a changing speed. With no source named, the speed is steady, and is the machine's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SpeedChoice {
    /// A channel of pulses, or of their times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tacho: Option<String>,
    /// How many of them come in a turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pulses: Option<u32>,
    /// A channel of speeds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
    /// A table of times and speeds. In a project's file, its path is relative to the project's folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<PathBuf>,
    /// The factor that makes the shaft's rpm of what any of those three gives.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// The speeds between which it is followed in the vibration.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range_rpm: Option<[f64; 2]>,
    /// An order known to be strong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub track_order: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Pin>,
}

/// The source that a [`SpeedChoice`] comes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpeedFrom<'a> {
    Steady,
    Tacho(&'a str),
    Channel(&'a str),
    File(&'a std::path::Path),
    Signal,
}

impl SpeedChoice {
    /// The range in which the speed is followed when only an order or a pin is given: that of nearly all motors.
    pub const USUAL_RANGE_RPM: [f64; 2] = [300.0, 4000.0];

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn from(&self) -> SpeedFrom<'_> {
        let is_tracked = self.range_rpm.is_some() || self.track_order.is_some() || !self.pins.is_empty();
        (self.tacho.as_deref().map(SpeedFrom::Tacho))
            .or(self.channel.as_deref().map(SpeedFrom::Channel))
            .or(self.file.as_deref().map(SpeedFrom::File))
            .unwrap_or(if is_tracked { SpeedFrom::Signal } else { SpeedFrom::Steady })
    }

    /// Whether the other takes its speed from the same kind of source, or has only details and no source yet.
    pub fn has_source_of(&self, other: &Self) -> bool {
        other.from() == SpeedFrom::Steady
            || std::mem::discriminant(&self.from()) == std::mem::discriminant(&other.from())
    }

    /// The choice that a remedy proposes, if it proposes a whole one.
    pub fn as_remedied(&self, setting: &Setting) -> Option<Self> {
        let steady = Self::default();
        match setting {
            Setting::Tacho(tacho @ Some(_)) => Some(Self { tacho: tacho.clone(), ..steady }),
            Setting::SpeedChannel(channel @ Some(_)) => Some(Self { channel: channel.clone(), ..steady }),
            Setting::SpeedRange(range_rpm @ Some(_)) => Some(Self { range_rpm: *range_rpm, ..steady }),
            Setting::Pulses(pulses @ Some(_)) => Some(Self { pulses: *pulses, ..self.clone() }),
            _ => None,
        }
    }

    /// Makes the track pass through a speed. It takes the place of pins within `near_s`, and widens the range to fit.
    pub fn pin(&mut self, pin: Pin, near_s: f64) {
        /// The room that is left on either side of a pin, and that a first pin gets where there is no range yet.
        const ROOM: f64 = 1.1;
        const FIRST_ROOM: f64 = 2.0;
        if self.from() != SpeedFrom::Signal {
            *self = Self { range_rpm: Some([pin.rpm / FIRST_ROOM, pin.rpm * FIRST_ROOM]), ..Self::default() };
        }
        let [low, high] = self.range_rpm.unwrap_or(Self::USUAL_RANGE_RPM);
        self.range_rpm = Some([low.min(pin.rpm / ROOM).floor(), high.max(pin.rpm * ROOM).ceil()]);
        self.pins.retain(|other| (other.time_s - pin.time_s).abs() > near_s);
        self.pins.push(pin);
    }
}
