//! What a file holds: its channels as stored, and what the reader has to say about them.

use std::collections::HashMap;
use std::sync::Arc;

use super::content::{self, Content};
use super::timing::{Spacing, Timing};
use super::{ImportOptions, limits, names};
use crate::base::notice::{Kind, Notice};
use crate::base::text::significant;
use crate::{Control, Error, Result};

/// The contents of a file.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// The format's name, such as "WAV" or "MAT 5".
    pub format: &'static str,
    /// At least one channel.
    pub channels: Vec<Channel>,
    /// The shaft speed, where the file states it.
    pub speed_rpm: Option<f64>,
    /// When the recording began, where the file states it.
    pub started: Option<jiff::civil::DateTime>,
    /// The SHA-256 of the file, in hexadecimal.
    pub checksum: String,
    /// What is wrong with the file, though it could be read.
    pub warnings: Vec<Notice>,
    /// What had to be guessed, for the user to confirm.
    pub ambiguities: Vec<Notice>,
    /// A reference in memory, which is used in place of the reference's file.
    pub reference: Option<Arc<Recording>>,
    pub(super) fill_gaps: bool,
    /// An array that could not be used and is far longer than all that could, so that no channel is taken unasked.
    pub(super) larger_unread: Option<Notice>,
}

/// One series of values, as stored: gaps and jitter are left to [`Recording::select`].
#[derive(Clone, Debug, Default)]
pub struct Channel {
    /// Unique within the recording, and never just a number.
    pub name: String,
    /// Counted from 1; in a table with no header, the column's number.
    pub number: usize,
    /// NaN where the file has no value.
    pub samples: Arc<Vec<f32>>,
    /// The sample rate, where the file gives one.
    pub rate_hz: Option<f64>,
    /// The unit, where the file gives one.
    pub unit: Option<String>,
    /// Time, a counter or another ramp, which is never the default.
    pub(super) is_axis: bool,
    /// Whether the file says, apart from the name and the unit, that it is vibration or that it is not.
    pub(super) is_vibration: Option<bool>,
    pub(super) content: Content,
    /// What the words around it call it, if that is no waveform.
    pub(super) mention: Option<Content>,
    /// The missing values that were trimmed off its start. Time counts from the first of them.
    pub(super) lead: usize,
    pub(super) timing: Option<Arc<Timing>>,
    pub(super) lines: Arc<LineNumbers>,
}

/// Which line of a table each sample came from; empty for other files.
#[derive(Clone, Debug, Default)]
pub(super) struct LineNumbers(Vec<(usize, usize)>);

impl LineNumbers {
    /// Notes the line of the next row; only rows that do not follow on take room.
    pub fn note(&mut self, row: usize, line: usize) {
        if self.0.last().is_none_or(|(last_row, last_line)| last_line + (row - last_row) != line) {
            self.0.push((row, line));
        }
    }

    pub fn line(&self, index: usize) -> Option<usize> {
        self.0[..self.0.partition_point(|(row, _)| *row <= index)].last().map(|(row, line)| line + (index - row))
    }

    /// The lines of these rows alone.
    pub fn of_rows(&self, rows: &[usize]) -> Self {
        let mut picked = Self::default();
        rows.iter().filter_map(|row| self.line(*row)).enumerate().for_each(|(row, line)| picked.note(row, line));
        picked
    }

    /// "line 12" in a table and "sample 11" elsewhere.
    pub fn place(&self, index: usize) -> String {
        self.line(index).map_or_else(|| format!("sample {}", index + 1), |line| format!("line {line}"))
    }
}

impl Channel {
    pub(super) fn new(name: impl Into<String>, samples: Vec<f32>, rate_hz: Option<f64>) -> Self {
        Self { name: name.into(), samples: Arc::new(samples), rate_hz, ..Self::default() }
    }

    /// The root mean square of the finite samples, mean included; 0 when there are none.
    pub fn rms(&self) -> f64 {
        let finite = self.samples.iter().filter(|sample| sample.is_finite()).map(|sample| f64::from(*sample));
        let (count, energy) = finite.fold((0usize, 0.0), |(count, energy), value| (count + 1, energy + value * value));
        (energy / count.max(1) as f64).sqrt()
    }

    /// The rows of a table from its first value to its last, counted with the empty cells before them.
    pub(crate) fn rows(&self) -> std::ops::Range<usize> {
        self.lead..self.lead + self.samples.len()
    }

    /// `None` for an empty cell.
    pub(crate) fn value_in_row(&self, row: usize) -> Option<f64> {
        self.samples.get(row.checked_sub(self.lead)?).map(|&value| f64::from(value)).filter(|value| value.is_finite())
    }

    /// Where in the file the sample at `index` stands.
    pub(super) fn place(&self, index: usize) -> String {
        self.lines.place(self.lead + index)
    }

