//! Data frames in JSON, and long lists of small objects.

use super::shapes::{RATE, ROWS, both, joined};
use super::*;
use crate::base::notice::Kind;

/// A frame of A in m/s² and B, in the ways that pandas writes one. `time_s` gives the index of each row.
pub(super) fn pandas_json(rows: usize, time_s: impl Fn(usize) -> f64) -> Vec<String> {
    let each = |item: &dyn Fn(usize) -> String| (0..rows).map(item).collect::<Vec<_>>().join(",");
    let name = r#""a [m\/s\u00b2]""#;
    let by_columns = |key: &dyn Fn(f64) -> String| {
        let [a, b] = [a, b].map(|series| each(&|row| format!(r#""{}":{}"#, key(time_s(row)), series(row))));
        format!(r#"{{{name}:{{{a}}},"b":{{{b}}}}}"#)
    };
    let (index, pairs) = (each(&|row| time_s(row).to_string()), each(&|row| format!("[{},{}]", a(row), b(row))));
    vec![
        by_columns(&|t| t.to_string()),
        by_columns(&|t| format!("{:.0}", 1.7e15 + 1e6 * t)),
        by_columns(&|t| format!("2024-02-01T13:00:{t:012.9}")),
        by_columns(&|t| format!("P0DT0H0M{t}S")),
        format!("{{{}}}", each(&|row| format!(r#""{}":{{{name}:{},"b":{}}}"#, time_s(row), a(row), b(row)))),
        format!(r#"{{"columns":[{name},"b"],"index":[{index}],"data":[{pairs}]}}"#),
    ]
}

#[test]
fn the_index_of_a_frame_gives_its_rate_and_its_gaps() {
    for text in pandas_json(ROWS, time_s) {
        let recording = read(&text);
        assert_holds(&text[..60], &recording, &both(RATE));
        assert_eq!((signal(&recording).unit(), notes(&recording).as_str()), (Some("m/s²"), ""), "{}", &text[..60]);
    }
    for text in pandas_json(ROWS, |row| time_s(row + if row < 200 { 0 } else { 50 })) {
        assert_refused(read(&text).select(&Selection::default()), "a gap of 50 samples before sample 201");
    }
}

#[test]
fn an_index_that_counts_rows_gives_no_rate_but_shows_those_that_were_dropped() {
    let counted =
        |skipped: usize| pandas_json(ROWS, |row| (row + if row < 200 { 0 } else { skipped }) as f64).remove(0);
    assert_holds("counted", &read(counted(0)), &both(None));
    assert_holds("Unix time", &read(pandas_json(ROWS, |row| 1.7e12 + row as f64).remove(0)), &both(Some(1000.0)));
    assert_says(notes(&read(counted(3))), "a gap of 3 samples");
}

#[test]
fn keys_that_are_sorted_as_text_and_comments_change_nothing() {
    let mut members: Vec<String> = (0..ROWS).map(|row| format!(r#""{row}":{}"#, a(row))).collect();
    members.sort();
    let text = format!("// Taken on the drive end\n{{\"x\":{{{}}}}}", members.join(","));
    assert_holds("sorted as text", &read(text), &[(first(ROWS, a), None)]);
}

#[test]
fn a_column_of_words_in_a_frame_names_the_sensors() {
    let column = |cell: &dyn Fn(usize) -> String| {
        (0..2 * ROWS).map(|row| format!(r#""{row}":{}"#, cell(row))).collect::<Vec<_>>().join(",")
    };
    let (time, value) =
        (column(&|row| time_s(row / 2).to_string()), column(&|row| [a, b][row % 2](row / 2).to_string()));
    let axis = column(&|row| format!("{:?}", ["X", "Y"][row % 2]));
    assert_holds("words", &read(format!(r#"{{"time":{{{time}}},"axis":{{{axis}}},"v":{{{value}}}}}"#)), &both(RATE));
}

#[test]
fn a_frame_of_one_column_keeps_its_unit() {
    let rows = joined(&first(ROWS, a), "],[");
    let recording = read(format!(r#"{{"fs":2560,"columns":["acc [g]"],"data":[[{rows}]]}}"#));
    assert_eq!((signal(&recording).samples(), signal(&recording).unit()), (&first(ROWS, a)[..], Some("g")));
}

#[test]
fn a_row_without_a_key_or_without_values_keeps_its_place() {
    for (odd, row) in [("null", "{\"x\": #}"), ("{}", "{\"x\": #}"), ("[]", "[#, 1]"), ("\"overload\"", "#")] {
        let item = |index: usize| if index == 40 { odd.into() } else { row.replace('#', &a(index).to_string()) };
        let recording = read(format!("[{}]", (0..ROWS).map(item).collect::<Vec<_>>().join(",")));
        assert_says(notes(&recording), "no usable value at sample 41");
        assert_eq!(recording.channels[0].samples[41..], first(ROWS, a)[41..], "{odd}");
    }
}

#[test]
fn a_key_may_begin_late_and_a_summary_is_no_row() {
    let row = |n: usize| {
        format!(r#"{{"x": {}{}}}"#, a(n), if n < 100 { String::new() } else { format!(r#", "y": {}"#, b(n)) })
    };
    let recording = read(table("", ROWS, row) + r#"{"fs": 2560, "state": "done"}"#);
    assert_holds("late", &recording, &[(first(ROWS, a), RATE), (first(ROWS, b)[100..].to_vec(), RATE)]);
    assert_eq!(notes(&recording), "y has no values before sample 101, so it is trimmed by 100 samples");
}

#[test]
fn rows_are_held_as_columns_and_loose_values_are_limited() {
    use crate::formats::tree::{List, Node};
    let record =
        |index| Node::Object(vec![("a".into(), Node::Object(vec![("x".into(), Node::Number(a(index).into()))]))]);
    let mut list = List::default();
    assert_eq!((0..ROWS).filter(|index| !list.push(None, record(*index)).unwrap()).count(), 8);
    assert!(matches!(list.finish(), Node::Rows(rows) if rows.len() == ROWS));

    let refusal = try_read(format!("[{}[]]", "[],".repeat(4_000_000))).unwrap_err().notice();
    assert_eq!(refusal.kind, Kind::OverLimit);
    assert_refused(try_read("[".repeat(100_000)), "nested more than 32 deep");
}
