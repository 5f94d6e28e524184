//! Values of the auxiliary variables for a choice of the binary ones.

use planb_core::{Control, Error, Model, Row, Variable, VariableKind};
use planb_milp::internal::Restriction;
use planb_milp::{Backend, Options, Termination};

pub(crate) enum Completion {
    Found(Vec<f64>),
    Impossible,
    Stopped,
}

pub(crate) fn is_binary(variable: &Variable) -> bool {
    variable.kind == VariableKind::Binary
}

/// The cheapest feasible point with the same binary variables as the rounded `point`.
pub(crate) fn complete(
    model: &Model,
    point: &[f64],
    backend: &Backend,
    control: &Control,
) -> Result<Completion, Error> {
    let is_settled = |row: &&Row| row.terms.iter().all(|term| is_binary(&model.variables[term.0]));
    let is_outside = model.variables.iter().zip(point).any(|(v, &value)| is_binary(v) && !v.admits(value));
    if is_outside || model.rows.iter().filter(is_settled).any(|row| !model.meets(row, point)) {
        return Ok(Completion::Impossible);
    }
    if model.variables.iter().all(is_binary) {
        return Ok(Completion::Found(point.to_vec()));
    }
    let point = match solve_rest(model, point, is_binary, backend, control)? {
        Completion::Found(point) if !model.is_feasible(&point) => point,
        other => return Ok(other),
    };
    // Rounding the general integers broke a row, which the continuous variables may mend.
    match solve_rest(model, &point, Variable::is_integral, backend, control)? {
        Completion::Found(point) if model.is_feasible(&point) => Ok(Completion::Found(point)),
        Completion::Stopped => Ok(Completion::Stopped),
        _ => Err(Error::Solver("its values of the auxiliary variables break a row; scale the model".into())),
    }
}

fn solve_rest(
    model: &Model,
    point: &[f64],
    is_fixed: fn(&Variable) -> bool,
    backend: &Backend,
    control: &Control,
) -> Result<Completion, Error> {
    let restriction = Restriction::new(model.variables.iter().zip(point).map(|(v, &at)| is_fixed(v).then_some(at)));
    let mut rest = restriction.model(model);
    // The caller judges these, at the model's own tolerance.
    rest.rows.retain(|row| !row.terms.is_empty());
    let solution = backend.load(&rest)?.solve(&Options::default(), control)?;
    match (solution.termination, solution.values) {
        (Termination::Optimal, Some(values)) => Ok(Completion::Found(model.rounded(&restriction.expand(&values)))),
        (Termination::Infeasible, _) => Ok(Completion::Impossible),
        (Termination::Stopped(_), _) => Ok(Completion::Stopped),
        (Termination::Unbounded, _) => Err(Error::Unbounded),
        (other, _) => Err(unexpected(other)),
    }
}

pub(crate) fn unexpected(termination: Termination) -> Error {
    Error::Solver(format!("it ended with {termination:?} and no usable answer"))
}
