//! With `strict`, nothing collides, nothing deadlocks and no robot starves.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use waresim::{Planners, Status, Summary};

use crate::{number, run};

/// The default planner is drawn as often as all the others together.
fn planners() -> Vec<String> {
    let all = Planners::default();
    all.safe_names().into_iter().flat_map(|name| [name, "flow"]).map(str::to_owned).collect()
}

fn assert_sound(toml: &str, fewest_packages: f64) {
    assert_summary_is_sound(toml, &run(toml), fewest_packages);
}

fn assert_summary_is_sound(toml: &str, summary: &Summary, fewest_packages: f64) {
    let is_safe = summary.collisions + summary.wall_collisions == 0;
    let is_live =
        summary.status == Status::Complete && number(summary, "fewest_by_one_robot") >= fewest_packages;
    assert!(is_safe && is_live, "{toml}\n{summary:#?}");
}

#[test]
fn an_hour_on_open_floors_in_one_cell_aisles_and_at_dead_ends() {
    let floors = [
        include_str!("../floors/open.toml"),
        include_str!("../floors/aisles.toml"),
        include_str!("../floors/dead_ends.toml"),
    ];
    let motions =
        ["", "fleet.radius_m = 0.49", "motion.model = 'grid'", "motion = { model = 'grid', turning = true }"];
    for floor in floors {
        for motion in motions {
            for planner in ["flow", "pibt"] {
                assert_sound(
                    &format!("duration_s = 3600\nplanner.name = '{planner}'\n{motion}\n{floor}"),
                    10.0,
                );
            }
        }
    }
}

/// A connected floor grown cell by cell from an open 3 × 3 room, which makes many loops, corridors and
/// dead ends. Returns its rows and its number of free cells.
fn random_floor(seed: u64) -> (String, usize) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (width, height) = (rng.random_range(6..14), rng.random_range(5..10));
    let (wanted, loops) = (width * height * rng.random_range(5..9) / 10, rng.random_range(0.0..0.3));
    let mut free: Vec<(usize, usize)> = (0..9).map(|at| (1 + at % 3, 1 + at / 3)).collect();
    for _ in 0..2000 {
        let (x, y) = (rng.random_range(0..width), rng.random_range(0..height));
        let neighbours = free.iter().filter(|(a, b)| a.abs_diff(x) + b.abs_diff(y) == 1).count();
        if free.len() < wanted
            && !free.contains(&(x, y))
            && (neighbours == 1 || (neighbours > 1 && rng.random_bool(loops * loops)))
        {
            free.push((x, y));
        }
    }
    free.shuffle(&mut rng);
    let ports = rng.random_range(2..8);
    let mut rows = vec![vec!['@'; width]; height];
    for (at, &(x, y)) in free.iter().enumerate() {
        rows[y][x] = if at < ports { ['L', 'U'][at % 2] } else { '.' };
    }
    (rows.iter().map(String::from_iter).collect::<Vec<_>>().join("\n"), free.len())
}

proptest! {
    #![proptest_config(Config { cases: 160, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn random_floors_fleets_and_seeds(
        seed in 0..1_000_000_u64,
        robots in 2..8_usize,
        planner in prop::sample::select(planners()),
        radius_m in prop::sample::select(&[0.15, 0.25, 0.349, 0.4, 0.49][..]),
        laden_mps in 0.6..1.5_f64,
        replan in prop::sample::select(&["period", "all", "needed", "just-in-time"][..]),
        drive in prop::sample::select(&["", "", "accel_mps2 = 1.0, turn_s = 0.4,", "breakdowns_per_hour = 3, repair_s = 20,", "types = [{}, { radius_m = 0.2, laden_mps = 2.0 }],"][..]),
        assignment in prop::sample::select(&["nearest", "optimal", "rematch"][..]),
        items in prop::sample::select(&[1, 1, 2, 3][..]),
        stalls in prop::sample::select(&[0.0, 0.05, 0.2][..]),
        between in prop::sample::select(&["ports", "ports", "cells"][..]),
        motion in prop::sample::select(&["tick_s = 0.1", "tick_s = 0.5", "model = 'grid'", "model = 'grid', turning = true"][..]),
    ) {
        let (rows, cells) = random_floor(seed);
        let robots = robots.min(cells / 4);
        let toml = |seed: u64| format!(
            "seed = {seed}
             duration_s = 900
             floor.rows = '''\n{rows}'''
             fleet = {{ {drive} robots = {robots}, radius_m = {radius_m}, laden_mps = {laden_mps}, delay_probability = {stalls:?} }}
             tasks = {{ between = '{between}', assignment = '{assignment}', items = {items}, gather = 'handover' }}
             motion = {{ {motion} }}
             planner = {{ name = '{planner}', replan = '{replan}', budget = 5000 }}"
        );
        let summary = run(&toml(seed));
        // Only a carrier is credited with a package, and by chance one robot may be a helper for a whole run.
        let may_only_have_helped = items > 1 && number(&summary, "fewest_by_one_robot") == 0.0;
        assert_summary_is_sound(&toml(seed), &summary, if may_only_have_helped { 0.0 } else { 1.0 });
        if may_only_have_helped {
            assert_sound(&toml(seed + 1), 1.0);
        }
    }
}

#[test]
fn a_dead_end_that_only_lanes_make_does_not_jam() {
    // The port's neighbour can be entered from above, but left only to the west.
    let toml = "duration_s = 900\nmotion.model = 'grid'\nfleet.robots = 4\ntasks = { items = 2, gather = 'handover' }\nfloor.rows = '''\nU.....\n......\n@@.<@@\n@@.vL@'''";
    for planner in ["flow", "pibt"] {
        assert_sound(&format!("planner.name = '{planner}'\n{toml}"), 1.0);
    }
}

#[test]
fn a_wide_robot_that_backs_round_a_corner_is_not_overruled() {
    // The robot bound for one branch of the fork must draw another out of it, while a third wants in.
    let rows = "<@<.L@.@@@\n...Uv@.@@@\n.U.L...LL@\nU...@@^@@@\n..@v.<@@@@";
    assert_sound(
        &format!(
            "seed = 184\nduration_s = 900\nfleet = {{ robots = 5, radius_m = 0.49, laden_mps = 1.03 }}\n\
             tasks = {{ items = 3, gather = 'handover' }}\nplanner = {{ name = 'cbs', budget = 5000 }}\n\
             floor.rows = '''\n{rows}'''"
        ),
        1.0,
    );
}
