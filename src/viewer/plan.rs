//! A plan from `waresim solve`, as a replay.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::run::{Run, scratch};
use crate::floor::{Cell, Drawing, Floor, Grid};
use crate::formats::benchmarks::paths::reader::{self, Placement};
use crate::formats::floors::map;
use crate::formats::results::replay::{Encoder, Frame, MarkKind};
use crate::formats::{FileError, OutputError, Text};
use crate::sim::{Activity, OrderId, OrderView, RobotId, Snapshot};

/// Each agent's cell at one step, if it is still on the floor.
type Cells = [Option<Cell>];

pub(super) fn open(map: &Path, plan: &Path) -> Result<Run, FileError> {
    let grid = map::open(map)?.drawing.grid;
    let placements = reader::read(&Text::read(plan)?, &grid)?;
    let cells = |step: &Vec<Option<Placement>>| step.iter().map(|&at| Some(at?.cell)).collect();
    let steps: Vec<Vec<Option<Cell>>> = placements.iter().map(cells).collect();
    let robots = steps[0].len();
    let (replay, mut encoder) = (scratch(Frame::blank(robots, 0))?, Encoder::new(Frame::blank(robots, 0)));
    let journeys: Vec<Journey> = (0..robots).map(|robot| Journey::of(&grid, &steps, robot)).collect();
    for (step, cells) in steps.iter().enumerate() {
        let (before, after) = (&steps[step.saturating_sub(1)], steps.get(step + 1));
        let frame = &mut encoder.frame;
        frame.totals.tally.time_s = step as f64;
        let holders = mark_meetings(frame, &grid, before, cells, after.map(Vec::as_slice));
        for (robot, journey) in journeys.iter().enumerate() {
            let snapshot = cells[robot].map(|cell| {
                let moved = before[robot].filter(|&from| from != cell);
                let heading = frame.robot(RobotId(robot as u32)).map(|last| last.heading).unwrap_or_default();
                let is_waiting = moved.is_none() && (1..journey.last_move).contains(&step);
                let next =
                    || steps[step..].iter().find_map(|later| later[robot].filter(|&next| next != cell));
                Snapshot {
                    position: grid.centre(cell),
                    heading: placements[step][robot].and_then(|at| at.heading).unwrap_or_else(|| {
                        moved.map_or(heading, |from| (grid.centre(cell) - grid.centre(from)).heading())
                    }),
                    heading_deg: None,
                    activity: match is_waiting {
                        true => Activity::Blocked,
                        false if step > journey.last_move => Activity::Idle,
                        false => Activity::DrivingUnladen,
                    },
                    waits_for: is_waiting
                        .then(next)
                        .flatten()
                        .and_then(|next| holders.get(&next))
                        .map(|&other| RobotId(other as u32)),
                    order: journey.order.filter(|_| step <= journey.last_move),
                    ..Snapshot::default()
                }
            });
            frame.set_robot(robot, snapshot.as_ref());
        }
        replay.append(encoder.encode()).map_err(OutputError::in_scratch)?;
    }
    let name = plan.file_name().unwrap_or_default().display().to_string();
    Ok(Run::of_plan(name, Arc::new(Floor::new(Drawing::new(grid, Vec::new()), 1.0)), robots, replay))
}

struct Journey {
    order: Option<OrderView>,
    last_move: usize,
}

impl Journey {
    fn of(grid: &Grid, steps: &[Vec<Option<Cell>>], robot: usize) -> Self {
        let places = || steps.iter().filter_map(|cells| Some(grid.xy(cells[robot]?).into()));
        let order = |(from, to)| OrderView { id: OrderId(robot as u64), from, to, next_stop: to };
        let moves =
            |step: &usize| steps[*step][robot].is_some() && steps[*step][robot] != steps[step - 1][robot];
        Self {
            order: places().next().zip(places().next_back()).map(order),
            last_move: (1..steps.len()).rfind(moves).unwrap_or(0),
        }
    }
}

/// Marks the agents that swap or share cells, and returns an agent for each cell in use. To share a cell is a
/// handover if one of the two ends its path there, and otherwise a collision.
fn mark_meetings(
    frame: &mut Frame,
    grid: &Grid,
    before: &Cells,
    cells: &Cells,
    after: Option<&Cells>,
) -> FxHashMap<Cell, usize> {
    let mut holders = FxHashMap::default();
    let ends = |robot: usize| after.is_none_or(|after| after[robot].is_none());
    for (robot, cell) in cells.iter().enumerate().filter_map(|(robot, cell)| Some((robot, (*cell)?))) {
        let swaps = |from: &Cell| {
            *from != cell && holders.get(from).is_some_and(|&other: &usize| before[other] == Some(cell))
        };
        let mut mark = before[robot]
            .filter(swaps)
            .map(|from| (MarkKind::Collision, (grid.centre(from) + grid.centre(cell)) * 0.5));
        let other = *holders.entry(cell).or_insert(robot);
        if other != robot {
            mark = Some((
                if ends(robot) || ends(other) { MarkKind::Handover } else { MarkKind::Collision },
                grid.centre(cell),
            ));
        }
        if let Some((kind, at)) = mark {
            frame.totals.tally.collisions += u64::from(kind == MarkKind::Collision);
            frame.mark(kind, at);
        }
    }
    holders
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::results::replay::Cursor;

    fn frames(plan: &str) -> Vec<Frame> {
        let folder = tempfile::tempdir().unwrap();
        let [map, paths] = [("map", "....\n...."), ("plan", plan)].map(|(name, text)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name)
        });
        let mut cursor = Cursor::new(&open(&map, &paths).unwrap().replay);
        (0..).map_while(|step| cursor.seek(step).cloned()).collect()
    }

    #[test]
    fn an_agent_waits_for_the_one_in_its_next_cell_and_is_idle_once_it_has_arrived() {
        let frames = frames("0:(0,0),(1,1),\n1:(0,0),(1,0),\n2:(1,0),(2,0),\n3:(1,1),(2,0),");
        let seen = |step: usize, robot| {
            frames[step].robot(RobotId(robot)).map(|seen| (seen.activity, seen.waits_for))
        };
        assert_eq!(seen(1, 0), Some((Activity::Blocked, Some(RobotId(1)))));
        assert_eq!(
            (seen(2, 1), seen(3, 1)),
            (Some((Activity::DrivingUnladen, None)), Some((Activity::Idle, None)))
        );
        assert_eq!(frames[3].marks().count(), 0);
    }

    #[test]
    fn a_swap_is_a_collision_and_a_meeting_after_which_one_leaves_is_a_handover() {
        let last = frames("0:(0,0),(1,0),\n1:(1,0),(0,0),\n2:(1,0),(1,0),\n3:(-1,-1),(2,0),").pop().unwrap();
        let marks: Vec<_> = last.marks().map(|mark| (mark.kind, mark.at.x, mark.time_s)).collect();
        assert_eq!(marks, [(MarkKind::Collision, 1.0, 1.0), (MarkKind::Handover, 1.5, 2.0)]);
        assert_eq!((last.totals.tally.collisions, last.robots().count()), (1, 1));
    }
}
