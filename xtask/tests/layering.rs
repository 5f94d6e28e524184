//! Holds the crates to the layers that `docs/architecture.md` describes, and to what a published crate must have.
#![allow(clippy::unwrap_used)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

const FAMILIES: [&str; 4] = ["planb-recoverable", "planb-k-adapt", "planb-adjustable", "planb-min-max-min"];
const BELOW_FAMILIES: [&str; 5] = ["planb-core", "planb-uncertainty", "planb-instances", "planb-milp", "planb-oracles"];
const SOLVERS: [&str; 4] = ["highs", "highs-sys", "coin_cbc", "coin_cbc_sys"];
const TERMINAL: [&str; 5] = ["clap", "indicatif", "ctrlc", "tracing-subscriber", "clap_complete"];
const API: &str = "planb-api";
const MOST_LINES_OF_COMMAND: usize = 1500;
const TESTKIT: &str = "planb-testkit";

/// The crates of ours that a crate may use, or `None` if it has no place in the layers.
fn may_use(name: &str) -> Option<Vec<&'static str>> {
    Some(match name {
        "planb-core" => vec![],
        "planb-uncertainty" | "planb-milp" => vec!["planb-core"],
        "planb-instances" => vec!["planb-core", "planb-uncertainty"],
        "planb-oracles" => vec!["planb-core", "planb-uncertainty", "planb-instances", "planb-milp"],
        "planb-report" => vec!["planb-core", "planb-instances"],
        "xtask" => vec!["planb-core", "planb-instances", "planb-report"],
        "planb" => vec![API],
        // The wheel holds the command too.
        "planb-py" => vec![API, "planb"],
        API => [&BELOW_FAMILIES[..], &FAMILIES, &["planb-report"]].concat(),
        _ if name == TESTKIT || FAMILIES.contains(&name) => BELOW_FAMILIES.to_vec(),
        _ => return None,
    })
}

fn name(item: &Value) -> &str {
    item["name"].as_str().unwrap()
}

/// Every breach of the layers among the packages of `cargo metadata`.
fn breaches(packages: &[Value]) -> Vec<String> {
    let mut found = Vec::new();
    for package in packages {
        let user = name(package);
        let Some(allowed) = may_use(user) else {
            found.push(format!("{user} has no layer"));
            continue;
        };
        if user == TESTKIT && package["publish"] != json!([]) {
            found.push(format!("{user} must not be published"));
        }
        let dependencies = package["dependencies"].as_array().unwrap();
        for used in dependencies.iter().filter(|dependency| dependency["kind"] != "dev").map(name) {
            let is_ours = may_use(used).is_some() || packages.iter().any(|package| name(package) == used);
            if (is_ours && !allowed.contains(&used))
                || (SOLVERS.contains(&used) && user != "planb-milp")
                || (TERMINAL.contains(&used) && !["planb", "xtask"].contains(&user))
            {
                found.push(format!("{user} must not use {used}"));
            }
        }
    }
    found
}

/// The lines of a family's source that name a backend or the file system. Comments may do so.
fn forbidden_lines(source: &str) -> Vec<&str> {
    let is_forbidden =
        |word: &str| ["Highs", "HiGHS", "Cbc", "CBC", "cbc", "fs"].contains(&word) || SOLVERS.contains(&word);
    let has_forbidden_word = |code: &str| code.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_forbidden);
    source.lines().filter(|line| line.split("//").next().is_some_and(has_forbidden_word)).collect()
}

