//! A project as the command line that gives the same extraction.

use super::{Acceleration, Project};
use crate::formats::Selection;

impl Project {
    /// The `salma extract …` line, quoted for the system's shell.
    pub fn command_line(&self) -> String {
        super::shell::line(&self.arguments())
    }

    pub(crate) fn arguments(&self) -> Vec<String> {
        let (source, settings) = (&self.recording, &self.settings);
        let (import, units) = (&source.import, &source.units);
        let Selection { channel, rate_hz, start_s, duration_s } = &source.selection;
        let path = std::path::absolute(&source.path).unwrap_or_else(|_| source.path.clone());
        let convert_to = units.convert_to.map(|unit| if unit == Acceleration::G { "g" } else { "m/s2" });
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
            ("unit", text(&units.stored)),
            ("sensitivity", text(&units.sensitivity_mv_per_g)),
            ("convert-to", text(&convert_to)),
            ("fault-freq", Some(settings.fault_hz.to_string())),
            ("window", text(&settings.window)),
            ("fft", text(&settings.fft)),
            ("periods", text(&settings.periods)),
            ("k1", text(&settings.k1)),
            ("n1", text(&settings.n1)),
            ("penalty", settings.penalty.map(|penalty| penalty.name().into())),
            ("debias", settings.debias.map(|on| if on { "on" } else { "off" }.into())),
            ("lambda", text(&settings.lambda)),
            ("strength", (settings.strength != 1.0).then(|| settings.strength.to_string())),
            ("mu", text(&settings.mu)),
            ("nonconvexity", text(&settings.nonconvexity)),
            ("iterations", text(&settings.iterations)),
        ];
        let mut arguments = vec!["salma".into(), "extract".into(), path.to_string_lossy().into_owned()];
        for (flag, value) in values {
            match value {
                // Apart, it would be read as a flag.
                Some(value) if value.starts_with('-') => arguments.push(format!("--{flag}={value}")),
                Some(value) => arguments.extend([format!("--{flag}"), value]),
                None => {}
            }
        }
        let switches = [("--fill-gaps", import.fill_gaps), ("--paper", settings.paper)];
        arguments.extend(switches.into_iter().filter(|(_, on)| *on).map(|(flag, _)| flag.into()));
        arguments
    }
}

fn text(value: &Option<impl ToString>) -> Option<String> {
    value.as_ref().map(ToString::to_string)
}
