//! What to export, in which format, and where to.

use eframe::egui::{Button, Context, TextEdit, Ui};

use super::{entered, main_button, modal};
use crate::base::notice::Notice;
use crate::figure::Layout;
use crate::files::has_extension;
use crate::gui::Workbench;
use crate::gui::controls::{choice, hint, named, number, problem, row, warning};
use crate::gui::export::{Export, What};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::tabs::{self, Tab};
use crate::project::{Pane, PartId};

/// What the dialog has found out. Building plots and asking a disk are too slow for every frame, so each answer
/// is kept with the question that it answers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ExportFacts {
    /// Behind the dialog, the plots change only when some work ends.
    plots_for: Option<(What, Option<&'static str>)>,
    titles: Vec<String>,
    unready: Option<Notice>,
    file_for: Option<(What, String)>,
    replaces: bool,
    unwritable: Option<Notice>,
}

fn renew_facts(state: &Workbench, export: &mut Export) {
    let plots_for = Some((export.what, state.activity().map(|(work, _)| work)));
    if export.facts.plots_for != plots_for {
        export.facts.plots_for = plots_for;
        export.facts.titles = plot_titles(state);
        export.facts.unready = state.check_material(export.what).err().map(Notice::from);
    }
    let file_for = Some((export.what, export.typed.clone()));
    if export.facts.file_for != file_for {
        export.facts.file_for = file_for;
        export.facts.replaces = export.path().exists();
        export.facts.unwritable = state.check_export_path(export).err().map(Notice::from);
    }
}

pub fn show(context: &Context, state: &Workbench, export: &mut Export, out: &mut Outbox) -> bool {
    let body = |ui: &mut Ui| {
        kind_row(ui, export);
        hint(ui, explanation(state, export.what));
        if matches!(export.what, What::Figure | What::Numbers) {
            plot_row(ui, export);
        }
        if export.what == What::Extracted {
            part_row(ui, state, export);
        }
        format_row(ui, export);
        if export.what == What::Figure {
            out.edit(&state.memory.preferences, Message::Preferences, |preferences, _| {
                size_row(ui, &mut preferences.figure)
            });
        }
        let is_entered = row(ui, "File", "", |ui| {
            let field = ui.add(TextEdit::singleline(&mut export.typed).desired_width(ui.available_width() - 86.0));
            if ui.button("Browse…").clicked() {
                out.send(Message::Pick(Purpose::Export));
            }
            entered(&named(field, "File to write"))
        });
        renew_facts(state, export);
        let ExportFacts { unready, unwritable, replaces, .. } = export.facts.clone();
        let bad_size = state.memory.preferences.figure.validate().err().filter(|_| export.what == What::Figure);
        let obstacle = unwritable.or(bad_size.map(Notice::from)).or(unready);
        match &obstacle {
            Some(obstacle) => problem(ui, obstacle),
            None if replaces => warning(ui, "a file of this name exists"),
            None => drop(ui.label("")),
        }
        (export, out, obstacle.is_none(), replaces, is_entered)
    };
    modal(context, ["Export", "Cancel"], 640.0, body, |ui, (export, out, is_ready, replaces, is_entered)| {
        let starts = main_button(ui, if replaces { "Replace" } else { "Write file" }, is_ready)
            || (is_entered && is_ready && !replaces);
        if export.what == What::Figure && ui.button("Copy to clipboard").clicked() {
            out.send(Message::CopyFigure(export.plot));
            out.send(Message::Dialog(None));
        }
        if starts && !replaces && export.path().exists() {
            // It has come into being since the disk was asked, and the user has not agreed to replace it.
            export.facts.replaces = true;
        } else if starts {
            out.send(Message::Export(export.clone()));
        }
    })
}

