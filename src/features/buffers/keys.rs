//! The `[line]` section, and its stations with nothing left out.

use serde::{Deserialize, Serialize};

use super::calendar::Calendar;
use crate::floor::legend::STOCK;
use crate::floor::{Cell, Floor, PortId};
use crate::scenario::{
    BreakSettings, DAY_S, InputError, LONGEST_S, Settings, Terms, all_within, port_named, refuse, stop_named,
};

const MOST_BINS: f64 = 10_000.0;

/// The keys of a station are also those of the whole line, where they stand for each station that leaves them out. Only the line
/// has `stations`, `breaks` and `shifts`, and only a station has a `port`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct LineSettings {
    port: Option<String>,
    from: Option<String>,
    takt_s: Option<f64>,
    buffer: Option<u32>,
    reorder_at: Option<u32>,
    batch: Option<u32>,
    start: Option<f64>,
    empties_to: Option<String>,
    swap: Option<bool>,
    priority: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    types: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) shifts: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) breaks: Vec<BreakSettings>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stations: Vec<Self>,
}

#[derive(Clone, Debug)]
pub(super) struct StationPlan {
    pub(super) key: String,
    pub(super) port: PortId,
    /// The station's own, and where its bins come from and go.
    pub(super) cell: Cell,
    pub(super) from: Cell,
    pub(super) empties_to: Option<Cell>,
    pub(super) swap: bool,
    /// With the growth of demand.
    pub(super) takt_s: f64,
    /// In bins. That in use counts, and at the start may be a part of one.
    pub(super) buffer: u32,
    pub(super) reorder_at: u32,
    pub(super) batch: u32,
    pub(super) start: f64,
    pub(super) terms: Terms,
    pub(super) calendar: Calendar,
}

impl LineSettings {
    fn check_figures(&self, key: &str) -> Result<(), InputError> {
        let bins = |bins: Option<u32>| bins.map(f64::from);
        let numbers = [
            ("takt_s", self.takt_s, 1.0..=LONGEST_S),
            ("buffer", bins(self.buffer), 1.0..=MOST_BINS),
            ("reorder_at", bins(self.reorder_at), 0.0..=MOST_BINS),
            ("batch", bins(self.batch), 1.0..=MOST_BINS),
            ("start", self.start, 0.0..=MOST_BINS),
        ];
        all_within(key, numbers)
    }

    pub(super) fn check_keys(&self) -> Result<(), InputError> {
        const ADD_STATION: &str = "add [[line.stations]], each with its `port`";
        self.check_figures("line")?;
        refuse(self.stations.is_empty(), "line", "the line has no station", ADD_STATION)?;
        refuse(self.port.is_some(), "line.port", "the whole line has no one port", ADD_STATION)?;
        for (number, station) in self.stations.iter().enumerate() {
            let key = format!("line.stations[{number}]");
            station.check_figures(&key)?;
            let has_more =
                !(station.shifts.is_empty() && station.breaks.is_empty() && station.stations.is_empty());
            let fix = "move them to [line]; a break can name its stations as `ports`";
            refuse(has_more, &key, "shifts, breaks and stations are keys of the whole line", fix)?;
        }
        let is_in_hours = self.shifts.last().is_some_and(|&[_, until_s]| until_s <= 24.0);
        refuse(
            is_in_hours,
            "line.shifts",
            "these shifts look like hours, and are read as seconds",
            "give seconds: 6 h is 21600",
        )?;
        let times_s = [&[0.0], self.shifts.as_flattened(), &[DAY_S]].concat();
        let is_in_order =
            times_s.is_sorted() && self.shifts.iter().all(|[from_s, until_s]| until_s - from_s >= 1.0);
        let fix = format!(
            "give each as [start, end], in seconds from 0 to {DAY_S}; split one that passes midnight"
        );
        refuse(!is_in_order, "line.shifts", "the shifts are not one after another within a day", &fix)
    }

    fn off_shift(&self) -> Vec<BreakSettings> {
        let times_s = [&[0.0], self.shifts.as_flattened(), &[DAY_S]].concat();
        let gaps = times_s
            .as_chunks()
            .0
            .iter()
            .filter(|[from_s, until_s]| !self.shifts.is_empty() && until_s > from_s);
        gaps.map(|&[at_s, until_s]| BreakSettings {
            ports: Vec::new(),
            at_s,
            for_s: until_s - at_s,
            every_s: Some(DAY_S),
        })
        .collect()
    }

