//! What is written reads back the same.

use super::*;
use crate::formats::{open, write_signals};

#[test]
fn every_writer_keeps_every_digit() {
    let folder = tempfile::tempdir().unwrap();
    // Longer than the blocks that anything is written or read in.
    let made = |series: fn(usize) -> f32, rate_hz| {
        Signal::new((0..270_001).map(|n| series(n) * 3.3e-3).collect(), rate_hz).unwrap()
    };
    for (ending, rate_hz) in
        [("csv", 48_828.125), ("wav", 48_828.125), ("WAV", 12e3), ("mat", 48_828.125), ("npy", 12e3)]
    {
        let (path, signals) = (folder.path().join(format!("out.{ending}")), [made(a, rate_hz), made(b, rate_hz)]);
        write_signals(&path, &[("extracted", &signals[0]), ("=rest, 2", &signals[1])]).unwrap();
        let recording = open(&path, &ImportOptions::default(), &Control::default()).unwrap();
        assert_eq!((recording.channels.len(), notes(&recording).as_str()), (2, ""), "{ending}");
        for (channel, signal) in recording.channels.iter().zip(&signals) {
            assert!(*channel.samples == signal.samples(), "{ending}");
            assert_eq!(channel.rate_hz, (ending != "npy").then_some(rate_hz), "{ending}");
        }
    }
    assert!(std::fs::read(folder.path().join("out.csv")).unwrap().starts_with(b"time_s,extracted,\"'=rest, 2\"\n"));
}

#[test]
fn an_unknown_ending_or_unlike_signals_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [short, long] = [5, 6].map(|count| Signal::new(first(count, a), RATE_HZ).unwrap());
    assert_refused(write_signals(&folder.path().join("a.doc"), &[("a", &short)]), ".csv, .wav, .mat or .npy");
    assert_refused(write_signals(&folder.path().join("a.csv"), &[("a", &short), ("b", &long)]), "same rate and length");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
