//! Judges the markings of a MARC record.
//!
//! An archival record (GB/T 20163) has a secrecy code at 100 $a/17: 1 is public, and 2 to 5 run from restricted to top
//! secret. If the code is blank, the general note (300) and the note on secrecy (333) are judged instead. In a
//! library's record only the flag of the library system Koha counts. A note there, such as 506 (restrictions on
//! access), restricts the originals and not their description.

use super::outcome::{Access, MarkingKind};
use crate::marc::{Field, MarcRecord, is_blank};
use crate::markings::note_verdict;
use crate::profile::Profile;
use crate::rules::AccessPolicy;
use crate::verdict::Verdict;

/// The header under which settings and messages name the secrecy code.
const SECRECY_CODE: &str = "100 $a/17";
/// The library system Koha keeps a record out of its public catalogue if this subfield is set.
const KOHA_FLAG: &str = "942 $n";

/// Collects the verdicts on the markings in a record's standard fields.
pub(super) fn marc_markings(profile: Profile, marc: &MarcRecord, policy: &AccessPolicy) -> Access {
    let mut access = Access::default();
    // Detect the profile afresh too, so that a wrong --profile cannot publish a classified record.
    let is_archival = profile == Profile::Archives || Profile::of_marc(marc) == Profile::Archives;
    for flag in marc.all("942").flat_map(|field| field.values("n")) {
        access.add(
            koha_verdict(flag, policy),
            MarkingKind::Opening,
            KOHA_FLAG,
            flag,
        );
    }
    if !is_archival {
        return access;
    }
    let mut has_code = false;
    for field in marc.all("100") {
        let shifted = shifted_codes(field).filter(|&code| !is_public_code(code, policy));
        for code in secrecy_code(field).into_iter().chain(shifted) {
            has_code = true;
            access.add(
                code_verdict(code, policy),
                MarkingKind::Secrecy,
                SECRECY_CODE,
                code.encode_utf8(&mut [0; 4]),
            );
        }
    }
    // If the code is blank, a note may be the only sign of secrecy. If there is a code, the notes are ignored, because
    // 333 then tells what the grade once was.
    let notes = marc
        .fields()
        .filter(|field| matches!(field.tag, "300" | "333") && !has_code);
    for field in notes {
        for note in field.values("a") {
            let verdict = policy
                .verdict_on(field.tag, note)
                .unwrap_or_else(|| note_verdict(&without_published_grades(note, policy)));
            // These notes stand in for the code of secrecy.
            access.add(verdict, MarkingKind::Secrecy, field.tag, note);
        }
    }
    access
}

/// Other systems use 942 for other purposes, so a value that is not a plain yes or no says nothing.
fn koha_verdict(flag: &str, policy: &AccessPolicy) -> Verdict {
    let by_value = match flag.trim().to_lowercase().as_str() {
        "1" | "y" | "yes" | "true" | "是" => Verdict::Closed,
        "0" | "n" | "no" | "false" | "否" => Verdict::Open,
        _ => Verdict::Unmarked,
    };
    policy.verdict_on(KOHA_FLAG, flag).unwrap_or(by_value)
}

/// Removes from a note the grades that the settings list as public, such as 内部 ("internal"), so that they close
/// nothing there either.
fn without_published_grades(note: &str, policy: &AccessPolicy) -> String {
    let grades = policy
        .public_secrecy
        .iter()
        .filter(|grade| note_verdict(grade).withholds());
    grades.fold(note.into(), |note: String, grade| note.replace(grade, ""))
}

/// A secrecy code that the settings do not make public is closed if it is one of the grades 1 to 5, and otherwise
/// doubtful.
fn code_verdict(code: char, policy: &AccessPolicy) -> Verdict {
    if let Some(verdict) = policy.verdict_on(SECRECY_CODE, code.encode_utf8(&mut [0; 4])) {
        return verdict;
    }
    match code {
        _ if is_public_code(code, policy) => Verdict::Open,
        '1'..='5' => Verdict::Closed,
        _ => Verdict::Doubtful,
    }
}

/// The closing secrecy codes in a 100 $a of the wrong length. An export that collapses blanks shifts the code away from
/// position 17, but the code can still be recognised by the letter for the retention period that follows it.
fn shifted_codes(general_data: Field<'_>) -> impl Iterator<Item = char> {
    const STANDARD_LENGTH: usize = 36;
    let data = Some(general_data.coded_data()).filter(|data| data.len() != STANDARD_LENGTH);
    let pairs = data.unwrap_or_default().as_bytes().windows(2);
    pairs.filter_map(|pair| match pair {
        // The retention periods are permanent (y), long (c), fixed (d) and temporary (l).
        [code @ b'2'..=b'5', b'y' | b'c' | b'd' | b'l'] => Some(char::from(*code)),
        _ => None,
    })
}

/// The code at 100 $a/17, unless it is blank or the fill character `|`, which MARC writes for "not coded".
pub(super) fn secrecy_code(general_data: Field<'_>) -> Option<char> {
    general_data
        .coded_data()
        .chars()
        .nth(17)
        .filter(|&code| !is_blank(code) && code != '|')
}

pub(super) fn is_public_code(code: char, policy: &AccessPolicy) -> bool {
    policy
        .public_codes
        .iter()
        .any(|public| public.chars().eq([code]))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::record::Record;
    use crate::rules::Rules;

    /// An archival record with a reference code (020), a title (200), this secrecy code and these further fields. `#`
    /// stands for a blank.
    pub fn archive(secrecy: char, more: &[&str]) -> MarcRecord {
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
        // The notes below say "this item is top secret" and "formerly top secret, declassified".
        let is_closed = |note| {
            Record::from_marc(archive('#', &[note]), None)
                .restriction(&rules)
                .is_some()
        };
        assert_eq!(
            ["333 ##$a本件属绝密级", "333 ##$a原密级为绝密，已解密"].map(is_closed),
            [true, false]
        );
        // The blanks of this 100 $a have collapsed, so the code 3 and its retention period `y` stand too early.
        let shifted = MarcRecord::example(
            "nam0a",
            &[
                "020 ##$aQ1",
                "100 ##$a20200101u#3y#0chiy0191#ea",
                "200 1#$a甲",
            ],
        );
        assert!(
            Record::from_marc(shifted, None)
                .restriction(&rules)
                .is_some()
        );
    }
}