    pub(super) fn stations(
        &self,
        settings: &Settings,
        floor: &Floor,
    ) -> Result<Vec<StationPlan>, InputError> {
        let mut breaks = Vec::new();
        for (table, list) in [("line", &self.breaks), ("ports", &settings.ports.breaks)] {
            for (row, rest) in list.iter().enumerate() {
                breaks.push((rest.check(&format!("{table}.breaks[{row}]"), floor)?, rest));
            }
        }
        let mut plans: Vec<StationPlan> = Vec::new();
        for (number, own) in self.stations.iter().enumerate() {
            let mut plan = self.station(own, format!("line.stations[{number}]"), settings, floor)?;
            let own_breaks =
                breaks.iter().filter(|(ports, _)| ports.contains(&plan.port)).map(|&(_, rest)| rest.clone());
            plan.calendar = Calendar(own_breaks.chain(self.off_shift()).collect());
            refuse(
                plan.calendar.share_at_work() == 0.0,
                &plan.key,
                "shifts and breaks leave this station no time to work",
                "shorten a break",
            )?;
            plans.push(plan);
        }
        Ok(plans)
    }

    fn station(
        &self,
        own: &Self,
        key: String,
        settings: &Settings,
        floor: &Floor,
    ) -> Result<StationPlan, InputError> {
        let at =
            |name: &str, is_own: bool| if is_own { format!("{key}.{name}") } else { format!("line.{name}") };
        let missing = |name: &str| {
            InputError::new(
                format!("this station has no `{name}`"),
                format!("give it one, or set line.{name} for all"),
            )
            .about_key(&key)
        };
        let stop = |name: &str, of: fn(&Self) -> &Option<String>| {
            let cell = of(own).as_ref().or(of(self).as_ref()).map(|port| stop_named(floor, port));
            cell.transpose().map_err(|error| error.about_key(&at(name, of(own).is_some())))
        };
        let name = own.port.as_ref().ok_or_else(|| {
            InputError::new("this station has no `port`", "name the port at which it gets its bins")
                .about_key(&key)
        })?;
        let port = stop_named(floor, name)
            .and_then(|_| port_named(floor, name))
            .map_err(|error| error.about_key(&at("port", true)))?;
        let (cell, from) =
            (floor.ports[port.0].cell, stop("from", |keys| &keys.from)?.ok_or_else(|| missing("from"))?);
        let (empties_to, swap) =
            (stop("empties_to", |keys| &keys.empties_to)?, own.swap.or(self.swap).unwrap_or(false));
        refuse(
            from == cell || empties_to == Some(cell),
            &key,
            "this station's bins would come from its own port, or go there",
            "name another port",
        )?;
        refuse(
            empties_to == Some(Cell::UNCHOSEN),
            &key,
            &format!("empties are no stock, and cannot go to {STOCK}"),
            "name a port as empties_to",
        )?;
        refuse(
            swap && empties_to.is_none(),
            &key,
            "the empty is to be swapped, and has nowhere to go",
            "name a port as empties_to",
        )?;

        let (buffer, batch) = (
            own.buffer.or(self.buffer).ok_or_else(|| missing("buffer"))?,
            own.batch.or(self.batch).unwrap_or(1),
        );
        let reorder_at = own.reorder_at.or(self.reorder_at).unwrap_or(buffer.saturating_sub(batch));
        let start = own.start.or(self.start).unwrap_or(buffer.into());
        let cause =
            format!("a call for {batch} at a level of {reorder_at} would overfill the buffer of {buffer}");
        refuse(reorder_at + batch > buffer, &key, &cause, "lower reorder_at or batch, or raise buffer")?;
        refuse(
            start > buffer.into(),
            &key,
            &format!("{start} bins at the start do not fit the buffer of {buffer}"),
            "lower start",
        )?;
        let takt_s = own.takt_s.or(self.takt_s).ok_or_else(|| missing("takt_s"))?
            / settings.tasks.growth.unwrap_or(1.0);
        let types = settings.fleet.types_allowed(if own.types.is_empty() { &self.types } else { &own.types });
        let types = types.map_err(|error| error.about_key(&at("types", !own.types.is_empty())))?;
        let terms = Terms { priority: own.priority.or(self.priority), due_s: None, types };
        Ok(StationPlan {
            key,
            port,
            cell,
            from,
            empties_to,
            swap,
            takt_s,
            buffer,
            reorder_at,
            batch,
            start,
            terms,
            calendar: Calendar::default(),
        })
    }
}
