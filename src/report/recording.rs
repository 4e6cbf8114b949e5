//! What a report says of one recording.

use super::document::{Block, Document};
use super::{Case, Subject};
use crate::analysis::display::{Banner, known};
use crate::analysis::{FIGURE_COLUMNS, caption};
use crate::base::notice::{Kind, Notice};
use crate::base::text::sentence;
use crate::plot::{Figure, Plot};
use crate::project::{Command, View};

const PLOT_ROW_MM: f64 = 54.0;
const CAPTION_MM: f64 = 12.0;

pub fn document(case: &Case, author_notes: &str) -> Document {
    let Subject { project, measurement, .. } = case.subject;
    let warnings: Vec<String> = measurement.notices().iter().filter_map(for_reader).map(String::from).collect();
    let mut document = Document {
        title: format!("Vibration report: {}", project.recording.file_name()),
        subtitle: describe(case.subject),
        blocks: vec![banner(measurement.banner(), &warnings)],
    };
    document.section("Machine", machine(case));
    add_evidence(&mut document, case, "");
    document.section("Warnings", list(&warnings));
    document.section("Notes", notes(author_notes));
    document.section("To reproduce this", [provenance(Some(case), None)]);
    document
}

/// The drawing of a train, and the facts.
pub fn machine(Case { subject, .. }: &Case) -> impl Iterator<Item = Block> {
    let (_, shown) = subject.shown();
    let drawing = shown.marked_machine().drawing(&subject.measurement.faulty_components());
    drawing.map(Block::Drawing).into_iter().chain([Block::Facts(shown.machine_facts())])
}

/// What a warning tells a reader, who has no flag or control to set. A note on what was chosen tells them nothing.
pub fn for_reader(warning: &Notice) -> Option<&str> {
    (warning.kind != Kind::Note).then_some(&warning.cause)
}

pub fn banner(mut banner: Banner, warnings: &[String]) -> Block {
    if !warnings.is_empty() {
        banner.details.push("Read the warnings below before acting on this.".into());
    }
    Block::Banner(banner)
}

/// The sections on evidence, plots and levels, with `suffix` after each heading.
pub fn add_evidence(
    document: &mut Document,
    Case { subject, illustration, evidence, spectra, phase }: &Case,
    suffix: &str,
) {
    let (all, (_, channel)) = (subject.measurement, subject.shown());
    let mut blocks = Vec::from_iter(list(&all.sentences()));
    if let Some(table) = all.channels_table() {
        blocks.push(Block::Table(table));
        blocks.push(Block::Legend(format!("The evidence below is that of channel {}.", channel.name)));
    }
    blocks.extend(channel.tables().into_iter().map(Block::Table));
    blocks.push(if blocks.is_empty() {
        Block::Paragraph("Nothing repeats clearly in this recording.".into())
    } else {
        Block::Legend(channel.legend())
    });
    let alone = |plot: &Plot| Figure { plots: vec![plot.clone()], ..Figure::default() };
    blocks.extend(evidence.iter().map(|plot| Block::Figure { figure: alone(plot), height_mm: PLOT_ROW_MM }));
    document.section(&format!("Evidence{suffix}"), blocks);

    let mut view = View { frequency_unit: subject.project.view.frequency_unit, ..View::default() };
    view.spectra.rms_band_hz = subject.project.view.spectra.rms_band_hz;
    let spectrum = |plot: &Plot| Block::Figure { figure: alone(plot), height_mm: PLOT_ROW_MM };
    let mut blocks: Vec<Block> = spectra.stacked(&view, FIGURE_COLUMNS).iter().map(spectrum).collect();
    let peaks = spectra.peaks_table(all.most_urgent().0);
    blocks.extend((!peaks.rows.is_empty()).then_some(Block::Table(peaks)));
    blocks.push(Block::Legend(format!("{}. A name says what would fit, not what is wrong.", spectra.describe())));
    document.section(&format!("Spectrum{suffix}"), blocks);
    document.section(&format!("Phase{suffix}"), phase.iter().cloned());

    let grid = |figure: &Figure| {
        let height_mm = PLOT_ROW_MM * figure.plots.len().div_ceil(figure.columns.max(1)) as f64 + CAPTION_MM;
        let figure = Figure { title: String::new(), ..figure.clone() };
        (!figure.plots.is_empty()).then_some(Block::Figure { figure, height_mm })
    };
    document.section(&format!("Plots{suffix}"), grid(&illustration.figure));
    document.section(&format!("Impacts{suffix}"), illustration.impacts.iter().filter_map(grid));
    document.section(&format!("Overall levels{suffix}"), [Block::Facts(channel.level_facts())]);
}

pub fn list(messages: &[String]) -> Option<Block> {
    (!messages.is_empty()).then(|| Block::List(messages.iter().map(|message| sentence(message)).collect()))
}

pub fn notes(notes: &str) -> Option<Block> {
    (!notes.trim().is_empty()).then(|| Block::Paragraph(notes.trim().into()))
}

fn describe(subject: Subject) -> String {
    let recorded = subject.shown().0.started.or_else(|| crate::batch::time_in_name(&subject.project.recording.path));
    let recorded = recorded.map(|time| time.strftime(", recorded %-d %b %Y %H:%M").to_string());
    caption::of_signal(subject.shown().0) + &recorded.unwrap_or_default()
}

fn reference(subject: Subject) -> Option<String> {
    let (path, baseline) = subject.project.scope.reference.as_ref().zip(subject.channels.each[0].baseline.as_ref())?;
    Some(format!("{}, SHA-256 {}", path.display(), baseline.sha256))
}

/// "Command" gives the verdict of the recording that the report shows in full.
pub fn provenance(case: Option<&Case>, of_trend: Option<Command>) -> Block {
    let subject = case.map(|case| case.subject);
    let tuned = subject.filter(|subject| subject.tuned.is_some());
    Block::Facts(known([
        ("File", subject.map(|subject| subject.project.recording.path.display().to_string())),
        ("SHA-256", subject.map(|subject| subject.shown().0.sha256.clone())),
        ("Reference", subject.and_then(reference)),
        ("Signal", subject.map(describe)),
        ("Command", subject.map(|subject| subject.project.diagnose_command().line())),
        (
            "machine.toml",
            subject.map(|it| &it.project.machine).filter(|it| it.file().is_none()).and_then(|it| it.to_toml()),
        ),
        ("For the trend", of_trend.map(|command| command.line())),
        ("For the plots", tuned.map(|subject| subject.project.extract_command().line())),
        ("Extraction", case.map(|case| case.illustration.settings.clone()).filter(|settings| !settings.is_empty())),
        ("Version", Some(concat!("salma ", env!("CARGO_PKG_VERSION")).into())),
    ]))
}
