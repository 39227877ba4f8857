//! One change to the reservation table: a robot takes a better plan, the one in its way finds another, and so
//! on.

use super::action_model::Scene;
use super::reservation_table::ReservationTable;
use super::saved::SavedPlans;
use super::search::{Query, Search};
use super::tuning::*;

/// No plan may cost more.
const HIGHEST_BOUND: u32 = 1 << 22;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Attempt {
    pub(super) robot: u32,
    /// No plan changes up to this step.
    pub(super) cut: usize,
    /// What an eviction is expected to cost.
    pub(super) penalty: f32,
}

pub(super) struct Chain {
    search: Search,
    attempt: Attempt,
    searches_left: u32,
    /// The plans that have been removed, as they were.
    removed: SavedPlans,
    /// For each robot, the step up to which it will not yield in this change.
    firm_until: Vec<u8>,
    /// The robots for which that is not 0.
    firm: Vec<u32>,
    /// In all the changes that were made.
    pub(super) evictions: u64,
}

impl Chain {
    pub(super) fn new(robots: usize) -> Self {
        Self {
            search: Search::new(),
            attempt: Attempt::default(),
            searches_left: 0,
            removed: SavedPlans::default(),
            firm_until: vec![0; robots],
            firm: Vec::new(),
            evictions: 0,
        }
    }

    pub(super) fn nodes(&self) -> u64 {
        self.search.expanded
    }

    /// Returns whether any plan has changed.
    pub(super) fn try_change(
        &mut self,
        scene: Scene,
        table: &mut ReservationTable,
        attempt: Attempt,
    ) -> bool {
        self.firm.drain(..).for_each(|robot| self.firm_until[robot as usize] = 0);
        self.removed.truncate(table, 0);
        (self.attempt, self.searches_left) = (attempt, MOST_SEARCHES);
        let slack = self.remove(scene, table, attempt.robot);
        if self.place(scene, table, slack).is_none()
            || (!scene.rings && self.robots().any(|robot| table.is_in_ring(robot)))
        {
            self.undo_to(table, 0);
            return false;
        }
        self.evictions += self.removed.len() as u64 - 1;
        self.removed.len() > 1 || !self.removed.are_in(table)
    }

    /// The robots of the last change.
    pub(super) fn robots(&self) -> impl Iterator<Item = u32> {
        self.removed.robots(0)
    }

    /// Gives their old plans back to all but the first `kept` robots of the last change.
    pub(super) fn undo_to(&mut self, table: &mut ReservationTable, kept: usize) {
        self.removed.restore(table, kept);
        self.removed.truncate(table, kept);
    }

    /// Removes a robot's plan from where it is first free, and returns what that part cost.
    fn remove(&mut self, scene: Scene, table: &mut ReservationTable, robot: u32) -> f32 {
        let plan = table.plan(robot);
        let first = (self.attempt.cut..table.window).find(|&step| plan[step].is_free).unwrap_or(table.window);
        let cost: u32 = plan[first..].iter().map(|timestep| u32::from(timestep.cost)).sum();
        self.removed.save(table, robot, first);
        self.firm_until[robot as usize] = u8::MAX;
        self.firm.push(robot);
        table.remove(robot, first + 1);
        cost as f32 * scene.models[robot as usize].weight
    }

    /// Finds plans that cost at most `slack` for the robot last removed and for those that it evicts. If the
    /// one in its way finds none, it tries again without evicting that one so soon.
    fn place(&mut self, scene: Scene, table: &mut ReservationTable, slack: f32) -> Option<()> {
        let (links, (robot, first)) = (self.removed.len(), self.removed.last()?);
        let weight = scene.models[robot as usize].weight;
        let penalty = self.attempt.penalty * (1.0 + PENALTY_PER_LINK * (links - 1) as f32);
        for _ in 0..EVICTION_TRIES {
            self.searches_left = self.searches_left.checked_sub(1)?;
            let query = Query {
                robot,
                first,
                bound: ((slack / weight) as u32).min(HIGHEST_BOUND),
                penalty: ((penalty / weight) as u32).min(HIGHEST_BOUND + 1),
                cut: self.attempt.cut,
                firm_until: &self.firm_until,
            };
            let (cost, eviction) = self.search.run(scene, table, &query)?;
            let freed = eviction.map_or(0.0, |eviction| self.remove(scene, table, eviction.robot));
            table.insert(robot, first + 1);
            let Some(eviction) = eviction else { return Some(()) };
            if self.place(scene, table, slack + freed - cost as f32 * weight).is_some() {
                return Some(());
            }
            table.remove(robot, first + 1);
            self.undo_to(table, links);
            self.firm_until[eviction.robot as usize] = eviction.step as u8;
        }
        None
    }
}
