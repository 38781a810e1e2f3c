//! Parses the numbers of standards, so that `GB/T 958-1989`, `GB／T 958—89` and `gbt958-1989` are one number.
//!
//! A number is a prefix that names the issuing body, a serial, and perhaps a year. `GB` is a Chinese national standard,
//! `DB` a local one, and `T/` starts the prefix of an association's. After a Chinese prefix, `/T` marks a recommended
//! standard and `/Z` a guide. Links between standards, and searches for one, compare the keys made here.

use std::fmt;

use super::characters::{
    is_digits, narrow, narrow_upper, split_digits, split_run, starts_with_digit,
};

/// The number of a standard, such as `GB/T 958-1989` or `ISO 9001:2015`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StandardNumber {
    /// The issuing body and the kind of standard: `GB/T`, `DB11/T`, `T/CECS`, `ISO/IEC`.
    prefix: String,
    /// The standard's own number, including that of its part: `1.1`, `60068-2-1`, `D60`.
    serial: String,
    year: Option<i32>,
    edition: Option<String>,
}

/// Words beside a number that say how closely another standard follows it: identical (IDT), modified (MOD), not
/// equivalent (NEQ) or equivalent (EQV). The Chinese words say the same four things.
const ADOPTION_MARKS: &[&str] = &[
    "IDT",
    "MOD",
    "NEQ",
    "EQV",
    "等同采用",
    "修改采用",
    "等效采用",
    "非等效采用",
    "非等效",
];

/// The bodies that put a colon before the year, and a dash before the number of a part.
const COLON_BODIES: &[&str] = &["ISO", "IEC", "EN", "CISPR", "CECS"];

impl StandardNumber {
    /// Parses a number, which may have one of the `ADOPTION_MARKS` beside it, or a note or title in brackets after it.
    /// Chinese puts titles in the brackets 《 and 》.
    pub fn parse(text: &str) -> Option<Self> {
        let text = narrow_upper(text);
        let (number, rest) = Self::split_from(&text)?;
        let rest = rest.trim_start_matches([' ', ',', ';']);
        (rest.is_empty() || rest.starts_with(['(', '[', '《']) || ADOPTION_MARKS.contains(&rest))
            .then_some(number)
    }

    /// Splits a list into pieces. Returns the number that each piece starts with, if any, and the piece as written.
    /// Words such as 代替 (“replaces”) may precede the number. A range of parts gives each with the same piece.
    pub fn parse_list(text: &str) -> Vec<(Option<Self>, String)> {
        let leading_numbers = |piece: &str| {
            let piece = narrow_upper(piece);
            let words = piece.find(|c: char| c.is_ascii_alphabetic())?;
            Self::split_from(&piece[words..]).map(|(number, rest)| number.with_further_parts(rest))
        };
        let mut listed = Vec::new();
        for piece in split_list(text) {
            match leading_numbers(piece) {
                Some(numbers) => listed.extend(
                    numbers
                        .into_iter()
                        .map(|number| (Some(number), piece.into())),
                ),
                None => listed.push((None, piece.into())),
            }
        }
        listed
    }

    /// This number, or each in the range of parts that it starts if the `rest` goes on as `GB/T 11.1~11.3-2000` does.
    fn with_further_parts(self, rest: &str) -> Vec<Self> {
        const MAX_PARTS: u32 = 200;
        let range = || {
            let (main, first) = self.serial.rsplit_once('.')?;
            let (code, _) = split_serial_and_year(rest.strip_prefix('~')?);
            let (last, year) = split_year(&self.prefix, &code);
            let last = last
                .strip_prefix(main)
                .and_then(|last| last.strip_prefix('.'))
                .unwrap_or(last);
            let (first, last) = (first.parse::<u32>().ok()?, last.parse::<u32>().ok()?);
            let part = |part| Self {
                serial: format!("{main}.{part}"),
                year,
                ..self.clone()
            };
            (first < last && last - first < MAX_PARTS).then(|| (first..=last).map(part).collect())
        };
        range().unwrap_or_else(|| vec![self.clone()])
    }

    /// A revised printing under the same number, such as `2018年版` ("2018 edition").
    pub fn edition(&self) -> Option<&str> {
        self.edition.as_deref()
    }

    pub fn year(&self) -> Option<i32> {
        self.year
    }

