//! `waresim completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Answer, Cli, Failure, console};

const EXAMPLES: &str = "Examples:
  source <(waresim completions bash)
  waresim completions zsh > ~/.zfunc/_waresim
  waresim completions fish > ~/.config/fish/completions/waresim.fish";

/// Print a script that completes waresim's commands and flags in a shell
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    // Into memory first, because the generator panics when it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "waresim", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Answer::Positive)
}
