//! Works out a type's [`Roadmap`] from the tracks, its shape and the floor's rules.

use std::f64::consts::PI;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::parts::best_parts;
use super::plant::Facing;
use super::roadmap::{Move, MoveId, Roadmap, SMOOTH, Stance, StanceId};
use super::shape::{Placement, Shape, cut_to};
use super::tracks::{Lane, PlaceId, Tracks};
use super::walls::Walls;
use crate::floor::{Grid, Point};

/// A train has a stance for each way to a place. With more than this, the graph is too dense for its length.
pub(crate) const MOST_STANCES: usize = 2_000_000;

/// A train's tractor turns on the spot by no more than this.
const SHARPEST_HITCH: f64 = PI * 5.0 / 9.0;

pub(super) struct Steering<'a> {
    pub(super) grid: &'a Grid,
    pub(super) tracks: &'a Tracks,
    /// By place, whether it has a port or a rack.
    pub(super) is_station: &'a [bool],
    /// Only a grid has any.
    pub(super) walls: Option<&'a Walls>,
}

/// A roadmap while its drives are added.
struct Draft {
    map: Roadmap,
    by_place: Vec<SmallVec<[StanceId; 4]>>,
    /// By stance: whether a drive that allows a turn there leaves it, and whether one leads to it.
    allows_turn: Vec<[bool; 2]>,
}

impl Draft {
    /// That which is nearest to the heading, if one is near enough.
    fn stance(&mut self, tracks: &Tracks, place: PlaceId, heading: Point) -> StanceId {
        let (stances, known) = (&mut self.map.stances, &mut self.by_place[place as usize]);
        let off = |&stance: &StanceId| stances[stance as usize].placement.heading.angle_to(heading).abs();
        let nearest = known
            .iter()
            .copied()
            .min_by(|a, b| off(a).total_cmp(&off(b)))
            .filter(|stance| off(stance) <= SMOOTH);
        nearest.unwrap_or_else(|| {
            let own = &tracks.places[place as usize];
            known.push(stances.len() as StanceId);
            self.allows_turn.push([false; 2]);
            stances.push(Stance {
                place,
                cell: own.cell,
                placement: Placement { at: own.at, heading },
                trail: Box::default(),
                areas: [0; 2],
                exits: 0..0,
                entrances: SmallVec::new(),
            });
            stances.len() as StanceId - 1
        })
    }
}

