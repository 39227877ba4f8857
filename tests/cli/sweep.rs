//! `sweep`: whole, in pieces, killed, and on Slurm.

use std::process::{Command, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sandbox::Sandbox;

const FLOOR: &str = "name = '=1+1'\nduration_s = 60\nfloor.rows = '''\nL....U\n......'''";

const EXPERIMENT: &str = "scenarios = ['floor.toml']
planners = ['pibt', 'pbs']
robots = [1, 3]
seeds = [1, 2, 3]
[vary]
'fleet.laden_mps' = [0.8, 1.0]";

fn prepared() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/floor.toml", FLOOR).write("in/a.toml", EXPERIMENT);
    sandbox
}

/// A folder's rows, each cell with its column, apart from the wall times.
fn rows(sandbox: &Sandbox, folder: &str) -> Vec<Vec<(String, String)>> {
    let mut reader = csv::Reader::from_path(sandbox.path(folder).join("summary.csv")).unwrap();
    let columns = reader.headers().unwrap().clone();
    let is_timing = |column: &str| {
        ["runtime_s", "planner_time_s", "setup_time_s", "assignment_time_s", "first_plan_s"].contains(&column)
    };
    let cells = |record: csv::StringRecord| {
        columns
            .iter()
            .zip(&record)
            .filter(|(column, _)| !is_timing(column))
            .map(|(column, cell)| (column.into(), cell.into()))
            .collect()
    };
    reader.records().map(|record| cells(record.unwrap())).collect()
}

fn column(rows: &[Vec<(String, String)>], name: &str) -> Vec<String> {
    rows.iter().map(|row| row.iter().find(|(column, _)| column == name).unwrap().1.clone()).collect()
}

#[test]
fn a_sweep_is_the_product_of_its_lists_and_each_row_is_that_run() {
    let sandbox = prepared();
    assert_eq!(sandbox.ok("sweep in/a.toml --out a --json").json()["statuses"]["complete"], 24);
    let rows = rows(&sandbox, "a");
    let alone = sandbox
        .ok("run in/floor.toml --planner pbs --robots 1 --seed 2 --set fleet.laden_mps=1.0 --json")
        .json();
    let expected = [
        ("state_hash", alone["state_hash"].as_str().unwrap()),
        ("fleet.laden_mps", "1.0"),
        ("scenario", "'=1+1"),
    ];
    expected.iter().for_each(|(name, value)| assert_eq!(column(&rows, name)[12 + 3 + 1], *value));
    assert!(!column(&rows, "waresim_commit")[0].is_empty());
}

#[test]
fn shards_give_the_rows_of_an_undisturbed_sweep() {
    let sandbox = prepared();
    sandbox.ok("sweep in/a.toml --out whole --jobs 1");
    assert_eq!(sandbox.ok("sweep in/a.toml --out a --shard 2/3 --json").json()["saved"], 8);
    assert_eq!(sandbox.run("sweep in/a.toml --out a --merge").status, 1);
    let commands = ["1/3", "3/3", "1/2"].map(|shard| format!("sweep in/a.toml --out a --shard {shard}"));
    std::thread::scope(|scope| commands.iter().for_each(|command| drop(scope.spawn(|| sandbox.ok(command)))));
    assert_eq!(rows(&sandbox, "a"), rows(&sandbox, "whole"));
}

