//! The first MATLAB releases with 7.3 files describe an array's storage in a form that the HDF5 crate refuses.
//! The newer form says the same in fewer bytes, so it can be written over the old one.

/// Rewrites every layout message of version 1 or 2 as version 3.
pub fn upgrade(bytes: &mut [u8]) {
    for at in (0..bytes.len()).step_by(8) {
        let [8, 0, low, high, 0 | 1, 0, 0, 0, rest @ ..] = &mut bytes[at..] else { continue };
        let Some(body) = rest.get_mut(..usize::from(u16::from_le_bytes([*low, *high]))) else { continue };
        if let Some(new) = upgraded(body).filter(|new| new.len() <= body.len()) {
            body[..new.len()].copy_from_slice(&new);
        }
    }
}

fn upgraded(body: &[u8]) -> Option<Vec<u8>> {
    let &[1 | 2, rank @ 1..=33, class @ 0..=2, 0, 0, 0, 0, 0, ref rest @ ..] = body else { return None };
    let (address, rest) = rest.split_at_checked(if class == 0 { 0 } else { 8 })?;
    // The last side is the size of one number.
    let (sides, rest) = rest.split_at_checked(4 * usize::from(rank))?;
    Some(match class {
        0 => {
            let (size, values) = rest.split_first_chunk()?;
            let size = u16::try_from(u32::from_le_bytes(*size)).ok()?;
            [&[3, 0], &size.to_le_bytes(), values.get(..size.into())?].concat()
        }
        1 => {
            let mut sides = sides.as_chunks().0.iter().map(|side| u64::from(u32::from_le_bytes(*side)));
            [&[3, 1], address, &sides.try_fold(1, u64::checked_mul)?.to_le_bytes()].concat()
        }
        _ => [&[3, 2, rank], address, sides].concat(),
    })
}