fn kind_row(ui: &mut Ui, export: &mut Export) {
    let before = export.what;
    row(ui, "What", "", |ui| {
        for what in What::ALL {
            if ui.add(Button::new(what.title()).selected(what == before)).clicked() {
                export.what = what;
            }
        }
    });
    if export.what != before {
        let stem = export.path().with_extension("").to_string_lossy().into_owned();
        let old_ending = before.ending();
        export.typed = match old_ending.split_once('.').and_then(|(word, _)| stem.strip_suffix(word)) {
            Some(recording) => format!("{recording}{}", export.what.ending()),
            None => format!("{stem}.{}", export.what.extensions()[0]),
        };
    }
}

fn explanation(state: &Workbench, what: What) -> &'static str {
    match what {
        What::Figure => {
            "The plots of this tab as they are zoomed, drawn from the data on white, with the settings in a caption."
        }
        What::Numbers => "The numbers of one plot, over the range that it shows.",
        What::Extracted => {
            "The impacts alone, over the whole analysed range. WAV holds 32-bit floats in the signal's unit."
        }
        What::Residual => "The measured signal less the impacts, over the whole analysed range.",
        What::Impacts => "A row for each impact: its time, fault, height, shaft angle and lag.",
        What::Report if state.tab == Tab::Trend => "The folder's trend, and its latest running recording in full.",
        What::Report => "The verdict, machine, evidence, plots, levels, warnings, your notes, and how to reproduce it.",
    }
}

fn plot_titles(state: &Workbench) -> Vec<String> {
    match (state.tab, &state.session) {
        (Tab::Extraction, Some(session)) => {
            Pane::ALL.iter().filter_map(|&pane| Some(session.scene(pane)?.plot(pane, 1).title)).collect()
        }
        _ => tabs::figure(state).into_iter().flat_map(|figure| figure.plots).map(|plot| plot.title).collect(),
    }
}

fn plot_row(ui: &mut Ui, export: &mut Export) {
    let titles = export.facts.titles.clone();
    let all = (export.what == What::Figure).then(|| (None, "All plots".to_owned()));
    if all.is_none() {
        export.plot.get_or_insert(0);
    }
    let options = all.into_iter().chain(titles.into_iter().enumerate().map(|(index, title)| (Some(index), title)));
    row(ui, "Plot", "", |ui| choice(ui, "Plot to export", 300.0, &mut export.plot, options));
}

fn part_row(ui: &mut Ui, state: &Workbench, export: &mut Export) {
    let Some(solved) = state.session.as_ref().and_then(|session| session.shown()) else { return };
    let (extraction, rates) = (&solved.extracted.extraction, solved.extracted.extraction.rates());
    let parts = extraction.all_parts().filter_map(|(id, _)| match id {
        PartId::Fault(number) => {
            (rates.len() > 1).then(|| (Some(id), format!("{}, {}", id.title(), rates[number - 1].words(5))))
        }
        PartId::Strays => Some((Some(id), id.title())),
    });
    let all = if rates.len() > 1 { "All faults (CSV and MAT hold each part too)" } else { "The fault" };
    let options = std::iter::once((None, all.to_owned())).chain(parts);
    row(ui, "Part", "", |ui| choice(ui, "Part to export", 300.0, &mut export.part, options));
}

fn format_row(ui: &mut Ui, export: &mut Export) {
    row(ui, "Format", "", |ui| {
        for extension in export.what.extensions() {
            let is_chosen = has_extension(&export.path(), extension);
            if ui.add(Button::new(extension.to_uppercase()).selected(is_chosen)).clicked() {
                export.typed = export.path().with_extension(extension).to_string_lossy().into_owned();
            }
        }
    });
}

fn size_row(ui: &mut Ui, layout: &mut Layout) {
    row(ui, "Size", "", |ui| {
        let fields = [
            ("Width", &mut layout.width_mm, " mm", "×"),
            ("Height", &mut layout.height_mm, " mm", "at"),
            ("Resolution", &mut layout.dpi, " dpi", ""),
        ];
        for (name, value, suffix, then) in fields {
            *value = number(ui, name, *value, 1.0, suffix, 72.0).unwrap_or(*value);
            ui.label(then);
        }
        let [width, height] = layout.pixels();
        hint(ui, format!("a PNG has {width} × {height} pixels"));
    });
}
