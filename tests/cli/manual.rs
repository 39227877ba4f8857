//! The manual says what the program does.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::sandbox::Sandbox;

fn source(name: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn page(name: impl AsRef<Path>) -> String {
    std::fs::read_to_string(source(name)).unwrap()
}

/// The files in a folder of this package, sorted.
fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = source(folder).read_dir().unwrap().map(Result::unwrap);
    let files = entries.filter(|entry| entry.path().is_file());
    BTreeSet::from_iter(files.map(|file| Path::new(folder).join(file.file_name()))).into_iter().collect()
}

fn all_pages() -> Vec<PathBuf> {
    let groups = ["docs/tutorials", "docs/guides", "docs/reference", "docs/background"];
    groups
        .into_iter()
        .flat_map(files_in)
        .chain(["README.md", "docs/concepts.md", "docs/architecture.md"].map(PathBuf::from))
        .collect()
}

/// A page's fenced blocks in one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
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
        ["scenarios", "storage", "batteries", "pods"].map(|name| page(format!("docs/reference/{name}.md")));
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
    let (sandbox, outputs) = (Sandbox::new(), page("docs/reference/outputs.md"));
    sandbox.ok("run pallets --duration 1 --out a");
    sandbox.ok("run pods --duration 1 --out b");
    let described: BTreeSet<&str> = quoted(&outputs).flat_map(|names| names.split(", ")).collect();
    for table in [
        "a/summary",
        "a/timeline",
        "a/packages",
        "a/ports",
        "a/resources",
        "a/flows",
        "a/traffic",
        "a/loads",
        "a/batteries",
        "a/robots",
        "b/units",
    ]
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

/// A page's shell commands. A line that is continued, or a here-document, is one command.
fn commands(page: &str) -> Vec<String> {
    let text = blocks(page, "sh").concat().replace("\\\n", " ");
    let (mut lines, mut commands) = (text.lines().filter(|line| !line.is_empty()), Vec::new());
    while let Some(line) = lines.next() {
        commands.push(if line.ends_with("<<END") {
            let document = Vec::from_iter(lines.by_ref().take_while(|&line| line != "END"));
            format!("{line}\n{}\nEND\n", document.join("\n"))
        } else {
            line.split(" # ").next().unwrap().trim().to_owned()
        });
    }
    commands
}

/// Cuts an experiment down to short runs of its first two fleets and seeds.
fn shorten_experiment(sandbox: &Sandbox, file: &str) {
    let mut experiment: Table = sandbox.read(file).parse().unwrap();
    for list in ["robots", "seeds"] {
        if let Some(values) = experiment.get_mut(list).and_then(Value::as_array_mut) {
            values.truncate(2);
        }
    }
    let set = experiment.entry("set").or_insert(Table::new().into()).as_table_mut().unwrap();
    set.extend([("duration_s".to_owned(), 60.into()), ("warmup_s".to_owned(), 0.into())]);
    sandbox.write(file, experiment.to_string());
}

/// Runs `waresim` with these arguments, for less simulated time. So the answers are not those on the page.
fn try_waresim(sandbox: &Sandbox, arguments: &str, page: &Path) {
    // What needs a window, a cluster, outside data or minutes of work only has its flags parsed.
    const NEEDS_MORE: [&str; 4] = ["--slurm", "$DATA", "regression.toml", "results/baseline"];
    let mut words = Vec::from_iter(arguments.split_whitespace());
    if let Some(flag) = words.iter().position(|&word| word == "--duration") {
        words.drain(flag..flag + 2);
    }
    // Orders must fall due within the shorter run.
    let due = ["--set", "tasks.due_s=60"].into_iter();
    words.extend(due.filter(|_| arguments.contains("--on-time") && !arguments.contains("--within")));
    let (flags, may_answer_no) = match words[0] {
        "view" | "edit" | "paper" => ("--help", false),
        _ if NEEDS_MORE.iter().any(|sign| arguments.contains(sign)) => ("--help", false),
        "run" => ("--duration 30 --set warmup_s=0", false),
        "size" | "why" => ("--duration 120 --set warmup_s=0 --max-seeds 2 --set planner.effort=0.01", true),
        "compare" => ("", true),
        "sweep" => {
            shorten_experiment(sandbox, words[1]);
            ("", false)
        }
        _ => ("", false),
    };
    let output = sandbox.in_shell(&format!("DATA=data; \"$WARESIM\" {} {flags}", words.join(" ")));
    assert!(
        output.status == 0 || (may_answer_no && output.status == 1),
        "{}: waresim {arguments}\n{}{}",
        page.display(),
        output.stdout,
        output.stderr
    );
}

