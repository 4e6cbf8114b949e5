//! One signal, saved as text in many ways.

use proptest::prelude::*;

use super::*;

/// Past the head that settles the layout, and past the length at which signals lose double precision.
const ROWS: usize = 5000;

fn plain() -> String {
    table("time,accel\n", ROWS, |index| format!("{},{}", time_s(index), a(index)))
}

#[track_caller]
fn assert_clean(way: &str, bytes: impl AsRef<[u8]>, rate_hz: Option<f64>) {
    let recording = try_read(bytes).unwrap_or_else(|error| panic!("{way}: {error}"));
    let channel = &recording.channels[recording.default_channel().expect(way)];
    assert!(*channel.samples == first(ROWS, a), "{way}: {:?} of {}", &channel.samples[..3], channel.samples.len());
    assert_eq!((channel.rate_hz, notes(&recording).as_str()), (rate_hz, ""), "{way}");
}

#[test]
fn separators_marks_and_line_ends() {
    for separator in [",", ";", "\t", " ", "   ", ", ", " ; ", "|"] {
        for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
            let text = plain().replace(',', separator).replace('\n', ending);
            assert_clean(&format!("{separator:?} {ending:?}"), &text, Some(RATE_HZ));
        }
        let trailing = plain().replace('\n', ",\n").replace(',', separator);
        assert_clean(&format!("trailing {separator:?}"), trailing, Some(RATE_HZ));
        if !separator.contains(',') {
            assert_clean(
                &format!("comma, {separator:?}"),
                plain().replace(',', separator).replace('.', ","),
                Some(RATE_HZ),
            );
        }
    }
    let quoted = table("\"time\",\"accel\"\n", ROWS, |index| format!("\"{}\",\"{}\"", time_s(index), a(index)));
    assert_clean("quoted commas", quoted.replace('.', ","), Some(RATE_HZ));
    assert_clean("no last line end", plain().trim_end(), Some(RATE_HZ));
}

#[test]
fn encodings() {
    let text = plain().replace("accel", "Lüfter (m/s²)");
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
    for text in [text.clone(), format!("\u{feff}{text}")] {
        for bytes in [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()] {
            assert_clean("Unicode", &bytes, Some(RATE_HZ));
            assert_eq!(signal(&read(bytes)).unit(), Some("m/s²"));
        }
    }
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "Lüfter (m/s²)"),
        (encoding_rs::WINDOWS_1251, "Ускорение подшипника"),
        (encoding_rs::SHIFT_JIS, "ポンプの加速度"),
    ] {
        let bytes = encoding.encode(&plain().replace("accel", name)).0.into_owned();
        let guessed = read(&bytes);
        assert_eq!((names(&guessed), signal(&guessed).samples()), (vec![name], &first(ROWS, a)[..]));
        assert_says(notes(&guessed), encoding.name());
        assert_eq!(notes(&try_with(&bytes, |options| options.encoding = Some(encoding.name().into())).unwrap()), "");
    }
    assert_refused(try_with(plain(), |options| options.encoding = Some("klingon".into())), "not a known encoding");
}

#[test]
fn whatever_stands_around_the_values() {
    let body = || plain().split_once('\n').unwrap().1.to_owned();
    for head in [
        "",
        "Pump 7, run 3\n\ntime,accel\n",
        "# logged 2024-02-01\n# time,accel\n",
        "Serial,1234\nGain,10\n,\nTime,Accel\ns,g\n\n",
        "Range,5\nGain,10\n",
        "time,accel\n-,-\n",
        ";Title, logger\n;Headers, time,accel\n",
        "sep=,\ntime,accel\n(s),(g)\n",
        "\"a title,\nin two lines\"\ntime,accel\n",
    ] {
        assert_clean(head, head.to_owned() + &body(), Some(RATE_HZ));
    }
    assert_clean("empty rows", plain().replace("\n1,", "\n\n,\n# mark\n1,") + "\n,\nEnd of data\n", Some(RATE_HZ));
    let beside = table("", ROWS, |index| {
        let words = ["Record Length,5000", "Source,CH2", "Vertical Units,V"].get(index).unwrap_or(&",");
        format!("{words},,{},{},", time_s(index), a(index))
    });
    assert_clean("beside", &beside, Some(RATE_HZ));
    assert_eq!((names(&read(&beside)), signal(&read(&beside)).unit()), (vec!["CH2"], Some("V")));
    for head in
        ["Sample rate: 2.56 kHz\naccel\n", "# fs=2560\n", "dt;0.000390625\nRPM;1500\n", "Abtastrate [Hz]\t2560\n"]
    {
        assert_clean(head, table(head, ROWS, |index| a(index).to_string()), Some(RATE_HZ));
    }
}

