//! Is the new folder worse than the base? Runs are paired, so that each pair faces the same packages.

pub(crate) mod render;

use std::collections::BTreeMap;

use serde::Serialize;

use super::caveats;
use super::results::{IDENTITY, Results, has_given_demand, number, succeeded};
use super::statistics::Estimate;
use crate::formats::files::table::{Row, cell};
use crate::scenario::{InputError, suggest};
use crate::words;

/// By what share a mean may get worse, and whether a run may change at all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerances {
    /// For packages per minute, package time and cost.
    pub(crate) quality: f64,
    /// Runtime is noisy, so it is judged only if this is set.
    pub(crate) runtime: Option<f64>,
    /// Whether a run may have another state hash than its pair.
    pub(crate) allows_changed_hashes: bool,
}

#[derive(Debug, Serialize)]
pub(crate) struct Comparison {
    pub(crate) passed: bool,
    pub(crate) pairs: usize,
    pub(crate) groups: Vec<Group>,
    pub(crate) regressions: Vec<String>,
    /// Runs whose state hash is not their pair's. Two planners are not expected to agree, so they have none.
    pub(crate) changed_hashes: Vec<String>,
    /// Runs in the base alone.
    pub(crate) missing: Vec<String>,
    /// Runs in the new folder alone, which are not judged.
    pub(crate) added: Vec<String>,
    /// The planners whose paired runs are largely a fallback's. They do not fail the comparison.
    pub(crate) fallbacks: Vec<String>,
}

/// The pairs that differ only in their seed.
#[derive(Debug, Serialize)]
pub(crate) struct Group {
    pub(crate) group: String,
    pub(crate) pairs: usize,
    pub(crate) ppm: Option<Change>,
    /// These three only under given demand, where the rate is the demand's and cannot tell.
    pub(crate) latency_mean_s: Option<Change>,
    pub(crate) latency_p95_s: Option<Change>,
    pub(crate) on_time_share: Option<Change>,
    pub(crate) collisions: Option<Change>,
    pub(crate) sum_of_costs: Option<Change>,
    pub(crate) runtime_s: Option<Change>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Change {
    pub(crate) base: f64,
    pub(crate) new: f64,
    /// The mean of the pairs' differences.
    pub(crate) change: f64,
    /// Its 95% confidence interval.
    pub(crate) interval: Option<[f64; 2]>,
}

impl Change {
    /// Over the pairs in which both rows have the figure.
    fn of(pairs: &[[&Row; 2]], figure: impl Fn(&Row) -> Option<f64>) -> Option<Self> {
        let (bases, differences): (Vec<f64>, Vec<f64>) = pairs
            .iter()
            .filter_map(|[base, new]| figure(base).zip(figure(new)))
            .map(|(base, new)| (base, new - base))
            .unzip();
        let (base, Estimate { mean: change, margin }) =
            (Estimate::of(&bases)?.mean, Estimate::of(&differences)?);
        Some(Self {
            base,
            new: base + change,
            change,
            interval: margin.map(|margin| [change - margin, change + margin]),
        })
    }
}

fn collisions(row: &Row) -> Option<f64> {
    Some(number(row, "collisions")? + number(row, "wall_collisions").unwrap_or(0.0))
}

/// `None` for a solved instance, and for a run that failed or that no seed repeats.
fn state_hash(row: &Row) -> Option<&str> {
    let is_reproducible = cell(row, "reproducible").is_none_or(|text| !text.eq_ignore_ascii_case("false"));
    cell(row, "state_hash").filter(|hash| is_reproducible && !hash.is_empty())
}

/// A run's group and its seed.
type Key = (String, String);

/// `planner` picks one planner's rows, and `label` is then what both sides' groups call it.
fn by_key<'a>(
    results: &'a Results,
    varied: &[&str],
    planner: Option<(&str, &str)>,
) -> Result<Vec<(Key, &'a Row)>, InputError> {
    let rows =
        results.rows.iter().filter(|row| planner.is_none_or(|(name, _)| cell(row, "planner") == Some(name)));
    let keyed = rows.map(|row| {
        let [scenario, name, robots, seed] = IDENTITY.map(|column| cell(row, column).unwrap_or_default());
        let mut group = format!("{scenario}, {}, {robots} robots", planner.map_or(name, |(_, label)| label));
        for (column, value) in varied
            .iter()
            .filter_map(|column| Some((column, cell(row, column).filter(|value| !value.is_empty())?)))
        {
            group += &format!(", {column} = {value}");
        }
        ((group, seed.to_owned()), row)
    });
    let keyed: Vec<(Key, &Row)> = keyed.collect();
    let mut seen = BTreeMap::new();
    if let Some(((group, seed), _)) = keyed.iter().find(|(key, _)| seen.insert(key, ()).is_some()) {
        return Err(InputError::new(
            format!("two rows are both {group}, seed {seed}"),
            "give each scenario a name of its own",
        ));
    }
    if let Some((name, _)) = planner.filter(|_| keyed.is_empty()) {
        let known: BTreeMap<&str, ()> =
            results.rows.iter().filter_map(|row| Some((cell(row, "planner")?, ()))).collect();
        return Err(InputError::new(
            format!("no row has the planner `{name}`"),
            suggest(name, known.into_keys()),
        ));
    }
    Ok(keyed)
}

