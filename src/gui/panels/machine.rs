//! The speed, the bearing and the gears, and the frequencies that follow from them.

use eframe::egui::{self, Id, RichText, Ui};

use crate::analysis::rounded_hz;
use crate::base::text::significant;
use crate::gui::Workbench;
use crate::gui::controls::{Field, choice, hint, menu, named, number, problem, row};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::session::Session;
use crate::machine::{Bearing, Catalogue, GearStage, Geometry, IsoClass, Kinematics, Machine, NamedFrequency};

const MOST_LISTED: usize = 200;
const MOST_CANDIDATES: usize = 4;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    out.edit(&session.project.machine, Message::Machine, |machine, out| {
        out.edit(&state.memory.preferences, Message::Preferences, |preferences, _| {
            speed_row(ui, &mut machine.speed_rpm, &mut preferences.speed_in_hz, session.recording.speed_rpm);
        });
        let tooltip =
            "The bearing under the sensor: from the list, or by its dimensions or its fault frequencies as orders.";
        row(ui, "Bearing", tooltip, |ui| bearing_menu(ui, &mut machine.bearing, &state.catalogue, out));
        machine
            .bearing
            .iter_mut()
            .filter(|bearing| bearing.name.is_empty())
            .for_each(|bearing| own_bearing(ui, bearing));
        if let Err(error) = machine.validate() {
            problem(ui, error);
        } else {
            frequencies(ui, session, out);
        }
        egui::CollapsingHeader::new("Gears, other frequencies, ISO class").show_unindented(ui, |ui| more(ui, machine));
    });
}

fn speed_row(ui: &mut Ui, speed_rpm: &mut Option<f64>, in_hz: &mut bool, in_file_rpm: Option<f64>) {
    row(
        ui,
        "Speed",
        "Of the shaft that the bearing carries. A nominal speed will do: each line is sought 2 % to either side.",
        |ui| {
            let per_rpm = if *in_hz { 1.0 / 60.0 } else { 1.0 };
            let shown = speed_rpm.map(|rpm| rpm * per_rpm);
            let mut typed = shown;
            let empty =
                in_file_rpm.map_or("unknown".into(), |rpm| format!("{} (the file's)", significant(rpm * per_rpm, 5)));
            Field::new("Shaft speed", &empty, ui.available_width() - 66.0).number(ui, &mut typed);
            if typed != shown {
                *speed_rpm = typed.map(|speed| speed / per_rpm);
            }
            choice(ui, "Unit of speed", 60.0, in_hz, [(false, "rpm".into()), (true, "Hz".into())]);
        },
    );
}

fn bearing_menu(ui: &mut Ui, bearing: &mut Option<Bearing>, catalogue: &Catalogue, out: &mut Outbox) {
    let current = match bearing.as_ref() {
        None => "unknown".to_owned(),
        Some(Bearing { name, .. }) if !name.is_empty() => name.clone(),
        Some(Bearing { kinematics: Kinematics::Geometry(_), .. }) => "by geometry".into(),
        Some(_) => "by orders".into(),
    };
    let (width, search_id) = (ui.available_width(), Id::unique("bearing search"));
    let mut search: String = ui.data(|data| data.get_temp(search_id)).unwrap_or_default();
    menu(ui, "Bearing type", width, current, |ui| {
        let geometry = match bearing {
            Some(Bearing { kinematics: Kinematics::Geometry(geometry), .. }) => *geometry,
            _ => Geometry { elements: 0, element_diameter_mm: 0.0, pitch_diameter_mm: 0.0, contact_angle_deg: 0.0 },
        };
        let orders = bearing.as_ref().map(Bearing::orders).unwrap_or_default();
        let own = |kinematics| Some(Bearing { name: String::new(), kinematics });
        ui.selectable_value(bearing, None, "unknown");
        ui.selectable_value(bearing, own(Kinematics::Geometry(geometry)), "by geometry…");
        ui.selectable_value(bearing, own(Kinematics::Orders(orders)), "by orders…");
        let tooltip = "A table with the column name, and either elements, element_diameter_mm, pitch_diameter_mm and \
                       contact_angle_deg, or bpfo, bpfi, bsf and ftf.";
        if ui.selectable_label(false, "add your own list (CSV)…").on_hover_text(tooltip).clicked() {
            out.send(Message::Pick(Purpose::Catalogue));
        }
        ui.separator();
        let key = search.to_lowercase();
        for listed in
            catalogue.bearings().iter().filter(|listed| listed.name.to_lowercase().contains(&key)).take(MOST_LISTED)
        {
            ui.selectable_value(bearing, Some(listed.clone()), &listed.name)
                .on_hover_ui(|ui| drop(ui.label(listed.describe())));
        }
        // Typing narrows the list, without a field that would have to be clicked first.
        ui.input(|input| {
            for event in &input.events {
                match event {
                    egui::Event::Text(text) => search.push_str(text),
                    egui::Event::Key { key: egui::Key::Backspace, pressed: true, .. } => drop(search.pop()),
                    _ => {}
                }
            }
        });
        hint(ui, if search.is_empty() { "Type to search.".into() } else { format!("Names with “{search}”.") });
    });
    ui.data_mut(|data| data.insert_temp(search_id, search.clone()));
    if !egui::Popup::is_any_open(ui.ctx()) {
        ui.data_mut(|data| data.remove::<String>(search_id));
    }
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

/// A button for each frequency worth extracting at.
fn frequencies(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (machine, found) = (&session.machine, session.assessment.current().map(|found| &found.diagnosis));
    let lines = machine.lines();
    let mut buttons: Vec<(String, f64, String)> = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let hz = found.and_then(|found| found.lines.get(index)).map_or(line.hz, |reading| reading.refined_hz);
        let origin = if hz == line.hz {
            "as calculated".into()
        } else {
            format!("as found in the signal; calculated {} Hz", significant(line.hz, 5))
        };
        buttons.push((format!("{} {}", line.label, significant(hz, 4)), hz, origin));
    }
    if machine.bearing.is_none() || lines.is_empty() {
        let candidates = session.assessment.latest().into_iter().flat_map(|found| &found.diagnosis.candidates);
        let unnamed = candidates.filter(|rate| rate.label.is_none()).take(MOST_CANDIDATES);
        buttons.extend(unnamed.map(|rate| {
            (format!("{} Hz", significant(rate.hz, 4)), rate.hz, "a rate at which the signal repeats".into())
        }));
        let missing = match (machine.speed_rpm, &machine.bearing) {
            (None, None) => "Give the speed and the bearing for a verdict.",
            (None, Some(_)) => "Give the speed for a verdict.",
            (Some(_), _) => "Give the bearing to test for its faults.",
        };
        hint(ui, format!("{missing}{}", if buttons.len() > lines.len() { " The signal repeats at:" } else { "" }));
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
        for (label, hz, origin) in buttons {
            let is_chosen = (rounded_hz(hz) / session.project.settings.fault_hz - 1.0).abs() < 1e-3;
            let button = ui.add(egui::Button::new(RichText::new(label).small()).selected(is_chosen));
            if button.on_hover_text(format!("Extract at {} Hz: {origin}.", significant(hz, 5))).clicked() {
                out.send(Message::FaultHz(hz));
            }
        }
    });
}

