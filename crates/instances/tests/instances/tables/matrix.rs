//! Cost matrices, and how they are told from other layouts.

use planb_instances::{BaseKind, Decimal, ReadOptions};

use crate::support::{assert_refused, read};

#[test]
fn labels_are_told_from_costs() {
    for (text, last) in [
        ("4.5,-9\n7,3\n", "x[1,1]"),
        ("4.5\t-9\n7\t3\n", "x[1,1]"),
        ("4,5;\u{2212}9\r7;3", "x[1,1]"),
        ("Costs\n\n4,5\t-9\n7\t3\n", "x[1,1]"),
        ("a,b\n4.5,-9\n7,3\n", "x[1,b]"),
        ("A,4.5,-9\nB,7,3\n", "x[B,1]"),
        (",a,b\nA,4.5,-9\nB,7,3\n", "x[B,b]"),
        ("a,b\nA,4.5,-9\nB,7,3\n", "x[B,b]"),
        ("Name\ta\tb\nA\t4.5\t-9\nB\t7\t3\n", "x[B,b]"),
        ("Minimum costs, by crew\n,,,\n,crew,a,b\n,A,4.5,-9\n,B,7,3\n", "x[B,b]"),
        ("from,t1,t2\nA,4.5,-9\nB,7,3\n", "x[B,t2]"),
        (",1,2\n1,4.5,-9\n2,7,3\n", "x[2,2]"),
        ("\t1\t2\n1\t4.5\t-9\n2\t7\t3\n", "x[2,2]"),
        ("1\t2\n1\t4.5\t-9\n2\t7\t3\n", "x[2,2]"),
        ("crew;101;205\n8;4,5;-9\n6;7;3\n", "x[6,205]"),
        ("sep=|\n|a|b\nA|4,5|-9\nB|7|3\n", "x[B,b]"),
    ] {
        let file = read(text, &ReadOptions::default()).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!((file.cost(), &*file.base().name(3)), (&[4.5, -9.0, 7.0, 3.0][..], last), "{text}");
    }
}

#[test]
fn other_layouts_are_not_taken_for_a_matrix() {
    let read = |text: &str| read(text, &ReadOptions::default()).unwrap();
    assert_eq!(read("2\n4\t9\n7\t3\n").cost(), [4.0, 9.0, 7.0, 3.0]);
    let cap = read("3\t3\n9\t5\n9\t5\n9\t5\n1\t4\t5\t6\n2\t7\t8\t9\n3\t1\t2\t3\n");
    assert!(matches!(cap.base().kind(), BaseKind::FacilityLocation(_)));
    assert_eq!(read("\\ arcs,from,to,cost\nmin\n 2 x\nst\n x >= 1\nbinary\n x\nend\n").cost(), [2.0]);
}

#[test]
fn a_faulty_matrix_is_refused_with_its_cause() {
    for (text, message) in [
        (",a,b,why\nA,1,2,new\nB,4,5,old\n", "line 2, cell 4: this column holds text"),
        ("1,oops,3\n4,5,6\n7,8,9\n", "line 1, cell 2: expected a number, found `oops`"),
        ("4.5,2.5,3\n4,5\n7,8,9\n", "line 2: the row ends after cell 2"),
        (",a,b,c\nA,one,two,3\nB,4,5,6\nC,7,8,9\n", "line 2, cell 2: expected a number"),
        (",a,b\nA,1,2\n,3,4\nC,5,9\n", "line 3, cell 1: is empty"),
        ("nurse,a,b,\nA,1,2,3\nB,3,4,7\nC,1,1,2\nD,,5,9\n", "line 1, cell 4: is empty"),
        ("Dear all\nsee you on May 1, 2030\nin the hall\n", "the layout is none of"),
        (",a,b\nA,1,2\nA,3,4\n", "line 3, cell 1: the label `A` is named twice"),
        ("1,234;2\n3;4\n", "give --decimal"),
    ] {
        assert_refused(read(text, &ReadOptions::default()), message);
    }
    let mut options = ReadOptions::default();
    options.table.decimal = Some(Decimal::Point);
    assert_eq!(read("1,234;2\n3;4\n", &options).unwrap().cost()[0], 1234.0);
    options.is_undirected = true;
    assert_refused(read("1,2\n3,4\n", &options), "--undirected has no use in the layout `matrix`");
}
