//! Model files as other tools write them.

use crate::support::Folder;

const K_DELETE: &str = "k-delete FILE --deviation 0% --gamma 0 --deletions 0";
const EVERY_FAMILY: [&str; 5] = [
    K_DELETE,
    "min-max-min FILE --deviation 0% --gamma 0 --plans 2",
    "recoverable FILE --deviation 0% --budget 0 --changes 1",
    "k-adapt FILE --scenarios one.csv --plans 1",
    "adjustable FILE --now a --vary b=+1 --gamma 0",
];

/// Solves a file, and checks the optimum and that the only warning on the file has these words, if any are given.
#[track_caller]
fn assert_reads(command: &str, text: &str, optimum: f64, warning: Option<&str>) {
    let folder = Folder::new();
    folder.write("model", text).write("one.csv", "scenario\nusual\n");
    let result = folder.solve(&command.replace("FILE", "model"));
    assert!((result["objective"].as_f64().unwrap() - optimum).abs() < 1e-9, "{command}: {result}");
    let warnings = result["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
    let on_file: Vec<&str> =
        warnings.filter(|warning| warning.starts_with("model: ") && !warning.contains("--")).collect();
    assert_eq!(on_file.len(), usize::from(warning.is_some()), "{on_file:?}");
    assert!(warning.is_none_or(|words| on_file[0].contains(words)), "{on_file:?}");
}

/// The cheaper of two items, with some more of the file.
fn lp(objective: &str, rest: &str) -> String {
    format!("Minimize\n obj: 6 a + 5 b {objective}\nSubject To\n need: a + b >= 1\n{rest}\nBinary\n a b\nEnd\n")
}

/// The same, with more rows, more entries in them and more bounds.
fn mps(rows: &str, entries: &str, bounds: &str) -> String {
    let columns = format!("COLUMNS\n a obj 6 need 1\n b obj 5 need 1\n{entries}");
    format!("NAME\nROWS\n N obj\n G need\n{rows}{columns}RHS\n R need 1\nBOUNDS\n BV B a\n BV B b\n{bounds}ENDATA\n")
}

#[test]
fn a_fixed_variable_is_a_constant_in_every_family() {
    for command in EVERY_FAMILY {
        for fixing in ["Bounds\n ONE = 1", "Bounds\n 1 <= ONE <= 1", " c_e_ONE: 2 ONE = 2"] {
            assert_reads(command, &lp("+ 10 ONE", fixing), 15.0, None);
        }
    }
}

#[test]
fn lp_dialects_are_read() {
    let reads = |text: &str, optimum, warning| assert_reads(K_DELETE, text, optimum, warning);
    reads(&lp("- d", " most: d <= 20\nBounds\nd <= 3\n d Free"), 2.0, Some("solvers differ"));
    reads(&lp("+ d", " least: d >= -4\nBounds\nd >= 1\n d Free"), 1.0, None);
    reads(&lp("", " need: a >= 1"), 6.0, Some("`#1`"));
    reads(&lp("", "Lazy Constraints\n late: a >= 1"), 6.0, None);
    reads(&lp("", "Lazy Constraints 2\n 2 a >= 2"), 6.0, None);
    reads(&lp("", "User Cuts\n cut: a >= 1"), 5.0, Some("user cuts"));
    reads(&lp("+ x[A->B] + y(i<=j)", " both: x[A->B]+y(i<=j)>=2"), 7.0, None);
    reads(&lp("\n\\* constant term = -10 *\\", ""), -5.0, None);
    reads(&lp("+ 1\n\\* constant term = 10 *\\", ""), 6.0, Some("left out"));
}

#[test]
fn mps_dialects_are_read() {
    let reads = |text: &str, optimum, warning| assert_reads(K_DELETE, text, optimum, warning);
    for (section, optimum, warning) in
        [("LAZYCONS", 6.0, None), ("LAZYCONS 2", 6.0, None), ("USERCUTS", 5.0, Some("cuts"))]
    {
        reads(&mps(&format!("{section}\n L late\n"), " b late 1\n", ""), optimum, warning);
    }
    reads(&mps("", "", " BV B idle\n"), 5.0, Some("`idle`"));
    reads(&mps(" L late $ no b\n", " b late 1 $ 7\n$ nothing more\n", ""), 6.0, None);
    reads(&mps(" L $late\n", " b $late 1\n", ""), 6.0, None);
    reads(&mps(" G some\n", " a some -1\n b some -1\n n obj 1 some 1\n", " SI B n 9\n LO B n 2.5\n"), 8.0, None);
    reads(&mps("", " c[\u{1a}] obj 2 need 1\n", ""), 2.0, Some("lost some letters"));
    let fixed = "NAME          T\nROWS\n N  OBJ\n G  R\nCOLUMNS\n    A         OBJ                6.0\n              \
                 R                  1.0\nRHS\n    RHS       R                  1.0\nENDATA\n";
    reads(fixed, 6.0, None);
}

#[test]
fn the_sense_comes_from_a_flag_a_section_or_a_comment() {
    let command = EVERY_FAMILY[3];
    let commented = format!("*SENSE:Maximize\n{}", mps("", "", ""));
    assert_reads(command, &commented, 11.0, None);
    assert_reads(command, &commented.replace("ROWS", "OBJSENSE\n MIN\nROWS"), 5.0, Some("contradicts"));
    for command in EVERY_FAMILY {
        assert_reads(&format!("{command} --sense min"), &commented, 5.0, None);
        assert_reads(&format!("{command} --sense max"), &lp("", ""), 11.0, None);
    }
}

#[test]
fn road_networks_may_skip_node_numbers_and_close_links() {
    let network = |links: &str| format!("<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n{links}");
    let command = "min-max-min FILE --source 101 --target 205 --deviation 0% --gamma 0 --plans 1";
    let links = "101 0 9 1 3 ;\n0 205 9 1 4 ;\n101 205 9 1 inf ;\n";
    assert_reads(command, &network(links), 7.0, None);
    let folder = Folder::new();
    folder.write("FILE", network(links)).run(&command.replace("101", "2")).is_refused(&["no node `2`"]);
    folder
        .write("FILE", network(&links.replace("\n0 ", "\n7 ")))
        .run(command)
        .is_refused(&["line 4", "the 3 declared"]);
}
