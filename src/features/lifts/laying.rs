//! Lifts on a floor, and whether they leave each robot a way to every level.

use super::keys::{LiftList, LiftSettings, Way};
use crate::floor::{Cell, Direction, Drawing, Grid, Levels, Lift, LiftStop, MobilityClass, Port, name_key};
use crate::scenario::{InputError, Settings, free_cell, refuse, suggest, working_area};

/// A car's cell, and the ways in which the drawing lets robots drive in and out.
struct Shaft {
    car: Cell,
    ways_in: Vec<Cell>,
    ways_out: Vec<Direction>,
}

pub(super) fn connect(
    lifts: &LiftList,
    settings: &Settings,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    let all_stops =
        if drawing.grid.graph().is_some() { of_plant(lifts, &drawing.grid)? } else { dig(lifts, drawing)? };
    let mut laid = Vec::new();
    for ((key, lift), mut stops) in lifts.in_use().zip(all_stops) {
        stops.sort_by(|a, b| a.height_m.total_cmp(&b.height_m).then(a.level.cmp(&b.level)));
        let is_twice = stops.windows(2).any(|pair| pair[0].level == pair[1].level);
        let fix = r#"give each stop its level, as [x, y, "upper"]"#;
        refuse(is_twice, &format!("{key}.stops"), "this lift has two stops on one level", fix)?;
        if let Some(name) = &lift.returns_to {
            let at_key = format!("{key}.returns_to");
            let level = level_named(&drawing.grid, name).map_err(|error| error.about_key(&at_key))?;
            let cause = format!("this lift has no stop on `{name}`");
            refuse(
                stops.iter().all(|stop| stop.level != level),
                &at_key,
                &cause,
                "name the level of one of its stops",
            )?;
        }
        let cause = "the car has room for more robots than the floor has columns";
        refuse(
            lift.robots > drawing.grid.width(),
            &format!("{key}.robots"),
            cause,
            "give it room for fewer",
        )?;
        let closed = settings.fleet.types_named(&lift.closed_to);
        laid.push(Lift {
            name: lift.name_or(&key),
            stops,
            seats: drawing.grid.add_seats(lift.robots),
            gait: lift.gait(),
            door_s: lift.door_s,
            transfer_s: lift.transfer_s,
            closed_to: MobilityClass(closed.map_err(|error| error.about_key(&format!("{key}.closed_to")))?.0),
            goes: [Way::Up, Way::Down].map(|other| lift.only != Some(other)),
        });
    }
    let Some(levels) = drawing.grid.levels_mut() else { return Ok(()) };
    (levels.lifts, levels.move_s) = (laid, settings.move_s());
    check_levels(&drawing.grid)
}

/// Its place among the floor's levels.
pub(super) fn level_named(grid: &Grid, name: &str) -> Result<usize, InputError> {
    let names = || grid.levels().into_iter().flat_map(|levels| &levels.list).map(|level| &*level.name);
    let unknown = || InputError::new(format!("there is no level `{name}`"), suggest(name, names()));
    names().position(|known| name_key(known) == name_key(name)).ok_or_else(unknown)
}

fn stop_at(grid: &Grid, [car, landing]: [Cell; 2]) -> LiftStop {
    let level = grid.level_of(car).unwrap_or(0);
    LiftStop {
        level,
        height_m: grid.levels().map_or(0.0, |levels| levels.list[level].height_m),
        car,
        landing,
    }
}

/// The stops of each lift in use, on a route graph.
fn of_plant(lifts: &LiftList, grid: &Grid) -> Result<Vec<Vec<LiftStop>>, InputError> {
    let hoistways = || grid.graph().into_iter().flat_map(|tracks| &tracks.hoistways);
    let stops = |(key, lift): (String, &LiftSettings)| {
        let name = lift.name_or(&key);
        let unknown = || {
            InputError::new(
                format!("the graph has no lift `{name}` that vehicles can use"),
                suggest(&name, hoistways().map(|own| &*own.0)),
            )
            .about_key(&key)
        };
        let (_, stops) = hoistways().find(|(own, _)| name_key(own) == name_key(&name)).ok_or_else(unknown)?;
        Ok(stops.iter().map(|&cells| stop_at(grid, cells)).collect())
    };
    lifts.in_use().map(stops).collect()
}

/// The same on a grid, in which it sinks their shafts.
fn dig(lifts: &LiftList, drawing: &mut Drawing) -> Result<Vec<Vec<LiftStop>>, InputError> {
    let mut shafts = Vec::new();
    for (key, lift) in lifts.in_use() {
        let at_stop = |stop: usize| {
            sink(drawing, lift, stop).map_err(|error| error.about_key(&format!("{key}.stops[{stop}]")))
        };
        shafts.push((0..lift.stops.len()).map(at_stop).collect::<Result<Vec<_>, _>>()?);
    }
    let in_use = working_area(drawing)?;
    let stops = |((key, _), shafts): ((String, _), Vec<Shaft>)| {
        let at_stop = |(stop, shaft): (usize, &Shaft)| {
            open(drawing, shaft, &in_use).map_err(|error| error.about_key(&format!("{key}.stops[{stop}]")))
        };
        shafts.iter().enumerate().map(at_stop).collect()
    };
    lifts.in_use().zip(shafts).map(stops).collect()
}

