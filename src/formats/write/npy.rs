//! NPY: 32-bit floats, a vector for one signal and a column each for several. The format has no place for a rate.

use std::io::{self, Write};

use super::Named;

pub fn write(file: &mut dyn Write, signals: &[Named]) -> io::Result<()> {
    let rows = signals[0].1.samples().len();
    let shape = if signals.len() == 1 { format!("({rows},)") } else { format!("({rows}, {})", signals.len()) };
    // Padded so that the values start 128 bytes in.
    let header = format!("{:117}\n", format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}, }}"));
    file.write_all(&[b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat())?;
    super::interleave(file, signals)
}
