//! The envelope spectra of overlapping carrier bands, each with its noise floor.
//!
//! There are 57 half-overlapping bands, from the whole spectrum down to a sixteenth of it. Each is demodulated twice:
//! with its tones clipped, and prewhitened by its running median. Each envelope is divided by its mean, so the height
//! of a line is a depth of modulation.

use std::f32::consts::{LN_2, PI};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

use super::angle::Warp;
use crate::Signal;
use crate::dsp::parabola_shift;
pub use crate::dsp::stats::running_median;
use crate::dsp::stats::{mean, median};

/// Two tones beat in the envelope as a fault would. Tones are clipped to this multiple of the noise floor, so that they
/// cannot dominate a band's envelope.
const TONE_LIMIT: f32 = 8.0;
/// The same in a prewhitened band. One line of noise in 500 is taller; a lower limit would flatten the impacts too.
const WHITENED_TONE_LIMIT: f32 = 3.0;
/// Very regular impacts consist of tones too, so a higher clipping level is also tried. It lets each tone keep as much
/// energy as this share of the whole spectrum would hold if it lay at the floor.
const LOOSE_TONE_SHARE: f32 = 0.04;
/// The narrowest band is the whole spectrum halved this many times.
const HALVINGS: u32 = 4;
/// A band is broad if it spans this share of the spectrum, or if it holds that share of it and is this many hertz wide.
const BROAD_SHARE: f64 = 0.25;
const BROAD_HZ: f64 = 2500.0;
const FEWEST_BAND_LINES: usize = 64;
/// The share of the record that is faded, both ends together: before the carrier's and the envelope's transform.
const SIGNAL_FADE: f32 = 0.1;
const ENVELOPE_FADE: f32 = 0.3;
/// The mean and the mean square of the envelope's window.
pub const WINDOW_MEAN: f32 = 1.0 - ENVELOPE_FADE / 2.0;
pub const WINDOW_POWER: f32 = 1.0 - ENVELOPE_FADE * 5.0 / 8.0;
/// Steps of an envelope spectrum in one line of 1/duration.
pub const PADDING: usize = 2;
const STEPS_IN_A_LINE: f32 = PADDING as f32 * WINDOW_POWER / (WINDOW_MEAN * WINDOW_MEAN);
/// Slip and small changes of speed spread a line over this share of its frequency, to either side.
pub const LINE_WIDTH: f64 = 1e-3;
/// The carrier's floor is the median of stretches that are a hundredth of the spectrum wide, and at least this many
/// lines.
const FLOOR_STRETCHES: usize = 100;
const FEWEST_FLOOR_LINES: usize = 48;
/// An energy or a kurtosis must grow by this factor for the increase to count.
const CLEARLY_MORE: f64 = 1.05;

/// The spectrum that bands are cut from.
pub struct Carrier {
    pub lines: Vec<Complex32>,
    magnitudes: Vec<f32>,
    floor: Vec<f32>,
    /// The sample that the lines are scaled by.
    peak: f64,
    /// The sum of the floor.
    content: f64,
    /// The sum of the squared magnitudes.
    energy: f64,
    pub duration_s: f64,
    /// What is done to each envelope to make up for a speed that changes.
    pub warp: Option<Warp>,
    /// The factors by which the mains' frequency seems changed once that is done.
    pub mains_factors: Vec<f64>,
}

/// A stretch of the carrier's lines and how they are weighted.
#[derive(Clone, Debug)]
pub struct Band {
    pub lines: Range<usize>,
    pub prewhitened: bool,
}

/// Where a piece of evidence was seen.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub band_hz: [f64; 2],
    pub prewhitened: bool,
    /// A depth seen in a narrow band counts for this share only.
    pub weight: f64,
    /// Whether the band is half of the spectrum or more.
    pub is_wide: bool,
}