impl Steering<'_> {
    /// For the type with this bit. `None` if it would have too many stances. `one_way` is as in [`Roadmap::keep_to_one_way`].
    pub(super) fn roadmap(&self, shape: Shape, bit: u32, one_way: &mut [bool]) -> Option<Roadmap> {
        let (grid, tracks) = (self.grid, self.tracks);
        let map = Roadmap { shape, stances: Vec::new(), moves: Vec::new(), waypoints: Vec::new() };
        let mut draft =
            Draft { map, by_place: vec![SmallVec::new(); tracks.places.len()], allows_turn: Vec::new() };
        let is_open =
            |place: &PlaceId| grid.rules_at(tracks.places[*place as usize].cell).closed_to.0 & bit == 0;
        let mut lanes: Vec<(&Lane, u32)> = tracks.lanes.iter().zip(0..).collect();
        lanes.retain(|(lane, _)| lane.rules.types & bit != 0 && lane.ends.iter().all(is_open));
        // Straights go first, so that it is the curves whose ends are bent to fit.
        lanes.sort_by_key(|(lane, _)| {
            let segment = &tracks.segments[lane.segment as usize];
            (segment.points[0] == segment.points[1], segment.points.len() > 2)
        });
        for (lane, number) in lanes {
            for angle in self.facings(&shape, lane) {
                self.add_drive(&mut draft, (lane, number), angle);
            }
        }
        (0..tracks.places.len() as PlaceId).for_each(|place| self.add_turns(&mut draft, place));
        let mut map = draft.map;
        if let Some(walls) = self.walls {
            let is_clear = |made: &Move| {
                !walls.are_hit(
                    grid,
                    &Shape { gap: 0.0, ..shape }.sweep(&placements(&map, made), true),
                    1e-6,
                    |_| false,
                )
            };
            map.moves = map.moves.iter().filter(|made| is_clear(made)).cloned().collect();
        }
        self.prune(&mut map);
        if shape.trailer > 0.0 {
            map = with_trails(&map)?;
            self.prune(&mut map);
        }
        if !shape.goes_back() {
            let stations =
                tracks.places.iter().zip(0..).filter(|&(_, place)| self.is_station[place as usize]);
            let mut stations: Vec<(PlaceId, usize)> =
                stations.map(|(own, place)| (place, grid.level_of(own.cell).unwrap_or(0))).collect();
            stations.sort_by_key(|&(_, level)| level);
            map.keep_to_one_way(one_way, &stations);
            self.prune(&mut map);
        }
        Some(map)
    }

    /// The angles to a lane at which the vehicle may drive it.
    fn facings(&self, shape: &Shape, lane: &Lane) -> SmallVec<[f64; 2]> {
        let is_two_way = self.tracks.segments[lane.segment as usize].is_driven == [true; 2];
        let is_in_car = self.grid.is_in_lift(self.tracks.places[lane.ends[0] as usize].cell);
        match lane.rules.facing {
            Facing::Either
                if shape.chooses_to_reverse && (is_two_way || !shape.turns_on_spot) && !is_in_car =>
            {
                [0.0, PI].into()
            }
            Facing::Either => [0.0].into_iter().collect(),
            // The floor's y points the other way than the map's.
            Facing::Angle(angle) => {
                [-angle].into_iter().filter(|angle| shape.can_reverse || angle.cos() > 0.9).collect()
            }
        }
    }

    fn add_drive(&self, draft: &mut Draft, (lane, number): (&Lane, u32), angle: f64) {
        let (tracks, segment) = (self.tracks, &self.tracks.segments[lane.segment as usize]);
        let mut points = segment.points.clone();
        if lane.is_against {
            points.reverse();
        }
        let along: Vec<Point> = points.array_windows().map(|&[from, to]| (to - from).unit()).collect();
        let cells = lane.ends.map(|place| tracks.places[place as usize].cell);
        let rules = cells.map(|cell| self.grid.rules_at(cell));
        let blank = Move {
            length: segment.length,
            speed: lane.rules.speed.min(rules[1].speed) as f32,
            speed_share: lane.rules.speed_share.min(rules[1].speed_share) as f32,
            door_s: self
                .grid
                .zones()
                .and_then(|zones| zones.door_entered(cells[0], cells[1]))
                .map_or(0.0, |door| door.open_s as f32),
            is_backward: angle.cos() < -0.5,
            is_closed: lane.rules.is_closed,
            direction: (points[points.len() - 1] - points[0]).unit(),
            track: 2 * lane.segment + u32::from(lane.is_against),
            lane: number,
            ..Move::BLANK
        };
        // Between two nodes at one point, a vehicle keeps any heading that it has come with.
        let headings: Vec<[Point; 2]> = match blank.direction == Point::default() {
            true => {
                let stances = lane.ends.iter().flat_map(|&place| &draft.by_place[place as usize]);
                stances.map(|&stance| [draft.map.stance(stance).placement.heading; 2]).collect()
            }
            false => vec![
                [along[0], along[along.len() - 1]]
                    .map(|way| if angle == PI { way * -1.0 } else { way.turned(angle) }),
            ],
        };
        for headings in headings {
            let [from, to] = [0, 1].map(|end| draft.stance(tracks, lane.ends[end], headings[end]));
            draft.allows_turn[from as usize][0] |= !lane.forbids_turn[0];
            draft.allows_turn[to as usize][1] |= !lane.forbids_turn[1];
            let (map, mut driven) = (&mut draft.map, 0.0);
            let [start, end] = [from, to].map(|stance| map.stance(stance).placement);
            let (first, whole) = (
                map.waypoints.len() as u32,
                points.array_windows().map(|&[a, b]| (b - a).length()).sum::<f64>(),
            );
            map.waypoints.push((0.0, start));
            for (&[before, at], &[one, other]) in points.array_windows().zip(along.array_windows()) {
                driven += (at - before).length();
                map.waypoints
                    .push((driven / whole, Placement { at, heading: (one + other).unit().turned(angle) }));
            }
            map.waypoints.push((1.0, end));
            let is_along = |placement: Placement| placement.heading.dot(blank.direction).abs() > 1.0 - 1e-12;
            let is_straight = points.len() == 2 && is_along(start) && is_along(end);
            map.moves.push(Move {
                from,
                to,
                is_straight,
                waypoints: first..map.waypoints.len() as u32,
                ..blank.clone()
            });
        }
    }

    /// A disc turns anywhere. A longer vehicle turns only on nodes, and backs out of a dead end if it can.
    fn add_turns(&self, Draft { map, by_place, allows_turn }: &mut Draft, place: PlaceId) {
        let (shape, own) = (map.shape, &self.tracks.places[place as usize]);
        let is_spur = self.walls.is_none() && shape.chooses_to_reverse && self.tracks.degree(place) == 1;
        if !shape.turns_on_spot || !(shape.is_disc || (own.is_node && !is_spur)) {
            return;
        }
        let stances = &by_place[place as usize];
        for &from in stances.iter().filter(|&&from| allows_turn[from as usize][1]) {
            for &to in stances.iter().filter(|&&to| to != from && allows_turn[to as usize][0]) {
                let angle = map.stance(from).placement.heading.angle_to(map.stance(to).placement.heading);
                if shape.trailer == 0.0 || angle.abs() <= SHARPEST_HITCH {
                    map.add_turn([from, to], angle);
                }
                // There may be room for half a turn one way only.
                if shape.pivot != 0.0 && shape.trailer == 0.0 && angle.abs() > PI - SMOOTH {
                    map.add_turn([from, to], angle - (2.0 * PI).copysign(angle));
                }
            }
        }
    }

    /// Keeps the stances of each level's best part, and those in a car that lead into it.
    fn prune(&self, map: &mut Roadmap) {
        let vertex = |stance: &Stance| {
            (
                self.grid.level_of(stance.cell).unwrap_or(0),
                Some(stance.place).filter(|&place| self.is_station[place as usize]),
            )
        };
        let arcs: Vec<[u32; 2]> = map.moves.iter().map(|made| [made.from, made.to]).collect();
        let mut is_kept = best_parts(&Vec::from_iter(map.stances.iter().map(vertex)), &arcs);
        let is_in_car = |stance: StanceId| self.grid.is_in_lift(map.stance(stance).cell);
        // From a car, a few moves may lead to the rest that none leads back along.
        let mut fresh: Vec<StanceId> =
            (0..map.stances.len() as StanceId).filter(|&stance| is_in_car(stance)).collect();
        fresh.iter().for_each(|&stance| is_kept[stance as usize] = false);
        let mut exits: FxHashMap<StanceId, Vec<StanceId>> = FxHashMap::default();
        for made in map.moves.iter().filter(|made| !is_kept[made.from as usize]) {
            exits.entry(made.from).or_default().push(made.to);
        }
        // A train is too long for a car.
        fresh.retain(|_| map.shape.trailer == 0.0);
        let mut way_out = fresh.clone();
        while let Some(stance) = fresh.pop() {
            let beyond = exits.get(&stance).into_iter().flatten().filter(|&&next| !is_kept[next as usize]);
            for &next in beyond {
                if !way_out.contains(&next) {
                    way_out.push(next);
                    fresh.push(next);
                }
            }
        }
        let leads_on = |stance: &StanceId, is_kept: &[bool]| {
            exits.get(stance).into_iter().flatten().any(|&next| is_kept[next as usize])
        };
        while let Some(at) = way_out.iter().position(|stance| leads_on(stance, &is_kept)) {
            is_kept[way_out.swap_remove(at) as usize] = true;
        }
        map.keep(&is_kept);
    }
}

