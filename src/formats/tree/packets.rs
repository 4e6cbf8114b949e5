//! Records that each hold a run of samples: separate captures, the channels of one, or packets that follow on.

use super::{Members, Node, SHORTEST_SERIES};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::formats::facts::Facts;
use crate::formats::options::Shape;
use crate::formats::table::cell::{Kind, Mark};
use crate::formats::variables::Variables;
use crate::formats::{axis, clock, names, timing};

/// The length of the longest list in a record, at any depth.
pub fn samples_in(record: &Members) -> usize {
    let of_node = |node: &Node| match node {
        Node::Object(members) => samples_in(members),
        Node::List(items) if items.len() < SHORTEST_SERIES => items.iter().map(Node::len).max().unwrap_or(0),
        Node::List(items) if items.iter().all(|item| item.is_scalar() && item.value().is_none()) => 0,
        other => other.len(),
    };
    record.iter().map(|(_, node)| of_node(node)).max().unwrap_or(0)
}

/// The words by which a record names its sensor.
fn sensor_of(record: &Members) -> String {
    let is_name = |(key, node): &&(String, Node)| names::is_key(key) && node.value().is_none();
    let words: Vec<&str> = record.iter().filter(is_name).filter_map(|(_, node)| node.text()).collect();
    // A record's own serial number or the place of the measurement is no sensor's number.
    let is_numbered = |key: &str| names::is_key(key) && names::has_word(key, "channel ch sensor axis");
    let numbers = record
        .iter()
        .filter(|(key, _)| is_numbered(key))
        .filter_map(|(key, node)| Some(format!("{key} {}", node.value()?.0)));
    words.into_iter().map(String::from).chain(numbers).collect::<Vec<_>>().join(" ")
}

/// When a record was taken, in seconds.
fn stamp_s(record: &Members) -> Option<f64> {
    record.iter().filter(|(key, _)| names::is_time(key)).find_map(|(key, node)| match node.value()? {
        (seconds, Kind::Clock) => Some(seconds),
        (stamp, _) => Some(stamp * axis::unit_s(key, None).or(axis::epoch_unit_s(stamp)).unwrap_or(1.0)),
    })
}

fn stated_hz(record: &Members) -> Option<f64> {
    let mut facts = Facts::default();
    for (key, node) in record {
        match node {
            Node::Number(number) => facts.read_named(key, &number.to_string(), None, Mark::Point),
            Node::Text(text) => facts.read_named(key, text, None, Mark::Either),
            _ => {}
        }
    }
    facts.rate_hz()
}

/// The records under the names that their variables get, with those that follow on joined into one.
pub fn sort(records: Vec<Members>, variables: &mut Variables) -> Vec<(String, Members)> {
    let (mut sorted, mut sensors): (Vec<_>, Vec<(String, Vec<Members>)>) = Default::default();
    for record in records {
        let sensor = sensor_of(&record);
        // Packets of one sensor lie close together, so a short look back finds it.
        match sensors.iter_mut().rev().take(256).find(|(known, _)| *known == sensor) {
            // A record with no samples, such as a first line of settings, describes all.
            _ if samples_in(&record) == 0 => sorted.push((String::new(), record)),
            Some((_, packets)) => packets.push(record),
            None => sensors.push((sensor, vec![record])),
        }
    }
    let outer_hz = sorted.iter().find_map(|(_, record)| stated_hz(record)).or_else(|| variables.stated_hz());
    for (sensor, mut packets) in sensors {
        if packets.len() == 1 {
            sorted.extend(packets.pop().map(|record| (sensor, record)));
            continue;
        }
        let started = packets[0].iter().find_map(|(_, node)| clock::date_time(node.text()?));
        variables.recording.started = variables.recording.started.or(started);
        match join(packets, outer_hz, variables) {
            Ok(record) => sorted.push((sensor, record)),
            Err(apart) => {
                let name = |number: usize| format!("{sensor} record {number}").trim_start().to_owned();
                sorted.extend(apart.into_iter().zip(1..).map(|(record, number)| (name(number), record)));
            }
        }
    }
    sorted
}

