//! Gaps that a robot would fit through, and that the grid has closed.
//!
//! Each pixel on which a robot fits goes to the cell that is nearest by such pixels. Where two cells' pixels meet, there is a
//! way between them. If the grid has only a much longer one, or none, that way is a gap.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

use super::bitmap::Bitmap;
use super::lattice::Cells;

/// In cells: the way round that is not worth a warning, such as that round a pillar. And how far apart two gaps must be.
const SHORT_DETOUR: usize = 4;
const APART: f64 = 3.0;

const NOBODY: u32 = u32::MAX;

/// The pixels on which a robot's centre may be, by the chamfer distance with steps of 5 and 7.
fn room(ink: &Bitmap, radius: f64) -> Vec<bool> {
    const STEPS: [u16; 2] = [5, 7];
    let mut distances: Vec<u16> =
        ink.is_set.iter().map(|&is_set| if is_set { 0 } else { u16::MAX }).collect();
    for index in (0..distances.len()).chain((0..distances.len()).rev()) {
        let [x, y] = ink.xy(index);
        if x == 0 || y == 0 || x + 1 == ink.width || y + 1 == ink.height {
            distances[index] = distances[index].min(STEPS[0]);
        } else if distances[index] > 0 {
            let by = |offset: usize, step: u16| {
                distances[index - offset].min(distances[index + offset]).saturating_add(step)
            };
            let nearest = by(1, STEPS[0])
                .min(by(ink.width, STEPS[0]))
                .min(by(ink.width - 1, STEPS[1]))
                .min(by(ink.width + 1, STEPS[1]));
            distances[index] = distances[index].min(nearest);
        }
    }
    distances.into_iter().map(|distance| f64::from(distance) / f64::from(STEPS[0]) - 0.5 >= radius).collect()
}

fn is_within(free: &Bitmap, [from, to]: [usize; 2], moves: usize) -> bool {
    let (mut seen, mut rim) = (FxHashSet::from_iter([from]), vec![from]);
    (0..moves).any(|_| {
        rim = rim
            .iter()
            .flat_map(|&cell| free.neighbours(cell, false))
            .filter(|&next| free.is_set[next] && seen.insert(next))
            .collect();
        seen.contains(&to)
    })
}

/// Their places, in pixels.
pub(super) fn find(ink: &Bitmap, Cells { lattice, free, cut_off }: &Cells) -> Vec<[f64; 2]> {
    let (fits, beyond) = (room(ink, lattice.radius), free.is_set.len() as u32);
    // By pixel: its cell, which is `beyond` for all that are cut off, and the steps to there.
    let mut owners = vec![(NOBODY, 0_u32); fits.len()];
    let kept = (0..beyond)
        .filter(|&cell| free.is_set[cell as usize])
        .map(|cell| (cell, lattice.centre(free.xy(cell as usize))));
    let mut frontier = VecDeque::new();
    for (cell, [x, y]) in kept.chain(cut_off.iter().map(|&centre| (beyond, centre))) {
        let index = y as usize * ink.width + x as usize;
        owners[index].0 = cell;
        frontier.push_back(index);
    }
    let mut meetings: BTreeMap<[u32; 2], (u32, usize)> = BTreeMap::new();
    while let Some(index) = frontier.pop_front() {
        let (cell, steps) = owners[index];
        for next in ink.neighbours(index, false).filter(|&next| fits[next]) {
            match owners[next] {
                (NOBODY, _) => {
                    owners[next] = (cell, steps + 1);
                    frontier.push_back(next);
                }
                (other, more) if other != cell => {
                    _ = meetings.entry([cell.min(other), cell.max(other)]).or_insert((steps + more + 1, next))
                }
                _ => {}
            }
        }
    }
    let mut meetings: Vec<_> = meetings.into_iter().collect();
    meetings.sort_by_key(|&(_, way)| way);
    let mut gaps: Vec<[f64; 2]> = Vec::new();
    for (ends, (steps, index)) in meetings {
        let (moves, place) =
            ((f64::from(steps) / lattice.side).round() as usize, ink.xy(index).map(|at| at as f64 + 0.5));
        let is_known = |&gap: &[f64; 2]| (lattice.place(gap) - lattice.place(place)).length() < APART;
        if (ends[1] == beyond || !is_within(free, ends.map(|cell| cell as usize), moves + SHORT_DETOUR))
            && !gaps.iter().any(is_known)
        {
            gaps.push(place);
        }
    }
    gaps
}
