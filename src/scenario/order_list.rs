//! The keys that say how an order list is written, where the list itself cannot.

use serde::{Deserialize, Serialize};

/// Headers of the user's own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ColumnNames {
    pub(crate) time: Option<String>,
    pub(crate) date: Option<String>,
    pub(crate) from: Option<String>,
    pub(crate) to: Option<String>,
    pub(crate) sku: Option<String>,
    /// Of the lines of orders that are picked by the unit.
    pub(crate) order: Option<String>,
    pub(crate) quantity: Option<String>,
    /// Never found by its header: a quantity may count pieces, cases or pallets.
    pub(crate) loads: Option<String>,
    /// Nor are these two, since they change which order goes first.
    pub(crate) priority: Option<String>,
    pub(crate) due: Option<String>,
    /// Nor is this: a list's `type` is seldom a robot's.
    pub(crate) types: Option<String>,
}

impl ColumnNames {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum DateOrder {
    #[serde(rename = "day-first")]
    Day,
    #[serde(rename = "month-first")]
    Month,
    #[serde(rename = "year-first")]
    Year,
}

/// What a time means that is written as a bare number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TimeUnit {
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    /// As a spreadsheet keeps its dates and times.
    Days,
    /// A time of day, such as `0815`, `081530` or `8.15`.
    Clock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}
