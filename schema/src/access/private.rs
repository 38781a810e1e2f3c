//! Removes the private parts of a record before it is stored or shown.
//!
//! A row loses its private columns, and any unknown cells that hold personal data. A MARC record loses the fields and
//! subfields that its standard or the settings make private ([`MarcFilter`]). In both, identity numbers and mobile
//! numbers in the remaining text become stars. `docs/access.md` lists the private parts.

use super::archival::{is_public_code, secrecy_code};
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK};
use crate::personal::{
    Certainty, certainty_in, is_personal_value, masked, may_contain_personal_number,
};
use crate::profile::Profile;
use crate::profiles::source_of_pinyin;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{Cell, Role, Row, Table};

impl Record {
    /// Removes the private fields, subfields and cells, and the copies of closed records that links embed. Identity
    /// numbers are masked in all that stays.
    pub fn strip_private(&mut self, rules: &Rules) {
        match self {
            Record::Row(row) => strip_row(row),
            Record::Marc(profile, marc) => {
                let filter = MarcFilter {
                    is_marc21: *profile == Profile::Marc21,
                    rules,
                };
                if marc.fields().any(|field| filter.may_change(field)) {
                    *marc = marc.rewritten(|_, field| filter.public_part(field));
                }
                mask_marc(marc);
            }
        }
    }
}

fn strip_row(row: &mut Row) {
    // Table 1 of the geoscience standard DD 2019-13 lists institutions, and is mostly about a contact person. So its
    // unknown columns go too.
    let keeps_unknown = row.table != Table::Institutions;
    let is_public = |cell: &Cell| match cell.role() {
        Role::Private => false,
        Role::Title => true,
        _ if cell.is_unsure() => keeps_unknown && !is_personal_value(&cell.header, &cell.value),
        _ => true,
    };
    row.cells
        .retain(|cell| !cell.value.is_empty() && is_public(cell));
    for cell in &mut row.cells {
        if let Some(masked) = masked(&cell.value, certainty_in(cell.role())) {
            cell.value = masked;
        }
    }
}

/// Replaces identity numbers and mobile numbers by stars. Fields 005 (the time of change) and 008 (coded data) are left
/// alone, since their long runs of digits are dates.
fn mask_marc(marc: &mut MarcRecord) {
    let mask_subfield = |subfield: &str| {
        // The library system Alma gives its records ids of eighteen digits that start with 99. No province has that
        // code, so they are not identity numbers.
        let number = subfield.rsplit(|c: char| !c.is_ascii_digit()).next()?;
        // A subfield that is all ASCII may be an id or a code, so there the check digit must be right too.
        let certainty = match subfield.is_ascii() {
            true if number.starts_with("99") => return None,
            true => Certainty::CheckDigit,
            false => Certainty::Shape,
        };
        masked(subfield, certainty)
    };
    let mask_field = |field: Field<'_>| {
        let is_coded = matches!(field.tag, "005" | "008");
        if is_coded || !may_contain_personal_number(field.data) {
            return None;
        }
        let mut pieces = field.data.split(SUBFIELD_MARK);
        let lead = pieces.next().unwrap_or_default();
        let mut data = mask_subfield(lead).unwrap_or_else(|| lead.into());
        for piece in pieces {
            // A subfield's code may be a digit, which is no part of the number after it.
            let (code, text) = piece.split_at_checked(1).unwrap_or(("", piece));
            data.push(SUBFIELD_MARK);
            data.extend([code, mask_subfield(text).as_deref().unwrap_or(text)]);
        }
        (data != field.data).then_some(data)
    };
    if marc.fields().any(|field| mask_field(field).is_some()) {
        *marc =
            marc.rewritten(|_, field| Some(mask_field(field).unwrap_or_else(|| field.data.into())));
    }
}

/// Knows which fields and subfields of a MARC record are private.
struct MarcFilter<'a> {
    is_marc21: bool,
    rules: &'a Rules,
}

