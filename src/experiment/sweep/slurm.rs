//! A sweep as a Slurm job array of shards, with a job after it that merges their rows.

use std::path::Path;
use std::process::Command;

use super::SweepFolder;
use crate::experiment::program::Program;
use crate::formats::files::shell;
use crate::formats::{FileError, Output, OutputError};
use crate::scenario::InputError;

/// What to ask Slurm for.
pub(crate) struct Submission<'a> {
    pub(crate) experiment: &'a Path,
    pub(crate) shards: usize,
    pub(crate) cores_per_shard: usize,
    pub(crate) allow_external: bool,
    /// Passed to `sbatch`.
    pub(crate) options: &'a [String],
}

/// Writes the two scripts into the folder, submits them, and returns their job numbers.
pub(crate) fn submit(folder: &SweepFolder, submission: &Submission) -> Result<[String; 2], FileError> {
    let Submission { experiment, shards, cores_per_shard, allow_external, options } = *submission;
    let absolute = |path: &Path| std::path::absolute(path).map_err(OutputError::at(path));
    let (scripts, program) =
        (absolute(&folder.path.join("slurm"))?, Program::current().map_err(OutputError::at(folder.path))?);
    let (here, mut words) = (absolute(Path::new("."))?, program.command);
    words.extend(["sweep".into(), absolute(experiment)?, "--out".into(), absolute(folder.path)?]);
    words.extend(allow_external.then(|| "--allow-external".into()));
    let sweep = format!("cd {} && exec {}", shell::words(&[here]), shell::words(&words));
    let sbatch = |name: &str, directives: &str, log: &str, arguments: &str, after: Option<&Job>| {
        let script = scripts.join(format!("{name}.sh"));
        let text =
            format!("#!/bin/sh\n#SBATCH --job-name=waresim-{name}\n{directives}\n{sweep} {arguments}\n");
        Output::whole(&script, text.as_bytes())?;
        let mut command = Command::new("sbatch");
        // Slurm fills in any `%` of the whole path.
        let output = format!("--output={}/{log}", scripts.to_string_lossy().replace('%', "%%"));
        command
            .args(["--parsable", &output])
            .args(if after.is_some() { without_array(options) } else { options.iter().collect() })
            .args(after.map(|job| format!("--dependency=afterany:{}", job.number)))
            // Job numbers belong to one cluster, and Slurm may choose among several.
            .args(after.and_then(|job| Some(format!("--clusters={}", job.cluster.as_ref()?))));
        Ok::<_, FileError>(Job::submit(command.arg(&script).current_dir(&scripts))?)
    };
    let array = format!("#SBATCH --array=1-{shards}\n#SBATCH --cpus-per-task={cores_per_shard}");
    let arguments = format!("--jobs {cores_per_shard} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\"");
    let shard_job = sbatch("shard", &array, "shard-%a.log", &arguments, None)?;
    let merge_job = sbatch("merge", "", "merge.log", "--merge", Some(&shard_job)).map_err(|error| {
        let cause = match &error {
            FileError::Input(error) => error.cause().to_owned(),
            FileError::Output(error) => error.to_string(),
        };
        let (number, cluster) = (&shard_job.number, shard_job.cluster.as_ref().map(|name| format!("--clusters {} ", shell::words(&[name]))));
        InputError::new(
            format!("the shards are running as job {number}, but there is no job to merge them: {cause}"),
            format!(
                "when they end, run this sweep with --merge in place of the Slurm flags; or stop them with `scancel {}{number}`",
                cluster.unwrap_or_default()
            ),
        )
    })?;
    Ok([shard_job.number, merge_job.number])
}

/// Users give `--array` to limit how many shards run at once. The merge is one job.
fn without_array(options: &[String]) -> Vec<&String> {
    let is_value = |at: usize| at > 0 && matches!(&*options[at - 1], "--array" | "-a");
    let is_array = |option: &str| option.starts_with("--array") || option.starts_with("-a");
    options
        .iter()
        .enumerate()
        .filter(|&(at, option)| !is_value(at) && !is_array(option))
        .map(|(_, option)| option)
        .collect()
}

struct Job {
    number: String,
    cluster: Option<String>,
}

impl Job {
    fn submit(sbatch: &mut Command) -> Result<Self, InputError> {
        let fix = "run this on a login node of the cluster, or use --shard I/N with your own scheduler";
        let output =
            sbatch.output().map_err(|error| InputError::new(format!("cannot start sbatch: {error}"), fix))?;
        let (answer, complaint) =
            (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        let mut parts = answer.trim().splitn(2, ';').map(str::to_owned);
        if let Some(number) =
            parts.next().filter(|number| output.status.success() && number.parse::<u64>().is_ok())
        {
            return Ok(Self { number, cluster: parts.next() });
        }
        let fix = match complaint.contains("job array specification") {
            true => {
                "use fewer --shards: they must stay below MaxArraySize, which `scontrol show config` gives"
            }
            false => "pass what your cluster needs with --sbatch, such as --sbatch=--partition=short",
        };
        Err(InputError::new(format!("sbatch refused the job: {}", complaint.trim()), fix))
    }
}
