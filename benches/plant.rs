//! A plant of simulated measurements, and one ten times as large: the ranked list, a history, the window's frames, memory
//! and disk. Then adding recordings against a batch of the same ones. It needs 7 GB of temporary disk.

mod window;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use eframe::egui::{Event, Modifiers, MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};
use jiff::ToSpan;
use salma::internals::{Kind, Recipe};
use salma::machine::{Catalogue, Machine};
use salma::plant::{Analysed, Plant};
use salma::{Choices, Control};

use self::window::Window;

const PROGRAM: &str = env!("CARGO_BIN_EXE_salma");
const POINTS_A_MACHINE: usize = 4;

/// Copies the first machine until there are `?1`.
const COPY_MACHINES: [&str; 2] = [
    "WITH RECURSIVE copies(id) AS (SELECT 2 UNION ALL SELECT id + 1 FROM copies WHERE id < ?1) \
     INSERT INTO machines (id, name) SELECT id, 'Area ' || (id % 10) || '/Fan ' || id FROM copies",
    "INSERT INTO points (machine, name, summary, is_stale) \
     SELECT machines.id, points.name, summary, 0 FROM machines, points WHERE machines.id BETWEEN 2 AND ?1",
];
/// Gives those points the first one's history, and each recording the measurement of the same time.
const COPY_HISTORIES: &str = "
    INSERT INTO recordings (point, path, stamp, settings, sha256, time, status, severity, finding, rpm, rms, velocity_mm_s)
    SELECT points.id, points.id || path, stamp, settings, sha256, time, status, severity, finding, rpm, rms, velocity_mm_s
    FROM recordings CROSS JOIN points WHERE machine > 1 AND point = 1 ORDER BY time;
    INSERT INTO measurements SELECT copy.id, json FROM recordings AS copy
    CROSS JOIN recordings AS first ON first.point = 1 AND first.time = copy.time
    JOIN measurements ON recording = first.id
    WHERE copy.id > (SELECT max(recording) FROM measurements) ORDER BY copy.id";

fn main() {
    println!(
        "| Points × measurements | Ranked list | One history | Frame, median and 95 % | Memory | Disk a channel |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    for (points, measurements) in [(1000, 100), (1000, 1000), (10_000, 100)] {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("large.plant");
        fill(&path, points, measurements);
        let list =
            median_time(|| assert_eq!(Plant::open(&path).unwrap().status().unwrap().len(), points / POINTS_A_MACHINE));
        let history = median_time(|| {
            assert_eq!(Plant::open(&path).unwrap().history("Area 7/Fan 7", "2").unwrap().entries.len(), measurements)
        });
        let ([median, high], memory) = browse(&path, scratch.path());
        let kilobytes = path.metadata().unwrap().len() as f64 / 1e3 / (points * measurements) as f64;
        println!(
            "| {points} × {measurements} | {list:.0?} | {history:.0?} | {median:.1?}, {high:.1?} | {memory} | {kilobytes:.1} kB |"
        );
    }
    adding();
}

/// A belt-driven fan with four bearings, whose fault grows in the last tenth. Its routes lie spread over the file, as
/// they do when a plant grows month by month.
fn fill(path: &Path, points: usize, measurements: usize) {
    let fan = Machine::from_toml(include_str!("../sample_data/belt-fan.toml"), &Catalogue::presets()).unwrap();
    let (choices, control) = (Choices::new(fan).unit("g"), Control::default());
    let measure = |seed: u64| {
        let recipe = Recipe { severity: if seed < 9 { 0.0 } else { 1.0 }, ..Recipe::new(Kind::BeltFan, seed) };
        salma::analyse(recipe.run().unwrap().measured, &choices, &control).unwrap()
    };
    let made: Vec<_> = (0..10).map(measure).collect();
    let row = |(point, day): (usize, usize)| {
        let seed = if 10 * day < 9 * measurements { day % 9 } else { 9 };
        let file = path.with_file_name(format!("{point}-{day}.wav"));
        let time = jiff::civil::date(2020, 1, 1).saturating_add((day as i32).days());
        Analysed::new("Fan 1", &point.to_string(), &file, choices.clone(), made[seed].clone()).at(time.into())
    };
    let rows = (1..=POINTS_A_MACHINE).flat_map(|point| (0..measurements).map(move |day| (point, day)));
    Plant::create(path).unwrap().add_measurements(rows.map(row), &control).unwrap();
    let db = rusqlite::Connection::open(path).unwrap();
    db.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF").unwrap();
    for copy in COPY_MACHINES {
        db.execute(copy, [(points / POINTS_A_MACHINE) as i64]).unwrap();
    }
    db.execute_batch(COPY_HISTORIES).unwrap();
}

fn median_time(work: impl Fn()) -> Duration {
    let timed = |_| {
        let started = Instant::now();
        work();
        started.elapsed()
    };
    window::median_and_high((0..5).map(timed).collect())[0]
}

/// The frames while the list scrolls and while a point's plots are zoomed, and the most memory held so far.
fn browse(plant: &Path, scratch: &Path) -> ([Duration; 2], String) {
    let mut window = Window::open(plant, scratch);
    window.until(|workbench| !workbench.is_busy());
    let row = window.place_of("Show Area 0/Fan 10").center();
    let wheel = |step: f32| Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, if step < 50.0 { -40.0 } else { 60.0 }),
        phase: TouchPhase::Move,
        source: MouseWheelSource::Wheel,
        modifiers: Modifiers::NONE,
    };
    let mut times = window.frames(|step| vec![Event::PointerMoved(row), wheel(step)]);
    [true, false].into_iter().for_each(|pressed| window.press(row, pressed));
    window.until(|workbench| !workbench.is_busy());
    let plot = window.place_of("Severity plot").center();
    times.extend(
        window.frames(|step| vec![Event::PointerMoved(plot), Event::Zoom(if step < 60.0 { 0.98 } else { 1.02 })]),
    );
    (window::median_and_high(times), peak_memory_mib().map_or("unknown".into(), |mib| format!("{mib:.0} MiB")))
}

fn peak_memory_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB").trim();
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}

fn adding() {
    const MACHINES: usize = 20;
    let scratch = tempfile::tempdir().unwrap();
    let seconds = |line: &str| {
        let (mut command, started) = (Command::new(PROGRAM), Instant::now());
        command.args(line.split(' ')).current_dir(scratch.path()).stdout(Stdio::null()).stderr(Stdio::null());
        assert!(command.status().unwrap().success(), "{line}");
        started.elapsed().as_secs_f64()
    };
    for machine in 0..MACHINES {
        std::fs::create_dir_all(scratch.path().join(format!("site/{machine}"))).unwrap();
        seconds(&format!(
            "simulate run-to-failure --fs 20000 --duration 1 --records 25 --seed {machine} --out site/{machine}/DE"
        ));
    }
    let flags = "--rpm 1750 --bearing 6205 --unit g";
    let batch = seconds(&format!("batch site --recursive {flags} --out rows.jsonl"));
    println!("\n| {} one-second recordings | Seconds | Against the batch |\n| --- | --- | --- |", 25 * MACHINES);
    for (what, taken) in [
        ("`batch`", batch),
        ("`plant add`", seconds(&format!("plant add a.plant site {flags}"))),
        ("`plant update`, with nothing new", seconds("plant update a.plant")),
        ("`plant add` of the batch's rows", seconds("plant add b.plant rows.jsonl")),
    ] {
        println!("| {what} | {taken:.2} | {:.3} |", taken / batch);
    }
}
