//! What each robot sees: a square of cells round its own, with north up, as planes of 0 and 1.

use std::ops::Range;
use std::sync::{Arc, Weak};

use crate::floor::{Cell, DistanceTable, Grid, MobilityClass};
use crate::mapf::Agent;
use crate::scenario::{InputError, within};

/// The planes, in order. docs/guides/learning.md says what each shows.
pub(super) const CHANNELS: [&str; 5] = ["blocked", "robots", "ahead", "goal", "nearer"];

/// The first planes are the same for all robots, so they are drawn once for the floor, as these bits, and cut out.
const BLOCKED: u8 = 1;
const ROBOT: u8 = 2;
const AHEAD: u8 = 4;

/// Rows and planes are written in whole pieces, which is several times as quick. What a piece writes past the end of one
/// is written over by the next.
const PIECE: usize = 16;

const WIDEST_RADIUS: f64 = 64.0;

/// The most bytes in the views of one step.
const MOST_BYTES: f64 = 4e9;

pub(super) struct Viewer {
    pub(super) radius: usize,
    /// The floor's width with a margin of `radius` on each side, and a piece to spare.
    stride: usize,
    /// Between calls, only [`BLOCKED`] is set.
    marks: Vec<u8>,
    /// By robot.
    surroundings: Vec<Surroundings>,
}

/// The shape of one robot's view. It refuses a radius at which so many would not fit in memory.
pub(super) fn shape(radius: i64, views: usize) -> Result<[usize; 3], InputError> {
    within("radius", Some(radius as f64), &(1.0..=WIDEST_RADIUS))?;
    let side = 2 * radius as usize + 1;
    let bytes = views as f64 * (CHANNELS.len() * side * side) as f64;
    if bytes > MOST_BYTES {
        let cause = format!("{views} views of radius {radius} would take {:.0} GB at each step", bytes / 1e9);
        return Err(InputError::new(cause, "choose a smaller radius, or fewer robots or environments"));
    }
    Ok([CHANNELS.len(), side, side])
}

impl Viewer {
    pub(super) fn new(grid: &Grid, radius: usize) -> Self {
        let stride = grid.width() as usize + 2 * radius + PIECE;
        let mut marks = vec![BLOCKED; stride * (grid.height() as usize + 2 * radius)];
        for (x, y) in grid.free_cells().map(|cell| grid.xy(cell)) {
            marks[(y as usize + radius) * stride + x as usize + radius] = 0;
        }
        Self { radius, stride, marks, surroundings: Vec::new() }
    }

    /// `views` has the [`shape`] for each agent.
    pub(super) fn look(&mut self, grid: &Grid, agents: &[Agent], views: &mut [u8]) {
        let area = (2 * self.radius + 1).pow(2);
        let pieces = area.div_ceil(PIECE);
        let (mut square, mut planes) = (vec![0; area + PIECE], vec![0; CHANNELS.len() * area + PIECE]);
        self.surroundings.resize_with(agents.len(), || Surroundings::new(self.radius));
        self.draw_robots(grid, agents, |mark, bit| mark | bit);
        for (robot, (agent, view)) in
            agents.iter().zip(views.chunks_exact_mut(CHANNELS.len() * area)).enumerate()
        {
            self.cut_out(grid, agent, &mut square);
            for (plane, bit) in [BLOCKED, ROBOT, AHEAD].into_iter().enumerate() {
                draw(&mut planes[plane * area..], &square[..pieces * PIECE], |mark| mark & bit != 0);
            }
            if agent.class != MobilityClass::UNRESTRICTED || (agent.is_laden && grid.has_unladen_only_cells())
            {
                self.block_closed_cells(grid, agent, &mut planes[..area]);
            }
            let own = &mut planes[3 * area..];
            own.fill(0);
            if let Some(leg) = agent.legs.first() {
                own[self.place_of(grid, agent.start, leg.goal())] = 1;
                let distances = self.surroundings[robot].move_to(grid, &leg.table, agent.start);
                let here = distances[area / 2];
                draw(&mut own[area..], distances, |distance| distance < here);
            }
            view.copy_from_slice(&planes[..view.len()]);
        }
        self.draw_robots(grid, agents, |mark, bit| mark & !bit);
    }

    fn draw_robots(&mut self, grid: &Grid, agents: &[Agent], change: impl Fn(u8, u8) -> u8) {
        for agent in agents {
            let ((x, y), (dx, dy)) = (grid.xy(agent.start), agent.heading.delta());
            let at = (y as usize + self.radius) * self.stride + x as usize + self.radius;
            let ahead = at.wrapping_add_signed(dy as isize * self.stride as isize + dx as isize);
            self.marks[at] = change(self.marks[at], ROBOT);
            self.marks[ahead] = change(self.marks[ahead], AHEAD);
        }
    }

