//! The Universal File Format: time records in datasets 58 (text) and 58b (binary).

mod system;

use self::system::System;
use super::axis::{self, Axis, Stamps};
use super::binary::{Number, Order, Run, label};
use super::content::Content;
use super::recording::{LineNumbers, counted, listed, printable};
use super::refusal::{damaged, unsupported};
use super::series::Series;
use super::{Channel, ImportOptions, Recording, clock, names, timing};
use crate::base::notice::{Notice, Setting};
use crate::{Control, Result, units};

const FORMAT: &str = "UFF";
const HEADER_LINES: usize = 11;

/// Takes a line off the front. Binary values may follow it, so nothing past its end is touched.
fn take_line<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let end = memchr::memchr2(b'\n', b'\r', rest).or((!rest.is_empty()).then_some(rest.len()))?;
    let (line, after) = rest.split_at(end);
    let ending = [&b"\r\r\n"[..], b"\r\n", b"\n", b"\r"].into_iter().find_map(|ending| after.strip_prefix(ending));
    *rest = ending.unwrap_or(after);
    Some(line)
}

fn is_delimiter(line: &[u8]) -> bool {
    line.trim_ascii() == b"-1" && line.trim_ascii_end().len() <= 6
}

/// Moves to the start of the next dataset, and gives its number and the line that has it.
fn next_dataset<'a>(rest: &mut &'a [u8]) -> Option<(u32, &'a [u8])> {
    let mut is_open = false;
    loop {
        let line = take_line(rest)?.trim_ascii();
        let digits = line.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if is_open && (1..=4).contains(&digits) && matches!(line.get(digits), None | Some(b' ' | b'b' | b'B')) {
            return Some((label(&line[..digits]).parse().ok()?, &line[digits..]));
        }
        is_open = line == b"-1" || (is_open && line.is_empty());
    }
}

