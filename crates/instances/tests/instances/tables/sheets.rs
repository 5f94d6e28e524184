//! Workbooks with several sheets, merged cells, number formats and formulas.

use planb_instances::{BaseFile, CostRules, Error, Input, NamedModel, ReadOptions};

use super::workbook::archive;
use crate::support::{assert_refused, assert_warned, between, read, warnings_of};

/// The number formats, by the mark that follows a number in a test's cell.
const FORMATS: [(char, u32); 5] = [('%', 9), ('t', 20), ('d', 46), ('€', 164), ('$', 165)];
const CURRENCIES: &str =
    r#"<numFmt numFmtId="164" formatCode="0\ [$€-407]"/><numFmt numFmtId="165" formatCode="&quot;$&quot;0"/>"#;

/// `=0` is a formula that is stored with the value 0.
fn cell(text: &str) -> String {
    let style = FORMATS.iter().position(|format| text.ends_with(format.0)).map_or(0, |at| at + 1);
    let digits = text.trim_start_matches('=').trim_end_matches(FORMATS.map(|format| format.0));
    let formula = if text.starts_with('=') { "<f>A1</f>" } else { "" };
    match digits.parse::<f64>() {
        Ok(_) => format!(r#"<c s="{style}">{formula}<v>{digits}</v></c>"#),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    }
}

/// Each sheet is a name and rows of cells between commas. The ranges are merged in all of them.
fn workbook(sheets: &[(&str, &str)], merged: &[&str], settings: &str) -> Vec<u8> {
    let link = |id: &str, kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="{id}" Type="{kind}" Target="{target}"/>"#)
    };
    let merged: String = merged.iter().map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).collect();
    let (mut parts, mut links, mut names) = (Vec::new(), String::new(), String::new());
    for (name, text) in sheets {
        let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
        let rows: String = text.lines().map(row).collect();
        let xml = format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>");
        parts.push((format!("xl/worksheets/{name}.xml"), xml));
        links += &link(name, "worksheet", &format!("worksheets/{name}.xml"));
        names += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
    }
    let styles = FORMATS.map(|(_, id)| format!(r#"<xf numFmtId="{id}"/>"#)).concat();
    let styles = format!(r#"<numFmts>{CURRENCIES}</numFmts><cellXfs><xf numFmtId="0"/>{styles}</cellXfs>"#);
    let book = link("book", "officeDocument", "xl/workbook.xml");
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{book}</Relationships>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{names}</sheets>{settings}</workbook>")),
        ("xl/styles.xml".into(), format!("<styleSheet>{styles}</styleSheet>")),
    ]);
    archive(&parts.iter().map(|(name, xml)| (&**name, &**xml)).collect::<Vec<_>>())
}

fn roads(text: &str, merged: &[&str], settings: &str) -> Result<BaseFile, Error> {
    read(workbook(&[("Roads", text)], merged, settings), &between("A", "B"))
}

fn on_sheet(name: Option<&str>) -> ReadOptions {
    let mut options = between("A", "B");
    options.table.sheet = name.map(String::from);
    options
}

const COVER: (&str, &str) = ("Cover", "Roads of the north");
const SUMMER: (&str, &str) = ("Summer", "from,to,cost\nA,B,1");
const WINTER: (&str, &str) = ("Winter", "from,to,cost\nA,B,2");

#[test]
fn the_sheet_is_named_or_found() {
    let cost = |sheets: &[_], name| read(workbook(sheets, &[], ""), &on_sheet(name)).map(|file| file.cost()[0]);
    for (sheets, expected, note) in [([COVER, WINTER], 2.0, "`Winter` is read"), ([SUMMER, WINTER], 1.0, "--sheet")] {
        let (cost, warnings) = warnings_of(|| cost(&sheets, None));
        assert_eq!(cost, Ok(expected));
        assert_warned(&warnings, note);
    }
    assert_refused(cost(&[COVER, SUMMER, WINTER], None), "choose one with --sheet");
    assert_eq!(cost(&[COVER, SUMMER, WINTER], Some("winter")), Ok(2.0));
    assert_refused(cost(&[SUMMER, WINTER], Some("Wintr")), "did you mean `Winter`?");
}

#[test]
fn one_workbook_serves_several_tables() {
    let book =
        Input::bytes("input", workbook(&[SUMMER, WINTER, ("Risks", "variable,deviation\nx[A&#44;B],3")], &[], ""));
    let (options, mut rules) = (on_sheet(Some("Winter")), CostRules::default());
    (rules.table_input, rules.table_options) = (Some(book.clone()), options.table.clone());
    let costs = options.table.for_all_tables(|| BaseFile::read(&book, &options)?.costs(&rules));
    assert_eq!(costs.map(|costs| (costs.nominal, costs.deviation)), Ok((vec![2.0], vec![3.0])));
}

#[test]
fn a_merged_cell_counts_for_all_that_it_covers() {
    let text = "From A to B\nfrom,to,Minutes\n,,cost,deviation\nA,B,5,1\n,C,,2\nC,B,7";
    let file = roads(text, &["A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "C4:C5", "C6:D6"], "").unwrap();
    let costs = file.costs(&CostRules::default()).unwrap();
    assert_eq!((costs.nominal, costs.deviation), (vec![5.0, 5.0, 7.0], vec![1.0, 2.0, 7.0]));
    assert_eq!(file.base().name(1), "x[A,C]");
    assert_eq!(roads("from,to,cost\nA,B,5", &["C1:XFD1", "C2:XFD1048576"], "").unwrap().cost(), [5.0]);
}

#[test]
fn totals_may_count_a_merged_cell_once() {
    let text = "Nurse,Early,Late,Night,Total\nAnn,4,6,9,19\nBen,7,3,,10\nTotal,11,9,9,29";
    let file = read(workbook(&[("Rota", text)], &["C3:D3"], ""), &ReadOptions::default()).unwrap();
    assert_eq!(file.cost(), [4.0, 6.0, 9.0, 7.0, 3.0, 3.0]);
}

#[test]
fn a_cell_is_what_its_format_shows() {
    let file = roads("from,to,cost,deviation\nA,B,100,0.07%\nA,B,100,0.07", &[], "").unwrap();
    assert_eq!(file.costs(&CostRules::default()).unwrap().deviation, [7.0, 0.07]);
    let file = roads("from,to,cost\nA,B,0.01736111111111111t\nA,0.3333333333333333t,1.5d", &[], "").unwrap();
    assert_eq!((file.cost(), &*file.base().name(1)), (&[25.0, 2160.0][..], "x[A,08:00]"));
    assert_refused(roads("from,to,cost\nA,B,4€\nA,B,5$", &[], ""), "is in $, but earlier numbers are in €");
}

#[test]
fn a_change_that_is_shown_as_a_percentage_is_one() {
    let model =
        NamedModel::read(Input::text("model", "Minimize\n x\nSubject To\n need: x >= 50\nEnd\n"), None).unwrap();
    let problem = |table: Input| {
        let variation = planb_instances::internal::Variation {
            now: &[],
            now_by_name: &[],
            vary: &[],
            uncertain: Some(&table),
            table: &Default::default(),
            gamma: Some(1.0),
            groups: &[],
            all_or_nothing: false,
        };
        format!("{:?}", variation.apply(&model).unwrap())
    };
    let shown = problem(Input::bytes("input", workbook(&[("Risks", "number,change\nneed:rhs,-0.2%")], &[], "")));
    assert_eq!(shown, problem(Input::text("input", "number,change\nneed:rhs,-20%")));
    assert_ne!(shown, problem(Input::text("input", "number,change\nneed:rhs,-0.2")));
}

#[test]
fn a_zero_that_was_never_calculated_is_refused() {
    let (text, flag) = ("from,to,cost\nA,B,=0", r#"<calcPr fullCalcOnLoad="1"/>"#);
    assert_refused(roads(text, &[], flag), "line 2, column `cost`: the formula has no saved value");
    assert_eq!(roads(text, &[], "").unwrap().cost(), [0.0]);
    let (file, warnings) = warnings_of(|| roads(&format!("{text}\nA,B,=4"), &[], flag));
    assert_eq!(file.unwrap().cost(), [0.0, 4.0]);
    assert_warned(&warnings, "line 2: a formula is read as 0");
}
