//! Cuts a date statement into tokens for `date_grammar`: numbers, units such as 年 ("year"), eras, and the marks
//! between them.
//!
//! Whatever has no bearing on the date is dropped, such as a publisher's name, `circa` or the time of day. Take
//! `金陵書局 清同治八年[1869] 10冊`, which is "Jinling Press, Qing dynasty, year 8 of the reign Tongzhi, 1869, 10
//! volumes". It becomes the reign 同治, `8`, 年, `[`, `1869` and `]`. Numerals and units also occur in names, so they
//! count only where the text around them looks like a date.

use super::characters::{
    chinese_number, is_chinese_numeral, is_digits, narrow, split_run, starts_with_digit,
};
use super::reign::{self, ReignName};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A number in ASCII digits, with `?` for each unknown digit: `19uu` becomes `19??`.
    Number(String),
    Unit(Unit),
    /// A month that is given by name, such as `Sept.` or 腊月, the twelfth lunar month. January is 1.
    MonthName(u8),
    /// 闰, which marks a leap month of the lunar calendar.
    Leap,
    /// 农历 ("farming calendar") or a synonym, which says that the month and day are lunar, whatever the era.
    Lunar,
    /// A year's index in the traditional cycle of sixty named years, which `reign` explains. The first, 甲子, is 0.
    Cycle(i32),
    Era(Era),
    /// `-`, `/` or `.`, which may join the parts of one date.
    Mark(char),
    /// A word for "to", such as `至`, or a mark such as `~`, which can only join two dates.
    Until,
    /// `i.e.`: what follows corrects what came before.
    Correction,
    /// An opening bracket, round or square.
    Open,
    /// A closing bracket.
    Close,
}

/// A word that says what the number before it counts: 世纪, 年代, 年, 月 or 日.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Century,
    Decade,
    Year,
    Month,
    Day,
}

/// The point from which years are counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Era {
    Common,
    BeforeCommon,
    /// 民国前, "before the Republic": years are counted backwards from 1912.
    BeforeRepublic,
    /// Years are counted from the start of an emperor's reign, or of the Republic of China.
    Reign(ReignName),
}

/// No real date statement has more tokens. The limit bounds the time that the grammar spends trying alternatives.
const MAX_TOKENS: usize = 64;

/// The fixed words of dates. The first match is taken, so `公元前` (BCE) has to come before `公元` (CE).
const WORDS: &[(&str, Token)] = &[
    ("公元前", Token::Era(Era::BeforeCommon)),
    ("西元前", Token::Era(Era::BeforeCommon)),
    ("公元", Token::Era(Era::Common)),
    ("西元", Token::Era(Era::Common)),
    ("民国前", Token::Era(Era::BeforeRepublic)),
    ("民前", Token::Era(Era::BeforeRepublic)),
    ("b.c.e", Token::Era(Era::BeforeCommon)),
    ("b.c", Token::Era(Era::BeforeCommon)),
    ("a.d", Token::Era(Era::Common)),
    ("i.e", Token::Correction),
    ("世纪", Token::Unit(Unit::Century)),
    ("年代", Token::Unit(Unit::Decade)),
    ("年", Token::Unit(Unit::Year)),
    ("月", Token::Unit(Unit::Month)),
    ("日", Token::Unit(Unit::Day)),
    ("号", Token::Unit(Unit::Day)),
    ("正月", Token::MonthName(1)),
    ("元月", Token::MonthName(1)),
    ("冬月", Token::MonthName(11)),
    ("腊月", Token::MonthName(12)),
    ("闰", Token::Leap),
    ("农历", Token::Lunar),
    ("阴历", Token::Lunar),
    ("旧历", Token::Lunar),
    ("夏历", Token::Lunar),
    ("至", Token::Until),
    ("到", Token::Until),
    ("迄", Token::Until),
    ("~", Token::Until),
    ("--", Token::Until),
    ("-", Token::Mark('-')),
    ("/", Token::Mark('/')),
    (".", Token::Mark('.')),
    ("·", Token::Mark('.')),
    ("[", Token::Open),
    ("(", Token::Open),
    ("]", Token::Close),
    (")", Token::Close),
];

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Returns `None` if the text has too many tokens to be a date.
pub(super) fn tokenize(text: &str) -> Option<Vec<Token>> {
    let text: String = text
        .chars()
        .map(|c| simplified(narrow(c)).to_ascii_lowercase())
        .collect();
    let mut tokens = Vec::new();
    let mut rest = text.as_str();
    while !rest.is_empty() {
        let (token, after) = next_token(&text[..text.len() - rest.len()], rest, tokens.last());
        tokens.extend(token);
        rest = after;
        if tokens.len() > MAX_TOKENS {
            return None;
        }
    }
    Some(tokens)
}

