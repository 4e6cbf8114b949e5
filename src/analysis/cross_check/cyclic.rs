//! The plots of the cyclic spectra.

use std::sync::Arc;

use super::{Panel, Role, plots};
use crate::base::text::significant;
use crate::methods::{CyclicMap, CyclicMaps};
use crate::plot::{Axis, Heatmap, Ink, Plot, PointLabel};

pub fn panels(maps: &CyclicMaps, fault_hz: f64) -> Vec<Panel> {
    let shown_hz = maps.lines.highest_hz();
    let x = Axis::new("Cyclic frequency", "Hz", [0.0, shown_hz]);
    let plot = |title: &str, heatmap: Heatmap| Plot {
        title: title.into(),
        x: x.clone(),
        y: Axis::new("Carrier frequency", "Hz", [0.0, heatmap.y[0] + heatmap.y[1]]),
        // A marker would cover the very line it points to.
        labels: vec![PointLabel {
            at: [fault_hz, 0.95 * heatmap.y[1]],
            text: format!("{} Hz", significant(fault_hz, 4)),
            ink: Ink::Fault,
        }],
        heatmap: Some(Arc::new(heatmap)),
        ..Plot::default()
    };
    let density =
        plot("Cyclic spectral density", heatmap(&maps.density, "Density", &density_unit(maps.unit.as_deref())));
    let coherence = plot("Cyclic spectral coherence", heatmap(&maps.coherence, "Coherence", ""));
    let mut enhanced = plots::spectrum_plot("Enhanced envelope spectrum", &maps.lines, None, shown_hz);
    (enhanced.x, enhanced.y.name) = (x.clone(), "Mean coherence".into());
    enhanced.markers = plots::harmonics(fault_hz, shown_hz);
    [density, coherence, enhanced].map(|plot| Panel { plot, role: Role::Repetition }).into()
}

pub fn heatmap(map: &CyclicMap, name: &str, unit: &str) -> Heatmap {
    let CyclicMap { columns, rows, values, cyclic_hz, carrier_hz } = map.clone();
    let colour = Axis::new(name, unit, [0.0, values.iter().copied().fold(f32::MIN_POSITIVE, f32::max).into()]);
    Heatmap { columns, rows, values, x: cyclic_hz, y: carrier_hz, colour, tints: Vec::new() }
}

fn density_unit(unit: Option<&str>) -> String {
    match unit {
        None => "1/Hz".into(),
        Some(unit) if unit.chars().all(char::is_alphabetic) => format!("{unit}²/Hz"),
        Some(unit) => format!("({unit})²/Hz"),
    }
}
