//! Files that were cut off, altered, or made to ask for too much. To fuzz the readers for longer:
//!
//! ```sh
//! FUZZ_SECONDS=600 FUZZ_SEED=1 cargo test --lib formats::tests::damage::fuzz -- --ignored --nocapture
//! ```

use std::collections::HashSet;
use std::io::Write;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::Error;

/// One file of every layout.
static SPECIMENS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let entries = std::fs::read_dir(fixture_folder()).unwrap().map(Result::unwrap);
    let names = entries.filter(|entry| entry.path().is_file()).map(|entry| entry.file_name().into_string().unwrap());
    let mut files: Vec<_> =
        names.filter(|name| !name.ends_with(".py")).map(|name| (name.clone(), fixture(&name))).collect();
    files.sort();
    let texts = [
        ("plain.csv", table("time,x\n", COUNT, |n| format!("{:.6},{:.6}", time_s(n), a(n)))),
        (
            "titled.csv",
            table("Rate: 2,56 kHz\n\"a\";\"b\"\n(g);(g)\n", COUNT, |n| format!("{};{}", a(n), b(n)).replace('.', ",")),
        ),
        ("clock.csv", table("when x\n", COUNT, |n| format!("2024-02-01T13:00:{:09.6}+01:00 {}", time_s(n), a(n)))),
        ("parts.csv", table("", COUNT, |n| format!("9,39,39,{},{}", 390 * n, a(n)))),
        ("row.csv", table("x\t", COUNT, |n| a(n).to_string()).replace('\n', "\t")),
        ("one.lvm", lvm("One", &[0])),
        ("multi.lvm", lvm("Multi", &[0, 30])),
        ("long.csv", table("t,axis,v\n", COUNT, |n| format!("{},{},{}", time_s(n / 2), ["X", "Y"][n % 2], a(n)))),
        ("sparse.csv", table("t,a,b\n", COUNT, |n| format!("{} s,{},{}", time_s(n), a(n), ["0.5", ""][n % 2]))),
        ("pairs.csv", table("t a t a\n", COUNT, |n| format!("{} {} {} {}", time_s(n), a(n), time_s(n + COUNT), b(n)))),
        (
            "wrapped.csv",
            table("Load: 75 RPM: 1480 (set), fs=2.56 kS/s\n", COUNT, |n| format!("{} {} {}", 2 * n, a(n), b(n))),
        ),
        ("log.csv", table("ready\n", COUNT, |n| format!("13:00:{:09.6} -> ax:{} g, ay={}", time_s(n), a(n), b(n)))),
        ("cells.csv", table("t,fs,v\n", 3, |n| format!("{},2560,\"{:?}\"", time_s(20 * n), first(20, a)))),
        ("host.csv", table("t,x\n", 140, |n| format!("{},{}", time_s(n | 3), a(n)))),
        ("list.csv", format!("x = array({:#?})", first(COUNT, a))),
    ];
    files.extend(texts.map(|(name, text)| (name.to_owned(), text.into_bytes())));
    files.extend(exports::archives().map(|(name, bytes)| (name.to_owned(), bytes)));
    files.push(("calibrated.wav".into(), exports::calibrated_wav("10000073276865536240201")));
    let json = records::json_layouts(20).into_iter().chain(frames::pandas_json(20, time_s));
    files.extend(json.zip(1..).map(|(text, n)| (format!("{n}.json"), text.into_bytes())));
    let packets = streams::packet_layouts(&[0, 1, 1, 3, 2, 5], 8);
    files.extend(packets.into_iter().zip(1..).map(|(text, n)| (format!("packets-{n}.json"), text.into_bytes())));
    files
});

/// Reads and selects, and gives what was said along the way.
fn exercise(bytes: &[u8]) -> String {
    let shapes = [Shape::Columns, Shape::Rows, Shape::Across, Shape::Down, Shape::Turns(3)];
    let vary = |options: &mut ImportOptions| {
        (options.fill_gaps, options.shape) = (bytes.len().is_multiple_of(2), shapes.get(bytes.len() % 23).copied());
    };
    let recording = match try_with(bytes, vary) {
        Ok(recording) => recording,
        Err(error) => return error.to_string(),
    };
    let selected = recording.select(&Selection { rate_hz: Some(RATE_HZ), ..Selection::default() });
    notes(&recording) + &selected.err().map(|error| error.to_string()).unwrap_or_default()
}

