//! Edge lists and their coordinates.

use planb_instances::{BaseKind, CostRules};

use crate::support::{assert_refused, between, read, with_file};

const CLEAN: &str = "from,to,cost\nA,Café B,1200.5\nCafé B,C,2\n";

#[test]
fn every_dialect_gives_the_same_network() {
    let options = between("A", "C");
    let clean = read(CLEAN, &options).unwrap();
    assert_eq!(clean.base().name(0), "x[A,Café B]");
    let utf16: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [
        &utf16[..],
        b"sep=;\r\nRoads, 2030\r\n;;\r\n FROM ;To;Cost\r\nA;Caf\xe9\xa0B;1\xa0200,5\r\nCaf\xe9 B;C;2",
        b"from,to,cost,note\nA,Caf\xc3\xa9 B,1200.5,\xe9\nCaf\xc3\xa9 B,C,2,\"two\nlines\"\n",
        "name\tcost\tto\tfrom\nHigh St\t1'200.5\tCafe\u{301} B\tA\n\t2\tC\tCafé B\n".as_bytes(),
        "from, to, cost\n\"A\", \"Café B\", 1200.5\nCafé B, C, 2\n".as_bytes(),
    ] {
        let file = read(content, &options).unwrap();
        assert_eq!((file.base(), file.cost()), (clean.base(), &[1200.5, 2.0][..]));
    }
}

#[test]
fn cells_override_percentages_and_the_cost_table_overrides_both() {
    let text = "from,to,cost,deviation,First stage\nA,B,10,3,\nB,C,20,,7\nA,C,40,5,\n";
    let (file, mut rules) = (read(text, &between("A", "C")).unwrap(), CostRules::default());
    assert_eq!(file.costs(&rules).unwrap().deviation, [3.0, 0.0, 5.0]);
    (rules.deviation_percent, rules.first_stage_percent) = (Some(10.0), 50.0);
    let costs = with_file("variable,deviation,Notes\nx[A,C],9,ferry\n", |path| {
        file.costs(&{
            let mut rules = rules.clone();
            rules.table = Some(path.into());
            rules
        })
    });
    let costs = costs.unwrap();
    assert_eq!((costs.deviation, costs.first_stage), (vec![3.0, 2.0, 9.0], vec![5.0, 7.0, 20.0]));
    rules.is_single_stage = true;
    assert_refused(file.costs(&rules), "line 3, column `First stage`: must be 0");
}

#[test]
fn coordinates_place_every_node() {
    let place = |places: &str| {
        with_file(places, |path| {
            let mut options = between("A", "C");
            (options.is_undirected, options.coordinates) = (true, Some(path.into()));
            read(CLEAN, &options)
        })
    };
    let file = place("node;x;y\nC;4;5\nElsewhere;0;0\nA;0;-1,5\nCafé B;2;3\n").unwrap();
    let BaseKind::ShortestPath(network) = file.base().kind() else { panic!("expected a network") };
    assert_eq!(network.coordinates().unwrap(), [(0.0, -1.5), (2.0, 3.0), (4.0, 5.0)]);
    assert!(!network.is_directed());
    assert_refused(place("node,x,y\nA,0,0\nCafe B,1,1\nC,2,2\n"), "no row for `Café B`; did you mean `Cafe B`?");
}

#[test]
fn a_faulty_edge_list_is_refused_with_its_cause() {
    for (text, message) in [
        ("form,to,cost\n1,2,3\n2,3,4\n", "no column `form`; did you mean `from`?"),
        ("from,to,cost,deviaton\nA,C,1,2\n", "did you mean `deviation`?"),
        ("from,to,cost,Deviation at dawn\nA,C,1,2\n", "did you mean `deviation`?"),
        ("here,there,cost\nA,C,1\n", "the header lacks `from`"),
        ("from,to,cost\nA,C,-1\n", "line 2, column `cost`: cannot be negative"),
        ("from,to,cost\nA,,1\n", "line 2, column `to`: is empty"),
        ("from,to,cost,deviation\nA,B,1,5,\nB,C,2,\n", "line 2: the row has more cells"),
        ("from,to,cost\nA,c,1\n", "--target: there is no node `C`; did you mean `c`?"),
    ] {
        assert_refused(read(text, &between("A", "C")), message);
    }
    assert_refused(read(CLEAN, &Default::default()), "give --source and --target");
}
