//! The fields of a train: one card for the drive, and one for each shaft.

use eframe::egui::{self, Align, Layout, Ui, vec2};

use crate::gui::controls::{Field, choice, named, row};
use crate::gui::message::Outbox;
use crate::gui::panels::bearing;
use crate::gui::theme;
use crate::machine::{Catalogue, Drive, DriveKind, GearStage, Link, Mount, Passing, Shaft, Train};

const CARD_WIDTH: f32 = 288.0;
const FIELD_WIDTH: f32 = 64.0;

pub fn show(ui: &mut Ui, train: &mut Train, mains_hz: &mut Option<f64>, catalogue: &Catalogue, out: &mut Outbox) {
    let (count, mut removed) = (train.shafts.len(), None);
    let columns = ((ui.available_width() / (CARD_WIDTH + 22.0)) as usize).max(1);
    for cards in (0..=count).collect::<Vec<_>>().chunks(columns) {
        ui.horizontal_top(|ui| {
            for &place in cards {
                card(ui, place, |ui| match place.checked_sub(1) {
                    None => drive(ui, &mut train.drive, mains_hz),
                    Some(index) => {
                        if !shaft(ui, &mut train.shafts[index], index, count > 1, catalogue, out) {
                            removed = Some(index);
                        }
                    }
                });
            }
        });
    }
    if let Some(index) = removed {
        train.shafts.remove(index);
        train.shafts[0].link = Link::Coupling;
    }
    if ui.button("Add a shaft").clicked() {
        let name = free_name("shaft", train.shafts.iter().map(|shaft| &shaft.name));
        train.shafts.push(Shaft { name, ..Shaft::default() });
    }
}

fn card(ui: &mut Ui, place: usize, add: impl FnOnce(&mut Ui)) {
    ui.scope_builder(egui::UiBuilder::new().scope_id(ui.scope_id().with(("card", place))), |ui| {
        egui::Frame::group(ui.style()).show(ui, |ui| {
            ui.allocate_ui_with_layout(vec2(CARD_WIDTH, 0.0), Layout::top_down(Align::Min), |ui| {
                ui.set_width(CARD_WIDTH);
                add(ui);
            });
        });
    });
}

fn free_name<'a>(stem: &str, taken: impl Iterator<Item = &'a String> + Clone) -> String {
    let names = (1..).map(|number| format!("{stem} {number}"));
    names.into_iter().find(|name| taken.clone().all(|other| other != name)).unwrap_or_default()
}

fn count(ui: &mut Ui, name: &str, hint: &str, value: &mut Option<u32>) {
    let mut number = value.map(f64::from);
    Field::new(name, hint, FIELD_WIDTH).number(ui, &mut number);
    *value = number.map(|number| number.round() as u32);
}

/// A name that keeps its old value when the field is emptied.
fn name_field(ui: &mut Ui, label: &str, width: f32, name: &mut String) {
    let mut typed = Some(name.clone());
    Field::new(label, "", width).text(ui, &mut typed);
    *name = typed.unwrap_or(name.clone());
}

fn drive(ui: &mut Ui, drive: &mut Drive, mains_hz: &mut Option<f64>) {
    ui.label(theme::bold("Drive"));
    let before = drive.kind;
    row(ui, "Kind", "", |ui| {
        let kinds = DriveKind::ALL.map(|kind| (kind, kind.key_and_title().1.into()));
        choice(ui, "Kind of drive", ui.available_width(), &mut drive.kind, kinds);
    });
    let is_motor = matches!(drive.kind, DriveKind::Induction | DriveKind::Inverter);
    if drive.kind != before {
        let (poles, cylinders) =
            (drive.poles.or(Some(4)).filter(|_| is_motor), (drive.kind == DriveKind::Engine).then_some(6));
        *drive = Drive {
            kind: drive.kind,
            poles,
            rotor_bars: drive.rotor_bars.filter(|_| is_motor),
            cylinders,
            ..Drive::default()
        };
    }
    if is_motor {
        row(ui, "Poles", "2 near 3000 rpm at 50 Hz, 4 near 1500 and 6 near 1000.", |ui| {
            count(ui, "Poles", "", &mut drive.poles)
        });
        row(ui, "Rotor bars", "Only names their tone.", |ui| count(ui, "Rotor bars", "?", &mut drive.rotor_bars));
    }
    if drive.kind == DriveKind::Engine {
        row(ui, "Cylinders", "", |ui| count(ui, "Cylinders", "", &mut drive.cylinders));
        row(ui, "Strokes", "2 or 4.", |ui| count(ui, "Strokes", "4", &mut drive.strokes));
    }
    row(ui, "Mains", "Left empty, both 50 and 60 Hz are allowed for.", |ui| {
        Field::new("The drive's mains in Hz", "50, 60", FIELD_WIDTH).number(ui, mains_hz);
        ui.label("Hz");
    });
}