/// The spectrum of a band's envelope, relative to the envelope's mean.
pub struct Envelope {
    pub view: View,
    pub step_hz: f64,
    /// A modulation of depth m has a line of magnitude m.
    pub lines: Vec<Complex32>,
    pub power: Vec<f32>,
    /// The mean power of the noise.
    pub floor: Vec<f32>,
    /// Of the band-passed signal: 3 for Gaussian noise.
    pub kurtosis: f64,
}

/// The transforms for bands of one width.
pub struct Demodulator {
    to_time: Arc<dyn Fft<f32>>,
    to_spectrum: Arc<dyn RealToComplex<f32>>,
}

impl Carrier {
    /// The signal must hold at least two samples.
    pub fn new(signal: &Signal) -> Self {
        let samples = &signal.samples()[..previous_fast_length(signal.samples().len())];
        let offset = mean(samples);
        let peak = samples.iter().fold(f64::MIN_POSITIVE, |peak, &sample| peak.max((f64::from(sample) - offset).abs()));
        let mut scaled: Vec<f32> = samples.iter().map(|&sample| ((f64::from(sample) - offset) / peak) as f32).collect();
        fade(&mut scaled, SIGNAL_FADE);
        let fft = RealFftPlanner::new().plan_fft_forward(scaled.len());
        let mut lines = fft.make_output_vec();
        fft.process(&mut scaled, &mut lines).expect("the buffers come from the plan");
        lines.pop();
        let magnitudes: Vec<f32> = lines.iter().map(|line| line.norm_sqr().sqrt().max(1e-12)).collect();
        let floor = running_median(&magnitudes, |_| (lines.len() / FLOOR_STRETCHES).max(FEWEST_FLOOR_LINES));
        let duration_s = samples.len() as f64 / signal.rate_hz();
        let content = mean(&floor) * floor.len() as f64;
        let energy = magnitudes.iter().map(|&magnitude| f64::from(magnitude).powi(2)).sum();
        Self { content, energy, lines, magnitudes, floor, peak, duration_s, warp: None, mains_factors: vec![1.0] }
    }

    /// The part of the signal that clipping its tones removes, with faded ends.
    pub fn tones(&self) -> Vec<f32> {
        let fft = RealFftPlanner::new().plan_fft_inverse(2 * self.lines.len());
        let (mut lines, mut tones) = (fft.make_input_vec(), fft.make_output_vec());
        for at in 1..self.lines.len() {
            let excess = (1.0 - TONE_LIMIT * self.floor[at] / self.magnitudes[at]).max(0.0);
            lines[at] = self.lines[at] * (excess * (self.peak / tones.len() as f64) as f32);
        }
        fft.process(&mut lines, &mut tones).expect("the first and the last line are zero");
        tones
    }

    /// Half-overlapping bands, plain and prewhitened, in groups of one width from the widest down.
    pub fn bands(&self) -> Vec<Vec<Band>> {
        let of_width = |halvings: u32| {
            let width = self.lines.len() >> halvings;
            let starts = (0..(2 << halvings) - 1).map(|index| index * width / 2);
            let both = |start| [false, true].map(|prewhitened| Band { lines: start..start + width, prewhitened });
            (width >= FEWEST_BAND_LINES).then(|| starts.flat_map(both).collect())
        };
        (0..=HALVINGS).map_while(of_width).collect()
    }

    /// The band between two frequencies, if the spectrum holds it.
    pub fn band(&self, band_hz: [f64; 2], prewhitened: bool) -> Option<Band> {
        let [start, end] = band_hz.map(|hz| (hz * self.duration_s).round() as usize);
        (self.lines.get(start..end)?.len() >= FEWEST_BAND_LINES).then_some(Band { lines: start..end, prewhitened })
    }

