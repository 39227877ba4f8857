//! Times the window's own work with no window: all of a frame up to the triangles that the graphics card gets.

use std::time::{Duration, Instant};

use bevy_egui::egui::{Context, Pos2, RawInput, Rect, vec2};

use super::keys::Command;
use super::palette;
use super::screen::Screen;
use super::window::Content;

const FRAMES: u32 = 600;
const SEEKS: u32 = 200;
const FRAME_S: f64 = 1.0 / 60.0;

/// A table of times. It first waits for the whole run, so that nothing else is at work.
pub(crate) fn measure(mut screen: Screen, [width, height]: [u32; 2]) -> String {
    let (context, mut time_s) = (Context::default(), 0.0);
    palette::apply(&context);
    screen.runs().for_each(|run| run.want(f64::INFINITY));
    while screen.runs().any(|run| !run.has_ended()) {
        std::thread::sleep(Duration::from_millis(20));
    }
    let end_s = screen.extent().end_s;
    let mut frame = |commands: &[Command]| {
        time_s += FRAME_S;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(width as f32, height as f32)));
        let started = Instant::now();
        commands.iter().for_each(|&command| _ = screen.obey(command));
        let mut output = context
            .run_ui(RawInput { screen_rect, time: Some(time_s), ..RawInput::default() }, |ui| {
                drop(screen.show(ui))
            });
        output.textures_delta.clear();
        std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
        started.elapsed()
    };
    // The first frames load the fonts.
    (0..3).for_each(|_| _ = frame(&[]));
    let middle = Command::Seek(end_s / 2.0);
    let cases: [(&str, &[Command]); 4] = [
        ("frame, whole floor", &[middle]),
        ("frame, at 100 times the speed", &[Command::Seek(0.0), Command::ShiftSpeed(5)]),
        ("frame, with a heat map", &[middle, Command::ShiftSpeed(-5), Command::NextHeat]),
        ("frame, and close to a jam", &[Command::FindJam, Command::PlayOrPause]),
    ];
    let mut lines = vec![format!("{:<32}{:>8}{:>8}{:>9}", "milliseconds", "median", "99%", "slowest")];
    for (name, commands) in cases {
        lines.push(line(name, (0..FRAMES).map(|number| frame(if number == 0 { commands } else { &[] }))));
    }
    frame(&[Command::Fit, Command::Select(None), Command::NextHeat, Command::NextHeat]);
    // Multiples of the golden ratio jump all over the run, both ways.
    let seeks = (1..=SEEKS).map(|seek| Command::Seek((f64::from(seek) * 0.618_033_988_75).fract() * end_s));
    lines.push(line("seek, with its frame", seeks.map(|seek| frame(&[seek]))));
    lines.join("\n")
}

fn line(name: &str, times: impl Iterator<Item = Duration>) -> String {
    let mut times: Vec<Duration> = times.collect();
    times.sort_unstable();
    let [median, most, slowest] =
        [0.5, 0.99, 1.0].map(|share| 1e3 * times[(share * (times.len() - 1) as f64) as usize].as_secs_f64());
    format!("{name:<32}{median:>8.2}{most:>8.2}{slowest:>9.2}")
}
