//! The workbench with no display, for the benchmarks that time its frames.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Modifiers, PointerButton, Pos2, Rect, accesskit::NodeId};
use salma::internals::Workbench;

const SCREEN: [f32; 2] = [1920.0, 1080.0];
const FRAME: Duration = Duration::from_micros(16_667);

/// The window with no display: all of a frame's work but the graphics card's.
pub struct Window {
    context: egui::Context,
    pub workbench: Workbench,
    started: Instant,
}

impl Window {
    /// `scratch` takes what the window remembers.
    pub fn open(file: &Path, scratch: &Path) -> Self {
        let context = egui::Context::default();
        let workbench = Workbench::new(&context, scratch.join("state"), Some(file.into()));
        let mut window = Self { context, workbench, started: Instant::now() };
        window.frame(Vec::new());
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
    pub fn frame(&mut self, events: Vec<Event>) -> Duration {
        let started = Instant::now();
        let output = self.run(events);
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
        started.elapsed()
    }

    /// The real window is woken by a finished job, which a short sleep stands for.
    pub fn until(&mut self, is_done: impl Fn(&Workbench) -> bool) {
        while !is_done(&self.workbench) {
            std::thread::sleep(Duration::from_millis(2));
            self.frame(Vec::new());
        }
    }

    pub fn place_of(&mut self, label: &str) -> Rect {
        self.context.enable_accesskit();
        let nodes: Vec<(NodeId, _)> = self.run(Vec::new()).platform_output.accesskit_update.unwrap().nodes;
        self.context.disable_accesskit();
        let bounds =
            nodes.iter().find(|(_, node)| node.label() == Some(label)).and_then(|(_, node)| node.bounds()).unwrap();
        Rect::from_x_y_ranges(bounds.x0 as f32..=bounds.x1 as f32, bounds.y0 as f32..=bounds.y1 as f32)
    }

    pub fn press(&mut self, pos: Pos2, pressed: bool) {
        self.frame(vec![Event::PointerMoved(pos)]);
        self.frame(vec![Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        }]);
    }

    /// Sixty frames a second for two seconds.
    pub fn frames(&mut self, events: impl Fn(f32) -> Vec<Event>) -> Vec<Duration> {
        let paced = |step: u8| {
            let taken = self.frame(events(f32::from(step)));
            std::thread::sleep(FRAME.saturating_sub(taken));
            taken
        };
        (0..120).map(paced).collect()
    }
}

/// The median and the 95th percentile.
pub fn median_and_high(mut times: Vec<Duration>) -> [Duration; 2] {
    times.sort();
    [50, 95].map(|percent| times[times.len() * percent / 100])
}
