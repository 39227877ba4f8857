//! Generated floors. The papers do not publish their maps, so these follow their descriptions and sizes.

mod pods;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::{Bfs, Drawing, Grid, Port, PortKind};

/// A kind of floor that can be drawn at any size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Layout {
    Traditional,
    Fishbone,
    SingleCorridor,
    DoubleCorridor,
    Random,
    Empty,
    Pods,
}

const SMALLEST_SIDE: u32 = 6;

/// Shelves stand back to back in pairs.
const SHELF_DEPTH: u32 = 2;

impl Layout {
    pub(crate) const ALL: [Self; 7] = [
        Self::Traditional,
        Self::Fishbone,
        Self::SingleCorridor,
        Self::DoubleCorridor,
        Self::Random,
        Self::Empty,
        Self::Pods,
    ];

    pub(crate) const DEFAULT_OBSTACLE_SHARE: f64 = 0.2;

    pub(crate) fn name(self) -> &'static str {
        self.facts().0
    }

    pub(crate) fn about(self) -> &'static str {
        self.facts().1
    }

    /// Width and height.
    pub(crate) fn default_size(self) -> (u32, u32) {
        self.facts().2
    }

    fn facts(self) -> (&'static str, &'static str, (u32, u32)) {
        match self {
            Self::Traditional => ("traditional", "blocks of shelves between straight aisles", (37, 18)),
            Self::Fishbone => ("fishbone", "two diagonal main aisles, with shelves set off them", (35, 18)),
            Self::SingleCorridor => {
                ("single-corridor", "long shelves between aisles one cell wide", (90, 18))
            }
            Self::DoubleCorridor => {
                ("double-corridor", "long shelves between aisles two cells wide", (90, 24))
            }
            Self::Random => ("random", "obstacles scattered by the seed", (30, 30)),
            Self::Empty => ("empty", "no obstacles", (48, 48)),
            Self::Pods => {
                ("pods", "pods between one-way aisles, and pick stations with queue lanes", (46, 22))
            }
        }
    }

    /// The symbol of each cell, row by row, for a layout with more than walls and ports.
    pub(crate) fn symbols(self, size @ (width, height): (u32, u32)) -> Option<Vec<String>> {
        let row = |y| (0..width).map(|x| pods::symbol((x, y), size)).collect();
        (self == Self::Pods).then(|| (0..height).map(row).collect())
    }

    /// A connected floor with ports along two opposite edges. Only [`Self::Random`] heeds `seed` and
    /// `obstacle_share`, and on a tiny floor it may leave no room for ports. The error says what is wrong
    /// with the figures.
    pub(crate) fn draw(
        self,
        width: u32,
        height: u32,
        seed: u64,
        obstacle_share: f64,
    ) -> Result<Drawing, String> {
        if ![width, height].iter().all(|side| (SMALLEST_SIDE..=Grid::MAX_SIDE).contains(side)) {
            return Err(format!(
                "a layout's sides are from {SMALLEST_SIDE} to {} cells, not {width} × {height}",
                Grid::MAX_SIDE
            ));
        }
        if !(0.0..=0.35).contains(&obstacle_share) {
            return Err(format!("the share of obstacles is from 0 to 0.35, not {obstacle_share}"));
        }
        if self == Self::Pods {
            let narrowest = pods::NARROWEST;
            let error = || format!("a floor of pods is at least {narrowest} cells wide, not {width}");
            return (width >= narrowest).then(|| pods::draw((width, height))).ok_or_else(error);
        }
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut grid = Grid::new(width, height, |x, y| match self {
            Self::Traditional => !(in_blocks(x, width, 1, 6, 1) && in_blocks(y, height, 2, SHELF_DEPTH, 1)),
            Self::Fishbone => is_fishbone_aisle(x, y, width, height),
            Self::SingleCorridor | Self::DoubleCorridor => {
                let aisle = if self == Self::SingleCorridor { 1 } else { 2 };
                !(in_blocks(x, width, 2 + width / 20, 10, aisle)
                    && in_blocks(y, height, aisle, SHELF_DEPTH, aisle))
            }
            Self::Random => !rng.random_bool(obstacle_share),
            Self::Empty | Self::Pods => true,
        });
        keep_largest_region(&mut grid);
        let ports = self.ports(&grid);
        Ok(Drawing::new(grid, ports))
    }

    fn ports(self, grid: &Grid) -> Vec<Port> {
        let (width, height) = (grid.width(), grid.height());
        let mut ports: Vec<Port> = Vec::new();
        let along_top = matches!(self, Self::Traditional | Self::Fishbone);
        let (length, depth, spacing) = if along_top { (width, height, 7) } else { (height, width, 4) };
        for at in (spacing / 2..length).step_by(spacing as usize) {
            // The first free cell in from each edge.
            let mut across = (0..depth)
                .filter_map(|d| if along_top { grid.cell(at, d) } else { grid.cell(d, at) })
                .filter(|&cell| grid.is_free(cell));
            if let (Some(first), Some(last)) = (across.next(), across.next_back()) {
                ports.extend([Port::new(first, PortKind::Loading), Port::new(last, PortKind::Unloading)]);
            }
        }
        ports.sort_by_key(|port| port.cell);
        ports
    }
}

/// Whether a place along a side lies in one of the blocks that fill it between two margins.
fn in_blocks(at: u32, side: u32, margin: u32, block: u32, gap: u32) -> bool {
    at >= margin && at + margin < side && (at - margin) % (block + gap) < block
}

/// The main aisles rise from the middle of the bottom edge to the top corners. Shelves run north between
/// them, and east outside them.
fn is_fishbone_aisle(x: u32, y: u32, width: u32, height: u32) -> bool {
    let (half_width, depth) = (f64::from(width - 1) / 2.0, f64::from(height - 1));
    let (across, up) = ((f64::from(x) - half_width).abs(), depth - f64::from(y));
    let above_main_aisle =
        (up * half_width - across * depth) / (half_width * half_width + depth * depth).sqrt();
    let is_edge = x == 0 || y == 0 || x == width - 1 || y == height - 1;
    let along = if above_main_aisle > 0.0 { across } else { up };
    is_edge || above_main_aisle.abs() < 1.0 || (along as u32).is_multiple_of(SHELF_DEPTH + 1)
}

fn keep_largest_region(grid: &mut Grid) {
    let mut regions = Bfs::new(grid).components(grid, |_| true);
    regions.sort_by_key(Vec::len);
    regions.pop();
    regions.into_iter().flatten().for_each(|cell| grid.wall_off(cell));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_at_any_size_is_connected_and_has_both_kinds_of_port() {
        for layout in Layout::ALL {
            for (width, height) in [layout.default_size(), (6, 6), (7, 40), (61, 9)] {
                let width = if layout == Layout::Pods { width.max(16) } else { width };
                let Drawing { grid, ports, .. } = layout.draw(width, height, 3, 0.2).unwrap();
                let reached = Bfs::new(&grid).reach(ports[0].cell, |cell| grid.successors(cell)).len();
                assert_eq!(
                    (grid.width(), grid.height(), reached),
                    (width, height, grid.free_cells().count())
                );
                assert!(ports.iter().any(|port| port.kind != ports[0].kind), "{layout:?} {width} × {height}");
            }
        }
    }
}
