//! Files of keys and values: scenarios and experiments.

pub(crate) mod document;
pub(super) mod guesses;
pub(crate) mod letter_case;
pub(crate) mod levels;
pub(crate) mod metres;
pub(crate) mod rewrite;
