//! What people keep in and around a matrix besides its costs.

use planb_instances::{Format, ReadOptions};

use crate::support::{assert_refused, assert_warned, read, warnings_of};

const NURSES: &str = "Nurse,Early,Late\nAnn,4,5\nBen,7,3\nCleo,6,5\n";

fn skipping(label: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.table.skip = vec![label.into()];
    options
}

#[test]
fn a_stray_row_or_column_gets_a_warning_whose_advice_works() {
    for (text, label) in [
        ("Nurse,Badge,Early,Late\nAnn,1,4,5\nBen,2,7,3\nCleo,3,6,5\n".into(), "Badge"),
        ("Nurse,Early,Late,Hours\nAnn,4,5,40\nBen,7,3,20\nCleo,6,5,30\n".into(), "Hours"),
        (format!("{NURSES}Needed,1,1\n"), "Needed"),
        (format!("{NURSES}\nBonus,1,\n"), "Bonus"),
    ] {
        assert_warned(&warnings_of(|| read(&text, &ReadOptions::default())).1, &format!("--skip {label}"));
        let (file, warnings) = warnings_of(|| read(&text, &skipping(label)).unwrap());
        assert_eq!((file.cost(), &warnings[..]), (&[4.0, 5.0, 7.0, 3.0, 6.0, 5.0][..], &[][..]), "{text}");
    }
    let footnoted = format!("{NURSES}\nBlank = not available\n");
    assert_eq!(
        read(footnoted, &ReadOptions::default()).unwrap().base(),
        read(NURSES, &ReadOptions::default()).unwrap().base()
    );
    let rooms = "Team,Room no 1,Room no 2\nAnn,4,5\nBen,7,3\n";
    assert_eq!(warnings_of(|| read(rooms, &ReadOptions::default())).1, [""; 0]);
}

#[test]
fn labels_are_found_among_titles_and_numberings() {
    let plain = ReadOptions::default();
    for (text, options, name) in [
        (format!("Ward 3,Week,12\n{NURSES}"), &plain, "x[Ann,Late]"),
        (format!("Travel,,2026\n{NURSES}"), &plain, "x[Ann,Late]"),
        ("No,Nurse,Early,Late\n1,Ann,4,5\n2,Ben,7,3\n".into(), &plain, "x[Ann,Late]"),
        ("Team,Nurse,Early,Late\nA,Ann,4,5\nA,Ben,7,3\n".into(), &skipping("Team"), "x[Ann,Late]"),
        (",Mon,,Tue,\nNurse,Early,Late,Early,Late\nAnn,4,5,6,9\nBen,7,3,2,8\n".into(), &plain, "x[Ann,Mon Late]"),
    ] {
        let file = read(&text, options).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!((file.base().name(1), file.cost()[1]), (name.into(), 5.0), "{text}");
    }
    assert_refused(read("Team,Nurse,Early,Late\nA,Ann,4,5\nA,Ben,7,3\n", &plain), "`Team` or `Nurse`");
}

#[test]
fn a_square_of_costs_that_may_be_items_needs_a_flag() {
    let text = "n,Cost,Sales,HR\nP,1,8,3\nQ,3,2,5\nR,2,5,9\n";
    let mut options = ReadOptions::default();
    assert_refused(read(text, &options), "--format matrix");
    options.choose = Some(2);
    assert_eq!(read(text, &options).unwrap().cost(), [1.0, 3.0, 2.0]);
    (options.choose, options.format) = (None, Some(Format::Matrix));
    assert_eq!(read(text, &options).unwrap().cost().len(), 9);
}
