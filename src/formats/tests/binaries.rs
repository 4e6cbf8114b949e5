//! The files that other tools wrote.

use super::*;
use crate::formats::Channel;

#[test]
fn every_layout_gives_the_same_two_channels() {
    let by_format = [
        ("WAV", "u8.wav i16.wav i24-big.wav i32-extensible.wav i64.wav f32-rf64.wav f64-big.wav"),
        ("FLAC", "i16.flac i24.flac"),
        ("MAT 4", "v4.mat v4-big.mat"),
        ("MAT 5", "v5-columns.mat v5-big.mat v7-rows.mat v7-nested.mat v7-time.mat"),
        ("MAT 7.3", "v73-nested.mat v73-chunks.mat"),
        ("HDF5", "tiles.h5 lzf.h5 old-layout.h5"),
        ("NPY", "columns.npy fortran-big.npy rows-half.npy records.npy"),
        ("UFF", "text.uff binary.uff uneven.uff uneven-binary.uff touching-then-big.uff"),
        ("TDMS", "segments.tdms timestamps.tdms incremental.tdms interleaved-big.tdms daqmx.tdms"),
        ("xlsx", "table.xlsx sheets.xlsx dates.xlsx"),
    ];
    for (format, name) in by_format.iter().flat_map(|(format, names)| names.split(' ').map(move |name| (format, name)))
    {
        let recording = try_read(fixture(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((recording.format, notes(&recording).as_str()), (*format, ""), "{name}");
        assert_eq!(recording.channels.iter().filter(|channel| !channel.is_axis).count(), 2, "{name}");
        assert_eq!(*recording.channels[recording.default_channel().unwrap()].samples, first(COUNT, a), "{name}");
        let second = recording.channels.iter().find(|channel| *channel.samples == first(COUNT, b)).expect(name);
        let has_rate = *format != "NPY" || name == "records.npy";
        assert_eq!(second.rate_hz, has_rate.then_some(RATE_HZ), "{name}");
        assert!(crate::formats::looks_like_recording(&fixture_folder().join(name)), "{name}");
    }
}

#[test]
fn names_units_speed_and_start_come_along() {
    let started = Some(jiff::civil::date(2024, 2, 1).at(13, 0, 1, 0));
    for (name, channel, unit, speed_rpm, started) in [
        ("v7-nested.mat", "run.sensor.accel", Some("g"), Some(1500.0), None),
        ("v73-nested.mat", "run.sensor.accel", Some("g"), Some(1500.0), None),
        ("v5-columns.mat", "data(:,1)", None, None, None),
        ("v73-chunks.mat", "data(:,1)", None, None, None),
        ("segments.tdms", "a", Some("g"), Some(1500.0), started),
        ("text.uff", "Run 1 1 +Z", Some("m/s²"), None, started),
        ("touching-then-big.uff", "Lüfter", Some("m/s²"), None, None),
        ("sheets.xlsx", "left/accel", None, None, None),
        ("dates.xlsx", "a", None, None, started),
    ] {
        let recording = read(fixture(name));
        let found = &recording.channels[recording.default_channel().unwrap()];
        assert_eq!((found.name.as_str(), found.unit.as_deref()), (channel, unit), "{name}");
        assert_eq!((recording.speed_rpm, recording.started), (speed_rpm, started), "{name}");
    }
}

#[test]
fn companding_and_scales_match_the_independent_readers() {
    for (name, expected) in [("mu-law.wav", "mu-law.npy"), ("a-law.wav", "a-law.npy"), ("scales.tdms", "scales.npy")] {
        let (found, expected) = (read(fixture(name)).channels, read(fixture(expected)).channels);
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(found.samples.len(), expected.samples.len());
            let is_close = |(x, y): (&f32, &f32)| (x - y).abs() <= 1e-6 * y.abs();
            assert!(found.samples.iter().zip(expected.samples.iter()).all(is_close), "{name} {}", found.name);
        }
    }
    assert_eq!(*read(fixture("loud.wav")).channels[0].samples, first(COUNT, |index| 100.0 * a(index)));
}

#[test]
fn a_scale_that_is_not_applied_is_named() {
    let mut bytes = fixture("daqmx.tdms");
    let at = memchr::memmem::find(&bytes, b"Slope").unwrap();
    bytes[at] = b's';
    assert_says(notes(&read(bytes)), "a is left as it was measured: its Linear scale");
}

#[test]
fn files_without_a_signal_say_what_they_hold() {
    for (name, part) in [
        ("spectra.uff", "only spectra, and no time record"),
        ("geometry.uff", "only geometry"),
        ("no-signal.mat", "spectrum (complex)"),
        ("complex.npy", "not real numbers"),
        ("adpcm.wav", "compressed"),
    ] {
        assert_refused(try_read(fixture(name)), part);
    }
    assert_refused(try_read(&fixture("i16.wav")[..44]), "a header but no values");
    assert_refused(try_read(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01"), "an image");
    assert_refused(try_read(b"7z\xbc\xaf\x27\x1c\0\x04\0\0\0\0"), "a 7z archive");
    assert_refused(try_read(b"TDSh\x0e\0\0\0\x69\x12\0\0"), "only the index");
}

#[test]
fn lvm_segments_join_where_they_follow_on() {
    for x_columns in ["No", "One", "Multi"] {
        for text in [
            lvm(x_columns, &[0, 30]),
            lvm(x_columns, &[0, 30]).replace('.', ","),
            lvm(x_columns, &[0, 30]).replace('\t', ","),
        ] {
            let recording = read(text);
            assert_eq!((recording.format, names(&recording), notes(&recording).as_str()), ("LVM", vec!["a", "b"], ""));
            let Channel { samples, rate_hz, unit, .. } = &recording.channels[1];
            assert_eq!((&**samples, *rate_hz, unit.as_deref()), (&first(COUNT, b), Some(RATE_HZ), Some("g")));
        }
        assert_says(notes(&read(lvm(x_columns, &[0, 45]))), "a gap of 15 samples");
        assert_says(notes(&read(lvm(x_columns, &[40, 0]))), "runs backwards");
    }
}

#[test]
fn a_rounded_lvm_step_yields_to_the_x_column() {
    let rounded = |x_columns| read(lvm(x_columns, &[0]).replace("3.906250E-4", "0.000391"));
    assert_eq!((signal(&rounded("One")).rate_hz(), notes(&rounded("One")).as_str()), (RATE_HZ, ""));
    assert_says(notes(&rounded("No")), "Delta_X is rounded");
}

#[test]
fn a_workbook_has_a_preview() {
    let preview = crate::formats::preview(&fixture_folder().join("table.xlsx"), &ImportOptions::default()).unwrap();
    assert_eq!(preview.columns[1..], ["Time (ms)", "a", "b"]);
    assert_eq!(preview.rows[0][2].parse(), Ok(a(0)));
    assert_eq!(crate::formats::preview(&fixture_folder().join("i16.wav"), &ImportOptions::default()), None);
}
