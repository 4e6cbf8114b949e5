//! Spectra and waveforms, stacked with one set of axes and cursors, beside the table of peaks.

use eframe::egui::{self, Id, Rect, Sense, Ui, UiBuilder, vec2};

use super::{TITLE_HEIGHT, rows, stale_tag};
use crate::analysis::spectra::Spectra;
use crate::base::text::significant;
use crate::gui::chart::{Chart, Drag, Gesture};
use crate::gui::controls::{hint, named, problem, warning};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::{tables, theme};
use crate::plot::Figure;
use crate::project::View;

const LEAST_PLOT_HEIGHT: f32 = 150.0;
/// Of the table of peaks, without and with the column of growth.
const TABLE_WIDTHS: [f32; 2] = [285.0, 340.0];

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    if let Some(error) = session.failure().or(session.spectra.failure()) {
        return problem(ui, error);
    }
    let Some(spectra) = session.spectra.latest() else { return hint(ui, "Averaging…") };
    let of_band = session.project.view.spectra.rms_band_hz.and_then(|band_hz| spectra.band_doubt(band_hz));
    spectra.warnings.iter().chain(&of_band).for_each(|notice| warning(ui, notice));
    let room = ui.available_rect_before_wrap();
    let table_width = TABLE_WIDTHS[usize::from(spectra.traces[0].reference.is_some())];
    let (plots_room, table_room) = room.split_left_right_at_x(room.right() - table_width);
    let staleness =
        ui.ctx().animate_bool_with_time(Id::unique("stale spectra"), session.spectra.current().is_none(), 0.3);
    out.edit(&session.project.view, Message::view, |view, _| {
        let mut left =
            ui.new_child(UiBuilder::new().id_salt("spectra").max_rect(plots_room.with_max_x(plots_room.right() - 8.0)));
        plots(&mut left, spectra, view, staleness);
        peaks(&mut ui.new_child(UiBuilder::new().id_salt("peaks").max_rect(table_room)), spectra, view);
    });
}

/// Whether the next drag across a spectrum marks a band, and does not pan.
pub fn marks_band(ui: &Ui) -> bool {
    ui.data(|data| data.get_temp(Id::unique("marks a band"))).unwrap_or(false)
}

pub fn set_marks_band(ui: &Ui, is_on: bool) {
    ui.data_mut(|data| data.insert_temp(Id::unique("marks a band"), is_on));
}

pub fn figure(session: &Session) -> Option<Figure> {
    /// Leaves every line of a spectrum, and bounds the points of a long waveform.
    const COLUMNS: usize = 150_000;
    Some(session.spectra.latest()?.figure(&session.project.recording.file_name(), &session.project.view, COLUMNS))
}

fn plots(ui: &mut Ui, spectra: &Spectra, view: &mut View, staleness: f32) {
    let plots = spectra.plots(view, (ui.available_width() * ui.pixels_per_point()) as usize);
    let height = ui.available_height().max(LEAST_PLOT_HEIGHT * plots.len() as f32);
    // The wheel zooms the plots, so only the bar scrolls.
    egui::ScrollArea::vertical().scroll_source(egui::scroll_area::ScrollSource::SCROLL_BAR).show(ui, |ui| {
        let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        for (place, (plot, room)) in plots.iter().zip(rows(room, plots.len())).enumerate() {
            if !ui.is_rect_visible(room) {
                continue;
            }
            let id = Id::unique(("spectra", place));
            let mut head = ui.new_child(
                UiBuilder::new().id_salt(id).max_rect(Rect::from_min_size(room.min, vec2(room.width(), TITLE_HEIGHT))),
            );
            let words =
                head.horizontal_centered(|ui| ui.add(egui::Label::new(theme::bold(&plot.title)).truncate())).inner.rect;
            let beside_title = Some(head.max_rect().with_min_x(words.right()));
            let is_alone = spectra.traces.len() == 1;
            let trace = &spectra.traces[if is_alone { 0 } else { place }];
            let is_waveform = if is_alone { place == 1 } else { view.spectra.stacks_waveforms };
            let drag = if marks_band(ui) && !is_waveform { Drag::MarkBand } else { Drag::PanX };
            let chart = Chart { drag, staleness, beside_title, ..Chart::new(plot, id) };
            let drawn = chart.show(ui, room.with_min_y(room.top() + TITLE_HEIGHT));
            stale_tag(ui, drawn.frame(), staleness, "updating…");
            drawn.plain_readout(ui, plot);

            let in_hz = |range: [f64; 2], view: &View| range.map(|x| spectra.hz_at(x, view));
            match (drawn.gesture, is_waveform) {
                (Some(Gesture::Zoom([Some(span_s), _])), true) => view.spectra.span_s = Some(span_s),
                (Some(Gesture::Zoom([Some(range), _])), false) => view.spectra.band_hz = Some(in_hz(range, view)),
                (Some(Gesture::Band(range)), _) => {
                    let rounded = |hz: f64| significant(hz, 3).parse().unwrap_or(hz);
                    view.spectra.rms_band_hz = Some(in_hz(range, view).map(rounded));
                    set_marks_band(ui, false);
                }
                (Some(Gesture::Reset), true) => (view.spectra.span_s, view.spectra.cursor_s) = (None, None),
                (Some(Gesture::Reset), false) => (view.spectra.band_hz, view.spectra.cursor_hz) = (None, None),
                (Some(Gesture::Click([time_s, _])), true) => {
                    view.spectra.cursor_s =
                        trace.waveform.peak_within(drawn.reach(time_s)).map(|[at_s, _]| at_s).or(Some(time_s));
                }
                (Some(Gesture::Click([x, _])), false) => {
                    let peak = trace.lines.spectrum.peak_within(in_hz(drawn.reach(x), view));
                    let hz = peak.map_or(spectra.hz_at(x, view), |peak| peak.hz);
                    // The table places its peaks more exactly than the plotted lines do.
                    let listed = trace.peaks.iter().find(|it| (it.hz - hz).abs() <= trace.lines.spectrum.resolution_hz);
                    view.spectra.cursor_hz = Some(listed.map_or(hz, |it| it.hz));
                }
                _ => {}
            }
        }
    });
}

/// Each channel's peaks. A row's button puts the cursor there, and is lit while the cursor is.
fn peaks(ui: &mut Ui, spectra: &Spectra, view: &mut View) {
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
        for (index, trace) in spectra.traces.iter().enumerate() {
            let (table, step_hz) = (spectra.peaks_table(index), trace.lines.spectrum.resolution_hz);
            ui.push_id(index, |ui| {
                tables::compact(ui, &format!("Peaks of {}", trace.channel), &table, |ui, row| {
                    let Some(hz) = row.hz else { return };
                    let is_here = view.spectra.cursor_hz.is_some_and(|cursor_hz| (cursor_hz - hz).abs() <= step_hz);
                    let button = egui::Button::new(&row.cells[0]).small().selected(is_here);
                    if named(ui.add(button), &format!("Cursor at {} Hz", row.cells[0])).clicked() {
                        view.spectra.cursor_hz = (!is_here).then_some(hz);
                        view.spectra.band_hz.take_if(|[low_hz, high_hz]| !(*low_hz..=*high_hz).contains(&hz));
                    }
                });
            });
            if table.rows.is_empty() {
                hint(ui, "No peak stands out.");
            }
            if let Some(level) = view.spectra.rms_band_hz.and_then(|band_hz| trace.describe_band(band_hz)) {
                ui.strong(level);
                ui.add_space(6.0);
            }
        }
        hint(ui, format!("{}. A name says what would fit, not what is wrong.", spectra.describe()));
    });
}
