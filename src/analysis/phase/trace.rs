//! One channel's orders: against the tachometer turn by turn, and against the first channel in a cross-spectrum.

use num_complex::Complex64;
use rayon::prelude::*;

use super::OrderReading;
use super::shaft::{Shaft, USABLE_BAND};
use crate::analysis::spectra::Conversion;
use crate::dsp::resample::{along, decimated};
use crate::dsp::{CrossSpectrum, Frames, Taper};
use crate::project::PhaseOptions;
use crate::speed::highest_order;
use crate::speed::vectors::{WINDOW_TURNS, integrated, lag_deg, mean_vector, order_vectors, spread_deg};
use crate::{Control, Result, Signal};

/// A signal keeps at least this many samples in a turn, and in a cycle of the chosen order.
const SAMPLES_A_TURN: f64 = 48.0;
const SAMPLES_A_CYCLE: f64 = 4.0;
/// A frame of the cross-spectrum is as long as still gives eight frames, up to this many turns.
const MOST_FRAME_TURNS: f64 = 32.0;
const FRAME_LENGTHS: f64 = 4.5;
/// Of fewer frames, even unrelated signals have a high coherence.
const FEWEST_FRAMES: usize = 6;
/// An order is looked for within the uncertainty of the speed, but no further than this many orders away.
const FURTHEST: f64 = 0.25;

pub struct Trace {
    /// As recorded, at a rate that is no higher than the orders need.
    pub signal: Signal,
    pub conversion: Conversion,
    pub orders: Vec<f64>,
    /// For each order, its vector at each turn: as recorded, minus the slow-roll vector.
    recorded: Vec<Vec<Complex64>>,
    /// The power spectrum of the turns that are read, with orders in the place of hertz.
    power: CrossSpectrum,
    /// Of all but the first channel.
    pub against_first: Option<Between>,
}

/// One channel against another, at each line of their spectra in orders.
pub struct Between {
    /// Its angle is how far the channel leads the other, in the quantities that are shown.
    pub cross: CrossSpectrum,
    pub coherence: Option<Vec<f64>>,
}

/// Reads `orders` on every signal, as far as its rate holds them.
pub fn traces(
    signals: &[&Signal],
    shaft: &Shaft,
    orders: &[f64],
    options: &PhaseOptions,
    control: &Control,
) -> Result<Vec<Trace>> {
    let (per_turn, [from, to]) = (samples_a_turn(options), shaft.read_angles());
    let frame_turns = ((to - from) / FRAME_LENGTHS).floor().clamp(WINDOW_TURNS as f64, MOST_FRAME_TURNS);
    let frames = Frames::covering((frame_turns * per_turn) as usize);
    let read = |recorded: &&Signal| {
        let signal = thinned(recorded, per_turn * shaft.top_rpm / 60.0)?;
        let highest = USABLE_BAND * highest_order(recorded, &shaft.profile);
        let orders: Vec<f64> = orders.iter().copied().filter(|order| *order <= highest).collect();
        let mut recorded = order_vectors(&signal, &shaft.profile, &shaft.turns, &orders, control)?;
        for (vectors, _) in recorded.iter_mut().zip(&orders).filter(|(_, order)| shaft.locks(**order)) {
            let runout = shaft.slow_roll.clone().map_or(Complex64::ZERO, |slow| mean_vector(&vectors[slow]));
            vectors.iter_mut().for_each(|vector| *vector -= runout);
        }
        let held = at_angles(&signal, shaft, [from, to], per_turn);
        let power = frames.power(&held, per_turn, &control.silent())?;
        // The cutoff is low enough for an orbit to show a subsynchronous whirl at a third of the speed.
        let lowest_hz = shaft.mean_rpm(&shaft.held) / 60.0 / 3.0;
        let conversion = Conversion::new(signal.unit(), options.quantity, options.in_inches, lowest_hz);
        Ok((Trace { signal, conversion, orders, recorded, power, against_first: None }, held))
    };
    let (mut traces, held): (Vec<Trace>, Vec<Vec<f32>>) = signals.par_iter().map(read).collect::<Result<_>>()?;
    let Some((first, others)) = traces.split_first_mut() else { return Ok(traces) };
    for (trace, own) in others.iter_mut().zip(&held[1..]) {
        let mut cross = frames.cross(&held[0], own, per_turn, &control.silent())?;
        let is_averaged = frames.starts(own.len()).len() >= FEWEST_FRAMES;
        let coherence = is_averaged.then(|| cross.coherence(&first.power, &trace.power));
        let delay = (-Complex64::I).powi(trace.conversion.integration.times - first.conversion.integration.times);
        cross.lines.iter_mut().for_each(|line| *line *= delay);
        trace.against_first = Some(Between { cross, coherence });
    }
    Ok(traces)
}