    fn cut_out(&self, grid: &Grid, agent: &Agent, square: &mut [u8]) {
        let (side, (x, y)) = (2 * self.radius + 1, grid.xy(agent.start));
        for row in 0..side {
            let (to, from) = (row * side, (y as usize + row) * self.stride + x as usize);
            let mut done = 0;
            while done < side {
                square[to + done..][..PIECE].copy_from_slice(&self.marks[from + done..][..PIECE]);
                done += PIECE;
            }
        }
    }

    fn block_closed_cells(&self, grid: &Grid, agent: &Agent, blocked: &mut [u8]) {
        let span = -(self.radius as i32)..=self.radius as i32;
        let offsets = span.clone().flat_map(|dy| span.clone().map(move |dx| (dx, dy)));
        for (mark, offset) in blocked.iter_mut().zip(offsets).filter(|&(_, offset)| offset != (0, 0)) {
            let is_closed = |cell| !agent.may_enter(grid, cell) || !grid.is_open_to(agent.class, cell);
            *mark |= u8::from(grid.offset(agent.start, offset).is_some_and(is_closed));
        }
    }

    /// Where a cell is in the view from `centre`, or the nearest place on its edge.
    fn place_of(&self, grid: &Grid, centre: Cell, cell: Cell) -> usize {
        let (side, (centre_x, centre_y), (x, y)) = (2 * self.radius + 1, grid.xy(centre), grid.xy(cell));
        let place =
            |at: u32, centre: u32| (at as usize + self.radius).saturating_sub(centre as usize).min(side - 1);
        place(y, centre_y) * side + place(x, centre_x)
    }
}

/// `values` are whole pieces.
fn draw<T: Copy>(plane: &mut [u8], values: &[T], is_marked: impl Fn(T) -> bool) {
    for (marks, values) in plane.as_chunks_mut::<PIECE>().0.iter_mut().zip(values.as_chunks::<PIECE>().0) {
        *marks = std::array::from_fn(|at| is_marked(values[at]).into());
    }
}

/// The distances in one robot's view. Tables are slow to read cell by cell, so after a move only the new edge is read.
struct Surroundings {
    radius: i32,
    table: Weak<DistanceTable>,
    centre: (u32, u32),
    /// Row by row, and on to a whole piece.
    distances: Vec<i32>,
}

impl Surroundings {
    fn new(radius: usize) -> Self {
        let distances = vec![0; (2 * radius + 1).pow(2).next_multiple_of(PIECE)];
        Self { radius: radius as i32, table: Weak::new(), centre: (0, 0), distances }
    }

    fn move_to(&mut self, grid: &Grid, table: &Arc<DistanceTable>, cell: Cell) -> &[i32] {
        let (radius, (x, y)) = (self.radius, grid.xy(cell));
        let (from_x, from_y) = std::mem::replace(&mut self.centre, (x, y));
        let (dx, dy) = (x as i32 - from_x as i32, y as i32 - from_y as i32);
        let edge = |way: i32| if way == 0 { -radius..radius + 1 } else { way * radius..way * radius + 1 };
        if self.table.as_ptr() != Arc::as_ptr(table) || dx.abs() + dy.abs() > 1 {
            self.table = Arc::downgrade(table);
            self.read(grid, table, [edge(0), edge(0)]);
        } else if (dx, dy) != (0, 0) {
            let (shift, length) = (dy * (2 * radius + 1) + dx, self.distances.len());
            let [ahead, behind] = [shift, -shift].map(|shift| shift.max(0) as usize);
            self.distances.copy_within(ahead..length - behind, behind);
            self.read(grid, table, [edge(dx), edge(dy)]);
        }
        &self.distances
    }

    /// The columns and rows are counted from the centre.
    fn read(&mut self, grid: &Grid, table: &DistanceTable, [columns, rows]: [Range<i32>; 2]) {
        let (radius, (x, y)) = (self.radius, self.centre);
        for dy in rows {
            for dx in columns.clone() {
                let cell = grid.cell(x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
                let distance = cell.map_or(DistanceTable::UNREACHABLE, |cell| table.distance(cell));
                self.distances[((dy + radius) * (2 * radius + 1) + dx + radius) as usize] = distance as i32;
            }
        }
    }
}