fn cargo(arguments: &str) -> String {
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn workspace() -> Vec<Value> {
    let metadata: Value = serde_json::from_str(&cargo("metadata --no-deps --format-version=1")).unwrap();
    metadata["packages"].as_array().unwrap().clone()
}

fn published() -> impl Iterator<Item = Value> {
    workspace().into_iter().filter(|package| package["publish"] != json!([]))
}

fn beside_manifest(package: &Value, file: &str) -> PathBuf {
    Path::new(package["manifest_path"].as_str().unwrap()).with_file_name(file)
}

fn examples(package: &Value) -> Vec<&Value> {
    package["targets"].as_array().unwrap().iter().filter(|target| target["kind"] == json!(["example"])).collect()
}

/// Every crate that is compiled for a program that depends on this one alone, with all its features.
fn built_with(package: &str) -> Vec<String> {
    let tree = cargo(&format!("tree --locked --package {package} --all-features --edges normal,build --prefix none"));
    tree.lines().filter_map(|line| line.split(' ').next()).map(String::from).collect()
}

fn is_native_build(name: &str) -> bool {
    ["cc", "cmake", "bindgen"].contains(&name) || name.ends_with("-sys") || name.ends_with("_sys")
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| rust_files(&entry.unwrap().path())).collect();
    }
    path.extension().filter(|&extension| extension == "rs").map(|_| path.to_owned()).into_iter().collect()
}

fn sources_of(package: &str) -> PathBuf {
    beside_manifest(&workspace().into_iter().find(|own| name(own) == package).unwrap(), "src")
}

/// The words that follow `crate::` in a source, also within braces.
fn imported_modules(source: &str) -> BTreeSet<String> {
    let first_word = |path: &str| path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let code: String = source.lines().filter_map(|line| line.split("//").next()).collect();
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(first_word).collect()
}

/// What each top-level module of a crate imports.
fn module_graph(sources: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let entries = fs::read_dir(sources).unwrap().map(|entry| entry.unwrap().path());
    let imports = |path: &Path| {
        rust_files(path).iter().flat_map(|file| imported_modules(&fs::read_to_string(file).unwrap())).collect()
    };
    entries.map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), imports(&path))).collect()
}

/// The modules that are in a circle of imports, or import one that is.
fn modules_in_circles(mut graph: BTreeMap<String, BTreeSet<String>>) -> Vec<String> {
    loop {
        let is_leaf = |module: &&String| graph[*module].iter().all(|used| used == *module || !graph.contains_key(used));
        let Some(leaf) = graph.keys().find(is_leaf).cloned() else { return graph.into_keys().collect() };
        graph.remove(&leaf);
    }
}

#[test]
fn the_command_is_thin() {
    let files = rust_files(&sources_of("planb"));
    let lines: usize = files.iter().map(|file| fs::read_to_string(file).unwrap().lines().count()).sum();
    assert!(
        lines <= MOST_LINES_OF_COMMAND,
        "the command has {lines} lines; what is not about the terminal belongs in {API}"
    );
}

#[test]
fn neither_the_command_nor_its_library_imports_in_a_circle() {
    for package in ["planb", API] {
        assert_eq!(modules_in_circles(module_graph(&sources_of(package))), [""; 0], "in {package}");
    }
    let sources = [("a", "use crate::{b, c};"), ("b", "use crate::a::A;"), ("c", "// As in crate::a.")];
    let circle = sources.map(|(module, source)| (module.into(), imported_modules(source)));
    assert_eq!(modules_in_circles(circle.into()), ["a", "b"]);
}

#[test]
fn the_library_leaves_the_process_to_its_host() {
    for file in rust_files(&sources_of(API)) {
        let source = fs::read_to_string(&file).unwrap();
        let found =
            ["process::exit", "sys::signal", "mallopt", "set_hook"].into_iter().find(|call| source.contains(call));
        assert_eq!(found, None, "in {}", file.display());
    }
}

#[test]
fn the_library_with_one_family_builds_no_other() {
    let tree = cargo(&format!(
        "tree --locked --package {API} --no-default-features --features highs,k-adapt --edges normal --prefix none"
    ));
    let families: BTreeSet<&str> =
        tree.lines().filter_map(|line| line.split(' ').next()).filter(|name| FAMILIES.contains(name)).collect();
    assert_eq!(families, ["planb-k-adapt"].into());
}

#[test]
fn the_workspace_keeps_to_its_layers() {
    assert_eq!(breaches(&workspace()), [""; 0]);
}

