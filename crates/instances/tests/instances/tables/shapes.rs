//! Cost matrices with unequal sides, forbidden pairs, totals and deviations of their own.

use planb_instances::{BaseFile, CostRules, Error, ReadOptions};

use crate::support::{assert_refused, read, with_file};

/// Each variable with its cost.
fn pairs(file: &BaseFile) -> String {
    let pair = |(at, cost): (usize, &f64)| format!("{}={cost}", file.base().name(at).trim_start_matches('x'));
    file.cost().iter().enumerate().map(pair).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_read(cases: &[(&str, &str)], options: &ReadOptions) {
    for (text, expected) in cases {
        let file = read(text, options).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!(pairs(&file), *expected, "{text}");
    }
}

#[test]
fn sides_may_differ() {
    let cases = [
        ("nurse,a\nA,4\nB,7\n", "[A,a]=4 [B,a]=7"),
        (",a,b,c\nA,4,9,7\n", "[A,a]=4 [A,b]=9 [A,c]=7"),
        ("Rota\nWeek,12\n,a,b,c,d\nA,4,9,7,1\n", "[A,a]=4 [A,b]=9 [A,c]=7 [A,d]=1"),
        ("a,b,c\nA,4,9,7\n", "[A,a]=4 [A,b]=9 [A,c]=7"),
        ("4,9\n5,6\n7,8\n", "[0,0]=4 [0,1]=9 [1,0]=5 [1,1]=6 [2,0]=7 [2,1]=8"),
        ("nurse,a\n101,4\n205,7\n", "[101,a]=4 [205,a]=7"),
        ("Staff no.,a\n17,4\n9,7\n", "[17,a]=4 [9,a]=7"),
        ("nurse,1,2\nA,4,9\n", "[A,1]=4 [A,2]=9"),
        ("who,08:00,09:30\nA,4,9\n", "[A,08:00]=4 [A,09:30]=9"),
        ("Name\ta\tb\tc\nA\t4\t9\t7\n", "[A,a]=4 [A,b]=9 [A,c]=7"),
    ];
    assert_read(&cases, &ReadOptions::default());
}

#[test]
fn empty_cells_and_marks_forbid_pairs() {
    let cases = [
        (",a,b\nA,4,\nB,7,3\n", "[A,a]=4 [B,a]=7 [B,b]=3"),
        (";a;b;c\nA;x;N/A;2,5\nB;-;3;\n", "[A,c]=2.5 [B,b]=3"),
        (",x,y,z\nA,4,,\nB,,3,\nC,,,5\n", "[A,x]=4 [B,y]=3 [C,z]=5"),
        (",a,b\nA,,\nB,7,3\nC,,1\n", "[B,a]=7 [B,b]=3 [C,b]=1"),
        ("A,4,,\nB,7,3,1\n", "[A,0]=4 [B,0]=7 [B,1]=3 [B,2]=1"),
        (",9,3\n9,,6\n3,6,\n", "[0,1]=9 [0,2]=3 [1,0]=9 [1,2]=6 [2,0]=3 [2,1]=6"),
        (",1,2\n1,,6\n2,5,\n", "[1,2]=6 [2,1]=5"),
        ("5,2,\n4,5,6\n7,8,9\n", "[0,0]=5 [0,1]=2 [1,0]=4 [1,1]=5 [1,2]=6 [2,0]=7 [2,1]=8 [2,2]=9"),
    ];
    assert_read(&cases, &ReadOptions::default());
}

#[test]
fn totals_go_where_label_and_numbers_agree() {
    let plain = "[A,a]=4 [A,b]=9 [B,a]=7 [B,b]=3";
    let cases = [
        (",a,b,Total\nA,4,9,13\nB,7,3,10\nTotal,11,12,23\n", plain),
        (";a;b;Ø\nA;4;9;6,5\nB;7;3;5\nSumme:;11;12;23\n", plain),
        (",a,b,合計\nA,4,9,13\nB,7,3,10\nMoyenne,6,6,\n", plain),
        (",a,b\nA,4,9\nSubtotal 1,4,9\nB,7,3\nSubtotal 2,7,3\nGrand total,11,12\n", plain),
        (",a,b\nA,4,9\nB,7,3\n,11,12\n", plain),
        (",a,b,notes\nA,4,9,new\nB,7,3,\n", plain),
        (",a,b\nA,4,9\nTotal,7,3\n", "[A,a]=4 [A,b]=9 [Total,a]=7 [Total,b]=3"),
        (",a\nA,4\nB,7\nC,11\n", "[A,a]=4 [B,a]=7 [C,a]=11"),
    ];
    assert_read(&cases, &ReadOptions::default());
    let mut options = ReadOptions::default();
    options.table.skip = vec!["Team".into(), "source: hr".into()];
    assert_read(&[(",Team,a,b\nA,red,4,9\nB,blue,7,3\nSource: HR\n", plain)], &options);
}

fn deviations(costs: &str, deviations: &str) -> Result<Vec<f64>, Error> {
    with_file(deviations, |path| {
        let mut options = ReadOptions::default();
        options.deviations = Some(path.into());
        Ok(read(costs, &options)?.costs(&CostRules::default())?.deviation)
    })
}

#[test]
fn deviations_are_matched_by_their_labels() {
    let costs = ",a,b\nA,4,\nB,8,3\n";
    for text in [",a,b\nA,1,\nB,2,\n", ";b;a;Total\nB;0;25%;2\nA;9;1,0;10\n", ",B,A\na,2,1\nb,-,-\n", "1,7\n2,0\n"] {
        assert_eq!(deviations(costs, text), Ok(vec![1.0, 2.0, 0.0]), "{text}");
    }
    assert_eq!(deviations(",a\nA,30 min\n", ",a\nA,1 h\n"), Ok(vec![60.0]));
    assert_refused(deviations(costs, ",a,b\nA,1,1\n"), "the deviations lack the agent `B`");
    assert_refused(deviations(costs, ",a,c\nA,1,1\nB,1,1\n"), "there is no task `c`");
    assert_refused(deviations(costs, ",a,b\nA,-1,1\nB,1,1\n"), "line 2, cell 2: cannot be negative");
    assert_refused(deviations(costs, "5,1,1\n4,1,1\n3,1,1\n"), "have 3 rows, but the costs have 2");
    assert_refused(deviations("item,cost\nA,1\n", ",a\nA,1\n"), "--deviations has no use in the layout `items`");
}
