//! The STFT magnitude as a picture.

use super::{Layer, Measured};
use crate::dsp::spectrogram::spectrogram;
use crate::plot::{Axis, Heatmap};
use crate::{Control, Result, Signal};

/// Every graphics card takes a texture of this size.
const MOST_FRAMES: usize = 2048;
const MOST_BINS: usize = 520;
const RANGE_DB: f64 = 40.0;
/// The colours end at no more than this many times the RMS, so that one knock does not darken all else.
const HIGHEST_OVER_RMS: f64 = 8.0;

/// How to draw an STFT. The colours follow from the measured signal alone, so they hold still during tuning.
#[derive(Clone, Debug, PartialEq)]
pub struct StftMap {
    pub window: usize,
    pub fft: usize,
    pub in_db: bool,
    pub span_s: [f64; 2],
}

impl StftMap {
    /// The picture of what was extracted from `measured`. Each cell has the colour of the part that is strongest in it.
    pub fn draw_layers(&self, layers: &[Layer], measured: &Measured, control: &Control) -> Result<Heatmap> {
        let draw = |layer: &Layer| -> Result<Heatmap> {
            let map = self.draw(&layer.traces.waveform.signal, measured, control)?;
            let is_plain = layer.part.is_none() && layers.len() == 1;
            let tints = vec![layer.part.map(|part| part.colour().0); if is_plain { 0 } else { map.values.len() }];
            Ok(Heatmap { tints, ..map })
        };
        let Some((top, lower)) = layers.split_last() else {
            let frame = self.draw(&measured.centred.signal, measured, control)?;
            return Ok(frame.blank([frame.columns, frame.rows]));
        };
        let mut picture = draw(top)?;
        for layer in lower {
            let map = draw(layer)?;
            // Below the bottom of the colour scale every tint looks the same, so the top layer keeps those cells.
            let foot = map.colour.range[0] as f32;
            (0..map.values.len())
                .filter(|&cell| map.values[cell] > foot)
                .for_each(|cell| picture.keep_highest(cell, &map, cell));
        }
        Ok(picture)
    }

    /// The picture of `signal`, which is `measured` or was extracted from it.
    pub fn draw(&self, signal: &Signal, measured: &Measured, control: &Control) -> Result<Heatmap> {
        // Whole hops keep the frames where the solver has them; the spare ones keep cut edges out of sight.
        let (hop, wanted) = ((self.window / 2).max(1), signal.indices(self.span_s));
        let start = (wanted.start / hop).saturating_sub(2) * hop;
        let part = signal.part(start..signal.samples().len().min(wanted.end + 2 * hop));
        let cells = spectrogram(&part, self.window, self.fft, MOST_FRAMES, MOST_BINS, control)?;

        let peak = measured.centred.limits.map(f64::abs).into_iter().fold(0.0, f64::max);
        // An impact is shorter than the window, so its cell reads less than its peak.
        let top = (peak / 2.0).min(HIGHEST_OVER_RMS * measured.rms).max(1.5 * measured.rms).max(1e-30);
        let mut values = cells.magnitudes;
        let colour = if self.in_db {
            let top_db = decibels(top).ceil();
            let floor = (top * 1e-6) as f32;
            values.iter_mut().for_each(|value| *value = 20.0 * value.max(floor).log10());
            Axis::new("Magnitude", decibel_unit(signal), [top_db - RANGE_DB, top_db])
        } else {
            Axis::new("Magnitude", signal.unit().unwrap_or(""), [0.0, top])
        };
        Ok(Heatmap {
            columns: cells.frames,
            rows: cells.bins,
            values,
            x: cells.span_s,
            y: cells.span_hz,
            colour,
            tints: Vec::new(),
        })
    }

    /// Whether a picture of `span_s` has to merge frames.
    pub fn is_reduced(&self, rate_hz: f64) -> bool {
        (self.span_s[1] - self.span_s[0]) * rate_hz / (self.window / 2) as f64 + 8.0 > MOST_FRAMES as f64
    }
}

pub(super) fn decibels(amplitude: f64) -> f64 {
    20.0 * amplitude.max(1e-30).log10()
}

pub(super) fn decibel_unit(signal: &Signal) -> String {
    signal.unit().map_or("dB".into(), |unit| format!("dB re 1 {unit}"))
}
