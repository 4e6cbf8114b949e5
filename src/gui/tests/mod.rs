//! The window, driven as a user drives it, with no display.

mod agreement;
mod faults;
mod files;
mod impacts;
mod machine;
mod plant;
mod plots;
mod spectra;
mod speed;
mod tuning;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use eframe::egui::{self, Key, Modifiers, PointerButton, Pos2, Rect, Ui, accesskit::Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::Workbench;
use super::jobs::{Work, Worker};
use super::session::Session;
use crate::Control;
use crate::formats::write_signals;
use crate::plot::Plot;
use crate::project::Pane;
use crate::simulate::{Kind, Recipe};
use crate::solver::Settings;

/// A window whose jobs run when the test says so, which makes every order of events repeatable.
struct Desk {
    harness: Harness<'static, Option<Workbench>>,
    held: Arc<Mutex<Vec<(Work, Control)>>>,
    folder: Arc<tempfile::TempDir>,
}

fn folder() -> Arc<tempfile::TempDir> {
    Arc::new(tempfile::tempdir().unwrap())
}

/// A simulated recording as a WAV file.
fn simulate(path: &Path, kind: Kind, duration_s: f64) {
    let simulated = Recipe { duration_s, ..Recipe::new(kind, 5) }.run().unwrap();
    write_signals(path, &[("noisy", &simulated.measured)]).unwrap();
}

impl Desk {
    /// Starts the program with its state in `folder`, on a file there or on none.
    fn start(folder: Arc<tempfile::TempDir>, file: Option<&str>) -> Self {
        let held: Arc<Mutex<Vec<_>>> = Arc::default();
        let (queue, state, file) =
            (held.clone(), folder.path().join("state"), file.map(|name| folder.path().join(name)));
        let worker = Worker::with(move |work, control| queue.lock().unwrap().push((work, control)));
        let frame = move |ui: &mut Ui, workbench: &mut Option<Workbench>| match workbench {
            Some(workbench) => workbench.frame(ui),
            // Its fonts are there from the next frame on.
            None => *workbench = Some(Workbench::with_worker(ui.ctx(), worker.clone(), state.clone(), file.clone())),
        };
        let harness = Harness::builder()
            .with_size([1280.0, 900.0])
            .with_step_dt(0.05)
            .with_max_steps(40)
            .build_ui_state(frame, None);
        let mut desk = Self { harness, held, folder };
        desk.settle();
        desk
    }

    fn on(kind: Kind, duration_s: f64) -> Self {
        let folder = folder();
        simulate(&folder.path().join("pump.wav"), kind, duration_s);
        Self::start(folder, Some("pump.wav"))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn state(&self) -> &Workbench {
        self.harness.state().as_ref().unwrap()
    }

    fn session(&self) -> &Session {
        self.state().session.as_ref().unwrap()
    }

    fn settings(&self) -> &Settings {
        &self.session().project.settings
    }

    fn plot(&self, pane: Pane) -> Plot {
        self.session().scene(pane).unwrap().plot(pane, 500)
    }

    fn take_jobs(&self) -> Vec<(Work, Control)> {
        std::mem::take(&mut self.held.lock().unwrap())
    }

    /// Runs frames and jobs until nothing is left to do.
    fn settle(&mut self) {
        for _ in 0..50 {
            self.harness.run_steps(3);
            let jobs = self.take_jobs();
            if jobs.is_empty() && !self.state().is_busy() {
                return;
            }
            jobs.into_iter().for_each(|(work, control)| work(&control));
        }
        panic!("the window never comes to rest");
    }

    fn shows(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    fn click(&mut self, label: &str) {
        self.harness.get_all_by_label(label).last().unwrap().click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Replaces a field's text and presses Enter, leaving the jobs that this starts undone.
    fn type_only(&mut self, label: &str, text: &str) {
        self.harness.get_by_label(label).focus();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.into()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(2);
    }

    fn type_into(&mut self, label: &str, text: &str) {
        self.type_only(label, text);
        self.settle();
    }

    fn choose_bearing(&mut self, designation: &str) {
        self.click("Bearing type");
        self.type_into("Search the bearings", designation);
    }

    fn type_path(&mut self, label: &str, name: &str) {
        self.type_into(label, self.path(name).to_str().unwrap());
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool, modifiers: Modifiers) {
        self.harness.event_modifiers(egui::Event::PointerButton { pos, button, pressed, modifiers }, modifiers);
    }

    fn click_at(&mut self, pos: Pos2, modifiers: Modifiers) {
        self.harness.hover_at(pos);
        [true, false].into_iter().for_each(|pressed| self.button(pos, PointerButton::Primary, pressed, modifiers));
        // Long enough for the next click not to be a double one.
        self.harness.run_steps(14);
        self.settle();
    }

    fn drag(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.button(from, button, true, Modifiers::NONE);
        (1..=4).for_each(|step| self.harness.hover_at(from.lerp(to, step as f32 / 4.0)));
        self.button(to, button, false, Modifiers::NONE);
        self.settle();
    }

    /// The place on the screen of `x` in a plot, halfway up.
    fn place_in(&self, plot: &Plot, x: f64) -> Pos2 {
        let frame = self.harness.get_by_role_and_label(Role::Figure, &format!("{} plot", plot.title)).rect();
        let [low, high] = plot.x.range;
        frame.lerp_inside([((x - low) / (high - low)) as f32, 0.5])
    }
}
