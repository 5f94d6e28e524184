//! `planb adjustable MODEL --now ... --vary ...`, on a model whose optima are plain to see.

use serde_json::json;

use crate::support::Folder;

/// Stock costs 2 now and 5 later, so it pays to buy for the highest total demand.
pub(crate) const SHOP: &str = "Minimize\n cost: 2 stock + 5 rush_a + 5 rush_b\nSubject To\n \
    need_a: use_a + rush_a >= 100\n need_b: use_b + rush_b >= 50\n shelf: use_a + use_b - stock <= 0\n\
    Bounds\n stock <= 1000\n rush_a <= 500\n rush_b <= 500\nEnd\n";
pub(crate) const NEEDS: &str = "adjustable shop.lp --now stock --vary need_*:rhs=+20%";

pub(crate) fn shop() -> Folder {
    let folder = Folder::new();
    folder.write("shop.lp", SHOP);
    folder
}

/// The shop with a cost for each unit used, so that one scenario is worse than the others.
fn with_handling() -> String {
    SHOP.replace("2 stock", "2 stock + use_a + use_b")
}

/// Solves, compares with the optimum and has the result checked.
#[track_caller]
pub(crate) fn assert_optimum(folder: &Folder, command: &str, optimum: f64) {
    let objective = folder.solve(&format!("{command} --gap 1e-7 --output r.json"))["objective"].as_f64().unwrap();
    assert!((objective - optimum).abs() <= 1e-3, "{command}: {objective} is not {optimum}");
    folder.run("check r.json").exits(0);
}

#[test]
fn shares_add_up_to_their_budgets() {
    let folder = shop();
    for (flags, demand) in [
        ("--gamma 0", 150.0),
        ("--gamma 1.5", 175.0),
        ("--gamma 1.5 --all-or-nothing", 170.0),
        ("", 180.0),
        ("--gamma 0.5 --group need_a*=0.25", 160.0),
        ("--group need_*=1.5 --group need_a*=0.5", 170.0),
    ] {
        assert_optimum(&folder, &format!("{NEEDS} {flags}"), 2.0 * demand);
    }
}

#[test]
fn every_kind_of_number_moves() {
    let folder = shop();
    folder.write("exact.lp", SHOP.replace(">= 100", "= 100"));
    folder.write(
        "tight.lp",
        SHOP.replace("stock <= 1000", "stock <= 100").replace("rush_a <= 500", "10 <= rush_a <= 500"),
    );
    folder.write(
        "profit.lp",
        SHOP.replace("Minimize\n cost: 2 stock + 5 rush_a + 5", "Maximize\n -2 stock - 5 rush_a - 5"),
    );
    for (flags, optimum) in [
        ("shop.lp --vary stock=+50% --gamma 0.5", 375.0),
        ("shop.lp --vary shelf:stock=+25% --gamma 1", 400.0),
        ("shop.lp --vary shelf:rhs=-30 --gamma 0.5", 330.0),
        ("shop.lp --vary need_*:rhs=+-10 --gamma 3", 340.0),
        ("shop.lp --vary need_a:rhs=-50 --vary need_a:rhs=+10 --gamma 1", 320.0),
        ("shop.lp --vary need_a:use_a=-50% --gamma 1 --all-or-nothing", 500.0),
        ("exact.lp --vary need_a:rhs=+10 --gamma 1", 320.0),
        ("profit.lp --vary stock=-50% --gamma 1", -450.0),
        ("tight.lp --vary stock:upper=-20 --gamma 0.5", 480.0),
        ("tight.lp --vary rush_a:lower=+50 --gamma 1", 480.0),
        ("tight.lp --vary rush_*=+2 --gamma 1 --vary need_b:rhs=+10 --group need_*=0", 500.0),
    ] {
        assert_optimum(&folder, &format!("adjustable {flags} --now stock"), optimum);
    }
}

#[test]
fn an_event_moves_its_numbers_together() {
    let folder = shop();
    let command = "adjustable shop.lp --now stock --uncertain u.csv --gamma 0.5";
    folder.write("u.csv", "number,change,event\nneed_*:rhs,+20%,heat\n");
    assert_optimum(&folder, command, 330.0);
    let summary = folder.write("dear.lp", with_handling()).run(&command.replace("shop.lp", "dear.lp")).exits(0).stdout;
    assert!(summary.contains("heat = 0.5") && summary.contains("need_b:rhs 50 -> 55"), "{summary}");
    folder.write("u.csv", "Number;Change;Event\nneed_a:rhs;20,5;shift\nneed_b:rhs;-10;shift\nshelf:rhs;-4;\n");
    assert_optimum(&folder, &format!("{command} --group shift=1"), 325.0);
}

