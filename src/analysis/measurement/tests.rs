use std::sync::LazyLock;

use proptest::prelude::*;

use super::*;
use crate::analysis::{Choices, Input, analyse};
use crate::simulate::{Kind, Recipe};
use crate::trend::tests::machine;
use crate::{Control, Signal};

const KINDS: [Kind; 5] = [Kind::Healthy, Kind::Outer, Kind::Inner, Kind::TwoFaults, Kind::Noise];

fn signal(kind: Kind, seed: u64, factor: f32, unit: &str) -> Signal {
    let signal = Recipe { duration_s: 1.0, ..Recipe::new(kind, seed) }.run().unwrap().measured;
    let samples = signal.samples().iter().map(|sample| factor * sample).collect();
    signal.with_samples(samples).with_unit(Some(unit.into()))
}

fn measured(input: impl Into<Input>) -> Measurement {
    analyse(input, &Choices::new(machine()).all_channels(), &Control::default()).unwrap()
}

static BASELINE: LazyLock<Measurement> =
    LazyLock::new(|| measured([("x", signal(Kind::Healthy, 1, 1.0, "g")), ("y", signal(Kind::Healthy, 2, 2.0, "g"))]));

/// All that any front end shows of it.
fn all_that_is_said(it: &Measurement) -> String {
    let of_channel = |it: &ChannelDiagnosis| {
        let spectra = (it.bands(), it.coarse_spectrum(), it.coarse_envelope());
        format!("{:?}", (it.tables(), it.level_facts(), it.machine_facts(), it.suggestion(), spectra))
    };
    let channels: Vec<String> = it.channels().iter().map(of_channel).collect();
    format!("{:?}", (it.banner(), it.sentences(), it.channels_table(), it.keys(Notice::to_string), channels))
}

proptest! {
    #![proptest_config(crate::seeded(12))]

    #[test]
    fn a_stored_measurement_gives_the_same_words_digits_and_comparison(
        kinds in [0..KINDS.len(), 0..KINDS.len()], seed in 3..1000_u64, exponent in -4.0..4.0_f32,
        unit in prop::sample::select(&["g", "m/s²", "V", "<&\"="]), has_machine: bool,
    ) {
        let [x, y] = kinds.map(|kind| signal(KINDS[kind], seed, 10_f32.powf(exponent), unit));
        let choices = Choices::new(if has_machine { machine() } else { Machine::default() }).all_channels();
        let original = analyse([("y", y), ("x", x)], &choices, &Control::default()).unwrap();
        let through_json = |it: &Measurement| Measurement::from_json(&it.to_json()).unwrap();
        let compared = original.against(&BASELINE);
        for it in [&original, &compared] {
            prop_assert_eq!(&through_json(it), it);
            prop_assert_eq!(all_that_is_said(&through_json(it)), all_that_is_said(it));
        }
        prop_assert_eq!(&through_json(&original).against(&through_json(&BASELINE)), &compared);
        // An earlier comparison leaves nothing behind.
        prop_assert_eq!(original.against(&original).against(&BASELINE), compared);
        prop_assert!(original.to_json().len() < 2 * 16_000, "{} bytes", original.to_json().len());
    }
}

#[test]
fn a_baseline_is_matched_by_name_and_converted() {
    let [x, y] = [(1, 1.0), (2, 8.0)].map(|(seed, factor)| signal(Kind::Healthy, seed, 9.80665 * factor, "m/s2"));
    let answer = measured([("Y [m/s2]", y), ("X [m/s2]", x)]).against(&BASELINE);
    for (channel, factor) in answer.channels().iter().zip([4.0, 1.0]) {
        let growth = &channel.diagnosis.growth;
        assert!(growth.len() > 2 && growth.iter().all(|it| (it.factor / factor - 1.0).abs() < 0.02), "{growth:?}");
    }
    assert_eq!(answer.conditions()[0].channels, ["Y [m/s2]"]);

    let in_volts = measured([("x", signal(Kind::Healthy, 1, 50.0, "V"))]).against(&BASELINE);
    assert!(in_volts.channels()[0].diagnosis.growth.is_empty() && in_volts.warnings()[0].contains("in g"));
}

#[test]
fn json_of_every_version_is_read_and_any_other_is_refused() {
    let first = Measurement::from_json(include_str!("../../../tests/fixtures/measurement/version-1.json")).unwrap();
    assert_eq!((first.status(), first.channels().len()), (Status::Act, 2));
    assert!(first.against(&first).channels().iter().all(|it| it.diagnosis.growth[0].factor == 1.0));

    let json = BASELINE.to_json();
    let refusal = |json: &str| Measurement::from_json(json).unwrap_err().to_string();
    assert!(refusal(&json.replacen(":1,", ":2,", 1)).contains("format 2"));
    assert!(refusal(&format!("{}[]}}", &json[..json.find("[{\"name\"").unwrap()])).contains("no channel"));
    assert!(refusal(&json[..500]).contains("analyse its recording again"));
}
