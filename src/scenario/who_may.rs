//! Which types of robot may do an order: by the names that it gives, by what features allow, and by where each type can drive.

use std::collections::BTreeMap;

use super::{InputError, Scenario, Source, Types, refuse};
use crate::floor::legend::STOCK;
use crate::floor::{Cell, MobilityClass, PortId};

impl Scenario {
    /// Whether keys give some orders to some types only. Closed zones and lifts may do that too.
    pub(crate) fn divides_work(&self) -> bool {
        self.terms().any(|terms| terms.types != Types::ALL)
            || self.stock_types() != Types::ALL
            || self.settings.sections().any(|section| section.chooses_types())
    }

    /// Those that may handle the stock.
    pub(crate) fn stock_types(&self) -> Types {
        let named =
            self.settings.stock().and_then(|stock| self.settings.fleet.types_allowed(stock.types).ok());
        named.unwrap_or_default()
    }

    /// Those that keys allow, of the types that the order names.
    pub(crate) fn types_for(&self, stops: [Cell; 2], named: Types) -> Types {
        let types = if stops.contains(&Cell::UNCHOSEN) { named & self.stock_types() } else { named };
        self.settings.sections().fold(types, |types, section| section.types_for(self, stops, types))
    }

    /// Of those, the ones that exist, and that can get to both stops. A type may have no robot.
    fn able_types(&self, stops: [Cell; 2], named: Types) -> Types {
        let cell = |stop: Cell| {
            if stop == Cell::UNCHOSEN { self.floor.lanes.first().map(|lane| lane.mouth) } else { Some(stop) }
        };
        let closed = stops
            .into_iter()
            .filter_map(cell)
            .fold(0, |types, cell| types | self.floor.grid.closed_to(cell).0);
        let all =
            self.settings.fleet.builds().iter().fold(0, |types, build| types | Types::only(build.kind).0);
        self.types_for(stops, named) & Types(all & !closed)
    }

    /// Refuses work that no type may do, and returns a note on work whose types have no robot. Orders that only closed zones
    /// keep from every robot are counted as unserved.
    pub(crate) fn check_types(&self) -> Result<Option<String>, InputError> {
        let Self { settings, floor, .. } = self;
        if let Some(stock) = settings.stock() {
            let key = format!("{}.types", stock.key.split('.').next().unwrap_or_default());
            settings.fleet.types_allowed(stock.types).map_err(|error| error.about_key(&key))?;
        }
        self.check_reach()?;
        let lifts = floor.grid.levels().into_iter().flat_map(|levels| &levels.lifts);
        if !self.divides_work() && lifts.clone().all(|lift| lift.closed_to == MobilityClass::UNRESTRICTED) {
            return Ok(None);
        }
        let present =
            Types(settings.fleet.roster().fold(0, |types, build| types | Types::only(build.kind).0));
        let name = |cell: Cell| match floor.port_at(cell) {
            Some(port) => format!("`{}`", floor.port_name(port)),
            None if cell == Cell::UNCHOSEN => STOCK.to_owned(),
            None => floor.grid.label(cell),
        };
        let mut note = None;
        for (row, (stops, named, _)) in self.kinds_of_trip().into_iter().enumerate() {
            let (able, trips) =
                (self.able_types(stops, named), format!("from {} to {}", name(stops[0]), name(stops[1])));
            let is_a_features = (self.flows.len()..self.flows.len() + self.own_flows.len()).contains(&row);
            let key = match settings.sections().find(|section| is_a_features && section.releases_orders()) {
                Some(section) => section.name().to_owned(),
                None if row < settings.tasks.flows.len() => format!("tasks.flows[{row}]"),
                None => (if settings.tasks.file.is_some() { "tasks.file" } else { "fleet.types" }).to_owned(),
            };
            let (reason, fix) = match self.is_only_closed(stops, named) {
                true => (
                    "zones or lifts keep those that may from one of its ends",
                    "open a way to one of them, or name another type",
                ),
                false => (
                    "each is left out by the types that are named for it or for the stock, or drives a milk run without both stops",
                    "name another type, or add the stops to a milk run",
                ),
            };
            refuse(
                able == Types(0),
                &key,
                &format!("no type of robot may carry loads {trips}: {reason}"),
                fix,
            )?;
            note = note.or((!able.meets(present)).then(|| {
                format!("no robot is of a type that may carry loads {trips}, so those stay unserved")
            }));
        }
        Ok(note)
    }

    fn is_only_closed(&self, stops: [Cell; 2], named: Types) -> bool {
        self.settings.fleet.builds().iter().any(|build| self.types_for(stops, named).has(build.kind))
    }

    /// Each set of types that may do some kind of order, with the share of the packages that are of such kinds.
    pub(crate) fn work_by_types(&self) -> BTreeMap<Types, f64> {
        let mut shares = BTreeMap::new();
        for (stops, named, share) in self.kinds_of_trip() {
            *shares.entry(self.able_types(stops, named)).or_default() += share;
        }
        shares.retain(|&types, share| types != Types(0) && *share > 0.0);
        shares
    }

