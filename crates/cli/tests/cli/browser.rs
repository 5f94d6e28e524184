//! Reports and charts as a real browser lays them out. Without a browser these tests fail.

use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{EXAMPLES, Folder};

const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
/// The browser runs as root in containers, and has nothing to fetch.
const FLAGS: [&str; 6] = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
];
/// A browser that takes longer has hung.
const PATIENCE: Duration = Duration::from_secs(300);

fn browser() -> String {
    let answers = |name: &&str| Command::new(name).arg("--version").output().is_ok_and(|run| run.status.success());
    let found = std::env::var("PLANB_BROWSER").ok().or_else(|| BROWSERS.into_iter().find(answers).map(String::from));
    found.expect("this test needs Chromium or Chrome: run `cargo xtask test`, or set PLANB_BROWSER to its path")
}

/// What `browser.js` finds in a page.
fn measure(folder: &Folder, page: &str) -> Value {
    // The page forbids scripts, so the copy allows them.
    let page = page.replacen("default-src 'none';", "default-src 'none'; script-src 'unsafe-inline';", 1);
    folder.write("measured.html", format!("{page}<script>{}</script>", include_str!("browser.js")));
    let mut command = assert_cmd::Command::new(browser());
    command.args(FLAGS).arg(format!("--user-data-dir={}", folder.path("profile").display()));
    command.env("XDG_CONFIG_HOME", folder.path("profile")).env("XDG_CACHE_HOME", folder.path("profile"));
    let run = command.arg("--dump-dom").arg(folder.path("measured.html")).timeout(PATIENCE).output().unwrap();
    let shown = String::from_utf8_lossy(&run.stdout);
    let findings = shown.split("FINDINGS").nth(1).and_then(|findings| serde_json::from_str(findings).ok());
    findings.unwrap_or_else(|| panic!("the browser measured nothing: {}", String::from_utf8_lossy(&run.stderr)))
}

/// The findings for the report of `r.json`, which must have no faults.
#[track_caller]
fn sound_report(folder: &Folder) -> Value {
    let findings = measure(folder, &folder.run("report r.json").exits(0).stdout);
    assert_eq!(findings["faults"], json!([]), "{findings}");
    findings
}

#[test]
fn every_familys_report_renders_from_the_question_to_the_bounds() {
    let folder = Folder::new();
    for instance in EXAMPLES {
        folder.save(instance);
        let findings = sound_report(&folder);
        let headings = findings["headings"].as_array().unwrap();
        assert_eq!([&headings[0], headings.last().unwrap()], ["The question", "The search"], "{instance}");
        let picture =
            if instance == "bakery.json" { "Which plan serves which scenario" } else { "As the budget grows" };
        assert!(headings.contains(&json!(picture)), "{instance}: {findings}");
        assert!(findings["pictures"].as_u64() > Some(0), "{instance}: {findings}");
        // The vans' plan is the one that ignores uncertainty, so there is no difference to mark.
        assert_eq!(findings["marked"] == 0, instance == "vans.json", "{instance}: {findings}");
    }
}

#[test]
fn every_junction_of_the_tutorial_is_labelled() {
    let folder = Folder::new();
    folder.solve("min-max-min roads.csv --source Docks --target Hospital --undirected --coordinates junctions.csv --gamma 2 --plans 2 --output r.json");
    assert_eq!(sound_report(&folder)["labels"], folder.read("junctions.csv").lines().count() - 1);
}

#[test]
fn long_labels_on_a_crowded_map_and_large_costs_have_room() {
    let name = |node: usize| {
        format!("{}{node}", ["WWWWWWWWWWWWWWWWWWWWWWWWWWWW", "Mönchengladbach-Süd", "東京都庁前", "i"][node % 4])
    };
    let road = |from: usize, to: usize| format!("{},{},{}\n", name(from), name(to), 123_456_789 + 1000 * from);
    let roads: String = (0..24).map(|node| road(node, node + 1) + &road(node, node + 2)).collect();
    let places: String = (0..26).map(|node| format!("{},{},{}\n", name(node), node * node % 37, node % 7)).collect();
    let folder = Folder::new();
    folder.write("net.csv", format!("from,to,cost\n{roads}")).write("places.csv", format!("node,x,y\n{places}"));
    let ends = format!("--source {} --target {}", name(0), name(24));
    folder.solve(&format!(
        "min-max-min net.csv {ends} --coordinates places.csv --deviation 50% --gamma 1 --plans 2 --output r.json"
    ));
    assert!(sound_report(&folder)["labels"].as_u64() >= Some(10));
}

#[test]
fn a_sweeps_chart_renders() {
    let folder = Folder::new();
    folder.run("sweep routes.json --gamma 0..3 --plans 1..4 --output t.csv").exits(0);
    let findings = measure(&folder, &format!("<!DOCTYPE html><body>{}", folder.read("t.svg")));
    assert_eq!((&findings["faults"], &findings["pictures"]), (&json!([]), &json!(1)));
}

#[test]
fn the_measuring_finds_collisions_and_clipping() {
    let texts = r#"<text x="9" y="50">one</text><text x="12" y="52">two</text><text x="295" y="50">three</text>"#;
    let findings = measure(&Folder::new(), &format!(r#"<!DOCTYPE html><svg width="300" height="99">{texts}</svg>"#));
    assert_eq!(findings["faults"], json!(["two meets one", "three leaves its picture"]));
}
