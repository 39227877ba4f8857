//! A table of numbers, as its changes from an earlier one.
//!
//! All numbers are LEB128. First comes the number of rows. A row that has changed is a mask of its changed
//! columns and then each difference, zigzag-coded. Unchanged rows are a mask of 0 and how many there are.

pub(super) fn write<const N: usize>(before: &[[u32; N]], now: &[[u32; N]], bytes: &mut Vec<u8>) {
    put(now.len() as u32, bytes);
    let mut unchanged = 0;
    for (before, now) in before.iter().zip(now) {
        if before == now {
            unchanged += 1;
            continue;
        }
        skip(std::mem::take(&mut unchanged), bytes);
        let changed = (0..N).filter(|&column| before[column] != now[column]);
        put(changed.clone().map(|column| 1 << column).sum(), bytes);
        for column in changed {
            let difference = now[column].wrapping_sub(before[column]) as i32;
            put((difference << 1 ^ difference >> 31) as u32, bytes);
        }
    }
    skip(unchanged, bytes);
}

/// Takes one table's changes off the front of `bytes`. `None` if they are damaged, or for another size of table.
pub(super) fn apply<const N: usize>(mut rows: &mut [[u32; N]], bytes: &mut &[u8]) -> Option<()> {
    (take(bytes)? as usize == rows.len()).then_some(())?;
    while !rows.is_empty() {
        let mut mask = take(bytes)?;
        let count = if mask == 0 { take(bytes)? as usize } else { 1 };
        while mask != 0 {
            let (cell, zigzag) = (rows[0].get_mut(mask.trailing_zeros() as usize)?, take(bytes)?);
            *cell = cell.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
            mask &= mask - 1;
        }
        rows = rows.get_mut(count..)?;
    }
    Some(())
}

fn skip(rows: u32, bytes: &mut Vec<u8>) {
    if rows > 0 {
        bytes.push(0);
        put(rows, bytes);
    }
}

fn put(mut number: u32, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline]
fn take(bytes: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        number |= u32::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
