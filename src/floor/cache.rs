//! Help for the processor's cache, which a large fleet overflows at every step.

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
