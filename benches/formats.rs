//! How fast text is read, beside a bare loop that only splits a clean copy and parses its numbers.

use std::fmt::Write;
use std::hint::black_box;
use std::time::Instant;

use salma::Control;
use salma::internals::{ImportOptions, read_bytes};

const ROWS: usize = 1_500_000;
const RATE_HZ: f64 = 51_200.0;

fn table(header: &str, row: impl Fn(&mut String, f64, [f64; 4]) -> std::fmt::Result) -> String {
    let mut text = header.to_owned();
    for index in 0..ROWS {
        let values = [1.1, 2.3, 3.7, 5.9].map(|step| (index as f64 * step).sin());
        row(&mut text, index as f64 / RATE_HZ, values).unwrap();
    }
    text
}

fn best_of_five_s(work: impl Fn()) -> f64 {
    let once = |_| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64()
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

fn main() {
    let plain = table("time,accel\n", |text, time_s, [a, ..]| writeln!(text, "{time_s:.8},{a:.6}"));
    let bare_s = best_of_five_s(|| {
        let cells = plain.lines().skip(1).flat_map(|line| line.split(','));
        black_box(cells.map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>());
    });
    let bare_speed = plain.len() as f64 / 1e6 / bare_s;
    let stamped =
        table("when,accel\n", |text, time_s, [a, ..]| writeln!(text, "2024-02-01T13:00:{time_s:09.6},{a:.6}"));
    let files = [
        ("time and one channel", plain.clone().into_bytes()),
        ("one column", table("", |text, _, [a, ..]| writeln!(text, "{a:.6}")).into_bytes()),
        (
            "four short columns, tabs",
            table("", |text, _, [a, b, c, d]| writeln!(text, "{a:.3}\t{b:.3}\t{c:.3}\t{d:.3}")).into_bytes(),
        ),
        ("semicolons, decimal comma", plain.replace(',', ";").replace('.', ",").into_bytes()),
        ("ISO timestamps", stamped.into_bytes()),
        ("UTF-16", plain.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ];
    println!("{:28}{:>6}{:>8}{:>16}", "table", "MB", "MB/s", "× bare loop");
    for (name, bytes) in files {
        let seconds = best_of_five_s(|| {
            let recording = read_bytes(&bytes, &ImportOptions::default(), &Control::default()).unwrap();
            assert_eq!(recording.channels[0].samples.len(), ROWS);
        });
        let megabytes = bytes.len() as f64 / 1e6;
        println!("{name:28}{megabytes:6.0}{:8.0}{:16.2}", megabytes / seconds, megabytes / seconds / bare_speed);
    }
    println!("{:28}{:6.0}{bare_speed:8.0}{:16.2}", "bare loop", plain.len() as f64 / 1e6, 1.0);
}
