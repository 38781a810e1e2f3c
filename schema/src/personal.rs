//! Identity numbers, telephones and home addresses, told by a header's sense or a value's shape.

use crate::text::{latin_words, narrow, plain, squeeze};

const PERSONAL_HEADERS: &str = "身份证 身份号 身分证 证件号 证件编号 公民身份 护照号 社保号 社保卡 社会保障号 银行账号 银行帐号 银行卡 \
    电话 手机 联系方式 联络方式 邮箱 电子邮件 微信号 住址 住所 居住地 现住 家庭地址 户籍地 户口地 户口所在 联系地址 通讯地址 通信地址 \
    sfz lxdh jtzz sjhm idcard idnumber idno passport phone mobile email homeaddress";
/// An address under one of these is a building's or an office's.
const PUBLIC_PLACES: &str =
    "工程 建设 项目 建筑 单位 机构 出版 馆 地点 位置 坐落 存放 遗址 site location publisher";

fn holds_any(text: &str, words: &str) -> bool {
    words.split_whitespace().any(|word| text.contains(word))
}

pub(crate) fn is_personal_header(header: &str) -> bool {
    let spaced = plain(&latin_words(header));
    let joined: String = spaced.chars().filter(|c| c.is_alphanumeric()).collect();
    holds_any(&joined, PERSONAL_HEADERS)
        || spaced.split(' ').any(|word| ["tel", "ssn"].contains(&word))
}

/// Whether a whole cell, in a column that is not known, is personal.
pub(crate) fn is_personal_value(header: &str, value: &str) -> bool {
    /// In bytes. A longer cell is prose.
    const LONGEST: usize = 150;
    if value.len() > LONGEST || !value.contains(char::is_numeric) {
        return false;
    }
    let value = squeeze(value);
    let is_number =
        |piece: &str| is_telephone(piece) || is_identity_number(piece.as_bytes(), Certainty::Shape);
    value.split([',', ';', '/', '、']).all(is_number)
        || (is_street_address(&plain(&value)) && !holds_any(&plain(header), PUBLIC_PLACES))
}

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

fn is_mobile(digits: &[u8]) -> bool {
    matches!(digits, [b'1', b'3'..=b'9', ..]) && digits.len() == 11
}

/// A street or village, and then a numbered door.
fn is_street_address(text: &str) -> bool {
    let door = text.trim_end_matches(['号', '室', '栋', '幢', '组', '楼', '户']);
    let street = door.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    door.len() < text.len()
        && street.len() < door.len()
        && !street.ends_with(['第', '字', '〕', ']', ')'])
        && holds_any(street, "路 街 巷 弄 胡同 大道 村 小区 花园 公寓")
}

/// What it takes for digits to count as an identity number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Certainty {
    /// A date of birth in its place. A mistyped number is still someone's.
    Shape,
    /// Also the right check digit, among codes that may well have a date in them.
    CheckDigit,
}

/// GB 11643: six digits of a county, the date of birth, three more and a check digit. Before 1999 there was no century
/// and no check digit.
fn is_identity_number(text: &[u8], certainty: Certainty) -> bool {
    let number = |digits: &[u8]| {
        digits
            .iter()
            .fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'))
    };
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
            let weighted = digits
                .iter()
                .fold(0, |sum, digit| (sum + usize::from(digit - b'0')) * 2 % 11);
            let is_checked = b"10X98765432"[weighted] == last.to_ascii_uppercase();
            (1850..2100).contains(&number(&text[6..10]))
                && is_day(10)
                && (is_checked || certainty == Certainty::Shape)
        }
        15 => {
            // 19 and 20 start no province, but many a timestamp.
            let is_province = !matches!(number(&text[..2]), 0..=10 | 16..=20);
            is_province && is_day(8) && certainty == Certainty::Shape
        }
        _ => false,
    }
}

/// A quick test that spares most text a closer look. Full-width digits start with the byte EF.
pub(crate) fn may_hold_a_number(text: &str) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == 0xef;
    const FEWEST_DIGITS: usize = 11;
    let is_outside =
        |byte: &u8| !matches!(byte, b'0'..=b'9' | b' ' | b'-' | 0xef | 0xbc | 0x8d | 0x90..=0x99);
    let has_enough =
        |bytes: &[u8]| bytes.iter().filter(|byte| is_digit(byte)).count() >= FEWEST_DIGITS;
    has_enough(text.as_bytes()) && text.as_bytes().split(is_outside).any(has_enough)
}

/// The text with stars for its identity numbers, and for mobile numbers that it calls so. None if it has neither.
pub(crate) fn masked(text: &str, certainty: Certainty) -> Option<String> {
    if !may_hold_a_number(text) {
        return None;
    }
    let mut characters: Vec<char> = text.chars().collect();
    let speaks_of_telephones = || holds_any(&plain(text), "电话 手机 联系 tel phone mobile");
    let mut is_changed = false;
    for start in 0..characters.len() {
        let is_digit = |at: usize| narrow(characters[at]).is_ascii_digit();
        if !is_digit(start) || (start > 0 && is_digit(start - 1)) {
            continue;
        }
        let is_personal = |digits: &[u8]| {
            is_identity_number(digits, certainty) || (is_mobile(digits) && speaks_of_telephones())
        };
        if let Some(length) = longest_number(&characters[start..], is_personal) {
            characters[start..start + length].fill('*');
            is_changed = true;
        }
    }
    is_changed.then(|| characters.into_iter().collect())
}

/// How many characters at the start make a wanted number. It may be written in groups.
fn longest_number(characters: &[char], is_wanted: impl Fn(&[u8]) -> bool) -> Option<usize> {
    const MOST_DIGITS: usize = 18;
    let at = |place: usize| characters.get(place).map_or('\0', |&c| narrow(c));
    let mut digits = Vec::new();
    let mut longest = None;
    for place in 0.. {
        match at(place) {
            c @ ('0'..='9' | 'x' | 'X') if digits.len() < MOST_DIGITS => digits.push(c as u8),
            ' ' | '-'
                if matches!(digits.len(), 3 | 6 | 7 | 14) && at(place + 1).is_ascii_digit() =>
            {
                continue;
            }
            _ => break,
        }
        if !at(place + 1).is_ascii_digit() && is_wanted(&digits) {
            longest = Some(place + 1);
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
    fn other_long_numbers_stay() {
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
