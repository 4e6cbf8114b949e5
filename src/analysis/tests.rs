use std::f64::consts::TAU;

use super::*;
use crate::machine::Machine;
use crate::plot::{Ink, Plot};
use crate::project::{Cursors, FrequencyUnit, Pane, Ranges, View};
use crate::simulate::{Kind, Recipe};
use crate::solver::{Settings, extract};
use crate::{Control, Signal};

fn analysed(signal: Signal, settings: &Settings) -> (Measured, Extracted) {
    let control = Control::default();
    let extraction = extract(&signal, settings, &control).unwrap();
    (Measured::along(signal, None, &control).unwrap(), Extracted::along(extraction, None, &control).unwrap())
}

fn example() -> Signal {
    Recipe::new(Kind::Example1, 1).run().unwrap().measured
}

fn highest(plot: &Plot, ink: Ink) -> [f64; 2] {
    let series = plot.series.iter().find(|series| series.ink == ink).unwrap();
    series.points.iter().copied().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}

#[test]
fn a_sine_of_one_g_reads_one_g_in_every_unit_of_frequency() {
    let samples = (0..8000).map(|n| (7.0 + (TAU * 310.0 * f64::from(n) / 8000.0).sin()) as f32).collect();
    let (measured, extracted) =
        analysed(Signal::new(samples, 8000.0).unwrap().with_unit(Some("g".into())), &Settings::new(100.0));
    let machine = Machine { speed_rpm: Some(600.0), ..Machine::default() };
    for (frequency_unit, spectrum_db, expected) in [
        (FrequencyUnit::Hz, false, [310.0, 1.0]),
        (FrequencyUnit::Cpm, true, [18_600.0, 0.0]),
        (FrequencyUnit::Orders, false, [31.0, 1.0]),
    ] {
        let view = View { plain_spectrum: true, frequency_unit, spectrum_db, ..View::default() };
        let plot = Scene::of(&measured, &extracted, &machine, &view).plot(Pane::Envelope, 2000);
        let [x, y] = highest(&plot, Ink::Measured);
        assert!((x / expected[0] - 1.0).abs() < 0.005 && (y - expected[1]).abs() < 0.02, "{x} {y}");
        assert_eq!(plot.y.unit, if spectrum_db { "dB re 1 g" } else { "g" });
    }
}

#[test]
fn the_plots_of_example_1_show_its_period_and_its_carriers() {
    let (measured, extracted) = analysed(example(), &Settings::new(100.0));
    let ranges = Ranges { time_s: Some([0.0, 0.25]), ..Ranges::default() };
    let (machine, view) = (Machine::default(), View { ranges, ..View::default() });
    let scene = Scene::of(&measured, &extracted, &machine, &view);
    let [time, envelope, stft, profile] = Pane::ALL.map(|pane| scene.numbers(pane, &Control::default()).unwrap());
    assert_eq!((&time.x, &profile.y), (&stft.x, &stft.y));
    assert_eq!(time.series[0].points.len(), 4000);
    assert!((highest(&envelope, Ink::Extracted)[0] - 100.0).abs() < 1.0);
    assert_eq!(envelope.markers.iter().map(|marker| marker.x).collect::<Vec<_>>(), [100.0, 200.0, 300.0, 400.0, 500.0]);
    for carrier_hz in [1000.0, 2000.0] {
        assert!(profile.labels.iter().any(|label| (label.at[1] - carrier_hz).abs() < 120.0), "{:?}", profile.labels);
    }
    // Bursts last from 2.5 to 6.5 ms of every 10.
    let map = stft.heatmap.unwrap();
    assert!(map.value_at([0.1045, 1000.0]).unwrap() > map.value_at([0.1095, 1000.0]).unwrap() + 15.0);
}

#[test]
fn axes_hold_still_when_a_weaker_result_follows() {
    let (measured, first) = analysed(example(), &Settings::new(100.0));
    let mut harsher = Settings::new(103.0);
    harsher.strength = 3.0;
    let (_, second) = analysed(example(), &harsher);
    let (machine, view) = (Machine::default(), View::default());
    let before = Scene::of(&measured, &first, &machine, &view);
    let after = Scene { extracted: Some(&second), fault_hz: 103.0, framing: before.framing.holding(&second), ..before };
    for pane in Pane::ALL {
        let (before, after) = (before.plot(pane, 100), after.plot(pane, 100));
        assert_eq!((before.x, before.y), (after.x, after.y));
    }
}

#[test]
fn absurd_views_give_usable_axes() {
    let (measured, extracted) = analysed(example(), &Settings::new(100.0));
    let machine = Machine::default();
    for range in [[1.0, -1.0], [0.0, 0.0], [-1e308, 1e308], [1e300, 1e301]].map(Some) {
        let ranges = Ranges {
            time_s: range,
            signal_amplitude: range,
            carrier_hz: range,
            profile_magnitude: range,
            envelope_hz: range,
            spectrum_hz: range,
            spectrum_amplitude: range,
        };
        let cursors = Cursors { frequency_hz: range.map(|range| range[0]), harmonics: true, ..Cursors::default() };
        let view = View { ranges, cursors, frequency_unit: FrequencyUnit::Orders, ..View::default() };
        for pane in Pane::ALL {
            let plot = Scene::of(&measured, &extracted, &machine, &view).numbers(pane, &Control::default()).unwrap();
            for [low, high] in [plot.x.range, plot.y.range] {
                assert!(low < high && (high - low).is_finite(), "{pane:?} {range:?}");
            }
        }
    }
}

#[test]
fn the_peak_near_a_time_is_the_sample_furthest_from_zero() {
    let mut samples = vec![0.1; 5000];
    (samples[1200], samples[3001], samples[4500]) = (2.0, -3.0, 9.0);
    let waveform = Waveform::new(Signal::new(samples, 1000.0).unwrap());
    assert_eq!(waveform.peak_within([0.5, 4.0]), Some([3.001, -3.0]));
    assert_eq!(waveform.peak_within([7.0, 8.0]), None);
}

#[test]
fn the_machines_lines_are_marked_in_the_signals_spectrum_once_there_is_room() {
    let (measured, extracted) = analysed(example(), &Settings::new(100.0));
    let machine = Machine { speed_rpm: Some(1750.0), ..Machine::default() };
    for (spectrum_hz, is_marked) in [(None, false), (Some([0.0, 300.0]), true)] {
        let view =
            View { plain_spectrum: true, ranges: Ranges { spectrum_hz, ..Ranges::default() }, ..View::default() };
        let plot = Scene::of(&measured, &extracted, &machine, &view).plot(Pane::Envelope, 500);
        assert_eq!(plot.markers.iter().any(|marker| marker.label == "Shaft"), is_marked);
    }
}
