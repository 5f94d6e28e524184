//! Tables in `.xlsx` files.

use std::io::{Cursor, Write};

use crate::support::{assert_refused, between, read};

pub(super) fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// An edge list with one edge, whose row ends in `cells`. Style 1 is a date.
fn workbook(cells: &str) -> Vec<u8> {
    with_format(cells, "0.0")
}

fn with_format(cells: &str, format: &str) -> Vec<u8> {
    let formats = format!(r#"<numFmts><numFmt numFmtId="164" formatCode="{format}"/></numFmts>"#);
    let styles = r#"<cellXfs><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>"#;
    let text = |text| format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#);
    let (header, from) = (["from", "to", "cost"].map(text).concat(), text("A"));
    let rows = format!("<row>{header}</row><row>{from}<c><v>7</v></c>{cells}</row>");
    let link = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    archive(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/sheet1.xml")),
        ("xl/workbook.xml", r#"<workbook><sheets><sheet name="Roads" r:id="a"/></sheets></workbook>"#),
        ("xl/styles.xml", &format!("<styleSheet>{formats}{styles}</styleSheet>")),
        ("xl/worksheets/sheet1.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

#[test]
fn numbers_are_exact_and_never_ambiguous() {
    for (cell, cost) in [("<c><v>1.234</v></c>", 1.234), ("<c><f>1/3</f><v>0.3333333333333333</v></c>", 1.0 / 3.0)] {
        let file = read(workbook(cell), &between("A", "7")).unwrap();
        assert_eq!((file.cost(), &*file.base().name(0)), (&[cost][..], "x[A,7]"));
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    for (content, message) in [
        (workbook(r#"<c t="e"><v>#DIV/0!</v></c>"#), "line 2, column `cost`: the cell holds the spreadsheet error"),
        (workbook(r#"<c s="1"><v>45000</v></c>"#), "found the date or time `2023-03-15`"),
        (workbook("<c><f>1+1</f></c>"), "the formula has no saved value"),
        (workbook(r#"<c><v>1</v></c><c r="XFD1048576"><v>1</v></c>"#), "line 1048576: cell 16384 has no heading"),
        (workbook(&" ".repeat(17 << 20)), "unpacks to more than 16 MiB"),
        (workbook("")[..300].to_vec(), "damaged or cut off"),
        (archive(&[("content.xml", "")]), "`.ods`"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), "`.xls`"),
    ] {
        assert_refused(read(content, &between("A", "7")), message);
    }
}

/// A longer one is copied for every style, and its brackets overflow the workbook reader's count.
#[test]
fn a_number_format_is_only_so_long() {
    let read = |format: String| read(with_format("<c><v>1</v></c>", &format), &between("A", "7"));
    assert!(read("[".repeat(255)).is_ok() && read("&quot;".repeat(255)).is_ok());
    for format in ["[".repeat(256), "&#91;".repeat(256)] {
        assert_refused(read(format), "is longer than the limit of 255 characters");
    }
}
