//! Tables as people save them.

mod edges;
mod matrix;
mod observed;
mod workbook;
