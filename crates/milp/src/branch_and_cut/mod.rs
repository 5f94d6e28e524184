//! Branch-and-cut on warm-started LPs. Neither solver has a lazy-constraint callback that works, so the tree is ours.
//!
//! A family's `Separator` supplies the rows that an integer point violates, with any new variables, and may cut
//! fractional points too. Rows that stay slack leave the LP for a pool, and return when they are violated. Branching
//! goes by pseudocosts. On several threads, each has its own LP, pool and separator.

mod domain;
mod pool;
mod pseudocosts;

use std::sync::{Arc, Mutex};

use planb_core::internal::tolerance::{INTEGRALITY, NEAR_ZERO, SOLVER_RESOLUTION};
use planb_core::internal::{Expansion, Search, Tracker, locked};
use planb_core::{Error, Model, Row, Variable};

use crate::{Backend, Options, Solver, Termination};
use domain::{Change, Domain, Path};
use pool::Pool;
pub use pseudocosts::{Branching, Pseudocosts};

const ROOT_CUT_ROUNDS: usize = 100;
const NODE_CUT_ROUNDS: usize = 1;
/// Setting a variable to 1 decides more than setting it to 0, so a dive goes up from this fraction on.
const UP_FIRST_ABOVE: f64 = 0.3;
/// What a thread may take for each variable and row, with room for the model to grow several times over.
const BYTES_PER_LINE: u64 = 10_000;

/// Variables and rows to add to a model. The variables are numbered on from the model's.
#[derive(Debug, Default)]
pub struct Extension {
    /// The new variables.
    pub variables: Vec<Variable>,
    /// The new rows.
    pub rows: Vec<Row>,
}

impl Extension {
    fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

/// The part of a problem that its model leaves out. A point has a value for every variable so far.
pub trait Separator {
    /// Offers the plan in an integer point to the tracker, and returns what cuts the point off, if it is not right.
    fn lazy_rows(&mut self, point: &[f64]) -> Result<Extension, Error>;

    /// Valid rows that cut a fractional point off.
    fn cuts(&mut self, _point: &[f64]) -> Result<Extension, Error> {
        Ok(Extension::default())
    }

    /// Whether the search should end where it is.
    fn gives_up(&self) -> bool {
        false
    }
}

/// Minimises a model under the rows of a separator, until the tracker's gap closes, or `nodes` or a limit is reached.
pub fn branch_and_cut<E: Send>(
    model: &Model,
    separator: impl Separator + Send,
    nodes: u64,
    backend: &Backend,
    tracker: &Tracker<E>,
) -> Result<(), Error> {
    let separator = Mutex::new(Some(separator));
    let only = || locked(&separator).take().ok_or_else(|| Error::Solver("a second thread joined the search".into()));
    search(model, only, 1, nodes, backend, tracker)
}

/// The same on as many threads as are allowed and have room. Each has an LP and a separator of its own, and the first to
/// reach `nodes` ends the search.
pub fn branch_and_cut_on_all_threads<E: Send, S: Separator>(
    model: &Model,
    new_separator: impl Fn() -> S + Sync,
    nodes: u64,
    backend: &Backend,
    tracker: &Tracker<E>,
) -> Result<(), Error> {
    let (control, lines) = (tracker.control(), (model.variables.len() + model.rows.len()).max(1) as u64);
    let with_room = usize::try_from(control.allowed_memory() / (BYTES_PER_LINE * lines)).unwrap_or(usize::MAX);
    search(model, || Ok(new_separator()), control.allowed_threads().min(with_room).max(1), nodes, backend, tracker)
}

fn search<E: Send, S: Separator>(
    model: &Model,
    new_separator: impl Fn() -> Result<S, Error> + Sync,
    threads: usize,
    nodes: u64,
    backend: &Backend,
    tracker: &Tracker<E>,
) -> Result<(), Error> {
    Search::new(Node::default()).threads(threads).node_bytes(400).run(tracker, || {
        let (mut separator, mut tree) = (new_separator()?, Tree::new(model, backend, tracker)?);
        let mut budget = 0..nodes;
        Ok(move |node, bound| match budget.next() {
            Some(_) if !separator.gives_up() => tree.expand(node, bound, &mut separator),
            _ => Ok(Expansion::Stopped(bound)),
        })
    })
}

#[derive(Default)]
struct Node {
    path: Option<Arc<Path>>,
    /// The step that made this node, and the parent's LP value.
    origin: Option<(Branching, f64)>,
}

/// An LP's optimum.
struct Vertex {
    value: f64,
    point: Vec<f64>,
    reduced_costs: Vec<f64>,
}

fn is_same_point(one: &[f64], other: &[f64]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(a, b)| (a - b).abs() <= NEAR_ZERO * a.abs().max(1.0))
}

struct Tree<'a, E> {
    lp: Box<dyn Solver>,
    domain: Domain,
    pool: Pool,
    pseudocosts: Pseudocosts,
    root: Option<Vertex>,
    /// The objective that the root's reduced costs were last held against.
    fixed_against: f64,
    tracker: &'a Tracker<E>,
}

impl<'a, E> Tree<'a, E> {
    fn new(model: &Model, backend: &Backend, tracker: &'a Tracker<E>) -> Result<Self, Error> {
        Ok(Self {
            lp: backend.load_lp(&model.clone().relaxed())?,
            domain: Domain::new(&model.variables),
            pool: Pool::new(model.rows.len()),
            pseudocosts: Pseudocosts::default(),
            root: None,
            fixed_against: f64::INFINITY,
            tracker,
        })
    }

