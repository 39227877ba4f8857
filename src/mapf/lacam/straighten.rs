//! Turns needless excursions into waits. It is quick enough to run after the deadline.

use crate::mapf::Path;

/// Wherever a one-shot agent leaves a cell and returns with nobody having needed it, has it wait there.
pub(super) fn straighten(cells: usize, paths: &mut [Path]) {
    // One agent's excursion may be all that called for another's.
    while sweep(cells, paths) {}
    paths.iter_mut().for_each(trim);
}

/// Ends a path at its last arrival, so that its length tells its cost.
pub(super) fn trim(path: &mut Path) {
    while matches!(path[..], [.., before, last] if before == last) {
        path.pop();
    }
}

/// One pass through time. Returns whether any path changed.
fn sweep(cells: usize, paths: &mut [Path]) -> bool {
    let mut last_visits: Vec<Option<(u32, u32)>> = vec![None; cells];
    let mut is_changed = false;
    for step in 0..paths.iter().map(Vec::len).max().unwrap_or(0) {
        for (agent, path) in (0..).zip(&mut *paths) {
            let Some(&cell) = path.get(step) else { continue };
            if let Some((visitor, left)) = last_visits[cell.index()].replace((agent, step as u32))
                && visitor == agent
                && path[step - 1] != cell
                // The visit may have been part of an excursion that is gone.
                && path[left as usize] == cell
            {
                path[left as usize..step].fill(cell);
                is_changed = true;
            }
        }
    }
    is_changed
}
