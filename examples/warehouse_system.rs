//! A warehouse system that feeds orders to a running simulation, and hears of their deliveries.
//!
//! Each of three packing stations asks for its next tote as soon as its last has come.
//!
//! ```sh
//! cargo run --example warehouse_system
//! ```

use std::collections::HashMap;

use waresim::{Event, InputError, Planners, Scenario, Simulation};

/// Each station, and the port at which its totes leave the store.
const STATIONS: [(&str, &str); 3] = [("U0", "L0"), ("U1", "L1"), ("U2", "L0")];

fn main() -> Result<(), InputError> {
    let scenario = Scenario::load("demo", &["tasks.source=submitted", "fleet.robots=4"])?;
    let mut simulation = Simulation::new(&scenario, &Planners::default())?;
    let (mut hungry, mut awaited) = (STATIONS.to_vec(), HashMap::new());
    while simulation.status().is_none() {
        for (station, store) in hungry.drain(..) {
            awaited.insert(simulation.submit(store, station)?, (station, store));
        }
        simulation.step();
        for event in simulation.events() {
            if let Event::Delivered(package) = event
                && let Some((station, store)) = awaited.remove(&package.order)
            {
                println!("{:6.1} s  robot {} brings a tote to {station}", package.delivered_s, package.robot);
                hungry.push((station, store));
            }
        }
    }
    let summary = simulation.summary();
    println!("{} totes, with robots idle {:.0}% of the time", summary.packages, 100.0 * summary.idle_share);
    Ok(())
}
