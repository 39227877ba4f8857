//! Modules depend on each other one way only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// For each child of a folder, the other children that it uses.
type Uses = BTreeMap<String, BTreeSet<String>>;

/// The names between the `::` of a path.
type Segments = Vec<String>;

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => path.extension().filter(|&end| end == "rs").map(|_| path.to_owned()).into_iter().collect(),
    }
}

/// The words and signs of a file, up to its tests and without its comments. Each `::` is one `:`.
fn tokens(code: &str) -> Vec<String> {
    let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().map(|line| line.split("//").next().unwrap());
    let code = lines.collect::<Vec<_>>().join(" ").replace(": ", " ").replace("::", ":");
    let spaced = |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!(" {c} ") };
    code.chars().map(spaced).collect::<String>().split_whitespace().map(str::to_owned).collect()
}

/// Takes a path or a `use` tree off the front, and gives each path in it with the name that it goes by.
fn take_tree(tokens: &mut &[String], prefix: &[String]) -> Vec<(Segments, String)> {
    let first = tokens.split_off_first().unwrap();
    if first == "{" {
        let mut paths = Vec::new();
        while tokens[0] != "}" {
            paths.extend(take_tree(tokens, prefix));
            *tokens = &tokens[usize::from(tokens[0] == ",")..];
        }
        *tokens = &tokens[1..];
        return paths;
    }
    let path = [prefix, std::slice::from_ref(first)].concat();
    match *tokens {
        [sign, rest @ ..] if sign == ":" => {
            *tokens = rest;
            take_tree(tokens, &path)
        }
        [word, alias, rest @ ..] if word == "as" => {
            *tokens = rest;
            vec![(path, alias.clone())]
        }
        _ => vec![(path, first.clone())],
    }
}

/// Each path of a module that is in a `use` or begins with `crate` or `super`, from the crate's root.
fn paths(code: &str, module: &[String]) -> Vec<(Segments, String)> {
    let (tokens, mut paths) = (tokens(code), Vec::new());
    let mut rest = &tokens[..];
    while let [word, next, ..] = rest {
        let is_inline = ["crate", "super"].contains(&word.as_str()) && next == ":";
        rest = &rest[usize::from(!is_inline)..];
        if is_inline || word == "use" {
            paths.extend(take_tree(&mut rest, &[]));
        }
    }
    let from_root = |path: Segments| {
        let mut whole = module.to_vec();
        for segment in path {
            match segment.as_str() {
                "crate" => whole.clear(),
                "super" => _ = whole.pop(),
                "self" => {}
                _ => whole.push(segment),
            }
        }
        whole
    };
    paths.into_iter().map(|(path, name)| (from_root(path), name)).collect()
}

/// A name that the folder's `mod.rs` imports counts as the child that it comes from.
fn uses_within(source: &Path, folder: &str) -> Uses {
    let parent: Segments = folder.split('/').map(str::to_owned).collect();
    let below_parent = |path: &Segments| path.strip_prefix(&parent[..])?.first().cloned();
    let paths_in = |file: &Path, module: &[String]| paths(&std::fs::read_to_string(file).unwrap(), module);
    let origins: BTreeMap<String, String> = paths_in(&source.join(folder).join("mod.rs"), &parent)
        .into_iter()
        .filter_map(|(path, name)| Some((name, below_parent(&path)?)))
        .collect();
    let mut uses = Uses::new();
    for file in rust_files(&source.join(folder)) {
        let stem = file.strip_prefix(source).unwrap().with_extension("");
        let module: Segments =
            stem.iter().map(|name| name.to_str().unwrap().to_owned()).filter(|name| name != "mod").collect();
        let Some(child) = below_parent(&module).filter(|_| !module.iter().any(|name| name == "tests")) else {
            continue;
        };
        let names = paths_in(&file, &module).into_iter().filter_map(|(path, _)| below_parent(&path));
        let used = names.map(|name| origins.get(&name).cloned().unwrap_or(name));
        uses.entry(child.clone()).or_default().extend(used.filter(|name| *name != child));
    }
    uses
}

