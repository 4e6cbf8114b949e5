//! A program written against what the second release added. It must go on compiling, and doing the same, unchanged.

use salma::diagnosis::{
    Condition, ConditionKind, Diagnosis, Evidence, Finding, Growth, Levels, LineReading, Reason, RotorLine, Speed,
    SpeedSource, Status, ZoneReading, diagnose,
};
use salma::machine::{Catalogue, Line, LineId, Machine, Source, Zone};
use salma::solver::{Extraction, Part, Settings, separate};
use salma::{Control, Result, Signal};

#[test]
fn two_faults_are_named_and_extracted_apart() -> Result<()> {
    let (signal, _) = salma::read(concat!(env!("CARGO_MANIFEST_DIR"), "/sample_data/two-faults.wav"), None, None)?;
    let (mut machine, control) = (Machine::default(), Control::default());
    (machine.speed_rpm, machine.speed_tolerance_percent) = (Some(1800.0), Some(4.0));
    machine.bearing = Some(Catalogue::presets().find("6203-2Z")?.clone());
    let diagnosis = diagnose(&signal, &machine, &control)?;
    assert_eq!(
        (diagnosis.status, diagnosis.status.key(), diagnosis.status.to_string()),
        (Status::Act, "act", "Act".into())
    );
    assert!((diagnosis.machine_as_run(&machine).speed_rpm.unwrap() - 1750.0).abs() < 2.0);

    let rates_hz: Vec<f64> = diagnosis.conditions.iter().filter_map(Condition::impacts).map(|it| it.found_hz).collect();
    let mut settings = Settings::default();
    (settings.stray, settings.iterations) = (Some(true), Some(3));
    let start = Signal::new(signal.samples()[..6000].to_vec(), signal.rate_hz())?;
    let Extraction { parts, stray, settings: used, .. } = separate(&start, &rates_hz, &settings, &control)?;
    assert!(parts.len() == 2 && stray.is_some() && used.stray);
    Ok(())
}

/// Never called: that it compiles shows that each field is still there, with its type.
#[expect(dead_code)]
fn every_field_keeps_its_type(it: Diagnosis, condition: Condition, finding: Finding, line: Line, part: Part) {
    let _: (Status, String, Vec<Condition>, Vec<f64>) = (it.status, it.advice, it.conditions, it.likely_rpm);
    let _: Option<([f64; 4], SpeedSource, Option<f64>)> =
        it.speed.map(|it: Speed| ([it.rpm, it.min_rpm, it.max_rpm, it.uncertainty_percent], it.source, it.given_rpm));
    let _ = it.rotor_lines.into_iter().map(|it: RotorLine| -> (u32, [f64; 2], Option<f64>, bool) {
        (it.order, [it.hz, it.rms], it.velocity_rms_mm_s, it.stands_out)
    });
    let _ = it
        .growth
        .into_iter()
        .map(|it: Growth| -> (String, Option<f64>, [f64; 3]) { (it.label, it.hz, [it.before, it.now, it.factor]) });
    let _ = it.lines.into_iter().map(|it: LineReading| -> (LineId, Option<f64>) { (it.id, it.order) });
    let Levels { velocity_band_hz, no_zone_because, .. } = it.levels;
    let _: (Option<[f64; 2]>, Option<String>) = (velocity_band_hz, no_zone_because);

    let _: (ConditionKind, Status, String, Vec<String>) =
        (condition.kind, condition.status, condition.sentence, condition.bearings);
    match condition.evidence {
        Evidence::Impacts(finding) => drop::<Box<Finding>>(finding),
        Evidence::Growth(growth) => drop::<Growth>(growth),
        Evidence::Zone(ZoneReading { zone, velocity_rms_mm_s, share, .. }) => {
            let _: (Zone, [f64; 2]) = (zone, [velocity_rms_mm_s, share]);
        }
        _ => {}
    }
    let _: (Option<LineId>, [Option<f64>; 2]) = (finding.line, [finding.order, finding.sharpness]);
    let _: (Source, usize, Option<f64>) = (line.id.source, line.id.number, line.order);
    let _: (Option<f64>, Signal, f64) = (part.fault_hz, part.signal, part.kept_energy);
    let _ = (part.frequency_profile.amplitudes, part.time_profile.values, part.coefficients.magnitudes);

    let _ = [Status::Ok, Status::Watch, Status::Act, Status::Unknown, Status::Stopped];
    let _ = [SpeedSource::Given, SpeedSource::File, SpeedSource::Signal, SpeedSource::Tacho];
    let _ = Reason::SpeedNotFollowed;
    use ConditionKind::*;
    let _ = [
        Outer,
        Inner,
        Ball,
        Cage,
        Gear,
        Shaft,
        Bearing,
        Faint,
        Level,
        OncePerTurn,
        TwicePerTurn,
        ManyHarmonics,
        Overall,
    ];
}
