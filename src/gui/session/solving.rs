//! The solver behind the sliders: first what is visible, then the whole selection.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::Input;
use crate::analysis::Extracted;
use crate::analysis::impacts::Impacts;
use crate::gui::jobs::{Progress, Same, Slot, Worker};
use crate::machine::Machine;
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
    /// Of a whole result. `machine` is as the user described it.
    pub fn impacts(&self, machine: &Machine, control: &Control) -> Result<Impacts> {
        Impacts::of(&self.request.input.loaded, &self.extracted.extraction, machine, control)
    }

    pub fn covers(&self, span_s: [f64; 2]) -> bool {
        let signal = &self.request.input.loaded.signal;
        let [own, wanted] = [self.extracted.extraction.extracted.span_s(), span_s].map(|span_s| signal.indices(span_s));
        own.start <= wanted.start && wanted.end <= own.end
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
        self.shown = self.whole.poll().or(self.first.poll()).or(self.shown.take());
        let Some((request, visible_s)) = wanted else { return self.stop() };
        let (signal, first) = (&request.input.loaded.signal, self.first.value_for(&request));
        if let Some(settled) = self.whole.value_for(&request).or(first.filter(|solved| solved.is_whole)) {
            self.shown = Some(settled.clone());
            return self.stop();
        }
        // While a long solve runs, the preview follows the view.
        let can_cover = signal.indices(visible_s).len() <= *PREVIEW_SAMPLES.end();
        if first.is_some_and(|preview| can_cover && !preview.covers(visible_s)) {
            self.first = Slot::default();
        }
        if let Some(preview) = self.first.value_for(&request) {
            self.shown = Some(preview.clone());
            self.first.cancel();
        } else {
            let part = preview_part(signal, visible_s);
            self.first.follow(worker, request.clone(), move |request, control| solve(request, part, control));
        }
        if self.shown().is_some_and(|shown| shown.request == request) {
            self.whole.want(worker, request, |request, control| solve(request, None, control));
        } else {
            self.whole.cancel();
        }
    }

    fn stop(&mut self) {
        self.first.cancel();
        self.whole.cancel();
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

/// The result that stays on the plots while others are tried. A project keeps only its settings.
#[derive(Default)]
pub struct Pin {
    again: Slot<Request, Solved>,
    shown: Option<Arc<Solved>>,
}

impl Pin {
    /// Takes the `present` result if that is the one wanted, as it is at the moment of pinning. Otherwise it solves.
    pub(super) fn advance(&mut self, worker: &Worker, wanted: Option<Request>, present: Option<&Arc<Solved>>) {
        self.again.poll();
        let Some(request) = wanted else { return *self = Self::default() };
        let known = [self.shown.as_ref(), present, self.again.value_for(&request)];
        let wanted = known.into_iter().flatten().find(|solved| solved.is_whole && solved.request == request).cloned();
        self.shown = wanted;
        if self.shown.is_some() {
            self.again.cancel();
        } else {
            self.again.want(worker, request, |request, control| solve(request, None, control));
        }
    }

    pub fn shown(&self) -> Option<&Arc<Solved>> {
        self.shown.as_ref()
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.again.progress()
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
    Ok(Solved {
        extracted: Extracted::along(extraction, request.input.loaded.speed.as_ref(), &control.part(0.92, 1.0))?,
        request,
        is_whole,
    })
}
