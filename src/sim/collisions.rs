//! Detect collisions, from positions alone. Nothing here knows of plans or routes.

use bevy_ecs::prelude::*;

use super::events::{Event, Events};
use super::robot::{Body, Position, RobotId, Site};
use crate::floor::{Cell, Floor, Grid, Point, warm};

/// Discs that overlap by less than this have not touched.
const TOLERANCE_M: f64 = 0.001;

const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Disc {
    centre: Point,
    radius: f64,
    cell: Cell,
    /// The cell that it was in a tick ago.
    came_from: Cell,
    /// The next robot in the same cell.
    below: u32,
    on_wall: bool,
}

/// The robots, piled by cell, and the contacts under way. A contact counts once, until the pair parts.
#[derive(Resource, Debug)]
pub(super) struct Contacts {
    discs: Vec<Disc>,
    piles: Vec<u32>,
    /// Sorted.
    touching: Vec<(u32, u32)>,
}

impl Contacts {
    pub(super) fn new(grid: &Grid, starts: &[Cell]) -> Self {
        let discs = starts.iter().map(|&cell| Disc { cell, ..Disc::default() }).collect();
        Self { discs, piles: vec![NOBODY; grid.cell_count()], touching: Vec::new() }
    }

    fn place(&mut self, grid: &Grid, robots: impl Iterator<Item = (RobotId, Point, f64)>) {
        warm(&self.piles, self.discs.len());
        self.discs.iter().for_each(|disc| self.piles[disc.cell.index()] = NOBODY);
        for (robot, centre, radius) in robots {
            let (disc, cell) = (&mut self.discs[robot.index()], grid.cell_at(centre));
            let below = std::mem::replace(&mut self.piles[cell.index()], robot.0);
            *disc = Disc { centre, radius, cell, came_from: disc.cell, below, ..*disc };
        }
    }

    fn robots_in(&self, cell: Cell) -> impl Iterator<Item = (u32, &Disc)> {
        self.robots_from(self.piles[cell.index()])
    }

    /// A robot, and those below it in its pile.
    fn robots_from(&self, top: u32) -> impl Iterator<Item = (u32, &Disc)> {
        let with_disc = |robot: u32| self.discs.get(robot as usize).map(|disc| (robot, disc));
        std::iter::successors(with_disc(top), move |(_, disc)| with_disc(disc.below))
    }

    /// Reports the pairs that were not touching a tick ago.
    fn update(&mut self, mut touching: Vec<(u32, u32)>, events: &mut Events) {
        touching.sort_unstable();
        touching.dedup();
        let new = touching.iter().filter(|pair| self.touching.binary_search(pair).is_err());
        new.for_each(|_| events.push(Event::RobotsCollided));
        self.touching = touching;
    }

    fn detect_discs(&mut self, floor: &Floor, events: &mut Events) {
        let (grid, tolerance) = (&floor.grid, TOLERANCE_M / floor.cell_m);
        let mut touching = Vec::new();
        for (a, disc) in (0..).zip(&self.discs) {
            // No disc is wider than a cell, so each pair shares a cell or is found from one of its two cells.
            let near = [(0, 0), (1, 0), (-1, 1), (0, 1), (1, 1)].map(|offset| grid.offset(disc.cell, offset));
            for (b, other) in near.into_iter().flatten().flat_map(|cell| self.robots_in(cell)) {
                let (apart, reach) = (other.centre - disc.centre, disc.radius + other.radius - tolerance);
                if a != b && apart.dot(apart) < reach * reach {
                    touching.push((b.min(a), b.max(a)));
                }
            }
        }
        self.update(touching, events);
        for disc in &mut self.discs {
            let was_on_wall = std::mem::replace(
                &mut disc.on_wall,
                grid.disc_hits_wall(disc.centre, disc.radius - tolerance),
            );
            if disc.on_wall && !was_on_wall {
                events.push(Event::WallHit);
            }
        }
    }

    fn detect_cells(&mut self, events: &mut Events) {
        let mut touching = Vec::new();
        for (a, disc) in (0..).zip(&self.discs) {
            let sharing = self.robots_from(disc.below);
            let swapped =
                self.robots_in(disc.came_from).filter(|&(b, other)| other.came_from == disc.cell && a < b);
            sharing.chain(swapped).for_each(|(b, _)| touching.push((b.min(a), b.max(a))));
        }
        self.update(touching, events);
    }
}

type Discs<'w, 's> = Query<'w, 's, (&'static RobotId, &'static Position, &'static Body)>;

fn discs(robots: &Discs) -> impl Iterator<Item = (RobotId, Point, f64)> {
    robots.iter().map(|(&robot, position, body)| (robot, position.0, body.radius))
}

/// In continuous motion, robots collide when their discs overlap.
pub(super) fn detect_contacts(
    mut contacts: ResMut<Contacts>,
    mut events: ResMut<Events>,
    site: Res<Site>,
    robots: Discs,
) {
    contacts.place(&site.grid, discs(&robots));
    contacts.detect_discs(&site, &mut events);
}

/// On the grid, robots collide when they share a cell or swap cells.
pub(super) fn detect_conflicts(
    mut contacts: ResMut<Contacts>,
    mut events: ResMut<Events>,
    site: Res<Site>,
    robots: Discs,
) {
    contacts.place(&site.grid, discs(&robots));
    contacts.detect_cells(&mut events);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Drawing;

    /// Robot and wall collisions of two robots of radius 0.25 that take these places, tick by tick.
    fn count(on_grid: bool, ticks: &[[(f64, f64); 2]]) -> (usize, usize) {
        let floor = Floor::new(Drawing { grid: Grid::drawn("...@ .... ...."), ports: Vec::new() }, 1.0);
        let point = |(x, y)| Point { x, y };
        let mut contacts = Contacts::new(&floor.grid, &ticks[0].map(|xy| floor.grid.cell_at(point(xy))));
        let mut events = Events::default();
        for places in ticks {
            contacts
                .place(&floor.grid, (0..).zip(places).map(|(robot, &xy)| (RobotId(robot), point(xy), 0.25)));
            if on_grid {
                contacts.detect_cells(&mut events)
            } else {
                contacts.detect_discs(&floor, &mut events)
            }
        }
        let walls = events.as_slice().iter().filter(|event| matches!(event, Event::WallHit)).count();
        (events.as_slice().len() - walls, walls)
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
