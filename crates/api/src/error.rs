//! Why a call gave no answer.

use planb_instances::Error as InputError;

/// Why a call gave no answer. An infeasible instance, or a solve that a limit ends, is a result and no error.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault in an input, with its file and its place.
    Input(#[from] InputError),
    /// A setting makes no sense, or the method cannot take the instance.
    Invalid(String),
    /// A limit or an interrupt came before there was any answer.
    Stopped(String),
    /// Something that the caller did not cause, such as a full disk.
    Failed(String),
}

impl Error {
    #[doc(hidden)]
    pub fn panic() -> Self {
        Self::Failed("planb has a bug; please report the message above with your input".into())
    }

    #[doc(hidden)]
    pub fn check_stopped() -> Self {
        Self::Stopped("the check was stopped before it could confirm or refute the objective".into())
    }

    #[doc(hidden)]
    pub fn decision_stopped() -> Self {
        Self::Stopped("the search was stopped before it had a decision".into())
    }

    /// The message, with each option that it mentions spelt as the caller's users know it.
    ///
    /// `spell` gets the name of the command's flag without its dashes, such as `first-stage`. `Display` gives the name
    /// of the field, such as `` `first_stage` ``.
    pub fn message(&self, spell: impl Fn(&str) -> String) -> String {
        match self {
            Self::Input(fault) => {
                let mut fault = fault.clone();
                fault.place = respelt(&fault.place, &spell);
                fault.cause = respelt(&fault.cause, &spell);
                fault.to_string()
            }
            Self::Invalid(cause) | Self::Stopped(cause) | Self::Failed(cause) => respelt(cause, &spell),
        }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message(|option| format!("`{}`", option.replace('-', "_"))))
    }
}

/// Messages mark an option by two dashes. The user's own text stands between backticks, and stays as it is.
fn respelt(message: &str, spell: impl Fn(&str) -> String) -> String {
    let respell_word = |word: &str| {
        let (bracket, rest) = word.split_at(usize::from(word.starts_with('(')));
        let marked = rest.strip_prefix("--").unwrap_or_default();
        let length = marked.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(marked.len());
        let (option, rest) = marked.split_at(length);
        if option.is_empty() { word.to_owned() } else { format!("{bracket}{}{rest}", spell(option)) }
    };
    let respell_part = |(position, part): (usize, &str)| match position.is_multiple_of(2) {
        true => part.split(' ').map(respell_word).collect::<Vec<String>>().join(" "),
        false => part.to_owned(),
    };
    message.split('`').enumerate().map(respell_part).collect::<Vec<String>>().join("`")
}

impl From<planb_uncertainty::Error> for Error {
    fn from(error: planb_uncertainty::Error) -> Self {
        Self::Input(error.into())
    }
}

impl From<planb_core::Error> for Error {
    fn from(error: planb_core::Error) -> Self {
        match error {
            planb_core::Error::Solver(_) => Self::Failed(error.to_string()),
            _ => Self::Invalid(error.to_string()),
        }
    }
}

/// For `map_err` on a chart or a page that could not be drawn.
pub(crate) fn drawing_failed(error: planb_report::Error) -> Error {
    Error::Failed(error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_respelt_but_the_users_text_is_not() {
        let error = Error::Invalid("there is no node `a --source`: give --first-stage, or --costs".into());
        assert_eq!(error.to_string(), "there is no node `a --source`: give `first_stage`, or `costs`");
        assert_eq!(Error::Invalid("it is left out (--skip)".into()).to_string(), "it is left out (`skip`)");
        let as_flags = error.message(|option| format!("--{option}"));
        assert_eq!(as_flags, "there is no node `a --source`: give --first-stage, or --costs");
    }
}