fn alter(bytes: &mut Vec<u8>, random: &mut Pcg64) {
    const WORDS: [&[u8]; 16] = [
        b"\n",
        b"\r",
        b",",
        b"\"",
        b" ",
        b"\t",
        b"-",
        b":",
        b"e308",
        b"e-320",
        b"NaN",
        b"99999999999999999999",
        "é".as_bytes(),
        b"\xff",
        b"    -1\n",
        b"X_Value\t",
    ];
    const NUMBERS: [u64; 10] = [0, 1, 2, 8, 255, 0xffff, i32::MAX as u64, u32::MAX as u64, i64::MAX as u64, u64::MAX];
    // Headers are at the front.
    let at = (random.random::<f64>().powi(2) * bytes.len() as f64) as usize;
    let until = |length: usize| bytes.len().min(at + length);
    let length = 1 << random.random_range(0..4);
    let (end, new): (usize, Vec<u8>) = match random.random_range(0..8) {
        0 => (until(1), vec![random.random()]),
        1 => (until(1), bytes.get(at).map(|byte| byte ^ 1 << random.random_range(0..8)).into_iter().collect()),
        2 | 3 => (until(length), NUMBERS[random.random_range(0..NUMBERS.len())].to_le_bytes()[..length].to_vec()),
        4 => (until(random.random_range(0..2)), WORDS[random.random_range(0..WORDS.len())].to_vec()),
        5 => (until(length * length), Vec::new()),
        6 => (until(length), bytes.iter().skip(random.random_range(0..=bytes.len())).take(length).copied().collect()),
        _ => (at, bytes[at..until(length * 40)].to_vec()),
    };
    bytes.splice(at..end, new);
}

/// Whether the scale or the order of the samples is known only from what follows them.
fn is_described_last(name: &str) -> bool {
    name.starts_with("packets") || name == "calibrated.wav"
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn altered_files_never_panic(seed: u64, changes in 1..5) {
        let mut random = Pcg64::seed_from_u64(seed);
        for (_, original) in SPECIMENS.iter() {
            let mut bytes = original.clone();
            (0..changes).for_each(|_| alter(&mut bytes, &mut random));
            let said = exercise(&bytes);
            prop_assert!(!said.contains(|letter: char| letter.is_control() && letter != '\n'), "{said:?}");
        }
    }

    /// Formats with no end mark can be cut between two records unseen, but no value may change.
    #[test]
    fn cut_files_give_an_error_or_a_true_start(share in 0.0..1.0f64) {
        for (name, bytes) in SPECIMENS.iter().filter(|(name, _)| !name.ends_with(".csv") && !name.contains("scales") && !is_described_last(name)) {
            let kept = &bytes[..(share * bytes.len() as f64) as usize];
            let (Ok(whole), Ok(part)) = (try_read(bytes), try_read(kept)) else { continue };
            let bits = |channel: &crate::formats::Channel| channel.samples.iter().map(|it| it.to_bits()).collect::<Vec<_>>();
            for channel in &part.channels {
                let continued = whole.channels.iter().find(|full| bits(full).starts_with(&bits(channel)));
                prop_assert!(continued.is_some(), "{name} cut to {}: {:?}", kept.len(), channel.samples);
            }
        }
    }
}

#[test]
fn a_recording_that_was_cut_off_yields_what_is_there() {
    for name in [
        "i16.wav",
        "f32-rf64.wav",
        "interleaved-big.tdms",
        "incremental.tdms",
        "daqmx.tdms",
        "text.uff",
        "binary.uff",
        "plain.csv",
        "one.lvm",
    ] {
        let bytes = &SPECIMENS.iter().find(|specimen| specimen.0 == name).unwrap().1;
        let lengths =
            |recording: &Recording| recording.channels.iter().map(|channel| channel.samples.len()).sum::<usize>();
        let (whole, part) = (read(bytes), read(&bytes[..bytes.len() - 41]));
        assert_says(format!("{name}: {}", notes(&part)), "cut off");
        assert!((lengths(&whole) - 24..lengths(&whole)).contains(&lengths(&part)), "{name}");
        assert!(whole.channels[0].samples.starts_with(&part.channels[0].samples), "{name}");
    }
    let mut unclosed = fixture("i16.wav");
    unclosed[40..44].fill(0);
    assert_eq!(signal(&read(&unclosed)).samples(), first(COUNT, a));
    assert_says(notes(&read(&unclosed)), "not closed");
}

