//! The least time from each stance to a goal on an empty floor, and what a trip really takes there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Network;
use super::roadmap::{Drive, MoveId, Roadmap, StanceId};
use crate::floor::{Cell, Direction};

/// Beyond this, the tables that nobody holds are dropped.
const MOST_BYTES: usize = 384 << 20;

/// By stance, as [`Move::cost`](super::Move::cost) counts. Infinite where the goal is out of reach.
pub(crate) type Costs = Arc<[f32]>;

/// The roadmap, the goal, and the bits of the [`Drive`].
type Key = (usize, Cell, [u64; 4], bool);

/// The tables in use, and their size. All runs on a floor share them.
#[derive(Debug, Default)]
pub(super) struct CostTables(Mutex<(FxHashMap<Key, Costs>, usize)>);

impl Roadmap {
    pub(super) fn costs_to(&self, goals: impl Iterator<Item = StanceId>, drive: &Drive) -> Costs {
        let mut costs = vec![f32::INFINITY; self.stances.len()];
        let mut open: BinaryHeap<_> =
            goals.inspect(|&goal| costs[goal as usize] = 0.0).map(|goal| Reverse((0, goal))).collect();
        // A stance with one exit has its cost as soon as it is reached, which spares the heap most of each lane.
        let mut settled = Vec::new();
        while let Some(Reverse((bits, stance))) = settled.pop().or_else(|| open.pop()) {
            if bits > costs[stance as usize].to_bits() {
                continue;
            }
            for made in self.stance(stance).entrances.iter().map(|&number| self.get(number)) {
                // However short the move, it leads nearer.
                let cost = (f32::from_bits(bits) + made.cost(drive)).max(f32::from_bits(bits + 1));
                if cost < costs[made.from as usize] {
                    costs[made.from as usize] = cost;
                    let entry = Reverse((cost.to_bits(), made.from));
                    if self.stance(made.from).exits.len() == 1 {
                        settled.push(entry)
                    } else {
                        open.push(entry)
                    }
                }
            }
        }
        costs.into()
    }

    /// The moves of a cheapest way to the goal of the costs.
    pub(crate) fn descend<'a>(
        &'a self,
        costs: &'a [f32],
        drive: &'a Drive,
        from: StanceId,
    ) -> impl Iterator<Item = MoveId> + 'a {
        let next = move |stance: StanceId| {
            let nearer = self
                .stance(stance)
                .exits
                .clone()
                .filter(|&number| costs[self.get(number).to as usize] < costs[stance as usize]);
            let priced = nearer
                .map(|number| (self.get(number).cost(drive) + costs[self.get(number).to as usize], number));
            priced
                .filter(|(cost, _)| cost.is_finite())
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, number)| number)
        };
        std::iter::successors(next(from), move |&number| next(self.get(number).to))
    }

    /// From rest to rest, with each stop and each change of speed.
    fn time_s(&self, way: &[MoveId], drive: &Drive) -> f64 {
        let stops = |one: &MoveId, next: &MoveId| {
            self.get(*one).stops_before(self.get(*next)) || self.get(*next).door_s > 0.0
        };
        let run_s = |run: &[MoveId]| match self.get(run[0]) {
            turn if turn.is_turn() => f64::from(turn.quarter_turns) * drive.gait.quarter_turn_s,
            first => {
                let stretches =
                    run.iter().map(|&number| (self.get(number).length, self.get(number).top_speed(drive)));
                f64::from(first.door_s)
                    + crate::floor::kinematics::run_s(&Vec::from_iter(stretches), drive.gait.acceleration)
            }
        };
        way.chunk_by(|one, next| !stops(one, next)).map(run_s).sum()
    }
}

impl Network {
    /// For a type of vehicle.
    pub(crate) fn costs_to(&self, kind: u16, goal: Cell, drive: &Drive) -> Costs {
        let Drive { gait, reverse_speed, is_laden } = *drive;
        let bits = [gait.speed, gait.acceleration, gait.quarter_turn_s, reverse_speed].map(f64::to_bits);
        let key = (self.roadmap_numbers[usize::from(kind)], goal, bits, is_laden && self.heeds_loads);
        let tables = || self.costs.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(costs) = tables().0.get(&key) {
            return Arc::clone(costs);
        }
        let costs = self.roadmap(kind).costs_to(self.stances_on(kind, goal), drive);
        let (known, bytes) = &mut *tables();
        if *bytes > MOST_BYTES {
            known.retain(|_, costs| Arc::strong_count(costs) > 1);
            *bytes = known.values().map(|costs| size_of_val(&**costs)).sum::<usize>().min(MOST_BYTES / 2);
        }
        *bytes += size_of_val(&*costs);
        known.insert(key, Arc::clone(&costs));
        costs
    }

    /// On an empty floor and one level, from rest to rest.
    pub(in crate::floor) fn drive_s(
        &self,
        (from, heading): (Cell, Direction),
        goal: Cell,
        (kind, drive): (u16, &Drive),
    ) -> f64 {
        let (map, costs) = (self.roadmap(kind), self.costs_to(kind, goal, drive));
        let rank = |&stance: &StanceId| {
            (map.stance(stance).placement.heading.heading() != heading, costs[stance as usize].to_bits())
        };
        let way = self
            .stances_on(kind, from)
            .min_by_key(rank)
            .into_iter()
            .flat_map(|start| map.descend(&costs, drive, start));
        map.time_s(&Vec::from_iter(way), drive)
    }
}
