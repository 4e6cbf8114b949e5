//! What the pointer does to a chart.

use eframe::egui::{CursorIcon, PointerButton, Pos2, Rect, Response, StrokeKind, Ui, Vec2};
use egui_plot::PlotTransform;

/// A box thinner than this, in points, leaves that axis as it is.
const THINNEST_BOX: f32 = 8.0;

/// What a drag with the main button does.
#[derive(Clone, Copy, PartialEq)]
pub enum Drag {
    Pan,
    /// Pans along x alone, for a plot whose y is an amplitude.
    PanX,
    /// Pans along y alone, and the wheel zooms y.
    PanY,
    MarkBand,
    /// The chart does not zoom either.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Click([f64; 2]),
    /// New ranges for x and y.
    Zoom([Option<[f64; 2]>; 2]),
    Reset,
    Band([f64; 2]),
}

pub fn read(ui: &Ui, response: &Response, transform: &PlotTransform, drag: Drag) -> Option<Gesture> {
    if response.hovered() {
        ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
    }
    if response.double_clicked() && drag != Drag::Nothing {
        return Some(Gesture::Reset);
    }
    if response.clicked() {
        let point = transform.value_from_position(response.interact_pointer_pos()?);
        return Some(Gesture::Click([point.x, point.y]));
    }
    if drag == Drag::Nothing {
        return None;
    }
    let frame = *transform.frame();
    let is_by = |button| response.dragged_by(button) || response.drag_stopped_by(button);
    let (is_main, modifiers) = (is_by(PointerButton::Primary), ui.input(|input| input.modifiers));
    if is_by(PointerButton::Secondary) || (is_main && modifiers.command) {
        let rect = dragged_box(ui, response, frame, false)?;
        return Some(zoom_to(transform, rect, [rect.width() > THINNEST_BOX, rect.height() > THINNEST_BOX]));
    }
    if is_main && drag == Drag::MarkBand {
        let rect = dragged_box(ui, response, frame, true)?;
        return Some(Gesture::Band([rect.min, rect.max].map(|corner| transform.value_from_position(corner).x)));
    }
    if response.dragged() && response.drag_delta() != Vec2::ZERO {
        ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        let axes = [drag != Drag::PanY || modifiers.shift, drag != Drag::PanX || modifiers.shift];
        return Some(zoom_to(transform, frame.translate(-response.drag_delta()), axes));
    }
    let pointer = response.hover_pos()?;
    // Taken, so that a page around the chart does not scroll as well.
    let (scroll, pinch) = ui.input_mut(|input| (std::mem::take(&mut input.smooth_scroll_delta), input.zoom_delta()));
    let scale = (-(scroll.x + scroll.y) / 220.0).exp() / pinch;
    let along_y = (drag == Drag::PanY) != modifiers.shift;
    let scaled = Rect::from_min_max(pointer + (frame.min - pointer) * scale, pointer + (frame.max - pointer) * scale);
    (scale != 1.0).then(|| zoom_to(transform, scaled, [!along_y || pinch != 1.0, along_y || pinch != 1.0]))
}

/// Draws the box of a drag, and gives it when the drag ends.
fn dragged_box(ui: &Ui, response: &Response, frame: Rect, full_height: bool) -> Option<Rect> {
    let id = response.id.with("box");
    if let Some(origin) = ui.input(|input| input.pointer.press_origin()) {
        ui.data_mut(|data| data.insert_temp(id, origin));
    }
    let origin: Pos2 = ui.data(|data| data.get_temp(id))?;
    let mut rect = Rect::from_two_pos(origin, frame.clamp(response.interact_pointer_pos()?));
    if full_height {
        rect = Rect::from_x_y_ranges(rect.x_range(), frame.y_range());
    }
    let selection = ui.visuals().selection;
    ui.painter().rect(rect, 0.0, selection.bg_fill.gamma_multiply(0.35), selection.stroke, StrokeKind::Inside);
    response.drag_stopped().then_some(rect)
}

fn zoom_to(transform: &PlotTransform, rect: Rect, [along_x, along_y]: [bool; 2]) -> Gesture {
    let [low, high] = [rect.left_bottom(), rect.right_top()].map(|corner| transform.value_from_position(corner));
    Gesture::Zoom([along_x.then_some([low.x, high.x]), along_y.then_some([low.y, high.y])])
}
