//! The speed over time, the spectra in orders, and the average of one turn.

use eframe::egui::{self, Rect, RichText, Ui};

use super::{rows, zoomable};
use crate::analysis::phase::PhasePage;
use crate::analysis::speed::SpeedPlot;
use crate::base::text::significant;
use crate::gui::Workbench;
use crate::gui::chart::{Drag, Drawn, Gesture};
use crate::gui::controls::{Field, choice, named, problem};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::{Page, Session, SpeedOptions};
use crate::plot::{Figure, Ink, Marker, Plot};
use crate::project::{Cursors, SpeedChoice, SpeedFrom};
use crate::speed::Pin;

const PAGES: [(Page, &str, &str); 7] = [
    (Page::OverTime, "Over time", "The speed, the lines that it moves, and the same lines in orders."),
    (Page::InOrders, "In orders", "The spectrum and the envelope spectrum in shaft angle, with the machine's lines."),
    (Page::OneTurn, "One turn", "The synchronous average of a shaft, in which a damaged tooth shows at its angle."),
    (Page::Phase(PhasePage::Vectors), "Phase", "The amplitude and phase of each order, on each channel."),
    (Page::Phase(PhasePage::Bode), "Bode", "An order's amplitude and phase against speed, with its resonances."),
    (Page::Phase(PhasePage::Levels), "Order levels", "The highest orders against speed."),
    (Page::Phase(PhasePage::Orbit), "Orbit", "The path that two sensors at right angles draw."),
];
/// The speed's plot takes this share of the height, and the two maps share the rest.
const SPEED_SHARE: f32 = 0.26;
/// More harmonics of the cursor than this would hide the spectrum.
const MOST_HARMONICS: u32 = 20;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    out.edit(&session.speed_view.options, Message::SpeedView, |options, _| {
        ui.horizontal(|ui| option_row(ui, session, options));
    });
    if let Page::Phase(page) = session.speed_view.options.page {
        return super::phase::show(ui, state, session, page, out);
    }
    let (Some(drawing), Some(figure)) = (session.speed_view.shown(), figure(session)) else {
        return match session.input.failure().or(session.speed_view.drawing.failure()) {
            Some(error) => problem(ui, error),
            None => help(ui, "Drawing…"),
        };
    };
    out.edit(&session.project.recording, Message::Source, |source, out| {
        out.edit(&session.project.view, Message::view, |view, out| {
            ui.horizontal(|ui| match drawing.page {
                Page::OverTime => pin_row(ui, session, &mut source.speed),
                Page::InOrders => cursor_row(ui, session, &mut view.cursors),
                Page::OneTurn | Page::Phase(_) => help(
                    ui,
                    "FM4 is about 3 for even teeth. The angle counts from a pulse, if the tachometer is on this shaft.",
                ),
            });
            let linked: Vec<(usize, &Plot)> = figure.plots.iter().enumerate().collect();
            let rooms = rooms(ui.available_rect_before_wrap(), drawing.kinds);
            for ((&(place, plot), kind), room) in linked.iter().zip(drawing.kinds).zip(rooms) {
                let drag = if plot.heatmap.is_some() { Drag::Pan } else { Drag::PanX };
                let drawn = zoomable(ui, state, out, room, (place, plot), drag, &linked);
                match kind {
                    SpeedPlot::Spectrogram => pin_on_click(ui, &drawn, &mut source.speed),
                    SpeedPlot::Spectrum | SpeedPlot::Envelope => {
                        cursor_on_click(session, &drawn, plot, &mut view.cursors)
                    }
                    _ => {}
                }
            }
        });
    });
}

/// The plots as they were worked out, with the cursor on the spectra.
pub fn figure(session: &Session) -> Option<Figure> {
    if let Page::Phase(page) = session.speed_view.options.page {
        return session.speed_view.shown_phase()?.figure(page).clone().ok();
    }
    let drawing = session.speed_view.shown()?;
    let mut figure = drawing.figure.clone();
    if let Some(order) = cursor_order(session).filter(|_| drawing.page == Page::InOrders) {
        let last = if session.project.view.cursors.harmonics { MOST_HARMONICS } else { 1 };
        let marker = |times: u32| Marker {
            x: f64::from(times) * order,
            label: if times == 1 {
                format!("order {}", significant(order, 4))
            } else {
                significant(f64::from(times) * order, 4)
            },
            ink: Ink::Cursor,
        };
        figure.plots.iter_mut().for_each(|plot| drop(plot.markers.splice(..0, (1..=last).map(marker))));
    }
    Some(figure)
}

/// The speed at which an order is a frequency. The cursor is shared with the first tab, which keeps it in hertz.
fn shaft_hz(session: &Session) -> Option<f64> {
    let followed = session.input.latest()?.loaded.speed.as_ref();
    followed.map(|followed| followed.mean_rpm / 60.0).or(session.machine.speed_hz())
}

fn cursor_order(session: &Session) -> Option<f64> {
    Some(session.project.view.cursors.frequency_hz? / shaft_hz(session)?)
}