    /// The keys under which the standard can be looked up, the most exact first. Readers leave out `/T`, the year or
    /// both, so `GB/T 958-1989` has `GBT 958:1989`, `GB 958:1989`, `GBT 958` and `GB 958`.
    ///
    /// A query names a standard if the query's first key is among the standard's keys.
    pub fn keys(&self) -> Vec<String> {
        let body = self
            .prefix
            .strip_suffix("/T")
            .or(self.prefix.strip_suffix("/Z"));
        let prefixes: Vec<String> = [Some(&*self.prefix), body]
            .into_iter()
            .flatten()
            .map(|p| p.replace(['/', ' '], ""))
            .collect();
        let serial = self.serial.trim_start_matches('0');
        let years = self
            .year
            .map(|year| format!(":{year}"))
            .into_iter()
            .chain([String::new()]);
        years
            .flat_map(|year| {
                prefixes
                    .iter()
                    .map(move |prefix| format!("{prefix} {serial}{year}"))
            })
            .collect()
    }

    /// Splits a number from the start of a text that has been through `narrow_upper`, which gives ASCII marks and upper
    /// case.
    fn split_from(text: &str) -> Option<(Self, &str)> {
        let is_at_boundary =
            |rest: &&str| !rest.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '/');
        let text = text.trim_start_matches(['(', '[']);
        let unmarked = ADOPTION_MARKS.iter().find_map(|mark| {
            text.strip_prefix(mark)
                .filter(|rest| !mark.is_ascii() || is_at_boundary(rest))
        });
        let (prefix, rest) = split_prefix(
            unmarked
                .unwrap_or(text)
                .trim_start_matches([' ', ':', ',', ')', ']']),
        )?;
        let (code, rest) = split_serial_and_year(rest);
        let (serial, year) = split_year(&prefix, &code);
        let is_serial = serial.len() <= 20
            && serial.contains(|c: char| c.is_ascii_digit())
            && !serial.contains(':');
        // A note in brackets is an edition if it ends in 版, the word for one.
        let note = rest
            .trim_start()
            .strip_prefix('(')
            .and_then(|note| note.split_once(')'));
        let edition = note
            .map(|(note, _)| note.replace(' ', ""))
            .filter(|note| note.ends_with('版'));
        let number = Self {
            prefix,
            serial: serial.into(),
            year,
            edition,
        };
        (is_serial && is_at_boundary(&rest)).then_some((number, rest))
    }
}

/// Splits off the prefix and normalises it, so that `GBT` and `GB T` both become `GB/T`.
fn split_prefix(text: &str) -> Option<(String, &str)> {
    let (mut letters, mut rest) =
        split_run(text, |c| c.is_ascii_uppercase() || c == '/' || c == ' ');
    // A single letter just before the digits belongs to the serial: `JTG D60`.
    if let Some((body, series)) = letters.rsplit_once(' ')
        && series.len() == 1
        && series != "T"
        && !body.trim_end().ends_with('/')
    {
        letters = body;
        rest = &text[body.len() + 1..];
    } else if !starts_with_digit(rest) {
        return None;
    }
    let mut prefix = letters
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace(" /", "/")
        .replace("/ ", "/");
    prefix.truncate(prefix.trim_end_matches('/').len());
    if prefix == "DB"
        && let Some(local) = split_local_prefix(rest)
    {
        return Some(local);
    }
    // `GBT` is `GB/T` without its slash. Only a body of two letters is read in this way.
    let unspaced = prefix
        .strip_suffix('T')
        .filter(|body| body.len() == 2 && !body.contains('/'));
    if let Some(body) = prefix.strip_suffix(" T").or(unspaced) {
        prefix = format!("{body}/T");
    }
    let body = prefix.split(['/', ' ']).next()?;
    ((2..=20).contains(&prefix.len()) && !body.is_empty() && !ADOPTION_MARKS.contains(&body))
        .then_some((prefix, rest))
}

/// Splits off the prefix of a local standard, which includes its region's code: `DB11/T 1`. `text` is what follows
/// `DB`.
fn split_local_prefix(text: &str) -> Option<(String, &str)> {
    let (region, rest) = split_digits(text);
    let (marks, serial) = split_run(rest, |c| "/TZ ".contains(c));
    let prefix = match marks.chars().find(char::is_ascii_uppercase) {
        Some(letter) => format!("DB{region}/{letter}"),
        None => format!("DB{region}"),
    };
    ((2..=6).contains(&region.len()) && !marks.is_empty() && starts_with_digit(serial))
        .then_some((prefix, serial))
}