pub fn recognises(head: &[u8]) -> bool {
    let mut rest = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let mut lines = std::iter::from_fn(|| take_line(&mut rest)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let is_whole = |line: &[u8]| line.iter().all(|byte| byte.is_ascii_digit() || *byte == b'-');
    let is_dataset = |line: &[u8]| is_whole(line.split(|byte| b" bB".contains(byte)).next().unwrap_or_default());
    // A column of numbers may start the same way, but has one number on every line.
    let is_number = |line: &[u8]| fast_float2::parse::<f64, _>(line).is_ok();
    lines.next() == Some(b"-1")
        && lines.next().is_some_and(is_dataset)
        && lines.take(4).filter(|line| is_number(line)).count() < 4
}

fn number(field: &[u8]) -> Option<f64> {
    let field = field.trim_ascii();
    fast_float2::parse(field).ok().or_else(|| {
        // Fortran writes a D for double precision, and no letter before an exponent of three digits.
        let mut text = str::from_utf8(field).ok()?.replace(['D', 'd'], "e").replace(',', ".");
        if let Some(sign) = text.rfind(['+', '-']).filter(|at| at + 4 == text.len() && !text.contains(['e', 'E'])) {
            text.insert(sign, 'e');
        }
        text.parse().ok()
    })
}

/// Puts the numbers of a line in `found`. Fields that touch are separated by their `widths`, or else at their signs.
fn read_numbers(line: &[u8], widths: &[usize], found: &mut Vec<f64>) -> bool {
    let mut take_all = |fields: &mut dyn Iterator<Item = &[u8]>| {
        found.clear();
        fields
            .filter(|field| !field.trim_ascii().is_empty())
            .all(|field| number(field).map(|n| found.push(n)).is_some())
    };
    let mut rest = line;
    let mut by_width = widths.iter().cycle().map_while(|width| {
        let (field, after) = rest.split_at(rest.len().min(*width));
        rest = after;
        (!field.is_empty()).then_some(field)
    });
    let follows_on = |a: &u8, b: &u8| *b != b' ' && !(matches!(b, b'-' | b'+') && a.is_ascii_digit());
    take_all(&mut line.split(u8::is_ascii_whitespace))
        || take_all(&mut by_width)
        || take_all(&mut line.chunk_by(follows_on))
}

/// Columns of a header line, which count characters or, for some writers, bytes.
fn columns(line: &[u8], from: usize, to: usize) -> String {
    match str::from_utf8(line) {
        Ok(text) if line.get(from - 1) != Some(&b' ') || line.get(from) == Some(&b' ') => {
            text.chars().take(to).skip(from).collect::<String>().trim().to_owned()
        }
        _ => label(line.get(from..line.len().min(to + 8)).unwrap_or_default()),
    }
}

/// The header of a dataset 58.
struct Header<'a> {
    lines: [&'a [u8]; HEADER_LINES],
    function: u32,
    is_double: bool,
    is_complex: bool,
    is_even: bool,
    count: usize,
    step: f64,
}

impl<'a> Header<'a> {
    fn read(rest: &mut &'a [u8]) -> Result<Self> {
        let mut lines = [&[][..]; HEADER_LINES];
        for line in &mut lines {
            *line = take_line(rest).ok_or_else(|| damaged(FORMAT, "it ends within the header of a record"))?;
        }
        let mut form = Vec::new();
        read_numbers(lines[6], &[10, 10, 10, 13, 13, 13], &mut form);
        let (Some(function), &[kind, count, spacing, _, step, ..]) = (leading_number(lines[5], 5), &form[..]) else {
            return Err(damaged(FORMAT, format!("\"{}\" does not describe a record", printable(&label(lines[6])))));
        };
        let (is_double, is_complex) = (kind == 4.0 || kind == 6.0, kind >= 5.0);
        Ok(Self { lines, function, is_double, is_complex, is_even: spacing != 0.0, count: count as usize, step })
    }

    /// What the record holds, unless that is a real signal over time.
    fn other_content(&self) -> Option<&'static str> {
        let over_frequency = matches!(leading_number(self.lines[7], 10), Some(18..=20)) || self.step_unit() == "Hz";
        match self.function {
            0 | 1 if self.is_complex => Some("complex values"),
            1 => None,
            0 if !over_frequency => None,
            7 | 8 => Some("correlations"),
            4 | 5 => Some("frequency responses"),
            0 | 2 | 3 | 6 | 9 | 10 | 12 | 24 => Some("spectra"),
            _ => Some("other functions"),
        }
    }

    fn step_unit(&self) -> String {
        columns(self.lines[7], 47, 67)
    }

    /// The unit of the steps, or a word for what they are steps of, unless that is time.
    fn other_abscissa(&self) -> Option<String> {
        let unit = names::stated_unit(&self.step_unit())
            .filter(|unit| !names::is_time(unit) && units::seconds_in(unit).is_none());
        let by_code = match leading_number(self.lines[7], 10) {
            Some(17) => return unit.filter(|unit| units::Unit::of(unit).is_some()),
            Some(18) => Some("Hz"),
            Some(19) => Some("rpm"),
            Some(20) => Some("orders"),
            _ => None,
        };
        unit.or(by_code.map(String::from))
    }

    /// The point and the direction of the measurement, such as "12 +Z".
    fn place(&self) -> Option<String> {
        let field = |from: usize, to: usize| number(self.lines[5].get(from..to)?).map(|value| value as i32);
        let (node, direction) = (field(41, 51).filter(|node| *node != 0)?, field(51, 55)?);
        let axis = ["X", "Y", "Z", "RX", "RY", "RZ"].get((direction.unsigned_abs() as usize).wrapping_sub(1));
        Some(axis.map_or(node.to_string(), |axis| format!("{node} {}{axis}", if direction < 0 { '-' } else { '+' })))
    }

    fn name(&self) -> String {
        let entity = label(self.lines[5].get(31..41).unwrap_or_default());
        let is_given = |name: &String| !name.is_empty() && !name.eq_ignore_ascii_case("none");
        [label(self.lines[0]), entity].into_iter().find(is_given).or_else(|| self.place()).unwrap_or_default()
    }
}

