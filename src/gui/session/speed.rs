//! The plots of the Speed tab.

use std::sync::Arc;

use super::Input;
use crate::analysis::speed::{SpeedPlot, SpeedScene};
use crate::gui::jobs::{Same, Slot, Worker};
use crate::machine::Machine;
use crate::plot::Figure;
use crate::project::{Project, SpeedChoice};

/// A set of plots that is shown together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Page {
    #[default]
    OverTime,
    InOrders,
    OneTurn,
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

#[derive(Default)]
pub struct SpeedView {
    pub options: SpeedOptions,
    pub drawing: Slot<(Same<Input>, SpeedChoice, Machine, SpeedOptions), Drawing>,
}

impl SpeedView {
    /// The speed of `machine` is used if none was followed.
    pub(super) fn advance(
        &mut self,
        worker: &Worker,
        input: Option<&Arc<Input>>,
        project: &Project,
        machine: &Machine,
    ) {
        self.drawing.poll();
        let Some(input) = input else { return self.drawing.cancel() };
        let options = SpeedOptions { shaft_index: self.options.shaft_index.min(machine.gears.len()), ..self.options };
        let key = (Same(input.clone()), project.recording.speed.clone(), machine.clone(), options);
        let name = project.recording.file_name();
        self.drawing.want(worker, key, move |(input, choice, machine, options), control| {
            let (top_order, shaft) = (options.top_order, options.shaft_index + 1);
            let scene = SpeedScene { top_order, shaft, ..SpeedScene::new(&input.loaded, &machine, &choice) };
            let kinds: &[SpeedPlot] = match options.page {
                Page::OverTime if !scene.has_speed() => &[SpeedPlot::Spectrogram],
                Page::OverTime => &SpeedPlot::OVER_TIME,
                Page::InOrders => &SpeedPlot::IN_ORDERS,
                Page::OneTurn => &SpeedPlot::OF_A_TURN,
            };
            Ok(Drawing { figure: scene.figure(&name, kinds, control)?, kinds, page: options.page })
        });
    }

    /// The latest plots of the chosen page.
    pub fn shown(&self) -> Option<&Drawing> {
        let is_right = |drawing: &&Drawing| drawing.page == self.options.page && self.drawing.failure().is_none();
        self.drawing.latest().map(Arc::as_ref).filter(is_right)
    }
}
