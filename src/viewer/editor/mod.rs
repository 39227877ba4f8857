//! `waresim edit`: drawing a floor, and trying it.

mod canvas;
mod figures;
mod file;
mod panels;
mod sketch;
#[cfg(test)]
mod tests;
mod tools;

use std::path::Path;

use bevy_egui::egui::{CentralPanel, Event, Frame, Key, Margin, Modifiers, Panel, ScrollArea, Ui};

use self::canvas::{Canvas, Chosen};
use self::file::File;
use self::sketch::{History, Sketch, is_port};
use self::tools::{ARROWS, TOOLS, Tool};
use super::floor::Heat;
use super::job::Job;
use super::keys::Command;
use super::palette;
use super::run::Run;
use super::screen::{Opening, Screen};
use super::source::Source;
use super::window::Content;
use crate::features::zones::{Area, ZoneSettings};
use crate::floor::legend;
use crate::formats::FileError;
use crate::planning::Planners;
use crate::scenario::InputError;

const TOOLS_WIDTH: f32 = 250.0;

/// A new zone is a speed limit, until it is given other rules.
const FIRST_LIMIT_MPS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Act {
    Take(Tool),
    Deselect,
    Fit,
    Undo,
    Redo,
    Run,
    Draw,
    Save,
    Overwrite,
    Reload,
    Quit,
    SaveAndClose,
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Question {
    Close,
    Overwrite,
}

pub(crate) struct Editor {
    title: String,
    file: File,
    planners: Planners,
    sketch: Sketch,
    /// The sketch as the canvas shows it, as the history knows it, and as it is on disk. A field changes the first with each
    /// letter, and the second once it is left.
    shown: Sketch,
    recorded: Sketch,
    saved: Sketch,
    history: History,
    canvas: Canvas,
    tool: Tool,
    chosen: Chosen,
    typed_name: String,
    wants_name: bool,
    /// Why the scenario would be refused as it stands, and whether it has changed since the check began.
    fault: Option<String>,
    check: Job<Option<String>>,
    is_unchecked: bool,
    notice: Option<String>,
    question: Option<Question>,
    /// While the floor is being run, and the run before.
    trial: Option<Screen>,
    last_run: Option<Run>,
    /// What robots did in the latest run.
    last_work: String,
    is_closing: bool,
}

/// The cause and the fix, without the line of a text that the user does not see.
fn in_one_line(error: &InputError) -> String {
    let fix = error
        .to_string()
        .lines()
        .find_map(|line| Some(format!(". Fix: {}", line.trim().strip_prefix("fix: ")?)));
    format!("{}{}", error.cause(), fix.unwrap_or_default())
}

fn act_of(key: Key, modifiers: Modifiers, is_running: bool) -> Option<Act> {
    Some(match (key, modifiers.command) {
        (Key::S, true) => Act::Save,
        (Key::E, false) if is_running => Act::Draw,
        _ if is_running => return None,
        (Key::Z, true) if modifiers.shift => Act::Redo,
        (Key::Z, true) => Act::Undo,
        (Key::Y, true) => Act::Redo,
        (Key::R, false) => Act::Run,
        (Key::F, false) => Act::Fit,
        (Key::Q, _) => Act::Quit,
        (Key::Escape, _) => Act::Deselect,
        (_, false) => Act::Take(TOOLS.into_iter().find(|&(own, ..)| own == key)?.2),
        _ => return None,
    })
}

impl Editor {
    /// `size` is that of the floor, if the file has yet to be made.
    pub(crate) fn open(path: &Path, size: [u32; 2], planners: &Planners) -> Result<Self, InputError> {
        let file = File::open(path, size)?;
        let (sketch, (.., plan)) = (file.opened.clone(), file.scenario_file(&file.opened)?.drawn()?);
        let mut canvas = Canvas::new(plan, file.settings.floor.frame());
        canvas.refresh(&sketch, &file);
        Ok(Self {
            title: path.file_name().unwrap_or_default().display().to_string(),
            file,
            planners: planners.clone(),
            shown: sketch.clone(),
            recorded: sketch.clone(),
            saved: sketch.clone(),
            sketch,
            history: History::default(),
            canvas,
            tool: TOOLS[0].2,
            chosen: Chosen::default(),
            typed_name: String::new(),
            wants_name: false,
            fault: None,
            check: Job::IDLE,
            is_unchecked: true,
            notice: None,
            question: None,
            trial: None,
            last_run: None,
            last_work: String::new(),
            is_closing: false,
        })
    }

    fn is_saved(&self) -> bool {
        self.sketch == self.saved && self.file.exists()
    }

    fn stroke(&mut self, area: Area, modifiers: Modifiers) {
        self.notice = None;
        match self.tool {
            Tool::Paint(symbol) => self.sketch.paint(area, symbol),
            Tool::Lane => {
                let [dx, dy] = [0, 1].map(|axis| area.to[axis] as i32 - area.from[axis] as i32);
                let way = if dx.abs() >= dy.abs() { (dx.signum(), 0) } else { (0, dy.signum()) };
                // A click turns an arrow.
                let turned = ARROWS
                    .iter()
                    .position(|&(arrow, _)| arrow == self.sketch.at(area.from))
                    .map_or(0, |at| (at + 1) % 4);
                let (arrow, _) =
                    ARROWS.into_iter().find(|(_, own)| own.delta() == way).unwrap_or(ARROWS[turned]);
                let aisles: Vec<_> =
                    area.cells().filter(|&xy| b".><^v".contains(&self.sketch.at(xy))).collect();
                aisles.into_iter().for_each(|xy| self.sketch.paint(Area { from: xy, to: xy }, arrow));
            }
            Tool::Zone => self.stroke_zone(area, modifiers),
            Tool::Name => {
                self.chosen.port = Some(area.to).filter(|&xy| is_port(self.sketch.at(xy)));
                self.typed_name = self.sketch.name_at(area.to).unwrap_or_default().to_owned();
                self.wants_name = true;
            }
        }
    }

    fn stroke_zone(&mut self, area: Area, modifiers: Modifiers) {
        let zones = &mut self.sketch.zones;
        let clicked = zones
            .iter()
            .rposition(|(_, zone)| area.from == area.to && zone.areas.iter().any(|own| own.holds(area.to)));
        match self.chosen.zone.filter(|&place| place < zones.len() && (modifiers.shift || modifiers.command))
        {
            Some(place) => {
                let mut cells = zones[place].1.cells();
                area.cells()
                    .for_each(|xy| _ = if modifiers.shift { cells.insert(xy) } else { cells.remove(&xy) });
                zones[place].1.areas = Area::covering(cells);
                if zones[place].1.areas.is_empty() {
                    zones.remove(place);
                    self.chosen.zone = None;
                }
            }
            None if clicked.is_some() => self.chosen.zone = clicked,
            None => {
                self.chosen.zone = Some(zones.len());
                zones.push((
                    None,
                    ZoneSettings {
                        areas: Area::covering(area.cells()),
                        speed_mps: Some(FIRST_LIMIT_MPS),
                        ..ZoneSettings::default()
                    },
                ));
            }
        }
    }

    fn record(&mut self) {
        if self.sketch != self.recorded {
            self.history.record(std::mem::replace(&mut self.recorded, self.sketch.clone()));
        }
    }

    fn act(&mut self, act: Act) {
        self.record();
        self.notice = None;
        match act {
            Act::Take(tool) => (self.tool, self.chosen) = (tool, Chosen::default()),
            Act::Deselect => {
                self.chosen = Chosen::default();
                self.canvas.drop_stroke();
            }
            Act::Fit => self.canvas.camera.fit(),
            Act::Undo | Act::Redo => {
                let step = if act == Act::Undo { History::undo } else { History::redo };
                step(&mut self.history, &mut self.sketch);
                (self.recorded, self.chosen.port) = (self.sketch.clone(), None);
            }
            Act::Run => self.run().unwrap_or_else(|error| self.tell_of(&error)),
            Act::Draw => self.last_run = self.trial.take().and_then(Screen::into_last_run),
            Act::Save | Act::SaveAndClose if self.file.has_changed_on_disk() => {
                self.question = Some(Question::Overwrite)
            }
            Act::Save | Act::SaveAndClose | Act::Overwrite => match self.file.save(&self.sketch) {
                Ok(()) => {
                    (self.saved, self.is_closing) = (self.sketch.clone(), act == Act::SaveAndClose);
                    self.tell(format!("Saved {}", self.file.path.display()));
                }
                Err(error) => self.tell_of(&error),
            },
            Act::Reload => match Self::open(&self.file.path, self.sketch.size(), &self.planners) {
                Ok(editor) => {
                    *self =
                        Self { last_run: self.last_run.take(), last_work: self.last_work.clone(), ..editor }
                }
                Err(error) => self.tell_of(&error.into()),
            },
            Act::Quit => self.is_closing = self.may_close(),
            Act::Close => self.is_closing = true,
        }
    }

    fn tell_of(&mut self, error: &FileError) {
        self.tell(match error {
            FileError::Input(error) => in_one_line(error),
            FileError::Output(error) => error.to_string().replace('\n', "."),
        });
    }

    /// To its end, beside the last run.
    fn run(&mut self) -> Result<(), FileError> {
        let scenario = self.file.scenario_file(&self.sketch)?.scenario()?;
        scenario.settings.check_planner(&self.planners)?;
        let (work, mut remarks) = (figures::work(&scenario), Vec::new());
        if self.last_run.is_some() && work != self.last_work {
            remarks.push(format!(
                "The rates do not compare: this run counts {work}, and the last counted {}.",
                self.last_work
            ));
        }
        if scenario.settings.energy().is_none() && self.sketch.cells_of(b'C').next().is_some() {
            remarks.push(format!("Chargers count as plain floor: {}.", legend::CHARGERS_ARE_OFF));
        }
        let mut now = Run::simulate(scenario, &self.planners, f64::INFINITY)?;
        (now.remarks, self.last_work) = (remarks, work);
        let mut runs: Vec<Run> = self.last_run.take().into_iter().chain([now]).collect();
        runs.iter_mut().rev().zip(["now", "before"]).for_each(|(run, name)| name.clone_into(&mut run.name));
        let source = Source { title: format!("{}: press E to go on drawing", self.title), runs, setup: None };
        let opening = Opening { at_s: Some(f64::INFINITY), heat: Some(Heat::Traffic), ..Opening::default() };
        self.trial = Some(Screen::new(source, opening));
        Ok(())
    }

    /// Brings the canvas and the check up to date with the sketch.
    fn follow_changes(&mut self) {
        if self.sketch != self.shown {
            self.shown.clone_from(&self.sketch);
            self.canvas.refresh(&self.sketch, &self.file);
            self.is_unchecked = true;
        }
        self.fault = self.check.poll().unwrap_or_else(|| self.fault.take());
        if !self.check.is_running() && std::mem::take(&mut self.is_unchecked) {
            let (file, sketch) = (self.file.clone(), self.sketch.clone());
            self.check = Job::start(move || {
                file.scenario_file(&sketch).and_then(|file| file.scenario()).err().as_ref().map(in_one_line)
            });
        }
    }

    fn show_drawing(&mut self, ui: &mut Ui, acts: &mut Vec<Act>) {
        let frame = Frame::NONE.fill(palette::PANEL).inner_margin(Margin::symmetric(12, 8));
        Panel::top("file").frame(frame).show(ui, |ui| self.show_top(ui, acts));
        Panel::bottom("status").frame(frame).show(ui, |ui| self.show_status(ui));
        Panel::right("tools").frame(frame).resizable(false).exact_size(TOOLS_WIDTH).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.show_tools(ui, acts));
        });
        let canvas = CentralPanel::no_frame().frame(Frame::NONE.fill(palette::BACKDROP));
        let stroke = canvas.show(ui, |ui| self.canvas.show(ui, &self.sketch, self.tool, self.chosen)).inner;
        if let Some(area) = stroke.filter(|_| self.question.is_none()) {
            self.record();
            self.stroke(area, ui.input(|input| input.modifiers));
        }
        if !ui.ctx().egui_wants_keyboard_input() && !ui.ctx().egui_is_using_pointer() {
            self.record();
        }
    }
}

