//! How quickly the window answers: from a change to its result, and the work of one frame.

use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Modifiers, PointerButton, Pos2, Rect, accesskit::NodeId};
use salma::internals::{Kind, Recipe, Workbench, write_signals};

const SCREEN: [f32; 2] = [1920.0, 1080.0];
const FRAME: Duration = Duration::from_micros(16_667);

/// The window with no display: all of a frame's work but the graphics card's.
struct Window {
    context: egui::Context,
    workbench: Workbench,
    started: Instant,
    _folder: tempfile::TempDir,
}

impl Window {
    fn on(duration_s: f64, rate_hz: f64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("simulated.wav");
        let simulated = Recipe { duration_s, rate_hz, ..Recipe::new(Kind::Inner, 1) }.run().unwrap();
        write_signals(&path, &[("noisy", &simulated.measured)]).unwrap();
        let context = egui::Context::default();
        let workbench = Workbench::new(&context, folder.path().join("state"), Some(path));
        let mut window = Self { context, workbench, started: Instant::now(), _folder: folder };
        window.until(Workbench::shows_present_settings);
        window
    }

    fn run(&mut self, events: Vec<Event>) -> egui::FullOutput {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, SCREEN.into()));
        let input = egui::RawInput {
            screen_rect,
            events,
            time: Some(self.started.elapsed().as_secs_f64()),
            ..Default::default()
        };
        let mut output = self.context.run_ui(input, |ui| self.workbench.frame(ui));
        output.textures_delta.clear();
        output
    }

    /// The time it took.
    fn frame(&mut self, events: Vec<Event>) -> Duration {
        let started = Instant::now();
        let output = self.run(events);
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
        started.elapsed()
    }

    /// The real window is woken by a finished job, which a short sleep stands for.
    fn until(&mut self, is_done: impl Fn(&Workbench) -> bool) {
        while !is_done(&self.workbench) {
            std::thread::sleep(Duration::from_millis(2));
            self.frame(Vec::new());
        }
    }

    fn place_of(&mut self, label: &str) -> Rect {
        self.context.enable_accesskit();
        let nodes: Vec<(NodeId, _)> = self.run(Vec::new()).platform_output.accesskit_update.unwrap().nodes;
        self.context.disable_accesskit();
        let bounds =
            nodes.iter().find(|(_, node)| node.label() == Some(label)).and_then(|(_, node)| node.bounds()).unwrap();
        Rect::from_x_y_ranges(bounds.x0 as f32..=bounds.x1 as f32, bounds.y0 as f32..=bounds.y1 as f32)
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.frame(vec![Event::PointerMoved(pos)]);
        self.frame(vec![Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        }]);
    }

    /// Sixty frames a second for two seconds.
    fn frames(&mut self, events: impl Fn(f32) -> Vec<Event>) -> Vec<Duration> {
        let paced = |step: u8| {
            let taken = self.frame(events(f32::from(step)));
            std::thread::sleep(FRAME.saturating_sub(taken));
            taken
        };
        (0..120).map(paced).collect()
    }
}

fn print(what: &str, mut times: Vec<Duration>, budget_ms: f64) {
    times.sort();
    let [median, high] = [50, 95].map(|percent| 1e3 * times[times.len() * percent / 100].as_secs_f64());
    println!("| {what} | {median:.1} ms | {high:.1} ms | {:.2} of {budget_ms} ms |", median / budget_ms);
}

fn changes(duration_s: f64) -> Vec<Duration> {
    let mut window = Window::on(duration_s, 12_000.0);
    let slider = window.place_of("λ slider");
    window.press(slider.center(), true);
    let change = |step: u8| {
        window.until(|workbench| !workbench.is_busy());
        let started = Instant::now();
        window.frame(vec![Event::PointerMoved(slider.lerp_inside([0.25 + 0.02 * f32::from(step), 0.5]))]);
        window.until(Workbench::shows_present_settings);
        started.elapsed()
    };
    (0..20).map(change).collect()
}

/// The Spectra view of ten minutes at 51.2 kHz.
fn spectra() {
    let mut window = Window::on(600.0, 51_200.0);
    window.frame(vec![Event::Key {
        key: egui::Key::Num6,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    }]);
    window.until(|workbench| !workbench.is_busy());
    for what in ["spectrum", "waveform"] {
        let plot = window.place_of(&format!("Amplitude {what} of ch1 plot"));
        let zoom =
            |step: f32| vec![Event::PointerMoved(plot.center()), Event::Zoom(if step < 60.0 { 0.88 } else { 1.06 })];
        print(&format!("A frame while zooming the {what} in Spectra, 10 min at 51.2 kHz"), window.frames(zoom), 8.0);
        window.press(plot.center(), true);
        let pan = |step: f32| vec![Event::PointerMoved(plot.lerp_inside([0.5 + 0.003 * step, 0.5]))];
        print("A frame while panning it", window.frames(pan), 8.0);
        window.press(plot.center(), false);
    }
}

fn main() {
    println!(
        "| Workbench at 1920 × 1080 | Median | 95th percentile | Median against budget |\n| --- | --- | --- | --- |"
    );
    print("From a change of λ to the settled result, 0.5 s at 12 kHz", changes(0.5), 50.0);
    print("From a change of λ to the preview, 10 s at 12 kHz", changes(10.0), 50.0);
    spectra();
    for (name, samples) in [("10 million samples", 10e6), ("10 min at 51.2 kHz", 600.0 * 51_200.0)] {
        let mut window = Window::on(samples / 51_200.0, 51_200.0);
        let (slider, plot) = (window.place_of("λ slider"), window.place_of("Time signal plot"));
        window.press(slider.center(), true);
        let drag = |step: f32| vec![Event::PointerMoved(slider.lerp_inside([0.3 + 0.002 * step, 0.5]))];
        print(&format!("A frame while λ is dragged, {name}"), window.frames(drag), 8.0);
        window.press(slider.center(), false);
        let zoom =
            |step: f32| vec![Event::PointerMoved(plot.center()), Event::Zoom(if step < 60.0 { 0.88 } else { 1.13 })];
        let times = window.frames(zoom);
        assert!(window.workbench.is_busy(), "the solve ended too soon to measure against");
        print(&format!("A frame while zooming during a solve, {name}"), times, 8.0);
    }
}
