//! The whole record in a strip, which selects the range to analyse.

use eframe::egui::{self, Align2, CursorIcon, Rangef, Rect, Sense, StrokeKind, Ui, pos2, remap_clamp, vec2};

use crate::analysis::Waveform;
use crate::base::text::significant;
use crate::gui::controls::named;
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::theme::{self, small_font};
use crate::plot::Ink;
use crate::project::Pane;

/// How near the pointer must be to an end of the range to take hold of it.
const GRIP: f32 = 6.0;
const HELP: &str = "Overview: drag to choose the range to analyse, double-click for all of it";

pub fn show(ui: &mut Ui, session: &Session, shows_window: bool, out: &mut Outbox) {
    let (room, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let analysed = session.input.latest().map(|input| &input.measured.centred);
    // A channel with a gap has no whole; its usable part stands in.
    let Some(whole) =
        session.whole.latest().filter(|_| session.whole.failure().is_none()).map(AsRef::as_ref).or(analysed)
    else {
        return;
    };
    let strip = Rect::from_min_max(room.min + vec2(0.0, 2.0), room.max - vec2(0.0, 14.0));
    let response = named(ui.interact(strip, ui.scope_id().with("strip"), Sense::click_and_drag()), "Overview");
    let ([first_s, last_s], selection) = (whole.signal.span_s(), &session.project.recording.selection);
    let (times, across) = (first_s..=last_s, f64::from(strip.left())..=f64::from(strip.right()));
    let x_of = |time_s: f64| remap_clamp(time_s, times.clone(), across.clone()) as f32;
    let time_at = |x: f32| remap_clamp(f64::from(x), across.clone(), times.clone());

    let start_s = selection.start_s.unwrap_or(first_s);
    let mut range =
        Rangef::new(x_of(start_s), x_of(selection.duration_s.map_or(last_s, |length_s| start_s + length_s)));
    let is_part = range.span() < strip.width() - 1.0;
    let held_end = |x: f32| {
        [(range.min, range.max), (range.max, range.min)].into_iter().find(|(end, _)| is_part && (end - x).abs() < GRIP)
    };
    if response.hover_pos().and_then(|pointer| held_end(pointer.x)).is_some() {
        ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
    }
    if let Some(origin) = ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started()) {
        ui.data_mut(|data| data.insert_temp(response.id, held_end(origin.x).map_or(origin.x, |(_, other)| other)));
    }
    let anchor: Option<f32> =
        ui.data(|data| data.get_temp(response.id)).filter(|_| response.dragged() || response.drag_stopped());
    if let Some((anchor, pointer)) = anchor.zip(response.interact_pointer_pos()) {
        range = Rangef::new(anchor, strip.x_range().clamp(pointer.x)).as_positive();
    }
    // To the digit that a pixel is worth.
    let per_s = 10f64.powf((f64::from(strip.width()) / (last_s - first_s)).log10().ceil());
    let [from_s, to_s] = [range.min, range.max].map(|x| (time_at(x) * per_s).floor());
    out.edit(&session.project.recording, Message::Source, |source, _| {
        if response.double_clicked() {
            (source.selection.start_s, source.selection.duration_s) = (None, None);
        } else if response.drag_stopped() && range.span() > 2.0 {
            (source.selection.start_s, source.selection.duration_s) =
                (Some(from_s / per_s), Some((to_s - from_s) / per_s));
        }
    });

    draw_strip(ui, strip, whole, range, &x_of);
    for &[from_s, to_s] in session.flaws().iter().flat_map(|flaw| &flaw.spans_s) {
        let flawed = Rect::from_x_y_ranges(Rangef::new(x_of(from_s), x_of(to_s)).expand(1.0), strip.y_range());
        ui.painter().rect_filled(flawed, 0.0, ui.visuals().error_fg_color.gamma_multiply(0.3));
    }
    let visible_s = session.scene(Pane::Time).filter(|_| shows_window).map(|scene| scene.time_range_s());
    if let Some([left_s, right_s]) = visible_s {
        let window = Rect::from_x_y_ranges(Rangef::new(x_of(left_s), x_of(right_s)).expand(0.5), strip.y_range());
        ui.painter().rect_stroke(window, 1.0, (1.0, ui.visuals().strong_text_color()), StrokeKind::Inside);
        if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| response.clicked() && !response.double_clicked())
        {
            let moved_s = [-0.5, 0.5].map(|side| time_at(pointer.x) + side * (right_s - left_s));
            out.edit(&session.project.view, Message::view, |view, _| view.ranges.time_s = Some(moved_s));
        }
    }
    let seconds = |time_s: f64| format!("{} s", significant(time_s, 5));
    let middle = if response.dragged() {
        format!("{} to {}", seconds(from_s / per_s), seconds(to_s / per_s))
    } else {
        HELP.into()
    };
    for (anchor, text) in [
        (Align2::LEFT_BOTTOM, seconds(first_s)),
        (Align2::CENTER_BOTTOM, middle),
        (Align2::RIGHT_BOTTOM, seconds(last_s)),
    ] {
        ui.painter().text(anchor.pos_in_rect(&room), anchor, text, small_font(), ui.visuals().weak_text_color());
    }
}

fn draw_strip(ui: &Ui, strip: Rect, whole: &Waveform, range: Rangef, x_of: &impl Fn(f64) -> f32) {
    let painter = ui.painter_at(strip);
    painter.rect_filled(strip, 2.0, ui.visuals().extreme_bg_color);
    let [low, high] = whole.limits;
    let y_of = |value: f64| {
        strip.bottom()
            - 2.0
            - (strip.height() - 4.0) * if high > low { ((value - low) / (high - low)) as f32 } else { 0.5 }
    };
    let points = whole.points(whole.signal.span_s(), strip.width() as usize);
    let line = points.iter().map(|&[time_s, value]| pos2(x_of(time_s), y_of(value))).collect();
    painter.add(egui::Shape::line(line, (1.0, theme::ink(ui, Ink::Measured))));
    for left_out in [Rangef::new(strip.left(), range.min), Rangef::new(range.max, strip.right())] {
        painter.rect_filled(
            Rect::from_x_y_ranges(left_out, strip.y_range()),
            0.0,
            ui.visuals().panel_fill.gamma_multiply(0.75),
        );
    }
    let accent = theme::ink(ui, Ink::Extracted);
    painter.rect(
        Rect::from_x_y_ranges(range, strip.y_range()),
        2.0,
        accent.gamma_multiply(0.08),
        (1.5, accent),
        StrokeKind::Inside,
    );
}
