use super::document::Block;
use super::*;
use crate::analysis::display::{Column, Row, Table};
use crate::base::notice::{self, Notice, Setting};
use crate::figure::tests::legible_texts;
use crate::machine::Machine;
use crate::project::Source;
use crate::simulate::{Kind, Recipe};
use crate::trend::tests::{loaded, machine, row};

const AWKWARD: &str = "=<i>&\"'";

/// The report on a simulated recording whose every name is awkward.
fn report_on(recipe: Recipe, machine: &Machine) -> Document {
    let mut loaded = Loaded { channel: AWKWARD.into(), ..loaded(recipe) };
    loaded.signal = loaded.signal.with_unit(Some(AWKWARD.into()));
    loaded.warnings = vec![
        Notice::doubt("the file was cut off").remedy("give {}", [Setting::FillGaps]),
        Notice::new(notice::Kind::Note, "took a channel"),
    ];
    let project = Project { recording: Source::new(AWKWARD), machine: machine.clone(), ..Project::default() };
    let channels = Channels::of(loaded);
    let measurement = project.choices().measure(&channels, &Control::default()).unwrap();
    let subject = Subject { project: &project, channels: &channels, measurement: &measurement, tuned: None };
    recording::document(&Case::new(subject, &Control::default()).unwrap(), AWKWARD)
}

/// Each page's texts, none of which is cut off or touches another.
fn pages_of(document: &Document) -> Vec<Vec<String>> {
    pages::svg_pages(document, &Control::default()).unwrap().iter().map(|page| legible_texts(page)).collect()
}

#[test]
fn the_verdict_comes_first_and_both_formats_say_it_all_as_text() {
    let document = report_on(Recipe { duration_s: 1.0, ..Recipe::new(Kind::Outer, 1) }, &machine());
    let (printed, html) = (pages_of(&document).concat(), html::write(&document, &Control::default()).unwrap());
    let checksum = "ab".repeat(32);
    let order = [
        "Severity 3, advanced. Act: Outer race fault",
        "Machine",
        "Evidence",
        "BPFO",
        "Frequency profile",
        "Overall levels",
        "The file was cut off.",
        "Notes",
        &checksum,
    ];
    let mut rest = printed.iter();
    for words in order {
        assert!(rest.any(|text| text == words) && html.contains(words), "{words}");
    }
    assert!(printed.iter().any(|text| text == AWKWARD) && !html.contains("ook a channel"));
    assert!(!html.contains("<i>") && html.contains("<p>=&lt;i&gt;&amp;&quot;&#39;</p>"));
    let links = ["href=\"", "src=\"", "url("].into_iter().flat_map(|start| html.split(start).skip(1));
    assert_eq!(links.map(|link| &link[..5]).collect::<Vec<_>>(), ["data:"; 4]);
}

#[test]
fn a_recording_that_allows_no_extraction_still_gets_its_report() {
    for (duration_s, machine) in [(0.001, machine()), (0.3, Machine::default())] {
        let printed = pages_of(&report_on(Recipe { duration_s, ..Recipe::new(Kind::Noise, 1) }, &machine)).concat();
        assert!(printed.iter().any(|text| text.contains("Nothing was extracted")), "{printed:?}");
    }
}

#[test]
fn a_batch_report_lists_every_recording_and_error() {
    for history in ["", "E", "....EFFF_"] {
        let rows: Vec<_> =
            history.chars().zip(1..).map(|(letter, number)| row(&format!("{AWKWARD}{number}"), letter)).collect();
        let printed = pages_of(&history::document(&Trend::new(&rows, None), None, "")).concat();
        assert!(rows.iter().all(|row| printed.iter().any(|text| row.job.path == **text)));
        assert_eq!(printed.iter().any(|text| text.ends_with("it is broken.")), history.contains('E'));
        assert_eq!(printed.iter().any(|text| text == "Envelope spectra"), history.contains('F'));
    }
}

#[test]
fn what_follows_a_page_break_heads_the_next_page() {
    let paragraph = |text: &str| Block::Paragraph(text.into());
    let second = [Block::NewPage, Block::Heading("Second".into()), paragraph("Its text")];
    let blocks = [&[paragraph("First")][..], &second, &[Block::NewPage, paragraph("Third")]].concat();
    let pages = pages_of(&Document { title: "Title".into(), subtitle: String::new(), blocks });
    assert_eq!(pages.iter().map(|texts| texts[0].as_str()).collect::<Vec<_>>(), ["Title", "Second", "Third"]);
}

#[test]
fn long_tables_and_notes_run_over_pages_and_lose_nothing() {
    let row = |number: usize| Row::of([format!("row{number}"), "wide ".repeat(number % 7 * 6)]);
    let table = Table {
        title: "",
        columns: vec![Column::numbers("Number"), Column::words("Words")],
        rows: (0..70).map(row).collect(),
    };
    let blocks = vec![Block::Table(table), Block::Paragraph("note\n".repeat(90))];
    let pages = pages_of(&Document { title: "W".repeat(200), subtitle: String::new(), blocks });
    let count = |texts: &[String], start: &str| texts.iter().filter(|text| text.starts_with(start)).count();
    assert_eq!([count(&pages.concat(), "row"), count(&pages.concat(), "note")], [70, 90]);
    assert!(count(&pages[1], "row") > 0 && pages[1][0] == "Number");
}
