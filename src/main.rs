//! The `waresim` binary.

/// Large fleets read thousands of distance tables at each step, and this allocator keeps them in huge pages.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    waresim::cli::main(&waresim::Planners::default())
}
