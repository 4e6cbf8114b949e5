//! One frame of FLAC, as RFC 9639 defines it. A frame that breaks a rule or its checksum gives `None`.

/// The bits of a frame, the highest of each byte first.
struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    /// At least this many of the bits that [`Self::peek`] gives are the stream's.
    const PEEKED: u32 = 56;

    /// The next bits at the top of a word, with zeros past the end.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded)) << (self.position % 8)
    }

    #[inline]
    fn skip(&mut self, count: u32) -> Option<()> {
        self.position += count as usize;
        (self.position <= 8 * self.bytes.len()).then_some(())
    }

    #[inline]
    fn unsigned(&mut self, count: u32) -> Option<u64> {
        let value = self.peek().checked_shr(64 - count).unwrap_or(0);
        self.skip(count).map(|()| value)
    }

    #[inline]
    fn signed(&mut self, count: u32) -> Option<i64> {
        let value = (self.peek() as i64).checked_shr(64 - count).unwrap_or(0);
        self.skip(count).map(|()| value)
    }

    /// The number of zeros before the next one.
    #[inline]
    fn unary(&mut self) -> Option<u64> {
        let mut total = 0;
        loop {
            let zeros = self.peek().leading_zeros().min(Self::PEEKED);
            total += u64::from(zeros);
            self.skip(zeros + u32::from(zeros < Self::PEEKED))?;
            if zeros < Self::PEEKED {
                return Some(total);
            }
        }
    }
}

/// The codes by which a frame says that it stores the difference of two channels in place of one of them.
const LEFT_AND_SIDE: u64 = 8;
const SIDE_AND_RIGHT: u64 = 9;
const MID_AND_SIDE: u64 = 10;

/// Decodes the frame at the start of `bytes` into `channels` of this many `depth` bits, and gives its size in bytes.
pub fn decode(bytes: &[u8], depth: u32, channels: &mut [Vec<i64>]) -> Option<usize> {
    const SYNC: u64 = 0x7ffc;
    const DEPTHS: [u32; 8] = [0, 8, 12, 0, 16, 20, 24, 32];
    // 1. The header has codes for the length, the rate, the channels and the depth, and then the frame's number.
    let bits = &mut Bits { bytes, position: 0 };
    (bits.unsigned(16)? >> 1 == SYNC).then_some(())?;
    let (length_code, rate_code, layout, depth_code) =
        (bits.unsigned(4)?, bits.unsigned(4)?, bits.unsigned(4)?, bits.unsigned(4)? >> 1);
    let count = if (LEFT_AND_SIDE..=MID_AND_SIDE).contains(&layout) { 2 } else { layout as usize + 1 };
    (count == channels.len() && (depth_code == 0 || DEPTHS[depth_code as usize] == depth)).then_some(())?;
    bits.skip(8 * bits.peek().leading_ones().clamp(1, 7))?;
    let length = match length_code {
        0 => return None,
        1 => 192,
        2..=5 => 144 << length_code,
        6 => bits.unsigned(8)? + 1,
        7 => bits.unsigned(16)? + 1,
        _ => 1 << length_code,
    };
    // An unusual rate is spelt out. The header's own checksum follows, which the frame's covers too.
    let rate_bits = match rate_code {
        12 => 8,
        13 | 14 => 16,
        _ => 0,
    };
    bits.skip(rate_bits + 8)?;

    // 2. Each channel has a subframe. A difference needs one more bit.
    for (index, samples) in channels.iter_mut().enumerate() {
        let is_side = matches!((layout, index), (LEFT_AND_SIDE | MID_AND_SIDE, 1) | (SIDE_AND_RIGHT, 0));
        subframe(bits, depth + u32::from(is_side), length as usize, samples)?;
    }
    let size = bits.position.div_ceil(8) + size_of::<u16>();
    (checksum(bytes.get(..size)?) == 0).then_some(())?;

    // 3. Left and right come back from their difference.
    if let [first, second] = channels {
        for (first, second) in first.iter_mut().zip(second) {
            (*first, *second) = match layout {
                LEFT_AND_SIDE => (*first, first.wrapping_sub(*second)),
                SIDE_AND_RIGHT => (first.wrapping_add(*second), *second),
                MID_AND_SIDE => {
                    let sum = *first << 1 | *second & 1;
                    (sum.wrapping_add(*second) >> 1, sum.wrapping_sub(*second) >> 1)
                }
                _ => (*first, *second),
            };
        }
    }
    Some(size)
}

