//! The mask of each fault, and where its patches lie when the speed changes.

use std::ops::Range;

use serde::Serialize;

use super::Resolved;

/// The settings that differ from fault to fault.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Mask {
    /// At the mean speed, if the fault follows the shaft. So is `period_frames`.
    pub(crate) fault_hz: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fault_order: Option<f64>,
    /// M.
    pub(crate) periods: usize,
    pub(crate) n1: usize,
    pub(crate) period_frames: f64,
}

impl Resolved {
    /// The mask of the first fault.
    pub(super) fn mask(&self) -> Mask {
        let &Self { fault_hz, fault_order, periods, n1, period_frames, .. } = self;
        Mask { fault_hz, fault_order, periods, n1, period_frames }
    }

    /// The mask of every fault.
    pub(crate) fn masks(&self) -> Vec<Mask> {
        std::iter::once(self.mask()).chain(self.further_faults.iter().copied()).collect()
    }

    /// The mask of every part: those of the faults, and then for the strays one of a single patch.
    pub(super) fn part_masks(&self) -> Vec<Mask> {
        let mut masks = self.masks();
        let n1 = masks.iter().map(|mask| mask.n1).fold(self.n1, usize::min);
        masks.extend(self.stray.then(|| Mask { fault_order: None, periods: 1, n1, ..self.mask() }));
        masks
    }

    /// The frame offsets of the first mask's ones, in rising order. Frames are half a window apart.
    #[doc(hidden)]
    pub fn mask_frames(&self) -> Vec<usize> {
        self.patches(&self.mask()).flat_map(|patch| patch..patch + self.n1).collect()
    }

    /// The first frame of each of a mask's M patches, at the mean speed. A patch is the K1 by N1 ones over one impact.
    pub(crate) fn patches(&self, mask: &Mask) -> impl Iterator<Item = usize> + use<> {
        let period = if self.paper { mask.period_frames.round() } else { mask.period_frames };
        (0..mask.periods).map(move |patch| (patch as f64 * period).round() as usize)
    }

    /// When the patches of the group that starts at `time_s` come, with frames `hop_s` apart.
    pub(crate) fn patch_times_s(&self, mask: &Mask, time_s: f64, hop_s: f64) -> Vec<f64> {
        let frames = Frames { first_s: time_s, step_s: hop_s, count: self.longest_reach(mask) + 2 };
        let offsets: Vec<usize> = match PeriodMap::new(self, mask, frames) {
            PeriodMap::Steady { .. } => self.patches(mask).collect(),
            bent => (0..mask.periods).map(|patch| bent.shifts(patch, 0..1)[0].offset).collect(),
        };
        offsets.into_iter().map(|offset| time_s + offset as f64 * hop_s).collect()
    }

    /// The frame offset of a mask's last entry, at the mean speed.
    pub(super) fn mean_reach(&self, mask: &Mask) -> usize {
        self.patches(mask).last().unwrap_or(0).saturating_add(mask.n1 - 1)
    }

    /// The frame offset of a mask's last entry, at the lowest speed.
    pub(super) fn longest_reach(&self, mask: &Mask) -> usize {
        self.mean_reach(&Mask { period_frames: mask.period_frames / self.spread(mask)[0], ..*mask })
    }

    /// The furthest that any mask reaches.
    pub(super) fn reach(&self) -> usize {
        self.masks().iter().map(|mask| self.longest_reach(mask)).fold(0, usize::max)
    }

    /// The longest period of any fault, in frames at the mean speed.
    pub(super) fn longest_period(&self) -> f64 {
        self.masks().iter().map(|mask| mask.period_frames).fold(0.0, f64::max)
    }

    /// A fault's period in frames, at the top speed.
    pub(super) fn shortest_period(&self, mask: &Mask) -> f64 {
        mask.period_frames / self.spread(mask)[1]
    }

    /// The lowest and the highest rate of a fault, over its mean rate.
    pub(super) fn spread(&self, mask: &Mask) -> [f64; 2] {
        self.shaft.as_ref().filter(|_| mask.fault_order.is_some()).map_or([1.0; 2], |shaft| shaft.spread)
    }

