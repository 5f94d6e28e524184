//! The best plans for a given split of the scenarios: one first stage, and a second stage for each group.

use planb_core::{Control, Error, Model, Plan};
use planb_milp::internal::improving_ray;
use planb_milp::{Options, Solution, Termination, Watcher};

use super::region::Region;
use crate::bounds::missing_bound_message;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// Up to this many variables, a solver's extras cost more time than they save.
const MOST_LEAN_VARIABLES: usize = 100;

/// The first stage comes first among its variables, and then each group's second stage.
pub(crate) struct JointModel<'a> {
    problem: &'a Problem<'a>,
    pub(super) model: Model,
    pub(super) copies: Vec<GroupCopy>,
}

/// Where a group's plan is in the model.
pub(super) struct GroupCopy {
    /// The position of each of the problem's variables.
    pub(super) positions: Vec<usize>,
    pub(super) rows: std::ops::Range<usize>,
}

pub(crate) struct JointSolution {
    /// One for each group, or none. They have been offered.
    pub(super) plans: Vec<Plan>,
    /// No plans serve the groups for less.
    pub(crate) bound: f64,
    /// Whether the solve came to its end.
    pub(crate) is_final: bool,
}

impl<'a> JointModel<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>, region: &Region, groups: &[ScenarioSet]) -> Self {
        let first_stage = problem.instance.first_stage();
        let mut variables = problem.variables_in(groups.iter().flat_map(ScenarioSet::iter));
        region.impose_on(&mut variables);
        let mut model = Model::new(first_stage.iter().map(|&variable| variables[variable]).collect(), Vec::new());
        let mut copies = Vec::new();
        for group in groups {
            let place =
                |(variable, own)| first_stage.binary_search(&variable).unwrap_or_else(|_| model.add_variable(own));
            let positions: Vec<usize> = problem.variables_in(group.iter()).into_iter().enumerate().map(place).collect();
            let first_row = model.rows.len();
            let rows = problem.model().rows.iter().chain(group.iter().flat_map(|scenario| problem.rows_of(scenario)));
            model.rows.extend(rows.map(|row| row.renumbered(|variable| positions[variable])));
            copies.push(GroupCopy { positions, rows: first_row..model.rows.len() });
        }
        Self { problem, model, copies }
    }

    /// Offers the best plans. The bound is capped at the best value so far, since nothing dearer is looked for.
    pub(crate) fn solve(&self, control: &Control) -> Result<JointSolution, Error> {
        let tracker = self.problem.tracker;
        let mut options = self.options();
        let has_all_costs = self.problem.instance.fixed_plans().is_empty();
        options.cutoff = Some(tracker.objective()).filter(|objective| objective.is_finite() && has_all_costs);
        let solution = self.solve_watched(&options, control, &mut Offering(self))?;
        let is_final = matches!(solution.termination, Termination::Optimal | Termination::Infeasible);
        let plans = solution.values.as_ref().map_or(Vec::new(), |values| self.plans(values));
        self.problem.offer(&plans);
        Ok(JointSolution {
            plans,
            bound: solution.lower_bound().min(options.cutoff.unwrap_or(f64::INFINITY)),
            is_final,
        })
    }

    pub(super) fn options(&self) -> Options {
        Options::lean_if(self.model.variables.len() <= MOST_LEAN_VARIABLES)
    }

    /// An unbounded model is an error, which names a variable.
    pub(super) fn solve_watched(
        &self,
        options: &Options,
        control: &Control,
        watcher: &mut dyn Watcher,
    ) -> Result<Solution, Error> {
        if self.has_empty_domain() {
            return Ok(Solution::new(Termination::Infeasible));
        }
        let solution = self.problem.backend.load(&self.model)?.solve_watched(options, control, watcher)?;
        if solution.termination == Termination::Unbounded { Err(self.why_unbounded(control)?) } else { Ok(solution) }
    }

    pub(super) fn has_empty_domain(&self) -> bool {
        self.model.variables.iter().any(|variable| variable.lower > variable.upper)
    }

    /// Each group's plan in a solution.
    pub(super) fn plans(&self, values: &[f64]) -> Vec<Plan> {
        let values = self.model.rounded(values);
        let plan = |copy: &GroupCopy| Plan::from_entries(copy.positions.iter().map(|&at| values[at]).enumerate());
        self.copies.iter().map(plan).collect()
    }

    /// The error that names the variable which gains most along a ray.
    fn why_unbounded(&self, control: &Control) -> Result<Error, Error> {
        let Some(ray) = improving_ray(&self.model, self.problem.backend, control)? else { return Ok(Error::Unbounded) };
        let cost = |at: usize| self.model.variables[at].cost * ray[at];
        let places = self.copies.iter().flat_map(|copy| copy.positions.iter().copied().enumerate());
        Ok(places.min_by(|a, b| cost(a.1).total_cmp(&cost(b.1))).map_or(Error::Unbounded, |(variable, at)| {
            let cause = missing_bound_message(self.problem, variable, ray[at]);
            Error::Invalid(format!("the objective is unbounded: {cause}"))
        }))
    }
}

/// Offers a solver's plans as they come.
struct Offering<'a>(&'a JointModel<'a>);

impl Watcher for Offering<'_> {
    fn solution(&mut self, values: &[f64]) {
        self.0.problem.offer(&self.0.plans(values));
    }
}
