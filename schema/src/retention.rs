//! The retention period (保管期限) of an archival record: how long the archive is to keep it.
//!
//! GB/T 20163 gives it as a letter, and lists as a word or as the code of DA/T 22, such as `D30`. All lead to the codes
//! of the table `retention-period`, so that one facet serves them all.

use std::borrow::Cow;

use crate::codes::code_label;
use crate::message::Lang;
use crate::say;
use crate::text::{plain, squeeze};

/// The letters of 100 $a/18, each with its code.
const LETTERS: [(char, &str); 5] = [
    ('y', "permanent"),
    ('c', "long-term"),
    ('d', "fixed-term"),
    ('l', "temporary"),
    ('v', "mixed"),
];
/// How the code of a term of years ends, as in `30-years`.
const YEARS: &str = "-years";

pub(crate) fn retention_of_letter(letter: char) -> Option<&'static str> {
    let found = LETTERS.iter().find(|(own, _)| *own == letter);
    found.map(|&(_, code)| code)
}

/// The letter of 100 $a/18 for a code. A period that has no letter of its own is a fixed term.
pub(crate) fn retention_letter(code: &str) -> char {
    let found = LETTERS.iter().find(|(_, own)| *own == code);
    found.map_or('d', |&(letter, _)| letter)
}

/// The code for a period as a list or a reader writes it. A text that is not understood stands for itself.
pub fn retention_code(text: &str) -> Cow<'_, str> {
    if code_label("retention-period", text).is_some() {
        return text.into();
    }
    let written = plain(&squeeze(text));
    let has = |word| written.contains(word);
    // The Chinese words mean permanent, long, short, fixed and temporary. A list's bare `D` is 短期 ("short term").
    match (written.as_str(), years(&written)) {
        ("y" | "yj" | "permanent", _) => "permanent".into(),
        _ if has("永") => "permanent".into(),
        ("c" | "cq" | "长", _) => "long-term".into(),
        ("d" | "dq" | "短", _) => "short-term".into(),
        _ if has("长期") => "long-term".into(),
        _ if has("短期") => "short-term".into(),
        (_, Some(years)) => format!("{years}{YEARS}").into(),
        _ if has("定期") => "fixed-term".into(),
        _ if has("临时") => "temporary".into(),
        _ => text.into(),
    }
}

/// The years of a term such as `30年`, `定期（三十年）` ("fixed term, thirty years") or `d30`.
fn years(written: &str) -> Option<u16> {
    let number = written.trim_matches(|c| "d定期年保管存()-".contains(c));
    let digit = |text: &str| Some("一二三四五六七八九".find(text)? as u16 / 3 + 1);
    let years = match number.split_once('十') {
        Some((tens, units)) => {
            let part = |text: &str, absent| (text.is_empty().then_some(absent)).or(digit(text));
            part(tens, 1)? * 10 + part(units, 0)?
        }
        None => number.parse().ok()?,
    };
    // A bare 1, 2 or 3 is some system's own code for a period.
    let is_term = years > 3 || written.contains('年');
    (is_term && (1..=200).contains(&years)).then_some(years)
}

/// The name that a reader sees for a code.
pub fn retention_name(code: &str, lang: Lang) -> String {
    match (
        code_label("retention-period", code),
        code.strip_suffix(YEARS),
    ) {
        (Some(label), _) => label.get(lang).into(),
        (None, Some(years)) => say!("{years}年", "{years} years").get(lang).into(),
        (None, None) => code.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spellings_of_a_period_get_one_code() {
        for (spellings, code) in [
            ("永久 Y 永 永久保存", "permanent"),
            ("長期 C 长期（50年）", "long-term"),
            ("短期 D", "short-term"),
            ("D30 30年 ３０ 定期30年 定期（三十年） 30-years", "30-years"),
            ("十年 定期-10年", "10-years"),
            ("定期", "fixed-term"),
            ("2", "2"),
        ] {
            for spelling in spellings.split(' ') {
                assert_eq!(retention_code(spelling), code, "{spelling}");
            }
        }
    }
}