    /// K, the ones in a mask.
    pub(super) fn ones(&self, mask: &Mask) -> usize {
        self.k1 * mask.n1 * mask.periods
    }
}

/// When the frames of a stretch come, on the recording's time axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frames {
    pub(super) first_s: f64,
    pub(super) step_s: f64,
    pub(super) count: usize,
}

/// A run of frames over which a given number of periods spans the same number of frames.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shift {
    /// Counted from the start of the range that was asked for.
    pub(super) frames: Range<usize>,
    pub(super) offset: usize,
}

/// Converts between frames and a fault's periods within a stretch.
pub(super) enum PeriodMap {
    Steady {
        period_frames: f64,
    },
    /// The periods elapsed at each of at least two frames. Beyond the ends, the speed is held.
    Bent {
        periods_elapsed: Vec<f64>,
    },
}

impl PeriodMap {
    pub(super) fn new(settings: &Resolved, mask: &Mask, frames: Frames) -> Self {
        let (Some(shaft), Some(order)) = (&settings.shaft, mask.fault_order) else {
            return Self::Steady { period_frames: mask.period_frames };
        };
        let [least, most] = shaft.spread.map(|speed| speed / mask.period_frames);
        let turns_at = |frame: usize| shaft.profile.turns_at(frames.first_s + frame as f64 * frames.step_s);
        let (mut elapsed, mut turns) = (0.0, turns_at(0));
        let after = (1..frames.count.max(2)).map(|frame| {
            let before = std::mem::replace(&mut turns, turns_at(frame));
            elapsed += (order * (turns - before)).max(least).min(most);
            elapsed
        });
        Self::Bent { periods_elapsed: std::iter::once(0.0).chain(after).collect() }
    }

    /// The periods elapsed at a frame.
    pub(super) fn periods_at(&self, frame: f64) -> f64 {
        match self {
            Self::Steady { period_frames } => frame / period_frames,
            Self::Bent { periods_elapsed: elapsed } => {
                let below = (frame as usize).min(elapsed.len() - 2);
                elapsed[below] + (frame - below as f64) * (elapsed[below + 1] - elapsed[below])
            }
        }
    }

    /// The frame at which `periods` have elapsed.
    pub(super) fn frame_at(&self, periods: f64) -> f64 {
        match self {
            Self::Steady { period_frames } => periods * period_frames,
            Self::Bent { periods_elapsed: elapsed } => {
                let below = elapsed.partition_point(|elapsed| *elapsed <= periods).clamp(1, elapsed.len() - 1) - 1;
                below as f64 + (periods - elapsed[below]) / (elapsed[below + 1] - elapsed[below])
            }
        }
    }

    /// An upper bound on the frames that `periods` take anywhere in the stretch.
    pub(super) fn most_frames(&self, periods: usize) -> usize {
        let period_frames = match self {
            Self::Steady { period_frames } => *period_frames,
            Self::Bent { periods_elapsed } => {
                periods_elapsed.windows(2).map(|two| 1.0 / (two[1] - two[0])).fold(0.0, f64::max)
            }
        };
        (periods as f64 * period_frames).ceil() as usize
    }

    /// For each of `frames`, how many frames later `periods` have elapsed, to the nearest frame.
    pub(super) fn shifts(&self, periods: usize, frames: Range<isize>) -> Vec<Shift> {
        if let Self::Steady { period_frames } = self {
            return vec![Shift { frames: 0..frames.len(), offset: (periods as f64 * period_frames).round() as usize }];
        }
        let elapsed_at = |frame: isize| self.periods_at(frame as f64);
        let mut shifts: Vec<Shift> = Vec::new();
        let mut later = frames.start;
        for (index, frame) in frames.enumerate() {
            let wanted = elapsed_at(frame) + periods as f64;
            while elapsed_at(later).midpoint(elapsed_at(later + 1)) <= wanted {
                later += 1;
            }
            let offset = (later - frame) as usize;
            match shifts.last_mut() {
                Some(last) if last.offset == offset => last.frames.end += 1,
                _ => shifts.push(Shift { frames: index..index + 1, offset }),
            }
        }
        shifts
    }
}
