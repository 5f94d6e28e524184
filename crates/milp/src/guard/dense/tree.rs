//! Depth-first branch-and-bound on the dense tableau, with pseudocosts and reduced-cost fixing.
//!
//! It has no cuts and no heuristics, and on a small model it ends before a solver would have begun. Every node is
//! pruned by a certified bound, and every solution is checked against the rows.

use planb_core::Model;
use planb_core::internal::tolerance::{NEAR_ZERO, ROUNDING};

use super::Relaxed;
use super::repeated::RepeatedModel;
use crate::branch_and_cut::Branching;
use crate::guard::certificate::{self, resolution};

/// The search recurses once for each branching, and a whole variable without bounds could go on for ever.
const MOST_DEPTH: usize = 400;

/// What a search found and what it proved.
#[derive(Debug, Clone)]
pub struct TreeResult {
    /// The best solution that it met below the cutoff.
    pub values: Option<Vec<f64>>,
    /// No solution costs less.
    pub bound: f64,
    /// Whether the bound has reached the cutoff or the solution's cost.
    pub is_complete: bool,
}

pub(super) fn search(repeated: &mut RepeatedModel, cutoff: f64, step_limit: u64) -> TreeResult {
    let mut tree = Tree { repeated, cutoff, step_limit, best: None, root_bound: f64::NEG_INFINITY, trail: Vec::new() };
    let is_complete = tree.explore(None, 0).is_some();
    tree.undo_to(0);
    let bound = if is_complete { tree.cutoff.max(tree.root_bound) } else { tree.root_bound };
    TreeResult { values: tree.best, bound, is_complete }
}

struct Tree<'a> {
    repeated: &'a mut RepeatedModel,
    /// The caller's, or the best solution's cost if that is less.
    cutoff: f64,
    step_limit: u64,
    best: Option<Vec<f64>>,
    root_bound: f64,
    /// The variables whose bounds have been tightened on the way to this node, with their bounds before.
    trail: Vec<(usize, [f64; 2])>,
}

/// How a node came from its parent.
#[derive(Clone, Copy)]
struct Origin {
    branching: Branching,
    parent_bound: f64,
}

impl Tree<'_> {
    /// Searches the node that the model's bounds now describe. `None` if it gives up.
    fn explore(&mut self, origin: Option<Origin>, depth: usize) -> Option<()> {
        let RepeatedModel { model, dense, .. } = &mut *self.repeated;
        if depth > MOST_DEPTH || (depth > 0 && dense.steps > self.step_limit) {
            return None;
        }
        let relaxed = dense.relax(model)?.solved();
        let bound = relaxed.as_ref().map_or(f64::INFINITY, |relaxed| relaxed.bound.value);
        match origin {
            None => self.root_bound = bound,
            Some(Origin { branching, parent_bound }) if bound.is_finite() => {
                self.repeated.pseudocosts.observe(branching, bound - parent_bound);
            }
            Some(_) => {}
        }
        let Some(relaxed) = relaxed.filter(|_| !is_cut_off(bound, self.cutoff)) else { return Some(()) };
        if let Some(variable) = self.branching_variable(&relaxed) {
            return self.branch(&relaxed, variable, depth);
        }
        self.accept(&relaxed).or_else(|| {
            // The tableau's rounding errors may be all that is wrong with the point.
            let relaxed = self.repeated.dense.relax_afresh(&self.repeated.model)?.solved()?;
            match self.branching_variable(&relaxed) {
                Some(variable) => self.branch(&relaxed, variable, depth),
                None => self.accept(&relaxed),
            }
        })
    }

    /// `None` if the point is whole.
    fn branching_variable(&self, Relaxed { values, .. }: &Relaxed) -> Option<usize> {
        let variables = &self.repeated.model.variables;
        let is_fractional = |&variable: &usize| variables[variable].is_integral() && !is_whole(values[variable]);
        self.repeated.pseudocosts.choose((0..values.len()).filter(is_fractional), values)
    }

    /// Searches both sides of a variable's value, the nearer first.
    fn branch(&mut self, relaxed: &Relaxed, variable: usize, depth: usize) -> Option<()> {
        let bound = relaxed.bound.value;
        self.fix_by_reduced_costs(relaxed);
        let value = relaxed.values[variable];
        let is_nearer_up = value - value.floor() > 0.5;
        for is_up in [is_nearer_up, !is_nearer_up] {
            if is_cut_off(bound, self.cutoff) {
                break;
            }
            let trail_length = self.trail.len();
            let target = if is_up { value.ceil() } else { value.floor() };
            self.tighten(variable, if is_up { [target, f64::INFINITY] } else { [f64::NEG_INFINITY, target] });
            let branching = Branching { variable, is_up, distance: (target - value).abs() };
            self.explore(Some(Origin { branching, parent_bound: bound }), depth + 1)?;
            self.undo_to(trail_length);
        }
        Some(())
    }

    /// Takes a node's whole point as the best solution. `None` if it does not hold after rounding.
    fn accept(&mut self, relaxed: &Relaxed) -> Option<()> {
        let model = &self.repeated.model;
        let holds = |point: &Vec<f64>| {
            let objective = model.objective(point);
            (objective - relaxed.bound.value).abs() <= resolution(objective) && certificate::is_exact(model, point)
        };
        let point = Some(tidied(model, &relaxed.values)).filter(holds);
        let point = point.or_else(|| Some(model.rounded(&relaxed.values)).filter(holds))?;
        if model.objective(&point) < self.cutoff {
            self.cutoff = model.objective(&point);
            self.best = Some(point);
        }
        Some(())
    }

    /// A whole variable cannot move further from its bound than its reduced cost leaves room for below the cutoff.
    fn fix_by_reduced_costs(&mut self, relaxed: &Relaxed) {
        let room = self.cutoff - relaxed.bound.value;
        for (variable, reduced_cost) in relaxed.bound.reduced_costs().enumerate() {
            let own = self.repeated.model.variables[variable];
            if !own.is_integral() || reduced_cost.abs() * (own.upper - own.lower) <= room || reduced_cost == 0.0 {
                continue;
            }
            let steps = (room / reduced_cost.abs()).floor();
            let range =
                if reduced_cost > 0.0 { [own.lower, own.lower + steps] } else { [own.upper - steps, own.upper] };
            // The node's own point must stay inside, since the branching starts from it.
            if (range[0]..=range[1]).contains(&relaxed.values[variable]) {
                self.tighten(variable, range);
            }
        }
    }

    fn tighten(&mut self, variable: usize, [lower, upper]: [f64; 2]) {
        let own = &mut self.repeated.model.variables[variable];
        self.trail.push((variable, [own.lower, own.upper]));
        own.lower = own.lower.max(lower);
        own.upper = own.upper.min(upper);
    }

    fn undo_to(&mut self, trail_length: usize) {
        for (variable, range) in self.trail.drain(trail_length..).rev() {
            let own = &mut self.repeated.model.variables[variable];
            [own.lower, own.upper] = range;
        }
    }
}

