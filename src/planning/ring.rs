//! Closed rings of robots that all move at once. Wide robots would jam at a ring's corners.

use rustc_hash::FxHashMap;

use crate::floor::Cell;

/// A cell of a ring in a legal joint move, and the ring's length. Each move is from a cell to another.
pub(crate) fn find_ring(mut moves: impl Iterator<Item = (Cell, Cell)> + Clone) -> Option<(Cell, usize)> {
    let mut next_of: FxHashMap<Cell, Cell> = moves.clone().collect();
    moves.find_map(|(first, _)| {
        let mut chain = std::iter::successors(next_of.remove(&first), |cell| next_of.remove(cell));
        Some((first, chain.position(|cell| cell == first)? + 1))
    })
}
