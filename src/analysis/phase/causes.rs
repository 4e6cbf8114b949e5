//! Narrows the causes of a high 1× or 2× by the phase between sensors of known direction.
//!
//! These are analysts' rules of thumb, and have been tried on simulations only. They narrow the causes of a condition
//! that its level has already raised, and never raise or clear an alarm. Where the phase is unsteady or fits no rule,
//! they report nothing.
//!
//! The first rule that fits counts, and every bearing with a high amplitude must agree. All sensors of one direction
//! are assumed to point the same way.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::Serialize;

use super::placing::radial_pairs;
use super::shaft::Shaft;
use super::trace::traces;
use crate::analysis::{ChannelDiagnosis, Channels, Measurement};
use crate::base::text::significant;
use crate::diagnosis::ConditionKind;
use crate::project::{Direction, PhaseOptions, Source};
use crate::units::Motion;
use crate::{Control, Result};

/// The orders whose vectors a measurement keeps, since a phase can move while the level stays, each with its condition.
const KEPT: [(f64, ConditionKind); 2] = [(1.0, ConditionKind::OncePerTurn), (2.0, ConditionKind::TwicePerTurn)];
/// Two phases count as equal, opposite or at right angles within this many degrees.
const WITHIN_DEG: f64 = 30.0;
/// A sensor's amplitude counts as high from this share of the highest sensor's.
const HIGH_SHARE: f64 = 0.5;
/// Unbalance pulls alike in all directions, and ordinary supports differ by less than this factor.
const MOST_ANISOTROPY: f64 = 3.0;

/// What can make a rotor vibrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The centre of mass lies off the axis.
    Unbalance,
    /// The same on a rotor that stands out beyond its bearings.
    OverhungUnbalance,
    /// Two coupled shafts are not in line.
    Misalignment,
    /// The shaft is bowed.
    BentShaft,
    /// A foot is loose, or does not stand flat.
    LooseFoot,
    /// A pulley or a gear runs out of true.
    Eccentricity,
    /// A natural frequency lies near the order.
    Resonance,
}

/// The causes of a rotor's condition that agree with its phase. The rules have been tried on simulations only.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LikelyCauses {
    /// The condition.
    pub kind: ConditionKind,
    /// The likeliest first.
    pub causes: Vec<Cause>,
    /// The channels that it rests on.
    pub channels: Vec<String>,
    /// All of that in words, with the figures.
    pub sentence: String,
}

/// One channel's vector at one order, as a velocity if it is a motion.
#[derive(Clone, Copy)]
struct Sensor<'a> {
    name: &'a str,
    direction: Option<Direction>,
    vector: Complex64,
    is_steady: bool,
}

