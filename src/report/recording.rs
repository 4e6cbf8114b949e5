//! What a report says of one recording.

use serde_json::{Value, json};

use super::document::{Block, Column, Document, Table, TableRow, Tone};
use super::{Case, Remarks, Subject};
use crate::analysis::caption;
use crate::base::text::{sentence, significant};
use crate::diagnosis::{Diagnosis, Finding, Levels, Verdict};
use crate::machine::Machine;
use crate::plot::Figure;
use crate::project::Source;

const PLOT_ROW_MM: f64 = 54.0;
const CAPTION_MM: f64 = 12.0;

pub fn document(case: &Case, remarks: Remarks) -> Document {
    let (subject, diagnosis) = (case.subject, case.subject.diagnosis);
    let (headline, tone) = match diagnosis.verdict {
        _ if diagnosis.stopped => ("Stopped".into(), Tone::Unsure),
        verdict => (verdict.to_string(), tone(verdict)),
    };
    let mut details = vec![sentence(&diagnosis.summary)];
    let read = subject.loaded.warnings.iter().map(|notice| notice.cause.clone());
    let warnings: Vec<String> = read.chain(diagnosis.warnings.iter().cloned()).collect();
    if !warnings.is_empty() {
        details.push("Read the warnings below before acting on this.".into());
    }
    let mut document = Document {
        title: format!("Vibration report: {}", subject.source.file_name()),
        subtitle: describe(subject),
        blocks: vec![Block::Banner { tone, headline, details }],
    };
    document.section("Machine", [machine(subject.machine)]);
    add_evidence(&mut document, case, "");
    document.section("Warnings", list(&warnings));
    document.section("Notes", notes(remarks.notes));
    document.section("To reproduce this", [provenance(Some(case), remarks.command)]);
    document
}

/// The sections on evidence, plots and levels, with `suffix` after each heading.
pub fn add_evidence(document: &mut Document, Case { subject, plots, evidence: spectrum }: &Case, suffix: &str) {
    let spectrum = spectrum.clone().map(|plot| Figure { plots: vec![plot], ..Figure::default() });
    let spectrum = spectrum.map(|figure| Block::Figure { figure, height_mm: PLOT_ROW_MM });
    document.section(&format!("Evidence{suffix}"), evidence(subject.diagnosis).into_iter().chain(spectrum));
    let figure = Figure { title: String::new(), ..plots.figure.clone() };
    let height_mm = PLOT_ROW_MM * figure.plots.len().div_ceil(figure.columns.max(1)) as f64 + CAPTION_MM;
    let plots = (!figure.plots.is_empty()).then_some(Block::Figure { figure, height_mm });
    document.section(&format!("Plots{suffix}"), plots);
    document.section(&format!("Overall levels{suffix}"), [levels(&subject.diagnosis.levels, subject.machine)]);
}

pub fn tone(verdict: Verdict) -> Tone {
    match verdict {
        Verdict::None => Tone::Clear,
        Verdict::Inconclusive => Tone::Unsure,
        _ => Tone::Alarm,
    }
}

pub fn list(messages: &[String]) -> Option<Block> {
    (!messages.is_empty()).then(|| Block::List(messages.iter().map(|message| sentence(message)).collect()))
}

pub fn notes(notes: &str) -> Option<Block> {
    (!notes.trim().is_empty()).then(|| Block::Paragraph(notes.trim().into()))
}

fn describe(subject: Subject) -> String {
    let recorded = subject.loaded.started.or_else(|| crate::batch::time_in_name(&subject.source.path));
    let recorded = recorded.map(|time| time.strftime(", recorded %-d %b %Y %H:%M").to_string());
    caption::of_signal(subject.loaded) + &recorded.unwrap_or_default()
}

pub fn machine(machine: &Machine) -> Block {
    let speed = |rpm: f64| format!("{} rpm ({} Hz)", significant(rpm, 5), significant(rpm / 60.0, 4));
    let joined = |items: Vec<String>| (!items.is_empty()).then(|| items.join(", "));
    let gears = machine.gears.iter().map(|stage| format!("{}:{}", stage.driving_teeth, stage.driven_teeth));
    let custom = machine.custom.iter().map(|custom| format!("{} at {} Hz", custom.name, significant(custom.hz, 5)));
    facts([
        ("Speed", Some(machine.speed_rpm.map_or("not given".into(), speed))),
        ("Bearing", Some(machine.bearing.as_ref().map_or("not given".into(), |bearing| bearing.describe()))),
        ("Gear teeth", joined(gears.collect())),
        ("Other frequencies", joined(custom.collect())),
        ("ISO 10816-3 class", machine.iso_class.map(|class| class.to_string())),
        ("Mains", machine.mains_hz.map(|hz| format!("{} Hz", significant(hz, 5)))),
    ])
}