fn mat(body: &[u8]) -> Vec<u8> {
    [&fixture("v5-columns.mat")[..128], body].concat()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn claims_past_the_file_or_the_limits_are_refused() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (400000000,), }";
    assert_refused(try_read([b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat()), "are due");
    assert_refused(try_read([&words(&[0, 1 << 30, 1 << 30, 0, 2])[..], b"a\0"].concat()), "are due");
    let column = words(&[14, 56, 6, 8, 6, 0, 5, 8, 1 << 28, 1, 0x1_0001, 97, 9, 8, 0, 0]);
    assert_refused(try_read(mat(&column)), "claims 268435456 values and holds 1");

    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&words(&[14, 4_000_000_000])).unwrap();
    let packed = packer.finish().unwrap();
    assert_refused(try_read(mat(&[words(&[15, packed.len() as u32]), packed].concat())), "unpacks to at least");

    let in_cell = |inner: Vec<u8>, _| {
        [words(&[14, 40 + inner.len() as u32, 6, 8, 1, 0, 5, 8, 1, 1, 0x1_0001, 97]), inner].concat()
    };
    assert_refused(try_read(mat(&(0..40).fold(words(&[14, 0]), in_cell))), "nested more than 32 deep");

    let mut flac = fixture("i16.flac");
    flac[22..26].fill(0xff);
    assert_refused(try_read(flac), "the limit is 500000000");

    let mut workbook = fixture("table.xlsx");
    let entry = memchr::memmem::rfind(&workbook, b"PK\x01\x02").unwrap();
    workbook[entry + 27] = 0x7f;
    assert_refused(try_read(workbook), "unpacks to at least");

    let mut wide = fixture("u8.wav");
    [22, 32].into_iter().for_each(|at| wide[at..at + 2].copy_from_slice(&20_000u16.to_le_bytes()));
    assert_refused(try_read(wide), "more than 10000 channels");
}

#[test]
fn refusals_have_their_kinds() {
    use crate::base::notice::Kind;
    let kind = |bytes: &[u8]| try_read(bytes).unwrap_err().notice().kind;
    assert_eq!(kind(&fixture("columns.npy")[..200]), Kind::Malformed);
    assert_eq!(kind(&fixture("adpcm.wav")), Kind::Unsupported);
    let mut flac = fixture("i16.flac");
    flac[22..26].fill(0xff);
    assert_eq!(kind(&flac), Kind::OverLimit);
}

#[test]
fn every_reader_can_be_cancelled() {
    let control = Control::default();
    control.cancel();
    for (name, bytes) in SPECIMENS.iter().filter(|(_, bytes)| try_read(bytes).is_ok()) {
        let (budget, options) = (crate::formats::Budget::for_file(bytes), ImportOptions::default());
        let outcome = crate::formats::unwrap_and_read(bytes.clone(), budget, 0, &options, &control);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{name}");
    }
}

/// Keeps altering the files that drew a new kind of message. Failing files are saved in the temporary folder.
#[test]
#[ignore = "runs for FUZZ_SECONDS (60), from FUZZ_SEED (0)"]
fn fuzz() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let (mut random, started) = (Pcg64::seed_from_u64(setting("FUZZ_SEED", 0)), Instant::now());
    let mut corpora: Vec<Vec<Vec<u8>>> = SPECIMENS.iter().map(|(_, bytes)| vec![bytes.clone()]).collect();
    let (mut seen, mut failures, mut runs) = (HashSet::new(), 0, 0);
    while started.elapsed().as_secs() < setting("FUZZ_SECONDS", 60) && failures < 20 {
        let (kind, began) = (runs % corpora.len(), Instant::now());
        let mut bytes = corpora[kind][random.random_range(0..corpora[kind].len())].clone();
        (0..random.random_range(1..4)).for_each(|_| alter(&mut bytes, &mut random));
        match std::panic::catch_unwind(|| exercise(&bytes)).ok().filter(|_| began.elapsed() < Duration::from_secs(5)) {
            Some(said) => {
                let outside_quotes = said.split('"').step_by(2).flat_map(str::split_whitespace);
                let gist: String =
                    outside_quotes.filter(|word| word.bytes().all(|byte| byte.is_ascii_lowercase())).take(20).collect();
                corpora[kind].extend(seen.insert((kind, gist)).then_some(bytes));
            }
            None => {
                failures += 1;
                let path = std::env::temp_dir().join(format!("salma-fuzz-{runs}-{}", SPECIMENS[kind].0));
                std::fs::write(&path, bytes).unwrap();
                println!("failed: {}", path.display());
            }
        }
        runs += 1;
    }
    println!("{runs} files, {} kinds of message", seen.len());
    assert_eq!(failures, 0);
}
