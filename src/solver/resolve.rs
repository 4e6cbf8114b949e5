//! Fills in automatic settings, and refuses unusable ones with a suggested fix.

use std::ops::RangeInclusive;

use super::automatic::automatic_window;
use super::mask::Mask;
use super::{FaultRate, MOST_FAULTS, Resolved, Settings};
use crate::Error;
use crate::base::notice::{self, Notice};
use crate::base::text::significant;

const WINDOWS: RangeInclusive<usize> = 2..=8192;
pub(super) const LONGEST_FFT: usize = 16384;
/// L/R. More only costs time.
const MOST_PADDING: usize = 64;
/// Of M, K1 and N1.
const MASK_SIDES: RangeInclusive<usize> = 1..=64;
/// Frames times bins under one mask. A block holds several masks, so this bounds the memory.
const LARGEST_MASK: usize = 1 << 22;
/// A period must have this many samples.
const SHORTEST_PERIOD: f64 = 5.0;

/// The control that an [`Invalid`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// [`Settings::fault_hz`], or the rate of another fault.
    FaultHz,
    /// The shaft's speed, which an order needs.
    Speed,
    /// [`Settings::window`].
    Window,
    /// [`Settings::fft`].
    Fft,
    /// [`Settings::periods`].
    Periods,
    /// [`Settings::k1`].
    K1,
    /// [`Settings::n1`].
    N1,
    /// [`Settings::lambda`].
    Lambda,
    /// [`Settings::strength`].
    Strength,
    /// [`Settings::mu`].
    Mu,
    /// [`Settings::nonconvexity`].
    Nonconvexity,
    /// [`Settings::iterations`].
    Iterations,
}

/// Why settings cannot be used on a signal.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Invalid {
    /// The control at fault.
    pub setting: Setting,
    /// The value, the rule it breaks and what would work.
    pub message: String,
    /// Nearby settings that can be used, if there are any.
    pub fix: Option<Box<Fix>>,
}

/// A change that resolves an [`Invalid`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    /// What changes, worded for a button.
    pub label: String,
    /// Settings that resolve.
    pub settings: Settings,
}

impl From<Invalid> for Error {
    fn from(invalid: Invalid) -> Self {
        match invalid.setting {
            Setting::Speed => Notice::unusable(invalid.message).remedy("give {}", [notice::Setting::Speed]).into(),
            _ => Self::Input(invalid.message),
        }
    }
}

type Checked<T = ()> = Result<T, Invalid>;

fn require(holds: bool, setting: Setting, message: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Invalid { setting, message: message(), fix: None }) }
}

/// A user's number, kept short however absurd it is.
fn shown(value: f64) -> String {
    if value == 0.0 || (1e-6..1e9).contains(&value.abs()) { significant(value, 5) } else { format!("{value:.1e}") }
}

impl Settings {
    /// The values that an extraction of this number of samples at this rate would use.
    #[doc(hidden)]
    pub fn resolve(&self, rate_hz: f64, samples: usize) -> Result<Resolved, Invalid> {
        self.checked(rate_hz, samples).map_err(|invalid| {
            let mut fixes = self.fixes(invalid.setting, rate_hz).into_iter();
            Invalid { fix: fixes.find(|fix| fix.settings.checked(rate_hz, samples).is_ok()).map(Box::new), ..invalid }
        })
    }

    fn checked(&self, rate_hz: f64, samples: usize) -> Checked<Resolved> {
        self.check_faults(rate_hz)?;
        self.check_numbers()?;
        self.check_counts()?;
        let resolved = self.filled(rate_hz, samples);
        check_transform(&resolved)?;
        for mask in resolved.masks() {
            self.check_gaps(&resolved, &mask, rate_hz)?;
            check_length(&resolved, &mask, rate_hz, samples)?;
        }
        Ok(resolved)
    }

    fn check_faults(&self, rate_hz: f64) -> Checked {
        let faults = self.faults();
        require(faults.len() <= MOST_FAULTS, Setting::FaultHz, || {
            format!("there are {} faults; give at most {MOST_FAULTS}", faults.len())
        })?;
        require(self.periods != Some(1) || (faults.len() == 1 && self.stray != Some(true)), Setting::Periods, || {
            "a mask of M = 1 has no period, so it cannot tell impacts apart; give more periods".into()
        })?;
        faults.into_iter().try_for_each(|fault| self.check_rate(fault, rate_hz))
    }

