//! Assignment by shortest augmenting paths.
//!
//! See Jonker and Volgenant, "A shortest augmenting path algorithm for dense and sparse linear assignment problems".
//! Here the agents are always the smaller side, so a matrix with more rows than columns is read the other way round.

use planb_core::{Control, Error, Plan};
use planb_instances::Matching;

use crate::Answer;

const NOBODY: usize = usize::MAX;

pub(crate) struct Augmenting {
    grid: Grid,
    task_of: Vec<usize>,
    agent_of: Vec<usize>,
    /// Every assigned agent has a task whose cost less its price is least. No price is above 0, and that of a free
    /// task is 0.
    price: Vec<f64>,
    distance: Vec<f64>,
    reached_from: Vec<usize>,
    /// All tasks, those that the current search has settled first.
    tasks: Vec<usize>,
}

/// Where each agent's costs are in the list of all costs.
struct Grid {
    matching: Matching,
    agents: usize,
    tasks: usize,
    /// Each agent's tasks and their variables, unless the list is simply one full row after another.
    choices: Option<Vec<Vec<(usize, usize)>>>,
    row: Vec<f64>,
}

impl Grid {
    fn new(matching: Matching) -> Self {
        let is_turned = matching.agents() > matching.tasks();
        let (agents, tasks) = (matching.agents().min(matching.tasks()), matching.agents().max(matching.tasks()));
        let choices = (is_turned || matching.forbidden() > 0).then(|| {
            let mut choices = vec![Vec::new(); agents];
            for variable in 0..matching.variables() {
                let (row, column) = matching.pair(variable);
                let (agent, task) = if is_turned { (column, row) } else { (row, column) };
                choices[agent].push((task, variable));
            }
            choices
        });
        Self { matching, agents, tasks, choices, row: Vec::new() }
    }

    /// What each task costs an agent. A forbidden one costs infinity.
    fn row<'a>(&'a mut self, agent: usize, costs: &'a [f64]) -> &'a [f64] {
        let Some(choices) = &self.choices else { return &costs[agent * self.tasks..][..self.tasks] };
        refill(&mut self.row, self.tasks, f64::INFINITY);
        choices[agent].iter().for_each(|&(task, variable)| self.row[task] = costs[variable]);
        &self.row
    }

    fn variable(&self, agent: usize, task: usize) -> Option<usize> {
        let is_turned = self.matching.agents() > self.matching.tasks();
        if is_turned { self.matching.variable(task, agent) } else { self.matching.variable(agent, task) }
    }
}

impl Augmenting {
    pub(crate) fn new(matching: Matching) -> Self {
        Self {
            grid: Grid::new(matching),
            task_of: Vec::new(),
            agent_of: Vec::new(),
            price: Vec::new(),
            distance: Vec::new(),
            reached_from: Vec::new(),
            tasks: Vec::new(),
        }
    }

    pub(crate) fn cheapest(&mut self, costs: &[f64], control: &Control) -> Result<Answer, Error> {
        let (agents, tasks) = (self.grid.agents, self.grid.tasks);
        refill(&mut self.task_of, agents, NOBODY);
        refill(&mut self.agent_of, tasks, NOBODY);
        refill(&mut self.price, tasks, 0.0);
        self.tasks.clear();
        self.tasks.extend(0..tasks);
        for agent in 0..agents {
            if agent % 16 == 0 && control.stop_reason().is_some() {
                return Ok(self.finish_anyhow(costs));
            }
            if !self.augment(agent, costs)? {
                return Ok(Answer::proved(None, costs));
            }
        }
        Ok(Answer::proved(self.plan(), costs))
    }

    /// Gives `newcomer` a task, moving the others as cheaply as possible. Says whether there is a way.
    fn augment(&mut self, newcomer: usize, costs: &[f64]) -> Result<bool, Error> {
        refill(&mut self.distance, self.grid.tasks, f64::INFINITY);
        refill(&mut self.reached_from, self.grid.tasks, NOBODY);
        let (mut agent, mut reached, mut settled) = (newcomer, 0.0, 0);
        let mut task = loop {
            let row = self.grid.row(agent, costs);
            let own = self.task_of[agent];
            let offset = if own == NOBODY { 0.0 } else { reached - (row[own] - self.price[own]) };
            let (mut nearest, mut least) = (settled, f64::INFINITY);
            for (at, &task) in self.tasks.iter().enumerate().skip(settled) {
                let through = offset + (row[task] - self.price[task]);
                if through < self.distance[task] {
                    (self.distance[task], self.reached_from[task]) = (through, agent);
                }
                // Among ties a free task ends the search.
                if self.distance[task] < least || (self.distance[task] == least && self.agent_of[task] == NOBODY) {
                    (nearest, least) = (at, self.distance[task]);
                }
            }
            if !least.is_finite() {
                let overflow = || Error::Invalid("the costs are too large to add up".into());
                return self.is_dead_end(newcomer, settled, costs).then_some(false).ok_or_else(overflow);
            }
            self.tasks.swap(settled, nearest);
            let task = self.tasks[settled];
            agent = self.agent_of[task];
            if agent == NOBODY {
                break task;
            }
            reached = least;
            settled += 1;
        };
        for &passed in &self.tasks[..settled] {
            self.price[passed] += self.distance[passed] - self.distance[task];
        }
        while task != NOBODY {
            let agent = self.reached_from[task];
            self.agent_of[task] = agent;
            task = std::mem::replace(&mut self.task_of[agent], task);
        }
        Ok(true)
    }

    /// Whether the newcomer and the agents of the settled tasks can do no other task. They are then one too many.
    fn is_dead_end(&mut self, newcomer: usize, settled: usize, costs: &[f64]) -> bool {
        let (taken, others) = self.tasks.split_at(settled);
        taken.iter().map(|&task| self.agent_of[task]).chain([newcomer]).all(|agent| {
            let row = self.grid.row(agent, costs);
            others.iter().all(|&task| row[task] == f64::INFINITY)
        })
    }

    /// Hands out the free tasks in order, which forbidden pairs may thwart. The prices give a Lagrangian bound.
    fn finish_anyhow(&mut self, costs: &[f64]) -> Answer {
        let mut bound: f64 = self.price.iter().sum();
        for agent in 0..self.grid.agents {
            let row = self.grid.row(agent, costs);
            bound += row.iter().zip(&self.price).map(|(cost, price)| cost - price).fold(f64::INFINITY, f64::min);
            let is_open = |&task: &usize| self.agent_of[task] == NOBODY && row[task].is_finite();
            if self.task_of[agent] == NOBODY
                && let Some(task) = (0..row.len()).find(is_open)
            {
                (self.task_of[agent], self.agent_of[task]) = (task, agent);
            }
        }
        Answer::stopped(self.plan(), bound, costs)
    }

    /// `None` while an agent has no task.
    fn plan(&self) -> Option<Plan> {
        let variables = self.task_of.iter().enumerate().map(|(agent, &task)| self.grid.variable(agent, task));
        variables.collect::<Option<Vec<usize>>>().map(Plan::from_items)
    }
}

fn refill<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    buffer.clear();
    buffer.resize(len, value);
}
