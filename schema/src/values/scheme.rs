//! The classification schemes: how each spells its numbers, and which class is above which.
//!
//! A class's parent is worked out from its number, so no scheme's full tables are needed. In most schemes the parent is
//! the number less its last digit. The other schemes each have a function here.

use super::characters::{is_digits, split_digits, split_fraction, split_run};

/// A classification scheme, to which a [`ClassNumber`](crate::ClassNumber) belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Chinese Library Classification, 中图法.
    Clc,
    /// The Chinese Academy of Sciences' classification, 科图法.
    Cas,
    /// Chinese Archives Classification, 中档法: the table for the People's Republic.
    Cac,
    /// The Chinese Archives Classification's table for revolutionary archives.
    CacRev,
    /// The Chinese Archives Classification's table for the Republic.
    CacRoc,
    /// The Chinese Archives Classification's table for the Qing dynasty.
    CacQing,
    /// An institution's own scheme, whose classes may be numbers or words.
    Local,
    /// The classification of geoscience literature in table A.2 of DD 2019-13, a Chinese standard for its catalogues.
    Geo,
    /// International Classification for Standards.
    Ics,
    /// Chinese Classification for Standards.
    Ccs,
    /// Library of Congress Classification.
    Lcc,
    /// Dewey Decimal Classification.
    Ddc,
    /// Universal Decimal Classification.
    Udc,
    /// The four branches of old Chinese books, 四部. Its classes are words, such as `集部·别集类·宋` (literature,
    /// single authors' collections, Song dynasty).
    Sibu,
}

/// The middle level of the Chinese Classification for Standards: under each letter, the ranges that group its two-digit
/// classes. The ranges are irregular, so they cannot be worked out from a number.
const CCS_GROUPS: &[&str] = &[
    "A 00/09 10/19 20/39 40/49 50/64 65/74 75/79 80/89 90/94",
    "B 00/09 10/14 15/19 20/29 30/39 40/49 50/59 60/79 90/99",
    "C 00/09 10/29 30/49 50/64 65/74 75/79 80/89 90/99",
    "D 00/09 10/19 20/29 30/39 40/49 50/59 80/89 90/99",
    "E 00/09 10/19 20/29 30/49 60/69 90/99",
    "F 00/09 10/19 20/29 40/49 50/59 60/69 70/79 80/89 90/99",
    "G 00/09 10/14 15/19 20/29 30/39 40/49 50/59 60/69 70/79 80/84 85/89 90/99",
    "H 00/09 10/19 20/29 30/34 40/59 60/69 70/74 80/84 90/99",
    "J 00/09 10/29 30/39 40/49 50/59 60/69 70/89 90/99",
    "K 00/09 10/19 20/29 30/39 40/49 50/59 60/69 70/79 80/89 90/99",
    "L 00/09 10/34 35/39 40/49 50/54 55/59 60/69 70/84 85/89 90/94 95/99",
    "M 00/09 10/29 30/49 50/59 60/69 70/79 80/89 90/99",
    "N 00/09 10/19 20/29 30/39 40/49 50/59 60/69 70/79 90/99",
    "P 00/09 10/14 15/19 20/29 30/39 40/44 45/49 50/54 55/59 60/64 65/69 70/79 80/84 85/89 90/94 95/99",
    "Q 00/09 10/29 30/39 40/49 50/59 60/69 70/79 80/89 90/99",
    "R 00/09 10/19 20/29 30/39 40/49 50/59 60/69 80/89",
    "S 00/09 10/29 30/39 40/49 50/59 60/69 70/79 80/84 90/99",
    "T 00/09 10/19 20/29 30/34 35/39 40/49 50/59 60/69 70/79 80/89 90/99",
    "U 00/09 10/19 20/29 30/39 40/49 50/59 60/69 80/89 90/99",
    "V 00/09 10/19 20/29 30/34 35/49 50/59 70/79 80/89 90/99",
    "W 00/09 10/19 20/29 30/39 40/49 50/54 55/59 60/69 70/79 90/99",
    "X 00/09 10/29 30/34 35/39 40/49 50/59 60/69 70/79 80/84 85/89 90/99",
    "Y 00/09 10/19 20/29 30/39 40/44 45/49 50/59 60/69 70/74 75/79 80/84 85/89 90/98",
    "Z 00/09 10/39 50/59 60/79",
];

impl Scheme {
    /// Every scheme, in the order in which schemes sort.
    pub const ALL: &[Self] = &[
        Self::Clc,
        Self::Cas,
        Self::Cac,
        Self::CacRev,
        Self::CacRoc,
        Self::CacQing,
        Self::Local,
        Self::Geo,
        Self::Ics,
        Self::Ccs,
        Self::Lcc,
        Self::Ddc,
        Self::Udc,
        Self::Sibu,
    ];

