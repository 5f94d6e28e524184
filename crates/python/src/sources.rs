//! The keywords of each family's function, which say what its instance is built from.

use planb_api::internal::parse;
use planb_api::{
    AdjustableSource, BaseSource, KAdaptSource, KDeleteSource, MinMaxMinSource, NeighbourhoodKind, Parameter, Reach,
    RecoverableSource, SavedSource, Source,
};
use pyo3::prelude::*;

use crate::errors::InputError;
use crate::options::{Options, count, positive_count};
use crate::parametric::ParametricSource;

pub(crate) fn of_family(family: &str, options: &Options<'_>) -> PyResult<Box<dyn Source + Send>> {
    Ok(match family {
        "k-delete" => Box::new(k_delete(options)?),
        "min-max-min" => Box::new(min_max_min(options)?),
        "k-adapt" => Box::new(k_adapt(options)?),
        "adjustable" if options.get("parameters")?.is_some() => Box::new(ParametricSource::new(options)?),
        "adjustable" => Box::new(adjustable(options)?),
        "recoverable" => Box::new(recoverable(options)?),
        _ => return Err(InputError::new_err(format!("there is no family `{family}`"))),
    })
}

fn base(options: &Options<'_>) -> PyResult<BaseSource> {
    let mut base = BaseSource::new(options.required_input("base")?);
    base.format = options.value("format")?;
    base.sense = options.parsed("sense", parse::sense)?;
    base.deviation = options.parsed("deviation", parse::percent)?;
    base.deviations = options.input("deviations")?;
    base.first_stage = options.parsed("first_stage", parse::signed_percent)?.unwrap_or_default();
    base.source = options.value("source")?;
    base.target = options.value("target")?;
    base.undirected = options.flag("undirected")?;
    base.spanning_tree = options.flag("spanning_tree")?;
    base.limit = options.texts("limit")?;
    base.choose = options.parsed("choose", count)?;
    base.coordinates = options.input("coordinates")?;
    base.costs = options.input("costs")?;
    base.table = options.table_options()?;
    Ok(base)
}

fn k_delete(options: &Options<'_>) -> PyResult<KDeleteSource> {
    let gamma = options.required("gamma", count)?;
    let mut source = KDeleteSource::new(base(options)?, gamma, options.required("deletions", count)?);
    source.locked = options.texts("locked")?;
    Ok(source)
}

fn min_max_min(options: &Options<'_>) -> PyResult<MinMaxMinSource> {
    let gamma = options.required("gamma", parse::amount)?;
    Ok(MinMaxMinSource::new(base(options)?, gamma, options.required("plans", positive_count)?))
}

fn recoverable(options: &Options<'_>) -> PyResult<RecoverableSource> {
    let reach = match (options.parsed("alpha", parse::amount)?, options.parsed("changes", count)?) {
        (Some(alpha), None) => Reach::Share(alpha),
        (None, Some(changes)) => Reach::Changes(changes),
        _ => return Err(InputError::new_err("give either `alpha` or `changes`")),
    };
    let mut source = RecoverableSource::new(base(options)?, options.required("budget", parse::budget)?, reach);
    source.neighbourhood = neighbourhood(options)?.unwrap_or(source.neighbourhood);
    Ok(source)
}

fn neighbourhood(options: &Options<'_>) -> PyResult<Option<NeighbourhoodKind>> {
    options.parsed("neighbourhood", |name| parse::choice(parse::NEIGHBOURHOODS, name))
}

fn k_adapt(options: &Options<'_>) -> PyResult<KAdaptSource> {
    let plans = options.required("plans", positive_count)?;
    let mut source = KAdaptSource::new(options.required_input("model")?, options.required_input("scenarios")?, plans);
    source.format = options.value("format")?;
    source.sense = options.parsed("sense", parse::sense)?;
    source.now = options.texts("now")?;
    source.now_by_name = options.texts("now_by_name")?;
    source.fixed_plans = options.input("fixed_plans")?;
    source.table = options.table_options()?;
    Ok(source)
}

fn adjustable(options: &Options<'_>) -> PyResult<AdjustableSource> {
    let mut source = AdjustableSource::new(options.required_input("model")?);
    source.format = options.value("format")?;
    source.sense = options.parsed("sense", parse::sense)?;
    source.now = options.texts("now")?;
    source.now_by_name = options.texts("now_by_name")?;
    source.vary = options.pairs("vary", parse::change, |change| Ok(change.into()))?;
    source.uncertain = options.input("uncertain")?;
    source.table = options.table_options()?;
    source.gamma = options.parsed("gamma", parse::amount)?;
    source.group = options.pairs("group", parse::group, parse::amount)?;
    source.all_or_nothing = options.flag("all_or_nothing")?;
    source.levels = options.parsed("levels", positive_count)?;
    source.aux = options.input("aux")?;
    source.par = options.input("par")?;
    source.unc = options.input("unc")?;
    Ok(source)
}

/// What a solve changes in its instance.
pub(crate) fn changes(options: &Options<'_>) -> PyResult<SavedSource> {
    let mut source = SavedSource::new("instance");
    for (name, parameter) in PARAMETERS.into_iter().filter(|&(_, parameter)| parameter != Parameter::Budget) {
        source.parameters.extend(options.parsed(name, parse::amount)?.map(|value| (parameter, value)));
    }
    source.parameters.extend(options.parsed("budget", parse::budget)?.map(<(Parameter, f64)>::from));
    if options.get("alpha")?.is_some() && options.get("changes")?.is_some() {
        return Err(InputError::new_err("give either `alpha` or `changes`"));
    }
    source.locked = options.texts("locked")?;
    source.now = options.texts("now")?;
    source.now_by_name = options.texts("now_by_name")?;
    source.fixed_plans = options.input("fixed_plans")?;
    source.neighbourhood = neighbourhood(options)?;
    Ok(source)
}

/// The keywords that a solve can change and a sweep can vary.
pub(crate) const PARAMETERS: [(&str, Parameter); 6] = [
    ("gamma", Parameter::Gamma),
    ("budget", Parameter::Budget),
    ("deletions", Parameter::Deletions),
    ("plans", Parameter::Plans),
    ("alpha", Parameter::Alpha),
    ("changes", Parameter::Changes),
];