#[test]
fn no_family_names_a_backend_or_the_file_system() {
    let families = workspace().into_iter().filter(|package| FAMILIES.contains(&name(package)));
    let sources = families.map(|family| beside_manifest(&family, "src"));
    let files: Vec<PathBuf> = sources.flat_map(|folder| rust_files(&folder)).collect();
    assert!(!files.is_empty());
    for file in files {
        assert_eq!(forbidden_lines(&fs::read_to_string(&file).unwrap()), [""; 0], "in {}", file.display());
    }
}

#[test]
fn one_family_builds_no_other_and_no_command() {
    for family in FAMILIES {
        let mut built = built_with(family);
        assert!(built.iter().any(|name| name == "planb-milp"));
        built.retain(|name| name != family && !BELOW_FAMILIES.contains(&name.as_str()));
        built.retain(|name| name.starts_with("planb") || TERMINAL.contains(&name.as_str()));
        assert_eq!(built, [""; 0], "with {family}");
    }
}

#[test]
fn instances_build_no_native_code() {
    let native = |package| Vec::from_iter(built_with(package).into_iter().filter(|name| is_native_build(name)));
    assert_eq!(native("planb-instances"), [""; 0]);
    assert_ne!(native("planb-milp"), [""; 0]);
}

#[test]
fn every_published_crate_has_its_metadata_and_files() {
    for package in published() {
        let name = name(&package);
        for field in ["description", "license", "readme", "rust_version", "keywords", "categories"] {
            assert!(![json!(null), json!(""), json!([])].contains(&package[field]), "{name} has no {field}");
        }
        let packed = cargo(&format!("package --list --allow-dirty --locked --package {name}"));
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            assert!(packed.lines().any(|line| line == file), "the package of {name} lacks {file}");
        }
    }
}

#[test]
fn every_published_crate_has_an_example_that_needs_no_other() {
    for package in published() {
        let (name, examples) = (name(&package), examples(&package));
        let readme = fs::read_to_string(beside_manifest(&package, "README.md")).unwrap();
        if name == "planb" {
            assert!(readme.contains("```sh\nplanb generate "));
            continue;
        }
        assert!(!examples.is_empty(), "{name} has no example");
        let own_import = format!("use {}::", name.replace('-', "_"));
        for example in examples {
            let (title, path) = (self::name(example), example["src_path"].as_str().unwrap());
            assert_eq!(example["test"], true, "`cargo test` does not run {path}");
            assert!(readme.contains(&format!("--example {title}`")), "the README of {name} does not name {title}");
            let source = fs::read_to_string(path).unwrap() + &readme;
            let foreign = source.lines().find(|line| line.starts_with("use planb") && !line.starts_with(&own_import));
            assert_eq!(foreign, None, "in {path} or its README");
        }
    }
}

#[test]
fn a_bad_graph_is_rejected() {
    let graph = |user: &str, used: &str, kind: Option<&str>| {
        [json!({ "name": user, "dependencies": [{ "name": used, "kind": kind }] })]
    };
    for (user, used) in [
        ("planb-core", "planb-milp"),
        ("planb-oracles", "planb-report"),
        ("planb-k-adapt", "planb-recoverable"),
        ("planb-recoverable", "indicatif"),
        ("planb", "highs-sys"),
        ("planb", "planb-k-adapt"),
        (API, "clap"),
        ("planb", TESTKIT),
        ("xtask", "planb-milp"),
    ] {
        for kind in [None, Some("build")] {
            assert_eq!(breaches(&graph(user, used, kind)), [format!("{user} must not use {used}")]);
        }
        assert_eq!(breaches(&graph(user, used, Some("dev"))), [""; 0]);
    }
    assert_eq!(breaches(&graph("planb-extra", "serde", None)), ["planb-extra has no layer"]);
    assert_eq!(breaches(&graph(TESTKIT, "serde", None)), ["planb-testkit must not be published"]);
}

#[test]
fn bad_source_is_rejected() {
    let bad = ["use std::{fs, io};", "std::fs::read(path)", r#"Backend::named("cbc")"#, "highs::Model::new()"];
    assert_eq!(forbidden_lines(&bad.join("\n")), bad);
    assert_eq!(forbidden_lines("let offsets = dfs(highest); // HiGHS is slow here"), [""; 0]);
}
