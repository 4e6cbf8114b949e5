//! The mask B as a grid.

use eframe::egui::{Rect, Sense, Ui, vec2};

use crate::base::text::significant;
use crate::gui::controls::hint;
use crate::gui::theme::{self, bold};
use crate::project::PartId;
use crate::solver::Resolved;

const TALLEST: f32 = 40.0;

/// The mask of the fault with this index, at the mean speed.
pub fn show(ui: &mut Ui, used: &Resolved, fault: usize) {
    let Some(mask) = used.masks().get(fault).copied() else { return };
    let ones: Vec<usize> = used.patches(&mask).flat_map(|patch| patch..patch + mask.n1).collect();
    let frames = ones.last().map_or(1, |last| last + 1);
    ui.label(bold("Mask B"));
    hint(
        ui,
        "The pattern that is kept, with time across and frequency up. Point at the STFT to lay it over the impacts.",
    );
    ui.scope(|ui| {
        let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), TALLEST), Sense::hover());
        let cell = vec2((room.width() / frames as f32).min(10.0), (room.height() / used.k1 as f32).min(16.0));
        let top_left = room.left_center() - vec2(0.0, cell.y * used.k1 as f32 / 2.0);
        let column = |frame: usize, count: usize| {
            Rect::from_min_size(
                top_left + vec2(frame as f32 * cell.x, 0.0),
                vec2((count as f32 * cell.x).max(1.0), used.k1 as f32 * cell.y),
            )
        };
        let (whole, painter, gap) = (column(0, frames), ui.painter(), (1.0, ui.visuals().panel_fill));
        painter.rect_filled(whole, 0.0, ui.visuals().widgets.inactive.weak_bg_fill);
        for &frame in &ones {
            painter.rect_filled(column(frame, 1), 0.0, theme::ink(ui, PartId::Fault(fault + 1).ink()));
        }
        for frame in (1..frames).take_while(|_| cell.x >= 3.0) {
            painter.vline(column(frame, 1).left(), whole.y_range(), gap);
        }
        for bin in (1..used.k1).take_while(|_| cell.y >= 3.0) {
            painter.hline(whole.x_range(), whole.top() + bin as f32 * cell.y, gap);
        }
    });
    hint(
        ui,
        format!("A period is {} frames; the mask is {frames} by {} bins.", significant(mask.period_frames, 3), used.k1),
    );
}
