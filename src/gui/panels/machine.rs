//! The speed, the bearing and the gears, and the frequencies that follow from them.

use eframe::egui::{self, RichText, Ui};

use crate::analysis::rounded_hz;
use crate::base::text::significant;
use crate::diagnosis::SpeedSource;
use crate::gui::Workbench;
use crate::gui::controls::{Field, Section, choice, hint, named, number, problem, row};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::machine::{GearStage, Machine, NamedFrequency, ZoneLimits};
use crate::project::SpeedFrom;

const MOST_CANDIDATES: usize = 4;

/// Beside the four plots it is folded, unless a verdict needs something of the user.
pub fn section(session: &Session, is_tuned: bool) -> Section<'static> {
    let (machine, found) = (&session.project.machine, session.measurement.current());
    let has_speed =
        machine.speed_rpm.or(session.recording.speed_rpm).is_some() || !session.project.recording.speed.is_default();
    let has_question = found.is_some_and(|it| it.most_urgent().1.diagnosis.question.is_some());
    Section {
        title: "Machine",
        starts_open: !is_tuned || !has_speed || !machine.has_bearing(),
        must_open: has_question || session.failure().is_some() || !super::speed::proposals(session).is_empty(),
        summary: machine.describe(),
    }
}

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    out.edit(&session.project.machine, Message::Machine, |machine, out| {
        out.edit(&state.memory.preferences, Message::Preferences, |preferences, _| {
            speed_row(ui, &mut machine.speed_rpm, &mut preferences.speed_in_hz, session);
        });
        super::speed::show(ui, session, out);
        speed_found(ui, session, &mut machine.speed_rpm);
        if machine.train.is_some() {
            train_rows(ui, machine);
        } else {
            super::bearing::show(ui, &mut machine.bearing, &state.catalogue, out);
        }
        question(ui, session, machine);
        if let Err(error) = machine.validate() {
            problem(ui, error);
        } else {
            missing(ui, &session.machine);
            // Beside the four plots they stand under the fault frequency.
            if !state.tab.is_tuned() {
                frequencies(ui, session, out);
            }
        }
        egui::CollapsingHeader::new("Gears, ISO class and more").show_unindented(ui, |ui| more(ui, machine));
    });
}

/// Where the sensor is on a train, and whose lines the plots mark.
fn train_rows(ui: &mut Ui, machine: &mut Machine) {
    let components = machine.components();
    let Some(train) = &mut machine.train else { return };
    let named = |name: String| (Some(name.clone()), name);
    let places: Vec<_> = train.mounts().filter_map(|place| train.component(place)).chain(train.at.clone()).collect();
    row(ui, "Sensor on", "The bearing that the sensor is on. The Machine view has the drawing.", |ui| {
        let distinct = places.iter().enumerate().filter(|(index, name)| !places[..*index].contains(name));
        let options = [(None, "not said".into())].into_iter().chain(distinct.map(|(_, name)| named(name.clone())));
        choice(ui, "Sensor's place", ui.available_width(), &mut train.at, options);
    });
    row(ui, "Mark", "The component whose lines every plot marks.", |ui| {
        let options = [(None, "what is at the sensor".into())].into_iter().chain(components.into_iter().map(named));
        choice(ui, "Marked component", ui.available_width(), &mut train.marked, options);
    });
}

/// Offers to add the healthy component that would explain a repetition rate.
fn question(ui: &mut Ui, session: &Session, machine: &mut Machine) {
    let Some(question) = session.measurement.current().and_then(|it| it.most_urgent().1.diagnosis.question.as_ref())
    else {
        return;
    };
    ui.add(egui::Label::new(&question.sentence).wrap());
    if ui.button("Add it to the machine").clicked() {
        *machine = question.accepted(machine);
    }
}

fn speed_row(ui: &mut Ui, speed_rpm: &mut Option<f64>, in_hz: &mut bool, session: &Session) {
    row(
        ui,
        "Speed",
        "Of the shaft that the bearing carries, or of a machine's first shaft. The nameplate's will do: the true speed is read from the signal.",
        |ui| {
            let per_rpm = if *in_hz { 1.0 / 60.0 } else { 1.0 };
            let shown = speed_rpm.map(|rpm| rpm * per_rpm);
            let mut typed = shown;
            let empty = match session.recording.speed_rpm {
                _ if session.project.recording.speed.from() != SpeedFrom::Steady => "it changes".into(),
                Some(rpm) => format!("{} (the file's)", significant(rpm * per_rpm, 5)),
                None => "unknown".into(),
            };
            let read = if *in_hz { Field::number } else { Field::amount };
            read(Field::new("Shaft speed", &empty, ui.available_width() - 66.0), ui, &mut typed);
            if typed != shown {
                *speed_rpm = typed.map(|speed| speed / per_rpm);
            }
            choice(ui, "Unit of speed", 60.0, in_hz, [(false, "rpm".into()), (true, "Hz".into())]);
        },
    );
}

