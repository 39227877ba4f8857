//! The lines of JSON that pass between the simulator and the program.
//!
//! Programs rely on these for good. Within a version, fields may be added, but none may go or change meaning.

use std::collections::BTreeSet;
use std::time::Instant;

use serde_json::{Map, Value, json};

use crate::floor::{Cell, Direction, Grid, MobilityClass, Zone, Zones};
use crate::mapf::{Agent, Leg};
use crate::planning::{Action, Effort, PlannerError, PlannerSetup, Request};

const VERSION: u64 = 1;

pub(super) const END: &str = r#"{"type":"end"}"#;

const ACTIONS: [(&str, Action); 9] = [
    ("wait", Action::Wait),
    ("east", Action::Move(Direction::East)),
    ("south", Action::Move(Direction::South)),
    ("west", Action::Move(Direction::West)),
    ("north", Action::Move(Direction::North)),
    ("face-east", Action::Face(Direction::East)),
    ("face-south", Action::Face(Direction::South)),
    ("face-west", Action::Face(Direction::West)),
    ("face-north", Action::Face(Direction::North)),
];

const EFFORTS: [(&str, Effort); 3] =
    [("replanned", Effort::Replanned), ("followed", Effort::Followed), ("fell-back", Effort::FellBack)];

const EXCERPT_BYTES: usize = 60;

/// In bytes, with ample room for fields that this version ignores.
pub(super) fn longest_answer(robots: usize) -> usize {
    (1 << 20) + 256 * robots
}

pub(super) fn start(setup: &PlannerSetup) -> String {
    let mut message = json!({
        "type": "start",
        "protocol": VERSION,
        "floor": floor(setup.grid),
        "robots": setup.robots,
        // Many JSON readers would round all 64 bits.
        "seed": setup.seed as u32,
        "window": setup.window,
        "period": setup.period,
    });
    if let Some(zones) = setup.grid.zones() {
        (message["zones"], message["closed"]) = (self::zones(setup, zones), closures(setup));
    }
    message.to_string()
}

/// Those at which robots take turns.
fn zones(&PlannerSetup { grid, dynamics, .. }: &PlannerSetup, zones: &Zones) -> Value {
    let step_s = dynamics.first().map_or(1.0, |robot| robot.step_s);
    let zone = |zone: &Zone| {
        let cells: Vec<_> = zone.cells.iter().map(|&cell| grid.xy(cell)).collect();
        let opening = zone.door.map(|door| (door.open_s / step_s).ceil() as u64);
        json!({ "name": zone.name, "cells": cells, "max_robots": zone.max_robots, "opening": opening })
    };
    zones.list.iter().filter(|zone| zone.places().is_some()).map(zone).collect()
}

fn closures(&PlannerSetup { grid, dynamics, .. }: &PlannerSetup) -> Value {
    let classes: BTreeSet<u32> =
        dynamics.iter().map(|robot| robot.class.0).filter(|&class| class != 0).collect();
    let closure = |class: MobilityClass| {
        let robots: Vec<usize> =
            (0..dynamics.len()).filter(|&robot| dynamics[robot].class == class).collect();
        let cells = grid.free_cells().filter(|&cell| !grid.is_open_to(class, cell)).map(|cell| grid.xy(cell));
        json!({ "robots": robots, "cells": cells.collect::<Vec<_>>() })
    };
    classes.into_iter().map(MobilityClass).map(closure).collect()
}

fn floor(grid: &Grid) -> Value {
    let symbol = |cell| if grid.is_free(cell) { '.' } else { '@' };
    let row = |y| (0..grid.width()).filter_map(|x| grid.cell(x, y)).map(symbol).collect();
    let rows: Vec<String> = (0..grid.height()).map(row).collect();
    let is_against_lane = |&(cell, way): &(Cell, Direction)| {
        grid.step(cell, way).is_none() && grid.beside(cell, way).is_some_and(|next| grid.is_free(next))
    };
    let forbidden: Vec<Value> = grid
        .free_cells()
        .flat_map(|cell| Direction::ALL.map(|way| (cell, way)))
        .filter(is_against_lane)
        .map(|(cell, way)| json!({ "cell": grid.xy(cell), "move": way }))
        .collect();
    json!({ "width": grid.width(), "height": grid.height(), "rows": rows, "forbidden": forbidden })
}

