//! The `[picking]` section, and whether a floor will do for goods to person.

use serde::{Deserialize, Serialize};

use super::check::{LONGEST_WAIT_S, refuse};
use super::{Controller, InputError, Inventory, Model, Scenario, Settings, Source, Subject, within};
use crate::floor::{Bfs, Cell, DistanceTable, Floor, PortKind};
use crate::planning::{FLOW, PIBT, Planners};

/// The share of the places that have a pod, and the orders to choose from for each station, unless keys say.
const USUAL_SHARE_TAKEN: f64 = 0.85;
const USUAL_BACKLOG: usize = 50;

const USUAL_HOLD_S: f64 = 3.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PickingSettings {
    pub(crate) pods: Option<usize>,
    pub(crate) pod_units: u32,
    pub(crate) lift_s: f64,
    pub(crate) stock: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) skus: usize,
    pub(crate) top_fifth: f64,
    pub(crate) fill: f64,
    pub(crate) bundle: [u32; 2],
    pub(crate) lines: Vec<f64>,
    pub(crate) units: Vec<f64>,
    pub(crate) backlog: Option<usize>,
    pub(crate) station_orders: usize,
    pub(crate) pick_s: f64,
    pub(crate) hold_s: Option<f64>,
    pub(crate) refill: bool,
    pub(crate) refill_s: f64,
    pub(crate) order_rule: OrderRule,
    pub(crate) pod_rule: PodRule,
    pub(crate) return_rule: ReturnRule,
}

impl Default for PickingSettings {
    fn default() -> Self {
        Self {
            pods: None,
            pod_units: 100,
            lift_s: 2.2,
            stock: None,
            sheet: None,
            skus: 1000,
            top_fifth: 0.58,
            fill: 0.7,
            bundle: [4, 12],
            lines: vec![55.0, 35.0, 9.0, 1.0],
            units: vec![95.0, 5.0],
            backlog: None,
            station_orders: 12,
            pick_s: 10.0,
            hold_s: None,
            refill: true,
            refill_s: 10.0,
            order_rule: OrderRule::WithPod,
            pod_rule: PodRule::Rate,
            return_rule: ReturnRule::Nearest,
        }
    }
}

/// Which orders a station works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OrderRule {
    /// An order waits until a pod that serves it is on its way.
    WithPod,
    /// A free slot is filled at once, with the order that the station's pods serve best.
    PodMatch,
    Fifo,
}

/// Which pod a free robot fetches, and for which station.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PodRule {
    /// The most units for the robot's time.
    Rate,
    /// Each robot has its station, and takes the pod that completes the most orders there.
    MostOrders,
}

/// Where a pod goes back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ReturnRule {
    Nearest,
    /// The place that it came from.
    Home,
}

impl PickingSettings {
    pub(super) fn check(&self) -> Result<(), InputError> {
        let numbers = [
            ("pods", self.pods.map(|pods| pods as f64), 1.0..=1e8),
            ("pod_units", Some(self.pod_units.into()), 1.0..=1e5),
            ("lift_s", Some(self.lift_s), 0.001..=LONGEST_WAIT_S),
            ("skus", Some(self.skus as f64), 1.0..=1e6),
            ("top_fifth", Some(self.top_fifth), 0.2..=0.99),
            ("fill", Some(self.fill), 0.0..=1.0),
            ("bundle", Some(self.bundle[0].into()), 1.0..=self.pod_units.into()),
            ("bundle", Some(self.bundle[1].into()), self.bundle[0].into()..=self.pod_units.into()),
            ("backlog", self.backlog.map(|backlog| backlog as f64), 1.0..=1e6),
            ("station_orders", Some(self.station_orders as f64), 1.0..=1000.0),
            ("pick_s", Some(self.pick_s), 0.001..=LONGEST_WAIT_S),
            ("hold_s", self.hold_s, 0.001..=LONGEST_WAIT_S),
            ("refill_s", Some(self.refill_s), 0.001..=LONGEST_WAIT_S),
        ];
        numbers
            .into_iter()
            .try_for_each(|(key, value, range)| within(&format!("picking.{key}"), value, &range))?;
        for (key, weights) in [("picking.lines", &self.lines), ("picking.units", &self.units)] {
            weights.iter().try_for_each(|&weight| within(key, Some(weight), &(0.0..=1e9)))?;
            let cause = format!("{key} gives no count a chance");
            refuse(
                weights.iter().all(|&weight| weight < 1e-9),
                key,
                &cause,
                "give weights for 1, 2 and so on, such as [60, 40]",
            )?;
        }
        Ok(())
    }

