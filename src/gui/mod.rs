//! The workbench window.
//!
//! Drawing reads the [`Workbench`] and sends messages; `update` applies them; then `advance` starts whatever
//! the new state calls for on other threads, and picks up what has finished.

mod app;
mod audio;
mod chart;
mod commands;
mod controls;
mod desktop;
mod dialogs;
mod export;
mod files;
mod jobs;
mod memory;
mod message;
mod opening;
mod panels;
mod remedies;
mod route;
mod samples;
mod session;
mod site;
mod tables;
mod tabs;
mod theme;
mod update;
mod wording;

#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::PathBuf;

use eframe::egui;

pub use self::app::Workbench;
use crate::{Error, Result};

const APP_ID: &str = "salma";

/// The workbench in a window of the system.
struct Window {
    workbench: Workbench,
    /// Taken in the first frame, when the screen is known.
    unplaced: Option<desktop::Placement>,
}

/// Opens the window on `file`, or on what was open last, or on a sample.
pub fn run(file: Option<PathBuf>) -> Result<()> {
    let has_terminal = desktop::keep_only_a_terminal();
    open_window(file).inspect_err(|error| {
        if !has_terminal {
            desktop::show_failure(&wording::sentence(error));
        }
    })
}

fn open_window(file: Option<PathBuf>) -> Result<()> {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos"))) && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].iter().any(is_set)
    {
        return Err(Error::input("there is no display to open the workbench on"));
    }
    let icon = egui::IconData { rgba: crate::figure::icon_rgba(128), width: 128, height: 128 };
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(icon)
        .with_inner_size(desktop::WANTED_SIZE)
        .with_min_inner_size([960.0, 600.0]);
    let folder = eframe::storage_dir(APP_ID).unwrap_or_else(|| std::env::temp_dir().join(APP_ID));
    let start: eframe::AppCreator = Box::new(|creation| {
        let mut workbench = Workbench::new(&creation.egui_ctx, folder, file);
        workbench.file_dialog = rfd::FileDialog::new().set_parent(creation);
        Ok(Box::new(Window { workbench, unplaced: Some(desktop::Placement::of(creation)) }))
    });
    let open = || eframe::run_native(APP_ID, eframe::NativeOptions { viewport, ..Default::default() }, start);
    let cause = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(open)) {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(error)) => error.to_string().rsplit(": ").next().unwrap_or_default().to_owned(),
        // The window libraries panic when one of the system's is missing.
        Err(_) => "the reason is given above".into(),
    };
    Err(Error::input(format!("the workbench cannot run ({cause}), as it needs a display with OpenGL")))
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        if let Some(placement) = self.unplaced.take() {
            placement.fit_to_screen(ui.ctx());
        }
        self.workbench.frame(ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        if let Err(error) = self.workbench.close() {
            // The window has gone. With standard error closed too, there is nobody left to tell.
            let _ = writeln!(std::io::stderr(), "warning: {}", error.to_string().replace(char::is_control, " "));
        }
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }
}
