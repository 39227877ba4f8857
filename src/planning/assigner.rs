//! Task assignment of the user's own.

use std::cell::RefCell;

use super::PlannerError;
use crate::floor::{Cell, DistanceTables, Grid};

/// Decides which robot takes which order, in place of `tasks.assignment`. See
/// [`Simulation::set_assigner`](crate::Simulation::set_assigner), and for sweeps and studies
/// [`Planners::register_assigner`](crate::Planners::register_assigner).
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
    pub(crate) tables: RefCell<&'a mut DistanceTables>,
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