pub(super) fn plan(request: &Request) -> String {
    let grid = request.grid;
    let goal = |leg: &Leg| json!({ "cell": grid.xy(leg.goal()), "pace": leg.pace, "dwell": leg.dwell, "laden": leg.laden });
    let robot = |agent: &Agent| {
        json!({
            "cell": grid.xy(agent.start),
            "heading": agent.heading,
            "ready": agent.ready,
            "turn": agent.turn,
            "idle_pace": agent.idle_pace,
            "goals": agent.legs.iter().map(goal).collect::<Value>(),
        })
    };
    let mut message = json!({ "type": "plan", "step": request.step, "rings": request.rings });
    message["robots"] = request.agents.iter().map(robot).collect();
    if let Some(deadline) = request.deadline {
        message["time_left_s"] = deadline.saturating_duration_since(Instant::now()).as_secs_f64().into();
    }
    message.to_string()
}

pub(super) fn check_handshake(line: &[u8]) -> Result<(), PlannerError> {
    match object(line)?.get("protocol").and_then(Value::as_u64) {
        Some(VERSION) => Ok(()),
        Some(other) => Err(PlannerError::new(format!(
            "the program speaks protocol {other}, and this waresim speaks {VERSION}"
        ))),
        None => Err(PlannerError::new(format!(
            "the program's first line must be {{\"protocol\": {VERSION}}}, not {}",
            excerpt(line)
        ))),
    }
}

pub(super) fn read_answer(line: &[u8], actions: &mut [Action]) -> Result<Effort, PlannerError> {
    let answer = object(line)?;
    let Some(names) = answer.get("actions").and_then(Value::as_array) else {
        return Err(PlannerError::new(format!("the answer has no list of \"actions\": {}", excerpt(line))));
    };
    let (given, robots) = (names.len(), actions.len());
    if given != robots {
        let fault = if given < robots {
            format!("robot {given} has no action")
        } else {
            format!("there is no robot {robots}")
        };
        return Err(PlannerError::new(format!("{fault}: the answer lists {given} for a fleet of {robots}")));
    }
    for (robot, (action, name)) in actions.iter_mut().zip(names).enumerate() {
        *action = look_up(&ACTIONS, name)
            .map_err(|fault| PlannerError::new(format!("robot {robot} has the unknown action {fault}")))?;
    }
    answer.get("effort").filter(|name| !name.is_null()).map_or(Ok(Effort::Replanned), |name| {
        look_up(&EFFORTS, name).map_err(|fault| PlannerError::new(format!("unknown effort {fault}")))
    })
}

fn object(line: &[u8]) -> Result<Map<String, Value>, PlannerError> {
    serde_json::from_slice(line).map_err(|_| {
        PlannerError::new(format!(
            "the program wrote {}, which is not a JSON object on one line; print logs to standard error",
            excerpt(line)
        ))
    })
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &Value) -> Result<T, String> {
    table.iter().find(|(known, _)| name == known).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let known: Vec<&str> = table.iter().map(|&(known, _)| known).collect();
        format!("{}; use one of {}", excerpt(name.to_string().as_bytes()), known.join(", "))
    })
}

/// The start of what a program wrote, safe to print on a terminal.
pub(super) fn excerpt(line: &[u8]) -> String {
    let line = line.trim_ascii_end();
    let start = String::from_utf8_lossy(&line[..line.len().min(EXCERPT_BYTES)]);
    let ellipsis = if line.len() > EXCERPT_BYTES { "…" } else { "" };
    format!("`{}{ellipsis}`", start.replace(char::is_control, "\u{FFFD}"))
}
