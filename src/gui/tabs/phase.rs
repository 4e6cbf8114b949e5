//! The Speed tab's pages on phase: plots on the left, and the round plot over the tables on the right.

use eframe::egui::{self, Rect, Ui, UiBuilder};

use super::{rows, zoomable};
use crate::analysis::display::Table;
use crate::analysis::phase::{PhasePage, Study};
use crate::base::notice::{Kind, Notice, Setting};
use crate::base::text::significant;
use crate::gui::chart::{Drag, Gesture};
use crate::gui::controls::{hint, problem, warning};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::{Workbench, tables, wording};
use crate::plot::{Plot, Shape};
use crate::project::{Scope, View};

/// Of the width, for the round plot and the tables, and at most so many points.
const SIDE_SHARE: f32 = 0.42;
const WIDEST_SIDE: f32 = 460.0;
/// Of the height, at most, for the polar plot. The vectors leave half to their longer tables.
const ROUND_SHARE: f32 = 0.68;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, page: PhasePage, out: &mut Outbox) {
    if let Some(error) = session.failure().or(session.speed_view.phase.failure()) {
        return problem(ui, error);
    }
    let Some(drawn) = session.speed_view.shown_phase() else { return hint(ui, "Reading the phase…") };
    let (study, figure) = (&drawn.study, drawn.figure(page));
    let obstacle = figure.as_ref().err();
    for notice in study.notices.iter().filter(|notice| Some(*notice) != obstacle) {
        if notice.kind == Kind::Note { hint(ui, wording::sentence(notice)) } else { warning(ui, notice) }
    }
    let figure = match figure {
        Ok(figure) => figure,
        Err(obstacle) => {
            explain(ui, session, obstacle, out);
            return side_tables(ui, study, page);
        }
    };
    ui.add(egui::Label::new(&figure.caption).wrap());
    let room = ui.available_rect_before_wrap();
    let (left, side) = match page {
        PhasePage::Orbit => room.split_left_right_at_fraction(0.5),
        _ if figure.plots.len() == 1 => (room, Rect::NOTHING),
        _ => room.split_left_right_at_x(room.right() - (SIDE_SHARE * room.width()).min(WIDEST_SIDE)),
    };
    let share = match page {
        PhasePage::Orbit => 1.0,
        PhasePage::Vectors => (side.width() / side.height()).min(0.5),
        _ => (side.width() / side.height()).min(ROUND_SHARE),
    };
    let (round, below) = side.split_top_bottom_at_fraction(share);
    let wide: Vec<(usize, &Plot)> = figure.plots.iter().enumerate().step_by(2).collect();
    let rooms = wide.iter().copied().zip(rows(left, wide.len()));
    for ((place, plot), room) in rooms.chain(figure.plots.get(1).map(|plot| ((1, plot), round))) {
        let (drag, linked) = if plot.shape == Shape::Wide { (Drag::PanX, &wide[..]) } else { (Drag::Nothing, &[][..]) };
        let drawn = zoomable(ui, state, out, room, (place, plot), drag, linked);
        let at_rpm = match drawn.gesture.filter(|_| drag == Drag::PanX && page != PhasePage::Vectors) {
            Some(Gesture::Click([rpm, _])) => significant(rpm, 4).parse().ok(),
            Some(Gesture::Reset) => None,
            _ => continue,
        };
        out.edit(&session.project.view, Message::view, |view: &mut View, _| view.phase.at_rpm = at_rpm);
    }
    if below.is_positive() {
        side_tables(&mut ui.new_child(UiBuilder::new().id_salt("phase").max_rect(below.shrink(6.0))), study, page);
    }
}

/// Why a page has no plots, with a button if taking the other channels would help.
fn explain(ui: &mut Ui, session: &Session, obstacle: &Notice, out: &mut Outbox) {
    ui.add(egui::Label::new(wording::sentence(obstacle)).wrap());
    let would_help = obstacle.settings().contains(&Setting::AllChannels) && !session.project.scope.all_channels;
    if would_help && session.recording.channels.len() > 1 && ui.button("Take all channels").clicked() {
        out.send(Message::Scope(Scope { all_channels: true, ..session.project.scope.clone() }));
    }
}

fn side_tables(ui: &mut Ui, study: &Study, page: PhasePage) {
    let table = |ui: &mut Ui, title: &str, table: &Table| {
        tables::compact(ui, title, table, |ui, row| drop(ui.label(&row.cells[0])));
    };
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
        if page == PhasePage::Vectors {
            for index in 0..study.phase.channels.len() {
                ui.push_id(index, |ui| table(ui, &study.orders_title(index), &study.orders_table(index)));
            }
            study.legend().into_iter().for_each(|legend| hint(ui, legend));
        } else if page == PhasePage::Bode && study.describe_sweep().is_some() {
            study.resonances_table().iter().for_each(|resonances| table(ui, resonances.title, resonances));
            hint(ui, "Click a speed to read the orders and the orbit there.");
        }
    });
}