/// The causes, the two sensors that they rest on, and what those show.
type Narrowed<'a> = (&'static [Cause], [Sensor<'a>; 2], String);

impl Measurement {
    /// Gives each channel its direction, and at a steady speed its 1× and 2× vectors.
    pub(in crate::analysis) fn add_vectors(
        &mut self,
        channels: &Channels,
        source: &Source,
        control: &Control,
    ) -> Result<()> {
        for (channel, placing) in self.channels.iter_mut().zip(channels.placings(&source.directions)) {
            channel.placing = placing;
        }
        let options = PhaseOptions::default();
        let shaft = Shaft::new(channels.chosen(), &source.speed, &self.marked_machine(), &options).ok();
        let has_phase = |shaft: &Shaft| shaft.is_steady && (shaft.has_reference || channels.each.len() > 1);
        let Some(shaft) = shaft.filter(has_phase) else { return Ok(()) };
        let signals: Vec<_> = channels.each.iter().map(|pair| &pair.loaded.signal).collect();
        let traces = traces(&signals, &shaft, &KEPT.map(|(order, _)| order), &options, control)?;
        for (channel, trace) in self.channels.iter_mut().zip(&traces) {
            channel.vectors =
                trace.orders.iter().map(|&order| trace.reading(&traces[0], &shaft, order, &options)).collect();
        }
        Ok(())
    }

    /// What phase says of a high 1× or 2×. It needs several channels whose directions are given, or told by their
    /// names.
    pub fn likely_causes(&self) -> Vec<LikelyCauses> {
        let is_found = |kind| self.conditions().iter().any(|heard| heard.condition.kind == kind);
        let pairs = radial_pairs(&Vec::from_iter(self.channels.iter().map(|channel| channel.placing.clone())));
        let narrowed = |(order, kind): (f64, ConditionKind)| {
            let sensors = self.sensors(order)?;
            let (causes, rests_on, shown) =
                if order == 1.0 { causes_at_1x(&sensors, &pairs) } else { causes_at_2x(&sensors) }?;
            let words: Vec<&str> = causes.iter().map(|cause| cause.words()).collect();
            let (last, others) = words.split_last()?;
            let listed = if others.is_empty() { last.to_string() } else { format!("{} or {last}", others.join(", ")) };
            let sentence =
                format!("At {order}×, {shown}. That points to {listed}, by a rule tried on simulations only.");
            Some(LikelyCauses {
                kind,
                causes: causes.into(),
                channels: rests_on.map(|it| it.name.into()).into(),
                sentence,
            })
        };
        KEPT.into_iter().filter(|(_, kind)| is_found(*kind)).filter_map(narrowed).collect()
    }

    /// `None` unless every channel has this order, in units that compare.
    fn sensors(&self, order: f64) -> Option<Vec<Sensor<'_>>> {
        let unit = |channel: &ChannelDiagnosis| channel.diagnosis.levels.unit.clone();
        let is_one_unit = self.channels.iter().all(|channel| unit(channel) == unit(&self.channels[0]));
        let i_omega = Complex64::new(0.0, TAU * order * self.speed()?.rpm / 60.0);
        let mut sensors = Vec::new();
        for channel in &self.channels {
            let reading = channel.vectors.iter().find(|reading| reading.order == order)?;
            let to_velocity = |motion: Motion| motion.millimetres * i_omega.powi(1 - motion.derivative);
            let factor = if is_one_unit { Complex64::ONE } else { to_velocity(Motion::of(&unit(channel)?)?) };
            sensors.push(Sensor {
                name: &channel.name,
                direction: channel.placing.as_ref().map(|placing| placing.direction),
                vector: factor * reading.vector(),
                // With no tachometer, the first channel is the phase reference.
                is_steady: reading.is_steady().unwrap_or(sensors.is_empty()),
            });
        }
        Some(sensors)
    }
}

fn causes_at_1x<'a>(sensors: &[Sensor<'a>], pairs: &[[usize; 2]]) -> Option<Narrowed<'a>> {
    let (radial, axial) = (highest(sensors, is_radial), highest(sensors, is_axial));
    // 1. Unbalance between two bearings pulls across the shaft, not along it.
    if let Some(axial) = axial.filter(|axial| is_high(axial, sensors)) {
        if let Some(other) = partner(axial, sensors) {
            let apart = apart_deg([axial, other])?;
            let shown =
                format!("{} along the shaft, if both sensors point the same way", lie_apart([axial, other], apart));
            return match () {
                () if is_near(apart, 180.0) => Some((&[Cause::Misalignment, Cause::BentShaft], [axial, other], shown)),
                () if is_near(apart, 0.0) => {
                    Some((&[Cause::OverhungUnbalance, Cause::Resonance], [axial, other], shown))
                }
                () => None,
            };
        }
        let radial = radial.filter(|radial| radial.is_steady && axial.is_steady);
        let causes = &[Cause::Misalignment, Cause::BentShaft, Cause::OverhungUnbalance];
        return Some((causes, [axial, radial?], format!("{}, so the force is partly axial", ratio([axial, radial?]))));
    }
    // 2. Every bearing with a high amplitude must give the same causes.
    let of_pair = |pair: &[usize; 2]| {
        let mut pair = pair.map(|at| sensors[at]);
        pair.sort_by(|a, b| b.vector.norm().total_cmp(&a.vector.norm()));
        is_high(&pair[0], sensors).then(|| across_one_bearing(pair, axial.is_some_and(|axial| axial.is_steady)))
    };
    let mut by_bearing = pairs.iter().filter_map(of_pair);
    let first = by_bearing.next()??;
    by_bearing.all(|other| other.is_some_and(|other| other.0 == first.0)).then_some(first)
}