fn option_row(ui: &mut Ui, session: &Session, options: &mut SpeedOptions) {
    for (page, title, explanation) in PAGES {
        if ui.add(egui::Button::new(title).selected(page == options.page)).on_hover_text(explanation).clicked() {
            options.page = page;
        }
    }
    ui.add_space(8.0);
    if options.page == Page::OneTurn {
        let shafts = (0..session.machine.train().shafts.len()).map(|index| (index, format!("Shaft {}", index + 1)));
        choice(ui, "Shaft to average", 80.0, &mut options.shaft_index, shafts);
    } else if !matches!(options.page, Page::Phase(_)) {
        ui.label("Up to order");
        Field::new("Highest order shown", "auto", 46.0).number(ui, &mut options.top_order);
    }
    if let Some(summary) = session.input.latest().and_then(|input| input.loaded.speed_summary()) {
        ui.add_space(8.0);
        ui.add(egui::Label::new(summary.sentence()).truncate());
    }
}

fn help(ui: &mut Ui, words: &str) {
    ui.add(egui::Label::new(RichText::new(words).weak()).truncate());
}

/// A click on a ridge pins the track there. A measured speed needs no correcting.
fn takes_pins(choice: &SpeedChoice) -> bool {
    matches!(choice.from(), SpeedFrom::Signal | SpeedFrom::Steady)
}

fn pin_row(ui: &mut Ui, session: &Session, choice: &mut SpeedChoice) {
    if !takes_pins(choice) {
        return help(
            ui,
            "A line that turns with the shaft rises with the speed in the spectrogram, and lies level in the order map.",
        );
    }
    let is_followed = session.project.recording.speed.from() == SpeedFrom::Signal;
    ui.label(if is_followed {
        "To correct the track, click the ridge of order"
    } else {
        "To follow the speed, click the ridge of order"
    });
    // Typing an order must not by itself start a search, so until there is one it is kept aside.
    let id = clicked_order_id();
    let mut order = if is_followed { choice.track_order } else { ui.data(|data| data.get_temp(id)).flatten() };
    Field::new("Order of the ridge", "1", 40.0).number(ui, &mut order);
    ui.data_mut(|data| data.insert_temp(id, order));
    choice.track_order = order.filter(|_| is_followed);
    ui.label("in the spectrogram.");
    if !choice.pins.is_empty() && ui.button("Remove the pins").clicked() {
        choice.pins.clear();
    }
}

fn clicked_order_id() -> egui::Id {
    egui::Id::unique("order of the ridge")
}

/// The first click of a double one is taken back, since that was meant as a reset of the zoom.
fn pin_on_click(ui: &Ui, drawn: &Drawn, choice: &mut SpeedChoice) {
    let id = drawn.response.id.with("before click");
    match drawn.gesture.filter(|_| takes_pins(choice)) {
        Some(Gesture::Click([time_s, hz])) if hz > 0.0 => {
            ui.data_mut(|data| data.insert_temp(id, choice.clone()));
            let order: Option<f64> = ui.data(|data| data.get_temp(clicked_order_id())).flatten().filter(|it| *it > 0.0);
            let round = |value: f64| significant(value, 4).parse().unwrap_or(value);
            let pin = Pin { time_s: round(time_s), rpm: round(60.0 * hz / order.unwrap_or(1.0)) };
            choice.pin(pin, 3.0 * (drawn.reach(time_s)[1] - time_s));
            choice.track_order = order;
        }
        Some(Gesture::Reset) => *choice = ui.data(|data| data.get_temp(id)).unwrap_or(choice.clone()),
        _ => {}
    }
}

fn cursor_row(ui: &mut Ui, session: &Session, cursors: &mut Cursors) {
    let Some((order, hz)) = cursor_order(session).zip(cursors.frequency_hz) else {
        return help(ui, "Click a peak for a cursor. Wheel zooms, drag pans, double-click resets.");
    };
    ui.strong(format!("Cursor at order {}, {} Hz at the mean speed", significant(order, 4), significant(hz, 4)));
    ui.checkbox(&mut cursors.harmonics, "Harmonics");
    if named(ui.button("×"), "Remove the cursor").clicked() {
        cursors.frequency_hz = None;
    }
}

fn cursor_on_click(session: &Session, drawn: &Drawn, plot: &Plot, cursors: &mut Cursors) {
    let Some((Gesture::Click([x, _]), shaft_hz)) = drawn.gesture.zip(shaft_hz(session)) else { return };
    let [low, high] = drawn.reach(x);
    let near = plot.series.iter().flat_map(|series| &series.points).filter(|point| (low..=high).contains(&point[0]));
    let order = near.max_by(|a, b| a[1].total_cmp(&b[1])).map_or(x, |point| point[0]);
    cursors.frequency_hz = Some(order * shaft_hz).filter(|hz| *hz > 0.0);
}

fn rooms(room: Rect, kinds: &[SpeedPlot]) -> Vec<Rect> {
    if kinds.first() != Some(&SpeedPlot::Speed) {
        return rows(room, kinds.len()).collect();
    }
    let (top, rest) = room.split_top_bottom_at_fraction(SPEED_SHARE);
    rows(top, 1).chain(rows(rest, kinds.len() - 1)).collect()
}
