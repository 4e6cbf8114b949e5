//! The channel, its rate and unit, and the range to analyse.

use eframe::egui::{self, Ui};

use crate::base::text::significant;
use crate::formats::{Channel, Recording};
use crate::gui::controls::{Field, Section, choice, menu, problem, row};
use crate::gui::message::{Message, Outbox};
use crate::gui::remedies;
use crate::gui::session::Session;
use crate::project::{Acceleration, Source, Units};
use crate::units::{Quantity, quantity_of};

const USUAL_UNITS: [&str; 5] = ["g", "m/s²", "mm/s", "V", "mV"];

/// Beside the four plots it is folded, unless there is a channel to choose or something to put right.
pub fn section(session: &Session, is_tuned: bool) -> Section<'static> {
    let summary = session.input.latest().map(|input| {
        let unit = input.loaded.signal.unit().map_or("no unit".into(), |unit| format!("in {unit}"));
        format!("{}, {unit}, {} s", input.loaded.channel, significant(input.loaded.signal.duration_s(), 4))
    });
    Section {
        title: "Signal",
        starts_open: !is_tuned || session.recording.channels.len() > 1,
        must_open: session.input.failure().is_some(),
        summary: summary.unwrap_or_default(),
    }
}

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let recording = &session.recording;
    out.edit(&session.project.recording, Message::Source, |source, _| {
        row(ui, "Channel", "Which of the file's signals is analysed.", |ui| {
            channel_menu(ui, recording, source, ui.available_width())
        });
        let channel = source.channel_in(recording);
        let stored_hz =
            channel.and_then(|channel| channel.rate_hz).map(|hz| format!("{} (the file's)", significant(hz, 8)));
        let tooltip =
            "Samples a second. Every frequency shown is only as right as this. Leave it empty to take the file's.";
        row(ui, "Sample rate", tooltip, |ui| {
            let hint = stored_hz.as_deref().unwrap_or("required");
            Field::new("Rate in Hz", hint, ui.available_width() - 24.0).amount(ui, &mut source.selection.rate_hz);
            ui.label("Hz");
        });
        row(
            ui,
            "Range",
            "The start and length of what is analysed. Dragging in the overview below the plots sets them too.",
            |ui| {
                let width = (ui.available_width() - 62.0) / 2.0;
                Field::new("Range start", "0", width).number(ui, &mut source.selection.start_s);
                ui.label("s, for");
                Field::new("Range length", "all", width).number(ui, &mut source.selection.duration_s);
                ui.label("s");
            },
        );
        let name = channel.map_or("", |channel| &channel.name);
        let mut units = source.units_of(name).clone();
        unit_rows(ui, &mut units, channel.and_then(|channel| channel.unit.as_deref()));
        if recording.channels.len() == 1 && source.channel_units.is_empty() {
            source.units = units;
        } else if units != *source.units_of(name) {
            source.set_units_of(name, units);
        }
        if let Some(error) = session.input.failure() {
            problem(ui, error);
            remedies::buttons(ui, &error.notice(), source);
        }
    });
}

pub fn channel_menu(ui: &mut Ui, recording: &Recording, source: &mut Source, width: f32) {
    let current = source.channel_in(recording).map_or("choose one", |channel| &channel.name);
    menu(ui, "Channel to analyse", width, current, |ui| {
        let list = egui::ScrollArea::vertical().max_height(300.0);
        list.show_rows(ui, ui.spacing().interact_size.y, recording.channels.len(), |ui, visible| {
            for Channel { name, .. } in &recording.channels[visible] {
                if ui.selectable_label(name == current, name).clicked() {
                    source.selection.channel = Some(name.clone());
                }
            }
        });
    });
}

fn unit_rows(ui: &mut Ui, units: &mut Units, in_file: Option<&str>) {
    let before = units.stored.clone();
    let tooltip =
        "What the file's numbers are in, and what to show an acceleration in. Velocity and its ISO zone need a unit.";
    row(ui, "Unit", tooltip, |ui| {
        let width = (ui.available_width() - 6.0) / 2.0;
        let own = units.stored.clone().filter(|unit| !USUAL_UNITS.contains(&unit.as_str()));
        let listed = USUAL_UNITS.map(String::from).into_iter().chain(own).map(|unit| (Some(unit.clone()), unit));
        let options =
            [(None, in_file.map_or("unknown".into(), |unit| format!("{unit} (the file's)")))].into_iter().chain(listed);
        choice(ui, "Unit of the file", width, &mut units.stored, options);
        if units.stored != before {
            (units.sensitivity_mv_per_g, units.convert_to) = (None, None);
        }
        let is_acceleration = units.stored.as_deref().or(in_file).and_then(quantity_of) == Some(Quantity::Acceleration);
        if is_acceleration || units.sensitivity_mv_per_g.is_some() || units.convert_to.is_some() {
            let targets = Acceleration::ALL.map(|unit| (Some(unit), format!("show {}", unit.symbol())));
            choice(
                ui,
                "Unit to show",
                width,
                &mut units.convert_to,
                [(None, "show as is".into())].into_iter().chain(targets),
            );
        }
    });
    if units.stored.as_deref().or(in_file).and_then(Units::millivolts_in).is_some()
        || units.sensitivity_mv_per_g.is_some()
    {
        row(ui, "Sensitivity", "From the accelerometer's calibration sheet. It turns the voltage into g.", |ui| {
            Field::new("Sensitivity in mV/g", "such as 100", ui.available_width() - 40.0)
                .number(ui, &mut units.sensitivity_mv_per_g);
            ui.label("mV/g");
        });
    }
}
