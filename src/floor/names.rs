//! How the names of ports, stations and nodes are matched.

use unicode_normalization::UnicodeNormalization;

/// Letter case and the kind of space do not tell names apart, nor whether an accent is a character of its own.
pub(crate) fn name_key(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().nfc().collect()
}
