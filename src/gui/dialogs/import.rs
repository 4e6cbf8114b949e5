//! How to read a file that does not say enough itself, with a preview of what comes out.

use eframe::egui::{self, Context, Id, Sense, Ui, vec2};

use super::{entered, main_button, modal};
use crate::Error;
use crate::base::text::significant;
use crate::formats::{ImportOptions, Recording, Shape, TablePreview};
use crate::gui::chart::{Chart, Drag};
use crate::gui::controls::{Field, choice, hint, problem, progress_bar, row, warning};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::opening::{Opening, Trial};
use crate::gui::panels::channel_menu;
use crate::gui::remedies;
use crate::gui::theme::bold;
use crate::gui::wording::shape_in_words;
use crate::plot::{Axis, Ink, Plot, Series};
use crate::project::Source;

const FIELD_WIDTH: f32 = 200.0;
const ROWS_SHOWN: usize = 5;
const COLUMNS_SHOWN: usize = 40;
const SEPARATORS: [(char, &str); 5] =
    [(',', "comma"), (';', "semicolon"), ('\t', "tab"), (' ', "spaces"), ('|', "bar")];
const SHAPES: [Shape; 8] = {
    use Shape::*;
    [Columns, Rows, Across, Down, Turns(2), Turns(3), Turns(4), Turns(6)]
};
const ENCODINGS: [&str; 9] =
    ["UTF-8", "UTF-16LE", "UTF-16BE", "windows-1252", "windows-1250", "windows-1251", "GBK", "Shift_JIS", "EUC-KR"];

pub fn show(context: &Context, opening: &Opening, out: &mut Outbox) {
    let source = &opening.project.recording;
    let table = opening.table.latest().and_then(|table| table.as_ref().as_ref());
    let is_missing = matches!(opening.failure(), Some(Error::File { .. }));
    let has_choices = !is_missing && (table.is_some() || opening.recording.latest().is_some());
    let is_of_project = source.sha256.is_some();
    let mut edited = source.clone();
    let body = |ui: &mut Ui| {
        let mut is_entered = false;
        explain(ui, opening, is_missing && is_of_project, &mut edited);
        if has_choices {
            is_entered = choices(ui, &mut edited, opening.recording.latest().map(AsRef::as_ref), table);
            table.into_iter().for_each(|table| table_preview(ui, table));
            waveform_preview(ui, opening.trial.current().map(AsRef::as_ref));
        }
        is_entered
    };
    let title = format!("Open {}", source.file_name());
    let stays = modal(context, [&title, "Cancel"], if has_choices { 680.0 } else { 520.0 }, body, |ui, is_entered| {
        let is_ready = opening.trial.current().is_some();
        let label = if opening.has_changed() { "Use it as it is now" } else { "Open" };
        if has_choices && (main_button(ui, label, is_ready) || (is_entered && !opening.has_changed())) {
            out.send(Message::AcceptOpening);
        }
        if is_of_project && (is_missing || opening.has_changed()) {
            if ui.button("Find the recording…").clicked() {
                out.send(Message::Pick(Purpose::Relink));
            }
        } else if !has_choices && ui.button("Open another…").clicked() {
            out.send(Message::CancelOpening);
            out.send(Message::Pick(Purpose::Open));
        }
        opening.progress().into_iter().for_each(|progress| progress_bar(ui, progress.fraction, 120.0));
    });
    if edited != *source {
        out.send(Message::Import(edited));
    }
    if !stays {
        out.send(Message::CancelOpening);
    }
}

/// Why the dialog is up.
fn explain(ui: &mut Ui, opening: &Opening, has_moved: bool, source: &mut Source) {
    let path = opening.project.recording.path.display();
    if opening.has_changed() {
        warning(ui, format!("{path} has changed since these settings were made: its checksum differs"));
    }
    match opening.failure() {
        Some(_) if has_moved => problem(
            ui,
            format!("the recording cannot be read at {path}; if it has moved, find it and the settings are kept"),
        ),
        Some(Error::MissingRate) => warning(
            ui,
            "the file holds no sample rate. Type the one it was recorded at: a wrong rate gives a wrong diagnosis",
        ),
        Some(error) => {
            problem(ui, error);
            remedies::buttons(ui, &error.notice(), source);
        }
        None => match opening.trial.latest().filter(|trial| !trial.warnings.is_empty()) {
            Some(trial) => trial.warnings.iter().take(6).for_each(|notice| {
                warning(ui, notice);
                remedies::buttons(ui, notice, source);
            }),
            None => drop(ui.label("Check that the preview looks like the signal you recorded.")),
        },
    }
}

