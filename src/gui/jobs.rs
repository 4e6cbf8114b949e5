//! Work on other threads. The window says what it wants and picks up the answer; it never waits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use eframe::egui;

use crate::{Control, Error, Result};

/// Work this young is let finish by [`Slot::follow`]; otherwise a steady drag would cancel every preview.
const PATIENCE: Duration = Duration::from_millis(150);

pub type Work = Box<dyn FnOnce(&Control) + Send>;

/// Starts work, and wakes the window when it is done.
#[derive(Clone)]
pub struct Worker(Arc<dyn Fn(Work, Control) + Send + Sync>);

impl Worker {
    pub fn threads(context: egui::Context) -> Self {
        Self::with(move |work, control| {
            let context = context.clone();
            // Without a thread the work is dropped, which its job reports.
            let _ = std::thread::Builder::new().name("job".into()).spawn(move || {
                work(&control);
                context.request_repaint();
            });
        })
    }

    /// Hands the work to `start`, with which a test chooses the order of the answers.
    pub fn with(start: impl Fn(Work, Control) + Send + Sync + 'static) -> Self {
        Self(Arc::new(start))
    }

    pub fn start<V: Send + 'static>(&self, work: impl FnOnce(&Control) -> Result<V> + Send + 'static) -> Job<V> {
        let (sender, answer) = mpsc::channel();
        let control = Control::default();
        let work = move |control: &Control| {
            if let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| work(control))) {
                // Nobody listens to a job that has been replaced.
                let _ = sender.send(outcome);
            }
        };
        self.0(Box::new(work), control.clone());
        Job { control, answer, started: Instant::now() }
    }
}

/// Running work. Dropping it cancels the work and discards the answer, so a late one can reach nothing.
pub struct Job<V> {
    control: Control,
    answer: Receiver<Result<V>>,
    started: Instant,
}

impl<V> Job<V> {
    /// The answer, once there is one; `job` is then emptied.
    pub fn finished(job: &mut Option<Self>) -> Option<Result<V>> {
        let outcome = job.as_ref()?.answer()?;
        *job = None;
        Some(outcome)
    }

    pub fn answer(&self) -> Option<Result<V>> {
        match self.answer.try_recv() {
            Ok(outcome) => Some(outcome),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(lost())),
        }
    }

    /// Waits for the answer. Only for closing the window, where unfinished files would be lost.
    pub fn wait(self) -> Result<V> {
        self.answer.recv().unwrap_or_else(|_| Err(lost()))
    }

    pub fn progress(&self) -> Progress {
        Progress { fraction: self.control.progress(), elapsed: self.started.elapsed() }
    }
}

fn lost() -> Error {
    Error::input("the work stopped on a fault in salma itself; try other settings, and please report it")
}

impl<V> Drop for Job<V> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub fraction: f32,
    pub elapsed: Duration,
}

impl Progress {
    /// "42 %, 12 s left", the second part once it can be told.
    pub fn text(self) -> String {
        let percent = format!("{:.0} %", 100.0 * self.fraction);
        if self.elapsed < Duration::from_secs(1) || self.fraction < 0.01 {
            return percent;
        }
        format!("{percent}, {:.0} s left", (self.elapsed.as_secs_f32() * (1.0 / self.fraction - 1.0)).ceil())
    }
}

/// A value that is worked out from a key. The last good one stays at hand while the next is made.
pub struct Slot<K, V> {
    wanted: Option<K>,
    job: Option<Job<V>>,
    last: Option<(K, Arc<V>)>,
    failure: Option<Error>,
}

impl<K, V> Default for Slot<K, V> {
    fn default() -> Self {
        Self { wanted: None, job: None, last: None, failure: None }
    }
}

impl<K: Clone + PartialEq + Send + 'static, V: Send + 'static> Slot<K, V> {
    /// Starts on `key` unless that is done or under way, and cancels what was.
    pub fn want(&mut self, worker: &Worker, key: K, work: impl FnOnce(K, &Control) -> Result<V> + Send + 'static) {
        if self.wanted.as_ref() == Some(&key) {
            return;
        }
        self.failure = None;
        self.wanted = Some(key.clone());
        self.job = self.value_for(&key).is_none().then(|| worker.start(move |control| work(key, control)));
    }

    /// [`Self::want`] for quick work and a key that may change on every frame.
    pub fn follow(&mut self, worker: &Worker, key: K, work: impl FnOnce(K, &Control) -> Result<V> + Send + 'static) {
        if self.progress().is_none_or(|progress| progress.elapsed > PATIENCE) {
            self.want(worker, key, work);
        }
    }

    /// Takes a value that was made elsewhere.
    pub fn fill(&mut self, key: K, value: Arc<V>) {
        *self = Self { wanted: Some(key.clone()), last: Some((key, value)), ..Self::default() };
    }

    pub fn cancel(&mut self) {
        (self.wanted, self.job, self.failure) = (None, None, None);
    }

    /// Picks up the answer, and gives it if it has just come.
    pub fn poll(&mut self) -> Option<Arc<V>> {
        match Job::finished(&mut self.job)? {
            Ok(value) => {
                self.last = Some((self.wanted.clone()?, Arc::new(value)));
                self.latest().cloned()
            }
            Err(error) => {
                self.failure = Some(error);
                None
            }
        }
    }

    /// The last good value, whatever it was made for.
    pub fn latest(&self) -> Option<&Arc<V>> {
        self.last.as_ref().map(|(_, value)| value)
    }

    /// The value of the key that is wanted.
    pub fn current(&self) -> Option<&Arc<V>> {
        self.value_for(self.wanted.as_ref()?)
    }

    pub fn value_for(&self, key: &K) -> Option<&Arc<V>> {
        self.last.as_ref().filter(|(made_for, _)| made_for == key).map(|(_, value)| value)
    }

    pub fn wanted(&self) -> Option<&K> {
        self.wanted.as_ref()
    }

    /// Why the key that is wanted has no value.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// `None` when nothing runs.
    pub fn progress(&self) -> Option<Progress> {
        self.job.as_ref().map(Job::progress)
    }
}

/// A key that stands for one value in memory, so that comparing it costs nothing.
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> std::ops::Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn a_newer_key_cancels_the_work_and_its_late_answer_is_dropped() {
        let held = Arc::new(Mutex::new(Vec::new()));
        let queue = held.clone();
        let worker = Worker::with(move |work, control| queue.lock().unwrap().push((work, control)));
        let mut slot = Slot::default();
        for key in [1, 2, 2] {
            slot.want(&worker, key, |key, _| Ok(10 * key));
        }
        let mut held = held.lock().unwrap();
        assert_eq!(held.iter().map(|(_, control)| control.check().is_err()).collect::<Vec<_>>(), [true, false]);
        while let Some((work, control)) = held.pop() {
            work(&control);
            slot.poll();
            assert_eq!(slot.current().map(|value| **value), Some(20));
        }
    }

    #[test]
    fn a_failure_or_a_panic_keeps_the_last_good_value() {
        let worker = Worker::with(|work, control| work(&control));
        let mut slot = Slot::default();
        for key in [1, 2, 3] {
            slot.want(&worker, key, |key, _| match key {
                1 => Ok("good"),
                2 => Err(Error::input("bad")),
                _ => panic!("a deliberate fault"),
            });
            slot.poll();
            assert_eq!((slot.latest().map(|value| **value), slot.failure().is_some()), (Some("good"), key > 1));
            assert_eq!(slot.current().is_some(), key == 1);
        }
    }
}
