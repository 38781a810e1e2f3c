//! Gives one column its meaning, by its header and its values together.
//!
//! The header gives a list of [`Candidate`]s, the likeliest first. The column takes the first that its values allow.
//! If there is none, the values may speak for themselves. No column takes a meaning away from another: any number of
//! columns may be candidates for the date, and each row later chooses among those that it fills.

use super::header_words::{Suggestion, is_in_list, is_ruled_out, split_path, suggestions};
use super::value_type::{ValueType, contradict, distinct};
use crate::markings::is_heading_column;
use crate::personal::{is_personal_header, is_personal_value};
use crate::rules::Rules;
use crate::table::{Column, ColumnName, Evidence, Role, Table, column, header_key};
use crate::text::{plain, squeeze};

/// A longer cell is a sentence, and is not looked up as a header.
pub(super) const MAX_HEADER_BYTES: usize = 200;
/// No reader makes a path of more steps than this.
const MAX_STEPS: usize = 128;
/// Fewer values than this could fit a type by chance.
pub(super) const MIN_VALUES: usize = 3;
/// If an ID column has at least this many values and all are equal, it does not identify records. Fewer rows with one
/// id could be versions of one record.
const MIN_ROWS_TO_DISTRUST_ID: usize = 8;

/// The types of value that identify a column whatever its header is. The first that fits wins.
const TELLING_TYPES: [(ValueType, ColumnName); 11] = [
    (ValueType::Isbn, column::PUBLICATION_NUMBER),
    (ValueType::OldEdition, column::EDITION),
    (ValueType::Imprint, column::PUBLISHER),
    (ValueType::Dynasty, column::DYNASTY),
    (ValueType::Date, column::DATE),
    (ValueType::StandardNumber, column::STANDARD_NUMBER),
    (ValueType::ReferenceCode, column::REFERENCE_CODE),
    (ValueType::BoundingBox, column::BOUNDING_BOX),
    (ValueType::Url, column::URL),
    (ValueType::Status, column::STANDARD_STATUS),
    (ValueType::CreditedName, column::CREATOR),
];

/// A meaning that a column has, or may have, with the evidence for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub column: &'static Column,
    pub evidence: Evidence,
}

impl Candidate {
    /// The column with this name in `table`, or else in the table that has one.
    pub fn named(table: Table, name: &str, evidence: Evidence) -> Option<Self> {
        let key = header_key(name);
        let column = table.column(&key).or_else(|| Table::column_in_any(&key))?;
        Some(Candidate { column, evidence })
    }
}

/// One column of a table: its header, and its values in the first rows.
pub(super) struct SampledColumn<'a> {
    pub header: &'a str,
    /// One for each row. A blank or a placeholder is empty.
    pub cells: Vec<&'a str>,
}

