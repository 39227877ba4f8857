//! A program that was written against the library of 0.2.0, at commit 9198c5c. It names every public item, and gives
//! each field the type that it had. It prints `ok` if all that it asks for still holds.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::error::Error;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use waresim::{
    Action, Activity, Agent, Assigner, AssignmentRequest, Attempt, AvailableRobot, Bottleneck, Cell,
    Direction, DistanceTable, Effort, Event, Grid, InputError, Instance, Interval, Leg, LoadAction, LoadMove,
    LoadState, OpenOrder, Package, Planner, PlannerError, PlannerSetup, Planners, Point, PortKind, PortState,
    Request, RobotState, Scenario, Simulation, SolveOptions, Status, Step, Summary, UnitMove, Verdict,
    Whereabouts,
};

type Outcome = Result<(), Box<dyn Error>>;

/// Builds only while the value has fields of these names and types.
macro_rules! fields {
    ($value:expr, $($($name:ident)+: $kind:ty),+ $(,)?) => {
        $($(let _: &$kind = &$value.$name;)+)+
    };
}

const RING: &str = "floor.rows = '''\nL>>>>>v\n^@@@@@v\n^<<<<<U'''\nfleet.robots = 3\nduration_s = 120";
const HALL: &str = "floor.rows = '''\nL.......U\n.........\nL.......U\n@@C@C@@@@'''\nfleet.robots = 3";

fn main() -> Outcome {
    let _: fn(&Planners) -> ExitCode = waresim::cli::main;
    run_a_built_in_scenario()?;
    plan_for_ourselves()?;
    submit_and_assign_orders()?;
    hear_of_each_feature()?;
    solve_an_instance()?;
    println!("ok");
    Ok(())
}

fn start(toml: &str) -> Result<Simulation, InputError> {
    Simulation::new(&Scenario::from_toml(toml)?, &Planners::default())
}

fn run_a_built_in_scenario() -> Outcome {
    let scenario = Scenario::load("demo", &["fleet.robots=4", "duration_s=90"])?;
    let planners = Planners::default().allowing_external(false);
    assert!(["flow", "pibt", "cbs", "lacam"].iter().all(|name| planners.safe_names().contains(name)));
    let summary: Summary = Simulation::new(&scenario, &planners)?.run();
    fields!(summary,
        scenario planner controller state_hash waresim_version waresim_commit message task_source verdict: String,
        robots: usize,
        seed packages collisions wall_collisions replans planner_fallbacks fewest_by_one_robot released backlog
            unreleased peak_backlog depleted: u64,
        sim_time_s ppm runtime_s planner_time_s efficiency driving_laden_share driving_unladen_share blocked_share
            queueing_share at_port_share stalled_share idle_share loading_utilisation unloading_utilisation
            busiest_port_utilisation distance_per_package_m warmup_s setup_time_s fallback_share held_back_share
            busiest_port_occupancy charging_share awaiting_charger_share assignment_time_s: f64,
        reproducible demand_exceeds_capacity: bool,
        status: Status,
        bottleneck: Bottleneck,
        close_second: Option<Bottleneck>,
        planner_counters: BTreeMap<String, u64>,
        chargers: Option<usize>,
        latency_median_s latency_p95_s latency_mean_s on_time_share charger_utilisation energy_per_package_wh
            fill_share peak_fill_share items_per_hour lines_per_hour items_per_visit picker_idle_share
            distance_per_item_m: Option<f64>,
        shifts waited_for_stock waited_for_room unserved items lines pod_visits refilled_items: Option<u64>,
    );
    assert!(summary.status == Status::Complete && summary.packages > 0 && summary.collisions == 0);
    assert_eq!(summary.bottleneck, Bottleneck::FleetSize);
    let _ = [Bottleneck::Ports, Bottleneck::Congestion, Bottleneck::Demand];
    let _ = [Bottleneck::Handovers, Bottleneck::Charging, Bottleneck::Storage];
    let _ = [Status::Partial, Status::Gridlocked];

    let saved: Summary = serde_json::from_str(&serde_json::to_string(&summary)?)?;
    assert!(saved.state_hash == summary.state_hash && saved != Summary::default());
    let again = std::thread::spawn(move || Simulation::new(&scenario.clone(), &planners.clone()));
    assert_eq!(again.join().unwrap()?.run().state_hash, summary.state_hash);
    let error: InputError = Scenario::load("demo", &["fleet.robbots=4"]).unwrap_err();
    assert!(error.to_string().contains("robbots"));
    Ok(())
}

