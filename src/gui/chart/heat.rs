//! A heatmap as a texture, uploaded once.

use std::sync::Arc;

use eframe::egui::{ColorImage, Id, Rect, TextureHandle, TextureOptions, Ui, pos2, vec2};
use egui_plot::{PlotBounds, PlotImage, PlotPoint};

use crate::plot::{Heatmap, Plot, Scale};

/// The part of `map` that lies within `bounds`. Cutting it here keeps a deep zoom precise.
pub fn image(ui: &Ui, id: Id, map: &Arc<Heatmap>, plot: &Plot, bounds: &PlotBounds) -> Option<PlotImage> {
    let cut = |edges: [f64; 2], axis: usize| [edges[0].max(bounds.min()[axis]), edges[1].min(bounds.max()[axis])];
    let ([left, right], [bottom, top]) = (cut(map.x, 0), cut(map.y, 1));
    (left < right && bottom < top && !map.values.is_empty()).then_some(())?;
    let share = |at: f64, [low, high]: [f64; 2]| ((at - low) / (high - low)) as f32;
    let uv = Rect::from_min_max(
        pos2(share(left, map.x), 1.0 - share(top, map.y)),
        pos2(share(right, map.x), 1.0 - share(bottom, map.y)),
    );
    let (centre, size) = (
        PlotPoint::new(left.midpoint(right), bottom.midpoint(top)),
        vec2((right - left) as f32, (top - bottom) as f32),
    );
    // Cells that are separate things, such as bands or records, must not blend.
    let is_smooth = plot.x.scale == Scale::Linear && plot.y.scale == Scale::Linear && map.rows.min(map.columns) > 16;
    Some(PlotImage::new("", texture(ui, id, map, is_smooth).id(), centre, size).uv(uv))
}

fn texture(ui: &Ui, id: Id, map: &Arc<Heatmap>, is_smooth: bool) -> TextureHandle {
    let kept: Option<(Arc<Heatmap>, TextureHandle)> = ui.data(|data| data.get_temp(id));
    if let Some((_, texture)) = kept.filter(|(kept, _)| Arc::ptr_eq(kept, map)) {
        return texture;
    }
    let smaller = reduced(map, ui.input(|input| input.max_texture_side));
    let shown = smaller.as_ref().unwrap_or(map);
    // A cell is opaque or wholly clear, so it is premultiplied as it stands.
    let pixels = ColorImage::from_rgba_premultiplied([shown.columns, shown.rows], &shown.rgba());
    let magnification = if is_smooth { TextureOptions::LINEAR } else { TextureOptions::NEAREST }.magnification;
    let texture = ui.ctx().load_texture("heatmap", pixels, TextureOptions { magnification, ..TextureOptions::LINEAR });
    ui.data_mut(|data| data.insert_temp(id, (map.clone(), texture.clone())));
    texture
}

/// A map that is too large for the graphics card, with the highest of each block of cells.
fn reduced(map: &Heatmap, longest_side: usize) -> Option<Heatmap> {
    let [columns, rows] = [map.columns, map.rows].map(|count| count.min(longest_side));
    ([columns, rows] != [map.columns, map.rows]).then(|| {
        let mut smaller = map.blank([columns, rows]);
        for index in 0..map.values.len() {
            let cell = index / map.columns * rows / map.rows * columns + index % map.columns * columns / map.columns;
            smaller.keep_highest(cell, map, index);
        }
        smaller
    })
}
