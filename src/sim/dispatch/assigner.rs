//! Task assignment of the user's own.

use std::cell::RefCell;

use super::Market;
use crate::floor::{Cell, DistanceTables, Grid};
use crate::planning::PlannerError;
use crate::planning::assignment::Match;
use crate::sim::model::Order;

/// Decides which robot takes which order, in place of `tasks.assignment`. See
/// [`Simulation::set_assigner`](crate::Simulation::set_assigner).
///
/// It is asked at each plan step at which a robot is free and an order is open. Orders that a source deals to one
/// robot, as `lorr-2023` and RHCR's do, leave it nothing to decide.
///
/// # Example
///
/// Each free robot takes the open order that it can finish soonest.
///
/// ```
/// use waresim::{Assigner, AssignmentRequest, PlannerError, Planners, Scenario, Simulation};
///
/// struct ShortestFirst;
///
/// impl Assigner for ShortestFirst {
///     fn assign(&mut self, request: &AssignmentRequest, choices: &mut [Option<usize>]) -> Result<(), PlannerError> {
///         for (place, robot) in request.robots.iter().enumerate() {
///             let moves = |&order: &usize| {
///                 let stops = &request.orders[order].stops;
///                 request.distance(robot.cell, stops[0]) + request.distance(stops[0], stops[1])
///             };
///             let open = (0..request.orders.len()).filter(|&order| !choices.contains(&Some(order)));
///             choices[place] = choices[place].or(open.min_by_key(moves));
///         }
///         Ok(())
///     }
/// }
///
/// let scenario = Scenario::load("demo", &["tasks.source=poisson", "tasks.per_minute=12", "planner.name=pibt"])?;
/// let mut simulation = Simulation::new(&scenario, &Planners::default())?;
/// simulation.set_assigner(ShortestFirst);
/// assert!(simulation.run().packages > 0);
/// # Ok::<(), waresim::InputError>(())
/// ```
pub trait Assigner: Send + Sync {
    /// Sets `choices[i]` to the place in `request.orders` of the order for `request.robots[i]`, or to `None`. Each
    /// starts as the order that the robot is on its way to. An order that nobody is given stays open.
    ///
    /// # Errors
    ///
    /// An error ends the run as [`PlannerFailed`](crate::Status::PlannerFailed). So does an order that is not in the
    /// request, or is given twice.
    fn assign(
        &mut self,
        request: &AssignmentRequest,
        choices: &mut [Option<usize>],
    ) -> Result<(), PlannerError>;
}

/// What an [`Assigner`] may choose from.
#[derive(Debug)]
#[non_exhaustive]
pub struct AssignmentRequest<'a> {
    /// The simulated time.
    pub time_s: f64,
    /// The floor.
    pub grid: &'a Grid,
    /// The robots that are free or about to be, and those that are still some way from their pickups.
    pub robots: Vec<AvailableRobot>,
    /// The open orders, and those of the robots above.
    pub orders: Vec<OpenOrder>,
    tables: RefCell<&'a mut DistanceTables>,
}

impl AssignmentRequest<'_> {
    /// The fewest moves between two free cells, on an empty floor. The first call for a `to` builds its table.
    pub fn distance(&self, from: Cell, to: Cell) -> u32 {
        self.tables.borrow_mut().to(self.grid, to).distance(from)
    }
}

/// A robot that may be given an order.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AvailableRobot {
    /// Its number.
    pub id: usize,
    /// The cell from which it would set off.
    pub cell: Cell,
}

/// An order that has not been picked up.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OpenOrder {
    /// Its number.
    pub id: u64,
    /// The cells that it leads to, in order.
    pub stops: Vec<Cell>,
    /// When it was released.
    pub released_s: f64,
    /// When it is due, if it has a due time.
    pub due_s: Option<f64>,
    /// The lowest should go first.
    pub priority: Option<u32>,
}

/// The assigner's answer, checked.
pub(super) fn ask(
    assigner: &mut dyn Assigner,
    Market { robots, orders, held }: &Market,
    (grid, tables): (&Grid, &mut DistanceTables),
    time_s: f64,
) -> Result<Vec<Match>, String> {
    let open = |order: &Order| OpenOrder {
        id: order.id.0,
        stops: order.stops.iter().map(|stop| stop.cell).collect(),
        released_s: order.released_s,
        due_s: order.due_s,
        priority: order.priority,
    };
    let request = AssignmentRequest {
        time_s,
        grid,
        robots: robots.iter().map(|&(robot, cell)| AvailableRobot { id: robot.index(), cell }).collect(),
        orders: orders.iter().map(open).collect(),
        tables: RefCell::new(tables),
    };
    let mut choices: Vec<Option<usize>> =
        (0..robots.len()).map(|robot| (robot < *held).then_some(robot)).collect();
    assigner.assign(&request, &mut choices).map_err(|error| error.to_string())?;
    let mut takers = vec![None; orders.len()];
    let checked = |(robot, pickup): (usize, usize)| {
        let id = request.robots[robot].id;
        let unknown = || format!("robot {id} is given entry {pickup} of only {} orders", orders.len());
        match takers.get_mut(pickup).ok_or_else(unknown)?.replace(id) {
            Some(other) => Err(format!("order {} is given to robots {other} and {id}", orders[pickup].id.0)),
            None => Ok(Match { robot, pickup }),
        }
    };
    choices
        .into_iter()
        .enumerate()
        .filter_map(|(robot, choice)| Some((robot, choice?)))
        .map(checked)
        .collect()
}