impl<'a> SampledColumn<'a> {
    /// The cells that are not empty.
    pub fn values(&self) -> Vec<&'a str> {
        let cells = self.cells.iter().copied();
        cells.filter(|cell| !cell.is_empty()).collect()
    }

    /// Whether the column holds personal data. Nothing is guessed about it then, so that it can still be made private.
    pub fn is_personal(&self) -> bool {
        let mut cells = self.cells.iter();
        cells.any(|cell| is_personal_value(self.header, cell))
    }

    /// The column's meaning in a table. None if it has none that Lantai knows.
    pub fn meaning(&self, table: Table, rules: &Rules) -> Option<Candidate> {
        if let Some(target) = rules.mapping_of(self.header) {
            return Candidate::named(table, target, Evidence::Mapping);
        }
        // A private name is private at any depth, and so is whatever is nested in it.
        let outer_paths = self
            .header
            .match_indices('.')
            .take(MAX_STEPS)
            .map(|(at, _)| &self.header[..at]);
        let mut names = outer_paths.chain(self.header.split('.').skip(1).take(MAX_STEPS));
        if names.any(|name| is_private(name, rules)) {
            return Candidate::named(table, column::PRIVATE.as_str(), Evidence::Header);
        }
        if self.header.len() > MAX_HEADER_BYTES {
            return protective_meaning(self.header);
        }
        let values = self.values();
        let listed = table.column(&header_key(self.header));
        match listed.filter(|column| !is_heading_column(column)) {
            Some(column) if !self.overrules_header(column, &values) => Some(Candidate {
                column,
                evidence: Evidence::Header,
            }),
            _ => protective_meaning(self.header).or_else(|| self.guess(table, &values)),
        }
    }

    /// Whether the values show that a listed header means something else here. Faulty values are not enough, since the
    /// keeper must be told of each of those.
    fn overrules_header(&self, column: &Column, values: &[&str]) -> bool {
        match column.role {
            // Every holding of one record has that record's id.
            Role::Id if column.table == Table::Holdings => false,
            Role::Id => values.len() >= MIN_ROWS_TO_DISTRUST_ID && distinct(values) == 1,
            // `published` may head a yes or a no.
            Role::Date => {
                let is_flag = |value: &&str| ["true", "false"].contains(&plain(value).as_str());
                !values.is_empty() && values.iter().all(is_flag)
            }
            // 级别 ("level") also heads the rank of a monument or of a standard.
            Role::Level => !column.is_named_in_full(self.header) && contradict(values, Role::Level),
            // In a library, 文种 means "language". In an archive it is the type of document, such as 通知 ("notice").
            _ if column.is(column::DOCUMENT_TYPE) => ValueType::Language.is_borne_out_by(values),
            _ => false,
        }
    }

    /// The first meaning that the header's words suggest and the values allow, or else one that the values show.
    fn guess(&self, table: Table, values: &[&str]) -> Option<Candidate> {
        if is_ruled_out(self.header) {
            return None;
        }
        let is_personal = self.is_personal();
        let allowed = |Suggestion { column, needs }| {
            let evidence = match needs {
                // An address may well be the title of a file about a building.
                _ if is_personal && column.role != Role::Title => return None,
                Some(value_type) => value_type
                    .is_borne_out_by(values)
                    .then_some(Evidence::Hint)?,
                None => (!contradict(values, column.role)).then_some(Evidence::Words)?,
            };
            Candidate::named(table, column.label.zh, evidence)
        };
        let by_header = suggestions(self.header).into_iter().find_map(allowed);
        by_header.or_else(|| {
            let is_nested = is_in_list(self.header);
            let may_tell = values.len() >= MIN_VALUES
                && !is_personal
                && !is_nested
                && !ValueType::Title.is_borne_out_by(values);
            let mut types = TELLING_TYPES.iter().filter(|_| may_tell);
            let (_, name) = types.find(|(value_type, _)| value_type.is_borne_out_by(values))?;
            // Without a header to speak for it, a bare number before 1800 is more likely a price or a count than a
            // year.
            let is_small_number =
                |value: &&str| value.parse::<f64>().is_ok_and(|number| number < 1800.0);
            if values.iter().any(is_small_number) {
                return None;
            }
            Candidate::named(table, name.as_str(), Evidence::Values)
        })
    }
}

/// Whether a header is that of a private column, by Lantai's list or by the keeper's mapping.
pub(in crate::formats) fn is_private(header: &str, rules: &Rules) -> bool {
    let column = Table::General.column(&rules.key_of(header));
    column.is_some_and(|column| column.role == Role::Private)
}

/// The meaning of an unlisted header that is about access or personal data. These are not guesses that values could
/// overrule, since they can only keep something from the public.
fn protective_meaning(header: &str) -> Option<Candidate> {
    let private = || Table::private_column().filter(|_| is_personal_header(header));
    Some(Candidate {
        column: access_column(header).or_else(private)?,
        evidence: Evidence::Header,
    })
}

/// The access column for an unlisted header that contains the name of one, as 文件密级 ("document's secrecy grade")
/// contains 密级, and as the path `Table.MJ` ends in one. If such a column went unread, its closed records would be
/// published.
fn access_column(header: &str) -> Option<&'static Column> {
    let last_step = split_path(header).map(|(_, step)| header_key(step));
    let by_last_step = last_step.and_then(|key| Table::ArchiveList.column(&key));
    if let Some(column) = by_last_step.filter(|column| column.role.governs_access()) {
        return Some(column);
    }
    let header = squeeze(&plain(header));
    // A column such as 保管期限/密级 ("retention period / secrecy grade") holds other things beside markings, so its
    // cells are judged as notes are.
    if header.contains(['/', '、']) || header.contains("期限") {
        return None;
    }
    // The words mean "secrecy grade", "opening mark", "control mark", "degree of openness", "whether public", "whether
    // open" and "whether classified".
    let columns = [
        ("密级", column::SECRECY),
        ("开放标", column::ACCESS),
        ("控制标", column::ACCESS),
        ("公开程度", column::THESIS_ACCESS),
        ("是否公开", column::IS_PUBLIC),
        ("是否开放", column::IS_PUBLIC),
        ("是否涉密", column::IS_SECRET),
    ];
    let (_, name) = columns
        .into_iter()
        .find(|(word, _)| header.contains(word))?;
    Table::General.named(name)
}
