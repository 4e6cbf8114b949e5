//! The words by which flags choose among the library's alternatives.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::batch::Format;
use crate::analysis::phase::PhasePage;
use crate::analysis::speed::SpeedPlot;
use crate::dsp::Taper;
use crate::methods::Method;
use crate::plant::EventKind;
use crate::project::{Acceleration, Pane};
use crate::project::{FrequencyUnit, Sense, Shown};
use crate::simulate::{Kind, Spoiling};

/// Gives each variant its word, then any other spellings after `|`, then its line of help after `:`.
macro_rules! choices {
    ($type:ty { $($variant:ident => $word:literal $(| $alias:literal)* $(: $help:literal)?,)* }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word)$(.alias($alias))*$(.help($help))?,)*
                })
            }
        }
    };
}

choices!(Acceleration {
    G => "g",
    MetresPerSecondSquared => "m/s2" | "m/s²" | "m/s^2",
});

choices!(Pane {
    Time => "time",
    Envelope => "envelope" | "spectrum": "The envelope spectrum, or the plain one",
    Stft => "stft",
    Profile => "profile",
});

choices!(SpeedPlot {
    Speed => "speed",
    Spectrogram => "spectrogram": "With the tracked orders drawn on it",
    OrderMap => "order-map",
    Spectrum => "spectrum": "In orders, with the machine's lines",
    Envelope => "envelope": "The envelope spectrum in orders",
    Average => "average": "One turn of the shaft",
    Residual => "residual": "That turn without the mesh",
});

choices!(Spoiling {
    Settling => "settling": "A zero that settles at the start",
    SkiSlope => "ski-slope": "A zero that wanders throughout",
    Overload => "overload": "A jump of the zero, and its recovery",
    Clipping => "clipping",
    Spikes => "spikes": "From a loose cable",
    Dropouts => "dropouts",
    Stuck => "stuck": "The last part keeps one value",
    Dead => "dead",
    Hum => "hum": "Nothing but the mains",
    SensorNoise => "sensor-noise": "Nothing but the sensor's own noise",
});

choices!(EventKind {
    Repair => "repair": "The baselines start again",
    Note => "note",
    Acknowledge => "acknowledge": "The present alarms rank low until they get worse",
    Baseline => "baseline": "The baselines are learnt from the measurements after this time",
});

choices!(Format {
    Jsonl => "jsonl" | "json": "One JSON object a line",
    Csv => "csv": "One row a recording, under a header",
    Excel => "excel": "That CSV, marked as UTF-8 so that Excel shows ² and ü",
});

choices!(Method {
    Bandpass => "bandpass": "Zero-phase Butterworth filters and the envelope spectrum",
    Wavelet => "wavelet": "Hard thresholding of an undecimated wavelet transform",
    Mckd => "mckd": "Maximum correlated kurtosis deconvolution",
    Kurtogram => "kurtogram": "The fast kurtogram",
    Cyclic => "cyclic": "Cyclic spectral density and coherence",
});

choices!(Kind {
    Example1 => "example1": "The paper's Example 1: bursts at 1 and 2 kHz every 10 ms in white noise",
    Rub => "rub" | "example3" | "gearbox-rub": "A gearbox rub after the paper's Example 3: 213 Hz impacts near 4 kHz, among tones",
    Inner => "inner" | "inner-race": "A 6205 bearing at 1750 rpm with an inner-race fault",
    Outer => "outer" | "outer-race": "The same bearing with an outer-race fault",
    Ball => "ball": "The same bearing with a fault on one ball",
    Cage => "cage": "The same bearing with a broken cage",
    TwoFaults => "two-faults": "A 6203 bearing at 1750 rpm with faults in both races, and random knocks",
    GearTooth => "gear-tooth": "A 23-tooth gear at 1750 rpm with one damaged tooth",
    CriticalSpeed => "critical-speed": "An unbalanced rotor that runs up through 1700 and 1900 rpm: two probes and a tachometer",
    Healthy => "healthy": "The same machine with no fault",
    BeltFan => "belt-fan": "A motor at 1478 rpm that drives a fan with 9 blades by a belt, with an outer-race fault in the fan's 6210",
    Noise => "noise": "White noise",
    Plant => "plant": "A folder of five machines, with a year of monthly routes up to today",
    RunToFailure => "run-to-failure": "A folder of records of the same machine: healthy, then a growing outer-race fault, then stopped",
});

choices!(PhasePage {
    Vectors => "vectors": "Each channel's vector, with its phase over time or the coherence between channels",
    Bode => "bode" | "polar": "Amplitude and phase against speed, and the polar plot",
    Levels => "levels" | "orders": "The highest orders against speed",
    Orbit => "orbit": "Unfiltered, and filtered to the order",
});

choices!(Sense {
    XToY => "x-to-y" | "ccw": "Counter-clockwise, with x to the right and y up",
    YToX => "y-to-x" | "cw": "Clockwise",
});

choices!(Shown {
    Acceleration => "acceleration",
    Velocity => "velocity",
    Displacement => "displacement",
});

choices!(Taper {
    Hann => "hann" | "hanning": "Resolves close lines well",
    FlatTop => "flat-top" | "flattop": "Reads every tone's amplitude accurately",
    Uniform => "uniform" | "rectangular": "None, for an impact that decays within the frame",
});

choices!(FrequencyUnit {
    Hz => "hz",
    Cpm => "cpm",
    Orders => "orders",
});
