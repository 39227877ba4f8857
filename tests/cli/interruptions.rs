//! Ctrl-C, a full disk and a closed pipe.

#![cfg(target_os = "linux")]

use crate::sandbox::Sandbox;

#[test]
fn ctrl_c_keeps_the_run_so_far_as_partial_and_it_verifies() {
    let sandbox = Sandbox::new();
    // `exec` makes the shell's number that of waresim, which is interrupted once it has written packages.
    let interrupt = "(until [ -s a/packages.csv ]; do sleep 0.05; done; kill -INT $$) &";
    let output = sandbox.in_shell(&format!(
        "{interrupt} exec $WARESIM run demo --planner pibt --duration 1e8 --out a --json"
    ));
    let summary = output.json();
    assert!(
        output.status == 1 && summary["status"] == "partial" && output.stderr.contains("saved as partial")
    );
    assert_eq!(
        sandbox.read("a/packages.csv").lines().count() as u64 - 1,
        summary["packages"].as_u64().unwrap()
    );
    sandbox.ok("verify a");
}

#[test]
fn a_full_disk_is_a_message_and_costs_no_other_file() {
    let sandbox = Sandbox::new();
    for flag in ["--trace", "--export-lorr"] {
        sandbox.refuses(
            &format!("run demo --set motion.model=grid --out a --overwrite {flag} /dev/full"),
            &["cannot write /dev/full: No space left"],
        );
        sandbox.ok("verify a");
    }
    for name in ["run.toml", "packages.csv", "timeline.csv", "ports.csv", "traffic.csv"] {
        let output = sandbox.in_shell(&format!(
            "rm -r a; mkdir a; ln -s /dev/full a/{name}; $WARESIM run demo --duration 60 --out a --overwrite"
        ));
        assert!(
            output.status == 2 && output.stderr.contains(&format!("cannot write a/{name}")),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let results =
        ["list", "run demo --duration 5", "new fishbone", "completions bash"].map(|words| (words, 0));
    for (words, status) in results.into_iter().chain([("run demo --trace /dev/stdout", 141)]) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let (sandbox, mut command) =
            (Sandbox::new(), std::process::Command::new(env!("CARGO_BIN_EXE_waresim")));
        let output =
            command.args(words.split(' ')).current_dir(sandbox.path("")).stdout(writer).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.as_str()), (Some(status), ""), "{words}");
    }
}

#[test]
fn ctrl_c_leaves_the_best_layout_so_far() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        "floor.rows = \"L.........\\n..........\\n..........\\n.........U\"\nfleet.robots = 1",
    );
    let interrupt =
        "(until grep -qs 'best so far' a/best.toml || ! kill -0 $$; do sleep 0.02; done; kill -INT $$) &";
    let output = sandbox
        .in_shell(&format!("{interrupt} exec $WARESIM optimise a.toml --move ports --budget 2000 --out a"));
    assert!(output.status == 1 && output.stderr.contains("best layout so far"), "{}", output.stderr);
    let rate = |file: &str| sandbox.ok(&format!("run {file} --json")).json()["ppm"].as_f64().unwrap();
    assert!(rate("a/best.toml") > 1.5 * rate("a.toml"));
}
