//! What the user asks for. Drawing only reads the state and sends these.

use std::path::PathBuf;

use super::commands::Command;
use super::dialogs::Dialog;
use super::export::Export;
use super::memory::Preferences;
use super::session::SpeedOptions;
use super::tabs::Zoom;
use crate::machine::Machine;
use crate::project::CrossCheckChoice;
use crate::project::{Pane, Source, View};
use crate::solver::Settings;

pub enum Message {
    Command(Command),
    /// A recording, a project or a folder.
    Open(PathBuf),
    OpenSample(usize),
    OpenRecent(usize),
    /// The import dialog's choices.
    Import(Source),
    AcceptOpening,
    CancelOpening,
    /// Asks for a file or folder.
    Pick(Purpose),
    Picked(Purpose, PathBuf),
    /// The dialog as it now stands; `None` closes it.
    Dialog(Option<Dialog>),
    Source(Source),
    Machine(Machine),
    Scope(crate::project::Scope),
    Settings(Settings),
    /// Moves the chosen fault.
    FaultHz(f64),
    ChooseFault(usize),
    AddFault,
    RemoveFault(usize),
    /// Whether the faults are given as orders.
    InOrders(bool),
    FollowDiagnosis(bool),
    View(Box<View>),
    /// Puts one of the four plots back to its automatic ranges.
    ResetPane(Pane),
    Notes(String),
    Preferences(Preferences),
    Maximise(Option<Pane>),
    /// `None` closes it.
    Preview(Option<super::panels::Aid>),
    /// Of the plot at this place in a tab other than the first.
    Zoom(usize, Option<Zoom>),
    ShowFinding(usize),
    SpeedView(SpeedOptions),
    CrossCheck(CrossCheckChoice),
    Trend(super::route::Request),
    Plant(super::site::Request),
    Export(Export),
    /// All of the tab's plots, or one.
    CopyFigure(Option<usize>),
    CancelTasks,
    /// The notice with this text.
    Dismiss(String),
}

impl Message {
    pub fn view(view: View) -> Self {
        Self::View(Box::new(view))
    }
}

/// What a file is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Folder,
    /// The recording of the project that is being opened.
    Relink,
    Catalogue,
    MachineFile,
    SaveMachine,
    /// Laid out as machine/point/recordings.
    PlantFolder,
    /// Of one point's recordings.
    PointFolder,
    PlantReport,
    /// A recording of the same point when it was healthy.
    Reference,
    SpeedTable,
    SaveProject,
    /// The path in the export dialog.
    Export,
}

/// The messages of one frame.
#[derive(Default)]
pub struct Outbox(pub Vec<Message>);

impl Outbox {
    pub fn send(&mut self, message: Message) {
        self.0.push(message);
    }

    /// Lets widgets change a copy of `value`, and sends the copy if they did.
    pub fn edit<T: Clone + PartialEq>(
        &mut self,
        value: &T,
        message: fn(T) -> Message,
        change: impl FnOnce(&mut T, &mut Self),
    ) {
        let (mut copy, place) = (value.clone(), self.0.len());
        change(&mut copy, self);
        if copy != *value {
            // Before what was sent meanwhile, which the copy knows nothing of.
            self.0.insert(place, message(copy));
        }
    }
}
