//! Tables as people save them.

mod day;
mod edges;
mod matrix;
mod observed;
mod workbook;
