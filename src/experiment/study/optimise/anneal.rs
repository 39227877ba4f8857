//! Simulated annealing of a layout under one theory.

use std::sync::atomic::{AtomicBool, Ordering};

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::aisles::Way;
use super::brief::Thing;
use super::freedom::{Change, Layout};
use super::model::{Model, Theory, Workings};
use super::pieces::Pieces;
use crate::floor::Cell;

/// The temperature ends at this share of its start.
const COOLING: f64 = 0.01;

pub(super) struct Annealer<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) theory: Theory,
    pub(super) rng: ChaCha8Rng,
    pub(super) workings: Workings,
    /// How many cells from its home a piece may go.
    pub(super) leash: u32,
}

/// How many things of each kind can change: pieces, destinations, aisles and shelves.
pub(super) fn variables(model: &Model) -> [usize; 4] {
    let freedom = model.freedom;
    let shelves = freedom.shelves.iter().flat_map(|shelves| &shelves.homes);
    [
        freedom.pieces.list.iter().filter(|piece| !piece.options.is_empty()).count(),
        freedom.pieces.deals.iter().map(Vec::len).sum(),
        freedom.aisles.len(),
        shelves.filter(|&&cell| model.orbit(cell)[0] == cell).count(),
    ]
}

impl<'a> Annealer<'a> {
    pub(super) fn new(model: &'a Model<'a>, theory: Theory, seed: u64) -> Self {
        Self {
            model,
            theory,
            rng: ChaCha8Rng::seed_from_u64(seed),
            workings: Workings::default(),
            leash: u32::MAX,
        }
    }

    /// With the price of building it. `None` if it is not legal.
    pub(super) fn cost(&mut self, layout: &Layout) -> Option<f64> {
        let cost = self.model.cost(layout, &self.theory, &mut self.workings)?;
        Some(cost + self.theory.price * self.model.freedom.effort(layout))
    }

    /// Whether a piece that has moved keeps a cell's distance from all ports, and is on no other piece.
    pub(super) fn has_room(&self, layout: &Layout, piece: usize) -> bool {
        let pieces = &self.model.freedom.pieces;
        let spot = |piece: usize| &pieces.spots[layout.spots[piece]];
        let is_apart = |other: usize| {
            let has_moved = [piece, other].iter().any(|&own| layout.spots[own] != own);
            let gap = u32::from([piece, other].iter().any(|&own| pieces.list[own].thing == Thing::Ports));
            let cells = |piece: usize| spot(piece).cells.iter().chain(&spot(piece).entrances);
            !has_moved
                || cells(piece)
                    .all(|&one| cells(other).all(|&other| self.model.grid.manhattan(one, other) > gap))
        };
        (0..pieces.list.len()).filter(|&other| other != piece).all(is_apart)
    }

    fn move_piece(&mut self, layout: &mut Layout, movable: &[usize]) -> Option<()> {
        /// Half of the moves are to the nearest of so many spots.
        const NEAR: usize = 24;
        const IN_PAIRS: f64 = 0.3;
        let (pieces, piece) = (&self.model.freedom.pieces, *movable.choose(&mut self.rng)?);
        let (now, kind) = (pieces.spots[layout.spots[piece]].cells[0], self.rng.random_range(0..10));
        let options = Vec::from_iter(
            pieces.list[piece].options.iter().copied().filter(|&spot| self.may_take(piece, spot)),
        );
        let drawn =
            (0..if kind < 5 { NEAR } else { 1 }).filter_map(|_| options.choose(&mut self.rng).copied());
        let spot = drawn
            .filter(|&spot| spot != layout.spots[piece])
            .min_by_key(|&spot| self.model.grid.manhattan(now, pieces.spots[spot].cells[0]));
        layout.spots[piece] = if kind == 9 { piece } else { spot? };
        let follower =
            self.rng.random_bool(IN_PAIRS).then(|| self.follow(layout, movable, piece, now)).flatten();
        follower.into_iter().chain([piece]).all(|piece| self.has_room(layout, piece)).then_some(())
    }

    /// Makes the same move with a piece that was in line with one that has `left` a cell. Ports that face each other are often
    /// worse off if only one of them goes.
    fn follow(&mut self, layout: &mut Layout, movable: &[usize], leader: usize, left: Cell) -> Option<usize> {
        let (pieces, grid) = (&self.model.freedom.pieces, self.model.grid);
        let xy = |spot: usize| grid.xy(pieces.spots[spot].cells[0]);
        let (old, new) = (grid.xy(left), xy(layout.spots[leader]));
        let wanted = |other: usize| match xy(layout.spots[other]) {
            (x, y) if x == old.0 && old.1 == new.1 => Some((other, (new.0, y))),
            (x, y) if y == old.1 && old.0 == new.0 => Some((other, (x, new.1))),
            _ => None,
        };
        let others = movable.iter().copied().filter(|&other| other != leader);
        let (other, place) = others.filter_map(wanted).choose(&mut self.rng)?;
        layout.spots[other] = pieces.list[other]
            .options
            .iter()
            .copied()
            .find(|&spot| xy(spot) == place && self.may_take(other, spot))?;
        Some(other)
    }

