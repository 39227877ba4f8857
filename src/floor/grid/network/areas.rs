//! What stances and moves claim, and which claims conflict.
//!
//! Two areas conflict if their outlines overlap, whether or not they have a node in common, or if they lie in one block. Each
//! area's conflicts are worked out once, when they are first asked for, and all runs on a floor share them.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::convex::{Bounds, Convex, Round};
use super::roadmap::{AreaId, Roadmap, Stance};
use super::shape::{Placement, cut_to};
use super::steering::placements;
use super::tracks::{Groups, Tracks};
use crate::floor::{Grid, Point};

/// Outlines that overlap by less than this many cells only touch.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug, Default)]
struct Area {
    pieces: SmallVec<[Convex; 1]>,
    groups: Groups,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Areas {
    /// Those of stances come first.
    list: Vec<Area>,
    bounds: Vec<Bounds>,
    /// For each piece of each.
    rounds: Vec<SmallVec<[Round; 1]>>,
    of_stances: usize,
    /// The areas that reach into each square of this side, and those in each block.
    side: f64,
    by_square: FxHashMap<[i32; 2], Vec<AreaId>>,
    by_group: FxHashMap<u32, Vec<AreaId>>,
    /// In order, with how many of them are of stances.
    conflicts: Vec<OnceLock<(Box<[AreaId]>, usize)>>,
}

/// What decides a claim, besides the vehicle's shape.
pub(super) struct Setting<'a> {
    pub(super) grid: &'a Grid,
    pub(super) tracks: &'a Tracks,
    /// By place. A vehicle may take on a load at a station at any time, so it claims its laden outline there.
    pub(super) is_station: &'a [bool],
}

impl Setting<'_> {
    /// In a car a vehicle claims nothing, and on a landing it also claims the way into the car.
    fn of_stance(&self, map: &Roadmap, stance: &Stance, is_laden: bool) -> Area {
        let (shape, placement) = (&map.shape, stance.placement);
        let is_laden = is_laden || self.is_station[stance.place as usize];
        if self.grid.is_in_lift(stance.cell) {
            return Area::default();
        }
        let stops =
            self.grid.levels().into_iter().flat_map(|levels| &levels.lifts).flat_map(|lift| &lift.stops);
        let cars =
            stops.filter(|stop| stop.landing == stance.cell).filter_map(|stop| self.tracks.at(stop.car));
        let boardings =
            cars.map(|car| shape.sweep(&[placement, Placement { at: car.at, ..placement }], is_laden));
        let pieces = [shape.sweep(&[placement], is_laden)].into_iter().chain(boardings);
        Area {
            pieces: pieces.chain(trailers(map, &stance.trail, is_laden)).collect(),
            groups: self.tracks.places[stance.place as usize].groups.clone(),
        }
    }
}

/// With half the gap behind the last.
fn trailers(map: &Roadmap, trail: &[Point], is_laden: bool) -> Vec<Convex> {
    let mut trail = trail.to_vec();
    if let [.., before, last] = &mut trail[..] {
        *last = *last + (*last - *before).unit() * (map.shape.gap / 2.0);
    }
    map.shape.trailers(&trail, is_laden).collect()
}

impl Areas {
    /// Also tells each stance and move its areas.
    pub(super) fn new(maps: &mut [Roadmap], setting: &Setting) -> Self {
        let (mut areas, mut known) = (Self::default(), FxHashMap::default());
        let loads = |map: &Roadmap| 1 + usize::from(map.shape.sizes[0] != map.shape.sizes[1]);
        for map in maps.iter_mut() {
            for (at, load) in (0..map.stances.len())
                .flat_map(|at| (0..loads(map)).map(move |load| (at, load)))
                .collect::<Vec<_>>()
            {
                let area = areas.add(setting.of_stance(map, &map.stances[at], load == 1), &mut known);
                map.stances[at].areas[load..].fill(area);
            }
        }
        areas.of_stances = areas.list.len();
        for map in maps.iter_mut() {
            for (at, load) in (0..map.moves.len())
                .flat_map(|at| (0..loads(map)).map(move |load| (at, load)))
                .collect::<Vec<_>>()
            {
                let made = &map.moves[at];
                let ends = [made.from, made.to].map(|stance| map.stance(stance));
                let is_laden =
                    load == 1 || ends.iter().any(|stance| setting.is_station[stance.place as usize]);
                let passed = placements(map, made);
                let mut area = Area::default();
                area.pieces.push(map.shape.sweep(&passed, is_laden));
                if map.shape.trailer > 0.0 {
                    area.pieces.extend(
                        map.shape.trailers(
                            &cut_to(passed.iter().map(|placement| placement.at), f64::MAX),
                            is_laden,
                        ),
                    );
                }
                for own in ends.map(|stance| &areas.list[stance.areas[usize::from(is_laden)] as usize]) {
                    area.pieces.extend(own.pieces.iter().skip(1).cloned());
                    area.groups.extend_from_slice(&own.groups);
                }
                area.groups.extend(
                    setting
                        .tracks
                        .segments
                        .get(made.track as usize / 2)
                        .into_iter()
                        .flat_map(|segment| segment.groups.clone()),
                );
                area.groups.sort_unstable();
                area.groups.dedup();
                let area = areas.add(area, &mut known);
                map.moves[at].areas[load..].fill(area);
            }
        }
        areas.side = 2.0 * maps.iter().map(|map| map.shape.reach()).fold(1.0, f64::max);
        for ((area, bounds), id) in
            areas.list.iter().zip(&areas.bounds).zip(0..).filter(|((area, _), _)| !area.pieces.is_empty())
        {
            bounds.squares(areas.side).for_each(|square| areas.by_square.entry(square).or_default().push(id));
            area.groups.iter().for_each(|&group| areas.by_group.entry(group).or_default().push(id));
        }
        areas.conflicts.resize_with(areas.list.len(), OnceLock::new);
        areas
    }

