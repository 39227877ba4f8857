//! Detect collisions, from positions alone. Nothing here knows of plans or routes.

mod spatial_hash;

use bevy_ecs::prelude::*;

use self::spatial_hash::Disc;
pub(crate) use self::spatial_hash::{Discs, SpatialHash};
use crate::floor::{Cell, Floor, Grid};
use crate::scenario::Model;
use crate::sim::model::{Event, Events, PassableWalls, Site};
use crate::sim::schedule::{Phase, Setup};

/// Discs that overlap by less than this have not touched.
const TOLERANCE_M: f64 = 0.001;

pub(crate) fn install(Setup { scenario, world, systems, rules }: &mut Setup, starts: &[Cell]) {
    world.insert_resource(Contacts::new(&scenario.floor.grid, starts));
    match scenario.settings.motion.model {
        Model::Grid if rules.seen_every_s.is_none() => systems.add(Phase::DetectCollisions, detect_conflicts),
        _ => systems.add(Phase::DetectCollisions, detect_contacts),
    }
}

/// The contacts under way. A contact counts once, until the pair parts.
#[derive(Resource, Debug)]
struct Contacts {
    bins: SpatialHash,
    /// Sorted.
    touching: Vec<(u32, u32)>,
    on_wall: Vec<bool>,
}

impl Contacts {
    fn new(grid: &Grid, starts: &[Cell]) -> Self {
        Self {
            bins: SpatialHash::new(grid, starts),
            touching: Vec::new(),
            on_wall: vec![false; starts.len()],
        }
    }

    /// Reports the pairs that were not touching a tick ago.
    fn update(&mut self, mut touching: Vec<(u32, u32)>, events: &mut Events) {
        touching.sort_unstable();
        touching.dedup();
        let new = touching.iter().filter(|pair| self.touching.binary_search(pair).is_err());
        for &(a, b) in new {
            events.push(Event::RobotsCollided {
                at: (self.bins.disc(a).centre + self.bins.disc(b).centre) * 0.5,
            });
        }
        self.touching = touching;
    }

    /// Between robots that have not moved, nothing can have changed. `is_solid` tells the cells that none may touch.
    fn detect_discs(&mut self, floor: &Floor, is_solid: impl Fn(Cell) -> bool, events: &mut Events) {
        /// No disc is wider than a cell. Each pair shares a cell, or one of the two is in one of the first five from the other.
        const NEAR: [(i32, i32); 9] =
            [(0, 0), (1, 0), (-1, 1), (0, 1), (1, 1), (-1, 0), (1, -1), (0, -1), (-1, -1)];
        let (grid, tolerance, bins) = (&floor.grid, TOLERANCE_M / floor.cell_m, &self.bins);
        let moved = || bins.all().filter(|(_, disc)| disc.has_moved);
        let is_at_rest = |&(a, b): &(u32, u32)| !bins.disc(a).has_moved && !bins.disc(b).has_moved;
        let mut touching: Vec<(u32, u32)> = self.touching.iter().copied().filter(is_at_rest).collect();
        let mut look_round = |(a, disc): (u32, &Disc), offsets: &[(i32, i32)]| {
            for cell in offsets.iter().filter_map(|&offset| grid.offset(disc.cell, offset)) {
                for (b, other) in bins.robots_in(cell) {
                    let (apart, reach) = (other.centre - disc.centre, disc.radius + other.radius - tolerance);
                    if a != b && apart.dot(apart) < reach * reach {
                        touching.push((b.min(a), b.max(a)));
                    }
                }
            }
        };
        match 2 * moved().count() < self.on_wall.len() {
            true => moved().for_each(|robot| look_round(robot, &NEAR)),
            false => bins.all().for_each(|robot| look_round(robot, &NEAR[..5])),
        }
        self.update(touching, events);
        for ((_, disc), on_wall) in
            self.bins.all().zip(&mut self.on_wall).filter(|((_, disc), _)| disc.has_moved)
        {
            let was_on_wall =
                std::mem::replace(on_wall, grid.disc_hits(disc.centre, disc.radius - tolerance, &is_solid));
            if *on_wall && !was_on_wall {
                events.push(Event::WallHit { at: disc.centre });
            }
        }
    }

