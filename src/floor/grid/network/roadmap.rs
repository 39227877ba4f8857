//! What one type of vehicle can do on the tracks: the ways in which it can stand, and the moves between those.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use smallvec::SmallVec;

use super::shape::{Placement, Shape, cut_to};
use super::tracks::PlaceId;
use crate::floor::{Cell, Gait, Point, least};

/// Headings that differ by no more than this are one, so a vehicle drives on through such a bend.
pub(super) const SMOOTH: f64 = PI / 9.0;

/// Places in a roadmap's lists.
pub(crate) type StanceId = u32;
pub(crate) type MoveId = u32;
/// What a stance or a move claims.
pub(crate) type AreaId = u32;

/// One way to stand on a place. A train's also says where its trailers are.
#[derive(Clone, Debug)]
pub(crate) struct Stance {
    pub(crate) place: PlaceId,
    pub(crate) cell: Cell,
    pub(crate) placement: Placement,
    /// From the turning point back.
    pub(super) trail: Box<[Point]>,
    /// What it claims there, unladen and laden.
    pub(crate) areas: [AreaId; 2],
    pub(crate) exits: Range<MoveId>,
    pub(super) entrances: SmallVec<[MoveId; 4]>,
}

/// A drive along one segment, or a turn on the spot.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) from: StanceId,
    pub(crate) to: StanceId,
    /// 0 for a turn.
    pub(crate) length: f64,
    pub(crate) quarter_turns: f32,
    /// The limit in cells a second, and as a share of the vehicle's own speed.
    pub(super) speed: f32,
    pub(super) speed_share: f32,
    /// What a shut door at its end takes to open.
    pub(crate) door_s: f32,
    pub(crate) is_backward: bool,
    /// To unladen vehicles and to laden ones.
    pub(crate) is_closed: [bool; 2],
    /// It goes in a straight line, and the vehicle points along that.
    pub(crate) is_straight: bool,
    /// The unit vector from its start to its end, which is nothing for a turn.
    pub(crate) direction: Point,
    /// Of a drive: twice the number of its segment, plus 1 if it goes against that.
    pub(crate) track: u32,
    /// Of a drive, its lane's number.
    pub(super) lane: u32,
    /// In [`Roadmap::waypoints`].
    pub(super) waypoints: Range<u32>,
    /// What it claims, unladen and laden. That includes what the stances at its ends do.
    pub(crate) areas: [AreaId; 2],
}

/// How fast one vehicle does things, in cells and seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Drive {
    pub(crate) gait: Gait,
    pub(crate) reverse_speed: f64,
    pub(crate) is_laden: bool,
}

impl Drive {
    /// Of its speed forwards.
    pub(crate) fn reverse_share(&self) -> f64 {
        least(self.reverse_speed / self.gait.speed, 1.0)
    }
}

impl Move {
    pub(crate) fn is_turn(&self) -> bool {
        self.length == 0.0
    }

    #[inline]
    pub(crate) fn top_speed(&self, drive: &Drive) -> f64 {
        let own =
            if self.is_backward { least(drive.gait.speed, drive.reverse_speed) } else { drive.gait.speed };
        least(own * f64::from(self.speed_share), self.speed.into())
    }

    /// At full speed, and with a shut door. A turn has its stop and its start.
    #[inline]
    pub(crate) fn time_s(&self, drive: &Drive) -> f64 {
        let Gait { speed, acceleration, quarter_turn_s } = drive.gait;
        match self.is_turn() {
            true => f64::from(self.quarter_turns) * quarter_turn_s + speed / acceleration,
            false => self.length / self.top_speed(drive) + f64::from(self.door_s),
        }
    }

    /// What routes are chosen by: the time, and a little more for what a driver would rather not do.
    #[inline]
    pub(crate) fn cost(&self, drive: &Drive) -> f32 {
        const TURN_S: f64 = 0.01;
        const BACKWARD: f64 = 1.05;
        match (self.is_closed[usize::from(drive.is_laden)], self.is_turn(), self.is_backward) {
            (true, ..) => f32::INFINITY,
            (_, true, _) => (self.time_s(drive) + TURN_S) as f32,
            (_, _, is_backward) => (self.time_s(drive) * if is_backward { BACKWARD } else { 1.0 }) as f32,
        }
    }

