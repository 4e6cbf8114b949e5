//! Valid forms that the HDF5 crate refuses, rewritten in a copy of the file as forms that it reads.

use super::old_layout;

/// A node of an old-style group: its signature, its version, a spare byte and its count of entries.
const NODE: &[u8] = b"SNOD\x01\0";
const NODE_HEADER_BYTES: usize = 8;
const ENTRY_BYTES: usize = 40;
const LAYOUT_MESSAGE: u8 = 0x08;
const CONTINUATION_MESSAGE: u8 = 0x10;
const CHECKSUM_BYTES: usize = 4;

/// `base` is where the file's addresses count from.
pub fn mend(bytes: &mut [u8], base: usize) {
    old_layout::upgrade(bytes);
    for at in positions(bytes, NODE) {
        drop_soft_links(&mut bytes[at..]);
    }
    // Chance signatures in a crafted file must not each cost a checksum over all of it.
    let mut bytes_left = 2 * bytes.len();
    for at in positions(bytes, b"OHDR\x02") {
        downgrade_layout(bytes, at, base, &mut bytes_left);
    }
}

fn positions(bytes: &[u8], signature: &[u8]) -> Vec<usize> {
    memchr::memmem::find_iter(bytes, signature).collect()
}

/// A soft link has no address. What it points to is read under its own name.
fn drop_soft_links(node: &mut [u8]) -> Option<()> {
    let count = usize::from(u16::from_le_bytes(*node.get(NODE.len()..)?.first_chunk()?));
    let entries = node.get_mut(NODE_HEADER_BYTES..NODE_HEADER_BYTES + count * ENTRY_BYTES)?;
    let is_soft = |entry: &&[u8]| entry[8..20] == *b"\xff\xff\xff\xff\xff\xff\xff\xff\x02\0\0\0";
    let kept: Vec<u8> = entries.chunks(ENTRY_BYTES).filter(|entry| !is_soft(entry)).flatten().copied().collect();
    entries[..kept.len()].copy_from_slice(&kept);
    node[NODE.len()..NODE_HEADER_BYTES].copy_from_slice(&((kept.len() / ENTRY_BYTES) as u16).to_le_bytes());
    Some(())
}

/// HDF5 2.0 numbers the layout of filtered chunks 5. It differs from 4 only in the width of a size in the index,
/// which the index states itself.
fn downgrade_layout(bytes: &mut [u8], header: usize, base: usize, bytes_left: &mut usize) -> Option<()> {
    const HAS_ORDER: u8 = 0x04;
    const HAS_LIMITS: u8 = 0x10;
    const HAS_TIMES: u8 = 0x20;
    let number = |bytes: &[u8], at: usize, size: usize| {
        bytes
            .get(at..at.checked_add(size)?)
            .map(|field| field.iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
    };
    // 1. The flags say which fields stand before the first block of messages.
    let flags = *bytes.get(header + 5)?;
    let has = |flag: u8| usize::from(flags & flag != 0);
    let (size_at, size_bytes) = (header + 6 + 16 * has(HAS_TIMES) + 4 * has(HAS_LIMITS), 1 << (flags & 3));
    let first = size_at + size_bytes;
    let mut blocks = vec![(header, first, first.checked_add(number(bytes, size_at, size_bytes)?)?)];
    while let Some((start, mut at, end)) = blocks.pop() {
        // 2. Only a block whose checksum holds is a real one.
        *bytes_left = bytes_left.checked_sub(bytes.get(start..end)?.len())?;
        (number(bytes, end, CHECKSUM_BYTES)? == lookup3(&bytes[start..end]) as usize).then_some(())?;
        // 3. Each message has a type, a size, flags and perhaps its place in the order of creation.
        let message_header = 4 + 2 * has(HAS_ORDER);
        while at + message_header < end {
            let body = at + message_header;
            match bytes[at] {
                LAYOUT_MESSAGE if bytes[body] == 5 => bytes[body] = 4,
                CONTINUATION_MESSAGE => {
                    let next = base.checked_add(number(bytes, body, 8)?)?;
                    let next_end = next.checked_add(number(bytes, body + 8, 8)?.checked_sub(CHECKSUM_BYTES)?)?;
                    blocks.push((next, next.checked_add(b"OCHK".len())?, next_end));
                }
                _ => {}
            }
            at = body + number(bytes, at + 1, 2)?;
        }
        let checksum = lookup3(&bytes[start..end]);
        bytes[end..end + CHECKSUM_BYTES].copy_from_slice(&checksum.to_le_bytes());
    }
    Some(())
}

/// Bob Jenkins's lookup3 hash, with which HDF5 guards its headers.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let mut blocks = bytes.chunks(12).peekable();
    while let Some(block) = blocks.next() {
        for (index, byte) in block.iter().enumerate() {
            state[index / 4] = state[index / 4].wrapping_add(u32::from(*byte) << (8 * (index % 4)));
        }
        if blocks.peek().is_some() {
            for (step, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [this, next, last] = [step, step + 1, step + 2].map(|place| place % 3);
                state[this] = state[this].wrapping_sub(state[last]) ^ state[last].rotate_left(turn);
                state[last] = state[last].wrapping_add(state[next]);
            }
        } else {
            for (step, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
                let [this, last] = [step + 2, step + 1].map(|place| place % 3);
                state[this] = (state[this] ^ state[last]).wrapping_sub(state[last].rotate_left(turn));
            }
        }
    }
    state[2]
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_gives_its_published_values() {
        assert_eq!(super::lookup3(b""), 0xdead_beef);
        assert_eq!(super::lookup3(b"Four score and seven years ago"), 0x1777_0551);
    }
}
