//! What the way from a sensor to a host does to a recording: packets that come twice or late, and late stamps.

use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::shapes::{RATE, joined};
use super::*;

/// The packets of A with these numbers, each of `length` samples.
pub(super) fn packet_layouts(numbers: &[usize], length: usize) -> Vec<String> {
    let lines = |line: &dyn Fn(f64, usize, &[f32]) -> String| {
        table("", numbers.len(), |place| {
            let start = numbers[place] * length;
            line(1.7e9 + time_s(start), numbers[place], &first(start + length, a)[start..])
        })
    };
    let rows = |values: &[f32]| format!(r#"{{"x":{}}}"#, joined(values, r#"},{"x":"#));
    vec![
        lines(&|t, _, values| format!(r#"{{"ts":{t},"fs":2560,"x":[{}]}}"#, joined(values, ","))),
        lines(&|t, n, values| {
            format!(r#"{{"ts":{t},"seq":{},"fs":2560,"x":[{}]}}"#, (n + 250) % 256, joined(values, ","))
        }),
        lines(&|t, _, values| format!(r#"{{"ts":{t},"fs":2560,"rows":[{}]}}"#, rows(values))),
        lines(&|t, _, values| {
            format!(r#"{{"ts":{t},"fs":2560,"axes":[{{"name":"x","v":[{}]}}]}}"#, joined(values, ","))
        }),
    ]
}

#[test]
fn a_packet_counts_once_and_in_its_place() {
    for (numbers, said) in [
        (&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9][..], ""),
        (&[0, 1, 2, 2, 3, 4, 5, 6, 7, 8, 9], "came twice at record 4"),
        (&[0, 1, 2, 3, 4, 5, 6, 7, 3, 8, 9], "came twice at record 9"),
        (&[0, 1, 2, 4, 3, 5, 6, 7, 8, 9], "came late at record 5"),
    ] {
        for text in packet_layouts(numbers, 40) {
            assert_holds(&text[..70], &read(&text), &[(first(400, a), RATE)]);
            assert_says(notes(&read(&text)), said);
            assert_eq!(notes(&read(&text)).is_empty(), said.is_empty());
        }
    }
    for text in packet_layouts(&[0, 1, 2, 4, 5, 6, 7, 8, 9], 40) {
        assert_refused(read(&text).select(&Selection::default()), "at sample 121");
    }
}

#[test]
fn a_packet_that_is_only_stamped_late_leaves_no_gap() {
    let text = packet_layouts(&[0, 1, 2, 3, 4, 5, 6, 7], 40).remove(0);
    let late = text.replace(&format!(":{},", 1.7e9 + time_s(120)), &format!(":{},", 1.7e9 + time_s(150)));
    assert_ne!(late, text);
    assert_holds("late", &read(late), &[(first(320, a), RATE)]);
}

/// Samples of A at 500 Hz, but for those that are `lost`, with the stamps of a host in one of four ways.
fn stamped_by_host(way: usize, seed: u64, lost: std::ops::Range<usize>) -> String {
    let (mut random, mut last_ms) = (Pcg64::seed_from_u64(seed), 0.0_f64);
    let mut line = |index: usize| {
        let taken_ms = 2.0 * index as f64 + 0.3;
        let arrived_ms = match way {
            0 => (taken_ms + if random.random_bool(0.2) { 2.7 } else { 0.0 }).floor(),
            1 => (taken_ms / 16.0).ceil() * 16.0 + random.random_range(0.0..0.2),
            2 => taken_ms - 2.0 * random.random::<f64>().ln(),
            _ => taken_ms + if index == 700 { 180.0 } else { 0.0 },
        };
        last_ms = arrived_ms.max(last_ms + if way == 0 { 0.0 } else { random.random_range(0.01..0.05) });
        format!("{last_ms:.3},{}\n", a(index))
    };
    (0..3000).filter(|index| !lost.contains(index)).fold("time_ms,x\n".into(), |text, index| text + &line(index))
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn late_stamps_are_no_gap_and_hide_no_long_one(way in 0usize..4, seed: u64, at in 1000usize..2500) {
        let recording = read(stamped_by_host(way, seed, 0..0));
        assert_says(notes(&recording), "late and then catch up");
        let even = signal(&recording);
        prop_assert_eq!(even.samples(), first(3000, a));
        prop_assert!((even.rate_hz() / 500.0 - 1.0).abs() < 1e-3, "{}", even.rate_hz());

        let text = stamped_by_host(way, seed, at..at + 40);
        assert_refused(read(&text).select(&Selection::default()), "a gap of");
        let filled = signal(&try_with(&text, |options| options.fill_gaps = true).unwrap());
        prop_assert!(filled.samples().len().abs_diff(3000) <= 1, "{}", filled.samples().len());
    }
}

#[test]
fn pauses_and_frequent_losses_are_not_taken_for_late_stamps() {
    let timed = |place: &dyn Fn(usize) -> f64| table("time,x\n", 2000, |n| format!("{},{}", place(n) / RATE_HZ, a(n)));
    let jitter = |index: usize| 0.02 * f64::from(b(index));
    for place in [
        &(|index| (index + 400 * (index / 50)) as f64 + jitter(index)) as &dyn Fn(usize) -> f64,
        &|index| (index + 5 * (index / 50)) as f64 + jitter(index),
        &|index| (index + index / 20) as f64,
    ] {
        let recording = read(timed(place));
        assert_refused(recording.select(&Selection::default()), "a gap of");
        assert!((recording.channels[0].rate_hz.unwrap() / RATE_HZ - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_counter_shows_what_late_stamps_hide() {
    let row = |row: usize| {
        let index = row + usize::from(row >= 500);
        format!("{},{index},{}", time_s(index | 7) + 1e-6 * ((index % 8) as f64).powi(2), a(index))
    };
    assert_refused(
        read(table("time,n,x\n", 1000, row)).select(&Selection::default()),
        "gap of 1 sample before line 502",
    );
}
