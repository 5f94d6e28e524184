//! A drawing of routes through a network.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use crate::chart::css_colour;
use crate::labels::{Point, Room};
use crate::words::{plain, shortened};

const SIZE: f64 = 560.0;
const MARGIN: f64 = 80.0;
/// With more nodes than this only those on routes are labelled, and with more of those only the ends.
const MOST_LABELS: usize = 30;
/// Routes that share an arc run side by side, this far apart.
const LANE: f64 = 5.0;
const LONGEST_LABEL: usize = 24;
/// The yellow of Okabe and Ito, which no route has.
const MARK_COLOUR: &str = "#f0e442";

/// A network whose nodes have places, and named routes through it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Routes {
    nodes: Vec<(String, (f64, f64))>,
    arcs: Vec<(usize, usize)>,
    routes: Vec<(String, Vec<usize>)>,
    marked: Option<(String, Vec<(usize, usize)>)>,
}

impl Routes {
    /// Each node has a label and a place, with y pointing up. Arcs between nodes that do not exist are left out.
    pub fn new(nodes: Vec<(String, (f64, f64))>, mut arcs: Vec<(usize, usize)>) -> Self {
        arcs.retain(|&(tail, head)| tail.max(head) < nodes.len());
        Self { nodes, arcs, routes: Vec::new(), marked: None }
    }

    /// Adds a route through these nodes, as far as they exist.
    pub fn add(&mut self, name: impl Into<String>, mut stops: Vec<usize>) {
        stops.retain(|&stop| stop < self.nodes.len());
        self.routes.push((name.into(), stops));
    }

    /// Highlights these arcs, and says in the key what they have in common.
    #[doc(hidden)]
    pub fn mark(&mut self, meaning: impl Into<String>, mut arcs: Vec<(usize, usize)>) {
        arcs.retain(|&(tail, head)| tail.max(head) < self.nodes.len());
        self.marked = (!arcs.is_empty()).then(|| (meaning.into(), arcs));
    }

    pub(crate) fn to_markup(&self) -> Markup {
        let (places, height) = self.places();
        let straight = |arcs: &[(usize, usize)]| path(arcs.iter().map(|&(tail, head)| [places[tail], places[head]]));
        let lanes = self.lanes(&places);
        let labelled = self.labelled();
        let dots = labelled.iter().map(|&node| places[node]);
        let mut room = Room::new((SIZE, height.round()), dots, lanes.iter().flatten().copied());
        html! {
            svg viewBox={ "0 0 " (SIZE) " " (height.round()) } role="img" aria-label="The routes in the network" {
                @if let Some((_, arcs)) = &self.marked {
                    path.marked d=(straight(arcs)) stroke=(MARK_COLOUR) stroke-width="20" stroke-linecap="round" {}
                }
                path d=(straight(&self.arcs)) stroke="#c4c9cf" stroke-width="1.5" {}
                @for (route, legs) in lanes.into_iter().enumerate() {
                    path d=(path(legs)) stroke=(css_colour(route)) stroke-width="4" stroke-linecap="round" {}
                }
                @for &node in &labelled {
                    @let (x, y) = (places[node].0.round(), places[node].1.round());
                    circle cx=(x) cy=(y) r="5" fill="#fff" stroke="#222" stroke-width="2" {
                        title { (plain(&self.nodes[node].0)) }
                    }
                }
                @for &node in &labelled {
                    @let label = shortened(&self.nodes[node].0, LONGEST_LABEL);
                    @if let Some((x, y)) = room.place(&label, places[node]) {
                        text.place x=(x.round()) y=(y.round()) { (label) }
                    }
                }
            }
            figcaption {
                @for (route, (name, _)) in self.routes.iter().enumerate() { (key(&css_colour(route), name)) }
                @if let Some((meaning, _)) = &self.marked { (key(MARK_COLOUR, meaning)) }
            }
        }
    }

    /// The legs of each route, side by side where routes share them.
    fn lanes(&self, places: &[Point]) -> Vec<Vec<[Point; 2]>> {
        let mut users: BTreeMap<(usize, usize), BTreeSet<usize>> = BTreeMap::new();
        for (route, (_, stops)) in self.routes.iter().enumerate() {
            for leg in stops.windows(2) {
                users.entry((leg[0].min(leg[1]), leg[0].max(leg[1]))).or_default().insert(route);
            }
        }
        let mut lanes = vec![Vec::new(); self.routes.len()];
        for (&(one, other), routes) in &users {
            // Going from left to right keeps a route on the same side from one leg to the next.
            let (from, to) = (places[one], places[other]);
            let (from, to) = if from <= to { (from, to) } else { (to, from) };
            let (sine, cosine) = (to.1 - from.1).atan2(to.0 - from.0).sin_cos();
            for (lane, &route) in routes.iter().enumerate() {
                let shift = LANE * (lane as f64 - (routes.len() - 1) as f64 / 2.0);
                lanes[route].push([from, to].map(|(x, y)| (x - shift * sine, y + shift * cosine)));
            }
        }
        lanes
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
        (self.nodes.iter().map(|node| place(node.1)).collect(), 72.0 + scale * (top - bottom))
    }

    /// The nodes to label. The ends of routes come first and then their stops, since the last may find no room.
    fn labelled(&self) -> Vec<usize> {
        let stops = || self.routes.iter().map(|(_, stops)| stops);
        let ends = stops().flat_map(|stops| stops.first().into_iter().chain(stops.last()));
        let mut nodes: Vec<usize> = ends.copied().collect();
        let on_routes: BTreeSet<usize> = stops().flatten().copied().collect();
        if on_routes.len() <= MOST_LABELS {
            nodes.extend(on_routes);
        }
        if self.nodes.len() <= MOST_LABELS {
            nodes.extend(0..self.nodes.len());
        }
        let mut seen = BTreeSet::new();
        nodes.retain(|&node| seen.insert(node));
        nodes
    }
}

/// Straight lines, as the data of an SVG path.
fn path(lines: impl IntoIterator<Item = [Point; 2]>) -> String {
    lines.into_iter().map(|[from, to]| format!("M{:.1},{:.1} {:.1},{:.1}", from.0, from.1, to.0, to.1)).collect()
}

fn key(colour: &str, name: &str) -> Markup {
    html! { span.key style={ "border-color:" (colour) } { (plain(name)) } " " }
}
