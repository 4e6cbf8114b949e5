//! Time stamps that a host gave the samples as they arrived. Many come late, but no sample need be lost.
//!
//! A delay is made up by the stamps that follow it, and a loss never is. So the stamps are cut into blocks, the one
//! that is least late in each block is taken as on time, and only a lasting shift of those is a gap.

use super::rounding::resolution;
use super::timing::{self, Break, Spacing, Timing, median};
use crate::{Control, Result};

const SHORTEST_BLOCK: usize = 32;
const FEWEST_BLOCKS: usize = 4;
/// Samples arrive in bursts, and a block must hold this many to have one that is on time.
const BURSTS_A_BLOCK: f64 = 8.0;
/// In sample intervals: a longer step is a delay or a loss, and a shorter one makes up for a delay.
const LONG_STEP: f64 = 1.5;
const SHORT_STEP: f64 = 0.5;

/// The timing of finite stamps, which are taken as a host's where that explains more than a sampling clock does.
pub fn analyse(stamps: &[f64], control: &Control) -> Result<Option<Timing>> {
    let plain = timing::analyse(stamps, control)?;
    let strays = plain.as_ref().is_none_or(|it| matches!(it.spacing, Spacing::Jittered { worst_steps: 0.5.., .. }));
    let breaks = plain.as_ref().map_or(0, |it| it.breaks.len());
    if !strays && breaks == 0 {
        return Ok(plain);
    }
    control.check()?;
    Ok(of_host(stamps).filter(|late| strays || late.breaks.len() < breaks).or(plain))
}

fn of_host(stamps: &[f64]) -> Option<Timing> {
    // 1. A host's clock never runs backwards. Its mean step over many samples is close to the sample interval.
    (stamps.len() >= FEWEST_BLOCKS * SHORTEST_BLOCK && stamps.is_sorted()).then_some(())?;
    let stride = stamps.len() / 16;
    let mut step = median(&mut stamps.chunks_exact(stride).map(mean_step).collect::<Vec<_>>());
    (step > 0.0 && !is_sampled_in_bursts(stamps, step)).then_some(())?;
    let burst = 1.0 / timing::share_of_steps(stamps, |it| it > SHORT_STEP * step);
    let length = ((BURSTS_A_BLOCK * burst) as usize).clamp(SHORTEST_BLOCK, stamps.len() / FEWEST_BLOCKS);

    // 2. Find the stamp that is on time in each block, and the interval at which those neither gain nor lose.
    let (mut on_time, mut shifts) = (Vec::new(), Vec::new());
    for _ in 0..3 {
        on_time = least_late(stamps, step, length);
        shifts = on_time.windows(2).map(|pair| delay(stamps, step, pair[1]) - delay(stamps, step, pair[0])).collect();
        step += median(&mut shifts) / length as f64;
    }
    let delay = |index: usize| delay(stamps, step, index);
    let scatter = median(&mut shifts.iter().map(|shift| shift.abs()).collect::<Vec<_>>());
    let rounding = resolution(stamps).min(step);
    let least_loss = (0.75 * step).max(6.0 * scatter).max(1.05 * rounding);

    // 3. A block within one long delay has no stamp on time.
    let (blocks, mut next) = (on_time.len(), f64::INFINITY);
    on_time.reverse();
    on_time.retain(|index| {
        let is_on_time = delay(*index) <= next + least_loss;
        next = if is_on_time { delay(*index) } else { next };
        is_on_time
    });
    on_time.reverse();
    (2 * on_time.len() > blocks).then_some(())?;

    // 4. A lasting shift is a gap. It lies after the last stamp that is not yet shifted.
    let (mut breaks, mut span, mut intervals) = (Vec::new(), 0.0, 0);
    for pair in on_time.windows(2) {
        let shift = delay(pair[1]) - delay(pair[0]);
        if shift > least_loss {
            let last = (pair[0]..pair[1]).rfind(|index| delay(*index) < delay(pair[0]) + shift / 2.0)?;
            breaks.push(Break { index: last + 1, missing: Some(((shift / step).round() as u64).clamp(1, 1 << 40)) });
        } else {
            (span, intervals) = (span + stamps[pair[1]] - stamps[pair[0]], intervals + pair[1] - pair[0]);
        }
    }

    // 5. Most of the other long steps must be made up at once, or they were losses too frequent to show as shifts.
    let step_to = |index: usize| stamps[index] - stamps[index - 1];
    let is_gap = |index: &usize| breaks.binary_search_by_key(index, |at| at.index).is_ok();
    let delays = || (1..stamps.len() - 1).filter(|index| step_to(*index) > LONG_STEP * step && !is_gap(index));
    let made_up = delays().filter(|index| step_to(index + 1) < SHORT_STEP * step).count();
    (2 * made_up > delays().count() && span > 0.0 && step > 0.0).then_some(())?;
    let worst_steps = delays().map(step_to).fold(0.0, f64::max) / step - 1.0;
    Some(Timing {
        step: span / intervals as f64,
        tolerance: (rounding.max(3.0 * scatter) * (breaks.len() + 1) as f64 / span).clamp(1e-10, 1e-3),
        spacing: Spacing::Late { worst_steps, unseen_samples: (least_loss / step) as u64 },
        breaks,
    })
}

fn mean_step(stamps: &[f64]) -> f64 {
    (stamps[stamps.len() - 1] - stamps[0]) / (stamps.len() - 1) as f64
}

/// How late a stamp is, but for a constant.
fn delay(stamps: &[f64], step: f64, index: usize) -> f64 {
    stamps[index] - stamps[0] - step * index as f64
}

/// The index of the stamp with the least delay in each block of about `length`.
fn least_late(stamps: &[f64], step: f64, length: usize) -> Vec<usize> {
    let blocks = stamps.len() / length;
    let start = |block: usize| (block as u64 * stamps.len() as u64 / blocks as u64) as usize;
    let order = |one: &usize, other: &usize| delay(stamps, step, *one).total_cmp(&delay(stamps, step, *other));
    (0..blocks).filter_map(|block| (start(block)..start(block + 1)).min_by(order)).collect()
}

/// Whether the short steps are as steady as a sampling clock's. The pauses between such bursts are real.
fn is_sampled_in_bursts(stamps: &[f64], mean_step: f64) -> bool {
    let usual = median(&mut timing::some_steps(stamps));
    let steady = timing::share_of_steps(stamps, |step| (step - usual).abs() < 0.1 * usual);
    usual < SHORT_STEP * mean_step && steady > 0.5
}
