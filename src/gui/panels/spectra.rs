//! The analyser's settings, and what the recording is compared with.

use eframe::egui::{self, Ui};

use crate::analysis::spectra::USUAL_LINES;
use crate::base::text::significant;
use crate::dsp::Taper;
use crate::gui::controls::{Field, choice, named, problem, row};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::session::Session;
use crate::gui::tabs::spectra::{marks_band, set_marks_band};
use crate::project::{Analyser, FrequencyUnit, Measure, Shown};

const USUAL_AVERAGES: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// Buttons of which one is on.
pub fn either<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    for &(option, label) in options {
        if ui.add(egui::Button::new(label).selected(*value == option)).clicked() {
            *value = option;
        }
    }
}

pub fn measure(ui: &mut Ui, measure: &mut Measure) {
    either(ui, measure, &Measure::ALL.map(|measure| (measure, measure.title())));
}

pub fn analyser(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    out.edit(&session.project.view, Message::view, |view, _| {
        let (top_before, spectra) = (view.spectra.analyser.top_hz, &mut view.spectra);
        let analyser = &mut spectra.analyser;
        let tooltip = "Velocity weighs the rotor's lines and a bearing's about equally. It needs the signal's unit.";
        row(ui, "Show as", tooltip, |ui| {
            let options = Shown::ALL.map(|shown| (shown, shown.title().to_owned()));
            choice(ui, "Quantity", ui.available_width() - 96.0, &mut analyser.quantity, options);
            let [metric, inch] = [false, true].map(|in_inches| analyser.quantity.unit(in_inches));
            either(ui, &mut analyser.in_inches, &[(false, metric), (true, inch)]);
        });
        let tooltip = "A sine's peak is 1.41 times its RMS. A power spectral density compares noise at any resolution.";
        row(ui, "Amplitude", tooltip, |ui| {
            let mut chosen = analyser.measure();
            measure(ui, &mut chosen);
            if chosen != analyser.measure() {
                analyser.set_measure(chosen);
            }
            named(ui.checkbox(&mut analyser.as_density, "PSD"), "Power spectral density");
        });
        let tooltip = "Integration would blow up drift, so it fades out over the octave under this frequency.";
        row(ui, "Cut-off", tooltip, |ui| {
            let used_hz = session.spectra.latest().map(|spectra| spectra.cut_off_hz());
            let unset = used_hz
                .flatten()
                .map_or("nothing is integrated".into(), |hz| format!("{} (automatic)", significant(hz, 3)));
            Field::new("Cut-off of the integration in Hz", &unset, ui.available_width() - 24.0)
                .number(ui, &mut analyser.low_hz);
            ui.label("Hz");
        });
        frames(ui, analyser, session.spectra.latest().map(|spectra| spectra.top_hz));
        spectra.band_hz.take_if(|_| spectra.analyser.top_hz != top_before);
        row(ui, "Band RMS", "Type a band's edges, or drag across the spectrum with “drag” on.", |ui| {
            band(ui, &mut spectra.rms_band_hz, session.spectra.latest().map_or(0.0, |spectra| spectra.top_hz));
        });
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

fn band(ui: &mut Ui, band_hz: &mut Option<[f64; 2]>, top_hz: f64) {
    let before = [0, 1].map(|edge| band_hz.map(|band_hz| band_hz[edge]));
    let mut edges = before;
    Field::new("Lower edge of the band in Hz", "from", 48.0).number(ui, &mut edges[0]);
    Field::new("Upper edge of the band in Hz", "to", 48.0).number(ui, &mut edges[1]);
    ui.label("Hz");
    if edges != before {
        // Emptying either field removes the band. A first edge is completed by the end of the spectrum.
        let is_emptied = band_hz.is_some() && edges.contains(&None);
        *band_hz = (!is_emptied).then(|| [edges[0].unwrap_or(0.0), edges[1].unwrap_or(top_hz)]);
    }
    if named(ui.add(egui::Button::new("drag").selected(marks_band(ui))), "Mark a band by dragging").clicked() {
        set_marks_band(ui, !marks_band(ui));
    }
    band_hz.take_if(|_| named(ui.small_button("×"), "Remove the band").clicked());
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
    let tooltip = "More lines resolve close frequencies, and leave fewer frames to average. The flat top window reads heights best.";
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
        let tooltip = "The baseline: a recording of the same point when it was healthy. It lies under every spectrum, and what has grown since is judged.";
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
    super::phase::directions(ui, session, out);
    session.channels.failure().into_iter().for_each(|error| problem(ui, error));
}
