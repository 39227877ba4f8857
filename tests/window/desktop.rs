//! A virtual display with the real window on it, a keyboard, a mouse, and eyes.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub type Colour = [u8; 3];
pub type Xy = (usize, usize);

pub const SIZE: Xy = (1440, 900);

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(40);

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub struct Desktop {
    window: Option<Process>,
    display: String,
    _server: Process,
    pub folder: TempDir,
}

#[derive(PartialEq)]
pub struct Picture(pub Vec<Colour>);

impl Desktop {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let screen = format!("{}x{}x24", SIZE.0, SIZE.1);
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-nolisten",
                "tcp",
                "-nocursor",
                "-noreset",
                "-screen",
                "0",
                &screen,
                "-fbdir",
            ])
            .arg(folder.path());
        let mut server =
            Process(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed"));
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { window: None, display: format!(":{number}"), _server: server, folder }
    }

    pub fn command(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words.split_whitespace()).current_dir(self.folder.path());
        command.env("DISPLAY", &self.display).env("XDG_RUNTIME_DIR", self.folder.path());
        command
    }

    /// Runs waresim to its end, and returns what it printed on both streams.
    pub fn waresim(&self, words: &str) -> String {
        let output = self.command(env!("CARGO_BIN_EXE_waresim"), words).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.success(), "waresim {words}: {printed}");
        printed
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::write(self.folder.path().join(name), content).unwrap();
    }

    pub fn open(&mut self, words: &str) {
        let window =
            self.command(env!("CARGO_BIN_EXE_waresim"), words).stdout(Stdio::piped()).spawn().unwrap();
        self.window = Some(Process(window));
        self.wait_for("the window", |picture| picture.at((5, 5)) != [0; 3]);
        self.send("search --name waresim windowfocus --sync mousemove 1300 20");
    }

    /// Commands for xdotool.
    pub fn send(&self, words: &str) {
        assert!(self.command("xdotool", words).status().expect("xdotool is installed").success(), "{words}");
    }

    pub fn click(&self, (x, y): Xy) {
        self.send(&format!("mousemove {x} {y} sleep 0.5 click 1 sleep 0.5"));
    }

    /// Presses Q, and returns what waresim printed.
    pub fn quit(&mut self) -> String {
        self.close_with("q")
    }

    pub fn close_with(&mut self, key: &str) -> String {
        self.send(&format!("key {key}"));
        let mut window = self.window.take().unwrap();
        until("the window to close", || window.0.try_wait().unwrap());
        assert!(window.0.wait().unwrap().success());
        std::io::read_to_string(window.0.stdout.take().unwrap()).unwrap()
    }

    pub fn wait_for(&self, what: &str, shows: impl Fn(&Picture) -> bool) -> Picture {
        until(what, || Some(self.look()).filter(&shows))
    }

    /// The server keeps the screen in a file, whose end is the pixels: blue, green, red and a spare byte.
    fn look(&self) -> Picture {
        let bytes = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let pixels = bytes[bytes.len() - 4 * SIZE.0 * SIZE.1..].as_chunks().0;
        Picture(pixels.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect())
    }
}

fn until<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        std::thread::sleep(Duration::from_millis(150));
        if let Some(found) = check() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "waited in vain for {what}");
    }
}

impl Picture {
    pub fn at(&self, (x, y): Xy) -> Colour {
        self.0[y * SIZE.0 + x]
    }

    /// The pixels of about this colour between two corners.
    pub fn find(&self, colour: Colour, [from, to]: [Xy; 2]) -> Vec<Xy> {
        let mut found = Vec::new();
        for y in from.1..to.1 {
            for x in from.0..to.0 {
                let [red, green, blue] = self.at((x, y));
                if red.abs_diff(colour[0]) < 3
                    && green.abs_diff(colour[1]) < 3
                    && blue.abs_diff(colour[2]) < 3
                {
                    found.push((x, y));
                }
            }
        }
        found
    }
}
