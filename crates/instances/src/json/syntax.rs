//! From JSON text to values, with the place of any fault.

use serde::de::DeserializeOwned;

use crate::Error;

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    // Tracking the path slows reading down, so it is done only to describe a fault.
    serde_json::from_str(text).map_err(|error| {
        let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
        let path = path.trim_end_matches(['.', '?']).replace(char::is_control, "\u{fffd}");
        let position = format!("line {} column {}", error.line(), error.column());
        let cause = match error.is_eof() {
            true => "the file ends here, before the JSON does; it may be cut off".into(),
            false if is_at_non_finite(text, &error) => "expected a finite number; JSON has no NaN or Infinity".into(),
            false => {
                error.to_string().trim_end_matches(&format!(" at {position}")).replace(char::is_control, "\u{fffd}")
            }
        };
        Error::at(if path.is_empty() { position } else { format!("{path} ({position})") }, cause)
    })
}

/// Python's `json` module writes these two words, which serde only calls unexpected.
fn is_at_non_finite(text: &str, error: &serde_json::Error) -> bool {
    let line = text.lines().nth(error.line().saturating_sub(1));
    let rest = line.and_then(|line| line.get(error.column().saturating_sub(1)..));
    rest.is_some_and(|rest| rest.starts_with("NaN") || rest.starts_with("Infinity"))
}
