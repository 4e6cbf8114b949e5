//! What a report says of phase: the orders, a run-up's resonances, and the orbit.

use super::Subject;
use super::document::Block;
use crate::analysis::phase::{PhasePage, Study};
use crate::base::text::sentence;
use crate::plot::Figure;
use crate::project::PhaseOptions;
use crate::{Control, Result};

/// The height of each row of plots.
const ROW_MM: f64 = 62.0;
/// The orders above these are mostly noise, and would fill pages.
const ORDERS_LISTED: usize = 4;

/// The blocks on phase. There are none if it would say nothing, as of one channel with no tachometer.
pub fn blocks(Subject { project, channels, measurement, .. }: Subject, control: &Control) -> Result<Vec<Block>> {
    let options = &project.view.phase;
    let machine = if channels.chosen().speed.is_some() { &project.machine } else { &measurement.marked_machine() };
    let study = match Study::new(channels, &project.recording, machine, options, control) {
        Ok(study) if study.has_phase() => study,
        // Whoever has set up the phase expects it, and is told why it is missing.
        Err(error) if *options != PhaseOptions::default() => {
            return control.check().map(|()| vec![Block::Paragraph(sentence(&error.notice().cause))]);
        }
        _ => return control.check().map(|()| Vec::new()),
    };
    let figure = |page| {
        let figure = Figure { caption: String::new(), ..study.figure(page, "").ok()? };
        Some(Block::Figure { height_mm: ROW_MM * figure.plots.len().div_ceil(figure.columns) as f64, figure })
    };
    let mut blocks = Vec::new();
    if let Some(sweep) = study.describe_sweep() {
        blocks.push(Block::Paragraph(sweep));
        blocks.extend(study.resonances_table().map(Block::Table));
        blocks.extend(figure(study.usual_page()));
    }
    blocks.extend([Block::Paragraph(study.describe()), Block::Table(study.joint_table(ORDERS_LISTED))]);
    blocks.extend(study.legend().map(|legend| Block::Legend(legend.into())));
    // Two channels make an orbit only if they are at right angles, and a reader cannot check a guess.
    if study.has_orbit_pair {
        blocks.extend(study.describe_orbit().map(Block::Paragraph).into_iter().chain(figure(PhasePage::Orbit)));
    }
    Ok(blocks)
}
