//! The terminal, the window, a batch and a report say the same of one recording.

use super::*;
use crate::analysis::Choices;
use crate::analysis::display::Table;
use crate::base::notice::Setting;
use crate::base::text::escape_markup;
use crate::batch;
use crate::cli::tests::{diagnosis_in_words, read_back};

fn cells(table: &Table) -> impl Iterator<Item = String> {
    table.rows.iter().flat_map(|row| row.cells.clone()).chain([table.title.to_owned()])
}

#[test]
fn every_front_end_gives_the_same_words_and_digits() {
    for kind in [Kind::Inner, Kind::Healthy] {
        let mut desk = Desk::on(kind, 1.0);
        desk.type_into("Shaft speed", "1750");
        desk.choose_bearing("6205");
        desk.click("Why?");
        desk.click("Write report…");
        desk.type_path("File to write", "report.html");
        let report = std::fs::read_to_string(desk.path("report.html")).unwrap();

        // The terminal and the batch are given nothing but the command that the report prints.
        let command = report.split_once("<dt>Command</dt>\n<dd>").unwrap().1.split_once("</dd>").unwrap().0;
        let written = desk.session().project.diagnose_command();
        assert_eq!(command, escape_markup(&written.line()));
        let project = read_back(written);
        let terminal = diagnosis_in_words(&project);
        let settings = Choices { extractions: true, ..project.choices() };
        let mut rows = Vec::new();
        let keep = |row| {
            rows.push(row);
            Ok(())
        };
        batch::run(&Arc::new(settings).jobs([project.recording.path]), &Control::default(), keep).unwrap();

        let whole = rows[0].measurement().unwrap();
        let found = whole.most_urgent().1;
        let (banner, facts) = (whole.banner(), [found.level_facts(), found.machine_facts()].concat());
        let mut said = [vec![banner.headline], banner.details, whole.sentences()].concat();
        said.extend(found.tables().iter().flat_map(cells).chain(facts.into_iter().map(|(_, value)| value)));
        assert!(said.len() > 40, "{said:?}");
        for words in said {
            assert!(terminal.contains(&words), "the terminal lacks {words}");
            assert!(desk.shows(&words), "the window lacks {words}");
            assert!(report.contains(&escape_markup(&words)), "the report lacks {words}");
        }
        assert_eq!(desk.settings().faults(), found.suggestion().unwrap().faults);
    }
}

#[test]
fn a_remedy_that_names_its_value_is_a_button() {
    let folder = folder();
    let cell = |n: usize| if n == 1000 { "NaN".into() } else { ((n * n) % 17).to_string() };
    let rows: String = (0..4000).map(|n| format!("{},{}\n", n as f64 / 4000.0, cell(n))).collect();
    std::fs::write(folder.path().join("gap.csv"), format!("time (s),x\n{rows}")).unwrap();
    for (button, samples) in [("Take that range", 2999), ("Fill the gaps", 4000)] {
        let _ = std::fs::remove_dir_all(folder.path().join("state"));
        let mut desk = Desk::start(folder.clone(), Some("gap.csv"));
        let refusal = desk.state().opening.as_ref().unwrap().failure().unwrap().notice();
        assert!(refusal.settings().contains(&Setting::FillGaps) && !desk.shows("--"));
        desk.click(button);
        desk.click("Open");
        assert_eq!(desk.session().input.current().unwrap().loaded.signal.samples().len(), samples);
    }
}
