//! Cuts a date statement into the words that bear on the date, dropping the rest: publishers, `circa`, the time of day.

use super::reign::{self, ReignName};
use super::spelling::{
    chinese_number, is_chinese_numeral, is_digits, narrow, split_run, starts_with_digit,
};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// ASCII digits, with `?` for each that is unknown.
    Number(String),
    Unit(Unit),
    MonthName(u8),
    /// 闰, before a lunar month.
    Leap,
    /// 农历: month and day are lunar, whatever the era.
    Lunar,
    /// A place in the sixty-year cycle; 甲子 is 0.
    Cycle(i32),
    Era(Era),
    /// `-`, `/` or `.`, which may join the parts of one date.
    Mark(char),
    /// `至` or `~`, which can only join two dates.
    Until,
    /// `i.e.`: what follows corrects what came before.
    Correction,
    Open,
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Century,
    Decade,
    Year,
    Month,
    Day,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Era {
    Common,
    BeforeCommon,
    BeforeRepublic,
    Reign(ReignName),
}

/// More than any date statement needs. It bounds the grammar's search.
const MOST_TOKENS: usize = 64;

/// Each word comes before any shorter word that begins it.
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

/// `None` if the text is too involved to be a date.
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
        if tokens.len() > MOST_TOKENS {
            return None;
        }
    }
    Some(tokens)
}

/// A token, unless the text read was of no account, and the text after it.
type Step<'a> = (Option<Token>, &'a str);

fn next_token<'a>(before: &str, text: &'a str, previous: Option<&Token>) -> Step<'a> {
    let mut chars = text.chars();
    let first = chars.next().unwrap_or(' ');
    let after_first = chars.as_str();
    if let Some(step) = arabic_number(text) {
        return step;
    }
    if let Some((name, rest)) = reign::split_name(before, text) {
        return (Some(Token::Era(Era::Reign(name))), rest);
    }
    if let Some((place, rest)) = reign::split_cycle(text) {
        return (Some(Token::Cycle(place)), rest);
    }
    if first == '-' && previous.is_none() && after_first.starts_with('0') {
        return (Some(Token::Era(Era::BeforeCommon)), after_first);
    }
    if let Some((token, rest)) = WORDS
        .iter()
        .find_map(|(word, token)| Some((token, text.strip_prefix(word)?)))
    {
        // These characters are also found in names, such as 日本.
        let is_stray =
            matches!(token, Token::Unit(_)) && !matches!(previous, Some(Token::Number(_)));
        return ((!is_stray).then(|| token.clone()), rest);
    }
    match first {
        '元' if after_first.starts_with('年') => (Some(Token::Number("1".into())), after_first),
        '前' if after_first.starts_with(|c: char| c.is_ascii_digit() || is_chinese_numeral(c)) => {
            (Some(Token::Era(Era::BeforeCommon)), after_first)
        }
        'a'..='z' => english_word(text, previous),
        _ if is_chinese_numeral(first) => chinese_numeral(text, previous),
        _ => (None, after_first),
    }
}

