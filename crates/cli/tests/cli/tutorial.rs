//! The commands of the README, the tutorial and the worked examples work, and print what the pages say they do.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Run};

/// The manual is for newcomers, so it may not grow without end.
const MOST_WORDS: usize = 18_600;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn page(path: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

fn manual() -> Vec<PathBuf> {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    pages.chain([root().join("README.md")]).collect()
}

/// Runs planb's commands in a text, and returns their names. A block of text is output, and a table is the start of one
/// of `files`. The tests of xtask take cargo's commands, and those of the Python package take its code.
fn follow(text: &str, folder: &Folder, files: &[&str]) -> Vec<String> {
    let (mut printed, mut commands) = (String::new(), Vec::new());
    for (kind, body) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match kind {
            "sh" => {
                // The folder is a copy of `instances/`.
                let body = body.replace("instances/", "").replace("\\\n", "");
                for words in body.lines().map(|line| shlex::split(line).unwrap()).filter(|words| words[0] != "cargo") {
                    assert_eq!(words[0], "planb");
                    let run = Run::from(folder.command("").args(&words[1..]).output().unwrap()).exits(0);
                    printed = run.stderr + &run.stdout;
                    commands.push(words[1].clone());
                }
            }
            "text" => body.lines().for_each(|line| assert!(printed.contains(line), "`{line}` is not in:\n{printed}")),
            "csv" => assert!(files.iter().any(|file| folder.read(file).starts_with(body)), "{body}"),
            other => assert!(["python", "math"].contains(&other), "a block of `{other}` is not tested"),
        }
    }
    commands
}

#[test]
fn the_readme_is_true() {
    assert_eq!(follow(&page("README.md"), &Folder::new(), &["projects.csv"]), ["k-delete"]);
}

#[test]
fn the_tutorial_is_true() {
    let folder = Folder::new();
    let commands = follow(&page("docs/tutorial.md"), &folder, &["roads.csv", "this-morning.csv"]);
    assert!(["sweep", "report", "check", "decide"].iter().all(|command| commands.iter().any(|ran| ran == command)));
    assert!(folder.read("routes.html").contains("The routes in the network"));
}

#[test]
fn the_six_jobs_are_true() {
    assert_eq!(follow(&page("docs/jobs.md"), &Folder::new(), &[]).len(), 6);
}

#[test]
fn the_microgrid_examples_are_true() {
    let commands = follow(&page("docs/adjustable.md"), &Folder::new(), &["microgrid-risks.csv"]);
    assert_eq!(commands, ["adjustable", "adjustable", "sweep", "decide"]);
}

#[test]
fn every_link_of_the_manual_leads_somewhere() {
    let anchor = |heading: &str| {
        let letters = heading.trim_start_matches('#').trim().to_lowercase();
        letters.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for path in manual() {
        let text = page(&path);
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, place) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_place = || page(&target).lines().any(|line| line.starts_with('#') && anchor(line) == place);
            assert!(target.exists() && (place.is_empty() || has_place()), "{}: {link}", path.display());
        }
    }
}

#[test]
fn the_manual_is_short_and_names_every_method() {
    let text: String = manual().iter().map(page).collect();
    let words = text.split_whitespace().count();
    assert!(words <= MOST_WORDS, "it has {words} words");
    for family in planb::methods() {
        let own = page(format!("docs/{}.md", family.family));
        let is_named = |name: &str| {
            let by_parts = name.split_once('-').map(|(head, tail)| [format!("`{head}-*`"), format!("`*-{tail}`")]);
            own.contains(&format!("`{name}`"))
                || by_parts.is_some_and(|parts| parts.iter().all(|part| own.contains(part)))
        };
        family.methods.iter().for_each(|method| assert!(is_named(method.name), "{}", method.name));
    }
}
