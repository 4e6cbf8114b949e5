//! Fonts, colours and spacing.

use std::sync::Arc;

use eframe::egui::{self, Color32, FontData, FontFamily, FontId, RichText, TextStyle, Theme, Ui, Visuals, vec2};

use crate::analysis::display::Tone;
use crate::figure::{FONT, FONT_BOLD, SystemFont};
use crate::plot::Ink;

const BOLD: &str = "bold";

/// `extra` are installed fonts for letters that the bundled one lacks.
pub fn install_fonts(context: &egui::Context, extra: &[SystemFont]) {
    let mut fonts = egui::FontDefinitions::default();
    let mut fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for font in extra {
        fonts.font_data.insert(
            font.name.clone(),
            Arc::new(FontData { index: font.index, ..FontData::from_owned(font.data.clone()) }),
        );
        fallbacks.push(font.name.clone());
    }
    for (family, name, data) in
        [(FontFamily::Proportional, "regular", FONT), (FontFamily::Name(BOLD.into()), BOLD, FONT_BOLD)]
    {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(data)));
        fonts.families.insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    context.set_fonts(fonts);
}

pub fn install(context: &egui::Context) {
    install_fonts(context, &[]);
    context.set_visuals_of(Theme::Dark, visuals(true));
    context.set_visuals_of(Theme::Light, visuals(false));
    context.all_styles_mut(|style| {
        for (kind, size) in [(TextStyle::Body, 12.5), (TextStyle::Button, 12.5), (TextStyle::Small, 11.0)] {
            style.text_styles.insert(kind, FontId::proportional(size));
        }
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        style.spacing.interact_size.y = 20.0;
        style.spacing.slider_rail_height = 4.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        style.interaction.selectable_labels = false;
    });
}

fn visuals(dark: bool) -> Visuals {
    let pick = |light: [u8; 3], dim: [u8; 3]| opaque(if dark { dim } else { light });
    let mut visuals = if dark { Visuals::dark() } else { Visuals::light() };
    visuals.panel_fill = pick([243, 244, 246], [27, 29, 33]);
    visuals.window_fill = pick([250, 250, 252], [34, 37, 42]);
    visuals.extreme_bg_color = pick([255, 255, 255], [16, 17, 20]);
    visuals.faint_bg_color = pick([235, 237, 240], [35, 38, 43]);
    visuals.weak_text_color = Some(pick([96, 101, 111], [150, 156, 167]));
    visuals.selection.bg_fill = pick([196, 224, 246], [24, 84, 128]);
    visuals.selection.stroke.color = pick([0, 66, 112], [226, 242, 255]);
    visuals.warn_fg_color = pick([140, 92, 0], [240, 200, 80]);
    visuals.error_fg_color = pick([184, 64, 0], [255, 143, 90]);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.55 };
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke.color = pick([32, 35, 41], [216, 219, 226]);
    widgets.noninteractive.bg_stroke.color = pick([208, 212, 219], [56, 60, 68]);
    widgets.inactive.fg_stroke.color = widgets.noninteractive.fg_stroke.color;
    widgets.inactive.weak_bg_fill = pick([226, 229, 234], [47, 51, 58]);
    widgets.inactive.bg_fill = pick([212, 216, 223], [60, 65, 74]);
    for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open] {
        state.corner_radius = 4.into();
    }
    visuals
}

pub fn opaque([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub fn ink(ui: &Ui, ink: Ink) -> Color32 {
    opaque(ink.rgb(ui.visuals().dark_mode))
}

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).family(FontFamily::Name(BOLD.into()))
}

pub fn bold_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub fn small_font() -> FontId {
    FontId::proportional(11.0)
}

/// A sign and a colour for a tone; the sign says it for those who cannot tell the colours apart.
pub fn mark(ui: &Ui, tone: Tone) -> (&'static str, Color32) {
    match tone {
        Tone::Clear => ("✓", ink(ui, Ink::Category(2))),
        Tone::Unsure => ("?", ui.visuals().warn_fg_color),
        Tone::Alarm => ("⚠", ui.visuals().error_fg_color),
    }
}
