//! The picture of a floor, bare or with where robots waited.

mod cells;
mod sheet;

use maud::{Markup, html};

use self::sheet::{Name, Sheet, pair, pixels};
use super::axis::label;
use super::html::{figure, join, legend, note, swatch};
use crate::experiment::results::{number, text};
use crate::floor::network::drawing::arrows;
use crate::floor::{Cell, Floor, Grid, Point, ROWS_A_LEVEL};
use crate::formats::files::table::Row;
use crate::scene::{HEAT, Heat, Ink, Mark, Scene};
use crate::words::{duration, percent, round_up};

/// In pixels: the picture beside the assumptions, and the one across the page.
const PLAN_SIZE: [f64; 2] = [540.0, 520.0];
const HEAT_SIZE: [f64; 2] = [860.0, 600.0];
const ARROW_SPACING: f64 = 30.0;
const LEAST_ARROW_SPACING: f64 = 8.0;

/// The height of a name. On a phone the picture shrinks to this width, so it has a second lettering for that.
const FONT: f64 = 12.0;
const PHONE_WIDTH: f64 = 400.0;

/// More marks than this have their names only under the pointer, and still more are plain dots.
pub(super) const MOST_NAMED: usize = 60;
const MOST_SIGNED: usize = 400;

pub(super) fn bare(title: &str, floor: &Floor, scene: &Scene) -> Markup {
    figure(title, picture(floor, scene, None))
}

/// `traffic` has the rows of `traffic.csv`, which cover `span_s`.
pub(super) fn with_heat(floor: &Floor, scene: &Scene, traffic: &[Row], span_s: f64) -> Markup {
    let heat = Heat::new(scene, &floor.grid, waits(&floor.grid, traffic).collect(), span_s);
    let (title, spots) = match scene.is_graph {
        true => (
            "along the lanes",
            format!(
                "Each spot sums the waiting in a square of {0} × {0} m, by the vehicles' turning points.",
                floor.cell_m
            ),
        ),
        false => ("in each cell", String::new()),
    };
    let scale = format!(
        "The scale reaches at least {} of the {} measured, and waits of under {} in all are left blank.",
        percent(Heat::LEAST_TOP),
        duration(span_s),
        duration((10.0 * Heat::LEAST_SHOWN * span_s).ceil() / 10.0)
    );
    join([
        figure(&format!("Robot time spent blocked or queueing {title}"), picture(floor, scene, Some(&heat))),
        note(&format!("{spots} {scale}")),
    ])
}

fn waits(grid: &Grid, traffic: &[Row]) -> impl Iterator<Item = (Cell, f64)> {
    traffic.iter().filter_map(|row| {
        let level = grid
            .levels()
            .and_then(|levels| levels.list.iter().position(|level| level.name == text(row, "level")));
        let xy = [
            number(row, "x")? as u32,
            (number(row, "y")? as u32).saturating_add(level.unwrap_or(0) as u32 * ROWS_A_LEVEL),
        ];
        Some((grid.cell_given(xy)?, number(row, "waiting_s")?))
    })
}

fn sign(ink: Ink) -> Markup {
    let is_pale = matches!(ink, Ink::Parking | Ink::Stock);
    html! { path d=(ink.sign()) fill=(ink.css()) fill-rule="evenodd" stroke=(if is_pale { Ink::Lane.css() } else { "#fff".to_owned() }) stroke-width=".7" {} }
}

/// A sample of an ink, for a legend.
pub(super) fn key(scene: &Scene, ink: Ink) -> (Markup, String) {
    let line = |width| html! { path d="M0,6h20" stroke=(ink.css()) stroke-width=(width) {} };
    let sample = match ink {
        Ink::Lane => line(1.3),
        Ink::OneWay => {
            html! { (line(1.3)) path d=(head(Point { x: 10.0, y: 6.0 }, Point { x: 1.0, y: 0.0 })) fill=(ink.css()) {} }
        }
        Ink::Zone if scene.is_graph => html! { g opacity=".4" { (line(9.0)) } },
        Ink::Zone => {
            html! { rect x="2" y="1" width="16" height="10" fill="none" stroke=(ink.css()) stroke-width="1.5" {} }
        }
        _ => html! { g transform="translate(10 6)" { (sign(ink)) } },
    };
    (sample, scene.name(ink))
}

