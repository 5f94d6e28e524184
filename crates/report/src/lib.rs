//! Tables, charts and pages, for a terminal, a spreadsheet or a browser. Whatever text goes in stays text in all of them.
//!
//! ```
//! use planb_report::{Cell, Table};
//!
//! let mut table = Table::new(["site", "cost"]);
//! table.push([Cell::Text("=North".into()), Cell::Number(-2.5)]);
//! assert_eq!(table.to_csv(), "site,cost\n'=North,-2.5\n");
//! ```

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
