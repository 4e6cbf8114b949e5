//! CSV: `time_s`, then a column for each signal, with every digit that a sample has.

use std::io::{self, Write};

use rayon::prelude::*;

use super::Named;
use crate::base::text::inert_cell;

const BLOCK_ROWS: usize = 1 << 14;
const BLOCKS_AT_ONCE: usize = 16;

pub fn write(file: &mut dyn Write, signals: &[Named]) -> io::Result<()> {
    let mut header = csv::Writer::from_writer(Vec::new());
    let names = signals.iter().map(|(name, _)| inert_cell(name).into_owned());
    header.write_record(std::iter::once("time_s".to_owned()).chain(names))?;
    file.write_all(&header.into_inner().map_err(|failure| failure.into_error())?)?;
    let starts: Vec<usize> = (0..signals[0].1.samples().len()).step_by(BLOCK_ROWS).collect();
    for batch in starts.chunks(BLOCKS_AT_ONCE) {
        let blocks: Vec<Vec<u8>> = batch.par_iter().map(|start| rows_from(*start, signals)).collect();
        blocks.iter().try_for_each(|block| file.write_all(block))?;
    }
    Ok(())
}

fn rows_from(start: usize, signals: &[Named]) -> Vec<u8> {
    let first = signals[0].1;
    // A millionth of a step is enough for the rate to read back, and shorter than all the digits.
    let scale = 10f64.powi(first.rate_hz().log10().ceil().max(0.0) as i32 + 6);
    let (mut text, mut digits) = (Vec::with_capacity(BLOCK_ROWS * 14 * (signals.len() + 1)), ryu::Buffer::new());
    for index in start..first.samples().len().min(start + BLOCK_ROWS) {
        text.extend_from_slice(digits.format((first.time_s(index) * scale).round() / scale).as_bytes());
        for (_, signal) in signals {
            text.push(b',');
            text.extend_from_slice(digits.format(signal.samples()[index]).as_bytes());
        }
        text.push(b'\n');
    }
    text
}
