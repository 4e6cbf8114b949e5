//! `salma diagnose`.

use clap::Args;
use serde::Serialize;

use super::figure::FigureArgs;
use super::input::InputArgs;
use super::machine::MachineArgs;
use super::report::ReportArgs;
use super::{console, wording};
use crate::analysis::{Loaded, caption};
use crate::base::text::significant;
use crate::diagnosis::{self, Candidate, Diagnosis, Finding, Levels, LineReading};
use crate::figure::Layout;
use crate::machine::Machine;
use crate::plot::Figure;
use crate::report::{self, Subject};
use crate::{Control, Result};

const EXAMPLES: &str = "\
Examples:
  salma diagnose pump.wav --rpm 1750 --bearing 6205
  salma diagnose fan.csv --fs 25600 --unit g --rpm 1480 --geometry 8,7.92,34.55 --iso-class 2-rigid
  salma diagnose 108.mat --channel X108_DE_time --fs 12000 --orders bpfo=3.585,bpfi=5.415,bsf=2.357,ftf=0.398 --json
  salma diagnose gearbox.tdms --speed-hz 29.2 --gears 23:41 --figure evidence.png
  salma diagnose unknown.wav        List the strongest repetition rates";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct DiagnoseArgs {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Leave out the SALMA extraction at each finding, which takes most of the time
    #[arg(long)]
    no_extractions: bool,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    figure: FigureArgs,
    #[command(flatten)]
    report: ReportArgs,
}

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    diagnosis: &'a Diagnosis,
    machine: &'a Machine,
    channel: &'a str,
    sample_rate_hz: f64,
    samples: usize,
}

pub fn run(arguments: &DiagnoseArgs) -> Result<()> {
    let mut project = arguments.input.project()?;
    arguments.machine.apply(&mut project.machine)?;
    arguments.figure.check()?;
    arguments.report.check()?;
    let outputs = [&arguments.figure.figure, &arguments.report.report].into_iter().flatten();
    arguments.input.check_outputs(&project.recording, arguments.machine.catalogue.as_ref(), outputs)?;

    let loaded = arguments.input.load(&project.recording)?;
    let machine = Machine { speed_rpm: project.machine.speed_rpm.or(loaded.speed_rpm), ..project.machine.clone() };
    let mut diagnosis = console::with_progress("Diagnosing", |control| {
        let mut diagnosis = diagnosis::diagnose(&loaded.signal, &machine, &control.part(0.0, 0.4))?;
        if !arguments.no_extractions {
            diagnosis::add_extractions(&mut diagnosis, &loaded.signal, &control.part(0.4, 1.0))?;
        }
        Ok::<_, crate::Error>(diagnosis)
    })?;
    if arguments.figure.figure.is_some() && diagnosis.findings.is_empty() {
        diagnosis.warnings.push("there is no finding to draw, so no figure was written".into());
    } else if arguments.figure.figure.is_some() {
        let figure = evidence(&project.recording.file_name(), &loaded, &machine, &diagnosis)?;
        arguments.figure.save(&figure, Layout::default())?;
    }
    let subject =
        Subject { source: &project.recording, loaded: &loaded, machine: &machine, diagnosis: &diagnosis, plots: None };
    arguments.report.write(&project.notes, |path, remarks, control| report::save(path, subject, remarks, control))?;
    diagnosis.warnings.splice(..0, loaded.warnings.iter().map(wording::message));
    console::warn(&diagnosis.warnings);
    if arguments.json {
        console::print_json(&Answer {
            diagnosis: &diagnosis,
            machine: &machine,
            channel: &loaded.channel,
            sample_rate_hz: loaded.signal.rate_hz(),
            samples: loaded.signal.samples().len(),
        })
    } else {
        console::print(&in_words(&loaded, &machine, &diagnosis))
    }
}

