//! What each robot sees: a square of cells round its own, with north up, as planes of 0 and 1.

use crate::floor::{Grid, MobilityClass};
use crate::mapf::Agent;
use crate::scenario::{InputError, within};

/// The planes, in order. docs/learning.md says what each shows.
pub(super) const CHANNELS: [&str; 5] = ["blocked", "robots", "ahead", "goal", "nearer"];

/// The first planes are the same for all robots, so they are drawn once for the floor and cut out.
const SHARED: usize = 3;

/// Rows are copied in pieces of a fixed length, which is several times as quick. What a piece writes past its row's end
/// is written over by the next row, or is cleared.
const PIECE: usize = 16;

const WIDEST_RADIUS: f64 = 64.0;

/// The most bytes in the views of one step.
const MOST_BYTES: f64 = 4e9;

pub(super) struct Viewer {
    pub(super) radius: usize,
    /// The floor's width with a margin of `radius` on each side, and a piece to spare.
    stride: usize,
    /// Between calls, all but the first are blank.
    planes: [Vec<u8>; SHARED],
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
        let area = stride * (grid.height() as usize + 2 * radius);
        let mut blocked = vec![1; area];
        for (x, y) in grid.free_cells().map(|cell| grid.xy(cell)) {
            blocked[(y as usize + radius) * stride + x as usize + radius] = 0;
        }
        Self { radius, stride, planes: [blocked, vec![0; area], vec![0; area]] }
    }

    /// `views` are zeros, of the [`shape`] for each agent.
    pub(super) fn look(&mut self, grid: &Grid, agents: &[Agent], views: &mut [u8]) {
        let area = (2 * self.radius + 1).pow(2);
        self.draw_robots(grid, agents, 1);
        for (agent, view) in agents.iter().zip(views.chunks_exact_mut(CHANNELS.len() * area)) {
            self.cut_out(grid, agent, view);
            let (shared, own) = view.split_at_mut(SHARED * area);
            if agent.class != MobilityClass::UNRESTRICTED || (agent.is_laden && grid.has_pod_places()) {
                self.block_closed_cells(grid, agent, &mut shared[..area]);
            }
            self.show_goal(grid, agent, own);
        }
        self.draw_robots(grid, agents, 0);
    }

    fn draw_robots(&mut self, grid: &Grid, agents: &[Agent], mark: u8) {
        let [_, robots, ahead] = &mut self.planes;
        for agent in agents {
            let ((x, y), (dx, dy)) = (grid.xy(agent.start), agent.heading.delta());
            let at = (y as usize + self.radius) * self.stride + x as usize + self.radius;
            robots[at] = mark;
            ahead[at.wrapping_add_signed(dy as isize * self.stride as isize + dx as isize)] = mark;
        }
    }

    fn cut_out(&self, grid: &Grid, agent: &Agent, view: &mut [u8]) {
        let (side, (x, y)) = (2 * self.radius + 1, grid.xy(agent.start));
        let mut to = 0;
        for plane in &self.planes {
            for row in 0..side {
                let from = (y as usize + row) * self.stride + x as usize;
                let mut done = 0;
                while done < side {
                    view[to + done..][..PIECE].copy_from_slice(&plane[from + done..][..PIECE]);
                    done += PIECE;
                }
                to += side;
            }
        }
        view[to..][..PIECE].fill(0);
    }

    fn block_closed_cells(&self, grid: &Grid, agent: &Agent, blocked: &mut [u8]) {
        let span = -(self.radius as i32)..=self.radius as i32;
        let offsets = span.clone().flat_map(|dy| span.clone().map(move |dx| (dx, dy)));
        for (mark, offset) in blocked.iter_mut().zip(offsets).filter(|&(_, offset)| offset != (0, 0)) {
            let is_closed = |cell| !agent.may_enter(grid, cell) || !grid.is_open_to(agent.class, cell);
            *mark |= u8::from(grid.offset(agent.start, offset).is_some_and(is_closed));
        }
    }

    /// The last two planes.
    fn show_goal(&self, grid: &Grid, agent: &Agent, planes: &mut [u8]) {
        let Some(leg) = agent.legs.first() else { return };
        let (radius, side) = (self.radius as u32, 2 * self.radius + 1);
        let ((x, y), (goal_x, goal_y)) = (grid.xy(agent.start), grid.xy(leg.goal()));
        let (goal, nearer) = planes.split_at_mut(side * side);
        let place = |at: u32, centre: u32| ((at + radius).saturating_sub(centre) as usize).min(side - 1);
        goal[place(goal_y, y) * side + place(goal_x, x)] = 1;

        let span =
            |centre: u32, length: u32| centre.saturating_sub(radius)..(centre + radius + 1).min(length);
        let (columns, rows) = (span(x, grid.width()), span(y, grid.height()));
        let corner = place(rows.start, y) * side + place(columns.start, x);
        leg.table().mark_nearer(grid, agent.start, [columns, rows], &mut nearer[corner..], side);
    }
}