    /// Whether a vehicle must stop between this move and the next.
    #[inline]
    pub(crate) fn stops_before(&self, next: &Self) -> bool {
        self.is_turn() || next.is_turn() || self.is_backward != next.is_backward
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Roadmap {
    pub(crate) shape: Shape,
    /// In the order of their places. Each can reach every other of its level, but for those in lifts.
    pub(crate) stances: Vec<Stance>,
    /// In the order of the stances that they leave.
    pub(crate) moves: Vec<Move>,
    /// The placements that moves pass through, each with the share of its move that lies before it.
    pub(super) waypoints: Vec<(f64, Placement)>,
}

impl Roadmap {
    #[inline]
    pub(crate) fn stance(&self, stance: StanceId) -> &Stance {
        &self.stances[stance as usize]
    }

    #[inline]
    pub(crate) fn get(&self, number: MoveId) -> &Move {
        &self.moves[number as usize]
    }

    /// Whether nothing leads to a stance, as in a lift's car.
    pub(crate) fn is_way_out(&self, stance: StanceId) -> bool {
        self.stance(stance).entrances.is_empty() && !self.stance(stance).exits.is_empty()
    }

    pub(crate) fn stances_on(&self, place: PlaceId) -> Range<StanceId> {
        let first_from = |place| self.stances.partition_point(|stance| stance.place < place) as StanceId;
        first_from(place)..first_from(place + 1)
    }

    pub(super) fn waypoints_of(&self, made: &Move) -> &[(f64, Placement)] {
        &self.waypoints[made.waypoints.start as usize..made.waypoints.end as usize]
    }

    /// Of a vehicle that has made this share of a move.
    #[inline]
    pub(crate) fn placement(&self, made: &Move, along: f64) -> Placement {
        let waypoints = self.waypoints_of(made);
        let next = waypoints[1..waypoints.len() - 1].partition_point(|&(share, _)| share < along) + 1;
        let [(before, from), (after, to)] = [waypoints[next - 1], waypoints[next]];
        let share = (along - before) / (after - before).max(f64::MIN_POSITIVE);
        let heading = if made.is_straight {
            from.heading
        } else {
            (from.heading + (to.heading - from.heading) * share).unit()
        };
        Placement { at: from.at + (to.at - from.at) * share, heading }
    }

    /// Where a train's trailers are, if it has set off from a stance and has made this share of a move.
    pub(crate) fn trail(&self, stance: StanceId, under_way: Option<(&Move, f64)>) -> Vec<Point> {
        let driven = under_way.into_iter().flat_map(|(made, along)| {
            let passed = self.waypoints_of(made).iter().rev().filter(move |&&(share, _)| share < along);
            [self.placement(made, along).at].into_iter().chain(passed.map(|(_, placement)| placement.at))
        });
        cut_to(driven.chain(self.stance(stance).trail.iter().copied()), self.shape.trail_length())
    }

    /// Adds a turn by an angle, between two stances on one place.
    pub(super) fn add_turn(&mut self, [from, to]: [StanceId; 2], angle: f64) {
        const STEP: f64 = PI / 18.0;
        let (first, steps) = (self.waypoints.len() as u32, (angle.abs() / STEP).ceil().max(1.0) as u32);
        let Placement { at, heading } = self.stance(from).placement;
        let shares = (0..steps).map(|step| f64::from(step) / f64::from(steps));
        self.waypoints
            .extend(shares.map(|share| (share, Placement { at, heading: heading.turned(share * angle) })));
        self.waypoints.push((1.0, self.stance(to).placement));
        self.moves.push(Move {
            from,
            to,
            quarter_turns: (angle.abs() / FRAC_PI_2) as f32,
            waypoints: first..self.waypoints.len() as u32,
            ..Move::BLANK
        });
    }

    /// Keeps only some stances and the moves between them, and puts both in order.
    pub(super) fn keep(&mut self, is_kept: &[bool]) {
        let mut order: Vec<usize> = (0..self.stances.len()).filter(|&stance| is_kept[stance]).collect();
        order.sort_by_key(|&stance| self.stances[stance].place);
        let mut numbers = vec![StanceId::MAX; self.stances.len()];
        order.iter().zip(0..).for_each(|(&stance, number)| numbers[stance] = number);
        let fresh = |&stance: &usize| Stance {
            exits: 0..0,
            entrances: SmallVec::new(),
            ..self.stances[stance].clone()
        };
        self.stances = order.iter().map(fresh).collect();
        self.moves.retain_mut(|made| {
            (made.from, made.to) = (numbers[made.from as usize], numbers[made.to as usize]);
            made.from.max(made.to) != StanceId::MAX
        });
        self.moves.sort_by_key(|made| made.from);
        for (made, number) in self.moves.iter().zip(0..) {
            let exits = &mut self.stances[made.from as usize].exits;
            *exits = if exits.start == exits.end { number } else { exits.start }..number + 1;
            self.stances[made.to as usize].entrances.push(number);
        }
    }
}

impl Move {
    pub(super) const BLANK: Self = Self {
        from: 0,
        to: 0,
        length: 0.0,
        quarter_turns: 0.0,
        speed: f32::INFINITY,
        speed_share: 1.0,
        door_s: 0.0,
        is_backward: false,
        is_closed: [false; 2],
        is_straight: false,
        direction: Point { x: 0.0, y: 0.0 },
        track: u32::MAX,
        lane: u32::MAX,
        waypoints: 0..0,
        areas: [0; 2],
    };
}
