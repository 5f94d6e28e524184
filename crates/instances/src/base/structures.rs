//! The data of assignment and facility location bases.

use super::{Labels, check_amounts};
use crate::{Error, limits};

fn check_grid(field: &str, what: &str, rows: usize, columns: usize) -> Result<(), Error> {
    limits::check_product(what, rows, columns, limits::DIMENSION).map_err(|cause| Error::at(field, cause))
}

/// Equally many agents and tasks.
#[derive(Debug, Clone, PartialEq)]
pub struct Assignment {
    size: usize,
    pub(crate) agents: Labels,
    pub(crate) tasks: Labels,
}

impl Assignment {
    /// `size` agents and tasks, known by position.
    pub fn new(size: usize) -> Result<Self, Error> {
        check_grid("size", "agents times tasks", size, size)?;
        Ok(Self { size, agents: Labels::default(), tasks: Labels::default() })
    }

    /// Labels the agents, the tasks or both. The variables' names then use the labels.
    pub fn with_labels(mut self, agents: Option<Vec<String>>, tasks: Option<Vec<String>>) -> Result<Self, Error> {
        self.agents = agents.map_or(Ok(self.agents), |labels| Labels::new("agents", labels, self.size))?;
        self.tasks = tasks.map_or(Ok(self.tasks), |labels| Labels::new("tasks", labels, self.size))?;
        self.agents.check_pairs(&self.tasks).map_err(|cause| Error::at("tasks", cause))?;
        Ok(self)
    }

    /// The number of agents.
    pub fn size(&self) -> usize {
        self.size
    }

    pub(super) fn name(&self, variable: usize) -> String {
        format!("x[{},{}]", self.agents.get(variable / self.size), self.tasks.get(variable % self.size))
    }
}

/// Sites with capacities, and customers who each go whole to one open site. An unused site may be open.
#[derive(Debug, Clone, PartialEq)]
pub struct Facilities {
    capacities: Vec<f64>,
    demands: Vec<f64>,
    pub(crate) sites: Labels,
    pub(crate) customers: Labels,
}

impl Facilities {
    /// A capacity for each site and a demand for each customer, none negative.
    pub fn new(capacities: Vec<f64>, demands: Vec<f64>) -> Result<Self, Error> {
        check_amounts("capacities", &capacities)?;
        check_amounts("demands", &demands)?;
        check_grid("demands", "sites times customers", capacities.len(), demands.len())?;
        Ok(Self { capacities, demands, sites: Labels::default(), customers: Labels::default() })
    }

    /// Labels the sites, the customers or both. The variables' names then use the labels.
    pub fn with_labels(mut self, sites: Option<Vec<String>>, customers: Option<Vec<String>>) -> Result<Self, Error> {
        self.sites = sites.map_or(Ok(self.sites), |labels| Labels::new("sites", labels, self.capacities.len()))?;
        self.customers =
            customers.map_or(Ok(self.customers), |labels| Labels::new("customers", labels, self.demands.len()))?;
        self.customers.check_pairs(&self.sites).map_err(|cause| Error::at("sites", cause))?;
        Ok(self)
    }

    /// The capacity of each site.
    pub fn capacities(&self) -> &[f64] {
        &self.capacities
    }

    /// The demand of each customer.
    pub fn demands(&self) -> &[f64] {
        &self.demands
    }

    pub(super) fn name(&self, variable: usize) -> String {
        let (customer, site) = (variable / self.capacities.len(), self.sites.get(variable % self.capacities.len()));
        match customer < self.demands.len() {
            true => format!("x[{},{site}]", self.customers.get(customer)),
            false => format!("open[{site}]"),
        }
    }
}