    /// The frequency of the strongest tone within a share `tolerance` of `hz`.
    pub fn tone_near(&self, hz: f64, tolerance: f64) -> Option<f64> {
        let [low, high] = [1.0 - tolerance, 1.0 + tolerance].map(|side| (side * hz * self.duration_s).round() as usize);
        let at = (low.max(1)..=high.min(self.lines.len().saturating_sub(2)))
            .filter(|&at| self.magnitudes[at] > TONE_LIMIT * self.floor[at])
            .max_by(|&a, &b| self.magnitudes[a].total_cmp(&self.magnitudes[b]))?;
        // Jacobsen's estimate of a tone's place between three lines.
        let [before, top, after] = [at - 1, at, at + 1].map(|index| self.lines[index]);
        let found_hz = (at as f64 + f64::from(((before - after) / (2.0 * top - before - after)).re)) / self.duration_s;
        ((found_hz / hz - 1.0).abs() <= tolerance).then_some(found_hz)
    }

    /// The share of the signal's energy that the tone at `hz` holds, if one stands out there.
    pub fn tone_share(&self, hz: f64) -> Option<f64> {
        let (at, reach) = ((hz * self.duration_s).round() as usize, 2 + (LINE_WIDTH * hz * self.duration_s) as usize);
        let (magnitudes, floor) = (self.magnitudes.get(at.checked_sub(reach)?..=at + reach)?, self.floor[at]);
        let energy: f32 = magnitudes.iter().map(|magnitude| magnitude * magnitude - floor * floor / LN_2).sum();
        magnitudes.iter().any(|&it| it > TONE_LIMIT / 2.0 * floor).then(|| f64::from(energy.max(0.0)) / self.energy)
    }

    /// The band's envelope over time, with its kurtosis, after each line was given the magnitude `wanted(index)`.
    fn demodulate(&self, band: &Band, demodulator: &Demodulator, wanted: impl Fn(usize) -> f32) -> (Vec<f32>, f64) {
        let weighted = |at: usize| self.lines[at] * (wanted(at) / self.magnitudes[at]);
        let mut analytic: Vec<Complex32> = band.lines.clone().map(weighted).collect();
        analytic.resize(demodulator.to_time.len(), Complex32::ZERO);
        demodulator.to_time.process(&mut analytic);
        let powers = interior(&analytic).iter().map(|value| f64::from(value.norm_sqr()));
        let (squares, fourths) = powers.fold((1e-100, 0.0), |sums, power| (sums.0 + power, sums.1 + power * power));
        // The real signal's kurtosis is 1.5 times that of its analytic signal's magnitude.
        let kurtosis = 1.5 * fourths * interior(&analytic).len() as f64 / (squares * squares);
        (analytic.into_iter().map(|value| value.norm_sqr().sqrt()).collect(), kurtosis)
    }

    /// Tones are clipped at the lower level, unless the higher one makes the band more impulsive. That shows them to be
    /// parts of impacts.
    fn demodulate_without_tones(&self, band: &Band, demodulator: &Demodulator) -> (Vec<f32>, f64) {
        let cut_to = |limit: f32| move |at: usize| self.magnitudes[at].min(limit * self.floor[at]);
        let loose_limit = (LOOSE_TONE_SHARE * self.lines.len() as f32).sqrt();
        let energy = |limit| band.lines.clone().map(cut_to(limit)).map(|magnitude| magnitude * magnitude).sum::<f32>();
        let hard = self.demodulate(band, demodulator, cut_to(TONE_LIMIT));
        let has_tones = energy(loose_limit) > CLEARLY_MORE as f32 * energy(TONE_LIMIT);
        let loose = has_tones.then(|| self.demodulate(band, demodulator, cut_to(loose_limit)));
        loose.filter(|loose| loose.1 > CLEARLY_MORE * hard.1).unwrap_or(hard)
    }

    /// The share for which a depth counts in this band. Impacts are broad, so it is less in a narrow one.
    fn weight(&self, band: &Band) -> f64 {
        let of_width = band.lines.len() as f64 / self.lines.len() as f64 / BROAD_SHARE;
        // A high sample rate adds an empty top to the spectrum, which must not make the other bands seem narrow.
        let of_content = mean(&self.floor[band.lines.clone()]) * band.lines.len() as f64 / self.content / BROAD_SHARE;
        let of_hertz = band.lines.len() as f64 / self.duration_s / BROAD_HZ;
        of_width.max(of_content.min(of_hertz)).min(1.0).sqrt()
    }

