//! The views of the middle of the window.

mod cross_checks;
mod cursors;
mod diagnosis;
mod extraction;
mod impacts;
mod machine;
mod phase;
pub mod plant;
pub mod spectra;
mod speed;
mod trend;

use eframe::egui::{self, Align2, Id, Rect, Ui, pos2, vec2};

use super::chart::{self, Chart, Drag, Drawn, Gesture};
use super::message::{Message, Outbox};
use super::session::Session;
use super::{Workbench, theme};
use crate::plot::{Figure, Plot, ticks};
use crate::project::confine;

const TITLE_HEIGHT: f32 = 22.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tab {
    Extraction,
    Machine,
    Speed,
    Spectra,
    Diagnosis,
    Impacts,
    CrossChecks,
    Trend,
    Plant,
}

impl Tab {
    /// After the four plots: what describes the recording, what judges it, what confirms that, and what follows it over time.
    pub const ALL: [Self; 9] = [
        Self::Extraction,
        Self::Machine,
        Self::Speed,
        Self::Spectra,
        Self::Diagnosis,
        Self::Impacts,
        Self::CrossChecks,
        Self::Trend,
        Self::Plant,
    ];

    /// Whether it shows a result of the extraction's settings. The cross-checks take their frequency and bands from those.
    pub fn is_tuned(self) -> bool {
        matches!(self, Self::Extraction | Self::Impacts | Self::CrossChecks)
    }
}

/// The ranges of x and y as zoomed, and as they were. It lapses when the plot's own x range changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zoom {
    home_x: [f64; 2],
    ranges: [Option<[f64; 2]>; 2],
}

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    match state.tab {
        Tab::Extraction => extraction::show(ui, state, session, out),
        Tab::Diagnosis => diagnosis::show(ui, state, session, out),
        Tab::CrossChecks => cross_checks::show(ui, state, session, out),
        Tab::Speed => speed::show(ui, state, session, out),
        Tab::Spectra => spectra::show(ui, session, out),
        Tab::Impacts => impacts::show(ui, state, session, out),
        Tab::Machine => machine::show(ui, state, session, out),
        Tab::Plant => plant::show(ui, state, out),
        Tab::Trend => trend::show(ui, state, session, out),
    }
}

/// The plots of a tab other than the first, as they are zoomed.
pub fn figure(state: &Workbench) -> Option<Figure> {
    let mut figure = match state.tab {
        Tab::Extraction | Tab::Machine => None,
        Tab::Diagnosis => diagnosis::figure(state, state.session.as_ref()?),
        Tab::CrossChecks => cross_checks::figure(state.session.as_ref()?),
        Tab::Speed => speed::figure(state.session.as_ref()?),
        Tab::Spectra => spectra::figure(state.session.as_ref()?),
        Tab::Impacts => impacts::figure(state.session.as_ref()?),
        Tab::Plant => {
            let (title, shown) = (state.site.browsing.chosen.as_ref()?, state.site.point.current()?);
            Some(Figure {
                title: format!("{}, {}", title.0, title.1),
                plots: shown.plots.clone(),
                columns: 2,
                ..Figure::default()
            })
        }
        Tab::Trend => Some(state.route.as_ref()?.timeline.latest()?.figure.clone()),
    }?;
    for (place, plot) in figure.plots.iter_mut().enumerate() {
        [plot.x.range, plot.y.range] = zoomed_ranges(state, place, plot);
    }
    Some(figure)
}

/// Whether those plots are of earlier settings.
pub fn is_stale(state: &Workbench) -> bool {
    match (state.tab, &state.session, &state.route) {
        (Tab::Diagnosis, Some(session), _) => session.evidence.current().is_none(),
        (Tab::CrossChecks, Some(session), _) => session.checks.result.current().is_none(),
        (Tab::Speed, Some(session), _) => session.speed_view.is_stale(),
        (Tab::Spectra, Some(session), _) => session.spectra.current().is_none(),
        (Tab::Impacts, Some(session), _) => session.impacts.current().is_none(),
        (Tab::Trend, _, Some(route)) => route.progress().is_some() || route.failure().is_some(),
        _ => false,
    }
}

