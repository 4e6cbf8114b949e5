//! The established methods, on the same signal and range as the extraction.

use eframe::egui::{self, Rect, Ui};

use super::{rows, zoomable};
use crate::analysis::cross_check::{CrossCheck, Panel, Role};
use crate::gui::chart::{Drag, Gesture};
use crate::gui::controls::{hint, named, number, problem};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::{Workbench, wording};
use crate::methods::{self, Method, Options};
use crate::plot::Figure;
use crate::project::CrossCheckChoice;

const LEAST_PLOT_HEIGHT: f32 = 220.0;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    let (checks, choice) = (&session.checks, &session.project.view.cross_check);
    out.edit(choice, Message::CrossCheck, |CrossCheckChoice { method, options }, out| {
        ui.horizontal(|ui| {
            for other in Method::ALL {
                if ui
                    .add(egui::Button::new(other.title()).selected(other == *method))
                    .on_hover_text(other.explanation())
                    .clicked()
                {
                    *method = other;
                }
            }
            ui.add(egui::Label::new(egui::RichText::new(choice.method.explanation()).small().weak()).truncate());
        });
        ui.horizontal_wrapped(|ui| option_row(ui, session, method, options));
        checks.result.failure().into_iter().for_each(|error| problem(ui, error));
        if let Some(check) = checks.shown() {
            ui.horizontal_wrapped(|ui| {
                ui.label(wording::sentence(check.outcome.summary()));
                check.outcome.notes().iter().for_each(|note| drop(ui.weak(wording::sentence(note))));
            });
            panels(ui, state, check, options, out);
        }
    });
}

pub fn figure(session: &Session) -> Option<Figure> {
    Some(session.checks.shown()?.figure(&session.project.recording.file_name(), &session.input.latest()?.loaded))
}

fn option_row(ui: &mut Ui, session: &Session, method: &mut Method, options: &mut Options) {
    match *method {
        Method::Bandpass => band_options(ui, session, options),
        Method::Wavelet => hint(ui, "5 scales, 3 vanishing moments, a hard threshold at 3σ in each subband."),
        Method::Mckd => {
            let counts = [
                ("Filter length", &mut options.mckd_length, methods::MCKD_LENGTHS),
                ("Shift", &mut options.mckd_shift, methods::MCKD_SHIFTS),
            ];
            for (name, count, allowed) in counts {
                ui.label(name);
                let typed = number(ui, &format!("MCKD {name}"), *count as f64, 0.2, "", 52.0);
                *count = typed.map_or(*count, |typed| (typed.round() as usize).clamp(*allowed.start(), *allowed.end()));
            }
        }
        Method::Kurtogram => {
            if ui.add_enabled(options.kurtogram_band_hz.is_some(), egui::Button::new("Back to the best band")).clicked()
            {
                options.kurtogram_band_hz = None;
            }
            if let Some(check) = session.checks.shown().filter(|_| ui.button("Band-pass this band").clicked()) {
                (*method, options.bands_hz) = (Method::Bandpass, check.outcome.bands_hz().into());
            }
            hint(ui, "Click the map to see another band.");
        }
        Method::Cyclic => hint(ui, "Click a cyclic frequency to make it the fault frequency."),
    }
}

fn band_options(ui: &mut Ui, session: &Session, options: &mut Options) {
    let peaks_hz = session
        .settled()
        .map(|solved| methods::bands_from_profile(&solved.extracted.extraction.frequency_profile))
        .unwrap_or_default();
    ui.label("Bands from");
    if ui.add(egui::Button::new("the kurtogram").selected(options.bands_hz.is_empty())).clicked() {
        options.bands_hz.clear();
    }
    let from_profile =
        egui::Button::new("the frequency profile").selected(!peaks_hz.is_empty() && peaks_hz == options.bands_hz);
    if ui
        .add_enabled(!peaks_hz.is_empty(), from_profile)
        .on_disabled_hover_text("The extraction's profile has no peak.")
        .clicked()
    {
        options.bands_hz = peaks_hz;
    }
    ui.label("or a drag on the spectrum");
    options.bands_hz.retain(|[low_hz, high_hz]| {
        let band = format!("{low_hz:.0}–{high_hz:.0} Hz");
        !named(ui.button(format!("{band}  ×")), &format!("Remove {band}")).on_hover_text("Remove this band").clicked()
    });
}

/// Under each other where that leaves them tall enough; otherwise the first two share a row.
fn rooms(room: Rect, count: usize) -> Vec<Rect> {
    if count < 3 || room.height() / count as f32 >= LEAST_PLOT_HEIGHT {
        return rows(room, count).collect();
    }
    let mut rooms: Vec<Rect> = rows(room, count - 1).collect();
    let (left, right) = rooms[0].split_left_right_at_fraction(0.5);
    rooms.splice(..1, [left.with_max_x(left.right() - 5.0), right.with_min_x(right.left() + 5.0)]);
    rooms
}

fn panels(ui: &mut Ui, state: &Workbench, check: &CrossCheck, options: &mut Options, out: &mut Outbox) {
    for ((place, panel), room) in
        check.panels.iter().enumerate().zip(rooms(ui.available_rect_before_wrap(), check.panels.len()))
    {
        let drag = match panel.role {
            Role::Spectrum => Drag::MarkBand,
            _ if panel.plot.heatmap.is_some() => Drag::Pan,
            _ => Drag::PanX,
        };
        let shares_x = |(_, other): &(usize, &Panel)| other.plot.x == panel.plot.x;
        let linked: Vec<_> =
            check.panels.iter().enumerate().filter(shares_x).map(|(place, other)| (place, &other.plot)).collect();
        let drawn = zoomable(ui, state, out, room, (place, &panel.plot), drag, &linked);
        match (drawn.gesture, panel.role) {
            (Some(Gesture::Band(band_hz)), _) => {
                let [low_hz, high_hz] = band_hz.map(f64::round);
                // Where two bands overlapped, the overlap would count twice.
                options.bands_hz.retain(|other| other[1] <= low_hz || high_hz <= other[0]);
                options.bands_hz.extend((low_hz < high_hz).then_some([low_hz, high_hz]));
            }
            (Some(Gesture::Click(point)), Role::Kurtogram) => options.kurtogram_band_hz = check.outcome.band_at(point),
            (Some(Gesture::Click([hz, _])), Role::Repetition) if hz > 0.0 => {
                out.send(Message::FaultHz(check.outcome.line_near(hz, drawn.reach(hz)[1] - hz)));
            }
            _ => {}
        }
    }
}
