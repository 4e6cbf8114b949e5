//! Samples in memory as a recording, so that they take the same way as a file's.

use std::sync::Arc;

use super::{Channel, ImportOptions, Recording, Shape, axis, split_unit};
use crate::base::notice::Notice;
use crate::{Control, Error, Result, Signal};

/// One column of a caller's array. Unlike a [`Signal`], it may have missing values.
pub struct Samples {
    /// If it is empty, the channel is named by its number.
    pub name: String,
    /// NaN where there is none.
    pub values: Vec<f32>,
    /// The sample rate, if the column has its own.
    pub rate_hz: Option<f64>,
    /// Without one, a unit in the name is taken.
    pub unit: Option<String>,
}

/// Whether a column is time or a counter. Its first values rule out a signal without a pass over all of them.
fn is_axis(values: &[f32]) -> bool {
    let rises = |values: &[f32]| axis::is_ramp_or_count(&values.iter().map(|&it| f64::from(it)).collect::<Vec<_>>());
    rises(&values[..values.len().min(256)]) && values.is_sorted()
}

impl Recording {
    /// The columns of an array, checked as a file's channels are. Those without a rate get `usual_hz`.
    pub fn of_samples(
        columns: Vec<Samples>,
        usual_hz: Option<f64>,
        options: &ImportOptions,
        control: &Control,
    ) -> Result<Self> {
        if columns.iter().any(|column| column.values.is_empty()) {
            return Err(Error::input("the array has no samples; give one that holds the waveform"));
        }
        if let Some(shape) = options.shape.filter(|shape| *shape != Shape::Columns) {
            let refusal = Notice::unusable("an array is taken as samples × channels");
            return Err(refusal.remedy("reshape it, and leave out {}", [shape.setting()]).into());
        }
        let (mut recording, has_several) = (Self::of("array"), columns.len() > 1);
        for Samples { name, values, rate_hz, unit } in columns {
            let is_axis = has_several && is_axis(&values);
            let unit = unit.or_else(|| split_unit(&name).1.map(String::from));
            let number = recording.channels.len() + 1;
            recording.add(Channel { unit, is_axis, number, ..Channel::new(name, values, rate_hz.or(usual_hz)) })?;
        }
        Ok(Self { fill_gaps: options.fill_gaps, ..recording.finish(options, control)? })
    }

    #[must_use]
    pub fn with_reference(self, reference: Option<Self>) -> Self {
        Self { reference: reference.map(Arc::new), ..self }
    }

    /// The caller says that these are waveforms, so nothing is guessed of their content. No samples are copied.
    pub fn of_signals(signals: &[(String, Signal)]) -> Result<Self> {
        if signals.is_empty() {
            return Err(Error::input("there is no channel; give at least one signal"));
        }
        let mut recording = Self::of("samples");
        for (name, signal) in signals {
            let unit = signal.unit().map(String::from);
            recording.add(Channel {
                samples: signal.storage(),
                unit,
                ..Channel::new(name, Vec::new(), Some(signal.rate_hz()))
            })?;
        }
        recording.name_channels();
        Ok(recording)
    }
}