    fn expand(&mut self, node: Node, mut bound: f64, separator: &mut impl Separator) -> Result<Expansion<Node>, Error> {
        self.fix_at_root();
        if !self.domain.move_to(node.path.as_deref(), &mut *self.lp)? {
            return Ok(Expansion::Closed(f64::INFINITY));
        }
        self.pool.retire_idle_rows(&mut *self.lp)?;
        let mut origin = node.origin;
        let mut cut_rounds = if node.path.is_none() { ROOT_CUT_ROUNDS } else { NODE_CUT_ROUNDS };
        let mut last_separated = Vec::new();
        loop {
            let vertex = match self.solve_lp()? {
                Ok(vertex) => vertex,
                Err(Termination::Infeasible) => return Ok(Expansion::Closed(f64::INFINITY)),
                Err(_) => return Ok(Expansion::Stopped(bound)),
            };
            bound = bound.max(vertex.value);
            if let Some((branching, parent_value)) = origin.take() {
                self.pseudocosts.observe(branching, vertex.value - parent_value);
            }
            if node.path.is_none() {
                self.tracker.raise_bound(bound.min(self.tracker.objective()));
            }
            if bound >= self.tracker.cutoff() {
                return Ok(Expansion::Closed(bound));
            }
            if self.pool.restore_violated_rows(&vertex.point, &mut *self.lp)? {
                continue;
            }
            let is_integer = self.domain.fractional(&vertex.point, INTEGRALITY).next().is_none();
            let extension = match is_integer {
                // The LP takes the last rows as met within its tolerance, so the same ones would come for ever.
                true if is_same_point(&vertex.point, &last_separated) => Extension::default(),
                true => separator.lazy_rows(&vertex.point)?,
                false if cut_rounds > 0 => separator.cuts(&vertex.point)?,
                false => Extension::default(),
            };
            cut_rounds = cut_rounds.saturating_sub(usize::from(!is_integer));
            if extension.is_empty() {
                return Ok(self.branch(node.path, vertex, is_integer));
            }
            if self.pool.bytes() > self.tracker.control().allowed_memory() {
                self.tracker.note_stop(planb_core::Stop::MemoryLimit);
                return Ok(Expansion::Stopped(bound));
            }
            self.domain.extend(&extension.variables, &mut *self.lp)?;
            self.pool.add(extension.rows, &mut *self.lp)?;
            last_separated = vertex.point;
        }
    }

    /// The LP's optimum, or why there is none.
    fn solve_lp(&mut self) -> Result<Result<Vertex, Termination>, Error> {
        let solution = self.lp.solve(&Options::default(), self.tracker.control())?;
        match (solution.termination, solution.bound, solution.values, solution.duals) {
            (Termination::Optimal, Some(value), Some(point), Some(duals)) => {
                self.pool.note_duals(&duals.rows);
                Ok(Ok(Vertex { value, point, reduced_costs: duals.reduced_costs }))
            }
            (Termination::Optimal, ..) => Err(Error::Solver("an LP came back without duals".into())),
            (Termination::Unbounded, ..) => Err(Error::Unbounded),
            (other, ..) => {
                if let Termination::Stopped(stop) = other {
                    self.tracker.note_stop(stop);
                }
                Ok(Err(other))
            }
        }
    }

    fn branch(&mut self, parent: Option<Arc<Path>>, vertex: Vertex, is_integer: bool) -> Expansion<Node> {
        let value = vertex.value;
        // An integer point that is still open owes its value to the tolerance, so even a hair is branched on.
        let is_settled = self.tracker.without_noise(value) >= self.tracker.cutoff();
        let candidates = self.domain.fractional(&vertex.point, if is_integer { 0.0 } else { INTEGRALITY });
        let Some(variable) = self.pseudocosts.choose(candidates, &vertex.point).filter(|_| !is_settled) else {
            return Expansion::Closed(value);
        };
        let fixings = self.domain.fixings(&vertex.point, &vertex.reduced_costs, self.room_above(value));
        let at = vertex.point[variable];
        let is_root = parent.is_none();
        let shared = Some(Arc::new(Path::new(fixings, parent)));
        if is_root {
            self.root = Some(vertex);
        }
        let child = |is_up: bool| {
            let change =
                if is_up { Change::at_least(variable, at.ceil()) } else { Change::at_most(variable, at.floor()) };
            let branching =
                Branching { variable, is_up, distance: if is_up { at.ceil() - at } else { at - at.floor() } };
            (
                value,
                Node {
                    path: Some(Arc::new(Path::new(vec![change], shared.clone()))),
                    origin: Some((branching, value)),
                },
            )
        };
        let up_first = at - at.floor() > UP_FIRST_ABOVE;
        Expansion::Branched(vec![child(up_first), child(!up_first)])
    }

    /// Reduced-cost fixing for the whole tree, each time the best plan has improved.
    fn fix_at_root(&mut self) {
        if let Some(root) = self.root.as_ref().filter(|_| self.tracker.objective() < self.fixed_against) {
            self.fixed_against = self.tracker.objective();
            self.domain.fix_everywhere(&root.point, &root.reduced_costs, self.room_above(root.value));
        }
    }

    /// How far an LP's value may rise and still lead to a better plan.
    fn room_above(&self, value: f64) -> f64 {
        self.tracker.units().least_bound_reaching(self.tracker.objective()) - value + SOLVER_RESOLUTION
    }
}
