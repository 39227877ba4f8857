//! The `[battery]` section, and whether a battery will do for the floor.

use serde::{Deserialize, Serialize};

use super::check::{LONGEST_WAIT_S, refuse};
use super::{Between, Build, HOUR_S, InputError, Model, Scenario, Settings, Source, within};
use crate::floor::{Cell, DistanceTable, Gait, Port, PortKind, StorageLane};

/// The corners that a long trip is taken to have on each leg.
const CORNERS: f64 = 6.0;

/// The longest trip is looked for from so many stops.
const STOPS_TRIED: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BatterySettings {
    pub(crate) capacity_wh: f64,
    pub(crate) unladen_w: f64,
    pub(crate) laden_w: f64,
    pub(crate) idle_w: f64,
    pub(crate) charge_w: f64,
    pub(crate) charge_below: f64,
    pub(crate) charge_to: f64,
    pub(crate) when_idle: bool,
    pub(crate) recall_from: Option<f64>,
    pub(crate) start_charge: Option<f64>,
    pub(crate) chargers: Option<usize>,
    pub(crate) swap_s: Option<f64>,
}

impl Default for BatterySettings {
    fn default() -> Self {
        Self {
            capacity_wh: 1500.0,
            unladen_w: 200.0,
            laden_w: 350.0,
            idle_w: 20.0,
            charge_w: 1500.0,
            charge_below: 0.2,
            charge_to: 0.8,
            when_idle: false,
            recall_from: None,
            start_charge: None,
            chargers: None,
            swap_s: None,
        }
    }
}

impl BatterySettings {
    pub(super) fn check(&self, source: Source) -> Result<(), InputError> {
        let numbers = [
            ("capacity_wh", Some(self.capacity_wh), 0.001..=1e7),
            ("unladen_w", Some(self.unladen_w), 0.0..=1e7),
            ("laden_w", Some(self.laden_w), 0.0..=1e7),
            ("idle_w", Some(self.idle_w), 0.0..=1e7),
            ("charge_w", Some(self.charge_w), 0.001..=1e9),
            ("charge_below", Some(self.charge_below), 0.0..=1.0),
            ("charge_to", Some(self.charge_to), 0.0..=1.0),
            ("recall_from", self.recall_from, 0.0..=1.0),
            ("start_charge", self.start_charge, 0.0..=1.0),
            ("chargers", self.chargers.map(|chargers| chargers as f64), 1.0..=1e6),
            ("swap_s", self.swap_s, 1.0..=LONGEST_WAIT_S),
        ];
        numbers
            .into_iter()
            .try_for_each(|(key, value, range)| within(&format!("battery.{key}"), value, &range))?;
        refuse(
            self.charge_to <= self.charge_below,
            "battery.charge_to",
            &format!(
                "battery.charge_to is {}, so a robot would leave the charger with no more than the {} at which it goes there",
                self.charge_to, self.charge_below
            ),
            "make battery.charge_to greater than battery.charge_below",
        )?;
        refuse(
            self.recall_from.is_some_and(|level| level <= self.charge_below),
            "battery.recall_from",
            "a robot that is called back with so little charge would have to go and charge at once",
            "make battery.recall_from greater than battery.charge_below",
        )?;
        refuse(
            !source.is_timed() && source != Source::Saturated,
            "battery",
            "a benchmark's rule leaves robots no time to charge",
            "use another tasks.source, or remove the section",
        )
    }
}

/// Leaves the chargers that are in use, and makes the others plain floor.
pub(super) fn keep_chargers(settings: &Settings, ports: &mut Vec<Port>) -> Result<(), InputError> {
    let drawn = ports.iter().filter(|port| port.is_charger()).count();
    let mut wanted = settings.battery.map_or(0, |battery| battery.chargers.unwrap_or(drawn.max(1)));
    refuse(
        wanted > drawn,
        if drawn > 0 { "battery.chargers" } else { "battery" },
        &if drawn > 0 {
            format!("{wanted} chargers are to be used, and the floor has {drawn}")
        } else {
            "robots have batteries, and the floor has no charger".to_owned()
        },
        "draw chargers as `C`, or list them in ports.charging",
    )?;
    ports.retain(|port| !port.is_charger() || wanted.checked_sub(1).inspect(|&left| wanted = left).is_some());
    Ok(())
}

