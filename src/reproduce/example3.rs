//! Example 3: a gearbox rub. The paper's recording is not public, so this one is simulated after its description.

use super::{Outputs, percent, published, views};
use crate::analysis::caption;
use crate::analysis::cross_check::plots::spectrum_plot;
use crate::base::text::significant;
use crate::dsp::amplitude_spectrum;
use crate::methods::{self, Method, Options, rmse};
use crate::plot::Ink;
use crate::simulate::{Kind, Recipe};
use crate::solver::{Penalty, Settings, extract};
use crate::{Control, Result};

const FAULT_HZ: f64 = 213.0;
const SAMPLES: f64 = 1024.0;
/// R, L and M. The paper gives M, and a period of 9 frames, from which R follows.
const SHAPE: [usize; 3] = [16, 128, 8];
const HIGHEST_CYCLIC_HZ: f64 = 1500.0;
const SOURCE: &str = "Simulated: 213 bursts a second at 4.1 kHz, among tones and white noise; 1024 samples at 15 kHz.";

pub fn add(outputs: &mut Outputs, seed: u64, control: &Control) -> Result<()> {
    let usual = Recipe::new(Kind::Rub, seed);
    let drawn = Recipe { duration_s: SAMPLES / usual.rate_hz, ..usual }.run()?;
    let measured = &drawn.measured;
    let spectrum = amplitude_spectrum(measured.samples(), measured.rate_hz(), &control.silent())?;
    let plots = vec![
        views::signal("Measured", Ink::Measured, measured),
        spectrum_plot("Spectrum", &spectrum, measured.unit(), spectrum.highest_hz()),
    ];
    outputs.figure("example3-signal", "Example 3: the signal", 1, plots, SOURCE.into());

    let mut rows = Vec::new();
    for (name, method, settings) in [
        ("example3-published", "Published", published(FAULT_HZ, SHAPE, Penalty::Atan)),
        ("example3-default", "Default settings", Settings::new(FAULT_HZ)),
    ] {
        let extraction = extract(measured, &settings, &control.silent())?;
        let (title, caption) = (method.to_lowercase(), format!("{SOURCE} {}.", caption::of_settings(&extraction)));
        outputs.figure(
            name,
            &format!("Example 3: {title}"),
            2,
            views::four(&extraction, &drawn.clean, control)?,
            caption,
        );
        let peak = extraction.frequency_profile.peak_within([0.0, f64::INFINITY]);
        rows.push(vec![
            method.into(),
            significant(rmse(&extraction.extracted, &drawn.clean), 3),
            percent(extraction.kept_energy),
            peak.map_or("none".into(), |peak| format!("{:.0}", peak.hz)),
        ]);
    }
    let header = &["Method", "RMSE (m/s²)", "Energy kept (%)", "Peak of the frequency profile (Hz)"];
    outputs.table("example3", "Example 3: a simulated rub that rings at 4100 Hz", header, rows);

    let options = Options { highest_cyclic_hz: Some(HIGHEST_CYCLIC_HZ), ..Options::new(FAULT_HZ) };
    let outcome = methods::run(Method::Cyclic, measured, &options, control)?;
    let plots = outcome.panels(FAULT_HZ).into_iter().map(|panel| panel.plot).collect();
    outputs.figure("example3-cyclic", "Example 3: cyclic spectra", 1, plots, SOURCE.into());
    Ok(())
}