/// Gives whether Enter was pressed in the rate's field.
fn choices(ui: &mut Ui, source: &mut Source, recording: Option<&Recording>, table: Option<&TablePreview>) -> bool {
    let before = source.import.clone();
    let is_entered = ui.columns(2, |columns| {
        let is_entered = recording.is_some_and(|recording| signal_rows(&mut columns[0], source, recording));
        reading_rows(&mut columns[1], &mut source.import, table, recording);
        is_entered
    });
    if (source.import.separator, &source.import.encoding) != (before.separator, &before.encoding) {
        // The columns have other names now.
        (source.selection.channel, source.import.time_column) = (None, None);
    }
    if source.import.shape != before.shape {
        source.selection.channel = None;
    }
    is_entered
}

fn signal_rows(ui: &mut Ui, source: &mut Source, recording: &Recording) -> bool {
    row(ui, "Channel", "", |ui| channel_menu(ui, recording, source, FIELD_WIDTH));
    let channel = source.channel_in(recording);
    let stored_hz = channel.and_then(|channel| channel.rate_hz);
    let rate_hint = stored_hz.map_or("required".into(), |hz| format!("{} from the file", significant(hz, 8)));
    let is_entered = row(ui, "Sample rate", "", |ui| {
        let field = Field::new("Sample rate in Hz", &rate_hint, FIELD_WIDTH - 24.0)
            .live()
            .amount(ui, &mut source.selection.rate_hz);
        ui.label("Hz");
        let is_entered = entered(&field);
        if stored_hz.or(source.selection.rate_hz).is_none()
            && ui.memory(|memory| memory.focused().is_none())
            && !egui::Popup::is_any_open(ui.ctx())
        {
            field.request_focus();
        }
        is_entered
    });
    let unit_hint = channel.and_then(|channel| channel.unit.as_deref()).unwrap_or("unknown; g, m/s2, V, mV…");
    row(ui, "Unit", "", |ui| {
        Field::new("Stored unit", unit_hint, FIELD_WIDTH).live().text(ui, &mut source.units.stored)
    });
    row(ui, "Start", "", |ui| {
        Field::new("Start in s", "0", 58.0).live().number(ui, &mut source.selection.start_s);
        ui.label("s, length");
        Field::new("Length in s", "all", 58.0).live().number(ui, &mut source.selection.duration_s);
        ui.label("s");
    });
    row(ui, "", "", |ui| ui.checkbox(&mut source.import.fill_gaps, "Fill gaps with straight lines"));
    is_entered
}

