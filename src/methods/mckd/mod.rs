//! Maximum correlated kurtosis deconvolution: the filter that best sharpens impacts one fault period apart.
//!
//! The method is that of McDonald, Zhao and Zuo (2012). For a fractional period the signal is resampled slightly. The
//! output is in units of its own RMS, and is not an estimate of the impacts. The filter raises the correlated kurtosis
//! of plain noise too.

mod search;

use std::ops::RangeInclusive;

use super::{Options, at_most, require_samples, standardised};
use crate::base::text::significant;
use crate::dsp::resample::{Ends, SincTable, Window, at_steps};
use crate::dsp::{Spectrum, envelope_spectrum};
use crate::{Control, Error, Result, Signal};
use search::Comb;

/// The filter lengths that are accepted.
pub const LENGTHS: RangeInclusive<usize> = 2..=2000;
/// The shifts that are accepted.
pub const SHIFTS: RangeInclusive<usize> = 1..=10;
const MOST_SAMPLES: usize = 1 << 19;

#[derive(Clone, Debug)]
pub struct Deconvolved {
    /// In units of its own RMS, at a rate that makes the period whole.
    pub output: Signal,
    length: usize,
    shift: usize,
    period_samples: f64,
    correlated_kurtosis: f64,
    pub lines: Spectrum,
}

pub fn run(signal: &Signal, options: &Options, notes: &mut Vec<String>, control: &Control) -> Result<Deconvolved> {
    let signal = at_most(signal, MOST_SAMPLES, notes);
    check(&signal, options)?;
    let (length, shift) = (options.mckd_length, options.mckd_shift);
    let period_samples = signal.rate_hz() / options.fault_hz;
    // Round down, because a higher rate would add an empty band that the filter would amplify without limit.
    let period = (period_samples + 1e-3).floor();
    let (mut samples, _) = standardised(&signal)?;
    let mut rate_hz = signal.rate_hz();
    if period_samples - period > 1e-3 {
        samples = at_lower_rate(&samples, period_samples / period);
        rate_hz = period * options.fault_hz;
    }
    let found = search::search(&samples, length, Comb { period: period as usize, shift }, &control.part(0.05, 0.9))?;
    // The largest tap stands for the filter's delay.
    let delay = (0..length).max_by(|&a, &b| found.filter[a].abs().total_cmp(&found.filter[b].abs())).unwrap_or(0);
    let aligned = found.output[delay..][..samples.len()].iter().map(|&value| value as f32).collect();
    let output = Signal::new(aligned, rate_hz)?.starting_at(signal.start_s()).with_unit(Some("× RMS".into()));
    let lines = envelope_spectrum(output.samples(), rate_hz, &control.part(0.9, 1.0))?;
    Ok(Deconvolved { output, length, shift, period_samples, correlated_kurtosis: found.correlated_kurtosis, lines })
}

/// Values `step` samples apart. A step of a little over 1 makes a fractional period whole.
fn at_lower_rate(samples: &[f64], step: f64) -> Vec<f64> {
    /// Samples used on each side of a new one.
    const REACH: usize = 16;
    let samples: Vec<f32> = samples.iter().map(|&sample| sample as f32).collect();
    let count = ((samples.len() - 1) as f64 / step) as usize + 1;
    let values = at_steps(&samples, step, count, &SincTable::new(REACH, step, Window::Hann), Ends::Zero);
    values.into_iter().map(f64::from).collect()
}

pub fn check_options(options: &Options) -> Result<()> {
    for (name, value, range) in [("filter length", options.mckd_length, LENGTHS), ("shift", options.mckd_shift, SHIFTS)]
    {
        if !range.contains(&value) {
            return Err(Error::input(format!("MCKD's {name} is {value}; give {} to {}", range.start(), range.end())));
        }
    }
    Ok(())
}

fn check(signal: &Signal, options: &Options) -> Result<()> {
    check_options(options)?;
    let periods = options.mckd_shift + 1;
    let needed_s = periods as f64 / options.fault_hz;
    if needed_s > signal.duration_s() {
        let remedy = if signal.samples().len() < MOST_SAMPLES { "a longer range" } else { "a lower sample rate" };
        return Err(Error::input(format!(
            "MCKD with shift {} needs {periods} fault periods, {} s, and has {} s; use {remedy} or a smaller shift",
            options.mckd_shift,
            significant(needed_s, 3),
            significant(signal.duration_s(), 3)
        )));
    }
    require_samples(signal, 2 * options.mckd_length, &format!("MCKD with {} taps", options.mckd_length))
}

impl Deconvolved {
    pub fn summary(&self) -> String {
        format!(
            "period {} samples, {} taps, shift {}; correlated kurtosis {}",
            significant(self.period_samples, 5),
            self.length,
            self.shift,
            significant(self.correlated_kurtosis, 3)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::tests::{RATE_HZ, ringing};

    /// The share of the energy within two samples of the best-placed train of impacts.
    fn concentration(signal: &Signal, fault_hz: f64) -> f64 {
        let slots = (RATE_HZ / fault_hz) as usize;
        let mut folded = vec![0.0; slots];
        for (index, sample) in signal.samples().iter().enumerate() {
            let phase = (index as f64 / signal.rate_hz() * fault_hz + 1e-6).fract();
            folded[(phase * slots as f64) as usize] += f64::from(*sample).powi(2);
        }
        let near = |slot: usize| (slot..slot + 5).map(|slot| folded[slot % slots]).sum::<f64>();
        (0..slots).map(near).fold(0.0, f64::max) / folded.iter().sum::<f64>()
    }

    #[test]
    fn ringing_becomes_impacts_again_at_whole_and_fractional_periods() {
        for period in [100.0, 100.5, 77.3] {
            let fault_hz = RATE_HZ / period;
            let signal = ringing(12_000, fault_hz, 2900.0, 0.01);
            let options = Options { mckd_length: 30, ..Options::new(fault_hz) };
            let found = run(&signal, &options, &mut Vec::new(), &Control::default()).unwrap();
            let [before, after] = [&signal, &found.output].map(|signal| concentration(signal, fault_hz));
            assert!(before < 0.5 && after > 0.85, "period {period}: {before} became {after}");
            assert!((found.output.duration_s() - 1.0).abs() < 2.0 / RATE_HZ);
        }
    }

    #[test]
    fn what_is_missing_is_named() {
        let signal = ringing(500, 100.0, 2900.0, 0.1);
        let message = |options| check(&signal, &options).unwrap_err().to_string();
        assert!(message(Options::new(100.0)).contains("needs 6 fault periods, 0.06 s, and has 0.0417 s"));
        assert!(message(Options { mckd_length: 300, ..Options::new(900.0) }).contains("needs 600 samples"));
        assert!(message(Options { mckd_shift: 0, ..Options::new(900.0) }).contains("shift is 0; give 1 to 10"));
    }
}
