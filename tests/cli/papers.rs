//! `waresim paper`: every study, at a small effort.

use std::collections::BTreeMap;

use crate::sandbox::Sandbox;

/// A row of a table, by the headings of its columns.
type Row = BTreeMap<String, String>;

fn tables(markdown: &str) -> Vec<Vec<Row>> {
    let cells = |line: &str| line.trim_matches('|').split('|').map(|cell| cell.trim().to_owned()).collect();
    let table = |block: &str| {
        let lines: Vec<Vec<String>> = block.lines().map(cells).collect();
        assert!(lines.iter().all(|line| line.len() == lines[0].len()), "{block}");
        lines[2..].iter().map(|line| lines[0].iter().cloned().zip(line.iter().cloned()).collect()).collect()
    };
    markdown.split("\n\n").filter(|block| block.starts_with('|')).map(table).collect()
}

/// A cell's figure, without its unit and its interval.
fn number(row: &Row, column: &str) -> f64 {
    let figure = row[column].split([' ', '%']).next().unwrap();
    figure.parse().unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

/// The one row that has all these cells.
fn row<'a>(table: &'a [Row], cells: &[(&str, &str)]) -> &'a Row {
    let rows: Vec<&Row> =
        table.iter().filter(|row| cells.iter().all(|&(column, cell)| row[column] == cell)).collect();
    assert_eq!(rows.len(), 1, "{cells:?}");
    rows[0]
}

/// Open floors of 12 × 12 under the names of the Co-DPSIPP paper's maps, each with a scenario of so many rows.
fn benchmarks(sandbox: &Sandbox, rows: usize) {
    let line = |row: usize| {
        let (start, goal) = (5 * row % 72, 72 + 7 * row % 72);
        format!("0 a.map 12 12 {} {} {} {} 0\n", start % 12, start / 12, goal % 12, goal / 12)
    };
    for map in ["den312d", "empty-48-48", "maze-32-32-4", "warehouse-10-20-10-2-1"] {
        sandbox
            .write(&format!("data/{map}.map"), "............\n".repeat(12))
            .write(&format!("data/{map}-random-1.scen"), (0..rows).map(line).collect::<String>());
    }
}

#[test]
fn the_warehouse_study_has_every_row_with_the_figures_of_run_and_declares_its_window() {
    let sandbox = Sandbox::new();
    let output = sandbox.ok("paper warehouse-throughput --seeds 1 --budget 5000").stdout;
    // The default window is a laden robot's time for 12 cells, at 1 m/s.
    assert!(output.contains("a window of 12 s"), "{output}");
    let tables = tables(&output);
    assert_eq!(tables.iter().map(Vec::len).collect::<Vec<_>>(), [2 * (4 + 4 + 3), 2 * 7]);
    let strict = tables[0].iter().filter(|row| row["Controller"] == "strict");
    assert_eq!(strict.map(|row| number(row, "Collisions")).collect::<Vec<_>>(), [0.0; 6]);

    let keys = "--set controller.name=dull --set controller.arrival_radius_m=0.3 --set planner.budget=5000";
    let run = sandbox.ok(&format!("run paper --planner cbs-basic {keys} --json")).json();
    let row = row(&tables[0], &[("Planner", "cbs-basic"), ("Controller", "dull"), ("Robots", "8")]);
    assert!((number(row, "Packages a minute") - run["ppm"].as_f64().unwrap()).abs() < 0.006, "{row:?}");
    assert_eq!(Some(number(row, "Collisions")), run["collisions"].as_f64());
}

#[test]
fn the_overlap_study_shows_every_row_and_calls_those_that_few_solve_untested() {
    // The paths of 10 agents on this floor have about 320 cells, and those of 60 about 1,900.
    let tables = tables(&Sandbox::new().ok("paper overlap-cbs --seeds 15 --budget 1000").stdout);
    assert_eq!((tables[0].len(), tables[1].len()), (2 * 17, 17));
    let fleet = |agents| row(&tables[1], &[("Floor", "empty 48×48"), ("Agents", agents)]);
    assert!(number(fleet("10"), "Either solved") >= 10.0 && fleet("10")["Less time"].contains('±'));
    assert_eq!(fleet("60")["Either solved"], "0");
    for column in ["More solved (points)", "Less time", "Fewer tree nodes", "Fewer A* nodes"] {
        assert_eq!(fleet("60")[column], "untested");
    }
}

#[test]
fn the_cioca_study_has_every_setting_and_counts_the_search_alone() {
    let tables = tables(&Sandbox::new().ok("paper cioca --seeds 1 --budget 10000").stdout);
    assert_eq!(tables.iter().map(Vec::len).take(3).collect::<Vec<_>>(), [5 * 19, 19, 19]);
    let lone = |solver| row(&tables[0], &[("Floor", "random 20×20, corner to corner"), ("Solver", solver)]);
    // With exact distances, A* expands the cells of one shortest path and no other.
    let exact = lone("cbs-basic (exact)");
    assert_eq!(number(exact, "A* nodes"), number(exact, "Cost") + 1.0);
    assert_eq!(lone("idcbs")["Cost"], exact["Cost"]);
    assert_eq!(tables[1].iter().filter(|row| row["Floor"].ends_with("mixed speeds")).count(), 2 * 2);
}

#[test]
fn a_time_limit_takes_the_place_of_the_budget() {
    let output = Sandbox::new().ok("paper overlap-cbs --seeds 1 --time-limit 0.001").stdout;
    assert!(output.contains("and 0.001 s for each attempt") && !output.contains("nodes of work"), "{output}");
}

#[test]
fn the_handover_study_gives_both_flowtimes_in_every_row() {
    let sandbox = Sandbox::new();
    benchmarks(&sandbox, 60);
    let tables = tables(&sandbox.ok("paper co-dpsipp --data data --seeds 1 --budget 20000").stdout);
    let counts = [4 * 5 * 3, 4 * 2, 4 * 5 * 4, 4 * 3, 5 * 3, 2];
    assert_eq!(tables.iter().map(Vec::len).collect::<Vec<_>>(), counts);

    let files = "--map data/den312d.map --scen data/den312d-random-1.scen";
    let solved =
        sandbox.ok(&format!("solve {files} --groups 1 --group-size 10 --solver co-dpsipp-m --json")).json();
    let [length, flowtime, waited] =
        [&solved["length"], &solved["flowtime"], &solved["counters"]["steps_waited_at_meetings"]]
            .map(|figure| figure.as_f64().unwrap());
    let row = row(&tables[2], &[("Map", "den312d"), ("Groups", "1"), ("Solver", "co-dpsipp-m")]);
    assert!(waited > 0.0);
    assert_eq!(
        ["Length", "Flowtime", "To arrival"].map(|column| number(row, column)),
        [length, flowtime, flowtime - waited]
    );
}

#[test]
fn an_error_ends_a_study_with_its_message() {
    let sandbox = Sandbox::new();
    sandbox.refuses("paper ciocca", &["did you mean `cioca`"]);
    sandbox.refuses("paper co-dpsipp", &["--data"]);
    // Enough for the first row, of 6 pairs, and not for the second.
    benchmarks(&sandbox, 12);
    sandbox
        .refuses("paper co-dpsipp --data data --seeds 1", &["den312d-random-1.scen", "group 6 needs 2 rows"]);
    sandbox.refuses("paper co-dpsipp --data data --seeds 2", &["has no den312d-random-2.scen"]);
    // A scenario's whole numbers are signed, so the simulator refuses this one.
    sandbox.refuses(&format!("paper warehouse-throughput --budget {}", u64::MAX), &["budget"]);
}
