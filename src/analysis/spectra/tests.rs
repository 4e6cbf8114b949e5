use std::f64::consts::{SQRT_2, TAU};

use super::*;
use crate::analysis::{Choices, Loaded};
use crate::dsp::Taper;
use crate::machine::NamedFrequency;
use crate::project::{FrequencyUnit, Measure, View};
use crate::simulate::{Kind, Recipe};
use crate::trend::tests::loaded;

const RATE_HZ: f64 = 5120.0;

/// Tones in g, each given as its frequency and the RMS of its velocity in mm/s, over a little noise.
fn machine_with(tones: &[(f64, f64)]) -> Loaded {
    let noise = loaded(Recipe { duration_s: 4.0, rate_hz: RATE_HZ, ..Recipe::new(Kind::Noise, 1) });
    let sample = |(n, noise): (usize, &f32)| {
        let tone = |(hz, mm_s): &(f64, f64)| mm_s * SQRT_2 * TAU * hz / 9806.65 * (TAU * hz * n as f64 / RATE_HZ).cos();
        tones.iter().map(tone).sum::<f64>() as f32 + 1e-4 * noise
    };
    let samples = noise.signal.samples().iter().enumerate().map(sample).collect();
    Loaded { signal: noise.signal.with_samples(samples).with_unit(Some("g".into())), ..noise }
}

fn spectra_of(pair: Pair, analyser: &Analyser) -> Result<Spectra> {
    let custom = vec![NamedFrequency { name: "Vane pass".into(), hz: 175.0 }];
    let machine = Machine { speed_rpm: Some(1500.0), custom, mains_hz: Some(60.0), ..Machine::default() };
    let channels = Channels { each: vec![pair], scope: Default::default() };
    let measurement = Choices::new(machine).measure(&channels, &Control::default())?;
    Spectra::new(&channels, &measurement, analyser, &Control::default())
}

fn alone(tones: &[(f64, f64)]) -> Pair {
    Pair { loaded: machine_with(tones), baseline: None }
}

#[test]
fn a_tone_reads_its_closed_form_in_every_quantity_unit_and_measure() {
    let omega = TAU * 25.3;
    for (quantity, in_inches, unit, rms) in [
        (Shown::Velocity, false, "mm/s", 4.0),
        (Shown::Velocity, true, "in/s", 4.0 / 25.4),
        (Shown::Acceleration, false, "m/s²", 4.0 * omega / 1000.0),
        (Shown::Acceleration, true, "g", 4.0 * omega / 9806.65),
        (Shown::Displacement, false, "µm", 4000.0 / omega),
        (Shown::Displacement, true, "mil", 4.0 / omega / 0.0254),
    ] {
        for (measure, factor) in Measure::ALL.into_iter().zip([1.0, SQRT_2, 2.0 * SQRT_2]) {
            let window = if measure == Measure::Peak { Taper::FlatTop } else { Taper::Hann };
            let mut analyser = Analyser { quantity, in_inches, window, ..Analyser::default() };
            analyser.set_measure(measure);
            let spectra = spectra_of(alone(&[(25.3, 4.0)]), &analyser).unwrap();
            let (trace, expected) = (&spectra.traces[0], factor * rms);
            assert_eq!(trace.unit, unit);
            assert!((trace.peaks[0].amplitude / expected - 1.0).abs() < 0.01, "{unit}: {:?}", trace.peaks[0]);
            let height = trace.waveform.peak_within([1.5, 2.5]).unwrap()[1].abs();
            assert!((height / (SQRT_2 * rms) - 1.0).abs() < 0.02, "{unit}: {height}");
        }
    }
}

#[test]
fn peaks_are_named_after_what_would_make_them() {
    let tones = [(25.0, 5.0), (50.0, 4.0), (175.0, 3.0), (120.0, 2.0), (83.0, 1.0)];
    let spectra = spectra_of(alone(&tones), &Analyser::default()).unwrap();
    let names: Vec<String> = spectra.traces[0].peaks.iter().take(5).map(|peak| peak.names.join(", ")).collect();
    assert_eq!(names, ["1×", "2×", "Vane pass, 7×", "2 × 60 Hz mains", ""]);
}

#[test]
fn the_top_frequency_and_the_lines_set_the_resolution_or_say_why_not() {
    let with_lines =
        |lines| Analyser { top_hz: Some(500.0), lines: Some(lines), averages: Some(3), ..Analyser::default() };
    let spectra = spectra_of(alone(&[]), &with_lines(400)).unwrap();
    assert_eq!(spectra.describe(), "400 lines of 1.25 Hz up to 500 Hz, Hann window, 3 averages, integrated from 10 Hz");
    assert_eq!((spectra.traces[0].lines.spectrum.amplitudes.len(), spectra.warnings.len()), (401, 0));
    assert!(spectra_of(alone(&[]), &with_lines(6400)).unwrap().warnings[0].cause.ends_with("only 2000"));
    assert!(spectra_of(alone(&[]), &with_lines(0)).is_err());
}

