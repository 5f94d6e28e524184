//! The day's costs in the layout of the original table.

use planb_core::internal::Warnings;
use planb_core::{Model, Sense, Variable};
use planb_instances::{Assignment, Base, Error, Graph, Input, Matching, NamedModel, Network, TableOptions};

use crate::support::assert_refused;

/// The costs that differ from a nominal 100 or are closed, as `name=cost`, and the warnings.
fn read_as(sense: Sense, base: &Base, table: &str) -> Result<(String, String), Error> {
    let (warnings, nominal) = (Warnings::default(), vec![100.0; base.variables()]);
    let input = Input::text("input", table);
    let day = warnings.collect(|| base.read_day(&nominal, sense, None, &input, &TableOptions::default()))?;
    let entry = |at: usize| match day.closed.contains(&at) {
        true => Some(format!("{}=closed", base.name(at))),
        false => (day.costs[at] != 100.0).then(|| format!("{}={}", base.name(at), day.costs[at])),
    };
    Ok(((0..nominal.len()).filter_map(entry).collect::<Vec<_>>().join(" "), warnings.to_vec().join("\n")))
}

fn read(base: &Base, table: &str) -> Result<(String, String), Error> {
    read_as(Sense::Min, base, table)
}

/// An empty `warning` says that there must be none.
#[track_caller]
fn assert_reads(base: &Base, table: &str, costs: &str, warning: &str) {
    let (found, warnings) = read(base, table).unwrap();
    assert_eq!(found, costs);
    assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warnings}");
}

fn labels(text: &str) -> Vec<String> {
    text.split(' ').map(String::from).collect()
}

fn rota() -> Base {
    let matching = Matching::new(3, 2).unwrap().with_pairs(vec![(0, 0), (0, 1), (1, 0), (1, 1), (2, 1)]).unwrap();
    Base::matching(matching.with_labels(Some(labels("Ann Ben Cleo")), Some(labels("Day Night"))).unwrap())
}

fn roads(arcs: &[(usize, usize)]) -> Network {
    Network::new(3, arcs.to_vec(), 0, 2).unwrap().with_labels(labels("A B C")).unwrap()
}

#[test]
fn a_matrix_goes_by_its_labels() {
    let expected = "x[Ann,Day]=1.5 x[Ann,Night]=2 x[Ben,Day]=closed x[Ben,Night]=4";
    for table in [
        "nurse,Day,Night\nAnn,1.5,2\nBen,closed,4\n",
        "Monday\n\n;Night;Day\nBen;4 €;Sick\nAnn;2 €;1,5 €\n",
        "shift,Ben,Ann\nDay,inf,1.5\nNight,4,2\n",
        "Day,Night\nAnn,1.5,2\nBen,not available,4\n",
    ] {
        assert_reads(&rota(), table, expected, "");
    }
    assert_reads(&rota(), ",Night\nCleo,closed\n", "x[Cleo,Night]=closed", "");
    assert_reads(&rota(), ",Day,Night\nCleo,,3\n", "x[Cleo,Night]=3", "");
    assert_reads(&rota(), ",Day,Night\nCleo,1,3\n", "x[Cleo,Night]=3", "stay so: `x[Cleo,Day]`");
    assert_reads(
        &rota(),
        ",Day,Night\nAnn,,3\n",
        "x[Ann,Night]=3",
        "`closed` for an item that cannot be used: `x[Ann,Day]`",
    );
    assert_reads(&rota(), ",Day,Total\nAnn,3,3\nTotal,3,3\n", "x[Ann,Day]=3", "`Total` is left out");
    assert_refused(read(&rota(), ",Day,Nigth\nAnn,1,2\n"), "did you mean `Night`?");
    assert_refused(read(&rota(), ",Day\nAnn,1\nAnn,2\n"), "given twice");
    assert_refused(read(&rota(), ",Day\nAnn,1,5\n"), "has no label above it");
    assert_refused(read(&rota(), ",Day\nAnn,n/a\n"), "write `closed`");
    assert_refused(read(&rota(), "1,2\n3,4\n5,6\n"), "tasks such as `Day`");
}

