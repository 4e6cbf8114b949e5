//! From samples at uneven times to samples at even ones. Straight lines between samples would dull the
//! resonances that impacts excite, so the stamps only give the place and a windowed sinc gives the value.

use std::ops::Range;

use rayon::prelude::*;

use crate::dsp::resample::{self, Ends, ShortSinc};

const REACH: usize = ShortSinc::REACH;
const BLOCK: usize = 1 << 14;

/// Appends the signal at `offsets` whole steps after its first stamp. The stamps are in steps and never fall.
pub fn resample(samples: &[f32], stamps: &[f64], offsets: Range<usize>, out: &mut Vec<f32>) {
    let start = out.len();
    out.resize(start + offsets.len(), 0.0);
    out[start..].par_chunks_mut(BLOCK).enumerate().for_each(|(block, even)| {
        let first = offsets.start + block * BLOCK;
        let wide = first.saturating_sub(2 * REACH)..first + even.len() + 2 * REACH;
        let index_at = |offset: usize| stamps.partition_point(|stamp| stamp - stamps[0] < offset as f64);
        let stored = index_at(wide.start).saturating_sub(1)..stamps.len().min(index_at(wide.end) + 1);
        let times: Vec<f64> =
            stamps[stored.clone()].iter().map(|stamp| stamp - stamps[0] - wide.start as f64).collect();
        let (samples, places) = (&samples[stored], places(&times, wide.len()));
        // Taking the samples as even is right to first order. What that guess fails to explain is then added.
        let guess: Vec<f32> = places.iter().map(|place| value_at(samples, *place)).collect();
        let miss =
            |(sample, time): (&f32, &f64)| Some(sample - value_at(&guess, *time)).filter(|miss| miss.is_finite());
        let misses: Vec<f32> = samples.iter().zip(&times).map(|pair| miss(pair).unwrap_or(0.0)).collect();
        for (sample, index) in even.iter_mut().zip(first - wide.start..) {
            *sample = guess[index] + value_at(&misses, places[index]);
        }
    });
}

/// Where the whole numbers below `count` fall among `times`, as indices with a fraction.
fn places(times: &[f64], count: usize) -> Vec<f64> {
    let mut before = 0;
    let place = |wanted: f64| {
        before += times[before + 1..].iter().take_while(|time| **time <= wanted).count();
        let fraction = times.get(before + 1).map_or(0.0, |next| (wanted - times[before]) / (next - times[before]));
        before as f64 + fraction.max(0.0)
    };
    (0..count).map(|wanted| wanted as f64).map(place).collect()
}

fn value_at(samples: &[f32], place: f64) -> f32 {
    resample::value_at(samples, place, &ShortSinc, Ends::Hold)
}