fn zoom_of(state: &Workbench, place: usize, plot: &Plot) -> Zoom {
    let kept = state.zooms.get(&(state.tab, place)).filter(|zoom| zoom.home_x == plot.x.range);
    kept.copied().unwrap_or(Zoom { home_x: plot.x.range, ranges: [None; 2] })
}

fn zoomed_ranges(state: &Workbench, place: usize, plot: &Plot) -> [[f64; 2]; 2] {
    let (homes, zoom) = ([&plot.x, &plot.y].map(ticks::shown_range), zoom_of(state, place, plot));
    [0, 1].map(|axis| {
        let [low, high] = homes[axis];
        zoom.ranges[axis].map_or(homes[axis], |range| confine(range, [low, high], (high - low) / 1e5))
    })
}

/// Draws the plot at `place` under its title. Zooming it moves the x axis of the plots at `linked` too.
fn zoomable(
    ui: &mut Ui,
    state: &Workbench,
    out: &mut Outbox,
    room: Rect,
    (place, plot): (usize, &Plot),
    drag: Drag,
    linked: &[(usize, &Plot)],
) -> Drawn {
    let id = Id::unique((state.tab, place));
    let ranges = zoomed_ranges(state, place, plot);
    let mut title = ui.new_child(
        egui::UiBuilder::new().id_salt(id).max_rect(Rect::from_min_size(room.min, vec2(room.width(), TITLE_HEIGHT))),
    );
    let words =
        title.horizontal_centered(|ui| ui.add(egui::Label::new(theme::bold(&plot.title)).truncate())).inner.rect;
    let beside_title = Some(title.max_rect().with_min_x(words.right()));
    let staleness = ui.ctx().animate_bool_with_time(id.with("stale"), is_stale(state), 0.3);
    let right_margin = linked.iter().map(|(_, other)| chart::right_margin(ui, other)).fold(0.0, f32::max);
    let chart = Chart { plot, id, ranges, drag, staleness, right_margin, beside_title };
    let drawn = chart.show(ui, room.with_min_y(room.top() + TITLE_HEIGHT));
    stale_tag(ui, drawn.frame(), staleness, "updating…");
    // That view reads out the impact under the pointer instead.
    if state.tab != Tab::Impacts {
        drawn.plain_readout(ui, plot);
    }
    let others = linked.iter().copied().filter(|(other, _)| *other != place);
    for (other, plot) in others.chain([(place, plot)]) {
        match drawn.gesture {
            Some(Gesture::Zoom([x, y])) => {
                let Zoom { home_x, ranges } = zoom_of(state, other, plot);
                let ranges = [x.or(ranges[0]), y.filter(|_| other == place).or(ranges[1])];
                out.send(Message::Zoom(other, Some(Zoom { home_x, ranges })));
            }
            Some(Gesture::Reset) => out.send(Message::Zoom(other, None)),
            _ => {}
        }
    }
    drawn
}

/// Fades in, so that a result that is stale for a moment does not flicker.
fn stale_tag(ui: &Ui, frame: Rect, staleness: f32, text: &str) {
    if staleness > 0.0 {
        let mut painter = ui.painter_at(frame);
        painter.multiply_opacity(staleness * staleness);
        let galley = painter.layout_no_wrap(text.into(), theme::small_font(), ui.visuals().warn_fg_color);
        let rect = Align2::RIGHT_BOTTOM.anchor_size(frame.right_bottom() - vec2(8.0, 5.0), galley.size());
        painter.rect_filled(rect.expand2(vec2(4.0, 1.0)), 3.0, ui.visuals().window_fill);
        painter.galley(rect.min, galley, ui.visuals().warn_fg_color);
    }
}

/// `room` cut into so many equal rows.
fn rows(room: Rect, count: usize) -> impl Iterator<Item = Rect> {
    let height = room.height() / count.max(1) as f32;
    (0..count).map(move |row| {
        Rect::from_min_size(pos2(room.left(), room.top() + row as f32 * height), vec2(room.width(), height - 2.0))
    })
}