#[test]
fn a_sweep_that_is_killed_again_and_again_gives_the_rows_of_an_undisturbed_one() {
    let sandbox = prepared();
    sandbox
        .write("in/a.toml", EXPERIMENT.replace("[1, 2, 3]", &format!("{:?}", (1..=15).collect::<Vec<_>>())));
    sandbox.ok("sweep in/a.toml --out whole");
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let journal = || {
        sandbox
            .path("a/journal")
            .read_dir()
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .find(|path| path.extension().unwrap() == "jsonl")
    };
    let saved = || {
        journal().map_or(0, |path| std::fs::read(path).unwrap().iter().filter(|&&byte| byte == b'\n').count())
    };
    for _ in 0..5 {
        let (before, mut command) = (saved(), Command::new(env!("CARGO_BIN_EXE_waresim")));
        command
            .args(["sweep", "in/a.toml", "--out", "a"])
            .current_dir(sandbox.path(""))
            .stdout(Stdio::null());
        let mut child = command.spawn().unwrap();
        while saved() == before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_micros(rng.random_range(0..20_000)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    // As a full disk leaves it.
    let lines = std::fs::read(journal().unwrap()).unwrap();
    std::fs::write(journal().unwrap(), &lines[..lines.len() - 7]).unwrap();
    sandbox.ok("sweep in/a.toml --out a");
    assert_eq!((rows(&sandbox, "a"), saved()), (rows(&sandbox, "whole"), 120));
}

#[test]
fn a_run_that_fails_or_overruns_becomes_a_row() {
    let sandbox = prepared();
    sandbox.write(
        "in/a.toml",
        "scenarios = ['floor.toml']\nrobots = [99, 2]\ntimeout_s = 2\nvary.duration_s = [1, 3e8]",
    );
    sandbox.ok("sweep in/a.toml --out a");
    let rows = rows(&sandbox, "a");
    assert_eq!(column(&rows, "status"), ["failed", "failed", "complete", "timeout"]);
    assert!(column(&rows, "message")[0].contains("99 robots do not fit"));
}

#[test]
fn changed_inputs_or_another_build_are_not_mixed_in() {
    let sandbox = prepared();
    sandbox
        .write("in/floor.toml", "floor.map = 'a.map'\nduration_s = 5")
        .write("in/a.map", "L...U\n.....")
        .ok("sweep in/a.toml --out a");
    sandbox
        .write("in/a.map", "L...U\n..@..")
        .refuses("sweep in/a.toml --out a", &["other inputs", "--overwrite"]);
    sandbox.ok("sweep in/a.toml --out a --overwrite");
    sandbox.write("a/sweep.toml", sandbox.read("a/sweep.toml").replace("build = \"", "build = \"0"));
    sandbox.refuses("sweep in/a.toml --out a", &["another build"]);
    sandbox.write("a/sweep.toml", "format = 99").refuses("compare a a", &["format 99", "upgrade"]);
    sandbox.refuses("sweep in/a.toml --out in --overwrite", &["holds no sweep"]);
}

#[test]
fn a_wrong_experiment_is_refused_with_its_line_before_anything_runs() {
    let sandbox = prepared();
    let cases = [
        (("'pbs'", "'pbz'"), "a.toml:2: there is no planner `pbz`"),
        (("laden_mps", "laden"), "a.toml:6: unknown key `fleet.laden`"),
        (("seeds", "sedes"), "did you mean `seeds`"),
        (("[1, 3]", "[3, 3]"), "a.toml:3: 3 comes twice"),
        (("floor.toml", "flor.toml"), "a.toml:1: cannot read"),
    ];
    for ((right, wrong), phrase) in cases {
        sandbox
            .write("in/a.toml", EXPERIMENT.replace(right, wrong))
            .refuses("sweep in/a.toml --out a", &[phrase]);
        assert!(!sandbox.path("a").exists());
    }
}

#[test]
fn one_shot_instances_are_swept_too() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.map", ".....\n@@.@@")
        .write("a.scen", "version 1\n0 a.map 5 2 2 0 2 0 0\n0 a.map 5 2 0 0 4 0 4");
    sandbox.write(
        "a.toml",
        "[solve]\nmap = 'a.map'\nscens = ['a.scen']\nsolvers = ['cbs', 'pbs']\nagents = [1, 2]",
    );
    sandbox.ok("sweep a.toml --out a");
    assert_eq!(column(&rows(&sandbox, "a"), "sum_of_costs"), ["0", "7", "0", "7"]);
    assert_eq!(sandbox.ok("compare a --planners cbs,pbs --json").json()["pairs"], 2);
}

#[test]
#[ignore = "needs Slurm: run it under scripts/with-slurm"]
fn slurm_gives_the_rows_of_an_undisturbed_sweep_whatever_its_files_are_called() {
    let sandbox = prepared();
    let (name, out) = ("in/<script>'$(touch${IFS}ran)`id`.toml", "o'ut;%j");
    sandbox.write(name, EXPERIMENT).ok("sweep in/a.toml --out whole");
    sandbox.ok(&format!("sweep {name} --out {out} --slurm --shards 3"));
    let merged = || std::fs::read_to_string(sandbox.path(out).join("slurm/merge.log")).unwrap_or_default();
    for _ in (0..600).take_while(|_| merged().is_empty()) {
        std::thread::sleep(Duration::from_millis(200));
    }
    assert!(merged().contains("24 of 24 runs saved"), "{}", merged());
    assert_eq!(rows(&sandbox, out), rows(&sandbox, "whole"));
    assert!(!sandbox.path("ran").exists() && !sandbox.path(out).join("slurm/ran").exists());
}

/// Submits to an `sbatch` that logs its words and then runs `script`, in which `$merge` is set for the merge job.
fn submit_to(sandbox: &Sandbox, script: &str) -> crate::sandbox::Output {
    let log = sandbox.path("sbatch.log").display().to_string();
    sandbox.write(
        "bin/sbatch",
        format!("#!/bin/sh\necho \"$@\" >>{log}\ncase \"$*\" in *merge.sh) merge=1;; esac\n{script}"),
    );
    sandbox.in_shell("chmod +x bin/sbatch; PATH=$PWD/bin:$PATH $WARESIM sweep in/a.toml --out a --slurm --sbatch=--array=1-2%1")
}

#[test]
fn the_merge_goes_to_the_arrays_cluster_and_a_refused_one_names_the_running_array() {
    let sandbox = prepared();
    assert_eq!(submit_to(&sandbox, "echo '41;west'").status, 0);
    assert!(sandbox.read("sbatch.log").lines().nth(1).unwrap().contains("afterany:41 --clusters=west"));
    assert_eq!(
        Vec::from_iter(sandbox.read("sbatch.log").lines().map(|job| job.contains("--array"))),
        [true, false]
    );

    let refused = submit_to(&sandbox, "[ $merge ] && { echo 'too many jobs' >&2; exit 1; }\necho '42;west'");
    let phrases = ["running as job 42", "too many jobs", "--merge", "scancel --clusters west 42"];
    assert!(
        refused.status == 2 && phrases.iter().all(|phrase| refused.stderr.contains(phrase)),
        "{}",
        refused.stderr
    );

    let too_large = submit_to(&sandbox, "echo 'Invalid job array specification' >&2; exit 1");
    assert!(too_large.stderr.contains("use fewer --shards"), "{}", too_large.stderr);
}