    /// For how long from the start of its last pick a pod must stay.
    pub(crate) fn hold_s(&self) -> f64 {
        self.hold_s.unwrap_or(USUAL_HOLD_S.min(self.pick_s))
    }

    /// The share of all demand that the most popular share of the SKUs has, by Bender's ABC curve (1981).
    fn share_of_top(&self, share: f64) -> f64 {
        let shape = 0.2 * (1.0 - self.top_fifth) / (self.top_fifth - 0.2).max(1e-9);
        (1.0 + shape) * share / (shape + share)
    }
}

impl Settings {
    /// `picking` tells what an order is. When orders come is by one of the usual sources, which the other keys settle.
    pub(super) fn settle_picking_source(&mut self) {
        if self.tasks.source == Source::Picking {
            self.picking.get_or_insert_default();
            self.tasks.source = match (&self.tasks.file, self.tasks.per_minute) {
                (Some(_), _) => Source::File,
                (None, Some(_)) => Source::Poisson,
                (None, None) => Source::Saturated,
            };
        }
    }
}

/// Checks a floor for pods, and fills in what depends on it. One that has places needs no section.
pub(super) fn arrange(settings: &mut Settings, floor: &Floor) -> Result<(), InputError> {
    let (places, stations) = (floor.grid.pod_places().count(), floor.port_cells(PortKind::Unloading));
    let of_floor = |cause: &str, fix: &str| Err(InputError::new(cause, fix).about(Subject::Row(0)));
    match (places, &stations[..]) {
        (0, _) if settings.picking.is_none() => return Ok(()),
        (0, _) => {
            return of_floor(
                "the floor has no place for a pod",
                "draw them as `P`, or see `waresim new pods`",
            );
        }
        (_, []) => return of_floor("the floor has pods and no pick station", "draw one as `U`"),
        (_, &[station, ..]) => check_reach(floor, station)?,
    }
    check_use(settings, floor)?;
    let picking = settings.picking.get_or_insert_default();
    let pods = *picking.pods.get_or_insert(((USUAL_SHARE_TAKEN * places as f64).round() as usize).max(1));
    picking.backlog.get_or_insert(USUAL_BACKLOG * stations.len());
    let cause = format!("{pods} pods do not fit the floor's {places} places");
    refuse(pods > places, "picking.pods", &cause, "use fewer pods, or draw more places as `P`")
}

/// A laden robot must get from every place and station to the others, along the aisles.
fn check_reach(floor: &Floor, station: Cell) -> Result<(), InputError> {
    let (grid, back, mut bfs) =
        (&floor.grid, DistanceTable::laden(&floor.grid, station), Bfs::new(&floor.grid));
    let onward = |cell| grid.successors(cell).filter(move |_| !grid.is_pod_place(cell));
    let trap = bfs.reach(station, onward).find(|&cell| !back.reaches_from(cell));
    let is_cut_off = |&cell: &Cell| !bfs.has_seen(cell) || !back.reaches_from(cell);
    let stations = floor.berths().filter(|port| !port.is_charger()).map(|port| port.cell);
    let Some(cell) = stations.chain(grid.pod_places()).find(is_cut_off).or(trap) else { return Ok(()) };
    let (at, station) = (grid.label(cell), grid.label(station));
    let cause = match grid.is_pod_place(cell) {
        true => format!(
            "no laden robot could bring the pod at {at} out and back: no aisle joins it to the station at {station}"
        ),
        false => format!(
            "a laden robot could not drive between {at} and the station at {station} without crossing pods"
        ),
    };
    Err(InputError::new(cause, "open an aisle beside it").about(Subject::Row(grid.xy(cell).1)))
}