fn leading_number(line: &[u8], width: usize) -> Option<u32> {
    let first_word = || line.trim_ascii().split(|byte| *byte == b' ').next().and_then(number);
    line.get(..width).and_then(number).or_else(first_word).map(|value| value as u32)
}

/// The times, where the record has them, and the values.
type Values = [Series; 2];

fn read_text(rest: &mut &[u8], header: &Header, control: &Control) -> Result<Values> {
    let widths: &[usize] = match (header.is_double, header.is_even) {
        (false, _) => &[13],
        (true, true) => &[20],
        (true, false) => &[13, 20],
    };
    let (mut values, mut found, mut is_time) = (Values::default(), Vec::new(), !header.is_even);
    loop {
        control.check()?;
        let mut after = *rest;
        let Some(line) = take_line(&mut after).filter(|line| !is_delimiter(line)) else { return Ok(values) };
        // A last line with no end may stop within a number.
        let is_cut = std::mem::replace(rest, after).len() == line.len();
        if is_cut {
            return Ok(values);
        }
        if !read_numbers(line, widths, &mut found) {
            return Err(damaged(FORMAT, format_args!("\"{}\" stands where numbers are due", printable(&label(line)))));
        }
        for value in &found {
            values[usize::from(!is_time)].push(*value);
            is_time = !header.is_even && !is_time;
        }
        values[1].make_room(header.count.min(values[1].len() + rest.len() / 13))?;
    }
}

/// `form` is what follows "58b": the byte order, the kind of floats, and the numbers of lines and of bytes.
fn read_binary(rest: &mut &[u8], header: &Header, form: &[f64], control: &Control) -> Result<Values> {
    let &[order, floats, _, stated, ..] = form else { return Err(damaged(FORMAT, "a 58b line is incomplete")) };
    let is_wanted = header.other_content().is_none();
    if is_wanted && (floats == 1.0 || floats == 3.0) {
        return Err(unsupported("the UFF file has DEC or IBM floats; export it as text or with IEEE floats"));
    }
    let order = if order == 2.0 { Order::Big } else { Order::Little };
    let number = if header.is_double { Number::F64 } else { Number::F32 };
    // Writers differ on whether times beside doubles are doubles too.
    let time = if stated == header.count as f64 * 12.0 { Number::F32 } else { number };
    let offset = if header.is_even { 0 } else { time.size() };
    let stride = offset + (number.size() << u8::from(header.is_complex));
    // The count of values is to be trusted over that of bytes, which some writers get wrong.
    let size = header.count.saturating_mul(stride).min(if is_wanted { usize::MAX } else { stated as usize });
    let (bytes, after) = rest.split_at(size.min(rest.len()));
    let ends = |after: &[u8]| after.trim_ascii_start().iter().zip(b"-1").all(|(byte, due)| byte == due);
    if is_wanted && !ends(after) && !rest.get(size.max(stated as usize)..).is_some_and(ends) {
        return Err(damaged(FORMAT, format_args!("a record does not end after its {} values", header.count)));
    }
    *rest = after;
    let mut values = Values::default();
    if is_wanted {
        let bytes = &bytes[..bytes.len() - bytes.len() % stride];
        let run = Run { bytes: bytes.get(offset..).unwrap_or_default(), number, order, stride };
        values[1].append(run, run.len(), |value| value, control)?;
        if !header.is_even {
            values[0].append(Run { bytes, number: time, ..run }, run.len(), |value| value, control)?;
        }
    }
    Ok(values)
}

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    let mut recording = Recording::of(FORMAT);
    let (mut others, mut places) = (Vec::new(), Vec::new());
    let mut rest = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut system = None;
    while let Some((dataset, form)) = next_dataset(&mut rest) {
        control.check()?;
        system = if dataset == 164 { System::read(rest) } else { system };
        control.report(1.0 - rest.len() as f32 / bytes.len() as f32);
        let header = (dataset == 58).then(|| Header::read(&mut rest)).transpose()?;
        let other = header.as_ref().map_or(Some(content_of(dataset)), Header::other_content);
        others.extend(other.filter(|other| !others.contains(other)));
        let Some(header) = header else { continue };
        let values = match form {
            [b'b' | b'B', form @ ..] => {
                let mut numbers = Vec::new();
                read_numbers(form, &[6, 6, 12, 12, 6, 6, 12, 12], &mut numbers);
                read_binary(&mut rest, &header, &numbers, control)?
            }
            _ if other.is_none() => read_text(&mut rest, &header, control)?,
            _ => continue,
        };
        if other.is_none() {
            add_record(&header, values, system, &mut recording, options, control)?;
            places.push(header.place());
        }
    }
    if recording.channels.is_empty() && !others.is_empty() {
        return Err(unsupported(format!(
            "the UFF file holds only {}, and no time record; export the time signal as dataset 58",
            listed(others.into_iter().map(str::to_owned))
        )));
    }
    // Analysers often give all records one title, and then the places tell them apart.
    if recording.channels.windows(2).any(|pair| pair[0].name == pair[1].name) {
        for (channel, place) in recording.channels.iter_mut().zip(places) {
            channel.name.extend(place.map(|place| format!(" {place}")));
        }
    }
    Ok(recording)
}

