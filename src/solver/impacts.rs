//! The list of a fault's impacts, and what they have in common.

use std::f64::consts::TAU;

use num_complex::Complex64;
use realfft::RealFftPlanner;

use super::Extraction;
use super::refine::{PeriodClock, Subject, index_of_highest, line_through, locate, read_window, ringing_span};
use super::scale::Scale;
use crate::dsp::resample::{Ends, SincTable, Window, value_at};
use crate::dsp::{envelope, mad_sigma, parabola_shift};
use crate::{Control, Error, Result, Signal};

/// An impact's height is looked for within this share of a period of its peak, and within two samples.
const PEAK_REACH: f64 = 0.05;
/// The shape is averaged over at most this many impacts, and at most `MOST_EXAMPLES` of them are kept for the plot.
const AVERAGED_IMPACTS: usize = 240;
const MOST_EXAMPLES: usize = 40;
/// The values in a plot of the examples. Short shapes are upsampled up to four times, and long ones get fewer examples.
const EXAMPLE_VALUES: usize = 40_000;
const SHORTEST_SHAPE: usize = 4;
/// The phase of the ringing is used to time an impact if it is this coherent among `NEIGHBOURS` on each side.
const LEAST_COHERENCE: f64 = 0.7;
const NEIGHBOURS: usize = 16;
/// The spectrum of an impact is padded to this many times its length.
const PADDING: usize = 8;
/// A resonance must be this many bins of the unpadded spectrum wide. A truncated steady tone is 0.89 bins wide.
const NARROWEST_RESONANCE: f64 = 1.2;

/// The impacts of one fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Train {
    /// In order of time. A period in which nothing stands above the noise has none.
    pub impacts: Vec<Impact>,
    /// How often they come, at the mean speed. With fewer than two, the frequency that was asked for.
    pub mean_hz: f64,
    /// The standard deviation of the intervals between neighbours, in periods, from their median deviation.
    pub jitter: Option<f64>,
    /// What they look like, if there are any.
    pub shape: Option<Shape>,
}

/// One impact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Impact {
    /// The time of its peak, counted from the start of the recording.
    pub time_s: f64,
    /// The peak of its envelope in the extracted signal, in that signal's unit.
    pub height: f64,
    /// The periods from the first impact to this one.
    pub period: usize,
    /// How much later it comes than in a steady train at [`Train::mean_hz`]. Steady means in angle for an order.
    pub lag_periods: f64,
}

/// The mean waveform of a fault's impacts, each moved by up to half a cycle so that their ringing is in phase.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The time of the first value, counted from the peak.
    pub start_s: f64,
    /// The time from one value to the next.
    pub step_s: f64,
    /// The mean, in the signal's unit.
    pub common: Vec<f32>,
    /// Some of the impacts at the same times, each with its index in [`Train::impacts`].
    pub examples: Vec<(usize, Vec<f32>)>,
    /// The frequency of the strongest resonance.
    pub ringing_hz: f64,
    /// Its damping ratio, from its half-power width. None if it rings for longer than a period. Two close resonances
    /// read as one with more damping.
    pub damping_ratio: Option<f64>,
}

/// The impacts of each fault of `extraction`, which must have been made from `signal`.
///
/// Refining has found them already. Without it they are looked for now.
///
/// ```
/// use salma::solver::{Settings, extract, impacts};
/// use salma::{Control, Signal};
///
/// // A 2 kHz ring 100 times a second.
/// let ring = |n: u32| (-0.1 * ((n + 60) % 120) as f32).exp() * (1.047 * n as f32).sin();
/// let signal = Signal::new((0..6000).map(ring).collect(), 12_000.0)?;
/// let extraction = extract(&signal, &Settings::new(100.0), &Control::default())?;
/// let train = &impacts(&signal, &extraction, &Control::default())?[0];
/// assert_eq!(train.impacts.len(), 50);
/// assert!(train.shape.as_ref().is_some_and(|shape| (shape.ringing_hz - 2000.0).abs() < 50.0));
/// # Ok::<(), salma::Error>(())
/// ```
pub fn impacts(signal: &Signal, extraction: &Extraction, control: &Control) -> Result<Vec<Train>> {
    let (settings, faults) = (&extraction.settings, &extraction.parts);
    let parts: Vec<&[f32]> = faults.iter().chain(&extraction.stray).map(|part| part.signal.samples()).collect();
    if parts.iter().any(|part| part.len() != signal.samples().len()) {
        return Err(Error::input("the extraction does not belong to this signal; extract again"));
    }
    let places: Vec<Vec<f64>> = if settings.refine {
        faults.iter().map(|part| part.places.clone()).collect()
    } else {
        let subject = Subject { signal, scale: Scale::of(signal.samples(), settings.paper)?, settings };
        locate(subject, &parts, control)?.into_iter().map(|found| found.places).collect()
    };
    let trains = faults.iter().zip(places).zip(settings.masks()).map(|((part, places), mask)| {
        control.check()?;
        Ok(Train::new(&part.signal, places, &PeriodClock::new(settings, &mask, signal), mask.fault_hz))
    });
    trains.collect()
}

