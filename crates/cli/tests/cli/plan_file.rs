//! `--plan`, which writes the plans as a table.

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::{EXAMPLES, Folder};

const ROTA: &str = "nurse,early,late\n=1+1,1,9\nZoë,9,2\n";
const SOLVE_ROTA: &str = "k-delete rota.csv --deviation 50% --gamma 1 --deletions 0";

fn sheet(folder: &Folder, name: &str) -> Vec<Vec<Data>> {
    let mut workbook: Xlsx<_> = open_workbook(folder.path("p.xlsx")).unwrap();
    assert!(workbook.worksheet_formula(name).unwrap().is_empty());
    workbook.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

#[test]
fn every_familys_table_holds_exactly_its_plans() {
    let folder = Folder::new();
    for instance in EXAMPLES {
        let result = folder.solve(&format!("solve {instance} --plan p.xlsx"));
        let rows = sheet(&folder, "Plans");
        let column = |heading: &str| rows[0].iter().position(|own| *own == *heading).unwrap();
        let plans = result["plans"].as_array().unwrap();
        assert_eq!(rows.len() - 1, plans.iter().map(|plan| plan.as_object().unwrap().len()).sum::<usize>());
        for row in &rows[1..] {
            let plan = &plans[row[column("plan")].to_string().parse::<usize>().unwrap() - 1];
            assert_eq!(row[column("value")], plan[row[column("variable")].to_string()].as_f64().unwrap(), "{instance}");
        }
    }
}

#[test]
fn labels_stay_text_and_keep_their_accents() {
    let folder = Folder::new();
    folder.write("rota.csv", ROTA).solve(&format!("{SOLVE_ROTA} --plan p.csv"));
    let expected = "\u{feff}plan,agent,task,first_stage,cost,worst_cost,variable,value\n\
        1,'=1+1,early,0,1,1.5,\"x[=1+1,early]\",1\n1,Zoë,late,0,2,3,\"x[Zoë,late]\",1\n";
    assert_eq!(folder.read("p.csv"), expected);
    folder.solve(&format!("{SOLVE_ROTA} --plan p.xlsx"));
    let rows = sheet(&folder, "Plans");
    assert_eq!([&rows[1][1], &rows[2][1]], [&Data::String("=1+1".into()), &Data::String("Zoë".into())]);
}

#[test]
fn a_route_is_in_the_order_and_direction_of_travel() {
    let folder = Folder::new();
    folder.write("net.csv", "from,to,cost\nC,B,2\nA,B,4\n");
    folder.solve(
        "min-max-min net.csv --source A --target C --undirected --deviation 50% --gamma 1 --plans 1 --plan p.CSV",
    );
    let expected = "plan,from,to,cost,worst_cost,variable,value\n1,A,B,4,6,\"x[A,B]\",1\n1,B,C,2,3,\"x[C,B]\",1\n";
    assert_eq!(folder.read("p.CSV"), expected);
}

#[test]
fn a_workbook_says_which_plan_serves_which_scenario() {
    let folder = Folder::new();
    let result = folder.solve("solve bakery.json --plan p.xlsx");
    let rows = sheet(&folder, "Scenarios");
    assert_eq!(rows.len(), 6);
    for row in &rows[1..] {
        assert_eq!(row[2], result["served_by"][row[0].to_string()].as_f64().unwrap() + 1.0);
        assert_eq!(row[3], result["scenario_values"][row[0].to_string()].as_f64().unwrap());
    }
}

#[test]
fn no_file_is_lost() {
    let folder = Folder::new();
    folder.write("rota.csv", ROTA).write("p.csv", "earlier");
    folder.run(&format!("{SOLVE_ROTA} --plan ./rota.csv")).is_refused(&["rota.csv", "uses that file"]);
    folder.run(&format!("{SOLVE_ROTA} --plan p.csv --output p.csv")).is_refused(&["p.csv", "uses that file"]);
    folder.run(&format!("{SOLVE_ROTA} --plan p.txt")).is_refused(&["p.txt", ".csv or .xlsx"]);
    let run = folder.run("solve crew.json --time-limit 0 --plan p.csv").exits(4);
    assert!(run.stderr.contains("p.csv: there is no plan"), "{}", run.stderr);
    assert_eq!([folder.read("rota.csv"), folder.read("p.csv")], [ROTA, "earlier"]);
}

#[test]
fn a_result_named_as_a_table_is_json_with_a_warning() {
    let folder = Folder::new();
    assert!(folder.run("solve crew.json --output plan.csv").exits(0).stderr.contains("use --plan"));
    assert_eq!(folder.read_json("plan.csv")["objective"], 207.0);
    assert!(!folder.run("solve crew.json --output r.json").exits(0).stderr.contains("--plan"));
}