    fn may_take(&self, piece: usize, spot: usize) -> bool {
        let spots = &self.model.freedom.pieces.spots;
        self.model.grid.manhattan(spots[piece].cells[0], spots[spot].cells[0]) <= self.leash
    }

    fn deal(&mut self, layout: &mut Layout) -> Option<()> {
        let group = self.model.freedom.pieces.deals.choose_weighted(&mut self.rng, Vec::len).ok()?;
        let [one, other] = group.sample_array(&mut self.rng)?;
        layout.dealt.swap(one, other);
        Some(())
    }

    /// Turns one aisle, or it and the next, since one alone often makes a detour that a pair does not.
    fn turn(&mut self, layout: &mut Layout) -> Option<()> {
        let aisles = &self.model.freedom.aisles;
        let first = self.rng.random_range(0..aisles.len());
        for aisle in (first..aisles.len()).take(self.rng.random_range(1..=2)) {
            let others =
                Vec::from_iter(aisles[aisle].options.iter().filter(|&&way| way != layout.ways[aisle]));
            layout.ways[aisle] = **others.choose(&mut self.rng)?;
        }
        Some(())
    }

    /// Moves a shelf and its mirror images: by a step, to the side of another, or anywhere.
    fn move_shelf(&mut self, layout: &mut Layout, area: &[Cell]) -> Option<()> {
        let (model, rng) = (self.model, &mut self.rng);
        let from = *layout.shelves.choose(rng)?;
        let near = match rng.random_range(0..10) {
            0..5 => Some(from),
            5..8 => layout.shelves.choose(rng).copied(),
            _ => None,
        };
        let step = |cell: Cell, rng: &mut ChaCha8Rng| model.beside(cell).nth(rng.random_range(0..4));
        let to = match near {
            Some(near) if rng.random_bool(0.4) => step(step(near, rng)?, rng)?,
            Some(near) => step(near, rng)?,
            None => *area.choose(rng)?,
        };
        let [old, new] = [from, to].map(|cell| model.orbit(cell));
        (old.len() == new.len() && area.binary_search(&to).is_ok() && !layout.shelves.contains(&to))
            .then_some(())?;
        for shelf in &mut layout.shelves {
            *shelf = old.iter().position(|cell| cell == shelf).map_or(*shelf, |at| new[at]);
        }
        Some(())
    }

    /// Gives aisles their ways one by one. One that would put something out of reach is turned round, or else left.
    pub(super) fn draw(&mut self, mut layout: Layout, ways: &[(usize, Way)]) -> Layout {
        let mut whole = layout.clone();
        ways.iter().for_each(|&(aisle, way)| whole.ways[aisle] = way);
        if self.cost(&whole).is_some() {
            return whole;
        }
        for &(aisle, way) in ways {
            for way in [way, if way == Way::Along { Way::Against } else { Way::Along }, layout.ways[aisle]] {
                layout.ways[aisle] = way;
                if self.cost(&layout).is_some() {
                    break;
                }
            }
        }
        layout
    }

    /// Goes on for so much `work`. It starts at `heat` times the usual cost of a step for the worse.
    pub(super) fn improve(&mut self, mut layout: Layout, work: u64, heat: f64, stop: &AtomicBool) -> Layout {
        /// The steps from which that usual cost is taken, and the work that one counts as at least.
        const SAMPLED: usize = 40;
        const LEAST_WORK: u64 = 20;
        let freedom = self.model.freedom;
        let movable = Vec::from_iter(
            (0..freedom.pieces.list.len()).filter(|&piece| !freedom.pieces.list[piece].options.is_empty()),
        );
        let mut area = freedom.shelves.as_ref().map(|shelves| shelves.area.clone()).unwrap_or_default();
        area.sort_unstable();
        let kinds = Vec::from_iter(variables(self.model).into_iter().enumerate());
        layout.endpoints = None;
        let (began, mut cost) = (self.workings.work, self.cost(&layout).unwrap_or(f64::INFINITY));
        let (mut best, mut rises) = ((cost, layout.clone()), Vec::new());
        while self.workings.work - began < work && !stop.load(Ordering::Relaxed) {
            self.workings.work += LEAST_WORK;
            let mut next = layout.clone();
            let changed = match kinds.choose_weighted(&mut self.rng, |kind| kind.1).map_or(0, |kind| kind.0) {
                0 => self.move_piece(&mut next, &movable),
                1 => self.deal(&mut next),
                2 => self.turn(&mut next),
                _ => self.move_shelf(&mut next, &area),
            };
            let Some(own) = changed.filter(|()| next != layout).and_then(|()| self.cost(&next)) else {
                continue;
            };
            if own > cost && rises.len() < SAMPLED {
                rises.insert(rises.partition_point(|&rise| rise < own - cost), own - cost);
                continue;
            }
            let usual = rises.get(SAMPLED / 2).copied().unwrap_or(0.0);
            let temperature = heat * usual * COOLING.powf((self.workings.work - began) as f64 / work as f64);
            if own <= cost || own - cost < -temperature * self.rng.random::<f64>().ln() {
                (cost, layout) = (own, next);
                if cost < best.0 {
                    best = (cost, layout.clone());
                }
            }
        }
        let layout = self.untangled(best.1);
        self.pruned(layout)
    }

