//! A folder to run the binary in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("no JSON: {}{}", self.stdout, self.stderr))
    }
}

#[derive(Debug)]
pub struct Row(BTreeMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} of {self:?}"))
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With the files of a folder of this package.
    pub fn with_copy_of(folder: &str) -> Self {
        let sandbox = Self::new();
        copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &sandbox.path(""));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The rows of a CSV file.
    pub fn table(&self, name: &str) -> Vec<Row> {
        let mut table = csv::Reader::from_path(self.path(name)).unwrap();
        table.deserialize().map(|row| Row(row.unwrap())).collect()
    }

    /// Runs `waresim` with these words. `$SHARED` is the folder of outside data.
    pub fn run(&self, words: &str) -> Output {
        self.execute(Command::new(env!("CARGO_BIN_EXE_waresim")), words)
    }

    /// Runs a shell script, in which `$WARESIM` is the binary.
    pub fn in_shell(&self, script: &str) -> Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).env("WARESIM", env!("CARGO_BIN_EXE_waresim"));
        self.execute(shell, "")
    }

    pub fn ok(&self, words: &str) -> Output {
        let output = self.run(words);
        assert_eq!(output.status, 0, "waresim {words}: {}{}", output.stdout, output.stderr);
        output
    }

    /// Asserts that the command is refused as bad input, with all of `phrases` in its message.
    pub fn refuses(&self, words: &str, phrases: &[&str]) {
        let output = self.run(words);
        assert_eq!((output.status, output.stdout.as_str()), (2, ""), "waresim {words}: {}", output.stderr);
        for phrase in phrases {
            assert!(output.stderr.contains(phrase), "no {phrase:?} in: {}", output.stderr);
        }
    }

    /// The independent referee's figures.
    pub fn referee(&self, words: &str) -> Value {
        self.execute(Command::new("python3"), &format!("$SHARED/tools/referee.py {words}")).json()
    }

    pub fn referee_of_shapes(&self, words: &str) -> Value {
        self.execute(Command::new("python3"), &format!("$SHARED/tools/referee_shapes.py {words}")).json()
    }

    pub fn referee_of_2026(&self, words: &str) -> Value {
        self.execute(Command::new("python3"), &format!("$SHARED/tools/referee_2026.py {words}")).json()
    }

    fn execute(&self, mut command: Command, words: &str) -> Output {
        let shared = shared().display().to_string();
        let words = words.split_whitespace().map(|word| word.replace("$SHARED", &shared));
        let output = command.args(words).current_dir(self.0.path()).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Output {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

pub fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared")
}
