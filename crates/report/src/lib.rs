#![doc = include_str!("../README.md")]

mod block;
mod chart;
mod html;
mod routes;
mod table;
mod words;

pub use block::{Block, to_text};
pub use chart::{Chart, Error};
pub use html::to_html;
pub use routes::Routes;
pub use table::{Cell, Table};
#[doc(hidden)]
pub use words::{number, percentage, plain};