/// One record with the samples of all, or the records as they were if they do not follow on.
fn join(packets: Vec<Members>, outer_hz: Option<f64>, variables: &mut Variables) -> Result<Members, Vec<Members>> {
    // 1. The stamps give the rate that the samples would have if they followed on.
    let (count, length) = (packets.len(), samples_in(&packets[0]));
    let mut stamps: Vec<f64> = packets.iter().map(stamp_s).collect::<Option<_>>().unwrap_or_default();
    clock::unwrap_days(&mut stamps);
    let steps: Vec<f64> = stamps.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let step_s = Some(timing::median(&mut steps.clone())).filter(|step_s| *step_s > 0.0);
    let lost: Vec<usize> =
        steps.iter().map(|step| (step / step_s.unwrap_or(f64::NAN) - 0.75).max(0.0).round() as usize).collect();
    // Where more is lost than is left, the records are rather separate captures.
    let sizes = || packets.iter().map(samples_in);
    let missing = lost
        .iter()
        .zip(sizes().skip(1))
        .fold(0, |sum: usize, (lost, size)| sum.saturating_add(lost.saturating_mul(size)));
    let lost = if missing <= sizes().sum() { lost } else { Vec::new() };
    let (stated_hz, joined_hz) = (stated_hz(&packets[0]).or(outer_hz), step_s.map(|step_s| length as f64 / step_s));

    // 2. They follow on if that is the stated rate. With nothing to check, many short ones are taken to.
    let fits = stated_hz.zip(joined_hz).map(|(stated, joined)| (joined / stated - 1.0).abs() < 0.1 && !lost.is_empty());
    let shape = |shape: Shape| [shape.setting()];
    let (joins, doubt) = match (variables.options.shape, fits) {
        (Some(given), _) => (given == Shape::Across, None),
        (None, Some(fits)) => (fits, None),
        (None, None) if count > length => {
            let guess = Notice::doubt(format!("the {count} records of {length} values are joined into one waveform"));
            (true, Some(guess.remedy("if they do not follow on, give {}", shape(Shape::Rows))))
        }
        (None, None) => {
            let guess = Notice::doubt(format!("each of the {count} records is read as a waveform of its own"));
            (false, Some(guess.remedy("if they follow on, give {}", shape(Shape::Across))))
        }
    };
    variables.recording.ambiguities.extend(doubt);
    if !joins {
        return Err(packets);
    }

    // 3. A lost packet leaves as many missing values, so that the gap keeps its length.
    let mut packets = packets.into_iter();
    let mut whole = packets.next().unwrap_or_default();
    for (index, packet) in packets.enumerate() {
        append(&mut whole, packet, lost.get(index).copied().unwrap_or(0));
    }
    if stated_hz.is_none() && !lost.is_empty() {
        let sent = (count - 1 + lost.iter().sum::<usize>()) * length;
        let rate_hz = timing::roundest(sent as f64 / (stamps[count - 1] - stamps[0]), 1e-4);
        let guess = Notice::doubt(format!("the times of the records give {} Hz", significant(rate_hz, 7)));
        variables.recording.ambiguities.push(guess.remedy("if they have pauses, give {}", [Setting::SampleRate]));
        whole.push(("sample rate".into(), Node::Number(rate_hz)));
    }
    Ok(whole)
}

/// Adds the lists of a packet to those of the same names, after room for `lost` packets of its size.
fn append(whole: &mut Members, packet: Members, lost: usize) {
    for (index, (key, node)) in packet.into_iter().enumerate() {
        let in_place = Some(index).filter(|index| whole.get(*index).is_some_and(|(known, _)| *known == key));
        let Some(place) = in_place.or_else(|| whole.iter().take(256).position(|(known, _)| *known == key)) else {
            continue;
        };
        extend(&mut whole[place].1, node, lost);
    }
}

fn extend(whole: &mut Node, more: Node, lost: usize) {
    let missing = std::iter::repeat_n(f64::NAN, lost * more.len());
    match (whole, more) {
        (Node::Object(whole), Node::Object(packet)) => append(whole, packet, lost),
        (Node::Numbers(whole), more) => whole.extend(missing.chain(more.values().unwrap_or_default())),
        // A few long lists are channels, and many short ones are moments.
        (Node::List(whole), Node::List(channels)) if channels.len() < channels[0].len() => {
            whole.iter_mut().zip(channels).for_each(|(whole, more)| extend(whole, more, lost));
        }
        (Node::List(whole), Node::List(more)) => whole.extend(missing.map(Node::Number).chain(more)),
        (Node::List(whole), Node::Numbers(more)) => whole.extend(missing.chain(more).map(Node::Number)),
        _ => {}
    }
}
