//! A program written against the first release. It must go on compiling, and doing the same, without a change.

use std::path::Path;

use salma::diagnosis::{
    Candidate, Diagnosis, ExtractionSummary, Finding, Levels, LineReading, Reason, Sidebands, Verdict, add_extractions,
    diagnose,
};
use salma::machine::{
    Bearing, Catalogue, GearStage, Geometry, IsoClass, Kinematics, Line, Machine, NamedFrequency, Orders, Source, Zone,
};
use salma::solver::{Extraction, Penalty, Resolved, Settings, Step, TimeProfile, extract};
use salma::{Control, Error, Result, Signal, Spectrogram, Spectrum};

fn sample(name: &str) -> Signal {
    let (signal, warnings): (Signal, Vec<String>) =
        salma::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_data").join(name), None, None).unwrap();
    assert!(warnings.is_empty());
    signal
}

/// These matches have no catch-all arm, so a new variant stops this file from compiling.
#[test]
fn closed_enums_have_no_new_variant() {
    use Verdict::*;
    for verdict in [Outer, Inner, Ball, Cage, Gear, Shaft, None, Inconclusive] {
        let (key, is_fault) = match verdict {
            Outer => ("outer", true),
            Inner => ("inner", true),
            Ball => ("ball", true),
            Cage => ("cage", true),
            Gear => ("gear", true),
            Shaft => ("shaft", true),
            None => ("none", false),
            Inconclusive => ("inconclusive", false),
        };
        assert_eq!((verdict.key(), verdict.is_fault()), (key, is_fault));
        assert_eq!(serde_json::to_value(verdict).unwrap(), key);
    }
    let name = |penalty| match penalty {
        Penalty::Abs => "abs",
        Penalty::Log => "log",
        Penalty::Rat => "rat",
        Penalty::Atan => "atan",
    };
    let all: [Penalty; 4] = Penalty::ALL;
    assert_eq!(all.map(Penalty::name), all.map(name));
    let group = |class| match class {
        IsoClass::Group1Rigid | IsoClass::Group1Flexible => 1,
        IsoClass::Group2Rigid | IsoClass::Group2Flexible => 2,
    };
    assert_eq!(group("2-rigid".parse().unwrap()), 2);
    let is_acceptable = |zone| match zone {
        Zone::A | Zone::B => true,
        Zone::C | Zone::D => false,
    };
    assert!(is_acceptable(serde_json::from_str("\"B\"").unwrap()) && Zone::B < Zone::C);
}

/// These literals name every field, so a new one stops this file from compiling.
#[test]
fn closed_structs_have_no_new_field() {
    let geometry =
        Geometry { elements: 9, element_diameter_mm: 7.94, pitch_diameter_mm: 39.04, contact_angle_deg: 0.0 };
    let orders = Orders { bpfo: Some(3.5), bpfi: None, bsf: None, ftf: Some(0.4) };
    assert_eq!(("9,7.94,39.04".parse().ok(), "bpfo=3.5,ftf=0.4".parse().ok()), (Some(geometry), Some(orders)));
    assert_eq!("23:41".parse().ok(), Some(GearStage { driving_teeth: 23, driven_teeth: 41 }));
    assert_eq!("Vanes=148".parse().ok(), Some(NamedFrequency { name: "Vanes".into(), hz: 148.0 }));
    let bearing = Bearing { name: "SKF 6205-2RS JEM".into(), kinematics: Kinematics::Geometry(geometry) };
    assert_eq!(Catalogue::presets().find("6205").unwrap(), &bearing);
    match bearing.kinematics {
        Kinematics::Geometry(_) => assert!((bearing.orders().bpfo.unwrap() - 3.5848).abs() < 1e-4),
        Kinematics::Orders(_) => panic!("it was given by its geometry"),
    }
}

#[test]
fn a_machine_is_built_and_diagnosed() -> Result<()> {
    let (signal, control) = (sample("outer-race.wav"), Control::default());
    let mut machine = Machine::default();
    machine.speed_rpm = Some(1750.0);
    machine.bearing = Catalogue::presets().bearings().first().cloned();
    (machine.gears, machine.custom, machine.iso_class, machine.mains_hz) = (Vec::new(), Vec::new(), None, Some(50.0));
    machine.validate()?;
    let Line { label, source, hz, .. } = machine.lines().remove(0);
    assert_eq!((label.as_str(), source), ("BPFO", Source::OuterRace));
    assert!((hz / machine.speed_hz().unwrap() - 3.5848).abs() < 1e-4);

    let mut diagnosis: Diagnosis = diagnose(&signal, &machine, &control)?;
    add_extractions(&mut diagnosis, &signal, &control)?;
    assert_eq!(serde_json::from_value::<Diagnosis>(serde_json::to_value(&diagnosis).unwrap()).unwrap(), diagnosis);
    assert_eq!(
        (diagnosis.verdict, diagnosis.findings[0].fault, control.progress()),
        (Verdict::Outer, Verdict::Outer, 1.0)
    );
    assert!(diagnosis.findings[0].extraction.as_ref().is_some_and(|extraction| extraction.kept_energy > 0.1));
    Ok(())
}

#[test]
fn a_diagnosis_that_a_release_wrote_is_read() {
    for json in
        [include_str!("fixtures/released/0.1.0/diagnose.json"), include_str!("fixtures/released/0.1.1/diagnose.json")]
    {
        let diagnosis: Diagnosis = serde_json::from_str(json).unwrap();
        assert_eq!((diagnosis.verdict, diagnosis.findings[0].label.as_str()), (Verdict::Inner, "BPFI"));
    }
}

