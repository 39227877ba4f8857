//! What a robot costs the others: by driving through a cell, and by standing in it.
//!
//! Both follow the rate at which robots have lately passed each way.
//! Traffic is measured in robots that pass in the time that one corner takes, since that is what meeting one costs.

use super::profile::{Profile, STEP, Time, time};
use super::tuning::*;
use crate::floor::capacity::{GateId, Gates, Mouth};
use crate::floor::{Cell, Direction, Grid};
use crate::planning::Part;
use crate::planning::flow::traffic::{faded, toll};

/// In [`Time`] lost, by the robot itself or by others.
pub(super) type Cost = f32;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CellCosts {
    /// For the move into the cell, heading each way.
    pub(super) entering: [Cost; 4],
    /// For each unit of time that a robot stands in it, or is parked in it.
    pub(super) standing: Cost,
    pub(super) parking: Cost,
}

/// What has lately happened in a cell.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// The moves out of it each way.
    leaving: [f32; 4],
    /// The time of the robots that stood in it, and of those that queued for it.
    occupied: f32,
    queued: f32,
}

#[derive(Default)]
pub(super) struct Traffic {
    costs: Vec<CellCosts>,
    counts: Vec<Counts>,
    /// The time that the counts span.
    span: f32,
    updated: Time,
    /// Those since then, and how many are news enough to set the costs again.
    moves: u32,
    moves_of_news: u32,
    /// How often the costs have been set.
    pub(super) epoch: u32,
    /// The mean edge cost of recent moves.
    pub(super) usual: Cost,
    /// The fleet's mean times for a cell, and for one with a corner.
    cell: f32,
    corner: f32,
    forms_lanes: bool,
    heeds_jams: bool,
    /// Each move into a door, with what it costs to stop and wait for it.
    doors: Vec<(Cell, Direction, Cost)>,
}

impl Traffic {
    pub(super) fn new(grid: &Grid, profiles: &[Profile], without: &[Part], step_s: f64) -> Self {
        let stop = Profile::mean(profiles, |profile| profile.stop);
        let mut traffic = Self {
            costs: vec![CellCosts::default(); grid.cell_count()],
            counts: vec![Counts::default(); grid.cell_count()],
            cell: Profile::mean(profiles, |profile| profile.cell),
            corner: Profile::mean(profiles, |profile| profile.cell + profile.stop + profile.quarter_turn),
            moves_of_news: (MOVES_OF_NEWS * grid.free_cells().count() as f32) as u32,
            forms_lanes: !without.contains(&Part::Lanes),
            heeds_jams: !without.contains(&Part::Jams),
            ..Self::default()
        };
        let Some(zones) = grid.zones() else { return traffic };
        for &cell in zones.list.iter().filter(|zone| zone.door.is_some()).flat_map(|zone| &zone.cells) {
            for (back, before) in grid.entrances(cell) {
                let cost =
                    zones.door_entered(before, cell).map(|door| time(door.open_s / step_s) as Cost + stop);
                traffic.doors.extend(cost.map(|cost| (cell, back.opposite(), cost)));
            }
        }
        traffic.price_doors();
        traffic
    }

    /// A door is priced as if it were shut, and timed as if it were open. So robots follow each other through it.
    fn price_doors(&mut self) {
        self.doors
            .iter()
            .for_each(|&(cell, way, cost)| self.costs[cell.index()].entering[way as usize] += cost);
    }

    #[inline]
    pub(super) fn at(&self, cell: Cell) -> &CellCosts {
        &self.costs[cell.index()]
    }

    pub(super) fn count_move(&mut self, from: Cell, way: Direction) {
        self.counts[from.index()].leaving[way as usize] += 1.0;
        self.moves += 1;
    }

    /// A robot stands in the cell for this plan step.
    pub(super) fn count_standing(&mut self, cell: Cell, is_parked: bool) {
        self.counts[cell.index()].occupied += STEP as f32 * if is_parked { 1.0 } else { WAITING_SHARE };
    }

    /// A robot has waited so long for a port, or for the gate that the cell names.
    pub(super) fn count_queued(&mut self, cell: Cell, time: Time) {
        self.counts[cell.index()].queued += time as f32;
    }