/// The bounds are certified, so only rounding error is allowed for.
fn is_cut_off(bound: f64, cutoff: f64) -> bool {
    bound + NEAR_ZERO + ROUNDING * bound.abs() >= cutoff
}

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= NEAR_ZERO
}

/// The point with its continuous values rounded too where only the tableau's errors keep them from being whole.
fn tidied(model: &Model, values: &[f64]) -> Vec<f64> {
    let tidy = |&value: &f64| if is_whole(value) { value.round() + 0.0 } else { value };
    model.rounded(&values.iter().map(tidy).collect::<Vec<f64>>())
}

#[cfg(all(test, feature = "highs"))]
mod tests {
    use planb_core::internal::Random;
    use planb_core::{Control, Row, Variable};

    use super::*;
    use crate::{Backend, Options};

    #[test]
    fn it_agrees_with_a_solver_as_the_numbers_change() {
        let mut complete = 0;
        for seed in 0..30 {
            let random = &mut Random::new(seed);
            let kinds = [Variable::integer(0.0, 0.0), Variable::continuous(0.0, 0.0)];
            let variables = (0..7).map(|_| kinds[usize::from(random.chance(0.3))]).collect();
            let rows = (0..3).map(|_| Row::equal((0..7).map(|variable| (variable, random.whole(-3, 7))), 0.0));
            let mut repeated = RepeatedModel::new(Model::new(variables, rows.collect()), &Backend::default());
            for _ in 0..6 {
                let costs: Vec<f64> = (0..7).map(|_| random.whole(-9, 9)).collect();
                let mut ranges: Vec<[f64; 2]> = (0..7).map(|_| [random.whole(-2, 0), random.whole(0, 4)]).collect();
                ranges.extend((0..3).map(|_| [random.whole(-9, 5), random.whole(5, 12)]));
                repeated.set(&costs, &ranges);
                let mut solver = Backend::default().load(repeated.model()).unwrap();
                let optimum = solver.solve(&Options::default(), &Control::new()).unwrap().lower_bound();
                assert!(repeated.relaxed_bound(&Control::new()).unwrap() <= optimum + 1e-5, "seed {seed}");
                let cutoff = if random.chance(0.5) { f64::INFINITY } else { random.whole(-60, 0) + 0.5 };
                let found = repeated.search(cutoff, u64::MAX);
                assert!(found.bound <= optimum + 1e-5, "seed {seed}");
                if found.is_complete {
                    complete += 1;
                    assert!(found.bound >= optimum.min(cutoff) - 1e-5, "seed {seed}");
                    assert_eq!(found.values.is_some(), optimum < cutoff, "seed {seed}");
                }
            }
        }
        assert!(complete > 170, "{complete}");
    }
}
