//! Faults are named, and things that resemble them are not.

use std::f64::consts::TAU;

use rand::Rng;

use super::*;
use crate::analysis::evidence_plot;
use crate::dsp::rms;
use crate::machine::{GearStage, NamedFrequency};
use crate::simulate::GEAR_TEETH;

#[test]
fn every_simulated_fault_is_named_alone_at_its_true_frequency() {
    let geared = Machine { gears: vec![GearStage { driving_teeth: GEAR_TEETH, driven_teeth: 41 }], ..motor() };
    let cases = [
        (Kind::Outer, motor(), Verdict::Outer, None),
        (Kind::Inner, motor(), Verdict::Inner, Some("shaft")),
        (Kind::Ball, motor(), Verdict::Ball, Some("cage")),
        (Kind::Cage, motor(), Verdict::Cage, None),
        (Kind::GearTooth, geared, Verdict::Gear, None),
        (Kind::GearTooth, motor(), Verdict::Shaft, None),
        (Kind::Rub, Machine { speed_rpm: Some(12_780.0), ..Machine::default() }, Verdict::Shaft, None),
    ];
    for (kind, machine, verdict, sidebands) in cases {
        for seed in 0..4 {
            let made = Recipe::new(kind, seed).run().unwrap();
            let diagnosis = run(&made.measured, &machine);
            assert_eq!(
                (diagnosis.verdict, faults_of(&diagnosis)),
                (verdict, vec![verdict]),
                "{kind:?}: {diagnosis:#?}"
            );
            let finding = &diagnosis.findings[0];
            assert!((finding.found_hz / made.fault_hz.unwrap() - 1.0).abs() < 0.005, "{finding:?}");
            assert_eq!(finding.sidebands.as_ref().map(|found| found.of.as_str()), sidebands, "{kind:?}");
            let shaft = diagnosis.lines.iter().find(|line| line.source == Source::Shaft).unwrap();
            assert!((shaft.refined_hz / shaft.expected_hz - 1.0).abs() < 0.005, "{kind:?}: {shaft:?}");
            assert!(diagnosis.warnings.is_empty(), "{kind:?}: {:?}", diagnosis.warnings);
        }
    }
}

#[test]
fn a_line_is_followed_through_slip_and_no_further() {
    let outer_hz = line_hz(&motor(), Source::OuterRace);
    let exact = Machine { speed_tolerance_percent: Some(0.0), ..motor() };
    for factor in [0.951, 0.981, 1.0, 1.019] {
        let diagnosis = run(&signal_of(struck(2.0, &[(factor * outer_hz, 6.0)])), &exact);
        assert_eq!(faults_of(&diagnosis), [Verdict::Outer]);
        assert!((diagnosis.lines[0].refined_hz / (factor * outer_hz) - 1.0).abs() < 5e-4);
    }
    for factor in [0.5, 0.93, 1.04, 2.0, 1.0 / 3.0] {
        let diagnosis = run(&signal_of(struck(2.0, &[(factor * outer_hz, 12.0)])), &exact);
        assert_eq!(diagnosis.reason, Some(Reason::UnexplainedImpacts), "{factor}: {}", diagnosis.summary);
        assert!((diagnosis.candidates[0].hz / (factor * outer_hz) - 1.0).abs() < 1e-3, "{factor}");
        assert_eq!(kinds_of(&diagnosis) == [ConditionKind::Bearing], factor > 0.9, "{factor}");
    }
}

#[test]
fn a_high_sample_rate_costs_no_strength() {
    let strength = |rate_hz: f64| {
        let (mut track, random) = (Track::silent(2 * rate_hz as usize, rate_hz), &mut Random::seed_from_u64(3));
        let low = Resonance { hz: 1400.0, decay_s: 0.5e-3 };
        track.add_white_noise(0.01, random);
        track.add_resonant_noise(low, 1.0, random);
        for at_s in impact_times_s(line_hz(&motor(), Source::OuterRace), 0.002, 2.0, random) {
            track.add_ring(at_s, low, 8.0);
        }
        run(&signal_of(track), &motor()).findings[0].strength
    };
    let share = strength(96e3) / strength(12e3);
    assert!(share > 0.85, "{share}");
}

#[test]
fn impacts_without_any_slip_are_not_cut_away_as_tones() {
    for (source, verdict) in [(Source::InnerRace, Verdict::Inner), (Source::Cage, Verdict::Cage)] {
        let (mut track, mut random) = noise(12.0);
        for at_s in impact_times_s(line_hz(&motor(), source), 0.0, 12.0, &mut random) {
            track.add_ring(at_s, HOUSING, if verdict == Verdict::Cage { 14.0 } else { 4.0 });
        }
        track.add_tone(3000.0, 20.0, &mut random);
        let diagnosis = run(&signal_of(track), &motor());
        assert_eq!(faults_of(&diagnosis), [verdict], "{diagnosis:#?}");
    }
}

