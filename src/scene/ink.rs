//! The things that are drawn, each with its colour, its name and its sign. The colours are after Okabe and Ito.

use serde::Serialize;

use crate::floor::{PortKind, legend};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Ink {
    Ground,
    Text,
    Wall,
    /// A place for loads, and a load.
    Stock,
    Load,
    Lane,
    OneWay,
    Zone,
    Parking,
    Door,
    Lift,
    Loading,
    Unloading,
    Transfer,
    Charger,
    Laden,
    Unladen,
    Blocked,
    Queueing,
    Stalled,
    Idle,
    Charging,
    Collision,
    Handover,
}

impl Ink {
    pub(crate) const ALL: [Self; 24] = {
        use Ink::*;
        [
            Ground, Text, Wall, Stock, Load, Lane, OneWay, Zone, Parking, Door, Lift, Loading, Unloading,
            Transfer, Charger, Laden, Unladen, Blocked, Queueing, Stalled, Idle, Charging, Collision,
            Handover,
        ]
    };

    pub(crate) const fn of_port(kind: PortKind) -> Self {
        match kind {
            PortKind::Loading => Self::Loading,
            PortKind::Unloading => Self::Unloading,
            PortKind::Transfer => Self::Transfer,
            PortKind::Charging => Self::Charger,
        }
    }

    /// On a page, and on the window's dark ground. Only what must stand off the ground by its lightness has two.
    pub(crate) const fn shades(self) -> [u32; 2] {
        match self {
            Self::Ground => [0xffffff, 0x1e2430],
            Self::Text => [0x1c2430, 0xdde2ec],
            Self::Wall => [0xbcc3cc, 0x465063],
            Self::Stock => [0xdce6ec, 0x2a2822],
            Self::Load => [0xb8945a, 0x8a6d42],
            Self::Lane | Self::OneWay => [0x6f7d98; 2],
            Self::Zone => [0xcc79a7; 2],
            Self::Parking => [0xd5ebd0, 0x24404a],
            Self::Door => [0x1c2430, 0xdde2ec],
            Self::Lift => [0x8c613c, 0xc9a27e],
            Self::Loading => [0x0072b2; 2],
            Self::Unloading => [0x008a64; 2],
            Self::Transfer => [0x1b7590; 2],
            Self::Charger => [0x7a8a1a; 2],
            Self::Laden => [0xf0e442; 2],
            Self::Unladen => [0x56b4e9; 2],
            Self::Blocked => [0xe8590c; 2],
            Self::Queueing => [0xb05fa0; 2],
            Self::Stalled => [0x1c2430, 0xffffff],
            Self::Idle => [0x8c8c88; 2],
            Self::Charging => [0x4cd964; 2],
            Self::Collision => [0xff4d6d; 2],
            Self::Handover => [0x1fc495; 2],
        }
    }

    /// On a page.
    pub(crate) fn css(self) -> String {
        format!("#{:06x}", self.shades()[0])
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Ground | Self::Text => "",
            Self::Wall => "wall",
            Self::Stock => legend::STOCK,
            Self::Load => "package",
            Self::Lane => "two-way lane",
            Self::OneWay => "one-way lane",
            Self::Zone => "zone",
            Self::Parking => "parking",
            Self::Door => "door",
            Self::Lift => "lift",
            Self::Loading => "loading port",
            Self::Unloading => "unloading port",
            Self::Transfer => "transfer station",
            Self::Charger => "charger",
            Self::Laden => "laden",
            Self::Unladen => "unladen",
            Self::Blocked => "blocked",
            Self::Queueing => "queueing",
            Self::Stalled => "stalled",
            Self::Idle => "idle",
            Self::Charging => "charging",
            Self::Collision => "collision",
            Self::Handover => "handover",
        }
    }

    /// An SVG path about the origin, some 10 units across, for a lane along x. Shapes tell marks apart on a grey printer.
    pub(crate) const fn sign(self) -> &'static str {
        match self {
            Self::Loading => "M-5,0a5,5 0 0 0 10,0a5,5 0 0 0-10,0",
            Self::Transfer => "M0,-6l6,6l-6,6l-6,-6z",
            Self::Charger => "M0,-5.5l5.5,10h-11z",
            Self::Door => "M-1.5,-5.5h3v11h-3z",
            Self::Lift => "M-5,-5h10v10h-10zM-3,-1h6l-3,-3zM-3,1l3,3l3,-3z",
            Self::Collision => "M-5,-3l2,-2l3,3l3,-3l2,2l-3,3l3,3l-2,2l-3,-3l-3,3l-2,-2l3,-3z",
            Self::Handover => "M-5,0a5,5 0 0 0 10,0a5,5 0 0 0-10,0M-3,0a3,3 0 0 1 6,0a3,3 0 0 1-6,0",
            _ => "M-4.5,-4.5h9v9h-9z",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_ink_has_its_number_as_its_place() {
        assert!(Ink::ALL.into_iter().zip(0..).all(|(ink, place)| ink as usize == place));
    }
}
