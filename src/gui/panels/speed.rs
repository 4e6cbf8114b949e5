//! Where a changing speed comes from.

use eframe::egui::{self, Ui};

use crate::base::notice::Setting;
use crate::base::text::significant;
use crate::gui::controls::{Field, choice, hint, menu, number, row};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::session::Session;
use crate::project::{SpeedChoice, SpeedFrom};

/// Where the machine has a speed, the search starts between these shares of it.
const FIRST_RANGE: [f64; 2] = [0.5, 1.5];

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    out.edit(&session.project.recording, Message::Source, |source, out| {
        let speed = &mut source.speed;
        let tooltip =
            "A speed that changes during the recording must be followed: by a tachometer, or in the vibration.";
        row(ui, "Speed from", tooltip, |ui| source_menu(ui, session, speed, out));
        match speed.from() {
            SpeedFrom::Steady => {}
            SpeedFrom::Tacho(_) => {
                channel_row(ui, session, "Tachometer", "The channel of pulses, or of their times.", &mut speed.tacho);
                let pulses = speed.pulses.unwrap_or(1);
                let typed = row(ui, "Pulses a turn", "How many marks pass in one turn.", |ui| {
                    number(ui, "Pulses in a turn", pulses.into(), 0.1, "", 60.0)
                });
                speed.pulses = typed.map(|count| count.round().max(1.0) as u32).or(speed.pulses);
                scale_row(ui, "If the tachometer sits on another shaft: this shaft's speed over that one's.", speed);
            }
            SpeedFrom::Channel(_) => {
                channel_row(ui, session, "Speed channel", "The channel that holds the speed.", &mut speed.channel);
                scale_row(ui, "The rpm for one unit of the channel. Empty goes by the channel's unit.", speed);
            }
            SpeedFrom::File(path) => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                row(ui, "Speed table", "A table of time_s and rpm.", |ui| {
                    if ui.add(egui::Button::new(name).truncate()).clicked() {
                        out.send(Message::Pick(Purpose::SpeedTable));
                    }
                });
                scale_row(ui, "The rpm for one unit of the table.", speed);
            }
            SpeedFrom::Signal => search_rows(ui, speed),
        }
        offers(ui, session, speed);
    });
}

fn source_menu(ui: &mut Ui, session: &Session, speed: &mut SpeedChoice, out: &mut Outbox) {
    const TITLES: [&str; 5] =
        ["one steady value", "the vibration", "a tachometer", "a channel of speeds", "a table in a file…"];
    let chosen = match speed.from() {
        SpeedFrom::Steady => 0,
        SpeedFrom::Signal => 1,
        SpeedFrom::Tacho(_) => 2,
        SpeedFrom::Channel(_) => 3,
        SpeedFrom::File(_) => 4,
    };
    let own = session.project.recording.channel_in(&session.recording).map(|channel| &channel.name);
    let other = session.recording.channels.iter().map(|channel| &channel.name).find(|name| Some(*name) != own).cloned();
    let given_rpm = session.project.machine.or_speed(session.recording.speed_rpm).speed_rpm;
    let range_rpm =
        given_rpm.map_or(SpeedChoice::USUAL_RANGE_RPM, |rpm| FIRST_RANGE.map(|share| (share * rpm).round()));
    let steady = SpeedChoice::default;
    let choices = [
        Some(steady()),
        Some(SpeedChoice { range_rpm: Some(range_rpm), ..steady() }),
        other.clone().map(|name| SpeedChoice { tacho: Some(name), ..steady() }),
        other.map(|name| SpeedChoice { channel: Some(name), ..steady() }),
    ];
    menu(ui, "Source of the speed", ui.available_width(), TITLES[chosen].trim_end_matches('…'), |ui| {
        for (place, choice) in choices.into_iter().enumerate() {
            let button = ui.add_enabled(choice.is_some(), egui::Button::selectable(place == chosen, TITLES[place]));
            let is_new = button.on_disabled_hover_text("The file has no other channel.").clicked() && place != chosen;
            if let Some(choice) = choice.filter(|_| is_new) {
                // A channel that looks like one of this kind is a better start than the first one.
                let proposed = proposals(session).into_iter().map(|it| it.1).find(|it| choice.has_source_of(it));
                *speed = proposed.unwrap_or(choice);
            }
        }
        if ui.selectable_label(chosen == TITLES.len() - 1, TITLES[TITLES.len() - 1]).clicked() {
            out.send(Message::Pick(Purpose::SpeedTable));
        }
    });
}