#[test]
fn heavy_slip_in_a_long_record_costs_little_strength() {
    let strength = |jitter| {
        let (mut track, mut random) = noise(10.0);
        for at_s in impact_times_s(line_hz(&motor(), Source::OuterRace), jitter, 10.0, &mut random) {
            track.add_ring(at_s, HOUSING, 5.0);
        }
        run(&signal_of(track), &motor()).findings[0].strength
    };
    let share = strength(0.02) / strength(0.002);
    assert!((0.7..1.1).contains(&share), "{share}");
}

#[test]
fn two_faults_are_both_found_and_ranked() {
    let [outer_hz, inner_hz] = [Source::OuterRace, Source::InnerRace].map(|source| line_hz(&motor(), source));
    let found =
        |outer, inner| faults_of(&run(&signal_of(struck(3.0, &[(outer_hz, outer), (inner_hz, inner)])), &motor()));
    assert_eq!(found(12.0, 8.0), [Verdict::Outer, Verdict::Inner]);
    assert_eq!(found(8.0, 12.0), [Verdict::Inner, Verdict::Outer]);
}

#[test]
fn a_significant_but_weak_line_is_not_a_fault() {
    let diagnosis = run(&signal_of(struck(12.0, &[(line_hz(&motor(), Source::OuterRace), 1.35)])), &motor());
    assert!(diagnosis.lines[0].significance > 10.0, "{:?}", diagnosis.lines[0]);
    assert!(diagnosis.verdict == Verdict::None && diagnosis.summary.contains("lines at BPFO"), "{diagnosis:#?}");
}

#[test]
fn shaft_harmonics_are_not_taken_for_the_bearing_lines_beside_them() {
    let fan_end = machine("SKF 6203", 1750.0);
    let shaft_hz = fan_end.speed_hz().unwrap();
    for duration_s in [1.0, 5.0] {
        let verdict = |hz, size| run(&signal_of(struck(duration_s, &[(hz, size)])), &fan_end).verdict;
        assert_eq!(verdict(shaft_hz, 20.0), Verdict::Shaft);
        for order in [3.0, 4.0, 5.0] {
            assert_eq!(verdict(order * shaft_hz, 8.0), Verdict::Inconclusive, "{order}");
        }
        assert_eq!(verdict(line_hz(&fan_end, Source::OuterRace), 8.0), Verdict::Outer);
        assert_eq!(verdict(line_hz(&fan_end, Source::InnerRace), 8.0), Verdict::Inner);
    }
}

#[test]
fn a_line_on_the_mains_or_on_a_known_frequency_is_ambiguous() {
    let buzz = signal_of(struck(2.0, &[(100.0, 8.0)]));
    let near_100_hz = machine(BEARING, 1680.0);
    let diagnosis = run(&buzz, &near_100_hz);
    assert!(diagnosis.reason == Some(Reason::Ambiguous) && diagnosis.summary.contains("50 Hz mains"), "{diagnosis:#?}");
    let on_60_hz = Machine { mains_hz: Some(60.0), ..near_100_hz };
    assert_eq!(run(&buzz, &on_60_hz).verdict, Verdict::Outer);
    let pump = Machine { custom: vec![NamedFrequency { name: "Vanes".into(), hz: 100.0 }], ..on_60_hz };
    assert!(run(&buzz, &pump).summary.contains("both BPFO and Vanes"));
}

#[test]
fn a_ball_that_strikes_in_bursts_is_named() {
    let ball_hz = line_hz(&motor(), Source::BallDefect);
    let bursts_at = |hz: f64| {
        let (mut track, mut random) = noise(6.0);
        for _ in 0..60 {
            let start_s = random.random_range(0.0..6.0);
            (0..4).for_each(|impact| track.add_ring(start_s + f64::from(impact) / hz, HOUSING, 14.0));
        }
        run(&signal_of(track), &motor())
    };
    let diagnosis = bursts_at(ball_hz);
    assert!(diagnosis.verdict == Verdict::Ball && diagnosis.findings[0].intermittent, "{diagnosis:#?}");
    for factor in [0.5, 0.8, 1.15, 2.0] {
        assert!(!bursts_at(factor * ball_hz).verdict.is_fault(), "{factor}");
    }
}

#[test]
fn a_fault_is_found_in_one_band_under_loud_tones_and_noise() {
    let mut track = struck(2.0, &[(line_hz(&motor(), Source::OuterRace), 6.0)]);
    let random = &mut Random::seed_from_u64(1);
    track.add_resonant_noise(Resonance { hz: 900.0, decay_s: 20e-3 }, 8.0, random);
    for hz in [2900.0, 3250.0, 3411.0, 3700.0] {
        track.add_tone(hz, 30.0, random);
    }
    let diagnosis = run(&signal_of(track), &motor());
    assert_eq!(diagnosis.verdict, Verdict::Outer, "{}", diagnosis.summary);
    let [low_hz, high_hz] = diagnosis.findings[0].band_hz;
    assert!(low_hz > 1000.0 && (low_hz..high_hz).contains(&HOUSING.hz), "{low_hz} to {high_hz}");
}

