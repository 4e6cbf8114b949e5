//! The analyser's settings, and what the recording is compared with.

use eframe::egui::{self, Ui};

use crate::analysis::spectra::USUAL_LINES;
use crate::base::text::significant;
use crate::dsp::Taper;
use crate::gui::controls::{Field, choice, named, problem, row};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::session::Session;
use crate::project::{Analyser, FrequencyUnit, Shown};

const USUAL_AVERAGES: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// Buttons of which one is on.
fn either<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    for &(option, label) in options {
        if ui.add(egui::Button::new(label).selected(*value == option)).clicked() {
            *value = option;
        }
    }
}

pub fn analyser(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    out.edit(&session.project.view, Message::view, |view, _| {
        let (top_before, spectra) = (view.spectra.analyser.top_hz, &mut view.spectra);
        let analyser = &mut spectra.analyser;
        let tooltip = "Velocity weighs the rotor's lines and a bearing's about equally. It needs the signal's unit.";
        row(ui, "Show as", tooltip, |ui| {
            let options = Shown::ALL.map(|shown| (shown, shown.title().to_owned()));
            choice(ui, "Quantity", ui.available_width(), &mut analyser.quantity, options);
        });
        row(ui, "Amplitude", "A sine's peak is 1.41 times its RMS.", |ui| {
            let [metric, inch] = [false, true].map(|in_inches| analyser.quantity.unit(in_inches));
            either(ui, &mut analyser.in_inches, &[(false, metric), (true, inch)]);
            ui.add_space(6.0);
            either(ui, &mut analyser.as_peak, &[(false, "RMS"), (true, "peak")]);
        });
        frames(ui, analyser, session.spectra.latest().map(|spectra| spectra.top_hz));
        spectra.band_hz.take_if(|_| spectra.analyser.top_hz != top_before);
        row(ui, "Frequency", "Orders need the speed.", |ui| {
            either(ui, &mut view.frequency_unit, &FrequencyUnit::ALL.map(|unit| (unit, unit.symbol())));
        });
        row(ui, "Log axes", "A logarithmic amplitude shows weak lines beside strong ones.", |ui| {
            named(ui.checkbox(&mut spectra.log_frequency, "frequency"), "Logarithmic frequency");
            named(ui.checkbox(&mut spectra.log_amplitude, "amplitude"), "Logarithmic amplitude");
        });
        if session.project.scope.all_channels {
            row(ui, "Stack", "", |ui| {
                either(ui, &mut spectra.stacks_waveforms, &[(false, "spectra"), (true, "waveforms")])
            });
        }
    });
}

fn frames(ui: &mut Ui, analyser: &mut Analyser, used_top_hz: Option<f64>) {
    let counts = |usual: &[usize], own: Option<usize>, none: &str| -> Vec<(Option<usize>, String)> {
        let listed = usual.iter().copied().chain(own.filter(|count| !usual.contains(count)));
        [(None, none.to_owned())].into_iter().chain(listed.map(|count| (Some(count), count.to_string()))).collect()
    };
    row(ui, "Up to", "Where the spectrum ends.", |ui| {
        let automatic = used_top_hz.map_or("automatic".into(), |hz| format!("{} (automatic)", significant(hz, 5)));
        Field::new("Top frequency in Hz", &automatic, ui.available_width() - 24.0).number(ui, &mut analyser.top_hz);
        ui.label("Hz");
    });
    let tooltip =
        "More lines part close frequencies, and leave fewer frames to average. The flat top window reads heights best.";
    row(ui, "Lines", tooltip, |ui| {
        let width = (ui.available_width() - 6.0) / 2.0;
        let options = counts(&USUAL_LINES, analyser.lines, "automatic");
        choice(ui, "Number of lines", width, &mut analyser.lines, options);
        choice(ui, "Window", width, &mut analyser.window, Taper::ALL.map(|taper| (taper, taper.title().to_owned())));
    });
    row(ui, "Averages", "How many frames from the start of the range are taken. They overlap by half.", |ui| {
        let options = counts(&USUAL_AVERAGES, analyser.averages, "all");
        choice(ui, "Number of averages", (ui.available_width() - 6.0) / 2.0, &mut analyser.averages, options);
        ui.checkbox(&mut analyser.peak_hold, "peak hold");
    });
}

pub fn scope(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    out.edit(&session.project.scope, Message::Scope, |scope, out| {
        let tooltip = "A recording of the same point when it was sound. It lies under every spectrum, and what has grown since is judged.";
        row(ui, "Reference", tooltip, |ui| {
            let name = scope.reference.as_ref().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            let button = egui::Button::new(name.as_deref().unwrap_or("choose a healthy recording…")).truncate();
            let room = [ui.available_width() - if name.is_some() { 28.0 } else { 0.0 }, ui.spacing().interact_size.y];
            if named(ui.add_sized(room, button), "Choose the reference").clicked() {
                out.send(Message::Pick(Purpose::Reference));
            }
            scope.reference.take_if(|_| named(ui.small_button("×"), "Remove the reference").clicked());
        });
        if session.recording.channels.len() > 1 || scope.all_channels {
            let tooltip = "Judges every vibration channel on the same stretch and speed, and stacks their spectra.";
            row(ui, "Channels", tooltip, |ui| ui.checkbox(&mut scope.all_channels, "All channels at once"));
        }
    });
    session.channels.failure().into_iter().for_each(|error| problem(ui, error));
}