fn evidence(name: &str, loaded: &Loaded, machine: &Machine, diagnosis: &Diagnosis) -> Result<Figure> {
    let plot = |finding| crate::analysis::evidence_plot(&loaded.signal, finding, &Control::default());
    Ok(Figure {
        title: diagnosis.summary.clone(),
        plots: diagnosis.findings.iter().map(plot).collect::<Result<_>>()?,
        columns: 1,
        caption: format!("{name}: {}. Machine: {}.", caption::of_signal(loaded), machine.describe()),
    })
}

fn in_words(loaded: &Loaded, machine: &Machine, diagnosis: &Diagnosis) -> String {
    let mut parts = vec![diagnosis.summary.clone()];
    parts.extend(diagnosis.findings.iter().zip(1..).map(|(finding, rank)| finding_in_words(rank, finding)));
    parts.push(format!(
        "Signal:  {}\nMachine: {}\nLevels:  {}",
        caption::of_signal(loaded),
        machine.describe(),
        levels_in_words(&diagnosis.levels)
    ));
    if !diagnosis.lines.is_empty() {
        let row = |line: &LineReading| {
            let [expected, refined] = [line.expected_hz, line.refined_hz].map(|hz| format!("{hz:.2}"));
            let found = if line.refined_hz == line.expected_hz { "-".into() } else { refined };
            vec![
                line.label.clone(),
                expected,
                found,
                format!("{:.0}", line.significance),
                format!("{:.2}", line.strength),
            ]
        };
        let header = ["Line", "Expected (Hz)", "Found (Hz)", "Significance", "Strength"];
        parts.push(console::table(&header, diagnosis.lines.iter().map(row)));
    }
    if diagnosis.findings.is_empty() && !diagnosis.candidates.is_empty() {
        let row = |candidate: &Candidate| {
            vec![
                format!("{:.2}", candidate.hz),
                candidate.label.clone().unwrap_or("-".into()),
                candidate.harmonics.len().to_string(),
                format!("{:.0}-{:.0}", candidate.band_hz[0], candidate.band_hz[1]),
                format!("{:.0}", candidate.significance),
                format!("{:.2}", candidate.strength),
            ]
        };
        let header = ["Repeats at (Hz)", "Near", "Harmonics", "Band (Hz)", "Significance", "Strength"];
        parts.push(console::table(&header, diagnosis.candidates.iter().map(row)));
    }
    parts.join("\n\n")
}

fn finding_in_words(rank: usize, finding: &Finding) -> String {
    let [low_hz, high_hz] = finding.band_hz;
    let extraction = finding.extraction.iter().map(|extraction| {
        let [from_s, to_s] = extraction.span_s;
        let remark =
            if extraction.keeps_little() { "; impacts this weak or uneven show best in the envelope" } else { "" };
        format!(
            "\n   SALMA keeps {} of the energy from {from_s:.1} to {to_s:.1} s at this frequency{remark}.",
            extraction.kept_text()
        )
    });
    format!(
        "{rank}. {}\n   Seen in {low_hz:.0}-{high_hz:.0} Hz{}; significance {:.0}, strength {:.2}.{}",
        finding.sentence,
        if finding.prewhitened { " after prewhitening" } else { "" },
        finding.significance,
        finding.strength,
        extraction.collect::<String>()
    )
}

fn levels_in_words(levels: &Levels) -> String {
    let unit = levels.unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
    let [rms, peak, crest, kurtosis] =
        [levels.rms, levels.peak, levels.crest_factor, levels.kurtosis].map(|value| significant(value, 3));
    let mut facts = vec![format!("RMS {rms}{unit}, peak {peak}{unit}, crest factor {crest}, kurtosis {kurtosis}")];
    facts.extend(levels.velocity_rms_mm_s.map(|velocity| format!("velocity {} mm/s RMS", significant(velocity, 3))));
    facts.extend(levels.iso_zone.map(|zone| format!("zone {zone} ({})", zone.meaning())));
    facts.join(", ")
}
