//! Tables as people save them.

mod day;
mod edges;
mod items;
mod matrix;
mod observed;
mod shapes;
mod workbook;
