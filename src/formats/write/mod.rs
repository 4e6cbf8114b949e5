//! Saving signals in the format that the file's extension names.

mod csv;
mod mat;
mod npy;
mod wav;

use std::io::{self, Write};
use std::path::Path;

use crate::files::atomic;
use crate::{Error, Result, Signal};

type Named<'a> = (&'a str, &'a Signal);
type Writer = fn(&mut dyn Write, &[Named]) -> io::Result<()>;

fn writer(path: &Path) -> Result<Writer> {
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("csv") => Ok(csv::write),
        Some("wav") => Ok(wav::write),
        Some("mat") => Ok(mat::write),
        Some("npy") => Ok(npy::write),
        _ => Err(Error::input(format!(
            "cannot tell the format of {} from its name; end it in .csv, .wav, .mat or .npy",
            path.display()
        ))),
    }
}

/// Fails when [`write_signals`] would not know the format of `path`.
pub fn check_signal_path(path: &Path) -> Result<()> {
    writer(path).map(drop)
}

/// Writes named signals of one rate and length as CSV, float WAV, MAT or NPY, whole or not at all.
pub fn write_signals(path: &Path, signals: &[(&str, &Signal)]) -> Result<()> {
    let write = writer(path)?;
    let shape = |(_, signal): &Named| (signal.samples().len(), signal.rate_hz());
    if signals.is_empty() || signals.iter().any(|signal| shape(signal) != shape(&signals[0])) {
        return Err(Error::input("a file takes one or more signals of the same rate and length; save them apart"));
    }
    atomic::write_with(path, |file| write(file, signals))
}

/// Writes the first sample of every signal, then the second and so on, as little-endian floats.
fn interleave(file: &mut dyn Write, signals: &[Named]) -> io::Result<()> {
    const FRAMES: usize = 1 << 14;
    let series: Vec<&[f32]> = signals.iter().map(|(_, signal)| signal.samples()).collect();
    let mut block = Vec::new();
    for start in (0..series[0].len()).step_by(FRAMES) {
        block.clear();
        for index in start..series[0].len().min(start + FRAMES) {
            series.iter().for_each(|samples| block.extend_from_slice(&samples[index].to_le_bytes()));
        }
        file.write_all(&block)?;
    }
    Ok(())
}