fn arabic_number(text: &str) -> Option<Step<'_>> {
    if !starts_with_digit(text)
        && !["??", "uuuu", "xxxx", "□"]
            .iter()
            .any(|unknown| text.starts_with(unknown))
    {
        return None;
    }
    let (run, mut rest) = split_run(text, |c| c.is_ascii_digit() || "?ux□*".contains(c));
    if run.len() <= 2 && rest.strip_prefix(':').is_some_and(starts_with_digit) {
        let (_time_of_day, rest) = split_run(rest, |c| c.is_ascii_digit() || ":.".contains(c));
        let zone = rest
            .strip_prefix(['+', '-'])
            .filter(|zone| zone.get(2..3) == Some(":"));
        return Some((None, zone.unwrap_or(rest)));
    }
    let mut digits: String = run
        .chars()
        .map(|c| if c.is_ascii_digit() { c } else { '?' })
        .collect();
    match digits.len() {
        // A question mark after a whole year, month or day is doubt, not a digit.
        5 | 7 | 9 if digits.ends_with('?') => digits.truncate(digits.len() - 1),
        // A time stamp, perhaps with tenths of a second.
        14 => {
            digits.truncate(8);
            rest = split_run(rest, |c| c.is_ascii_digit() || c == '.').1;
        }
        1..=3 if rest.starts_with(['册', '卷', '页', '版', '次', '期', '时', '分', '秒']) =>
        {
            return Some((None, rest));
        }
        // `19--` and `193-`, and UNIMARC's `19..` and `[199.]`.
        length @ (2 | 3) if is_digits(&digits) && digits.starts_with(['1', '2']) => {
            let dotted = || {
                rest.strip_prefix(&".."[length - 2..])
                    .filter(|after| length == 2 || after.starts_with(']'))
            };
            if let Some(after) = rest
                .strip_prefix(&"--"[length - 2..])
                .or_else(dotted)
                .filter(|after| !starts_with_digit(after))
            {
                digits = format!("{digits:?<4}");
                rest = after;
            }
        }
        _ => {}
    }
    Some((Some(Token::Number(digits)), rest))
}

/// Numerals are common in names (三水, 十竹斋), so one counts only where a date would have it.
fn chinese_numeral<'a>(text: &'a str, previous: Option<&Token>) -> Step<'a> {
    // The letter O is often typed for 〇.
    let (run, rest) = split_run(text, |c| is_chinese_numeral(c) || c == 'o');
    let Some(number) = chinese_number(&run.replace('o', "〇")) else {
        return (Some(Token::Number("?".into())), rest);
    };
    let counts = rest.starts_with(['年', '月', '日', '号', '至', '到', '-', '~'])
        || rest.starts_with("世纪")
        || (number > 1000 && run.chars().count() == 4)
        || matches!(
            previous,
            Some(Token::Era(_) | Token::Unit(Unit::Month) | Token::MonthName(_))
        );
    (counts.then(|| Token::Number(number.to_string())), rest)
}

fn english_word<'a>(text: &'a str, previous: Option<&Token>) -> Step<'a> {
    let (word, rest) = split_run(text, |c| c.is_ascii_lowercase());
    let token = match (word, previous) {
        ("bc" | "bce", _) => Some(Token::Era(Era::BeforeCommon)),
        ("ad" | "ce", _) => Some(Token::Era(Era::Common)),
        ("to" | "and" | "or", Some(_)) => Some(Token::Until),
        ("century", Some(Token::Number(_))) => Some(Token::Unit(Unit::Century)),
        ("s", Some(Token::Number(year))) if year.ends_with('0') => Some(Token::Unit(Unit::Decade)),
        _ => (1..)
            .zip(MONTHS)
            .find(|(_, name)| word.len() >= 3 && name.starts_with(word))
            .map(|(n, _)| Token::MonthName(n)),
    };
    (token, rest.strip_prefix('.').unwrap_or(rest))
}

/// Simplifies the characters that dates and the names of reigns use.
fn simplified(c: char) -> char {
    const PAIRS: &str = "國国閏闰臘腊號号紀纪間间冊册頁页時时陸陆萬万曆历歷历暦历歴历緒绪緖绪統统順顺慶庆豐丰啟启啓启禎祯樂乐憲宪觀观顯显龍龙\
        總总儀仪鳳凤調调開开載载證证聖圣長长雲云寶宝應应廣广貞贞會会興兴紹绍寧宁甯宁遼辽義义後后偽伪滿满聰聪祿禄復复視视熈熙煕熙徳德歲岁華华壽寿運运輔辅晉晋農农陰阴舊旧";
    if c.is_ascii() {
        return c;
    }
    let place = PAIRS
        .find(c)
        .filter(|place| place % (2 * c.len_utf8()) == 0);
    place
        .and_then(|place| PAIRS[place..].chars().nth(1))
        .unwrap_or(c)
}
