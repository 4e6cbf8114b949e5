//! The window among the system's others: its place on the screen, and on Windows the console behind it.

use eframe::egui::{Context, Vec2, ViewportCommand, vec2};

pub const WANTED_SIZE: Vec2 = vec2(1600.0, 1000.0);
/// What a title bar, borders and a task bar may take of a screen. The window's libraries do not tell.
const SYSTEM_BARS: Vec2 = vec2(80.0, 120.0);

/// Who chose the size that the window opens with.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    Default,
    /// The user, in an earlier run.
    Remembered,
}

impl Placement {
    pub fn of(creation: &eframe::CreationContext) -> Self {
        // eframe keeps the last size and position under this key.
        let remembered = creation.storage.and_then(|storage| storage.get_string("window"));
        if remembered.is_some() { Self::Remembered } else { Self::Default }
    }

    /// Makes sure that all of the window can be seen, down to its status bar.
    pub fn fit_to_screen(self, context: &Context) {
        let Some(screen) = context.input(|input| input.viewport().monitor_size) else { return };
        for command in self.commands(context.content_rect().size(), screen) {
            context.send_viewport_cmd(command);
        }
    }

    fn commands(self, size: Vec2, screen: Vec2) -> Vec<ViewportCommand> {
        let is_too_large = match self {
            Self::Default => (size + SYSTEM_BARS - screen).max_elem() > 0.0,
            // The user may well have drawn it up to the bars.
            Self::Remembered => size.y >= screen.y,
        };
        match self {
            // Only the system knows how much room its bars leave. The size is for a desktop that cannot maximise.
            _ if is_too_large => vec![ViewportCommand::InnerSize(size.min(screen)), ViewportCommand::Maximized(true)],
            // Windows puts each new window a little lower than the last.
            Self::Default if cfg!(windows) => {
                vec![ViewportCommand::OuterPosition(((screen - size - SYSTEM_BARS) / 2.0).to_pos2())]
            }
            _ => Vec::new(),
        }
    }
}

/// Closes the console that Windows opens for a double-clicked program. Says whether a terminal is left to print to.
#[cfg(windows)]
pub fn keep_only_a_terminal() -> bool {
    use windows_sys::Win32::System::Console::{FreeConsole, GetConsoleProcessList};
    let mut processes = [0; 2];
    // SAFETY: the length is that of the list.
    let count = unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) };
    // A terminal's console is shared with its shell.
    if count == 1 {
        // SAFETY: nothing holds the console's handles, and Rust drops what is printed to a closed one.
        unsafe { FreeConsole() };
    }
    count > 1
}

/// Other systems open no console, and keep a log of what a program prints.
#[cfg(not(windows))]
pub fn keep_only_a_terminal() -> bool {
    true
}

/// Says in a box of the system's why there is no window, for a user who has no terminal to read it in.
pub fn show_failure(text: &str) {
    rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("salma").set_description(text).show();
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_maximised(placement: Placement, size: Vec2, screen: Vec2) -> bool {
        placement.commands(size, screen).contains(&ViewportCommand::Maximized(true))
    }

    #[test]
    fn a_window_that_would_reach_under_the_bars_is_maximised() {
        for screen in [vec2(1280.0, 720.0), vec2(1680.0, 950.0), vec2(1920.0, 1080.0), vec2(1200.0, 1920.0)] {
            assert!(is_maximised(Placement::Default, WANTED_SIZE.min(screen), screen), "{screen}");
        }
        assert!(!is_maximised(Placement::Default, WANTED_SIZE, vec2(2560.0, 1440.0)));
    }

    #[test]
    fn a_size_that_the_user_chose_stays_if_it_can_be_seen() {
        assert!(!is_maximised(Placement::Remembered, vec2(960.0, 1000.0), vec2(1920.0, 1080.0)));
        assert!(is_maximised(Placement::Remembered, vec2(1600.0, 950.0), vec2(1680.0, 950.0)));
    }
}
