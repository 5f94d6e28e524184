//! What a solve prints for people.

use planb::planb_report::{bound_figure, figure, figures_apart, gap_figures};
use serde_json::json;

use crate::support::Folder;

/// Checks that the text has these parts, whatever the spaces between their words.
#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    let words = text.split_whitespace().collect::<Vec<&str>>().join(" ");
    parts.iter().for_each(|part| assert!(words.contains(part), "`{part}` is not in:\n{text}"));
}

#[test]
fn figures_are_short_and_never_mislead() {
    let shown = [30.307_692_31, 1_234_567.891, 0.1 + 0.2, -0.0, 2.5e-9, 1e15].map(figure);
    assert_eq!(shown, ["30.3077", "1234567.89", "0.3", "0", "2.5e-9", "1000000000000000"]);
    assert_eq!([true, false].map(|is_lower| bound_figure(99.999_999, is_lower)), ["99.9999", "100"]);
    assert_eq!(figures_apart(5.0, 5.000_000_2), ["5", "5.0000002"]);
    for objective in [100.0, -100.0, 1.0 / 3.0, -2e-7 / 3.0, 123_456_789.126, 99.999_999_7, 1e14 / 7.0] {
        for share in (1..16).flat_map(|power| [-0.7, 0.7].map(|sign| sign / 10f64.powi(power))) {
            let bound = objective * (1.0 + share);
            let [shown_objective, shown_bound] = gap_figures(objective, bound).map(|text| text.parse::<f64>().unwrap());
            match bound < objective {
                true => assert!(shown_bound <= bound && shown_bound < shown_objective, "{objective} {bound}"),
                false => assert!(shown_bound >= bound && shown_bound > shown_objective, "{objective} {bound}"),
            }
        }
    }
}

#[test]
fn an_assignment_says_who_does_what_and_who_is_idle() {
    let folder = Folder::new();
    folder.write("rota.csv", "nurse,early,late\nAda,2,9\nBen,7,8\nCy,9,4\n");
    let run = folder.run("k-delete rota.csv --deviation 50% --gamma 1 --deletions 0").exits(0);
    let table = "Agent Task Usual cost At worst Ada early 2 3 Cy late 4 6 Total 6";
    assert_says(&run.stdout, &[table, "Idle: Ben", "Usually this costs 6", "At worst this costs 8"]);
}

#[test]
fn a_maximised_k_delete_speaks_of_profits() {
    let folder = Folder::new();
    folder.write("rota.csv", "nurse,early,late\nAda,2,10\nBen,6,1\n");
    let run = folder.run("k-delete rota.csv --sense max --deviation 50% --gamma 1 --deletions 0 --measures").exits(0);
    assert_says(&run.stdout, &["Usual profit At worst Ada late 10 5", "At worst this earns 11", "profits fall"]);
    assert!(!run.stdout.contains("cost") && !run.stdout.contains("rise"), "{}", run.stdout);
}

#[test]
fn a_route_has_its_usual_and_its_worst_cost() {
    let folder = Folder::new();
    folder.write("net.csv", "from,to,cost\nC,B,2\nA,B,4\n");
    let run =
        folder.run("min-max-min net.csv --source A --target C --undirected --deviation 50% --gamma 1.5 --plans 1");
    assert_says(
        &run.exits(0).stdout,
        &["A -> B -> C", "A B 4 6 B C 2 3", "usually costs 6, and on its own 8.5 at worst"],
    );
}

#[test]
fn noise_is_dropped_from_the_page_but_small_values_stay() {
    let folder = Folder::new();
    let mut result = folder.save("depots.json");
    result["recourse"] = json!({"from_north": 60, "from_south": 2.8e-14, "by_courier": 3e-7});
    let page = folder.write("r.json", result).run("report r.json").exits(0).stdout;
    assert!(page.contains(">3e-7<") && !page.contains("from_south") && !page.contains("e-14"), "{page}");
}

#[test]
fn many_scenarios_are_summed_up() {
    let folder = Folder::new();
    let weeks: String = (0..300).map(|week| format!("week {week},{},{}\n", 1 + week % 7, 1 + week % 5)).collect();
    folder.write("m.lp", "Minimize\n obj: a + b\nSubject To\n one: a + b = 1\nBinary\n a b\nEnd\n");
    folder.write("weeks.csv", format!("name,a,b\n{weeks}"));
    let summary = folder.run("k-adapt m.lp --scenarios weeks.csv --plans 2 --output r.json").exits(0).stdout;
    assert!(summary.lines().count() <= 22, "{summary}");
    assert_says(&summary, &["scenarios, where it costs", "In the worst scenario, week 4, it costs 5."]);
    let page = folder.run("report r.json").exits(0).stdout;
    assert!(page.contains("from the best to the worst") && page.matches("<td>week ").count() == 300);
}