/// The token at the start of a text, and the rest of the text. The token is `None` if that start is to be skipped.
type Split<'a> = (Option<Token>, &'a str);

/// Splits the next token off `text`. `before` is the part of the statement that precedes `text`.
fn next_token<'a>(before: &str, text: &'a str, previous: Option<&Token>) -> Split<'a> {
    let mut chars = text.chars();
    let first = chars.next().unwrap_or(' ');
    let after_first = chars.as_str();
    if let Some(split) = arabic_number(text) {
        return split;
    }
    if let Some((name, rest)) = reign::split_name(before, text) {
        return (Some(Token::Era(Era::Reign(name))), rest);
    }
    if let Some((index, rest)) = reign::split_cycle(text) {
        return (Some(Token::Cycle(index)), rest);
    }
    // ISO 8601 writes a year before the Common Era as `-0221`.
    if first == '-' && previous.is_none() && after_first.starts_with('0') {
        return (Some(Token::Era(Era::BeforeCommon)), after_first);
    }
    if let Some((token, rest)) = WORDS
        .iter()
        .find_map(|(word, token)| Some((token, text.strip_prefix(word)?)))
    {
        // A unit counts only after a number, because the same characters occur in names: 日 ("day") starts 日本
        // ("Japan").
        let is_stray =
            matches!(token, Token::Unit(_)) && !matches!(previous, Some(Token::Number(_)));
        return ((!is_stray).then(|| token.clone()), rest);
    }
    match first {
        // 元年 is the first year of a reign.
        '元' if after_first.starts_with('年') => (Some(Token::Number("1".into())), after_first),
        // 前 ("before") in front of a number is short for BCE.
        '前' if after_first.starts_with(|c: char| c.is_ascii_digit() || is_chinese_numeral(c)) => {
            (Some(Token::Era(Era::BeforeCommon)), after_first)
        }
        'a'..='z' => english_word(text, previous),
        _ if is_chinese_numeral(first) => chinese_numeral(text, previous),
        _ => (None, after_first),
    }
}

/// Splits off a number in Arabic digits, some or all of which may be unknown. Returns `None` if no number starts here.
fn arabic_number(text: &str) -> Option<Split<'_>> {
    // Cataloguers write `?`, `u`, `x` or an empty box for a digit that they do not know.
    const UNKNOWN_NUMBERS: [&str; 4] = ["??", "uuuu", "xxxx", "□"];
    if !starts_with_digit(text) && !UNKNOWN_NUMBERS.iter().any(|start| text.starts_with(start)) {
        return None;
    }
    let (run, mut rest) = split_run(text, |c| c.is_ascii_digit() || "?ux□*".contains(c));
    // This is the hour of a time, such as `08:30`.
    if run.len() <= 2 && rest.strip_prefix(':').is_some_and(starts_with_digit) {
        return Some((None, skip_time_of_day(rest)));
    }
    let mut digits = run.replace(|c: char| !c.is_ascii_digit(), "?");
    match digits.len() {
        // A question mark after a whole year, month or day expresses doubt, and is not an unknown digit.
        5 | 7 | 9 if digits.ends_with('?') => digits.truncate(digits.len() - 1),
        // Keep only the date of a time stamp, which may end in tenths of a second: `19990429160720.0`.
        14 => {
            digits.truncate(8);
            rest = split_run(rest, |c| c.is_ascii_digit() || c == '.').1;
        }
        // The number counts something else, such as volumes, pages or hours.
        1..=3 if rest.starts_with(['册', '卷', '页', '版', '次', '期', '时', '分', '秒']) =>
        {
            return Some((None, rest));
        }
        // This may be the start of a year whose last digits are unknown, such as `19--`.
        2 | 3 if is_digits(&digits) && digits.starts_with(['1', '2']) => {
            if let Some(after) = skip_unknown_digits(rest, 4 - digits.len()) {
                digits = format!("{digits:?<4}");
                rest = after;
            }
        }
        _ => {}
    }
    Some((Some(Token::Number(digits)), rest))
}

