//! Finding a file whose path was written on Windows or macOS, where letter case does not matter.

use std::path::{Path, PathBuf};

use crate::scenario::InputError;

/// The path itself if it exists. Otherwise the one that differs only in letter case and in `\` for `/`, if any.
pub(in crate::formats) fn find(path: &Path) -> Result<PathBuf, InputError> {
    if path.exists() {
        return Ok(path.to_owned());
    }
    let mut found = PathBuf::new();
    for part in Path::new(&path.to_string_lossy().replace('\\', "/")) {
        if found.join(part).exists() {
            found.push(part);
            continue;
        }
        let entries = Path::new(".").join(&found).read_dir().into_iter().flatten().flatten();
        let lower = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
        let mut alike: Vec<_> =
            entries.map(|entry| entry.file_name()).filter(|name| lower(name) == lower(part)).collect();
        alike.sort();
        match &alike[..] {
            [] => return Ok(path.to_owned()),
            [only] => found.push(only),
            [one, another, ..] => {
                let cause = format!("{} may mean {} or {}", path.display(), one.display(), another.display());
                return Err(InputError::new(cause, "write the name in its own letter case"));
            }
        }
    }
    Ok(found)
}
