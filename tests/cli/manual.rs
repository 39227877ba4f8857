//! The manual says what the program does.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use toml::{Table, Value};

use crate::sandbox::Sandbox;

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// The names in the first column of each table with this heading, each with the text of its second column.
fn listed(page: &str, heading: &str) -> BTreeMap<String, String> {
    let tables = page.split("\n\n").filter(|block| block.starts_with(heading));
    let rows = tables
        .flat_map(|table| table.lines().skip(2))
        .map(|row| row.split('|').map(str::trim).collect::<Vec<_>>());
    rows.flat_map(|cells| quoted(cells[1]).map(move |name| (name.to_owned(), cells[2].to_owned()))).collect()
}

/// The keys that the program says a section has, when it is given one that it has not.
fn keys_of(sandbox: &Sandbox, prefix: &str) -> Vec<String> {
    let refusal = sandbox.run(&format!("run demo --set {prefix}zzz=1")).stderr;
    let choices = refusal.split_once("The choices are ").unwrap_or_else(|| panic!("{refusal}")).1;
    choices.trim().split(", ").map(|key| format!("{prefix}{key}")).collect()
}

#[test]
fn the_scenario_reference_has_every_key_and_no_other_with_its_true_default() {
    let pages =
        ["scenarios", "storage", "batteries", "pods", "import"].map(|name| page(&format!("docs/{name}.md")));
    let (sandbox, reference) = (Sandbox::new(), listed(&pages.join("\n"), "| Key | Default |"));
    sandbox.write("a.toml", "floor.rows = '''\nL.C\nB.U'''\n[battery]").ok("run a.toml --out a");
    sandbox.ok("run pods --duration 1 --set picking.skus=1000 --out b");
    let [mut resolved, mut of_pods] =
        ["a", "b"].map(|run| sandbox.read(&format!("{run}/run.toml")).parse::<Table>().unwrap());
    resolved.extend(of_pods.remove_entry("picking"));
    let resolved = Value::Table(resolved);
    let with_inner = |key: String| {
        if resolved.get(&key).is_some_and(Value::is_table) {
            keys_of(&sandbox, &format!("{key}."))
        } else {
            vec![key]
        }
    };
    let keys: BTreeSet<String> = keys_of(&sandbox, "").into_iter().flat_map(with_inner).collect();
    assert_eq!(keys, reference.keys().cloned().collect());

    let plain = reference.iter().filter_map(|(key, default)| {
        Some((key, default.strip_prefix('`')?.strip_suffix('`')?.parse::<Value>().ok()?))
    });
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    let mut checked = 0;
    for (key, default) in plain {
        // A key with no value of its own is left out of run.toml.
        let Some(value) = key.split('.').try_fold(&resolved, |table, name| table.get(name)) else { continue };
        assert!(
            *value == default || number(value).is_some_and(|value| number(&default) == Some(value)),
            "{key} is {value}"
        );
        checked += 1;
    }
    assert!(checked > 30, "{checked}");
}

#[test]
fn every_column_of_a_run_is_described() {
    let (sandbox, outputs) = (Sandbox::new(), page("docs/outputs.md"));
    sandbox.ok("run pallets --duration 1 --out a");
    sandbox.ok("run pods --duration 1 --out b");
    let described: BTreeSet<&str> = quoted(&outputs).flat_map(|names| names.split(", ")).collect();
    for table in
        ["a/summary", "a/timeline", "a/packages", "a/ports", "a/traffic", "a/loads", "a/batteries", "b/units"]
            .map(|name| sandbox.read(&format!("{name}.csv")))
    {
        table
            .lines()
            .next()
            .unwrap()
            .split(',')
            .for_each(|column| assert!(described.contains(column), "{column}"));
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let sandbox = Sandbox::new();
    let (help, completions) = (sandbox.ok("--help").stdout, sandbox.ok("completions fish").stdout);
    let lines =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = lines
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() > 10, "{help}");
    for command in commands {
        assert!(
            sandbox.ok(&format!("{command} --help")).stdout.contains(&format!("waresim {command} "))
                && completions.contains(&format!("\"{command}\""))
        );
        assert!(sandbox.ok(&format!("{command} --help")).stdout.contains("\nExample"), "{command}");
    }
}
