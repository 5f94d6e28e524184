//! What the properties need to know of a family.

use std::fmt::Debug;

use planb_core::internal::Random;
use planb_core::{Control, Error, Method, Outcome, Plan, Sense};
use planb_milp::Backend;

/// A family's solver, with small instances, the truth about them, and ways to change them.
pub trait Family {
    /// An instance that is small enough for brute force.
    type Instance: Debug;
    /// The family's methods.
    type Method: Method + Debug;
    /// The family's account of how plans fare.
    type Evaluation: Debug + PartialEq;

    /// How many instances a property is tried on. Those that solve an instance many times take fewer.
    const CASES: u32;

    /// An instance with costs of about 1 to 100. It may have no plan.
    fn random(random: &mut Random) -> Self::Instance;

    /// Whether it is minimised or maximised.
    fn sense(instance: &Self::Instance) -> Sense;

    /// Whether the method can take the instance.
    fn applies(_method: Self::Method, _instance: &Self::Instance) -> bool {
        true
    }

    /// The family's `solve`.
    fn solve(
        instance: &Self::Instance,
        method: Self::Method,
        backend: Backend,
        control: &Control,
    ) -> Result<Outcome<Self::Evaluation>, Error>;

    /// The optimum by brute force, or `None` if there is no plan.
    fn optimum(instance: &Self::Instance) -> Option<f64>;

    /// What plans achieve by the problem's definition, or `None` if they are not allowed.
    fn value(instance: &Self::Instance, plans: &[Plan]) -> Option<f64>;

    /// Asserts that the evaluations of these finished runs are true.
    fn assert_explained(instance: &Self::Instance, outcomes: &[Outcome<Self::Evaluation>]);

    /// The instance with a zero budget or a single scenario, and the optimum of that deterministic problem.
    fn without_uncertainty(instance: &Self::Instance, random: &mut Random) -> (Self::Instance, Option<f64>);

    /// The instance with all of its scenarios and perhaps more.
    fn with_more_budget(instance: &Self::Instance, random: &mut Random) -> Self::Instance;

    /// The instance with all of its ways to react and perhaps more.
    fn with_more_flexibility(instance: &Self::Instance, random: &mut Random) -> Self::Instance;

    /// The instance with its variables in another order.
    fn reordered(instance: &Self::Instance, random: &mut Random) -> Self::Instance;

    /// The instance in which every plan's value is multiplied by `factor`. A negative one turns the sense, and gives
    /// `None` where the family does not offer that.
    fn times(instance: &Self::Instance, factor: f64) -> Option<Self::Instance>;
}
