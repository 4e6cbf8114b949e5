//! What a command gives back.

use serde_json::{Value, json};

use super::console;
use crate::analysis::{FIGURE_COLUMNS, Waveform};
use crate::dsp::Spectrum;
use crate::plot::{Axis, Figure, Ink, Plot, Series};
use crate::report::{Block, notebook};
use crate::{Control, Result, Signal};

pub struct Answer {
    /// What `--json` prints.
    pub keys: Value,
    /// What is printed otherwise.
    pub text: String,
    pub extras: Option<Extras>,
}

/// What Python gets besides the keys and the text.
#[derive(Default)]
pub struct Extras {
    /// Values that describe the arrays, or that the keys leave out.
    pub facts: Value,
    pub arrays: Vec<Array>,
    /// A diagnosis in the form that can be drawn again or added to a plant.
    pub stored: Option<String>,
    /// What a notebook shows.
    pub page: Option<Deferred<Vec<Block>>>,
    /// A table that takes time to make.
    pub rows: Option<Deferred<Value>>,
}

/// Work that is done only if its result is asked for.
pub type Deferred<T> = Box<dyn Fn(&Control) -> Result<T> + Send + Sync>;

/// Named values.
pub type Array = (String, Vec<f32>);

pub fn samples(name: impl Into<String>, signal: &Signal) -> Array {
    (name.into(), signal.samples().into())
}

pub fn amplitudes(name: impl Into<String>, spectrum: &Spectrum) -> Array {
    (name.into(), spectrum.amplitudes.clone())
}

impl Extras {
    /// With a page that is ready.
    pub fn showing(blocks: Vec<Block>) -> Self {
        Self { page: Some(Box::new(move |_| Ok(blocks.clone()))), ..Self::default() }
    }

    /// The samples of channels that share one time axis, with a plot of each. There must be at least one.
    pub fn of_signals(signals: &[(&str, &Signal)]) -> Self {
        const MOST_PLOTS: usize = 8;
        let first = signals[0].1;
        let units: Vec<_> = signals.iter().map(|(_, signal)| signal.unit()).collect();
        let drawn: Vec<(String, Signal)> =
            signals.iter().take(MOST_PLOTS).map(|&(name, signal)| (name.into(), signal.clone())).collect();
        let page = move |_: &Control| {
            let plots = drawn.iter().map(|(name, signal)| whole_waveform(name, signal)).collect();
            Ok(Vec::from_iter(notebook::figure(Figure { plots, columns: 1, ..Figure::default() })))
        };
        Self {
            facts: json!({ "rate_hz": first.rate_hz(), "start_s": first.start_s(), "units": units }),
            arrays: signals.iter().map(|&(name, signal)| samples(name, signal)).collect(),
            page: Some(Box::new(page)),
            ..Self::default()
        }
    }
}

fn whole_waveform(name: &str, signal: &Signal) -> Plot {
    let waveform = Waveform::new(signal.clone());
    let [low, high] = waveform.limits;
    let margin = if high > low { 0.05 * (high - low) } else { high.abs().max(1.0) };
    Plot {
        title: name.into(),
        x: Axis::new("Time", "s", signal.span_s()),
        y: Axis::new("Amplitude", signal.unit().unwrap_or_default(), [low - margin, high + margin]),
        series: vec![Series::line(name, Ink::Measured, waveform.points(signal.span_s(), FIGURE_COLUMNS))],
        ..Plot::default()
    }
}

impl Answer {
    pub fn print(self, as_json: bool) -> Result<()> {
        if as_json { console::print_json(&self.keys) } else { console::print(&self.text) }
    }
}
