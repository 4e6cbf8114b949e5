//! The synchronous average of one shaft of the gear train.

use super::SpeedScene;
use crate::analysis::display::{Facts, known};
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::machine::Link;
use crate::plot::{Axis, Ink, Marker, Plot, Series};
use crate::speed::{self, Average, Origin, Search, longest_run_s};
use crate::{Control, Result};

/// More samples than this add little to an average, and take long.
const MOST_SAMPLES: usize = 1 << 22;

/// An [`Average`] with the shaft that it belongs to.
#[derive(Clone, Debug, serde::Serialize)]
pub struct ShaftAverage {
    /// Counted from 1 along the gear train.
    pub shaft: usize,
    /// Of each gear on it.
    pub teeth: Vec<u32>,
    pub turns: usize,
    pub fm4: f64,
    /// From a pulse of the tachometer, if that sits on this shaft, or else from an angle that has no mark.
    pub worst_angle_deg: f64,
    #[serde(skip)]
    average: Average,
    #[serde(skip)]
    unit: String,
}

impl SpeedScene<'_> {
    /// The average of the shaft that the scene names.
    pub fn average(&self, control: &Control) -> Result<ShaftAverage> {
        let (train, shaft) = (self.machine.train(), self.shaft);
        let locked = train.joined(0, Link::is_rigid).end;
        if !(1..=locked).contains(&shaft) {
            let cause = match shaft {
                1.. if shaft <= train.shafts.len() => {
                    format!("shaft {shaft} slips against the first, so its turns cannot be counted")
                }
                _ => format!("there is no shaft {shaft}; the gears that were given make {locked}"),
            };
            return Err(Notice::unusable(cause).into());
        }
        let gears_at = |place: usize| match train.shafts.get(place)?.link {
            Link::Gears(stage) => Some(stage),
            _ => None,
        };
        let (signal, mut profile) = self.run()?;
        let mut signal = signal.part(0..signal.samples().len().min(MOST_SAMPLES));
        // Only a tachometer counts the turns exactly. Any other speed is corrected by the lines of the signal.
        if profile.origin() != Origin::Pulses {
            let tolerance = self.machine.tolerance_percent().max(1.0) / 100.0;
            let mesh_order = gears_at(train.coupled(0).end).map(|stage| f64::from(stage.driving_teeth));
            if profile.origin() != Origin::Signal {
                let [low, high] = profile.range_rpm(signal.span_s());
                let range_rpm = [low * (1.0 - tolerance).max(0.5), high * (1.0 + tolerance)];
                let track =
                    speed::track(&signal, &Search { range_rpm, strong_order: mesh_order, pins: Vec::new() }, control)?;
                let lost = "no lines show the shaft's angle, so its turns cannot be averaged; record a tachometer too";
                let run_s = longest_run_s(&track.profile, signal.span_s()).ok_or(Notice::unusable(lost))?;
                (signal, profile) = (signal.part(signal.indices(run_s)), track.profile);
            }
            /// A track is this close to the true speed. The mesh's sidebands lie further away.
            const TRACK_ERROR: f64 = 0.005;
            profile = speed::locked(&signal, &profile, mesh_order.unwrap_or(1.0), TRACK_ERROR, control)?;
        }
        let (ratio, coupled) = (train.ratios()[shaft - 1], train.coupled(shaft - 1));
        let (driven, driving) =
            (gears_at(coupled.start).map(|it| it.driven_teeth), gears_at(coupled.end).map(|it| it.driving_teeth));
        let teeth: Vec<u32> = driven.into_iter().chain(driving).collect();
        let average = speed::synchronous_average(&signal, &profile.geared(ratio), &teeth)?;
        let (turns, fm4, worst_angle_deg) = (average.turns, average.fm4, average.worst_degrees);
        Ok(ShaftAverage {
            shaft,
            teeth,
            turns,
            fm4,
            worst_angle_deg,
            average,
            unit: signal.unit().unwrap_or("").into(),
        })
    }
}

impl ShaftAverage {
    pub fn facts(&self) -> Facts {
        let tooth = |teeth: &u32| {
            format!(", tooth {} of {teeth}", (self.worst_angle_deg / 360.0 * f64::from(*teeth)) as u32 + 1)
        };
        known([
            ("Average", Some(format!("{} turns of shaft {}", self.turns, self.shaft))),
            ("FM4", Some(format!("{} (about 3 for even teeth)", significant(self.fm4, 3)))),
            (
                "Worst angle",
                Some(format!("{:.0}°{}", self.worst_angle_deg, self.teeth.iter().map(tooth).collect::<String>())),
            ),
        ])
    }

    pub fn turn_plot(&self) -> Plot {
        self.plot(format!("Synchronous average of shaft {}, {} turns", self.shaft, self.turns), &self.average.values)
    }

    pub fn residual_plot(&self) -> Plot {
        let without = if self.teeth.is_empty() { "the first two orders" } else { "the mesh" };
        let title = format!("Residual without {without}: FM4 {}", significant(self.fm4, 3));
        let worst =
            Marker { x: self.worst_angle_deg, label: format!("worst {:.0}°", self.worst_angle_deg), ink: Ink::Fault };
        Plot { markers: vec![worst], ..self.plot(title, &self.average.residual) }
    }

    fn plot(&self, title: String, values: &[f32]) -> Plot {
        let point = |(at, &value): (usize, &f32)| [360.0 * at as f64 / values.len() as f64, f64::from(value)];
        let top = 1.25 * f64::from(crate::dsp::largest_magnitude(values)).max(1e-30);
        Plot {
            title,
            x: Axis::new("Angle", "°", [0.0, 360.0]),
            y: Axis::new("Amplitude", &self.unit, [-top, top]),
            series: vec![Series::line("", Ink::Extracted, values.iter().enumerate().map(point).collect())],
            ..Plot::default()
        }
    }
}
