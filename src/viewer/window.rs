//! The Bevy app that holds the window's [`Content`], and saves pictures of it.

use std::cell::RefCell;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::WindowCloseRequested;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::egui::{LayerId, Ui, UiBuilder};
use bevy_egui::input::{
    ModifierKeysState, write_keyboard_input_messages_system, write_modifiers_keys_state_system,
};
use bevy_egui::{EguiContexts, EguiGlobalSettings, EguiPlugin, EguiPrimaryContextPass};

use super::keys::Command;
use super::palette;

use crate::experiment::panics;
use crate::formats::{Output, OutputError};

/// With no input and nothing playing, the window looks this often for news from the simulation.
const IDLE_PERIOD: Duration = Duration::from_millis(100);

/// Panels take a few frames to find their sizes.
const FRAMES_TO_SETTLE: u32 = 4;

/// What fills the window.
pub(crate) trait Content: 'static {
    fn title(&self) -> &str;

    /// Draws one frame. Returns the commands that only the window can carry out.
    fn show(&mut self, ui: &mut Ui) -> Vec<Command>;

    /// Whether the last frame showed all that was asked for.
    fn has_settled(&self) -> bool;

    /// Shows a line to the user.
    fn tell(&mut self, notice: String);

    /// The user wants the window closed. Returns whether it may be now.
    fn may_close(&mut self) -> bool {
        true
    }
}

pub(crate) struct Window<'a> {
    /// In points.
    pub(crate) size: [u32; 2],
    /// Where to save a picture, after which the window closes.
    pub(crate) screenshot: Option<&'a Path>,
}

#[derive(Debug)]
pub(crate) enum WindowError {
    NoDisplay,
    /// With the cause.
    NoGraphics(String),
    Picture(OutputError),
}

/// Bevy's runner consumes the app, so what must outlive it is shared.
struct Shared<C>(Rc<RefCell<State<C>>>);

struct State<C> {
    screen: C,
    /// Until it is taken.
    screenshot: Option<PathBuf>,
    settled_frames: u32,
    failure: Option<OutputError>,
}

impl Window<'_> {
    /// Returns when the window is closed, with the screen as it then was.
    pub(crate) fn show<C: Content>(&self, screen: C) -> Result<C, WindowError> {
        let mut app = self.open(screen.title())?;
        app.add_systems(EguiPrimaryContextPass, draw::<C>).add_systems(Update, close::<C>);
        let screenshot = self.screenshot.map(Path::to_owned);
        let shared =
            Shared(Rc::new(RefCell::new(State { screen, screenshot, settled_frames: 0, failure: None })));
        app.insert_non_send(Shared(Rc::clone(&shared.0)));
        let exit = app.run();
        drop(app);
        let broken = || WindowError::NoGraphics("the graphics driver failed".to_owned());
        let State { screen, failure, .. } = Rc::into_inner(shared.0).ok_or_else(broken)?.into_inner();
        match failure {
            Some(failure) => Err(WindowError::Picture(failure)),
            None if exit.is_error() => Err(broken()),
            None => Ok(screen),
        }
    }

    /// Bevy panics when it finds no display or no graphics driver. That becomes an error here.
    fn open(&self, title: &str) -> Result<App, WindowError> {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| {}));
        let opened = panic::catch_unwind(AssertUnwindSafe(|| self.build(title)));
        panic::set_hook(hook);
        opened.map_err(|panic| match panics::message(&*panic) {
            message if message.contains("event loop") => WindowError::NoDisplay,
            message if message.contains("GPU") => {
                WindowError::NoGraphics("there is no graphics driver".to_owned())
            }
            message => WindowError::NoGraphics(message.to_owned()),
        })
    }

    fn build(&self, title: &str) -> App {
        let window = bevy::window::Window {
            title: format!("{title} – waresim"),
            resolution: self.size.into(),
            ..default()
        };
        let plugins = DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
            .set(LogPlugin { level: Level::ERROR, filter: String::new(), ..default() })
            // So that the first frames are not blank, and a picture need not guess how long to wait.
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<PipelinedRenderingPlugin>();
        let mode = UpdateMode::reactive_low_power(IDLE_PERIOD);
        let mut app = App::new();
        app.add_plugins((plugins, EguiPlugin::default()))
            .insert_resource(WinitSettings { focused_mode: mode, unfocused_mode: mode })
            .add_systems(Startup, |mut commands: Commands| _ = commands.spawn((Camera2d, Msaa::Off)))
            .add_systems(
                PreUpdate,
                hold_modifiers
                    .after(write_modifiers_keys_state_system)
                    .before(write_keyboard_input_messages_system),
            );
        // Wherever the pointer happens to be, it must not show in the picture.
        let settings = app.world_mut().resource_mut::<EguiGlobalSettings>().into_inner();
        settings.input_system_settings.run_write_window_pointer_moved_messages = self.screenshot.is_none();
        app
    }
}