/// Each robot steps towards its goal if nobody is there. That is enough on a one-way ring.
struct Follow;

impl Planner for Follow {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        fields!(request, grid: &Grid, agents: &[Agent], step: u64, rings: bool, deadline: Option<Instant>);
        let mut held: BTreeSet<Cell> = request.agents.iter().map(|agent| agent.start).collect();
        for (agent, action) in request.agents.iter().zip(actions) {
            fields!(agent, start: Cell, heading: Direction, ready idle_pace turn: Step, legs: Vec<Leg>);
            let Some(leg) = agent.legs.first().filter(|_| agent.ready == 0) else { continue };
            fields!(leg, pace dwell: u32, laden: bool);
            let table: &DistanceTable = leg.table();
            assert!(table.goal() == leg.goal() && table.distance(agent.start) < DistanceTable::UNREACHABLE);
            let is_nearer = |cell| table.distance(cell) < table.distance(agent.start);
            let way = request.grid.exits(agent.start).find(|&(_, cell)| is_nearer(cell) && held.insert(cell));
            *action = way.map_or(Action::Wait, |(way, _)| Action::Move(way));
        }
        Ok(Effort::Replanned)
    }
}

struct GiveUp;

impl Planner for GiveUp {
    fn plan(&mut self, _: &Request, _: &mut [Action]) -> Result<Effort, PlannerError> {
        let _ = (Action::Face(Direction::North), Effort::Followed, Effort::FellBack);
        Err(PlannerError::new("we give up"))
    }
}

fn plan_for_ourselves() -> Outcome {
    let mut planners = Planners::default();
    planners.register("follow", "keeps in line", |setup: &PlannerSetup| {
        fields!(setup, grid: &Grid, robots: usize, seed budget: u64, window period: Step);
        Box::new(Follow)
    });
    planners.register("give-up", "fails at once", |_| Box::new(GiveUp));
    let with = |name| {
        let scenario = Scenario::from_toml(&format!("{RING}\nplanner.name = '{name}'"))?;
        Simulation::new(&scenario, &planners).map(Simulation::run)
    };
    let (followed, failed) = (with("follow")?, with("give-up")?);
    assert!(followed.planner == "follow" && followed.packages > 5 && followed.collisions == 0);
    assert!(failed.status == Status::PlannerFailed && failed.message.contains("we give up"));
    Ok(())
}

/// Robot 0 does everything, the nearest order first.
struct FirstRobot;

impl Assigner for FirstRobot {
    fn assign(
        &mut self,
        request: &AssignmentRequest,
        choices: &mut [Option<usize>],
    ) -> Result<(), PlannerError> {
        fields!(request, time_s: f64, grid: &Grid, robots: Vec<AvailableRobot>, orders: Vec<OpenOrder>);
        for (robot, choice) in request.robots.iter().zip(choices) {
            fields!(robot, id: usize, cell: Cell);
            let moves = |&place: &usize| -> u32 {
                let order = &request.orders[place];
                fields!(order,
                    id: u64, stops: Vec<Cell>, released_s: f64, due_s: Option<f64>, priority: Option<u32>);
                request.distance(robot.cell, order.stops[0])
            };
            if robot.id == 0 && choice.is_none() {
                *choice = (0..request.orders.len()).min_by_key(moves);
            }
        }
        Ok(())
    }
}

