//! The names, colours and columns of the parts of an extraction.

use std::path::Path;

use serde_json::{Value, json};

use super::{Loaded, residual};
use crate::base::text::significant;
use crate::files::has_extension;
use crate::formats::write_signals;
use crate::machine::{Line, Machine, SLIP};
use crate::plot::Ink;
use crate::project::PartId;
use crate::solver::{Extraction, FaultRate, MOST_FAULTS, Part, Settings};
use crate::speed::SpeedProfile;
use crate::{Error, Result, Signal};

/// A part that keeps less than this share of the energy is not worth a label, and such strays are not drawn.
pub const NOTHING_KEPT: f64 = 0.002;
/// The [`Ink::Category`] of each fault and of the strays, with the word for it in a caption.
const FAULT_COLOURS: [(u8, &str); MOST_FAULTS] = [(0, "blue"), (1, "orange"), (2, "green"), (4, "yellow")];
const STRAY_COLOUR: (u8, &str) = (3, "purple");

impl PartId {
    /// "Fault 2", or "Strays".
    pub fn title(self) -> String {
        match self {
            Self::Fault(number) => format!("Fault {number}"),
            Self::Strays => "Strays".into(),
        }
    }

    /// The name of its column in a file.
    pub fn column(self) -> String {
        match self {
            Self::Fault(number) => format!("part_{number}"),
            Self::Strays => "stray".into(),
        }
    }

    pub(super) fn colour(self) -> (u8, &'static str) {
        match self {
            Self::Fault(number) => FAULT_COLOURS[number.saturating_sub(1) % MOST_FAULTS],
            Self::Strays => STRAY_COLOUR,
        }
    }

    pub fn ink(self) -> Ink {
        Ink::Category(self.colour().0.into())
    }
}

impl FaultRate {
    /// "104.24 Hz", or "order 3.585".
    pub(crate) fn words(self, digits: usize) -> String {
        match self {
            Self::Hz(hz) => format!("{} Hz", significant(hz, digits)),
            Self::Order(order) => format!("order {}", significant(order, digits)),
        }
    }
}

impl Machine {
    /// The line that impacts at `hz` belong to, if one lies within the reach of slip.
    pub(crate) fn line_near(&self, hz: f64) -> Option<Line> {
        let distance = |line: &Line| (line.hz / hz - 1.0).abs();
        self.lines().into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|line| distance(line) < SLIP)
    }
}

impl Extraction {
    /// The faults in their order, then the strays.
    pub(crate) fn all_parts(&self) -> impl Iterator<Item = (PartId, &Part)> {
        (1..).map(PartId::Fault).zip(&self.parts).chain(self.stray.iter().map(|stray| (PartId::Strays, stray)))
    }

    pub(crate) fn part(&self, wanted: PartId) -> Option<&Part> {
        self.all_parts().find(|(id, _)| *id == wanted).map(|(_, part)| part)
    }

    /// The rate of each fault, as it was given.
    pub(crate) fn rates(&self) -> Vec<FaultRate> {
        let masks = self.settings.masks().into_iter();
        masks.map(|mask| mask.fault_order.map_or(FaultRate::Hz(mask.fault_hz), FaultRate::Order)).collect()
    }

    /// "104.24 Hz and 158.3 Hz".
    pub(crate) fn rates_in_words(&self, digits: usize) -> String {
        let mut words: Vec<String> = self.rates().into_iter().map(|rate| rate.words(digits)).collect();
        let last = words.pop().unwrap_or_default();
        if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
    }

    /// The values of the keys `parts` and `stray`, for scripts.
    pub(crate) fn parts_json(&self) -> [Value; 2] {
        let resonance_hz = |part: &Part| {
            part.frequency_profile.peaks().first().filter(|_| part.kept_energy > NOTHING_KEPT).map(|peak| peak.hz)
        };
        let faults = self.parts.iter().zip(self.rates()).map(|(part, rate)| {
            json!({
                "fault_hz": part.fault_hz,
                "fault_order": rate.order(),
                "kept_energy": part.kept_energy,
                "resonance_hz": resonance_hz(part),
                "refined_share": part.refined_share,
            })
        });
        let stray = |part: &Part| json!({ "kept_energy": part.kept_energy, "resonance_hz": resonance_hz(part) });
        [faults.collect(), self.stray.as_ref().map_or(Value::Null, stray)]
    }
}

/// What a file of the extracted signal holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Columns {
    /// `extracted` and `residual`, and with several faults every part. Scripts count on two for a single fault.
    Usual,
    /// The same, with the strays of a single fault too.
    WithStrays,
    Only(PartId),
}

impl Columns {
    pub fn or_only(self, part: Option<PartId>) -> Self {
        part.map_or(self, Self::Only)
    }
}

/// Writes what was extracted from `measured`. A format that cannot name its signals gets the first column alone.
///
/// The residual holds the strays, so that it and `extracted` add up to the measured signal.
pub fn write_extraction(path: &Path, measured: &Signal, extraction: &Extraction, columns: Columns) -> Result<()> {
    if let Columns::Only(id) = columns {
        let part = extraction.part(id).ok_or_else(|| missing_part(id))?;
        return write_signals(path, &[(&id.column(), &part.signal)]);
    }
    let extracted = ("extracted", &extraction.extracted);
    if !has_extension(path, "csv") && !has_extension(path, "mat") {
        return write_signals(path, &[extracted]);
    }
    let is_wanted = |id: PartId| extraction.parts.len() > 1 || (columns == Columns::WithStrays && id == PartId::Strays);
    let parts = extraction.all_parts().filter(|(id, _)| is_wanted(*id));
    let parts: Vec<(String, &Signal)> = parts.map(|(id, part)| (id.column(), &part.signal)).collect();
    let residual = residual(measured, &extraction.extracted);
    let parts = parts.iter().map(|(name, signal)| (name.as_str(), *signal));
    write_signals(path, &[extracted, ("residual", &residual)].into_iter().chain(parts).collect::<Vec<_>>())
}

/// The refusal of a part that an extraction does not have.
pub fn missing_part(id: PartId) -> Error {
    Error::input(match id {
        PartId::Fault(number) => format!("there is no fault {number}; give more faults, or choose one that there is"),
        PartId::Strays => "strays are not set aside, so there are none; turn them on, or choose a fault".into(),
    })
}

impl Loaded {
    /// `settings` with the speed that their orders follow on this signal, if any speed is known.
    pub fn following(&self, settings: &Settings, described: &Machine) -> Settings {
        let span_s = self.signal.span_s();
        if let Some(followed) = self.speed.as_ref().filter(|followed| followed.judged_s.is_some()) {
            return settings.on_shaft_about(&followed.profile, span_s, followed.mean_rpm);
        }
        let steady = described.or_speed(self.speed_rpm).speed_rpm.map(|rpm| SpeedProfile::steady(rpm, span_s));
        steady.map_or_else(|| settings.clone(), |profile| settings.on_shaft(&profile, span_s))
    }
}