fn reading_rows(ui: &mut Ui, import: &mut ImportOptions, table: Option<&TablePreview>, recording: Option<&Recording>) {
    let automatic = |found: Option<&str>| found.map_or("automatic".into(), |found| format!("automatic: {found}"));
    let words = |names: Vec<String>| names.into_iter().map(|name| (Some(name.clone()), name));
    if let Some(table) = table {
        let found = SEPARATORS
            .iter()
            .find(|(mark, _)| *mark == table.separator && import.separator.is_none())
            .map(|(_, name)| *name);
        let options =
            [(None, automatic(found))].into_iter().chain(SEPARATORS.map(|(mark, name)| (Some(mark), name.into())));
        row(ui, "Separator", "", |ui| choice(ui, "Separator", FIELD_WIDTH, &mut import.separator, options));
        let found = import.decimal_comma.is_none().then_some(if table.decimal_comma { "comma" } else { "point" });
        let options = [(None, automatic(found)), (Some(false), "point".into()), (Some(true), "comma".into())];
        row(ui, "Decimal mark", "", |ui| choice(ui, "Decimal mark", FIELD_WIDTH, &mut import.decimal_comma, options));
        let found = import.encoding.is_none().then_some(table.encoding);
        let options = [(None, automatic(found))].into_iter().chain(words(ENCODINGS.map(String::from).into()));
        row(ui, "Encoding", "", |ui| choice(ui, "Encoding", FIELD_WIDTH, &mut import.encoding, options));
    }
    if recording.is_none_or(Recording::has_shapes) || import.shape.is_some() {
        let mut shapes = SHAPES.to_vec();
        shapes.extend(import.shape.filter(|given| !SHAPES.contains(given)));
        let options =
            [(None, automatic(None))].into_iter().chain(shapes.into_iter().map(|it| (Some(it), shape_in_words(it))));
        let tooltip =
            "How the waveforms lie in the rows and columns. “Across” reads along each row and on into the next.";
        row(ui, "Shape", tooltip, |ui| choice(ui, "Shape", FIELD_WIDTH, &mut import.shape, options));
    }
    // A table's columns go by number, which is sure even where two have one name.
    let columns: Vec<(Option<String>, String)> = match table {
        Some(table) => table
            .columns
            .iter()
            .take(COLUMNS_SHOWN)
            .zip(1..)
            .map(|(name, number)| (Some(format!("{number}")), name.clone()))
            .collect(),
        None => words(
            recording
                .iter()
                .flat_map(|read| read.channels.iter().take(COLUMNS_SHOWN))
                .map(|channel| channel.name.clone())
                .collect(),
        )
        .collect(),
    };
    let given = import
        .time_column
        .clone()
        .filter(|given| given != "none" && !columns.iter().any(|(value, _)| value.as_ref() == Some(given)));
    let options = [(None, automatic(None))]
        .into_iter()
        .chain(words(["none".into()].into_iter().chain(given).collect()))
        .chain(columns);
    row(ui, "Time column", "", |ui| choice(ui, "Time column", FIELD_WIDTH, &mut import.time_column, options));
    let options = [(None, automatic(None))]
        .into_iter()
        .chain(words(["s", "ms", "us", "ns", "min", "h", "d"].map(String::from).into()));
    row(ui, "Time unit", "", |ui| choice(ui, "Time unit", FIELD_WIDTH, &mut import.time_unit, options));
}

fn table_preview(ui: &mut Ui, table: &TablePreview) {
    egui::Frame::canvas(ui.style()).inner_margin(6.0).show(ui, |ui| {
        egui::ScrollArea::horizontal().auto_shrink([false, true]).show(ui, |ui| {
            egui::Grid::new("table").striped(true).spacing([16.0, 0.0]).min_row_height(17.0).show(ui, |ui| {
                let short = |cell: &String| cell.chars().take(60).collect::<String>();
                table.columns.iter().take(COLUMNS_SHOWN).for_each(|name| drop(ui.label(bold(short(name)).small())));
                for cells in table.rows.iter().take(ROWS_SHOWN) {
                    ui.end_row();
                    cells.iter().take(COLUMNS_SHOWN).for_each(|cell| drop(ui.small(short(cell))));
                }
                ui.end_row();
            });
        });
    });
}

fn waveform_preview(ui: &mut Ui, trial: Option<&Trial>) {
    let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), 140.0), Sense::hover());
    let Some(Trial { waveform, .. }) = trial else {
        ui.painter().rect_filled(room, 3.0, ui.visuals().faint_bg_color);
        let (font, colour) = (crate::gui::theme::small_font(), ui.visuals().weak_text_color());
        ui.painter().text(
            room.center(),
            egui::Align2::CENTER_CENTER,
            "The waveform shows here once the file can be read",
            font,
            colour,
        );
        return hint(ui, "");
    };
    let signal = &waveform.signal;
    let plot = Plot {
        title: "Preview".into(),
        x: Axis::new("Time", "s", signal.span_s()),
        y: Axis::new("Amplitude", signal.unit().unwrap_or(""), waveform.limits),
        series: vec![Series::line("", Ink::Extracted, waveform.points(signal.span_s(), room.width() as usize))],
        ..Plot::default()
    };
    Chart { drag: Drag::Nothing, ..Chart::new(&plot, Id::unique("import preview")) }
        .show(ui, room)
        .plain_readout(ui, &plot);
    let [rate, length] = [signal.rate_hz(), signal.duration_s()].map(|value| significant(value, 6));
    hint(ui, format!("{} samples at {rate} Hz: {length} s", signal.samples().len()));
}
