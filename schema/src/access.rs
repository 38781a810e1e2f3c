//! What is not public. Everything that an index holds has passed through here.

use crate::label::excerpt;
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK, is_blank};
use crate::markings::stray_marking;
use crate::profile::Profile;
use crate::profiles::mapped_cells;
use crate::record::Record;
use crate::rules::{AccessPolicy, Rules};
use crate::table::{Cell, Role, Table};
use crate::text::squeeze;

impl Record {
    /// The marking that closes the record, such as `密级 = 秘密`, unless it is public.
    pub fn restriction(&self, rules: &Rules) -> Option<String> {
        let closing = |cell: &Cell| {
            closes(cell, rules.access())
                .then(|| format!("{} = {}", excerpt(&cell.header), excerpt(&cell.value)))
        };
        match self {
            Record::Row(row) => row.filled().find_map(closing),
            Record::Marc(profile, marc) => marc_restriction(*profile, marc, rules.access())
                .or_else(|| mapped_cells(marc, rules).find_map(|c| closing(&c))),
        }
    }

    /// Removes the private fields, subfields and cells, and the copies of closed records that links embed.
    pub fn strip_private(&mut self, rules: &Rules) {
        match self {
            Record::Row(row) => {
                // Table 1 is mostly about a contact person, so only what is known to be public stays.
                let keeps_unknown = row.table != Table::Institutions;
                let is_public = |cell: &Cell| {
                    cell.role() != Role::Private && (keeps_unknown || cell.column.is_some())
                };
                row.cells
                    .retain(|cell| !cell.value.is_empty() && is_public(cell));
            }
            Record::Marc(profile, marc) => {
                let privacy = Privacy {
                    is_marc21: *profile == Profile::Marc21,
                    rules,
                };
                if marc.fields().any(|field| privacy.may_touch(field)) {
                    *marc = marc.rewritten(|_, field| privacy.public_part(field));
                }
            }
        }
    }
}

pub(crate) fn closes(cell: &Cell, policy: &AccessPolicy) -> bool {
    if !cell.role().governs_access() {
        let is_allowed = |word: &str| {
            policy
                .public_secrecy
                .iter()
                .chain(&policy.public_access)
                .any(|public| public == word)
        };
        return stray_marking(cell).is_some_and(|word| !is_allowed(word));
    }
    let marking = squeeze(&cell.value).to_lowercase();
    let is_among = |markings: &[String]| {
        markings
            .iter()
            .any(|public| squeeze(public).to_lowercase() == marking)
    };
    let is_public = match cell.role() {
        Role::Secrecy => is_among(&policy.public_secrecy),
        Role::ThesisAccess => cell.code() == "1" || is_among(&policy.public_access),
        Role::IsPublic => {
            ["是", "y", "yes", "true", "1"].contains(&marking.as_str())
                || is_among(&policy.public_access)
        }
        Role::IsSecret => {
            ["否", "n", "no", "false", "0"].contains(&marking.as_str())
                || is_among(&policy.public_secrecy)
        }
        _ => is_among(&policy.public_access),
    };
    !is_public && !marking.is_empty()
}

fn marc_restriction(profile: Profile, marc: &MarcRecord, policy: &AccessPolicy) -> Option<String> {
    // Detect the profile afresh too, so that a wrong --profile cannot publish a classified record.
    if profile != Profile::Archives && Profile::of_marc(marc) != Profile::Archives {
        return None;
    }
    let codes: Vec<char> = marc.all("100").filter_map(secrecy_code).collect();
    if let Some(code) = codes.iter().find(|&&code| !is_public_code(code, policy)) {
        return Some(format!("100 $a/17 = {code}"));
    }
    // An export that collapses blanks moves the secrecy code off position 17. It can still be recognised by the
    // retention period that follows it.
    let is_moved_code = |pair: &[u8]| matches!(pair, [code @ b'2'..=b'5', b'y' | b'c' | b'd' | b'l'] if !is_public_code((*code).into(), policy));
    if marc
        .all("100")
        .map(Field::coded_data)
        .any(|data| data.len() != 36 && data.as_bytes().windows(2).any(is_moved_code))
    {
        return Some("100 $a".into());
    }
    // Where the code is left blank, the note may be all that says so.
    let notes = marc
        .all("333")
        .flat_map(|field| field.values("a"))
        .filter(|_| codes.is_empty());
    let grades = [
        "限制",
        "内部",
        "秘密",
        "机密",
        "機密",
        "绝密",
        "絕密",
        "不开放",
        "控制使用",
    ];
    // The standard's own example says what the grade was before it was lifted.
    let pieces = notes.flat_map(|note| {
        let is_lifted = note.contains("解密");
        note.split(move |c| ";；:：,，、 ".contains(c) || (!is_lifted && "为属".contains(c)))
    });
    let mut stated =
        pieces.filter_map(|piece| grades.into_iter().find(|grade| piece.starts_with(grade)));
    stated
        .find(|grade| !policy.public_secrecy.iter().any(|public| public == grade))
        .map(|grade| format!("333 = {grade}"))
}

fn secrecy_code(general_data: Field<'_>) -> Option<char> {
    general_data
        .coded_data()
        .chars()
        .nth(17)
        .filter(|&code| !is_blank(code) && code != '|')
}

fn is_public_code(code: char, policy: &AccessPolicy) -> bool {
    policy
        .public_codes
        .iter()
        .any(|public| public.chars().eq([code]))
}

struct Privacy<'a> {
    is_marc21: bool,
    rules: &'a Rules,
}

