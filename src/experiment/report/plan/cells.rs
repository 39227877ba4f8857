//! A level of a grid: its walls, its stock, the heat of its cells, and the plan that it was traced from.

use maud::{Markup, html};

use crate::floor::Floor;
use crate::formats::floors::picture::Backdrop;
use crate::scene::{Ground, HEAT, Heat, Ink, Panel};

/// Larger floors are drawn in square blocks of cells. A floor of 500 x 140 just keeps every cell.
pub(super) const MOST_BLOCKS: u32 = 75_000;

/// In cells. A block has the heat of its hottest cell.
pub(super) fn draw(floor: &Floor, panel: &Panel, heat: &Heat, most_blocks: u32) -> Markup {
    let Ground { side, rows } = Ground::of(floor, panel, most_blocks);
    let mut classes = vec![vec![None; rows[0].len()]; rows.len()];
    for &(at, class) in &heat.spots {
        let row = (at.y as u32).checked_sub(panel.top).and_then(|y| classes.get_mut((y / side) as usize));
        row.and_then(|row| row.get_mut((at.x as u32 / side) as usize))
            .into_iter()
            .for_each(|own| *own = Some(class).max(*own));
    }
    let backdrop = floor.plan.as_ref().filter(|_| panel.top == 0).and_then(Backdrop::of);
    html! {
        svg width=(panel.size[0]) height=(panel.size[1]) {
            g transform=(format!("scale({side})")) fill="none" shape-rendering="crispEdges" {
                @for ink in [Ink::Wall, Ink::Stock, Ink::Parking] { (stripes(&rows, ink, &ink.css())) }
                @for (class, colour) in HEAT.into_iter().enumerate() { (stripes(&classes, Some(class), colour)) }
            }
            // The plan's ink darkens whatever is under it.
            @if let Some(backdrop) = backdrop {
                @let [x, y, width, height] = backdrop.extent.map(|cells| format!("{cells:.4}"));
                image x=(x) y=(y) width=(width) height=(height) preserveAspectRatio="none" style="mix-blend-mode:multiply" opacity=".6"
                    href=(backdrop.url()) {}
            }
        }
    }
}

/// All blocks of one kind as one path: a stroke, one block thick, for each unbroken stretch of a row.
fn stripes<T: PartialEq>(rows: &[Vec<T>], kind: T, colour: &str) -> Markup {
    let mut path = String::new();
    for (y, row) in rows.iter().enumerate() {
        let (mut x, mut pen) = (0, None);
        for stretch in row.chunk_by(|a, b| a == b) {
            if stretch[0] == kind {
                path += &match pen.replace(x + stretch.len()) {
                    Some(pen) => format!("m{} 0h{}", x - pen, stretch.len()),
                    None => format!("M{x} {y}.5h{}", stretch.len()),
                };
            }
            x += stretch.len();
        }
    }
    html! { @if !path.is_empty() { path stroke=(colour) d=(path) {} } }
}
