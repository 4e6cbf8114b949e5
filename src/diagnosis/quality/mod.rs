//! Whether a channel is a true reading of a machine, which is asked before the machine is judged.
//!
//! The flaws have in common that no structure moves like that: the signal is flat, its DC offset moves, it jumps
//! without ringing, or it has no sign of rotation. Each check marks the samples that it distrusts. A few are bridged;
//! otherwise the longest clean stretch is judged; and where none is long enough, the channel cannot rule out a fault.

mod jumps;
mod silence;
mod zero;

use std::ops::Range;

pub use self::jumps::{clipped_share, without_spikes};
pub use self::silence::{no_machine, shows_rotor};
use super::{Flaw, FlawKind, Handling, record};
use crate::base::text::significant;
use crate::machine::Machine;
use crate::{Control, Result, Signal};

/// A clean stretch is judged in place of the record if it holds this many turns, or without a speed this many seconds.
const FEWEST_TURNS: f64 = 12.0;
const SHORTEST_S: f64 = 0.5;
/// With more of its samples at the limit than this, a record's levels mean nothing.
const MOST_CLIPPED: f64 = 0.02;

/// What is left to judge, and why.
pub struct Inspected {
    pub signal: Signal,
    pub flaws: Vec<Flaw>,
}

/// Samples that cannot be trusted.
#[derive(Clone, Debug)]
struct BadSpan {
    kind: FlawKind,
    samples: Range<usize>,
}

pub fn inspect(signal: &Signal, machine: &Machine, control: &Control) -> Result<Inspected> {
    if signal.samples().len() < super::FEWEST_SAMPLES {
        return Ok(Inspected { signal: signal.clone(), flaws: Vec::new() });
    }
    if let Some(sign) = record::too_few_values(signal.samples()) {
        let flaw = Flaw::new(FlawKind::Dead, &format!("The channel is dead: {sign}"), Handling::NotJudged, Vec::new());
        return Ok(Inspected { signal: signal.clone(), flaws: vec![flaw] });
    }
    let ratios = machine.train().ratios();
    let slowest_hz = machine.speed_hz().map(|hz| hz * ratios.iter().copied().fold(1.0, f64::min));
    let span_s = |samples: &Range<usize>| [samples.start, samples.end].map(|index| signal.time_s(index));

    // 1. Spikes of a few samples are bridged, so that they disturb no other check.
    let (mut signal, spikes) = without_spikes(signal);
    let mut flaws = Vec::new();
    if !spikes.is_empty() {
        let what = format!("The signal has {} with no mechanical ringing", counted(spikes.len(), "spike"));
        flaws.push(Flaw::new(FlawKind::Spikes, &what, Handling::Mended, spikes.iter().map(span_s).collect()));
    }
    control.check()?;
    // 2. Stretches in which it is flat or its DC offset jumps are left out.
    let mut bad = jumps::flat_spans(&signal);
    bad.extend(zero::jumps(&signal, slowest_hz, &bad));
    bad.sort_by_key(|it| it.samples.start);
    let clean = longest_clean(&bad, signal.samples().len());
    let needed_s = machine.sensor_hz().map_or(SHORTEST_S, |hz| FEWEST_TURNS / hz);
    let is_enough = clean.len() as f64 >= (needed_s * signal.rate_hz()).max(super::FEWEST_SAMPLES as f64);
    for kind in [FlawKind::Settling, FlawKind::Overload, FlawKind::Spikes, FlawKind::Dropout] {
        let spans_s: Vec<[f64; 2]> = bad.iter().filter(|it| it.kind == kind).map(|it| span_s(&it.samples)).collect();
        let action = if is_enough { Handling::LeftOut } else { Handling::NotJudged };
        flaws.extend(
            (!spans_s.is_empty()).then(|| Flaw::new(kind, &described(kind, &spans_s), action, spans_s.clone())),
        );
    }
    if is_enough {
        signal = signal.part(clean);
    }
    control.check()?;
    // 3. What remains may drift, or be clipped, throughout.
    if flaws.iter().all(|flaw| !flaw.prevents_judging())
        && let Some((level, flaw)) = zero::drift(&signal, slowest_hz, control)?
    {
        signal = level;
        flaws.push(flaw);
    }
    if let Some(share) = clipped_share(signal.samples()) {
        let what =
            format!("The signal is clipped: {} % of its samples sit at its limit", significant(100.0 * share, 2));
        let action = if share > MOST_CLIPPED { Handling::NotJudged } else { Handling::Noted };
        flaws.push(Flaw::new(FlawKind::Clipping, &what, action, Vec::new()));
    }
    Ok(Inspected { signal, flaws })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn described(kind: FlawKind, spans_s: &[[f64; 2]]) -> String {
    let [from, to] = spans_s[0].map(|time_s| significant(time_s, 3));
    let place = match spans_s.len() {
        1 => format!("from {from} to {to} s"),
        count => format!("in {count} places, first at {from} s"),
    };
    match kind {
        FlawKind::Settling => format!("The sensor's bias is still settling until {to} s"),
        FlawKind::Overload => format!("The sensor is overloaded or recovering {place}"),
        FlawKind::Spikes => format!("The signal's DC offset jumps {place}"),
        _ => format!("The signal drops out {place}"),
    }
}

/// `bad` is in the order of its starts.
fn longest_clean(bad: &[BadSpan], samples: usize) -> Range<usize> {
    let (mut longest, mut from) = (0..0, 0);
    for next in bad.iter().map(|it| it.samples.clone()).chain([Range { start: samples, end: samples }]) {
        if next.start.saturating_sub(from) > longest.len() {
            longest = from..next.start;
        }
        from = from.max(next.end);
    }
    longest
}

/// The root mean square about the mean.
fn deviation(samples: &[f32]) -> f64 {
    let mean = crate::dsp::mean(samples);
    (samples.iter().map(|&it| (f64::from(it) - mean).powi(2)).sum::<f64>() / samples.len().max(1) as f64).sqrt()
}
