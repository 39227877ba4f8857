//! Least costs over a rectangle of cells, by sweeping its rows and columns until nothing gets cheaper.
//!
//! A sweep of a line finds every straight run along it, and where that lowers a cell's cost, the line across it is swept
//! again. Routes have few corners, so each line is swept a few times. That is several times as quick as Dijkstra's search,
//! since there is no queue and hardly a branch.

use std::array::from_fn;
use std::hint::select_unpredictable;

use crate::floor::{Direction, least};
use crate::planning::flow::timed::profile::{Profile, Time};
use crate::planning::flow::timed::traffic::Cost;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// For a robot at rest, and one at full speed, that faces each way. The second has yet to pay for its start.
    pub(super) resting: [Cost; 4],
    pub(super) cruising: [Cost; 4],
}

/// What a cell adds to the time of a run. A move that is not allowed costs infinitely much.
pub(super) struct Tolls {
    pub(super) entering: [Cost; 4],
    pub(super) leaving: [Cost; 4],
    /// For each unit of time at rest.
    pub(super) standing: Cost,
}

pub(super) struct Sweep<'a> {
    /// Row by row.
    tolls: Vec<Tolls>,
    entries: Vec<Entry>,
    profile: &'a Profile,
    chords: Chords,
    /// For each column and for each row, the first and last place along it whose cost has fallen since it was swept.
    fallen: [Vec<[usize; 2]>; 2],
}

/// The time of a run as the least of four straight lines, each of which a sweep can add up cell by cell. The first is for runs
/// that reach full speed, and the others are exact for those of up to six cells. Any between are timed a little long.
#[derive(Clone, Copy)]
struct Chords {
    at_rest: [Cost; 4],
    each_cell: [Cost; 4],
}

impl Chords {
    fn new(profile: &Profile) -> Self {
        let through = |cells: u32| {
            let each_cell = (profile.arrival(cells + 1) - profile.arrival(cells)).max(profile.cell);
            [profile.arrival(cells) - Time::from(cells) * each_cell, each_cell]
        };
        let lines = [[profile.stop, profile.cell], through(1), through(3), through(5)];
        Self { at_rest: lines.map(|line| line[0] as Cost), each_cell: lines.map(|line| line[1] as Cost) }
    }
}

/// Gains below this come from rounding the times.
const ROUNDING: Cost = 2.0;

const NOWHERE: [usize; 2] = [usize::MAX, 0];

impl<'a> Sweep<'a> {
    pub(super) fn new(tolls: Vec<Tolls>, size @ [width, height]: [usize; 2], profile: &'a Profile) -> Self {
        let far = Entry { resting: [Cost::INFINITY; 4], cruising: [Cost::INFINITY; 4] };
        Self {
            tolls,
            entries: vec![far; width * height],
            profile,
            chords: Chords::new(profile),
            fallen: size.map(|lines| vec![NOWHERE; lines]),
        }
    }

    /// Routes may end in this cell, at a cost for each heading.
    pub(super) fn end_at(&mut self, at: usize, costs: [Cost; 4]) {
        let [columns, rows] = &mut self.fallen;
        let (x, y) = (at % columns.len(), at / columns.len());
        self.entries[at].resting = costs;
        columns[x] = [columns[x][0].min(y), columns[x][1].max(y)];
        rows[y] = [rows[y][0].min(x), rows[y][1].max(x)];
    }

    pub(super) fn finish(mut self) -> Vec<Entry> {
        while self.sweep_all::<0>() | self.sweep_all::<1>() {}
        let stop = self.profile.stop as Cost;
        for Entry { resting, cruising } in &mut self.entries {
            *cruising = from_fn(|way| least(cruising[way], resting[way] + stop));
        }
        self.entries
    }

    /// The columns if `AXIS` is 0, and else the rows. Returns whether any had to be swept.
    fn sweep_all<const AXIS: usize>(&mut self) -> bool {
        let (mut has_swept, length) = (false, self.fallen[1 - AXIS].len());
        let [forwards, backwards] =
            [[Direction::South, Direction::North], [Direction::East, Direction::West]][AXIS];
        for line in 0..self.fallen[AXIS].len() {
            let [first, last] = std::mem::replace(&mut self.fallen[AXIS][line], NOWHERE);
            if first <= last {
                self.sweep::<AXIS>(line, forwards, (0..last + 1).rev(), |place| place < first);
                self.sweep::<AXIS>(line, backwards, first..length, |place| place > last);
                has_swept = true;
            }
        }
        has_swept
    }

    /// Lowers the costs along a line by the runs that head one way. The `places` go against that way, and once they are
    /// `beyond` all that have fallen, the sweep ends where it stops gaining.
    #[inline(always)]
    fn sweep<const AXIS: usize>(
        &mut self,
        line: usize,
        way: Direction,
        places: impl Iterator<Item = usize>,
        is_beyond: impl Fn(usize) -> bool,
    ) {
        let (Chords { at_rest, each_cell }, width) = (self.chords, self.fallen[0].len());
        let (stop, across) =
            (self.profile.stop as Cost, [1, 3].map(|quarters| way.turned(quarters) as usize));
        let turns = Direction::ALL.map(|heading| self.profile.turn(heading, way) as Cost);
        let (all_tolls, entries) = (&self.tolls[..], &mut self.entries[..self.tolls.len()]);
        let lines_across = &mut self.fallen[1 - AXIS][..];
        // By each chord, the least cost from the border of the cell ahead.
        let mut onward = [Cost::INFINITY; 4];
        for place in places {
            let at = if AXIS == 0 { place * width + line } else { line * width + place };
            let (tolls, entry) = (&all_tolls[at], &mut entries[at]);
            let [entering, leaving] = [tolls.entering, tolls.leaving].map(|tolls| tolls[way as usize]);
            let runs: [Cost; 4] = from_fn(|chord| onward[chord] + (leaving + each_cell[chord]));
            let run = least(least(runs[0], runs[2]), least(runs[1], runs[3]));
            let cruising = &mut entry.cruising[way as usize];
            if is_beyond(place) & (run >= *cruising) {
                return;
            }
            *cruising = least(*cruising, runs[0]);
            let costs = turns.map(|turn| run + tolls.standing * stop + turn * (1.0 + tolls.standing));
            let [left, right] = across.map(|heading| costs[heading] + ROUNDING < entry.resting[heading]);
            let [first, last] = &mut lines_across[place];
            *first = (*first).min(select_unpredictable(left | right, line, usize::MAX));
            *last = (*last).max(select_unpredictable(left | right, line, 0));
            // To stop here and go on the same way gains nothing, so the cost at rest from before this sweep will do.
            let resting = select_unpredictable(is_beyond(place), Cost::INFINITY, entry.resting[way as usize]);
            entry.resting = from_fn(|heading| least(costs[heading], entry.resting[heading]));
            onward = from_fn(|chord| least(runs[chord], resting + at_rest[chord]) + entering);
        }
    }
}
