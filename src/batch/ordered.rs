//! Work done in parallel and handed over in order, with a bound on how much is under way.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::{Control, Error, Result};

/// How many results may wait for a slow item before them, for each thread.
const WAITING_A_THREAD: usize = 16;

/// Calls `deliver` on this thread with each item's outcome, in the items' order.
///
/// `share` is the part of the memory budget that an item takes while it is worked on; one that takes more than all of
/// it runs alone. An error of `deliver` ends the run, and so does cancelling.
pub fn for_each<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    share: impl Fn(&T) -> f64,
    work: impl Fn(&T) -> Result<R> + Sync,
    control: &Control,
    mut deliver: impl FnMut(T, Result<R>) -> Result<()>,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let mut items = items.into_iter().map(|item| (share(&item), item)).peekable();
    let (sender, receiver) = channel();
    rayon::in_place_scope(|scope| {
        let (mut running, mut waiting) = (BTreeMap::new(), BTreeMap::new());
        let (mut started, mut delivered) = (0, 0);
        loop {
            while running.len() < threads
                && started - delivered < WAITING_A_THREAD * threads
                && let Some((share, item)) =
                    items.next_if(|(share, _)| running.is_empty() || running.values().sum::<f64>() + share <= 1.0)
            {
                let (sender, work, index) = (sender.clone(), &work, started);
                scope.spawn(move |_| {
                    let outcome = catch_unwind(AssertUnwindSafe(|| work(&item))).unwrap_or_else(|_| {
                        Err(Error::input("salma failed on this file through a bug; please report it"))
                    });
                    sender.send((index, item, outcome)).expect("the receiver outlives the scope");
                });
                running.insert(index, share);
                started += 1;
            }
            if running.is_empty() {
                return Ok(());
            }
            let (index, item, outcome) = receive(&receiver);
            running.remove(&index);
            waiting.insert(index, (item, outcome));
            while let Some((item, outcome)) = waiting.remove(&delivered) {
                control.check()?;
                deliver(item, outcome)?;
                delivered += 1;
            }
        }
    })
}

/// A caller that is itself one of the pool's threads works while it waits, since it may be the only one.
fn receive<T>(receiver: &Receiver<T>) -> T {
    let mut patience = Duration::ZERO;
    loop {
        if let Ok(message) = receiver.recv_timeout(patience) {
            return message;
        }
        let has_worked = rayon::yield_now() == Some(rayon::Yield::Executed);
        patience = Duration::from_millis(if has_worked { 0 } else { 20 });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
    }

    #[test]
    fn results_keep_their_order_and_few_wait_behind_a_slow_one() {
        for threads in [1, 2, 5] {
            let (begun, mut seen) = (AtomicUsize::new(0), Vec::new());
            let work = |item: &usize| {
                begun.fetch_add(1, SeqCst);
                std::thread::sleep(Duration::from_millis(if item % 100 == 1 { 30 } else { 0 }));
                Ok(2 * item)
            };
            let deliver = |item: usize, doubled: Result<usize>| {
                assert!(begun.load(SeqCst) <= item + WAITING_A_THREAD * threads);
                doubled.map(|doubled| seen.push(doubled))
            };
            on_threads(threads, || for_each(0..300, |_| 0.0, work, &Control::default(), deliver)).unwrap();
            assert!(seen.into_iter().eq((0..600).step_by(2)));
        }
    }

    #[test]
    fn large_items_run_alone() {
        let busy = AtomicUsize::new(0);
        let work = |_: &f64| {
            let others = busy.fetch_add(1, SeqCst);
            std::thread::sleep(Duration::from_millis(3));
            busy.fetch_sub(1, SeqCst);
            Ok(others)
        };
        let mut company = Vec::new();
        let deliver = |_, others: Result<usize>| others.map(|others| company.push(others));
        on_threads(4, || for_each([0.6, 0.6, 5.0, 0.6], |share| *share, work, &Control::default(), deliver)).unwrap();
        assert_eq!(company, [0; 4]);
    }

    #[test]
    fn a_panic_costs_one_item_and_cancelling_ends_the_run() {
        let (control, mut outcomes) = (Control::default(), Vec::new());
        let work = |item: &usize| Ok([10, 20][item % 3]);
        let deliver = |item, outcome: Result<i32>| {
            outcomes.push(outcome.ok());
            if item == 3 {
                control.cancel();
            }
            Ok(())
        };
        assert!(matches!(for_each(0.., |_| 0.0, work, &control, deliver), Err(Error::Cancelled)));
        assert_eq!(outcomes, [Some(10), Some(20), None, Some(10)]);
    }
}