    /// Pieces that could do each other's work take the spots nearer to their homes, so that none jumps over another.
    fn untangled(&mut self, mut layout: Layout) -> Layout {
        const ROUNDING: f64 = 1e-9;
        let (Pieces { list, spots, .. }, grid) = (&self.model.freedom.pieces, self.model.grid);
        let way = |piece: usize, spot: usize| {
            u64::from(grid.manhattan(spots[piece].cells[0], spots[spot].cells[0])).pow(2)
        };
        let (moved, cost) = (
            Vec::from_iter((0..list.len()).filter(|&piece| layout.spots[piece] != piece)),
            self.cost(&layout),
        );
        let tangled = layout.spots.clone();
        for (one, other) in moved
            .iter()
            .enumerate()
            .flat_map(|(at, &one)| moved[at + 1..].iter().map(move |&other| (one, other)))
        {
            let (here, there) = (layout.spots[one], layout.spots[other]);
            if way(one, there) + way(other, here) < way(one, here) + way(other, there)
                && list[one].thing == list[other].thing
                && list[one].options.contains(&there)
                && list[other].options.contains(&here)
            {
                layout.spots.swap(one, other);
                if self.cost(&layout).zip(cost).is_none_or(|(new, old)| new > old + ROUNDING) {
                    layout.spots.swap(one, other);
                }
            }
        }
        if layout.spots == tangled { layout } else { self.untangled(layout) }
    }

    /// From the greatest, the mean of what each change saves when it is made first and when it is made last, whatever its price.
    pub(super) fn savings(&mut self, layout: &Layout) -> Vec<(Change, f64)> {
        let (freedom, drawn) = (self.model.freedom, self.model.freedom.as_drawn());
        let mut cost = |layout: &Layout| self.model.cost(layout, &self.theory, &mut self.workings);
        let [before, after] = [&drawn, layout].map(&mut cost);
        let mut saving = |change: Change| {
            let first =
                before.zip(cost(&drawn.clone().taking(change, layout))).map(|(before, own)| before - own);
            let last =
                after.zip(cost(&layout.clone().taking(change, &drawn))).map(|(after, own)| own - after);
            let known = Vec::from_iter(first.into_iter().chain(last));
            (known.iter().sum::<f64>() / known.len().max(1) as f64).max(1e-9)
        };
        let mut savings = Vec::from_iter(freedom.changes(layout).map(|change| (change, saving(change))));
        savings.sort_by(|a, b| b.1.total_cmp(&a.1));
        savings
    }

    /// The same layout with ever fewer of its changes, from those that save least, as far as each is legal.
    pub(super) fn simpler(&mut self, layout: &Layout) -> Vec<Layout> {
        const SHARES_SAVED: [f64; 3] = [0.97, 0.85, 0.6];
        let (savings, drawn) = (self.savings(layout), self.model.freedom.as_drawn());
        let total: f64 = savings.iter().map(|(_, saving)| saving).sum();
        let simpler = |share: f64| {
            let kept = savings.iter().scan(0.0, |sum, &(change, saving)| {
                (std::mem::replace(sum, *sum + saving) < share * total).then_some(change)
            });
            let own = kept.fold(drawn.clone(), |own, change| own.taking(change, layout));
            (self.cost(&own).is_some() && (0..own.spots.len()).all(|piece| self.has_room(&own, piece)))
                .then_some(own)
        };
        SHARES_SAVED.into_iter().filter_map(simpler).collect()
    }

    /// Without the changes that do not pay their price, and with its endpoints.
    fn pruned(&mut self, mut layout: Layout) -> Layout {
        let (freedom, mut cost) = (self.model.freedom, self.cost(&layout).unwrap_or(f64::INFINITY));
        let drawn = freedom.as_drawn();
        for change in Vec::from_iter(freedom.changes(&layout)) {
            let without = layout.clone().taking(change, &drawn);
            let has_room =
                if let Change::Piece(piece) = change { self.has_room(&without, piece) } else { true };
            if let Some(own) = self.cost(&without).filter(|&own| own <= cost && has_room) {
                (cost, layout) = (own, without);
            }
        }
        self.cost(&layout)
            .map_or(drawn, |_| Layout { endpoints: self.model.endpoints(&self.workings), ..layout })
    }
}