    /// Drops the missing values at both ends, and says so.
    fn trim(&mut self) -> Option<Notice> {
        let count = self.samples.len();
        let first = self.samples.iter().position(|sample| sample.is_finite())?;
        let kept = first..self.samples.iter().rposition(|sample| sample.is_finite())? + 1;
        let start = (kept.start > 0).then(|| format!("before {}", self.place(kept.start)));
        let end = (kept.end < count).then(|| format!("from {} on", self.place(kept.end)));
        let ends = Some(start.into_iter().chain(end).collect::<Vec<_>>()).filter(|ends| !ends.is_empty())?;
        let samples = Arc::make_mut(&mut self.samples);
        samples.truncate(kept.end);
        samples.drain(..kept.start);
        (self.lead, self.timing) = (kept.start, self.timing.as_ref().map(|timing| Arc::new(timing.within(&kept))));
        let trimmed = counted(count - kept.len(), "sample");
        Some(Notice::new(
            Kind::Note,
            format!("{} has no values {}, so it is trimmed by {trimmed}", self.name, ends.join(" or ")),
        ))
    }

    fn missing_values(&self) -> Option<String> {
        let first = self.samples.iter().position(|sample| !sample.is_finite())?;
        let count = self.samples[first..].iter().filter(|sample| !sample.is_finite()).count();
        Some(format!("{} has no usable value at {}{}", self.name, self.place(first), and_more(count)))
    }

    fn timing_faults(&self, timing: &Timing) -> Vec<String> {
        let mut faults = Vec::new();
        let gaps = || timing.breaks.iter().filter_map(|at| Some((at.index, at.missing?)));
        if let Some((index, missing)) = gaps().next() {
            let length = self.rate_hz.map(|rate_hz| format!(" ({} s)", significant(missing as f64 / rate_hz, 4)));
            let (place, more) = (self.place(index), and_more(gaps().count()));
            let missing = counted(missing as usize, "sample");
            faults.push(format!("there is a gap of {missing}{} before {place}{more}", length.unwrap_or_default()));
        }
        let reversals = || timing.breaks.iter().filter(|at| at.missing.is_none());
        if let Some(first) = reversals().next() {
            let (place, more) = (self.place(first.index), and_more(reversals().count()));
            faults.push(format!("time repeats or runs backwards at {place}{more}"));
        }
        match timing.spacing {
            Spacing::Even => {}
            Spacing::Jittered { worst_steps, .. } => faults.push(format!(
                "the time stamps jitter by up to {} of a step, so the signal is resampled to an even rate",
                significant(worst_steps, 2)
            )),
            Spacing::Unsteady { worst_index, worst_steps } => faults.push(format!(
                "the time stamps are coarse and stray by up to {} samples near {}, where samples may have been lost; \
                 they are taken as evenly spaced",
                significant(2.0 * worst_steps, 2),
                self.place(worst_index)
            )),
            Spacing::Late { worst_steps, unseen_samples } => {
                let unseen = counted(unseen_samples as usize, "sample");
                let caveat = (unseen_samples > 0).then(|| format!(", and a loss of up to {unseen} would not show"));
                faults.push(format!(
                    "the time stamps come up to {} steps late and then catch up, as a host's do; the samples are \
                     taken as evenly spaced{}",
                    significant(worst_steps, 2),
                    caveat.unwrap_or_default()
                ));
            }
        }
        faults
    }
}

/// "1 sample", "2 samples".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What follows the first of `count` places.
pub(super) fn and_more(count: usize) -> String {
    if count > 1 { format!(" and at {}", counted(count - 1, "later place")) } else { String::new() }
}

/// The first dozen of `items`, for a message.
pub(super) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let rest = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
    if rest > 0 { format!("{shown} and {rest} more") } else { shown }
}

/// Text from a file, made short and fit to print on one line.
pub(super) fn printable(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_control()).map(str::trim).filter(|part| !part.is_empty());
    words.collect::<Vec<_>>().join(" ").chars().take(200).collect()
}

