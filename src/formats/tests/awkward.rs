//! Gaps, jitter, missing values, and choosing the channel, the rate and the range.

use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::Error;

fn timed(rows: impl Iterator<Item = usize>) -> String {
    rows.fold("time,x\n".into(), |text, index| text + &format!("{:.6},{}\n", time_s(index), a(index)))
}

fn range(start: usize, count: usize) -> Selection {
    Selection { start_s: Some(time_s(start)), duration_s: Some(time_s(count)), ..Selection::default() }
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn a_gap_is_placed_and_never_closed_up(at in 5usize..900, length in 1usize..300) {
        let text = timed((0..at).chain(at + length..1500));
        let recording = read(&text);
        assert_says(notes(&recording), &format!("a gap of {length} sample"));
        assert_refused(recording.select(&Selection::default()), &format!("before line {}", at + 2));
        let after = recording.select(&range(1300, 100)).unwrap().signal;
        prop_assert_eq!((after.rate_hz(), after.samples()), (RATE_HZ, &first(1400, a)[1300..]));

        let filled = try_with(&text, |options| options.fill_gaps = true).unwrap().select(&Selection::default()).unwrap();
        prop_assert_eq!(&filled.signal.samples()[at + length..], &first(1500, a)[at + length..]);
        assert_says(said(&filled.warnings), &format!("{length} missing sample"));
    }
}

#[test]
fn the_advice_on_a_gap_works() {
    let recording = read(timed((0..128).chain(256..768)));
    let refusal = recording.select(&Selection::default()).unwrap_err().notice();
    assert_eq!(refusal.settings()[0], Setting::Range(Some([0.1, 0.2])));
    assert_eq!(recording.select(&range(256, 512)).unwrap().signal.samples(), &first(768, a)[256..]);
}

#[test]
fn a_counter_shows_dropped_samples() {
    let text =
        table("# fs = 2560\nn,x\n", 100, |index| format!("{},{}", index + 3 * usize::from(index >= 40), a(index)));
    assert_refused(read(text).select(&Selection::default()), "gap of 3 samples before line 43");
}

#[test]
fn time_that_runs_backwards_is_never_bridged() {
    let text = timed((0..100).chain(50..200));
    let recording = try_with(&text, |options| options.fill_gaps = true).unwrap();
    assert_refused(recording.select(&Selection::default()), "runs backwards at line 102");
    assert_says(notes(&read(timed((0..100).chain(99..200)))), "time repeats or runs backwards at line 102");
    let unstamped = try_with(&text, |options| options.time_column = Some("none".into())).unwrap();
    let given = Selection { rate_hz: Some(RATE_HZ), ..Selection::default() };
    assert_eq!(unstamped.select(&given).unwrap().signal.samples()[100], a(50));
}

#[test]
fn a_cell_without_a_value_keeps_its_place() {
    for cell in ["", "NaN", "#N/A", "inf", "1e99", "overload"] {
        let text = table("time,x,y\n", 100, |index| {
            format!("{},{},{}", time_s(index), if index == 40 { cell.into() } else { a(index).to_string() }, b(index))
        });
        let recording = read(&text);
        assert_refused(recording.select(&Selection::default()), "at line 42");
        let other = Selection { channel: Some("y".into()), ..Selection::default() };
        assert_eq!(recording.select(&other).unwrap().signal.samples(), first(100, b));
        let filled = signal(&try_with(&text, |options| options.fill_gaps = true).unwrap());
        assert_eq!(filled.samples()[39..42], [a(39), (a(39) + a(41)) / 2.0, a(41)], "{cell}");
    }
    let lone = table("", 100, |index| if index == 40 { String::new() } else { a(index).to_string() });
    assert_says(notes(&read(lone)), "an empty row was passed over at line 41");
}

#[test]
fn jitter_is_resampled_to_what_an_even_clock_would_have_read() {
    let tone = |time_s: f64| (TAU * 400.0 * time_s).sin();
    let stamp_s = |index: usize| time_s(index) + if index == 0 { 0.0 } else { 0.2 * f64::from(b(index)) / RATE_HZ };
    let recording = read(table("time,x\n", 40_000, |index| format!("{},{}", stamp_s(index), tone(stamp_s(index)))));
    assert_says(notes(&recording), "resampled");
    let error =
        |samples: &[f32]| (20..39_980).map(|n| (f64::from(samples[n]) - tone(time_s(n))).powi(2)).sum::<f64>().sqrt();
    let even = signal(&recording);
    assert_eq!(even.rate_hz(), RATE_HZ);
    let (before, after) = (error(&recording.channels[0].samples), error(even.samples()));
    assert!(after < before / 10.0, "{before} became {after}");
}

#[test]
fn a_given_rate_wins_and_a_differing_one_is_noted() {
    let recording = read(timed(0..100));
    let with = |rate_hz| recording.select(&Selection { rate_hz: Some(rate_hz), ..Selection::default() });
    assert!(with(RATE_HZ).unwrap().warnings.is_empty());
    assert_eq!(with(5000.0).unwrap().signal.rate_hz(), 5000.0);
    assert_says(said(&with(5000.0).unwrap().warnings), "the file says 2560 Hz");
    assert_refused(with(-1.0), "positive rate");
    assert!(matches!(read(fixture("columns.npy")).select(&Selection::default()), Err(Error::MissingRate)));
}

#[test]
fn the_channel_taken_is_named_and_an_unknown_one_lists_the_rest() {
    let text =
        table("t,rpm,temp,Accel (g)\n", 100, |index| format!("{},1500,{},{}", time_s(index), b(index), a(index)));
    let recording = read(text);
    assert_eq!(recording.speed_rpm, Some(1500.0));
    assert_says(said(&recording.select(&Selection::default()).unwrap().warnings), "took channel Accel (g)");
    assert_eq!(["accel", "3", "TEMP"].map(|wanted| recording.find_channel(wanted).unwrap()), [2, 2, 1]);
    assert_eq!(
        read(table("", 100, |index| format!("{};{}", 5 * u8::from(index % 9 == 0), a(index)))).default_channel(),
        Some(1)
    );
    assert_refused(recording.find_channel("z"), "rpm (1), temp (2), Accel (g) (3)");
}

#[test]
fn a_range_is_checked_against_the_recording() {
    let recording = read(timed(0..100));
    assert_refused(recording.select(&range(100, 1)), "outside the recording");
    assert_refused(recording.select(&range(0, 0)), "holds no sample");
    let long = recording.select(&range(90, 50)).unwrap();
    assert_eq!((long.signal.samples().len(), long.signal.start_s()), (10, time_s(90)));
    assert_says(said(&long.warnings), "the recording ends");
}
