//! Readouts that snap to peaks, and the cursors that a click places on them.

use eframe::egui::{self, RichText, Ui};

use crate::analysis::Scene;
use crate::base::text::significant;
use crate::dsp::Spectrum;
use crate::gui::chart::{Drawn, Gesture, reading};
use crate::gui::commands::Command;
use crate::gui::controls::{named, number};
use crate::gui::message::{Message, Outbox};
use crate::plot::Plot;
use crate::project::Cursors;

const HELP: &str = "Click a peak for a cursor, or two impacts for Δt. Wheel zooms, drag pans, right-drag zooms to a box, double-click resets.";

/// Applies a click to the cursors. The first click of a double one is taken back, since that was meant as a reset.
fn on_click(ui: &Ui, drawn: &Drawn, cursors: &mut Cursors, place: impl FnOnce(&mut Cursors, f64)) {
    let id = drawn.response.id.with("before click");
    match drawn.gesture {
        Some(Gesture::Click([x, _])) => {
            ui.data_mut(|data| data.insert_temp(id, *cursors));
            place(cursors, x);
        }
        Some(Gesture::Reset) => *cursors = ui.data(|data| data.get_temp(id)).unwrap_or(*cursors),
        _ => {}
    }
}

pub fn on_time(ui: &Ui, scene: &Scene, plot: &Plot, drawn: &Drawn, cursors: &mut Cursors) {
    let (measured, extracted) = (&scene.measured.centred, scene.extracted.map(|result| &result.whole.waveform));
    // Where nothing was extracted, only the measured signal has a peak to snap to.
    let snapped_s = |time_s: f64| {
        let impact = extracted
            .and_then(|waveform| waveform.peak_within(drawn.reach(time_s)))
            .filter(|peak| peak[1].abs() > 0.3 * scene.measured.rms);
        impact.or(measured.peak_within(drawn.reach(time_s))).map_or(time_s, |peak| peak[0])
    };
    on_click(ui, drawn, cursors, |cursors, x| {
        cursors.times_s = match cursors.times_s {
            [first @ Some(_), None] => [first, Some(snapped_s(x))],
            _ => [Some(snapped_s(x)), None],
        };
    });
    let Some([x, y]) = drawn.hovered() else { return };
    let time_s = snapped_s(x);
    let at = |signal: &crate::Signal| {
        signal.samples()[signal.indices([time_s, time_s + 1.0 / signal.rate_hz()])]
            .first()
            .map(|&value| f64::from(value))
    };
    let keeps_mean = scene.extracted.is_some_and(|result| result.extraction.settings.paper);
    let whole = at(if keeps_mean { &scene.measured.signal } else { &measured.signal });
    let values = [("measured", whole), ("extracted", extracted.and_then(|waveform| at(&waveform.signal)))];
    let parts = values.iter().filter_map(|(name, value)| Some(format!(" · {name} {}", reading(&plot.y, (*value)?))));
    drawn.readout(ui, [time_s, whole.unwrap_or(y)], &(reading(&plot.x, time_s) + &parts.collect::<String>()));
}

pub fn on_spectrum(ui: &Ui, scene: &Scene, plot: &Plot, drawn: &Drawn, cursors: &mut Cursors) {
    let per_hz = scene.frequency_unit().1;
    let peak_near = |x: f64| scene.peak_within(drawn.reach(x).map(|edge| edge / per_hz));
    on_click(ui, drawn, cursors, |cursors, x| {
        let hz = peak_near(x).map_or(x / per_hz, |peak| peak.hz);
        match cursors.frequency_hz.filter(|_| ui.input(|input| input.modifiers.shift)) {
            Some(centre_hz) => {
                cursors.sidebands_hz = Some((hz - centre_hz).abs()).filter(|spacing_hz| *spacing_hz > 0.0)
            }
            None => cursors.frequency_hz = Some(hz).filter(|hz| *hz > 0.0),
        }
    });
    let Some(peak) = drawn.hovered().and_then(|[x, _]| peak_near(x)) else { return drawn.plain_readout(ui, plot) };
    let amplitude = |value: f64| reading(&plot.y, scene.shown_amplitude(value));
    let mut text = format!("{} · measured {}", scene.frequency_text(peak.hz), amplitude(peak.amplitude));
    if let Some(result) = scene.extracted {
        let lines = if scene.view.plain_spectrum { &result.whole.spectrum } else { &result.whole.envelope };
        let band_hz = [-1.0, 1.0].map(|side| peak.hz + side * lines.spectrum.resolution_hz);
        text += &format!(" · extracted {}", amplitude(lines.highest_within(band_hz)));
    }
    drawn.readout(ui, [peak.hz * per_hz, scene.shown_amplitude(peak.amplitude)], &text);
}

