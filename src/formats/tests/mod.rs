//! Tests that go through `read` and `select`, as a user's file does.

mod awkward;
mod binaries;
mod damage;
mod exports;
mod frames;
mod records;
mod shapes;
mod streams;
mod tables;
mod writing;

use std::path::{Path, PathBuf};

use super::{ImportOptions, Recording, Selection, Shape};
use crate::base::notice::{Notice, Setting};
use crate::{Control, Result, Signal};

const RATE_HZ: f64 = 2560.0;
/// The length of the series in the fixtures.
const COUNT: usize = 60;

/// The two series that `tests/fixtures/formats/make.py` writes. Every format holds them exactly.
fn a(index: usize) -> f32 {
    (((index * 37 + 11) % 101) as f32 - 50.0) / 64.0
}

fn b(index: usize) -> f32 {
    (((index * 53 + 7) % 89) as f32 - 44.0) / 64.0
}

fn first(count: usize, series: fn(usize) -> f32) -> Vec<f32> {
    (0..count).map(series).collect()
}

fn fixture_folder() -> PathBuf {
    // Cargo runs tests in the package's folder.
    PathBuf::from("tests/fixtures/formats")
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixture_folder().join(name)).unwrap()
}

fn try_with(bytes: impl AsRef<[u8]>, change: impl FnOnce(&mut ImportOptions)) -> Result<Recording> {
    let mut options = ImportOptions::default();
    change(&mut options);
    super::read(bytes.as_ref(), &options, &Control::default())
}

fn try_read(bytes: impl AsRef<[u8]>) -> Result<Recording> {
    try_with(bytes, |_| {})
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Recording {
    try_read(bytes).unwrap()
}

#[track_caller]
fn signal(recording: &Recording) -> Signal {
    recording.select(&Selection::default()).unwrap().signal
}

fn notes(recording: &Recording) -> String {
    said(&recording.warnings) + &said(&recording.ambiguities)
}

fn said(notices: &[Notice]) -> String {
    notices.iter().map(Notice::to_string).collect::<Vec<_>>().join("\n")
}

fn names(recording: &Recording) -> Vec<&str> {
    recording.channels.iter().map(|channel| channel.name.as_str()).collect()
}

#[track_caller]
fn assert_says(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "\"{part}\" is not in \"{text}\"");
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, part: &str) {
    assert_says(outcome.err().unwrap_or_else(|| panic!("accepted, though {part}")), part);
}

/// The recording's signals are these samples at these rates, in any order.
#[track_caller]
fn assert_holds(way: &str, recording: &Recording, expected: &[(Vec<f32>, Option<f64>)]) {
    let signals: Vec<_> = recording.channels.iter().filter(|channel| !channel.is_axis).collect();
    let found: Vec<_> = signals.iter().map(|it| (&it.name, it.samples.len(), it.samples[0], it.rate_hz)).collect();
    let has =
        |(samples, rate_hz): &(Vec<f32>, _)| signals.iter().any(|it| (&*it.samples, it.rate_hz) == (samples, *rate_hz));
    assert!(signals.len() == expected.len() && expected.iter().all(has), "{way}: {found:?} {}", notes(recording));
}

/// `head`, then a line for each sample.
fn table(head: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).fold(head.to_owned(), |text, index| text + &row(index) + "\n")
}

fn time_s(index: usize) -> f64 {
    index as f64 / RATE_HZ
}

/// An LVM file whose segments of 30 rows start at the given samples.
fn lvm(x_columns: &str, starts: &[usize]) -> String {
    let mut text = format!("LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nX_Columns\t{x_columns}\n");
    text += "***End_of_Header***\t\n\t\n***Start_Special***\nPacket_Notes\n7\t8\n***End_Special***\n";
    let pair = |value: &str| {
        if x_columns == "Multi" { format!("{value}\t\t{value}\t") } else { format!("{value}\t{value}\t") }
    };
    for (segment, start) in starts.iter().enumerate() {
        let clock = format!("13:00:{:012.9}", 1.0 + time_s(*start));
        let tags = [("Samples", "30"), ("Date", "2024/02/01"), ("Time", &clock), ("Y_Unit_Label", "g")];
        text += "Channels\t2\n";
        for (tag, value) in tags.into_iter().chain([("X0", "0.0E+0"), ("Delta_X", "3.906250E-4")]) {
            text += &format!("{tag}\t{}\n", pair(value));
        }
        let row = |x: &str, a: &str, b: &str| match x_columns {
            "Multi" => format!("{x}\t{a}\t{x}\t{b}"),
            "No" if x != "X_Value" => format!("\t{a}\t{b}"),
            _ => format!("{x}\t{a}\t{b}"),
        };
        text += &table(&format!("***End_of_Header***\n{}\tComment\n", row("X_Value", "a", "b")), 30, |index| {
            let at = 30 * segment + index;
            row(&format!("{:.6}", time_s(index)), &format!("{:.6}", a(at)), &format!("{:.6}", b(at)))
        });
        text += "\t\n";
    }
    text
}
