use std::sync::{Arc, LazyLock};

use proptest::prelude::*;

use super::*;
use crate::analysis::display::Tone;
use crate::analysis::{Channels, Choices, Loaded};
use crate::batch::Job;
use crate::diagnosis::Coarse;
use crate::dsp::Spectrum;
use crate::machine::{Catalogue, Machine};
use crate::plot::Scale;
use crate::simulate::{BEARING, Kind, Recipe};

pub(crate) fn machine() -> Machine {
    let bearing = Catalogue::presets().find(BEARING).unwrap().clone();
    Machine { speed_rpm: Some(1750.0), bearing: Some(bearing), ..Machine::default() }
}

pub(crate) fn loaded(recipe: Recipe) -> Loaded {
    let signal = recipe.run().unwrap().measured;
    Loaded {
        signal,
        channel: "DE".into(),
        sha256: "ab".repeat(32),
        speed_rpm: None,
        speed: None,
        pulses: None,
        started: None,
        warnings: Vec::new(),
    }
}

/// A healthy and a faulty recording, from which the histories are made.
static RECORDS: LazyLock<[Measurement; 2]> = LazyLock::new(|| {
    [Kind::Healthy, Kind::Outer].map(|kind| {
        let channels = Channels::of(loaded(Recipe::new(kind, 1)));
        let mut measurement = Choices::new(machine()).measure(&channels, &Default::default()).unwrap();
        let amplitudes = vec![0.01, if kind == Kind::Outer { 1.0 } else { 0.01 }];
        measurement.channels[0].signature.envelope = Coarse::of(&Spectrum { resolution_hz: 100.0, amplitudes });
        measurement
    })
});

/// `.` is healthy, `F` faulty, `L` healthy but loud, `H` a hundred times as loud, `_` at rest and `E` unreadable.
pub(crate) fn row(name: &str, letter: char) -> Row {
    let mut record = RECORDS[usize::from(letter == 'F')].clone();
    let gain = match letter {
        'L' => 3.0,
        'H' => 100.0,
        '_' => 0.02,
        _ => 1.0,
    };
    let ChannelDiagnosis { diagnosis, signature, .. } = &mut record.channels[0];
    (diagnosis.levels.rms, *signature) = (gain * diagnosis.levels.rms, signature.scaled(gain));
    diagnosis.rotor_lines.iter_mut().for_each(|line| line.stands_out &= letter != '_');
    let job = Job { path: name.into(), settings: Arc::new(Choices::default()), refusal: None };
    Row { job, outcome: if letter == 'E' { Err("it is broken".into()) } else { Ok(Arc::new(record)) } }
}

/// A recording a day, handed over with the latest first.
fn trend_of(history: &str) -> Trend {
    let mut rows: Vec<Row> =
        history.chars().zip(1..).map(|(letter, day)| row(&format!("2025-03-{day:02}.wav"), letter)).collect();
    rows.reverse();
    Trend::new(&rows, None)
}

fn departure(history: &str) -> Option<usize> {
    trend_of(history).departure
}

#[test]
fn only_a_lasting_change_is_a_departure() {
    assert_eq!(departure("..........FFFFF"), Some(10));
    assert_eq!(departure("......F..FF..FFF"), Some(13));
    assert_eq!(departure("........LLLLL"), Some(8));
    assert_eq!(departure("........F_EFF__"), Some(8));
    for history in ["", "F", "...............", "......LLL.......", "............FF", "FFFFFFFFFF", "____.........."] {
        assert_eq!(departure(history), None, "{history}");
    }
    assert!(trend_of("............FF").summary()[0].contains("not yet for long enough"));
}

#[test]
fn one_higher_level_is_told_but_is_no_alarm() {
    let trend = trend_of(".......L");
    assert!(trend.status().0 == Status::Ok && trend.summary()[0].contains("not yet for long enough"));
}

