//! `--paths`: a line a step, as mapf-visualizer reads it.

#[cfg(any(feature = "viewer", test))]
pub(crate) mod reader;

use std::io::Write;
use std::path::Path;

use crate::floor::Grid;
use crate::formats::files::output::{Output, OutputError};
use crate::mapf::Solution;

/// An agent whose path has ended stays on its last cell, or if it `leaves` the floor is written `(-1,-1)`.
pub(crate) fn write(path: &Path, grid: &Grid, solution: &Solution, leaves: bool) -> Result<(), OutputError> {
    let mut output = Output::create(path)?;
    let steps = if leaves {
        solution.paths.iter().map(Vec::len).max().unwrap_or(0)
    } else {
        solution.makespan() as usize + 1
    };
    for step in 0..steps {
        output.write(|file| {
            write!(file, "{step}:")?;
            for path in &solution.paths {
                match path.get(step).or(path.last().filter(|_| !leaves)).map(|&cell| grid.xy(cell)) {
                    Some((x, y)) => write!(file, "({x},{y}),"),
                    None => write!(file, "(-1,-1),"),
                }?;
            }
            writeln!(file)
        })?;
    }
    output.flush()
}
