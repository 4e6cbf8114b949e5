//! The four plots of a report.

use super::Subject;
use crate::analysis::{FIGURE_COLUMNS, Framing, Loaded, Measured, Scene, caption, figure_of};
use crate::base::text::significant;
use crate::diagnosis::Diagnosis;
use crate::plot::Figure;
use crate::project::{Pane, View};
use crate::{Control, Result, solver};

/// Enough to resolve sidebands; more would only take longer.
const LONGEST_S: f64 = 10.0;
const MOST_SAMPLES: usize = 1 << 19;

/// The plots of one extraction.
#[derive(Clone, Debug, Default)]
pub struct Plots {
    pub figure: Figure,
    /// The extraction's settings, in words.
    pub settings: String,
}

impl Plots {
    /// The subject's own, or else those of an extraction with automatic settings.
    pub(super) fn of(subject: Subject, control: &Control) -> Result<Self> {
        if let Some(plots) = subject.plots {
            return Ok(plots.clone());
        }
        let Subject { loaded, machine, diagnosis, .. } = subject;
        let (signal, [from_s, to_s]) = (&loaded.signal, diagnosis.searched_s);
        let mut indices = signal.indices([from_s, to_s.min(from_s + LONGEST_S)]);
        if indices.is_empty() {
            indices = 0..signal.samples().len();
        }
        let part = signal.part(indices.start..indices.end.min(indices.start + MOST_SAMPLES));
        let loaded = Loaded { signal: part, ..loaded.clone() };
        let Some((fault_hz, why)) = frequency_to_show(diagnosis) else {
            return measured_alone(subject, &loaded, "there is no frequency to extract at", control);
        };
        let settings = solver::Settings::new(fault_hz);
        let extraction = match solver::extract(&loaded.signal, &settings, &control.part(0.0, 0.8)) {
            // The verdict stands without an extraction, so the report does too.
            Err(error) if error.is_refusal() => {
                return measured_alone(subject, &loaded, &error.notice().cause, control);
            }
            outcome => outcome?,
        };
        let mut figure = figure_of("", &loaded, &extraction, machine, &View::default(), &control.part(0.8, 1.0))?;
        figure.caption = format!(
            "Extracted at {} Hz, {why}. {}. {}. Trust an extracted line only where the measured spectrum has it too.",
            significant(fault_hz, 5),
            caption::of_signal(&loaded),
            caption::of_outcome(&extraction)
        );
        Ok(Self { figure, settings: caption::of_settings(&extraction) })
    }
}

/// With the words that say why.
fn frequency_to_show(diagnosis: &Diagnosis) -> Option<(f64, String)> {
    if let Some(finding) = diagnosis.findings.first() {
        return Some((finding.found_hz, format!("the {} that was found", finding.label)));
    }
    let unexplained =
        diagnosis.candidates.first().map(|candidate| (candidate.hz, "the strongest repetition rate".into()));
    let races = diagnosis.lines.iter().filter(|line| line.source.is_race());
    let line = races.max_by(|a, b| a.significance.total_cmp(&b.significance)).or(diagnosis.lines.first());
    let (hz, what) = unexplained.or(line.map(|line| (line.refined_hz, line.label.clone())))?;
    (!diagnosis.stopped).then(|| (hz, format!("{what}, for comparison only: no fault is named there")))
}

fn measured_alone(subject: Subject, loaded: &Loaded, cause: &str, control: &Control) -> Result<Plots> {
    /// Sets the ranges of the axes where there is no speed.
    const USUAL_HZ: f64 = 100.0;
    let measured = Measured::new(loaded.signal.clone(), control)?;
    let scene = Scene {
        measured: &measured,
        extracted: None,
        pinned: None,
        stft: None,
        fault_hz: 0.0,
        machine: subject.machine,
        view: &View::default(),
        framing: Framing::new(subject.machine.speed_hz().map_or(USUAL_HZ, |hz| 4.0 * hz)),
    };
    let plots = [Pane::Time, Pane::Envelope].map(|pane| scene.plot(pane, FIGURE_COLUMNS)).into();
    let caption = format!("{}. Nothing was extracted: {cause}.", caption::of_signal(loaded));
    Ok(Plots { figure: Figure { plots, columns: 2, caption, ..Figure::default() }, settings: String::new() })
}