pub fn on_profile(ui: &Ui, scene: &Scene, plot: &Plot, drawn: &Drawn) {
    let (Some([magnitude, hz]), layers) = (drawn.hovered(), scene.own_layers()) else { return };
    let bin_of = |profile: &Spectrum| ((hz / profile.resolution_hz).round() as usize).min(profile.amplitudes.len() - 1);
    let distance = |profile: &Spectrum| (f64::from(profile.amplitudes[bin_of(profile)]) - magnitude).abs();
    let profiles = layers.iter().map(|layer| layer.frequency_profile);
    let Some(profile) = profiles.min_by(|a, b| distance(a).total_cmp(&distance(b))) else { return };
    let reach_hz = 7.0 * (plot.y.range[1] - plot.y.range[0]) / f64::from(drawn.frame().height());
    let bin = bin_of(profile);
    let nearest = [f64::from(profile.amplitudes[bin]), bin as f64 * profile.resolution_hz];
    let point = profile.peak_within([hz - reach_hz, hz + reach_hz]).map_or(nearest, |peak| [peak.amplitude, peak.hz]);
    drawn.readout(ui, point, &format!("{} · {}", reading(&plot.y, point[1]), reading(&plot.x, point[0])));
}

/// What the cursors read, and what can be done with it.
pub fn bar(ui: &mut Ui, scene: &Scene, cursors: &mut Cursors, out: &mut Outbox) {
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    ui.spacing_mut().item_spacing.x = 4.0;
    let interval_s = cursors.interval_s();
    if cursors.frequency_hz.is_none() && interval_s.is_none() {
        let help = if cursors.times_s[0].is_some() { "Now click the next impact." } else { HELP };
        ui.add(egui::Label::new(RichText::new(help).weak()).truncate());
        return;
    }
    let mut use_button = |ui: &mut Ui, label: &str, hz: f64| {
        if named(ui.button(Command::UseCursor.label()), label).clicked() {
            out.send(Message::FaultHz(hz));
        }
    };
    if let Some(hz) = cursors.frequency_hz {
        ui.strong(format!("Cursor {}", scene.frequency_text(hz)));
        use_button(ui, "Use the cursor as fault frequency", hz);
        ui.checkbox(&mut cursors.harmonics, "Harmonics");
        let mut has_sidebands = cursors.sidebands_hz.is_some();
        if ui
            .checkbox(&mut has_sidebands, "Sidebands")
            .on_hover_text("Shift+click a sideband to set their spacing.")
            .changed()
        {
            cursors.sidebands_hz = has_sidebands.then(|| scene.machine.speed_hz().unwrap_or(hz / 10.0));
        }
        if let Some(spacing_hz) = &mut cursors.sidebands_hz {
            *spacing_hz = number(ui, "Sideband spacing", *spacing_hz, 0.02, " Hz", 66.0).map_or(*spacing_hz, f64::abs);
        }
        ui.add_space(8.0);
    }
    if let Some(interval_s) = interval_s {
        ui.strong(format!("Δt {} ms, {}", significant(1e3 * interval_s, 4), scene.frequency_text(1.0 / interval_s)));
        use_button(ui, "Use Δt as fault frequency", 1.0 / interval_s);
    }
    if named(ui.button("×"), Command::ClearCursors.label()).on_hover_text(Command::ClearCursors.label()).clicked() {
        *cursors = Cursors::default();
    }
}
