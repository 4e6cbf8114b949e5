//! The envelope spectrum, or the plain one, with its lines and cursors.

use super::{HARMONICS_SHOWN, HEADROOM, HEADROOM_WITH_LINES, Scene, amplitudes};
use crate::analysis::stft_map::{decibel_unit, decibels};
use crate::analysis::{Layer, Lines};
use crate::base::text::significant;
use crate::diagnosis::Followed;
use crate::dsp::Peak;
use crate::machine::{UNNAMED_FREQUENCY, harmonic_label};
use crate::plot::{Axis, Ink, Marker, Plot, PointLabel, Series};
use crate::project::FrequencyUnit;
use crate::project::{PartId, confine};

const RANGE_DB: f64 = 80.0;
/// More harmonics than this would be a wall of lines.
const MOST_HARMONICS: usize = 20;
/// In the signal's own spectrum, this share of the axis next to 0 Hz has no room to tell the machine's lines apart.
const CROWDED_SHARE: f64 = 0.06;
const SIDEBAND_PAIRS: i32 = 3;

impl Scene<'_> {
    /// The unit of the spectrum's frequency axis, and how many of it make 1 Hz.
    pub fn frequency_unit(&self) -> (FrequencyUnit, f64) {
        let unit = self.view.frequency_unit;
        unit.per_hz(self.machine.speed_hz()).map_or((FrequencyUnit::Hz, 1.0), |per_hz| (unit, per_hz))
    }

    /// "155.32 Hz", in the axis's unit.
    pub fn frequency_text(&self, hz: f64) -> String {
        let (unit, per_hz) = self.frequency_unit();
        format!("{} {}", significant(hz * per_hz, 5), unit.symbol())
    }

    /// The highest peak of the measured spectrum in a band. The extracted one is biased, so it is never asked.
    pub fn peak_within(&self, band_hz: [f64; 2]) -> Option<Peak> {
        self.measured_lines().spectrum.peak_within(band_hz)
    }

    /// An amplitude as the spectrum's axis has it.
    pub fn shown_amplitude(&self, amplitude: f64) -> f64 {
        if self.view.spectrum_db { decibels(amplitude) } else { amplitude }
    }

    fn measured_lines(&self) -> &Lines {
        if self.view.plain_spectrum { &self.measured.spectrum } else { &self.measured.envelope }
    }

    pub(super) fn spectrum_plot(&self, columns: usize) -> Plot {
        let (view, measured) = (self.view, self.measured_lines());
        let whole = [0.0, self.measured.signal.rate_hz() / 2.0];
        let (wanted_hz, top) = if view.plain_spectrum {
            (view.ranges.spectrum_hz.unwrap_or(whole), measured.highest_within(whole))
        } else {
            let top = measured.highest_within(self.framing.lines_hz()).max(self.framing.envelope_top);
            (view.ranges.envelope_hz.unwrap_or([0.0, HARMONICS_SHOWN * self.framing.fault_hz]), top)
        };
        let band_hz = confine(wanted_hz, whole, 8.0 * measured.spectrum.resolution_hz);
        let (unit, per_hz) = self.frequency_unit();
        let line = |name: &str, ink, lines: &Lines| {
            let points = lines.points(band_hz, columns).into_iter();
            Series::line(
                name,
                ink,
                points.map(|[hz, amplitude]| [hz * per_hz, self.shown_amplitude(amplitude)]).collect(),
            )
        };
        let of_layer = |Layer { name, ink, traces, .. }: &Layer| {
            line(name, *ink, if view.plain_spectrum { &traces.spectrum } else { &traces.envelope })
        };
        let mut series: Vec<Series> = self.layers().iter().map(of_layer).collect();
        series.insert(0, line("Measured", Ink::Measured, measured));
        // Last, since it is the lower line wherever anything has grown, and would otherwise be hidden there.
        series.extend(self.reference.map(|(baseline, stretch)| {
            let lines = if view.plain_spectrum { &baseline.spectrum } else { &baseline.envelope };
            let points = lines.points(band_hz.map(|hz| hz / stretch), columns).into_iter();
            let placed = points.map(|[hz, amplitude]| [hz * stretch * per_hz, self.shown_amplitude(amplitude)]);
            Series::line("Reference", Ink::Cursor, placed.collect())
        }));

        let (amplitude_unit, automatic) = if view.spectrum_db {
            (decibel_unit(&self.measured.signal), [decibels(top) + 12.0 - RANGE_DB, decibels(top) + 12.0])
        } else {
            let headroom = if self.machine.has_bearing() { HEADROOM_WITH_LINES } else { HEADROOM };
            (self.unit().into(), [0.0, headroom * top])
        };
        let mut markers = [self.cursor_markers(band_hz), self.machine_markers(band_hz)].concat();
        markers.iter_mut().for_each(|marker| marker.x *= per_hz);
        let mean_rpm = self.measured.in_angle_rpm.filter(|_| unit != FrequencyUnit::Orders);
        let x_name = mean_rpm.map_or("Frequency".into(), Followed::axis_name);
        Plot {
            title: if view.plain_spectrum { "Spectrum" } else { "Envelope spectrum" }.into(),
            x: Axis::new(x_name, unit.symbol(), band_hz.map(|hz| hz * per_hz)),
            y: Axis::new("Peak amplitude", amplitude_unit, amplitudes(view.ranges.spectrum_amplitude, automatic)),
            series,
            markers,
            labels: self.measured_tops(band_hz, per_hz),
            ..Plot::default()
        }
    }

    /// A dot at the measured height of each harmonic, where the extracted line would hide it.
    fn measured_tops(&self, band_hz: [f64; 2], per_hz: f64) -> Vec<PointLabel> {
        let with_harmonics = |(hz, ink)| {
            std::iter::once(hz).chain(harmonics(hz, UNNAMED_FREQUENCY, band_hz, ink).into_iter().map(|marker| marker.x))
        };
        let top = |hz: f64| self.peak_within([0.995 * hz, 1.005 * hz]).filter(|_| !self.view.plain_spectrum);
        let dot = |peak: Peak| PointLabel {
            at: [peak.hz * per_hz, self.shown_amplitude(peak.amplitude)],
            text: String::new(),
            ink: Ink::Measured,
        };
        self.marked_faults().into_iter().flat_map(with_harmonics).filter_map(top).map(dot).collect()
    }

    /// The frequency of each fault that is shown, with the colour of its markers.
    fn marked_faults(&self) -> Vec<(f64, Ink)> {
        let Some(result) = self.extracted.filter(|result| result.extraction.parts.len() > 1) else {
            return vec![(self.fault_hz, Ink::Fault)];
        };
        let faults = (1..).map(PartId::Fault).zip(&result.extraction.parts);
        let shown = faults.filter(|(id, _)| !self.view.hidden_parts.contains(id));
        shown.filter_map(|(id, part)| Some((part.fault_hz?, id.ink()))).collect()
    }

    /// The faults' frequencies, the machine's lines and the faults' harmonics, in the order in which they get room for
    /// a label.
    fn machine_markers(&self, band_hz: [f64; 2]) -> Vec<Marker> {
        let (faults, mut lines) = (self.marked_faults(), self.machine.marked_lines());
        let mut markers = Vec::new();
        for &(hz, ink) in &faults {
            let name = self.machine.line_near(hz).map(|line| line.label);
            lines.retain(|line| Some(&line.label) != name.as_ref());
            markers.push(Marker { x: hz, label: name.unwrap_or_else(|| self.frequency_text(hz)), ink });
        }
        // With several faults every colour stands for one of them.
        let is_alone = matches!(faults[..], [(_, Ink::Fault)]);
        let ink = if is_alone { Ink::Category(2) } else { Ink::Measured };
        let is_crowded = |hz: f64| self.view.plain_spectrum && hz < CROWDED_SHARE * (band_hz[1] - band_hz[0]);
        lines.retain(|line| !is_crowded(line.hz));
        markers.extend(lines.into_iter().map(|line| Marker { x: line.hz, label: line.label, ink }));
        for (hz, ink) in faults {
            let name = self.machine.line_near(hz).map_or(UNNAMED_FREQUENCY.into(), |line| line.label);
            markers.extend(harmonics(hz, &name, band_hz, ink));
        }
        markers
    }

    fn cursor_markers(&self, band_hz: [f64; 2]) -> Vec<Marker> {
        let cursors = &self.view.cursors;
        let Some(hz) = cursors.frequency_hz else { return Vec::new() };
        let mut markers = vec![Marker { x: hz, label: self.frequency_text(hz), ink: Ink::Cursor }];
        if let Some(spacing_hz) = cursors.sidebands_hz {
            markers.extend((1..=SIDEBAND_PAIRS).flat_map(|pair| [-pair, pair]).map(|side| Marker {
                x: hz + f64::from(side) * spacing_hz,
                label: format!("{side:+}").replace('-', "−"),
                ink: Ink::Category(4),
            }));
        }
        if cursors.harmonics {
            markers.extend(harmonics(hz, UNNAMED_FREQUENCY, band_hz, Ink::Cursor));
        }
        markers
    }
}

/// The harmonics of the line called `name` from the second on, and none if the band holds too many to tell apart.
fn harmonics(hz: f64, name: &str, [low_hz, high_hz]: [f64; 2], ink: Ink) -> Vec<Marker> {
    let orders = ((low_hz / hz).ceil() as usize).max(2)..((high_hz / hz) as usize).saturating_add(1);
    let shown = if orders.len() > MOST_HARMONICS { 0..0 } else { orders };
    shown.map(|order| Marker { x: order as f64 * hz, label: harmonic_label(order as f64, name), ink }).collect()
}