    /// The code that stands before the colon of a class number, such as `clc` or `cac-qing`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Clc => "clc",
            Self::Cas => "cas",
            Self::Cac => "cac",
            Self::CacRev => "cac-rev",
            Self::CacRoc => "cac-roc",
            Self::CacQing => "cac-qing",
            Self::Local => "local",
            Self::Geo => "geo",
            Self::Ics => "ics",
            Self::Ccs => "ccs",
            Self::Lcc => "lcc",
            Self::Ddc => "ddc",
            Self::Udc => "udc",
            Self::Sibu => "sibu",
        }
    }

    /// The scheme that has this [`code`](Self::code), if any does.
    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|scheme| scheme.code() == code)
    }

    /// Respells a number as this scheme does. The text must have been through `narrow_upper`, which gives ASCII marks
    /// and upper case. Returns `None` if it does not have the scheme's form.
    pub(super) fn normalize(self, text: &str) -> Option<String> {
        let joined = text.replace(' ', "");
        let number = joined.trim_end_matches('.');
        // Brackets around a whole number mark an alternative class, and are dropped. Brackets at the end, as in
        // `C11[31]`, are part of the number.
        let number = match number.strip_prefix(['[', '{']) {
            None if number.contains('[') => number,
            _ => number
                .trim_start_matches(['[', '{'])
                .trim_end_matches([']', '}', '.']),
        };
        let is_notation = number
            .chars()
            .all(|c| c.is_ascii_graphic() || "·“”".contains(c));
        match self {
            Self::Local => Some(text.split_whitespace().collect::<Vec<_>>().join(" ")),
            Self::Sibu => normalize_sibu(text),
            // A spreadsheet may export a whole number with `.0` after it.
            Self::Geo => three_digits(number.strip_suffix(".0").unwrap_or(number)),
            Self::Ics => normalize_ics(number.strip_prefix("ICS").unwrap_or(number)),
            Self::Ccs => normalize_ccs(number.strip_prefix("CCS").unwrap_or(number)),
            Self::Lcc => normalize_lcc(text.trim_start_matches('[')),
            // In a Dewey number, a slash or an apostrophe only shows where the number may be shortened.
            Self::Ddc => normalize_ddc(&text.trim_start_matches('[').replace(['/', '\''], "")),
            Self::Clc => {
                let letters = split_run(number, |c| c.is_ascii_uppercase()).0;
                (is_notation && (1..=2).contains(&letters.len())).then(|| number.into())
            }
            Self::Cas | Self::Udc => (is_notation && number.contains(|c: char| c.is_ascii_digit()))
                .then(|| number.into()),
            Self::Cac | Self::CacRev | Self::CacRoc | Self::CacQing => (is_notation
                && number.starts_with(|c: char| c.is_ascii_alphanumeric()))
            .then(|| number.into()),
        }
    }

    /// The class above a normalised number.
    pub(super) fn parent(self, number: &str) -> Option<String> {
        match self {
            // Table A.2 has no 220: 222 to 227 stand directly under 200.
            Self::Geo if number.starts_with("22") => Some("200".into()),
            Self::Geo => zero_last_digit(number),
            Self::Ddc if number.len() == 3 => zero_last_digit(number),
            Self::Ics => number.rsplit_once('.').map(|(parent, _)| parent.into()),
            Self::Ccs => ccs_parent(number),
            Self::Sibu => number.rsplit_once('·').map(|(parent, _)| parent.into()),
            Self::Lcc => lcc_parent(number).map(String::from),
            // A class of two digits, such as 56, is at the top of this scheme.
            Self::Cas if number.len() <= 2 => None,
            // A local class that is written in words says nothing of its parent.
            Self::Local if !number.is_ascii() => None,
            _ => decimal_parent(number).map(String::from),
        }
    }
}

/// Spells both `集 別集 宋` and `集部/别集类/宋` as `集部·别集类·宋`: simplified characters, a dot between levels, 部
/// ("branch") at the end of the first level, and 类 ("class") at the end of the second.
fn normalize_sibu(text: &str) -> Option<String> {
    let text = crate::text::plain(text);
    let mut levels = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|level| !level.is_empty());
    let branch = levels.next()?.trim_end_matches('部');
    // The four branches are classics, history, philosophers and literature. A fifth, 丛 or 丛书, is collected series.
    let branch = ["经", "史", "子", "集", "丛"]
        .into_iter()
        .find(|known| branch == *known || branch == format!("{known}书"))?;
    let class = levels
        .next()
        .map(|class| format!("{}类", class.trim_end_matches('类')));
    let levels: Vec<String> = [format!("{branch}部")]
        .into_iter()
        .chain(class)
        .chain(levels.map(String::from))
        .collect();
    Some(levels.join("·"))
}

/// Restores the zeros that a spreadsheet drops from `030`.
fn three_digits(number: &str) -> Option<String> {
    (is_digits(number) && number.len() <= 3).then(|| format!("{number:0>3}"))
}

/// The number with its last significant digit set to zero: 484 gives 480, and 480 gives 400. A top class such as 400
/// gives `None`.
fn zero_last_digit(number: &str) -> Option<String> {
    let significant = number.trim_end_matches('0').len();
    (significant > 1).then(|| format!("{:0<3}", &number[..significant - 1]))
}

