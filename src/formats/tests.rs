//! Every reader, fed damaged copies of a file that it accepts. It may refuse them, but must say where and never panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::benchmarks::{lorr, paths, scen};
use super::demand::{flow_table, orders, stock};
use super::files::table;
use super::floors::map;
use super::*;
use crate::floor::{Floor, Grid};
use crate::planning::Planners;
use crate::scenario::{InputError, Place, Scenario, TaskSettings};
use crate::sim::Simulation;

/// What damage puts in, besides any byte.
const SPLINTERS: [&str; 24] = [
    "",
    "0",
    "1",
    "-1",
    "9",
    "4294967296",
    "99999999999999999999",
    "1e308",
    "nan",
    "inf",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\"",
    "'''",
    "[",
    "]",
    "=",
    ".",
    "é",
    "\u{feff}",
    "\0",
];

#[derive(Clone, Debug)]
enum Damage {
    Byte(u8),
    Insert(&'static str),
    /// In place of a whole word or number.
    Replace(&'static str),
    DropLine,
    DoubleLine,
    Cut,
}

impl Damage {
    fn apply(&self, bytes: &mut Vec<u8>, at: usize) {
        let span = |is_end: fn(&u8) -> bool| {
            let start = bytes[..at].iter().rposition(is_end).map_or(0, |end| end + 1);
            start..bytes[at..].iter().position(is_end).map_or(bytes.len(), |length| at + length)
        };
        let (word, line) = (span(|byte| !byte.is_ascii_alphanumeric()), span(|&byte| byte == b'\n'));
        let (range, new) = match *self {
            Self::Byte(byte) => (at..at + 1, vec![byte]),
            Self::Insert(text) => (at..at, text.into()),
            Self::Replace(text) => (word, text.into()),
            Self::DropLine => (line, Vec::new()),
            Self::DoubleLine => (line.start..line.start, [&bytes[line], b"\n"].concat()),
            Self::Cut => (at..bytes.len(), Vec::new()),
        };
        bytes.splice(range, new);
    }
}

fn survives<T>(sample: &str, read: impl Fn(Text) -> Result<T, InputError>) {
    assert_eq!(read(Text::new("sample", sample)).err(), None);
    let damage = prop_oneof![
        2 => any::<u8>().prop_map(Damage::Byte),
        2 => select(&SPLINTERS[..]).prop_map(Damage::Insert),
        5 => select(&SPLINTERS[..]).prop_map(Damage::Replace),
        2 => select(vec![Damage::DropLine, Damage::DoubleLine, Damage::Cut]),
    ];
    let config =
        Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    proptest!(config, |(damages in prop::collection::vec((damage, any::<Index>()), 1..4))| {
        let mut bytes = sample.as_bytes().to_vec();
        for (damage, at) in damages {
            if !bytes.is_empty() {
                let at = at.index(bytes.len());
                damage.apply(&mut bytes, at);
            }
        }
        if let Err(error) = read(Text::decode("sample".to_owned(), &bytes)) {
            prop_assert!(["sample", "scenario"].iter().any(|name| error.to_string().starts_with(name)), "{error}");
        }
    });
}

fn floor() -> Floor {
    Floor::new(map::read(&Text::new("", "L...\n.@.U")).unwrap().drawing, 1.0)
}

fn grid() -> Grid {
    floor().grid
}

#[test]
fn scenarios_that_are_accepted_also_run() {
    let sample = "seed = 3\nduration_s = 9\nwarmup_s = 1\n[floor]\nrows = '''\nL.....\n.@@.>.\n.....U'''\nobstacles = [[3, 1, 1]]\n\
        lanes = [{ from = [1, 0], to = [3, 0] }]\n[ports]\nload_s = 1\nnames = { dock = [5, 2] }\n[fleet]\nrobots = 2\nladen_mps = 1\n\
        starts = [[1, 0], [2, 2]]\ntypes = [{ share = 1, turn_s = 1, accel_mps2 = 2 }]\n[tasks]\nsource = 'poisson'\nper_minute = 60\n\
        items = 2\ngather = 'handover'\nweights = { dock = 2 }\n[motion]\ntick_s = 1\n[planner]\nname = 'pbs'\nwindow_s = 4\nbudget = 900";
    let (planners, ran) = (Planners::default(), std::cell::Cell::new(0));
    survives(sample, |text| {
        let scenario = Scenario::from_toml(&text.content)?;
        // A planner's name is checked when the run starts, and is placed by whoever starts it.
        let mut simulation =
            Simulation::new(&scenario, &planners).map_err(|error| error.at(Place::whole("scenario")))?;
        assert!(simulation.step());
        (0..2).for_each(|_| _ = simulation.step());
        ran.set(ran.get() + 1);
        Ok(())
    });
    assert!(ran.get() > 25, "{ran:?}");
    survives("floor = { layout = 'random', width = 9, height = 8, obstacle_share = 0.1 }", |text| {
        Scenario::from_toml(&text.content)
    });
}

#[test]
fn maps() {
    let sorting = "Grid size (x, y)\n2,1\nid,type,station,x,y,n,w,s,e,wait\n0,Induct,1,0,0,inf,inf,inf,1,1\n1,Eject,2,1,0,inf,1,inf,inf,1";
    for sample in [
        "type octile\nheight 2\nwidth 3\nmap\n.>.\nL@U",
        "L;;wall\n;→;U",
        "L . @\n. . U",
        "2,3\n1\n1\n50\nr.e\n.@.",
        sorting,
        "2,3\n1\n1\n50\nw.e\n.@.",
        ".x.\n.g.",
        "{\"layout\": [\n\"w.e\",\n\".@.\"]}",
    ] {
        survives(sample, |text| map::read(&text));
    }
}

#[test]
fn moving_ai_scenarios() {
    let (sample, grid) =
        ("version 1\n0\ta.map\t4\t2\t0\t0\t3\t1\t4.0\n0\ta.map\t4\t2\t1\t0\t2\t1\t2.0", grid());
    survives(sample, |text| scen::agents(&text, &grid, 2));
    survives(sample, |text| scen::groups(&text, &grid, 1, 2));
}

#[test]
fn league_files() {
    let grid = grid();
    let instance = r#"{"mapFile": "a.map", "agentFile": "a", "taskFile": "t", "teamSize": 2, "numTasksReveal": 1.5, "version": "2024 LoRR"}"#;
    survives(instance, lorr::instance);
    survives("2\n0\n3", |text| lorr::starts(&text, &grid, 2));
    survives("# version\n2\n0,1\n3,7,2", |text| lorr::tasks(&text, &grid));
}

#[test]
fn order_lists() {
    let floor = floor();
    for sample in [
        "Orders\ntime;from;to\n0,5;L0;U0\n2;0 0;3 1",
        "time,from,to\n2026-01-31T08:00:00Z,L0,U0\n2035-12-30T08:00:00Z,U0,L0",
        "time,from,to\n8:00,L0,U0\n9:00:30,L0,U0",
        "Date;Created At;Source;Dest\n20-Dec-26;0815;L0;U0\n21-Dec-26;915;L0;U0\nTotal;;;",
        "time,from,to,note\n12/20/2026 8:15:00.5 PM +01:00,L0,U0,\"a\nb\"\n12212026 0915 Z,L0,U0,",
    ] {
        survives(sample, |text| {
            orders::read(
                &text,
                (&floor, &Default::default()),
                &TaskSettings::default(),
                false,
                &mut Default::default(),
            )
        });
    }
}

#[test]
fn stock_lists() {
    let scenario = Scenario::from_toml("floor.rows = '''\nL..U\nBBRR'''").unwrap();
    for sample in ["Stock\nSKU;Pallets\nA 1;2\nB;1\nTotal;3", "item,x,y\na,0,1\nb,2,1"] {
        survives(sample, |text| stock::read(&text, &scenario.floor, crate::scenario::Counted::Pallets));
    }
}

#[test]
fn from_to_tables() {
    let floor = floor();
    for sample in
        ["from,to,per_hour,priority,due_s\nL0,U0,12.5,1,60\nU0,L0,3,,", ";L0;U0;Total\nL0;-;4,5;4,5\nU0;2;;2"]
    {
        survives(sample, |text| flow_table::read(&text, &floor, &Default::default()));
    }
}

#[test]
fn result_tables_and_plans() {
    let grid = grid();
    survives("scenario,ppm,message\ndemo,9.5,\"a, b\"\n'=x,3,", |text| {
        table::rows(&text)?.collect::<Result<Vec<_>, _>>()
    });
    survives("agents=2\n0:(0,0,X_PLUS),(3,1),\n1:(1,0),(-1,-1),", |text| paths::reader::read(&text, &grid));
}
