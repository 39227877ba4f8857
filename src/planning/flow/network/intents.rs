//! The way that each vehicle means to take beyond the end of its route, and who means to pass where.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::tuning::*;
use crate::floor::Point;
use crate::floor::network::{AreaId, MoveId, Network, Roadmap};
use crate::planning::network::Fleet;

/// Two directions are alike, or opposite, if they are within 60° of that.
const ALIKE: f32 = 0.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Way {
    /// Each with what it will claim. They go on beyond the goal.
    pub(super) moves: VecDeque<(MoveId, AreaId)>,
    /// Moves are numbered as they come. These are the number of the first, and those after the last to the goal and the last of
    /// the stretch.
    first: u32,
    goal: u32,
    stretch: u32,
    /// Whether the route ends where a stretch did, and whether the stretch ends on a place that is clear.
    pub(super) is_at_start: bool,
    pub(super) ends_clear: bool,
}

impl Way {
    /// In moves.
    pub(super) fn to_goal(&self) -> usize {
        self.goal.saturating_sub(self.first) as usize
    }

    pub(super) fn stretch(&self) -> usize {
        self.stretch.saturating_sub(self.first) as usize
    }

    pub(super) fn numbers(&self) -> Vec<MoveId> {
        self.moves.iter().map(|&(number, _)| number).collect()
    }

    /// Those in which it has come, when it has made this many moves, and in which it goes on. The one stands in for the other.
    fn directions(&self, map: &Roadmap, made: usize) -> [Point; 2] {
        let of_drive = |&(number, _): &(MoveId, AreaId)| {
            Some(map.get(number)).filter(|made| !made.is_turn()).map(|made| made.direction)
        };
        let (before, after) =
            (self.moves.range(..made).rev().find_map(of_drive), self.moves.range(made..).find_map(of_drive));
        [before.or(after), after.or(before)].map(Option::unwrap_or_default)
    }
}

#[derive(Clone, Copy, Debug)]
struct Intent {
    robot: u32,
    number: u32,
    direction: [f32; 2],
    /// The places at its ends.
    places: [u32; 2],
}

/// Another vehicle that means to pass where one would stand.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Passer {
    pub(super) robot: usize,
    pub(super) is_opposed: bool,
    /// Of its moves that pass there: how many, the number of the first, and that of the first which comes along the same lane and
    /// not along one that only joins it.
    moves: u32,
    first: u32,
    aligned: u32,
    /// It does so within its stretch.
    pub(super) is_near: bool,
}

impl Passer {
    /// It would only have to wait behind, and does not first come by on another lane.
    pub(super) fn follows(&self) -> bool {
        self.aligned - self.first <= self.moves && !self.is_opposed
    }
}

pub(super) type Passers = SmallVec<[Passer; 8]>;

pub(super) struct Intents {
    /// By vehicle.
    pub(super) ways: Vec<Way>,
    by_area: Vec<SmallVec<[Intent; 1]>>,
    /// By [`Move::track`](crate::floor::network::Move::track), how many ways lead along it.
    pub(super) traffic: Vec<u16>,
}

impl Intents {
    pub(super) fn new(network: &Network, robots: usize) -> Self {
        Self {
            ways: vec![Way::default(); robots],
            by_area: vec![SmallVec::new(); network.areas.len()],
            traffic: vec![0; 2 * network.tracks.segments.len()],
        }
    }

    /// Gives a vehicle that has no way this one, of which so many moves lead to its goal.
    pub(super) fn set(&mut self, map: &Roadmap, robot: usize, moves: Vec<(MoveId, AreaId)>, to_goal: usize) {
        for (&(number, area), at) in moves.iter().zip(0..) {
            let made = map.get(number);
            let direction = [made.direction.x as f32, made.direction.y as f32];
            self.by_area[area as usize].push(Intent {
                robot: robot as u32,
                number: at,
                direction,
                places: [made.from, made.to].map(|stance| map.stance(stance).place),
            });
            self.traffic
                .get_mut(made.track as usize)
                .into_iter()
                .for_each(|ways| *ways = ways.wrapping_add(1));
        }
        self.ways[robot] =
            Way { moves: moves.into(), goal: to_goal as u32, is_at_start: true, ..Way::default() };
    }

    /// Takes the first move off a way.
    pub(super) fn pop(&mut self, map: &Roadmap, robot: usize) -> Option<MoveId> {
        let way = &mut self.ways[robot];
        let (number, area) = way.moves.pop_front()?;
        self.by_area[area as usize]
            .retain(|intent| (intent.robot, intent.number) != (robot as u32, way.first));
        self.traffic
            .get_mut(map.get(number).track as usize)
            .into_iter()
            .for_each(|ways| *ways = ways.wrapping_sub(1));
        way.first += 1;
        way.is_at_start = way.first == way.stretch;
        Some(number)
    }

