//! Records that each hold a run of samples: separate captures, the channels of one, or packets that follow on.

use super::{Members, Node, SHORTEST_SERIES, sequence};
use crate::Result;
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::formats::facts::Facts;
use crate::formats::options::Shape;
use crate::formats::table::cell::Mark;
use crate::formats::variables::Variables;
use crate::formats::{clock, names, timing};

/// The length of the longest series in a record, at any depth.
pub fn samples_in(record: &Members) -> usize {
    record.iter().map(|(_, node)| samples_of(node)).max().unwrap_or(0)
}

fn samples_of(node: &Node) -> usize {
    match node {
        Node::Object(members) => samples_in(members),
        Node::List(items) if items.iter().all(|item| item.is_scalar() && item.value().is_none()) => 0,
        Node::List(items) => {
            let inner = items.iter().map(samples_of).max().unwrap_or(0);
            if items.len() < SHORTEST_SERIES || are_channels(items, inner) { inner } else { items.len() }
        }
        other => other.len(),
    }
}

/// Records with a series each are channels, and so are a few long lists. Many short lists are moments.
fn are_channels(items: &[Node], longest: usize) -> bool {
    items.len() < longest || (longest >= SHORTEST_SERIES && matches!(items.first(), Some(Node::Object(_))))
}

/// The words by which a record names its sensor.
fn sensor_of(record: &Members) -> String {
    let is_name = |(key, node): &&(String, Node)| names::is_key(key) && node.value().is_none();
    let words: Vec<&str> = record.iter().filter(is_name).filter_map(|(_, node)| node.text()).collect();
    let numbers = record
        .iter()
        .filter(|(key, _)| names::numbers_sensors(key))
        .filter_map(|(key, node)| Some(format!("{key} {}", node.value()?.0)));
    words.into_iter().map(String::from).chain(numbers).collect::<Vec<_>>().join(" ")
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
pub fn sort(records: Vec<Members>, variables: &mut Variables) -> Result<Vec<(String, Members)>> {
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
        variables.recording.warnings.extend(sequence::drop_repeats(&mut packets));
        if packets.len() == 1 {
            sorted.extend(packets.pop().map(|record| (sensor, record)));
            continue;
        }
        let started = packets[0].iter().find_map(|(_, node)| clock::date_time(node.text()?));
        variables.recording.started = variables.recording.started.or(started);
        if let Some(record) = join(&mut packets, outer_hz, variables)? {
            sorted.push((sensor, record));
        } else {
            let name = |number: usize| format!("{sensor} record {number}").trim_start().to_owned();
            sorted.extend(packets.into_iter().zip(1..).map(|(record, number)| (name(number), record)));
        }
    }
    Ok(sorted)
}

/// One record with the samples of all, or `None` if they do not follow on.
fn join(packets: &mut [Members], outer_hz: Option<f64>, variables: &mut Variables) -> Result<Option<Members>> {
    // 1. The stamps give the rate that the samples would have if they followed on.
    let (order, remark) = sequence::order(packets);
    let in_order: Vec<&Members> = order.iter().map(|index| &packets[*index]).collect();
    let (count, length) = (packets.len(), samples_in(in_order[0]));
    let stamps = sequence::stamps_s(&in_order).unwrap_or_default();
    let mut steps: Vec<f64> = stamps.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let step_s = Some(timing::median(&mut steps)).filter(|step_s| *step_s > 0.0);
    let lost = sequence::lost(&in_order, &stamps, step_s);
    // Where more is lost than is left, the records are rather separate captures.
    let sizes = || in_order.iter().map(|packet| samples_in(packet));
    let missing = lost
        .iter()
        .zip(sizes().skip(1))
        .fold(0, |sum: usize, (lost, size)| sum.saturating_add(lost.saturating_mul(size)));
    let lost = if missing <= sizes().sum() { lost } else { Vec::new() };
    let (stated_hz, joined_hz) = (stated_hz(in_order[0]).or(outer_hz), step_s.map(|step_s| length as f64 / step_s));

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
        return Ok(None);
    }
    variables.recording.warnings.extend(remark);

    // 3. A lost packet leaves as many missing values, so that the gap keeps its length.
    let mut packets = order.into_iter().map(|index| std::mem::take(&mut packets[index]));
    let mut whole = packets.next().unwrap_or_default();
    for (index, packet) in packets.enumerate() {
        append(&mut whole, packet, lost.get(index).copied().unwrap_or(0))?;
    }
    if stated_hz.is_none() && !lost.is_empty() && step_s.is_some() {
        let sent = (count - 1 + lost.iter().sum::<usize>()) * length;
        let rate_hz = timing::roundest(sent as f64 / (stamps[count - 1] - stamps[0]), 1e-4);
        let guess = Notice::doubt(format!("the times of the records give {} Hz", significant(rate_hz, 7)));
        variables.recording.ambiguities.push(guess.remedy("if they have pauses, give {}", [Setting::SampleRate]));
        whole.push(("sample rate".into(), Node::Number(rate_hz)));
    }
    Ok(Some(whole))
}

/// Adds the lists of a packet to those of the same names, after room for `lost` packets of its size.
fn append(whole: &mut Members, packet: Members, lost: usize) -> Result<()> {
    for (index, (key, node)) in packet.into_iter().enumerate() {
        let in_place = Some(index).filter(|index| whole.get(*index).is_some_and(|(known, _)| *known == key));
        let Some(place) = in_place.or_else(|| whole.iter().take(256).position(|(known, _)| *known == key)) else {
            continue;
        };
        extend(&mut whole[place].1, node, lost)?;
    }
    Ok(())
}

fn extend(whole: &mut Node, more: Node, lost: usize) -> Result<()> {
    let missing = std::iter::repeat_n(f64::NAN, lost * more.len());
    match (&mut *whole, more) {
        (Node::Object(whole), Node::Object(packet)) => append(whole, packet, lost)?,
        (Node::Numbers(whole), more) => whole.extend(missing.chain(more.values().unwrap_or_default())),
        (Node::Rows(whole), Node::Rows(more)) => whole.append(&more, missing.len())?,
        (Node::Rows(whole), Node::List(more)) => whole.append(&whole.like(more)?, missing.len())?,
        (Node::Rows(whole), Node::Numbers(more)) => {
            whole.append(&whole.like(more.into_iter().map(Node::Number))?, missing.len())?
        }
        (Node::List(items), Node::Rows(more)) => {
            let mut rows = more.like(std::mem::take(items))?;
            rows.append(&more, missing.len())?;
            *whole = Node::Rows(Box::new(rows));
        }
        (Node::List(whole), Node::List(channels))
            if are_channels(&channels, channels.first().map_or(0, samples_of)) =>
        {
            let name =
                |channel: &Node| if let Node::Object(record) = channel { sensor_of(record) } else { String::new() };
            for (index, more) in channels.into_iter().enumerate() {
                // Named channels need not come in the same order each time.
                let wanted = name(&more);
                let mut places = std::iter::once(index).chain(0..whole.len().min(256));
                match places.find(|place| whole.get(*place).is_some_and(|known| name(known) == wanted)) {
                    Some(place) => extend(&mut whole[place], more, lost)?,
                    None => whole.push(more),
                }
            }
        }
        (Node::List(whole), Node::List(more)) => whole.extend(missing.map(Node::Number).chain(more)),
        (Node::List(whole), Node::Numbers(more)) => whole.extend(missing.chain(more).map(Node::Number)),
        _ => {}
    }
    Ok(())
}