    fn check_rate(&self, fault: FaultRate, rate_hz: f64) -> Checked {
        let (value, rate) = (shown(fault.value()), shown(rate_hz));
        let (highest, words, unit) = match fault {
            FaultRate::Hz(_) => (rate_hz / SHORTEST_PERIOD, format!("frequency is {value} Hz; at"), " Hz"),
            FaultRate::Order(_) => {
                let top_hz = self.shaft.as_ref().map(|shaft| shaft.mean_hz * shaft.spread[1]);
                require(top_hz.is_some(), Setting::Speed, || {
                    format!("the fault order {value} needs the shaft's speed")
                })?;
                let top_hz = top_hz.unwrap_or_default();
                require(top_hz > 0.0, Setting::FaultHz, || {
                    "the shaft stands still, so an order has no period; choose a range where it turns".into()
                })?;
                let words = format!("order is {value}; at {} rpm and", shown(60.0 * top_hz));
                (rate_hz / SHORTEST_PERIOD / top_hz, words, "")
            }
        };
        require(fault.value() > 0.0 && fault.value() <= highest && rate_hz.is_finite(), Setting::FaultHz, || {
            format!("the fault {words} {rate} samples a second give one above 0 and up to {}{unit}", shown(highest))
        })
    }

    fn check_numbers(&self) -> Checked {
        let numbers = [
            (Setting::Lambda, "lambda", self.lambda, 1e-40..=1e40, "a positive number in the signal's unit"),
            (Setting::Strength, "the strength", Some(self.strength), 1e-3..=1e3, "0.001 to 1000, usually 1"),
            (Setting::Mu, "mu", self.mu, 1e-3..=1e3, "0.001 to 1000, usually 0.3 to 1"),
            (Setting::Nonconvexity, "the non-convexity", self.nonconvexity, 0.0..=1.0, "0 to 1"),
        ];
        numbers.into_iter().try_for_each(|(setting, name, value, range, remedy)| {
            let Some(value) = value else { return Ok(()) };
            require(range.contains(&value), setting, || format!("{name} is {}; give {remedy}", shown(value)))
        })
    }

    fn check_counts(&self) -> Checked {
        let counts = [
            (Setting::Window, "the window R", self.window, WINDOWS, 2),
            (Setting::Fft, "the FFT length L", self.fft, 2..=LONGEST_FFT, 2),
            (Setting::Periods, "the number of periods M", self.periods, MASK_SIDES, 1),
            (Setting::K1, "the group height K1", self.k1, MASK_SIDES, 1),
            (Setting::N1, "the patch width N1", self.n1, MASK_SIDES, 1),
            (Setting::Iterations, "the number of iterations", self.iterations, 1..=100_000, 1),
        ];
        counts.into_iter().try_for_each(|(setting, name, value, range, step)| {
            let Some(value) = value else { return Ok(()) };
            require(range.contains(&value), setting, || {
                format!("{name} is {value}; give {} to {}", range.start(), range.end())
            })?;
            require(value % step == 0, setting, || {
                format!("{name} is {value}, which is odd; give an even number, such as {}", value + 1)
            })
        })
    }

    fn check_gaps(&self, resolved: &Resolved, mask: &Mask, rate_hz: f64) -> Checked {
        // The gaps are narrowest at the top speed.
        let (window, n1, top) = (resolved.window, mask.n1, resolved.spread(mask)[1]);
        let (fault_hz, period_frames) = (top * mask.fault_hz, mask.period_frames / top);
        let setting = if self.n1.is_some_and(|n1| n1 > 2) { Setting::N1 } else { Setting::Window };
        require(mask.periods == 1 || period_frames.round() > n1 as f64, setting, || {
            let remedy = match setting {
                Setting::N1 => "a smaller N1 or a shorter window".into(),
                _ => format!("a window of about {}", automatic_window(rate_hz / fault_hz)),
            };
            format!(
                "a period of {} Hz is {} frames with a window of {window}, which leaves no gap between patches of N1 = {n1}; \
                 give {remedy}",
                shown(fault_hz),
                significant(period_frames, 2)
            )
        })
    }