fn more(ui: &mut Ui, machine: &mut Machine) {
    let removed = |ui: &mut Ui, what: &str| named(ui.small_button("×"), &format!("Remove {what}")).clicked();
    let mut stage = 0;
    machine.gears.retain_mut(|gears| {
        stage += 1;
        let label = format!("Gear stage {stage}");
        row(
            ui,
            &label,
            "Teeth of the driving gear, then of the driven one. Stage 1 starts on the shaft whose speed is given.",
            |ui| {
                for (name, teeth, then) in [
                    ("Driving teeth", &mut gears.driving_teeth, "to"),
                    ("Driven teeth", &mut gears.driven_teeth, "teeth"),
                ] {
                    *teeth =
                        number(ui, name, f64::from(*teeth), 0.2, "", 48.0).map_or(*teeth, |typed| typed.round() as u32);
                    ui.label(then);
                }
                !removed(ui, &label)
            },
        )
    });
    let mut place = 0;
    machine.custom.retain_mut(|custom| {
        place += 1;
        row(ui, &format!("Frequency {place}"), "A frequency of your own to mark, such as a pump's vane pass.", |ui| {
            named(
                ui.add(egui::TextEdit::singleline(&mut custom.name).desired_width(ui.available_width() - 114.0)),
                "Its name",
            );
            custom.hz = number(ui, "Its frequency", custom.hz, 0.1, " Hz", 74.0).unwrap_or(custom.hz);
            !removed(ui, &custom.name)
        })
    });
    ui.horizontal(|ui| {
        if ui.button("Add gear stage").clicked() {
            machine.gears.push(GearStage { driving_teeth: 20, driven_teeth: 40 });
        }
        if ui.button("Add frequency").clicked() {
            machine.custom.push(NamedFrequency { name: format!("Line {}", place + 1), hz: 100.0 });
        }
    });
    row(ui, "ISO 10816-3", "For the velocity's zone. Group 1 is above 300 kW, group 2 from 15 to 300 kW.", |ui| {
        let classes = IsoClass::ALL.map(|class| (Some(class), class.to_string()));
        choice(
            ui,
            "ISO class",
            ui.available_width(),
            &mut machine.iso_class,
            [(None, "not given".into())].into_iter().chain(classes),
        );
    });
    row(
        ui,
        "Mains",
        "Hum at this frequency and its multiples is not taken for a fault. Empty distrusts both 50 and 60 Hz.",
        |ui| {
            Field::new("Mains in Hz", "50 or 60", ui.available_width() - 24.0).number(ui, &mut machine.mains_hz);
            ui.label("Hz");
        },
    );
}
