//! Column-and-constraint generation for a mixed-integer second stage.
//!
//! It begins with masters that relax the second stage. They are quick, their bounds hold, and they find the first plans
//! and most of the scenarios that matter. A binary first stage is ruled out once it has been evaluated, which closes the
//! gap where the relaxation is tight. Exact masters follow, or [`few_first_stages`].
//!
//! While a hard master is solved, a scout on a second thread runs the same loop on masters that it cuts short. That
//! finds good plans long before the exact loop would.

use planb_core::{Control, Error, Row, VariableKind};
use planb_milp::internal::{Accuracy, MasterBounds};
use planb_milp::{Options, Termination, Watcher};

use crate::adversary::search::AdversaryResult;
use crate::problem::Problem;
use crate::scenarios::Scenario;
use crate::{adversary, few_first_stages, master};

/// The rounds without a new scenario after which the relaxation is taken to be too weak.
const MOST_STALLS: usize = 40;
/// The first masters know too few scenarios for their first stages to be worth an exact adversary.
const SCENARIOS_BEFORE_PROOF: usize = 3;
/// A first stage goes to the exact adversary if local search leaves it this share of what its master promised to gain.
const WORTHWHILE_SHARE: f64 = 0.1;
/// A master with more nodes than this is hard, and a scout's master ends there.
const SCOUT_NODES: u32 = 100;

/// Goes on until the gap closes or a master leads to nothing new, and returns the scenarios that it found.
pub(crate) fn solve(problem: &Problem<'_>) -> Result<Vec<Scenario>, Error> {
    let mut generation = Generation::new(problem, None);
    let mut scout = Generation::new(problem, Some(SCOUT_NODES));
    let has_spare_thread = problem.control().allowed_threads() > 1;
    let mut is_hard = false;
    let mut stalls = 0;
    let mut is_first_round = true;
    while generation.may_go_on() {
        problem.tracker.count_iteration();
        let proposal = if is_hard && has_spare_thread {
            generation.solve_master_beside(&mut scout)?
        } else {
            generation.solve_master(problem.control())?
        };
        let progress = match proposal {
            Some(proposal) => {
                is_hard = proposal.nodes >= problem.control().size_threshold(SCOUT_NODES as usize) as u64;
                generation.separate(&proposal)?
            }
            None => Progress::None,
        };
        if std::mem::take(&mut is_first_round) && !problem.tracker.is_done() {
            adversary::secure_plan(problem)?;
        }
        stalls += usize::from(progress == Progress::Excluded);
        match (progress, generation.second_stage) {
            (Progress::NewScenario, _) => {}
            (Progress::Excluded, _) if stalls <= problem.control().size_threshold(MOST_STALLS) => {}
            (_, SecondStage::Relaxed) if few_first_stages::applies(problem) => {
                few_first_stages::solve(problem, &mut generation.found)?;
                break;
            }
            (_, SecondStage::Relaxed) => generation.second_stage = SecondStage::Exact,
            (_, SecondStage::Exact) => break,
        }
    }
    let scenarios = generation.scenarios().to_vec();
    scenarios.iter().for_each(|scenario| problem.note_defeating(scenario));
    Ok(scenarios)
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum SecondStage {
    Relaxed,
    Exact,
}

/// What a master has gained from the adversary.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Progress {
    NewScenario,
    /// Only a no-good cut.
    Excluded,
    None,
}

/// A master's first stage, its value there, and the nodes that it took.
struct Proposal {
    point: Vec<f64>,
    value: f64,
    nodes: u64,
}

struct Generation<'a, 'p> {
    problem: &'a Problem<'p>,
    second_stage: SecondStage,
    node_limit: Option<u32>,
    found: Vec<Scenario>,
    no_goods: Vec<Row>,
}

impl<'a, 'p> Generation<'a, 'p> {
    fn new(problem: &'a Problem<'p>, node_limit: Option<u32>) -> Self {
        Self { problem, second_stage: SecondStage::Relaxed, node_limit, found: Vec::new(), no_goods: Vec::new() }
    }

    /// The memory must hold two masters, for the scout's sake.
    fn may_go_on(&self) -> bool {
        let problem = self.problem;
        !problem.tracker.is_done() && master::fits(problem, 2 * (self.found.len() + 1), problem.control())
    }