impl Train {
    fn new(part: &Signal, mut places: Vec<f64>, clock: &PeriodClock, fault_hz: f64) -> Self {
        if places.is_empty() {
            return Self { impacts: Vec::new(), mean_hz: fault_hz, jitter: None, shape: None };
        }
        // 1. Move the places to the peak of the mean envelope.
        let (envelope, period) = (envelope(part.samples()), part.rate_hz() / fault_hz);
        let height_at =
            |place: f64| if place < 0.0 { 0.0 } else { envelope.get(place as usize).map_or(0.0, |&it| f64::from(it)) };
        let averaged = spread(places.len(), AVERAGED_IMPACTS);
        let folded = |places: &[f64], from: f64, length: f64| -> Vec<f64> {
            let energy = |at: usize| {
                averaged.iter().map(|&impact| height_at(places[impact].round() + from + at as f64).powi(2)).sum()
            };
            (0..length.ceil() as usize).map(energy).collect()
        };
        let lead = (period / 4.0).round();
        let shift = index_of_highest(folded(&places, -lead, 2.0 * lead).into_iter()) as f64 - lead;
        places.iter_mut().for_each(|place| *place += shift);
        // 2. Find the resonance. Its phase times an impact far more precisely than the envelope does.
        let span = ringing_span(&folded(&places, -lead, period));
        let cuts = Cuts {
            samples: part.samples(),
            start: span.start as isize - lead as isize,
            length: span.len().max(SHORTEST_SHAPE),
        };
        let (cycles, damping_ratio) =
            resonance(&averaged.iter().map(|&impact| cuts.at(places[impact])).collect::<Vec<_>>());
        let phasors = cuts.phasors(&places, cycles);
        let delay = |impact: usize, reference: Complex64| (reference * phasors[impact].conj()).arg() / (TAU * cycles);
        let mean_phasor = averaged.iter().map(|&impact| phasors[impact]).sum();
        let in_phase: Vec<(usize, f64)> =
            averaged.iter().map(|&impact| (impact, places[impact] + delay(impact, mean_phasor))).collect();
        let shape = Shape::new(&cuts, &in_phase, part.rate_hz(), (cycles, damping_ratio));
        for (impact, place) in places.iter_mut().enumerate() {
            let near = &phasors[impact.saturating_sub(NEIGHBOURS)..phasors.len().min(impact + NEIGHBOURS + 1)];
            let sum: Complex64 = near.iter().sum();
            if sum.norm() > LEAST_COHERENCE * near.iter().map(|phasor| phasor.norm()).sum::<f64>() {
                *place += delay(impact, sum);
            }
        }
        places.sort_by(f64::total_cmp);
        // 3. Count the periods, and fit a steady train to them.
        let mut counted: Vec<[f64; 2]> = Vec::new();
        for elapsed in places.iter().map(|&place| clock.periods_at(place)) {
            counted.push([
                counted.last().map_or(0.0, |[count, before]| count + (elapsed - before).round().max(1.0)),
                elapsed,
            ]);
        }
        let [first, step] = line_through(&counted);
        let reach = (PEAK_REACH * period).max(2.0) as i32;
        let impact = |(place, [count, elapsed]): (&f64, &[f64; 2])| Impact {
            time_s: part.start_s() + place.clamp(0.0, (envelope.len() - 1) as f64) / part.rate_hz(),
            height: (-reach..=reach).map(|offset| height_at(place.round() + f64::from(offset))).fold(0.0, f64::max),
            period: *count as usize,
            lag_periods: (elapsed - first) / step - count,
        };
        let impacts: Vec<Impact> = places.iter().zip(&counted).map(impact).collect();
        let neighbours = impacts.windows(2).filter(|two| two[1].period == two[0].period + 1);
        let slips: Vec<f32> = neighbours.map(|two| (two[1].lag_periods - two[0].lag_periods) as f32).collect();
        Self {
            impacts,
            mean_hz: fault_hz / step,
            jitter: (slips.len() > 1).then(|| mad_sigma(&slips)),
            shape: Some(shape),
        }
    }
}

