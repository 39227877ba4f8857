//! The `[picking]` section.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::site;
use crate::floor::{Floor, PortKind};
use crate::planning::assignment::Assignment;
use crate::scenario::{
    Counted, Course, InputError, Inventory, LONGEST_WAIT_S, Lever, ListedOrder, Pace, PortLoad, Quickening,
    Scenario, Section, Settings, StockKeys, Turnover, all_within, refuse, within,
};
use crate::words::count;

/// The share of the places that have a pod, and the orders to choose from for each station, unless keys say.
const USUAL_SHARE_TAKEN: f64 = 0.85;
const USUAL_BACKLOG: usize = 50;

const USUAL_HOLD_S: f64 = 3.0;

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PickingSettings {
    pub(crate) pods: Option<usize>,
    #[default(100)]
    pub(crate) pod_units: u32,
    #[default(2.2)]
    pub(crate) lift_s: f64,
    pub(crate) stock: Option<String>,
    pub(crate) sheet: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) types: Vec<String>,
    #[default(1000)]
    pub(crate) skus: usize,
    #[default(0.58)]
    pub(crate) top_fifth: f64,
    #[default(0.7)]
    pub(crate) fill: f64,
    #[default([4, 12])]
    pub(crate) bundle: [u32; 2],
    #[default(vec![55.0, 35.0, 9.0, 1.0])]
    pub(crate) lines: Vec<f64>,
    #[default(vec![95.0, 5.0])]
    pub(crate) units: Vec<f64>,
    pub(crate) backlog: Option<usize>,
    #[default(12)]
    pub(crate) station_orders: usize,
    #[default(10.0)]
    pub(crate) pick_s: f64,
    pub(crate) hold_s: Option<f64>,
    #[default(true)]
    pub(crate) refill: bool,
    #[default(10.0)]
    pub(crate) refill_s: f64,
    #[default(OrderRule::WithPod)]
    pub(crate) order_rule: OrderRule,
    #[default(PodRule::Rate)]
    pub(crate) pod_rule: PodRule,
    #[default(ReturnRule::Nearest)]
    pub(crate) return_rule: ReturnRule,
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
    /// The units that all pods hold.
    pub(crate) fn room(&self) -> usize {
        self.pods.unwrap_or(0) * self.pod_units as usize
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

    fn units_per_order(&self, orders: &[ListedOrder]) -> f64 {
        let mean = |weights: &[f64]| {
            weights.iter().zip(1..).map(|(weight, count)| weight * f64::from(count)).sum::<f64>()
                / weights.iter().sum::<f64>()
        };
        let listed = orders.iter().flat_map(|order| &order.lines).map(|line| f64::from(line.1));
        match orders.len() {
            0 => mean(&self.lines) * mean(&self.units),
            orders => listed.sum::<f64>() / orders as f64,
        }
    }
}

