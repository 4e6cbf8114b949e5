//! Extraction at an order, with the mask bent to the shaft's angle.

use pulp::Arch;

use super::scene::{INNER_ORDER, OUTER_ORDER, RPM, Scene, share_held};
use super::*;
use crate::solver::FaultRate::{Hz, Order};
use crate::solver::blocks::blocks;
use crate::solver::extract::Problem;
use crate::solver::{Setting, extract_part};

fn following(scene: &Scene, orders: &[f64]) -> Settings {
    let faults: Vec<_> = orders.iter().copied().map(Order).collect();
    Settings::default().with_faults(&faults).on_shaft(&scene.profile, scene.outer.span_s())
}

#[test]
fn a_run_up_and_a_coast_down_come_out_as_well_as_a_steady_speed() {
    let error = |rpm: [f64; 2], bent: bool| {
        let scene = Scene::new(1, 1.5, &rpm);
        let settings = if bent { following(&scene, &[OUTER_ORDER]) } else { Settings::new(OUTER_ORDER * RPM / 60.0) };
        relative_error(&run(&scene.mixed(&[&scene.outer]), &settings).extracted, &scene.outer)
    };
    for rpm in [[1000.0, 2600.0], [2600.0, 1000.0]] {
        let errors = [error(rpm, true), error([RPM; 2], true), error(rpm, false)];
        assert!(errors[0] < errors[1] + 0.04 && errors[2] > 0.7, "{errors:?}");
    }
}

#[test]
fn at_a_steady_speed_an_order_is_its_frequency() {
    let scene = Scene::steady(2, 0.5);
    let signal = scene.mixed(&[&scene.outer]);
    let by_order = run(&signal, &following(&scene, &[OUTER_ORDER]));
    assert!((by_order.settings.fault_hz - OUTER_ORDER * RPM / 60.0).abs() < 1e-9);
    assert!(
        by_order.extracted.samples() == run(&signal, &Settings::new(by_order.settings.fault_hz)).extracted.samples()
    );
}

#[test]
fn two_orders_and_knocks_are_separated_in_a_start_from_rest() {
    let scene = Scene::new(3, 3.0, &[0.0, 0.0, 1000.0, 1500.0, 2000.0, 2200.0, 1700.0]);
    let signal = scene.mixed(&[&scene.outer, &scene.inner, &scene.knocks]);
    let result = run(&signal, &following(&scene, &[OUTER_ORDER, INNER_ORDER]));
    let held = |part: usize, truth| share_held(&result.parts[part].signal, truth);
    let (own, others) =
        ([held(0, &scene.outer), held(1, &scene.inner)], [held(0, &scene.inner), held(1, &scene.outer)]);
    assert!(own.iter().all(|&own| own > 0.7) && others.iter().all(|&other| other < 0.2), "{own:?} {others:?}");
    assert!(share_held(&result.stray.unwrap().signal, &scene.knocks) > 0.8);
}

#[test]
fn blocks_previews_and_threads_leave_a_bent_extraction_as_it_is() {
    let (scene, control) = (Scene::new(4, 5.0, &[1300.0, 2300.0, 1600.0]), Control::default());
    let signal = scene.mixed(&[&scene.outer, &scene.knocks]);
    let settings = following(&scene, &[OUTER_ORDER]).with_faults(&[Order(OUTER_ORDER), Hz(140.0)]);
    let on_threads = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| run(&signal, &settings))
    };
    let (whole, other) = (on_threads(1), on_threads(3));
    assert!(whole.extracted.samples() == other.extracted.samples());
    assert!(whole.stray.unwrap().signal.samples() == other.stray.unwrap().signal.samples());

    let problem = Problem::new(Arch::new(), &signal, &settings, &control).unwrap();
    let pieces = blocks(signal.samples().len(), &problem.settings, 1);
    let error = relative_error(&problem.solve_in(&pieces, &signal, &control).unwrap().extracted, &whole.extracted);
    assert!(pieces.len() > 1 && error < 5e-3, "{error}");

    let indices = 40_003..46_000;
    let preview = extract_part(&signal, indices.clone(), &settings, &control).unwrap().extracted;
    let shown = preview.part(preview.indices(signal.part(indices.clone()).span_s()));
    assert!(relative_error(&shown, &run(&signal, &settings.unrefined()).extracted.part(indices)) < 0.12);
}

#[test]
fn an_order_needs_a_shaft_that_turns_and_not_too_fast() {
    let refusal = |settings: Settings| settings.resolve(12_000.0, 12_000).unwrap_err();
    assert_eq!(refusal(Settings::default().with_faults(&[Order(3.0)])).setting, Setting::Speed);
    assert!(refusal(following(&Scene::new(5, 1.0, &[0.0; 2]), &[3.0])).message.contains("stands still"));
    assert!(refusal(following(&Scene::steady(5, 1.0), &[90.0])).message.contains("up to 80"));
}
