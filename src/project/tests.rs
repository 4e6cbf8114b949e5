use super::*;
use crate::solver::Penalty;

const VERSION_1: &str = include_str!("../../tests/fixtures/project/version-1.salma");
const VERSION_2: &str = include_str!("../../tests/fixtures/project/version-2.salma");
const VERSION_3: &str = include_str!("../../tests/fixtures/project/version-3.salma");

fn holds(whole: &serde_json::Value, part: &serde_json::Value) -> bool {
    match part.as_object() {
        Some(keys) => keys.iter().all(|(key, value)| holds(&whole[key], value)),
        None => whole == part,
    }
}

#[test]
fn a_version_1_file_opens_whole() {
    let project = Project::parse(VERSION_1.as_bytes()).unwrap();
    assert_eq!(project.settings.penalty, Some(Penalty::Rat));
    assert_eq!(project.recording.units.convert_to, Some(Acceleration::MetresPerSecondSquared));
    assert!(!project.settings.refines());
    assert_eq!(project.view.frequency_unit, FrequencyUnit::Orders);
    let again = serde_json::to_value(Versioned { salma_project: 1, project }).unwrap();
    assert!(holds(&again, &serde_json::from_str(VERSION_1).unwrap()), "{again:#}");
}

#[test]
fn later_versions_open_whole_and_only_version_3_refines() {
    for (salma_project, text) in [(2, VERSION_2), (3, VERSION_3)] {
        let project = Project::parse(text.as_bytes()).unwrap();
        let refines = [&project.settings, project.view.pinned.as_ref().unwrap()].map(Settings::refines);
        assert_eq!(refines, [salma_project == 3; 2]);
        let again = serde_json::to_value(Versioned { salma_project, project }).unwrap();
        assert!(holds(&again, &serde_json::from_str(text).unwrap()), "{again:#}");
    }
}

#[test]
fn a_project_finds_its_recording_after_both_have_moved() {
    let root = tempfile::tempdir().unwrap();
    let root = crate::files::real_path(root.path());
    for folder in ["old/data", "old/projects"] {
        std::fs::create_dir_all(root.join(folder)).unwrap();
    }
    let mut project = Project::parse(VERSION_1.as_bytes()).unwrap();
    project.recording.path = root.join("old/data/pump 7.csv");
    project.save(&root.join("old/projects/a.salma")).unwrap();
    std::fs::rename(root.join("old"), root.join("new")).unwrap();

    let path = root.join("new/projects/a.salma");
    assert!(std::fs::read_to_string(&path).unwrap().contains(r#""path": "../data/pump 7.csv""#));
    project.recording.path = root.join("new/data/pump 7.csv");
    assert_eq!(Project::load(&path).unwrap(), project);
}

#[test]
fn other_files_are_refused_with_the_reason() {
    let refusal = |text: &str| Project::parse(text.as_bytes()).unwrap_err();
    assert!(refusal(r#"{"salma_project": 4, "recording": 5}"#).contains("newer salma (format 4"));
    assert!(refusal("[1, 2]").contains("not a salma project"));
    assert!(refusal(&VERSION_1.replace("\"rat\"", "\"cubic\"")).contains("cubic"));
    for length in (0..VERSION_1.trim_end().len()).filter(|&length| VERSION_1.is_char_boundary(length)) {
        assert!(refusal(&VERSION_1[..length]).contains("damaged"));
    }
}