impl Section for PickingSettings {
    fn name(&self) -> &'static str {
        "picking"
    }

    fn check(&self, _: &Settings) -> Result<(), InputError> {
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
        all_within("picking", numbers)?;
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

    fn arrange(&mut self, settings: &mut Settings, floor: &mut Floor) -> Result<(), InputError> {
        site::check_floor(floor)?;
        settings.tasks.assignment.get_or_insert(Assignment::Interleaved);
        let places = floor.grid.unladen_only_cells().count();
        let pods = *self.pods.get_or_insert(((USUAL_SHARE_TAKEN * places as f64).round() as usize).max(1));
        self.backlog.get_or_insert(USUAL_BACKLOG * floor.port_cells(PortKind::Unloading).len());
        let cause = format!("{pods} pods do not fit the floor's {places} places");
        refuse(pods > places, "picking.pods", &cause, "use fewer pods, or draw more places as `P`")
    }

    fn stock(&self) -> Option<StockKeys<'_>> {
        let (file, sheet) = (self.stock.as_deref(), self.sheet.as_deref());
        Some(StockKeys {
            counted: Counted::Units,
            key: "picking.stock",
            file,
            sheet,
            room: Some(self.room()),
            types: &self.types,
        })
    }

    fn check_planner(&self, settings: &Settings) -> Result<(), InputError> {
        site::check_planner(settings)
    }

    /// A picker gets the next order at a plan step, and a pod that could have served it does not wait for that.
    fn longest_plan_step_s(&self) -> Option<f64> {
        Some(self.pick_s / 4.0)
    }

    /// A picker may empty half a pod.
    fn stays_s(&self, _: &Settings, _: &Floor) -> Option<[f64; 2]> {
        Some([self.lift_s, f64::from(self.pod_units) * self.pick_s / 2.0])
    }

    /// The first stock is spread evenly over the pods, and picking and refilling leave it otherwise.
    fn turnover(&self, scenario: &Scenario, pace: Pace) -> Option<Turnover> {
        let stock = match scenario.inventory.pallets() {
            0 => self.fill * self.room() as f64,
            units => units as f64,
        };
        let units_per_s = pace.packages_per_s * self.units_per_order(&scenario.orders);
        Some(Turnover {
            what: "a turnover of the pods' stock",
            time_s: stock / units_per_s,
            course: Course::Stock,
        })
    }

    fn imbalance(&self, scenario: &Scenario) -> Option<String> {
        let is_refilled = self.refill && !scenario.floor.port_cells(PortKind::Loading).is_empty();
        (scenario.is_endless() && !is_refilled)
            .then(|| "No station refills the pods, so their stock runs out.".to_owned())
    }

    /// At best the pickers share the work evenly.
    fn busiest_port(&self, scenario: &Scenario) -> Option<PortLoad> {
        let stations = scenario.floor.port_cells(PortKind::Unloading);
        Some(PortLoad {
            port: scenario.floor.port_at(*stations.first()?)?,
            share: (stations.len() as f64).recip(),
            service_s: self.units_per_order(&scenario.orders)
                * scenario.settings.motion.in_whole_steps(self.pick_s),
            servers: 1.0,
            words: Some(["Each picker", "add pick stations or pick faster"]),
        })
    }

    /// The SKUs of a stock file, each as popular as it is plentiful; or else those that the keys describe.
    fn open_stock(&self, inventory: &mut Inventory) -> Result<(), InputError> {
        if self.stock.is_none() {
            let top = |skus: usize| self.share_of_top(skus as f64 / self.skus as f64);
            (1..=self.skus).for_each(|rank| _ = inventory.sku(&rank.to_string()));
            inventory.popularity = (1..=self.skus).map(|rank| top(rank) - top(rank - 1)).collect();
            return Ok(());
        }
        let (units, room) = (inventory.pallets(), self.room());
        let cause = format!("a stock of {units} units does not fit pods that hold {room} in all");
        refuse(units > room, "picking.stock", &cause, "raise picking.pods or picking.pod_units")?;
        refuse(
            inventory.names.is_empty(),
            "picking.stock",
            "the stock list has no SKU",
            "add a row for each",
        )?;
        inventory.popularity = inventory.stock().into_iter().map(|units| units.max(1) as f64).collect();
        Ok(())
    }

    /// A stock for a list whose SKUs no file or key knows: each in proportion to its demand.
    fn stock_for(
        &self,
        orders: &[ListedOrder],
        inventory: &mut Inventory,
    ) -> Result<Option<String>, InputError> {
        if !inventory.popularity.is_empty() {
            return Ok(None);
        }
        inventory.popularity = vec![0.0; inventory.names.len()];
        for &(sku, units) in orders.iter().flat_map(|order| &order.lines) {
            inventory.popularity[sku.index()] += f64::from(units);
        }
        let (skus, ordered) = (inventory.names.len(), inventory.popularity.iter().sum::<f64>());
        let cause = format!("the list has {skus} SKUs, and the pods hold {} units in all", self.room());
        refuse(skus > self.room(), "tasks.file", &cause, "raise picking.pods or picking.pod_units")?;
        // Each SKU has one unit, and its share of the rest.
        let rest = (self.fill * self.room() as f64 - skus as f64).max(0.0);
        let stock: Vec<usize> =
            inventory.popularity.iter().map(|units| 1 + (rest * units / ordered) as usize).collect();
        inventory.set_stock(stock);
        Ok(Some(format!(
            "there is no picking.stock, so the pods start with {} of the list's {}, each in proportion to its demand. A real stock has more SKUs, and fewer lines to a pod",
            count(inventory.pallets(), "unit"),
            count(skus, "SKU")
        )))
    }

    fn remedy(&self, lever: Lever, quicker: Quickening) -> Option<String> {
        let (work, time_s) = match lever {
            Lever::Loading => ("replenishment", self.refill_s),
            Lever::Unloading => ("picking", self.pick_s),
            Lever::Handling => ("lifting", self.lift_s),
            _ => return None,
        };
        Some(quicker.describe(work, Some(time_s), 1.0))
    }

    fn pull(&mut self, lever: Lever, quicker: Quickening) {
        match lever {
            Lever::Loading => quicker.shorten(&mut self.refill_s),
            Lever::Unloading => {
                let hold_s = self.hold_s();
                [&mut self.pick_s, self.hold_s.insert(hold_s)]
                    .into_iter()
                    .for_each(|time_s| quicker.shorten(time_s));
            }
            Lever::Handling => quicker.shorten(&mut self.lift_s),
            _ => {}
        }
    }
}
