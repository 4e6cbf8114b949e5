//! The solver's speed and accuracy: `cargo bench --bench solver [-- iteration | default | parts | refine | long | accuracy]`.
//!
//! With `SALMA_NUMPY=script.py`, `python3 script.py time` must print NumPy's seconds for an iteration on the first row.

#[path = "../src/solver/tests/plain.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod plain;

use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use num_complex::Complex32;
use pulp::Arch;
use salma::internals::{Kind, Recipe};
use salma::solver::{FaultRate, Penalty, Settings, extract, extract_part, extract_with, period_sweep, sweep};
use salma::{Control, Signal};

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, section) in [
        ("iteration", iteration as fn()),
        ("default", default),
        ("parts", parts),
        ("refine", refine),
        ("long", long),
        ("accuracy", accuracy),
    ] {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            section();
        }
    }
}

fn least_ms<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let started = Instant::now();
        black_box(work());
        1e3 * started.elapsed().as_secs_f64()
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

/// 0 means all.
fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn simulated(kind: Kind, duration_s: f64, rate_hz: f64) -> (Signal, Settings) {
    let machine = Recipe { duration_s, rate_hz, ..Recipe::new(kind, 1) }.run().unwrap();
    (machine.measured, Settings::new(machine.fault_hz.unwrap_or(156.0)))
}

/// The same for SALMA alone.
fn unrefined(kind: Kind, duration_s: f64, rate_hz: f64) -> (Signal, Settings) {
    let (signal, mut settings) = simulated(kind, duration_s, rate_hz);
    settings.refine = Some(false);
    (signal, settings)
}

/// The least time of each case on one thread. They take turns, so that a busy moment of the machine slows them alike.
fn side_by_side_ms<const N: usize>(cases: &[(&Signal, Settings); N]) -> [f64; N] {
    let mut ms = [f64::INFINITY; N];
    for _ in 0..7 {
        for (least, (signal, settings)) in ms.iter_mut().zip(cases) {
            *least =
                least.min(on_threads(1, || least_ms(1, || extract(signal, settings, &Control::default()).unwrap())));
        }
    }
    ms
}

fn rms(values: impl ExactSizeIterator<Item = f32>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| f64::from(value * value)).sum::<f64>() / count).sqrt()
}

fn rmse(signal: &Signal, truth: &Signal) -> f64 {
    rms(signal.samples().iter().zip(truth.samples()).map(|(a, b)| a - b))
}

fn instruction_sets() -> Vec<(&'static str, Arch)> {
    #[cfg(target_arch = "x86_64")]
    let vector =
        [("AVX-512", pulp::x86::V4::try_new().map(Arch::V4)), ("AVX2", pulp::x86::V3::try_new().map(Arch::V3))];
    #[cfg(not(target_arch = "x86_64"))]
    let vector = [("vector", Some(Arch::new()))];
    vector.into_iter().filter_map(|(name, arch)| Some((name, arch?))).chain([("portable", Arch::Scalar)]).collect()
}

fn numpy_ms() -> Option<f64> {
    let script = std::env::var_os("SALMA_NUMPY")?;
    let once = |_| {
        let mut python = Command::new("python3");
        // These would hold OpenBLAS to the kernels of another processor.
        python.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        let output = python.arg(&script).arg("time").output().expect("python3 starts");
        1e3 * String::from_utf8_lossy(&output.stdout).trim().parse::<f64>().expect("the script prints a time")
    };
    (0..3).map(once).reduce(f64::min)
}

/// One forward and one inverse complex f32 FFT of every frame, and nothing else.
fn bare_fft_ms(frames: usize, fft: usize) -> f64 {
    let mut planner = rustfft::FftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(fft), planner.plan_fft_inverse(fft));
    let mut values = vec![Complex32::ZERO; frames * fft];
    least_ms(10, || [&forward, &inverse].map(|plan| plan.process(black_box(&mut values))))
}

fn iteration() {
    let (signal, _) = simulated(Kind::Noise, 10.0, 12_000.0);
    let samples: Vec<f64> = signal.samples().iter().map(|&sample| sample.into()).collect();
    println!("\nOne iteration on 120 000 samples, M = 4, setting up included\n");
    println!("| R/L | Instruction set | Threads | ms | × plain f64 | × bare FFTs | × NumPy |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (window, fft) in [(16, 128), (32, 256), (64, 256), (128, 512), (256, 1024)] {
        let mut settings = Settings::new(156.0 * 16.0 / window as f64);
        (settings.window, settings.fft, settings.lambda) = (Some(window), Some(fft), Some(0.06));
        (settings.paper, settings.penalty, settings.iterations) = (true, Some(Penalty::Abs), Some(50));
        let mask = settings.resolve(signal.rate_hz(), samples.len()).unwrap().mask_frames();
        let plain = plain::Plain::new(window, fft, mask, 0.06);
        let plain_ms = least_ms(1, || plain.solve(&samples, 5, |norm, _| norm)) / 5.0;
        let fft_ms = bare_fft_ms(2 * samples.len() / window + 1, fft);
        let numpy_ms = if window == 16 { numpy_ms() } else { None };
        let row = |name: &str, threads: usize, ms: f64| {
            let numpy = numpy_ms.map_or(String::new(), |numpy_ms| format!("{:.0}", numpy_ms / ms));
            let (plain, bare) = (plain_ms / ms, fft_ms / ms);
            println!("| {window}/{fft} | {name} | {threads} | {ms:.2} | {plain:.0} | {bare:.2} | {numpy} |");
        };
        numpy_ms.inspect(|&ms| row("(NumPy)", 1, ms));
        for (name, arch) in instruction_sets() {
            for threads in [1, rayon::current_num_threads()] {
                let solve = || extract_with(arch, &signal, &settings, &Control::default()).unwrap();
                row(name, threads, on_threads(threads, || least_ms(4, solve)) / 50.0);
            }
        }
    }
}

