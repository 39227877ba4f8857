//! What the keys and buttons ask for. The list on screen and the keys that work are one table.

use bevy_egui::egui::{Context, Event, Key};

use super::floor::Selection;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    PlayOrPause,
    Step { is_forward: bool },
    ShiftSpeed(isize),
    Seek(f64),
    Zoom(f32),
    Fit,
    NextHeat,
    FindJam,
    Follow,
    Select(Option<Selection>),
    Restart,
    Bare,
    SavePicture,
    Quit,
}

pub(super) struct Binding {
    pub(super) label: &'static str,
    pub(super) effect: &'static str,
    keys: &'static [(Key, Command)],
}

const fn bind(label: &'static str, effect: &'static str, keys: &'static [(Key, Command)]) -> Binding {
    Binding { label, effect, keys }
}

pub(super) const BINDINGS: &[Binding] = &[
    bind("Space", "play", &[(Key::Space, Command::PlayOrPause)]),
    bind(
        "Left Right",
        "step",
        &[
            (Key::ArrowLeft, Command::Step { is_forward: false }),
            (Key::ArrowRight, Command::Step { is_forward: true }),
        ],
    ),
    bind(
        "Up Down",
        "speed",
        &[(Key::ArrowUp, Command::ShiftSpeed(1)), (Key::ArrowDown, Command::ShiftSpeed(-1))],
    ),
    bind("Home End", "jump", &[(Key::Home, Command::Seek(0.0)), (Key::End, Command::Seek(f64::INFINITY))]),
    bind("Drag", "pan", &[]),
    bind(
        "Wheel + -",
        "zoom",
        &[
            (Key::Plus, Command::Zoom(1.5)),
            (Key::Equals, Command::Zoom(1.5)),
            (Key::Minus, Command::Zoom(1.0 / 1.5)),
        ],
    ),
    bind("F", "fit", &[(Key::F, Command::Fit)]),
    bind("H", "heat map", &[(Key::H, Command::NextHeat)]),
    bind("J", "worst jam", &[(Key::J, Command::FindJam)]),
    bind("C", "follow", &[(Key::C, Command::Follow)]),
    bind("Esc", "deselect", &[(Key::Escape, Command::Select(None))]),
    bind("R", "restart", &[(Key::R, Command::Restart)]),
    bind("B", "bare floor", &[(Key::B, Command::Bare)]),
    bind("P", "picture", &[(Key::P, Command::SavePicture)]),
    bind("Q", "quit", &[(Key::Q, Command::Quit)]),
];

/// The commands typed since the last frame, in order. A field that is being edited keeps its keys.
pub(super) fn typed(context: &Context) -> Vec<Command> {
    if context.egui_wants_keyboard_input() {
        return Vec::new();
    }
    let command = |event: &Event| match event {
        Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command && !modifiers.alt => BINDINGS
            .iter()
            .flat_map(|binding| binding.keys)
            .find(|(bound, _)| bound == key)
            .map(|&(_, command)| command),
        _ => None,
    };
    context.input(|input| input.events.iter().filter_map(command).collect())
}