    /// Areas that are alike are one: a disc's at all headings, or a drive's there and back.
    fn add(&mut self, area: Area, known: &mut FxHashMap<[u64; 2], AreaId>) -> AreaId {
        let fixed = |value: f64| (value / TOLERANCE * 10.0).round() as i64;
        let mut hashers = [0_u8, 1].map(|salt| {
            let mut hasher =
                std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().build_hasher();
            (salt, &area.groups).hash(&mut hasher);
            hasher
        });
        for Convex { corners, radius } in &area.pieces {
            let mut corners: SmallVec<[[i64; 2]; 8]> =
                corners.iter().map(|corner| [corner.x, corner.y].map(fixed)).collect();
            corners.sort_unstable();
            hashers.iter_mut().for_each(|hasher| (&corners, fixed(*radius)).hash(hasher));
        }
        *known.entry(hashers.map(|hasher| hasher.finish())).or_insert_with(|| {
            self.bounds.push(Bounds::of(&area.pieces));
            self.rounds.push(area.pieces.iter().map(Round::of).collect());
            self.list.push(area);
            self.list.len() as AreaId - 1
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    /// They are numbered from 0.
    pub(crate) fn of_stances(&self) -> usize {
        self.of_stances
    }

    /// Itself included, unless it is empty.
    #[inline]
    pub(crate) fn conflicts(&self, area: AreaId) -> &[AreaId] {
        &self.known(area).0
    }

    /// Those of them that are of stances.
    #[inline]
    pub(crate) fn stands_in(&self, area: AreaId) -> &[AreaId] {
        let (all, stands) = self.known(area);
        &all[..*stands]
    }

    pub(crate) fn is_one_piece(&self, area: AreaId) -> bool {
        self.list[area as usize].pieces.len() == 1
    }

    pub(crate) fn share_a_block(&self, one: AreaId, other: AreaId) -> bool {
        self.list[one as usize].groups.iter().any(|group| self.list[other as usize].groups.contains(group))
    }

    #[inline]
    fn known(&self, area: AreaId) -> &(Box<[AreaId]>, usize) {
        self.conflicts[area as usize].get_or_init(|| self.find(area))
    }

    #[cold]
    fn find(&self, id: AreaId) -> (Box<[AreaId]>, usize) {
        let (Area { pieces, groups }, bounds) = (&self.list[id as usize], self.bounds[id as usize]);
        let squares = (!pieces.is_empty()).then(|| bounds.squares(self.side)).into_iter().flatten();
        let near = squares.filter_map(|square| self.by_square.get(&square)).flatten();
        let mut found: Vec<AreaId> =
            near.copied().filter(|&other| bounds.meets(self.bounds[other as usize])).collect();
        found.sort_unstable();
        found.dedup();
        found.retain(|&other| {
            // In one order for both, so that rounding cannot make one conflict with the other and not the other way round.
            let [first, second] = [id.min(other), id.max(other)]
                .map(|area| self.list[area as usize].pieces.iter().zip(&self.rounds[area as usize]));
            let mut pairs = first.flat_map(|one| second.clone().map(move |other| (one, other)));
            pairs.any(|((one, round), (other, other_round))| {
                round.settles(other_round, TOLERANCE).unwrap_or_else(|| one.overlaps(other, TOLERANCE))
            })
        });
        found.extend(groups.iter().filter_map(|group| self.by_group.get(group)).flatten());
        found.sort_unstable();
        found.dedup();
        let stands = found.partition_point(|&other| (other as usize) < self.of_stances);
        (found.into(), stands)
    }
}
