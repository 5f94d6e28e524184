//! The tutorial's commands work, and print what it says they do.

use std::fs;
use std::path::Path;

use crate::support::{Folder, Run};

#[test]
fn the_tutorial_is_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (folder, tutorial) = (Folder::new(), fs::read_to_string(root.join("docs/tutorial.md")).unwrap());
    let (mut printed, mut commands) = (String::new(), Vec::new());
    for (kind, body) in tutorial.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match kind {
            "sh" => {
                // The folder is a copy of `instances/`.
                let words = shlex::split(&body.replace("instances/", "").replace("\\\n", "")).unwrap();
                assert_eq!(words[0], "planb");
                printed = Run::from(folder.command("").args(&words[1..]).output().unwrap()).exits(0).stdout;
                commands.push(words[1].clone());
            }
            "text" => body.lines().for_each(|line| assert!(printed.contains(line), "`{line}` is not in:\n{printed}")),
            _ => assert!(["roads.csv", "this-morning.csv"].iter().any(|file| folder.read(file).starts_with(body))),
        }
    }
    assert!(["sweep", "report", "check", "decide"].iter().all(|command| commands.iter().any(|ran| ran == command)));
    assert!(folder.read("routes.html").contains("The routes in the network"));
}