fn default() {
    let control = Control::default();
    println!("\nAutomatic settings without refining, on 10 s at 12 kHz, {} threads\n", rayon::current_num_threads());
    println!(
        "| Simulated | R/L | Iterations | ms | From the limit | Preview of 0.5 s, ms | λ sweep, ms | Period sweep, ms |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for kind in [Kind::Inner, Kind::Outer, Kind::GearTooth, Kind::Cage, Kind::Healthy] {
        let (signal, settings) = unrefined(kind, 10.0, 12_000.0);
        let result = extract(&signal, &settings, &control).unwrap();
        let mut thorough = settings.clone();
        thorough.iterations = Some(1000);
        let limit = extract(&signal, &thorough, &control).unwrap();
        let distance = match limit.kept_energy > 1e-4 {
            true => format!(
                "{:.2} %",
                100.0 * rmse(&result.extracted, &limit.extracted) / rms(limit.extracted.samples().iter().copied())
            ),
            false => "nothing kept".into(),
        };
        let whole_ms = least_ms(7, || extract(&signal, &settings, &control).unwrap());
        let preview_ms = least_ms(7, || extract_part(&signal, 60_000..66_000, &settings, &control).unwrap());
        let sweep_ms = least_ms(2, || sweep(&signal, &settings, &control).unwrap());
        let band_hz = [settings.fault_hz / 3.0, 3.0 * settings.fault_hz];
        let periods_ms = least_ms(2, || period_sweep(&signal, &settings, band_hz, &[], &control).unwrap());
        let (window, fft, iterations) = (result.settings.window, result.settings.fft, result.iterations);
        println!(
            "| {kind:?} | {window}/{fft} | {iterations} | {whole_ms:.0} | {distance} | {preview_ms:.0} | {sweep_ms:.0} | {periods_ms:.0} |"
        );
    }
}

/// `signal` played as a run-up from 0.75 to 1.25 times its speed.
fn as_run_up(signal: &Signal) -> Signal {
    let samples = signal.samples();
    // Whole pieces are moved, so that the impacts ring as they did.
    let played = (0..samples.len()).map(|index| {
        let start = (index / 16 * 16) as f64;
        let from = start * (0.75 + 0.25 * start / samples.len() as f64);
        samples[(from as usize + index % 16).min(samples.len() - 1)]
    });
    Signal::new(played.collect(), signal.rate_hz()).unwrap()
}

fn parts() {
    let signals = [Kind::Inner, Kind::Outer, Kind::GearTooth].map(|kind| (kind, unrefined(kind, 10.0, 12_000.0)));
    println!("\nTimes over that with strays off, on 10 s at 12 kHz and one thread\n");
    println!(
        "| Simulated | Strays off, ms | Strays | At a wrong period | Two faults | Four faults | In angle, over steady |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (kind, (signal, settings)) in signals {
        let mut off = settings.clone();
        off.stray = Some(false);
        let at = |ratios: &[f64]| {
            settings
                .with_faults(&ratios.iter().map(|ratio| FaultRate::Hz(ratio * settings.fault_hz)).collect::<Vec<_>>())
        };
        let run_up = as_run_up(&signal);
        let order = FaultRate::Order(settings.fault_hz * 60.0 / 1750.0);
        let bent = settings.with_faults(&[order]).on_ramp(&run_up, [0.75 * 1750.0, 1.25 * 1750.0]).unwrap();
        // The second fault is slower than the first, so that the window stays the same.
        let second =
            Recipe { duration_s: 10.0, ..Recipe::new(if kind == Kind::Inner { Kind::Ball } else { Kind::Cage }, 2) };
        let second = second.run().unwrap();
        let both = signal.samples().iter().zip(second.clean.samples()).map(|(one, other)| one + other).collect();
        let (both, ratio) = (Signal::new(both, 12_000.0).unwrap(), second.fault_hz.unwrap() / settings.fault_hz);
        let cases = [
            (&signal, off),
            (&signal, at(&[1.0])),
            (&signal, at(&[0.83])),
            (&both, at(&[1.0, ratio])),
            (&both, at(&[1.0, ratio, 0.61, 0.44])),
            (&run_up, bent),
        ];
        let ms = side_by_side_ms(&cases);
        let ratios = ms[1..5].iter().map(|case| case / ms[0]).chain([ms[5] / ms[1]]);
        let ratios: Vec<String> = ratios.map(|ratio| format!("{ratio:.2}")).collect();
        println!("| {kind:?} | {:.0} | {} |", ms[0], ratios.join(" | "));
    }
}