/// At most `most` indices below `count`, spread by the golden ratio so that they cannot alias with a modulation.
fn spread(count: usize, most: usize) -> Vec<usize> {
    const GOLDEN_SECTION: f64 = 0.618_033_988_749_895;
    if count <= most {
        return (0..count).collect();
    }
    let mut indices: Vec<usize> =
        (0..most).map(|at| ((at as f64 * GOLDEN_SECTION).fract() * count as f64) as usize).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

/// The stretch of an extracted signal in which an impact rings.
struct Cuts<'a> {
    samples: &'a [f32],
    /// From the impact's place.
    start: isize,
    length: usize,
}

impl Cuts<'_> {
    /// To the nearest sample.
    fn at(&self, place: f64) -> Vec<f32> {
        let mut values = vec![0.0; self.length];
        read_window(self.samples, place.round() as isize + self.start, &mut values);
        values
    }

    /// The amplitude and phase of each impact at `cycles` per sample, relative to its position.
    fn phasors(&self, places: &[f64], cycles: f64) -> Vec<Complex64> {
        let turn = |samples: f64| Complex64::cis(-TAU * cycles * samples);
        let turns: Vec<Complex64> = (0..self.length).map(|at| turn(at as f64)).collect();
        let phasor = |&place: &f64| {
            let terms = self.at(place).into_iter().zip(&turns).map(|(value, turn)| turn * f64::from(value));
            terms.sum::<Complex64>() * turn(place.round() - place)
        };
        places.iter().map(phasor).collect()
    }
}

impl Shape {
    /// From the impacts with these indices and places, and what [`resonance`] found.
    fn new(cuts: &Cuts, impacts: &[(usize, f64)], rate_hz: f64, (cycles, damping_ratio): (f64, Option<f64>)) -> Self {
        let (kernel, length) = (SincTable::new(16, 1.0, Window::Hann), cuts.length);
        let finer = (EXAMPLE_VALUES / MOST_EXAMPLES / length).clamp(1, 4);
        let cut = |&(_, place): &(usize, f64)| {
            let places = (0..finer * length).map(|at| place + cuts.start as f64 + at as f64 / finer as f64);
            places.map(|place| value_at(cuts.samples, place, &kernel, Ends::Zero)).collect()
        };
        let fine: Vec<Vec<f32>> = impacts.iter().map(cut).collect();
        let mean_at = |at: usize| fine.iter().map(|values| f64::from(values[at])).sum::<f64>() / fine.len() as f64;
        let examples = spread(fine.len(), (EXAMPLE_VALUES / length).clamp(2, MOST_EXAMPLES));
        Self {
            start_s: cuts.start as f64 / rate_hz,
            step_s: (finer as f64 * rate_hz).recip(),
            common: (0..fine[0].len()).map(|at| mean_at(at) as f32).collect(),
            examples: examples.into_iter().map(|at| (impacts[at].0, fine[at].clone())).collect(),
            ringing_hz: cycles * rate_hz,
            damping_ratio,
        }
    }
}

/// The frequency, in cycles per sample, and the damping ratio of the highest peak in the mean power spectrum.
fn resonance(impacts: &[Vec<f32>]) -> (f64, Option<f64>) {
    let (length, padded) = (impacts[0].len(), (PADDING * impacts[0].len()).next_power_of_two());
    let fft = RealFftPlanner::<f64>::new().plan_fft_forward(padded);
    let (mut lines, mut powers) = (fft.make_output_vec(), vec![0.0; padded / 2 + 1]);
    for impact in impacts {
        let mut values: Vec<f64> = impact.iter().map(|&value| value.into()).collect();
        values.resize(padded, 0.0);
        fft.process(&mut values, &mut lines).expect("the buffers come from the plan");
        powers.iter_mut().zip(&lines).for_each(|(power, line)| *power += line.norm_sqr());
    }
    // A frequency with less than one cycle in an impact is not a resonance.
    let lowest = padded / length;
    let top = lowest + index_of_highest(powers[lowest..padded / 2].iter().copied());
    let peak = top as f64 + parabola_shift([powers[top - 1], powers[top], powers[top + 1]]);
    let half = powers[top] / 2.0;
    let crossing = |line: usize| line as f64 + (half - powers[line]) / (powers[line + 1] - powers[line]);
    let below = (0..top).rev().find(|&line| powers[line] < half).map(crossing);
    let above = (top..padded / 2).find(|&line| powers[line + 1] < half).map(crossing);
    let width = below.zip(above).map(|(below, above)| above - below);
    let resolved = width.filter(|width| *width > NARROWEST_RESONANCE * padded as f64 / length as f64);
    (peak / padded as f64, resolved.map(|width| width / (2.0 * peak)))
}