pub fn samples_a_turn(options: &PhaseOptions) -> f64 {
    SAMPLES_A_TURN.max((SAMPLES_A_CYCLE * options.order.unwrap_or(1.0)).ceil())
}

/// Values at even angles between two angles in turns. Every channel gets the same angles, whatever its rate.
pub fn at_angles(signal: &Signal, shaft: &Shaft, [from, to]: [f64; 2], per_turn: f64) -> Vec<f32> {
    let place = |index: f64| (shaft.profile.time_at(from + index / per_turn) - signal.start_s()) * signal.rate_hz();
    along(signal.samples(), ((to - from) * per_turn).round() as usize, place)
}

/// The signal at its rate over a power of two, but no lower than `rate_hz`.
fn thinned(signal: &Signal, rate_hz: f64) -> Result<Signal> {
    let factor = (signal.rate_hz() / rate_hz).log2().floor().exp2();
    if factor < 2.0 {
        return Ok(signal.clone());
    }
    let thinned = Signal::new(decimated(signal.samples(), factor), signal.rate_hz() / factor)?;
    Ok(thinned.starting_at(signal.start_s()).with_unit(signal.unit().map(String::from)))
}

impl Trace {
    /// An order's vector at each turn, integrated `times` times, in the unit of the recording and seconds.
    pub fn integrated(&self, shaft: &Shaft, order: f64, times: i32) -> Option<Vec<Complex64>> {
        let recorded = &self.recorded[self.orders.iter().position(|own| *own == order)?];
        Some(integrated(recorded.clone(), &shaft.turns, order, times))
    }

    /// An order's vector at each turn, in the quantity and the measure that are shown.
    pub fn vectors(&self, shaft: &Shaft, order: f64, options: &PhaseOptions) -> Option<Vec<Complex64>> {
        let integration = self.conversion.integration;
        let mut vectors = self.integrated(shaft, order, integration.times)?;
        vectors.iter_mut().for_each(|vector| *vector *= integration.factor * options.measure.of_unit_peak());
        Some(vectors)
    }

    /// An order, averaged over the turns that are read. `first` is the first channel.
    pub fn reading(&self, first: &Self, shaft: &Shaft, order: f64, options: &PhaseOptions) -> OrderReading {
        let spectrum = self.power.amplitudes();
        let reach = (shaft.uncertainty * order).min(FURTHEST) + spectrum.resolution_hz / 2.0;
        let peak = spectrum.peak_within([order - reach, order + reach]).filter(|_| !shaft.locks(order));
        let line = (peak.map_or(order, |peak| peak.hz) / spectrum.resolution_hz).round() as usize;
        let height = peak.map_or(spectrum.amplitudes[line].into(), |_| Taper::Hann.tone(&spectrum, line).amplitude);
        let gain = self.conversion.integration.full_gain(order * shaft.mean_rpm(&shaft.held) / 60.0);
        let between = self.against_first.as_ref();
        let in_spectrum = OrderReading {
            order,
            amplitude: height * gain * options.measure.of_unit_peak(),
            phase_deg: None,
            phase_spread_deg: None,
            relative_phase_deg: between.map(|between| lag_deg(between.cross.lines[line])),
            coherence: between.and_then(|between| Some(between.coherence.as_ref()?[line])),
        };
        let of = |trace: &Self| trace.vectors(shaft, order, options).filter(|_| shaft.locks(order));
        let held = |vectors: &[Complex64]| mean_vector(&vectors[shaft.held.clone()]);
        let Some(vectors) = of(self) else { return in_spectrum };
        let mean = held(&vectors);
        OrderReading {
            amplitude: mean.norm(),
            phase_deg: shaft.has_reference.then(|| lag_deg(mean)),
            phase_spread_deg: spread_deg(&vectors, shaft.held.clone()),
            relative_phase_deg: between.and_then(|_| of(first)).map(|first| lag_deg(mean * held(&first).conj())),
            ..in_spectrum
        }
    }
}

impl OrderReading {
    /// Whether its phase can be relied on, if the stretch is long enough to tell.
    pub(crate) fn is_steady(&self) -> Option<bool> {
        /// Balancers take a phase that holds within about this many degrees as steady.
        const MOST_SPREAD_DEG: f64 = 15.0;
        /// Of eight frames, unrelated signals reach this less than once in a thousand times.
        const LEAST_COHERENCE: f64 = 0.8;
        let by_spread = self.phase_spread_deg.map(|spread_deg| spread_deg <= MOST_SPREAD_DEG);
        by_spread.or(self.coherence.map(|coherence| coherence >= LEAST_COHERENCE))
    }

    /// As a vector against the pulse, or else against the first channel.
    pub(crate) fn vector(&self) -> Complex64 {
        Complex64::from_polar(self.amplitude, -self.phase_deg.or(self.relative_phase_deg).unwrap_or(0.0).to_radians())
    }
}
