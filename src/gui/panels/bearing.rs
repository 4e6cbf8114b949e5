//! The bearing: searched for as one types, or given by its own numbers.

use eframe::egui::{self, Key, PopupCloseBehavior, TextEdit, Ui};

use crate::base::text::sentence;
use crate::gui::controls::{Field, hint, named, row};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::wording;
use crate::machine::{Bearing, Catalogue, Geometry, Kinematics};

const MOST_LISTED: usize = 200;
const LIST_HEIGHT: f32 = 220.0;

pub fn show(ui: &mut Ui, bearing: &mut Option<Bearing>, catalogue: &Catalogue, out: &mut Outbox) {
    let tooltip = "The bearing under the sensor. Type its designation as it is printed, such as 6205-2Z/C3.";
    row(ui, "Bearing", tooltip, |ui| menu(ui, "Bearing type", ui.available_width(), bearing, catalogue, out));
    own_figures(ui, bearing);
}

/// The fields of a bearing that is given by its numbers.
pub fn own_figures(ui: &mut Ui, bearing: &mut Option<Bearing>) {
    bearing.iter_mut().filter(|bearing| bearing.name.is_empty()).for_each(|bearing| own_bearing(ui, bearing));
}

pub fn menu(
    ui: &mut Ui,
    name: &str,
    width: f32,
    bearing: &mut Option<Bearing>,
    catalogue: &Catalogue,
    out: &mut Outbox,
) {
    let current = match bearing.as_ref() {
        None => "unknown".to_owned(),
        Some(Bearing { name, .. }) if !name.is_empty() => name.clone(),
        Some(Bearing { kinematics: Kinematics::Geometry(_), .. }) => "by geometry".into(),
        Some(_) => "by orders".into(),
    };
    let id = ui.scope_id().with("bearing search");
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let menu = egui::ComboBox::from_id_salt("bearing")
        .width(width)
        .height(2.0 * LIST_HEIGHT)
        .truncate()
        .selected_text(current)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let shown = menu.show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        let is_found = search(ui, &mut typed, bearing, catalogue);
        ui.separator();
        if other_ways(ui, bearing, out) || is_found {
            ui.close();
        }
    });
    let typed = if shown.inner.is_some() { typed } else { String::new() };
    ui.data_mut(|data| data.insert_temp(id, typed));
    named(shown.response, name);
}

/// The search field and what it finds. Gives whether a bearing was chosen.
fn search(ui: &mut Ui, typed: &mut String, bearing: &mut Option<Bearing>, catalogue: &Catalogue) -> bool {
    let field =
        TextEdit::singleline(typed).hint_text("Type a designation: 6205-2Z").desired_width(ui.available_width());
    named(ui.add(field), "Search the bearings").request_focus();
    let meant = catalogue.find(typed);
    // A menu would stretch the words of a hint to its full width.
    let hint = |ui: &mut Ui, text: String| drop(ui.vertical(|ui| hint(ui, text)));
    let mut chosen = meant.as_ref().ok().copied().filter(|_| ui.input(|input| input.key_pressed(Key::Enter)));
    let entries = catalogue.search(typed);
    match &meant {
        Ok(meant) => {
            let makers = meant.remark_on_makers().map(|remark| sentence(&remark)).unwrap_or_default();
            hint(ui, format!("Enter takes {}. {makers}", meant.name));
        }
        // The list below shows the choices that the message would end in.
        Err(error)
            if !typed.trim().is_empty() && !entries.iter().any(|entry| entry.bearing.name.contains(typed.trim())) =>
        {
            hint(ui, wording::sentence(error.to_string().split("; ").next().unwrap_or_default()));
        }
        Err(_) => {}
    }
    egui::ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT).show(ui, |ui| {
        for entry in entries.into_iter().take(MOST_LISTED) {
            let item = ui.selectable_label(bearing.as_ref() == Some(&entry.bearing), &entry.bearing.name);
            if item.on_hover_ui(|ui| drop(ui.label(format!("{} {}", entry.bearing.describe(), entry.kind)))).clicked() {
                chosen = Some(&entry.bearing);
            }
        }
    });
    *bearing = chosen.cloned().or(bearing.take());
    chosen.is_some()
}

/// For a bearing that is not listed. Gives whether one of the ways was chosen.
fn other_ways(ui: &mut Ui, bearing: &mut Option<Bearing>, out: &mut Outbox) -> bool {
    let geometry = match bearing {
        Some(Bearing { kinematics: Kinematics::Geometry(geometry), .. }) => *geometry,
        _ => Geometry { elements: 0, element_diameter_mm: 0.0, pitch_diameter_mm: 0.0, contact_angle_deg: 0.0 },
    };
    let orders = bearing.as_ref().map(Bearing::orders).unwrap_or_default();
    let own = |kinematics| Some(Bearing { name: String::new(), kinematics });
    let ways = [
        (None, "unknown"),
        (own(Kinematics::Geometry(geometry)), "by geometry…"),
        (own(Kinematics::Orders(orders)), "by orders…"),
    ];
    let clicks = ways.map(|(way, label)| ui.selectable_value(bearing, way, label).clicked());
    let tooltip = "A table with the column name, and either elements, element_diameter_mm, pitch_diameter_mm and \
                   contact_angle_deg, or bpfo, bpfi, bsf and ftf.";
    let adds_list = ui.selectable_label(false, "add your own list (CSV)…").on_hover_text(tooltip).clicked();
    if adds_list {
        out.send(Message::Pick(Purpose::Catalogue));
    }
    adds_list || clicks.contains(&true)
}

fn own_bearing(ui: &mut Ui, bearing: &mut Bearing) {
    let field = |ui: &mut Ui, label: &str, unit: &str, tooltip: &str, value: &mut Option<f64>| {
        row(ui, label, tooltip, |ui| {
            Field::new(label, "", 90.0).number(ui, value);
            ui.label(unit);
        });
    };
    match &mut bearing.kinematics {
        Kinematics::Geometry(geometry) => {
            let mut elements = f64::from(geometry.elements);
            let sizes = [
                ("Elements", "", "Balls or rollers in one row.", &mut elements),
                ("Element Ø", "mm", "The diameter of one ball or roller.", &mut geometry.element_diameter_mm),
                ("Pitch Ø", "mm", "The diameter of the circle through their centres.", &mut geometry.pitch_diameter_mm),
                ("Contact angle", "°", "0, or empty, for a radial bearing.", &mut geometry.contact_angle_deg),
            ];
            for (label, unit, tooltip, size) in sizes {
                let mut given = Some(*size).filter(|size| *size != 0.0);
                field(ui, label, unit, tooltip, &mut given);
                *size = given.unwrap_or(0.0);
            }
            geometry.elements = elements.round() as u32;
        }
        Kinematics::Orders(orders) => {
            let all = [
                ("BPFO", "Ball pass, outer race.", &mut orders.bpfo),
                ("BPFI", "Ball pass, inner race.", &mut orders.bpfi),
                (
                    "BSF",
                    "Ball spin. A damaged ball strikes at twice this; if the maker lists that, halve it.",
                    &mut orders.bsf,
                ),
                ("FTF", "The cage's turn.", &mut orders.ftf),
            ];
            all.into_iter().for_each(|(label, tooltip, order)| field(ui, label, "× speed", tooltip, order));
        }
    }
}
