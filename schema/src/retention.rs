//! The retention period (保管期限) of an archival record: how long the archive is to keep it.
//!
//! GB/T 20163 gives it as a letter, and lists as a word or as the code of DA/T 22, such as `D30`. All lead to the codes
//! of the table `retention-period`, so that one facet serves them all.

use std::borrow::Cow;

use crate::codes::code_label;
use crate::message::Lang;
use crate::say;
use crate::text::{plain, squeeze};
use crate::values::chinese_number;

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
    let mut codes = Vec::from_iter(written.split(['、', '/', ',', ';']).map(period));
    codes.dedup();
    match &codes[..] {
        [Some(code)] => code.clone().into(),
        [_, _, ..] if codes.iter().all(Option::is_some) => "mixed".into(),
        _ => text.into(),
    }
}

/// The code for one period, which is in the form that [`plain`] gives.
fn period(written: &str) -> Option<String> {
    // The words mean permanent, long, short and temporary. A list's bare `D` is 短期 ("short term"). 非 is "not".
    let has = |word| written.contains(word);
    let code = match written {
        _ if written.starts_with('非') => return None,
        "y" | "yj" | "permanent" => "permanent",
        "c" | "cq" | "长" => "long-term",
        "d" | "dq" | "短" => "short-term",
        _ if has("永") => "permanent",
        _ if has("长期") => "long-term",
        _ if has("短期") => "short-term",
        _ if has("临时") => "temporary",
        _ => {
            let term = years(written).map(|years| format!("{years}{YEARS}"));
            return term.or_else(|| has("定期").then(|| "fixed-term".into()));
        }
    };
    Some(code.into())
}

/// The years of a term such as `30年`, `定期（三十年）` ("fixed term, thirty years") or `d30`.
fn years(written: &str) -> Option<u32> {
    let number = written.trim_matches(|c| "dy定期年保管存()-".contains(c));
    let number = number.strip_suffix(".0").unwrap_or(number);
    let years = number.parse().ok().or_else(|| chinese_number(number))?;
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
            (
                "D30 30年 ３０ 定期30年 定期（三十年） 30.0 30Y 30-years",
                "30-years",
            ),
            ("十年 定期-10年", "10-years"),
            ("定期", "fixed-term"),
            ("五年", "5-years"),
            ("永久/30年 永久、长期", "mixed"),
            ("2", "2"),
            ("非永久", "非永久"),
        ] {
            for spelling in spellings.split(' ') {
                assert_eq!(retention_code(spelling), code, "{spelling}");
            }
        }
    }
}