fn picture(floor: &Floor, scene: &Scene, heat: Option<&Heat>) -> Markup {
    let (size, title) =
        if heat.is_some() { (HEAT_SIZE, "Heat map of the floor") } else { (PLAN_SIZE, "Plan of the floor") };
    let (large_font, calm) = (FONT * size[0] / PHONE_WIDTH, Heat::default());
    let sheet = Sheet::new(scene, size, large_font);
    let classes = heat.into_iter().flat_map(|heat| HEAT.into_iter().zip(heat.limits_s));
    let classes = classes.map(|(colour, limit_s)| (swatch(colour), format!("up to {} s", label(limit_s))));
    let heat = heat.unwrap_or(&calm);
    // Lanes side by side on a grid each need their own arrows.
    let spacing = if scene.is_graph {
        ARROW_SPACING
    } else {
        (0.99 * sheet.scale).clamp(LEAST_ARROW_SPACING, ARROW_SPACING)
    };
    let heads = arrows(&scene.lanes, spacing / sheet.scale);
    let heads: String = heads.iter().map(|arrow| head(sheet.place(arrow.at), arrow.heading)).collect();
    let radius = (0.45 * sheet.scale).clamp(if scene.marks.len() > MOST_NAMED { 2.5 } else { 5.0 }, 9.0);
    html! {
        (legend(classes.chain(scene.key.iter().map(|&ink| key(scene, ink)))))
        svg.floor viewBox=(format!("0 0 {} {:.0}", sheet.size.x, sheet.size.y + large_font)) role="img" aria-label=(title) {
            @for (number, panel) in scene.panels.iter().enumerate() {
                g transform=(format!("translate({}) scale({:.4})", pair(sheet.corner(number)), sheet.scale)) {
                    @if !scene.is_graph { (cells::draw(floor, panel, heat, cells::MOST_BLOCKS / scene.panels.len() as u32)) }
                    @if !scene.is_graph || scene.panels.len() > 1 {
                        rect width=(panel.size[0]) height=(panel.size[1]) fill="none" stroke=(Ink::Wall.css()) vector-effect="non-scaling-stroke" {}
                    }
                }
            }
            g fill="none" stroke-linecap="round" stroke-linejoin="round" {
                @for zone in &scene.zones {
                    path stroke=(Ink::Zone.css()) stroke-width=(if scene.is_graph { 9 } else { 2 }) opacity=[scene.is_graph.then_some(".4")]
                        d=(String::from_iter(zone.lines.iter().map(|line| sheet.path(line)))) { title { (zone.label) } }
                }
                @if scene.is_graph {
                    path.lanes stroke=(Ink::Lane.css()) stroke-width="1.3" d=(String::from_iter(scene.lanes.iter().map(|lane| sheet.path(&lane.points)))) {}
                    (spots(&sheet, heat))
                }
                @if !heads.is_empty() { path.arrows fill=(Ink::OneWay.css()) d=(heads) {} }
            }
            (marks(&sheet, &scene.marks, radius))
            g.wide { (lettering(&sheet, scene, heat, floor.cell_m, [FONT, radius])) }
            g.narrow { (lettering(&sheet, scene, heat, floor.cell_m, [large_font, radius])) }
        }
    }
}

fn spots(sheet: &Sheet, heat: &Heat) -> Markup {
    let width = sheet.scale.clamp(if heat.spots.len() > 2000 { 4.0 } else { 12.0 }, 20.0);
    html! {
        @for (class, colour) in HEAT.into_iter().enumerate().filter(|_| !heat.spots.is_empty()) {
            @let own = heat.spots.iter().filter(|spot| spot.1 == class).map(|spot| sheet.path(&[spot.0]));
            path stroke=(colour) stroke-width=(pixels(width)) opacity=".85" d=(String::from_iter(own)) {}
        }
    }
}

