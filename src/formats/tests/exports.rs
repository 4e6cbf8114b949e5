//! Binary files whose rates, units or containers are easy to misread. `make_exports.py` writes them.

use std::io::Write;

use super::*;
use crate::base::notice::Kind;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut packer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        packer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        packer.write_all(bytes).unwrap();
    }
    packer.finish().unwrap().into_inner()
}

pub(super) fn archives() -> [(&'static str, Vec<u8>); 3] {
    let (wav, office) = (fixture("i16.wav"), &fixture("table.xls")[..600]);
    let notes = ("README.txt", &b"Taken on the drive end."[..]);
    let members =
        [notes, ("__MACOSX/._a.wav", b"RIFF"), ("run/a.wav", &wav), ("run/Thumbs.db", office), ("report.doc", office)];
    let padded = [gzip(&wav[..100]), vec![0; 7], gzip(&wav[100..]), vec![0; 300]].concat();
    [("wav.gz", gzip(&wav)), ("padded.gz", padded), ("wav.zip", zip(&members))]
}

fn npy(shape: &str, values: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '|i1', 'fortran_order': False, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), values].concat()
}

#[test]
fn every_container_gives_the_same_two_channels() {
    let names = "links.h5 latest.h5 compound.h5 pandas-fixed.h5 pandas-table.h5 datetimes.npy plain.npz packed.npz \
                 tagged.flac table.xls zip64.xlsx pandas-units-fixed.h5 pandas-units-table.h5 timetable.mat \
                 timetable-73.mat table.mat table-73.mat";
    for (name, bytes) in names.split(' ').map(|name| (name, fixture(name))).chain(archives()) {
        let recording = try_read(&bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_holds(name, &recording, &[(first(COUNT, a), Some(RATE_HZ)), (first(COUNT, b), Some(RATE_HZ))]);
        assert_eq!(notes(&recording), "", "{name}");
    }
    let started = Some(jiff::civil::date(2024, 2, 1).at(13, 0, 1, 0));
    for name in [
        "pandas-fixed.h5",
        "pandas-table.h5",
        "datetimes.npy",
        "packed.nc",
        "bursts.tdms",
        "timetable-73.mat",
        "table.mat",
    ] {
        assert_eq!(read(fixture(name)).started, started, "{name}");
    }
    assert_eq!(names_of("pandas-table.h5"), ["run.a", "run.b"]);
    assert_eq!(names_of("packed.npz")[..2], ["a", "b"]);
}

fn names_of(name: &str) -> Vec<String> {
    read(fixture(name)).channels.into_iter().map(|channel| channel.name).collect()
}

#[test]
fn each_channel_keeps_its_own_rate() {
    let expected = [(first(COUNT, a), Some(RATE_HZ)), (first(COUNT, b), Some(RATE_HZ / 2.0))];
    let names = "own-times.mat own-rates.mat own-structs.mat own-list.mat own-list-73.mat own-times.h5 own-times.tdms \
                 table-of-runs.mat";
    for name in names.split(' ') {
        assert_holds(name, &read(fixture(name)), &expected);
        assert_eq!(notes(&read(fixture(name))), "", "{name}");
    }
    let unmatched = read(fixture("unmatched-times.mat"));
    assert_holds("by their order", &unmatched, &expected);
    assert_says(notes(&unmatched), "b is taken to lie on elapsed");
}

#[test]
fn units_and_scales_are_those_of_each_channel() {
    for (name, units) in [
        ("own-list.mat", ["g", "m/s2"]),
        ("own-list-73.mat", ["g", "m/s2"]),
        ("own-structs.mat", ["g", "g"]),
        ("plain.npz", ["g", "g"]),
        ("packed.nc", ["g", "g"]),
        ("pandas-units-fixed.h5", ["m/s²", "μm"]),
        ("pandas-units-table.h5", ["m/s²", "μm"]),
        ("timetable-73.mat", ["m/s²", "μm"]),
    ] {
        let channels = read(fixture(name)).channels;
        assert_eq!([0, 1].map(|index| channels[index].unit.as_deref()), units.map(Some), "{name}");
    }
    let packed = read(fixture("packed.nc"));
    assert_eq!((signal(&packed).samples(), signal(&packed).rate_hz()), (&first(COUNT, a)[..], RATE_HZ));
    assert_eq!(notes(&packed), "b has no usable value at sample 41");
}

#[test]
fn tdms_segments_join_only_where_they_follow_on() {
    let bursts = read(fixture("bursts.tdms"));
    assert_refused(bursts.select(&Selection::default()), "a gap of 100 samples before sample 41");
    assert_eq!(notes(&read(fixture("wobbling.tdms"))), "");
    let halves = |rate_hz| [(first(30, a), Some(RATE_HZ)), (first(COUNT, a)[30..].to_vec(), Some(rate_hz))];
    for (name, rate_hz) in [("new-rate.tdms", RATE_HZ / 2.0), ("new-unit.tdms", RATE_HZ)] {
        assert_holds(name, &read(fixture(name)), &halves(rate_hz));
        assert_says(notes(&read(fixture(name))), "changes between segments");
    }
    assert_eq!(read(fixture("new-unit.tdms")).channels[0].unit.as_deref(), Some("g"));
}

/// A UFF file with a record of A for each kind and label, on an axis of this kind and label.
fn uff(in_metre: Option<f64>, axis: (u32, &str), records: &[(u32, &str)]) -> String {
    let system =
        |in_metre| format!("    -1\n   164\n{:10}{:20}{:10}\n{in_metre:25e}{:25}{:25}\n0\n    -1\n", 9, "", 1, 1, 1);
    let mut text = in_metre.map(system).unwrap_or_default();
    for (kind, label) in records {
        text += &format!("    -1\n    58\nkind {kind}\n\n\n\n\n    1\n2 {COUNT} 1 0 {} 0\n", 1.0 / RATE_HZ);
        for (kind, label) in [axis, (*kind, label), (0, "NONE"), (0, "NONE")] {
            text += &format!("{kind:10}    0    0    0 {:20} {label:20}\n", "NONE");
        }
        text += &(table("", COUNT, |index| a(index).to_string()) + "    -1\n");
    }
    text
}

#[test]
fn a_uff_record_has_the_units_of_its_system_and_the_kind_of_its_axis() {
    let time = (17, "s");
    for (in_metre, kind, unit) in [(1.0, 12, "m/s²"), (1000.0, 11, "mm/s"), (39.37007874, 12, "in/s²"), (1e6, 8, "µm")]
    {
        let found = signal(&read(uff(Some(in_metre), time, &[(kind, "NONE")])));
        assert_eq!((found.unit(), found.samples()), (Some(unit), &first(COUNT, a)[..]));
    }
    let odd = signal(&read(uff(Some(4.0), time, &[(12, "NONE")])));
    assert_eq!((odd.unit(), odd.samples()[0]), (Some("m/s²"), a(0) / 4.0));
    assert_eq!(signal(&read(uff(None, time, &[(12, "NONE")]))).unit(), None);
    assert_eq!(notes(&read(uff(Some(1.0), time, &[(12, "g")]))), "");
    assert_says(notes(&read(uff(Some(1.0), time, &[(11, "mm/s")]))), "system has m/s");

    assert_eq!(read(uff(None, time, &[(13, "NONE"), (12, "NONE")])).default_channel(), Some(1));
    assert_eq!(signal(&read(uff(None, (17, "ms"), &[(12, "g")]))).rate_hz(), 1e3 * RATE_HZ);
    for (axis, part) in
        [((0, "rev"), "2560 times a revolution"), ((19, "NONE"), "over rpm"), ((18, "NONE"), "a spectrum")]
    {
        let recording = read(uff(None, axis, &[(12, "g")]));
        assert_eq!(recording.channels[0].rate_hz, None);
        assert_says(notes(&recording), part);
    }
}

#[test]
fn a_spectrum_among_variables_is_refused() {
    for name in ["spectrum-struct.mat", "spectrum-axis.mat"] {
        assert_refused(read(fixture(name)).select(&Selection::default()), "is a spectrum");
    }
}

#[test]
fn an_array_that_cannot_be_used_is_never_passed_over_in_silence() {
    let cube = read(fixture("cube.mat"));
    assert_says(notes(&cube), "frames (10×10×10, more than two dimensions) is left out");
    assert_refused(cube.select(&Selection::default()), "to use a smaller one");
    assert!(cube.select(&Selection { channel: Some("load".into()), ..Selection::default() }).is_ok());

    let values: Vec<u8> = (0..1025 * 1030).map(|index| (index % 101) as u8).collect();
    let wide = npy("(1025, 1030)", &values);
    assert_refused(try_read(&wide), "1025×1030, over the limit of 1024 channels");
    let start =
        |shape| try_with(&wide, |options| options.shape = Some(shape)).unwrap().channels[0].samples[..3].to_vec();
    assert_eq!([Shape::Across, Shape::Rows].map(start), [[0.0, 1.0, 2.0]; 2]);
    assert_eq!([Shape::Down, Shape::Columns].map(start), [[0.0, 20.0, 40.0]; 2]);
}

#[test]
fn an_unsupported_part_is_reported_and_the_rest_is_read() {
    let beside = read(fixture("szip-beside.h5"));
    assert_eq!(*beside.channels[0].samples, first(COUNT, a));
    assert_says(notes(&beside), "photo is left out: szip compression is not supported");
    assert_eq!(try_read(fixture("szip-only.h5")).unwrap_err().notice().kind, Kind::Unsupported);
    assert_refused(try_read(zip(&[("xl/workbook.bin", b"")])), "(xlsb) are not supported");
    assert_refused(try_read(zip(&[("mimetype", b""), ("content.xml", b"")])), "not supported");
}

#[test]
fn flac_is_read_whatever_its_tags_and_partitions() {
    let escaped = read(fixture("escape.flac"));
    assert_eq!(escaped.channels[0].samples.len(), 2048);
    assert!((escaped.channels[0].rms() - 0.174_519_066_5).abs() < 1e-8);

    let expected = read(fixture("flac.npz")).channels;
    for name in ["mid", "left", "right", "still"] {
        let pair: Vec<_> = expected.iter().filter(|channel| channel.name.starts_with(name)).collect();
        let found = read(fixture(&format!("{name}.flac"))).channels;
        assert_eq!([&found[0].samples, &found[1].samples], [&pair[0].samples, &pair[1].samples], "{name}");
    }

    // The tag is longer than the head by which a file is recognised.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tagged.flac");
    std::fs::write(&path, [&b"ID3\x03\0\0\0\x08\0\0"[..], &[0; 8 << 14], &fixture("i16.flac")].concat()).unwrap();
    let recording = crate::formats::open(&path, &ImportOptions::default(), &Control::default()).unwrap();
    assert_eq!(*recording.channels[0].samples, first(COUNT, a));
}

#[test]
fn a_word_in_one_cell_of_a_workbook_costs_no_other_cell() {
    let recording = read(fixture("words.xlsx"));
    assert_eq!((signal(&recording).samples(), signal(&recording).rate_hz()), (&first(COUNT, a)[..], RATE_HZ));
    assert_says(notes(&recording), "no time at line 2");
    assert_says(notes(&recording), "b has no usable value at line 3");
}

#[test]
fn an_archive_must_hold_one_recording_of_a_bounded_size() {
    let wav = fixture("i16.wav");
    assert_refused(try_read(zip(&[("a.wav", &wav), ("b.wav", &wav)])), "several recordings, such as a.wav, b.wav");
    assert_refused(try_read(zip(&[("a.txt", b"Words."), ("b.txt", b"More.")])), "no recording");
    assert_eq!(read(zip(&[("a.wav.gz", &gzip(&wav))])).format, "WAV");
    assert_eq!(read(zip(&[("a.xls", &fixture("table.xls")), ("a.txt", b"Words.")])).channels.len(), 2);
    assert_says(notes(&read([gzip(&wav), b"signed".to_vec()].concat())), "6 bytes after the end");
    assert_refused(try_read(gzip(&gzip(&gzip(&wav)))), "archive");

    let text = gzip(table("x\n", 5000, |index| a(index * index).to_string()).as_bytes());
    assert_says(notes(&read(&text[..text.len() / 2])), "cut off");
    // Members of a gzip file follow one another, so this unpacks to 257 MB.
    let bomb = gzip(&vec![b'0'; 1 << 20]).repeat(257);
    assert_eq!(try_read(bomb).unwrap_err().notice().kind, Kind::OverLimit);
}

#[test]
fn a_file_past_a_limit_is_refused_by_its_start() {
    let head = npy("(500000001,)", &[]);
    let refusal = crate::formats::check_head(&head, Path::new(""), 1 << 30, &Control::default());
    assert_refused(refusal, "has 500000001 samples and the limit is 500000000");
    let refusal = crate::formats::check_head(&fixture("i16.wav"), Path::new(""), 1 << 32, &Control::default());
    assert_refused(refusal, "the limit is 500000000");
    assert_refused(crate::formats::limits::check_file_size((32 << 30) + 1), "has 32769 MB and the limit is 32768 MB");
}

#[test]
fn what_netcdf_marks_as_no_value_is_missing() {
    let recording = read(fixture("missing.nc"));
    assert_eq!(recording.channels.len(), 6);
    for channel in &recording.channels {
        let mut samples = channel.samples.to_vec();
        assert!(std::mem::replace(&mut samples[40], a(40)).is_nan(), "{}", channel.name);
        assert_eq!(samples, first(COUNT, a), "{}", channel.name);
    }
}

/// The two channels of `i16.wav`, and a calibration with this code.
pub(super) fn calibrated_wav(code: &str) -> Vec<u8> {
    let text = format!("{:44}", format!("333D01  000007    {code}"));
    [&fixture("i16.wav")[..], b"CAL1", &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

#[test]
fn a_usb_sensor_is_scaled_by_its_calibration() {
    for (code, unit, full_scales) in [
        ("10000073276865536240201", "g", [256.0 / 9.80665, 128.0 / 9.80665]),
        ("200000710485762097152240201", "V", [8.0, 4.0]),
        ("300000710485762097152240201", "V", [0.4, 0.2]),
    ] {
        let recording = read(calibrated_wav(code));
        assert_says(notes(&recording), "by the calibration of the 333D01");
        for ((channel, stored), full_scale) in recording.channels.iter().zip([a(3), b(3)]).zip(full_scales) {
            assert_eq!(channel.unit.as_deref(), Some(unit));
            assert!((channel.samples[3] / stored / full_scale - 1.0).abs() < 1e-6, "{code}");
        }
    }
    let unknown = read(calibrated_wav("90000073276865536240201"));
    assert_eq!((signal(&unknown).samples(), signal(&unknown).unit()), (&first(COUNT, a)[..], None));
    assert_says(notes(&unknown), "cannot be applied");
}

#[test]
fn a_known_format_that_is_not_read_is_refused_by_its_name() {
    for (start, name) in [
        (&b"MDF     4.10    "[..], "MDF"),
        (b"UnFinMF 4.10    ", "MDF"),
        (b"\xff\xfb\x90\xc4", "MP3"),
        (b"ID3\x04\0\0\0\0\0\x02", "MP3"),
        (b"\xff\xf1\x50\x80", "AAC"),
        (b"\0\0\0\x20ftypM4A ", "M4A"),
        (b"FORM\0\0\x10\0AIFF", "AIFF"),
        (b"|CF,2,1,1;|CK,1,3,1,1;", "FAMOS"),
        (b"PAR1", "Parquet"),
        (b"CDF\x01", "netCDF 3"),
        (b"\x80\x04\x95", "pickle"),
    ] {
        let refusal = try_read([start, &[0; 8], &[b'7'; 4000]].concat()).unwrap_err().notice();
        assert_eq!(refusal.kind, Kind::Unsupported, "{name}");
        assert_says(refusal, name);
    }
    assert_eq!(names(&read(table("PAR1,PAR2\n", COUNT, |n| format!("{},{}", a(n), b(n))))), ["PAR1", "PAR2"]);
}
