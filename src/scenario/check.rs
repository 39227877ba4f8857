//! Checks on settings that need no floor.

use super::fleet::{Build, RobotType};
use super::limits::{LONGEST_S, LONGEST_WAIT_S, MAX_ROBOTS, all_within, refuse, within};
use super::{Controller, InputError, Model, Settings, Source, suggest};
use crate::planning::{Capabilities, Planners, built_in_capabilities};

impl Settings {
    pub(crate) fn check_keys(&self) -> Result<(), InputError> {
        ranges(self)?;
        build("fleet", self.fleet.build_of(&RobotType::default()), self)?;
        for (index, kind) in self.fleet.types.iter().enumerate() {
            build(&format!("fleet.types[{index}]"), self.fleet.build_of(kind), self)?;
        }
        self.fleet.check_counts()?;
        self.check_levels()?;
        self.check_network()?;
        super::demand::check(self)?;
        self.sections().try_for_each(|section| section.check(self))?;
        combinations(self)
    }

    /// As far as its name tells. A planner of the user's tells more when it has been built.
    pub(crate) fn planner_capabilities(&self) -> Capabilities {
        let own =
            built_in_capabilities(&self.planner.name, self.motion.model == Model::Grid).unwrap_or_default();
        if own.drives_networks && self.has_network() { Capabilities::ON_A_NETWORK } else { own }
    }

    /// Checks that the planner and any assigner exist, and may be started.
    pub(crate) fn check_planner(&self, planners: &Planners) -> Result<(), InputError> {
        if let Some(name) = self.tasks.assigner.as_ref().filter(|name| planners.assigner(name).is_none()) {
            let cause = format!(
                "the assigner `{name}` is a user's own Python or Rust code, which this program cannot repeat"
            );
            let fix = "run it from the program that has that code, or remove the key";
            return Err(InputError::new(cause, fix).about_key("tasks.assigner"));
        }
        let (name, command) = (&self.planner.name, &self.planner.command);
        if planners.list().all(|(known, _)| known != name) {
            let (cause, known) =
                (format!("there is no planner `{name}`"), planners.list().map(|(name, _)| name));
            return Err(InputError::new(cause, suggest(name, known)).about_key("planner.name"));
        }
        let runs_program = self.planner_capabilities().runs_program;
        refuse(
            runs_program && command.is_empty(),
            "planner.name",
            "the external planner has no program",
            r#"set planner.command, such as ["python3", "planner.py"]"#,
        )?;
        refuse(
            runs_program && !planners.allows_external(),
            "planner.name",
            &format!("this scenario would start the program {command:?}"),
            "if you trust it, add --allow-external",
        )
    }
}

fn ranges(settings: &Settings) -> Result<(), InputError> {
    let Settings { floor, ports, fleet, tasks, motion, planner, controller, .. } = settings;
    let least_arrival_m = if controller.name == Controller::VirtualForce { floor.cell_m / 20.0 } else { 0.0 };
    let numbers = [
        ("motion.tick_s", Some(motion.tick_s()), 0.0001..=60.0),
        ("duration_s", settings.duration_s, 0.001..=LONGEST_S),
        ("warmup_s", Some(settings.warmup_s), 0.0..=LONGEST_S),
        ("interval_s", settings.interval_s, 0.001..=LONGEST_S),
        ("memory_gb", Some(settings.memory_gb), 0.001..=1e6),
        ("floor.cell_m", Some(floor.cell_m), 0.01..=1000.0),
        ("floor.door_s", floor.door_s, 0.0..=LONGEST_WAIT_S),
        ("floor.plan_pixel_m", floor.plan_pixel_m, 0.00001..=1000.0),
        ("floor.origin_yaw", floor.origin_yaw, -7.0..=7.0),
        ("floor.clearance_m", floor.clearance_m, 0.0..=500.0),
        ("ports.load_s", Some(ports.load_s), 0.0..=LONGEST_WAIT_S),
        ("ports.unload_s", Some(ports.unload_s), 0.0..=LONGEST_WAIT_S),
        ("fleet.robots", Some(fleet.robots as f64), 1.0..=MAX_ROBOTS as f64),
        ("fleet.delay_probability", Some(fleet.delay_probability), 0.0..=1.0),
        ("fleet.delay_s", Some(fleet.delay_s), 0.001..=LONGEST_WAIT_S),
        ("fleet.breakdowns_per_hour", Some(fleet.breakdowns_per_hour), 0.0..=3600.0),
        ("fleet.repair_s", Some(fleet.repair_s), 0.001..=LONGEST_WAIT_S),
        ("tasks.per_minute", tasks.per_minute, 0.001..=1e6),
        ("tasks.items", Some(tasks.items as f64), 1.0..=100.0),
        ("tasks.handover_s", Some(tasks.handover_s), 0.001..=LONGEST_WAIT_S),
        ("tasks.reveal", tasks.reveal, 1.0..=100.0),
        ("tasks.preview_s", tasks.preview_s, 0.0..=LONGEST_S),
        ("planner.effort", Some(planner.effort), 0.01..=1e6),
        ("planner.window_s", planner.window_s, 0.001..=LONGEST_S),
        ("planner.period_s", planner.period_s, 0.001..=planner.window_s.unwrap_or(LONGEST_S)),
        ("planner.patience_s", Some(planner.patience_s), 0.001..=LONGEST_WAIT_S),
        ("planner.suboptimality", Some(planner.suboptimality), 1.0..=1000.0),
        ("planner.step_time_limit_s", planner.step_time_limit_s, 0.0001..=LONGEST_WAIT_S),
        ("controller.arrival_radius_m", controller.arrival_radius_m, least_arrival_m..=floor.cell_m),
    ];
    numbers.into_iter().try_for_each(|(key, value, range)| within(key, value, &range))?;
    tasks
        .weights
        .iter()
        .try_for_each(|(port, &weight)| within(&format!("tasks.weights.{port}"), Some(weight), &(0.0..=1e9)))
}