    pub fn envelope(&self, band: &Band, demodulator: &Demodulator) -> Envelope {
        let (mut envelope, kurtosis) = if band.prewhitened {
            self.demodulate(band, demodulator, |at| (self.magnitudes[at] / self.floor[at]).min(WHITENED_TONE_LIMIT))
        } else {
            self.demodulate_without_tones(band, demodulator)
        };
        let length = envelope.len();
        if let Some(warp) = &self.warp {
            envelope = warp.apply(envelope);
        }
        let level = mean(interior(&envelope)).max(1e-30) as f32;
        let scale = 2.0 / (WINDOW_MEAN * length as f32);
        envelope.iter_mut().for_each(|value| *value = (*value / level - 1.0) * scale);
        fade(&mut envelope, ENVELOPE_FADE);
        envelope.resize(PADDING * length, 0.0);
        let mut lines = demodulator.to_spectrum.make_output_vec();
        demodulator.to_spectrum.process(&mut envelope, &mut lines).expect("the buffers come from the plan");
        // A band's envelope has almost no energy beyond seven tenths of the band's width.
        lines.truncate(PADDING * band.lines.len() * 7 / 10);
        let power: Vec<f32> = lines.iter().map(Complex32::norm_sqr).collect();
        // Windows start short, where the floor is steepest, and stay wider than a line that slip has smeared.
        let mut floor = running_median(&power, |at| (at / 2).clamp(48, 128).max(at / 12));
        floor.iter_mut().for_each(|median| *median = (*median / LN_2).max(1e-12));
        let view = View {
            band_hz: [band.lines.start, band.lines.end].map(|line| line as f64 / self.duration_s),
            prewhitened: band.prewhitened,
            weight: self.weight(band),
            is_wide: band.lines.len() >= self.lines.len() / 2,
        };
        Envelope { view, step_hz: 1.0 / (PADDING as f64 * self.duration_s), lines, power, floor, kurtosis }
    }
}

impl Demodulator {
    pub fn new(band: &Band) -> Self {
        // Half as many samples again as lines keep the envelope's spectrum from folding onto the part that is used.
        let length = previous_fast_length(band.lines.len() * 8 / 5);
        Self {
            to_time: FftPlanner::new().plan_fft_inverse(length),
            to_spectrum: RealFftPlanner::new().plan_fft_forward(PADDING * length),
        }
    }
}

impl Envelope {
    pub fn highest_hz(&self) -> f64 {
        (self.power.len() - 1) as f64 * self.step_hz
    }

    fn index(&self, hz: f64) -> usize {
        ((hz / self.step_hz + 0.5) as usize).min(self.power.len() - 1)
    }

    /// Power over the floor: for noise, an exponential variable of mean 1.
    pub fn ratio(&self, hz: f64) -> f64 {
        let at = self.index(hz);
        f64::from(self.power[at] / self.floor[at])
    }

    /// The highest such ratio between two frequencies.
    pub fn highest_ratio(&self, [low_hz, high_hz]: [f64; 2]) -> f64 {
        let steps = self.index(low_hz)..=self.index(high_hz);
        f64::from(self.power[steps.clone()].iter().fold(0.0, |a, b| b.max(a)) / self.floor[*steps.start()])
    }

    /// The power of one step, less the floor.
    pub fn excess(&self, hz: f64) -> f64 {
        let at = self.index(hz);
        f64::from(self.power[at] - self.floor[at])
    }

