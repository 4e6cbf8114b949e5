use super::*;

fn of_lines(text: &str) -> Facts {
    let mut facts = Facts::default();
    text.lines().for_each(|line| facts.read_line(line, Mark::Point));
    facts
}

fn told(facts: &Facts) -> String {
    let mut recording = Recording::default();
    facts.tell(facts.rate_hz().is_some(), &mut recording);
    recording.warnings.iter().chain(&recording.ambiguities).map(Notice::to_string).collect()
}

#[test]
fn the_speed_is_the_number_that_its_label_belongs_to() {
    for text in [
        "Load: 75  RPM: 1480",
        "Load: 75 RPM: 1480",
        "Load 75 RPM 1480",
        "Load,75,RPM,1480",
        "Load=75;rpm=1480;Temp=40",
        "Load: 75 RPM measured: 1480",
        "Taken 2025-05-06 14:27:41   RPM= 1480",
        "06/05/2025 14:27 RPM 1480",
        "Pump 7 RPM 1480",
        "Speed: 1480 RPM Load: 75",
        "Speed 1480 RPM 75 % load",
        "1480 rpm, 75 % load",
        "Run at 1480 rpm 25600 Hz",
        "Motor 1480rpm, 3 phases",
        "Speed,1480,RPM",
        "Speed,RPM,1480",
        "Shaft speed [1/min]\t1480",
        "Drehzahl: 1480 U/min",
        "Running speed: 1,480 CPM",
        "RPM: 1 480",
        "Nameplate RPM: 1500\nMeasured RPM: 1480",
        "Rated speed: 1500 rpm (measured 1480 rpm)",
        "Speed: 1500 rpm (rated)\nSpeed: 1480 rpm",
        "Set speed: 1500 rpm\nSpeed: 1480 rpm",
        "RPM: 1500\nTacho RPM: 1480",
        "Max RPM: 3000, RPM: 1480",
        "Fmax: 60000 CPM\nRPM channel: 3\nRPM: 1480",
        "RPM range: 900 to 1500\nactual_rpm = 1480",
    ] {
        let facts = of_lines(text);
        assert_eq!((facts.speed_rpm(), told(&facts).as_str()), (Some(1480.0), ""), "{text}");
    }
    assert_eq!(of_lines("Shaft speed: 25 Hz").speed_rpm(), Some(1500.0));
    assert_eq!(of_lines("Speed (rev/s): 25").speed_rpm(), Some(1500.0));
}

#[test]
fn a_rate_is_read_with_its_unit() {
    for text in [
        "Sample rate: 25.6 kSPS",
        "Sample rate: 25.6kS/s",
        "Sample rate = 25.6 k",
        "Sampling rate (kSa/s): 25.6",
        "Sampling frequency [kHz],25.6",
        "Sample rate,25.6,kHz",
        "Rate, kHz, 25.6",
        "sampleRateKHz=25.6",
        "sample_rate_in_khz 25.6",
        "Sample rate: 1536000 samples/min",
        "Sample rate: 25600 samples per second",
        "Sample rate: 25,600 Hz",
        "Sample rate: 25\u{a0}600 Hz",
        "Pump 7, sampled at 25.6 kHz with 24 bits",
        "Channel 1 sample rate: 25600",
        "fs = 25600 Channels: 3",
        "fs=25600 (nominal)",
        "fs: 25600 gain 3",
        "dt = 1/25600 s",
        "Sample interval: 39.0625 µs",
        "4096 samples at 25.6 kS/s",
        "Requested sample rate: 25000 Hz\nActual sample rate: 25600 Hz",
        "Baud rate: 9600\nFS: 16 g\nSample rate divider: 4\nODR: 25600 Hz",
    ] {
        let facts = of_lines(text);
        assert_eq!((facts.rate_hz(), told(&facts).as_str()), (Some(25600.0), ""), "{text}");
    }
}

#[test]
fn what_is_not_understood_is_said_and_not_used() {
    for (text, part) in [
        ("Sample rate: 128 samples/rev", "128 times a revolution"),
        ("SamplesPerRev = 128", "128 times a revolution"),
        ("Sample rate (pts/rev),128", "128 times a revolution"),
        ("Increment: 0.5 deg", "720 times a revolution"),
        ("Sample rate: 25.6 kilofrobs", "kilofrobs\" is not known"),
        ("Sample rate [frames/tick]: 4", "is not known"),
        ("Rated speed: 1500 rpm", "only a rated speed"),
        ("Shaft speed: 25", "has no unit"),
        ("Motor: 1480 rpm\nFan: 740 rpm", "both 1480 and 740"),
    ] {
        let facts = of_lines(text);
        assert_eq!((facts.rate_hz(), facts.speed_rpm()), (None, None), "{text}");
        assert!(told(&facts).contains(part), "{text}: {}", told(&facts));
    }
}

#[test]
fn a_number_that_may_group_thousands_is_said() {
    let mut facts = Facts::default();
    facts.read_line("RPM: 1,750", Mark::Either);
    assert_eq!(facts.speed_rpm(), Some(1750.0));
    assert!(told(&facts).contains("not as 1.75"));
    assert!(told(&of_lines("RPM: 1.750")).contains("not as 1750"));
}

#[test]
fn names_of_variables_are_labels_too() {
    for (name, value, unit, expected) in [
        ("Fs", 12000.0, None, Some(Claim::RateHz(12000.0))),
        ("f_s", 12000.0, None, Some(Claim::RateHz(12000.0))),
        ("sample_rate_hz", 100.0, None, Some(Claim::RateHz(100.0))),
        ("Sample rate", 2.0, Some("MS/s"), Some(Claim::RateHz(2e6))),
        ("Sampling rate", 2.0, Some("ms"), Some(Claim::StepHz(500.0))),
        ("dt_ms", 0.1, None, Some(Claim::StepHz(10000.0))),
        ("Sample Interval", 8.33333e-5, None, Some(Claim::StepHz(12000.0))),
        ("increment", 0.5, Some("Hz"), Some(Claim::LineSpacing)),
        ("X108RPM", 1721.0, None, Some(Claim::SpeedRpm(1721.0))),
        ("shaft_speed_hz", 25.0, None, Some(Claim::SpeedRpm(1500.0))),
        ("clock_speed_hz", 25.0, None, None),
        ("max_rpm", 3000.0, None, None),
        ("BPFO", 81.0, None, None),
        ("fs", -1.0, None, None),
    ] {
        assert_eq!(fact(name, value, unit).map(|fact| fact.claim), expected, "{name}");
    }
}

#[test]
fn a_bare_rate_is_the_shafts_only_beside_a_sample_rate() {
    let both = of_lines("rate = 25\nsr = 48828");
    assert_eq!((both.rate_hz(), both.speed_rpm()), (Some(48828.0), Some(1500.0)));
    let slow = of_lines("rate = 25");
    assert_eq!((slow.rate_hz(), slow.speed_rpm()), (None, None));
    assert_eq!(of_lines("rate = 8000").rate_hz(), Some(8000.0));
}