    /// Changes that may make `setting` valid, the smallest first.
    fn fixes(&self, setting: Setting, rate_hz: f64) -> Vec<Fix> {
        let mut fixes = Vec::new();
        let mut offer = |label: &str, change: &dyn Fn(&mut Settings)| {
            let mut settings = self.clone();
            change(&mut settings);
            fixes.push(Fix { label: label.into(), settings });
        };
        let next_even =
            |count: Option<usize>| count.filter(|count| count % 2 == 1).map(|count| count.saturating_add(1));
        match setting {
            Setting::FaultHz => {
                let mut usable = self.faults();
                usable.retain(|&fault| self.check_rate(fault, rate_hz).is_ok());
                usable.truncate(MOST_FAULTS);
                offer("Keep the faults that can be used", &|settings| *settings = self.with_faults(&usable));
                let fault_hz = rate_hz / 100.0;
                let only = [FaultRate::Hz(fault_hz)];
                offer(&format!("Use {} Hz", shown(fault_hz)), &|settings| *settings = self.with_faults(&only));
            }
            Setting::Speed => {}
            Setting::Window => {
                if let Some(window) = next_even(self.window) {
                    offer(&format!("Use R = {window}"), &|settings| settings.window = Some(window));
                }
                offer("Choose R automatically", &|settings| settings.window = None);
                offer("Choose R and L automatically", &|settings| (settings.window, settings.fft) = (None, None));
            }
            Setting::Fft => {
                if let Some(fft) = next_even(self.fft) {
                    offer(&format!("Use L = {fft}"), &|settings| settings.fft = Some(fft));
                }
                offer("Choose L automatically", &|settings| settings.fft = None);
            }
            Setting::Periods => {
                offer("Choose M automatically", &|settings| settings.periods = None);
                for periods in [3, 2] {
                    offer(&format!("Use M = {periods}"), &|settings| settings.periods = Some(periods));
                }
            }
            Setting::K1 => offer("Choose K1 automatically", &|settings| settings.k1 = None),
            Setting::N1 => offer("Choose N1 automatically", &|settings| settings.n1 = None),
            Setting::Lambda => offer("Choose λ automatically", &|settings| settings.lambda = None),
            Setting::Strength => offer("Use strength 1", &|settings| settings.strength = 1.0),
            Setting::Mu => offer("Choose μ automatically", &|settings| settings.mu = None),
            Setting::Nonconvexity => offer("Choose a automatically", &|settings| settings.nonconvexity = None),
            Setting::Iterations => offer("Stop on convergence", &|settings| settings.iterations = None),
        }
        offer("Choose every setting automatically", &|settings| {
            *settings = Settings { paper: self.paper, ..self.automatic() };
        });
        fixes
    }
}

fn check_transform(&Resolved { window, fft, k1, .. }: &Resolved) -> Checked {
    let usual = (4 * window).min(LONGEST_FFT);
    require(fft >= window, Setting::Fft, || {
        format!("the FFT length L is {fft}, less than the window R = {window}; give at least {window}, such as {usual}")
    })?;
    require(fft <= MOST_PADDING * window, Setting::Fft, || {
        format!(
            "the FFT length L is {fft}, over {MOST_PADDING} times the window R = {window}; give less, such as {usual}"
        )
    })?;
    require(k1 <= fft, Setting::K1, || {
        format!("the group height K1 is {k1}, more than the L = {fft} bins; give less, such as 2")
    })
}

fn check_length(resolved: &Resolved, mask: &Mask, rate_hz: f64, samples: usize) -> Checked {
    let frames = resolved.mean_reach(mask).saturating_add(1);
    let needed = frames.saturating_mul(resolved.hop()).max(resolved.window);
    let words = || format!("{} periods of {} Hz", mask.periods, shown(mask.fault_hz));
    require(samples >= needed, Setting::Periods, || {
        let [has_s, needs_s] = [samples, needed].map(|count| shown(count as f64 / rate_hz));
        format!(
            "the signal has {samples} samples ({has_s} s) but a mask of {} needs {needed} ({needs_s} s); \
             give a longer range or fewer periods",
            words()
        )
    })?;
    let frames = resolved.longest_reach(mask).saturating_add(1);
    require(frames.saturating_mul(resolved.bins()) <= LARGEST_MASK, Setting::Periods, || {
        format!(
            "a mask of {} covers {frames} frames of {} bins, too many to hold; \
             give fewer periods or a shorter FFT, or lower the sample rate",
            words(),
            resolved.bins()
        )
    })
}
