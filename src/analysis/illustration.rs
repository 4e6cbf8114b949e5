//! The four plots that go with a diagnosis when nobody has tuned them.

use super::channels::Pair;
use super::impacts::Impacts;
use super::{ChannelDiagnosis, Extracted, FIGURE_COLUMNS, Framing, Loaded, Measured, Scene, Suggestion, caption};
use crate::machine::Machine;
use crate::plot::Figure;
use crate::project::{Pane, View};
use crate::{Control, Result, solver};

/// Enough to resolve sidebands; more would only take longer.
const LONGEST_S: f64 = 10.0;
const MOST_SAMPLES: usize = 1 << 19;

/// The plots of one extraction.
#[derive(Clone, Debug, Default)]
pub struct Illustration {
    pub figure: Figure,
    /// The shape, heights and timing of each fault's impacts.
    pub impacts: Vec<Figure>,
    /// The extraction's settings, in words.
    pub settings: String,
}

impl Illustration {
    /// Extracts at the suggested frequency, with automatic settings. `pair` must be what was judged.
    pub fn of(channel: &ChannelDiagnosis, pair: &Pair, control: &Control) -> Result<Self> {
        let (loaded, machine, diagnosis) = (&pair.loaded, &channel.marked_machine(), &channel.diagnosis);
        let (signal, [from_s, to_s]) = (&loaded.signal, diagnosis.searched_s);
        let mut indices = signal.indices([from_s, to_s.min(from_s + LONGEST_S)]);
        if indices.is_empty() {
            indices = 0..signal.samples().len();
        }
        let part = signal.part(indices.start..indices.end.min(indices.start + MOST_SAMPLES));
        let loaded = Loaded { signal: part, ..loaded.clone() };
        let Some(Suggestion { faults, why }) = channel.suggestion() else {
            return measured_alone(machine, &loaded, "there is no frequency to extract at", control);
        };
        let settings = loaded.following(&solver::Settings::default().with_faults(&faults), machine);
        let extraction = match solver::extract(&loaded.signal, &settings, &control.part(0.0, 0.8)) {
            // The verdict stands without an extraction, so the report does too.
            Err(error) if error.is_refusal() => {
                return measured_alone(machine, &loaded, &error.notice().cause, control);
            }
            outcome => outcome?,
        };
        let (measured, baseline) =
            (Measured::of(&loaded, &control.part(0.8, 0.9))?, pair.measured_reference(&control.silent())?);
        let extracted = Extracted::along(extraction.clone(), loaded.speed.as_ref(), &control.part(0.9, 1.0))?;
        let (view, reference) = (View::default(), baseline.as_ref().zip(channel.baseline_stretch()));
        let scene = Scene { reference, flaws: &diagnosis.quality, ..Scene::of(&measured, &extracted, machine, &view) };
        let mut figure = scene.figure("", &loaded, &control.silent())?;
        figure.caption = format!(
            "Extracted at {}, {why}. {}. {}. {}Trust an extracted line only where the measured spectrum has it too.",
            extraction.rates_in_words(5),
            caption::of_signal(&loaded),
            caption::of_outcome(&extraction),
            caption::of_parts(&extraction, true).map_or(String::new(), |parts| parts + ". ")
        );
        let impacts = Impacts::of(&loaded, &extraction, &channel.machine, &control.silent())?.report_figures();
        Ok(Self { figure, impacts, settings: caption::of_settings(&extraction) })
    }
}

fn measured_alone(machine: &Machine, loaded: &Loaded, cause: &str, control: &Control) -> Result<Illustration> {
    /// Sets the ranges of the axes where there is no speed.
    const USUAL_HZ: f64 = 100.0;
    let measured = Measured::of(loaded, control)?;
    let scene = Scene {
        measured: &measured,
        extracted: None,
        pinned: None,
        reference: None,
        flaws: &[],
        stft: None,
        fault_hz: 0.0,
        machine,
        view: &View::default(),
        framing: Framing::new(machine.speed_hz().map_or(USUAL_HZ, |hz| 4.0 * hz)),
    };
    let plots = [Pane::Time, Pane::Envelope].map(|pane| scene.plot(pane, FIGURE_COLUMNS)).into();
    let caption = format!("{}. Nothing was extracted: {cause}.", caption::of_signal(loaded));
    Ok(Illustration { figure: Figure { plots, columns: 2, caption, ..Figure::default() }, ..Illustration::default() })
}