/// With `planners`, the first one's rows in `base` are paired with the second one's in `new`.
pub(crate) fn compare(
    base: &Results,
    new: &Results,
    planners: Option<[&str; 2]>,
    tolerances: Tolerances,
) -> Result<Comparison, InputError> {
    let mut varied = [base.varied(), new.varied()].concat();
    varied.sort_unstable();
    varied.dedup();
    let label = planners.map(|[base, new]| format!("{base} → {new}"));
    let side = |side: usize| planners.map(|names| names[side]).zip(label.as_deref());
    let mut unpaired: BTreeMap<Key, &Row> = by_key(new, &varied, side(1))?.into_iter().collect();
    let name = |(group, seed): &Key| format!("{group}, seed {seed}");

    let (mut missing, mut regressions, mut changed_hashes) = (Vec::new(), Vec::new(), Vec::new());
    let mut groups: Vec<(String, Vec<[&Row; 2]>)> = Vec::new();
    let mut places = BTreeMap::new();
    for (key, base) in by_key(base, &varied, side(0))? {
        let Some(new) = unpaired.remove(&key) else {
            missing.push(name(&key));
            continue;
        };
        if succeeded(base) && !succeeded(new) {
            regressions.push(format!(
                "{}: the status is now {}",
                name(&key),
                cell(new, "status").unwrap_or_default()
            ));
        }
        if let Some((was, now)) = collisions(base).zip(collisions(new)).filter(|(was, now)| now > was) {
            regressions.push(format!("{}: {now} collisions, up from {was}", name(&key)));
        }
        if let (Some(was), Some(now), None) = (state_hash(base), state_hash(new), planners)
            && !was.eq_ignore_ascii_case(now)
        {
            changed_hashes.push(format!("{}: {was} → {now}", name(&key)));
        }
        let place = *places.entry(key.0.clone()).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (key.0, Vec::new())));
        groups[place].1.push([base, new]);
    }
    let warnings = |(side, name): (usize, &'static str)| {
        let rows = groups.iter().flat_map(|(_, pairs)| pairs).map(|pair| pair[side]);
        caveats::warnings(rows).into_iter().map(move |warning| format!("{name}: {warning}"))
    };
    let fallbacks = ["Base", "New"].into_iter().enumerate().flat_map(warnings).collect();
    let groups: Vec<Group> = groups.into_iter().map(|(group, pairs)| Group::new(group, &pairs)).collect();
    regressions.extend(groups.iter().flat_map(|group| group.regressions(tolerances)));
    if !tolerances.allows_changed_hashes && !changed_hashes.is_empty() {
        regressions.push(format!(
            "the state hash of {} has changed; if that is intended, take the new results as the base",
            words::count(changed_hashes.len(), "run")
        ));
    }
    Ok(Comparison {
        passed: regressions.is_empty() && missing.is_empty(),
        pairs: groups.iter().map(|group| group.pairs).sum(),
        groups,
        regressions,
        changed_hashes,
        missing,
        added: unpaired.keys().map(name).collect(),
        fallbacks,
    })
}

impl Group {
    fn new(group: String, pairs: &[[&Row; 2]]) -> Self {
        let column = |column: &str| Change::of(pairs, |row| number(row, column));
        let of_demand =
            |column: &str| Change::of(pairs, |row| number(row, column).filter(|_| has_given_demand(row)));
        Self {
            group,
            pairs: pairs.len(),
            ppm: column("ppm"),
            latency_mean_s: of_demand("latency_mean_s"),
            latency_p95_s: of_demand("latency_p95_s"),
            on_time_share: of_demand("on_time_share"),
            collisions: Change::of(pairs, collisions),
            sum_of_costs: column("sum_of_costs"),
            runtime_s: column("runtime_s"),
        }
    }

    fn regressions(&self, tolerances: Tolerances) -> impl Iterator<Item = String> {
        let judged = [
            ("packages per minute", self.ppm, -1.0, Some(tolerances.quality)),
            ("mean package time", self.latency_mean_s, 1.0, Some(tolerances.quality)),
            ("95th percentile of package time", self.latency_p95_s, 1.0, Some(tolerances.quality)),
            (
                "percentage on time",
                self.on_time_share.map(render::in_percent),
                -1.0,
                Some(tolerances.quality),
            ),
            ("cost", self.sum_of_costs, 1.0, Some(tolerances.quality)),
            ("runtime", self.runtime_s, 1.0, tolerances.runtime),
        ];
        judged.into_iter().filter_map(|(what, change, worse, tolerance)| {
            let change = change.filter(|change| {
                tolerance.is_some_and(|share| worse * change.change > share * change.base + 1e-9)
            })?;
            let is_noise = change.interval.is_some_and(|[low, high]| low < 0.0 && high > 0.0);
            let caveat =
                if is_noise { "; the interval includes no change, so more seeds may clear it" } else { "" };
            Some(format!("{}: {what} {}{caveat}", self.group, render::change(&change)))
        })
    }
}
