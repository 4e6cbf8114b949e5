//! The plots that let a reader see the findings.

use super::{ChannelDiagnosis, Loaded, caption};
use crate::base::text::significant;
use crate::diagnosis::{Finding, Followed, evidence_spectrum};
use crate::dsp::decimate::min_max;
use crate::machine::{UNNAMED_FREQUENCY, harmonic_label};
use crate::plot::{Axis, Figure, Ink, Marker, Plot, Series, Stroke};
use crate::{Control, Result, Signal};

const MOST_HARMONICS_SHOWN: u32 = 8;
const COLUMNS: usize = 1500;

impl ChannelDiagnosis {
    /// A plot for each condition that rests on impacts. `loaded` must be what was judged.
    pub(crate) fn evidence_figure(&self, file_name: &str, loaded: &Loaded, control: &Control) -> Result<Figure> {
        let plot = |(_, finding)| evidence_plot(&loaded.signal, loaded.speed.as_ref(), finding, &control.silent());
        Ok(Figure {
            title: self.diagnosis.summary.clone(),
            plots: self.impacts().map(plot).collect::<Result<_>>()?,
            columns: 1,
            caption: format!(
                "{file_name}: {}. Machine: {}.",
                caption::of_signal(loaded),
                self.marked_machine().describe()
            ),
        })
    }
}

/// The envelope spectrum that a finding rests on, with its harmonics and sidebands marked.
///
/// `signal` must be the one that was diagnosed.
pub fn evidence_plot(
    signal: &Signal,
    followed: Option<&Followed>,
    finding: &Finding,
    control: &Control,
) -> Result<Plot> {
    let envelope = evidence_spectrum(signal, followed, finding, control)?;
    let shown = finding.harmonics.last().map_or(0, |&last| last).clamp(3, MOST_HARMONICS_SHOWN);
    let highest_hz = ((f64::from(shown) + 0.6) * finding.found_hz).min(envelope.highest_hz);
    let index =
        |hz: f64| ((hz.min(highest_hz) / envelope.step_hz).round() as usize).min(envelope.depth_percent.len() - 1);
    let [depths, floor] =
        [&envelope.depth_percent, &envelope.floor_percent].map(|values| &values[..=index(highest_hz)]);
    let in_hz =
        |values: &[f32]| min_max(values, COLUMNS).into_iter().map(|[at, y]| [at * envelope.step_hz, y]).collect();
    let tallest =
        |from_hz: f64, to_hz: f64| f64::from(depths[index(from_hz)..=index(to_hz)].iter().fold(0.0, |a, b| b.max(a)));

    let harmonics = if finding.intermittent { &[1, 2, 3][..] } else { &finding.harmonics };
    let name = if finding.line.is_some() { finding.label.as_str() } else { UNNAMED_FREQUENCY };
    let markers = harmonics.iter().filter(|&&harmonic| harmonic <= shown).map(|&harmonic| Marker {
        x: f64::from(harmonic) * finding.found_hz,
        label: if harmonic == 1 {
            format!("{} {} Hz", finding.label, significant(finding.found_hz, 4))
        } else {
            harmonic_label(harmonic.into(), name)
        },
        ink: Ink::Fault,
    });
    let mut series = vec![
        Series::line("Envelope", Ink::Extracted, in_hz(depths)),
        Series::line("Noise floor", Ink::Measured, in_hz(floor)),
    ];
    if let Some(sidebands) = &finding.sidebands {
        let lone_dot = |&hz: &f64| [[hz, tallest(hz - envelope.step_hz, hz + envelope.step_hz)], [hz, f64::NAN]];
        let dots = sidebands.found_hz.iter().filter(|&&hz| hz <= highest_hz).flat_map(lone_dot).collect();
        let name = format!("Sidebands ({})", sidebands.of);
        series.push(Series { stroke: Stroke::Dotted, ..Series::line(name, Ink::Pinned, dots) });
    }
    let [low_hz, high_hz] = finding.band_hz;
    Ok(Plot {
        title: format!(
            "Envelope spectrum of the measured signal, {low_hz:.0}–{high_hz:.0} Hz{}",
            if finding.prewhitened { ", prewhitened" } else { "" }
        ),
        x: Axis::new(
            followed.map_or("Frequency".into(), |it| Followed::axis_name(it.mean_rpm)),
            "Hz",
            [0.0, highest_hz],
        ),
        y: Axis::new("Modulation depth", "%", [0.0, 1.2 * tallest(0.05 * highest_hz, highest_hz).max(1.0)]),
        series,
        markers: markers.collect(),
        ..Plot::default()
    })
}
