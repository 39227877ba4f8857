//! A film in the form that `types.d.ts` gives. Lengths are in cells.

use serde_json::{Value, json};

use super::take::{Clip, Film};
use super::track::push;
use crate::floor::network::Shape;
use crate::floor::{Floor, Point};
use crate::formats::floors::picture::Backdrop;
use crate::formats::results::replay::{self, MarkKind};
use crate::scene::{self, Body, Ground, Heat, Ink, Mark, Panel, Target};
use crate::sim::Activity;
use crate::words::{count, duration};

/// A browser on a phone makes no picture that is much larger.
const MOST_BLOCKS: u32 = 4_000_000;

fn thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

fn pair(Point { x, y }: Point) -> [f64; 2] {
    [x, y].map(thousandths)
}

fn pairs(points: &[Point]) -> Vec<[f64; 2]> {
    points.iter().copied().map(pair).collect()
}

/// Adds to the `numbers` the ground of each level, the tracks of each robot, and those of the totals, the lanes and the ports.
pub(super) fn run(film @ Film { scene, floor, .. }: &Film, numbers: &mut Vec<u8>) -> Value {
    let panel = |panel @ Panel { name, caption, top, size }: &Panel| {
        let ground =
            (!scene.is_graph).then(|| Ground::of(floor, panel, MOST_BLOCKS / scene.panels.len() as u32));
        ground.iter().flat_map(|ground| ground.rows.concat()).for_each(|ink| push(numbers, ink as u64));
        json!({ "name": name, "caption": caption, "top": top, "size": size, "side": ground.map(|ground| ground.side) })
    };
    let panels = Vec::from_iter(scene.panels.iter().map(panel));
    film.reels.iter().for_each(|reel| reel.pack(numbers));
    film.totals.pack(numbers);
    film.loads.iter().chain(&film.served).for_each(|track| track.pack(numbers));

    let mut places = Vec::from_iter(&film.places);
    places.sort_unstable_by_key(|&(_, number)| number);
    let lifts = || floor.grid.levels().into_iter().flat_map(|levels| &levels.lifts).zip(floor.ports.len()..);
    let seats = lifts().flat_map(|(lift, target)| {
        lift.seats.iter().map(move |&seat| json!({ "at": pair(floor.grid.centre(seat)), "target": target }))
    });
    let doing = Activity::ALL.into_iter().flat_map(|activity| {
        [false, true].map(|is_laden| {
            json!({ "words": scene::doing(activity, is_laden), "waits": activity.is_waiting(), "is_served": matches!(activity, Activity::AtPort | Activity::Charging) })
        })
    });
    let event = |mark: &replay::Mark| json!({ "ink": if mark.kind == MarkKind::Collision { Ink::Collision } else { Ink::Handover }, "at": pair(mark.at), "time_s": thousandths(mark.time_s) });
    json!({
        "cell_m": floor.cell_m,
        "tick_s": film.tick_s,
        "clock_s": film.clock_s,
        "panels": panels,
        "is_graph": scene.is_graph,
        "backdrop": floor.plan.as_ref().and_then(Backdrop::of).map(|plan| json!({ "url": plan.url(), "extent": plan.extent })),
        "lanes": Vec::from_iter(scene.lanes.iter().map(|lane| json!({ "points": pairs(&lane.points), "is_one_way": lane.is_one_way }))),
        "zones": Vec::from_iter(scene.zones.iter().map(|zone| {
            json!({ "label": zone.name, "at": pair(zone.at), "lines": Vec::from_iter(zone.lines.iter().map(|line| pairs(line))) })
        })),
        "marks": Vec::from_iter(scene.marks.iter().map(|own| mark(own, floor))),
        "stacks": Vec::from_iter(scene.stacks.iter().map(|stack| json!([pair(stack.at), stack.lane, stack.behind, stack.height]))),
        "lane_count": film.loads.len(),
        "port_count": floor.ports.len(),
        "targets": targets(film),
        "seats": Vec::from_iter(seats),
        "bodies": Vec::from_iter(film.bodies.iter().map(body)),
        "low_charge": film.low_charge,
        "places": Vec::from_iter(places.into_iter().map(|(&xy, _)| scene::place(floor, xy).replace('`', ""))),
        "doing": Vec::from_iter(doing),
        "jobs": ([false, true].map(|has_one_stop| scene::job(floor, has_one_stop))),
        "package": scene.words.say("package"),
        "events": Vec::from_iter(film.marks.iter().map(event)),
        "clips": Vec::from_iter(film.clips.iter().map(|own| clip(film, own))),
    })
}

fn mark(Mark { ink, placement, name, is_labelled, target }: &Mark, floor: &Floor) -> Value {
    let target = target.map(|target| match target {
        Target::Port(port) => port.0,
        Target::Lift(lift) => floor.ports.len() + lift,
    });
    let angle = thousandths(placement.heading.y.atan2(placement.heading.x));
    json!({ "ink": ink, "at": pair(placement.at), "angle": angle, "label": is_labelled.then_some(name), "target": target })
}

/// The ports, and then the lifts.
fn targets(Film { floor, scene, .. }: &Film) -> Vec<Value> {
    let port = |port| {
        let servers = (floor.servers(port) > 1)
            .then(|| format!(", for {} at once", count(floor.servers(port), "robot")));
        json!({ "name": floor.port_name(port), "about": scene.noun(floor.ports[port.0].kind) + &servers.unwrap_or_default() })
    };
    let lifts = floor.grid.levels().into_iter().flat_map(|levels| &levels.lifts);
    let lifts = lifts.map(|lift| json!({ "name": lift.name, "about": format!("lift for {}", count(lift.seats.len(), "robot")) }));
    floor.port_ids().map(port).chain(lifts).collect()
}

fn body(Body { name, shape: Shape { sizes, is_disc, pivot, .. } }: &Body) -> Value {
    json!({ "name": name, "sizes": sizes.map(|size| size.map(thousandths)), "is_disc": is_disc, "pivot": thousandths(*pivot) })
}

fn clip(film: &Film, clip: &Clip) -> Value {
    let heat = |Heat { limits_s, spots }: &Heat| {
        let spots = spots.iter().map(|&(at, class)| json!([pair(at), class]));
        json!({ "limits": limits_s.map(duration), "spots": Vec::from_iter(spots) })
    };
    let [from_s, to_s] = film.span_s(clip);
    json!({
        "title": clip.title,
        "from_s": from_s,
        "to_s": to_s,
        "jam": clip.jam.map(|jam| json!({ "time_s": jam.tick as f64 * film.tick_s, "robot": jam.head.0, "waited_s": jam.waited_s })),
        "heat": { "traffic": heat(&clip.heat[0]), "waiting": heat(&clip.heat[1]) },
    })
}
