//! Asks an assigner of the user's own.

use std::cell::RefCell;

use super::Market;
use crate::floor::{DistanceTables, Grid};
use crate::planning::assignment::Match;
use crate::planning::{Assigner, AssignmentRequest, AvailableRobot, OpenOrder};
use crate::sim::model::Order;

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
