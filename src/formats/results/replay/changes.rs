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
