//! A model as the text of an LP file, with its numbers rounded as a person would write them.

use std::fmt;

/// A coefficient and the name of its variable.
pub(super) type Term = (f64, String);

#[derive(Default)]
pub(super) struct Lp {
    is_maximised: bool,
    objective: Vec<Term>,
    rows: Vec<String>,
    bounds: Vec<String>,
    integers: Vec<String>,
    binaries: Vec<String>,
}

/// A declared variable. By default it is continuous, from 0 up.
#[derive(Clone)]
pub(super) struct Variable(String);

impl Variable {
    pub(super) fn times(&self, coefficient: f64) -> Term {
        (coefficient, self.0.clone())
    }

    pub(super) fn name(&self) -> &str {
        &self.0
    }
}

impl Lp {
    pub(super) fn maximising() -> Self {
        Self { is_maximised: true, ..Self::default() }
    }

    pub(super) fn continuous(&mut self, name: impl Into<String>, cost: f64) -> Variable {
        let variable = Variable(name.into());
        self.objective.push(variable.times(cost));
        variable
    }

    pub(super) fn up_to(&mut self, name: impl Into<String>, cost: f64, most: f64) -> Variable {
        let variable = self.continuous(name, cost);
        self.bounds.push(format!("{} <= {}", variable.0, rounded(most)));
        variable
    }

    pub(super) fn integer(&mut self, name: impl Into<String>, cost: f64, most: f64) -> Variable {
        let variable = self.up_to(name, cost, most);
        self.integers.push(variable.0.clone());
        variable
    }

    pub(super) fn binary(&mut self, name: impl Into<String>, cost: f64) -> Variable {
        let variable = self.continuous(name, cost);
        self.binaries.push(variable.0.clone());
        variable
    }

    pub(super) fn at_least(&mut self, name: impl fmt::Display, terms: impl IntoIterator<Item = Term>, side: f64) {
        self.rows.push(format!("{name}:{} >= {}", sum(terms), rounded(side)));
    }

    pub(super) fn at_most(&mut self, name: impl fmt::Display, terms: impl IntoIterator<Item = Term>, side: f64) {
        self.rows.push(format!("{name}:{} <= {}", sum(terms), rounded(side)));
    }

    pub(super) fn equal(&mut self, name: impl fmt::Display, terms: impl IntoIterator<Item = Term>, side: f64) {
        self.rows.push(format!("{name}:{} = {}", sum(terms), rounded(side)));
    }
}

impl fmt::Display for Lp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sense = if self.is_maximised { "Maximize" } else { "Minimize" };
        writeln!(f, "{sense}\n total:{}", sum(self.objective.iter().cloned()))?;
        let sections = [
            ("Subject To", &self.rows),
            ("Bounds", &self.bounds),
            ("General", &self.integers),
            ("Binary", &self.binaries),
        ];
        for (heading, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            writeln!(f, "{heading}\n {}", lines.join("\n "))?;
        }
        writeln!(f, "End")
    }
}

fn sum(terms: impl IntoIterator<Item = Term>) -> String {
    let terms = terms.into_iter().map(|(coefficient, name)| (rounded(coefficient), name)).filter(|term| term.0 != 0.0);
    terms.map(|(by, name)| format!(" {} {} {name}", if by < 0.0 { '-' } else { '+' }, by.abs())).collect()
}

/// To three decimals.
pub(super) fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}
