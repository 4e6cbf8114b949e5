//! One channel of an LVM file through all its segments, and where its rate comes from.

use std::collections::HashMap;
use std::sync::Arc;

use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::formats::axis::{self, Axis, Stamps};
use crate::formats::content::Content;
use crate::formats::recording::{LineNumbers, counted};
use crate::formats::series::Series;
use crate::formats::timing::{self, Break};
use crate::formats::{Channel, ImportOptions, Recording, names};
use crate::{Control, Result};

/// What a segment's header says of one channel.
#[derive(Default)]
pub struct Segment {
    pub step: Option<f64>,
    /// What the last digit of the step is worth.
    pub step_rounding: f64,
    pub first_x: f64,
    pub clock_s: Option<f64>,
    pub samples: usize,
    pub unit: Option<String>,
    pub x_unit_s: f64,
    /// What X is, unless it is time.
    pub other_dimension: Option<String>,
}

#[derive(Default)]
pub struct Track {
    name: String,
    values: Series,
    /// Empty cells since the last value, which count only if another follows in the segment.
    blanks: usize,
    segment: Segment,
    segment_start: usize,
    /// Where a segment's header shows that it does not follow on.
    breaks: Vec<Break>,
    /// Whether X starts over in each segment, and so cannot serve as time.
    restarts: bool,
    changes_step: bool,
    x_owner: Option<usize>,
}

impl Track {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn push(&mut self, value: Option<f64>) {
        let Some(value) = value else { return self.blanks += 1 };
        for _ in 0..std::mem::take(&mut self.blanks) {
            self.values.push(f64::NAN);
        }
        self.values.push(value);
    }

    pub fn start_segment(&mut self, next: Segment, x_owner: Option<usize>) {
        let (index, last) = (self.values.len(), &self.segment);
        if let Some(step) = last.step.filter(|_| index > self.segment_start) {
            let count = (index - self.segment_start) as f64;
            let by_x = Some(next.first_x - last.first_x).filter(|advance| *advance != 0.0);
            let by_clock = next.clock_s.zip(last.clock_s).map(|(next_s, last_s)| next_s - last_s);
            let by_clock = by_clock.map(|advance_s| (advance_s + 43_200.0).rem_euclid(86_400.0) - 43_200.0);
            let missing = |advance: f64| advance / step - count;
            let slack = 0.5 + count * last.step_rounding.min(1e-6) / step / 2.0;
            let advances = || by_x.into_iter().chain(by_clock.filter(|s| *s != 0.0).map(|s| s / last.x_unit_s));
            if !advances().any(|advance| missing(advance).abs() <= slack) {
                let missing = advances().next().map(missing).filter(|missing| *missing > 0.0);
                self.breaks
                    .push(Break { index, missing: missing.map(|count| (count.round() as u64).clamp(1, 1 << 40)) });
            }
            self.restarts |= by_x.is_none();
            self.changes_step |= next.step != last.step;
        }
        (self.segment, self.segment_start, self.blanks, self.x_owner) = (next, index, 0, x_owner);
    }

    fn stated_hz(&self) -> Option<f64> {
        self.segment.step.map(|step| timing::rate_of_step(step * self.segment.x_unit_s))
    }

    /// LabVIEW writes steps to six decimals, so that 0.000167 may stand for 6000 Hz.
    fn is_step_coarse(&self) -> bool {
        let Segment { step, step_rounding, .. } = self.segment;
        step.is_some_and(|step| step_rounding > 2e-4 * step)
            && self.stated_hz().is_some_and(|hz| hz > 1.0 && hz.fract() != 0.0)
    }

    /// The axis that the headers alone give.
    fn stated_axis(&self, recording: &mut Recording) -> Axis {
        if let Some(rate_hz) = self.stated_hz().filter(|_| self.is_step_coarse()) {
            let rate = significant(rate_hz, 6);
            let guess = Notice::doubt(format!("Delta_X is rounded and gives about {rate} Hz"));
            recording.ambiguities.push(guess.remedy("give the exact rate with {}", [Setting::SampleRate]));
        } else if self.segment.step == Some(1.0) {
            recording.ambiguities.push(axis::unset_step());
        }
        Axis::with_breaks(self.stated_hz(), self.breaks.clone())
    }

    fn warn(&self, recording: &mut Recording) {
        let (name, held) = (&self.name, self.values.len() - self.segment_start);
        if held < self.segment.samples {
            recording.warn_cut_off(format_args!(
                "a segment holds {} of {}",
                counted(held, "row"),
                self.segment.samples
            ));
        }
        if let Some(dimension) = &self.segment.other_dimension {
            recording.warn(format!("{name} runs over {dimension} and not over time, so it is hardly a recording"));
        }
        if self.changes_step {
            recording
                .ambiguities
                .push(format!("the rate of {name} changes between segments; that of the last is used").into());
        }
    }
}

/// Adds the tracks that have values. `xs` are the X columns, by the first track that each serves.
pub fn add_all(
    tracks: Vec<Track>,
    xs: HashMap<usize, Series>,
    lines: &Arc<LineNumbers>,
    recording: &mut Recording,
    options: &ImportOptions,
    control: &Control,
) -> Result<()> {
    let mut axes = HashMap::new();
    for (owner, values) in xs.into_iter().filter(|(owner, _)| !tracks[*owner].restarts) {
        let track = &tracks[owner];
        let stated_hz = track.stated_hz().filter(|_| !track.is_step_coarse() && track.segment.step != Some(1.0));
        let stamps = Stamps::new("X_Value", values.into_precise(), Some(track.segment.x_unit_s));
        let count = stamps.values.len();
        axes.insert(owner, (track.segment.step, count, Axis::of_time(stamps, stated_hz, lines, options, control)?));
    }
    for track in tracks.into_iter().filter(|track| track.values.len() > 0) {
        track.warn(recording);
        // One X column is right only for the channels that have the first one's step.
        let serves = |(step, count, axis): &&mut (Option<f64>, usize, Axis)| {
            *step == track.segment.step && *count >= track.values.len() && axis.rate_hz.is_some()
        };
        let mut own;
        let axis = match track.x_owner.and_then(|owner| axes.get_mut(&owner)).filter(serves) {
            Some((_, _, axis)) => axis,
            None => {
                own = track.stated_axis(recording);
                &mut own
            }
        };
        let unit = track.segment.unit.or_else(|| names::split_unit(&track.name).1.map(str::to_owned));
        let is_axis = axis::is_ramp_or_count(track.values.judged());
        let is_spectrum = track.segment.other_dimension.is_some_and(|it| names::is_frequency(&it, None));
        let content = if is_spectrum { Content::Spectrum } else { Content::Waveform };
        let channel = Channel::new(track.name, track.values.into_samples(control)?, None);
        axis.add(Channel { unit, is_axis, content, lines: lines.clone(), ..channel }, recording)?;
    }
    Ok(())
}
