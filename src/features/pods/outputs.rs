//! What the outputs say of pods.

use serde::Serialize;
use serde_json::json;

use super::keys::PickingSettings;
use crate::features::feature::{Feature, Line, Table};
use crate::floor::legend;
use crate::floor::{PortId, PortKind};
use crate::scenario::Scenario;
use crate::sim::{Event, Summary, UnitMove};
use crate::words::{count, duration, figure, percent, to_millisecond, whole_percent};

pub(super) const OUTPUTS: Feature = Feature {
    assumptions,
    result: |summary| Some(("picking", result(summary)?)),
    cards: &[
        ("units an hour", "items_per_hour", figure),
        ("lines an hour", "lines_per_hour", figure),
        ("units a pod visit", "items_per_visit", figure),
        ("pickers idle", "picker_idle_share", percent),
        ("metres a unit", "distance_per_item_m", figure),
    ],
    leads: true,
    terms: |scenario| match scenario.settings.section::<PickingSettings>() {
        Some(_) => &[
            ("a package", "an order"),
            ("package", "order"),
            ("unloading port", "pick station"),
            ("loading port", "replenishment station"),
            ("port", "station"),
            (legend::STOCK, "place for a pod"),
        ],
        None => &[],
    },
    tables: &[Table {
        file: "units.csv",
        blank_row: |settings| settings.section::<PickingSettings>().map(|_| json!(UnitRow::default())),
        row_of_event: |event, scenario| match event {
            Event::UnitsMoved(moved) => Some(json!(UnitRow::new(moved, scenario))),
            _ => None,
        },
        ..Table::BLANK
    }],
    ..Feature::NONE
};

/// A row of `units.csv`.
#[derive(Debug, Default, Serialize)]
struct UnitRow<'a> {
    time_s: f64,
    pod: u64,
    action: &'static str,
    sku: &'a str,
    units: u64,
    station: &'a str,
    package: Option<u64>,
}

impl<'a> UnitRow<'a> {
    fn new(&UnitMove { at_s, pod, units, port, order, sku }: &UnitMove, scenario: &'a Scenario) -> Self {
        Self {
            time_s: to_millisecond(at_s),
            pod,
            action: port.map_or("start", |_| if units < 0 { "pick" } else { "refill" }),
            sku: &scenario.inventory.names[sku.index()],
            units: units.unsigned_abs(),
            station: port.map_or("", |port| scenario.floor.port_name(PortId(port))),
            package: order,
        }
    }
}

fn assumptions(Scenario { settings, floor, inventory, .. }: &Scenario) -> Vec<Line> {
    let Some(picking) = settings.section::<PickingSettings>() else { return Vec::new() };
    let pods = format!(
        "{} on {}, each for {} of {}; {} to lift one or set it down",
        picking.pods.unwrap_or(0),
        count(floor.grid.unladen_only_cells().count(), "place"),
        count(picking.pod_units as usize, "unit"),
        count(inventory.names.len(), "SKU"),
        duration(picking.lift_s)
    );
    let [refillers, pickers] = PortKind::ALL.map(|kind| floor.port_cells(kind).len());
    let loading = match picking.refill && refillers > 0 {
        true => format!(
            "{}, at {} a bundle",
            count(refillers, "replenishment station"),
            duration(picking.refill_s)
        ),
        false => "no replenishment, so the stock only falls".to_owned(),
    };
    let unloading = format!(
        "{}, with {} at once and {} a unit",
        count(pickers, "pick station"),
        count(picking.station_orders, "order"),
        duration(picking.pick_s)
    );
    vec![("Pods", pods), ("Loading", loading), ("Unloading", unloading)]
}

fn result(summary: &Summary) -> Option<String> {
    let [units, lines, orders, each, driven_m] = [
        summary.items_per_hour?,
        summary.lines_per_hour?,
        60.0 * summary.ppm,
        summary.items_per_visit?,
        summary.distance_per_item_m?,
    ]
    .map(figure);
    Some(format!(
        "{units} units, {lines} lines and {orders} orders an hour\n{each} units a pod visit, {driven_m} m a unit, pickers idle {}",
        whole_percent(summary.picker_idle_share?)
    ))
}
