//! Lets a robot into a section only if everyone inside can still get out. The module above has the argument.

use smallvec::SmallVec;

use super::Vacancies;
use crate::floor::zones::SectionId;
use crate::floor::{Cell, DistanceTable, Grid, MobilityClass};

type Sections = SmallVec<[SectionId; 4]>;

/// A robot in a section.
#[derive(Clone, Debug)]
struct Tenant {
    robot: usize,
    cell: Cell,
    /// Its section, and any that it has been let into in this joint move. The planner may yet leave it where it is.
    holds: Sections,
    course: Sections,
    /// Its way to its goal is barred by robots that wait for its place, so it makes for the open floor first.
    gives_way: bool,
}

/// The decisions of one joint move.
#[derive(Clone, Debug)]
pub(crate) struct Admissions {
    vacancies: Vacancies,
    /// By section. These two are empty where no section borders another, since a place is then all that it takes.
    places: Vec<u32>,
    tenants: Vec<Tenant>,
    /// How many of them have no way out. That takes one-way lanes, and a start or a change of task in a section.
    trapped: usize,
}

impl Admissions {
    /// Each robot is its cell and the table to its goal. `None` if no zone restricts anyone.
    pub(crate) fn new<'a>(
        grid: &Grid,
        robots: impl Iterator<Item = (Cell, Option<&'a DistanceTable>)> + Clone,
    ) -> Option<Self> {
        let vacancies = Vacancies::new(grid, robots.clone().map(|(cell, _)| cell))?;
        let mut admissions = Self { vacancies, places: Vec::new(), tenants: Vec::new(), trapped: 0 };
        if let Some(zones) = grid.zones().filter(|zones| zones.sections.has_chains()) {
            let tenants = robots.enumerate().filter_map(|(robot, (cell, goal))| {
                let holds = Sections::from_iter([grid.rules_at(cell).section?]);
                Some(Tenant { robot, cell, holds, course: course(grid, cell, goal), gives_way: false })
            });
            (admissions.places, admissions.tenants) = (zones.sections.places.clone(), tenants.collect());
            admissions.untangle(grid);
        }
        Some(admissions)
    }

    /// Turns back those that are nearest the open floor, until the rest can finish.
    fn untangle(&mut self, grid: &Grid) {
        loop {
            let (stuck, held) = self.play_through();
            self.trapped = stuck.len();
            let ways_out = stuck.into_iter().map(|at| (at, course(grid, self.tenants[at].cell, None)));
            let free = ways_out.filter(|(at, way_out)| self.can_drive(&self.tenants[*at], way_out, &held));
            let Some((at, way_out)) =
                free.min_by_key(|&(at, _)| grid.rules_at(self.tenants[at].cell).way_out)
            else {
                return;
            };
            (self.tenants[at].course, self.tenants[at].gives_way) = (way_out, true);
        }
    }

    pub(crate) fn gives_way(&self, robot: usize) -> bool {
        self.tenants.iter().any(|tenant| tenant.robot == robot && tenant.gives_way)
    }

    /// Takes the place that a move needs, and returns whether the robot is let in.
    pub(crate) fn admit(
        &mut self,
        grid: &Grid,
        (robot, class, goal): (usize, MobilityClass, Option<&DistanceTable>),
        from: Cell,
        to: Cell,
    ) -> bool {
        let entered =
            grid.rules_at(to).section.filter(|&section| grid.rules_at(from).section != Some(section));
        let Some(section) = entered.filter(|_| !self.places.is_empty()) else {
            return self.vacancies.take(class, Some(from), to);
        };
        let holders =
            self.tenants.iter().filter(|tenant| tenant.robot != robot && tenant.holds.contains(&section));
        if !self.vacancies.allows(class, Some(from), to)
            || holders.count() >= self.places[section.index()] as usize
        {
            return false;
        }
        let before =
            self.tenants.iter().position(|tenant| tenant.robot == robot).map(|at| self.tenants.remove(at));
        let (mut holds, gives_way) =
            before.as_ref().map_or_else(Default::default, |tenant| (tenant.holds.clone(), tenant.gives_way));
        holds.extend((!holds.contains(&section)).then_some(section));
        let course = course(grid, to, goal.filter(|_| !gives_way));
        self.tenants.push(Tenant { robot, cell: to, holds, course, gives_way });
        if self.play_through().0.len() > self.trapped {
            self.tenants.pop();
            self.tenants.extend(before);
            return false;
        }
        self.vacancies.take(class, Some(from), to)
    }

    /// Lets each tenant go whose course is free, until none is. Returns those that are left, and the places that they hold.
    fn play_through(&self) -> (Vec<usize>, Vec<u32>) {
        let mut held = vec![0; self.places.len()];
        self.tenants.iter().flat_map(|tenant| &tenant.holds).for_each(|section| held[section.index()] += 1);
        let mut left: Vec<usize> = (0..self.tenants.len()).collect();
        loop {
            let count = left.len();
            left.retain(|&at| {
                let tenant = &self.tenants[at];
                let goes = self.can_drive(tenant, &tenant.course, &held);
                tenant.holds.iter().for_each(|section| held[section.index()] -= u32::from(goes));
                !goes
            });
            if left.len() == count {
                return (left, held);
            }
        }
    }

    fn can_drive(&self, tenant: &Tenant, course: &[SectionId], held: &[u32]) -> bool {
        course.iter().all(|section| {
            held[section.index()] - u32::from(tenant.holds.contains(section)) < self.places[section.index()]
        })
    }
}

/// The sections that a robot enters on its shortest way to its goal and on from there, until it is on the open floor.
fn course(grid: &Grid, from: Cell, goal: Option<&DistanceTable>) -> Sections {
    let way_out = std::iter::successors(Some(goal.map_or(from, DistanceTable::goal)), |&cell| {
        grid.successors(cell).find(|&next| grid.leads_out(cell, next))
    });
    let cells =
        [from].into_iter().chain(goal.into_iter().flat_map(|table| table.descend(grid, from))).chain(way_out);
    let mut sections: Sections = cells.map_while(|cell| grid.rules_at(cell).section).collect();
    sections.dedup();
    sections.into_iter().skip(1).collect()
}
