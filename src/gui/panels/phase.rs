//! How phase is read, and which way each sensor points.

use eframe::egui::Ui;

use super::spectra::{either, measure};
use crate::analysis::Channels;
use crate::analysis::phase::{Phase, PhasePage};
use crate::gui::controls::{Field, choice, named, row};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::project::{Direction, PhaseOptions, Sense, Shown};

pub fn options(ui: &mut Ui, session: &Session, page: PhasePage, out: &mut Outbox) {
    let found = session.speed_view.phase.latest().map(|drawn| &drawn.study.phase);
    out.edit(&session.project.view, Message::view, |view, _| {
        let options = &mut view.phase;
        row(ui, "Show as", "Each integration adds 90° of lag. It needs the signal's unit.", |ui| {
            let quantities = Shown::ALL.map(|shown| (Some(shown), shown.title().to_owned()));
            let all = [(None, "as recorded".into())].into_iter().chain(quantities);
            choice(ui, "Quantity of the orders", ui.available_width() - 52.0, &mut options.quantity, all);
            ui.checkbox(&mut options.in_inches, "inch");
        });
        row(ui, "Amplitude", "Limits in µm are mostly given peak to peak.", |ui| measure(ui, &mut options.measure));
        row(ui, "Order", "The order of the plots. Only a whole one has a phase.", |ui| {
            Field::new("Order of the phase", "1", 60.0).number(ui, &mut options.order);
        });
        row(ui, "Read at", "The speed of a run-up at which the orders and the orbit are read.", |ui| {
            Field::new("Speed to read at", "running speed", 100.0).amount(ui, &mut options.at_rpm);
            ui.label("rpm");
        });
        let tooltip = "Takes the vectors at a low speed off all others: a probe's runout, or a bow of the shaft.";
        row(ui, "Slow roll", tooltip, |ui| slow_roll(ui, &mut options.slow_roll_rpm));
        if let Some(found) = found.filter(|found| page == PhasePage::Orbit && found.channels.len() > 1) {
            orbit(ui, found, options);
        }
    });
}

/// A speed of 0 stands for the lowest.
fn slow_roll(ui: &mut Ui, rpm: &mut Option<f64>) {
    let (mut is_on, mut typed) = (rpm.is_some(), rpm.filter(|rpm| *rpm > 0.0));
    named(ui.checkbox(&mut is_on, "take off"), "Take off the slow roll");
    if is_on {
        ui.label("at");
        Field::new("Speed of the slow roll", "lowest", 56.0).amount(ui, &mut typed);
        ui.label("rpm");
    }
    *rpm = is_on.then_some(typed.unwrap_or(0.0));
}

fn orbit(ui: &mut Ui, found: &Phase, options: &mut PhaseOptions) {
    let first_two = || [0, 1].map(|at| found.channels[at].channel.clone());
    let drawn = found.orbit.as_ref().map(|orbit| orbit.channels.clone());
    let before = drawn.or(options.orbit.clone()).unwrap_or_else(first_two);
    let mut pair = before.clone();
    row(ui, "Orbit x, y", "Two sensors at right angles, in one plane.", |ui| {
        let width = (ui.available_width() - 6.0) / 2.0;
        for (name, own) in ["Channel along x", "Channel along y"].into_iter().zip(&mut pair) {
            choice(ui, name, width, own, found.channels.iter().map(|it| (it.channel.clone(), it.channel.clone())));
        }
    });
    if pair != before {
        // Choosing the other axis's channel swaps the two.
        options.orbit = Some(if pair[0] == pair[1] { [before[1].clone(), before[0].clone()] } else { pair });
    }
    row(ui, "Rotation", "Which way the shaft turns in the plot. It tells forward from backward whirl.", |ui| {
        either(
            ui,
            &mut options.rotation,
            &[(None, "unknown"), (Some(Sense::XToY), "x to y"), (Some(Sense::YToX), "y to x")],
        );
    });
}

/// The direction of each channel that is judged.
pub fn directions(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let Some(channels) = session.channels.latest().filter(|channels| channels.each.len() > 1) else { return };
    ui.collapsing("Directions of the sensors", |ui| direction_rows(ui, session, channels, out));
}

fn direction_rows(ui: &mut Ui, session: &Session, channels: &Channels, out: &mut Outbox) {
    let by_name = channels.placings(&Default::default());
    out.edit(&session.project.recording, Message::Source, |source, _| {
        let tooltip = "Which way this sensor points. With directions, phase narrows the causes of a rotor's vibration.";
        for (pair, by_name) in channels.each.iter().zip(by_name) {
            let name = &pair.loaded.channel;
            let unset = by_name.map_or("direction unknown".into(), |it| format!("{}, by its name", it.direction.key()));
            let all = [(None, unset)].into_iter().chain(Direction::ALL.map(|it| (Some(it), it.key().to_owned())));
            let mut direction = source.directions.get(name).copied();
            let label: String = name.chars().take(12).collect();
            ui.push_id(name, |ui| {
                row(ui, &label, tooltip, |ui| {
                    choice(ui, &format!("Direction of {name}"), ui.available_width(), &mut direction, all);
                });
            });
            match direction {
                Some(direction) => source.directions.insert(name.clone(), direction),
                None => source.directions.remove(name),
            };
        }
    });
}
