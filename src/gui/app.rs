//! The state of the window, and one frame of it.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::{self, Context, ThemePreference, Ui};

use super::audio::Track;
use super::dialogs::{self, Dialog};
use super::files::Picking;
use super::jobs::{Job, Progress, Slot, Worker};
use super::memory::{Keeper, Memory, SAVE_EVERY};
use super::message::{Message, Outbox};
use super::opening::Opening;
use super::panels::Aid;
use super::route::Route;
use super::session::{Needs, Session};
use super::site::{ANALYSING, Changed, Site};
use super::tabs::{Tab, Zoom};
use super::{commands, panels, theme, wording};
use crate::base::notice::Notice;
use crate::figure::{self, SystemFont};
use crate::machine::Catalogue;
use crate::project::Pane;
use crate::project::Project;
use crate::{Error, Result};

/// How often progress is redrawn. With nothing running, nothing is.
const PROGRESS_EVERY: Duration = Duration::from_millis(100);
const NEWS_LASTS: Duration = Duration::from_secs(6);

/// All that the window shows and is waiting for.
pub struct Workbench {
    pub(super) context: Context,
    pub(super) worker: Worker,
    pub(super) memory: Memory,
    pub(super) keeper: Keeper,
    pub(super) session: Option<Session>,
    pub(super) opening: Option<Opening>,
    pub(super) route: Option<Route>,
    pub(super) site: Site,
    pub(super) catalogue: Catalogue,
    pub(super) tab: Tab,
    pub(super) maximised: Option<Pane>,
    /// That of the setting which was used last, shown under the settings.
    pub(super) preview: Option<Aid>,
    /// Of the plots outside the first tab, by their place.
    pub(super) zooms: HashMap<(Tab, usize), Zoom>,
    /// The finding whose plot is shown.
    pub(super) finding: usize,
    pub(super) dialog: Option<Dialog>,
    /// What each of the system's file dialogs starts from. It knows the window that it must stay in front of.
    pub(super) file_dialog: rfd::FileDialog,
    pub(super) picking: Option<Picking>,
    pub(super) playing: Option<(Track, Job<()>)>,
    pub(super) tasks: Vec<(&'static str, Job<Done>)>,
    pub(super) notices: Vec<Toast>,
    fonts: Slot<String, Vec<SystemFont>>,
    title: String,
}

/// What a task leaves for the window to do.
pub(super) enum Done {
    /// With a warning, if the file lacks something.
    Wrote(PathBuf, Option<Notice>),
    Saved(Box<Project>, PathBuf),
    Picture(egui::ColorImage, Option<Notice>),
    Catalogue(Catalogue, PathBuf),
    Machine(Box<crate::machine::Machine>),
    MachineSaved(PathBuf),
    /// A plant has changed.
    Plant(PathBuf, Changed),
}

/// News or an error, shown in a corner of the window.
pub(super) struct Toast {
    pub text: String,
    /// An error has none: it stays until it is dismissed.
    pub until: Option<Instant>,
}

impl Workbench {
    /// `folder` holds what is remembered from one run to the next.
    pub fn new(context: &Context, folder: PathBuf, file: Option<PathBuf>) -> Self {
        Self::with_worker(context, Worker::threads(context.clone()), folder, file)
    }

    pub(super) fn with_worker(context: &Context, worker: Worker, folder: PathBuf, file: Option<PathBuf>) -> Self {
        theme::install(context);
        let loaded = Memory::load(&folder);
        let memory = loaded.as_ref().cloned().unwrap_or_default();
        let mut workbench = Self {
            context: context.clone(),
            worker,
            keeper: Keeper::new(folder, memory.clone()),
            memory,
            session: None,
            opening: None,
            route: None,
            site: Site::default(),
            catalogue: Catalogue::presets(),
            tab: Tab::Extraction,
            maximised: None,
            preview: None,
            zooms: HashMap::new(),
            finding: 0,
            dialog: None,
            file_dialog: rfd::FileDialog::new(),
            picking: None,
            playing: None,
            tasks: Vec::new(),
            notices: Vec::new(),
            fonts: Slot::default(),
            title: String::new(),
        };
        workbench.report(loaded.map(drop));
        if let Some(path) = workbench.memory.preferences.catalogue.clone() {
            workbench.load_catalogue(path);
        }
        workbench.update(match file {
            Some(path) => Message::Open(path),
            None if workbench.memory.recent.is_empty() => Message::OpenSample(0),
            None => Message::OpenRecent(0),
        });
        workbench.apply_theme();
        workbench
    }

    /// Draws the window, and acts on what the user did.
    pub fn frame(&mut self, ui: &mut Ui) {
        self.advance();
        let mut out = Outbox::default();
        let dropped = ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        out.0.extend(dropped.map(Message::Open));
        if self.dialog.is_none() && !self.opening.as_ref().is_some_and(|opening| opening.asks) {
            commands::read_shortcuts(&self.context, self, &mut out);
        }
        panels::show(ui, self, &mut out);
        dialogs::show(&self.context, self, &mut out);
        if !out.0.is_empty() {
            self.context.request_repaint();
        }
        out.0.into_iter().for_each(|message| self.update(message));
        // Again, so that a solve starts in the frame of the change.
        self.advance();
        self.schedule_repaint();
    }