/// All of a frame's keys get the same modifiers. They are those at its first key, and not at its end, since a quick Ctrl+Z
/// can be over within one slow frame.
fn hold_modifiers(
    mut keys: MessageReader<KeyboardInput>,
    mut modifiers: ResMut<ModifierKeysState>,
    held: Res<ButtonInput<Key>>,
    mut before: Local<(bool, bool)>,
) {
    let mut state = std::mem::replace(&mut *before, (held.pressed(Key::Control), held.pressed(Key::Shift)));
    let first = keys.read().find(|key| {
        match key.logical_key {
            Key::Control => state.0 = key.state.is_pressed(),
            Key::Shift => state.1 = key.state.is_pressed(),
            _ => return key.state.is_pressed(),
        }
        false
    });
    (modifiers.ctrl, modifiers.shift) = if first.is_some() { state } else { *before };
    keys.clear();
}

fn close<C: Content>(
    mut requests: MessageReader<WindowCloseRequested>,
    shared: NonSend<Shared<C>>,
    mut exit: MessageWriter<AppExit>,
) {
    if requests.read().count() > 0 && shared.0.borrow_mut().screen.may_close() {
        exit.write(AppExit::Success);
    }
}

fn draw<C: Content>(
    mut contexts: EguiContexts,
    shared: NonSend<Shared<C>>,
    mut commands: Commands,
    mut is_styled: Local<bool>,
) -> Result {
    let (context, state) = (contexts.ctx_mut()?, &mut *shared.0.borrow_mut());
    if !std::mem::replace(&mut *is_styled, true) {
        palette::apply(context);
    }
    let builder = UiBuilder::new().layer_id(LayerId::background()).max_rect(context.viewport_rect());
    for command in state.screen.show(&mut Ui::new(context.clone(), "screen".into(), builder)) {
        match command {
            Command::SavePicture => take_picture::<C>(&mut commands, unused_name(), false),
            _ => _ = commands.write_message(AppExit::Success),
        }
    }
    state.settled_frames =
        if state.screen.has_settled() { state.settled_frames.saturating_add(1) } else { 0 };
    if let Some(path) = state.screenshot.take_if(|_| state.settled_frames >= FRAMES_TO_SETTLE) {
        take_picture::<C>(&mut commands, path, true);
    }
    Ok(())
}

fn unused_name() -> PathBuf {
    (1..=u32::MAX)
        .map(|number| PathBuf::from(format!("waresim-{number}.png")))
        .find(|path| !path.exists())
        .unwrap_or_default()
}

fn take_picture<C: Content>(commands: &mut Commands, path: PathBuf, is_last: bool) {
    let save = move |picture: On<ScreenshotCaptured>,
                     shared: NonSend<Shared<C>>,
                     mut exit: MessageWriter<AppExit>| {
        let (saved, state) = (save(picture.image.clone(), &path), &mut *shared.0.borrow_mut());
        if is_last {
            state.failure = saved.err();
            exit.write(AppExit::Success);
        } else {
            state
                .screen
                .tell(saved.map_or_else(|error| error.to_string(), |()| format!("Saved {}", path.display())));
        }
    };
    commands.spawn(Screenshot::primary_window()).observe(save);
}

fn save(picture: Image, path: &Path) -> Result<(), OutputError> {
    let mut png = Cursor::new(Vec::new());
    let picture = picture.try_into_dynamic().map_err(std::io::Error::other).map_err(OutputError::at(path))?;
    let format = bevy::image::ImageFormat::Png.as_image_crate_format().expect("the png feature is on");
    picture
        .to_rgb8()
        .write_to(&mut png, format)
        .map_err(std::io::Error::other)
        .map_err(OutputError::at(path))?;
    Output::whole(path, png.get_ref())
}