#[test]
fn the_reference_lies_under_the_spectrum_order_on_order() {
    let healthy = machine_with(&[(24.0, 1.0), (48.0, 1.0), (72.0, 0.5)]);
    let pair = Pair { baseline: Some(healthy), ..alone(&[(25.0, 6.0), (50.0, 1.0), (75.0, 0.5)]) };
    let spectra = spectra_of(pair, &Analyser { window: Taper::FlatTop, ..Analyser::default() }).unwrap();
    let growth: Vec<f64> = spectra.traces[0].peaks.iter().take(3).map(|peak| peak.growth.unwrap()).collect();
    assert!(
        growth.iter().zip([6.0, 1.0, 1.0]).all(|(found, true_one)| (found / true_one - 1.0).abs() < 0.03),
        "{growth:?}"
    );
}

#[test]
fn any_view_gives_usable_axes_and_finite_points() {
    let spectra = spectra_of(alone(&[(25.0, 1.0)]), &Analyser::default()).unwrap();
    for range in [None, Some([1.0, -1.0]), Some([0.0, 0.0]), Some([-1e308, 1e308])] {
        for is_log in [false, true] {
            let mut view = View { frequency_unit: FrequencyUnit::Orders, ..View::default() };
            (view.spectra.band_hz, view.spectra.span_s, view.spectra.cursor_hz) = (range, range, range.map(|it| it[0]));
            view.spectra.rms_band_hz = range;
            (view.spectra.log_frequency, view.spectra.log_amplitude) = (is_log, is_log);
            for plot in spectra.plots(&view, 300) {
                assert!([plot.x.range, plot.y.range].iter().all(|[low, high]| low < high && (high - low).is_finite()));
                let points = &plot.series[0].points;
                assert!(
                    points.as_flattened().iter().all(|value| value.is_finite()) && (8..1500).contains(&points.len())
                );
            }
            assert!((spectra.hz_at(spectra.x_of(50.0, &view), &view) - 50.0).abs() < 1e-9);
        }
    }
}

#[test]
fn a_peak_under_the_cut_off_is_marked_until_that_is_lowered() {
    let with = |low_hz| spectra_of(alone(&[(7.3, 3.0), (25.0, 1.0)]), &Analyser { low_hz, ..Analyser::default() });
    let (usual, lowered) = (with(None).unwrap(), with(Some(2.0)).unwrap());
    assert!(usual.peaks_table(0).rows[0].cells[2].starts_with("> ") && !usual.traces[0].peaks[1].attenuated);
    assert_eq!(usual.warnings[0].settings(), [Setting::LowFrequency]);
    let peak = &lowered.traces[0].peaks[0];
    assert!((peak.amplitude - 3.0).abs() < 0.01 && !peak.attenuated && lowered.warnings.is_empty(), "{peak:?}");
    assert!([0.0, -1.0, f64::NAN].into_iter().all(|hz| with(Some(hz)).is_err()));
}

#[test]
fn a_band_and_the_area_under_a_density_give_the_rms_of_the_tones_in_them() {
    for window in [Taper::Hann, Taper::FlatTop] {
        let analyser = Analyser { window, as_density: true, peak_to_peak: true, ..Analyser::default() };
        let spectra = spectra_of(alone(&[(25.3, 3.0), (61.7, 4.0), (200.0, 9.0), (1500.0, 0.1)]), &analyser).unwrap();
        let (trace, density) = (&spectra.traces[0], &spectra.traces[0].lines.spectrum);
        let lines = &density.amplitudes[density.lines_within([15.0, 100.0])];
        let area = f64::from(lines.iter().sum::<f32>()) * density.resolution_hz;
        assert!((area.sqrt() - 5.0).abs() < 0.02 && spectra.unit_of_lines(trace) == "(mm/s)²/Hz", "{area}");
        assert_eq!(trace.describe_band([100.0, 15.0]).unwrap(), "5 mm/s RMS from 15 to 100 Hz");
        // A band may lie beyond the top of the plot.
        assert_eq!(trace.describe_band([1200.0, 1e9]).unwrap(), "0.1 mm/s RMS from 1200 to 2560 Hz");
        assert!([[0.0, 100.0], [3000.0, 4000.0]].into_iter().all(|band_hz| spectra.band_doubt(band_hz).is_some()));
    }
}
