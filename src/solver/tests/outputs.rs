//! The axes and units of what an extraction gives back, and the sweep.

use std::f32::consts::TAU;

use super::*;
use crate::solver::sweep;

fn largest(values: &[f32]) -> (usize, f32) {
    values.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[test]
fn profiles_show_when_where_and_how_strongly_the_impacts_ring() {
    // From 5 s on, 3 kHz bursts of 4 ms every 20 ms. The one centred on 5.502 s is the largest.
    let burst = |index: usize| {
        let (size, place) = (if index / 240 == 25 { 30.0 } else { 10.0 }, (index % 240) as f32 + 0.5);
        if place < 48.0 { size * (TAU * place / 96.0).sin().powi(2) * (TAU * place / 4.0).sin() } else { 0.0 }
    };
    let noise = simulated(Kind::Noise, 1, 1.0).measured.starting_at(5.0).with_unit(Some("g".into()));
    let result = run(&mapped(&noise, |index, sample| sample + burst(index)), &Settings::new(50.0));
    assert_eq!((result.extracted.span_s(), result.extracted.unit()), ([5.0, 6.0], Some("g")));

    let spectrum = &result.frequency_profile;
    assert!((largest(&spectrum.amplitudes).0 as f64 * spectrum.resolution_hz - 3000.0).abs() < 1.0);
    let (frame, height) = largest(&result.time_profile.values);
    let time_s = result.time_profile.start_s + frame as f64 * result.time_profile.step_s;
    assert!((time_s - 5.502).abs() < result.time_profile.step_s && (12.0..36.0).contains(&height), "{height}");

    let map = &result.coefficients;
    let (cell, height) = largest(&map.magnitudes);
    let centre = |[from, to]: [f64; 2], count, index| from + (to - from) * (index as f64 + 0.5) / count as f64;
    assert!((centre(map.span_s, map.frames, cell % map.frames) - 5.502).abs() < result.time_profile.step_s);
    let rows = map.magnitudes.chunks(map.frames).map(|row| f64::from(row.iter().sum::<f32>()));
    let (moment, total) = (0..).zip(rows).fold((0.0, 0.0), |(moment, total), (bin, sum)| {
        (moment + sum * centre(map.span_hz, map.bins, bin), total + sum)
    });
    assert!((moment / total - 3000.0).abs() < spectrum.resolution_hz / 4.0, "{}", moment / total);
    assert!((12.0..45.0).contains(&height), "{height}");
}

#[test]
fn a_fault_keeps_its_energy_beyond_where_the_decoys_lose_theirs() {
    let ((signal, settings), control) = (faulty(Kind::Example1, 2, 0.25), Control::default());
    let swept = sweep(&signal, &settings, &control).unwrap();
    let present = swept.values.iter().position(|&value| value == 1.0).unwrap();
    assert!(swept.of_strength && swept.curves.len() == 3 && control.progress() == 1.0);
    let (fault, decoys) = (&swept.curves[0].kept_energy, &swept.curves[1..]);
    assert!(decoys.iter().all(|decoy| decoy.kept_energy[present + 1] < fault[present + 1] / 3.0), "{swept:?}");
    for index in [0, present, present + 2] {
        let expected = run(&signal, &Settings { strength: swept.values[index], ..settings.unrefined() }).kept_energy;
        assert!((fault[index] - expected).abs() < 1e-3);
    }
}

#[test]
fn on_noise_the_sweep_cannot_tell_the_fault_frequency_from_a_decoy() {
    let settings = Settings { lambda: Some(0.12), ..Settings::new(100.0) };
    let swept = sweep(&simulated(Kind::Noise, 3, 0.5).measured, &settings, &Control::default()).unwrap();
    assert!(!swept.of_strength && swept.values.contains(&0.12) && swept.curves[0].kept_energy[0] > 0.1);
    // Each curve falls from most of the energy to none within the same octave.
    let fall = swept.curves[0].kept_energy.iter().position(|&kept| kept < 0.5).unwrap();
    for curve in &swept.curves {
        assert!(curve.kept_energy[fall - 1] > 0.5 && curve.kept_energy[fall + 2] < 0.01, "{swept:?}");
    }
}