/// Each page starts afresh, with the example files of the source folder.
fn try_commands_of(pages: Vec<PathBuf>) {
    let mut tried = 0;
    for name in pages {
        let sandbox = Sandbox::new();
        for file in ["scenarios", "examples", "examples/manual"].into_iter().flat_map(files_in) {
            sandbox.write(file.to_str().unwrap(), std::fs::read(source(&file)).unwrap());
        }
        for command in commands(&page(&name)) {
            let starts = ["waresim ", "cargo run -- ", "xvfb-run -a waresim "];
            if let Some(arguments) = starts.iter().find_map(|start| command.strip_prefix(start)) {
                try_waresim(&sandbox, arguments, &name);
                tried += 1;
            } else if command.starts_with("cat ") {
                assert_eq!(sandbox.in_shell(&command).status, 0, "{}: {command}", name.display());
            } else {
                let others = ["cargo ", "pip ", "python ", "source ", "cp results/new/"];
                assert!(
                    others.iter().any(|start| command.starts_with(start)),
                    "{}: {command}",
                    name.display()
                );
            }
        }
    }
    assert!(tried > 3, "{tried}");
}

#[test]
fn the_commands_of_the_readme_run() {
    let first = commands(&page("README.md"));
    assert_eq!(first[..2], ["cargo run -- run demo", "cargo test"]);
    try_commands_of(vec!["README.md".into()]);
}

#[test]
fn the_commands_of_the_tutorials_run() {
    try_commands_of(files_in("docs/tutorials"));
}

#[test]
fn the_commands_of_the_guides_run() {
    try_commands_of(files_in("docs/guides"));
}

#[test]
fn the_commands_of_the_reference_and_the_background_run() {
    try_commands_of([files_in("docs/reference"), files_in("docs/background")].concat());
}

#[test]
fn the_first_example_of_a_reference_page_is_a_scenario_that_runs() {
    for name in ["scenarios", "zones", "lifts", "fleets", "line-feeding"] {
        let text = page(format!("docs/reference/{name}.md"));
        Sandbox::new().write("a.toml", blocks(&text, "toml")[0]).ok("run a.toml --duration 60");
    }
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &str) -> BTreeSet<String> {
    let headings = page.split("```").step_by(2).flat_map(str::lines).filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
    };
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let readme = page("README.md");
    for name in all_pages() {
        let text = page(&name);
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { name.clone() } else { name.with_file_name(file) };
            assert!(
                source(&target).exists() && (anchor.is_empty() || anchors(&page(&target)).contains(anchor)),
                "{}: {link}",
                name.display()
            );
        }
        let link = format!("]({})", name.display());
        assert!(name == Path::new("README.md") || readme.contains(&link), "the README lacks {link}");
    }
}

#[test]
fn new_prints_every_built_in_scenario() {
    let sandbox = Sandbox::new();
    for name in sandbox.ok("list --json").json()["scenarios"].as_array().unwrap() {
        let name = name.as_str().unwrap();
        assert_eq!(sandbox.ok(&format!("new {name}")).stdout, page(format!("scenarios/{name}.toml")));
    }
    sandbox.refuses("new palets", &["did you mean `pallets`?"]);
    for flag in ["--size 20x20", "--width 20", "--height 20", "--seed 2", "--obstacle-share 0.1", "--map"] {
        sandbox.refuses(&format!("new pallets {flag}"), &["only to layouts"]);
    }
}

#[test]
fn list_keeps_each_name_apart_from_its_description() {
    let sandbox = Sandbox::new();
    let (text, sections) = (sandbox.ok("list").stdout, sandbox.ok("list --json").json());
    for name in sections.as_object().unwrap().values().flat_map(|names| names.as_array().unwrap()) {
        assert!(text.contains(&format!("\n  {}  ", name.as_str().unwrap())), "{name}");
    }
}
