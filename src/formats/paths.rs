//! `--paths`: a line a step, as mapf-visualizer reads it.

use std::io::Write;
use std::path::Path;

use super::output::{Output, OutputError};
use crate::floor::Grid;
use crate::mapf::Solution;

/// An agent whose path has ended stays on its last cell.
pub(crate) fn write(path: &Path, grid: &Grid, solution: &Solution) -> Result<(), OutputError> {
    let mut output = Output::create(path)?;
    for step in 0..=solution.makespan() as usize {
        output.write(|file| {
            write!(file, "{step}:")?;
            for cell in solution.paths.iter().filter_map(|path| path.get(step).or(path.last())) {
                let (x, y) = grid.xy(*cell);
                write!(file, "({x},{y}),")?;
            }
            writeln!(file)
        })?;
    }
    output.flush()
}
