//! The STFT on the screen: a reduced picture of everything, and a sharp one of what is visible.

use std::sync::Arc;

use super::{Input, Solved};
use crate::analysis::StftMap;
use crate::gui::jobs::{Progress, Same, Slot, Worker};
use crate::plot::Heatmap;
use crate::project::{PartId, View};
use crate::{Control, Result};

/// The sharp picture reaches this share of the view beyond each side of it, for panning into.
const MARGIN: f64 = 0.3;

#[derive(Clone, PartialEq)]
struct Key {
    input: Same<Input>,
    /// `None` for the measured signal.
    result: Option<Same<Solved>>,
    hidden: Vec<PartId>,
    map: StftMap,
}

#[derive(Default)]
pub(super) struct Maps {
    reduced: Slot<Key, Heatmap>,
    sharp: Slot<Key, Heatmap>,
}

impl Maps {
    pub fn advance(
        &mut self,
        worker: &Worker,
        input: &Arc<Input>,
        shown: Option<&Arc<Solved>>,
        view: &View,
        visible_s: [f64; 2],
    ) {
        self.reduced.poll();
        self.sharp.poll();
        let Some(solved) = shown.filter(|solved| Arc::ptr_eq(&solved.request.input.0, input)) else { return };
        let (used, signal) = (&solved.extracted.extraction.settings, &input.loaded.signal);
        let key = |span_s| Key {
            input: Same(input.clone()),
            result: (!view.stft_of_measured).then(|| Same(solved.clone())),
            hidden: view.hidden_parts.clone(),
            map: StftMap { window: used.window, fft: used.fft, in_db: view.stft_db, span_s },
        };
        if view.stft_of_measured || solved.is_whole {
            self.reduced.follow(worker, key(signal.span_s()), draw);
        }
        let width_s = visible_s[1] - visible_s[0];
        if width_s > 0.7 * signal.duration_s() && self.reduced.wanted() == Some(&key(signal.span_s())) {
            self.sharp = Slot::default();
        } else if view.stft_of_measured || solved.covers(visible_s) {
            let serves = |map: &&StftMap| {
                let is_blurred = map.is_reduced(signal.rate_hz()) && map.span_s[1] - map.span_s[0] > 2.5 * width_s;
                contains(map.span_s, visible_s) && !is_blurred
            };
            let kept_s = self.sharp.wanted().map(|key| &key.map).filter(serves).map(|map| map.span_s);
            let span_s = kept_s.unwrap_or([visible_s[0] - MARGIN * width_s, visible_s[1] + MARGIN * width_s]);
            self.sharp.follow(worker, key(span_s), draw);
        }
    }

    pub fn best(&self, [from_s, to_s]: [f64; 2]) -> Option<&Arc<Heatmap>> {
        let slack_s = 0.01 * (to_s - from_s);
        let sharp = self.sharp.latest();
        sharp.filter(|map| contains(map.x, [from_s + slack_s, to_s - slack_s])).or(self.reduced.latest()).or(sharp)
    }

    pub fn progress(&self) -> Option<Progress> {
        self.sharp.progress().or(self.reduced.progress())
    }
}

fn contains(outer: [f64; 2], inner: [f64; 2]) -> bool {
    outer[0] <= inner[0] && inner[1] <= outer[1]
}

fn draw(Key { input, result, hidden, map }: Key, control: &Control) -> Result<Heatmap> {
    match result {
        Some(solved) => map.draw_layers(&solved.extracted.layers(&hidden), &input.measured, control),
        None => map.draw(&input.measured.centred.signal, &input.measured, control),
    }
}
