//! What a fleet is asked to achieve.

use serde::{Deserialize, Serialize};

use crate::experiment::results::{number, succeeded};
use crate::formats::table::{Row, cell};
use crate::formats::words::{figure, percent, rough_duration};
use crate::scenario::{InputError, Place, Scenario, Source};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Target {
    /// At least so many packages a minute, with work never running out.
    Ppm(f64),
    /// At most so many seconds from release to delivery, for nineteen packages in twenty.
    #[serde(rename = "p95_s")]
    P95S(f64),
    OnTimeShare(f64),
}

impl Target {
    pub(crate) fn value(self) -> f64 {
        let (Self::Ppm(value) | Self::P95S(value) | Self::OnTimeShare(value)) = self;
        value
    }

    pub(crate) fn column(self) -> &'static str {
        match self {
            Self::Ppm(_) => "ppm",
            Self::P95S(_) => "latency_p95_s",
            Self::OnTimeShare(_) => "on_time_share",
        }
    }

    pub(super) fn check(self, scenario: &Scenario) -> Result<(), InputError> {
        let (source, flag) = (
            scenario.settings.tasks.source,
            match self {
                Self::Ppm(_) => "the target",
                Self::P95S(_) => "--p95",
                Self::OnTimeShare(_) => "--on-time",
            },
        );
        let (cause, fix) = match self {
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
            _ => return Ok(()),
        };
        Err(InputError::new(cause, fix).at(Place::whole(flag)))
    }

    /// By what share a run beats the target. One that gridlocked, or whose backlog grows without end, has the worst: -1.
    pub(super) fn margin(self, row: &Row, is_steady: bool) -> f64 {
        let is_sound = succeeded(row) && !(is_steady && cell(row, "demand_exceeds_capacity") == Some("true"));
        let Some(value) = number(row, self.column()).filter(|_| is_sound) else { return -1.0 };
        let margin = value / self.value() - 1.0;
        (if matches!(self, Self::P95S(_)) { -margin } else { margin }).max(-1.0)
    }

    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Ppm(_) => "packages an hour",
            Self::P95S(_) => "95% are delivered within",
            Self::OnTimeShare(_) => "on time",
        }
    }

    /// A value of its column, under that heading.
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Ppm(_) => figure(60.0 * value),
            Self::P95S(_) => rough_duration(value),
            Self::OnTimeShare(_) => percent(value),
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
        }
    }
}
