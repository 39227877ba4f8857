//! Everything in the window: its state, its layout, and what commands do to it.

use bevy_egui::egui::{CentralPanel, Frame, Margin, Panel, Rect, ScrollArea, Ui, Vec2, vec2};

use super::floor::{Heat, Pane, Selection, View};
use super::job::Job;
use super::keys::{self, Command};
use super::panels::{charts, inspector, legend, setup, timeline};
use super::playhead::{Extent, Playhead};
use super::run::Run;
use super::source::{Setup, Source};
use super::window::Content;
use super::{captions, palette};
use crate::formats::FileError;
use crate::scene::jam;

/// After a pause this long, play goes on from where it was.
const LONGEST_FRAME_S: f64 = 0.25;

const SIDE_PANEL_WIDTH: f32 = 320.0;
const INSPECTOR_HEIGHT: f32 = 160.0;

/// How the window opens.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Opening {
    /// Paused at this time, or else playing from the start.
    pub(crate) at_s: Option<f64>,
    pub(crate) heat: Option<Heat>,
    pub(crate) selection: Option<Selection>,
    /// As if J were pressed once that time is reached.
    pub(crate) finds_jam: bool,
}

pub(crate) struct Screen {
    pub(super) title: String,
    panes: Vec<Pane>,
    /// The pane that was last clicked, which the inspector and the camera follow.
    focus: usize,
    view: View,
    playhead: Playhead,
    setup: Option<Setup>,
    restart: Job<Result<Vec<Run>, FileError>>,
    /// A line for the user, such as why a restart failed.
    pub(super) notice: Option<String>,
    is_bare: bool,
    finds_jam: bool,
    last_frame_s: Option<f64>,
}

impl Screen {
    pub(crate) fn new(Source { title, runs, setup }: Source, opening: Opening) -> Self {
        let Opening { at_s, heat, selection, finds_jam } = opening;
        Self {
            title,
            panes: runs.into_iter().map(Pane::new).collect(),
            focus: 0,
            view: View { heat, selection, ..View::default() },
            playhead: Playhead {
                wanted_s: at_s.unwrap_or(0.0),
                is_playing: at_s.is_none(),
                ..Playhead::START
            },
            setup,
            restart: Job::IDLE,
            notice: None,
            is_bare: false,
            finds_jam,
            last_frame_s: None,
        }
    }

    /// The run on the right.
    pub(super) fn into_last_run(mut self) -> Option<Run> {
        self.panes.pop().map(|pane| pane.player.run)
    }

