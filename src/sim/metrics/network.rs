//! A closed queueing network that is fitted to a run, to tell what a change would gain without making it.
//!
//! Robots go round: they drive, which takes any number at once, and visit ports, which take them in turn. The wait at a
//! port is that of an open queue, less the robot's own part in the load, as in approximate mean value analysis. How
//! irregular arrivals are is taken from the queueing that the run had.

use super::load::{Period, PortLog};
use crate::floor::{Port, PortKind};

/// Of the wait in a queue with exponential times: what clockwork leaves, and what random arrivals give with fixed times.
const IRREGULARITY: [f64; 2] = [0.05, 0.6];

/// Between these loads of the busiest port, queueing that the formula does not explain passes from traffic to ports.
const BUSY_PORT: [f64; 2] = [0.75, 0.95];

/// The time lost to traffic grows as this power of the fleet.
const CROWDING: f64 = 1.5;

/// All times are for one package.
#[derive(Clone, Debug)]
pub(super) struct Network {
    robots: f64,
    /// Unhindered driving, and service.
    free_s: f64,
    traffic_s: f64,
    /// Queueing for which no port is to blame.
    unexplained_s: f64,
    stations: Vec<Station>,
    irregularity: f64,
}

#[derive(Clone, Copy, Debug)]
struct Station {
    kind: PortKind,
    servers: f64,
    served_s: f64,
    /// For each server, with the changing of robots.
    taken_s: f64,
}

impl Network {
    /// `None` if the period has no package.
    pub(super) fn fit(period: &Period, ports: &[Port], logs: &[PortLog]) -> Option<Self> {
        let packages = Some(period.packages).filter(|&packages| packages > 0.0 && period.time_s > 0.0)?;
        let station = |((port, log), &visits): ((&Port, &PortLog), &[f64; 2])| Station {
            kind: port.kind,
            servers: log.servers as f64,
            served_s: visits[1] / packages,
            taken_s: log.taken_s(visits) / packages,
        };
        let mut network = Self {
            robots: ((period.free_s + period.served_s + period.queued_s + period.lost_s) / period.time_s)
                .max(1.0),
            free_s: (period.free_s + period.served_s) / packages,
            traffic_s: period.lost_s.max(0.0) / packages,
            unexplained_s: 0.0,
            stations: ports
                .iter()
                .zip(logs)
                .zip(&period.ports)
                .map(station)
                .filter(|station| station.taken_s > 0.0)
                .collect(),
            irregularity: 1.0,
        };
        let (rate, queued_s) =
            ((packages / period.time_s).min(network.capacity()), period.queued_s / packages);
        let wait_s = network.wait_s(rate);
        network.irregularity =
            (queued_s / wait_s.max(f64::MIN_POSITIVE)).clamp(IRREGULARITY[0], IRREGULARITY[1]);
        let slack =
            ((BUSY_PORT[1] - rate / network.capacity()) / (BUSY_PORT[1] - BUSY_PORT[0])).clamp(0.0, 1.0);
        network.unexplained_s = slack * (queued_s - network.irregularity * wait_s).max(0.0);
        Some(network)
    }

    /// The most packages a second that the ports allow.
    fn capacity(&self) -> f64 {
        self.stations.iter().map(|station| station.taken_s.recip()).fold(f64::INFINITY, f64::min)
    }

    fn wait_s(&self, rate: f64) -> f64 {
        let wait_s = |station: &Station| {
            let load = rate * station.taken_s * (self.robots - 1.0) / self.robots;
            station.taken_s * load / (1.0 - load)
        };
        self.irregularity * self.stations.iter().map(wait_s).sum::<f64>()
    }

    /// Packages a second: the highest rate that the fleet is large enough for, by Little's law.
    pub(super) fn rate(&self) -> f64 {
        let unqueued_s = self.free_s + self.traffic_s + self.unexplained_s;
        let (mut low, mut high) = (0.0, self.capacity().min(self.robots / unqueued_s.max(1e-9)));
        for _ in 0..30 {
            let rate = (low + high) / 2.0;
            *(if rate * (unqueued_s + self.wait_s(rate)) <= self.robots { &mut low } else { &mut high }) =
                rate;
        }
        high
    }

    pub(super) fn with_more_robots(&self, factor: f64) -> Self {
        let traffic_s = self.traffic_s * factor.powf(CROWDING);
        Self {
            robots: self.robots * factor,
            traffic_s,
            unexplained_s: self.unexplained_s * factor,
            ..self.clone()
        }
    }

    pub(super) fn with_quicker_ports(&self, kind: PortKind, factor: f64) -> Self {
        let mut quicker = self.clone();
        for station in quicker.stations.iter_mut().filter(|station| station.kind.serves(kind)) {
            let saved_s = station.served_s * (1.0 - factor.recip());
            station.taken_s -= saved_s / station.servers;
            quicker.free_s -= saved_s;
        }
        quicker
    }

    pub(super) fn without_traffic(&self) -> Self {
        Self { traffic_s: 0.0, ..self.clone() }
    }

    pub(super) fn without_unexplained_queueing(&self) -> Self {
        Self { unexplained_s: 0.0, ..self.clone() }
    }
}