#[test]
fn a_matrix_without_labels_must_be_whole() {
    let square = Base::assignment(Assignment::new(2).unwrap());
    assert_reads(&square, "1,2\nclosed,4\n", "x[0,0]=1 x[0,1]=2 x[1,0]=closed x[1,1]=4", "");
    assert_reads(&square, ",2\n,4\n", "x[0,1]=2 x[1,1]=4", "an empty cell");
    assert_refused(read(&square, "1,2\n"), "exactly 2 rows");
    assert_refused(read(&square, "1,2,3\n4,5,6\n"), "exactly 2 columns");
}

#[test]
fn labels_that_are_numbers_are_not_taken_for_costs() {
    let numbered =
        Base::assignment(Assignment::new(2).unwrap().with_labels(Some(labels("1 2")), Some(labels("1 2"))).unwrap());
    assert_reads(&numbered, ",2,1\n2,1,2\n", "x[2,1]=2 x[2,2]=1", "");
    assert_refused(read(&numbered, "1,2\n2,1\n"), "corner");
}

#[test]
fn a_two_way_edge_goes_by_either_direction() {
    let two_way = Base::shortest_path(roads(&[(0, 1), (1, 2)]).undirected());
    let tree = Base::spanning_tree(Graph::new(3, vec![(0, 1), (1, 2)]).unwrap().with_labels(labels("A B C")).unwrap());
    for base in [&two_way, &tree] {
        assert_reads(base, "variable,cost\n\"x[B,A]\",4\n", "x[A,B]=4", "");
        assert_reads(base, "from,to,cost,deviation\nB,A,4,1\nA,B,4,1\nC,B,Closed,\n", "x[A,B]=4 x[B,C]=closed", "");
        assert_reads(base, "source,target,weight\nB,A,4\n", "x[A,B]=4", "`weight` as cost");
        assert_reads(base, "from,to,cost\nA,B,4\nTotal,,4\n", "x[A,B]=4", "`Total` is left out");
        assert_reads(base, "from,to,cost\nA,B,\n", "", "an empty cell");
        assert_reads(base, "from,to,cost\nA,B,2 h\n", "x[A,B]=2", "in the unit of the original table");
        assert_refused(read(base, "from,to,cost\nB,A,4\nA,B,5\n"), "on line 2 too");
        assert_refused(read(base, "from,to,cost\nA,C,4\n"), "no edge from `A` to `C`");
    }
    let one_way = Base::shortest_path(roads(&[(0, 1), (1, 2)]));
    assert_refused(read(&one_way, "from,to,cost\nB,A,4\n"), "only a one-way edge");
    assert_refused(read(&one_way, "variable,cost\n\"x[B,A]\",4\n"), "there is no variable");
}

#[test]
fn parallel_edges_go_by_their_order() {
    let base = Base::shortest_path(roads(&[(0, 1), (0, 1), (1, 2), (2, 1)]).undirected());
    assert_reads(&base, "from,to,cost\nB,A,4\nC,B,1\nB,A,5\n", "x[A,B]=4 x[A,B]#2=5 x[C,B]=1", "");
    assert_reads(&base, "variable;cost\nx[B,A]#2;5\n", "x[A,B]#2=5", "");
    assert_refused(read(&base, "from,to,cost\nA,B,4\n"), "there are 2 edges");
}

#[test]
fn an_item_table_gives_costs_or_profits() {
    let model = Model::new(vec![Variable::binary(), Variable::binary(), Variable::continuous(0.0, 1.0)], Vec::new());
    let base = Base::model(NamedModel::new(model, labels("Roof Pool loan"), Vec::new()).unwrap()).unwrap();
    let table = "project,cost,profit\nPool,7,closed\nRoof,8,3\n";
    assert_eq!(read_as(Sense::Max, &base, table).unwrap().0, "Roof=3 Pool=closed");
    assert_reads(&base, "project,weight,cost\nPool,1,7\n", "Pool=7", "");
    assert_refused(read_as(Sense::Max, &base, "project,cost\nPool,7\n"), "--column profit=HEADING");
    let (profits, warning) = read_as(Sense::Max, &base, "no,name,weight,value\n1,Pool,2,7\n").unwrap();
    assert!(profits == "Pool=7" && warning.contains("`value` as profit"), "{profits} {warning}");
    assert_refused(read(&base, "variable,cost\nloan,closed\n"), "is not binary");
    let closed = Input::text("input", "variable,cost\nPool,closed\n");
    assert_refused(base.read_observed(&[0.0; 3], closed, &TableOptions::default()), "is closed");
}