    pub(super) fn clear(&mut self, map: &Roadmap, robot: usize) {
        while self.pop(map, robot).is_some() {}
    }

    /// The others that mean to pass where a vehicle would stand, if that came and went on in two directions.
    fn passers(
        &self,
        network: &Network,
        robot: usize,
        (place, stand): (u32, AreaId),
        directions: [Point; 2],
    ) -> Passers {
        let mut passers = Passers::new();
        let intents = network.areas.conflicts(stand).iter().flat_map(|&area| &self.by_area[area as usize]);
        for intent in intents.filter(|intent| intent.robot != robot as u32) {
            let other = intent.robot as usize;
            let at = passers.iter().position(|passer| passer.robot == other).unwrap_or_else(|| {
                passers.push(Passer {
                    robot: other,
                    first: u32::MAX,
                    aligned: u32::MAX,
                    ..Passer::default()
                });
                passers.len() - 1
            });
            let [likeness, onward] =
                directions.map(|own| intent.direction[0] * own.x as f32 + intent.direction[1] * own.y as f32);
            if likeness > ALIKE && intent.places.contains(&place) {
                passers[at].aligned = passers[at].aligned.min(intent.number);
            }
            passers[at].first = passers[at].first.min(intent.number);
            passers[at].moves += 1;
            passers[at].is_opposed |= likeness.min(onward) < -ALIKE;
            passers[at].is_near |= intent.number < self.ways[other].stretch;
        }
        passers
    }

    /// The same for a stance's area, whatever the directions.
    pub(super) fn passers_of(&self, network: &Network, robot: usize, stand: AreaId) -> Passers {
        self.passers(network, robot, (0, stand), [Point::default(); 2])
    }

    /// The same for where a vehicle stands when it has made this many moves of its way and one.
    pub(super) fn passers_at(&self, fleet: &Fleet, robot: usize, at: usize) -> Passers {
        let (map, way) = (fleet.map(robot), &self.ways[robot]);
        let (made, area) = (map.get(way.moves[at].0), way.moves[at].1);
        let stand = map.stance(made.to).areas[usize::from(area == made.areas[1])];
        self.passers(&fleet.network, robot, (map.stance(made.to).place, stand), way.directions(map, at + 1))
    }

    /// The same for where its route ends.
    pub(super) fn passers_at_end(&self, fleet: &Fleet, robot: usize) -> Passers {
        let (map, way) = (fleet.map(robot), &self.ways[robot]);
        let end = fleet.vehicles[robot].report.end.filter(|_| !way.moves.is_empty());
        end.map_or_else(Passers::new, |(stance, stand)| {
            self.passers(&fleet.network, robot, (map.stance(stance).place, stand), way.directions(map, 0))
        })
    }

    /// Makes a stretch end on the first place that is clear, from so many moves and one on. Returns who means to pass there.
    pub(super) fn measure_stretch(&mut self, fleet: &Fleet, robot: usize, from: usize) -> Passers {
        let most = self.ways[robot].moves.len().min(LONGEST_STRETCH);
        // A block that is not clear at one place is not at the next, and takes long to look through.
        let moves = &self.ways[robot].moves;
        let is_same_block = |at: usize| {
            at > from
                && moves
                    .get(at + 1)
                    .is_some_and(|next| fleet.network.areas.share_a_block(moves[at - 1].1, next.1))
        };
        let mut looked_at =
            (from..most).filter(|&at| !is_same_block(at)).map(|at| (at, self.passers_at(fleet, robot, at)));
        let clear = looked_at.find(|(_, passers)| passers.iter().all(Passer::follows));
        let way = &mut self.ways[robot];
        (way.stretch, way.ends_clear) =
            (way.first + clear.as_ref().map_or(most, |(at, _)| at + 1) as u32, clear.is_some());
        clear.map(|(_, passers)| passers).unwrap_or_default()
    }

    /// Those whose routes end in the way of some of a vehicle's next moves, from the nearest. Each comes with the first such move.
    pub(super) fn blockers(
        &self,
        fleet: &Fleet,
        robot: usize,
        moves: std::ops::Range<usize>,
    ) -> SmallVec<[(usize, usize); 4]> {
        let (map, mut found) = (fleet.map(robot), SmallVec::<[(usize, usize); 4]>::new());
        for (at, &(number, area)) in
            self.ways[robot].moves.iter().enumerate().take(moves.end).skip(moves.start)
        {
            for other in fleet.blockers(robot, map.get(number), area) {
                if found.iter().all(|&(known, _)| known != other) {
                    found.push((other, at));
                }
            }
        }
        found
    }
}
