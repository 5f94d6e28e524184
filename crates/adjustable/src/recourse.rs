//! The recourse problem: the second stage for one first stage, solved block by block.

use std::sync::OnceLock;

use planb_core::internal::tolerance::difference;
use planb_core::{Error, Model, Row};
use planb_instances::{Effect, Target};
use planb_milp::internal::noted;
use planb_milp::{Options, Termination};
use planb_oracles::internal::{Cheapest, Choices};

use crate::block_cache::{BlockKey, SolvedBlock};
use crate::joined_recourse::JoinedRecourse;
use crate::problem::Problem;
use crate::scenarios::active_effects;
use crate::stages::apply;

/// Below this many variables, a solver's presolve and heuristics cost more than they save.
const SMALL_BLOCK: usize = 100;

pub(crate) struct Recourse<'a> {
    pub(crate) problem: &'a Problem<'a>,
    /// The first stage, with the second at 0.
    pub(crate) point: Vec<f64>,
    blocks: Vec<Block>,
    joined: OnceLock<JoinedRecourse>,
}

/// A block with the first stage put in, and what the parameters do to it.
#[derive(Default)]
struct Block {
    model: Model,
    effects: Vec<Effect>,
}

pub(crate) enum RecourseSolution {
    Optimal(Vec<f64>),
    Infeasible,
    Stopped,
}

impl From<SolvedBlock> for RecourseSolution {
    fn from(solved: SolvedBlock) -> Self {
        match solved {
            SolvedBlock::Optimal(values) => Self::Optimal(values),
            SolvedBlock::Infeasible => Self::Infeasible,
        }
    }
}

impl<'a> Recourse<'a> {
    /// `None` if the point's first stage, once rounded, breaks a certain row or a bound.
    pub(crate) fn new(problem: &'a Problem<'a>, point: &[f64]) -> Option<Self> {
        let point = problem.first_stage_in(point)?;
        let mut blocks = nominal_blocks(problem, &point);
        for effect in &problem.effects {
            if let Some((block, effect)) = effect_on_block(problem, &point, effect) {
                blocks[block].effects.push(effect);
            }
        }
        Some(Self { problem, point, blocks, joined: OnceLock::new() })
    }

    /// All the blocks as one model.
    pub(crate) fn joined(&self) -> &JoinedRecourse {
        self.joined.get_or_init(|| JoinedRecourse::new(self.problem, &self.point))
    }

    /// The best second stage in a scenario. Its values are those of both stages.
    pub(crate) fn solve(&self, scenario: &[usize]) -> Result<RecourseSolution, Error> {
        let mut block_values = Vec::new();
        for block in 0..self.blocks.len() {
            match self.solve_block(block, scenario)? {
                RecourseSolution::Optimal(values) => block_values.push(values),
                unsolved => return Ok(unsolved),
            }
        }
        let mut values = self.point.clone();
        for (value, place) in values.iter_mut().zip(&self.problem.blocks.variables) {
            if let Some(place) = place {
                *value = block_values[place.block][place.position];
            }
        }
        Ok(RecourseSolution::Optimal(values))
    }

    fn solve_block(&self, block: usize, scenario: &[usize]) -> Result<RecourseSolution, Error> {
        let problem = self.problem;
        let effects = &self.blocks[block].effects;
        let mut model = self.blocks[block].model.clone();
        for effect in active_effects(effects, scenario) {
            apply(effect, &mut model);
        }
        if model.variables.is_empty() {
            let is_feasible = model.is_feasible(&[]);
            return Ok(if is_feasible { RecourseSolution::Optimal(Vec::new()) } else { RecourseSolution::Infeasible });
        }

        let cache = &problem.block_cache;
        let key = BlockKey::new(block, &model, active_effects(effects, scenario));
        if let Some(solved) = cache.get(&key) {
            return Ok(solved.into());
        }

        let solved = match self.solve_natively(&model) {
            Some(solved) => solved,
            None => match self.solve_by_solver(block, &model)? {
                Some(solved) => solved,
                None => return Ok(RecourseSolution::Stopped),
            },
        };
        cache.insert(key, solved.clone(), model.variables.len(), problem.control());
        Ok(solved.into())
    }

    /// A block that is a knapsack with a few capacities, perhaps over small groups of choices, needs no MILP.
    fn solve_natively(&self, model: &Model) -> Option<SolvedBlock> {
        let control = self.problem.control();
        let choices = (!control.is_precise() && control.stop_reason().is_none()).then(|| Choices::of(model))??;
        match choices.cheapest(&model.variables) {
            Cheapest::Solution(values) => Some(SolvedBlock::Optimal(values)),
            Cheapest::Infeasible => Some(SolvedBlock::Infeasible),
            Cheapest::TooHard => None,
        }
    }

    /// `None` if a limit came first.
    fn solve_by_solver(&self, block: usize, model: &Model) -> Result<Option<SolvedBlock>, Error> {
        let problem = self.problem;
        let options = Options::lean_if(model.variables.len() < SMALL_BLOCK);
        let mut solver = problem.backend.load(model)?;
        let solution = problem.block_cache.bases[block].solve(&mut *solver, &options, problem.control())?;
        let solution = noted(solution, problem.tracker);
        match (solution.termination, solution.values) {
            (Termination::Optimal, Some(values)) => Ok(Some(SolvedBlock::Optimal(values))),
            (Termination::Infeasible, _) => Ok(Some(SolvedBlock::Infeasible)),
            (Termination::Unbounded, _) => Err(crate::unbounded::second_stage_error()),
            _ => Ok(None),
        }
    }
}

/// The blocks with every parameter at 0, and the first stage moved to the sides of their rows.
fn nominal_blocks(problem: &Problem<'_>, point: &[f64]) -> Vec<Block> {
    let structure = &problem.blocks;
    let mut blocks: Vec<Block> = (0..structure.count).map(|_| Block::default()).collect();
    for (variable, place) in problem.model.variables.iter().zip(&structure.variables) {
        if let Some(place) = place {
            blocks[place.block].model.variables.push(*variable);
        }
    }
    let in_block =
        |&(variable, coefficient): &(usize, f64)| Some((structure.variables[variable]?.position, coefficient));
    for (row, place) in problem.model.rows.iter().zip(&structure.rows) {
        let Some(place) = place else { continue };
        let first_stage_activity = row.activity(point);
        let lower = difference(row.lower, first_stage_activity);
        let upper = difference(row.upper, first_stage_activity);
        blocks[place.block].model.rows.push(Row::between(lower, row.terms.iter().filter_map(in_block), upper));
    }
    blocks
}

/// The block that an effect changes, if any, and the effect in that block's numbering.
fn effect_on_block(problem: &Problem<'_>, point: &[f64], effect: &Effect) -> Option<(usize, Effect)> {
    let structure = &problem.blocks;
    let mut by = effect.by;
    let (block, target) = match effect.target {
        Target::Cost { variable } => {
            let variable = structure.variables[variable]?;
            (variable.block, Target::Cost { variable: variable.position })
        }
        Target::Bounds { row } => {
            let row = structure.rows[row]?;
            (row.block, Target::Bounds { row: row.position })
        }
        Target::Coefficient { row, variable } => {
            let row = structure.rows[row]?;
            match structure.variables[variable] {
                Some(variable) => (row.block, Target::Coefficient { row: row.position, variable: variable.position }),
                None => {
                    // The first stage is fixed, so a change to its coefficient moves the sides.
                    by = -effect.by * point[variable];
                    (row.block, Target::Bounds { row: row.position })
                }
            }
        }
    };
    (by != 0.0).then(|| (block, Effect::new(effect.parameter, target, by)))
}