fn check_use(Settings { tasks, ports, controller, .. }: &Settings, floor: &Floor) -> Result<(), InputError> {
    let usual_source = matches!(tasks.source, Source::Saturated | Source::Poisson | Source::File);
    let faults = [
        (
            !usual_source,
            "tasks.source",
            "this source makes no orders with lines",
            "set tasks.source = \"picking\"",
        ),
        (
            !floor.storage.is_empty(),
            "floor",
            "the floor has both pods and pallet storage",
            "study each on a floor of its own",
        ),
        (
            tasks.items > 1 || !tasks.weights.is_empty() || tasks.span_s.is_some(),
            "tasks",
            "tasks.items, tasks.weights and tasks.span_s do not apply to pods",
            "remove them; picking.lines gives the size of orders",
        ),
        (
            floor.berths().count() > floor.ports.len() || !ports.times.is_empty(),
            "ports",
            "a station is one cell, with the times in [picking]",
            "remove ports.times, and do not join ports",
        ),
        (
            controller.name != Controller::Strict,
            "controller.name",
            "only `strict` keeps laden robots clear of pods",
            "use `strict`",
        ),
    ];
    faults.into_iter().try_for_each(|(is_wrong, key, cause, fix)| refuse(is_wrong, key, cause, fix))
}

impl Scenario {
    /// The SKUs of a stock file, each as popular as it is plentiful; or else those that the keys describe.
    pub(crate) fn stock_pods(&self, mut inventory: Inventory) -> Result<Inventory, InputError> {
        let Some(picking) = &self.settings.picking else { return Ok(inventory) };
        if picking.stock.is_none() {
            let top = |skus: usize| picking.share_of_top(skus as f64 / picking.skus as f64);
            (1..=picking.skus).for_each(|rank| _ = inventory.sku(&rank.to_string()));
            inventory.popularity = (1..=picking.skus).map(|rank| top(rank) - top(rank - 1)).collect();
            return Ok(inventory);
        }
        let (units, room) = (inventory.pallets(), picking.pods.unwrap_or(0) * picking.pod_units as usize);
        let cause = format!("a stock of {units} units does not fit pods that hold {room} in all");
        refuse(units > room, "picking.stock", &cause, "raise picking.pods or picking.pod_units")?;
        refuse(
            inventory.names.is_empty(),
            "picking.stock",
            "the stock list has no SKU",
            "add a row for each",
        )?;
        inventory.popularity = inventory.stock().into_iter().map(|units| units.max(1) as f64).collect();
        Ok(inventory)
    }

    /// `is_named` tells that the user has chosen the planner. Where most aisles are one-way, `flow` has no lanes to
    /// find, and moves no more than `pibt` in several times the time.
    pub(crate) fn check_planner_for_pods(&mut self, is_named: bool) -> Result<(), InputError> {
        let Settings { picking: Some(_), planner, motion, .. } = &mut self.settings else { return Ok(()) };
        let on_grid = motion.model == Model::Grid;
        let grid = &self.floor.grid;
        let aisles = || grid.free_cells().filter(|&cell| !grid.is_pod_place(cell));
        if !is_named
            && (on_grid || 2 * aisles().filter(|&cell| grid.is_two_way(cell)).count() < aisles().count())
        {
            PIBT.clone_into(&mut planner.name);
        }
        // A planner of the user's is judged when it has been built.
        let is_built_in = Planners::default().list().any(|(name, _)| name == planner.name);
        if is_built_in { self.settings.check_heeds_pods() } else { Ok(()) }
    }
}

impl Settings {
    /// Among pods, refuses all but the built-in planners that keep laden robots out of them.
    pub(crate) fn check_heeds_pods(&self) -> Result<(), InputError> {
        let Self { picking: Some(_), planner, motion, .. } = self else { return Ok(()) };
        let on_grid = motion.model == Model::Grid;
        let (name, place) = (&planner.name, if on_grid { " on the grid" } else { "" });
        refuse(
            name != PIBT && (name != FLOW || on_grid),
            "planner.name",
            &format!(
                "`{name}`{place} would send laden robots through pods: it lets every robot use every free cell"
            ),
            if on_grid { "use `pibt`, or continuous motion" } else { "use `flow` or `pibt`" },
        )
    }
}