#[test]
fn the_banner_is_clear_only_if_the_whole_history_is() {
    for (history, tone) in [
        ("........", Tone::Clear),
        (".......F", Tone::Alarm),
        (".....LLL", Tone::Unsure),
        (".......H", Tone::Alarm),
        ("....F...", Tone::Unsure),
        ("...E....", Tone::Unsure),
        ("E", Tone::Unsure),
    ] {
        assert_eq!(trend_of(history).banner().tone, tone, "{history}");
    }
}

#[test]
fn the_baseline_is_the_reference_of_later_recordings() {
    let mut rows: Vec<Row> = (1..=12).map(|day| row(&format!("2025-03-{day:02}.wav"), '.')).collect();
    for row in &mut rows[8..] {
        let once = &mut Arc::make_mut(row.outcome.as_mut().unwrap()).channels[0].diagnosis.rotor_lines[0];
        (once.rms, once.stands_out) = (10.0 * once.rms, true);
    }
    let trend = Trend::new(&rows, None);
    assert!(trend.headline().starts_with("High 1× vibration; lasting change since 9 Mar"), "{}", trend.headline());
    assert!(trend.entries[2].reference.is_none() && trend.entries[3].reference.is_some());
    assert!(trend.summary()[1].ends_with("High 1× vibration: 4. No fault found: 8."), "{:?}", trend.summary());
    assert_eq!(trend.entries[7].tone(), Some(Tone::Clear));
}

#[test]
fn the_baseline_holds_no_fault_and_no_stop() {
    let early = trend_of("....FFFFFFFFFFFFFFFFFFFFFFFFFF");
    assert_eq!((early.baseline.as_slice(), early.warnings.len()), (&[0, 1, 2, 3][..], 0));
    assert!(trend_of("FFFFFF").warnings[0].contains("in the first recording"));
    assert_eq!(trend_of("___.._..").baseline, [3, 4, 6, 7]);
    assert_eq!(trend_of("___.......").status().0, Status::Ok);
    let rows: Vec<Row> = early.entries.into_iter().map(|entry| entry.row).collect();
    assert_eq!(Trend::new(&rows, Some(2)).baseline, [0, 1]);
}

#[test]
fn a_stopped_machine_has_not_recovered() {
    for history in [".....FFFF_", "FFFF______", "__...FFF__"] {
        let trend = trend_of(history);
        let stopped: Vec<bool> = trend.entries.iter().map(|entry| entry.state == State::Stopped).collect();
        assert_eq!(stopped, history.chars().map(|letter| letter == '_').collect::<Vec<_>>());
        assert!(trend.headline().starts_with("Outer race fault") && trend.summary()[0].contains("stands still"));
        for plot in trend.figure().plots {
            assert!(plot.markers.iter().any(|marker| marker.label == "Stopped"));
            assert!(plot.series.first().is_none_or(|series| series.points[9][1].is_nan()));
        }
    }
}

#[test]
fn a_loud_spell_or_a_louder_machine_makes_no_other_recording_stopped() {
    for history in ["...HHH", "HHH...", "HHHHHHHHH.", "..HHHHHHHH.."] {
        assert!(trend_of(history).entries.iter().all(|entry| entry.state != State::Stopped), "{history}");
    }
    let rows = [row("loud/1", 'H'), row("loud/2", 'H'), row("quiet/1", '_'), row("quiet/2", '_')];
    assert!(Trend::new(&rows, None).entries.iter().all(|entry| entry.state != State::Stopped));
}