impl Scenario {
    /// What the worst job takes from a battery on an empty floor: to drive to the farthest pickup, carry its load the
    /// farthest, and go on to a charger.
    pub(crate) fn longest_trip_wh(&self) -> f64 {
        let Self { settings, floor, .. } = self;
        let Some(battery) = &settings.battery else { return 0.0 };
        let stops = self.stops();
        let farthest_from = |cell: Cell| {
            let table = DistanceTable::new(&floor.grid, cell);
            stops.iter().map(|&stop| (table.distance(stop), stop)).max().unwrap_or((0, cell))
        };
        // The stop that is farthest from any is likely to be an end of the longest trip.
        let ends =
            stops.iter().step_by(stops.len().div_ceil(STOPS_TRIED).max(1)).map(|&stop| farthest_from(stop).1);
        // A pod is carried there and back, and by the aisles.
        let laden_legs = if settings.picking.is_some() { 2.5 } else { 1.0 };
        let longest = ends.map(|end| farthest_from(end).0).max().unwrap_or(0);
        let chargers = floor.port_cells(PortKind::Charging);
        let sample = chargers.iter().step_by(chargers.len().div_ceil(STOPS_TRIED).max(1));
        let to_charger = sample.map(|&charger| farthest_from(charger).0).max().unwrap_or(0);
        let in_lane = floor.lanes.iter().map(|lane| lane.depth - 1).max().unwrap_or(0);

        let of_build = |build: Build| {
            let leg_s = |moves: u32, speed_mps: f64| self.leg_s(build, moves + in_lane, speed_mps);
            let unladen_s =
                leg_s(longest.max(to_charger), build.unladen_mps) + leg_s(to_charger, build.unladen_mps);
            battery.unladen_w * unladen_s + battery.laden_w * laden_legs * leg_s(longest, build.laden_mps)
        };
        let driving_j = settings.fleet.builds().into_iter().map(of_build).fold(0.0, f64::max);
        (driving_j + battery.idle_w * self.longest_stays_s()) / HOUR_S
    }

    /// Every cell at which a job may stop.
    fn stops(&self) -> Vec<Cell> {
        let Self { settings, floor, .. } = self;
        if settings.tasks.between == Some(Between::Cells) {
            return floor.grid.free_cells().collect();
        }
        let ports = floor.berths().filter(|port| !port.is_charger()).map(|port| port.cell);
        ports.chain(floor.lanes.iter().map(|lane| lane.mouth)).chain(floor.grid.pod_places()).collect()
    }

    fn leg_s(&self, build: Build, moves: u32, speed_mps: f64) -> f64 {
        let (Settings { floor, motion, .. }, moves) = (&self.settings, f64::from(moves));
        let corners = CORNERS.min(moves);
        if motion.model == Model::Grid {
            return moves + corners * f64::from(motion.turning);
        }
        let acceleration = build.accel_mps2.unwrap_or(f64::INFINITY);
        let gait = Gait { speed: speed_mps, acceleration, quarter_turn_s: build.turn_s };
        corners * build.turn_s + (corners + 1.0) * gait.straight_s(moves * floor.cell_m / (corners + 1.0))
    }

    /// At both ends of one job.
    fn longest_stays_s(&self) -> f64 {
        let Settings { ports, storage, .. } = &self.settings;
        let own_s = self.port_times.iter().flatten().map(|time| time.draw_s([0.99, 0.0]));
        let at_port_s = own_s.fold(ports.load_s.max(ports.unload_s), f64::max);
        let shifts = self.floor.lanes.iter().map(StorageLane::most_shifts).max().unwrap_or(0);
        let in_storage_s =
            storage.as_ref().map_or(0.0, |storage| storage.handling_s + shifts as f64 * storage.shift_s);
        let picking = self.settings.picking.as_ref();
        picking.map_or(at_port_s + at_port_s.max(in_storage_s), |picking| {
            f64::from(picking.pod_units) * picking.pick_s / 2.0
        })
    }

    pub(super) fn check_battery(&self) -> Result<(), InputError> {
        let Some(battery) = &self.settings.battery else { return Ok(()) };
        let (needed_wh, charged_wh) = (self.longest_trip_wh(), battery.charge_to * battery.capacity_wh);
        refuse(
            needed_wh >= charged_wh,
            "battery.capacity_wh",
            &format!(
                "the battery is too small for the longest trip: fetching a load, carrying it and reaching a charger may take \
                 {needed_wh:.1} Wh, and a robot leaves the charger with {charged_wh:.1} Wh"
            ),
            "raise battery.capacity_wh or battery.charge_to, or put the chargers nearer the work",
        )
    }
}
