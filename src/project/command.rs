//! A project as the command lines that give the same results.

use std::path::Path;

use super::Scope;
use super::{Acceleration, Project, Source, SpeedChoice, shell};
use crate::formats::Selection;
use crate::machine::{Bearing, Geometry, Kinematics, Machine};
use crate::solver::{FaultRate, Settings};

/// The words of a command line.
#[derive(Clone, Debug)]
pub struct Command(pub Vec<String>);

impl Project {
    /// The `salma extract` line that gives the same extraction, with the machine's lines in its figure.
    pub fn extract_command(&self) -> Command {
        self.command("extract").solving(&self.settings)
    }

    /// The `salma diagnose` line that gives the same verdict.
    pub fn diagnose_command(&self) -> Command {
        self.command("diagnose").within(&self.scope)
    }

    fn command(&self, subcommand: &str) -> Command {
        Command::on(subcommand, [self.recording.path.as_path()]).reading(&self.recording).of(&self.machine)
    }
}

impl Command {
    /// The paths are made absolute, so that the line can be run from any folder.
    pub fn on<'a>(subcommand: &str, paths: impl IntoIterator<Item = &'a Path>) -> Self {
        Self(["salma".into(), subcommand.into()].into_iter().chain(paths.into_iter().map(whole)).collect())
    }

    /// Quoted for the system's shell.
    pub fn line(&self) -> String {
        shell::line(&self.0)
    }

    /// Adds each flag that has a value.
    #[must_use]
    pub fn with<'a>(mut self, values: impl IntoIterator<Item = (&'a str, Option<String>)>) -> Self {
        for (flag, value) in values {
            match value {
                // Apart, it would be read as a flag.
                Some(value) if value.starts_with('-') => self.0.push(format!("--{flag}={value}")),
                Some(value) => self.0.extend([format!("--{flag}"), value]),
                None => {}
            }
        }
        self
    }

    #[must_use]
    pub fn with_switch(mut self, flag: &str, is_on: bool) -> Self {
        self.0.extend(is_on.then(|| format!("--{flag}")));
        self
    }

    /// Adds the flags that say how a recording is read.
    #[must_use]
    pub fn reading(self, Source { import, selection, units, channel_units, directions, speed, .. }: &Source) -> Self {
        let Selection { channel, rate_hz, start_s, duration_s } = selection;
        let convert_to = units.convert_to.map(Acceleration::key);
        let own_units = channel_units.iter().filter(|(_, own)| *own != units).map(|(name, own)| {
            let parts =
                [text(&own.stored), text(&own.sensitivity_mv_per_g), text(&own.convert_to.map(Acceleration::key))];
            let joined = parts.map(Option::unwrap_or_default).join(",");
            ("channel-unit", Some(format!("{name}={}", joined.trim_end_matches(','))))
        });
        let values = [
            ("channel", text(channel)),
            ("fs", text(rate_hz)),
            ("start", text(start_s)),
            ("duration", text(duration_s)),
            ("separator", import.separator.map(|mark| if mark == '\t' { "tab".into() } else { mark.into() })),
            ("encoding", text(&import.encoding)),
            ("decimal", import.decimal_comma.map(|comma| if comma { "comma" } else { "point" }.into())),
            ("time-column", text(&import.time_column)),
            ("time-unit", text(&import.time_unit)),
            ("shape", text(&import.shape)),
            ("unit", text(&units.stored)),
            ("sensitivity", text(&units.sensitivity_mv_per_g)),
            ("convert-to", text(&convert_to)),
        ];
        let directions = directions.iter().map(|(name, it)| ("direction", Some(format!("{name}={}", it.key()))));
        self.with(values).with(own_units).with(directions).with_switch("fill-gaps", import.fill_gaps).following(speed)
    }

    fn following(self, speed: &SpeedChoice) -> Self {
        let values = [
            ("tacho", text(&speed.tacho)),
            ("pulses", text(&speed.pulses)),
            ("speed-channel", text(&speed.channel)),
            ("speed-file", speed.file.as_deref().map(whole)),
            ("speed-scale", text(&speed.scale)),
            ("rpm-range", speed.range_rpm.map(|[low, high]| format!("{low}:{high}"))),
            ("track-order", text(&speed.track_order)),
        ];
        self.with(values).with(speed.pins.iter().map(|pin| ("pin", Some(format!("{}:{}", pin.time_s, pin.rpm)))))
    }

    /// Adds the flags for a reference and for all channels.
    #[must_use]
    pub fn within(self, scope: &Scope) -> Self {
        self.with([("reference", scope.reference.as_deref().map(whole))])
            .with_switch("all-channels", scope.all_channels)
    }

    /// Adds the flags that describe a machine.
    #[must_use]
    pub fn of(self, machine: &Machine) -> Self {
        let gears = machine.gears.iter().map(|stage| format!("{}:{}", stage.driving_teeth, stage.driven_teeth));
        let custom = machine.custom.iter().map(|custom| format!("{}={}", custom.name, custom.hz));
        // A train that has no file of its own is printed in a report, under this name.
        let file = machine.train.as_ref().map(|_| machine.file().map_or("machine.toml".into(), |path| whole(path)));
        let [at, mark] = machine.train.as_ref().map(|it| [it.at.clone(), it.marked.clone()]).unwrap_or_default();
        self.with([("machine-file", file), ("at", at), ("mark", mark)])
            .with([("rpm", text(&machine.speed_rpm)), ("speed-tolerance", text(&machine.speed_tolerance_percent))])
            .with(machine.bearing.as_ref().map(bearing_flag))
            .with(gears.map(|stage| ("gears", Some(stage))))
            .with(custom.map(|frequency| ("custom", Some(frequency))))
            .with([("iso-class", machine.zone_limits().map(|limits| limits.key())), ("mains", text(&machine.mains_hz))])
    }

    fn solving(self, settings: &Settings) -> Self {
        let switch = |value: Option<bool>| value.map(|on| if on { "on" } else { "off" }.into());
        let values = [
            ("stray", switch(settings.stray)),
            ("refine", switch(settings.refine)),
            ("window", text(&settings.window)),
            ("fft", text(&settings.fft)),
            ("periods", text(&settings.periods)),
            ("k1", text(&settings.k1)),
            ("n1", text(&settings.n1)),
            ("penalty", settings.penalty.map(|penalty| penalty.name().into())),
            ("debias", switch(settings.debias)),
            ("lambda", text(&settings.lambda)),
            ("strength", (settings.strength != 1.0).then(|| settings.strength.to_string())),
            ("mu", text(&settings.mu)),
            ("nonconvexity", text(&settings.nonconvexity)),
            ("iterations", text(&settings.iterations)),
        ];
        let flag = |fault: FaultRate| if fault.order().is_some() { "fault-order" } else { "fault-freq" };
        let faults = settings.faults().into_iter().map(|fault| (flag(fault), Some(fault.value().to_string())));
        self.with(faults).with(values).with_switch("paper", settings.paper)
    }
}

/// By name if that gives this very bearing without the user's own list, otherwise by its numbers.
fn bearing_flag(bearing: &Bearing) -> (&'static str, Option<String>) {
    match bearing.kinematics {
        _ if bearing.is_preset() => ("bearing", Some(bearing.name.clone())),
        Kinematics::Geometry(Geometry { elements, element_diameter_mm, pitch_diameter_mm, contact_angle_deg }) => {
            ("geometry", Some(format!("{elements},{element_diameter_mm},{pitch_diameter_mm},{contact_angle_deg}")))
        }
        Kinematics::Orders(orders) => {
            let named = [("bpfo", orders.bpfo), ("bpfi", orders.bpfi), ("bsf", orders.bsf), ("ftf", orders.ftf)];
            let given = named.into_iter().filter_map(|(name, order)| Some(format!("{name}={}", order?)));
            ("orders", Some(given.collect::<Vec<_>>().join(",")))
        }
    }
}

fn whole(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.into()).to_string_lossy().into_owned()
}

fn text(value: &Option<impl ToString>) -> Option<String> {
    value.as_ref().map(ToString::to_string)
}
