//! What a stroke of the mouse does.

use bevy_egui::egui::{Color32, Key};

use crate::floor::{Direction, PortKind};
use crate::viewer::palette;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tool {
    Paint(u8),
    /// One-way, in the direction of the stroke.
    Lane,
    Zone,
    Name,
}

pub(super) const TOOLS: [(Key, &str, Tool); 12] = [
    (Key::Num1, "Wall", Tool::Paint(b'@')),
    (Key::Num2, "Free", Tool::Paint(b'.')),
    (Key::Num3, "Loading port", Tool::Paint(b'L')),
    (Key::Num4, "Unloading port", Tool::Paint(b'U')),
    (Key::Num5, "Charger", Tool::Paint(b'C')),
    (Key::Num6, "Block storage", Tool::Paint(b'B')),
    (Key::Num7, "Rack", Tool::Paint(b'R')),
    (Key::Num8, "Pod's place", Tool::Paint(b'P')),
    (Key::Num9, "Parking", Tool::Paint(b'H')),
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
        b'P' => palette::STORAGE.lerp_to_gamma(palette::PALLETS, 0.4),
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
