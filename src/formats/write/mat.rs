//! MAT 5: a single-precision column for each signal, and the rate as `fs`.

use std::io::{self, Write};

use super::Named;

const SINGLE: (u32, u32) = (7, 7);
const DOUBLE: (u32, u32) = (6, 9);

pub fn write(file: &mut dyn Write, signals: &[Named]) -> io::Result<()> {
    file.write_all(format!("{:116}", "MATLAB 5.0 MAT-file, written by salma").as_bytes())?;
    file.write_all(b"\0\0\0\0\0\0\0\0\x00\x01IM")?;
    let mut taken = vec!["fs".to_owned()];
    for named @ (name, signal) in signals {
        let (name, rows) = (variable_name(name, &taken), signal.samples().len());
        start_column(file, &name, SINGLE, rows, 4 * rows)?;
        super::interleave(file, std::slice::from_ref(named))?;
        file.write_all(&[0; 4][..4 * (rows % 2)])?;
        taken.push(name);
    }
    start_column(file, "fs", DOUBLE, 1, 8)?;
    file.write_all(&signals[0].1.rate_hz().to_le_bytes())
}

/// Writes a column vector up to where its values begin.
fn start_column(
    file: &mut dyn Write,
    name: &str,
    (class, kind): (u32, u32),
    rows: usize,
    bytes: usize,
) -> io::Result<()> {
    let padded_name = name.len().next_multiple_of(8);
    let size = i32::try_from(48 + padded_name + bytes.next_multiple_of(8))
        .map_err(|_| io::Error::other(format!("MAT cannot hold {rows} samples in a variable, but WAV and NPY can")))?;
    let words = [14, size as u32, 6, 8, class, 0, 5, 8, rows as u32, 1, 1, name.len() as u32];
    file.write_all(words.map(u32::to_le_bytes).as_flattened())?;
    file.write_all(format!("{name:\0<padded_name$}").as_bytes())?;
    file.write_all([kind, bytes as u32].map(u32::to_le_bytes).as_flattened())
}

/// A name that MATLAB accepts and that is not yet `taken`.
fn variable_name(wanted: &str, taken: &[String]) -> String {
    let letters = wanted.chars().take(50).map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' });
    let prefix = if wanted.starts_with(|first: char| first.is_ascii_alphabetic()) { "" } else { "x" };
    let base: String = prefix.chars().chain(letters).collect();
    let numbered = (2..).map(|number| format!("{base}_{number}"));
    std::iter::once(base.clone()).chain(numbered).find(|name| !taken.contains(name)).unwrap_or_default()
}