/// From the horizontal and the vertical sensor of one bearing, the higher first.
fn across_one_bearing(pair: [Sensor; 2], has_axial: bool) -> Option<Narrowed> {
    // A dead sensor is low too, but has no steady phase.
    let apart = apart_deg(pair)?;
    if pair[0].vector.norm() > MOST_ANISOTROPY * pair[1].vector.norm() {
        let shown = format!("{}, so one direction is much more flexible", ratio(pair));
        return Some((&[Cause::Resonance, Cause::LooseFoot, Cause::Eccentricity], pair, shown));
    }
    if is_near(apart, 90.0) {
        let shown = format!("{}, so the force rotates with the shaft", lie_apart(pair, apart));
        return Some(match has_axial {
            true => (&[Cause::Unbalance], pair, shown + ", and there is little axial vibration"),
            false => (&[Cause::Unbalance, Cause::BentShaft], pair, shown + "; an axial sensor would tell more"),
        });
    }
    let shown = format!("{}, so the motion is along one line", lie_apart(pair, apart));
    let causes: &[Cause] = &[Cause::Misalignment, Cause::Eccentricity, Cause::LooseFoot, Cause::Resonance];
    (is_near(apart, 0.0) || is_near(apart, 180.0)).then_some((causes, pair, shown))
}

/// A coupling that is out of line pushes the shafts on its two sides in opposite directions.
fn causes_at_2x<'a>(sensors: &[Sensor<'a>]) -> Option<Narrowed<'a>> {
    let first = highest(sensors, |sensor| sensor.direction.is_some()).filter(|first| is_high(first, sensors))?;
    let pair = [first, partner(first, sensors)?];
    let apart = apart_deg(pair).filter(|apart| is_near(*apart, 180.0))?;
    let shown =
        format!("{}, if both sensors point the same way and a coupling lies between them", lie_apart(pair, apart));
    Some((&[Cause::Misalignment], pair, shown))
}

fn is_axial(sensor: &Sensor) -> bool {
    sensor.direction == Some(Direction::Axial)
}

fn is_radial(sensor: &Sensor) -> bool {
    sensor.direction.is_some() && !is_axial(sensor)
}

fn is_high(sensor: &Sensor, all: &[Sensor]) -> bool {
    all.iter().all(|other| sensor.vector.norm() >= HIGH_SHARE * other.vector.norm())
}

fn highest<'a>(sensors: &[Sensor<'a>], is_wanted: impl Fn(&Sensor) -> bool) -> Option<Sensor<'a>> {
    sensors.iter().copied().filter(is_wanted).max_by(|a, b| a.vector.norm().total_cmp(&b.vector.norm()))
}

/// The highest other sensor in the same direction, unless it hardly moves beside this one.
fn partner<'a>(sensor: Sensor, all: &[Sensor<'a>]) -> Option<Sensor<'a>> {
    let other = highest(all, |other| other.direction == sensor.direction && other.name != sensor.name);
    other.filter(|other| MOST_ANISOTROPY * other.vector.norm() >= sensor.vector.norm())
}

/// From 0 to 180, if both phases are steady.
fn apart_deg([one, other]: [Sensor; 2]) -> Option<f64> {
    (one.is_steady && other.is_steady).then(|| (one.vector * other.vector.conj()).arg().abs().to_degrees())
}

fn is_near(angle_deg: f64, to_deg: f64) -> bool {
    (angle_deg - to_deg).abs() <= WITHIN_DEG
}

fn lie_apart([one, other]: [Sensor; 2], apart_deg: f64) -> String {
    format!("{} and {} are {apart_deg:.0}° apart", one.name, other.name)
}

fn ratio([one, other]: [Sensor; 2]) -> String {
    format!("{} is {} times {}", one.name, significant(one.vector.norm() / other.vector.norm(), 2), other.name)
}