    fn advance(&mut self) {
        self.advance_opening();
        self.advance_picking();
        self.advance_tasks();
        let mid_edit = self.context.input(|input| input.pointer.any_down())
            || self.context.memory(|memory| memory.has_focus(panels::notes_id()));
        let needs = Needs {
            sweep: self.shows_aids() || self.shown_preview().is_some_and(Aid::is_sweep),
            evidence: self.tab == Tab::Diagnosis,
            cross_check: self.tab == Tab::CrossChecks,
            speed_view: self.tab == Tab::Speed,
            spectra: self.tab == Tab::Spectra,
            impacts: self.tab == Tab::Impacts,
            mid_edit,
        };
        if let Some(session) = &mut self.session {
            session.advance(&self.worker, needs);
            self.memory.remember(session);
        }
        if let Some(route) = &mut self.route {
            route.advance(&self.worker, self.session.as_ref().filter(|_| self.tab == Tab::Trend && !mid_edit));
        }
        self.site.advance(&self.worker);
        let kept = self.keeper.advance(&self.worker, &self.memory);
        self.report(
            kept.map_err(|error| Error::input(format!("this state will not come back after a restart: {error}"))),
        );
        self.notices.retain(|notice| notice.until.is_none_or(|until| until > Instant::now()));
        self.advance_title();
    }

    fn advance_tasks(&mut self) {
        if let Some(outcome) = self.playing.as_ref().and_then(|(_, job)| job.answer()) {
            self.playing = None;
            self.report(outcome);
        }
        let mut outcomes = Vec::new();
        self.tasks.retain(|(_, job)| job.answer().map(|outcome| outcomes.push(outcome)).is_none());
        for outcome in outcomes {
            let outcome = outcome.map(|done| self.finish(done));
            self.report(outcome);
        }
    }

    /// Names the window, and finds fonts for whatever script the user's words are in.
    fn advance_title(&mut self) {
        let Some(session) = &self.session else { return };
        let title = format!("{} – salma", session.project.recording.file_name());
        let channels = session.recording.channels.iter().take(100).map(|channel| &channel.name);
        let words = [&title, &session.project.notes, &session.project.machine.describe()].map(String::clone);
        let letters: BTreeSet<char> =
            words.iter().chain(channels).flat_map(|text| text.chars()).filter(|letter| !letter.is_ascii()).collect();
        self.fonts
            .want(&self.worker, letters.into_iter().collect(), |letters, _| Ok(figure::system_fonts_for(&letters)));
        if let Some(fonts) = self.fonts.poll().filter(|fonts| !fonts.is_empty()) {
            theme::install_fonts(&self.context, &fonts);
        }
        if title != self.title {
            self.context.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn schedule_repaint(&self) {
        let progress = self.activity().map(|_| PROGRESS_EVERY);
        let saving = self.keeper.is_behind(&self.memory).then_some(SAVE_EVERY);
        let expiries =
            self.notices.iter().filter_map(|notice| Some(notice.until?.saturating_duration_since(Instant::now())));
        if let Some(wait) = expiries.chain(progress).chain(saving).min() {
            self.context.request_repaint_after(wait);
        }
    }

    /// The work under way that the user cares about most.
    pub(super) fn activity(&self) -> Option<(&'static str, Progress)> {
        let task = self.tasks.first().map(|(name, job)| (*name, job.progress()));
        task.or_else(|| Some(("Opening", self.opening.as_ref()?.progress()?)))
            .or_else(|| self.session.as_ref()?.activity())
            .or_else(|| Some(("Diagnosing the folder", self.route.as_ref()?.progress()?)))
            .or_else(|| Some(("Reading the plant", self.site.progress()?)))
            .or_else(|| Some(("Playing", self.playing.as_ref()?.1.progress())))
    }

    /// Whether any work is under way.
    pub fn is_busy(&self) -> bool {
        self.activity().is_some()
    }

    /// Whether the plots show a result of the present settings, be it a preview.
    pub fn shows_present_settings(&self) -> bool {
        self.session.as_ref().is_some_and(|session| session.shown().is_some_and(|solved| session.is_current(solved)))
    }

    pub(super) fn shows_aids(&self) -> bool {
        self.tab == Tab::Extraction && self.memory.preferences.aids == Some(true)
    }

    /// The aids hold every preview but the mask.
    pub(super) fn shown_preview(&self) -> Option<Aid> {
        self.preview.filter(|aid| self.tab.is_tuned() && (*aid == Aid::Mask || !self.shows_aids()))
    }

    pub(super) fn apply_theme(&self) {
        self.context.set_theme(match self.memory.preferences.dark {
            None => ThemePreference::System,
            Some(true) => ThemePreference::Dark,
            Some(false) => ThemePreference::Light,
        });
    }

    pub(super) fn tell(&mut self, text: impl Into<String>) {
        self.notices.push(Toast { text: text.into(), until: Some(Instant::now() + NEWS_LASTS) });
    }

    /// Shows the error, if it is one.
    pub(super) fn report(&mut self, outcome: Result<()>) {
        if let Some(text) = outcome.err().filter(|error| !matches!(error, Error::Cancelled)).map(wording::sentence) {
            self.notices.retain(|notice| notice.text != text);
            self.notices.push(Toast { text, until: None });
        }
    }

    /// Lets files that are being written finish, and saves the state.
    pub(super) fn close(&mut self) -> Result<()> {
        self.tasks.retain(|(name, _)| *name != ANALYSING);
        let outcomes: Vec<_> = std::mem::take(&mut self.tasks).into_iter().map(|(_, job)| job.wait()).collect();
        let finished = outcomes.into_iter().try_for_each(|outcome| outcome.map(|done| self.finish(done)));
        self.session.iter().for_each(|session| self.memory.remember(session));
        self.keeper.finish(&self.memory).and(finished)
    }
}
