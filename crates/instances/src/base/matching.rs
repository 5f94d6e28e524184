//! The data of an assignment whose sides may differ in size, and in which pairs may be forbidden.

use planb_core::Row;

use super::{Base, BaseKind, Labels};
use crate::{Error, limits};

/// Agents and tasks. Each of the smaller side is assigned once, and each of the larger side at most once.
#[derive(Debug, Clone, PartialEq)]
pub struct Matching {
    agents: usize,
    tasks: usize,
    /// In ascending order. Without a list, every pair is allowed.
    pub(crate) pairs: Option<Vec<(usize, usize)>>,
    pub(crate) agent_labels: Labels,
    pub(crate) task_labels: Labels,
}

impl Matching {
    /// So many agents and tasks, known by position, with every pair allowed.
    pub fn new(agents: usize, tasks: usize) -> Result<Self, Error> {
        limits::check_product("agents times tasks", agents.max(1), tasks.max(1), limits::DIMENSION)
            .map_err(|cause| Error::at("shape", cause))?;
        Ok(Self { agents, tasks, pairs: None, agent_labels: Labels::default(), task_labels: Labels::default() })
    }

    /// Allows only these pairs of an agent and a task, which must be in ascending order.
    pub fn with_pairs(self, pairs: Vec<(usize, usize)>) -> Result<Self, Error> {
        let fault = |at: usize, cause: String| Err(Error::at(format!("pairs[{at}]"), cause));
        let (agents, tasks) = (self.agents, self.tasks);
        if let Some(at) = pairs.iter().position(|&(agent, task)| agent >= agents || task >= tasks) {
            return fault(at, format!("is not among {agents} agents and {tasks} tasks, counting from 0"));
        }
        if let Some(at) = pairs.windows(2).position(|two| two[0] >= two[1]) {
            return fault(at + 1, "must come after the pair before it, by agent and then by task".into());
        }
        Ok(Self { pairs: (pairs.len() < agents * tasks).then_some(pairs), ..self })
    }

    /// Labels the agents, the tasks or both. The variables' names then use the labels.
    pub fn with_labels(mut self, agents: Option<Vec<String>>, tasks: Option<Vec<String>>) -> Result<Self, Error> {
        self.agent_labels = agents.map_or(Ok(self.agent_labels), |given| Labels::new("agents", given, self.agents))?;
        self.task_labels = tasks.map_or(Ok(self.task_labels), |given| Labels::new("tasks", given, self.tasks))?;
        self.agent_labels.check_pairs(&self.task_labels).map_err(|cause| Error::at("tasks", cause))?;
        Ok(self)
    }

    /// The number of agents.
    pub fn agents(&self) -> usize {
        self.agents
    }

    /// The number of tasks.
    pub fn tasks(&self) -> usize {
        self.tasks
    }

    /// The number of allowed pairs, each of which is a variable.
    #[doc(hidden)]
    pub fn variables(&self) -> usize {
        self.pairs.as_ref().map_or(self.agents * self.tasks, Vec::len)
    }

    /// The number of forbidden pairs.
    #[doc(hidden)]
    pub fn forbidden(&self) -> usize {
        self.agents * self.tasks - self.variables()
    }

    /// The agent and the task of a variable.
    ///
    /// # Panics
    /// May panic if there is no such variable.
    pub fn pair(&self, variable: usize) -> (usize, usize) {
        self.pairs.as_ref().map_or_else(|| (variable / self.tasks, variable % self.tasks), |pairs| pairs[variable])
    }

    /// The variable of a pair, unless the pair is forbidden.
    #[doc(hidden)]
    pub fn variable(&self, agent: usize, task: usize) -> Option<usize> {
        match &self.pairs {
            Some(pairs) => pairs.binary_search(&(agent, task)).ok(),
            None => (agent < self.agents && task < self.tasks).then(|| agent * self.tasks + task),
        }
    }

    /// An agent's label, or its position if it has none.
    #[doc(hidden)]
    pub fn agent_label(&self, agent: usize) -> String {
        self.agent_labels.get(agent)
    }

    /// A task's label, or its position if it has none.
    #[doc(hidden)]
    pub fn task_label(&self, task: usize) -> String {
        self.task_labels.get(task)
    }

    pub(super) fn name(&self, variable: usize) -> String {
        let (agent, task) = self.pair(variable);
        format!("x[{},{}]", self.agent_label(agent), self.task_label(task))
    }

    /// A row for each agent, and then one for each task.
    pub(super) fn rows(&self) -> Vec<Row> {
        let mut of_agents = vec![Vec::new(); self.agents];
        let mut of_tasks = vec![Vec::new(); self.tasks];
        for variable in 0..self.variables() {
            let (agent, task) = self.pair(variable);
            of_agents[agent].push((variable, 1.0));
            of_tasks[task].push((variable, 1.0));
        }
        let smaller = self.agents.min(self.tasks);
        let rows_of = |side: Vec<Vec<(usize, f64)>>| {
            let is_all_assigned = side.len() == smaller;
            let row = move |terms| if is_all_assigned { Row::equal(terms, 1.0) } else { Row::at_most(terms, 1.0) };
            side.into_iter().map(row)
        };
        rows_of(of_agents).chain(rows_of(of_tasks)).collect()
    }
}

impl Base {
    /// The agents, tasks and pairs of any assignment, whether it is square or not. Its variables are the base's.
    #[doc(hidden)]
    pub fn as_matching(&self) -> Option<Matching> {
        match self.kind() {
            BaseKind::Matching(matching) => Some(matching.clone()),
            BaseKind::Assignment(square) => Some(Matching {
                agents: square.size(),
                tasks: square.size(),
                pairs: None,
                agent_labels: square.agents.clone(),
                task_labels: square.tasks.clone(),
            }),
            _ => None,
        }
    }
}
