//! [`Record`], a source record as its file gives it: a MARC record or a table's row.
//!
//! This file also detects which of the three MARC formats a record is in. No field states that, so it is inferred from
//! the tags and codes that only one format uses.

use serde::{Deserialize, Serialize};

use crate::description::Origin;
use crate::marc::{Field, MarcRecord};
pub use crate::profile::Profile;
use crate::table::{Role, Row, Table};

impl Profile {
    /// Detects a record's MARC format. One file may mix formats, so each record is judged by itself.
    pub(crate) fn of_marc(record: &MarcRecord) -> Self {
        let mut has_200 = false;
        let mut has_245 = false;
        let mut has_008 = false;
        let mut has_reference_code = false;
        let mut has_096 = false;
        let mut is_archival = false;
        for field in record.fields() {
            match field.tag {
                // Only MARC 21 has the coded data of 008.
                "008" => has_008 = true,
                "020" => has_reference_code = !is_bibliography_number(field),
                // In an archival record, 096 is the document number.
                "096" => has_096 = true,
                "100" => is_archival |= has_secrecy_code(field),
                // These are the archival format's own coded data and class number.
                "119" | "694" => is_archival = true,
                "200" => has_200 = true,
                "245" => has_245 = true,
                _ => {}
            }
        }
        // The title is in 245 in MARC 21, and in 200 in the other two formats. A record that has a 200 needs both signs
        // of MARC 21, and no sign of an archive.
        //
        // In the archival format, `f` at leader/7 is the level "file", and `a` at leader/9 is "archival control". An
        // 020 alone does not prove a record archival, since libraries use that tag too.
        if is_holdings_record(record)
            || ((has_245 || has_008) && !has_200)
            || (has_245 && has_008 && !is_archival)
        {
            Profile::Marc21
        } else if is_archival
            || record.leader_code(7) == 'f'
            || (has_reference_code && (record.leader_code(9) == 'a' || has_096))
        {
            Profile::Archives
        } else {
            Profile::Cnmarc
        }
    }
}

/// Whether a 100 has an archival secrecy code at $a/17. A library's record has a letter for the audience there.
fn has_secrecy_code(field: Field<'_>) -> bool {
    let data = field.coded_data();
    // In MARC 21, 100 is a name. In the other formats it is coded data that starts with a date.
    let is_coded = !data.chars().take(8).any(char::is_alphabetic);
    let has_digit = data.chars().nth(17).is_some_and(|c| c.is_ascii_digit());
    // The secrecy code may also be `v` (mixed) or `u` (unknown). A library uses `u` too, for an unknown audience, but
    // only an archive follows it with a retention period: y, c, d or l. Letters are trusted only if the data has its
    // standard length of 36.
    let has_letter = data.len() == 36
        && matches!(
            data.as_bytes()[17..],
            [b'v', ..] | [b'u', b'y' | b'c' | b'd' | b'l', ..]
        );
    is_coded && (has_digit || has_letter)
}

/// Whether this is a MARC 21 holdings record, which describes a library's copy of a work. It has one of the four types
/// of holdings at leader/6, and either the id of the work's record (004) or a location (852).
pub(crate) fn is_holdings_record(record: &MarcRecord) -> bool {
    matches!(record.leader_code(6), 'u' | 'v' | 'x' | 'y')
        && (record.has("004") || record.has("852"))
}

/// Whether an 020 is a library's: a country code in $a, and in $b or $z a number in that country's national
/// bibliography. In an archival record, 020 is the reference code. Its $a may be two letters too, but its $b is a short
/// inventory number, and only it has the further parts $c to $g.
fn is_bibliography_number(field: Field<'_>) -> bool {
    let is_country = field
        .first('a')
        .is_some_and(|code| code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_alphabetic()));
    is_country
        && field.values("bz").any(|number| number.len() > 5)
        && field.values("cdefg").next().is_none()
}

/// A record as its file gives it. Indexes store this type: add variants only at the end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Record {
    Marc(Profile, MarcRecord),
    Row(Row),
}

impl Record {
    /// `forced` is the profile that the operator chose. It is ignored unless it is a MARC profile.
    pub(crate) fn from_marc(marc: MarcRecord, forced: Option<Profile>) -> Self {
        Record::Marc(
            forced
                .filter(|profile| profile.is_marc())
                .unwrap_or_else(|| Profile::of_marc(&marc)),
            marc,
        )
    }

    pub fn profile(&self) -> Profile {
        match self {
            Record::Marc(profile, _) => *profile,
            Record::Row(row) => row.table.profile(),
        }
    }

    /// Whether the record is a row in a list of codes. Such a row describes nothing, and only says whether another
    /// record is open.
    pub fn only_names_another(&self) -> bool {
        matches!(self, Record::Row(row) if row.table == Table::Codes)
    }

    /// The tag or column that holds the id.
    pub fn id_field(&self) -> &str {
        let Record::Row(row) = self else { return "001" };
        let roles = [Role::Id, Role::ReferenceCode, Role::StandardNumber];
        roles
            .into_iter()
            .find_map(|role| row.cell(role))
            .map_or("", |cell| cell.name())
    }

    /// Removes the fields, or the pieces of cells, in which these links are stated.
    pub fn remove_links(&mut self, origins: &[&Origin]) {
        match self {
            Record::Marc(_, marc) => {
                let is_kept = |index| !origins.iter().any(|origin| origin.index == index);
                *marc =
                    marc.rewritten(|index, field| is_kept(index).then(|| field.data.to_owned()));
            }
            Record::Row(row) => row.remove_pieces(origins),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_profile_is_told_record_by_record() {
        // Each case gives leader/5-9, the fields and the profile. `general` is a 100 with this code at $a/17.
        let general = |code: char| format!("100 ##$a20200101d1990####{code}##y0chiy0191####ea");
        for (codes, fields, profile) in [
            // A library's codes for the audience are no secrecy codes, even with `a` at leader/9.
            ("nam0#", vec!["200 1#$a甲", &general('u')], Profile::Cnmarc),
            ("nam0a", vec!["200 1#$a甲", &general('k')], Profile::Cnmarc),
            // A reference code with `a` at leader/9 is archival, and so is a digit at 100 $a/17.
            ("nam0a", vec!["020 ##$aQ1", "200 1#$a甲"], Profile::Archives),
            (
                "nam0#",
                vec!["200 1#$a甲", &general('3')],
                Profile::Archives,
            ),
            (
                "nam0a",
                vec!["020 ##$acw$b84010506", "200 1#$a甲", &general('m')],
                Profile::Cnmarc,
            ),
            (
                "nam0#",
                vec!["020 ##$aQ1", "096 ##$a1号", "200 1#$a甲", &general('v')],
                Profile::Archives,
            ),
            (
                "nam0#",
                vec!["200 1#$a甲", &general('v')],
                Profile::Archives,
            ),
            (
                "nam0#",
                vec!["200 1#$a甲", &general('u').replace("u##", "uy#")],
                Profile::Archives,
            ),
            // The level "file" exists only in archives.
            ("naf0#", vec!["200 1#$a甲"], Profile::Archives),
            (
                "nam#a",
                vec!["020 ##$a0123456789", "245 10$aTides"],
                Profile::Marc21,
            ),
        ] {
            assert_eq!(
                Profile::of_marc(&MarcRecord::example(codes, &fields)),
                profile,
                "{fields:?}"
            );
        }
    }
}
