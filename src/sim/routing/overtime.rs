//! What the League charges for a slow step: the fleet waits one step for each full second, and only then acts.

use std::time::Duration;

use crate::planning::Action;
use crate::scenario::{Settings, Source};

/// The League's limit. A run that is given a longer one is charged by that.
const KIT_LIMIT: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(crate) struct Overtime {
    /// The time that costs a step. Without a time limit the clock counts for nothing, so that the run can be repeated.
    pub(crate) period: Option<Duration>,
    owed_steps: u64,
    held: Vec<Action>,
    pub(crate) waited_steps: u64,
    /// The wall time of this step's assignment and planning, unless the fleet waits for an earlier one.
    pub(crate) step_time: Option<Duration>,
}

impl Overtime {
    pub(super) fn new(settings: &Settings, time_limit: Option<Duration>) -> Self {
        let is_charged = matches!(settings.tasks.source, Source::Lorr2023 | Source::Lorr2024);
        Self {
            period: time_limit.filter(|_| is_charged).map(|limit| limit.max(KIT_LIMIT)),
            ..Self::default()
        }
    }

    pub(crate) fn is_waiting(&self) -> bool {
        self.owed_steps > 0
    }

    /// Keeps back the actions of a step that has taken too long.
    pub(super) fn charge(&mut self, step_time: Duration, actions: &mut [Action]) {
        self.step_time = Some(step_time);
        self.owed_steps = self.period.map_or(0, |period| step_time.div_duration_f64(period) as u64);
        if self.is_waiting() {
            self.held = actions.to_vec();
            actions.fill(Action::Wait);
        }
    }

    /// One more step has been waited. After the last, the actions take effect.
    pub(super) fn pay(&mut self, actions: &mut [Action]) {
        (self.owed_steps, self.waited_steps, self.step_time) =
            (self.owed_steps - 1, self.waited_steps + 1, None);
        if !self.is_waiting() {
            actions.copy_from_slice(&self.held);
        }
    }

    /// The steps waited so far, with this one.
    pub(crate) fn timeouts(&self) -> u64 {
        self.waited_steps + u64::from(self.is_waiting())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Direction;

    #[test]
    fn a_step_of_two_and_a_half_seconds_takes_effect_two_steps_late() {
        let (mut overtime, east) =
            (Overtime { period: Some(KIT_LIMIT), ..Overtime::default() }, Action::Move(Direction::East));
        let mut actions = [east];
        overtime.charge(Duration::from_millis(999), &mut actions);
        assert_eq!((actions, overtime.timeouts()), ([east], 0));
        overtime.charge(Duration::from_millis(2500), &mut actions);
        assert_eq!((actions, overtime.timeouts()), ([Action::Wait], 1));
        overtime.pay(&mut actions);
        assert_eq!((actions, overtime.timeouts()), ([Action::Wait], 2));
        overtime.pay(&mut actions);
        assert_eq!((actions, overtime.timeouts(), overtime.is_waiting()), ([east], 2, false));
    }
}