fn channel_row(ui: &mut Ui, session: &Session, label: &str, tooltip: &str, chosen: &mut Option<String>) {
    let channels = &session.recording.channels;
    let mut index = chosen.as_deref().and_then(|name| session.recording.find_channel(name).ok());
    let before = index;
    let options = channels.iter().enumerate().map(|(index, channel)| (Some(index), channel.name.clone()));
    row(ui, label, tooltip, |ui| choice(ui, "Channel of the speed", ui.available_width(), &mut index, options));
    if index != before {
        *chosen = index.map(|index| channels[index].name.clone());
    }
}

fn scale_row(ui: &mut Ui, tooltip: &str, speed: &mut SpeedChoice) {
    row(ui, "Scale", tooltip, |ui| Field::new("Scale of the speed", "1", 60.0).number(ui, &mut speed.scale));
}

fn search_rows(ui: &mut Ui, speed: &mut SpeedChoice) {
    let range_rpm = speed.range_rpm.unwrap_or(SpeedChoice::USUAL_RANGE_RPM);
    let [mut low, mut high] = range_rpm.map(Some);
    row(ui, "Speed range", "The speed stays within these. The narrower they are, the surer is the track.", |ui| {
        Field::new("Lowest speed", "", 60.0).number(ui, &mut low);
        ui.label("to");
        Field::new("Highest speed", "", 60.0).number(ui, &mut high);
        ui.label("rpm");
    });
    if let Some(typed) = low.zip(high).map(<[f64; 2]>::from).filter(|typed| *typed != range_rpm) {
        speed.range_rpm = Some(typed);
    }
    row(
        ui,
        "Strong order",
        "A multiple of the speed that is known to be strong, such as a mesh or a vane pass.",
        |ui| {
            Field::new("Order to follow", "none", 60.0).number(ui, &mut speed.track_order);
        },
    );
}

/// The choices that the warnings and the verdict propose, each with the words for its button.
pub fn proposals(session: &Session) -> Vec<(String, SpeedChoice)> {
    let obstacle = session.measurement.current().and_then(|found| found.plotted().obstacle.clone());
    let notices: Vec<_> = session.warnings().into_iter().chain(obstacle).collect();
    let proposal = |setting: &Setting| {
        let words = match setting {
            Setting::Tacho(name) => format!("Use {} as the tachometer", name.as_ref()?),
            Setting::SpeedChannel(name) => format!("Take the speed from {}", name.as_ref()?),
            Setting::Pulses(count) => format!("Count {} pulses a turn", count.as_ref()?),
            Setting::SpeedRange(range) => {
                let [low, high] = range.as_ref()?.map(|rpm| significant(rpm, 4));
                format!("Follow the speed from {low} to {high} rpm")
            }
            _ => return None,
        };
        Some((words, session.project.recording.speed.as_remedied(setting)?))
    };
    notices.iter().flat_map(|notice| notice.settings()).filter_map(proposal).collect()
}

fn offers(ui: &mut Ui, session: &Session, speed: &mut SpeedChoice) {
    for (words, choice) in proposals(session) {
        if ui.add(egui::Button::new(words).truncate()).clicked() {
            *speed = choice;
        }
    }
    if let Some(summary) = session.input.current().and_then(|input| input.loaded.speed_summary()) {
        hint(ui, format!("Frequencies are those at the mean speed, {} rpm.", significant(summary.rpm, 4)));
    }
}
