//! Maps of other tools, whose letters mean something else there than here.

use super::text::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// The layout-optimisation literature's (Zhang et al., IJCAI 2023): `e` is an endpoint beside a shelf, and `w`
    /// a workstation.
    Workstations,
    /// RWARE's: `x` is a shelf, and `g` a goal to which shelves are brought.
    Rware,
}

impl Dialect {
    /// Both write small letters, and neither has a port of ours.
    pub(super) fn of<'a>(rows: impl Iterator<Item = Line<'a>>) -> Option<Self> {
        let mut is_used = [false; 256];
        rows.flat_map(|row| row.text.bytes()).for_each(|symbol| is_used[usize::from(symbol)] = true);
        let is_made_of = |needed: &[u8], optional: &[u8]| {
            (0..=u8::MAX).all(|symbol| {
                optional.contains(&symbol) || is_used[usize::from(symbol)] == needed.contains(&symbol)
            })
        };
        [(Self::Workstations, &b"ew"[..], &b".@r"[..]), (Self::Rware, b"xg", b".")]
            .into_iter()
            .find_map(|(dialect, needed, optional)| is_made_of(needed, optional).then_some(dialect))
    }

    /// Our symbol for the cell at `(x, y)`.
    pub(super) fn translate(self, rows: &[Line], x: usize, y: usize) -> char {
        let at = |x: usize, y: usize| rows.get(y).and_then(|row| row.text.as_bytes().get(x)).copied();
        let beside = [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))];
        match at(x, y) {
            Some(b'e') => 'L',
            Some(b'w' | b'g') => 'U',
            Some(b'@' | b'x') => '@',
            _ if self == Self::Rware && beside.iter().any(|&(x, y)| at(x, y) == Some(b'x')) => 'L',
            _ => '.',
        }
    }

    pub(super) fn note(self) -> &'static str {
        match self {
            Self::Workstations => {
                "`w` is read as a workstation, where robots unload, and `e` as an endpoint, where they load. A package \
                 is a trip from one to the other, which that literature counts as two tasks"
            }
            Self::Rware => {
                "this is read as an RWARE layout: the goals `g` are unloading ports, and robots load beside the shelves \
                 `x`, under which they cannot drive"
            }
        }
    }
}
