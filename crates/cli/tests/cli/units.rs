//! Units and marks: kept with an instance, and converted in the day's table and in a limit.

use crate::support::{Folder, Run};

const ROADS: &str = "--source A --target B";

/// A folder with the result `r.json` for a table.
fn planned(table: &str, flags: &str) -> Folder {
    let folder = Folder::new();
    let command = format!("min-max-min t.csv --deviation 50% --gamma 1 --plans 1 --output r.json {flags}");
    folder.write("t.csv", table).solve(&command);
    folder
}

fn decide(folder: &Folder, day: &str) -> Run {
    folder.write("day.csv", day).run("decide r.json --observed day.csv --json")
}

#[test]
fn the_days_costs_are_converted_to_the_unit_of_the_plans() {
    let rota = "Nurse,Early,Late\nAnn,0:25,1:05\nBen,0:40,0:15\n";
    for (table, flags, day, cost) in [
        (rota, "", "Nurse,Early,Late\nAnn,2 h,1 h\n", 135.0),
        (rota, "", "Time (h),Early\nAnn,2\n", 135.0),
        (rota, "", "Nurse / Day,Early\nAnn,30\n", 45.0),
        (rota, "", "variable;cost (h)\nx[Ann,Early];2\n", 135.0),
        ("Time (h),Early,Late\nAnn,1,5\nBen,4,2\n", "", ",Early\nAnn,1:30\n", 3.5),
        ("from,to,cost (h)\nA,B,1\n", ROADS, "from,to,cost\nA,B,90 min\n", 1.5),
        ("From,To,Minutes\nA,B,50\n", ROADS, "From,To,Hours\nA,B,2\n", 120.0),
        ("from,to,cost_per_km\nA,B,5\n", &format!("{ROADS} --column cost=cost_per_km"), "from,to,cost\nA,B,$6\n", 6.0),
        ("item,cost (kg)\nA,1\nB,9\n", "--choose 1", "item,cost (g)\nA,500\n", 0.5),
    ] {
        assert_eq!(decide(&planned(table, flags), day).exits(0).json()["cost"], cost, "{day}");
    }
    assert_eq!(decide(&planned(rota, ""), ",Early\nAnn,2 h\n").json()["planned_for"], false);
    decide(&planned(rota, ""), ",Early,Late\nAnn,2 h,30\n").is_refused(&["`30` needs a unit"]);
}

#[test]
fn another_currency_is_refused() {
    let folder = planned("from,to,cost\nA,B,5 €\n", ROADS);
    for day in ["from,to,cost\nA,B,$6\n", "from,to,cost (USD)\nA,B,6\n"] {
        decide(&folder, day).is_refused(&["line 2", "is in $", "`€`"]);
    }
    assert!(decide(&folder, "from,to,cost (k€)\nA,B,6\n").stderr.contains("`k€` is no unit"));
}

#[test]
fn the_unit_is_saved_only_if_there_is_one_and_is_kept() {
    let bare = planned("from,to,cost\nA,B,5\n", ROADS);
    assert!(bare.read_json("r.json")["instance"].get("unit").is_none());
    assert!(decide(&bare, "from,to,cost\nA,B,6\n").exits(0).stderr.is_empty());

    let folder = planned("from,to,cost\nA,B,5 min\n", ROADS);
    folder.solve("solve r.json --gamma 0 --output again.json");
    folder.run("check again.json").exits(0);
    assert_eq!(folder.read_json("again.json")["instance"]["unit"], "min");
}

#[test]
fn a_limit_is_converted_to_its_column() {
    let solve = |table: &str, limit: &str| {
        let command = format!("min-max-min t.csv --deviation 0% --gamma 0 --plans 1 --json --limit {limit}");
        Folder::new().write("t.csv", table).run(&command)
    };
    let hours = "Job,Time (h),Profit\nA,1.5,5\nB,1,4\nC,2,8\n";
    for (table, limit, profit) in [
        ("Job;Time;Profit\nA;1:30;5\nB;0:45;4\nC;2:00;8\n", "time<=3h", 12.0),
        (hours, "time<=90min", 5.0),
        (hours, "time<=2:30", 9.0),
        ("Job,Hours,Profit\nA,1.5,5\nB,1,4\nC,2,8\n", "hours<=90min", 5.0),
    ] {
        assert_eq!(solve(table, limit).exits(0).json()["objective"], profit, "{limit}");
    }
    solve(hours, "time<=3km").is_refused(&["--limit", "cannot be converted"]);
}

#[test]
fn millions_in_any_column_settle_the_mark_between_thousands() {
    let english = "Project,Cost,Profit\nRoof,\"100,000\",\"48,000\"\nShop,\"1,050,000\",\"58,000\"\n";
    let german = "Project;Cost;Profit\nRoof;100.000;48.000\nShop;1.050.000;58.000\n";
    for table in [english, german] {
        for (flags, profit) in [("--choose 1", 58_000.0), ("--limit cost<=200000", 48_000.0)] {
            let command = format!("min-max-min t.csv --deviation 0% --gamma 0 --plans 1 {flags}");
            assert_eq!(Folder::new().write("t.csv", table).solve(&command)["objective"], profit);
        }
    }
}