#[test]
fn time_in_many_spellings() {
    let clock = |index: usize, start_s: f64| {
        let micros = ((start_s + time_s(index)) * 1e6).round() as u64 % 86_400_000_000;
        [micros / 3_600_000_000, micros / 60_000_000 % 60, micros / 1_000_000 % 60, micros % 1_000_000]
    };
    let spelled = |index, start_s| {
        let [hours, minutes, seconds, micros] = clock(index, start_s);
        format!("{hours:02}:{minutes:02}:{seconds:02}.{micros:06}")
    };
    let ways: [(&str, &dyn Fn(usize) -> String); _] = [
        ("t (ms),accel\n", &|index| (time_s(index) * 1e3).to_string()),
        ("Time,accel\nµs,g\n", &|index| (time_s(index) * 1e6).round().to_string()),
        ("time,accel\n", &|index| format!("{:.4}", time_s(index))),
        ("time,accel\n", &|index| format!("{:.3}", time_s(index))),
        ("time,accel\n", &|index| format!("{:.4e}", time_s(index))),
        ("time,accel\n", &|index| (time_s(index) as f32).to_string()),
        ("timestamp,accel\n", &|index| format!("{:.6}", 1.7e9 + time_s(index))),
        ("timestamp,accel\n", &|index| (1_700_000_000_000_000_000 + 390_625 * index as u64).to_string()),
        ("", &|index| format!("{:.3e}", 9.0 + time_s(index))),
        ("time,accel\n", &|index| ((1000.0 + time_s(index)) as f32).to_string()),
        ("", &|index| format!("9,39,{},{:.3e}", clock(index, 0.0)[2], clock(index, 0.0)[3] as f64)),
        ("", &|index| format!("2024,2,{},{}", 1 + index / 2560, spelled(index, 86_399.0).replace(':', ","))),
        ("n,time,accel\n", &|index| format!("{index},{}", time_s(index))),
        ("clock,accel\n", &|index| spelled(index, 86_399.0)),
        ("when,accel\n", &|index| format!("2024-02-01T{}Z", spelled(index, 3599.0))),
        ("date,time,accel\n", &|index| format!("01/02/2024,{}", spelled(index, 100.0))),
        ("", &|index| clock(index, 3599.0).map(|part| part.to_string()).join(",")),
    ];
    for (head, time) in ways {
        assert_clean(
            &format!("{head}{}", time(9)),
            table(head, ROWS, |index| format!("{},{}", time(index), a(index))),
            Some(RATE_HZ),
        );
    }
}

#[test]
fn a_counter_is_neither_time_nor_the_default() {
    for head in ["", "sample,x\n", "time,x\n", ",x\n"] {
        assert_clean(head, table(head, ROWS, |index| format!("{index},{}", a(index))), None);
    }
    let alone = read(table("", 50, |index| index.to_string()));
    assert_refused(alone.select(&Selection::default()), "only time or counters");
}

#[test]
fn bare_values_in_columns_or_rows() {
    let bare = table("", ROWS, |index| format!("{}\t{}", a(index), b(index)));
    assert_clean("two columns", &bare, None);
    assert_eq!(*read(&bare).channels[read(&bare).find_channel("2").unwrap()].samples, first(ROWS, b));
    assert_clean("decimal commas", table("", ROWS, |index| a(index).to_string()).replace('.', ","), None);
    let row =
        |series: &dyn Fn(usize) -> f64| (0..ROWS).map(|index| series(index).to_string()).collect::<Vec<_>>().join(",");
    assert_clean("one row", row(&|index| a(index).into()), None);
    assert_clean(
        "named rows",
        format!("time,{}\naccel,{}\n", row(&time_s), row(&|index| a(index).into())),
        Some(RATE_HZ),
    );
}

#[test]
fn what_could_be_read_two_ways_is_said_and_can_be_settled() {
    let pairs = table("", 50, |index| format!("{},{}", index * 7 % 10, 11 + index * 37 % 80));
    assert_eq!(read(&pairs).ambiguities[0].settings(), [Setting::DecimalComma(true)]);
    assert_eq!(try_with(&pairs, |options| options.decimal_comma = Some(true)).unwrap().channels[0].samples[1], 7.48);

    let unitless = table("time,x\n", 50, |index| format!("{},{}", time_s(index) * 1e3, a(index)));
    assert_eq!(read(&unitless).ambiguities[0].settings(), [Setting::TimeUnit, Setting::SampleRate]);
    let settled = try_with(&unitless, |options| options.time_unit = Some("ms".into())).unwrap();
    assert_eq!((signal(&settled).rate_hz(), notes(&settled).as_str()), (RATE_HZ, ""));

    let last = table("x,y\n", 50, |index| format!("{},{}", a(index), time_s(index)));
    assert_eq!(signal(&try_with(&last, |options| options.time_column = Some("Y".into())).unwrap()).rate_hz(), RATE_HZ);
    assert_refused(try_with(&last, |options| options.time_column = Some("z".into())), "one of x (1), y (2)");

    assert_says(notes(&read(format!("fs = 1000\n{}", plain()))), "states 1000 Hz but time gives 2560 Hz");
    assert_says(
        notes(&read(table("fs = 1000\nSample rate = 2000\n", 50, |index| a(index).to_string()))),
        "both 1000 Hz",
    );
    assert_refused(try_read(plain().replace('.', ",").replace("\n0,-", "\n0,0,-")), "commas both separate the cells");
}

