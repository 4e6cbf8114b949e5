//! The plots that the examples share.

use std::sync::Arc;

use crate::analysis::cross_check::plots::{envelope_plot, over_time, spectrum_plot, time_plot};
use crate::base::text::significant;
use crate::dsp::envelope_spectrum;
use crate::plot::{Axis, Heatmap, Ink, Plot, PointLabel, Series};
use crate::solver::Extraction;
use crate::{Control, Result, Signal};

/// A profile's peak is labelled when it reaches this share of the highest.
const LEAST_LABELLED: f64 = 0.3;
/// The colours of the coefficients reach this far below the largest.
const RANGE_DB: f32 = 40.0;

pub fn signal(title: impl Into<String>, ink: Ink, signal: &Signal) -> Plot {
    time_plot(title, &[("", ink, signal)])
}

/// An estimate over the signal that it should equal.
pub fn against_truth(title: &str, estimate: &Signal, clean: &Signal) -> Plot {
    let title = format!("{title}: RMSE {}", significant(crate::methods::rmse(estimate, clean), 3));
    time_plot(title, &[("Clean", Ink::Measured, clean), ("Estimate", Ink::Extracted, estimate)])
}

/// The four plots that the paper gives of an extraction.
pub fn four(extraction: &Extraction, clean: &Signal, control: &Control) -> Result<Vec<Plot>> {
    let extracted = &extraction.extracted;
    let lines = envelope_spectrum(extracted.samples(), extracted.rate_hz(), &control.silent())?;
    Ok(vec![
        against_truth("Extracted signal", extracted, clean),
        envelope_plot("Envelope spectrum", &lines, extracted.unit(), extraction.settings.fault_hz),
        coefficients(extraction),
        frequency_profile(extraction),
    ])
}

pub fn coefficients(extraction: &Extraction) -> Plot {
    let (map, signal) = (&extraction.coefficients, &extraction.extracted);
    let largest = map.magnitudes.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let decibels = |magnitude: &f32| (20.0 * (magnitude / largest).log10()).max(-RANGE_DB);
    let heatmap = Heatmap {
        columns: map.frames,
        rows: map.bins,
        values: map.magnitudes.iter().map(decibels).collect(),
        x: map.span_s,
        y: map.span_hz,
        colour: Axis::new("Magnitude", "dB", [(-RANGE_DB).into(), 0.0]),
        tints: Vec::new(),
    };
    Plot {
        title: "STFT coefficients".into(),
        x: Axis::new("Time", "s", signal.span_s()),
        y: Axis::new("Frequency", "Hz", [0.0, signal.rate_hz() / 2.0]),
        heatmap: Some(Arc::new(heatmap)),
        ..Plot::default()
    }
}

pub fn frequency_profile(extraction: &Extraction) -> Plot {
    let (profile, peaks) = (&extraction.frequency_profile, extraction.frequency_profile.peaks());
    let labels =
        peaks.iter().take(3).filter(|peak| peak.amplitude >= LEAST_LABELLED * peaks[0].amplitude).map(|peak| {
            PointLabel { at: [peak.hz, peak.amplitude], text: format!("{:.0} Hz", peak.hz), ink: Ink::Extracted }
        });
    let mut plot = spectrum_plot("Frequency profile", profile, extraction.extracted.unit(), profile.highest_hz());
    plot.labels = labels.collect();
    plot.y.range[1] *= 1.1;
    plot
}

pub fn time_profile(extraction: &Extraction) -> Plot {
    let profile = &extraction.time_profile;
    let point = |(frame, &value): (usize, &f32)| [profile.start_s + frame as f64 * profile.step_s, value.into()];
    let series = Series::line("", Ink::Extracted, profile.values.iter().enumerate().map(point).collect());
    over_time("Smoothed profile", "Magnitude", &extraction.extracted, vec![series])
}

/// The same plot over a part of its x axis.
pub fn zoomed(mut plot: Plot, range: [f64; 2]) -> Plot {
    plot.x.range = range;
    plot
}

/// The plots with one y axis that holds them all, so that their sizes compare.
pub fn on_one_scale(mut plots: Vec<Plot>) -> Vec<Plot> {
    let widen = |[low, high]: [f64; 2], plot: &Plot| [low.min(plot.y.range[0]), high.max(plot.y.range[1])];
    let range = plots.iter().fold([0.0; 2], widen);
    plots.iter_mut().for_each(|plot| plot.y.range = range);
    plots
}
