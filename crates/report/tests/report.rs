//! Users' text stays text, and any numbers can be drawn.
#![allow(clippy::unwrap_used)]

use planb_report::{Block, Cell, Chart, Routes, Table, to_html, to_text};

const MARKUP: &str = "<b>\"&\u{1b}";

fn table_of(texts: &[&str]) -> Table {
    let mut table = Table::new(["label", "cost"]);
    texts.iter().for_each(|&text| table.push([Cell::Text(text.into()), Cell::Number(-1.5)]));
    table
}

#[test]
fn markup_stays_text_in_every_block() {
    let mut chart = Chart::new(MARKUP, MARKUP, MARKUP);
    chart.add(MARKUP, [(0.0, 1.0), (1.0, 2.0)]);
    let mut routes = Routes::new(vec![(MARKUP.into(), (0.0, 0.0)), ("b".into(), (1.0, 1.0))], vec![(0, 1), (0, 7)]);
    routes.add(MARKUP, vec![0, 1, 7]);
    let blocks = [
        Block::Heading(MARKUP.into()),
        Block::Text(MARKUP.into()),
        Block::List(MARKUP.into(), vec![MARKUP.into()]),
        Block::Table(table_of(&[MARKUP])),
        Block::Chart(chart),
        Block::Routes(routes),
    ];
    let page = to_html(MARKUP, &blocks).unwrap();
    assert!(!page.contains("<b>") && !page.contains('\u{1b}'));
    assert_eq!(page.matches("&lt;b&gt;&quot;&amp;").count(), 14);
    assert!(!to_text(&blocks).contains('\u{1b}'));
}

#[test]
fn no_label_becomes_a_formula() {
    let csv = table_of(&["=1+1", " @SUM(A1)", "-2", "a;+b", "a, \"b\"", "\t=x"]).to_csv();
    let lines = ["'=1+1", "' @SUM(A1)", "'-2", "a;'+b", "\"a, \"\"b\"\"\"", "\u{fffd}=x"];
    assert_eq!(csv, format!("label,cost\n{}", lines.map(|line| format!("{line},-1.5\n")).concat()));
}

#[test]
fn numbers_align_right_and_markdown_is_escaped() {
    let table = table_of(&["a|*b*"]);
    assert_eq!(table.to_text(), "label  cost\na|*b*  -1.5");
    assert_eq!(table.to_markdown(), "| label | cost |\n|---|--:|\n| a\\|\\*b\\* | -1.5 |\n");
}

#[test]
fn a_line_under_an_equal_one_is_wider() {
    let mut chart = Chart::new("t", "x", "y");
    [1.0, 5.0, 1.0, 1.0]
        .into_iter()
        .for_each(|level| chart.add("line", [(0.0, level), (1.0, level), (2.0, 3.0 * level)]));
    let svg = chart.to_svg().unwrap();
    let widest = |colour: &str| {
        let start = format!("stroke=\"{colour}\" stroke-width=\"");
        svg.split(&start).skip(1).map(|rest| rest.split('"').next().unwrap().parse::<u32>().unwrap()).max().unwrap()
    };
    // The legend's strokes are 3 wide.
    assert_eq!(["#0072B2", "#D55E00", "#009E73", "#CC79A7"].map(widest), [10, 3, 6, 3]);
}

#[test]
fn a_chart_takes_any_numbers() {
    let series: [&[(f64, f64)]; 5] = [
        &[],
        &[(0.0, 0.0)],
        &[(1.0, 1e15), (1.0, 1e15 + 1.0)],
        &[(1e-300, 1e-300), (2e-300, -1e-300)],
        &[(f64::NAN, 1.0), (-1.0, f64::INFINITY), (2.0, f64::MAX), (3.0, 4.0)],
    ];
    for points in series {
        for mut chart in [Chart::new("t", "x", "y"), Chart::new("t", "x", "y").stepped().logarithmic()] {
            chart.add("line", points.iter().copied());
            let svg = chart.to_svg().unwrap();
            assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{points:?}");
        }
    }
}
