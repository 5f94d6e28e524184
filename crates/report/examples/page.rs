//! Prints a table, and puts it with a chart on an HTML page that needs no other file.
#![allow(clippy::print_stdout)]

use planb_report::{Block, Cell, Chart, Error, Table, to_html};

fn main() -> Result<(), Error> {
    let costs = [(1.0, 16.0), (2.0, 13.0), (3.0, 12.5)];
    let mut table = Table::new(["plans", "worst case"]);
    for (plans, cost) in costs {
        table.push([Cell::Number(plans), Cell::Number(cost)]);
    }
    println!("{}", table.to_text());

    let mut chart = Chart::new("What another plan saves", "plans", "minutes");
    chart.add("worst case", costs);

    let page = to_html("Routes & jams", &[Block::Table(table), Block::Chart(chart)])?;
    assert!(page.contains("Routes &amp; jams") && page.contains("<svg"));
    println!("With its chart, it makes a page of {} bytes.", page.len());
    Ok(())
}
