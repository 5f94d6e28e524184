//! The choice of a solver.
//!
//! To build a further backend, `toy`, into planb:
//!
//! 1. Write `toy/mod.rs`, with `pub(crate) fn load(model: &Model) -> Result<Box<dyn Solver>, Error>`. `cbc/` is the
//!    shorter adapter to follow. `check_positions` and `solve_empty` in `solver.rs` cover bad positions and a model
//!    with no variables. Calling the `Watcher` is optional, and so is using a start.
//! 2. Add a feature `toy` that turns on the bindings. Pass it on, and list it in the README, wherever `cbc` is.
//! 3. In `lib.rs`, add the module, and the feature to `compile_error!`. Add the backend to the end of the list in
//!    `available`; `--backend toy` then works, and the families' tests run on it.
//! 4. Add it to `on_every_backend!` in `tests/conformance/main.rs`. If it calls the `Watcher`, add it to
//!    `has_callbacks`, and if it solves one model at a time, to `take_turn`. Give each way in which it misleads a case
//!    there.
//! 5. Name it in the command's help, in `parse::backend`, in the benchmark's `--backend` and in the manual. Add its
//!    crates to `SOLVERS` in the layering test, and any system package to xtask's `PACKAGES`.

use std::fmt;
use std::sync::Arc;

use planb_core::{Error, Model};

use crate::Solver;
use crate::guard::{Guarded, Solvers};
use crate::solver::Loader;

/// Makes [`Solver`]s of one kind. It can be shared among threads, which the solvers themselves cannot.
#[derive(Clone)]
pub struct Backend {
    name: String,
    version: Option<String>,
    milp: Loader,
    lp: Option<Loader>,
}

impl Backend {
    /// The backends in this build, the default first.
    pub fn available() -> Vec<Self> {
        vec![
            #[cfg(feature = "highs")]
            Self::new("highs", crate::highs::load).with_version(crate::highs::version()),
            #[cfg(feature = "cbc")]
            Self::new("cbc", crate::cbc::load).with_version(coin_cbc::raw::Model::version()),
        ]
    }

    /// The backend called `highs` or `cbc`, if this build has it.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().into_iter().find(|backend| backend.name == name)
    }

    /// A backend of your own for mixed-integer models. LPs that need duals or a basis go to HiGHS.
    pub fn new(
        name: impl Into<String>,
        load: impl Fn(&Model) -> Result<Box<dyn Solver>, Error> + Send + Sync + 'static,
    ) -> Self {
        #[cfg(feature = "highs")]
        let lp: Option<Loader> = Some(Arc::new(crate::highs::load));
        #[cfg(not(feature = "highs"))]
        let lp = None;
        Self { name: name.into(), version: None, milp: Arc::new(load), lp }
    }

    /// Sends LPs to this backend too. Its solvers must then return duals.
    #[must_use]
    pub fn also_for_lps(mut self) -> Self {
        self.lp = Some(Arc::clone(&self.milp));
        self
    }

    /// The name, as `--backend` takes it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Notes which release of the solver this is.
    #[must_use]
    pub fn with_version(self, version: impl Into<String>) -> Self {
        Self { version: Some(version.into()), ..self }
    }

    /// The release of the solver, if it is known.
    pub fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    /// Loads a model. The solver's answers are checked, and a model whose numbers are beyond its tolerances is
    /// prepared first or solved by other means.
    pub fn load(&self, model: &Model) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(self.guarded(model, &self.milp)?))
    }

    /// Whether [`Self::load_lp`] can work.
    pub fn has_duals(&self) -> bool {
        self.lp.is_some()
    }

    /// Loads a model without integer variables into a solver that returns duals.
    pub fn load_lp(&self, model: &Model) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(self.guarded_lp(model)?))
    }

    /// The same for an LP that is solved again and again with other bounds and sides. A small one is much faster so,
    /// but has no basis to show, and does not look at the control.
    #[doc(hidden)]
    pub fn load_repeated_lp(&self, model: &Model) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(self.guarded_lp(model)?.with_dense_tableau()))
    }

    fn guarded_lp(&self, model: &Model) -> Result<Guarded, Error> {
        let missing = || Error::NotApplicable("this needs the duals of LPs: build with the feature `highs`".into());
        self.guarded(model, self.lp.as_ref().ok_or_else(missing)?)
    }

    fn guarded(&self, model: &Model, chosen: &Loader) -> Result<Guarded, Error> {
        Guarded::new(model, Solvers { chosen: Arc::clone(chosen), strict: self.lp.clone() })
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::available().swap_remove(0)
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Backend").field(&self.name).finish()
    }
}
