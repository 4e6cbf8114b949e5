//! Each impact of the chosen fault: their common shape, their heights and their timing.

use eframe::egui::{self, CursorIcon, Rect, Ui};

use super::{Tab, rows, zoomable};
use crate::analysis::impacts::{ImpactPlot, Impacts};
use crate::gui::Workbench;
use crate::gui::chart::{Drag, Drawn, Gesture};
use crate::gui::commands::Command;
use crate::gui::controls::{hint, named, problem};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::plot::{Figure, Plot};
use crate::project::PartId;

/// A pointer this many points from an impact still means it.
const REACH: f32 = 10.0;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    if let Some(obstacle) = session.obstacle() {
        return problem(ui, obstacle);
    }
    let Some(impacts) = session.impacts.latest() else {
        return hint(ui, "The impacts show when the extraction has finished.");
    };
    let (fault, faults) = (session.chosen_fault(), session.project.settings.faults().len());
    ui.horizontal_wrapped(|ui| {
        for index in (0..faults).filter(|_| faults > 1) {
            let button = egui::Button::new(PartId::Fault(index + 1).title()).selected(index == fault);
            if named(ui.add(button), &format!("Impacts of fault {}", index + 1)).clicked() {
                out.send(Message::ChooseFault(index));
            }
        }
        ui.label(impacts.summary(fault) + ".");
    });
    if !impacts.found().any(|found| found == fault) {
        return hint(ui, "A healthy machine has none. If you expect a fault, check its frequency.");
    }
    hint(ui, format!("{}. Click an impact to see it in the time signal.", impacts.angle_note()));

    let plots: Vec<Plot> = ImpactPlot::ALL.into_iter().filter_map(|which| impacts.plot(fault, which)).collect();
    let halves = |row: Rect| {
        let (left, right) = row.split_left_right_at_fraction(0.5);
        [left.with_max_x(left.right() - 5.0), right.with_min_x(right.left() + 5.0)]
    };
    let rooms = rows(ui.available_rect_before_wrap(), 2).flat_map(halves);
    for (((place, plot), which), room) in plots.iter().enumerate().zip(ImpactPlot::ALL).zip(rooms) {
        let linked: Vec<_> = plots.iter().enumerate().filter(|(_, other)| other.x == plot.x).collect();
        let drawn = zoomable(ui, state, out, room, (place, plot), Drag::PanX, &linked);
        if plot.series.is_empty() && which == ImpactPlot::Angle {
            drawn.say(ui, "Give the speed under Machine");
        }
        pick(ui, session, impacts, which, &drawn, out);
    }
}

/// Reads out the impact under the pointer, and on a click shows it in the time signal.
fn pick(ui: &Ui, session: &Session, impacts: &Impacts, which: ImpactPlot, drawn: &Drawn, out: &mut Outbox) {
    let clicked = if let Some(Gesture::Click(point)) = drawn.gesture { Some(point) } else { None };
    let Some(pointer) = clicked.or(drawn.hovered()).map(|point| drawn.position(point)) else { return };
    let (fault, distance) = (session.chosen_fault(), |point| drawn.position(point).distance(pointer));
    let Some((impact, point)) = impacts.nearest(fault, which, distance).filter(|(_, at)| distance(*at) < REACH) else {
        return;
    };
    ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    drawn.readout(ui, point, &impacts.reading(impact));
    if clicked.is_some() {
        out.edit(&session.project.view, Message::view, |view, _| {
            view.ranges.time_s = impacts.span_around_s(fault, impact);
            view.cursors.times_s = [Some(impact.time_s), None];
        });
        out.send(Message::Maximise(None));
        out.send(Message::Command(Command::Show(Tab::Extraction)));
    }
}

pub fn figure(session: &Session) -> Option<Figure> {
    Some(session.impacts.latest()?.figure(&session.project.recording.file_name(), &[session.chosen_fault()]))
}
