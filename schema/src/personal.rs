//! Recognises personal data, such as identity numbers, telephone numbers and home addresses, so that it is not
//! published.
//!
//! A column of a table is recognised by its header ([`is_personal_header`]), and a cell by the form of its value
//! ([`is_personal_value`]). In the text that is published, [`masked`] replaces personal numbers with stars.

use crate::table::Role;
use crate::text::{latin_words, narrow, plain, squeeze};

/// Words that mark a header as personal. The first line has identity documents and bank accounts, and the second has
/// telephones, e-mail and home addresses. The third has English words and initials of pinyin, such as `sfz` for 身份证
/// ("identity card").
const PERSONAL_HEADERS: &str = "身份证 身份号 身分证 证件号 证件编号 公民身份 护照号 社保号 社保卡 社会保障号 银行账号 银行帐号 银行卡 \
    电话 手机 联系方式 联络方式 邮箱 电子邮件 微信号 住址 住所 居住地 现住 家庭地址 户籍地 户口地 户口所在 联系地址 通讯地址 通信地址 \
    sfz lxdh jtzz sjhm idcard idnumber idno passport phone mobile email homeaddress";
/// If a header contains one of these words, an address in its column is that of a building or an office, not a home.
const PUBLIC_PLACES: &str =
    "工程 建设 项目 建筑 单位 机构 出版 馆 地点 位置 坐落 存放 遗址 site location publisher";

/// Whether the text contains any of the `words`, which are separated by spaces.
fn contains_any(text: &str, words: &str) -> bool {
    words.split_whitespace().any(|word| text.contains(word))
}

pub(crate) fn is_personal_header(header: &str) -> bool {
    let spaced = plain(&latin_words(header));
    let joined: String = spaced.chars().filter(|c| c.is_alphanumeric()).collect();
    // "tel" and "ssn" must be whole words, since they occur inside others, such as "hotel".
    contains_any(&joined, PERSONAL_HEADERS)
        || spaced.split(' ').any(|word| ["tel", "ssn"].contains(&word))
}

/// Whether a cell of an unrecognised column consists of telephone numbers, identity numbers or a home address.
pub(crate) fn is_personal_value(header: &str, value: &str) -> bool {
    /// A longer cell is taken to be prose.
    const MAX_BYTES: usize = 150;
    if value.len() > MAX_BYTES || !value.contains(char::is_numeric) {
        return false;
    }
    let value = squeeze(value);
    let is_number =
        |piece: &str| is_telephone(piece) || is_identity_number(piece.as_bytes(), Certainty::Shape);
    value.split([',', ';', '/', '、']).all(is_number)
        || (is_street_address(&plain(&value)) && !contains_any(&plain(header), PUBLIC_PLACES))
}

/// How sure an identity number must be to be masked in a cell with this role. A code may look like one by chance, so
/// there the check digit must be right too.
pub(crate) fn certainty_in(role: Role) -> Certainty {
    match role {
        Role::Id | Role::ReferenceCode | Role::Parent | Role::OtherNumber | Role::Url => {
            Certainty::CheckDigit
        }
        _ => Certainty::Shape,
    }
}

/// Whether the text is a Chinese mobile number, or a landline number with its area code, such as `010-62345678`.
fn is_telephone(text: &str) -> bool {
    let text = text.trim_start_matches("+86").trim_start_matches('-');
    let groups: Vec<&str> = text
        .split(['-', '(', ')'])
        .filter(|group| !group.is_empty())
        .collect();
    let digits = groups.concat();
    let is_landline = matches!(groups[..], [area, number] if area.starts_with('0')
        && matches!(area.len(), 3 | 4) && matches!(number.len(), 7 | 8) && !number.starts_with(['0', '1']));
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && (is_landline || is_mobile(digits.as_bytes()))
}

/// A Chinese mobile number has 11 digits, and starts with 13 to 19.
fn is_mobile(digits: &[u8]) -> bool {
    matches!(digits, [b'1', b'3'..=b'9', ..]) && digits.len() == 11
}

/// Whether the text names a street or village and ends in the number of a house or room, as `解放路12号` ("12 Jiefang
/// Road") does. The number of a document, such as `第12号` ("No. 12"), does not count.
fn is_street_address(text: &str) -> bool {
    // Strip a unit such as "number", "room" or "building", and then the digits before it. Both must be there.
    let door = text.trim_end_matches(['号', '室', '栋', '幢', '组', '楼', '户']);
    let street = door.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    door.len() < text.len()
        && street.len() < door.len()
        && !street.ends_with(['第', '字', '〕', ']', ')'])
        && contains_any(street, "路 街 巷 弄 胡同 大道 村 小区 花园 公寓")
}

/// How much evidence is needed before digits count as an identity number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Certainty {
    /// The number has the right length, with a date of birth at the right position. The check digit is ignored, because
    /// a mistyped number still identifies someone.
    Shape,
    /// The check digit must be right too. This is for ids and codes, which may well contain a date by themselves.
    CheckDigit,
}

