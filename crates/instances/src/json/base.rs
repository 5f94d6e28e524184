//! Bases in JSON.

use serde::{Deserialize, Serialize};

use super::model::{ModelFile, RowFile, VariableFile};
use super::values::{Count, Number, floats, numbers};
use crate::{Assignment, Base, BaseKind, Error, Facilities, Graph, Matching, Network, limits};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Type {
    #[default]
    Assignment,
    Matching,
    Selection,
    MinKnapsack,
    ShortestPath,
    SpanningTree,
    FacilityLocation,
    Model,
}

/// One struct with the fields of every type: serde would buffer a tagged enum and lose the place of a fault.
macro_rules! base_file {
    ($($field:ident: $type:ty,)*) => {
        #[derive(Default, Serialize, Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a base")]
        pub(super) struct BaseFile {
            r#type: Type,
            $(#[serde(skip_serializing_if = "Option::is_none")] $field: Option<$type>,)*
        }

        impl BaseFile {
            fn field_left_over(&self) -> Option<&'static str> {
                None$(.or(self.$field.as_ref().map(|_| stringify!($field))))*
            }
        }
    };
}

base_file! {
    size: Count,
    shape: (Count, Count),
    pairs: Vec<(Count, Count)>,
    agents: Vec<String>,
    tasks: Vec<String>,
    items: Count,
    choose: Count,
    weights: Vec<Number>,
    demand: Number,
    nodes: Count,
    arcs: Vec<(Count, Count)>,
    edges: Vec<(Count, Count)>,
    source: Count,
    target: Count,
    directed: bool,
    labels: Vec<String>,
    coordinates: Vec<(Number, Number)>,
    capacities: Vec<Number>,
    demands: Vec<Number>,
    sites: Vec<String>,
    customers: Vec<String>,
    variables: Vec<VariableFile>,
    constraints: Vec<RowFile>,
    constant: Number,
}

fn places(coordinates: &[(f64, f64)]) -> Vec<(Number, Number)> {
    coordinates.iter().map(|&(x, y)| (Number(x), Number(y))).collect()
}