fn marks(sheet: &Sheet, marks: &[Mark], radius: f64) -> Markup {
    if marks.len() > MOST_SIGNED {
        // A stroke of next to no length shows only its cap, in a few bytes.
        let dots = |ink| {
            String::from_iter(
                marks.iter().filter(|mark| mark.ink == ink).map(|mark| sheet.path(&[mark.placement.at])),
            )
        };
        let inks = Ink::ALL.into_iter().map(|ink| (ink, dots(ink))).filter(|(_, dots)| !dots.is_empty());
        let width = pixels((0.6 * sheet.scale).clamp(1.0, 6.0));
        return html! { @for (ink, dots) in inks { path stroke=(ink.css()) stroke-width=(width) stroke-linecap="square" d=(dots) {} } };
    }
    join(marks.iter().map(|Mark { ink, placement, name, .. }| {
        let angle = placement.heading.y.atan2(placement.heading.x).to_degrees().round();
        let transform = format!(
            "translate({}) rotate({angle}) scale({:.2})",
            pair(sheet.place(placement.at)),
            radius / 5.0
        );
        html! { g transform=(transform) { title { (name) } (sign(*ink)) } }
    }))
}

/// The names of levels, zones, ports and lifts, and the scale bar. `radius` is that of a mark.
fn lettering(sheet: &Sheet, scene: &Scene, heat: &Heat, cell_m: f64, [font, radius]: [f64; 2]) -> Markup {
    const LEAST_BAR: f64 = 50.0;
    let labelled = Vec::from_iter(scene.marks.iter().filter(|mark| mark.is_labelled));
    let labelled = labelled.iter().filter(|_| labelled.len() <= MOST_NAMED);
    let zones = scene
        .zones
        .iter()
        .take(MOST_NAMED)
        .map(|zone| (&*zone.name, sheet.place(zone.at), if scene.is_graph { 5.0 } else { 0.0 }));

    let mut names: Vec<Name> =
        labelled.map(|mark| (&*mark.name, sheet.place(mark.placement.at), radius)).collect();
    let first_zone = names.len();
    names.extend(zones);
    let marks = scene.marks.iter().take(MOST_SIGNED).map(|mark| (sheet.place(mark.placement.at), radius));
    let hot = heat.spots.iter().filter(|&&(_, class)| class >= HEAT.len() / 2).take(MOST_SIGNED);
    let taken = Vec::from_iter(marks.chain(hot.map(|&(at, _)| (sheet.place(at), radius))));
    let length_m = round_up(LEAST_BAR / sheet.scale * cell_m);
    let (length, bar) =
        (length_m / cell_m * sheet.scale, Point { x: sheet.corner(0).x, y: sheet.size.y + 0.5 * font });
    html! {
        g.names font-size=(pixels(font)) stroke-width=(pixels(font / 2.5)) {
            @for (number, (at, (name, ..))) in sheet.labels(&names, &taken, font).into_iter().zip(&names).enumerate() {
                @if let Some(at) = at {
                    text class=[(number >= first_zone).then_some("zone")] x=(pixels(at.x)) y=(pixels(at.y)) text-anchor="middle" { (name) }
                }
            }
            @for (number, panel) in scene.panels.iter().enumerate().filter(|(_, panel)| !panel.caption.is_empty()) {
                text x=(pixels(sheet.corner(number).x)) y=(pixels(sheet.corner(number).y - 16.0)) font-weight="600" { (panel.caption) }
            }
            text x=(pixels(bar.x + length + 6.0)) y=(pixels(bar.y)) { (label(length_m)) " m" }
        }
        path.scale d=(format!("M{}m0,-6v6h{}v-6", pair(bar), pixels(length))) fill="none" stroke=(Ink::Text.css()) {}
    }
}

/// An arrowhead, in pixels.
fn head(at: Point, heading: Point) -> String {
    let (back, aside) = (at - heading * 3.5, heading.quarter_turned() * 3.2);
    format!("M{} {} {}z", pair(at + heading * 4.5), pair(back + aside), pair(back - aside))
}
