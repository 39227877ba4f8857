//! Stamps the build with its commit, for the `waresim_commit` column.

use std::path::Path;
use std::process::Command;

fn git(arguments: &[&str]) -> Option<String> {
    let output =
        Command::new("git").args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

/// From the checkout, if the package is the root of one.
fn checked_out() -> Option<String> {
    Path::new(".git").exists().then_some(())?;
    let log = git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists());
    log.inspect(|log| println!("cargo::rerun-if-changed={log}"));
    let is_dirty = !git(&["status", "--porcelain", "--", "src", "Cargo.toml"])?.is_empty();
    Some(git(&["rev-parse", "--short=12", "HEAD"])? + if is_dirty { "-dirty" } else { "" })
}

/// From the note that `cargo package` leaves.
fn packaged() -> Option<String> {
    let note = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(note.split('"').skip_while(|&word| word != "sha1").nth(2)?.get(..12)?.to_owned())
}

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!(
        "cargo::rustc-env=WARESIM_COMMIT={}",
        packaged().or_else(checked_out).as_deref().unwrap_or("unknown")
    );
}
