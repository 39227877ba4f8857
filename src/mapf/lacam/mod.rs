use super::solver::SolverEntry;

pub(super) const ENTRIES: &[SolverEntry] = &[];
