use super::*;
use crate::diagnosis::Verdict;
use crate::project::Project;
use crate::project::Source;
use crate::solver::{self, Penalty};

/// Of the simulated 6205 at 1750 rpm, slip included.
const BPFI_HZ: f64 = 158.26;

fn settled_samples(desk: &Desk) -> Vec<f32> {
    desk.session().settled().unwrap().extracted.extraction.extracted.samples().to_vec()
}

/// What `salma extract` makes of a project.
fn extracted_afresh(project: &Project) -> Vec<f32> {
    let (project, control) = (crate::cli::tests::read_back(project.extract_command()), Control::default());
    let loaded = project.recording.select(&project.recording.open(&control).unwrap()).unwrap();
    solver::extract(&loaded.signal, &project.settings, &control).unwrap().extracted.samples().to_vec()
}

#[test]
fn open_tune_cursor_undo_export_save_reopen() {
    let mut desk = Desk::start(folder(), None);
    assert_eq!(
        desk.session().measurement.current().unwrap().plotted().diagnosis.verdict,
        Verdict::Inner,
        "the first screen is a solved sample"
    );
    assert!(desk.session().settled().is_some());

    simulate(&desk.path("pump.wav"), Kind::Inner, 1.0);
    desk.press(Modifiers::COMMAND, Key::L);
    desk.type_path("Path", "pump.wav");
    assert_eq!(desk.session().project.recording.file_name(), "pump.wav");
    assert_eq!(desk.session().project.machine.bearing, None, "the sample's machine is not this one");

    desk.type_into("Fault frequency value", "140,5");
    desk.type_into("λ value", "1,25");
    desk.click("log");
    assert_eq!(
        (desk.settings().fault_hz, desk.settings().strength, desk.settings().penalty),
        (140.5, 1.25, Some(Penalty::Log))
    );

    desk.click_at(desk.place_in(&desk.plot(Pane::Envelope), BPFI_HZ + 4.0), Modifiers::NONE);
    desk.click("Use the cursor as fault frequency");
    let found_hz = desk.settings().fault_hz;
    assert!((found_hz - BPFI_HZ).abs() < 0.3, "the cursor snaps to the line: {found_hz}");

    desk.press(Modifiers::COMMAND, Key::Z);
    assert_eq!((desk.settings().fault_hz, desk.settings().penalty), (140.5, Some(Penalty::Log)));
    desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(desk.settings().fault_hz, found_hz);

    desk.click("Export…");
    desk.type_path("File to write", "figure.svg");
    let figure = std::fs::read_to_string(desk.path("figure.svg")).unwrap();
    assert!(figure.contains("Envelope spectrum") && figure.contains("pump.wav"));
    desk.click("Export…");
    desk.click("Extracted signal");
    desk.type_path("File to write", "impacts.wav");
    let written = Source::new(desk.path("impacts.wav")).open(&Control::default()).unwrap();
    assert_eq!(*written.channels[0].samples, settled_samples(&desk));

    desk.click("Notes");
    desk.type_into("Your notes", "=1 <b> & more");
    desk.press(Modifiers::COMMAND, Key::S);
    desk.type_path("Path", "pump");
    assert!(!desk.session().is_modified());
    let (mut saved, samples) = (desk.session().project.clone(), settled_samples(&desk));

    std::fs::remove_dir_all(desk.path("state")).unwrap();
    let desk = Desk::start(desk.folder, Some("pump.salma"));
    saved.recording.path = crate::files::real_path(&saved.recording.path);
    assert_eq!((&desk.session().project, settled_samples(&desk)), (&saved, samples));
    assert!(saved.notes.starts_with("=1 <b> & more"));
}

#[test]
fn a_late_result_never_replaces_a_newer_one() {
    let mut desk = Desk::on(Kind::Inner, 1.5);
    desk.type_only("λ value", "0.5");
    desk.take_jobs().into_iter().for_each(|(preview, control)| preview(&control));
    desk.harness.run_steps(2);
    assert!(desk.session().shown().is_some_and(|solved| !solved.is_whole && solved.request.settings.strength == 0.5));

    let late = desk.take_jobs();
    desk.type_only("λ value", "2");
    assert!(late.iter().any(|(_, control)| control.check().is_err()), "the whole solve is cancelled");
    assert!(desk.session().shown().is_some() && desk.session().settled().is_none(), "the old result stays, as stale");
    // The work that may follow a drag is let finish; the cancelled one turns out to have been too far on to notice.
    let (cancelled, others): (Vec<_>, Vec<_>) = late.into_iter().partition(|(_, control)| control.check().is_err());
    others.into_iter().for_each(|(work, control)| work(&control));
    desk.settle();
    let newer = settled_samples(&desk);
    cancelled.into_iter().for_each(|(work, _)| work(&Control::default()));
    desk.settle();
    assert_eq!(desk.session().shown().unwrap().request.settings.strength, 2.0);
    assert_eq!(settled_samples(&desk), newer);
}