/// Splits off the serial and year as one text, without the spaces around their marks: `958 - 89` gives `958-89`.
fn split_serial_and_year(text: &str) -> (String, &str) {
    let (first, mut rest) = split_run(text, |c| c.is_ascii_alphanumeric());
    let mut code = first.to_owned();
    loop {
        let (marks, after) = split_run(rest, |c| " .-:".contains(c));
        let Some(mark) = marks
            .trim()
            .chars()
            .next()
            .filter(|_| starts_with_digit(after))
        else {
            return (code, rest);
        };
        let (part, after) = split_run(after, |c| c.is_ascii_alphanumeric());
        code.push(mark);
        code.push_str(part);
        rest = after;
    }
}

/// Separates the serial from the year, if there is one. A year of two digits is taken to be from 1950 to 2049.
fn split_year<'a>(prefix: &str, code: &'a str) -> (&'a str, Option<i32>) {
    let Some(at) = code
        .rfind(['-', ':'])
        .filter(|&at| is_digits(&code[at + 1..]))
    else {
        return (code, None);
    };
    let serial = &code[..at];
    let digits = &code[at + 1..];
    // Two digits after a dash are not always a year. In `IEC 60068-2-14` they are a part, and in `DD 2019-13` they are
    // the serial, which follows the year.
    let may_be_short = code[at..].starts_with(':') || !(uses_colon(prefix) || prefix == "DD");
    match (digits.len(), digits.parse()) {
        (4, Ok(year @ 1900..2100)) => (serial, Some(year)),
        (2, Ok(year)) if may_be_short => (serial, Some(year + if year < 50 { 2000 } else { 1900 })),
        _ => (code, None),
    }
}

/// Whether numbers with this prefix have a colon before the year. A prefix such as `T/CECS` takes a dash, although
/// `CECS` alone takes a colon.
fn uses_colon(prefix: &str) -> bool {
    !prefix.starts_with("T/")
        && prefix
            .split(['/', ' '])
            .any(|body| COLON_BODIES.contains(&body))
}

/// Cuts a list at separators outside brackets, and at a space between a year and the next number.
fn split_list(text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0_usize;
    let mut previous = ' ';
    for (at, written) in text.char_indices() {
        let end = at + written.len_utf8();
        let ahead = || narrow_upper(&text[end..].chars().take(16).collect::<String>());
        let c = narrow(written);
        match c {
            '(' | '[' | '【' | '《' => depth += 1,
            ')' | ']' | '】' | '》' => depth = depth.saturating_sub(1),
            _ => {}
        }
        let is_separator = match c {
            _ if written == '\n' => true,
            // No number starts with a digit. This is the year of an amendment, as in `XG1,2010`, or one more clause.
            ',' | '、' if starts_with_digit(ahead().trim_start()) => false,
            // These mean "and". A slash also comes before an amendment, and inside a prefix such as `DB11/T`.
            '和' | '及' | '与' => depth == 0 && starts_with_number(ahead().trim_start()),
            '/' => {
                let is_amendment = ["XG", "AMD", "COR", "ADD"]
                    .iter()
                    .any(|mark| ahead().starts_with(mark));
                let follows_year = || {
                    StandardNumber::parse(&text[start..at])
                        .is_some_and(|number| number.year.is_some())
                };
                depth == 0
                    && previous.is_ascii_digit()
                    && !is_amendment
                    && starts_with_number(&ahead())
                    && follows_year()
            }
            ';' | '|' | ',' | '、' => depth == 0 && !starts_with_lone_mark(&ahead()),
            ' ' => {
                depth == 0
                    && previous.is_ascii_digit()
                    && !starts_with_lone_mark(&ahead())
                    && starts_with_number(&ahead())
            }
            _ => false,
        };
        if is_separator {
            pieces.push(text[start..at].trim());
            start = end;
        }
        previous = c;
    }
    pieces.push(text[start..].trim());
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

/// Whether the text starts with an adoption mark that no number follows. Such a mark belongs to the number before it,
/// as in `ISO 1:2002,IDT`.
fn starts_with_lone_mark(text: &str) -> bool {
    let (word, rest) = split_run(text, char::is_alphabetic);
    ADOPTION_MARKS.contains(&word) && !rest.trim_start().starts_with(char::is_alphanumeric)
}

/// Whether the text seems to start with a standard's number: abbreviations of up to four letters, and then a serial.
fn starts_with_number(text: &str) -> bool {
    split_prefix(text)
        .is_some_and(|(prefix, _)| prefix.split([' ', '/']).all(|word| word.len() <= 4))
}

impl fmt::Display for StandardNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.prefix, self.serial)?;
        let mark = if uses_colon(&self.prefix) { ':' } else { '-' };
        self.year.map_or(Ok(()), |year| write!(f, "{mark}{year}"))
    }
}
