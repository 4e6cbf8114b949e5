//! The layers of `docs/architecture.md`, checked against the source.

use std::path::{Path, PathBuf};

/// A module may use those of earlier layers. Within a layer it may use those that stand before it.
const LAYERS: [&[&str]; 6] = [
    &["base", "units", "dsp"],
    &["machine", "speed", "solver", "diagnosis", "methods", "simulate"],
    &["files", "formats", "project", "plot"],
    &["analysis", "batch", "alarm", "trend", "plant"],
    &["figure", "report", "reproduce"],
    &["cli", "gui"],
];
/// The modules of so many layers know no files.
const NUMERIC_LAYERS: usize = 2;
/// Where `lib.rs` takes its own names from.
const REEXPORTS: [(&str, &str); 7] = [
    ("Control", "base"),
    ("Error", "base"),
    ("Result", "base"),
    ("Signal", "base"),
    ("Spectrum", "dsp"),
    ("Spectrogram", "dsp"),
    ("read", "analysis"),
];

fn place(module: &str) -> Option<usize> {
    LAYERS.concat().iter().position(|known| *known == module)
}

/// The first name of each path that starts at the crate's root, in `crate::a::b` and in `crate::{a::b, C}`.
fn roots_named(code: &str) -> Vec<&str> {
    fn word(text: &str) -> &str {
        text.trim_start().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or("")
    }
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        names.push(word(rest));
        let mut depth = 0;
        for (at, letter) in rest.char_indices().take_while(|_| rest.starts_with('{')) {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            match (depth, letter) {
                (0, _) => break,
                (1, '{' | ',') => names.push(word(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// What a file at `path` under `src` does against the layers. Comments and tests are not judged.
fn offences(path: &str, text: &str) -> Vec<String> {
    let product = text.split("mod tests {").next().unwrap_or("");
    let code = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let module = path.split('/').next().unwrap_or("");
    let Some(own) = place(module) else { return vec![format!("{path} lies in no module of a layer")] };
    let mut found = Vec::new();
    for name in roots_named(&code) {
        let used = REEXPORTS.iter().find(|(item, _)| *item == name).map_or(name, |(_, home)| home);
        if place(used).is_none_or(|other| other > own) || (module, used) == ("gui", "cli") {
            found.push(format!("{path} uses {used}"));
        }
    }
    let is_numeric = LAYERS[..NUMERIC_LAYERS].concat().contains(&module);
    let names_flags = module == "cli" || path == "project/command.rs" || path == "report/html.rs";
    let has_flag = |start: &str| code.split(start).skip(1).any(|rest| rest.starts_with(|it: char| it.is_lowercase()));
    let steps_to_root = path.matches('/').count() + usize::from(!path.ends_with("/mod.rs"));
    let rules = [
        (code.contains(&"super::".repeat(steps_to_root)), "climbs to the root with super"),
        (module != "cli" && code.contains("clap"), "uses clap"),
        (module != "gui" && code.contains("egui"), "uses egui"),
        (is_numeric && (code.contains("std::fs") || code.contains("File::open")), "opens files"),
        (!names_flags && [" --", "\"--"].into_iter().any(has_flag), "names a flag"),
    ];
    found.extend(rules.into_iter().filter(|(is_broken, _)| *is_broken).map(|(_, what)| format!("{path} {what}")));
    found
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn the_source_keeps_to_its_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut judged, mut found) = (0, Vec::new());
    for file in files_under(&root) {
        let path = file.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        let is_test = path.contains("/tests/") || path.ends_with("/tests.rs");
        if path.ends_with(".rs") && !is_test && !["lib.rs", "main.rs"].contains(&path.as_str()) {
            found.extend(offences(&path, &std::fs::read_to_string(file).unwrap().replace("\r\n", "\n")));
            judged += 1;
        }
    }
    assert!(judged > 100 && found.is_empty(), "{judged} files: {found:#?}");
}

#[test]
fn each_kind_of_offence_is_noticed() {
    for (path, code) in [
        ("diagnosis/a.rs", "use crate::plot::Plot;"),
        ("dsp/a.rs", "use crate::{Result, base::{text, notice}, figure};"),
        ("solver/a.rs", "fn f() { crate::read(\"a\", None, None); }"),
        ("analysis/a.rs", "use super::super::figure;"),
        ("gui/a.rs", "use crate::cli::console;"),
        ("cli/a.rs", "use crate::gui;"),
        ("machine/a.rs", "std::fs::read(path)"),
        ("batch/a.rs", "#[derive(clap::ValueEnum)]"),
        ("formats/a.rs", "\"give --fs\""),
        ("loose.rs", ""),
    ] {
        assert_eq!(offences(path, code).len(), 1, "{path}: {code}");
    }
    assert_eq!(offences("report/a.rs", "use crate::{Error, analysis::{Loaded, caption}, figure};"), [""; 0]);
}