    fn detect_cells(&mut self, events: &mut Events) {
        let mut touching = Vec::new();
        for (a, disc) in self.bins.all() {
            let sharing = self.bins.robots_below(disc);
            let swapped = self
                .bins
                .robots_in(disc.came_from)
                .filter(|&(b, other)| other.came_from == disc.cell && a < b);
            sharing.chain(swapped).for_each(|(b, _)| touching.push((b.min(a), b.max(a))));
        }
        self.update(touching, events);
    }
}

/// In continuous motion, robots collide when their discs overlap. A stored pallet counts as a wall.
fn detect_contacts(
    mut contacts: ResMut<Contacts>,
    mut events: ResMut<Events>,
    (site, passable): (Res<Site>, Option<Res<PassableWalls>>),
    robots: Discs,
) {
    let clear = passable.as_ref().map_or(&[][..], |passable| &passable.0);
    let is_solid = |cell: Cell| !site.grid.is_free(cell) && clear.get(cell.index()) != Some(&true);
    contacts.bins.place_all(&site.grid, &robots);
    contacts.detect_discs(&site, is_solid, &mut events);
}

/// On the grid, robots collide when they share a cell or swap cells.
fn detect_conflicts(
    mut contacts: ResMut<Contacts>,
    mut events: ResMut<Events>,
    site: Res<Site>,
    robots: Discs,
) {
    contacts.bins.place_all(&site.grid, &robots);
    contacts.detect_cells(&mut events);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::{Drawing, Point};
    use crate::sim::model::RobotId;

    /// Robot and wall collisions of two robots of radius 0.25 that take these places, tick by tick.
    fn count(on_grid: bool, ticks: &[[(f64, f64); 2]]) -> (usize, usize) {
        let floor = Floor::new(Drawing::new(Grid::drawn("...@ .... ...."), Vec::new()), 1.0);
        let point = |(x, y)| Point { x, y };
        let mut contacts = Contacts::new(&floor.grid, &ticks[0].map(|xy| floor.grid.cell_at(point(xy))));
        let mut events = Events::default();
        for places in ticks {
            contacts
                .bins
                .place(&floor.grid, (0..).zip(places).map(|(robot, &xy)| (RobotId(robot), point(xy), 0.25)));
            if on_grid {
                contacts.detect_cells(&mut events)
            } else {
                contacts.detect_discs(&floor, |cell| !floor.grid.is_free(cell), &mut events)
            }
        }
        events.end_tick();
        let walls =
            events.of_last_tick().iter().filter(|event| matches!(event, Event::WallHit { .. })).count();
        (events.of_last_tick().len() - walls, walls)
    }

    #[test]
    fn a_contact_counts_once_until_the_pair_parts() {
        let (touching, apart) = ([(1.1, 0.9), (0.9, 1.1)], [(1.0, 1.0), (1.5, 1.0)]);
        assert_eq!(count(false, &[apart, touching, touching, apart, touching]), (2, 0));
    }

    #[test]
    fn walls_corners_and_the_floors_edge_are_counted_apart() {
        let other = (0.5, 2.5);
        let places = [(2.8, 1.2), (2.9, 1.1), (2.9, 0.5), (2.5, 0.5), (2.5, 0.2)];
        assert_eq!(count(false, &places.map(|place| [place, other])), (0, 2));
    }

    #[test]
    fn on_the_grid_sharing_and_swapping_collide_and_following_does_not() {
        let at = |a: f64, b: f64| [(a + 0.5, 1.5), (b + 0.5, 1.5)];
        assert_eq!(count(true, &[at(0.0, 1.0), at(1.0, 2.0)]), (0, 0));
        assert_eq!(count(true, &[at(0.0, 1.0), at(1.0, 0.0)]), (1, 0));
        assert_eq!(count(true, &[at(0.0, 2.0), at(1.0, 1.0), at(1.0, 1.0)]), (1, 0));
    }
}
