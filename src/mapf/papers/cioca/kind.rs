//! The six kinds of conflict, by the paper's equations 11 to 16.

use crate::floor::Cell;
use crate::mapf::Problem;
use crate::mapf::papers::visit::Visit;
use crate::mapf::spacetime::Conflict;

/// A `pursuer` is the unladen agent's side of the conflict, 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The paths cross or join on a cell.
    Intersection,
    /// An unladen agent runs into a laden one that stands at the centre of the cell ahead.
    PursuitVertex { pursuer: usize },
    /// The agents meet head on at a junction: the paper's "map vertex intersection".
    Junction,
    /// The agents meet head on in a corridor. The paper gives this and the last the same equation.
    Opposing,
    /// The agents swap cells.
    Edge,
    /// An unladen agent sets off along an edge that a laden one is still crossing.
    PursuitEdge { pursuer: usize },
}

impl Kind {
    /// `paths` are those of the conflict's agents, in its order.
    pub(super) fn of(problem: &Problem, conflict: &Conflict, paths: [&[Cell]; 2]) -> Self {
        if conflict.is_swap() {
            return Self::Edge;
        }
        let visits = paths.map(|path| Visit::at(path, conflict.step));
        let heads_for =
            |side: usize| visits[side].next.is_some() && visits[side].next == visits[1 - side].previous;
        if heads_for(0) && heads_for(1) && visits[0].previous != visits[1].previous {
            return if problem.grid.degree(visits[0].cell) > 2 { Self::Junction } else { Self::Opposing };
        }
        let legs = [0, 1].map(|side| {
            let agent = &problem.agents[conflict.agents[side] as usize];
            agent.legs.get(visits[side].leg(agent, paths[side]))
        });
        let pursuer = usize::from(visits[1].from > visits[0].from);
        let (behind, ahead) = (visits[pursuer], visits[1 - pursuer]);
        let same_way = ahead.previous.map_or(!heads_for(1 - pursuer), |cell| Some(cell) == behind.previous);
        let is_unladen = legs[pursuer].is_none_or(|leg| !leg.laden);
        let pace =
            legs[pursuer].map_or(problem.agents[conflict.agents[pursuer] as usize].idle_pace, |leg| leg.pace);
        match legs[1 - pursuer].filter(|leg| leg.laden && is_unladen && same_way && pace < leg.pace) {
            None => Self::Intersection,
            // An agent holds its new cell from the start of a move, so it is still on its way for a pace.
            Some(leg) if ahead.previous.is_some() && behind.from < ahead.from + leg.pace => {
                Self::PursuitEdge { pursuer }
            }
            Some(_) => Self::PursuitVertex { pursuer },
        }
    }

    /// Whether one agent's waiting for the other resolves the conflict.
    pub(super) fn is_avoidable(self) -> bool {
        matches!(self, Self::Intersection | Self::PursuitVertex { .. } | Self::PursuitEdge { .. })
    }

    pub(super) fn counter(self) -> &'static str {
        match self {
            Self::Intersection => "intersection_conflicts",
            Self::PursuitVertex { .. } => "pursuit_vertex_conflicts",
            Self::Junction => "junction_conflicts",
            Self::Opposing => "opposing_conflicts",
            Self::Edge => "edge_conflicts",
            Self::PursuitEdge { .. } => "pursuit_edge_conflicts",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Grid;
    use crate::mapf::Step;
    use crate::mapf::testing::{one_shot, path, worker};

    /// The kind of a conflict on a row of cells 0 to 4 with cell 7 below its middle.
    fn kind(paths: [&[u32]; 2], step: Step, laden: [bool; 2]) -> Kind {
        let grid = Grid::drawn("..... @@.@@");
        let agents = [0, 1].map(|side| {
            let (cells, pace) = (paths[side], if laden[side] { 3 } else { 2 });
            let mut agent = worker(&grid, cells[0], &[(cells[cells.len() - 1], pace, 0)]);
            agent.legs[0].laden = laden[side];
            agent
        });
        let conflict = Conflict { agents: [0, 1], step, cells: paths.map(|path| Cell(path[step as usize])) };
        Kind::of(&one_shot(&grid, &agents), &conflict, [&path(paths[0]), &path(paths[1])])
    }

    #[test]
    fn crossing_is_avoidable_and_the_three_head_on_meetings_are_not() {
        let meetings: [[&[u32]; 2]; 4] = [
            [&[1, 2, 3], &[7, 2, 1]],
            [&[1, 2, 3], &[3, 2, 1]],
            [&[0, 1, 2], &[2, 1, 0]],
            [&[0, 1], &[1, 0]],
        ];
        let kinds = meetings.map(|paths| kind(paths, 1, [false; 2]));
        assert_eq!(kinds, [Kind::Intersection, Kind::Junction, Kind::Opposing, Kind::Edge]);
        assert_eq!(kinds.map(Kind::is_avoidable), [true, false, false, false]);
    }

    #[test]
    fn a_pursuit_is_on_the_edge_until_the_laden_agent_ends_its_move() {
        let (laden, prompt, late) = ([1, 2, 2, 2, 2, 3], [0, 1, 1, 2, 2, 3], [0, 0, 1, 1, 2, 2, 3]);
        assert_eq!(kind([&laden, &prompt], 3, [true, false]), Kind::PursuitEdge { pursuer: 1 });
        assert_eq!(kind([&late, &laden], 4, [false, true]), Kind::PursuitVertex { pursuer: 0 });
    }

    #[test]
    fn a_pursuit_needs_an_unladen_agent_behind_a_laden_one() {
        let (ahead, behind, joining) = ([1, 2, 2, 2, 2, 3], [0, 1, 1, 1, 2, 2, 2, 3], [7, 7, 7, 7, 2, 2, 3]);
        for laden in [[false, false], [true, true], [false, true]] {
            assert_eq!(kind([&ahead, &behind], 4, laden), Kind::Intersection);
        }
        assert_eq!(kind([&ahead, &joining], 4, [true, false]), Kind::Intersection);
    }
}
