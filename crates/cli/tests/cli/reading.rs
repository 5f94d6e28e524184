//! What a command says of its input: what it read, which flags touch nothing, and why there is no plan.

use crate::support::Folder;

const CERTAIN: &str = "--deviation 0% --gamma 0 --deletions 0";
const BAKE: &str = "max\n 3 bread + 2 cakes\nst\n oven: bread + cakes <= 8\nend\n";

#[test]
fn every_family_says_what_it_read() {
    let folder = Folder::new();
    folder
        .write("bake.lp", BAKE)
        .write("sales.csv", "scenario,bread,cakes,oven:rhs,oven:cakes\na,10,4,7,1\nb,3,6,8,2\n");
    folder.write("rota.csv", "nurse,Day,Night\nAnn,1,2\nBen,3,\nCleo,5,6\n").write("road.csv", "from,to,cost\nA,B,1\n");
    folder.write("list.csv", "project,profit,size\nRoof,4,2\nPool,5,3\n");
    for (command, reading) in [
        (
            "k-delete rota.csv --deviation 50% --gamma 1 --deletions 1",
            "Read 3 nurses, 2 tasks, 1 pair forbidden; costs are minimised, and 5 may rise.\n",
        ),
        (
            "min-max-min road.csv --source A --target B --deviation 50% --gamma 1 --plans 1",
            "Read 2 nodes, 1 one-way edge, for a path from A to B; costs are minimised, and 1 may rise.\n",
        ),
        (
            "k-adapt bake.lp --scenarios sales.csv --plans 2 --now bread",
            "Read 2 variables, 1 row; profits are maximised. 1 variable is decided now (bread), and 1 later.\n\
             2 scenarios, equally likely: the columns bread and cakes replace profits; the column oven:rhs replaces a \
             right-hand side; the column oven:cakes replaces a coefficient.\n",
        ),
        (
            "recoverable list.csv --limit size<=3 --deviation 9% --budget 1 --changes 1",
            "Read 2 projects, 1 constraint (size<=3); profits are maximised, and 2 may fall.\n",
        ),
        ("adjustable bake.lp --now bread --vary oven:rhs=-2", "1 number moves: oven:rhs 8 -> 6."),
        ("solve depots.json", "3 parameters (north_floods, south_floods and rush) move 3 numbers.\n"),
    ] {
        let said = folder.run(&format!("{command} --json")).exits(0).stderr;
        assert!(said.contains(reading) && !said.contains("no effect"), "{command}: {said}");
    }
}

#[test]
fn flags_that_touch_nothing_get_a_warning() {
    let folder = Folder::new();
    folder.write("bake.lp", BAKE).write("two.csv", "bread\n1\n2\n").write("m.csv", ",N,S\nA,1,2\nB,4,3\n");
    for (command, flag) in [
        ("k-delete m.csv --deviation 0% --gamma 1 --deletions 1", "--gamma"),
        ("k-delete m.csv --deviation 9% --gamma 1 --deletions 0 --locked x[A,N]", "--locked"),
        ("k-delete m.csv --sense max --deviation 9% --gamma 1 --deletions 1", "--deletions"),
        ("min-max-min m.csv --deviation 9% --gamma 0 --plans 2", "--plans"),
        ("recoverable m.csv --deviation 0% --budget 1 --changes 2", "--budget"),
        ("recoverable m.csv --deviation 9% --budget 1 --changes 1", "--changes"),
        ("k-adapt bake.lp --scenarios two.csv --plans 1 --now bread", "--now"),
        ("k-adapt bake.lp --scenarios two.csv --plans 3", "--plans above 2"),
        ("adjustable bake.lp --now bread --vary oven:rhs=-2 --decimal comma", "--decimal"),
        ("k-delete bake.lp --deviation 0% --gamma 0 --deletions 0 --decimal comma", "--decimal"),
        ("solve crew.json --cut-strategy all-in", "--cut-strategy"),
        ("solve crew.json --method compact-bc --full-evaluation-frequency 2", "--full-evaluation-frequency"),
        ("solve routes.json --measures", "--measures"),
        ("solve routes.json --seed 1", "--seed"),
    ] {
        let warnings = folder.solve(command)["warnings"].to_string();
        assert!(warnings.contains(&format!("{flag} has no effect")), "{command}: {warnings}");
    }
    for command in [
        "solve crew.json --method compact-bc --cut-strategy all-in --seed 1",
        "k-delete m.csv --deviation 9% --gamma 1 --deletions 1 --decimal point",
    ] {
        assert_eq!(folder.solve(command)["warnings"].to_string(), "[]");
    }
}

#[track_caller]
fn assert_infeasible(folder: &Folder, command: &str, cause: &str) {
    let summary = folder.run(&format!("{command} --output r.json")).exits(3).stdout;
    assert!(summary.contains(cause), "{summary}");
    assert!(folder.read_json("r.json")["warnings"].to_string().contains(cause));
}

#[test]
fn an_infeasible_table_says_why() {
    let folder = Folder::new();
    let apart = "from,to,cost\nA,C,1\nC,E,1\nB,D,1\n";
    for (table, flags, cause) in [
        ("from,to,cost\nB,A,1\n", "--source A --target B", "no path from A to B; try --undirected"),
        (apart, "--source A --target B", "no path from A to B: in any direction, B is joined only to D"),
        (apart, "--spanning-tree", "in 2 pieces, and no edge joins B and D to the rest"),
        (
            "who,N,S,E,W\nAnn,1,,,\nBen,1,2,3,4\nCleo,2,,,\n",
            "",
            "the 2 agents Ann and Cleo have only 1 allowed task between them: N",
        ),
        ("item,cost,votes\na,1,2\nb,2,3\n", "--limit votes>=6", "must be at least 6, but comes to at most 5"),
        ("item,cost,size\na,1,2\nb,2,3\nc,4,4\n", "--limit size<=4 --choose 2", "together"),
    ] {
        assert_infeasible(folder.write("t.csv", table), &format!("k-delete t.csv {flags} {CERTAIN}"), cause);
    }
}

#[test]
fn an_infeasible_model_names_its_rows() {
    let folder = Folder::new();
    let model = |rows: &str| format!("min\n a + b + c\nst\n spare: a + c <= 2\n{rows}\nbinary\n a b c\nend\n");
    for (rows, cause) in [
        (" need: a + b >= 3", "the row `need` must be at least 3, but comes to at most 2"),
        (" need: a + b >= 2\n other: b + c >= 1\n cap: a + b + c <= 1", "meet the rows `need` and `cap` together"),
        (" odd: 2 a + 2 b = 1", "no whole values within the variables' bounds meet the row `odd`"),
    ] {
        folder.write("m.lp", model(rows)).write("s.csv", "a\n1\n2\n");
        assert_infeasible(&folder, &format!("k-delete m.lp {CERTAIN}"), cause);
        assert_infeasible(&folder, "k-adapt m.lp --scenarios s.csv --plans 2", cause);
        assert_infeasible(&folder, "adjustable m.lp --now a --vary b=+1", cause);
    }
    folder.write("m.lp", model(" need: a + b >= 1")).write("s.csv", "scenario,need:rhs\ncalm,1\nrush,4\n");
    assert_infeasible(
        &folder,
        "k-adapt m.lp --scenarios s.csv --plans 2",
        "in rush, the row `need` must be at least 4",
    );
}