/// `section` is where the build's keys are.
fn build(
    section: &str,
    build: Build,
    settings @ Settings { floor, fleet, motion, .. }: &Settings,
) -> Result<(), InputError> {
    build.body.check(section)?;
    let numbers = [
        ("share", Some(build.share).filter(|&share| share != 0.0 || fleet.counted().is_none()), 0.001..=1e9),
        ("capacity", Some(build.capacity.into()), 1.0..=100.0),
        ("cost", build.cost, 0.001..=1e12),
        ("load_s", build.load_s, 0.0..=LONGEST_WAIT_S),
        ("unload_s", build.unload_s, 0.0..=LONGEST_WAIT_S),
        ("handling_s", build.handling_s, 0.001..=LONGEST_WAIT_S),
        ("radius_m", Some(build.radius_m), 0.005..=500.0),
        ("unladen_mps", Some(build.unladen_mps), 0.001..=100.0),
        ("laden_mps", Some(build.laden_mps), 0.001..=100.0),
        ("accel_mps2", build.accel_mps2, 0.01..=1000.0),
        ("turn_s", Some(build.turn_s), 0.0..=3600.0),
    ];
    all_within(section, numbers)?;
    let is_on_cells = settings.floor.graph.is_none() && build.body.is_plain();
    if is_on_cells && motion.model == Model::Continuous && 2.0 * build.radius_m > floor.cell_m {
        let cause =
            format!("a robot {} m wide does not fit a cell of {} m", 2.0 * build.radius_m, floor.cell_m);
        let fix =
            format!("lower {section}.radius_m to {} or less, or raise floor.cell_m", floor.cell_m / 2.0);
        return Err(InputError::new(cause, fix).about_key(&format!("{section}.radius_m")));
    }
    refuse(
        is_on_cells
            && motion.model == Model::Continuous
            && floor.clearance_m.is_some_and(|clearance_m| build.radius_m > clearance_m),
        &format!("{section}.radius_m"),
        "the floor was traced for a smaller robot, and this one could touch what the plan shows",
        &format!("import it again with --radius-m {}, or remove floor.clearance_m", build.radius_m),
    )
}

impl Settings {
    pub(crate) fn check_levels(&self) -> Result<(), InputError> {
        let Self { floor, fleet, .. } = self;
        const MOST_LEVELS: usize = 100;
        let cause = format!("there are more than {MOST_LEVELS} levels");
        refuse(floor.levels.len() >= MOST_LEVELS, "floor.levels", &cause, "study a part of the building")?;
        for (number, level) in floor.levels.iter().enumerate() {
            let key = format!("floor.levels[{number}]");
            within(&format!("{key}.height_m"), Some(level.height_m), &(-1000.0..=1000.0))?;
            let cause = format!("`{}` is no name of its own", level.name);
            let is_taken = level.name.trim().is_empty() || floor.level_named(&level.name)? != number + 1;
            refuse(is_taken, &key, &cause, "name each level differently; floor.rows is `ground`")?;
            refuse(
                level.rows.is_some() == level.map.is_some(),
                &key,
                "a level is drawn in one way",
                "give it either rows or map",
            )?;
        }
        let mut homes =
            fleet.types.iter().enumerate().filter_map(|(kind, own)| {
                Some((kind, own.level.as_ref().filter(|_| floor.graph.is_none())?))
            });
        homes.try_for_each(|(kind, name)| {
            floor
                .level_named(name)
                .map(drop)
                .map_err(|error| error.about_key(&format!("fleet.types[{kind}].level")))
        })
    }
}