    /// The runs that have been watched to their ends.
    pub(crate) fn finished_runs(&self) -> impl Iterator<Item = &Run> {
        self.panes.iter().filter(|pane| pane.player.has_seen_end()).map(|pane| &pane.player.run)
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = &Run> {
        self.panes.iter().map(|pane| &pane.player.run)
    }

    /// Side by side, the slower simulation sets the pace, unless it has ended.
    pub(super) fn extent(&self) -> Extent {
        let ready_s =
            self.runs().filter(|run| !run.has_ended()).map(Run::ready_s).fold(f64::INFINITY, f64::min);
        let end_s = self.runs().map(Run::end_s).fold(0.0, f64::max);
        Extent { ready_s: ready_s.min(end_s), end_s, tick_s: self.panes[0].player.run.tick_s }
    }

    fn has_arrived(&self) -> bool {
        self.panes.iter().all(|Pane { player, .. }| {
            player.is_at_end()
                || (player.number().is_some()
                    && player.time_s() >= self.playhead.wanted_s - player.run.tick_s / 100.0)
        })
    }

    fn keep_time(&mut self, now_s: f64) -> Extent {
        match self.restart.poll() {
            Some(Ok(runs)) => {
                (self.panes, self.focus, self.notice) = (runs.into_iter().map(Pane::new).collect(), 0, None);
                self.rewind();
            }
            Some(Err(error)) => self.notice = Some(error.to_string()),
            None => {}
        }
        let (extent, before_s) = (self.extent(), self.last_frame_s.replace(now_s));
        self.playhead.advance((now_s - before_s.unwrap_or(now_s)).clamp(1e-6, LONGEST_FRAME_S), extent);
        for Pane { player, .. } in &mut self.panes {
            player.run.want(self.playhead.wanted_s);
            player.seek(self.playhead.shown_s(extent));
        }
        if self.finds_jam && self.has_arrived() && self.view.camera.has_been_used() {
            self.finds_jam = false;
            self.find_jam();
        }
        if let Some(Selection::Robot(robot)) = self.view.selection.filter(|_| self.view.follows)
            && let Some(figure) = self.panes[self.focus].player.figure(robot)
        {
            self.view.camera.look_at(figure.centre);
        }
        extent
    }

    fn show_panels(&mut self, ui: &mut Ui, extent: Extent, hottest: f32, commands: &mut Vec<Command>) {
        let frame = Frame::NONE.fill(palette::PANEL).inner_margin(Margin::symmetric(12, 8));
        Panel::top("setup").frame(frame).show(ui, |ui| {
            ScrollArea::horizontal()
                .show(ui, |ui| setup::show(ui, &self.title, self.setup.as_mut(), commands))
        });
        Panel::bottom("time").frame(frame).show(ui, |ui| {
            legend::show(ui, &self.panes[0].player.run, &mut self.view, hottest);
            ui.add_space(3.0);
            timeline::show(ui, &mut self.playhead, extent, &self.panes, commands);
            ui.add_space(3.0);
            legend::show_keys(ui);
        });
        Panel::right("figures").frame(frame).resizable(false).exact_size(SIDE_PANEL_WIDTH).show(ui, |ui| {
            let frame = Frame::NONE.inner_margin(Margin { top: 8, ..Margin::ZERO });
            Panel::bottom("inspector").frame(frame).resizable(false).exact_size(INSPECTOR_HEIGHT).show(
                ui,
                |ui| {
                    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                        inspector::show(ui, &self.panes[self.focus].player, self.view.selection, commands)
                    });
                },
            );
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                charts::show_figures(ui, &self.panes);
                charts::show_charts(ui, &self.panes, extent.end_s);
            });
        });
    }

    fn show_floors(&mut self, ui: &mut Ui, hottest: f32) {
        let is_starved = self.playhead.is_playing && self.playhead.wanted_s >= self.extent().ready_s;
        let (count, wants_more) = (self.panes.len(), is_starved || !self.has_arrived());
        for (side, rect) in split(ui.max_rect(), count, self.panes[0].size()).enumerate() {
            let pane = &mut self.panes[side];
            if pane.show(ui, rect, &mut self.view, hottest) {
                self.focus = side;
            }
            let name = (count > 1).then(|| (pane.player.run.name.clone(), palette::RUNS[side]));
            let notice = self.notice.clone().filter(|_| side == 0).map(|notice| (notice, palette::LADEN));
            let (origin, status) =
                (captions::origin(&pane.player.run), captions::status(&pane.player, wants_more));
            captions::paint(
                ui,
                rect,
                [name, origin, captions::warm_up(&pane.player), status, notice]
                    .into_iter()
                    .flatten()
                    .chain(captions::remarks(&pane.player.run)),
            );
        }
    }

    /// Returns `false` for a command that is the window's.
    pub(super) fn obey(&mut self, command: Command) -> bool {
        let (extent, view) = (self.extent(), &mut self.view);
        match command {
            Command::PlayOrPause => self.playhead.toggle(extent),
            Command::Step { is_forward } => self.playhead.step(is_forward, extent),
            Command::ShiftSpeed(notches) => self.playhead.shift_speed(notches),
            Command::Seek(time_s) => self.playhead.seek(time_s, extent),
            Command::Zoom(factor) => _ = view.camera.zoom(factor),
            Command::Fit => {
                view.camera.fit();
                view.follows = false;
            }
            Command::NextHeat => {
                view.heat = view
                    .heat
                    .map_or(Some(Heat::Traffic), |heat| (heat == Heat::Traffic).then_some(Heat::Waiting))
            }
            Command::Follow => view.follows = !view.follows,
            Command::Select(selection) => (view.selection, self.notice) = (selection, None),
            Command::Bare => self.is_bare = !self.is_bare,
            Command::FindJam => self.find_jam(),
            Command::Restart => match self.setup.clone() {
                Some(setup) => self.restart = Job::start(move || setup.restart()),
                None => self.rewind(),
            },
            Command::SavePicture | Command::Quit => return false,
        }
        true
    }

    fn find_jam(&mut self) {
        let player = &self.panes[self.focus].player;
        let Some((head, figure)) =
            jam::worst(player.frame()).and_then(|head| Some((head, player.figure(head)?)))
        else {
            self.notice = Some("No robot is waiting for another.".to_owned());
            return;
        };
        self.view.camera.close_in(figure.centre);
        (self.view.selection, self.playhead.is_playing, self.notice) =
            (Some(Selection::Robot(head)), false, None);
    }

    fn rewind(&mut self) {
        self.playhead = Playhead { speed: self.playhead.speed, ..Playhead::START };
    }
}

impl Content for Screen {
    fn title(&self) -> &str {
        &self.title
    }

    fn show(&mut self, ui: &mut Ui) -> Vec<Command> {
        let mut commands = keys::typed(ui.ctx());
        commands.retain(|&command| !self.obey(command));
        let extent = self.keep_time(ui.input(|input| input.time));
        let hottest = self.panes.iter().map(|pane| pane.heat_map.top()).fold(0.0, f32::max);
        if !self.is_bare {
            self.show_panels(ui, extent, hottest, &mut commands);
        }
        CentralPanel::no_frame()
            .frame(Frame::NONE.fill(palette::BACKDROP))
            .show(ui, |ui| self.show_floors(ui, hottest));
        if self.playhead.is_playing || !commands.is_empty() {
            ui.ctx().request_repaint();
        }
        commands.retain(|&command| !self.obey(command));
        commands
    }

    fn has_settled(&self) -> bool {
        self.has_arrived()
            && !self.finds_jam
            && !self.restart.is_running()
            && !self.panes.iter().any(Pane::is_settling)
    }

    fn tell(&mut self, notice: String) {
        self.notice = Some(notice);
    }
}

/// Equal parts of the screen, in a row or a column: whichever shows a floor of this shape larger.
fn split(whole: Rect, count: usize, floor: Vec2) -> impl Iterator<Item = Rect> {
    let parts = count as f32;
    let [beside, below] = [vec2(parts, 1.0), vec2(1.0, parts)].map(|cuts| whole.size() / cuts);
    let (size, way) = if (beside / floor).min_elem() >= (below / floor).min_elem() {
        (beside, Vec2::X)
    } else {
        (below, Vec2::Y)
    };
    (0..count).map(move |part| Rect::from_min_size(whole.min + size * way * part as f32, size).shrink(1.0))
}
