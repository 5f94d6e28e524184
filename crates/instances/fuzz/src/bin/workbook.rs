//! Workbooks: a whole archive, or the XML of its parts, since few changes to an archive get past its checksums.
#![no_main]

use std::io::{Cursor, Write};

use planb_instances_fuzz::{file, parts, read_base, read_options};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const PARTS: [&str; 6] = [
    "xl/worksheets/sheet1.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

fn archive(input: &[u8]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in PARTS.into_iter().zip(parts::<6>(input)) {
        writer.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let path = file("workbook", if input.starts_with(b"PK") { input.to_vec() } else { archive(input) });
    read_base(&path, &read_options(None, input.len() % 2 == 1));
});
