//! `waresim view` and `waresim edit` in a build without the window.

pub(in crate::cli) use self::run as edit;
use super::command_line;
use crate::cli::{Answer, Failure};
use crate::planning::Planners;
use crate::scenario::InputError;

pub(in crate::cli) fn run<Args>(_: &Args, _: &Planners) -> Result<Answer, Failure> {
    let fix = format!(
        "in waresim's source folder, install it with the window; then try again:\n    \
         cargo install --locked --features viewer --path .\n    {}",
        command_line()
    );
    Err(InputError::new("this waresim was built without the window", fix).into())
}
