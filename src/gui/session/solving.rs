//! The solver behind the sliders: first what is visible, then the whole selection.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::Input;
use crate::analysis::Extracted;
use crate::gui::jobs::{Progress, Same, Slot, Worker};
use crate::solver::{self, Settings};
use crate::{Control, Error, Result, Signal};

/// Enough for a readable envelope spectrum, and few enough to follow a drag.
const PREVIEW_SAMPLES: RangeInclusive<usize> = 6000..=24_000;

#[derive(Clone, PartialEq)]
pub struct Request {
    pub input: Same<Input>,
    pub settings: Settings,
}

pub struct Solved {
    pub request: Request,
    pub extracted: Extracted,
    /// Otherwise it is a preview of a part.
    pub is_whole: bool,
}

impl Solved {
    pub fn covers(&self, [from_s, to_s]: [f64; 2]) -> bool {
        let [start_s, end_s] = self.extracted.waveform.signal.span_s();
        self.is_whole || (start_s <= from_s && to_s <= end_s)
    }
}

#[derive(Default)]
pub(super) struct Solving {
    first: Slot<Request, Solved>,
    whole: Slot<Request, Solved>,
    shown: Option<Arc<Solved>>,
}

impl Solving {
    pub fn advance(&mut self, worker: &Worker, wanted: Option<(Request, [f64; 2])>) {
        // The two never run together, so whichever answers is the newest there is.
        self.shown = self.first.poll().or(self.whole.poll()).or(self.shown.take());
        let Some((request, visible_s)) = wanted else {
            self.first.cancel();
            return self.whole.cancel();
        };
        let known = self.whole.value_for(&request).or(self.first.value_for(&request)).cloned();
        if known.is_some() {
            self.first.cancel();
        } else {
            self.first.follow(worker, request.clone(), move |request, control| {
                let part = preview_part(&request.input.loaded.signal, visible_s);
                solve(request, part, control)
            });
        }
        match &known {
            Some(solved) if !solved.is_whole => {
                self.whole.want(worker, request, |request, control| solve(request, None, control))
            }
            _ => self.whole.cancel(),
        }
        self.shown = known.or(self.shown.take());
    }

    pub fn shown(&self) -> Option<&Arc<Solved>> {
        self.shown.as_ref()
    }

    /// The newest result that reaches across `span_s`, so that a short preview leaves no blank.
    pub fn covering(&self, span_s: [f64; 2]) -> Option<&Arc<Solved>> {
        self.shown().filter(|solved| solved.covers(span_s)).or(self.whole.latest()).or(self.shown())
    }

    pub fn failure(&self) -> Option<&Error> {
        self.first.failure().or(self.whole.failure())
    }

    pub fn progress(&self) -> Option<Progress> {
        self.whole.progress().or(self.first.progress())
    }
}

/// The samples to solve first; `None` when that would save little.
fn preview_part(signal: &Signal, visible_s: [f64; 2]) -> Option<Range<usize>> {
    let (visible, samples) = (signal.indices(visible_s), signal.samples().len());
    let length = visible.len().clamp(*PREVIEW_SAMPLES.start(), *PREVIEW_SAMPLES.end());
    (samples > length * 3 / 2).then(|| {
        let start = visible.start.midpoint(visible.end).saturating_sub(length / 2).min(samples - length);
        start..start + length
    })
}

fn solve(request: Request, part: Option<Range<usize>>, control: &Control) -> Result<Solved> {
    let (signal, settings, solving) = (&request.input.loaded.signal, &request.settings, control.part(0.0, 0.92));
    let is_whole = part.is_none();
    let extraction = match part {
        Some(indices) => solver::extract_part(signal, indices, settings, &solving)?,
        None => solver::extract(signal, settings, &solving)?,
    };
    Ok(Solved { extracted: Extracted::new(extraction, &control.part(0.92, 1.0))?, request, is_whole })
}