/// Whether the text is a citizen's identity number. Under GB 11643 that is a county's code of six digits, the date of
/// birth, three more digits and a check digit. Numbers from before 1999 have 15 digits, with no century or check digit.
fn is_identity_number(text: &[u8], certainty: Certainty) -> bool {
    let number = |digits: &[u8]| {
        digits
            .iter()
            .fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'))
    };
    // Whether a month and a day, as `mmdd`, start at this position.
    let is_day = |at: usize| {
        (1..=12).contains(&number(&text[at..at + 2]))
            && (1..=31).contains(&number(&text[at + 2..at + 4]))
    };
    let Some((&last, digits)) = text.split_last() else {
        return false;
    };
    if !digits.iter().all(u8::is_ascii_digit)
        || !(last.is_ascii_digit() || last.eq_ignore_ascii_case(&b'x'))
    {
        return false;
    }
    match text.len() {
        18 => {
            // The standard's checksum is ISO 7064 MOD 11-2. Its remainder picks the check digit, in which X is ten.
            let weighted = digits
                .iter()
                .fold(0, |sum, digit| (sum + usize::from(digit - b'0')) * 2 % 11);
            let has_right_check_digit = b"10X98765432"[weighted] == last.to_ascii_uppercase();
            (1850..2100).contains(&number(&text[6..10]))
                && is_day(10)
                && (has_right_check_digit || certainty == Certainty::Shape)
        }
        15 => {
            // The provinces' codes start with 11 to 15, or with 21 and above. That rules out timestamps, which start
            // with 19 or 20.
            let is_province = !matches!(number(&text[..2]), 0..=10 | 16..=20);
            is_province && is_day(8) && certainty == Certainty::Shape
        }
        _ => false,
    }
}

/// Whether the text may have enough digits in a row for a mobile or identity number. This test is quick because it
/// looks only at bytes, and it lets most text skip the full search.
pub(crate) fn may_contain_personal_number(text: &str) -> bool {
    // In UTF-8 the full-width digits are EF BC 90 to EF BC 99, and the full-width hyphen is EF BC 8D. So taking each EF
    // byte for a digit may count too many digits, but never too few.
    let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == 0xef;
    const MIN_DIGITS: usize = 11;
    let ends_number =
        |byte: &u8| !matches!(byte, b'0'..=b'9' | b' ' | b'-' | 0xef | 0xbc | 0x8d | 0x90..=0x99);
    let has_enough =
        |bytes: &[u8]| bytes.iter().filter(|byte| is_digit(byte)).count() >= MIN_DIGITS;
    has_enough(text.as_bytes()) && text.as_bytes().split(ends_number).any(has_enough)
}

/// Replaces identity numbers with stars, and also mobile numbers if the text mentions a telephone or a contact. Returns
/// `None` if there is nothing to replace.
pub(crate) fn masked(text: &str, certainty: Certainty) -> Option<String> {
    if !may_contain_personal_number(text) {
        return None;
    }
    let mut characters: Vec<char> = text.chars().collect();
    let speaks_of_telephones = || contains_any(&plain(text), "电话 手机 联系 tel phone mobile");
    let mut is_changed = false;
    for start in 0..characters.len() {
        let is_digit = |at: usize| narrow(characters[at]).is_ascii_digit();
        if !is_digit(start) || (start > 0 && is_digit(start - 1)) {
            continue;
        }
        let is_personal = |digits: &[u8]| {
            // China's country code may be written right before a mobile number.
            let national = digits.strip_prefix(b"86").or(digits.strip_prefix(b"0086"));
            is_identity_number(digits, certainty)
                || (is_mobile(national.unwrap_or(digits)) && speaks_of_telephones())
        };
        if let Some(length) = longest_number(&characters[start..], is_personal) {
            characters[start..start + length].fill('*');
            is_changed = true;
        }
    }
    is_changed.then(|| characters.into_iter().collect())
}

/// The length in characters of the longest number at the start whose digits pass `is_wanted`. The number may be written
/// in groups, with spaces or hyphens between them.
fn longest_number(characters: &[char], is_wanted: impl Fn(&[u8]) -> bool) -> Option<usize> {
    const MAX_DIGITS: usize = 18;
    let at = |index: usize| characters.get(index).map_or('\0', |&c| narrow(c));
    let mut digits = Vec::new();
    let mut longest = None;
    for index in 0.. {
        let precedes_digit = at(index + 1).is_ascii_digit();
        match at(index) {
            c @ ('0'..='9' | 'x' | 'X') if digits.len() < MAX_DIGITS => digits.push(c as u8),
            // A mobile number is grouped 3-4-4, and an identity number 6-8-4.
            ' ' | '-' if matches!(digits.len(), 3 | 6 | 7 | 14) && precedes_digit => continue,
            _ => break,
        }
        if !precedes_digit && is_wanted(&digits) {
            longest = Some(index + 1);
        }
    }
    longest
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    #[test]
    fn a_code_is_masked_only_with_the_right_check_digit() {
        // The example of GB 11643-1999.
        assert!(masked("11010519491231002X", Certainty::CheckDigit).is_some());
        assert_eq!(masked("110105194912310021", Certainty::CheckDigit), None);
    }

    #[test]
    fn a_mobile_number_is_masked_with_its_country_code() {
        for number in ["+8613800138000", "008613800138000", "+86 138 0013 8000"] {
            let masked = masked(&format!("电话{number}"), Certainty::Shape).unwrap();
            assert!(!masked.contains("138"), "{masked}");
        }
    }

    #[test]
    fn other_long_numbers_stay() {
        // An ISBN, two timestamps, a "barcode" that no word calls a telephone, and two dates run together.
        for text in [
            "9787113051983",
            "20200101120000123",
            "202001011203051",
            "条码13800000000",
            "1955080219560304",
        ] {
            assert_eq!(masked(text, Certainty::Shape), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn an_identity_number_is_masked_in_any_text_and_spelling(
            before in "[甲a，(]{0,3}",
            groups in ("99[0-9]{4}", "19[0-9]{2}0[1-9]1[0-9]", "[0-9]{3}[0-9Xx]"),
            gap in "[ -]?",
            after in "[乙b。)]{0,3}",
        ) {
            let number = [groups.0, groups.1, groups.2].join(&gap);
            let masked = masked(&format!("{before}{number}{after}"), Certainty::Shape);
            prop_assert_eq!(masked, Some(format!("{before}{}{after}", "*".repeat(number.len()))));
        }
    }
}
