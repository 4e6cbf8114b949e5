//! Judges several channels on one stretch and at one speed, each perhaps against its reference.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::channels::{Channels, Pair};
use super::{ChannelDiagnosis, Loaded, Measurement};
use crate::diagnosis::{Speed, SpeedSource};
use crate::machine::Machine;
use crate::{Control, Result};

pub(super) fn assess_all(channels: &Channels, described: &Machine, control: &Control) -> Result<Measurement> {
    let (count, mut steps, chosen) = (channels.each.len(), 0, channels.chosen());
    let total = channels.each.iter().map(|pair| 1 + usize::from(pair.baseline.is_some())).sum::<usize>() as f32;
    let mut next_steps = |taken: usize| {
        steps += taken;
        control.part((steps - taken) as f32 / total, steps as f32 / total)
    };
    // 1. The chosen channel sets the stretch, and the first channel that shows the shaft sets the speed.
    let mut found = vec![ChannelDiagnosis::of(chosen, described, &next_steps(1))?];
    let searched_s = found[0].diagnosis.searched_s;
    let on_stretch = |Pair { loaded, .. }: &Pair| {
        let indices = loaded.signal.indices(searched_s);
        Loaded {
            signal: if indices.is_empty() { loaded.signal.clone() } else { loaded.signal.part(indices) },
            ..loaded.clone()
        }
    };
    // A channel that confirms the given speed shows the shaft too.
    let is_open = |it: &ChannelDiagnosis| {
        let is_nominal = |speed: Speed| speed.uncertainty_percent >= described.tolerance_percent();
        it.diagnosis.speed.is_some_and(|speed| speed.source != SpeedSource::Signal && is_nominal(speed))
    };
    while found.len() < count && (chosen.speed.is_some() || found.iter().all(is_open)) {
        found.push(ChannelDiagnosis::of(&on_stretch(&channels.each[found.len()]), described, &next_steps(1))?);
    }
    // 2. Every other channel is judged at that very speed.
    let leader = found.len() - 1;
    if count > 1 && chosen.speed.is_none() && !is_open(&found[leader]) {
        let shown = found.swap_remove(leader);
        // One diagnosis leaves cores idle, so the channels go side by side.
        let (rest, done) = (next_steps(count - 1), AtomicUsize::new(0));
        let judge = |(index, pair): (usize, &Pair)| {
            if index == leader {
                return Ok(shown.clone());
            }
            let loaded = if index == 0 { pair.loaded.clone() } else { on_stretch(pair) };
            let channel = at_speed_of(&shown, &loaded, &rest.silent());
            rest.report((done.fetch_add(1, Relaxed) + 1) as f32 / (count - 1) as f32);
            channel
        };
        found = channels.each.par_iter().enumerate().map(judge).collect::<Result<_>>()?;
    }
    // 3. Each is compared with its reference, which has its own speed within the same tolerance.
    for (channel, Pair { baseline, .. }) in found.iter_mut().zip(&channels.each) {
        let Some(baseline) = baseline else { continue };
        let machine = described.or_speed(baseline.speed_rpm).or_speed(channel.machine.speed_rpm);
        *channel = channel.against(&ChannelDiagnosis::of(baseline, &machine, &next_steps(1))?);
    }
    let (all_channels, sha256) = (channels.scope.all_channels, chosen.sha256.clone());
    Ok(Measurement { channels: found, all_channels, sha256, started: chosen.started })
}

/// A channel judged at the speed that another one has shown.
fn at_speed_of(shown: &ChannelDiagnosis, loaded: &Loaded, control: &Control) -> Result<ChannelDiagnosis> {
    let exact = Machine { speed_tolerance_percent: Some(0.0), ..shown.marked_machine() };
    let mut channel = ChannelDiagnosis::of(loaded, &exact, control)?;
    (channel.machine, channel.diagnosis.speed) = (shown.machine.clone(), shown.diagnosis.speed);
    Ok(channel)
}

/// The machine at the speed at which its lines are marked. Finding that speed takes a diagnosis.
pub fn marked_machine(loaded: &Loaded, described: &Machine, control: &Control) -> Result<Machine> {
    if described.or_speed(loaded.speed_rpm).speed_rpm.is_none() && loaded.speed.is_none() {
        return Ok(described.clone());
    }
    Ok(ChannelDiagnosis::of(loaded, described, control)?.marked_machine())
}
