//! Blocks, previews, threads and cancelling.

use pulp::Arch;

use super::*;
use crate::Error;
use crate::solver::blocks::blocks;
use crate::solver::extract::Problem;
use crate::solver::{extract_part, sweep};

#[test]
fn blocks_leave_no_seams() {
    for kind in [Kind::Inner, Kind::GearTooth] {
        let ((signal, settings), control) = (faulty(kind, 1, 9.0), Control::default());
        let problem = Problem::new(Arch::new(), &signal, &settings, &control).unwrap();
        let [whole, pieces] = [usize::MAX, 1].map(|size| blocks(signal.samples().len(), &problem.settings, size));
        assert!(whole.len() == 1 && pieces.len() > 2);
        let [expected, result] = [&whole, &pieces].map(|blocks| problem.solve_in(blocks, &signal, &control).unwrap());
        assert!(relative_error(&result.extracted, &expected.extracted) < 5e-3, "{kind:?}");
        let seam = pieces[1].own_frames.start * problem.settings.hop();
        let [at_seam, truth] = [&result, &expected].map(|each| each.extracted.part(seam - 500..seam + 500));
        assert!(relative_error(&at_seam, &truth) < 5e-3, "{kind:?}");
        let [profile, truth] = [result, expected].map(|each| signal.with_samples(each.time_profile.values));
        assert!(relative_error(&profile, &truth) < 0.01, "{kind:?}");
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let (signal, settings) = faulty(Kind::Inner, 2, 4.0);
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&signal, &settings))
    };
    let expected = with(1);
    for result in [with(2), with(5)] {
        assert!(result.extracted.samples() == expected.extracted.samples() && result.history == expected.history);
        assert!(result.coefficients == expected.coefficients);
    }
}

#[test]
fn a_preview_matches_that_part_of_the_whole() {
    let (signal, settings) = faulty(Kind::Outer, 3, 3.0);
    let whole = run(&signal, &settings.unrefined());
    for indices in [0..6000, 20_003..26_000, 35_000..36_000] {
        let preview = extract_part(&signal, indices.clone(), &settings, &Control::default()).unwrap();
        let shown = preview.extracted.indices(signal.part(indices.clone()).span_s());
        let error = relative_error(&preview.extracted.part(shown), &whole.extracted.part(indices));
        assert!(error < 0.12 && preview.lambda == whole.lambda, "{error}");
    }
    for indices in [0..0, 9..10, 99_999..usize::MAX] {
        assert!(extract_part(&signal, indices, &settings, &Control::default()).unwrap().kept_energy.is_finite());
    }
}

#[test]
fn work_that_would_take_hours_reports_progress_and_can_be_cancelled() {
    let (signal, settings) = faulty(Kind::Outer, 4, 30.0);
    let (settings, control) = (Settings { iterations: Some(100_000), ..settings }, Control::default());
    std::thread::scope(|scope| {
        // A pool of its own, or the other tests would have to wait.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let (signal, settings, watched) = (&signal, &settings, &control);
        let job = scope.spawn(move || pool.install(|| extract(signal, settings, watched)));
        while control.progress() == 0.0 && !job.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        control.cancel();
        assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
    });
    assert!(matches!(sweep(&signal, &settings, &control), Err(Error::Cancelled)));
}