impl Recording {
    pub(super) fn of(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    /// Whether the format leaves it open how the waveforms lie in its rows and columns.
    pub fn has_shapes(&self) -> bool {
        !names::among(self.format, "WAV FLAC UFF TDMS LVM")
    }

    pub(super) fn add(&mut self, channel: Channel) -> Result<()> {
        limits::check_channels(self.channels.len() + 1)?;
        limits::check_samples(channel.samples.len() as u64)?;
        self.channels.push(channel);
        Ok(())
    }

    pub(super) fn warn(&mut self, notice: impl Into<Notice>) {
        self.warnings.push(notice.into());
    }

    pub(super) fn warn_cut_off(&mut self, detail: impl std::fmt::Display) {
        self.warn(format!("the file was cut off: {detail}; what is there was read"));
    }

    /// Does what every reader needs done last: names, numbers and the faults of the channels.
    pub(super) fn finish(mut self, options: &ImportOptions, control: &Control) -> Result<Self> {
        self.channels.retain(|channel| !channel.samples.is_empty());
        if self.channels.is_empty() {
            return Err(super::refusal::malformed(format!(
                "the {} file has a header but no values; record or export it again",
                self.format
            )));
        }
        content::judge(&mut self.channels);
        // Axes go last, so that channel 1 is a signal.
        self.channels.sort_by_key(|channel| channel.is_axis && channel.number == 0);
        self.name_channels();
        let mut faults = Vec::new();
        for channel in &mut self.channels {
            control.check()?;
            self.warnings.extend(channel.trim());
            channel.content = if options.shape.is_some() { Content::Waveform } else { channel.content };
            faults.extend(channel.missing_values());
        }
        for same_timing in
            self.channels.chunk_by(|a, b| a.timing.as_ref().map(Arc::as_ptr) == b.timing.as_ref().map(Arc::as_ptr))
        {
            let channel = &same_timing[0];
            faults.extend(channel.timing.iter().flat_map(|timing| channel.timing_faults(timing)));
        }
        self.warnings.extend(faults.into_iter().map(Notice::doubt));
        if let Some(channel) = self.default_channel().map(|index| &self.channels[index]) {
            let doubt = || content::doubt(channel).filter(|_| options.shape.is_none());
            self.warnings.splice(..0, channel.content.refusal(&channel.name).or_else(doubt));
        }
        self.warnings.extend(content::raw_counts(&self.channels));
        for notes in [&mut self.warnings, &mut self.ambiguities] {
            keep_few(notes);
        }
        Ok(self)
    }

    pub(super) fn name_channels(&mut self) {
        let mut uses: HashMap<String, usize> = HashMap::new();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if channel.number == 0 {
                channel.number = index + 1;
            }
            channel.rate_hz = channel.rate_hz.filter(|rate_hz| (1e-9..=1e15).contains(rate_hz));
            channel.unit = channel.unit.as_deref().map(printable).filter(|unit| !unit.is_empty());
            let base = match printable(&channel.name) {
                name if name.is_empty() => format!("ch{}", channel.number),
                name if name.parse::<usize>().is_ok() => format!("ch{name}"),
                name => name,
            };
            channel.name = base.clone();
            while uses.contains_key(&channel.name) {
                let count = uses.entry(base.clone()).and_modify(|count| *count += 1).or_default();
                channel.name = format!("{base} #{count}");
            }
            uses.insert(channel.name.clone(), 1);
        }
    }

    /// The index of the channel that is taken when none is named: the first that looks most like vibration.
    /// `None` when the file holds only time or counters.
    pub fn default_channel(&self) -> Option<usize> {
        let signals = || self.channels.iter().enumerate().filter(|(_, channel)| !channel.is_axis);
        let longest = signals().map(|(_, channel)| channel.samples.len()).max()?;
        let drawbacks = |channel: &Channel| {
            let (name, unit) = (&channel.name, channel.unit.as_deref());
            let mut finite = channel.samples.iter().filter(|sample| sample.is_finite());
            let mut other_than =
                |known: &[Option<f32>]| finite.find(|sample| !known.contains(&Some(**sample))).copied();
            let first = other_than(&[]);
            let second = other_than(&[first]);
            // Two levels are a switch or a tachometer's pulses.
            let flatness = (second.is_none(), other_than(&[first, second]).is_none());
            let is_vibration = channel.is_vibration.unwrap_or_else(|| names::is_vibration(name, unit));
            let is_side = channel.is_vibration == Some(false) || names::is_side_channel(name, unit);
            let is_stray = channel.samples.len() < longest / if is_vibration { 100 } else { 2 };
            (flatness, channel.content != Content::Waveform, is_stray, !is_vibration, !is_vibration && is_side)
        };
        signals().min_by_key(|(_, channel)| drawbacks(channel)).map(|(index, _)| index)
    }

    /// The index of the channel with this name or number. Case, the unit and the struct or group
    /// around it may be left out where only one channel fits.
    pub fn find_channel(&self, wanted: &str) -> Result<usize> {
        let (wanted, lower) = (wanted.trim(), wanted.trim().to_lowercase());
        let tests: [&dyn Fn(&Channel) -> bool; 5] = [
            &|channel| channel.name == wanted,
            &|channel| wanted.parse() == Ok(channel.number),
            &|channel| channel.name.to_lowercase() == lower,
            &|channel| names::split_unit(&channel.name).0.to_lowercase() == lower,
            &|channel| channel.name.to_lowercase().strip_suffix(&lower).is_some_and(|path| path.ends_with(['.', '/'])),
        ];
        let only_match = |test: &dyn Fn(&Channel) -> bool| {
            let mut matches = (0..self.channels.len()).filter(|index| test(&self.channels[*index]));
            matches.next().filter(|_| matches.next().is_none())
        };
        tests.into_iter().find_map(only_match).ok_or_else(|| {
            Error::input(format!("there is no channel \"{wanted}\"; choose one of {}", self.channel_list()))
        })
    }

    pub(super) fn channel_list(&self) -> String {
        listed(self.channels.iter().map(|channel| format!("{} ({})", channel.name, channel.number)))
    }
}

/// Drops repeats, and sums up what is past a screenful.
fn keep_few(notes: &mut Vec<Notice>) {
    const SHOWN: usize = 10;
    let mut seen = std::collections::HashSet::new();
    notes.retain(|note| seen.insert(note.cause.clone()));
    if notes.len() > SHOWN + 1 {
        let rest = notes.split_off(SHOWN).len();
        notes.push(format!("there are {rest} more notes of this kind").into());
    }
}
