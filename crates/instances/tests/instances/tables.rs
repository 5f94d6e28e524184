//! Tables as people save them.

mod day;
mod edges;
mod headings;
mod items;
mod matrix;
mod numbers;
mod observed;
mod scenarios;
mod shapes;
mod sheets;
mod strays;
mod workbook;
