//! What each message does to the state.

use eframe::egui::ViewportCommand;

use super::Workbench;
use super::app::Done;
use super::audio::{self, Track};
use super::commands::Command;
use super::dialogs::Dialog;
use super::export::What;
use super::message::{Message, Purpose};
use super::opening::Opening;
use super::session::Session;
use super::site::Request;
use super::tabs::Tab;
use crate::analysis::residual;
use crate::dsp::largest_magnitude;
use crate::project::{Cursors, Pane, Ranges, Source};

impl Workbench {
    pub(super) fn update(&mut self, message: Message) {
        match message {
            Message::Command(command) => self.run(command),
            Message::Open(path) => self.open(&path),
            Message::OpenSample(index) => self.open_sample(index),
            Message::OpenRecent(index) => self.open_recent(index),
            // Other ways of reading need the file read again, which the import dialog does.
            Message::Source(source)
                if self.session.as_ref().is_some_and(|open| open.project.recording.import != source.import) =>
            {
                self.run(Command::ImportSettings);
                self.update(Message::Import(source));
            }
            Message::Import(source) => {
                self.opening.iter_mut().for_each(|opening| opening.project.recording = source.clone())
            }
            Message::AcceptOpening => self.accept_opening(),
            Message::CancelOpening => self.cancel_opening(),
            Message::Pick(purpose) => self.pick(purpose),
            Message::Picked(purpose, path) => self.picked(purpose, path),
            Message::Dialog(dialog) => self.dialog = dialog,
            Message::Preferences(preferences) => self.memory.preferences = preferences,
            Message::Preview(aid) => self.preview = aid,
            Message::Maximise(pane) => self.maximised = pane,
            Message::Zoom(place, Some(zoom)) => drop(self.zooms.insert((self.tab, place), zoom)),
            Message::Zoom(place, None) => drop(self.zooms.remove(&(self.tab, place))),
            Message::ShowFinding(index) => self.finding = index,
            Message::Trend(request) => self.update_route(request),
            Message::Plant(request) => self.update_site(request),
            Message::Export(export) => self.export(export),
            Message::CopyFigure(plot) => self.copy_figure(plot),
            Message::CancelTasks => {
                self.tasks.clear();
                // What a plant has taken in until now is kept.
                self.site.revision += 1;
            }
            Message::Dismiss(text) => self.notices.retain(|notice| notice.text != text),
            edit => {
                if let Some(session) = &mut self.session {
                    session.update(edit);
                }
            }
        }
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Open => self.pick(Purpose::Open),
            Command::OpenPath => self.ask_for_path(Purpose::Open, false),
            Command::OpenFolder => self.pick(Purpose::Folder),
            Command::ImportSettings => self.opening = self.session.as_ref().map(Opening::again),
            Command::Save => match self.session.as_ref().and_then(|session| session.file.clone()) {
                Some(path) => self.save_project(path),
                None => self.pick(Purpose::SaveProject),
            },
            Command::SaveAs => self.pick(Purpose::SaveProject),
            Command::Export => self.ask_to_export(What::Figure),
            Command::Undo if self.tab == Tab::Plant => {
                self.latest_deletion().cloned().into_iter().for_each(|it| self.update_site(Request::Restore(it)))
            }
            Command::Report if self.tab == Tab::Plant && self.site.path.is_some() => self.pick(Purpose::PlantReport),
            Command::Report => self.ask_to_export(What::Report),
            Command::CopyFigure => self.copy_figure(self.maximised_plot()),
            Command::CopyCommandLine => {
                if let Some(line) = self.session.as_ref().map(|session| session.project.extract_command().line()) {
                    self.context.copy_text(line.clone());
                    self.tell(format!("Copied: {line}"));
                }
            }
            Command::Quit => self.context.send_viewport_cmd(ViewportCommand::Close),
            Command::Aids => (self.memory.preferences.aids, self.tab) = (Some(!self.shows_aids()), Tab::Extraction),
            Command::Theme => {
                self.memory.preferences.dark = Some(self.context.theme() == eframe::egui::Theme::Light);
                self.apply_theme();
            }
            Command::Show(tab) => self.tab = tab,
            Command::Listen(track) => self.listen(track),
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Command::About => self.dialog = Some(Dialog::About),
            Command::ResetZoom if self.tab == Tab::Spectra => {
                let views = self.session.iter_mut().map(|session| &mut session.project.view.spectra);
                views.for_each(|view| (view.band_hz, view.span_s) = (None, None));
            }
            Command::ResetZoom if self.tab != Tab::Extraction => self.zooms.retain(|(tab, _), _| *tab != self.tab),
            _ => self.session.iter_mut().for_each(|session| session.run(command)),
        }
    }

    pub(super) fn maximised_plot(&self) -> Option<usize> {
        self.maximised.filter(|_| self.tab == Tab::Extraction).map(|pane| pane as usize)
    }

    /// From the visible stretch on, or from the start if the whole is short.
    fn listen(&mut self, track: Track) {
        if self.playing.take().is_some_and(|(playing, _)| playing == track) {
            return;
        }
        let Some((session, scene)) =
            self.session.as_ref().and_then(|session| Some((session, session.scene(Pane::Time)?)))
        else {
            return;
        };
        let measured = &scene.measured.centred;
        let [start_s, end_s] = measured.signal.span_s();
        let from_s = scene.time_range_s()[0].min(end_s - audio::LONGEST_S).max(start_s);
        let indices = measured.signal.indices([from_s, from_s + audio::LONGEST_S]);
        let whole = measured.signal.part(indices.clone());
        let extracted = session.settled().and_then(|solved| match track {
            Track::Part(id) => Some(solved.extracted.extraction.part(id)?.signal.part(indices)),
            _ => Some(solved.extracted.extraction.extracted.part(indices)),
        });
        let job = self.worker.start(move |control| {
            let peak = largest_magnitude(whole.samples());
            let signal = match (track, extracted) {
                (Track::Extracted | Track::Part(_), Some(extracted)) => extracted,
                (Track::Residual, Some(extracted)) => residual(&whole, &extracted),
                _ => whole,
            };
            audio::play(&signal, peak.into(), control)
        });
        self.playing = Some((track, job));
    }

    pub(super) fn finish(&mut self, done: Done) {
        match done {
            Done::Wrote(path, warning) => {
                self.tell(format!("Wrote {}", path.display()));
                warning.into_iter().for_each(|warning| self.report(Err(warning.into())));
            }
            Done::Saved(project, path) => {
                self.tell(format!("Saved {}", path.display()));
                if let Some(session) =
                    self.session.as_mut().filter(|open| open.project.recording.path == project.recording.path)
                {
                    self.memory
                        .recent
                        .retain(|recent| recent.file.is_some() || recent.path() != project.recording.path);
                    (session.unchanged, session.file, session.follows_diagnosis) = (Some(*project), Some(path), false);
                }
            }
            Done::Picture(picture, warning) => {
                warning.into_iter().for_each(|warning| self.report(Err(warning.into())));
                self.context.copy_image(picture);
                self.tell("Copied the figure");
            }
            Done::Machine(described) => {
                let Some(session) = &mut self.session else { return };
                session.project.machine = session.project.machine.described_by(*described);
            }
            Done::Plant(path, changed) => self.plant_changed(path, changed),
            Done::MachineSaved(path) => self.tell(format!("Saved {}", path.display())),
            Done::Catalogue(catalogue, path) => {
                if self.memory.preferences.catalogue.replace(path.clone()) != Some(path) {
                    self.tell(format!("Added {} bearings to the list", catalogue.bearings().len()));
                }
                self.catalogue = catalogue.with_presets();
            }
        }
    }
}

