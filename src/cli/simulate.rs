//! `salma simulate`.

use std::path::{Path, PathBuf};

use clap::Args;
use jiff::ToSpan;

use super::console;
use crate::base::text::significant;
use crate::files::has_extension;
use crate::formats::{check_signal_path, write_signals};
use crate::simulate::rotor::Rotor;
use crate::simulate::{GEAR_TEETH, Kind, Recipe, Simulated, Spoiling};
use crate::{Error, Result, plant};

const EXAMPLES: &str = "\
Examples:
  salma simulate inner --seed 7 --duration 10 --out inner.wav
  salma simulate outer --rpm-range 900:2100 --pulses 1 --duration 5 --out run-up.wav
  salma simulate outer --flaw spikes --out spiky.wav
  salma simulate example1 --out example1.csv
  salma simulate run-to-failure --records 60 --out life/";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SimulateArgs {
    kind: Kind,
    /// A .wav for the noisy signal alone; .csv, .mat or .npy for `noisy` and `clean`; a folder for a run to failure
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The same seed gives the same signal
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Its length in seconds [default: by kind]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    duration: Option<f64>,
    /// Its sample rate [default: by kind]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    fs: Option<f64>,
    /// A factor on the size of the impacts
    #[arg(long, value_name = "X", default_value_t = 1.0, allow_negative_numbers = true)]
    severity: f64,
    /// A factor on the noise
    #[arg(long, value_name = "X", default_value_t = 1.0, allow_negative_numbers = true)]
    noise: f64,
    /// The speed at the start and at the end, for a run-up or a coast-down
    #[arg(long, value_name = "FROM:TO", value_parser = |typed: &str| super::figure::pair(typed, ':'))]
    rpm_range: Option<[f64; 2]>,
    /// Add a tachometer's channel with so many pulses a turn, after the others
    #[arg(long, value_name = "N")]
    pulses: Option<u32>,
    /// Spoil the measurement, as a bad sensor, cable or range does
    #[arg(long, value_name = "FLAW")]
    flaw: Option<Spoiling>,
    /// How many records a run to failure has, twelve hours apart
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u32).range(4..=100_000))]
    records: u32,
    /// Print the truth as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &SimulateArgs) -> Result<()> {
    let usual = Recipe::new(arguments.kind, arguments.seed);
    let recipe = Recipe {
        duration_s: arguments.duration.unwrap_or(usual.duration_s),
        rate_hz: arguments.fs.unwrap_or(usual.rate_hz),
        severity: arguments.severity,
        noise: arguments.noise,
        ramp_rpm: arguments.rpm_range,
        ..usual
    };
    let out = &arguments.out;
    let spoil = |mut simulated: Simulated| {
        if let Some(flaw) = arguments.flaw {
            simulated.measured = flaw.apply(&simulated.measured, recipe.seed);
        }
        simulated
    };
    let simulated = match recipe.kind {
        Kind::RunToFailure | Kind::CriticalSpeed | Kind::Plant if arguments.flaw.is_some() => {
            return Err(Error::input("--flaw spoils one channel of one recording; leave it out for this kind"));
        }
        Kind::CriticalSpeed => return write_rotor(recipe, arguments),
        Kind::Plant => return write_site(recipe.seed, arguments),
        Kind::RunToFailure => write_run(recipe, arguments.records, arguments.pulses, out)?,
        _ => check_signal_path(out).and_then(|()| write(recipe.run().map(spoil)?, arguments.pulses, out))?,
    };
    let bearing = recipe.kind.bearing();
    if arguments.json {
        return console::print_json(&serde_json::json!({
            "kind": recipe.kind,
            "seed": recipe.seed,
            "sample_rate_hz": recipe.rate_hz,
            "samples": simulated.measured.samples().len(),
            "unit": simulated.measured.unit(),
            "fault_hz": simulated.fault_hz,
            "second_fault_hz": simulated.second_fault_hz,
            "speed_rpm": simulated.speed_rpm,
            "bearing": bearing,
        }));
    }
    let mut facts = vec![format!("{} s at {} Hz", significant(simulated.measured.duration_s(), 5), recipe.rate_hz)];
    facts.extend(
        simulated
            .fault_hz
            .iter()
            .chain(&simulated.second_fault_hz)
            .map(|&hz| format!("impacts at {} Hz", significant(hz, 5))),
    );
    facts.extend(simulated.speed_rpm.map(|rpm| format!("{rpm} rpm")));
    facts.extend(
        recipe.ramp_rpm.map(|[from, to]| format!("both on average while the speed goes from {from} to {to} rpm")),
    );
    facts.extend(bearing.map(|name| format!("bearing {name}")));
    facts.extend((recipe.kind == Kind::GearTooth).then(|| format!("{GEAR_TEETH} teeth")));
    console::print(&format!("Simulated {}: {}", out.display(), facts.join(", ")))
}