fn refine() {
    println!("\nThe time with refining over that without, on one thread\n");
    println!("| Simulated | 0.5 s at 12 kHz | 10 s at 12 kHz | 10 s at 51.2 kHz |");
    println!("| --- | --- | --- | --- |");
    for kind in [Kind::Inner, Kind::Outer, Kind::GearTooth, Kind::Cage] {
        let ratios = [(0.5, 12_000.0), (10.0, 12_000.0), (10.0, 51_200.0)].map(|(duration_s, rate_hz)| {
            let (signal, without) = unrefined(kind, duration_s, rate_hz);
            let [with_ms, without_ms] =
                side_by_side_ms(&[(&signal, Settings::new(without.fault_hz)), (&signal, without)]);
            format!("{:.2}", with_ms / without_ms)
        });
        println!("| {kind:?} | {} |", ratios.join(" | "));
    }
}

/// The most memory this process has held, where the system tells.
fn peak_mib() -> Option<u64> {
    let status = if cfg!(target_os = "linux") { std::fs::read_to_string("/proc/self/status").ok()? } else { None? };
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? / 1024)
}

/// The longest wait for a cancel, of several made at different times.
fn cancel_ms(signal: &Signal, settings: &Settings) -> f64 {
    let wait_ms = |after_ms| {
        let control = Control::default();
        std::thread::scope(|scope| {
            let job = scope.spawn(|| extract(signal, settings, &control));
            std::thread::sleep(Duration::from_millis(after_ms));
            let asked = Instant::now();
            control.cancel();
            assert!(job.join().unwrap().is_err());
            1e3 * asked.elapsed().as_secs_f64()
        })
    };
    [0, 10, 30, 60, 100, 200, 400].map(wait_ms).into_iter().fold(0.0, f64::max)
}

fn long() {
    println!("\nA simulated inner-race fault at 51.2 kHz, {} threads\n", rayon::current_num_threads());
    println!("| Minutes | Seconds | × real time | Peak memory, MiB | Preview of 0.5 s, ms | Longest cancel, ms |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for minutes in [1.0, 10.0] {
        let (signal, settings) = simulated(Kind::Inner, 60.0 * minutes, 51_200.0);
        let seconds = least_ms(1, || extract(&signal, &settings, &Control::default()).unwrap()) / 1e3;
        let preview_ms = least_ms(3, || extract_part(&signal, 0..25_600, &settings, &Control::default()).unwrap());
        let (speed, cancel_ms) = (60.0 * minutes / seconds, cancel_ms(&signal, &settings));
        let memory = peak_mib().map_or("unknown".into(), |mib| mib.to_string());
        println!("| {minutes} | {seconds:.2} | {speed:.0} | {memory} | {preview_ms:.0} | {cancel_ms:.0} |");
    }
}

fn accuracy() {
    println!("\nMean RMSE against the simulated impacts\n");
    println!(
        "| Simulated | Draws | RMS of the impacts | Default | `--refine off` | `--stray off` too | `--penalty atan` | `--paper` |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    let kinds = [Kind::Example1, Kind::Rub, Kind::Inner, Kind::Outer, Kind::Ball, Kind::GearTooth, Kind::Healthy];
    for kind in kinds {
        let draws = if kind == Kind::Example1 { 20 } else { 3 };
        let mut means = [0.0; 6];
        for seed in 1..=draws {
            let machine = Recipe::new(kind, seed).run().unwrap();
            let error = |change: fn(&mut Settings)| {
                let mut settings = Settings::new(machine.fault_hz.unwrap_or(156.0));
                change(&mut settings);
                rmse(&extract(&machine.measured, &settings, &Control::default()).unwrap().extracted, &machine.clean)
            };
            let size = rms(machine.clean.samples().iter().copied());
            let values = [
                size,
                error(|_| ()),
                error(|settings| settings.refine = Some(false)),
                error(|settings| (settings.refine, settings.stray) = (Some(false), Some(false))),
                error(|settings| (settings.refine, settings.penalty) = (Some(false), Some(Penalty::Atan))),
                error(|settings| settings.paper = true),
            ];
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += value / draws as f64);
        }
        let cells = means.map(|mean| if mean < 1.0 { format!("{mean:.4}") } else { format!("{mean:.2}") });
        println!("| {kind:?} | {draws} | {} |", cells.join(" | "));
    }
}