/// Makes a wall of a stop's cell.
fn sink(
    Drawing { grid, ports, .. }: &mut Drawing,
    lift: &LiftSettings,
    stop: usize,
) -> Result<Shaft, InputError> {
    let car = free_cell(grid, lift.stops[stop], "the lift's stop")?;
    if !is_plain(grid, ports, car) {
        let cause = format!(
            "the lift's stop at {} is on a port, or on a place for a robot or a load",
            grid.label(car)
        );
        return Err(InputError::new(cause, "draw the car's cell as `.`"));
    }
    let (ways_in, ways_out) =
        (grid.predecessors(car).collect(), grid.exits(car).map(|(way, _)| way).collect());
    grid.wall_off(car);
    Ok(Shaft { car, ways_in, ways_out })
}

pub(super) fn is_plain(grid: &Grid, ports: &[Port], cell: Cell) -> bool {
    !grid.is_parking(cell) && !grid.is_unladen_only(cell) && ports.iter().all(|port| port.cell != cell)
}

/// A car with several ways to it is entered by one and left by the others.
fn open(
    Drawing { grid, ports, .. }: &mut Drawing,
    shaft: &Shaft,
    in_use: &[bool],
) -> Result<LiftStop, InputError> {
    let Shaft { car, ways_in, ways_out } = shaft;
    let is_aisle = |cell: Cell| in_use[cell.index()] && is_plain(grid, ports, cell);
    let mut exits: Vec<Direction> =
        ways_out.iter().copied().filter(|&way| is_aisle(grid.shifted(*car, way))).collect();
    let is_exit = |cell: Cell| exits.iter().any(|&way| grid.shifted(*car, way) == cell);
    let landings = ways_in.iter().copied().filter(|&cell| is_aisle(cell));
    let landing = landings.min_by_key(|&cell| (is_exit(cell), std::cmp::Reverse(grid.degree(cell))));
    let Some(landing) = landing.filter(|_| !exits.is_empty()) else {
        let cause = format!("no aisle leads to the lift's stop at {} and away from it", grid.label(*car));
        let fix = "leave a `.` beside it that robots can reach. Parts of a level that only lifts join are levels of their own";
        return Err(InputError::new(cause, fix));
    };
    if exits.len() > 1 {
        exits.retain(|&way| grid.shifted(*car, way) != landing);
    }
    grid.add_car(*car, &exits);
    Ok(stop_at(grid, [*car, landing]))
}

/// By level, whether a robot of a class can get there from its `home`, and whether it can get back.
fn reach(grid: &Grid, levels: &Levels, class: MobilityClass, home: usize) -> [Vec<bool>; 2] {
    let links: Vec<[usize; 2]> =
        levels.rides(grid, class).map(|ride| levels.ends(ride).1.map(|stop| stop.level)).collect();
    [[0, 1], [1, 0]].map(|[from, to]| {
        let mut is_reached: Vec<bool> = (0..levels.list.len()).map(|level| level == home).collect();
        while let Some(link) = links.iter().find(|link| is_reached[link[from]] && !is_reached[link[to]]) {
            is_reached[link[to]] = true;
        }
        is_reached
    })
}

fn check_levels(grid: &Grid) -> Result<(), InputError> {
    let Some(levels) = grid.levels() else { return Ok(()) };
    let [there, back] = reach(grid, levels, MobilityClass::UNRESTRICTED, 0);
    for (number, level) in levels.list.iter().enumerate().skip(1) {
        let (key, name) = (
            if grid.graph().is_some() { "lifts".to_owned() } else { format!("floor.levels[{}]", number - 1) },
            &level.name,
        );
        let fix = match grid.graph() {
            Some(_) => {
                "keep a lift that stops there in use, or give one a stop there in the graph's file".to_owned()
            }
            None => format!(r#"give a lift that is in use a stop there, as [x, y, "{name}"]"#),
        };
        refuse(
            !there[number],
            &key,
            &format!("no lift reaches the level `{name}` from the {}", levels.list[0].name),
            &fix,
        )?;
        refuse(
            !back[number],
            &key,
            &format!("no lift leads back from the level `{name}`"),
            "let a lift go both ways, or add one",
        )?;
    }
    Ok(())
}

/// Each type keeps to the levels that it can get to and back from.
pub(super) fn close_levels(settings: &Settings, grid: &mut Grid) -> Result<(), InputError> {
    let restricted = grid.restricted_types().0;
    for (kind, own) in settings.fleet.types.iter().enumerate().take(u32::BITS as usize) {
        let class = MobilityClass(restricted & 1 << kind);
        let home = own.level.as_deref().map_or(Ok(0), |name| {
            level_named(grid, name).map_err(|error| error.about_key(&format!("fleet.types[{kind}].level")))
        })?;
        let Some([there, back]) = grid.levels().map(|levels| reach(grid, levels, class, home)) else {
            continue;
        };
        let levels = grid.levels_mut().into_iter().flat_map(|levels| &mut levels.list);
        let closed = levels.enumerate().filter(|&(level, _)| !(there[level] && back[level]));
        closed.for_each(|(_, level)| level.closed_to.0 |= class.0);
    }
    Ok(())
}
