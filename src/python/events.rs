//! Events as records. One that is a row of a run's table has that row's columns.

use serde::Serialize;
use serde_json::{Value, json};

use super::arrays::xy;
use crate::features;
use crate::floor::{Point, PortId};
use crate::formats::results::run_folder::{LoadRow, PackageRow};
use crate::sim::{Event, Simulation};

/// The end of the event's tick stands for a time that the event does not have.
pub(super) fn record(event: &Event, run: &Simulation) -> Value {
    let (scenario, now_s) = (run.scenario(), run.time_s());
    let floor = &scenario.floor;
    let name = |port: usize| floor.port_name(PortId(port));
    let place = |kind, at: &Point| tagged(kind, now_s, json!({ "x": at.x, "y": at.y }));
    match event {
        Event::OrderReleased { order, stops, at_s } => {
            let stops: Vec<_> = stops.iter().map(|&stop| xy(&floor.grid, stop)).collect();
            tagged("released", *at_s, json!({ "order": order, "stops": stops }))
        }
        Event::OrderAssigned { order, robot, at_s } => {
            tagged("assigned", *at_s, json!({ "order": order, "robot": robot }))
        }
        Event::OrderTakenBack { order, robot, at_s } => {
            tagged("taken_back", *at_s, json!({ "order": order, "robot": robot }))
        }
        Event::StopServed { order, robot, index, port, dwell_s, at_s } => {
            let port = port.map(name);
            let fields =
                json!({ "order": order, "robot": robot, "stop": index, "port": port, "dwell_s": dwell_s });
            tagged("served", *at_s, fields)
        }
        Event::Delivered(package) => {
            let mut record = tagged("delivered", package.delivered_s, PackageRow::new(package, run));
            record["order"] = package.order.into();
            record
        }
        Event::LoadMoved(moved) => tagged("load", moved.at_s, LoadRow::new(moved, run)),
        Event::UnitsMoved(moved) => {
            let row = features::tables().find_map(|table| (table.row_of_event)(event, scenario));
            tagged("units", moved.at_s, row)
        }
        Event::Charged { robot, port, dwell_s, at_s } => {
            tagged("charged", *at_s, json!({ "robot": robot, "port": name(*port), "dwell_s": dwell_s }))
        }
        Event::RobotsCollided { at } => place("collision", at),
        Event::WallHit { at } => place("wall_collision", at),
        Event::Feature { name, at } => place(name, at),
        Event::IntervalEnded(interval) => tagged("interval", interval.time_s, interval),
    }
}

fn tagged(kind: &str, time_s: f64, fields: impl Serialize) -> Value {
    let mut record = json!({ "event": kind, "time_s": time_s });
    if let (Value::Object(record), Ok(Value::Object(fields))) = (&mut record, serde_json::to_value(fields)) {
        record.extend(fields);
    }
    record
}
