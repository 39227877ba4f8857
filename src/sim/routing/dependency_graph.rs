//! The planner's actions join the routes, in a fixed order of visits to each cell.
//!
//! Each waypoint names the visit to its cell that comes before it. Together they are an action dependency
//! graph (Hönig et al., 2019). Every step is a legal joint move from where the routes end, so the graph
//! has no cycle but a ring of robots that all move at once, and robots can follow it at any speeds.

use bevy_ecs::prelude::*;
use rustc_hash::FxHashMap;

use crate::floor::{Cell, Direction, Grid, MobilityClass, Spot, Vacancies, warm};
use crate::planning::{Action, find_ring};
use crate::sim::model::{Clock, Fixed, Halt, Pose, RobotId, Route, Site, Status, Visit, Waypoint};

/// The planner's answer for the current plan step, by [`RobotId`].
#[derive(Resource, Debug)]
pub(crate) struct Actions(pub(crate) Vec<Action>);

#[derive(Resource, Debug)]
pub(crate) struct DependencyGraph {
    cells: Vec<Entry>,
    /// The step being booked: for each robot, from where and to where it moves, or [`STILL`]; and those that move.
    moves: Vec<(Cell, Cell)>,
    movers: Vec<u32>,
    /// Whether a closed ring of robots may all move at once.
    pub(crate) rings: bool,
    /// By robot.
    classes: Vec<MobilityClass>,
}

/// Sixteen bytes, so that one cache line serves each look at a cell.
#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The last visit whose end has been released.
    last_visit: Option<Visit>,
    /// The number of the robot whose route ends here.
    holder: u32,
}

const SMALLEST_RING: usize = 4;

const NOBODY: u32 = u32::MAX;

/// Cells on no grid. An `Option` would cost a branch that cannot be foreseen.
const STILL: (Cell, Cell) = (Cell(u32::MAX), Cell(u32::MAX));

impl DependencyGraph {
    pub(crate) fn new(grid: &Grid, starts: &[Cell], classes: Vec<MobilityClass>, rings: bool) -> Self {
        let mut cells = vec![Entry { last_visit: None, holder: NOBODY }; grid.cell_count()];
        (0..).zip(starts).for_each(|(robot, start)| cells[start.index()].holder = robot);
        Self { cells, moves: vec![STILL; starts.len()], movers: Vec::new(), rings, classes }
    }

    /// Whether these joint moves, one after another from where the routes end, would keep to the zones.
    pub(crate) fn keeps_to_zones(&self, grid: &Grid, joints: &[Vec<(Cell, Cell)>]) -> bool {
        let inside = grid.capped_cells().filter(|&cell| self.holder(cell).is_some());
        let Some(mut vacancies) = Vacancies::new(grid, inside) else { return true };
        let mut moved: FxHashMap<Cell, MobilityClass> = FxHashMap::default();
        joints.iter().all(|joint| {
            let class_on =
                |cell| moved.get(&cell).copied().or_else(|| Some(self.classes[self.holder(cell)?.index()]));
            let classes: Vec<MobilityClass> =
                joint.iter().map(|&(from, _)| class_on(from).unwrap_or_default()).collect();
            let is_allowed =
                vacancies.make(joint.iter().zip(&classes).map(|(&(from, to), &class)| (class, from, to)));
            moved.extend(joint.iter().map(|&(_, to)| to).zip(classes));
            is_allowed
        })
    }

    /// The robot whose route ends in a cell.
    pub(crate) fn holder(&self, cell: Cell) -> Option<RobotId> {
        Some(self.cells[cell.index()].holder).filter(|&robot| robot != NOBODY).map(RobotId)
    }

    /// The last visit to a cell whose end has been released.
    pub(crate) fn last_visit(&self, cell: Cell) -> Option<Visit> {
        self.cells[cell.index()].last_visit
    }

    /// A robot's route ends in another cell. `instead` gives what stands in place of a visit of its own to a cell of that route.
    pub(super) fn relocate(
        &mut self,
        robot: RobotId,
        (route, pose): (&Route, &Pose),
        to: Cell,
        instead: impl Fn(Cell, Visit) -> Option<Visit>,
    ) {
        for cell in route.cells(pose) {
            let last = &mut self.cells[cell.index()].last_visit;
            *last =
                last.and_then(|visit| if visit.robot == robot { instead(cell, visit) } else { Some(visit) });
        }
        self.cells[route.end.index()].holder = NOBODY;
        self.cells[to.index()].holder = robot.0;
    }

    /// Adds a robot's part in the joint move just booked to its route.
    #[inline]
    pub(crate) fn extend(&self, grid: &Grid, robot: RobotId, route: &mut Route, heading: Direction) {
        let cell = grid.shifted(route.end, heading);
        let after = self.last_visit(cell).filter(|visit| visit.robot != robot);
        route.push(grid, heading, Waypoint { cell, after }, [0; 2]);
    }

