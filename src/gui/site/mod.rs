//! A plant that is open. Each look at it and each change is a job with a connection of its own.

mod changes;
mod form;

use std::path::PathBuf;

pub use self::changes::{ANALYSING, Changed, Request};
pub use self::form::{Form, Subject};
use super::jobs::{Progress, Slot, Worker};
use crate::Result;
use crate::analysis::display::Banner;
use crate::batch::natural_order;
use crate::plant::{Added, Description, History, MachineStatus, Plant, PointStatus, Ranking, split_area};
use crate::plot::Plot;

/// The names of a machine and one of its points.
pub type Place = (String, String);

/// What the user has chosen and typed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Browsing {
    /// With none, the ranked list is shown.
    pub chosen: Option<Place>,
    pub search: Option<String>,
    pub only_alarms: bool,
    /// Of the next event. With no date, it is now.
    pub text: Option<String>,
    pub date: Option<String>,
    /// Of the recordings in a folder that is added.
    pub unit: Option<String>,
}

/// The ranked list, with all that would take too long to work out in each frame.
pub struct Overview {
    pub ranking: Ranking,
    pub banner: Banner,
    pub overdue: Vec<String>,
    /// The machines' places in the ranking, by area and name.
    pub by_name: Vec<usize>,
    /// What a search looks through for each machine, in lower case.
    searched: Vec<String>,
}

/// One point, ready to draw.
pub struct PointView {
    pub history: History,
    pub plots: Vec<Plot>,
    pub of_machine: Description,
    pub of_point: Description,
}

#[derive(Default)]
pub struct Site {
    pub path: Option<PathBuf>,
    pub browsing: Browsing,
    /// It counts the changes, after each of which the file is read again.
    pub revision: u64,
    pub overview: Slot<(PathBuf, u64), Overview>,
    pub point: Slot<(PathBuf, u64, Place), PointView>,
    /// What the latest addition or update understood, and what it could not use.
    pub added: Option<Added>,
    /// The recording that was opened from here.
    pub visited: Option<PathBuf>,
}

impl Overview {
    fn of(ranking: Ranking) -> Self {
        let mut by_name: Vec<usize> = (0..ranking.machines.len()).collect();
        by_name.sort_by(|a, b| {
            let [a, b] = [a, b].map(|place| split_area(&ranking.machines[*place].name));
            natural_order(a.0.as_ref(), b.0.as_ref()).then_with(|| natural_order(a.1.as_ref(), b.1.as_ref()))
        });
        let words = |machine: &MachineStatus| {
            let of_points = machine.points.iter().map(|it| format!("\n{}\n{}", it.name, it.judgement.finding));
            (machine.name.clone() + &of_points.collect::<String>()).to_lowercase()
        };
        let searched = ranking.machines.iter().map(words).collect();
        Self { banner: ranking.banner(), overdue: ranking.overdue(), by_name, searched, ranking }
    }

    /// For each machine of the ranking, whether the search and the filter let it through.
    pub fn listed(&self, browsing: &Browsing) -> Vec<bool> {
        let search = browsing.search.as_deref().unwrap_or_default().to_lowercase();
        let is_listed = |(machine, words): (&MachineStatus, &String)| {
            (!browsing.only_alarms || machine.judgement.is_alarm()) && words.contains(&search)
        };
        self.ranking.machines.iter().zip(&self.searched).map(is_listed).collect()
    }

    pub fn point(&self, (machine, point): &Place) -> Option<&PointStatus> {
        self.ranking.machines.iter().find(|it| it.name == *machine)?.points.iter().find(|it| it.name == *point)
    }
}

impl PointView {
    fn read(plant: &Plant, (machine, point): &Place) -> Result<Self> {
        let history = plant.history(machine, point)?;
        let (of_machine, of_point) = (plant.description(machine, None)?, plant.description(machine, Some(point))?);
        Ok(Self { plots: history.plots(), history, of_machine, of_point })
    }
}

impl Site {
    pub fn advance(&mut self, worker: &Worker) {
        self.overview.poll();
        self.point.poll();
        let Some(path) = &self.path else { return };
        let read = |(path, _): (PathBuf, u64), _: &_| Plant::open(&path)?.ranking().map(Overview::of);
        self.overview.want(worker, (path.clone(), self.revision), read);
        if let Some(chosen) = self.browsing.chosen.clone() {
            let read = |(path, _, place): (PathBuf, u64, Place), _: &_| PointView::read(&Plant::open(&path)?, &place);
            self.point.want(worker, (path.clone(), self.revision, chosen), read);
        }
    }

    pub fn progress(&self) -> Option<Progress> {
        self.overview.progress().or(self.point.progress())
    }
}
