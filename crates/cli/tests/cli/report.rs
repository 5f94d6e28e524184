//! `planb report`.

use crate::support::{EXAMPLES, Folder};

#[test]
fn every_family_has_a_whole_page() {
    let folder = Folder::new();
    for instance in EXAMPLES {
        let result = folder.save(instance);
        folder.run("report r.json --output r.html").exits(0);
        let page = folder.read("r.html");
        for part in ["Optimal", ">Ignoring uncertainty</td>", "Both bounds over time", result["name"].as_str().unwrap()]
        {
            assert!(page.contains(part), "{instance} lacks {part}");
        }
        assert_eq!(page.contains("On average this"), instance == "bakery.json");
        assert_eq!(page.contains("The routes in the network"), instance == "routes.json");
        assert_eq!(page.contains("<path class=\"marked\""), instance == "routes.json");
        assert!(["<script", "src=", "href=", "url("].iter().all(|outside| !page.contains(outside)));
    }
}

#[test]
fn the_comparison_is_that_of_the_measures() {
    let folder = Folder::new();
    let measures = &folder.solve("solve crew.json --measures --output r.json")["measures"];
    let page = folder.run("report r.json").exits(0).stdout;
    assert!(page.contains(&format!(">{}</td></tr></tbody>", measures["nominal_plan_worst_case"].as_f64().unwrap())));
}

#[test]
fn the_table_by_budget_agrees_with_solves() {
    let folder = Folder::new();
    folder.run("sweep crew.json --gamma 0,3 --deletions 1 --output t.csv").exits(0);
    let nominal_optimum = folder.read("t.csv").lines().nth(1).unwrap().split(',').nth(3).unwrap().to_owned();
    let measures = &folder.solve("solve crew.json --measures --output r.json")["measures"];
    let page = folder.run("report r.json").exits(0).stdout;
    let row = |cells: [&str; 3]| cells.map(|cell| format!("<td class=\"number\">{cell}</td>")).concat();
    // The summary works out the usual cost by itself, and the table asks the family.
    assert!(
        page.contains("Usually this costs 189, with 1 item cancelled.")
            && page.contains(&row(["0", "189", &nominal_optimum]))
    );
    assert!(page.contains(&row(["3", "207", &measures["nominal_plan_worst_case"].as_f64().unwrap().to_string()])));
}

#[test]
fn the_question_gives_the_budget_and_the_flexibility() {
    let folder = Folder::new();
    let questions = [
        ("crew.json", ["6 agents, 6 tasks", "Up to 3 of the costs may rise", "up to 1 item may be cancelled"]),
        ("vans.json", ["4 agents, 4 tasks", "by up to 30 in all", "up to 2 items dropped"]),
        ("depots.json", ["3 parameters", "north_floods + south_floods ≤ 1", "Everything else is decided"]),
    ];
    for (instance, parts) in questions {
        folder.save(instance);
        let page = folder.run("report r.json").exits(0).stdout;
        let question = page.split_once("<h2>The answer").unwrap().0;
        parts.iter().for_each(|part| assert!(question.contains(part), "`{part}` is not in {question}"));
    }
}

#[test]
fn labels_stay_text() {
    let folder = Folder::new();
    let marked = folder.read("routes.json").replace("Depot", "<img src=x>").replace("Two routes", "</title><script>");
    folder.write("marked.json", marked).save("marked.json");
    let page = folder.run("report r.json").exits(0).stdout;
    assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("<script"));
    folder.run("report r.json --output r.json").is_refused(&["r.json", "uses that file"]);
}
