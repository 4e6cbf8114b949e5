//! The evidence behind the verdict.

use eframe::egui::{self, Sense, Ui, vec2};

use super::zoomable;
use crate::analysis::caption;
use crate::base::text::significant;
use crate::diagnosis::{Diagnosis, Finding, Levels};
use crate::gui::Workbench;
use crate::gui::chart::Drag;
use crate::gui::commands::Command;
use crate::gui::controls::{hint, named, problem, warning};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::tabs::Tab;
use crate::gui::theme::{self, bold};
use crate::plot::Figure;

const SCALES: &str = "Significance is how unlikely noise is to do as well anywhere in the search: 3 is one in a thousand. \
                      Strength is how deeply the rate modulates the signal: 1 or more for bare impacts. A fault needs both.";

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    if let Some(error) = session.input.failure().or(session.diagnosis.failure()) {
        return problem(ui, error);
    }
    let detailed = session.evidence.current().map(|evidence| &evidence.diagnosis);
    let Some(found) = detailed.or(session.diagnosis.latest().map(AsRef::as_ref)) else {
        return hint(ui, "Diagnosing…");
    };
    let plot_height = (0.42 * ui.available_height()).max(200.0);
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        found.warnings.iter().for_each(|text| warning(ui, text));
        if !found.findings.is_empty() {
            findings(ui, state, found, out);
            let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), plot_height), Sense::hover());
            if let Some(plot) = session
                .evidence
                .latest()
                .and_then(|evidence| evidence.plots.get(state.finding).or(evidence.plots.first()))
            {
                zoomable(ui, state, out, room, (0, plot), Drag::PanX, &[]);
            }
        }
        session.evidence.failure().into_iter().for_each(|error| problem(ui, error));
        let mut tables = |ui: &mut Ui| {
            ui.vertical(|ui| {
                lines(ui, found, out);
                candidates(ui, found, out);
            });
            ui.add_space(28.0);
            ui.vertical(|ui| levels(ui, &found.levels));
        };
        if ui.available_width() > 820.0 {
            ui.horizontal_top(tables)
        } else {
            ui.vertical(&mut tables)
        };
        ui.add_space(8.0);
        hint(ui, SCALES);
        let [from_s, to_s] = found.searched_s.map(|time_s| significant(time_s, 4));
        hint(
            ui,
            format!("The verdict rests on the measured signal from {from_s} to {to_s} s, and never on the extraction."),
        );
    });
}

pub fn figure(state: &Workbench, session: &Session) -> Option<Figure> {
    let evidence = session.evidence.latest()?;
    let index = if state.finding < evidence.plots.len() { state.finding } else { 0 };
    Some(Figure {
        title: session.project.recording.file_name(),
        plots: vec![evidence.plots.get(index)?.clone()],
        columns: 1,
        caption: format!(
            "{} {}.",
            evidence.diagnosis.findings[index].sentence,
            caption::of_signal(&session.input.latest()?.loaded)
        ),
    })
}

fn table(ui: &mut Ui, title: &str, header: &[&str], rows: impl FnOnce(&mut Ui)) {
    ui.add_space(6.0);
    ui.label(bold(title));
    egui::Grid::new(title).striped(true).spacing([16.0, 2.0]).show(ui, |ui| {
        if !header.is_empty() {
            header.iter().for_each(|words| drop(ui.weak(*words)));
            ui.end_row();
        }
        rows(ui);
    });
}

fn cells(ui: &mut Ui, texts: impl IntoIterator<Item = String>) {
    texts.into_iter().for_each(|text| drop(ui.label(text)));
}

fn extract_button(ui: &mut Ui, hz: f64, out: &mut Outbox) {
    if named(ui.small_button("Extract"), &format!("Extract at {}", hertz(hz))).clicked() {
        out.send(Message::FaultHz(hz));
        out.send(Message::Command(Command::Show(Tab::Extraction)));
    }
    ui.end_row();
}

fn hertz(hz: f64) -> String {
    format!("{} Hz", significant(hz, 5))
}

fn band([low_hz, high_hz]: [f64; 2]) -> String {
    format!("{low_hz:.0}–{high_hz:.0} Hz")
}

fn orders(harmonics: &[u32]) -> String {
    match harmonics {
        [first, _, .., last] if (last - first) as usize == harmonics.len() - 1 => format!("{first}–{last}"),
        _ => harmonics.iter().map(u32::to_string).collect::<Vec<_>>().join(", "),
    }
}

