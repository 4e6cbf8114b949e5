//! How quickly the window answers: from a change to its result, and the work of one frame.

mod window;

use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Modifiers};
use salma::internals::{Kind, Recipe, Workbench, write_signals};

use self::window::Window;

/// The window on a simulated recording, and the folder that must outlive it.
fn window_on(duration_s: f64, rate_hz: f64) -> (tempfile::TempDir, Window) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("simulated.wav");
    let simulated = Recipe { duration_s, rate_hz, ..Recipe::new(Kind::Inner, 1) }.run().unwrap();
    write_signals(&path, &[("noisy", &simulated.measured)]).unwrap();
    let mut window = Window::open(&path, folder.path());
    window.until(Workbench::shows_present_settings);
    (folder, window)
}

fn print(what: &str, times: Vec<Duration>, budget_ms: f64) {
    let [median, high] = window::median_and_high(times).map(|time| 1e3 * time.as_secs_f64());
    println!("| {what} | {median:.1} ms | {high:.1} ms | {:.2} of {budget_ms} ms |", median / budget_ms);
}

fn changes(duration_s: f64) -> Vec<Duration> {
    let (_folder, mut window) = window_on(duration_s, 12_000.0);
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
    let (_folder, mut window) = window_on(600.0, 51_200.0);
    window.frame(vec![Event::Key {
        key: egui::Key::Num4,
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
        let (_folder, mut window) = window_on(samples / 51_200.0, 51_200.0);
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