#[test]
fn the_preview_follows_the_view_while_the_whole_is_solved() {
    let mut desk = Desk::on(Kind::Inner, 3.0);
    let run_preview = |desk: &mut Desk| {
        desk.take_jobs().into_iter().for_each(|(work, control)| work(&control));
        desk.harness.run_steps(2);
    };
    desk.type_only("λ value", "1.5");
    run_preview(&mut desk);
    // The whole solve never answers.
    let _unfinished = desk.take_jobs();
    for visible_s in [[0.0, 0.1], [2.9, 3.0]] {
        assert!(!desk.session().shown().unwrap().covers(visible_s));
        desk.harness.state_mut().as_mut().unwrap().session.as_mut().unwrap().project.view.ranges.time_s =
            Some(visible_s);
        desk.harness.run_steps(2);
        run_preview(&mut desk);
        assert!(desk.session().shown().is_some_and(|preview| !preview.is_whole && preview.covers(visible_s)));
    }
}

#[test]
fn a_drag_is_one_step_and_settles_on_what_the_command_line_gives() {
    let mut desk = Desk::on(Kind::Outer, 1.5);
    let (before, axes) = (desk.settings().clone(), [Pane::Time, Pane::Envelope].map(|pane| desk.plot(pane).x));
    let slider = desk.rect("λ slider");
    desk.drag(PointerButton::Primary, slider.right_center() - egui::vec2(4.0, 0.0), slider.lerp_inside([0.6, 0.5]));
    assert_ne!(desk.settings().strength, 1.0);
    assert_eq!(settled_samples(&desk), extracted_afresh(&desk.session().project));
    assert_eq!([Pane::Time, Pane::Envelope].map(|pane| desk.plot(pane).x), axes);
    desk.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(*desk.settings(), before);
}

#[test]
fn an_invalid_setting_is_explained_in_place_and_mended_with_one_click() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    desk.type_into("Window R value", "31");
    assert!(desk.shows("R is 31, which is odd"));
    assert!(desk.session().shown().is_some() && desk.session().settled().is_none());
    desk.click("Use R = 32");
    assert_eq!(desk.session().settled().unwrap().extracted.extraction.settings.window, 32);
    desk.click("Reset to automatic");
    assert_eq!(*desk.settings(), Settings::new(desk.settings().fault_hz));
}

#[test]
fn a_pinned_result_stays_under_the_next_and_the_sweep_chooses_lambda() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    desk.click("Tuning aids");
    desk.click("Pin result");
    let sweep = desk.rect("λ sweep plot");
    desk.click_at(sweep.lerp_inside([0.8, 0.5]), Modifiers::NONE);
    assert!(desk.settings().strength > 1.5);
    let series = desk.plot(Pane::Time).series;
    let [pinned, extracted] =
        ["Pinned", "Extracted"].map(|name| series.iter().find(|series| series.name == name).unwrap());
    let energy = |points: &[[f64; 2]]| points.iter().map(|point| point[1] * point[1]).sum::<f64>();
    assert!(energy(&pinned.points) > energy(&extracted.points));
}

#[test]
fn the_machine_gives_a_verdict_and_the_extraction_follows_it() {
    let mut desk = Desk::on(Kind::Inner, 2.0);
    assert_eq!(desk.session().measurement.current().unwrap().plotted().diagnosis.verdict, Verdict::Inconclusive);
    desk.type_into("Shaft speed", "1750");
    desk.choose_bearing("6205-2Z/C3");
    assert_eq!(desk.session().measurement.current().unwrap().plotted().diagnosis.verdict, Verdict::Inner);
    assert!((desk.settings().fault_hz - BPFI_HZ).abs() < 0.3);

    desk.harness.get_by_label_contains("BPFO 10").click();
    desk.settle();
    assert!((desk.settings().fault_hz - 104.5).abs() < 1.0);
    desk.click("Why?");
    assert!(desk.shows("Inner race fault (BPFI)") && desk.shows("Crest factor"));
    desk.click("Write report…");
    desk.type_path("File to write", "report.html");
    assert!(std::fs::read_to_string(desk.path("report.html")).unwrap().contains("Inner race"));
}

#[test]
fn each_setting_shows_its_preview_while_it_is_used_and_none_is_shown_at_first() {
    const PREVIEWS: [&str; 4] = ["Period sweep", "Mask B", "Penalty curve", "λ sweep"];
    for size in [[1280.0, 720.0], [1920.0, 1080.0]] {
        let mut desk = Desk::on(Kind::Example1, 0.25);
        desk.harness.set_size(size.into());
        desk.settle();
        let shown = |desk: &Desk| PREVIEWS.into_iter().filter(|title| desk.shows(title)).collect::<Vec<_>>();
        assert!(shown(&desk).is_empty() && !desk.shows("Set aside") && !desk.shows("Sample rate"));
        let lambda = desk.rect("λ slider");
        for (control, preview) in
            ["Fault frequency slider", "Window R slider", "atan", "λ slider"].into_iter().zip(PREVIEWS)
        {
            desk.click_at(desk.rect(control).center(), Modifiers::NONE);
            assert_eq!((shown(&desk), desk.rect("λ slider").x_range()), (vec![preview], lambda.x_range()));
        }
        assert!(desk.session().sweeps.lambda.current().is_some() && desk.rect("λ sweep plot").top() > lambda.bottom());
        desk.click("Close the preview");
        assert!(shown(&desk).is_empty());
    }
}

#[test]
fn at_rest_nothing_is_redrawn() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    std::thread::sleep(crate::gui::memory::SAVE_EVERY);
    desk.settle();
    desk.harness.run_steps(20);
    assert_eq!(desk.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay, std::time::Duration::MAX);
}
