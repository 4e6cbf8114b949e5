//! A machine or a point while the user adds or edits it.

use super::{Place, PointView};
use crate::Result;
use crate::plant::{Description, Plant, split_area};

/// What a form is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// With its first point.
    NewMachine,
    NewPoint,
    /// That of this point.
    Machine(Place),
    Point(Place),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    pub subject: Subject,
    /// Only a machine's form has one. In a point's, `machine` is the whole name.
    pub area: Option<String>,
    pub machine: Option<String>,
    pub point: Option<String>,
    pub description: Description,
    /// The bearings of the train that the point's latest recording was judged with.
    pub bearings: Vec<String>,
    /// As it is stored.
    before: Description,
}

fn filled(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.into())
}

impl Form {
    /// A point on `machine`, or on a new one.
    pub fn new(machine: Option<&str>) -> Self {
        Self {
            subject: if machine.is_some() { Subject::NewPoint } else { Subject::NewMachine },
            area: None,
            machine: machine.map(Into::into),
            point: machine.is_none().then(|| "DE".into()),
            description: Description::default(),
            bearings: Vec::new(),
            before: Description::default(),
        }
    }

    pub fn of_machine(place: &Place, view: &PointView) -> Self {
        let (area, name) = split_area(&place.0);
        let form = Self::editing(Subject::Machine(place.clone()), &view.of_machine, place);
        Self { area: filled(area), machine: filled(name), ..form }
    }

    pub fn of_point(place: &Place, view: &PointView) -> Self {
        let trains = view.history.entries.last().and_then(|latest| latest.measurement.machine().train.as_ref());
        let bearings =
            trains.iter().flat_map(|train| train.mounts().filter_map(|place| train.component(place))).collect();
        Self { bearings, ..Self::editing(Subject::Point(place.clone()), &view.of_point, place) }
    }

    fn editing(subject: Subject, description: &Description, (machine, point): &Place) -> Self {
        let (description, before) = (description.clone(), description.clone());
        Self { subject, point: filled(point), description, before, ..Self::new(Some(machine)) }
    }

    pub fn is_of_machine(&self) -> bool {
        matches!(self.subject, Subject::NewMachine | Subject::Machine(_))
    }

    /// The names as they are typed, once both are there.
    pub fn place(&self) -> Option<Place> {
        let area = self.area.as_ref().map(|area| format!("{area}/")).unwrap_or_default();
        Some((area + self.machine.as_ref()?, self.point.clone()?))
    }

    /// Whether recordings may have to be analysed again once it is saved.
    pub fn changes_settings(&self) -> bool {
        let is_moved = matches!(&self.subject, Subject::Point(was) if Some(was) != self.place().as_ref());
        is_moved || Description { note: self.before.note.clone(), ..self.description.clone() } != self.before
    }

    /// Stores all of it, or nothing.
    pub fn save(&self, plant: &Plant, (machine, point): &Place) -> Result<()> {
        plant.transaction(|| {
            match &self.subject {
                Subject::NewMachine | Subject::NewPoint => plant.add_point(machine, point)?,
                Subject::Machine((was, _)) => plant.rename_machine(was, machine)?,
                Subject::Point((owner, was)) => plant.move_point(owner, was, machine, point)?,
            }
            // "Add a machine" may be given the name of one that exists, whose description must stay.
            if self.description == self.before {
                return Ok(());
            }
            plant.describe(machine, (!self.is_of_machine()).then_some(point), &self.description)
        })
    }
}
