//! A source record, and how the family of a MARC record is told.

use serde::{Deserialize, Serialize};

use crate::description::Origin;
use crate::marc::{Field, MarcRecord};
pub use crate::profile::Profile;
use crate::table::{Role, Row, Table};

impl Profile {
    /// The families share tags and dumps, so each record is judged by itself.
    pub(crate) fn of_marc(record: &MarcRecord) -> Self {
        let mut has_200 = false;
        let mut has_245 = false;
        let mut has_008 = false;
        let mut has_020 = false;
        let mut has_096 = false;
        let mut is_archival = false;
        for field in record.fields() {
            match field.tag {
                "008" => has_008 = true,
                "020" => has_020 = !is_bibliography_number(field),
                "096" => has_096 = true,
                "100" => {
                    let data = field.coded_data();
                    // In MARC 21, 100 is a name, which starts with no date.
                    let is_coded = !data.chars().take(8).any(char::is_alphabetic);
                    is_archival |=
                        is_coded && data.chars().nth(17).is_some_and(|c| c.is_ascii_digit());
                    // A library's `u` is an unknown audience, but no retention period follows that.
                    is_archival |= is_coded
                        && data.len() == 36
                        && matches!(
                            data.as_bytes()[17..],
                            [b'v', ..] | [b'u', b'y' | b'c' | b'd' | b'l', ..]
                        );
                }
                "119" | "694" => is_archival = true,
                "200" => has_200 = true,
                "245" => has_245 = true,
                _ => {}
            }
        }
        if is_holdings_record(record)
            || (has_245 || has_008) && !has_200
            || (has_245 && has_008 && !is_archival)
        {
            Profile::Marc21
        } else if is_archival
            || record.leader_code(7) == 'f'
            || (has_020 && (record.leader_code(9) == 'a' || has_096))
        {
            Profile::Archives
        } else {
            Profile::Cnmarc
        }
    }
}

pub(crate) fn is_holdings_record(record: &MarcRecord) -> bool {
    matches!(record.leader_code(6), 'u' | 'v' | 'x' | 'y')
        && (record.has("004") || record.has("852"))
}

/// In a library's record, 020 is a country and a number in its national bibliography.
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

    /// Whether it is a row of a list of codes, which describes nothing and only says whether another record is open.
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

    /// Takes out the fields, or the pieces of cells, that state these links.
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
        let general = |code: char| format!("100 ##$a20200101d1990####{code}##y0chiy0191####ea");
        for (codes, fields, profile) in [
            ("nam0#", vec!["200 1#$a甲", &general('u')], Profile::Cnmarc),
            ("nam0a", vec!["200 1#$a甲", &general('k')], Profile::Cnmarc),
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