/// Keys that make no sense together.
fn combinations(settings: &Settings) -> Result<(), InputError> {
    let Settings { floor, fleet, tasks, motion, controller, .. } = settings;
    let (on_grid, is_strict) = (motion.model == Model::Grid, controller.name == Controller::Strict);
    let (is_poisson, is_drawn) =
        (tasks.source == Source::Poisson, floor.rows.is_some() || floor.map.is_some());
    refuse(
        settings.duration_s.is_some_and(|duration_s| settings.warmup_s >= duration_s),
        "warmup_s",
        "the warm-up takes the whole run",
        "lower warmup_s, or raise duration_s",
    )?;
    refuse(
        is_drawn && (floor.width.is_some() || floor.height.is_some()),
        "floor",
        "a drawn floor has its own size",
        "remove floor.width and floor.height",
    )?;
    for (key, pair) in [("floor.origin_m", floor.origin_m), ("floor.plan_corner_px", floor.plan_corner_px)] {
        pair.into_iter().flatten().try_for_each(|number| within(key, Some(number), &(-1e9..=1e9)))?;
    }
    refuse(
        !on_grid && motion.turning,
        "motion.turning",
        "motion.turning belongs to the grid model",
        "set motion.model = \"grid\", or use fleet.turn_s",
    )?;
    refuse(
        fleet.starts.is_some() && fleet.starts_file.is_some(),
        "fleet.starts",
        "the robots' starts are given twice",
        "keep either fleet.starts or fleet.starts_file",
    )?;
    refuse(
        tasks.source.reads_file() && tasks.file.is_none(),
        "tasks.source",
        "this task source reads a file, and none is named",
        "set tasks.file",
    )?;
    refuse(
        !tasks.source.reads_file() && tasks.source != Source::Table && tasks.file.is_some(),
        "tasks.file",
        "tasks.file is set, but this task source reads no file",
        "set tasks.source = \"file\", or remove tasks.file",
    )?;
    refuse(
        tasks.source != Source::File && tasks.describes_a_list(),
        "tasks.source",
        "keys describe an order list, but this task source reads none",
        "set tasks.source = \"file\", or remove tasks.columns, date_order, time_unit and decimal_mark",
    )?;
    refuse(
        is_poisson && tasks.per_minute.is_none(),
        "tasks.source",
        "Poisson demand needs a rate",
        "set tasks.per_minute",
    )?;
    refuse(
        !is_poisson && tasks.per_minute.is_some(),
        "tasks.per_minute",
        "only Poisson demand has a rate",
        "set tasks.source = \"poisson\", or remove tasks.per_minute",
    )?;
    refuse(
        tasks.items > 1 && !is_poisson && tasks.source != Source::Saturated,
        "tasks.items",
        "only generated orders can have several items",
        "set tasks.source to \"saturated\" or \"poisson\"",
    )?;
    refuse(
        tasks.has_handovers() && fleet.robots < 2,
        "fleet.robots",
        "a handover takes two robots",
        "use more robots, or set tasks.gather = \"direct\"",
    )?;
    refuse(
        settings.planner_capabilities().leaves_grid && (is_strict || on_grid),
        "planner.name",
        "rrt-star plans off the grid and ignores other robots, so it has no order of visits for `strict` to keep",
        "use the controller `dull` or `virtual-force` in continuous motion, or another planner",
    )?;
    refuse(
        on_grid && !is_strict,
        "controller.name",
        "this controller drives freely, and on the grid robots move a whole cell a step",
        "use the controller `strict`, or continuous motion",
    )?;
    refuse(
        is_strict && controller.arrival_radius_m.is_some_and(|radius_m| radius_m > 0.0),
        "controller.arrival_radius_m",
        "`strict` passes through each waypoint exactly, so it has no arrival radius",
        "use the controller `dull` or `virtual-force`, or remove the key",
    )
}
