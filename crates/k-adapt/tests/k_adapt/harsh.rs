//! The numbers of real models: big-Ms, penalties, forbidding costs, tie-breakers and odd units.

use planb_instances::{Instance, KAdapt, Problem};
use planb_k_adapt::Method;
use planb_testkit::harsh::HarshFamily;
use planb_testkit::harsh_tests;
use planb_testkit::properties::Family;

use crate::properties::KAdaptFamily;

harsh_tests!(KAdaptFamily);

/// The assignment formulation lists every point, whatever it costs.
const MOST_LISTED_POINTS: f64 = 5000.0;

impl<const HAS_FIRST_STAGE: bool> HarshFamily for KAdaptFamily<HAS_FIRST_STAGE> {
    fn to_file(instance: KAdapt) -> Instance {
        instance.into()
    }

    fn from_problem(problem: Problem) -> KAdapt {
        let Problem::KAdapt(instance) = problem else { panic!("{problem:?} is of another family") };
        instance
    }

    fn applies_when_rewritten(method: Method, instance: &KAdapt) -> bool {
        let variables = &instance.model().model().variables;
        let points: f64 = variables.iter().map(|variable| variable.upper - variable.lower + 1.0).product();
        Self::applies(method, instance) && (method != Method::AssignmentFormulation || points <= MOST_LISTED_POINTS)
    }
}
