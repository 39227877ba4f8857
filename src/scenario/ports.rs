//! Which cells are one port, what it is called, and how many robots it serves at once.

use std::collections::BTreeSet;

use super::{InputError, PortSettings, refuse, suggest};
use crate::floor::legend::STOCK;
use crate::floor::{Bfs, Cell, Floor, PortId, PortKind, name_key};

pub(crate) fn port_named(floor: &Floor, name: &str) -> Result<PortId, InputError> {
    let unknown = || InputError::new(format!("there is no port `{name}`"), suggest(name, floor.port_names()));
    floor.port_named(name).ok_or_else(unknown)
}

/// An end of an order: a port's first cell, or [`Cell::UNCHOSEN`].
pub(crate) fn stop_named(floor: &Floor, name: &str) -> Result<Cell, InputError> {
    if name.trim().eq_ignore_ascii_case(STOCK) && floor.port_named(name).is_none() {
        let error = || {
            InputError::new(
                format!("the floor has no {STOCK}"),
                format!("draw block {STOCK} as `B`, or racks as `R`"),
            )
        };
        return floor.lanes.first().map(|_| Cell::UNCHOSEN).ok_or_else(error);
    }
    let port = floor.ports[port_named(floor, name)?.0];
    let error = || InputError::new(format!("`{name}` is a charger"), "name a loading or an unloading port");
    (!port.is_charger()).then_some(port.cell).ok_or_else(error)
}

pub(crate) fn check_ends(stops: [Cell; 2]) -> Result<(), InputError> {
    let error = || {
        InputError::new(format!("an order cannot lead from {STOCK} to {STOCK}"), "give it a port at one end")
    };
    (stops != [Cell::UNCHOSEN; 2]).then_some(()).ok_or_else(error)
}

pub(super) fn arrange(settings: &PortSettings, floor: &mut Floor) -> Result<(), InputError> {
    let at_name = |name: &str, error: InputError| error.about_key(&format!("ports.names.{name}"));
    let (mut groups, mut taken) = (Vec::new(), BTreeSet::new());
    let mut firsts = Vec::new();
    for (name, cells) in &settings.names {
        let group = named_group(floor, name, cells.as_slice()).map_err(|error| at_name(name, error))?;
        firsts.push((name, floor.ports[group[0].0].cell));
        if group.len() > 1 {
            if let Some(port) = group.iter().find(|&&port| !taken.insert(port)) {
                let cause =
                    format!("the cell {} is listed twice", floor.grid.label(floor.ports[port.0].cell));
                return Err(at_name(name, InputError::new(cause, "give each cell to one port, once")));
            }
            groups.push(group);
        }
    }
    if settings.join {
        groups.extend(neighbours(floor, &taken));
    }
    floor.join(&groups);
    let named: Vec<(&String, PortId)> =
        firsts.into_iter().filter_map(|(name, cell)| Some((name, floor.port_at(cell)?))).collect();
    for (at, &(name, port)) in named.iter().enumerate() {
        // A port that has a name of the user's can spare its number.
        let is_spare = |other| {
            named.iter().any(|&(_, port)| port == other)
                && named[..at].iter().all(|(earlier, _)| name_key(earlier) != name_key(name))
        };
        if floor.port_named(name).is_some_and(|other| other != port && !is_spare(other)) {
            let error = InputError::new(format!("another port is called `{name}`"), "choose another name");
            return Err(at_name(name, error));
        }
        floor.rename(port, name);
    }
    for (name, &servers) in &settings.servers {
        let key = format!("ports.servers.{name}");
        let port = port_named(floor, name).map_err(|error| error.about_key(&key))?;
        let cells = floor.cells_of(port).len();
        let cause =
            format!("`{name}` cannot serve {servers} robots at once: each needs a cell, and it has {cells}");
        let fix = format!("give a number from 1 to {cells}, or list more cells in ports.names");
        refuse(!(1..=cells).contains(&servers), &key, &cause, &fix)?;
        floor.set_servers(port, servers);
    }
    Ok(())
}

/// The ports on some cells: at least one, and all of a kind.
fn named_group(floor: &Floor, name: &str, cells: &[[u32; 2]]) -> Result<Vec<PortId>, InputError> {
    let port = |&xy: &[u32; 2]| {
        let cause = format!("there is no port at {} to call `{name}`", floor.grid.label_given(xy));
        let port = floor.grid.cell_given(xy).and_then(|cell| floor.port_at(cell));
        port.ok_or_else(|| InputError::new(cause, "give the cell of a port"))
    };
    let group: Vec<PortId> = cells.iter().map(port).collect::<Result<_, _>>()?;
    let first = group
        .first()
        .ok_or_else(|| InputError::new(format!("`{name}` has no cell"), "give the cell of a port"))?;
    if group.iter().any(|port| floor.ports[port.0].kind != floor.ports[first.0].kind) {
        return Err(InputError::new(
            format!("`{name}` has cells of two kinds, such as loading and unloading"),
            "make a port of each kind",
        ));
    }
    if group.len() > 1 && floor.ports[first.0].is_charger() {
        return Err(InputError::new(format!("`{name}` is several chargers"), "give each a name of its own"));
    }
    Ok(group)
}

/// The ports not yet `taken`, grouped with those of their kind that they share a side with.
fn neighbours(floor: &Floor, taken: &BTreeSet<PortId>) -> Vec<Vec<PortId>> {
    let (grid, mut groups) = (&floor.grid, Vec::new());
    for kind in PortKind::ALL {
        let is_member = |port: &PortId| floor.ports[port.0].kind == kind && !taken.contains(port);
        let member_at = |cell: Cell| floor.port_at(cell).filter(is_member);
        let beside = |cell| grid.successors(cell).chain(grid.predecessors(cell));
        let firsts = floor.port_ids().filter(is_member).map(|port| floor.ports[port.0].cell);
        let mut bfs = Bfs::new(grid);
        let regions = bfs.regions(firsts, |cell| beside(cell).filter(|&next| member_at(next).is_some()));
        groups.extend(regions.map(|cells| cells.into_iter().filter_map(member_at).collect()));
    }
    groups
}
