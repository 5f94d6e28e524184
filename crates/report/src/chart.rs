//! Line charts in SVG.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::labels::fitted;
use crate::words::{rounded, shortened};

const WIDTH: u32 = 560;
const PLOT_HEIGHT: u32 = 370;
const LEGEND_LINE: u32 = 22;
const FONT: &str = "sans-serif";
/// The width of a digit on an axis, the room for the y axis's words, and the length that the x axis has at least.
const DIGIT_WIDTH: usize = 10;
const WORDS_WIDTH: usize = 40;
const LEAST_AXIS_LENGTH: usize = 360;
/// The room for the title and for a name in the legend, as multiples of their fonts' sizes.
const TITLE_ROOM: f64 = 31.0;
const LEGEND_ROOM: f64 = 15.5;
const MOST_TICKS: usize = 7;
/// A stretch that other lines cover is wider by this much for each of them, as far as `MOST_WIDENING` allows.
const WIDENING: u32 = 4;
const MOST_WIDENING: u32 = 20;
/// Points cover each other if they are in one cell of a grid with this many cells along each axis.
const GRID: f64 = 150.0;

/// The palette of Okabe and Ito, which colour-blind readers can tell apart, with a grey and a wine red for its yellow.
const COLOURS: [(u8, u8, u8); 9] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (0, 0, 0),
    (130, 130, 130),
    (136, 34, 85),
];

/// Why a chart could not be drawn.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the chart cannot be drawn: {0}")]
pub struct Error(String);

/// Named lines over two axes.
#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    title: String,
    axes: [String; 2],
    is_stepped: bool,
    is_logarithmic: bool,
    series: Vec<(String, Vec<(f64, f64)>)>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Chart {
    /// A chart with no lines.
    pub fn new(title: impl Into<String>, x_axis: impl Into<String>, y_axis: impl Into<String>) -> Self {
        let axes = [x_axis.into(), y_axis.into()];
        Self { title: title.into(), axes, is_stepped: false, is_logarithmic: false, series: Vec::new() }
    }

    /// Keeps each line level until its next point, and leaves the points unmarked.
    #[must_use]
    pub fn stepped(self) -> Self {
        Self { is_stepped: true, ..self }
    }

    /// Puts the x axis on a logarithmic scale.
    #[must_use]
    pub fn logarithmic(self) -> Self {
        Self { is_logarithmic: true, ..self }
    }

    /// Adds a line through the points, in their order. Those that have no place on the axes are left out.
    pub fn add(&mut self, name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) {
        self.series.push((name.into(), points.into_iter().collect()));
    }

    /// The chart as an SVG document.
    pub fn to_svg(&self) -> Result<String, Error> {
        let (mut svg, legend_lines) = (String::new(), self.series.len().div_ceil(2) as u32);
        let page = SVGBackend::with_string(&mut svg, (WIDTH, PLOT_HEIGHT + 8 + LEGEND_LINE * legend_lines));
        self.draw(page.into_drawing_area()).map_err(|cause| Error(cause.to_string()))?;
        Ok(svg)
    }

    fn draw(&self, page: Area<'_>) -> Drawn {
        page.fill(&WHITE)?;
        let (plot, legend) = page.split_vertically(PLOT_HEIGHT);
        self.draw_plot(&plot)?;
        let left = TextStyle::from((FONT, 18)).pos(Pos::new(HPos::Left, VPos::Center));
        for (at, (name, _)) in self.series.iter().enumerate() {
            let (x, y) = (50 + 255 * (at % 2) as i32, 12 + (LEGEND_LINE as usize * (at / 2)) as i32);
            legend.draw(&PathElement::new([(x, y), (x + 22, y)], colour(at).stroke_width(3)))?;
            legend.draw_text(&fitted(name, LEGEND_ROOM), &left, (x + 28, y))?;
        }
        page.present()
    }

    fn draw_plot(&self, area: &Area<'_>) -> Drawn {
        let lines: Vec<Vec<(f64, f64)>> = self.series.iter().map(|(_, points)| self.line(points)).collect();
        let points = || lines.iter().flatten();
        let (across, up) = (span(points().map(|point| point.0)), span(points().map(|point| point.1)));
        let x_ticks = (LEAST_AXIS_LENGTH / (DIGIT_WIDTH * (longest_tick(&across) + 1))).clamp(2, MOST_TICKS);
        let mut plot = ChartBuilder::on(area)
            .caption(fitted(&self.title, TITLE_ROOM), (FONT, 21))
            .margin(10)
            .margin_right(24.max(DIGIT_WIDTH * longest_tick(&across) / 2) as u32)
            .x_label_area_size(48)
            .y_label_area_size((WORDS_WIDTH + DIGIT_WIDTH * longest_tick(&up)) as u32)
            .build_cartesian_2d(across.clone(), up.clone())?;
        let is_count = !self.is_stepped && points().all(|point| point.0.fract() == 0.0);
        let x_tick = |&x: &f64| match x {
            _ if self.is_logarithmic => tick(rounded(10f64.powf(x), 2)),
            _ if is_count && (x - x.round()).abs() > 1e-9 => String::new(),
            _ => tick(x),
        };
        plot.configure_mesh()
            .x_desc(shortened(&self.axes[0], 60))
            .y_desc(shortened(&self.axes[1], 40))
            .x_labels(if self.is_logarithmic { MOST_TICKS } else { x_ticks })
            .y_labels(MOST_TICKS)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&|&y| tick(y))
            .label_style((FONT, 18))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        let depths = if self.is_stepped { vec![Vec::new(); lines.len()] } else { depths(&lines, &across, &up) };
        let deepest = depths.iter().flatten().copied().max().unwrap_or(0).max(1);
        for (at, line) in lines.iter().enumerate() {
            let style = |wider: u32| colour(at).filled().stroke_width(2 + wider);
            let marks = if self.is_stepped { 0 } else { 3 };
            plot.draw_series(LineSeries::new(line.clone(), style(0)).point_size(marks))?;
            for (stretch, &depth) in stretches(line).zip(&depths[at]).filter(|&(_, &depth)| depth > 0) {
                let wider = (WIDENING * depth).min(MOST_WIDENING * depth / deepest);
                plot.draw_series(LineSeries::new(stretch.to_vec(), style(wider)).point_size(marks + wider / 2))?;
            }
        }
        Ok(())
    }

    /// The corners of a line, with x as the axis measures it.
    fn line(&self, points: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let placed = points.iter().map(|&(x, y)| (if self.is_logarithmic { x.log10() } else { x }, y));
        let mut corners: Vec<(f64, f64)> = Vec::new();
        for (x, y) in placed.filter(|(x, y)| x.abs() < 1e100 && y.abs() < 1e100) {
            corners.extend(corners.last().filter(|_| self.is_stepped).map(|last| (x, last.1)));
            corners.push((x, y));
        }
        corners
    }
}