impl Content for Editor {
    fn title(&self) -> &str {
        &self.title
    }

    fn show(&mut self, ui: &mut Ui) -> Vec<Command> {
        let (is_typing, question, mut commands) =
            (ui.ctx().egui_wants_keyboard_input(), self.question, Vec::new());
        let typed = |event: &Event| match *event {
            Event::Key { key, pressed: true, modifiers, .. } if question.is_none() => {
                act_of(key, modifiers, self.trial.is_some()).filter(|&act| !is_typing || act == Act::Save)
            }
            _ => None,
        };
        let mut acts: Vec<Act> = ui.input(|input| input.events.iter().filter_map(typed).collect());
        // A tool that is taken in the frame of a stroke is meant for it.
        acts.extract_if(.., |act| matches!(act, Act::Take(_))).for_each(|act| self.act(act));
        match &mut self.trial {
            Some(trial) => commands = trial.show(ui),
            None => self.show_drawing(ui, &mut acts),
        }
        acts.extend(commands.extract_if(.., |command| *command == Command::Quit).map(|_| Act::Quit));
        acts.extend(question.and_then(|question| self.ask(ui, question)));
        acts.iter().for_each(|&act| self.act(act));
        if !acts.is_empty() || self.sketch != self.shown {
            ui.ctx().request_repaint();
        }
        self.follow_changes();
        commands.extend(self.is_closing.then_some(Command::Quit));
        commands
    }

    fn has_settled(&self) -> bool {
        !self.canvas.is_settling() && !self.check.is_running()
    }

    fn tell(&mut self, notice: String) {
        match &mut self.trial {
            Some(trial) => trial.tell(notice),
            None => self.notice = Some(notice),
        }
    }

    fn may_close(&mut self) -> bool {
        self.question = (self.sketch != self.saved).then_some(Question::Close);
        self.question.is_none()
    }
}
