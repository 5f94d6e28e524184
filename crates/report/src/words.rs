//! Text and numbers as people read them.

/// The text with nothing in it that a terminal would obey or that XML forbids.
pub fn plain(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// Ten significant digits at most, and no trailing zeros.
pub fn number(value: f64) -> String {
    rounded(value, 10).to_string()
}

/// A share such as 0.125 as `12.50%`. One that is too small to show is not passed off as zero.
pub fn percentage(share: f64) -> String {
    match share {
        _ if share == 0.0 || share.abs() >= 1e-4 => format!("{:.2}%", 100.0 * share + 0.0),
        _ if share > 0.0 => "under 0.01%".into(),
        _ => "just below 0%".into(),
    }
}

pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse::<f64>().map_or(value, |rounded| rounded + 0.0)
}

/// The text cut to a length that a drawing has room for.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let ellipsis = text.chars().nth(most).map(|_| '…');
    plain(&text.chars().take(most).chain(ellipsis).collect::<String>())
}
