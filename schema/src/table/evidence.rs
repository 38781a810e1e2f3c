//! Why a cell has its meaning. Where several cells of a row have one meaning, the evidence decides which is taken.

/// What gave a cell its meaning, from the surest evidence to the least sure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// A constant or a template under `[tables]` made the cell.
    Template,
    /// The keeper has mapped the header under `[fields]`.
    Mapping,
    /// The header is listed in `data/columns.tsv`, or the file's format defines the field.
    #[default]
    Header,
    /// The words of the header say what it means, as those of 撰修时间 ("time of compilation") do.
    Words,
    /// The header may have this meaning, and the values bear that out.
    Hint,
    /// The values alone show the meaning.
    Values,
    /// The cell was made from what the other rows of the table say.
    OtherRows,
}

/// The names under which indexes store the evidence. [`Evidence::Header`] has none, as in index format 2.
const STORED_NAMES: [(Evidence, &str); 6] = [
    (Evidence::Template, "template"),
    (Evidence::Mapping, "mapping"),
    (Evidence::Words, "words"),
    (Evidence::Hint, "hint"),
    (Evidence::Values, "values"),
    (Evidence::OtherRows, "other rows"),
];

impl Evidence {
    /// Whether Lantai made the cell, so that it is no part of what the file says.
    pub fn is_made(self) -> bool {
        matches!(self, Evidence::Template | Evidence::OtherRows)
    }

    /// Whether the meaning is a guess. A guess may be wrong, so it must never make a cell or a record more public than
    /// it would be in an unknown column.
    pub fn is_guess(self) -> bool {
        matches!(self, Evidence::Words | Evidence::Hint | Evidence::Values)
    }

    /// Whether a cell with this evidence leaves no room for one with `other`, even where a record may have several
    /// values, as it may have several creators. The keeper's word excludes the file's, and a header excludes a hint.
    pub(super) fn excludes(self, other: Evidence) -> bool {
        self < other && (self == Evidence::Template || other >= Evidence::Hint)
    }

    /// A column's name with this evidence in brackets after it, as an index stores the two: `日期(values)`.
    pub(super) fn stored_with(self, name: &str) -> String {
        match STORED_NAMES.iter().find(|(evidence, _)| *evidence == self) {
            Some((_, stored)) => format!("{name}({stored})"),
            None => name.into(),
        }
    }

    /// Undoes [`Self::stored_with`].
    pub(super) fn split_stored(stored: &str) -> (&str, Evidence) {
        let split = || {
            let (name, remark) = stored.strip_suffix(')')?.rsplit_once('(')?;
            let (evidence, _) = STORED_NAMES.iter().find(|(_, known)| *known == remark)?;
            Some((name, *evidence))
        };
        split().unwrap_or((stored, Evidence::Header))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evidence_is_read_back_as_it_was_stored() {
        let named = STORED_NAMES.map(|(evidence, _)| evidence);
        for evidence in named.into_iter().chain([Evidence::Header]) {
            // This column's own name, "office (topic)", ends in brackets too.
            let stored = evidence.stored_with("机构(问题)");
            assert_eq!(Evidence::split_stored(&stored), ("机构(问题)", evidence));
        }
    }
}