fn facts(facts: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Block {
    Block::Facts(facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect())
}

fn evidence(diagnosis: &Diagnosis) -> Vec<Block> {
    let rows = evidence_rows(diagnosis);
    if rows.is_empty() {
        return vec![Block::Paragraph("Nothing repeats clearly in this recording.".into())];
    }
    let columns = vec![
        Column::words("Line"),
        Column::numbers("Expected (Hz)"),
        Column::numbers("Found (Hz)"),
        Column::words("Harmonics"),
        Column::words("Sidebands"),
        Column::words("Band (Hz)"),
        Column::numbers("Significance"),
        Column::numbers("Strength"),
    ];
    let [from_s, to_s] = diagnosis.searched_s.map(|time_s| significant(time_s, 4));
    let legend = format!(
        "Measured on the recording itself from {from_s} to {to_s} s, not on the extraction. Findings are shaded. \
         Significance 3 means that noise does as well once in a thousand recordings, 6 once in a million. \
         Strength is the depth of the modulation: about 0 for none, 1 or more for bare impacts."
    );
    // The summary in the banner may be the first finding's own sentence.
    let sentences = diagnosis.findings.iter().map(|finding| finding.sentence.clone());
    let sentences: Vec<String> = sentences.filter(|sentence| *sentence != diagnosis.summary).collect();
    list(&sentences).into_iter().chain([Block::Table(Table { columns, rows }), Block::Legend(legend)]).collect()
}

/// Findings, then the other lines that were tested, then repetition rates that fit no line.
fn evidence_rows(diagnosis: &Diagnosis) -> Vec<TableRow> {
    let hz = |hz: f64| format!("{hz:.2}");
    let multiples = |harmonics: &[u32]| harmonics.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
    let band = |[low_hz, high_hz]: [f64; 2]| format!("{low_hz:.0}–{high_hz:.0}");
    let row = |words: [String; 6], significance: f64, strength: f64, tone| {
        let scores = [format!("{:.1}", significance.max(0.0)), format!("{strength:.2}")];
        TableRow { cells: words.into_iter().chain(scores).collect(), tone }
    };
    let finding = |it: &Finding| {
        let sidebands = it.sidebands.as_ref().map(|lines| format!("{} × {}", lines.found_hz.len(), lines.of));
        let words = [
            it.label.clone(),
            hz(it.expected_hz),
            hz(it.found_hz),
            multiples(&it.harmonics),
            sidebands.unwrap_or("none".into()),
            band(it.band_hz) + if it.prewhitened { ", whitened" } else { "" },
        ];
        let tone = if diagnosis.verdict.is_fault() { Tone::Alarm } else { Tone::Unsure };
        row(words, it.significance, it.strength, Some(tone))
    };
    let mut rows: Vec<TableRow> = diagnosis.findings.iter().map(finding).collect();
    for line in diagnosis.lines.iter().filter(|line| diagnosis.findings.iter().all(|it| it.label != line.label)) {
        let mut words: [String; 6] = Default::default();
        (words[0], words[1]) = (line.label.clone(), hz(line.expected_hz));
        if line.refined_hz != line.expected_hz {
            words[2] = hz(line.refined_hz);
        }
        rows.push(row(words, line.significance, line.strength, None));
    }
    for it in diagnosis.candidates.iter().filter(|candidate| candidate.label.is_none()) {
        let words =
            ["Other".into(), String::new(), hz(it.hz), multiples(&it.harmonics), String::new(), band(it.band_hz)];
        rows.push(row(words, it.significance, it.strength, None));
    }
    rows
}

fn levels(levels: &Levels, machine: &Machine) -> Block {
    let in_unit =
        |value: f64| format!("{} {}", significant(value, 3), levels.unit.as_deref().unwrap_or("(unit not known)"));
    let velocity = levels.velocity_rms_mm_s.map(|mm_s| format!("{} mm/s over 10–1000 Hz", significant(mm_s, 3)));
    let zone = levels.iso_zone.zip(machine.iso_class).map(|(zone, class)| {
        let [ab, bc, cd] = class.limits_mm_s();
        format!("{zone}: {} (B begins at {ab}, C at {bc}, D at {cd} mm/s)", zone.meaning())
    });
    facts([
        ("RMS", Some(in_unit(levels.rms))),
        ("Peak", Some(in_unit(levels.peak))),
        ("Crest factor", Some(significant(levels.crest_factor, 3))),
        ("Kurtosis", Some(format!("{} (random noise has 3)", significant(levels.kurtosis, 3)))),
        ("Velocity RMS", velocity),
        ("ISO 10816-3 zone", zone),
    ])
}

pub fn provenance(case: Option<&Case>, command: &str) -> Block {
    let given = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let subject = case.map(|case| case.subject);
    facts([
        ("File", subject.map(|subject| subject.source.path.display().to_string())),
        ("SHA-256", subject.map(|subject| subject.loaded.sha256.clone())),
        ("Signal", subject.map(describe)),
        ("Read with", subject.and_then(|subject| given(&overrides(subject.source)))),
        ("Extraction", case.and_then(|case| given(&case.plots.settings))),
        ("Command", given(command)),
        ("Version", Some(concat!("salma ", env!("CARGO_PKG_VERSION")).into())),
    ])
}

/// What was said about the file rather than read from it, under the names that a project file has for it.
fn overrides(Source { import, selection, units, .. }: &Source) -> String {
    let chosen = [json!(selection), json!(units), json!(import)];
    let entries = chosen.iter().filter_map(Value::as_object).flatten();
    let given = entries.filter(|(name, value)| !value.is_null() && (*name != "fill_gaps" || import.fill_gaps));
    given.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}