/// Gives whether the shaft is kept.
fn shaft(
    ui: &mut Ui,
    shaft: &mut Shaft,
    index: usize,
    is_one_of_many: bool,
    catalogue: &Catalogue,
    out: &mut Outbox,
) -> bool {
    let own = shaft.name.clone();
    let removed = |ui: &mut Ui, what: &str| named(ui.small_button("×"), &format!("Remove {what}")).clicked();
    let is_kept = row(ui, &format!("Shaft {}", index + 1), "", |ui| {
        name_field(ui, &format!("Name of shaft {}", index + 1), ui.available_width() - 26.0, &mut shaft.name);
        !(is_one_of_many && removed(ui, &own))
    });
    if index > 0 {
        link(ui, &mut shaft.link, &own);
    }
    row(
        ui,
        "Carries",
        "What passes a fixed part or strokes several times a turn, and so has a forcing frequency when healthy.",
        |ui| {
            let (mut what, mut number) =
                (shaft.passing.map_or(Passing::Blades, |it| it.0), shaft.passing.map(|it| it.1));
            count(ui, &format!("Blades of {own}"), "no", &mut number);
            let kinds = Passing::ALL.map(|it| (it, it.key_and_label().0.into()));
            choice(ui, &format!("What {own} carries"), 80.0, &mut what, kinds);
            shaft.passing = number.map(|number| (what, number));
        },
    );
    row(ui, "Pistons", "Those of a pump or a compressor on this shaft.", |ui| {
        count(ui, &format!("Pistons of {own}"), "none", &mut shaft.pistons)
    });
    let mut place = 0;
    shaft.bearings.retain_mut(|mount| {
        place += 1;
        let (component, scope) = (format!("{own}.{}", mount.name), ui.scope_id().with(("bearing", place)));
        let fields = ui.scope_builder(egui::UiBuilder::new().scope_id(scope), |ui| {
            let line = ui.horizontal(|ui| {
                name_field(ui, &format!("Name of {component}"), 84.0, &mut mount.name);
                let width = ui.available_width() - 26.0;
                bearing::menu(ui, &format!("Type of {component}"), width, &mut mount.bearing, catalogue, out);
                !removed(ui, &component)
            });
            bearing::own_figures(ui, &mut mount.bearing);
            line.inner
        });
        fields.inner
    });
    if named(ui.small_button("Add a bearing"), &format!("Add a bearing to {own}")).clicked() {
        let name = free_name("bearing", shaft.bearings.iter().map(|mount| &mount.name));
        shaft.bearings.push(Mount { name, bearing: None });
    }
    is_kept
}

fn link(ui: &mut Ui, link: &mut Link, shaft: &str) {
    let kinds = [
        (Link::Coupling, "a coupling"),
        (Link::Gears(GearStage { driving_teeth: 20, driven_teeth: 40 }), "gears"),
        (Link::Belt { driver_mm: 150.0, driven_mm: 300.0, length_mm: None }, "a belt"),
        (Link::Ratio(1.0), "a known ratio"),
    ];
    let kinds = kinds.map(|(kind, words)| {
        (if std::mem::discriminant(&kind) == std::mem::discriminant(link) { *link } else { kind }, words.into())
    });
    row(ui, "Driven by", "What joins it to the shaft before it.", |ui| {
        choice(ui, &format!("What drives {shaft}"), ui.available_width(), link, kinds)
    });
    let size = |ui: &mut Ui, name: &str, value: &mut f64, then: &str| {
        let mut typed = Some(*value);
        Field::new(&format!("{name} of {shaft}"), "", FIELD_WIDTH).number(ui, &mut typed);
        *value = typed.unwrap_or(*value);
        ui.label(then);
    };
    match link {
        Link::Coupling => {}
        Link::Ratio(ratio) => {
            row(ui, "Ratio", "Its speed over that of the shaft before it.", |ui| size(ui, "Ratio", ratio, ""))
        }
        Link::Gears(stage) => row(ui, "Teeth", "Of the driving gear, then of this shaft's.", |ui| {
            for (name, teeth, then) in
                [("Driving teeth", &mut stage.driving_teeth, "to"), ("Driven teeth", &mut stage.driven_teeth, "")]
            {
                let mut number = f64::from(*teeth);
                size(ui, name, &mut number, then);
                *teeth = number.round() as u32;
            }
        }),
        Link::Belt { driver_mm, driven_mm, length_mm } => {
            row(ui, "Pulleys", "The pitch diameter of the driving pulley, then of this shaft's.", |ui| {
                size(ui, "Driving pulley", driver_mm, "to");
                size(ui, "Driven pulley", driven_mm, "mm");
            });
            row(ui, "Belt length", "As printed on the belt. Without it, the belt frequency is not known.", |ui| {
                Field::new(&format!("Belt length of {shaft}"), "unknown", FIELD_WIDTH).amount(ui, length_mm);
                ui.label("mm");
            });
        }
    }
}
