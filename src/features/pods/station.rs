//! A station for picking or for replenishment: its orders, its pods, and its worker.

use super::Warehouse;
use super::places::Task;
use crate::floor::{Bfs, Cell, DistanceTable, PortId};
use crate::scenario::{BreakSettings, Scenario};
use crate::sim::model::{OrderId, RobotId};

#[derive(Debug)]
pub(super) struct Station {
    pub(super) port: PortId,
    pub(super) cell: Cell,
    /// For laden robots: the moves to it, and the places by the moves from it.
    pub(super) way_here: DistanceTable,
    pub(super) places: Vec<Cell>,
    /// The orders that have a slot.
    pub(super) open: Vec<OrderId>,
    /// The pods that are there or on their way, in the order in which they are expected.
    pub(super) pods: Vec<usize>,
    /// Whether its orders or its pods have changed since they were last matched.
    pub(super) has_news: bool,
    pub(super) visit: Option<Visit>,
    /// The order whose unit the picker has in hand, and the robot that brought it.
    pub(super) in_hand: Option<(OrderId, RobotId)>,
    /// When the worker is through with the last task.
    pub(super) free_s: f64,
    pub(super) breaks: Vec<BreakSettings>,
    /// If robots pass through each other: how long it takes to change them, and when the next may begin.
    pub(super) changeover_s: f64,
    pub(super) ready_s: f64,
}

/// A pod that is at its station.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) robot: RobotId,
    pub(super) pod: usize,
    pub(super) began_s: f64,
    /// Until when the last task that has begun holds it.
    pub(super) held_s: f64,
}

impl Station {
    pub(super) fn new(
        Scenario { floor, pass_through, .. }: &Scenario,
        port: PortId,
        breaks: &[BreakSettings],
    ) -> Self {
        let (grid, cell) = (&floor.grid, floor.ports[port.0].cell);
        let onward = |cell| grid.laden_onward(cell);
        let places = Bfs::new(grid).reach(cell, onward).filter(|&cell| grid.is_unladen_only(cell)).collect();
        Self {
            port,
            cell,
            way_here: DistanceTable::laden(grid, cell),
            places,
            open: Vec::new(),
            pods: Vec::new(),
            has_news: true,
            visit: None,
            in_hand: None,
            free_s: 0.0,
            breaks: breaks.to_vec(),
            changeover_s: pass_through.as_ref().map_or(0.0, |turns| turns.changeover_s(port)),
            ready_s: 0.0,
        }
    }
}

impl Warehouse {
    /// The worker's time for a task, and the part of it for which the pod must stay.
    pub(super) fn times_s(&self, task: Task) -> [f64; 2] {
        match task {
            Task::Pick(..) => [self.settings.pick_s, self.settings.hold_s()],
            Task::Refill(..) => [self.settings.refill_s; 2],
        }
    }

    /// The same for all that is left of a pod's tasks.
    pub(super) fn work_s(&self, pod: usize) -> [f64; 2] {
        let tasks = &self.pods.trip(pod).tasks;
        let [each_s, hold_s] = tasks.front().map_or([0.0; 2], |&task| self.times_s(task));
        let work_s = each_s * tasks.len() as f64;
        [work_s, work_s - each_s + hold_s]
    }

    /// When a station is expected to be ready for one more pod.
    pub(super) fn busy_until_s(&self, station: usize, now_s: f64) -> f64 {
        let station = &self.stations[station];
        station.pods.iter().fold(station.free_s.max(now_s), |free_s, &pod| {
            let [work_s, held_s] = self.work_s(pod);
            free_s.max(self.pods.trip(pod).arrival_s) + work_s.max(held_s + self.pace.changeover_s)
        })
    }
}
