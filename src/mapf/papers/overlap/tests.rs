use super::convoy::{Case, Encounter};
use super::follow::{Link, Links};
use super::{Guide, Overlap};
use crate::floor::{Cell, Grid};
use crate::mapf::papers::tests::{attempt, solved};
use crate::mapf::spacetime::{AgentId, Constraint, ConstraintSet};
use crate::mapf::testing::{classic, one_shot, path};
use crate::mapf::tree::{Branch, Context, Plan, Strategy, Tree, Workspace};
use crate::mapf::{Budget, Heuristic, Problem, SearchStats, Step};

fn tree_of(problem: &Problem, paths: &[&[u32]]) -> Tree {
    let mut tree = Tree::default();
    tree.reset(problem);
    for (agent, cells) in (0..).zip(paths) {
        let (constraints, cost) = (ConstraintSet::default(), cells.len() as Step - 1);
        tree.seed(Plan { agent, constraints, cost, path: &path(cells) });
    }
    tree.root();
    tree
}

/// On an open floor ten cells wide, where agent 1 follows 0 and agent 3 follows 2: the case of the first
/// conflict, and the branches in which each convoy gives way.
fn encounter(paths: [&[u32]; 4]) -> (Case, [Branch; 2]) {
    let grid = Grid::new(10, 10, |_, _| true);
    let agents = paths.map(|cells| classic(&grid, cells[0], cells[cells.len() - 1]));
    let (tree, mut links) = (tree_of(&one_shot(&grid, &agents), &paths), Links::default());
    for head in [0, 2] {
        links.set(head + 1, ConstraintSet::default(), Some(Link { head, from: 0, leg: 0 }));
    }
    let mut conflict = *tree.conflicts().min_by_key(|conflict| (conflict.step, conflict.agents)).unwrap();
    conflict.agents.reverse();
    conflict.cells.reverse();
    let encounter = Encounter::new(&tree, &links, 4, conflict);
    let case = encounter.case();
    (case, [0, 1].map(|side| encounter.branch(case, side)))
}

fn barred(agent: AgentId, cell: u32, from: Step, until: Step) -> (AgentId, Constraint) {
    (agent, Constraint::Vertex { cell: Cell(cell), from, until })
}

const HEAD: &[u32] = &[43, 44, 45, 46, 47];
const TAIL: &[u32] = &[42, 43, 44, 45, 46];

#[test]
fn when_heads_cross_one_convoy_waits_for_all_of_the_other() {
    let (case, branches) = encounter([HEAD, TAIL, &[34, 44, 54, 64], &[24, 34, 44, 54]]);
    assert_eq!(case, Case::Vertex);
    assert_eq!(branches, [0, 2].map(|head| vec![barred(head, 44, 1, 2), barred(head + 1, 44, 1, 3)]));
}

#[test]
fn when_heads_also_share_their_next_cell_they_overlap() {
    let (case, branches) = encounter([HEAD, TAIL, &[34, 44, 45, 55, 65], &[24, 34, 44, 45, 55]]);
    assert_eq!(case, Case::Overlap);
    assert_eq!(branches[1], [barred(2, 44, 1, 2), barred(3, 44, 1, 3)]);
}

#[test]
fn when_heads_swap_the_head_loses_the_edge_and_its_tail_the_cell() {
    let (case, branches) = encounter([HEAD, TAIL, &[44, 43, 42, 41], &[45, 44, 43, 42]]);
    let edge = Constraint::Edge { cell: Cell(44), previous: Cell(43), step: 1 };
    assert_eq!(case, Case::Edge);
    assert_eq!(branches[0], [(0, edge), barred(1, 43, 1, 1)]);
}

#[test]
fn a_head_that_meets_a_convoy_in_the_middle_is_the_only_one_to_give_way() {
    let (case, branches) = encounter([HEAD, TAIL, &[24, 34, 44, 54, 64], &[14, 24, 34, 44, 54]]);
    assert_eq!(case, Case::Middle { intruder: 1 });
    assert_eq!(branches, [vec![barred(1, 42, 0, 0)], vec![barred(2, 44, 2, 2), barred(3, 44, 2, 3)]]);
}

#[test]
fn a_convoy_forms_at_a_corridor_and_splits_at_its_end() {
    let grid = Grid::drawn(".@@@. ..... .@@@.");
    let agents = [classic(&grid, 0, 4), classic(&grid, 10, 14)];
    let problem = one_shot(&grid, &agents);
    let (_, stats) = attempt("overlap-cbs", Heuristic::Exact, &problem);
    assert_eq!((stats.high_level_nodes, stats.counters["overlap_conflicts"]), (1, 1));
    assert_eq!(stats.counters["following_routes"], 2);
    assert_eq!(solved("overlap-cbs", &problem).sum_of_costs(), 6 + 7);
}

#[test]
fn a_tail_waits_when_its_head_waits_and_leaves_it_where_their_ways_part() {
    let grid = Grid::drawn(".@@@. ..... .@@@.");
    let agents = [classic(&grid, 0, 4), classic(&grid, 10, 14)];
    let problem = one_shot(&grid, &agents);
    let mut tree = tree_of(&problem, &[&[0, 5, 6, 7, 7, 7, 8, 9, 4], &[10, 5, 6, 7, 8, 9, 14]]);
    let (mut budget, mut stats) = (Budget::new(1000, None), SearchStats::default());
    let mut workspace = Workspace::default();
    let mut context = Context::new(problem, &mut budget, &mut stats, &mut workspace);
    let mut overlap = Overlap::new(Guide::Manhattan);
    let side = usize::from(tree.earliest_conflict().agents[1] == 1);
    let split = overlap.split(&mut tree, &mut context).unwrap();
    let child = overlap.branch(&mut tree, &split.branches[side], &mut context).unwrap().unwrap();
    tree.visit(child, &mut context).unwrap();
    assert_eq!(tree.plan(1).path, path(&[10, 10, 5, 6, 6, 6, 7, 8, 9, 14]));
}
