//! Each action's label, tooltip and shortcut, in one table.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

use super::Workbench;
use super::audio::Track;
use super::message::{Message, Outbox};
use super::tabs::Tab;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Open,
    OpenPath,
    OpenFolder,
    ImportSettings,
    Save,
    SaveAs,
    Export,
    Report,
    CopyFigure,
    CopyCommandLine,
    Quit,
    Undo,
    Redo,
    ResetSettings,
    Pin,
    UseCursor,
    ClearCursors,
    ResetZoom,
    WholeRange,
    Aids,
    Theme,
    Show(Tab),
    Listen(Track),
    Shortcuts,
    About,
}

pub struct Entry {
    pub command: Command,
    pub label: &'static str,
    pub tooltip: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
}

const fn entry(
    command: Command,
    label: &'static str,
    shortcut: Option<KeyboardShortcut>,
    tooltip: &'static str,
) -> Entry {
    Entry { command, label, tooltip, shortcut }
}

const fn plain(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::NONE, key))
}

const fn control(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND, key))
}

const fn shifted(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key))
}

#[rustfmt::skip]
pub static TABLE: &[Entry] = &[
    entry(Command::Open, "Open…", control(Key::O), "A recording or a project. Dropping it on the window does the same."),
    entry(Command::OpenPath, "Open by path…", control(Key::L), "Type or paste the path of a recording, project or folder."),
    entry(Command::OpenFolder, "Open folder as trend…", shifted(Key::O), "Diagnose every recording in a folder and follow it over time."),
    entry(Command::ImportSettings, "Import settings…", control(Key::I), "Check or change how the file is read."),
    entry(Command::Save, "Save project", control(Key::S), "The settings, machine and notes, with a link to the recording."),
    entry(Command::SaveAs, "Save project as…", shifted(Key::S), "The same under another name."),
    entry(Command::Export, "Export…", control(Key::E), "A figure, a plot's numbers, a signal or a report."),
    entry(Command::Report, "Write report…", control(Key::R), "The verdict with its evidence, as PDF or HTML."),
    entry(Command::CopyFigure, "Copy figure", shifted(Key::F), "The plots of this tab as a picture on the clipboard."),
    entry(Command::CopyCommandLine, "Copy as command", shifted(Key::K), "The salma extract line that gives this result."),
    entry(Command::Quit, "Quit", control(Key::Q), "Everything comes back at the next start."),
    entry(Command::Undo, "Undo", control(Key::Z), "Take back the last change of a setting, or the plant's last deletion."),
    entry(Command::Redo, "Redo", shifted(Key::Z), "Make it again."),
    entry(Command::ResetSettings, "Reset to automatic", plain(Key::A), "Every extraction setting but the faults."),
    entry(Command::Pin, "Pin result", plain(Key::P), "Keep this result on the plots, to compare other settings with it."),
    entry(Command::UseCursor, "Use as fault frequency", plain(Key::F), "Extract at the cursor's frequency."),
    entry(Command::ClearCursors, "Clear cursors", plain(Key::C), "Take the cursors off the plots."),
    entry(Command::ResetZoom, "Reset zoom", plain(Key::Home), "Fit every plot to the present result."),
    entry(Command::WholeRange, "Show whole range", plain(Key::W), "Zoom the time axis out to all that is analysed."),
    entry(Command::Aids, "Tuning aids", plain(Key::T), "The period and λ sweeps, the convergence and the penalty's curve."),
    entry(Command::Theme, "Switch light and dark", plain(Key::D), "Exported figures are always on white."),
    entry(Command::Show(Tab::Extraction), "Extraction", plain(Key::Num1), "The impacts that SALMA extracts, in four plots."),
    entry(Command::Show(Tab::Machine), "Machine", plain(Key::Num2), "The whole machine: its drive, shafts and bearings, and where the sensor is."),
    entry(Command::Show(Tab::Speed), "Speed", plain(Key::Num3), "The speed over time, and the signal in orders of the shaft."),
    entry(Command::Show(Tab::Spectra), "Spectra", plain(Key::Num4), "The velocity spectrum and the waveform, of one channel or all, over a baseline."),
    entry(Command::Show(Tab::Diagnosis), "Diagnosis", plain(Key::Num5), "The evidence for the verdict, and the overall levels."),
    entry(Command::Show(Tab::Impacts), "Impacts", plain(Key::Num6), "Each extracted impact: their common shape, their heights and their timing."),
    entry(Command::Show(Tab::CrossChecks), "Cross-checks", plain(Key::Num7), "Five established methods on the same signal."),
    entry(Command::Show(Tab::Trend), "Trend", plain(Key::Num8), "A folder of recordings over time."),
    entry(Command::Show(Tab::Plant), "Plant", plain(Key::Num9), "Every machine's history, and what to fix first."),
    entry(Command::Listen(Track::Measured), "Listen to measured", plain(Key::M), "Play the signal as recorded; again to stop."),
    entry(Command::Listen(Track::Extracted), "Listen to extracted", plain(Key::E), "Play the impacts alone; again to stop."),
    entry(Command::Listen(Track::Residual), "Listen to residual", plain(Key::R), "Play what is left without them; again to stop."),
    entry(Command::Shortcuts, "Keyboard and mouse", plain(Key::F1), "Every shortcut and gesture."),
    entry(Command::About, "About salma", None, "The version, the method and the licence."),
];