/// Pads the levels of an ICS number to two, three and two digits, as in `01.140.20`.
fn normalize_ics(number: &str) -> Option<String> {
    let parts: Vec<&str> = number.split('.').collect();
    let fits = |(part, width): (&&str, usize)| is_digits(part) && part.len() <= width;
    if parts.len() > 3 || !parts.iter().zip([2, 3, 2]).all(fits) {
        return None;
    }
    // A spreadsheet takes `01.140` for a decimal and writes `1.14`, so a short part is padded on the right. A part that
    // still ends in zero cannot have been cut in that way, and is padded on the left.
    let pad = |part: &str, width| {
        if part.ends_with('0') {
            format!("{part:0>width$}")
        } else {
            format!("{part:0<width$}")
        }
    };
    let lower = parts[1..]
        .iter()
        .zip([3, 2])
        .map(|(part, width)| format!(".{}", pad(part, width)));
    Some(format!("{:0>2}{}", parts[0], lower.collect::<String>()))
}

/// Accepts a letter alone, a group such as `A10/19`, or a class such as `A14`.
fn normalize_ccs(number: &str) -> Option<String> {
    let digits = number.strip_prefix(|c: char| c.is_ascii_uppercase())?;
    let is_class = |digits: &str| digits.len() == 2 && is_digits(digits);
    (digits.is_empty() || digits.splitn(2, '/').all(is_class)).then(|| number.into())
}

/// The parent of `A14` is its group `A10/19`, and the parent of a group is its letter.
fn ccs_parent(number: &str) -> Option<String> {
    let (letter, digits) = number
        .split_at_checked(1)
        .filter(|(_, digits)| !digits.is_empty())?;
    let mut groups = CCS_GROUPS
        .iter()
        .filter_map(|row| row.strip_prefix(letter))
        .flat_map(str::split_whitespace);
    let group =
        groups.find(|group| digits.len() == 2 && (&group[..2]..=&group[3..]).contains(&digits));
    Some(format!("{letter}{}", group.unwrap_or("")))
}

/// Keeps the class and its first cutter (a letter and digits): `DS777.55 .C5 1990` becomes `DS777.55.C5`. The rest of a
/// call number distinguishes books, and not subjects.
fn normalize_lcc(text: &str) -> Option<String> {
    let (letters, after_letters) = split_run(text, |c| c.is_ascii_uppercase());
    let (whole, rest) = split_digits(after_letters.trim_start());
    if !(1..=3).contains(&letters.len())
        || whole.len() > 4
        || (whole.is_empty() && !rest.is_empty())
    {
        return None;
    }
    let (fraction, rest) = split_fraction(rest);
    let cutter = rest.trim_start_matches([' ', '.']);
    let cutter_digits = cutter
        .strip_prefix(|c: char| c.is_ascii_uppercase())
        .map_or("", |rest| split_digits(rest).0);
    Some(match cutter_digits {
        "" => format!("{letters}{whole}{fraction}"),
        _ => format!("{letters}{whole}{fraction}.{}{cutter_digits}", &cutter[..1]),
    })
}

/// The number after the letters is a whole number and not a decimal, so the parent of `DS777` is `DS`, not `DS77`.
fn lcc_parent(number: &str) -> Option<&str> {
    let letters = split_run(number, |c| c.is_ascii_uppercase()).0;
    match number.rsplit_once('.') {
        Some((_, fraction)) if is_digits(fraction) => decimal_parent(number),
        Some((class, _cutter)) => Some(class),
        None if letters != number => Some(letters),
        None => decimal_parent(number),
    }
}

/// Keeps the three digits of a Dewey number and its decimals, and drops whatever follows them.
fn normalize_ddc(text: &str) -> Option<String> {
    let (whole, rest) = split_digits(text);
    Some(three_digits(whole)? + split_fraction(rest).0)
}

/// The parent in a scheme where each further character narrows the class. It is the number without its last character
/// or its last part in brackets, and without any mark that is then left at the end.
fn decimal_parent(number: &str) -> Option<&str> {
    let stem = match number.rsplit_once('/') {
        // `B31/39` and `C829.3/.7` are ranges of sibling classes. Any other slash starts a shelf mark, which tells
        // apart the books in one class, as in `P54/12`.
        Some((first, last)) if is_range(first, last) => first.strip_suffix(|_| true)?,
        Some((class, _)) => class,
        None if number.ends_with([')', '>', '"', '”', ']']) => {
            let inner = number.strip_suffix(|_| true)?;
            inner
                .rfind(['(', '<', '"', '“', '['])
                .map_or(inner, |open| &inner[..open])
        }
        None => number.strip_suffix(|_| true)?,
    };
    Some(stem.trim_end_matches(|c: char| !c.is_alphanumeric() && !")>\"”]".contains(c)))
        .filter(|stem| !stem.is_empty())
}

/// Whether the parts before and after a slash are the two ends of a range of classes. They are if the second end is
/// abridged (`.7`), or if the numbers differ only in their last digit (`31` and `39`).
fn is_range(first: &str, last: &str) -> bool {
    let first = first.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let last_digits = split_digits(last).0;
    last.starts_with(['.', '-'])
        || (is_digits(first)
            && first.len() == last_digits.len()
            && first[..first.len() - 1] == last_digits[..first.len() - 1])
}