fn colour(series: usize) -> RGBColor {
    let (red, green, blue) = COLOURS[series % COLOURS.len()];
    RGBColor(red, green, blue)
}

pub(crate) fn css_colour(series: usize) -> String {
    format!("rgb{:?}", COLOURS[series % COLOURS.len()])
}

/// Each two neighbouring points of a line, or its only point.
fn stretches<T>(line: &[T]) -> impl Iterator<Item = &[T]> {
    line.windows(line.len().clamp(1, 2))
}

/// For each stretch of each line, how many later lines lie on it.
fn depths(lines: &[Vec<(f64, f64)>], across: &Range<f64>, up: &Range<f64>) -> Vec<Vec<u32>> {
    let step = |value: f64, axis: &Range<f64>| (GRID * (value - axis.start) / (axis.end - axis.start)) as i32;
    let mut layers: HashMap<Vec<(i32, i32)>, u32> = HashMap::new();
    let mut depths = vec![Vec::new(); lines.len()];
    for (at, line) in lines.iter().enumerate().rev() {
        let cells: Vec<(i32, i32)> = line.iter().map(|&(x, y)| (step(x, across), step(y, up))).collect();
        depths[at] = stretches(&cells).map(|stretch| layers.get(stretch).copied().unwrap_or(0)).collect();
        for part in stretches(&cells).chain(cells.windows(1)).collect::<HashSet<_>>() {
            *layers.entry(part.to_vec()).or_default() += 1;
        }
    }
    depths
}

/// The most characters in the label of a tick on this axis.
fn longest_tick(axis: &Range<f64>) -> usize {
    let ticks = RangedCoordf64::from(axis.clone()).key_points(MOST_TICKS);
    ticks.into_iter().map(|value| tick(value).len()).max().unwrap_or(0)
}

/// An axis with a little room around the values, and wide enough to have ticks if they are all the same.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    let room = if high - low > 1e-6 * size + 1e-12 { 0.04 * (high - low) } else { (0.05 * size).max(1e-3) };
    low - room..high + room
}

fn tick(value: f64) -> String {
    let value = if value.abs() < 1e-14 { 0.0 } else { rounded(value, 8) };
    [value.to_string(), format!("{value:e}")].into_iter().min_by_key(|text| text.len().max(7)).unwrap_or_default()
}
