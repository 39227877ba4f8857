//! What a planner can do. The rest of the program asks this, and knows no planner by its name.

/// What a planner can do, as [`Planner::capabilities`](super::Planner::capabilities) tells it. Start from the default,
/// which promises nothing, and set the fields that apply.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capabilities {
    /// The simulator may move stuck robots itself, so that they do not start where this planner left them.
    pub accepts_rescue: bool,
    /// It keeps a laden robot out of the cells that only unladen robots may cross, except for the robot's goal.
    pub heeds_unladen_only_cells: bool,
    /// Tasks are matched by its [`approach_costs`](super::Planner::approach_costs).
    pub prices_approaches: bool,
    /// If it has several ways to plan, the one that it has chosen, for the `engine` column.
    pub engine: Option<&'static str>,
    /// It keeps the queues at ports itself, and hears how far each robot has really got.
    pub(crate) keeps_queues: bool,
    /// It plans off the grid and ignores other robots, so there is no order of visits.
    pub(crate) leaves_grid: bool,
    /// It can plan on a route graph, and for vehicles with a shape.
    pub(crate) drives_networks: bool,
    /// It starts the program that the scenario names.
    pub(crate) runs_program: bool,
    /// Tasks are rematched unless the scenario says otherwise.
    pub(crate) prefers_rematch: bool,
    /// Its counters have `late_steps` even in a run with no time limit.
    pub(crate) counts_late_steps: bool,
    pub(crate) memory: Footprint,
}

/// The bytes that the simulator and the planner take together. They are measured peaks, rounded up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Footprint {
    pub(crate) a_cell: f64,
    pub(crate) a_robot: f64,
    /// More for each cell: for each thread under a time limit, and for each goal in use.
    pub(crate) a_cell_and_thread: f64,
    pub(crate) a_cell_and_goal: f64,
}

impl Capabilities {
    /// Of a planner that drives on a network.
    pub(crate) const ON_A_NETWORK: Self =
        Self { engine: Some("network"), keeps_queues: true, drives_networks: true, ..Self::PLAIN };

    pub(crate) const PLAIN: Self = Self {
        accepts_rescue: false,
        heeds_unladen_only_cells: false,
        prices_approaches: false,
        engine: None,
        keeps_queues: false,
        leaves_grid: false,
        drives_networks: false,
        runs_program: false,
        prefers_rematch: false,
        counts_late_steps: false,
        memory: Footprint { a_cell: 200.0, a_robot: 20e3, a_cell_and_thread: 0.0, a_cell_and_goal: 0.0 },
    };
}

impl Default for Capabilities {
    fn default() -> Self {
        Self::PLAIN
    }
}
