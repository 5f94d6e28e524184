//! What a user's table calls its rows and columns.

/// A corner may as well say `Minutes` or `Week 3`, so only these words are taken for what is listed.
const KNOWN: &str = "agent applicant asset bed candidate car client contractor course crew customer day depot doctor \
    driver employee engineer investment job lecturer machine measure nurse operator option order patient pilot player \
    position product project role room route shift site slot station student supplier swimmer task teacher team \
    technician truck van vehicle volunteer ward worker";

/// The words for a table's rows and for its columns, in the singular.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Nouns {
    pub(super) rows: Option<&'static str>,
    pub(super) columns: Option<&'static str>,
}

impl Nouns {
    pub(crate) fn among([rows, columns]: [Option<&str>; 2]) -> Self {
        let known = |heading: &str| {
            let heading = heading.to_lowercase();
            KNOWN.split_whitespace().find(|&noun| noun == heading.strip_suffix('s').unwrap_or(&heading))
        };
        Self { rows: rows.and_then(known), columns: columns.and_then(known) }
    }
}