fn submit_and_assign_orders() -> Outcome {
    let mut simulation = start(&format!("{HALL}\ntasks.source = 'submitted'"))?;
    simulation.set_assigner(FirstRobot);
    let orders: [u64; 2] = [simulation.submit("L0", "U1")?, simulation.submit_between([1, 1], [7, 1])?];
    assert!(simulation.submit("L0", "nowhere").is_err());
    let (mut delivered, mut was_carried) = (BTreeSet::new(), false);
    while simulation.step() {
        let loads: Vec<LoadState> = simulation.loads();
        for load in loads {
            assert!(orders.contains(&load.order));
            was_carried |= load.whereabouts == Whereabouts::On(0);
            if let Whereabouts::At(cell) = load.whereabouts {
                assert!(simulation.grid().is_free(cell));
            }
        }
        for event in simulation.events() {
            if let Event::Delivered(Package { order, robot: 0, .. }) = event {
                delivered.insert(*order);
            }
        }
    }
    assert!(was_carried && delivered == BTreeSet::from(orders));
    assert_eq!((simulation.status(), simulation.cell_m()), (Some(Status::Complete), 1.0));

    let robot: RobotState = simulation.robots().next().unwrap();
    fields!(robot,
        id: usize, position: Point, heading: Direction, laden: bool, order: Option<u64>, goal: Option<Cell>);
    let Point { x, y } = (robot.position + Point { x: 1.0, y: 1.0 } - robot.position) * 2.0;
    assert!((x - 2.0).abs() + (y - 2.0).abs() < 1e-9);
    let activities = [
        Activity::DrivingLaden,
        Activity::DrivingUnladen,
        Activity::Blocked,
        Activity::Queueing,
        Activity::AtPort,
        Activity::Stalled,
        Activity::Idle,
        Activity::Charging,
        Activity::AwaitingCharger,
    ];
    let total_s: f64 = activities.into_iter().map(|activity| robot.time_s(activity)).sum();
    assert!((total_s - simulation.time_s()).abs() < 0.01);

    let ports: Vec<PortState> = simulation.ports();
    let first = ports.iter().find(|port| port.name == "L0").unwrap();
    fields!(first, cells: Vec<Cell>, servers: usize, queue: Vec<usize>, served: u64, utilisation: f64);
    assert!(first.kind == PortKind::Loading && first.served == 1);
    let _ = [PortKind::Unloading, PortKind::Charging];

    let grid: &Grid = simulation.grid();
    assert_eq!((grid.width(), grid.height(), grid.cell_count(), grid.free_cells().count()), (9, 4, 36, 29));
    let below = grid.step(first.cells[0], Direction::South).unwrap();
    assert_eq!((grid.xy(below), below.index(), grid.cell(0, 1)), ((0, 1), 9, Some(below)));
    let [east, south, west, north] = Direction::ALL;
    assert_eq!((east.opposite(), south.turns_to(north), west.delta()), (Direction::West, 2, (-1, 0)));
    assert_eq!(east, Direction::East);
    Ok(())
}

fn kind_of(event: &Event) -> &'static str {
    match event {
        Event::OrderReleased { order, stops, at_s, .. } => {
            let _: (&u64, &Vec<Cell>, &f64) = (order, stops, at_s);
            "released"
        }
        Event::OrderAssigned { order, robot, at_s, .. }
        | Event::OrderTakenBack { order, robot, at_s, .. } => {
            let _: (&u64, &usize, &f64) = (order, robot, at_s);
            "assigned"
        }
        Event::StopServed { order, robot, index, port, dwell_s, at_s, .. } => {
            let _: (&u64, [&usize; 2], &Option<usize>, [&f64; 2]) =
                (order, [robot, index], port, [dwell_s, at_s]);
            "served"
        }
        Event::Delivered(package) => {
            fields!(package, order: u64, robot: usize, from to: Cell, due_s: Option<f64>, priority: Option<u32>,
                released_s assigned_s loaded_s delivered_s spent_s ideal_s: f64);
            "delivered"
        }
        Event::LoadMoved(moved @ LoadMove { action, .. }) => {
            fields!(moved, at_s: f64, load: u64, robot: Option<usize>, cell: Cell, level: Option<u32>);
            match action {
                LoadAction::Start => "start",
                LoadAction::Pick => "pick",
                LoadAction::Drop => "drop",
                _ => "other",
            }
        }
        Event::UnitsMoved(moved @ UnitMove { .. }) => {
            fields!(moved, at_s: f64, pod: u64, units: i64, port: Option<usize>, order: Option<u64>);
            "units"
        }
        Event::Charged { robot, port, dwell_s, at_s, .. } => {
            let _: ([&usize; 2], [&f64; 2]) = ([robot, port], [dwell_s, at_s]);
            "charged"
        }
        Event::RobotsCollided { at, .. } | Event::WallHit { at, .. } => {
            let _: &Point = at;
            "collision"
        }
        Event::Feature { name, at, .. } => {
            let _: &Point = at;
            name
        }
        Event::IntervalEnded(interval @ Interval { .. }) => {
            fields!(interval,
                packages collisions wall_collisions released waiting carried delivered: u64,
                time_s ppm driving_laden_share driving_unladen_share blocked_share queueing_share at_port_share
                    stalled_share idle_share charging_share awaiting_charger_share: f64,
                charge_mean charge_least fill_share: Option<f64>,
            );
            "interval"
        }
        _ => "other",
    }
}

