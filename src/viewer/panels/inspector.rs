//! The chosen robot or port, in words.

use bevy_egui::egui::{RichText, Ui};

use crate::floor::{Cell, Floor, PortId};
use crate::scene;
use crate::scene::jam;
use crate::sim::{Activity, OrderView, RobotId, Snapshot};
use crate::viewer::floor::Selection;
use crate::viewer::keys::Command;
use crate::viewer::player::Player;

/// A list names this many robots.
const LISTED: usize = 12;

pub(in crate::viewer) fn show(
    ui: &mut Ui,
    player: &Player,
    selection: Option<Selection>,
    commands: &mut Vec<Command>,
) {
    let mut inspector = Inspector { player, floor: &player.run.floor, commands };
    match selection {
        Some(Selection::Robot(robot)) => match player.frame().robot(robot) {
            Some(seen) => inspector.robot(ui, robot, &seen),
            None => _ = ui.weak(format!("Robot {} is not on the floor.", robot.0)),
        },
        Some(Selection::Port(port)) => inspector.port(ui, port),
        None => _ = ui.weak("Click a robot or a port, or press J for the robot that holds up the most."),
    }
}

struct Inspector<'a> {
    player: &'a Player,
    floor: &'a Floor,
    commands: &'a mut Vec<Command>,
}

impl Inspector<'_> {
    fn robot(&mut self, ui: &mut Ui, robot: RobotId, seen: &Snapshot) {
        let (frame, grid) = (self.player.frame(), &self.floor.grid);
        ui.label(RichText::new(format!("Robot {}", robot.0)).size(15.0).strong());
        let load = if seen.laden { ", laden" } else { "" };
        ui.label(format!(
            "At {}, {}{load}.",
            scene::place(self.floor, grid.xy(self.cell_of(seen)).into()),
            doing(seen)
        ));
        if let Some(charge) = frame.charges().nth(robot.index()) {
            ui.label(format!("Its battery is at {:.0}%.", 100.0 * charge));
        }
        if let Some(OrderView { id, from, to, next_stop }) = seen.order {
            let [from, to, next_stop] = [from, to, next_stop].map(|xy| scene::place(self.floor, xy));
            ui.label(match self.player.run.is_plan {
                true => format!("From {from} to {to}."),
                false => {
                    let parts = [
                        ("{id}", id.0.to_string()),
                        ("{next}", next_stop),
                        ("{to}", to.clone()),
                        ("{from}", from.clone()),
                    ];
                    parts.iter().fold(scene::job(self.floor, from == to), |job, (part, words)| {
                        job.replacen(part, words, 1)
                    })
                }
            });
        }
        if let Some((port, place)) = seen.queue {
            ui.horizontal(|ui| {
                ui.label(format!("Number {} in the queue of", place + 1));
                self.link(ui, self.floor.port_name(port), Selection::Port(port));
            });
        }
        if seen.activity.is_waiting() {
            let chain = jam::chain(frame, robot);
            self.list(ui, "Waits for", &chain[1..]);
            let last = chain[chain.len() - 1];
            ui.label(match frame.robot(last) {
                Some(head) if head.waits_for.is_some() => {
                    "These robots wait for each other in a ring.".to_owned()
                }
                Some(head) if last != robot => format!("Robot {} is {}.", last.0, doing(&head)),
                _ if grid.network().is_some() => "The planner is holding it back.".to_owned(),
                _ => "Nobody is in its next cell: the planner is holding it back.".to_owned(),
            });
        }
        let held_up = jam::held_up_by(frame, robot);
        self.list(ui, &format!("Holds up {}:", held_up.len()), &held_up);
    }

    fn port(&mut self, ui: &mut Ui, port: PortId) {
        let (frame, (name, about)) =
            (self.player.frame(), (self.floor.port_name(port), self.floor.ports[port.0]));
        let ((served, busy), cells) = (frame.port(port), self.floor.cells_of(port));
        let utilisation = busy / self.floor.servers(port) as f64;
        ui.label(RichText::new(name).size(15.0).strong());
        ui.label(format!(
            "The {} at {}.",
            self.player.run.scene.noun(about.kind),
            self.floor.grid.label(about.cell)
        ));
        ui.label(format!("Utilisation {:.0}%, with {served} robots served.", 100.0 * utilisation));
        if cells.len() > 1 {
            ui.label(format!(
                "It has {} {}, and serves {} at once.",
                cells.len(),
                if self.floor.grid.graph().is_some() { "nodes" } else { "cells" },
                self.floor.servers(port)
            ));
        }
        let is_served = |seen: &Snapshot| {
            matches!(seen.activity, Activity::AtPort | Activity::Charging)
                && cells.contains(&self.cell_of(seen))
        };
        let served: Vec<RobotId> =
            frame.robots().filter(|(_, seen)| is_served(seen)).map(|(robot, _)| robot).collect();
        self.list(ui, "Serving robot", &served);
        let place = |(robot, seen): (RobotId, Snapshot)| {
            Some((seen.queue.filter(|&(other, _)| other == port)?.1, robot))
        };
        let mut queue: Vec<(u32, RobotId)> = frame.robots().filter_map(place).collect();
        queue.sort_unstable();
        match queue.len() {
            0 => _ = ui.label("No queue."),
            length => self.list(
                ui,
                &format!("Queue of {length}:"),
                &queue.into_iter().map(|(_, robot)| robot).collect::<Vec<_>>(),
            ),
        }
    }

    /// On a route graph it is that of the nearest place, unless the robot is on a lift's seat.
    fn cell_of(&self, seen: &Snapshot) -> Cell {
        let (grid, cell) = (&self.floor.grid, self.floor.grid.cell_at(seen.position));
        grid.level_of(cell).and(grid.graph()).and_then(|tracks| tracks.nearest(seen.position)).unwrap_or(cell)
    }

    fn list(&mut self, ui: &mut Ui, label: &str, robots: &[RobotId]) {
        if !robots.is_empty() {
            ui.horizontal_wrapped(|ui| {
                ui.label(label);
                robots
                    .iter()
                    .take(LISTED)
                    .for_each(|&robot| self.link(ui, &robot.0.to_string(), Selection::Robot(robot)));
                if robots.len() > LISTED {
                    ui.label("…");
                }
            });
        }
    }

    fn link(&mut self, ui: &mut Ui, text: &str, selection: Selection) {
        self.commands.extend(ui.link(text).clicked().then_some(Command::Select(Some(selection))));
    }
}

fn doing(seen: &Snapshot) -> &'static str {
    scene::doing(seen.activity, seen.laden)
}