/// The speed that the diagnosis used or, where none is given, a button for each likely one.
fn speed_found(ui: &mut Ui, session: &Session, speed_rpm: &mut Option<f64>) {
    let Some(found) = session.measurement.latest().map(|found| &found.plotted().diagnosis) else { return };
    if let Some(speed) =
        found.speed.filter(|speed| speed.source == SpeedSource::Signal && session.project.recording.speed.is_default())
    {
        hint(ui, format!("Using {speed}."));
    }
    if !found.likely_rpm.is_empty() {
        row(ui, "Perhaps", "Speeds whose multiples stand out in the signal. Check one against the nameplate.", |ui| {
            for rpm in found.likely_rpm.iter().map(|rpm| significant(*rpm, 4)) {
                if named(ui.small_button(&rpm), &format!("Take {rpm} rpm")).clicked() {
                    *speed_rpm = rpm.parse().ok();
                }
            }
            ui.label("rpm");
        });
    }
}

fn missing(ui: &mut Ui, machine: &Machine) {
    match (machine.speed_rpm, machine.has_bearing()) {
        (None, false) => hint(ui, "Give the speed and the bearing for a verdict."),
        (None, true) => hint(ui, "Give the speed for a verdict."),
        (Some(_), false) => hint(ui, "Give the bearing to name its parts."),
        (Some(_), true) => {}
    }
}

/// A button for each frequency worth extracting at.
pub fn frequencies(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (machine, found) = (&session.machine, session.measurement.current().map(|found| &found.plotted().diagnosis));
    let lines = machine.marked_lines();
    let mut buttons: Vec<(String, f64, String)> = Vec::new();
    for line in &lines {
        let hz = found
            .and_then(|found| found.lines.iter().find(|it| it.id == line.id))
            .map_or(line.hz, |reading| reading.refined_hz);
        let origin = if hz == line.hz {
            "as calculated".into()
        } else {
            format!("as found in the signal; calculated {} Hz", significant(line.hz, 5))
        };
        buttons.push((format!("{} {}", line.label, significant(hz, 4)), hz, origin));
    }
    if !machine.has_bearing() || lines.is_empty() {
        let candidates =
            session.measurement.latest().into_iter().flat_map(|found| &found.plotted().diagnosis.candidates);
        let unnamed = candidates.filter(|rate| rate.label.is_none()).take(MOST_CANDIDATES);
        buttons.extend(unnamed.map(|rate| {
            (format!("{} Hz", significant(rate.hz, 4)), rate.hz, "a rate at which the signal repeats".into())
        }));
        if buttons.len() > lines.len() {
            hint(ui, "The signal repeats at:");
        }
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
        for (label, hz, origin) in buttons {
            let is_chosen = (rounded_hz(hz) / session.chosen_hz() - 1.0).abs() < 1e-3;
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
        if machine.train.is_none() && ui.button("Add gear stage").clicked() {
            machine.gears.push(GearStage { driving_teeth: 20, driven_teeth: 40 });
        }
        if ui.button("Add frequency").clicked() {
            machine.custom.push(NamedFrequency { name: format!("Line {}", place + 1), hz: 100.0 });
        }
    });
    row(ui, "Tolerance", "How far the true speed may be from the one given. 0 takes it as exact.", |ui| {
        let field = Field::new("Speed tolerance in per cent", "5", ui.available_width() - 84.0);
        field.number(ui, &mut machine.speed_tolerance_percent);
        ui.label("% of speed");
    });
    let mut limits = machine.zone_limits();
    row(ui, "Zones", "The limits of the velocity. Group 1 is above 300 kW, and group 2 from 15 to 300 kW.", |ui| {
        let own = ZoneLimits::Own(limits.map_or([2.8, 4.5, 7.1], ZoneLimits::mm_s));
        let named = ZoneLimits::named().map(|class| (Some(class), class.to_string()));
        let options =
            [(None, "not given".into())].into_iter().chain(named).chain([(Some(own), "your own limits".into())]);
        choice(ui, "ISO class", ui.available_width(), &mut limits, options);
    });
    if let Some(ZoneLimits::Own(own)) = &mut limits {
        row(ui, "In mm/s", "Where the zones B, C and D begin.", |ui| {
            for (name, limit) in ["Zone B from", "Zone C from", "Zone D from"].into_iter().zip(own) {
                *limit = number(ui, name, *limit, 0.02, "", 56.0).unwrap_or(*limit);
            }
        });
    }
    machine.take_zone_limits(limits);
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
