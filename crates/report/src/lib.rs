#![doc = include_str!("../README.md")]

mod block;
mod chart;
mod figure;
mod html;
mod labels;
mod routes;
mod table;
mod words;
mod workbook;

pub use block::{Block, to_text};
pub use chart::{Chart, Error};
pub use html::to_html;
pub use routes::Routes;
pub use table::{Cell, Table};
#[doc(hidden)]
pub use {
    figure::{bound_figure, figure, figures_apart, gap_figures},
    html::to_html_fragment,
    table::Emphasis,
    words::{number, percentage, plain},
    workbook::to_xlsx,
};
