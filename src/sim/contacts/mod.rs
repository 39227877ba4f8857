//! Detect collisions, from positions alone. Nothing here knows of plans or routes.

mod footprints;
mod outlines;
mod spatial_hash;
mod touching;

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;

use self::footprints::{Footprint, Footprints};
pub(crate) use self::spatial_hash::{Discs, SpatialHash, each_disc};
use self::touching::{TOLERANCE_M, Touching};
use crate::floor::{Cell, Floor, Grid, Point};
use crate::scenario::Model;
use crate::sim::model::{Body, Event, Events, Fixed, PassableWalls, RobotId, Site};
use crate::sim::schedule::{Phase, Setup};

pub(crate) fn install(
    Setup { scenario, world, systems, rules }: &mut Setup,
    starts: &[Cell],
    bodies: &[Body],
) {
    let grid = &scenario.floor.grid;
    if let Some(network) = grid.network() {
        world.insert_resource(outlines::Outlines::new(network, bodies));
        systems.add(Phase::DetectCollisions, outlines::detect);
    } else if scenario.settings.motion.model == Model::Grid && rules.seen_every_s.is_none() {
        world.insert_resource(Conflicts::new(grid, starts));
        systems.add(Phase::DetectCollisions, detect_conflicts);
    } else {
        world.insert_resource(Contacts::new(grid, starts.len()));
        systems.add(Phase::DetectCollisions, detect_contacts);
    }
}

/// In continuous motion, robots collide when their discs overlap.
#[derive(Resource, Debug)]
struct Contacts {
    footprints: Footprints,
    touching: Touching,
    on_wall: BTreeSet<usize>,
    /// The robots that have moved in this tick, and may touch something.
    near: Vec<usize>,
}

impl Contacts {
    fn new(grid: &Grid, robots: usize) -> Self {
        Self {
            footprints: Footprints::new(grid, robots),
            touching: Touching::default(),
            on_wall: BTreeSet::new(),
            near: Vec::new(),
        }
    }

    /// Between robots that have not moved, nothing can have changed. `is_solid` tells the walls that none may touch.
    fn detect(
        &mut self,
        floor: &Floor,
        robots: impl Iterator<Item = (RobotId, Point, f64)>,
        is_solid: impl Fn(Cell) -> bool,
        events: &mut Events,
    ) {
        let (Self { footprints, touching, on_wall, near }, tolerance) = (self, TOLERANCE_M / floor.cell_m);
        near.clear();
        for (robot, centre, radius) in robots {
            // Of two robots that come to share a cell in this tick, the second to be placed knows.
            if footprints.place(&floor.grid, robot.index(), centre, [radius, tolerance / 2.0]) {
                near.push(robot.index());
            }
        }
        let (prints, mut now, mut walled) = (&footprints.by_robot, Vec::new(), Vec::new());
        for &a in &*near {
            let Footprint { centre, radius, is_by_wall, .. } = prints[a];
            footprints.for_each_rival(a, |b| {
                let (apart, reach) = (prints[b].centre - centre, radius + prints[b].radius - tolerance);
                if apart.dot(apart) < reach * reach {
                    now.push((b.min(a), b.max(a)));
                }
            });
            if is_by_wall && floor.grid.disc_hits(centre, radius - tolerance, &is_solid) {
                walled.push(a);
            }
        }
        if now.is_empty() && walled.is_empty() && touching.0.is_empty() && on_wall.is_empty() {
            return;
        }
        now.extend(touching.0.iter().filter(|&&(a, b)| !prints[a].has_moved && !prints[b].has_moved));
        touching.update(now, |robot| prints[robot].centre, events);
        for &robot in walled.iter().filter(|robot| !on_wall.contains(robot)) {
            events.push(Event::WallHit { at: prints[robot].centre });
        }
        on_wall.retain(|&robot| !prints[robot].has_moved);
        on_wall.extend(walled);
    }
}

/// On the grid, robots collide when they share a cell or swap cells.
#[derive(Resource, Debug)]
struct Conflicts {
    bins: SpatialHash,
    touching: Touching,
}

impl Conflicts {
    fn new(grid: &Grid, starts: &[Cell]) -> Self {
        Self { bins: SpatialHash::new(grid, starts), touching: Touching::default() }
    }