impl Privacy<'_> {
    /// The tag whose rules hold for a field: an 880, or an 886 of unconverted data, carries another's content.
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

    fn is_private(&self, field: Field<'_>, code: Option<char>) -> bool {
        let tag = self.governing_tag(field);
        let by_standard = match (self.is_marc21, tag, code) {
            (_, "856", Some('h' | 'k' | 'l' | 'x'))
            | (false, "318", Some('p'))
            | (false, "830", None) => true,
            (true, "541" | "542" | "561" | "583", None) => field.indicator(1) == '0',
            (
                true,
                "526" | "583" | "852" | "866" | "867" | "868" | "876" | "877" | "878",
                Some('x'),
            ) => true,
            // What an 886 holds cannot be told apart by subfield.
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

    fn embeds(&self, field: Field<'_>) -> bool {
        !self.is_marc21 && field.tag.starts_with('4') && field.first('1').is_some()
    }

    /// A quick test that spares most records a copy.
    fn may_touch(&self, field: Field<'_>) -> bool {
        let is_listed =
            matches!(field.tag.as_bytes(), [b'5' | b'8', ..] | b"318") && field.tag != "801";
        let embeds_more_than_a_name = || {
            field
                .embedded()
                .any(|inner| !["001", "200"].contains(&inner.tag))
        };
        is_listed
            || !self.rules.marc.is_empty()
            || (field.tag.starts_with('4') && embeds_more_than_a_name())
    }

    fn public_part(&self, field: Field<'_>) -> Option<String> {
        if self.is_private(field, None) {
            return None;
        }
        if self.embeds(field) {
            let is_closed =
                |code: char| code.is_ascii_digit() && !is_public_code(code, self.rules.access());
            if field
                .embedded()
                .filter(|inner| inner.tag == "100")
                .filter_map(secrecy_code)
                .any(is_closed)
            {
                return None;
            }
            let lead = Field {
                data: field.data.split("\x1f1").next().unwrap_or_default(),
                ..field
            };
            let inner = field
                .embedded()
                .filter_map(|inner| Some((inner.tag, self.without_private_subfields(inner)?)));
            let lead = self
                .without_private_subfields(lead)
                .unwrap_or_else(|| field.indicators().into());
            return Some(inner.fold(lead, |data, (tag, inner)| {
                format!("{data}{SUBFIELD_MARK}1{tag}{inner}")
            }));
        }
        self.without_private_subfields(field)
    }

    fn without_private_subfields(&self, field: Field<'_>) -> Option<String> {
        // A capital code holds the pinyin of the small one, and $9 that of $a.
        let is_private = |code: char| {
            self.is_private(
                field,
                Some(if code == '9' {
                    'a'
                } else {
                    code.to_ascii_lowercase()
                }),
            )
        };
        if self.is_private(field, None) {
            None
        } else if field
            .subfields()
            .any(|(code, _)| is_private(code) || self.is_private(field, Some(code)))
        {
            let kept =
                field.retaining(|code, _| !is_private(code) && !self.is_private(field, Some(code)));
            kept.contains(SUBFIELD_MARK).then_some(kept)
        } else {
            Some(field.data.into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::tests::records;

    fn archive(secrecy: char, more: &[&str]) -> MarcRecord {
        let general = format!("100 ##$a20200101j19550802{secrecy}y##0chiy0191####ea");
        MarcRecord::example(
            "nam0a",
            &[&["020 ##$aQ1", &general, "200 1#$a甲"], more].concat(),
        )
    }

    #[test]
    fn only_a_blank_or_a_listed_code_is_public() {
        let is_public = |code| {
            Record::from_marc(archive(code, &[]), None)
                .restriction(&Rules::default())
                .is_none()
        };
        assert_eq!(
            "1#|023456uvx"
                .chars()
                .filter(|&code| is_public(code))
                .collect::<String>(),
            "1#|"
        );
    }

    #[test]
    fn a_forced_profile_or_a_blank_code_does_not_open_a_classified_record() {
        let rules = Rules::default();
        assert!(
            Record::from_marc(archive('3', &[]), Some(Profile::Cnmarc))
                .restriction(&rules)
                .is_some()
        );
        assert!(
            Record::from_marc(archive('#', &["333 ##$a永久;密级：机密"]), None)
                .restriction(&rules)
                .is_some()
        );
        let is_closed = |note| {
            Record::from_marc(archive('#', &[note]), None)
                .restriction(&rules)
                .is_some()
        };
        assert_eq!(
            ["333 ##$a本件属绝密级", "333 ##$a原密级为绝密，已解密"].map(is_closed),
            [true, false]
        );
        let moved = MarcRecord::example(
            "nam0a",
            &[
                "020 ##$aQ1",
                "100 ##$a20200101u#3y#0chiy0191#ea",
                "200 1#$a甲",
            ],
        );
        assert!(Record::from_marc(moved, None).restriction(&rules).is_some());
    }

    #[test]
    fn every_kind_of_marking_closes_a_row() {
        for (header, public, closed) in [
            ("密级", "公 开", "内部"),
            ("文件密级", "非密", "秘密"),
            ("控制标识", "开放", "控制"),
            ("公开程度", "1", "2"),
            ("是否公开", "是", "否"),
        ] {
            let rows = records(format!("题名,{header}\n甲,\n乙,{public}\n丙,{closed}").as_bytes());
            let closed: Vec<bool> = rows
                .iter()
                .map(|row| row.restriction(&Rules::default()).is_some())
                .collect();
            assert_eq!(closed, [false, false, true], "{header}");
        }
    }

    #[test]
    fn private_parts_go_wherever_they_stand() {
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
