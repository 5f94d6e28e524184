//! From JSON text to values, with the place of any fault.

use serde::de::DeserializeOwned;

use crate::{Error, limits};

/// serde has no limit on the depth of the fields that it passes over.
pub(super) fn check_nesting(text: &str) -> Result<(), Error> {
    let (mut depth, mut is_in_text, mut bytes) = (0_usize, false, text.bytes().enumerate());
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => is_in_text = !is_in_text,
            b'\\' => _ = bytes.next(),
            _ if is_in_text => {}
            b'[' | b'{' if depth == limits::NESTING => {
                let before = &text[..at];
                let (line, start) = (1 + before.matches('\n').count(), before.rfind('\n').map_or(0, |end| end + 1));
                let cause = format!("lists and objects are nested deeper than the limit of {}", limits::NESTING);
                return Err(Error::at(format!("line {line} column {}", 1 + at - start), cause));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    // Tracking the path slows reading down, so it is done only to describe a fault.
    serde_json::from_str(text).map_err(|error| {
        let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
        let path = printable(path.trim_end_matches(['.', '?']));
        let position = format!("line {} column {}", error.line(), error.column());
        let cause = match error.is_eof() {
            true => "the file ends here, before the JSON does; it may be cut off".into(),
            false if is_at_non_finite(text, &error) => "expected a finite number; JSON has no NaN or Infinity".into(),
            false => printable(error.to_string().trim_end_matches(&format!(" at {position}"))),
        };
        Error::at(if path.is_empty() { position } else { format!("{path} ({position})") }, cause)
    })
}

/// serde quotes the file at any length, and then says what it expected, so the middle is what can go.
fn printable(text: &str) -> String {
    let shown = match (text.char_indices().nth(80), text.char_indices().nth_back(400)) {
        (Some((head, _)), Some((tail, _))) if head < tail => format!("{}...{}", &text[..head], &text[tail..]),
        _ => text.into(),
    };
    shown.replace(char::is_control, "\u{fffd}")
}

/// Python's `json` module writes these two words, which serde only calls unexpected.
fn is_at_non_finite(text: &str, error: &serde_json::Error) -> bool {
    let line = text.lines().nth(error.line().saturating_sub(1));
    let rest = line.and_then(|line| line.get(error.column().saturating_sub(1)..));
    rest.is_some_and(|rest| rest.starts_with("NaN") || rest.starts_with("Infinity"))
}