    fn detect(
        &mut self,
        grid: &Grid,
        robots: impl Iterator<Item = (RobotId, Point, f64)>,
        events: &mut Events,
    ) {
        let (Self { bins, touching }, mut now) = (self, Vec::new());
        bins.place(grid, robots);
        for (a, disc) in bins.all() {
            let swapped =
                bins.robots_in(disc.came_from).filter(|&(b, other)| other.came_from == disc.cell && a < b);
            bins.robots_below(disc)
                .chain(swapped)
                .for_each(|(b, _)| now.push((b.min(a) as usize, b.max(a) as usize)));
        }
        touching.update(now, |robot| bins.disc(robot as u32).centre, events);
    }
}

/// A stored pallet counts as a wall.
fn detect_contacts(
    mut contacts: ResMut<Contacts>,
    mut events: ResMut<Events>,
    (site, passable): (Fixed<Site>, Option<Res<PassableWalls>>),
    robots: Discs,
) {
    let clear = passable.as_ref().map_or(&[][..], |passable| &passable.0);
    let is_solid = |cell: Cell| !site.grid.is_free(cell) && clear.get(cell.index()) != Some(&true);
    contacts.detect(&site, each_disc(&robots), is_solid, &mut events);
}

fn detect_conflicts(
    mut conflicts: ResMut<Conflicts>,
    mut events: ResMut<Events>,
    site: Fixed<Site>,
    robots: Discs,
) {
    conflicts.detect(&site.grid, each_disc(&robots), &mut events);
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::floor::Drawing;

    /// Robot and wall collisions of two robots of radius 0.25 that take these places, tick by tick.
    fn count(on_grid: bool, ticks: &[[(f64, f64); 2]]) -> (usize, usize) {
        let floor = Floor::new(Drawing::new(Grid::drawn("...@ .... ...."), Vec::new()), 1.0);
        let point = |(x, y)| Point { x, y };
        let mut conflicts = Conflicts::new(&floor.grid, &ticks[0].map(|xy| floor.grid.cell_at(point(xy))));
        let (mut contacts, mut events) = (Contacts::new(&floor.grid, 2), Events::default());
        for places in ticks {
            let robots = (0..).zip(places).map(|(robot, &xy)| (RobotId(robot), point(xy), 0.25));
            if on_grid {
                conflicts.detect(&floor.grid, robots, &mut events)
            } else {
                contacts.detect(&floor, robots, |cell| !floor.grid.is_free(cell), &mut events)
            }
        }
        events.end_tick();
        let walls =
            events.of_last_tick().iter().filter(|event| matches!(event, Event::WallHit { .. })).count();
        (events.of_last_tick().len() - walls, walls)
    }

    #[test]
    fn robots_that_wander_touch_just_what_a_look_at_every_pair_and_wall_says() {
        let floor = Floor::new(Drawing::new(Grid::drawn("..... .@... ..... ...@."), Vec::new()), 1.0);
        let (mut rng, mut contacts, mut pairs) =
            (ChaCha8Rng::seed_from_u64(1), Contacts::new(&floor.grid, 8), 0);
        let mut robots: Vec<_> = (0..8)
            .map(|robot| (RobotId(robot), Point { x: 2.5, y: 2.5 }, rng.random_range(0.1..=0.5)))
            .collect();
        for _ in 0..3000 {
            for (_, Point { x, y }, _) in robots.iter_mut().skip(rng.random_range(0..8)) {
                *x = (*x + rng.random_range(-0.2..0.2)).clamp(-0.3, 5.3);
                *y = (*y + rng.random_range(-0.2..0.2)).clamp(-0.3, 4.3);
            }
            contacts.detect(
                &floor,
                robots.iter().copied(),
                |cell| !floor.grid.is_free(cell),
                &mut Events::default(),
            );
            let touch = |&(a, b): &(usize, usize)| {
                (robots[a].1 - robots[b].1).length() < robots[a].2 + robots[b].2 - TOLERANCE_M
            };
            let all = (0..8).flat_map(|a| (a + 1..8).map(move |b| (a, b)));
            assert_eq!(contacts.touching.0, Vec::from_iter(all.filter(touch)));
            let is_on_wall =
                |&robot: &usize| floor.grid.disc_hits_wall(robots[robot].1, robots[robot].2 - TOLERANCE_M);
            assert_eq!(contacts.on_wall, (0..8).filter(is_on_wall).collect());
            pairs += contacts.touching.0.len();
        }
        assert!(pairs > 1000, "{pairs}");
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
