//! The `waresim` binary.

fn main() -> std::process::ExitCode {
    waresim::cli::main(&waresim::Planners::default())
}
