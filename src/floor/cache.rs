//! Help for the processor's cache, which a large fleet overflows at every step.

use super::{Cell, DistanceTable};

/// Reads an array from end to end, if about as many `lookups` are to come as it has cache lines. That takes
/// a small part of the time that the same misses would take in random order.
pub(crate) fn warm<T: Copy>(array: &[T], lookups: usize) {
    const LINE_BYTES: usize = 64;
    const FITS_IN_CACHE: usize = 2000;
    if lookups > FITS_IN_CACHE && size_of_val(array) < 8 * LINE_BYTES * lookups {
        for &item in array.iter().step_by((LINE_BYTES / size_of::<T>()).max(1)) {
            std::hint::black_box(item);
        }
    }
}

/// A lookup follows one pointer after another, and waits for memory at each. So each pointer is followed for this many
/// lookups in a row, and those waits overlap.
const AT_ONCE: usize = 32;

/// Calls `read` with each lookup, once its table is in cache at its cell and, if asked, beside it.
#[inline]
pub(crate) fn with_warm_tables<T>(
    lookups: &[(T, &DistanceTable, Cell)],
    is_beside_too: bool,
    mut read: impl FnMut(&(T, &DistanceTable, Cell)),
) {
    for lookups in lookups.chunks(AT_ONCE) {
        let mut words = [[&0; 4]; AT_ONCE];
        for (words, (_, table, cell)) in words.iter_mut().zip(lookups) {
            *words = table.words_round(*cell, is_beside_too).unwrap_or(*words);
        }
        std::hint::black_box(words[..lookups.len()].as_flattened().iter().fold(0, |all, &word| all ^ word));
        lookups.iter().for_each(&mut read);
    }
}