    /// Books one joint move, or says why it is illegal.
    pub(crate) fn book(
        &mut self,
        grid: &Grid,
        moves: impl Iterator<Item = (Visit, Cell)>,
    ) -> Result<(), String> {
        self.moves.fill(STILL);
        self.movers.clear();
        grid.warm(self.moves.len());
        warm(&self.cells, self.moves.len());
        // All the departures first, since a robot may enter a cell in the step in which another leaves it.
        for (visit @ Visit { robot: RobotId(robot), exit, .. }, from) in moves {
            let Some(to) = grid.step(from, exit) else {
                let (from, exit) = (grid.label(from), format!("{exit:?}").to_lowercase());
                return Err(format!(
                    "robot {robot} cannot move {exit} from {from}: a wall or a lane forbids it"
                ));
            };
            self.cells[from.index()] = Entry { last_visit: Some(visit), holder: NOBODY };
            self.moves[robot as usize] = (from, to);
            self.movers.push(robot);
        }
        self.movers.sort_unstable();
        let mut followers = 0;
        for &robot in &self.movers {
            let (from, to) = self.moves[robot as usize];
            let Entry { last_visit, holder } = &mut self.cells[to.index()];
            let other = std::mem::replace(holder, robot);
            if other != NOBODY {
                return Err(format!("robots {robot} and {other} both end in {}", grid.label(to)));
            }
            let Some(Visit { robot: RobotId(other), .. }) = *last_visit else { continue };
            let (left, entered) = self.moves[other as usize];
            followers += usize::from(left == to);
            if (left, entered) == (to, from) {
                return Err(format!(
                    "robots {robot} and {other} swap {} and {}",
                    grid.label(from),
                    grid.label(to)
                ));
            }
        }
        let Some((cell, length)) = (!self.rings && followers >= SMALLEST_RING)
            .then(|| find_ring(self.movers.iter().map(|&robot| self.moves[robot as usize])))
            .flatten()
        else {
            return Ok(());
        };
        let robot = self.cells[cell.index()].last_visit.map_or(NOBODY, |visit| visit.robot.0);
        Err(format!(
            "robot {robot} at {} moves in a closed ring of {length}, and these robots are too wide for rings",
            grid.label(cell)
        ))
    }
}

pub(crate) fn release_waypoints(
    mut graph: ResMut<DependencyGraph>,
    mut halt: ResMut<Halt>,
    actions: Res<Actions>,
    clock: Res<Clock>,
    site: Fixed<Site>,
    mut robots: Query<(&RobotId, &mut Route)>,
) {
    let moves = robots.iter().filter_map(|(&robot, route)| match actions.0[robot.index()] {
        Action::Move(exit) => Some((Visit { robot, moves: route.end_moves, exit }, route.end)),
        _ => None,
    });
    if let Err(cause) = graph.book(&site.grid, moves) {
        halt.0 = Some((
            Status::PlannerFailed,
            format!("the planner's step {} is illegal: {cause}", clock.plan_step),
        ));
        return;
    }
    for (&robot, mut route) in &mut robots {
        match actions.0[robot.index()] {
            Action::Face(heading) => route.face(heading),
            Action::Move(heading) => graph.extend(&site.grid, robot, &mut route, heading),
            Action::Drive(Spot { cell, offset }) => {
                let way = site.grid.point_of(cell, offset) - site.grid.point_of(route.end, route.end_offset);
                route.push(&site.grid, way.heading(), Waypoint { cell, after: None }, offset);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Direction::{East, North, West};

    /// Robots 0 and 1 stand on the first two of three cells in a row.
    fn book(moves: &[(u32, Direction)]) -> Result<(), String> {
        let grid = Grid::drawn("...");
        let visit = |&(robot, exit): &(u32, Direction)| {
            (Visit { robot: RobotId(robot), moves: 0, exit }, Cell(robot))
        };
        DependencyGraph::new(&grid, &[Cell(0), Cell(1)], Vec::new(), true)
            .book(&grid, moves.iter().map(visit))
    }

    #[test]
    fn following_is_legal_and_each_illegal_move_is_named() {
        assert_eq!(book(&[(0, East), (1, East)]), Ok(()));
        assert_eq!(book(&[(0, East)]).unwrap_err(), "robots 0 and 1 both end in (1, 0)");
        assert_eq!(book(&[(0, East), (1, West)]).unwrap_err(), "robots 0 and 1 swap (0, 0) and (1, 0)");
        assert!(book(&[(1, North)]).unwrap_err().starts_with("robot 1 cannot move north from (1, 0)"));
    }
}
