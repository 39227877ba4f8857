//! Reading a run, and steering it.

use waresim::{
    Activity, Assigner, AssignmentRequest, Event, Instance, PlannerError, Planners, Scenario, Simulation,
    SolveOptions, Status, Verdict, Whereabouts,
};

fn start(toml: &str) -> Simulation {
    Simulation::new(&Scenario::from_toml(toml).unwrap(), &Planners::default()).unwrap()
}

const HALL: &str =
    "floor.rows = '''\nL.......U\n.........\nL.......U'''\nplanner.name = 'pibt'\nmotion.model = 'grid'";

#[test]
fn a_submitted_order_is_seen_at_its_port_on_its_robot_and_delivered_on_time() {
    let mut simulation =
        start(&format!("{HALL}\ntasks.source = 'submitted'\nfleet = {{ robots = 1, starts = [[3, 0]] }}"));
    (0..10).for_each(|_| assert!(simulation.step() && simulation.loads().is_empty()));
    let (x, y) = simulation.grid().xy(simulation.ports()[0].cells[0]);
    let robot = simulation.robots().next().unwrap().position;
    let approach_s = (robot.x - 0.5 - f64::from(x)).abs() + (robot.y - 0.5 - f64::from(y)).abs();
    assert_eq!(simulation.submit("L0", "U0"), Ok(0));

    let (mut seen, mut events) = (Vec::new(), Vec::new());
    while let [load] = simulation.loads()[..] {
        assert_eq!(simulation.robots().next().unwrap().laden, load.whereabouts == Whereabouts::On(0));
        seen.push(load.whereabouts);
        assert!(simulation.step());
        events.extend(simulation.events().iter().filter_map(|event| match event {
            Event::OrderReleased { at_s, .. } | Event::StopServed { at_s, .. } => Some(*at_s),
            Event::Delivered(package) => Some(package.delivered_s),
            _ => None,
        }));
    }
    seen.dedup();
    assert_eq!(seen, [Whereabouts::At(simulation.ports()[0].cells[0]), Whereabouts::On(0)]);
    // Two seconds at each port, and eight cells between them.
    assert_eq!(events, [10.0, 12.0 + approach_s, 22.0 + approach_s, 22.0 + approach_s]);
    assert_eq!(simulation.robots().next().unwrap().time_s(Activity::DrivingLaden), 8.0);
    assert!(!simulation.summary().reproducible);
}

#[test]
fn submitted_orders_join_a_list_and_wrong_ones_are_refused() {
    let scenario =
        Scenario::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/floors/idle-robot.toml"), &[]).unwrap();
    let [alone, mut fed] = [(); 2].map(|()| Simulation::new(&scenario, &Planners::default()).unwrap());
    fed.submit("U0", "L0").unwrap();
    assert!(fed.submit("L0", "dock").unwrap_err().to_string().contains("no port `dock`"));
    assert!(fed.submit_between([0, 0], [999, 0]).is_err());
    assert_eq!(fed.run().packages, alone.run().packages + 1);
    assert!(start(&format!("{HALL}\ntasks.source = 'kiva'")).submit("L0", "U0").is_err());
}

#[test]
fn every_load_is_at_one_place_or_on_one_robot_through_handovers() {
    let scenario = Scenario::load("handover", &["duration_s=300", "planner.name=pibt"]).unwrap();
    let mut simulation = Simulation::new(&scenario, &Planners::default()).unwrap();
    let (mut open, mut most_on_one) = (0, 0);
    while simulation.step() {
        for event in simulation.events() {
            open += usize::from(matches!(event, Event::OrderReleased { .. }));
            open -= usize::from(matches!(event, Event::Delivered(_)));
        }
        let loads = simulation.loads();
        assert_eq!(loads.len(), open);
        for robot in simulation.robots() {
            let carried = loads.iter().filter(|load| load.whereabouts == Whereabouts::On(robot.id)).count();
            assert_eq!(robot.laden, carried > 0);
            most_on_one = most_on_one.max(carried);
        }
    }
    assert_eq!(most_on_one, 3);
}

struct ByRule(fn(&AssignmentRequest, &mut [Option<usize>]));

impl Assigner for ByRule {
    fn assign(
        &mut self,
        request: &AssignmentRequest,
        choices: &mut [Option<usize>],
    ) -> Result<(), PlannerError> {
        self.0(request, choices);
        Ok(())
    }
}

#[test]
fn an_assigner_decides_who_takes_what_and_an_illegal_answer_ends_the_run() {
    let with = |rule| {
        let mut simulation = start(&format!("{HALL}\ntasks.source = 'submitted'\nfleet.robots = 3"));
        ["U0", "U1", "U0"].iter().for_each(|to| _ = simulation.submit("L0", to).unwrap());
        simulation.set_assigner(ByRule(rule));
        let mut deliveries = Vec::new();
        while simulation.step() {
            deliveries.extend(simulation.events().iter().filter_map(|event| match event {
                Event::Delivered(package) => Some((package.order, package.robot)),
                _ => None,
            }));
        }
        (deliveries, simulation.summary())
    };
    let (deliveries, _) = with(|request, choices| {
        let Some(last) = request.robots.iter().position(|robot| robot.id == 2) else { return };
        choices[last] = (0..request.orders.len()).max_by_key(|&order| request.orders[order].id);
    });
    assert_eq!(deliveries, [(2, 2), (1, 2), (0, 2)]);
    let (_, twice) = with(|_, choices| choices.fill(Some(0)));
    assert!(
        twice.status == Status::PlannerFailed && twice.message.contains("order 0 is given to robots 0 and 1")
    );
    assert!(with(|_, choices| choices[0] = Some(9)).1.message.contains("entry 9 of only 3"));
}

#[test]
fn an_instance_is_solved_proved_unsolvable_or_refused() {
    let (swap, options) = ([([0, 0], [2, 0]), ([2, 0], [0, 0])], SolveOptions::default());
    let attempt = Instance::new("...\n...", &swap).unwrap().solve("cbs", &options).unwrap();
    // One goes straight, and the other round it.
    assert_eq!((attempt.sum_of_costs, attempt.paths().unwrap().len()), (Some(2 + 4), 2));
    assert_eq!(
        Instance::new("...", &swap).unwrap().solve("cbs", &options).unwrap().status,
        Verdict::Unsolvable
    );
    assert!(
        Instance::new("@..", &swap)
            .unwrap_err()
            .to_string()
            .contains("the start of agent 0 at (0, 0) is in a wall")
    );
}