#[test]
fn what_was_read_and_the_worst_case_are_in_the_models_terms() {
    let folder = Folder::new();
    folder.write("shop.lp", with_handling());
    for flags in ["", "--all-or-nothing"] {
        let run =
            folder.run(&format!("{NEEDS} --vary rush_b:upper=+-1% --gamma 1 {flags} --save-instance i.json")).exits(0);
        for part in [
            "1 variable is decided now (",
            "and 4 later",
            "3 numbers move",
            "need_b:rhs 50 -> 60",
            "rush_b:upper 500 -> 495 or 505",
            "at most 1.",
        ] {
            assert!(run.stderr.contains(part), "{}", run.stderr);
        }
        for summary in [run.stdout, folder.run("solve i.json --output r.json").exits(0).stdout] {
            assert!(summary.contains("in the worst case:\n  need_a:rhs 100 -> 120\n"), "{summary}");
        }
        assert_eq!(folder.read_json("r.json")["worst_case"], json!({"need_a:rhs up": 1}));
        let page = folder.run("report r.json").exits(0).stdout;
        assert!(page.contains("need_a:rhs 100 -&gt; 120") && page.contains("this result costs 40"), "{page}");
    }
}

#[test]
fn a_sweep_changes_gamma_and_leaves_the_groups() {
    let folder = shop();
    for (flags, grid, optima) in [
        ("--vary need_*:rhs=+20% --gamma 0.25", "0,0.5,2", [300.0, 320.0, 360.0]),
        ("--vary need_*:rhs=+20% --group need_b*=0.5", "0,0.5,2", [310.0, 330.0, 350.0]),
        ("--vary need_*:rhs=+20% --group need_b*=1 --gamma 0 --all-or-nothing", "0..2", [320.0, 360.0, 360.0]),
        ("--vary need_a:rhs=+-10", "0,0.5,2", [300.0, 310.0, 320.0]),
    ] {
        folder.solve(&format!("adjustable shop.lp --now stock {flags} --save-instance i.json"));
        let rows = folder.run(&format!("sweep i.json --gamma {grid} --output s.csv --json")).exits(0).json();
        for (at, optimum) in optima.into_iter().enumerate() {
            assert!((rows[at]["objective"].as_f64().unwrap() - optimum).abs() < 0.05, "{flags}: {rows}");
        }
    }
    folder.solve(&format!("{NEEDS} --group *=1 --save-instance i.json"));
    folder.run("sweep i.json --gamma 0..1").is_refused(&["every number is in a group"]);
}

#[test]
fn decide_honours_the_numbers_of_the_day() {
    let folder = shop();
    folder.write("u.csv", "number,change,event\nneed_*:rhs,+20%,heat\nrush_a:upper,-100,\n");
    for flags in ["", "--all-or-nothing"] {
        folder.solve(&format!(
            "adjustable shop.lp --now stock --uncertain u.csv --gamma 1 {flags} --gap 0 --output r.json"
        ));
        for (table, cost, is_planned) in [
            ("need_a:rhs,need_b:rhs\n120,60", 360.0, true),
            ("need_a:rhs,need_b:rhs\n110,55", 360.0, flags.is_empty()),
            ("need_a:rhs,need_b:rhs\n120,50", 360.0, false),
            ("need_a:rhs,need_b:rhs,note\n105,90,busy", 435.0, false),
            ("need_a:rhs,rush_a:upper,rush_b\n880,700,9", 4310.0, false),
            ("rush_a,rush_b\n5,", 360.0, true),
            ("rush_a\n4", 360.0, false),
            ("parameter,value\nheat,TRUE", 360.0, true),
            ("parameter,value\nheat,2", 510.0, false),
            ("parameter,value\nheat,1\nrush_a:upper down,1", 360.0, false),
            ("parameter,value\nheat,1\nneed_b:rhs,70", 410.0, false),
        ] {
            let run = folder.write("day.csv", table).run("decide r.json --observed day.csv --json").exits(0);
            assert!((run.json()["cost"].as_f64().unwrap() - cost).abs() < 1e-3, "{table}: {}", run.stdout);
            assert_eq!(run.json()["planned_for"], is_planned, "{table}");
            assert_eq!(run.stderr.contains("outside the set"), !is_planned, "{table}");
        }
        for table in ["need_a:rhs\n5000", "stock:upper\n100"] {
            folder.write("day.csv", table).run("decide r.json --observed day.csv").exits(3);
        }
        for (table, parts) in [
            ("nead_a:rhs\n1", ["line 1", "`need_a`"]),
            ("need_a:rhs\n1\n2", ["line 3", "second row"]),
            ("parameter,value\nheap,1", ["line 2", "`heat`"]),
            ("parameter,value\nheat,1\nheat,0", ["line 3", "line 2 too"]),
        ] {
            folder.write("day.csv", table).run("decide r.json --observed day.csv").is_refused(&parts);
        }
    }
}

