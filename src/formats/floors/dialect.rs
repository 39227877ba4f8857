//! Maps of other tools, whose letters mean something else there than here.

use crate::formats::files::text::Line;
use crate::scenario::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Dialect {
    /// The layout-optimisation literature's (Zhang et al., IJCAI 2023): `e` is an endpoint beside a shelf, and `w`
    /// a workstation.
    Workstations,
    /// That literature's too, as in RHCR's `kiva.map`: `r` is a robot's home.
    Homes,
    /// RWARE's: `x` is a shelf, and `g` a goal to which shelves are brought.
    Rware,
}

impl Dialect {
    /// All write small letters, and none has a port of ours.
    pub(in crate::formats) fn of<'a>(rows: impl Iterator<Item = Line<'a>>) -> Option<Self> {
        let mut is_used = [false; 256];
        rows.flat_map(|row| row.text.bytes()).for_each(|symbol| is_used[usize::from(symbol)] = true);
        let is_made_of = |needed: &[u8], optional: &[u8]| {
            (0..=u8::MAX).all(|symbol| {
                optional.contains(&symbol) || is_used[usize::from(symbol)] == needed.contains(&symbol)
            })
        };
        [
            (Self::Workstations, &b"ew"[..], &b".@r"[..]),
            (Self::Homes, b"er", b".@"),
            (Self::Rware, b"xg", b"."),
        ]
        .into_iter()
        .find_map(|(dialect, needed, optional)| is_made_of(needed, optional).then_some(dialect))
    }

    /// The rule by which its authors deal goals, if we have it.
    pub(in crate::formats) fn rule(self) -> Option<Source> {
        match self {
            Self::Workstations => Some(Source::Workstations),
            Self::Homes => Some(Source::Kiva),
            Self::Rware => None,
        }
    }

    /// Our symbol for the cell at `(x, y)`.
    pub(in crate::formats) fn translate(self, rows: &[Line], x: usize, y: usize) -> char {
        let at = |x: usize, y: usize| rows.get(y).and_then(|row| row.text.as_bytes().get(x)).copied();
        let beside = [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))];
        match at(x, y) {
            Some(b'e') => 'L',
            Some(b'w' | b'g') => 'U',
            Some(b'r') if self == Self::Homes => 'U',
            Some(b'@' | b'x') => '@',
            _ if self == Self::Rware && beside.iter().any(|&(x, y)| at(x, y) == Some(b'x')) => 'L',
            _ => '.',
        }
    }

    pub(in crate::formats) fn note(self) -> &'static str {
        match self {
            Self::Workstations => {
                "`w` is read as a workstation, an unloading port, and `e` as an endpoint, a loading port. Packages compare with \
                 that literature's tasks only under tasks.source = \"workstations\", which a map that is run by itself has"
            }
            Self::Homes => {
                "`e` is read as an endpoint, a loading port, and `r` as a robot's home, an unloading port"
            }
            Self::Rware => {
                "this is read as an RWARE layout: the goals `g` are unloading ports, and robots load beside the shelves \
                 `x`, under which they cannot drive"
            }
        }
    }
}