fn subframe(bits: &mut Bits, depth: u32, length: usize, samples: &mut Vec<i64>) -> Option<()> {
    /// The fixed predictors carry on a polynomial through the last few samples.
    const FIXED: [&[i64]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];
    let kind = bits.unsigned(7)? as usize;
    // Low bits that are zero in every sample are not stored.
    let wasted = if bits.unsigned(1)? == 1 { u32::try_from(bits.unary()? + 1).ok()? } else { 0 };
    let depth = depth.checked_sub(wasted)?;
    let stored = match kind {
        0 => 1,
        1 => length,
        8..=12 => kind - 8,
        32..=63 => kind - 31,
        _ => return None,
    };
    samples.clear();
    for _ in 0..stored {
        samples.push(bits.signed(depth)?);
    }
    match kind {
        0 | 1 => samples.resize(length, samples[0]),
        8..=12 => predict(bits, FIXED[stored], 0, length, samples)?,
        _ => {
            let (precision, shift) = (bits.unsigned(4)? as u32 + 1, u32::try_from(bits.signed(5)?).ok()?);
            let weights: Vec<i64> = (0..stored).map(|_| bits.signed(precision)).collect::<Option<_>>()?;
            predict(bits, &weights, shift, length, samples)?;
        }
    }
    samples.iter_mut().for_each(|sample| *sample <<= wasted);
    Some(())
}

/// Adds the rest of the samples, each a weighted sum of those before it plus a stored error.
fn predict(bits: &mut Bits, weights: &[i64], shift: u32, length: usize, samples: &mut Vec<i64>) -> Option<()> {
    let parameter_bits = 4 + Some(bits.unsigned(2)? as u32).filter(|method| *method <= 1)?;
    let partitions = 1 << bits.unsigned(4)?;
    (length.is_multiple_of(partitions) && length / partitions >= weights.len()).then_some(())?;
    for partition in 1..=partitions {
        // The errors are in a Rice code, unless the highest parameter escapes to plain numbers of a stated width.
        let parameter = bits.unsigned(parameter_bits)? as u32;
        let plain_bits = if parameter + 1 == 1 << parameter_bits { Some(bits.unsigned(5)? as u32) } else { None };
        while samples.len() < partition * (length / partitions) {
            let error = match plain_bits {
                Some(width) => bits.signed(width)?,
                None => {
                    let folded = bits.unary()? << parameter | bits.unsigned(parameter)?;
                    (folded >> 1) as i64 ^ -((folded & 1) as i64)
                }
            };
            let terms = samples.iter().rev().zip(weights).map(|(sample, weight)| sample.wrapping_mul(*weight));
            samples.push(error.wrapping_add(terms.fold(0, i64::wrapping_add) >> shift));
        }
    }
    Some(())
}

/// The CRC-16 of a frame, which is zero when its own checksum is included.
fn checksum(bytes: &[u8]) -> u16 {
    const POLYNOMIAL: u16 = 0x8005;
    static TABLE: std::sync::LazyLock<[u16; 256]> = std::sync::LazyLock::new(|| {
        let shifted = |sum: u16, _| sum << 1 ^ if sum >> 15 == 1 { POLYNOMIAL } else { 0 };
        std::array::from_fn(|byte| (0..8).fold((byte as u16) << 8, shifted))
    });
    let table = &*TABLE;
    bytes.iter().fold(0, |sum, byte| sum << 8 ^ table[usize::from((sum >> 8) as u8 ^ byte)])
}