impl MarcFilter<'_> {
    /// The tag whose rules apply to a field. An 880 (another script) and an 886 (unconverted data) carry the content of
    /// another field. The 880 names that field's tag at the start of its $6, and the 886 in its $a.
    fn governing_tag<'a>(&self, field: Field<'a>) -> &'a str {
        match field.tag {
            "880" => field
                .first('6')
                .and_then(|linkage| linkage.get(..3))
                .unwrap_or(field.tag),
            "886" => field.first('a').map_or(field.tag, str::trim),
            tag => tag,
        }
    }

    /// Whether the subfield `code` is private, or the whole field if `code` is `None`.
    fn is_private(&self, field: Field<'_>, code: Option<char>) -> bool {
        let tag = self.governing_tag(field);
        let by_standard = match (self.is_marc21, tag, code) {
            // These are an electronic address's user name, password, login and non-public note; the non-public note on
            // a preservation action; and the cataloguer's own note.
            (_, "856", Some('h' | 'k' | 'l' | 'x'))
            | (false, "318", Some('p'))
            | (false, "830", None) => true,
            // Notes on acquisition, copyright, ownership and actions are private if their first indicator is 0.
            (true, "541" | "542" | "561" | "583", None) => field.indicator(1) == '0',
            (
                true,
                "526" | "583" | "852" | "866" | "867" | "868" | "876" | "877" | "878",
                Some('x'),
            ) => true,
            // The private subfields of a 318 or 856 cannot be told apart inside an 886, so the whole 886 goes.
            (_, "318" | "856", None) => field.tag == "886",
            _ => false,
        };
        let mut mappings = self
            .rules
            .marc
            .iter()
            .filter(|mapping| mapping.column.role == Role::Private);
        by_standard
            || mappings.any(|mapping| {
                mapping.tag == tag && mapping.code == code.map(|c| c.to_ascii_lowercase())
            })
    }

    /// Outside MARC 21, a linking field (4xx) may quote whole fields of the record that it links to. Each starts with
    /// $1.
    fn is_link_with_embedded_fields(&self, field: Field<'_>) -> bool {
        !self.is_marc21 && field.tag.starts_with('4') && field.first('1').is_some()
    }

    /// Whether [`Self::public_part`] might change the field. This quick test saves copying most records.
    fn may_change(&self, field: Field<'_>) -> bool {
        // Every tag in `is_private` is a 5xx, an 8xx or 318. The 801 (source of the record) has nothing private, and
        // nearly every record has one.
        let is_listed =
            matches!(field.tag.as_bytes(), [b'5' | b'8', ..] | b"318") && field.tag != "801";
        // Most links quote only their target's id (001) and title (200).
        let embeds_more_than_a_name = || {
            field
                .embedded()
                .any(|inner| !["001", "200"].contains(&inner.tag))
        };
        is_listed
            || !self.rules.marc.is_empty()
            || (field.tag.starts_with('4') && embeds_more_than_a_name())
    }

    /// The data that the field keeps, or `None` if the whole field goes.
    fn public_part(&self, field: Field<'_>) -> Option<String> {
        if self.is_private(field, None) {
            return None;
        }
        if self.is_link_with_embedded_fields(field) {
            return self.public_part_of_link(field);
        }
        self.without_private_subfields(field)
    }

    /// Filters a link and each field that it embeds. The whole link goes if it embeds a closed record's secrecy code.
    fn public_part_of_link(&self, link: Field<'_>) -> Option<String> {
        let is_closed =
            |code: char| code.is_ascii_digit() && !is_public_code(code, self.rules.access());
        let general_data = link.embedded().filter(|inner| inner.tag == "100");
        if general_data.filter_map(secrecy_code).any(is_closed) {
            return None;
        }
        // The link's own indicators and subfields stand before its first $1, which is stored as the mark 0x1f and `1`.
        let own_part = Field {
            data: link.data.split("\x1f1").next().unwrap_or_default(),
            ..link
        };
        let mut data = self
            .without_private_subfields(own_part)
            .unwrap_or_else(|| link.indicators().into());
        for inner in link.embedded() {
            if let Some(public) = self.without_private_subfields(inner) {
                data.push(SUBFIELD_MARK);
                data.extend(["1", inner.tag, &public]);
            }
        }
        Some(data)
    }

    /// The field's data without its private subfields. `None` if the whole field is private, or all its subfields are.
    fn without_private_subfields(&self, field: Field<'_>) -> Option<String> {
        // CNMARC gives a subfield's pronunciation (pinyin) in another subfield. If the first is private, so is that.
        let is_private = |code: char| {
            self.is_private(field, Some(source_of_pinyin(code)))
                || self.is_private(field, Some(code))
        };
        if self.is_private(field, None) {
            None
        } else if field.subfields().any(|(code, _)| is_private(code)) {
            let kept = field.retaining(|code, _| !is_private(code));
            kept.contains(SUBFIELD_MARK).then_some(kept)
        } else {
            Some(field.data.into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::archival::tests::archive;
    use super::*;
    use crate::formats::tests::records;

    #[test]
    fn personal_data_goes_by_header_or_by_shape() {
        // After the code and the title come "spouse's document number", which goes by its header; a telephone number
        // and a home address, which go by their shape; the address of a building site, which stays; and a note.
        let table = "档号,题名,配偶证件号码,栏四,栏五,工程地址,备注\n\
                     A-1,甲（990101199001010019）,E123,138-0000-0000,虚构路1号2室,示例路8号,电话13800000000\n";
        let mut record = records(table.as_bytes()).remove(0);
        record.strip_private(&Rules::default());
        let Record::Row(row) = record else { panic!() };
        let values: Vec<&str> = row.cells.iter().map(|cell| cell.value.as_str()).collect();
        assert_eq!(
            values,
            [
                "A-1",
                "甲（******************）",
                "示例路8号",
                "电话***********"
            ]
        );
    }

    #[test]
    fn an_identity_number_is_masked_in_any_field() {
        let mut record = Record::from_marc(archive('1', &["300 ##$a证件990101199001010019"]), None);
        record.strip_private(&Rules::default());
        assert_eq!(
            record,
            Record::from_marc(archive('1', &["300 ##$a证件******************"]), None)
        );
    }

    #[test]
    fn private_parts_go_wherever_they_stand() {
        // 私 ("private") marks what must go. The second 488 links to a record with the secrecy code 4, and goes whole.
        let fields = [
            "318 ##$a修裱$p私$P私",
            "830 ##$a私",
            "856 4#$uhttp://example.org$k私",
            "886 2#$a830$b私",
            "488 #0$12000#$a乙$1830##$a私",
            "488 #0$1100##$a20200101j195508024y$12000#$a私",
            "998 ##$a私$9私$b留",
        ];
        let rules = Rules::new(
            Default::default(),
            [("998$a".into(), "private".into())].into(),
        )
        .unwrap();
        let mut record = Record::from_marc(archive('1', &fields), None);
        record.strip_private(&rules);
        let kept = [
            "318 ##$a修裱",
            "856 4#$uhttp://example.org",
            "488 #0$12000#$a乙",
            "998 ##$b留",
        ];
        assert_eq!(record, Record::from_marc(archive('1', &kept), None));
    }
}
