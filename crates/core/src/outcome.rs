//! What a solve found, and why it stopped.

use crate::tolerance::ABSOLUTE_GAP;
use crate::{Plan, PresolveSummary};

/// What is known at the end of a solve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a plan, and the gap is closed.
    Optimal,
    /// There is a plan, and the gap is open.
    Feasible,
    /// It is proved that no plan exists.
    Infeasible,
    /// The solve stopped before it found a plan.
    NoPlan,
}

impl Status {
    /// The status that a result file gives this word for.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Optimal, Self::Feasible, Self::Infeasible, Self::NoPlan].into_iter().find(|status| status.name() == name)
    }

    /// The word for it in a result file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::NoPlan => "no-plan",
        }
    }
}

/// Why a solve ended with its gap open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    TimeLimit,
    /// [`Control::interrupt`](crate::Control::interrupt) was called.
    Interrupt,
    /// Going on would need more memory than is allowed.
    MemoryLimit,
    /// The method is a heuristic, and ran to its end without a proof.
    InexactMethod,
    /// The instance's numbers are too far apart for a safe proof. A warning names the row or cost.
    Numerics,
}

impl Stop {
    /// The reason that a result file gives this word for.
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::TimeLimit, Self::Interrupt, Self::MemoryLimit, Self::InexactMethod, Self::Numerics];
        all.into_iter().find(|stop| stop.name() == name)
    }

    /// The word for it in a result file.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time-limit",
            Self::Interrupt => "interrupt",
            Self::MemoryLimit => "memory-limit",
            Self::InexactMethod => "inexact-method",
            Self::Numerics => "numerics",
        }
    }
}

/// Both bounds at one moment of a solve.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Milestone {
    /// The time since the [`Control`](crate::Control) was made.
    pub seconds: f64,
    /// The value of the best plan so far.
    pub objective: Option<f64>,
    /// The best proved limit on the optimum so far.
    pub bound: Option<f64>,
}

impl Milestone {
    /// `|objective - bound| / |objective|`: 0 when the two agree within 1e-6, and `None` where it is undefined.
    pub fn gap(&self) -> Option<f64> {
        let (objective, bound) = (self.objective?, self.bound?);
        let distance = (objective - bound).abs();
        if distance <= ABSOLUTE_GAP { Some(0.0) } else { (objective != 0.0).then(|| distance / objective.abs()) }
    }
}

/// The end of a solve. `E` is the family's account of how the plans fare.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome<E> {
    /// What is known.
    pub status: Status,
    /// Why the gap is open, if it is.
    pub stopped: Option<Stop>,
    /// A value that `plans` is proved to achieve, by the family's own evaluation.
    pub objective: Option<f64>,
    /// A proved limit on the optimum, on the other side of `objective`.
    pub bound: Option<f64>,
    /// The one first-stage decision or up to K plans; empty when there is none.
    pub plans: Vec<Plan>,
    /// How the plans fare.
    pub evaluation: Option<E>,
    /// Both bounds over time.
    pub history: Vec<Milestone>,
    /// The rounds of the method's main loop.
    pub iterations: u64,
    /// The nodes of all search trees, the solver's included.
    pub nodes: u64,
    /// What the user should know about this solve, such as why a proof was not safe.
    pub warnings: Vec<String>,
    /// The last route that `auto` took, by the name on its family's page.
    pub route: Option<&'static str>,
    /// What presolve made of the instance's model, if it has one.
    pub presolve: Option<PresolveSummary>,
    /// What the method's paper reports of a run, by the names on its family's page.
    pub statistics: Vec<(&'static str, f64)>,
}

impl<E> Outcome<E> {
    /// The outcome of a solve that was stopped before it found or proved anything.
    #[doc(hidden)]
    pub fn stopped_empty(stop: Stop) -> Self {
        Self {
            status: Status::NoPlan,
            stopped: Some(stop),
            objective: None,
            bound: None,
            plans: Vec::new(),
            evaluation: None,
            history: Vec::new(),
            iterations: 0,
            nodes: 0,
            warnings: Vec::new(),
            route: None,
            presolve: None,
            statistics: Vec::new(),
        }
    }

    /// The relative gap, as [`Milestone::gap`] defines it.
    pub fn gap(&self) -> Option<f64> {
        Milestone { seconds: 0.0, objective: self.objective, bound: self.bound }.gap()
    }

    /// The same outcome with the objective as evaluated in the user's units, which may differ in the last digit.
    #[doc(hidden)]
    #[must_use]
    pub fn with_objective(self, objective: Option<f64>) -> Self {
        let agrees = |_: &f64| self.bound.is_some() && self.bound == self.objective;
        Self { objective, bound: objective.filter(agrees).or(self.bound), ..self }
    }

    /// The same outcome, of an instance that went through presolve.
    #[doc(hidden)]
    #[must_use]
    pub fn with_presolve(self, summary: PresolveSummary) -> Self {
        Self { presolve: Some(summary), ..self }
    }

    /// The same outcome with another account of its plans.
    #[doc(hidden)]
    pub fn with_evaluation<F>(self, evaluation: Option<F>) -> Outcome<F> {
        let Self {
            status,
            stopped,
            objective,
            bound,
            plans,
            history,
            iterations,
            nodes,
            warnings,
            route,
            presolve,
            statistics,
            ..
        } = self;
        Outcome {
            status,
            stopped,
            objective,
            bound,
            plans,
            evaluation,
            history,
            iterations,
            nodes,
            warnings,
            route,
            presolve,
            statistics,
        }
    }
}
