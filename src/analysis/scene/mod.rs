//! The four plots, described once for the screen and for figures.

mod spectrum;
mod time;

use std::sync::Arc;

use super::parts::NOTHING_KEPT;
use super::{Extracted, Layer, Loaded, Measured, StftMap, caption};
use crate::base::text::significant;
use crate::diagnosis::Flaw;
use crate::machine::Machine;
use crate::plot::{Axis, Figure, Heatmap, Ink, Plot, PointLabel, Series};
use crate::project::confine;
use crate::project::{Pane, View};
use crate::solver::{FaultRate, typical_hz};
use crate::{Control, Result};

/// Enough to see the period, and few enough to tell the impacts apart.
const PERIODS_SHOWN: f64 = 20.0;
const HARMONICS_SHOWN: f64 = 5.5;
/// Room above the highest value for the markers' labels.
const HEADROOM: f64 = 1.25;
/// The machine's lines take several rows of labels.
const HEADROOM_WITH_LINES: f64 = 1.5;
/// The peaks of a frequency profile that get a label, when it is alone and when there are several.
const LABELLED_PEAKS: [usize; 2] = [3, 1];
/// Finer than any printer draws a plot.
pub const FIGURE_COLUMNS: usize = 3000;
/// A column count so large that nothing is thinned.
pub const EVERY_POINT: usize = usize::MAX / 4;

/// What the automatic ranges are fitted to. Kept from one result to the next, it holds the axes still.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing {
    pub fault_hz: f64,
    envelope_top: f64,
    profile_top: f64,
}

impl Framing {
    pub fn new(fault_hz: f64) -> Self {
        Self { fault_hz: if fault_hz > 1e-6 { fault_hz } else { 1.0 }, envelope_top: 0.0, profile_top: 0.0 }
    }

    /// Makes room for a result, unless it fits in the headroom.
    #[must_use]
    pub fn holding(self, extracted: &Extracted) -> Self {
        let grown = |top: f64, needed: f64| if needed > top * HEADROOM { needed } else { top };
        let layers = extracted.layers(&[]);
        let profile_top =
            layers.iter().flat_map(|layer| &layer.frequency_profile.amplitudes).copied().fold(0.0, f32::max);
        let envelope_tops = layers.iter().map(|layer| layer.traces.envelope.highest_within(self.lines_hz()));
        Self {
            envelope_top: grown(self.envelope_top, envelope_tops.fold(0.0, f64::max)),
            profile_top: grown(self.profile_top, profile_top.into()),
            ..self
        }
    }

    /// Where the lines that matter lie: slow drift near 0 Hz should not set the scale.
    fn lines_hz(&self) -> [f64; 2] {
        [0.05 * self.fault_hz, HARMONICS_SHOWN * self.fault_hz]
    }
}

/// All that the four plots show.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub measured: &'a Measured,
    pub extracted: Option<&'a Extracted>,
    /// An earlier result to compare with.
    pub pinned: Option<&'a Extracted>,
    /// The reference, with the factor on its frequencies that lines its orders up with the signal's.
    pub reference: Option<(&'a Measured, f64)>,
    /// Of the measurement. Where they lie is shaded.
    pub flaws: &'a [Flaw],
    pub stft: Option<&'a Arc<Heatmap>>,
    pub fault_hz: f64,
    pub machine: &'a Machine,
    pub view: &'a View,
    pub framing: Framing,
}