impl Session {
    fn update(&mut self, message: Message) {
        match message {
            Message::Source(source) => self.set_source(source),
            Message::Scope(scope) => self.project.scope = scope,
            Message::Machine(machine) => self.project.machine = machine,
            Message::Settings(settings) => {
                self.follows_diagnosis &= settings.faults() == self.project.settings.faults();
                self.project.settings = settings.off_shaft();
            }
            Message::FaultHz(hz) => self.set_fault_hz(hz),
            Message::ChooseFault(index) => self.choose_fault(index),
            Message::AddFault => self.add_fault(),
            Message::RemoveFault(index) => self.remove_fault(index),
            Message::InOrders(in_orders) => self.set_in_orders(in_orders),
            Message::FollowDiagnosis(follows) => {
                // Switching it on is the user's step, so that it can be undone.
                let suggested = self.suggested_faults().filter(|_| follows);
                self.project.settings = self.project.settings.with_faults(&suggested.unwrap_or_default());
                self.follows_diagnosis = follows;
            }
            Message::View(view) => self.project.view = *view,
            Message::ResetPane(pane) => {
                self.project.view.ranges_of(pane).into_iter().for_each(|range| *range = None);
                self.reframe();
            }
            Message::Notes(notes) => self.project.notes = notes,
            Message::SpeedView(options) => self.speed_view.options = options,
            Message::CrossCheck(choice) => self.project.view.cross_check = choice,
            _ => unreachable!("the workbench takes every other message"),
        }
    }

    fn set_source(&mut self, source: Source) {
        let old = std::mem::replace(&mut self.project.recording, source);
        let (new, view) = (&self.project.recording, &mut self.project.view);
        if (&old.selection.channel, old.selection.rate_hz, &old.units, &old.channel_units)
            != (&new.selection.channel, new.selection.rate_hz, &new.units, &new.channel_units)
        {
            // They belong to a signal on another scale.
            (view.ranges, view.pinned) = (Ranges { time_s: view.ranges.time_s, ..Ranges::default() }, None);
        }
    }

    fn run(&mut self, command: Command) {
        let project = &mut self.project;
        match command {
            Command::Undo | Command::Redo => {
                let faults = project.settings.faults();
                if command == Command::Undo {
                    self.history.undo(project)
                } else {
                    self.history.redo(project)
                }
                self.follows_diagnosis &= project.settings.faults() == faults;
            }
            Command::ResetSettings => project.settings = project.settings.automatic(),
            Command::Pin => project.view.pinned = project.view.pinned.is_none().then(|| project.settings.clone()),
            Command::UseCursor => {
                let cursors = project.view.cursors;
                if let Some(hz) = cursors.frequency_hz.or(cursors.interval_s().map(f64::recip)) {
                    self.update(Message::FaultHz(hz));
                }
            }
            Command::ClearCursors => {
                project.view.cursors = Cursors::default();
                (project.view.spectra.cursor_hz, project.view.spectra.cursor_s) = (None, None);
            }
            Command::ResetZoom => {
                project.view.ranges = Ranges::default();
                self.reframe();
            }
            Command::WholeRange => {
                project.view.ranges.time_s = self.input.latest().map(|input| input.loaded.signal.span_s())
            }
            _ => unreachable!("the workbench takes every other command"),
        }
    }
}