#[test]
fn an_infeasible_model_names_the_numbers_that_defeat_it() {
    let run = shop().run("adjustable shop.lp --now stock --vary need_a:rhs=+2000 --gamma 1").exits(3);
    assert!(run.stdout.contains("no feasible answer") && run.stdout.contains("need_a:rhs 100 -> "), "{}", run.stdout);
}

#[test]
fn bad_flags_are_refused_with_a_hint() {
    let folder = shop();
    folder.write(
        "ranged.mps",
        "NAME r\nROWS\n N o\n G r\nCOLUMNS\n stock o 1 r 1\nRHS\n b r 1\nRANGES\n g r 2\nENDATA\n",
    );
    folder.run("adjustable ranged.mps --now stock --vary *:rhs=+1").is_refused(&["`r:rhs`", "two rows"]);
    for (flags, parts) in [
        ("--now stok* --vary stock=+1", &["shop.lp", "--now", "`stok*`", "`stock`"][..]),
        ("--vary nead_*:rhs=+1", &["--vary", "no row", "`need_a`"]),
        ("--vary need_*=+1", &["`need_*:rhs`"]),
        ("--vary need_a=+1", &["`need_a:rhs`"]),
        ("--vary need_*:rsh=+1", &["`rhs`"]),
        ("--vary rush_*:uper=+1", &["`upper`"]),
        ("--vary use_*:upper=+1", &["finite upper bound"]),
        ("--vary use_a:upper=+1", &["infinite"]),
        ("--vary need_a:rhs=240", &["`+240`"]),
        ("--vary need_a:rhs=+lots", &["such as +20%"]),
        ("--vary need_a:rhs", &["NUMBER=CHANGE"]),
        ("--vary shelf:rhs=+20%", &["is 0", "amount"]),
        ("--vary need_*:rhs=+1 --vary need_a:rhs=+2", &["`need_a:rhs`", "already"]),
        ("--vary need_*:rhs=+1 --group nead_a*=1", &["--group", "`need_a:rhs`"]),
        ("--vary need_*:rhs=+1 --group need_*=-1", &["not negative"]),
        (
            "--vary need_*:rhs=+1 --vary rush_*=+1 --gamma 1",
            &["`rush_a`", "`need_a:rhs`", "--group", "--all-or-nothing"],
        ),
        ("--vary need_a:use_a=-1%", &["`need_a:use_a`", "--all-or-nothing"]),
        ("--gamma 1", &["--vary"]),
        ("--vary stock=+1 --levels 2", &["--levels"]),
    ] {
        folder.run(&format!("adjustable shop.lp --now stock {flags}")).is_refused(parts);
    }
    for (rows, parts) in [
        ("need_a:rhs,much,", &["u.csv", "line 2", "`change`"][..]),
        ("need_a:rhs,+1,\nnead_b:rhs,+1,", &["u.csv", "line 3", "`need_b`"]),
        ("need_a:rhs,+1,e\nneed_b:rhs,+-1,e", &["line 3", "both ways"]),
        ("need_a:rhs,+1,e\nrush_a,+1,e", &["`e`", "--all-or-nothing"]),
    ] {
        folder.write("u.csv", format!("number,change,event\n{rows}\n"));
        folder.run("adjustable shop.lp --now stock --uncertain u.csv").is_refused(parts);
    }
    folder.run("adjustable shop.lp --uncertain u.csv --output u.csv").is_refused(&["u.csv"]);
    let run = folder.run("adjustable shop.lp --now stock --vary *:rhs=+20%").exits(0);
    assert!(run.stderr.contains("comes to 0: `shelf:rhs`"), "{}", run.stderr);
}

#[test]
fn only_a_semi_continuous_variable_takes_its_switch_along() {
    let folder = Folder::new();
    let model = "Minimize\n 2 x + 5 y\nSubject To\n need: x + y >= 1\nBounds\n 4 <= x <= 9\nSemi-Continuous\n x\nEnd\n";
    let own = "Minimize\n x + x_on\nSubject To\n need: x >= 1\n link: x - 9 x_on <= 0\nBounds\n x_on <= 1\nGeneral\n x_on\nEnd\n";
    for (model, now, read) in [(model, "x", "2 variables are decided now"), (own, "x_on", "1 variable is decided now")]
    {
        let run = folder.write("m.lp", model).run(&format!("adjustable m.lp --now {now} --vary need:rhs=+1")).exits(0);
        assert!(run.stderr.contains(read), "{}", run.stderr);
    }
}
