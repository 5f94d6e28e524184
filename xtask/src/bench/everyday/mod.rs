//! Made-up models of the kinds that users bring, as the LP files and tables that they would bring them in.

mod draw;
mod items;
mod lp;
mod networks;
mod power;
mod scenarios;

use std::path::Path;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use super::files;
use draw::Draw;

/// Keeps a slip in a size from filling the disk.
const LARGEST_SIZE: usize = 1000;

/// One model. A kind, a size and a seed give the same files on every machine.
#[derive(Args, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub kind: Kind,
    /// What this counts depends on the kind
    #[arg(long, value_name = "N")]
    pub size: usize,
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    /// Panels, a battery and generators for a day of N periods
    Microgrid,
    /// N power stations over 24 hours
    UnitCommitment,
    /// N sites that supply N customers
    Location,
    /// A line and its batches over N periods
    LotSizing,
    /// A ward's weekly roster, with N scenarios of need
    Roster,
    /// Products with set-ups on machines, with N scenarios of prices and hours
    ProductionMix,
    /// N places for stations, which must reach twice as many districts
    SetCover,
    /// N jobs for five machines
    Machines,
}

/// What a generator writes.
struct Files {
    model: lp::Lp,
    scenarios: Option<String>,
}

impl From<lp::Lp> for Files {
    fn from(model: lp::Lp) -> Self {
        Self { model, scenarios: None }
    }
}

impl Recipe {
    pub(super) fn check(&self) -> Result<()> {
        ensure!((2..=LARGEST_SIZE).contains(&self.size), "a model's size must be from 2 to {LARGEST_SIZE}");
        Ok(())
    }

    /// Writes `model.lp` and, if the kind has scenarios, `scenarios.csv`. It replaces neither.
    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        self.check()?;
        let Files { model, scenarios } = self.files();
        let texts = [("model.lp", Some(model.to_string())), ("scenarios.csv", scenarios)];
        let texts: Vec<_> = texts.into_iter().filter_map(|(name, text)| Some((folder.join(name), text?))).collect();
        for (path, _) in &texts {
            ensure!(!path.exists(), "{} exists; choose another folder", path.display());
        }
        texts.iter().try_for_each(|(path, text)| files::write(path, text))
    }

    fn files(&self) -> Files {
        let (size, draw) = (self.size, &mut Draw::new(self.seed));
        match self.kind {
            Kind::Microgrid => power::microgrid(size, draw).into(),
            Kind::UnitCommitment => power::unit_commitment(size, draw).into(),
            Kind::Location => networks::location(size, draw).into(),
            Kind::LotSizing => networks::lot_sizing(size, draw).into(),
            Kind::Roster => scenarios::roster(size, draw),
            Kind::ProductionMix => scenarios::production_mix(size, draw),
            Kind::SetCover => items::set_cover(size, draw).into(),
            Kind::Machines => items::machines(size, draw).into(),
        }
    }
}
