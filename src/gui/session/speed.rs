//! The plots of the Speed tab.

use std::sync::Arc;

use super::Input;
use crate::analysis::Channels;
use crate::analysis::phase::{PhasePage, Study};
use crate::analysis::speed::{SpeedPlot, SpeedScene};
use crate::base::notice::Notice;
use crate::gui::jobs::{Same, Slot, Worker};
use crate::machine::Machine;
use crate::plot::Figure;
use crate::project::{PhaseOptions, Project, Source, SpeedChoice};

/// A set of plots that is shown together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Page {
    #[default]
    OverTime,
    InOrders,
    OneTurn,
    Phase(PhasePage),
}

/// What the tab's own controls say.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SpeedOptions {
    pub page: Page,
    pub top_order: Option<f64>,
    /// Of the shafts along the gear train, from 0.
    pub shaft_index: usize,
}

/// Plots, each with what it shows.
pub struct Drawing {
    pub figure: Figure,
    pub kinds: &'static [SpeedPlot],
    pub page: Page,
}

/// A study, with the figure of each of its pages or why it has none.
pub struct PhaseDrawing {
    pub study: Study,
    figures: [Result<Figure, Notice>; PhasePage::ALL.len()],
}

impl PhaseDrawing {
    pub fn figure(&self, page: PhasePage) -> &Result<Figure, Notice> {
        &self.figures[page as usize]
    }
}

#[derive(Default)]
pub struct SpeedView {
    pub options: SpeedOptions,
    pub drawing: Slot<(Same<Input>, SpeedChoice, Machine, SpeedOptions), Drawing>,
    pub phase: Slot<(Same<Channels>, Source, Machine, PhaseOptions), PhaseDrawing>,
}

impl SpeedView {
    /// The speed of `machine` is used if none was followed.
    pub(super) fn advance(
        &mut self,
        worker: &Worker,
        input: Option<&Arc<Input>>,
        channels: Option<&Arc<Channels>>,
        project: &Project,
        machine: &Machine,
    ) {
        self.drawing.poll();
        let is_phase = matches!(self.options.page, Page::Phase(_));
        self.advance_phase(worker, channels.filter(|_| is_phase && input.is_some()), project, machine);
        let Some(input) = input.filter(|_| !is_phase) else { return self.drawing.cancel() };
        let options = SpeedOptions {
            shaft_index: self.options.shaft_index.min(machine.train().shafts.len() - 1),
            ..self.options
        };
        let key = (Same(input.clone()), project.recording.speed.clone(), machine.clone(), options);
        let name = project.recording.file_name();
        self.drawing.want(worker, key, move |(input, choice, machine, options), control| {
            let (top_order, shaft) = (options.top_order, options.shaft_index + 1);
            let scene = SpeedScene { top_order, shaft, ..SpeedScene::new(&input.loaded, &machine, &choice) };
            let kinds: &[SpeedPlot] = match options.page {
                Page::OverTime if !scene.has_speed() => &[SpeedPlot::Spectrogram],
                Page::OverTime => &SpeedPlot::OVER_TIME,
                Page::InOrders => &SpeedPlot::IN_ORDERS,
                Page::OneTurn | Page::Phase(_) => &SpeedPlot::OF_A_TURN,
            };
            Ok(Drawing { figure: scene.figure(&name, kinds, control)?, kinds, page: options.page })
        });
    }

    fn advance_phase(
        &mut self,
        worker: &Worker,
        channels: Option<&Arc<Channels>>,
        project: &Project,
        machine: &Machine,
    ) {
        self.phase.poll();
        let Some(channels) = channels else { return self.phase.cancel() };
        let key = (Same(channels.clone()), project.recording.clone(), machine.clone(), project.view.phase.clone());
        self.phase.want(worker, key, |(channels, source, machine, options), control| {
            let study = Study::new(&channels, &source, &machine, &options, control)?;
            let figures = PhasePage::ALL.map(|page| study.figure(page, &source.file_name()).map_err(Notice::from));
            Ok(PhaseDrawing { study, figures })
        });
    }

    pub fn shown_phase(&self) -> Option<&PhaseDrawing> {
        self.phase.latest().map(Arc::as_ref).filter(|_| self.phase.failure().is_none())
    }

    /// Whether the chosen page shows earlier settings.
    pub fn is_stale(&self) -> bool {
        match self.options.page {
            Page::Phase(_) => self.phase.current().is_none(),
            _ => self.drawing.current().is_none(),
        }
    }

    /// The latest plots of the chosen page.
    pub fn shown(&self) -> Option<&Drawing> {
        let is_right = |drawing: &&Drawing| drawing.page == self.options.page && self.drawing.failure().is_none();
        self.drawing.latest().map(Arc::as_ref).filter(is_right)
    }
}