pub(super) fn placements(map: &Roadmap, made: &Move) -> Vec<Placement> {
    map.waypoints_of(made).iter().map(|&(_, placement)| placement).collect()
}

/// The same for a train: a stance for each of the ways in which it can have come.
fn with_trails(map: &Roadmap) -> Option<Roadmap> {
    /// A stance, and the drives that lie under the train, from the last.
    type State = (StanceId, Vec<MoveId>);
    let length = map.shape.trail_length();
    let line = |drives: &[MoveId]| -> Vec<Point> {
        drives
            .iter()
            .flat_map(|&drive| map.waypoints_of(map.get(drive)).iter().rev())
            .map(|(_, placement)| placement.at)
            .collect()
    };
    let chord = |&drive: &MoveId| {
        (map.stance(map.get(drive).to).placement.at - map.stance(map.get(drive).from).placement.at).length()
    };
    // Those that have not yet come far enough are left behind, since nothing leads back to them.
    let mut states: Vec<State> =
        (0..map.stances.len() as StanceId).map(|stance| (stance, Vec::new())).collect();
    let mut numbers: FxHashMap<State, StanceId> = states.iter().cloned().zip(0..).collect();
    let mut train = Roadmap { stances: Vec::new(), moves: Vec::new(), ..map.clone() };
    while let Some((stance, drives)) = states.get(train.stances.len()).cloned() {
        let (own, from) = (map.stance(stance), train.stances.len() as StanceId);
        train.stances.push(Stance { trail: cut_to(line(&drives), length).into(), ..own.clone() });
        for number in own.exits.clone() {
            let made = map.get(number);
            // Two turns in a row would fold the train.
            let folds = drives.first().is_some_and(|&last| {
                map.stance(map.get(last).to)
                    .placement
                    .heading
                    .angle_to(map.stance(made.to).placement.heading)
                    .abs()
                    > SHARPEST_HITCH
            });
            if made.is_turn() && folds {
                continue;
            }
            let (mut covered, driven) =
                (0.0, (chord(&number) > 0.0).then_some(number).into_iter().chain(drives.iter().copied()));
            let under = driven.take_while(|drive| {
                let is_under = covered < length;
                covered += chord(drive);
                is_under
            });
            let to = *numbers.entry((made.to, under.collect())).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() as StanceId - 1
            });
            train.moves.push(Move { from, to, ..made.clone() });
        }
        if states.len() > MOST_STANCES {
            return None;
        }
    }
    Some(train)
}
