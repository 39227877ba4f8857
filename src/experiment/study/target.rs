//! What a fleet is asked to achieve.

use serde::{Deserialize, Serialize};

use crate::scenario::{InputError, Place, Scenario, Source};
use crate::words::{exact_percent, figure, rough_duration};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Target {
    /// At least so many packages a minute, with work never running out.
    Ppm(f64),
    /// At most so many seconds from release to delivery, for nineteen packages in twenty.
    #[serde(rename = "p95_s")]
    P95S(f64),
    OnTimeShare(f64),
    /// At most so many seconds, summed over the stations, in a run as long as the scenario's.
    LineStopS(f64),
}

impl Target {
    pub(crate) fn value(self) -> f64 {
        let (Self::Ppm(value) | Self::P95S(value) | Self::OnTimeShare(value) | Self::LineStopS(value)) = self;
        value
    }

    pub(crate) fn column(self) -> &'static str {
        match self {
            Self::Ppm(_) => "ppm",
            Self::P95S(_) => "latency_p95_s",
            Self::OnTimeShare(_) => "on_time_share",
            Self::LineStopS(_) => "line_stop_s",
        }
    }

    /// `keeps_duration` tells that the runs will be as long as the scenario says.
    pub(super) fn check(self, scenario: &Scenario, keeps_duration: bool) -> Result<(), InputError> {
        let source = scenario.settings.tasks.source;
        let flag = match self {
            Self::Ppm(_) => "the target",
            Self::P95S(_) => "--p95",
            Self::OnTimeShare(_) => "--on-time",
            Self::LineStopS(_) => "--line-stop",
        };
        let ends_too_soon = || keeps_duration && scenario.soonest_due_s() >= scenario.settings.duration_s;
        let (cause, fix) = match self {
            Self::LineStopS(_) if scenario.own_flows.is_empty() => {
                ("this scenario has no line to feed", "add [[line.stations]], or size for another target")
            }
            Self::LineStopS(_) => return Ok(()),
            _ if source == Source::Submitted => {
                ("this scenario has no orders of its own", "give it another tasks.source")
            }
            Self::Ppm(_) => return Ok(()),
            _ if !source.is_timed() => (
                "this target is about waiting, but here a package is ready only when a robot is",
                "give the scenario a demand, with tasks.source = \"poisson\", \"table\" or \"file\"; or size for --ppm",
            ),
            Self::OnTimeShare(_) if !scenario.has_due_times() => {
                ("no order has a due time", "add --within SECONDS, or set tasks.due_s or tasks.columns.due")
            }
            Self::OnTimeShare(_) if ends_too_soon() => (
                "the runs would end before any order is due, so none could be late",
                "give a longer --duration, or none",
            ),
            _ => return Ok(()),
        };
        Err(InputError::new(cause, fix).at(Place::whole(flag)))
    }

    /// By what share a value of its column beats the target. The worst is -1.
    pub(super) fn margin(self, value: f64) -> f64 {
        if let Self::LineStopS(most_s) = self {
            return (most_s - value) / most_s.max(value).max(f64::MIN_POSITIVE);
        }
        let margin = value / self.value() - 1.0;
        (if matches!(self, Self::P95S(_)) { -margin } else { margin }).max(-1.0)
    }

    /// For a target about waiting, the share of orders that may be late.
    pub(super) fn late_share(self) -> Option<f64> {
        match self {
            Self::Ppm(_) | Self::LineStopS(_) => None,
            Self::P95S(_) => Some(0.05),
            Self::OnTimeShare(share) => Some(1.0 - share),
        }
    }

    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Ppm(_) => "packages an hour",
            Self::P95S(_) => "95% are delivered within",
            Self::OnTimeShare(_) => "on time",
            Self::LineStopS(_) => "line stop",
        }
    }

    /// A value of its column, under that heading.
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Ppm(_) => figure(60.0 * value),
            Self::P95S(_) | Self::LineStopS(_) => rough_duration(value),
            Self::OnTimeShare(_) => exact_percent(value),
        }
    }

    /// What a fleet does that has this value.
    pub(super) fn deed(self, value: f64) -> String {
        match self {
            Self::Ppm(_) => {
                format!("move {} packages an hour ({} a minute)", self.show(value), figure(value))
            }
            Self::P95S(_) => format!("deliver 95% of packages within {}", self.show(value)),
            Self::OnTimeShare(_) => format!("deliver {} of orders on time", self.show(value)),
            Self::LineStopS(_) if value == 0.0 => "feed the line with no stop".to_owned(),
            Self::LineStopS(_) => format!("feed the line with {} of stops", self.show(value)),
        }
    }
}