    /// Whether so many robots of each type leave none of that work undone for want of a type.
    pub(crate) fn is_covered_by(&self, work: &BTreeMap<Types, f64>, counts: &[usize]) -> bool {
        let least = |kind: u32| {
            self.settings.sections().map(|section| section.least_robots(kind)).fold(1, usize::max)
        };
        work.keys()
            .all(|types| (0..).zip(counts).any(|(kind, &robots)| types.has(kind) && robots >= least(kind)))
    }

    /// The smallest fleet, by the types' shares, that does. With none, the smallest that can do anything.
    pub(crate) fn least_fleet(&self) -> usize {
        const MOST_TRIED: usize = 500;
        // An item that is handed over takes two.
        let (least, fleet) = (if self.settings.tasks.has_handovers() { 2 } else { 1 }, &self.settings.fleet);
        let work = if self.divides_work() || self.floor.grid.restricted_types() != MobilityClass::UNRESTRICTED
        {
            self.work_by_types()
        } else {
            BTreeMap::new()
        };
        (least..MOST_TRIED.min(self.floor.grid.floor_cells().count() / 2))
            .find(|&robots| self.is_covered_by(&work, &fleet.counts(robots)))
            .unwrap_or(least)
    }

    /// Each with the types that it names, and its share of the packages. The table's rows come first.
    fn kinds_of_trip(&self) -> Vec<([Cell; 2], Types, f64)> {
        let mut kinds: Vec<_> =
            self.all_flows().map(|flow| (flow.stops, flow.terms.types, flow.per_hour)).collect();
        let mut listed = BTreeMap::new();
        for order in self.orders.iter().filter(|_| !self.settings.picks_units()) {
            *listed
                .entry(([order.stops[0], order.stops[order.stops.len() - 1]], order.terms.types))
                .or_insert(0.0) += 1.0;
        }
        kinds.extend(listed.into_iter().map(|((stops, types), orders)| (stops, types, orders)));
        if self.settings.picks_units() {
            kinds.push(([Cell::UNCHOSEN; 2], Types::ALL, 1.0));
        } else if matches!(self.settings.tasks.source, Source::Saturated | Source::Poisson)
            && self.flows.is_empty()
        {
            kinds.extend(self.mix().into_iter().map(|(stops, share)| (stops, Types::ALL, share)));
        }
        let total: f64 = kinds.iter().map(|kind| kind.2).sum();
        kinds.into_iter().map(|(stops, types, weight)| (stops, types, weight / total)).collect()
    }

    /// Orders go to the robots that can do them. But a load on the floor is for any robot that may handle the stock, and such a
    /// type has all lanes or none.
    fn check_reach(&self) -> Result<(), InputError> {
        let (Self { settings, floor, .. }, grid) = (self, &self.floor.grid);
        if grid.restricted_types() == MobilityClass::UNRESTRICTED {
            return Ok(());
        }
        let error = |cause: String, fix: &str| {
            let is_of_zones =
                grid.zones().is_some_and(|zones| zones.closed_to != MobilityClass::UNRESTRICTED);
            Err(InputError::new(cause, fix).about_key(if is_of_zones { "zones" } else { "lifts" }))
        };
        let (source, handlers) = (settings.tasks.source, self.stock_types());
        let closed_to = |cell: Cell| grid.closed_to(cell).0 & handlers.0;
        let needs_all = settings.picks_units() || !(source.is_timed() || source == Source::Saturated);
        let berths = floor.berths().filter(|port| needs_all && !port.is_charger()).map(|port| port.cell);
        let benchmarks = grid.free_cells().filter(|_| source.is_lorr());
        if let Some(cell) =
            berths.chain(grid.unladen_only_cells()).chain(benchmarks).find(|&cell| closed_to(cell) != 0)
        {
            let cause =
                format!("a type of robot is kept from {}, where any robot may have to go", grid.label(cell));
            return error(cause, "leave it a way there");
        }
        if let Some([one, other]) =
            floor.lanes.array_windows().find(|[one, other]| closed_to(one.mouth) != closed_to(other.mouth))
        {
            let [one, other] = [one, other].map(|lane| grid.label(lane.mouth));
            let cause = format!("a type of robot is kept from the lane at only one of {one} and {other}");
            return error(cause, &format!("leave it a way to every lane, or leave it out of {STOCK}.types"));
        }
        let is_split = |&port: &PortId| {
            floor.cells_of(port).windows(2).any(|pair| grid.closed_to(pair[0]) != grid.closed_to(pair[1]))
        };
        floor.port_ids().find(is_split).map_or(Ok(()), |port| {
            error(
                format!("only a part of the port `{}` is closed to a type of robot", floor.port_name(port)),
                "make it two ports",
            )
        })
    }
}
