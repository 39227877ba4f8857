//! What the things on a floor are drawn as and called, wherever a user meets them.

/// In place of a port's name, it stands for wherever the stock is kept.
pub(crate) const STOCK: &str = "storage";

/// What stands on a cell that only unladen robots may cross.
pub(crate) const STANDING_LOAD: &str = "pod";

/// Why a scenario does not use the chargers that are drawn.
#[cfg(feature = "viewer")]
pub(crate) const CHARGERS_ARE_OFF: &str = "batteries are off until the file has a [battery] section";

/// As a comment above a floor's rows.
pub(crate) const COMMENT: &str = "# . free   @ wall   L loading port   U unloading port   C charger   H parking   B block storage   R rack   > < ^ v one-way";

/// The fix for a cell that is none.
pub(crate) const ADVICE: &str = "use `.` for a free cell, `@` for a wall, `L` and `U` for ports, `C` for a charger, `B` and `R` for storage, `P` for a pod, `H` for parking, and \
     `>`, `<`, `^` or `v` for a lane";

/// What a cell of a spreadsheet may hold besides one of the usual characters.
pub(crate) const WORDS: [(&[&str], char); 12] = [
    (&["free", "aisle"], '.'),
    (&["wall", "shelf", "rack", "'@"], '@'),
    (&["load", "loading"], 'L'),
    (&["unload", "unloading"], 'U'),
    (&["charger", "charging"], 'C'),
    (&["storage", "block"], 'B'),
    (&["pod"], 'P'),
    (&["parking", "park"], 'H'),
    (&["→"], '>'),
    (&["←"], '<'),
    (&["↑"], '^'),
    (&["↓"], 'v'),
];

/// As the editor's tools have them.
#[cfg(feature = "viewer")]
pub(crate) const fn name(symbol: u8) -> &'static str {
    match symbol {
        b'@' => "Wall",
        b'L' => "Loading port",
        b'U' => "Unloading port",
        b'C' => "Charger",
        b'B' => "Block storage",
        b'R' => "Rack",
        b'P' => "Pod's place",
        b'H' => "Parking",
        _ => "Free",
    }
}
