//! Conditions that show as tones in the raw spectrum: a motor's rotor bars, a belt, and a resonance.

use std::f64::consts::{SQRT_2, TAU};

use super::rotor::{COMMONEST, LEAST_SHARE};
use super::rotor_lines::STANDS_OUT;
use super::{Condition, ConditionKind, Diagnosis, Evidence, Status, ToneReading};
use crate::base::text::significant;
use crate::dsp::{Frames, Peak, Spectrum, median};
use crate::machine::{Drive, DriveKind, Line, MAINS_TOLERANCE, Machine, SLIP, Source, Zone};
use crate::units::Motion;
use crate::{Control, Result, Signal};

/// A Hann window spreads a tone over two lines to either side, so the next tone must be further away.
const LINES_TO_RESOLVE: f64 = 3.0;

/// One spectrum of the whole stretch, and the diagnosis so far.
struct Case<'a> {
    spectrum: Spectrum,
    motion: Option<Motion>,
    machine: &'a Machine,
    diagnosis: &'a Diagnosis,
}

/// `machine` is at the speeds that were found.
pub fn conditions(
    stretch: &Signal,
    machine: &Machine,
    diagnosis: &Diagnosis,
    control: &Control,
) -> Result<Vec<Condition>> {
    const LONGEST_FRAME: usize = 1 << 19;
    // In zone A no belt or resonance does harm.
    let limits = machine.zone_limits().unwrap_or(COMMONEST);
    let zone = diagnosis.levels.velocity_for_zone_mm_s().map(|mm_s| limits.zone(mm_s)).filter(|zone| *zone > Zone::A);
    let drive = machine.train().drive;
    let has_cage = matches!(drive.kind, DriveKind::Induction | DriveKind::Inverter);
    if zone.is_none() && !has_cage {
        return Ok(Vec::new());
    }
    let frames = Frames::of(super::bands::previous_fast_length(stretch.samples().len().clamp(2, LONGEST_FRAME)));
    let spectrum = frames.spectrum(stretch.samples(), stretch.rate_hz(), &control.silent())?;
    let case = Case { spectrum, motion: stretch.unit().and_then(Motion::of), machine, diagnosis };
    let mut found = Vec::from_iter(case.rotor_bars(drive).filter(|_| has_cage));
    if let Some(zone) = zone {
        let status = if zone == Zone::D && machine.zone_limits().is_some() { Status::Act } else { Status::Watch };
        found.extend(
            machine.lines().iter().filter(|line| line.source == Source::Belt).filter_map(|it| case.belt(it, status)),
        );
        found.extend(case.resonance(status));
    }
    Ok(found)
}