/// Skips what follows the hour of a time, such as `:30:00`. The sign of a time zone is skipped too, so that the dash in
/// `08:00:00-05:00` does not start a range.
fn skip_time_of_day(text: &str) -> &str {
    let (_, rest) = split_run(text, |c| c.is_ascii_digit() || ":.".contains(c));
    rest.strip_prefix(['+', '-'])
        .filter(|zone| zone.get(2..3) == Some(":"))
        .unwrap_or(rest)
}

/// Skips the marks that stand for the last one or two digits of a year: the dashes of `19--` and `193-`, or the dots of
/// UNIMARC's `19..` and `[199.]`.
fn skip_unknown_digits(text: &str, count: usize) -> Option<&str> {
    let after_dots = text
        .strip_prefix(&".."[..count])
        .filter(|after| count == 2 || after.starts_with(']'));
    text.strip_prefix(&"--"[..count])
        .or(after_dots)
        .filter(|after| !starts_with_digit(after))
}

/// Splits off a number in Chinese numerals. Numerals are common in names, such as the place 三水 ("three waters"). So
/// the number is skipped unless it precedes a unit or a dash, follows an era or a month, or is a year such as 一九五五
/// (1955).
fn chinese_numeral<'a>(text: &'a str, previous: Option<&Token>) -> Split<'a> {
    // The letter O is often typed for 〇, the Chinese zero.
    let (run, rest) = split_run(text, |c| is_chinese_numeral(c) || c == 'o');
    let Some(number) = chinese_number(&run.replace('o', "〇")) else {
        return (Some(Token::Number("?".into())), rest);
    };
    let is_in_date = rest.starts_with(['年', '月', '日', '号', '至', '到', '-', '~'])
        || rest.starts_with("世纪")
        || (number > 1000 && run.chars().count() == 4)
        || matches!(
            previous,
            Some(Token::Era(_) | Token::Unit(Unit::Month) | Token::MonthName(_))
        );
    (is_in_date.then(|| Token::Number(number.to_string())), rest)
}

/// Splits off an English word, with its full stop if it has one. A month may be cut to three letters or more.
fn english_word<'a>(text: &'a str, previous: Option<&Token>) -> Split<'a> {
    let (word, rest) = split_run(text, |c| c.is_ascii_lowercase());
    let token = match (word, previous) {
        ("bc" | "bce", _) => Some(Token::Era(Era::BeforeCommon)),
        ("ad" | "ce", _) => Some(Token::Era(Era::Common)),
        ("to" | "and" | "or", Some(_)) => Some(Token::Until),
        ("century", Some(Token::Number(_))) => Some(Token::Unit(Unit::Century)),
        // This is the `s` of `1950s`.
        ("s", Some(Token::Number(year))) if year.ends_with('0') => Some(Token::Unit(Unit::Decade)),
        _ => (1..)
            .zip(MONTHS)
            .find(|(_, name)| word.len() >= 3 && name.starts_with(word))
            .map(|(n, _)| Token::MonthName(n)),
    };
    (token, rest.strip_prefix('.').unwrap_or(rest))
}

/// Converts the traditional characters that occur in dates and in the names of reigns to their simplified forms, in
/// which `WORDS` and the table of reigns are written.
fn simplified(c: char) -> char {
    /// Each traditional or variant character is followed by its simplified form.
    const PAIRS: &str = "國国閏闰臘腊號号紀纪間间冊册頁页時时陸陆萬万曆历歷历暦历歴历緒绪緖绪統统順顺慶庆豐丰啟启啓启禎祯樂乐憲宪觀观顯显龍龙\
        總总儀仪鳳凤調调開开載载證证聖圣長长雲云寶宝應应廣广貞贞會会興兴紹绍寧宁甯宁遼辽義义後后偽伪滿满聰聪祿禄復复視视熈熙煕熙徳德歲岁華华壽寿運运輔辅晉晋農农陰阴舊旧";
    if c.is_ascii() {
        return c;
    }
    // `find` gives an offset in bytes. All the characters in `PAIRS` have the same length in UTF-8.
    let is_first_of_pair = |offset: &usize| offset.is_multiple_of(2 * c.len_utf8());
    PAIRS
        .find(c)
        .filter(is_first_of_pair)
        .and_then(|offset| PAIRS[offset..].chars().nth(1))
        .unwrap_or(c)
}
