//! Ctrl+C while a file is being written.
//!
//! A process that is ended at once leaves its draft behind. So while a draft exists the request is only noted. The
//! writer sees it at its next block and removes the draft, and then the process ends as it would have.

use std::io;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};

static DRAFTS: AtomicUsize = AtomicUsize::new(0);
/// The system's number for the request to end, or [`NO_REQUEST`].
static REQUEST: AtomicI32 = AtomicI32::new(NO_REQUEST);
const NO_REQUEST: i32 = -1;

/// Takes over Ctrl+C and the other requests to end for the whole process. Only the program may do that, never the
/// library.
pub fn listen() {
    system::listen();
}

/// Fails once the process has been asked to end.
pub(super) fn check() -> io::Result<()> {
    // The kind `Interrupted` would make the caller try again.
    if REQUEST.load(SeqCst) == NO_REQUEST { Ok(()) } else { Err(io::Error::other("the program was stopped")) }
}

/// Delays the end of the process for as long as this value exists.
pub(super) struct ExitGuard(());

impl ExitGuard {
    pub(super) fn new() -> io::Result<Self> {
        // Counting comes before checking, and a handler does the reverse, so one of them always sees the other.
        DRAFTS.fetch_add(1, SeqCst);
        let guard = Self(());
        check().map(|()| guard)
    }
}

impl Drop for ExitGuard {
    fn drop(&mut self) {
        let was_last = DRAFTS.fetch_sub(1, SeqCst) == 1;
        if was_last && check().is_err() {
            system::end(REQUEST.load(SeqCst));
        }
    }
}

/// Notes a request to end, and says whether it has to wait for a draft.
fn note(request: i32) -> bool {
    REQUEST.store(request, SeqCst);
    DRAFTS.load(SeqCst) > 0
}

#[cfg(unix)]
mod system {
    use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM, c_int, sighandler_t};

    pub fn listen() {
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            // SAFETY: the handler uses only atomics, `signal` and `raise`, all of which a handler may.
            unsafe {
                // A signal that the caller has switched off, as `nohup` does, stays off.
                if libc::signal(signal, SIG_IGN) != SIG_IGN {
                    libc::signal(signal, handle as extern "C" fn(c_int) as sighandler_t);
                }
            }
        }
    }

    extern "C" fn handle(signal: c_int) {
        // SAFETY: this restores the default, so that a second Ctrl+C ends even a write that hangs.
        unsafe { libc::signal(signal, SIG_DFL) };
        if !super::note(signal) {
            end(signal);
        }
    }

    /// Ends the process by raising the signal again. After a mere exit status, a shell would go on with its loop.
    pub fn end(signal: c_int) {
        // SAFETY: `raise` has no preconditions.
        unsafe { libc::raise(signal) };
    }
}

#[cfg(windows)]
mod system {
    use std::time::Duration;

    use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
    use windows_sys::core::BOOL;

    /// Windows itself waits five seconds for a program whose console is being closed.
    const LONGEST_WAIT: Duration = Duration::from_secs(4);

    pub fn listen() {
        // SAFETY: the handler is a function, so it is valid for as long as the process runs.
        unsafe { SetConsoleCtrlHandler(Some(handle), TRUE) };
    }

    /// Runs on a thread of its own. When it returns, the default handler ends the process.
    extern "system" fn handle(event: u32) -> BOOL {
        if super::note(event.cast_signed()) {
            std::thread::sleep(LONGEST_WAIT);
        }
        FALSE
    }

    pub fn end(_event: i32) {
        std::process::exit(STATUS_CONTROL_C_EXIT);
    }
}
