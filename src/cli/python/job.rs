//! Work on other threads, so that the calling thread stays free to notice Ctrl+C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::keyword;
use crate::{Control, Error};

/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Why a call gave no result. Each variant becomes one type of exception.
#[derive(Debug)]
pub enum Failure {
    /// The data or a keyword cannot be used.
    Input(String),
    /// The system refused a file.
    File(std::io::Error),
    /// A panic.
    Bug(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match &error {
            Error::File { source, .. } => Self::File(std::io::Error::new(source.kind(), error.to_string())),
            _ => Self::Input(error.notice().worded(keyword)),
        }
    }
}

/// Running work.
pub struct Job<T> {
    control: Control,
    outcome: Receiver<Result<T, Failure>>,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work` on so many threads, or else on the process's shared pool.
    pub(super) fn start(
        threads: Option<u16>,
        work: impl FnOnce(&Control) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Self, Failure> {
        let (sender, outcome) = mpsc::channel();
        let job = Self { control: Control::default(), outcome };
        let control = job.control.clone();
        threads.map_or_else(shared_pool, |count| new_pool(count.into()))?.spawn(move || {
            let checked = || control.check().map_err(Failure::from).and_then(|()| work(&control));
            let outcome = catch_unwind(AssertUnwindSafe(checked)).unwrap_or_else(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Err(bug(text.unwrap_or("a panic")))
            });
            // After Ctrl+C nobody waits for it.
            let _ = sender.send(outcome);
        });
        Ok(job)
    }

    /// The outcome, if it comes within this time.
    pub fn wait(&mut self, timeout: Duration) -> Option<Result<T, Failure>> {
        match self.outcome.recv_timeout(timeout) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(bug("its thread has ended"))),
        }
    }

    /// Asks the work to stop.
    pub fn cancel(&self) {
        self.control.cancel();
    }
}

fn bug(cause: &str) -> Failure {
    Failure::Bug(format!("salma has failed ({cause}); this is a bug, so please report it with the call"))
}

/// A count of 0 means one thread a core.
fn new_pool(count: usize) -> Result<Arc<ThreadPool>, Failure> {
    let builder = ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES);
    let pool = builder.thread_name(|index| format!("salma-{index}")).build();
    pool.map(Arc::new)
        .map_err(|error| Failure::Input(format!("cannot start the threads ({error}); ask for fewer with threads=")))
}

/// A forked child inherits a pool without its threads. So rayon's global pool is never used, and each process starts
/// its own. Python holds the GIL both here and when it forks, so a child never inherits the lock while it is taken.
fn shared_pool() -> Result<Arc<ThreadPool>, Failure> {
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    if let Some((_, pool)) = slot.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let pool = new_pool(0)?;
    // Dropping the parent's pool would take locks that its threads may have held at the fork.
    std::mem::forget(slot.replace((process, pool.clone())));
    Ok(pool)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(600);

    #[test]
    fn a_panic_becomes_a_failure_and_the_pool_goes_on() {
        let outcome = Job::<()>::start(None, |_| panic!("on purpose")).unwrap().wait(LONG);
        assert!(matches!(outcome, Some(Err(Failure::Bug(text))) if text.contains("on purpose")));
        assert_eq!(Job::start(None, |_| Ok(7)).unwrap().wait(LONG).unwrap().unwrap(), 7);
    }

    #[test]
    fn work_runs_on_the_threads_that_were_asked_for() {
        let mut job = Job::start(Some(3), |_| Ok(rayon::current_num_threads())).unwrap();
        assert_eq!(job.wait(LONG).unwrap().unwrap(), 3);
    }
}