fn hear_of_each_feature() -> Outcome {
    let storage = "floor.rows = '''\nL......U\n.BBBBBB.\n.BBBBBB.\n........'''\nstorage.handling_s = 2";
    let pods = "floor.rows = '''\nL......U\n..PPPP..\n..PPPP..\n........'''\ntasks.source = 'picking'\n\
                picking = { skus = 10, pick_s = 2 }";
    let batteries = format!("{HALL}\nbattery.capacity_wh = 20");
    let collisions = format!("{HALL}\nplanner.name = 'rrt-star'\ncontroller.name = 'dull'");
    for (toml, expected) in [
        (HALL, &["released", "assigned", "served", "delivered", "interval"][..]),
        (storage, &["start", "pick", "drop"]),
        (pods, &["units", "pick"]),
        (&batteries, &["charged"]),
        (&collisions, &["collision"]),
    ] {
        let (mut simulation, mut heard) = (start(toml)?, HashMap::new());
        while simulation.step_to_event(f64::INFINITY) {
            simulation.events().iter().for_each(|event| *heard.entry(kind_of(event)).or_insert(0) += 1);
        }
        assert!(expected.iter().all(|kind| heard.contains_key(kind)), "{heard:?}\n{toml}");
        let charges: Vec<f64> = simulation.charges();
        assert_eq!(charges.len(), if toml == batteries { simulation.robots().len() } else { 0 });
        assert_eq!(simulation.summary().packages, heard["delivered"]);
    }
    Ok(())
}

fn solve_an_instance() -> Outcome {
    let swap = [([0, 0], [2, 0]), ([2, 0], [0, 0])];
    let mut options = SolveOptions::default();
    (options.time_limit, options.budget) = (Some(Duration::from_secs(60)), Some(100_000));
    (options.seed, options.suboptimality, options.memory_gb) = (2_u64, 1.5_f64, 1.0_f64);
    let instance = Instance::new("...\n...", &swap)?;
    let attempt: Attempt = instance.solve("cbs", &options)?;
    fields!(attempt,
        sum_of_costs makespan lower_bound: Option<u64>, high_level_nodes low_level_nodes: u64, runtime_s: f64,
        solver: &'static str, agents: usize, first_plan_s: Option<f64>, counters: BTreeMap<&'static str, u64>,
        gave_up: bool,
    );
    assert_eq!((attempt.status, attempt.sum_of_costs), (Verdict::Solved, Some(6)));
    let paths: &[Vec<Cell>] = attempt.paths().unwrap();
    assert_eq!(paths[0].last().copied(), instance.grid().cell(2, 0));
    assert_eq!(Instance::new("...", &swap)?.solve("cbs", &options)?.status, Verdict::Unsolvable);
    assert!(Instance::load("no.map", "no.scen", 2).is_err());
    let _ = Verdict::OutOfBudget;
    Ok(())
}
