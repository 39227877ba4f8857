//! What a stroke of the mouse does.

use bevy_egui::egui::{Color32, Key};

use crate::floor::{Direction, PortKind, legend};
use crate::viewer::palette;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tool {
    Paint(u8),
    /// One-way, in the direction of the stroke.
    Lane,
    Zone,
    Name,
}

const fn paint(key: Key, symbol: u8) -> (Key, &'static str, Tool) {
    (key, legend::name(symbol), Tool::Paint(symbol))
}

pub(super) const TOOLS: [(Key, &str, Tool); 12] = [
    paint(Key::Num1, b'@'),
    paint(Key::Num2, b'.'),
    paint(Key::Num3, b'L'),
    paint(Key::Num4, b'U'),
    paint(Key::Num5, b'C'),
    paint(Key::Num6, b'B'),
    paint(Key::Num7, b'R'),
    paint(Key::Num8, b'P'),
    paint(Key::Num9, b'H'),
    (Key::Num0, "One-way lane", Tool::Lane),
    (Key::Z, "Zone", Tool::Zone),
    (Key::N, "Name a port", Tool::Name),
];

pub(super) const ARROWS: [(u8, Direction); 4] =
    [(b'>', Direction::East), (b'v', Direction::South), (b'<', Direction::West), (b'^', Direction::North)];

pub(super) fn colour(symbol: u8) -> Color32 {
    match symbol {
        b'@' => palette::WALL,
        b'.' => palette::GROUND,
        b'L' => palette::port(PortKind::Loading),
        b'U' => palette::port(PortKind::Unloading),
        b'C' => palette::port(PortKind::Charging),
        b'B' | b'R' => palette::PALLETS,
        b'P' => palette::SHELVING.lerp_to_gamma(palette::PALLETS, 0.4),
        b'H' => palette::PARKING,
        _ => palette::GROUND.lerp_to_gamma(palette::LANE, 0.15),
    }
}

impl Tool {
    pub(super) fn colour(self) -> Color32 {
        match self {
            Self::Paint(symbol) => colour(symbol),
            Self::Lane => palette::LANE,
            Self::Zone => palette::ZONE,
            Self::Name => palette::TEXT,
        }
    }
}
