//! The order of packets, from their numbers or their times: which came twice, which came late, and which were lost.

use super::{Members, Node};
use crate::base::notice::{Kind as NoticeKind, Notice};
use crate::formats::recording::and_more;
use crate::formats::table::cell::Kind;
use crate::formats::{axis, clock, names, timing};

/// How many packets after its place one may still arrive.
const LONGEST_DELAY: usize = 64;

/// When each packet was taken, in seconds, if all say so.
pub fn stamps_s(packets: &[&Members]) -> Option<Vec<f64>> {
    let stamp_s = |packet: &Members| {
        packet.iter().filter(|(key, _)| names::is_time(key)).find_map(|(key, node)| match node.value()? {
            (seconds, Kind::Clock) => Some(seconds),
            (stamp, _) => Some(stamp * axis::unit_s(key, None).or(axis::epoch_unit_s(stamp)).unwrap_or(1.0)),
        })
    };
    let mut stamps: Vec<f64> =
        packets.iter().map(|it| stamp_s(it).filter(|it| it.is_finite())).collect::<Option<_>>()?;
    clock::unwrap_days(&mut stamps);
    Some(stamps)
}

/// The numbers of the packets, counted on where they start over at a power of two.
fn numbers(packets: &[&Members]) -> Option<Vec<f64>> {
    let is_counter = |key: &str| names::is_counter(key) || names::has_word(key, "packet frame block chunk");
    packets.first()?.iter().filter(|(key, _)| is_counter(key)).take(8).find_map(|(key, _)| {
        let number = |packet: &Members| Some(packet.iter().find(|member| member.0 == *key)?.1.value()?.0);
        let mut numbers: Vec<f64> =
            packets.iter().map(|it| number(it).filter(|it| it.fract() == 0.0)).collect::<Option<_>>()?;
        let highest = numbers.iter().copied().fold(0.0, f64::max);
        let (period, mut carried, mut last) = ((highest + 1.0).log2().ceil().exp2(), 0.0, numbers[0]);
        for number in &mut numbers {
            let fall = last - *number;
            carried += if period >= 16.0 && fall.abs() > 0.75 * period { period.copysign(fall) } else { 0.0 };
            last = std::mem::replace(number, *number + carried);
        }
        let mut sorted = numbers.clone();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        (timing::share_of_steps(&sorted, |step| step == 1.0) >= 0.75 && 3 * sorted.len() > numbers.len())
            .then_some(numbers)
    })
}

/// What tells each packet's place: its number, or else its time.
fn marks(packets: &[Members]) -> Option<Vec<f64>> {
    let packets: Vec<&Members> = packets.iter().collect();
    numbers(&packets).or_else(|| stamps_s(&packets))
}

/// Whether the lists in two nodes hold the same values. When each was received does not count.
fn has_same_samples(one: &Node, other: &Node) -> bool {
    match (one, other) {
        (Node::Object(one), Node::Object(other)) => have_same_samples(one, other),
        (Node::List(one), Node::List(other)) if !one.iter().all(Node::is_scalar) => {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| has_same_samples(one, other))
        }
        (Node::Rows(one), Node::Rows(other)) => one.bits().eq(other.bits()),
        (Node::Numbers(one), Node::Numbers(other)) => {
            one.iter().map(|it| it.to_bits()).eq(other.iter().map(|it| it.to_bits()))
        }
        _ => one.is_scalar() || one.values() == other.values(),
    }
}

fn have_same_samples(one: &Members, other: &Members) -> bool {
    let [one, other] = [one, other].map(|packet| packet.iter().filter(|(_, node)| !node.is_scalar()));
    one.clone().count() == other.clone().count()
        && one.zip(other).all(|(a, b)| a.0 == b.0 && has_same_samples(&a.1, &b.1))
}

/// Drops the packets that came twice: with the same samples, under the same number or else the same time.
pub fn drop_repeats(packets: &mut Vec<Members>) -> Option<Notice> {
    let marks = marks(packets);
    let is_repeat = |index: &usize| {
        let reach = if marks.is_some() { LONGEST_DELAY } else { 1 };
        let has_mark = |earlier: &usize| marks.as_ref().is_none_or(|marks| marks[*earlier] == marks[*index]);
        (index.saturating_sub(reach)..*index)
            .filter(has_mark)
            .any(|it| have_same_samples(&packets[it], &packets[*index]))
    };
    let repeats: Vec<usize> = (1..packets.len()).filter(is_repeat).collect();
    let place = format!("at record {}{}", repeats.first()? + 1, and_more(repeats.len()));
    if marks.is_none() {
        return Some(
            format!("the samples of the record before come again {place}; a packet may have come twice").into(),
        );
    }
    let mut indices = 0..;
    packets.retain(|_| indices.next().is_some_and(|index| repeats.binary_search(&index).is_err()));
    Some(Notice::new(NoticeKind::Note, format!("a packet came twice {place}, and the copy is left out")))
}

/// The indices of the packets, with those that were overtaken back in their places, and what to say of that.
pub fn order(packets: &[Members]) -> (Vec<usize>, Option<Notice>) {
    let (marks, as_stored) = (marks(packets).unwrap_or_default(), (0..packets.len()).collect::<Vec<_>>());
    let Some(first) = (1..marks.len()).find(|index| marks[*index] < marks[index - 1]) else { return (as_stored, None) };
    let mut order = as_stored.clone();
    order.sort_by(|one, other| marks[*one].total_cmp(&marks[*other]));
    // After a restart, the same numbers or times come again.
    let mut steps: Vec<f64> = order.windows(2).map(|pair| marks[pair[1]] - marks[pair[0]]).collect();
    let usual = timing::median(&mut steps);
    let is_near = order.iter().enumerate().all(|(place, index)| place.abs_diff(*index) <= LONGEST_DELAY);
    if !is_near || steps.iter().any(|step| *step <= usual / 2.0) {
        let cause = format!("the time or the number of the packets runs backwards at record {}", first + 1);
        return (as_stored, Some(cause.into()));
    }
    let late = marks.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let note = format!("a packet came late at record {}{}, and is put in its place", first + 1, and_more(late));
    (order, Some(Notice::new(NoticeKind::Note, note)))
}

/// How many packets were lost after each but the last. `step_s` is the usual step of the `stamps_s`.
pub fn lost(packets: &[&Members], stamps_s: &[f64], step_s: Option<f64>) -> Vec<usize> {
    const LOOK_AHEAD: usize = 8;
    if let Some(numbers) = numbers(packets).filter(|_| step_s.is_none()) {
        return numbers.windows(2).map(|pair| (pair[1] - pair[0] - 1.0).max(0.0) as usize).collect();
    }
    // A packet that was only stamped late is followed by one that is on time again.
    let step_s = step_s.unwrap_or(f64::NAN);
    let due_s = |index: usize| {
        let ahead = stamps_s[index..].iter().take(LOOK_AHEAD).zip(0..);
        ahead.map(|(stamp_s, steps)| stamp_s - step_s * f64::from(steps)).fold(f64::INFINITY, f64::min)
    };
    (1..stamps_s.len())
        .map(|index| ((due_s(index) - due_s(index - 1)) / step_s - 0.75).max(0.0).round() as usize)
        .collect()
}