    /// Sets the costs, if that is due.
    pub(super) fn update(&mut self, grid: &Grid, gates: &Gates, now: Time) {
        let (elapsed, epoch) = ((now - self.updated) as f32, EPOCH_CORNERS * (self.corner + self.cell));
        let may_wait = self.moves < self.moves_of_news
            && elapsed < (LONGEST_EPOCH * epoch).min(EPOCH_SHARE * now as f32);
        if may_wait || elapsed < epoch.min(self.span / 2.0 + epoch / 4.0) {
            return;
        }
        self.moves = 0;
        (self.updated, self.span, self.epoch) = (now, self.span + elapsed, self.epoch + 1);
        let (mut paid, mut moves) = (0.0, 0.0);
        for cell in grid.free_cells() {
            self.costs[cell.index()] = self.price(grid, cell);
        }
        for (cell, counts) in
            (0..).map(Cell).zip(&self.counts).filter(|(_, counts)| counts.leaving != [0.0; 4])
        {
            for (way, next) in grid.exits(cell) {
                paid += counts.leaving[way as usize] * self.at(next).entering[way as usize];
                moves += counts.leaving[way as usize];
            }
        }
        self.usual = paid / moves.max(1.0);
        gates
            .iter()
            .filter(|gate| !gate.is_capped || gate.mouths.len() == 2)
            .flat_map(|gate| &gate.mouths)
            .for_each(|mouth| self.keep_clear(grid, mouth));
        self.price_doors();

        let memory = (MEMORY_EPOCHS * epoch).max(LEAST_MEMORY_EPOCHS * elapsed);
        let kept = (memory / (memory + elapsed)).min(FIRST_KEPT + (1.0 - FIRST_KEPT) * self.span / memory);
        let faded = |count: f32| faded(count, kept, NEGLIGIBLE);
        self.span *= kept;
        for Counts { leaving, occupied, queued } in &mut self.counts {
            (*leaving, *occupied, *queued) = (leaving.map(faded), faded(*occupied), faded(*queued));
        }
    }

    fn price(&self, grid: &Grid, cell: Cell) -> CellCosts {
        let Counts { leaving, occupied, queued } = self.counts[cell.index()];
        if leaving == [0.0; 4] && occupied + queued == 0.0 {
            return CellCosts::default();
        }
        let leaving = leaving.map(|moves| moves * self.corner / self.span);
        let through: f32 = leaving.iter().sum();
        let jams = if self.heeds_jams { OCCUPIED * occupied / self.span } else { 0.0 };
        let price = |against: f32, _| {
            let lanes = if self.forms_lanes { AGAINST * against + THROUGH * through } else { 0.0 };
            (lanes + jams) * (self.cell * self.corner).sqrt()
        };
        let entering = Direction::ALL.map(|way| toll(grid, cell, way, leaving, price));
        let standing = STANDING * through + STANDING_ON_PORT * (queued / self.span).min(LONGEST_QUEUE);
        CellCosts { entering, standing, parking: standing }
    }

    /// Convoys keep their speed through a busy gate only on the straight line through it, which both sides use in turn.
    /// Those that come out drive well along it before they stop to turn, and those that go in join it late, so
    /// that the next robot can do the same at the same time.
    fn keep_clear(&mut self, grid: &Grid, &Mouth { gate: GateId(gate), cell, way }: &Mouth) {
        let load = (self.counts[gate.index()].queued / self.span / BUSY_GATE).min(1.0);
        let line =
            || std::iter::successors(grid.step(cell, way), |&cell| grid.step(cell, way)).take(LINE_CELLS);
        for (cell, left) in line().zip((0..line().count()).rev()) {
            let costs = &mut self.costs[cell.index()];
            costs.entering = costs.entering.map(|cost| cost * (1.0 - load));
            costs.entering[way.opposite() as usize] += load * JOINING_EARLY * self.cell;
            costs.standing += load * (STANDING_IN_LINE - costs.standing);
            costs.parking = costs.standing;
            for (side, next) in grid.exits(cell).filter(|(side, _)| side.turns_to(way) == 1) {
                let beside = &mut self.costs[next.index()];
                beside.entering[side as usize] += load * LEAVING_EARLY * self.cell * left as Cost;
                beside.parking += load * PARKING_BESIDE_LINE;
            }
        }
    }
}