    /// Offers the first stage where that is worth its proof, and keeps the master from proposing it again.
    fn separate(&mut self, proposal: &Proposal) -> Result<Progress, Error> {
        let (problem, point) = (self.problem, &proposal.point);
        let best = problem.exact_objective();
        // A relaxed master's first stage is seldom the best, so a promise will do where a proof takes long.
        let shuns_proof = self.second_stage == SecondStage::Relaxed
            && problem.tracker.objective().is_finite()
            && adversary::needs_branching(problem);
        let level = match best {
            _ if shuns_proof => f64::NEG_INFINITY,
            f64::INFINITY if self.found.len() < SCENARIOS_BEFORE_PROOF => f64::NEG_INFINITY,
            f64::INFINITY => best,
            _ => best - WORTHWHILE_SHARE * (best - proposal.value),
        };
        let mut result = adversary::find_bad_scenario(problem, point, level)?;
        let is_known = result.scenario().is_some_and(|scenario| self.found.contains(scenario));
        if is_known && !shuns_proof && !result.rules_out(problem.tracker.objective()) {
            result = adversary::find_bad_scenario(problem, point, f64::INFINITY)?;
        }
        let is_excluded = self.exclude(point, &result);
        Ok(match result.scenario() {
            Some(scenario) if self.add(scenario) => Progress::NewScenario,
            _ if is_excluded => Progress::Excluded,
            _ => Progress::None,
        })
    }

    /// Solves the master while the scout goes on from these scenarios and its own.
    fn solve_master_beside(&self, scout: &mut Self) -> Result<Option<Proposal>, Error> {
        scout.second_stage = self.second_stage;
        self.found.iter().for_each(|scenario| _ = scout.add(scenario));
        let scouting = self.problem.control().child();
        let solve = || {
            let proposal = self.solve_master(self.problem.control());
            scouting.interrupt();
            proposal
        };
        let (proposal, scouted) = rayon::join(solve, || scout.run_until(&scouting));
        scouted.and(proposal)
    }

    fn run_until(&mut self, control: &Control) -> Result<(), Error> {
        while self.may_go_on() && control.stop_reason().is_none() {
            let Some(proposal) = self.solve_master(control)? else { break };
            if self.separate(&proposal)? == Progress::None {
                break;
            }
        }
        Ok(())
    }

    /// The initial scenario seldom matters, so it only stands in until there is another.
    fn scenarios(&self) -> &[Scenario] {
        if self.found.is_empty() { std::slice::from_ref(&self.problem.initial_scenario) } else { &self.found }
    }

    /// Says whether the scenario is new.
    fn add(&mut self, scenario: &Scenario) -> bool {
        let is_new = !self.found.contains(scenario);
        if is_new {
            self.found.push(scenario.clone());
        }
        is_new
    }

    /// Rules out a first stage if it is binary and no better than the best plan. Says whether it did.
    fn exclude(&mut self, point: &[f64], result: &AdversaryResult) -> bool {
        let is_no_better = result.rules_out(self.problem.tracker.objective());
        let Some(no_good) = master::no_good_cut(self.problem, point).filter(|_| is_no_better) else { return false };
        self.no_goods.push(no_good);
        true
    }

    /// Reports the master's bound, and returns its best first stage if that may beat the best plan.
    fn solve_master(&self, control: &Control) -> Result<Option<Proposal>, Error> {
        let (problem, tracker) = (self.problem, self.problem.tracker);
        let mut model = problem.master(self.scenarios());
        model.rows.extend_from_slice(&self.no_goods);
        if self.second_stage == SecondStage::Relaxed {
            let copies = &mut model.variables[problem.variable_count()..];
            copies.iter_mut().for_each(|copy| copy.kind = VariableKind::Continuous);
        }

        let left_out = tracker.cutoff();
        let mut options = Options::lean();
        options.relative_gap = Accuracy::WithinGap.relative_gap(control);
        options.cutoff = left_out.is_finite().then_some(left_out);
        options.node_limit = self.node_limit;
        let mut bounds = MasterBounds { tracker, left_out };
        let solution = problem.backend.load(&model)?.solve_watched(&options, control, &mut bounds)?;
        tracing::debug!(?self.second_stage, self.node_limit, solution.nodes, solution.bound, "solved a master");
        tracker.count_nodes(solution.nodes);
        bounds.bound(solution.lower_bound());

        Ok(match (solution.termination, solution.values, solution.objective) {
            (Termination::Optimal | Termination::NodeLimit, Some(mut point), Some(value))
                if value < left_out && !tracker.is_done() =>
            {
                point.truncate(problem.variable_count());
                Some(Proposal { point, value, nodes: solution.nodes })
            }
            // The scout's own stop does not end the solve.
            (Termination::Stopped(stop), ..) if control.stop_reason().is_none() => {
                tracker.note_stop(stop);
                None
            }
            _ => None,
        })
    }
}