    /// The top of the line at `hz`, between the steps.
    pub fn peak_hz(&self, hz: f64) -> f64 {
        let near = self.index(hz).clamp(2, self.power.len() - 3);
        let at = (near - 1..=near + 1).max_by(|&a, &b| self.power[a].total_cmp(&self.power[b])).unwrap_or(near);
        let depths = [at - 1, at, at + 1].map(|index| f64::from(self.power[index]).sqrt());
        (at as f64 + parabola_shift(depths)) * self.step_hz
    }

    /// Half the width that the window and slip give a line.
    pub fn reach_hz(&self, hz: f64) -> f64 {
        PADDING as f64 * self.step_hz + LINE_WIDTH * hz
    }

    /// The steps that a line at `hz` covers.
    pub fn steps_around(&self, hz: f64) -> RangeInclusive<usize> {
        self.index(hz - self.reach_hz(hz))..=self.index(hz + self.reach_hz(hz))
    }

    /// Whether the power at `hz` could be the skirt of a taller line nearby, which falls with the squared distance.
    pub fn is_skirt(&self, hz: f64) -> bool {
        let (at, own) = (self.index(hz), (self.reach_hz(hz) / self.step_hz) as usize);
        let tallest = self.power[at.saturating_sub(1)..self.power.len().min(at + 2)].iter().fold(0.0, |a, b| b.max(a));
        (own + 1..=own + 8 * PADDING).any(|steps| {
            let least = tallest * (PI * steps as f32 / PADDING as f32).powi(2) / 4.0;
            [at.wrapping_sub(steps), at + steps].iter().any(|&near| self.power.get(near).is_some_and(|&it| it > least))
        })
    }

    /// The squared depth of the modulation at `hz`, gathered over the line's width.
    pub fn depth_squared(&self, hz: f64) -> f64 {
        let around = self.steps_around(hz);
        let core: f32 = around.clone().map(|at| self.power[at] - self.floor[at]).sum();
        f64::from((core + self.shoulders(*around.start(), *around.end())) / STEPS_IN_A_LINE)
    }

    /// The same within the window's own width, and a fifth of the width that slip gives.
    pub fn core_squared(&self, hz: f64) -> f64 {
        let reach_hz = PADDING as f64 * self.step_hz + LINE_WIDTH / 5.0 * hz;
        let steps = self.index(hz - reach_hz)..=self.index(hz + reach_hz);
        f64::from(steps.map(|at| self.power[at] - self.floor[at]).sum::<f32>() / STEPS_IN_A_LINE)
    }

    /// The power that heavy slip spreads beyond a line's steps `low..=high`, in rings of doubling width.
    /// Each counts by the median of its lower side, so that a neighbouring line adds nothing.
    fn shoulders(&self, mut low: usize, mut high: usize) -> f32 {
        let (mut sum, floor, widest) = (0.0, self.floor[low], high / 25);
        loop {
            let width = (high - low).div_ceil(2).max(2 * PADDING);
            if high - low + 2 * width > widest || high + width >= self.power.len() {
                return sum;
            }
            let sides = [low - width..low, high + 1..high + 1 + width].map(|side| median(&self.power[side]) as f32);
            let level = sides[0].min(sides[1]) / LN_2;
            if level < 2.0 * floor {
                return sum;
            }
            sum += 2.0 * width as f32 * (level - floor);
            (low, high) = (low - width, high + width);
        }
    }
}

/// The largest even length up to `most` with no prime factor above 7; `most` is at least 2.
pub fn previous_fast_length(most: usize) -> usize {
    let multiples = |factor: usize| move |start| std::iter::successors(Some(start), move |n| Some(n * factor));
    let within = move |n: &usize| *n <= most;
    let mut lengths = vec![2];
    for factor in [2, 3, 5, 7] {
        lengths = lengths.into_iter().flat_map(|start| multiples(factor)(start).take_while(within)).collect();
    }
    lengths.into_iter().max().unwrap_or(2)
}

/// Without the ends, where the signal was faded and where the skirts of clipped tones add up to a click.
fn interior<T>(values: &[T]) -> &[T] {
    let end = (values.len() as f32 * 0.7 * SIGNAL_FADE) as usize;
    &values[end..values.len() - end]
}

