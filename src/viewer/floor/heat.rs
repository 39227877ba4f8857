//! Heat maps, summed from the replay on another thread.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_egui::egui::{
    Color32, ColorImage, Painter, Pos2, Rect, TextureFilter, TextureHandle, TextureOptions,
};

use super::camera::Lens;
use super::ground::WHOLE_TEXTURE;
use crate::formats::results::replay::{Cursor, KEY_PERIOD, Replay};
use crate::sim::Activity;
use crate::viewer::job::Job;
use crate::viewer::palette;
use crate::viewer::player::Player;

/// A longer span is sampled, so that a map decodes about this many robots.
const ROBOTS_DECODED: u64 = 4_000_000;

/// On a larger floor, a texel stands for a square of cells.
const MOST_TEXELS_A_SIDE: u32 = 1024;

/// While time runs, a map is made this often.
const PERIOD: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heat {
    /// Where robots are on the move
    Traffic,
    /// Where robots are blocked or queueing
    Waiting,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::viewer) enum HeatSpan {
    #[default]
    SoFar,
    LastMinute,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Request {
    heat: Heat,
    frames: RangeInclusive<u64>,
}

/// For each square of cells, the mean number of robots in a cell.
struct Shares {
    size: [usize; 2],
    cells_a_side: u32,
    shares: Vec<f32>,
    /// All but a few are at most this.
    top: f32,
}

/// What a picture of [`Shares`] stands for.
#[derive(Clone, Copy)]
struct Key {
    heat: Heat,
    cells_a_side: u32,
    /// The top of the scale that it would choose alone, and of the one that it is drawn to.
    own_top: f32,
    top: f32,
}

pub(in crate::viewer) struct HeatMap {
    job: Job<(Key, ColorImage)>,
    asked: Option<(Request, Instant)>,
    shown: Option<(Key, TextureHandle)>,
    is_stale: bool,
}

impl Default for HeatMap {
    fn default() -> Self {
        Self { job: Job::IDLE, asked: None, shown: None, is_stale: false }
    }
}

impl HeatMap {
    /// The top of the scale that this map would choose.
    pub(in crate::viewer) fn top(&self) -> f32 {
        self.shown.as_ref().map_or(0.0, |(key, _)| key.own_top)
    }

    pub(super) fn is_settling(&self) -> bool {
        self.is_stale || self.job.is_running()
    }

    /// `hottest` is the top of the scale.
    pub(super) fn paint(
        &mut self,
        painter: &Painter,
        lens: &Lens,
        player: &Player,
        wanted: Option<(Heat, HeatSpan)>,
        hottest: f32,
    ) {
        let Some(((heat, span), now)) = wanted.zip(player.number()) else { return *self = Self::default() };
        let minute = (60.0 / player.run.tick_s) as u64;
        let request = Request {
            heat,
            frames: if span == HeatSpan::SoFar { 0 } else { now.saturating_sub(minute) }..=now,
        };
        self.is_stale = self.asked.as_ref().is_none_or(|(asked, ..)| *asked != request)
            || self.shown.as_ref().is_some_and(|(key, _)| key.top != hottest);
        let is_due =
            self.asked.as_ref().is_none_or(|(asked, when)| asked.heat != heat || when.elapsed() >= PERIOD);
        if self.is_stale && is_due && !self.job.is_running() {
            // Another pane's map sets the scale only if it is the hotter.
            let least_top = if hottest > self.top() { hottest } else { 0.0 };
            let (replay, grid) = (Arc::clone(&player.run.replay), &player.run.floor.grid);
            let size = [grid.width(), grid.height()];
            self.asked = Some((request.clone(), Instant::now()));
            self.job = Job::start(move || {
                let shares = Shares::sum(&replay, size, &request);
                let top = shares.top.max(least_top);
                (Key { heat, cells_a_side: shares.cells_a_side, own_top: shares.top, top }, shares.draw(top))
            });
        }
        if let Some((key, image)) = self.job.poll() {
            let filter = TextureOptions { magnification: TextureFilter::Nearest, ..TextureOptions::LINEAR };
            self.shown = Some((key, painter.ctx().load_texture("heat", image, filter)));
            self.is_stale = true;
        }
        if let Some((key, texture)) = self.shown.as_ref().filter(|(key, _)| key.heat == heat) {
            let cells = Rect::from_min_size(Pos2::ZERO, texture.size_vec2() * key.cells_a_side as f32);
            painter.image(texture.id(), lens.rect(cells), WHOLE_TEXTURE, Color32::WHITE);
        }
    }
}

impl Shares {
    fn sum(replay: &Arc<Replay>, floor: [u32; 2], Request { heat, frames }: &Request) -> Self {
        let cells_a_side = floor[0].max(floor[1]).div_ceil(MOST_TEXELS_A_SIDE);
        let size @ [width, height] = floor.map(|cells| cells.div_ceil(cells_a_side) as usize);
        let (mut cursor, mut shares) = (Cursor::new(replay), vec![0.0; width * height]);
        let affordable = ROBOTS_DECODED.div_ceil(cursor.frame().robot_count() as u64 + 500);
        // Key frames are the only ones that cost less than all before them.
        let stride = match (frames.end() - frames.start()).div_ceil(affordable) {
            0 | 1 => 1,
            stride => stride.next_multiple_of(KEY_PERIOD),
        };
        let mut samples = 0.0;
        for number in (frames.start().next_multiple_of(stride)..=*frames.end()).step_by(stride as usize) {
            let Some(frame) = cursor.seek(number) else { continue };
            samples += 1.0;
            for (_, robot) in frame.robots().filter(|(_, robot)| heat.counts(robot.activity)) {
                let [x, y] =
                    [robot.position.x, robot.position.y].map(|cells| (cells as u32 / cells_a_side) as usize);
                shares[y.min(height - 1) * width + x.min(width - 1)] += 1.0;
            }
        }
        shares
            .iter_mut()
            .for_each(|share| *share /= f32::max(samples, 1.0) * (cells_a_side * cells_a_side) as f32);
        let mut used: Vec<f32> = shares.iter().copied().filter(|&share| share > 0.0).collect();
        let rank = used.len() - used.len().div_ceil(200);
        let top = if used.is_empty() { 0.0 } else { *used.select_nth_unstable_by(rank, f32::total_cmp).1 };
        Self { size, cells_a_side, shares, top }
    }

    fn draw(&self, top: f32) -> ColorImage {
        let shade =
            |&share: &f32| if share > 0.0 { palette::heat(share / top) } else { Color32::TRANSPARENT };
        ColorImage::new(self.size, self.shares.iter().map(shade).collect())
    }
}

impl Heat {
    fn counts(self, activity: Activity) -> bool {
        match self {
            Self::Traffic => matches!(activity, Activity::DrivingLaden | Activity::DrivingUnladen),
            Self::Waiting => activity.is_waiting(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Point;
    use crate::formats::results::replay::{Encoder, Frame};
    use crate::sim::Snapshot;
    use crate::viewer::run::scratch;

    #[test]
    fn a_cell_is_as_hot_as_the_share_of_the_span_for_which_a_robot_drove_or_waited_there() {
        let (replay, mut encoder) = (scratch(Frame::blank(1, 0)).unwrap(), Encoder::new(Frame::blank(1, 0)));
        let (drives, waits) = (Activity::DrivingLaden, Activity::Blocked);
        for (x, activity) in [(0.5, drives), (1.5, drives), (1.5, waits), (1.5, waits)] {
            encoder.frame.set_robot(
                0,
                Some(&Snapshot { position: Point { x, y: 0.5 }, activity, ..Snapshot::default() }),
            );
            replay.append(encoder.encode()).unwrap();
        }
        let shares = |heat, frames| Shares::sum(&replay, [3, 1], &Request { heat, frames }).shares;
        assert_eq!(shares(Heat::Traffic, 0..=3), [0.25, 0.25, 0.0]);
        assert_eq!(shares(Heat::Waiting, 0..=3), [0.0, 0.5, 0.0]);
        assert_eq!(shares(Heat::Waiting, 2..=3), [0.0, 1.0, 0.0]);
    }
}