#[test]
fn a_drifting_speed_is_reported_and_allowed_for() {
    let outer_hz = line_hz(&motor(), Source::OuterRace);
    for size in [0.0, 5.0] {
        let (mut track, _) = noise(8.0);
        // The speed rises by 3 % in all.
        let steady_s = |time_s: f64| time_s * (0.985 + 0.015 * time_s / 8.0);
        let mut at_s = 0.0;
        while at_s < 8.0 {
            track.add_ring(at_s, HOUSING, size);
            at_s += 1.0 / (outer_hz * (0.985 + 0.03 * at_s / 8.0));
        }
        for order in [1.0, 2.0, 3.0, 7.0, 12.0] {
            track.add_throughout(|time_s| (TAU * order * 1750.0 / 60.0 * steady_s(time_s)).sin());
        }
        let diagnosis = run(&signal_of(track), &motor());
        assert_eq!(diagnosis.verdict, if size > 0.0 { Verdict::Outer } else { Verdict::None });
        assert!(
            warns_of(&diagnosis, "drifts by about 3") || warns_of(&diagnosis, "about 2.9"),
            "{:?}",
            diagnosis.warnings
        );
        assert!(diagnosis.findings.iter().all(|it| it.drift_corrected && (it.found_hz / outer_hz - 1.0).abs() < 2e-3));
    }
}

#[test]
fn without_machine_data_the_rate_of_the_impacts_is_the_first_candidate() {
    for kind in [Kind::Example1, Kind::Rub, Kind::Inner, Kind::Outer, Kind::Ball, Kind::Cage, Kind::GearTooth] {
        let made = Recipe::new(kind, 1).run().unwrap();
        let diagnosis = run(&made.measured, &Machine::default());
        assert_eq!(diagnosis.reason, Some(Reason::NoMachineData), "{kind:?}");
        assert!((diagnosis.candidates[0].hz / made.fault_hz.unwrap() - 1.0).abs() < 0.005, "{kind:?}: {diagnosis:#?}");
    }
    let quiet = run(&simulated(Kind::Noise, 2.0), &Machine::default());
    assert_eq!((quiet.verdict, quiet.candidates.len()), (Verdict::None, 0));
}

#[test]
fn strength_grows_with_the_fault_and_not_with_the_gain() {
    let strength = |severity, gain: f32| {
        let signal = Recipe { severity, ..Recipe::new(Kind::Outer, 2) }.run().unwrap().measured;
        let scaled = signal.with_samples(signal.samples().iter().map(|sample| gain * sample).collect());
        run(&scaled, &motor()).lines[0].strength
    };
    assert!([0.0, 0.5, 1.0, 2.0].map(|severity| strength(severity, 1.0)).is_sorted());
    for gain in [1e-25, 1e25] {
        assert!((strength(1.0, gain) / strength(1.0, 1.0) - 1.0).abs() < 1e-3);
    }
}

#[test]
fn the_extraction_at_a_finding_keeps_about_the_energy_of_the_impacts() {
    let made = Recipe { duration_s: 1.0, severity: 2.0, ..Recipe::new(Kind::Outer, 3) }.run().unwrap();
    let mut diagnosis = run(&made.measured, &motor());
    add_extractions(&mut diagnosis, &made.measured, &Control::default()).unwrap();
    let extraction = diagnosis.findings[0].extraction.as_ref().unwrap();
    let true_share = (rms(made.clean.samples()) / rms(made.measured.samples())).powi(2);
    assert!((0.6..1.2).contains(&(extraction.kept_energy / true_share)), "{extraction:?} for {true_share}");
    assert_eq!((extraction.fault_freq_hz, extraction.span_s), (diagnosis.findings[0].found_hz, [0.0, 1.0]));
    let in_words = |kept_energy| ExtractionSummary { kept_energy, ..extraction.clone() }.kept_text();
    assert_eq!([0.0, 0.005, 0.006, 0.334].map(in_words), ["under 1 %", "under 1 %", "1 %", "33 %"]);
}

#[test]
fn the_evidence_plot_has_its_peaks_under_its_markers() {
    let signal = simulated(Kind::Inner, 2.0);
    let diagnosis = run(&signal, &motor());
    let saved = serde_json::to_string(&diagnosis).unwrap();
    assert_eq!(serde_json::from_str::<Diagnosis>(&saved).unwrap(), diagnosis);
    let plot = evidence_plot(&signal, None, &diagnosis.findings[0], &Control::default()).unwrap();
    let peak = plot.series[0].points.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    assert!((peak[0] - plot.markers[0].x).abs() < 1.0 && peak[1] < plot.y.range[1]);
    assert!(plot.markers[0].label.starts_with("BPFI 158") && plot.series[2].name == "Sidebands (shaft)");
    assert!(evidence_plot(&signal.part(0..100), None, &diagnosis.findings[0], &Control::default()).is_err());
}