fn write(simulated: Simulated, pulses: Option<u32>, path: &Path) -> Result<Simulated> {
    let tacho = pulses.map(|per_turn| simulated.tacho(per_turn)).transpose()?;
    let mut signals = vec![("noisy", &simulated.measured)];
    signals.extend((!has_extension(path, "wav")).then_some(("clean", &simulated.clean)));
    signals.extend(tacho.as_ref().map(|tacho| ("tacho", tacho)));
    write_signals(path, &signals)?;
    Ok(simulated)
}

fn write_rotor(recipe: Recipe, SimulateArgs { out, pulses, json, .. }: &SimulateArgs) -> Result<()> {
    check_signal_path(out)?;
    let rotor = Rotor { pulses: pulses.unwrap_or(1), ..recipe.rotor()? };
    let signals = rotor.run()?;
    write_signals(out, &Vec::from_iter(Rotor::CHANNELS.into_iter().zip(&signals)))?;
    let (critical_rpm, amplification) = (rotor.critical_rpm, 0.5 / rotor.damping);
    if *json {
        let truth = serde_json::json!({"kind": recipe.kind, "unit": "µm", "critical_rpm": critical_rpm, "amplification": amplification});
        return console::print_json(&truth);
    }
    let ([first, second], factor) = (critical_rpm, significant(amplification, 3));
    console::print(&format!(
        "Simulated {}: in µm, critical at {first} and {second} rpm, amplified {factor} times",
        out.display()
    ))
}

fn write_site(seed: u64, SimulateArgs { out, json, .. }: &SimulateArgs) -> Result<()> {
    console::with_progress("Simulating", |control| plant::write_site(out, seed, plant::today().date(), control))?;
    if *json {
        return console::print_json(&serde_json::json!({ "kind": Kind::Plant, "seed": seed, "unit": "g" }));
    }
    console::print(&format!("Simulated {0}, in g. Next: salma plant add site.plant {0} --unit g", out.display()))
}

/// Gives back the last record of the running machine.
fn write_run(recipe: Recipe, records: u32, pulses: Option<u32>, folder: &Path) -> Result<Simulated> {
    let count = records as usize;
    let last_running = recipe.run_to_failure(count - 2, count)?;
    let times = jiff::civil::datetime(2025, 1, 1, 6, 0, 0, 0).series(12.hours()).take(count);
    let paths: Vec<PathBuf> =
        times.map(|time| folder.join(format!("simulated_{}.wav", time.strftime("%Y-%m-%d_%H-%M-%S")))).collect();
    std::fs::create_dir_all(folder).map_err(|source| Error::writing(folder, source))?;
    console::with_progress("Simulating", |control| {
        paths.iter().enumerate().try_for_each(|(index, path)| {
            control.report(index as f32 / count as f32);
            write(recipe.run_to_failure(index, count)?, pulses.filter(|_| index + 1 < count), path).map(drop)
        })
    })?;
    Ok(last_running)
}
