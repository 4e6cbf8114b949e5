//! `salma simulate`.

use std::path::{Path, PathBuf};

use clap::Args;
use jiff::ToSpan;
use serde_json::json;

use super::answer::{Answer, Extras};
use super::caller::Caller;
use crate::base::text::significant;
use crate::files::has_extension;
use crate::formats::{check_signal_path, write_signals};
use crate::simulate::rotor::Rotor;
use crate::simulate::{GEAR_TEETH, Kind, Recipe, Simulated, Spoiling};
use crate::{Error, Result, Signal, plant};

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
    #[arg(long, value_name = "FILE", required = true)]
    out: Option<PathBuf>,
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
    /// Add the flaw of a bad sensor, cable or range
    #[arg(long, value_name = "FLAW")]
    flaw: Option<Spoiling>,
    /// How many records a run to failure has, twelve hours apart
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u32).range(4..=100_000))]
    records: u32,
    /// Print the truth as JSON
    #[arg(long)]
    pub json: bool,
}

pub fn run(arguments: &SimulateArgs, caller: &Caller) -> Result<Answer> {
    let usual = Recipe::new(arguments.kind, arguments.seed);
    let recipe = Recipe {
        duration_s: arguments.duration.unwrap_or(usual.duration_s),
        rate_hz: arguments.fs.unwrap_or(usual.rate_hz),
        severity: arguments.severity,
        noise: arguments.noise,
        ramp_rpm: arguments.rpm_range,
        ..usual
    };
    let (out, pulses) = (arguments.out.as_deref(), arguments.pulses);
    let folder = || out.ok_or_else(|| caller.bad_usage("this kind is a folder of recordings; name it with --out"));
    let add_flaw = |mut simulated: Simulated| {
        if let Some(flaw) = arguments.flaw {
            simulated.measured = flaw.apply(&simulated.measured, recipe.seed);
        }
        simulated
    };
    let simulated = match recipe.kind {
        Kind::RunToFailure | Kind::CriticalSpeed | Kind::Plant if arguments.flaw.is_some() => {
            return Err(Error::input("--flaw applies to one channel of one recording; leave it out for this kind"));
        }
        Kind::CriticalSpeed => return rotor(recipe, pulses, out, caller),
        Kind::Plant => return write_site(recipe.seed, folder()?, caller),
        Kind::RunToFailure => write_run(recipe, arguments.records, pulses, folder()?, caller)?,
        _ => {
            out.into_iter().try_for_each(check_signal_path)?;
            let simulated = recipe.run().map(add_flaw)?;
            out.into_iter().try_for_each(|path| write(&simulated, pulses, path))?;
            simulated
        }
    };
    let bearing = recipe.kind.bearing();
    let keys = json!({
            "kind": recipe.kind,
            "seed": recipe.seed,
            "sample_rate_hz": recipe.rate_hz,
            "samples": simulated.measured.samples().len(),
            "unit": simulated.measured.unit(),
            "fault_hz": simulated.fault_hz,
            "second_fault_hz": simulated.second_fault_hz,
            "speed_rpm": simulated.speed_rpm,
            "bearing": bearing,
    });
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
    let extras = caller.for_python(|| {
        let tacho = pulses.map(|per_turn| simulated.tacho(per_turn)).transpose()?;
        Ok(Extras::of_signals(&channels(&simulated, true, tacho.as_ref())))
    })?;
    Ok(Answer { keys, text: format!("Simulated {}: {}", name(out), facts.join(", ")), extras })
}

fn name(out: Option<&Path>) -> String {
    out.map_or("signal".into(), |path| path.display().to_string())
}

fn channels<'a>(simulated: &'a Simulated, with_clean: bool, tacho: Option<&'a Signal>) -> Vec<(&'a str, &'a Signal)> {
    let mut signals = vec![("noisy", &simulated.measured)];
    signals.extend(with_clean.then_some(("clean", &simulated.clean)));
    signals.extend(tacho.map(|tacho| ("tacho", tacho)));
    signals
}

fn write(simulated: &Simulated, pulses: Option<u32>, path: &Path) -> Result<()> {
    let tacho = pulses.map(|per_turn| simulated.tacho(per_turn)).transpose()?;
    write_signals(path, &channels(simulated, !has_extension(path, "wav"), tacho.as_ref()))
}

fn rotor(recipe: Recipe, pulses: Option<u32>, out: Option<&Path>, caller: &Caller) -> Result<Answer> {
    out.into_iter().try_for_each(check_signal_path)?;
    let rotor = Rotor { pulses: pulses.unwrap_or(1), ..recipe.rotor()? };
    let signals = rotor.run()?;
    let named = Vec::from_iter(Rotor::CHANNELS.into_iter().zip(&signals));
    out.into_iter().try_for_each(|path| write_signals(path, &named))?;
    let (critical_rpm, amplification) = (rotor.critical_rpm, 0.5 / rotor.damping);
    let ([first, second], factor) = (critical_rpm, significant(amplification, 3));
    Ok(Answer {
        keys: json!({"kind": recipe.kind, "unit": "µm", "critical_rpm": critical_rpm, "amplification": amplification}),
        text: format!("Simulated {}: in µm, critical at {first} and {second} rpm, amplified {factor} times", name(out)),
        extras: caller.for_python(|| Ok(Extras::of_signals(&named)))?,
    })
}

fn write_site(seed: u64, out: &Path, caller: &Caller) -> Result<Answer> {
    caller.with_progress("Simulating", |control| plant::write_site(out, seed, plant::today().date(), control))?;
    Ok(Answer {
        keys: json!({ "kind": Kind::Plant, "seed": seed, "unit": "g" }),
        text: format!("Simulated {0}, in g. Next: salma plant add site.plant {0} --unit g", out.display()),
        extras: None,
    })
}

/// Gives back the last record of the running machine.
fn write_run(recipe: Recipe, records: u32, pulses: Option<u32>, folder: &Path, caller: &Caller) -> Result<Simulated> {
    let count = records as usize;
    let last_running = recipe.run_to_failure(count - 2, count)?;
    let times = jiff::civil::datetime(2025, 1, 1, 6, 0, 0, 0).series(12.hours()).take(count);
    let paths: Vec<PathBuf> =
        times.map(|time| folder.join(format!("simulated_{}.wav", time.strftime("%Y-%m-%d_%H-%M-%S")))).collect();
    std::fs::create_dir_all(folder).map_err(|source| Error::writing(folder, source))?;
    caller.with_progress("Simulating", |control| {
        paths.iter().enumerate().try_for_each(|(index, path)| {
            control.check()?;
            control.report(index as f32 / count as f32);
            write(&recipe.run_to_failure(index, count)?, pulses.filter(|_| index + 1 < count), path)
        })
    })?;
    Ok(last_running)
}
