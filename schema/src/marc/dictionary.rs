//! Field definitions, read from `data/marc`. Display and checking both follow them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::LazyLock;

use crate::codes::{CodeTable, data_rows};
use crate::message::Label;
use crate::profile::Profile;

/// How firmly a standard asks for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Optional,
    /// One clause demands it, and another clause or the standard's own example does without.
    Wanted,
    Mandatory,
}

impl Need {
    pub fn from_mark(mark: &str) -> Self {
        match mark {
            "M" => Need::Mandatory,
            "W" => Need::Wanted,
            _ => Need::Optional,
        }
    }
}

/// What a standard says of a field, an indicator, a subfield or some positions.
#[derive(Debug)]
pub struct Definition {
    pub label: Label,
    pub need: Need,
    pub repeatable: bool,
    pub length: Option<usize>,
    /// The name of a code table, `date`, or nothing.
    pub codes: &'static str,
    pub positions: Vec<(Range<usize>, Definition)>,
}

impl Definition {
    pub fn table(&self) -> Option<&'static CodeTable> {
        CodeTable::named(self.codes)
    }

    /// The codes in a value, leaving out blanks and fill characters. Some positions hold several side by side.
    pub fn codes_in(&self, value: &str) -> Vec<String> {
        let first = self.table().and_then(|table| table.codes().first());
        let characters: Vec<char> = value.chars().collect();
        let pieces = characters.chunks(first.map_or(characters.len(), |code| code.len()).max(1));
        pieces
            .filter(|piece| !piece.iter().all(|&c| super::is_blank(c) || c == '|'))
            .map(String::from_iter)
            .collect()
    }

    /// Each defined span of positions, with what a value holds there.
    pub fn spans<'a>(
        &'a self,
        value: &'a str,
    ) -> impl Iterator<Item = (&'a Range<usize>, &'a Definition, String)> {
        let held =
            |range: &Range<usize>| value.chars().skip(range.start).take(range.len()).collect();
        self.positions
            .iter()
            .map(move |(range, definition)| (range, definition, held(range)))
    }
}

#[derive(Debug)]
pub struct FieldDefinition {
    pub whole: Definition,
    pub indicators: [Option<Definition>; 2],
    pub subfields: BTreeMap<char, Definition>,
}

/// The fields of one MARC family, with the leader as `LDR`.
#[derive(Debug, Default)]
pub struct Dictionary {
    pub fields: BTreeMap<&'static str, FieldDefinition>,
    /// Whether every indicator and subfield is listed, so that one which is not is a fault.
    pub is_complete: bool,
}

static ARCHIVES: LazyLock<Dictionary> = LazyLock::new(|| Dictionary {
    is_complete: true,
    ..Dictionary::read(include_str!("../../data/marc/archives.tsv"))
});
static UNIMARC: LazyLock<Dictionary> =
    LazyLock::new(|| Dictionary::read(include_str!("../../data/marc/unimarc.tsv")));
static MARC21: LazyLock<Dictionary> =
    LazyLock::new(|| Dictionary::read(include_str!("../../data/marc/marc21.tsv")));

impl Dictionary {
    pub fn of(profile: Profile) -> &'static Dictionary {
        match profile {
            Profile::Archives => &ARCHIVES,
            Profile::Marc21 => &MARC21,
            _ => &UNIMARC,
        }
    }

    fn read(text: &'static str) -> Self {
        let mut dictionary = Dictionary::default();
        for [place, zh, en, need, repeat, length, codes] in data_rows(text) {
            let definition = Definition {
                label: Label { zh, en },
                need: Need::from_mark(need),
                repeatable: repeat != "N",
                length: length.parse().ok(),
                codes,
                positions: Vec::new(),
            };
            let placed = dictionary.insert(place, definition);
            debug_assert!(
                placed.is_some(),
                "{place} does not follow its field or subfield"
            );
        }
        dictionary
    }

    /// Files a definition under a place such as `200`, `200/i1`, `200$a`, `LDR/5` or `100$a/9-12`.
    fn insert(&mut self, place: &'static str, definition: Definition) -> Option<()> {
        let (tag, rest) = place.split_at_checked(3)?;
        if rest.is_empty() {
            let field = FieldDefinition {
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
                owner.positions.push((
                    first.parse().ok()?..last.parse::<usize>().ok()? + 1,
                    definition,
                ));
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_definition_has_both_labels_and_a_known_code_table() {
        fn check(tag: &str, definition: &Definition) {
            assert!(
                !definition.label.zh.is_empty() && !definition.label.en.is_empty(),
                "{tag}"
            );
            assert!(
                ["", "date"].contains(&definition.codes) || definition.table().is_some(),
                "{tag}"
            );
            definition
                .positions
                .iter()
                .for_each(|(_, inner)| check(tag, inner));
        }
        for profile in [Profile::Archives, Profile::Cnmarc, Profile::Marc21] {
            for (tag, field) in &Dictionary::of(profile).fields {
                let parts = field
                    .indicators
                    .iter()
                    .flatten()
                    .chain(field.subfields.values());
                parts
                    .chain([&field.whole])
                    .for_each(|definition| check(tag, definition));
            }
        }
    }
}