impl Cause {
    fn words(self) -> &'static str {
        match self {
            Self::Unbalance => "unbalance",
            Self::OverhungUnbalance => "an overhung rotor's unbalance",
            Self::Misalignment => "misalignment",
            Self::BentShaft => "a bent shaft",
            Self::LooseFoot => "a loose or soft foot",
            Self::Eccentricity => "an eccentric pulley or gear",
            Self::Resonance => "a resonance",
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::Cause::*;
    use super::*;
    use crate::machine::Machine;
    use crate::simulate::ingredients::{Random, gaussian};
    use crate::simulate::rotor::Rotor;
    use crate::{Choices, Input, Signal, analyse};

    const RPM: f64 = 1480.0;

    /// Each sensor is its name, and the order, the mm/s RMS and the lag of its tone. Every other one is an
    /// accelerometer.
    fn measured(sensors: &[(&str, f64, f64, f64)], has_tacho: bool) -> Measurement {
        let [.., tacho] = Rotor { ramp_rpm: [RPM; 2], duration_s: 2.0, ..Rotor::default() }.run().unwrap();
        let mut random = Random::seed_from_u64(1);
        let channel = |(place, &(name, order, mm_s, lag_deg)): (usize, &(&str, f64, f64, f64))| {
            let omega = TAU * order * RPM / 60.0;
            let (unit, factor) = [("mm/s", Complex64::ONE), ("m/s²", Complex64::new(0.0, omega / 1000.0))][place % 2];
            let vector = factor * Complex64::from_polar(mm_s * 2_f64.sqrt(), -lag_deg.to_radians());
            let value =
                |n| (vector * Complex64::cis(omega * tacho.time_s(n))).re + 0.1 * factor.norm() * gaussian(&mut random);
            let samples = (0..tacho.samples().len()).map(value).map(|value| value as f32).collect();
            (name.to_owned(), Signal::new(samples, tacho.rate_hz()).unwrap().with_unit(Some(unit.into())))
        };
        let mut channels: Vec<(String, Signal)> = sensors.iter().enumerate().map(channel).collect();
        channels.push(("tacho".into(), tacho));
        let choices = Choices::new(Machine { speed_rpm: Some(RPM), ..Machine::default() }).all_channels();
        let choices = if has_tacho { choices.tacho("tacho", 1) } else { choices };
        analyse(Input::Samples(channels), &choices, &Control::default()).unwrap()
    }

    #[test]
    fn the_pattern_of_phases_narrows_the_causes_with_or_without_a_tachometer() {
        let (h, v) = (("1H", 1.0, 15.0, 20.0), ("1V", 1.0, 11.0, 115.0));
        let cases: [(&[_], &[Cause]); 12] = [
            (&[h, v, ("1A", 1.0, 1.0, 0.0)], &[Unbalance]),
            (&[h, v], &[Unbalance, BentShaft]),
            (&[h, ("1V", 1.0, 11.0, 195.0)], &[Misalignment, Eccentricity, LooseFoot, Resonance]),
            (&[h, ("1V", 1.0, 2.0, 110.0)], &[Resonance, LooseFoot, Eccentricity]),
            (&[h, v, ("1A", 1.0, 12.0, 70.0), ("2A", 1.0, 9.0, 245.0)], &[Misalignment, BentShaft]),
            (&[("1H", 2.0, 15.0, 0.0), ("1V", 2.0, 5.0, 0.0), ("2H", 2.0, 12.0, 170.0)], &[Misalignment]),
            // Between two rules; bearings that disagree; another machine's tone; a dead sensor; no directions; nothing
            // amiss.
            (&[h, ("1V", 1.0, 11.0, 65.0)], &[]),
            (&[h, v, ("2H", 1.0, 14.0, 0.0), ("2V", 1.0, 14.0, 0.0)], &[]),
            (&[h, ("1V", 1.03, 11.0, 115.0)], &[]),
            (&[h, ("1V", 1.0, 0.0, 0.0)], &[]),
            (&[("x", 1.0, 15.0, 20.0), ("y", 1.0, 11.0, 115.0)], &[]),
            (&[("1H", 1.0, 1.0, 20.0), ("1V", 1.0, 1.0, 115.0)], &[]),
        ];
        for (sensors, expected) in cases {
            for has_tacho in [true, false] {
                let found = measured(sensors, has_tacho).likely_causes();
                assert_eq!(
                    found.first().map_or(&[][..], |it| &it.causes),
                    expected,
                    "{sensors:?}, {has_tacho}: {found:?}"
                );
            }
        }
    }

    #[test]
    fn a_stored_measurement_keeps_its_vectors_and_its_causes() {
        let measurement = measured(&[("1H", 1.0, 15.0, 20.0), ("1V", 1.0, 11.0, 115.0)], true);
        let stored = Measurement::from_json(&measurement.to_json()).unwrap().against(&measurement);
        let at_1x = stored.channels()[0].vectors[0];
        assert!((at_1x.amplitude - 15.0).abs() < 0.05 && (at_1x.phase_deg.unwrap() - 20.0).abs() < 0.5, "{at_1x:?}");
        assert!(stored.banner().details.iter().any(|it| it.contains("1H and 1V are 95° apart")));
    }
}