impl BaseFile {
    pub(super) fn of(base: &Base) -> Self {
        let mut file = Self::default();
        match base.kind() {
            BaseKind::Assignment(assignment) => {
                (file.r#type, file.size) = (Type::Assignment, Some(Count(assignment.size())));
                (file.agents, file.tasks) = (assignment.agents.given(), assignment.tasks.given());
            }
            BaseKind::Matching(matching) => {
                (file.r#type, file.shape) = (Type::Matching, Some((Count(matching.agents()), Count(matching.tasks()))));
                let counts = |&(agent, task): &(usize, usize)| (Count(agent), Count(task));
                file.pairs = matching.pairs.as_ref().map(|pairs| pairs.iter().map(counts).collect());
                (file.agents, file.tasks) = (matching.agent_labels.given(), matching.task_labels.given());
            }
            BaseKind::Selection { items, choose } => {
                (file.r#type, file.items, file.choose) = (Type::Selection, Some(Count(*items)), Some(Count(*choose)));
            }
            BaseKind::MinKnapsack { weights, demand } => {
                (file.r#type, file.weights, file.demand) =
                    (Type::MinKnapsack, Some(numbers(weights)), Some(Number(*demand)));
            }
            BaseKind::ShortestPath(network) => {
                (file.r#type, file.nodes) = (Type::ShortestPath, Some(Count(network.nodes())));
                file.arcs = Some(network.arcs().iter().map(|&(tail, head)| (Count(tail), Count(head))).collect());
                (file.source, file.target) = (Some(Count(network.source())), Some(Count(network.target())));
                (file.directed, file.labels) = (Some(network.is_directed()), network.labels.given());
                file.coordinates = network.coordinates().map(places);
            }
            BaseKind::SpanningTree(graph) => {
                (file.r#type, file.nodes) = (Type::SpanningTree, Some(Count(graph.nodes())));
                file.edges = Some(graph.edges().iter().map(|&(one, other)| (Count(one), Count(other))).collect());
                file.labels = graph.network.labels.given();
                file.coordinates = graph.coordinates().map(places);
            }
            BaseKind::FacilityLocation(facilities) => {
                file.r#type = Type::FacilityLocation;
                (file.capacities, file.demands) =
                    (Some(numbers(facilities.capacities())), Some(numbers(facilities.demands())));
                (file.sites, file.customers) = (facilities.sites.given(), facilities.customers.given());
            }
            BaseKind::Model(model) => {
                let ModelFile { variables, constraints, constant } = ModelFile::of(model);
                (file.r#type, file.variables, file.constraints) = (Type::Model, Some(variables), Some(constraints));
                file.constant = Some(constant).filter(|constant| !constant.is_zero());
            }
        }
        file
    }

    pub(super) fn build(mut self) -> Result<Base, Error> {
        let base = self.take_base().and_then(|base| match self.field_left_over() {
            Some(field) => Err(Error::at(field, "is not a field of this type of base")),
            None => Ok(base),
        });
        base.map_err(|error| error.within("base"))
    }

    fn take_base(&mut self) -> Result<Base, Error> {
        macro_rules! need {
            ($field:ident) => {
                self.$field.take().ok_or_else(|| Error::at(stringify!($field), "is missing"))?
            };
        }
        Ok(match self.r#type {
            Type::Assignment => {
                Base::assignment(Assignment::new(need!(size).0)?.with_labels(self.agents.take(), self.tasks.take())?)
            }
            Type::Matching => {
                let (agents, tasks) = need!(shape);
                let mut matching = Matching::new(agents.0, tasks.0)?;
                if let Some(pairs) = self.pairs.take() {
                    matching =
                        matching.with_pairs(pairs.into_iter().map(|(agent, task)| (agent.0, task.0)).collect())?;
                }
                Base::matching(matching.with_labels(self.agents.take(), self.tasks.take())?)
            }
            Type::Selection => {
                let items = need!(items).0;
                limits::check_count(items, limits::DIMENSION).map_err(|cause| Error::at("items", cause))?;
                Base::selection(items, need!(choose).0)
            }
            Type::MinKnapsack => Base::min_knapsack(floats(need!(weights)), need!(demand).0)?,
            Type::ShortestPath => {
                let arcs = need!(arcs).into_iter().map(|(tail, head)| (tail.0, head.0)).collect();
                let mut network = Network::new(need!(nodes).0, arcs, need!(source).0, need!(target).0)?;
                if self.directed.take() == Some(false) {
                    network = network.undirected();
                }
                if let Some(labels) = self.labels.take() {
                    network = network.with_labels(labels)?;
                }
                if let Some(coordinates) = self.coordinates.take() {
                    network = network.with_coordinates(coordinates.into_iter().map(|(x, y)| (x.0, y.0)).collect())?;
                }
                Base::shortest_path(network)
            }
            Type::SpanningTree => {
                let edges = need!(edges).into_iter().map(|(one, other)| (one.0, other.0)).collect();
                let mut graph = Graph::new(need!(nodes).0, edges)?;
                if let Some(labels) = self.labels.take() {
                    graph = graph.with_labels(labels)?;
                }
                if let Some(coordinates) = self.coordinates.take() {
                    graph = graph.with_coordinates(coordinates.into_iter().map(|(x, y)| (x.0, y.0)).collect())?;
                }
                Base::spanning_tree(graph)
            }
            Type::FacilityLocation => {
                let facilities = Facilities::new(floats(need!(capacities)), floats(need!(demands)))?;
                Base::facility_location(facilities.with_labels(self.sites.take(), self.customers.take())?)
            }
            Type::Model => {
                let constant = self.constant.take().unwrap_or_default();
                Base::model(
                    ModelFile { variables: need!(variables), constraints: need!(constraints), constant }.build()?,
                )?
            }
        })
    }
}
