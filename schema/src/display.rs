//! Shows a source record to a reader: each field or cell gets its label in the reader's language, and codes are
//! replaced by their names. The labels come from the MARC dictionaries and from `data/columns.tsv`.

use serde::Serialize;
use utoipa::ToSchema;

use crate::codes::{code_label, language_code};
use crate::marc::{Definition, Dictionary, Field};
use crate::message::{Label, Lang};
use crate::profiles::split_list;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{Cell, Evidence, Role};
use crate::text::tidy;

/// One field or cell of a source record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct LabelledField {
    /// The tag, or the column's name in its standard.
    pub name: String,
    pub label: String,
    /// The whole value on one line.
    pub value: String,
    /// Of a MARC field: its subfields, and the positions of coded data.
    pub parts: Vec<LabelledPart>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct LabelledPart {
    /// The subfield's code.
    pub code: String,
    pub label: Option<String>,
    pub value: String,
}

impl Record {
    /// The record's fields or cells that have a value, in their own order. The keeper's `[labels]` come first.
    pub fn labelled_fields(&self, lang: Lang, rules: &Rules) -> Vec<LabelledField> {
        let relabelled = |header: &str, mut field: LabelledField| {
            if let Some(label) = rules.label_of(header) {
                field.label = label.into();
            }
            field
        };
        match self {
            Record::Marc(profile, marc) => {
                let fields = marc.fields().map(|field| {
                    relabelled(
                        field.tag,
                        labelled_field(field, Dictionary::of(*profile), lang),
                    )
                });
                fields.filter(|field| !field.value.is_empty()).collect()
            }
            Record::Row(row) => {
                // What was inferred from the other rows is nothing that the record says.
                let cells = row
                    .filled()
                    .filter(|cell| cell.evidence != Evidence::OtherRows);
                cells
                    .map(|cell| relabelled(&cell.header, labelled_cell(cell, lang)))
                    .collect()
            }
        }
    }
}

fn labelled_cell(cell: &Cell, lang: Lang) -> LabelledField {
    // Writes a piece of the cell as `name (code)`, if the piece is a code that a code table lists. `column.codes` names
    // the column's table. A column of languages that names none is read with the general table of languages.
    let spelled = |piece: &str| {
        let (table, code) = match cell.column? {
            column if column.role == Role::Language && column.codes.is_empty() => {
                ("language", language_code(piece))
            }
            column => (column.codes, cell.code_of(piece)),
        };
        code_label(table, &code).map(|label| format!("{} ({code})", label.get(lang)))
    };
    let pieces = split_list(cell);
    let value = match pieces.iter().any(|piece| spelled(piece).is_some()) {
        true => pieces
            .iter()
            .map(|piece| spelled(piece).unwrap_or_else(|| tidy(piece)))
            .collect::<Vec<_>>()
            .join("; "),
        false => cell.value.clone(),
    };
    let label = match (cell.column, lang) {
        // In Chinese, prefer the keeper's own header, which says more than a general name such as 备注 ("notes"). An
        // ASCII header, such as pinyin initials, would tell a Chinese reader less.
        (Some(column), _) if lang == Lang::En || cell.header.is_ascii() => column.label.get(lang),
        _ => &cell.header,
    };
    LabelledField {
        name: cell.name().into(),
        label: label.into(),
        value,
        parts: Vec::new(),
    }
}

fn labelled_field(field: Field<'_>, dictionary: &Dictionary, lang: Lang) -> LabelledField {
    // An 880 is labelled as the field that it repeats in another script. That field's tag starts its $6.
    let linked_tag = field
        .first('6')
        .and_then(|linkage| linkage.get(..3))
        .filter(|_| field.tag == "880");
    let definition = dictionary.fields.get(linked_tag.unwrap_or(field.tag));
    let mut parts = Vec::new();
    // A linking field (4xx) may quote whole fields of another record, each after a $1. Each becomes one part.
    if field.tag.starts_with('4') && field.first('1').is_some() {
        let inner = field
            .embedded()
            .map(|inner| labelled_field(inner, dictionary, lang));
        parts.extend(inner.map(|inner| LabelledPart {
            code: "1".into(),
            label: Some(inner.label),
            value: inner.value,
        }));
    } else {
        for (code, value) in field.subfields() {
            let subfield = definition.and_then(|field| field.subfields.get(&code));
            add_parts(code, value, subfield, lang, &mut parts);
        }
    }
    parts.retain(|part| !part.value.is_empty());
    LabelledField {
        name: field.tag.into(),
        label: definition
            .map_or(field.tag, |field| field.whole.label.get(lang))
            .into(),
        value: field.bare().map_or_else(|| one_line(&parts), tidy),
        parts,
    }
}

/// Joins the parts that a reader wants. Subfields with a digit as their code (sources and linkage) or a capital
/// (pinyin) are left out, unless there is nothing else. An embedded field, whose code is 1, stays.
fn one_line(parts: &[LabelledPart]) -> String {
    let is_wanted = |part: &LabelledPart| {
        part.code == "1" || part.code.starts_with(|c: char| c.is_ascii_lowercase())
    };
    let shows_all = !parts.iter().any(is_wanted);
    let shown = parts.iter().filter(|part| shows_all || is_wanted(part));
    Vec::from_iter(shown.map(|part| part.value.as_str())).join(" ")
}

/// Adds one part for a subfield, or one for each position of a subfield that holds coded data.
fn add_parts(
    code: char,
    value: &str,
    definition: Option<&Definition>,
    lang: Lang,
    parts: &mut Vec<LabelledPart>,
) {
    let Some(definition) = definition else {
        return parts.push(LabelledPart {
            code: code.into(),
            label: None,
            value: tidy(value),
        });
    };
    if !definition.positions.is_empty() {
        return definition
            .spans(value)
            .for_each(|(_, inner, text)| add_parts(code, &text, Some(inner), lang, parts));
    }
    let value = match definition.table() {
        Some(_) => {
            let name = |code: String| {
                definition
                    .label_of(&code)
                    .map_or(code, |label| label.get(lang).into())
            };
            definition
                .codes_in(value.trim())
                .into_iter()
                .map(name)
                .collect::<Vec<_>>()
                .join(Label::new("、", ", ").get(lang))
        }
        None => tidy(value),
    };
    parts.push(LabelledPart {
        code: code.into(),
        label: Some(definition.label.get(lang).into()),
        value,
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::marc::MarcRecord;

    #[test]
    fn coded_positions_are_spelled_out() {
        // In 119 $a, the first code stands for 地图 ("maps"), and position 9 for the period 革命历史 ("revolutionary").
        let record = Record::from_marc(
            MarcRecord::example("nam0a", &["119 ##$abc##z###0daay"]),
            None,
        );
        let parts = &record.labelled_fields(Lang::Zh, &Rules::default())[0].parts;
        assert!(
            parts[0].value.starts_with("地图、") && parts[3].value.contains("革命历史"),
            "{parts:?}"
        );
    }
}