#[test]
fn times_come_from_the_file_then_its_name_and_else_names_give_the_order() {
    let stamped = |name: &str, day: i8| {
        let mut row = row(name, '.');
        Arc::make_mut(row.outcome.as_mut().unwrap()).started = Some(jiff::civil::date(2020, 1, day).into());
        row
    };
    let order = |rows: &[Row]| Trend::new(rows, None).entries.iter().map(Entry::when).collect::<Vec<_>>();
    assert_eq!(order(&[stamped("2025-03-01", 9), stamped("2025-03-02", 8)]), ["8 Jan 2020 00:00", "9 Jan 2020 00:00"]);
    assert_eq!(order(&[stamped("2025-03-02", 1), stamped("2025-03-01", 1)]), ["1 Mar 2025 00:00", "2 Mar 2025 00:00"]);
    assert_eq!(order(&[row("run10", '.'), row("run9", '.')]), ["run9", "run10"]);

    let mixed = Trend::new(&[row("extra", 'F'), row("2025-03-01", '.'), row("2025-03-02", '.')], None);
    assert_eq!((mixed.axis.scale, mixed.entries[2].x), (Scale::Date, None));
    assert!(mixed.warnings[0].contains("no time (1)"));
}

#[test]
fn the_waterfall_and_a_click_find_each_recording_at_its_x() {
    let trend = trend_of("..F._");
    let waterfall = trend.figure().plots[1].heatmap.clone().unwrap();
    let levels_db: Vec<f32> =
        trend.entries.iter().map(|entry| waterfall.value_at([entry.x.unwrap(), 100.0]).unwrap()).collect();
    assert_eq!(levels_db[..4].iter().map(|level| level.round()).collect::<Vec<_>>(), [-40.0, -40.0, 0.0, -40.0]);
    assert!(levels_db[4].is_nan());
    assert!(trend.nearest(trend.entries[2].x.unwrap() + 40_000.0).unwrap().names_a_fault());
}

#[test]
fn sorting_puts_empty_cells_last() {
    let trend = trend_of("E.L_F");
    assert_eq!(trend.sorted(Column::Rms, true), [2, 4, 1, 3, 0]);
    assert_eq!(trend.sorted(Column::Rms, false), [3, 1, 4, 2, 0]);
    assert_eq!(trend.sorted(Column::Verdict, false), [4, 1, 2, 3, 0]);
    assert_eq!(trend.sorted(Column::File, true), [4, 3, 2, 1, 0]);
}

#[test]
fn unlike_recordings_are_doubted() {
    let mut rows = [row("a/1", '.'), row("b/2", '.')];
    Arc::make_mut(rows[1].outcome.as_mut().unwrap()).channels[0].diagnosis.speed.as_mut().unwrap().rpm = 900.0;
    assert!(Trend::new(&rows, None).warnings[0].contains("differ in folder, speed"));
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn a_change_that_stays_is_found_where_it_began(before in 5..20_usize, after in 3..10_usize, letter in "[FL]") {
        prop_assert_eq!(departure(&(".".repeat(before) + &letter.repeat(after))), Some(before));
    }

    #[test]
    fn later_recordings_change_no_earlier_alarm(history in "[.FLH_]{1,14}", kept in 1..14_usize) {
        let alarms = |history: &str| -> Vec<_> {
            trend_of(history).entries.iter().map(|it| it.judgement().filter(|it| it.is_alarm()).cloned()).collect()
        };
        let kept = kept.min(history.len());
        prop_assert_eq!(&alarms(&history)[..kept], alarms(&history[..kept]));
    }

    #[test]
    fn any_history_gives_plots_with_usable_axes(history in "[.FL_E]{0,12}") {
        let trend = trend_of(&history);
        prop_assert_eq!(trend.to_json()["recordings"].as_array().unwrap().len(), history.len());
        for plot in trend.figure().plots {
            prop_assert!([plot.x.range, plot.y.range].iter().all(|[low, high]| low < high && (high - low).is_finite()));
        }
    }
}

#[test]
fn the_waterfall_names_frequencies_and_marks_no_date() {
    let waterfall = waterfall::plot(&trend_of("....FFF")).unwrap();
    let outer = waterfall.y_names.iter().find(|name| name.text == "BPFO").unwrap();
    assert!((outer.y - 3.5848 * 1750.0 / 60.0).abs() < 1.0 && waterfall.labels.is_empty());
}
