//! A drawing of routes through a network.

use std::collections::BTreeSet;

use maud::{Markup, html};

use crate::chart::COLOURS;
use crate::words::{plain, shortened};

const SIZE: f64 = 560.0;
const MARGIN: f64 = 56.0;
/// With more nodes than this only those on routes are labelled, and with more of those only the ends.
const MOST_LABELS: usize = 30;
/// Routes that share an arc run side by side, this far apart.
const LANE: f64 = 5.0;

/// A network whose nodes have places, and named routes through it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Routes {
    nodes: Vec<(String, (f64, f64))>,
    arcs: Vec<(usize, usize)>,
    routes: Vec<(String, Vec<usize>)>,
}

impl Routes {
    /// Each node has a label and a place, with y pointing up. Arcs between nodes that do not exist are left out.
    pub fn new(nodes: Vec<(String, (f64, f64))>, mut arcs: Vec<(usize, usize)>) -> Self {
        arcs.retain(|&(tail, head)| tail.max(head) < nodes.len());
        Self { nodes, arcs, routes: Vec::new() }
    }

    /// Adds a route through these nodes, as far as they exist.
    pub fn add(&mut self, name: impl Into<String>, mut stops: Vec<usize>) {
        stops.retain(|&stop| stop < self.nodes.len());
        self.routes.push((name.into(), stops));
    }

    pub(crate) fn to_markup(&self) -> Markup {
        let (places, height) = self.places();
        let line = |stops: &[usize], shift: f64| -> String {
            let point = |&stop: &usize| format!("{:.1},{:.1} ", places[stop].0 + shift, places[stop].1 + shift);
            format!("M{}", stops.iter().map(point).collect::<String>())
        };
        let colour = |route: usize| format!("rgb{:?}", COLOURS[route % COLOURS.len()]);
        let shift = |route: usize| LANE * (route as f64 - (self.routes.len() - 1) as f64 / 2.0);
        let roads: String = self.arcs.iter().map(|&(tail, head)| line(&[tail, head], 0.0)).collect();
        html! {
            svg viewBox={ "0 0 " (SIZE) " " (height.round()) } role="img" aria-label="The routes in the network" {
                path d=(roads) fill="none" stroke="#c4c9cf" stroke-width="1.5" {}
                @for (at, (_, stops)) in self.routes.iter().enumerate() {
                    path d=(line(stops, shift(at))) fill="none" stroke=(colour(at)) stroke-width="4"
                        stroke-linejoin="round" {}
                }
                @for node in self.labelled() {
                    @let (x, y) = (places[node].0.round(), places[node].1.round());
                    circle cx=(x) cy=(y) r="5" fill="#fff" stroke="#222" stroke-width="2" {}
                    text.place x=(x) y=(y - 12.0) { (shortened(&self.nodes[node].0, 16)) }
                }
            }
            figcaption { @for (at, (name, _)) in self.routes.iter().enumerate() {
                span.key style={ "border-color:" (colour(at)) } { (plain(name)) } " "
            } }
        }
    }

    /// Where each node is in the drawing, and the drawing's height.
    fn places(&self) -> (Vec<(f64, f64)>, f64) {
        let ends = |axis: fn((f64, f64)) -> f64| {
            let values = || self.nodes.iter().map(|node| axis(node.1));
            (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0))
        };
        let ((left, right), (bottom, top)) = (ends(|place| place.0), ends(|place| place.1));
        let scale = (SIZE - 2.0 * MARGIN) / (right - left).max(top - bottom).max(1e-100);
        let place = |(x, y): (f64, f64)| (SIZE / 2.0 + scale * (x - left.midpoint(right)), 36.0 + scale * (top - y));
        (self.nodes.iter().map(|node| place(node.1)).collect(), 56.0 + scale * (top - bottom))
    }

    fn labelled(&self) -> BTreeSet<usize> {
        let stops = || self.routes.iter().map(|(_, stops)| stops);
        let on_routes: BTreeSet<usize> = stops().flatten().copied().collect();
        match (self.nodes.len() <= MOST_LABELS, on_routes.len() <= MOST_LABELS) {
            (true, _) => (0..self.nodes.len()).collect(),
            (_, true) => on_routes,
            _ => stops().flat_map(|stops| stops.first().into_iter().chain(stops.last())).copied().collect(),
        }
    }
}
