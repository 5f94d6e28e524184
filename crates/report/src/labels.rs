//! Finds room for the labels of a map.

use unicode_width::UnicodeWidthChar;

use crate::words::shortened;

pub(crate) type Point = (f64, f64);

/// The size of a label's letters, as `page.css` sets it, and the height of their line.
const FONT_SIZE: f64 = 13.0;
const LINE_HEIGHT: f64 = 18.0;
/// The radius of a node's dot, with its outline.
const DOT: f64 = 6.0;
/// How far from its node's centre a label may begin. Any farther, and it would seem to name another node.
const DISTANCES: [f64; 2] = [8.0, 14.0];
/// The sides of a node on which its label may stand, from the best to the worst.
const SIDES: [Point; 8] =
    [(0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0), (1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];

#[derive(Clone, Copy)]
struct Area {
    centre: Point,
    half_size: Point,
}

impl Area {
    fn around(centre: Point, radius: f64) -> Self {
        Self { centre, half_size: (radius, radius) }
    }

    fn meets(&self, other: &Self) -> bool {
        (self.centre.0 - other.centre.0).abs() < self.half_size.0 + other.half_size.0
            && (self.centre.1 - other.centre.1).abs() < self.half_size.1 + other.half_size.1
    }
}

/// A picture, and what is in it so far.
pub(crate) struct Room {
    size: Point,
    dots: Vec<Point>,
    /// Dots and labels, which no label may touch.
    taken: Vec<Area>,
    /// Points along the routes, of which a label should hide few.
    lines: Vec<Area>,
}

impl Room {
    pub(crate) fn new(size: Point, dots: impl Iterator<Item = Point>, lines: impl Iterator<Item = [Point; 2]>) -> Self {
        let along = |[from, to]: [Point; 2]| {
            let steps = ((to.0 - from.0).hypot(to.1 - from.1) / DOT).ceil().max(1.0);
            let at = move |share: f64| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
            (0..steps as usize).map(move |step| Area::around(at(step as f64 / steps), DOT / 2.0))
        };
        let dots: Vec<Point> = dots.collect();
        let taken = dots.iter().map(|&dot| Area::around(dot, DOT)).collect();
        Self { size, dots, taken, lines: lines.flat_map(along).collect() }
    }

    /// Takes room for a text beside a node, and returns its centre. `None` if there is no room.
    pub(crate) fn place(&mut self, text: &str, node: Point) -> Option<Point> {
        let half_size = (FONT_SIZE * text.chars().map(width).sum::<f64>() / 2.0, LINE_HEIGHT / 2.0);
        let inside = |centre: f64, half: f64, size: f64| centre.min(size - half - 1.0).max(half + 1.0);
        let area = |distance: f64, side: Point| {
            let x = inside(node.0 + side.0 * (distance + half_size.0), half_size.0, self.size.0);
            let y = inside(node.1 + side.1 * (distance + half_size.1), half_size.1, self.size.1);
            Area { centre: (x, y), half_size }
        };
        let areas = DISTANCES.into_iter().flat_map(|distance| SIDES.map(|side| area(distance, side)));
        let free = areas.filter(|area| !self.taken.iter().any(|taken| taken.meets(area)));
        let is_near = |dot: Point, area: &Area| dot != node && Area::around(dot, DISTANCES[1]).meets(area);
        let near_others = |area: &Area| self.dots.iter().filter(|&&dot| is_near(dot, area)).count();
        let hidden = |area: &Area| self.lines.iter().filter(|point| point.meets(area)).count();
        let best = free.min_by_key(|area| (near_others(area), hidden(area)))?;
        self.taken.push(best);
        Some(best.centre)
    }
}

/// The text cut to a width, given as a multiple of the font's size.
pub(crate) fn fitted(text: &str, room: f64) -> String {
    let mut left = room - width('…');
    let fitting = text.chars().take_while(|&letter| {
        left -= width(letter);
        left >= 0.0
    });
    shortened(text, fitting.count())
}

/// A letter's width over the font's size. The reader's font is unknown, so these are generous even for Verdana.
fn width(letter: char) -> f64 {
    match letter {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' | '.' | ',' | '\'' | '-' => 0.46,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.08,
        'a'..='z' | '0'..='9' => 0.66,
        _ if letter.is_ascii() => 0.85,
        _ if letter.width() == Some(2) => 1.4,
        _ => 1.1,
    }
}