impl Case<'_> {
    fn floor(&self, band_hz: [f64; 2]) -> f64 {
        median(&self.spectrum.amplitudes[self.spectrum.lines_within(band_hz)])
    }

    /// The tone within `reach_hz` of `hz`, if one stands out.
    fn tone(&self, hz: f64, reach_hz: f64) -> Option<Peak> {
        let around_hz = (0.3 * hz).max(20.0 * self.spectrum.resolution_hz);
        let peak = self.spectrum.peak_within([hz - reach_hz, hz + reach_hz])?;
        (peak.amplitude > STANDS_OUT * self.floor([hz - around_hz, hz + around_hz])).then_some(peak)
    }

    /// The share of the velocity's square that a tone holds.
    fn share(&self, tone: Peak) -> f64 {
        let (motion, whole_mm_s) = (self.motion, self.diagnosis.levels.velocity_rms_mm_s);
        motion.zip(whole_mm_s).map_or(0.0, |(motion, whole_mm_s)| {
            (tone.amplitude / SQRT_2 * motion.millimetres * (TAU * tone.hz).powi(1 - motion.derivative) / whole_mm_s)
                .powi(2)
        })
    }

    /// A broken bar passes each pole at the slip's rate, which puts sidebands at the pole-pass frequency around 1×.
    fn rotor_bars(&self, drive: Drive) -> Option<Condition> {
        /// Healthy motors have them too, but under this share of their line.
        const LEAST_HEIGHT: f64 = 0.05;
        let (speed, poles, line_hz) = (self.diagnosis.speed?, f64::from(drive.poles?), self.spectrum.resolution_hz);
        let once = self.tone(speed.rpm / 60.0, line_hz + speed.uncertainty_percent / 100.0 * speed.rpm / 60.0)?;
        let supplies_hz = match drive.kind {
            DriveKind::Inverter => Vec::from_iter(self.diagnosis.supply_hz),
            _ => self.machine.possible_mains_hz(),
        };
        let pole_pass_hz = |supply_hz: f64| 2.0 * supply_hz - poles * once.hz;
        let is_possible = |hz: &f64| (0.0..=2.0 * Drive::SLIP[1]).contains(&(pole_pass_hz(*hz) / (2.0 * hz)));
        let supply_hz = supplies_hz.into_iter().find(is_possible)?;
        let (spacing_hz, reach_hz) = (pole_pass_hz(supply_hz), line_hz + 2.0 * supply_hz * MAINS_TOLERANCE);
        let [lower, upper] =
            [-1.0, 1.0].map(|side| self.tone(once.hz + side * spacing_hz, reach_hz.min(spacing_hz / 2.0)));
        let (lower, upper) = lower.zip(upper).filter(|_| spacing_hz >= LINES_TO_RESOLVE * line_hz)?;
        let height = lower.amplitude.min(upper.amplitude) / once.amplitude;
        let is_symmetric = (lower.hz.midpoint(upper.hz) - once.hz).abs() <= line_hz / 2.0;
        (height >= LEAST_HEIGHT && is_symmetric).then(|| {
            let sentence = format!(
                "The motor's 1× has sidebands {} Hz to either side, the pole-pass frequency, at {:.0} dB, which broken \
                 rotor bars, a cracked end ring or an eccentric rotor can cause; to confirm it, look for the same \
                 sidebands around the supply frequency in the motor's current, under load.",
                significant((upper.hz - lower.hz) / 2.0, 3),
                20.0 * height.log10()
            );
            let reading = ToneReading { hz: vec![lower.hz, once.hz, upper.hz], ratio: height };
            Condition::new(ConditionKind::RotorBars, Status::Watch, sentence, Evidence::Tones(reading))
                .of(Some("drive".into()))
        })
    }

    /// A worn or loose belt shakes both pulleys at the first multiples of its own rate.
    fn belt(&self, line: &Line, status: Status) -> Option<Condition> {
        let others = self.machine.lines();
        let is_own = |tone: &Peak| {
            let mut shafts = others.iter().filter(|other| other.source.is_shaft());
            shafts.all(|shaft| (tone.hz - (tone.hz / shaft.hz).round() * shaft.hz).abs() > self.spectrum.resolution_hz)
        };
        let harmonics = (1..=4).map(|times| f64::from(times) * line.hz);
        let tones: Vec<Peak> =
            harmonics.filter_map(|hz| self.tone(hz, SLIP * hz + self.spectrum.resolution_hz)).filter(is_own).collect();
        let share = tones.iter().map(|&tone| self.share(tone)).sum::<f64>().min(1.0);
        (share >= LEAST_SHARE).then(|| {
            let sentence = format!(
                "Multiples of the belt frequency ({} Hz) hold {:.0} % of the velocity's energy, {}.",
                significant(line.hz, 3),
                100.0 * share,
                super::advice::BELT_CAUSES
            );
            let reading = ToneReading { hz: tones.iter().map(|tone| tone.hz).collect(), ratio: share };
            Condition::new(ConditionKind::Belt, status, sentence, Evidence::Tones(reading)).of(line.component.clone())
        })
    }

    /// A resonance lifts the noise around it too. So the dominant tone is amplified by one if it lies on a hump of the
    /// noise floor.
    fn resonance(&self, status: Status) -> Option<Condition> {
        /// The shares of the tone's frequency between which the hump is measured, and its surroundings.
        const RINGS: [[f64; 2]; 2] = [[0.02, 0.08], [0.2, 0.35]];
        const LEAST_HUMP: f64 = 2.0;
        const FEWEST_LINES: f64 = 5.0;
        let [low_hz, high_hz] = self.diagnosis.levels.velocity_band_hz?;
        let in_band = self.spectrum.peaks().into_iter().filter(|peak| (low_hz..=high_hz).contains(&peak.hz));
        let tone = in_band.max_by(|a, b| self.share(*a).total_cmp(&self.share(*b)))?;
        let line_share = self.spectrum.resolution_hz / tone.hz;
        let inner = RINGS[0][0].max(LINES_TO_RESOLVE * line_share);
        let sides = |[near, far]: [f64; 2]| {
            [[1.0 - far, 1.0 - near], [1.0 + near, 1.0 + far]].map(|it| self.floor(it.map(|it| it * tone.hz)))
        };
        let ([below, above], [far_below, far_above]) = (sides([inner, RINGS[0][1]]), sides(RINGS[1]));
        let hump = (below * above).sqrt() / far_below.max(far_above).max(f64::MIN_POSITIVE);
        // A speed that wanders widens a tone too, but its skirts fall away much faster than a resonance's.
        let [skirt_below, skirt_above] = sides([0.05, 0.1]);
        let is_broad = (skirt_below * skirt_above).sqrt() >= 0.4 * (below * above).sqrt();
        let is_resolved = RINGS[0][1] - inner >= FEWEST_LINES * line_share;
        (is_resolved && is_broad && hump >= LEAST_HUMP && self.share(tone) >= LEAST_SHARE).then(|| {
            let line = self.machine.lines().into_iter().find(|it| (it.hz - tone.hz).abs() <= self.spectrum.resolution_hz);
            let name = line.as_ref().map(|line| format!(" ({})", line.label)).unwrap_or_default();
            let sentence = format!(
                "The tone at {} Hz{name} dominates the velocity, and the noise around it is raised by {:.0} dB, which \
                 a natural frequency of the base, the piping or the rotor can cause; to confirm it, do a bump test on the \
                 stopped machine, or record a coast-down.",
                significant(tone.hz, 4),
                20.0 * hump.log10()
            );
            let reading = ToneReading { hz: vec![tone.hz], ratio: hump.min(1e6) };
            Condition::new(ConditionKind::Resonance, status, sentence, Evidence::Tones(reading)).of(line.and_then(|it| it.component))
        })
    }
}
