//! The definitions of MARC fields, loaded from the tables in `data/marc`.
//!
//! Display takes its labels from these definitions, and checking takes its rules from them, so the two always agree.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::LazyLock;

use crate::codes::{CodeTable, archival_language, data_rows};
use crate::message::Label;
use crate::profile::Profile;

/// Names the languages as GB/T 20163 codes them: by either code of ISO 639-2, or by `man` for Manchu.
const ARCHIVAL_LANGUAGE: &str = "archival-language";

/// How firmly a standard asks for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Optional,
    /// The standard is inconsistent: one clause demands the value, but another clause or an example omits it. A missing
    /// value is then a warning and not an error.
    Wanted,
    Mandatory,
}

impl Need {
    /// Parses the `need` column of a data file, which has `M`, `W` or nothing.
    pub fn from_mark(mark: &str) -> Self {
        match mark {
            "M" => Need::Mandatory,
            "W" => Need::Wanted,
            _ => Need::Optional,
        }
    }
}

/// What a standard says of a field, an indicator, a subfield, or a range of character positions in coded data.
#[derive(Debug)]
pub struct Definition {
    pub label: Label,
    pub need: Need,
    pub repeatable: bool,
    /// The length that the value must have, if that is fixed.
    pub length: Option<usize>,
    /// The name of the code table that the value comes from, or of the form that it must have, or empty.
    pub codes: &'static str,
    /// For coded data, the definition of each range of character positions.
    pub positions: Vec<(Range<usize>, Definition)>,
}

impl Definition {
    /// The table that lists the value's codes with their names, if there is one.
    pub fn table(&self) -> Option<&'static CodeTable> {
        CodeTable::named(if self.codes == ARCHIVAL_LANGUAGE {
            "language"
        } else {
            self.codes
        })
    }

    /// The name of one of the value's codes.
    pub fn label_of(&self, code: &str) -> Option<Label> {
        match self.codes {
            ARCHIVAL_LANGUAGE => self
                .table()?
                .label(&archival_language(code))
                .filter(|_| code == code.to_lowercase()),
            _ => self.table()?.label(code),
        }
    }

    /// Cuts a value into codes as long as those of its code table, since some positions hold several side by side.
    /// Blanks and the fill character `|`, which means "not coded", are left out.
    pub fn codes_in(&self, value: &str) -> Vec<String> {
        let characters: Vec<char> = value.chars().collect();
        let pieces = characters.chunks(
            self.table()
                .map_or(characters.len().max(1), CodeTable::code_length),
        );
        pieces
            .filter(|piece| !piece.iter().all(|&c| super::is_blank(c) || c == '|'))
            .map(String::from_iter)
            .collect()
    }

    /// Each defined range of positions, with its definition and the characters that `value` has there.
    pub fn spans<'a>(
        &'a self,
        value: &'a str,
    ) -> impl Iterator<Item = (&'a Range<usize>, &'a Definition, String)> {
        let value_at =
            |range: &Range<usize>| value.chars().skip(range.start).take(range.len()).collect();
        self.positions
            .iter()
            .map(move |(range, definition)| (range, definition, value_at(range)))
    }
}

/// The definitions of a field and of its parts.
#[derive(Debug)]
pub struct FieldDefinition {
    /// The clause of the standard that defines the field. Empty outside GB/T 20163.
    pub clause: &'static str,
    /// The definition of the field itself.
    pub whole: Definition,
    pub indicators: [Option<Definition>; 2],
    pub subfields: BTreeMap<char, Definition>,
}

/// The fields of one MARC family, by tag. The leader has the tag `LDR`.
#[derive(Debug, Default)]
pub struct Dictionary {
    pub fields: BTreeMap<&'static str, FieldDefinition>,
    /// Whether the dictionary lists every indicator and subfield, so that an unlisted one in a record is a fault.
    pub is_complete: bool,
}

static ARCHIVES: LazyLock<Dictionary> = LazyLock::new(|| Dictionary {
    is_complete: true,
    ..Dictionary::parse(include_str!("../../data/marc/archives.tsv"))
});
static UNIMARC: LazyLock<Dictionary> =
    LazyLock::new(|| Dictionary::parse(include_str!("../../data/marc/unimarc.tsv")));
static MARC21: LazyLock<Dictionary> =
    LazyLock::new(|| Dictionary::parse(include_str!("../../data/marc/marc21.tsv")));

impl Dictionary {
    /// The dictionary of a MARC profile. CNMARC shares that of UNIMARC.
    pub fn of(profile: Profile) -> &'static Dictionary {
        match profile {
            Profile::Archives => &ARCHIVES,
            Profile::Marc21 => &MARC21,
            _ => &UNIMARC,
        }
    }

    /// Parses a table with one definition in each row. A field's row must come before the rows of its parts. A value is
    /// repeatable unless its row says `N`.
    fn parse(text: &'static str) -> Self {
        let mut dictionary = Dictionary::default();
        for [path, zh, en, need, repeat, length, codes, clause] in data_rows(text) {
            let definition = Definition {
                label: Label { zh, en },
                need: Need::from_mark(need),
                repeatable: repeat != "N",
                length: length.parse().ok(),
                codes,
                positions: Vec::new(),
            };
            let inserted = dictionary.insert(path, definition, clause);
            debug_assert!(
                inserted.is_some(),
                "{path} does not follow its field or subfield"
            );
        }
        dictionary
    }

    /// Stores a definition under a path such as `200`, `200/i1`, `200$a`, `LDR/5` or `100$a/9-12`. These are a field,
    /// its first indicator, a subfield, a position of the leader, and a range of positions that includes both ends.
    /// Returns `None` if the path is malformed, or if its field or subfield has not been defined yet.
    fn insert(
        &mut self,
        path: &'static str,
        definition: Definition,
        clause: &'static str,
    ) -> Option<()> {
        let (tag, rest) = path.split_at_checked(3)?;
        if rest.is_empty() {
            let field = FieldDefinition {
                clause,
                whole: definition,
                indicators: [None, None],
                subfields: BTreeMap::new(),
            };
            self.fields.insert(tag, field);
            return Some(());
        }
        let field = self.fields.get_mut(tag)?;
        let (subfield, span) = rest.split_once('/').unwrap_or((rest, ""));
        match (subfield.chars().nth(1), span) {
            (None, "i1") => field.indicators[0] = Some(definition),
            (None, "i2") => field.indicators[1] = Some(definition),
            (Some(code), "") => drop(field.subfields.insert(code, definition)),
            (code, span) => {
                let (first, last) = span.split_once('-').unwrap_or((span, span));
                let owner = match code {
                    Some(code) => field.subfields.get_mut(&code)?,
                    None => &mut field.whole,
                };
                let range = first.parse().ok()?..last.parse::<usize>().ok()? + 1;
                owner.positions.push((range, definition));
            }
        }
        Some(())
    }
}