impl Scene<'_> {
    /// One plot, with its lines thinned to this many columns.
    pub fn plot(&self, pane: Pane, columns: usize) -> Plot {
        match pane {
            Pane::Time => self.time_plot(columns),
            Pane::Envelope => self.spectrum_plot(columns),
            Pane::Stft => self.stft_plot(),
            Pane::Profile => self.profile_plot(),
        }
    }

    /// One plot with every sample and line of its range.
    pub fn numbers(&self, pane: Pane, control: &Control) -> Result<Plot> {
        let stft = self.sharp_stft(control)?;
        Ok(Scene { stft: stft.as_ref(), ..*self }.plot(pane, EVERY_POINT))
    }

    /// All four plots, with the settings in the caption.
    pub fn figure(&self, file_name: &str, loaded: &Loaded, control: &Control) -> Result<Figure> {
        let stft = self.sharp_stft(control)?;
        let scene = Scene { stft: stft.as_ref(), ..*self };
        let asked = || FaultRate::Hz(self.fault_hz).words(5);
        let rates = self.extracted.map_or_else(asked, |result| result.extraction.rates_in_words(5));
        Ok(Figure {
            title: format!("{file_name}: extraction at {rates}"),
            plots: Pane::ALL.map(|pane| scene.plot(pane, FIGURE_COLUMNS)).into(),
            columns: 2,
            caption: caption::of_scene(self, loaded),
        })
    }

    /// The stretch of time that is shown.
    pub fn time_range_s(&self) -> [f64; 2] {
        let signal = &self.measured.signal;
        let [start_s, end_s] = signal.span_s();
        // Away from the ends, where the mask has only half its support.
        let middle_s = start_s.midpoint(end_s);
        let automatic = [-0.5, 0.5].map(|side| middle_s + side * PERIODS_SHOWN / self.framing.fault_hz);
        confine(self.view.ranges.time_s.unwrap_or(automatic), [start_s, end_s], 8.0 / signal.rate_hz())
    }

    fn sharp_stft(&self, control: &Control) -> Result<Option<Arc<Heatmap>>> {
        let Some(Extracted { extraction, .. }) = self.extracted else { return Ok(None) };
        let (window, fft) = (extraction.settings.window, extraction.settings.fft);
        let map = StftMap { window, fft, in_db: self.view.stft_db, span_s: self.time_range_s() };
        let picture = match self.view.stft_of_measured {
            true => map.draw(&self.measured.centred.signal, self.measured, control),
            false => map.draw_layers(&self.own_layers(), self.measured, control),
        };
        Ok(Some(Arc::new(picture?)))
    }

    /// The parts of the present result that are shown.
    pub fn own_layers(&self) -> Vec<Layer<'_>> {
        self.extracted.map(|result| result.layers(&self.view.hidden_parts)).unwrap_or_default()
    }

    /// What to draw as lines, the lowest first. A pinned result is compared with all faults together.
    fn layers(&self) -> Vec<Layer<'_>> {
        let Some(pinned) = self.pinned else { return self.own_layers() };
        let present = self.extracted.map(|result| result.as_one("Extracted", Ink::Extracted));
        std::iter::once(pinned.as_one("Pinned", Ink::Pinned)).chain(present).collect()
    }

    fn unit(&self) -> &str {
        self.measured.signal.unit().unwrap_or("")
    }

    fn carrier_axis(&self) -> Axis {
        let whole = [0.0, self.measured.signal.rate_hz() / 2.0];
        Axis::new("Frequency", "Hz", confine(self.view.ranges.carrier_hz.unwrap_or(whole), whole, whole[1] / 1e3))
    }

    fn stft_plot(&self) -> Plot {
        Plot {
            title: format!("STFT magnitude, {}", if self.view.stft_of_measured { "measured" } else { "extracted" }),
            x: Axis::new("Time", "s", self.time_range_s()),
            y: self.carrier_axis(),
            heatmap: self.stft.cloned(),
            ..Plot::default()
        }
    }

    /// Frequency runs upwards, as in the STFT beside it. A legend would put the two out of line.
    fn profile_plot(&self) -> Plot {
        let layers = self.layers();
        let series = layers.iter().map(|Layer { ink, frequency_profile: profile, .. }| {
            let point = |(bin, &magnitude): (usize, &f32)| [f64::from(magnitude), bin as f64 * profile.resolution_hz];
            Series::line("", *ink, profile.amplitudes.iter().enumerate().map(point).collect())
        });
        let notable = layers.iter().filter(|layer| layer.ink != Ink::Pinned && layer.kept_energy > NOTHING_KEPT);
        let labels = notable.flat_map(profile_labels);
        // Without a floor, the little that is extracted from a healthy signal would fill the plot.
        let top = self.framing.profile_top.max(0.03 * self.measured.rms);
        let label_room = if self.extracted.is_some_and(|result| result.extraction.parts.len() > 1) { 1.7 } else { 1.4 };
        Plot {
            title: "Frequency profile".into(),
            x: Axis::new(
                "Mean magnitude",
                self.unit(),
                amplitudes(self.view.ranges.profile_magnitude, [0.0, label_room * top]),
            ),
            y: self.carrier_axis(),
            series: series.collect(),
            labels: labels.collect(),
            ..Plot::default()
        }
    }
}

/// Where a layer's impacts ring. The labels of a part name it, in place of a legend.
fn profile_labels(layer: &Layer) -> Vec<PointLabel> {
    let (profile, peaks) = (layer.frequency_profile, layer.frequency_profile.peaks());
    let name = layer.part.map(|part| part.title().to_lowercase());
    let high = peaks.iter().take(LABELLED_PEAKS[usize::from(name.is_some())]);
    let label = |peak: &crate::dsp::Peak| PointLabel {
        at: [f64::from(profile.amplitudes[(peak.hz / profile.resolution_hz).round() as usize]), peak.hz],
        text: format!(
            "{} Hz{}",
            significant(peak.hz, 3),
            name.as_ref().map_or(String::new(), |name| format!(", {name}"))
        ),
        ink: layer.ink,
    };
    high.filter(|peak| peak.amplitude > 0.2 * peaks[0].amplitude).map(label).collect()
}

/// The zoomed range of an amplitude axis, within sight of the automatic one.
fn amplitudes(zoomed: Option<[f64; 2]>, [low, high]: [f64; 2]) -> [f64; 2] {
    let width = if high > low { high - low } else { 1.0 };
    let limits = [if low == 0.0 { 0.0 } else { low - 10.0 * width }, high + 10.0 * width];
    confine(zoomed.unwrap_or([low, low + width]), limits, width / 1e6)
}

impl<'a> Scene<'a> {
    /// One result, framed to fit.
    pub fn of(measured: &'a Measured, extracted: &'a Extracted, machine: &'a Machine, view: &'a View) -> Self {
        let fault_hz = extracted.extraction.settings.fault_hz;
        let framing = Framing::new(typical_hz(extracted.extraction.parts.iter().filter_map(|part| part.fault_hz)))
            .holding(extracted);
        Self {
            measured,
            extracted: Some(extracted),
            pinned: None,
            reference: None,
            flaws: &[],
            stft: None,
            fault_hz,
            machine,
            view,
            framing,
        }
    }
}