fn content_of(dataset: u32) -> &'static str {
    match dataset {
        15 | 18 | 82 | 2411 | 2412 | 2420 | 2431 => "geometry",
        55 | 2414 => "mode shapes",
        _ => "descriptions",
    }
}

fn add_record(
    header: &Header,
    [mut times, mut values]: Values,
    system: Option<System>,
    recording: &mut Recording,
    options: &ImportOptions,
    control: &Control,
) -> Result<()> {
    let name = printable(&header.name());
    let (title, held) = (if name.is_empty() { "a record" } else { &name }, counted(values.len(), "value"));
    if values.len() < header.count {
        recording.warn_cut_off(format_args!("{title} holds {held} of {}", header.count));
    } else if values.iter().skip(header.count).any(|value| value != 0.0) {
        recording.warn(format!("{title} holds {held} and states {}; all were read", header.count));
    } else {
        // Zeros fill the last line.
        values.truncate(header.count);
    }
    times.truncate(values.len());
    let unit_s = units::seconds_in(&header.step_unit()).unwrap_or(1.0);
    let mut content = Content::Waveform;
    let mut axis = if let Some(abscissa) = header.other_abscissa() {
        let step = if header.is_even { header.step } else { times.get(1) - times.get(0) };
        let notice;
        (content, notice) = axis::other_axis(title, step, &abscissa);
        recording.ambiguities.extend(notice);
        Axis::stated(None)
    } else if header.is_even || options.ignores_time() {
        Axis::stated(Some(timing::rate_of_step(header.step * unit_s)))
    } else {
        let stamps = Stamps::new(format!("the time of {title}"), times.into_precise(), Some(unit_s));
        Axis::of_time(stamps, None, &LineNumbers::default(), options, control)?
    };
    recording.started = recording.started.or_else(|| clock::date_time(&label(header.lines[2])));
    let kind = leading_number(header.lines[8], 10).unwrap_or(0);
    let mut unit = names::stated_unit(&columns(header.lines[8], 47, 67));
    if let Some(label) = &unit {
        if let Some(due) = system.and_then(|system| system.contradicts(kind, label)) {
            let cause =
                format!("{title} is labelled {}, which is used, but the file's system has {due}", printable(label));
            recording.ambiguities.push(Notice::doubt(cause).remedy("if that is wrong, give {}", [Setting::Unit]));
        }
    } else if let Some((implied, factor)) = system.and_then(|system| system.unit_of(kind)) {
        values.convert(|value| value * factor);
        unit = Some(implied);
    }
    // The codes 0 and 1 mean unknown and general.
    let is_vibration =
        (kind > 1).then(|| [system::DISPLACEMENT, system::VELOCITY, system::ACCELERATION].contains(&kind));
    let channel = Channel::new(name, values.into_samples(control)?, None);
    axis.add(Channel { unit, is_vibration, content, ..channel }, recording)
}
