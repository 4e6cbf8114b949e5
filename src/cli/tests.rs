//! The command lines that the library writes are read back as what they were written from.

use clap::Parser;

use super::{Arguments, Caller, Command};
use crate::Control;
use crate::analysis::Choices;
use crate::machine::{Bearing, Catalogue, Kinematics, Orders};
use crate::project::Project;

fn saved(name: &str) -> Project {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/project");
    let mut project = Project::load(&folder.join(name)).unwrap();
    project.recording.path = std::path::absolute("-odd name.csv").unwrap();
    project.recording.selection.channel = Some("-y".into());
    project.recording.sha256 = None;
    project
}

/// What a whole `salma extract` or `salma diagnose` line asks for.
pub fn read_back(command: crate::project::Command) -> Project {
    match Arguments::try_parse_from(command.0).unwrap().command {
        Some(Command::Extract(arguments)) => arguments.project(&Caller::Terminal).unwrap(),
        Some(Command::Diagnose(arguments)) => arguments.project(&Caller::Terminal).unwrap(),
        _ => panic!("another command"),
    }
}

/// What `salma diagnose` prints.
pub fn diagnosis_in_words(project: &Project) -> String {
    let choices = Choices { extractions: true, ..project.choices() };
    let analysis = choices.analyse(&project.recording.path.as_path().into(), &Control::default()).unwrap();
    super::diagnose::in_words(&analysis.channels, &analysis.measurement, &Caller::Terminal)
}

#[test]
fn the_extract_line_gives_back_the_signal_and_the_settings() {
    for project in ["version-1.salma", "version-2.salma"].map(saved) {
        let parsed = read_back(project.extract_command());
        assert_eq!((parsed.recording, parsed.settings), (project.recording, project.settings));
    }
}

#[test]
fn the_diagnose_line_gives_back_the_signal_and_the_machine() {
    let mut project = saved("version-2.salma");
    let preset = Catalogue::presets().find("6205").unwrap().clone();
    let own = project.machine.bearing.clone().unwrap();
    let orders = Kinematics::Orders(Orders { bpfo: Some(3.1), ftf: Some(0.39), ..Orders::default() });
    // A user's own list may give a preset's name to another bearing. The name then does not identify it.
    let same_name = Bearing { name: preset.name.clone(), kinematics: orders };
    for (bearing, keeps_name) in [(preset, true), (own, false), (same_name, false)] {
        project.machine.bearing = Some(bearing.clone());
        let parsed = read_back(project.diagnose_command());
        project.machine.bearing =
            Some(Bearing { name: if keeps_name { bearing.name } else { String::new() }, ..bearing });
        assert_eq!(
            (&parsed.recording, &parsed.machine, &parsed.scope),
            (&project.recording, &project.machine, &project.scope)
        );
    }
}