impl Command {
    fn entry(self) -> &'static Entry {
        TABLE.iter().find(|entry| entry.command == self).expect("the table has every command")
    }

    pub fn label(self) -> &'static str {
        self.entry().label
    }

    fn is_possible(self, state: &Workbench) -> bool {
        let session = state.session.as_ref();
        match self {
            Self::Undo if state.tab == Tab::Plant => state.latest_deletion().is_some(),
            Self::Redo if state.tab == Tab::Plant => false,
            Self::Undo => session.is_some_and(|session| session.history.can_undo(&session.project)),
            Self::Redo => session.is_some_and(|session| session.history.can_redo()),
            Self::Pin => {
                session.is_some_and(|session| session.project.view.pinned.is_some() || session.settled().is_some())
            }
            Self::Listen(Track::Measured) => session.is_some_and(|session| session.input.current().is_some()),
            Self::Listen(_) => session.is_some_and(|session| session.settled().is_some()),
            Self::Export | Self::Report | Self::CopyFigure => {
                session.is_some() || matches!(state.tab, Tab::Trend | Tab::Plant)
            }
            Self::ImportSettings | Self::Save | Self::SaveAs | Self::CopyCommandLine | Self::ResetSettings => {
                session.is_some()
            }
            _ => true,
        }
    }

    /// Whether what it switches is on.
    fn is_on(self, state: &Workbench) -> bool {
        match self {
            Self::Pin => state.session.as_ref().is_some_and(|session| session.project.view.pinned.is_some()),
            Self::Aids => state.shows_aids(),
            Self::Show(tab) => state.tab == tab,
            Self::Listen(track) => state.playing.as_ref().is_some_and(|(playing, _)| *playing == track),
            _ => false,
        }
    }

    fn add(self, ui: &mut Ui, state: &Workbench, out: &mut Outbox, button: egui::Button) {
        let Entry { tooltip, shortcut, .. } = self.entry();
        let keys = shortcut.map(|keys| format!(" ({})", ui.ctx().format_shortcut(&keys))).unwrap_or_default();
        let button = button.selected(self.is_on(state));
        if ui.add_enabled(self.is_possible(state), button).on_hover_text(format!("{tooltip}{keys}")).clicked() {
            out.send(Message::Command(self));
        }
    }

    pub fn button(self, ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
        self.add(ui, state, out, egui::Button::new(self.label()));
    }

    /// A button that shows its frame only when it is on or pointed at.
    pub fn tab(self, ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
        self.add(ui, state, out, egui::Button::selectable(self.is_on(state), self.label()));
    }

    pub fn menu_item(self, ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
        let keys = self.entry().shortcut.map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
        self.add(ui, state, out, egui::Button::new(self.label()).shortcut_text(keys));
    }
}

/// Sends the commands whose keys were pressed.
pub fn read_shortcuts(context: &egui::Context, state: &Workbench, out: &mut Outbox) {
    let is_typing = context.text_edit_focused() || egui::Popup::is_any_open(context);
    let mut bound: Vec<_> = TABLE.iter().filter_map(|entry| Some((entry.command, entry.shortcut?))).collect();
    bound.push((Command::Redo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Y)));
    // A shortcut without Shift would also take the keys of the one with it.
    bound.sort_by_key(|(_, keys)| !keys.modifiers.shift);
    for (command, keys) in bound {
        let is_the_fields = is_typing && (keys.modifiers.is_none() || matches!(command, Command::Undo | Command::Redo));
        if !is_the_fields && context.input_mut(|input| input.consume_shortcut(&keys)) && command.is_possible(state) {
            out.send(Message::Command(command));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_command_or_shortcut_is_listed_twice() {
        for (index, one) in TABLE.iter().enumerate() {
            for other in &TABLE[..index] {
                assert!(one.command != other.command && one.shortcut != other.shortcut, "{}", one.label);
            }
        }
    }
}