#[test]
fn what_is_left_out_is_named() {
    let lone = |head| table(head, 2000, |index| a(index).to_string());
    let counted = read(lone("2560\n"));
    assert_eq!(*counted.channels[0].samples, first(2000, a));
    assert_says(notes(&counted), "\"2560\" at line 1 is not taken as values");
    assert_says(notes(&read(plain().replacen("\n0,", "\nca 0.0,", 1))), "time has no time at line 2");
    let with_units = |row: fn(usize) -> String| table("", 50, |index| format!("{},{} pcs", row(index), a(index)));
    let commas = |options: &mut ImportOptions| options.separator = Some(',');
    assert_says(notes(&try_with(with_units(|index| b(index).to_string()), commas).unwrap()), "column 2 is left out");
    assert_refused(
        try_read(table("t;x\n", 50, |index| format!("{};€{}", time_s(index), a(index)))),
        "not a plain number",
    );
    assert_says(
        notes(&read(table("", 50, |index| format!("{:.8} ticks,{}", time_s(index), a(index))))),
        "column 1 is left out",
    );
    let endless_preamble = table("", 2000, |index| format!("gain is {}", a(index))) + &plain();
    assert_says(notes(&read(endless_preamble)), "lines from line 2001");
    assert_says(notes(&read(lone("") + &"0.5;0.25;1\n".repeat(60))), "60 lines from line 2001");
}

#[test]
fn a_header_with_no_values_says_so() {
    assert_refused(try_read("time,accel\n"), "but no values");
    assert_refused(try_read("Pump 7\nSample rate,2560\nGain,10\nRange,5\ntime,accel\n"), "no rows of values");
    assert_refused(try_read("Version 5.0 of the manual\n"), "but no values");
    assert_refused(try_read(""), "empty");
    assert_refused(try_read(table("time\n", 50, |index| time_s(index).to_string())), "no values");
}

#[test]
fn the_preview_follows_the_options() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("2004.02.12");
    std::fs::write(&path, "title\nt;x\n0;1,5\n0,1;2,5\n0,2;0,5\n").unwrap();
    let preview = crate::formats::preview(&path, &ImportOptions::default()).unwrap();
    assert_eq!(
        (&preview.columns[..], &preview.rows[1][..]),
        (&["t", "x"].map(String::from)[..], &["0,1", "2,5"].map(String::from)[..])
    );
    assert_eq!((preview.separator, preview.decimal_comma, preview.encoding), (';', true, "UTF-8"));
    let with_commas = ImportOptions { separator: Some(','), ..ImportOptions::default() };
    assert_eq!(crate::formats::preview(&path, &with_commas).unwrap().separator, ',');
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn stamps_with_a_fixed_number_of_digits_give_the_rate(
        rate_hz in prop::sample::select(vec![1024.0, 2560.0, 6000.0, 12000.0, 25600.0]),
        decimals in 3usize..7,
        start in -3000..3000,
        count in 4000usize..12_000,
    ) {
        let stamp_s = |index: usize| (f64::from(start) + index as f64) / rate_hz;
        let recording = read(table("time,x\n", count, |index| format!("{:.decimals$e},{}", stamp_s(index), a(index))));
        prop_assert_eq!((notes(&recording), signal(&recording).rate_hz()), (String::new(), rate_hz));
    }

    #[test]
    fn rounded_stamps_give_the_rate_and_no_note(
        rate_hz in prop::sample::select(vec![1000.0, 6000.0, 10240.0, 12000.0, 25600.0, 44100.0, 48828.0, 51200.0, 97656.0]),
        decimals in 3usize..10,
        start_s in 0.0..100.0f64,
        count in 3000usize..6000,
    ) {
        let text = table("time,x\n", count, |index| format!("{:.decimals$},{}", start_s + index as f64 / rate_hz, a(index)));
        let recording = read(text);
        prop_assert_eq!(notes(&recording), "");
        let tolerance = if decimals < 6 { 1e-3 } else { 2e-5 };
        prop_assert!((signal(&recording).rate_hz() / rate_hz - 1.0).abs() < tolerance);
        prop_assert!(signal(&recording).samples() == first(count, a));
    }
}