/// Fades both ends with half a cosine, over `share` of the values in all.
fn fade(values: &mut [f32], share: f32) {
    let (last, ramp) = (values.len() - 1, (values.len() as f32 * share / 2.0) as usize);
    for n in 0..ramp {
        let weight = 0.5 - 0.5 * (PI * (n as f32 + 0.5) / ramp as f32).cos();
        values[n] *= weight;
        values[last - n] *= weight;
    }
}

#[cfg(test)]
pub mod tests {
    use std::f64::consts::TAU;

    use rand::SeedableRng;

    use super::*;
    use crate::simulate::ingredients::{Random, Track, gaussian};

    fn whole_band(track: Track) -> Envelope {
        let carrier = Carrier::new(&Signal::new(track.samples, track.rate_hz).unwrap());
        let band = &carrier.bands()[0][0];
        carrier.envelope(band, &Demodulator::new(band))
    }

    /// The envelope of 8 s of noise whose size follows `size(time_s)`.
    pub fn of_modulated_noise(size: impl Fn(f64) -> f64) -> Envelope {
        let (mut track, mut random) = (Track::silent(96_000, 12_000.0), Random::seed_from_u64(4));
        track.add_throughout(|time_s| size(time_s) * gaussian(&mut random));
        whole_band(track)
    }

    #[test]
    fn modulated_noise_reads_its_depth_between_the_lines_too() {
        for hz in [70.0, 70.06, 70.125] {
            let (mut track, mut random) = (Track::silent(48_000, 12_000.0), Random::seed_from_u64(1));
            track.add_throughout(|time_s| (1.0 + 0.4 * (TAU * hz * time_s).cos()) * gaussian(&mut random));
            let depth = whole_band(track).depth_squared(hz).sqrt();
            assert!((depth - 0.4).abs() < 0.025, "{hz}: {depth}");
        }
    }

    #[test]
    fn prewhitening_undoes_a_colour_and_keeps_the_depth() {
        let (mut track, mut random) = (Track::silent(48_000, 12_000.0), Random::seed_from_u64(3));
        track.add_throughout(|time_s| (1.0 + 0.4 * (TAU * 70.0 * time_s).cos()) * gaussian(&mut random));
        // A resonance and a tone, each far louder than the rest.
        for n in 2..track.samples.len() {
            track.samples[n] += 0.9 * track.samples[n - 1] - 0.8 * track.samples[n - 2];
        }
        track.add_tone(4000.0, 10.0, &mut random);
        let carrier = Carrier::new(&Signal::new(track.samples, track.rate_hz).unwrap());
        let band = carrier.band([0.0, 6000.0], true).unwrap();
        let depth = carrier.envelope(&band, &Demodulator::new(&band)).depth_squared(70.0).sqrt();
        assert!((depth - 0.4).abs() < 0.04, "{depth}");
    }

    #[test]
    fn the_ratios_of_noise_are_exponential() {
        let mut track = Track::silent(120_000, 12_000.0);
        track.add_white_noise(1e20, &mut Random::seed_from_u64(2));
        let envelope = whole_band(track);
        let ratios: Vec<f64> = (1..40_000).map(|line| envelope.ratio(f64::from(line) / 10.0)).collect();
        for limit in [1.0_f64, 3.0, 5.0] {
            let share = ratios.iter().filter(|&&ratio| ratio > limit).count() as f64 / ratios.len() as f64;
            assert!((share / (-limit).exp() - 1.0).abs() < 0.2, "{limit}: {share}");
        }
        assert!((envelope.kurtosis - 3.0).abs() < 0.15);
    }

    #[test]
    fn previous_fast_lengths() {
        assert_eq!([2, 3, 11, 23, 20_480, 121_265].map(previous_fast_length), [2, 2, 10, 20, 20_480, 120_960]);
    }
}