/// What is left once those that use nobody, or that nobody uses, have been taken away again and again.
fn circles(mut uses: Uses) -> Uses {
    loop {
        let before = uses.clone();
        uses.values_mut().for_each(|used| used.retain(|name| before.contains_key(name)));
        uses.retain(|child, used| !used.is_empty() && before.values().any(|used| used.contains(child)));
        if uses == before {
            return uses;
        }
    }
}

#[test]
fn the_children_of_a_folder_use_each_other_in_no_circle() {
    let (source, files) = (source(), rust_files(&source()));
    let folders = files.iter().filter(|file| file.ends_with("mod.rs")).filter_map(|file| file.parent());
    for folder in folders.map(|folder| folder.strip_prefix(&source).unwrap().to_str().unwrap()) {
        let circles = circles(uses_within(&source, folder));
        assert!(circles.is_empty(), "in {folder}, these use each other: {circles:#?}");
    }
}

#[test]
fn no_feature_uses_another() {
    let source = source();
    let is_feature = |name: &String| source.join("features").join(name).is_dir();
    let uses = uses_within(&source, "features");
    assert!(uses.keys().filter(|name| is_feature(name)).count() >= 9, "{uses:?}");
    for (feature, used) in uses.iter().filter(|(name, _)| is_feature(name)) {
        assert!(!used.iter().any(is_feature), "{feature} uses {used:?}");
    }
}

/// Those files are the registration, the released public types, and the words for what is drawn on a floor.
#[test]
fn a_feature_is_named_in_few_files_outside_its_folder() {
    for (folder, word) in [("battery", "batter"), ("storage", "storage"), ("pods", "pod")] {
        let own = source().join("features").join(folder);
        let names_it = |file: &PathBuf| std::fs::read_to_string(file).unwrap().to_lowercase().contains(word);
        let (inside, outside): (Vec<_>, Vec<_>) =
            rust_files(&source()).into_iter().filter(names_it).partition(|file| file.starts_with(&own));
        assert!(!inside.is_empty() && outside.len() <= 12, "{folder} is named in {outside:#?}");
    }
}

#[test]
fn a_circle_is_found_however_its_paths_are_written() {
    let sandbox = crate::sandbox::Sandbox::new();
    sandbox
        .write("top/mod.rs", "pub(crate) use self::d::{Inner as Outer, Other};")
        .write("top/a.rs", "use super::{b::{self, B}, leaf};")
        .write("top/b.rs", "fn f(x: crate::top::c::C) {}")
        .write("top/c/deep.rs", "use super::super::Outer;")
        .write("top/d.rs", "fn f() { super::a::g::<u8>() }")
        .write("top/user.rs", "use crate::top::a;")
        .write("top/leaf.rs", "// Not super::a.\n#[cfg(test)]\nmod tests { use crate::top::a; }");
    let found = circles(uses_within(&sandbox.path(""), "top"));
    assert_eq!(found.keys().collect::<Vec<_>>(), ["a", "b", "c", "d"]);
}

#[test]
fn each_module_uses_only_those_above_it_in_the_architecture() {
    let architecture = include_str!("../../docs/architecture.md");
    let table = architecture.split("\n\n").find(|block| block.starts_with("| Module |")).unwrap();
    let modules: Vec<&str> = table.lines().filter_map(|row| row.split('`').nth(1)).collect();
    let source = source();
    assert_eq!(
        modules.len(),
        source.read_dir().unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir()).count()
    );
    for (place, module) in modules.iter().enumerate() {
        for path in rust_files(&source.join(module)) {
            let code = std::fs::read_to_string(&path).unwrap();
            let later = modules[place + 1..].iter().map(|later| format!("crate::{later}"));
            let bevy =
                (place < modules.iter().position(|&name| name == "sim").unwrap()).then(|| "bevy".to_owned());
            later
                .chain(bevy)
                .for_each(|name| assert!(!code.contains(&name), "{} uses {name}", path.display()));
        }
    }
}