#[test]
fn impacts_are_extracted_and_failures_keep_their_variants() -> Result<()> {
    let signal =
        Signal::new(sample("outer-race.wav").samples()[..6000].to_vec(), 12_000.0)?.with_unit(Some("g".into()));
    let mut settings = Settings::new(104.24);
    (settings.window, settings.fft, settings.periods, settings.k1, settings.n1) =
        (Some(16), Some(64), Some(4), None, None);
    (settings.penalty, settings.debias, settings.lambda, settings.strength) = (Some(Penalty::Abs), None, None, 1.0);
    (settings.mu, settings.nonconvexity, settings.paper, settings.iterations) = (None, None, false, Some(5));
    let Extraction { extracted, settings: used, .. } = extract(&signal, &settings, &Control::default())?;
    assert_eq!((extracted.start_s(), extracted.duration_s(), extracted.rate_hz()), (0.0, 0.5, 12_000.0));
    assert_eq!((extracted.unit(), used.window, used.mask_frames().len()), (Some("g"), 16, 4 * used.n1));

    let stopped = Control::default();
    stopped.cancel();
    assert!(matches!(extract(&signal, &settings, &stopped), Err(Error::Cancelled)));
    assert!(matches!(extract(&signal, &Settings::new(-1.0), &Control::default()), Err(Error::Input(_))));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    assert!(matches!(Catalogue::load(&path), Err(Error::File { action: "read", path: _, source: _ })));
    std::fs::write(&path, "x\n1\n5\n2\nNaN\n3\n7\n").unwrap();
    assert!(matches!(salma::read(&path, Some("x"), None), Err(Error::MissingRate)));
    let Err(Error::Input(message)) = salma::read(&path, None, Some(10.0)) else { panic!("a gap is bad input") };
    assert!(message.contains("NaN") && !message.contains("--"), "{message}");
    Ok(())
}

/// Never called: that it compiles shows that each field is still there, with its type.
#[expect(dead_code)]
fn every_field_of_a_diagnosis_keeps_its_type(it: Diagnosis, finding: Finding, line: LineReading, rate: Candidate) {
    let _: (Verdict, String, Option<Reason>, bool) = (it.verdict, it.summary, it.reason, it.stopped);
    let _: (Vec<Finding>, Vec<LineReading>, Vec<Candidate>) = (it.findings, it.lines, it.candidates);
    let _: ([f64; 2], Vec<String>) = (it.searched_s, it.warnings);
    let Levels { unit, rms, peak, crest_factor, kurtosis, velocity_rms_mm_s, iso_zone, .. } = it.levels;
    let _: (Option<String>, [f64; 4]) = (unit, [rms, peak, crest_factor, kurtosis]);
    let _: (Option<f64>, Option<Zone>) = (velocity_rms_mm_s, iso_zone);

    let _: (Verdict, [String; 2], Vec<u32>) = (finding.fault, [finding.label, finding.sentence], finding.harmonics);
    let _: [f64; 4] = [finding.expected_hz, finding.found_hz, finding.significance, finding.strength];
    let _: [[f64; 2]; 2] = [finding.band_hz, finding.searched_s];
    let _: [bool; 3] = [finding.prewhitened, finding.drift_corrected, finding.intermittent];
    let _: Option<(String, f64, Vec<f64>)> = finding.sidebands.map(|it: Sidebands| (it.of, it.spacing_hz, it.found_hz));
    let _: Option<([f64; 3], [f64; 2], usize, bool)> = finding.extraction.map(|it: ExtractionSummary| {
        ([it.fault_freq_hz, it.kept_energy, it.peak], it.span_s, it.iterations, it.converged)
    });
    let _: (String, Source, [f64; 4]) =
        (line.label, line.source, [line.expected_hz, line.refined_hz, line.significance, line.strength]);
    let _: (Option<String>, Vec<u32>, [f64; 2]) = (rate.label, rate.harmonics, rate.band_hz);
    let _: [f64; 3] = [rate.hz, rate.significance, rate.strength];
    {
        use Reason::*;
        let _ = [NearSilent, TooShort, RateTooLow, NoMachineData, UnexplainedImpacts, Borderline, Ambiguous];
    }
    use Source::*;
    let _ = [Shaft, OuterRace, InnerRace, BallSpin, BallDefect, Cage, GearShaft, Mesh, Custom];
}

#[expect(dead_code)]
fn every_field_of_an_extraction_keeps_its_type(it: Extraction, used: Resolved, step: Step) {
    let _: (Signal, Resolved, Vec<Step>, Vec<String>) = (it.extracted, it.settings, it.history, it.warnings);
    let _: ([f64; 3], usize, bool) = ([it.lambda, it.kept_energy, it.solve_seconds], it.iterations, it.converged);
    let Spectrum { resolution_hz, amplitudes, .. } = it.frequency_profile;
    let TimeProfile { start_s, step_s, values, .. } = it.time_profile;
    let Spectrogram { frames, bins, span_s, span_hz, magnitudes, .. } = it.coefficients;
    let _: ([f64; 3], [Vec<f32>; 3]) = ([resolution_hz, start_s, step_s], [amplitudes, values, magnitudes]);
    let _: ([usize; 2], [[f64; 2]; 2]) = ([frames, bins], [span_s, span_hz]);
    let _: ([usize; 2], [f64; 2]) = ([step.iteration, step.stage], [step.cost, step.change]);

    let _: [usize; 5] = [used.window, used.fft, used.periods, used.k1, used.n1];
    let _: [f64; 5] = [used.fault_hz, used.strength, used.mu, used.nonconvexity, used.period_frames];
    let _: [bool; 3] = [used.debias, used.lambda_per_bin, used.paper];
    let _: (Penalty, Option<f64>, Option<usize>) = (used.penalty, used.lambda, used.iterations);
}
