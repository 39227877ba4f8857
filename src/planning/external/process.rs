//! A child process that answers each line with a line, and that can neither hang the run nor outlive it.
//!
//! Pipes have no timeouts, so a thread does the reading and writing while the run waits on a channel.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::protocol::{END, excerpt};
use crate::planning::{PlannerError, Program};

/// How long a program has to exit by itself once the conversation is over.
const GRACE: Duration = Duration::from_secs(2);

const EXIT_POLL: Duration = Duration::from_millis(1);

pub(super) struct Process {
    child: Child,
    /// `None` once the conversation is over.
    questions: Option<Sender<Question>>,
    patience: Duration,
    is_responsive: bool,
}

struct Question {
    line: String,
    events: Sender<Event>,
}

enum Event {
    Written,
    Answered(Vec<u8>),
    /// The start of a line that is past the limit.
    Overflowed(Vec<u8>),
}

impl Process {
    /// Answers may be up to `longest` bytes.
    pub(super) fn start(program: &Program, longest: usize) -> Result<Self, PlannerError> {
        Self::spawn(program, longest).map_err(|error| {
            let (name, folder) =
                (program.command.first().map_or("", String::as_str), program.folder.display());
            PlannerError::new(format!(
                "cannot start {name:?} in {folder}: {error}; check planner.command and planner.folder"
            ))
        })
    }

    fn spawn(program: &Program, longest: usize) -> io::Result<Self> {
        let mut child = command(program)?.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (questions, inbox) = mpsc::channel();
        let process =
            Self { child, questions: Some(questions), patience: program.patience, is_responsive: true };
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        // Never joined, since a child of the program may hold the pipes open after the program is killed.
        thread::Builder::new().spawn(move || converse(input, output, &inbox, longest))?;
        Ok(process)
    }

    /// Sends a line, and returns the line that answers it.
    pub(super) fn ask(&mut self, line: String) -> Result<Vec<u8>, PlannerError> {
        let (asked, patience_s) = (Instant::now(), self.patience.as_secs_f64());
        let (events, progress) = mpsc::channel();
        if let Some(questions) = &self.questions {
            // A question that nobody takes is dropped, which shows below as a disconnection.
            questions.send(Question { line, events }).ok();
        }
        let mut is_written = false;
        let cause = loop {
            match progress.recv_timeout(self.patience.saturating_sub(asked.elapsed())) {
                Ok(Event::Written) => is_written = true,
                Ok(Event::Answered(answer)) => return Ok(answer),
                Ok(Event::Overflowed(start)) => {
                    break format!(
                        "the program's line has no end after {} bytes: {}",
                        start.len(),
                        excerpt(&start)
                    );
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break self
                        .exited(GRACE)
                        .unwrap_or("the program closed its output without answering".into());
                }
                Err(RecvTimeoutError::Timeout) => {
                    let (fault, remedy) = if is_written {
                        ("gave no answer", "end each answer with a newline and flush it")
                    } else {
                        ("did not read its input", "read a whole line before each answer")
                    };
                    break self.exited(Duration::ZERO).unwrap_or(format!(
                        "the program {fault} in {patience_s} s; {remedy}, or raise planner.patience_s"
                    ));
                }
            }
        };
        self.is_responsive = false;
        Err(PlannerError::new(cause))
    }

    /// Says how the program ended, if it does so in this time.
    fn exited(&mut self, within: Duration) -> Option<String> {
        self.wait(within).map(|status| format!("the program ended without answering ({status})"))
    }

    fn wait(&mut self, limit: Duration) -> Option<ExitStatus> {
        let started = Instant::now();
        loop {
            match self.child.try_wait().ok()? {
                None if started.elapsed() < limit => thread::sleep(EXIT_POLL),
                status => return status,
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.is_responsive {
            self.questions = None;
            self.wait(GRACE);
        }
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

fn command(program: &Program) -> io::Result<Command> {
    let (name, arguments) = program.command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let folder = std::path::absolute(Path::new(".").join(&program.folder))?;
    // Platforms differ on which folder a relative path starts from. A bare name is looked up in PATH.
    let is_path = name.contains(std::path::is_separator);
    let mut command = Command::new(if is_path { folder.join(name) } else { PathBuf::from(name) });
    command.args(arguments).current_dir(folder);
    // Ctrl-C must reach the simulator alone, or an interrupted run would be saved as a crash.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    Ok(command)
}

fn converse(mut input: impl Write, output: impl Read, inbox: &Receiver<Question>, longest: usize) {
    let mut output = BufReader::new(output);
    // A program that has closed its input may have left an answer, which says more than a broken pipe.
    let mut write = |line: String| input.write_all((line + "\n").as_bytes()).ok();
    for Question { line, events } in inbox {
        write(line);
        events.send(Event::Written).ok();
        let mut answer = Vec::new();
        let event = match output.by_ref().take(longest as u64).read_until(b'\n', &mut answer) {
            Ok(0) | Err(_) => return,
            Ok(length) if length == longest && !answer.ends_with(b"\n") => Event::Overflowed(answer),
            Ok(_) => Event::Answered(answer),
        };
        events.send(event).ok();
    }
    write(END.to_owned());
    drop(input);
    // Last words must not fail on a closed pipe.
    io::copy(&mut output.take(longest as u64), &mut io::sink()).ok();
}