fn scores(significance: f64, strength: f64) -> [String; 2] {
    [format!("{significance:.1}"), format!("{strength:.2}")]
}

fn findings(ui: &mut Ui, state: &Workbench, found: &Diagnosis, out: &mut Outbox) {
    let header =
        ["Part", "Expected", "Found", "Harmonics", "Sidebands", "Carrier band", "Significance", "Strength", "Kept", ""];
    egui::ScrollArea::horizontal().show(ui, |ui| {
        table(ui, "Findings, the likeliest first", &header, |ui| {
            for (index, finding) in found.findings.iter().enumerate() {
                let name = egui::RichText::new(format!("{} ({})", finding.fault, finding.label))
                    .color(theme::verdict_mark(ui, finding.fault).1);
                if ui.selectable_label(found.findings.len() > 1 && index == state.finding, name).clicked() {
                    out.send(Message::ShowFinding(index));
                }
                cells(ui, finding_cells(finding));
                extract_button(ui, finding.found_hz, out);
            }
        });
    });
    ui.label(&found.findings.get(state.finding).unwrap_or(&found.findings[0]).sentence);
}

fn finding_cells(finding: &Finding) -> Vec<String> {
    let mut cells = vec![hertz(finding.expected_hz), hertz(finding.found_hz), orders(&finding.harmonics)];
    cells.push(
        finding
            .sidebands
            .as_ref()
            .map_or("none".into(), |sidebands| format!("{} of {}", sidebands.found_hz.len(), sidebands.of)),
    );
    cells.push(band(finding.band_hz));
    cells.extend(scores(finding.significance, finding.strength));
    cells.push(finding.extraction.as_ref().map_or("…".into(), |extraction| extraction.kept_text()));
    cells
}

fn lines(ui: &mut Ui, found: &Diagnosis, out: &mut Outbox) {
    if !found.lines.is_empty() {
        table(ui, "The machine's lines", &["Line", "Expected", "Found", "Significance", "Strength", ""], |ui| {
            for line in &found.lines {
                let refined = if line.refined_hz == line.expected_hz { "–".into() } else { hertz(line.refined_hz) };
                cells(
                    ui,
                    [line.label.clone(), hertz(line.expected_hz), refined]
                        .into_iter()
                        .chain(scores(line.significance, line.strength)),
                );
                extract_button(ui, line.refined_hz, out);
            }
        });
    }
}

fn candidates(ui: &mut Ui, found: &Diagnosis, out: &mut Outbox) {
    let header: &[&str] = if found.candidates.is_empty() {
        &["None stands out."]
    } else {
        &["Rate", "Fits", "Harmonics", "Carrier band", "Significance", "Strength", ""]
    };
    table(ui, "Strongest repetition rates", header, |ui| {
        for rate in &found.candidates {
            let facts =
                [hertz(rate.hz), rate.label.clone().unwrap_or("–".into()), orders(&rate.harmonics), band(rate.band_hz)];
            cells(ui, facts.into_iter().chain(scores(rate.significance, rate.strength)));
            extract_button(ui, rate.hz, out);
        }
    });
}

fn levels(ui: &mut Ui, levels: &Levels) {
    let amount = |value| format!("{} {}", significant(value, 3), levels.unit.as_deref().unwrap_or(""));
    let zone = match (levels.iso_zone, levels.velocity_rms_mm_s) {
        (Some(zone), _) => format!("{zone}: {}", zone.meaning()),
        (None, Some(_)) => "needs the ISO class".into(),
        (None, None) => "needs the velocity".into(),
    };
    let rows = [
        ("RMS", amount(levels.rms)),
        ("Peak", amount(levels.peak)),
        ("Crest factor", significant(levels.crest_factor, 3)),
        ("Kurtosis", significant(levels.kurtosis, 3)),
        (
            "Velocity RMS",
            levels.velocity_rms_mm_s.map_or("needs the unit".into(), |value| format!("{} mm/s", significant(value, 3))),
        ),
        ("ISO zone", zone),
    ];
    table(ui, "Overall levels", &[], |ui| {
        for (name, value) in rows {
            ui.weak(name);
            ui.label(value);
            ui.end_row();
        }
    });
}
