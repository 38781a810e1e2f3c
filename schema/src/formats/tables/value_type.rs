//! The types of value by which a column shows what it is, whatever its header says.
//!
//! Values count in two ways. They *bear out* a meaning if four in five are unmistakably of its [`ValueType`], so that a
//! few slips do not matter. They *contradict* a meaning if hardly any of them could be read under it.

use crate::codes::{code_label, language_code};
use crate::status::Status;
use crate::table::Role;
use crate::text::{is_han, is_web_address, plain};
use crate::values::{
    CreditedName, DateRange, StandardNumber, TitleStatement, credited_names, is_dynasty,
    is_old_edition, isbn_is_valid, isbn13, parse_extent, parse_scales, republican_date,
    split_imprint, written_date,
};
use crate::vocabulary::{degree_of, is_name_of_level, kind_of, level_of, status_of};

/// A longer text with a colon and a comma is prose.
const MAX_IMPRINT_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueType {
    Date,
    /// A date, which may also be a bare year before 1000.
    Years,
    Dynasty,
    Isbn,
    StandardNumber,
    ReferenceCode,
    /// Any code with a digit, other than a plain number.
    Code,
    BoundingBox,
    Scale,
    Url,
    Language,
    Status,
    Level,
    Kind,
    /// A number in the Chinese Library Classification, or in a scheme that looks like it.
    Class,
    /// A class in the four branches of the traditional Chinese classification.
    Sibu,
    /// The edition of an old book, such as 清刻本 ("block print of the Qing dynasty").
    OldEdition,
    /// A place, a publisher and a date, as librarians write them.
    Imprint,
    /// A title in the brackets that Chinese puts around one (《茶经》), or with its creator or edition after it.
    Title,
    /// A name with a dynasty, a nationality or a role, such as 某甲撰 ("written by so-and-so").
    CreditedName,
    /// Such a name, or the name of a body.
    Credit,
    Number,
    /// Text for people to read, as opposed to a number, an address or the name of a file.
    Words,
}

impl ValueType {
    /// The type with this name in `data/headers.tsv`.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "date" => ValueType::Date,
            "years" => ValueType::Years,
            "code" => ValueType::Code,
            "old-edition" => ValueType::OldEdition,
            "dynasty" => ValueType::Dynasty,
            "standard-number" => ValueType::StandardNumber,
            "scale" => ValueType::Scale,
            "url" => ValueType::Url,
            "language" => ValueType::Language,
            "status" => ValueType::Status,
            "level" => ValueType::Level,
            "kind" => ValueType::Kind,
            "class" => ValueType::Class,
            "sibu" => ValueType::Sibu,
            "number" => ValueType::Number,
            "words" => ValueType::Words,
            _ => return None,
        })
    }

    /// Whether a value is of this type, and is unlikely to be anything else.
    pub fn fits(self, value: &str) -> bool {
        match self {
            ValueType::Date => is_plainly_a_date(value),
            ValueType::Years => !is_dynasty(value) && written_date(value).is_some(),
            ValueType::Code => {
                value.contains(char::is_numeric) && !value.chars().all(char::is_numeric)
            }
            ValueType::Dynasty => is_dynasty(value),
            ValueType::Isbn => isbn_is_valid(value),
            ValueType::StandardNumber => is_standard_number(value),
            ValueType::ReferenceCode => is_reference_code(value),
            // A sign or word for degrees (度) is required, since four bare numbers could be anything.
            ValueType::BoundingBox => value.contains(['°', '度']) && parse_extent(value).is_ok(),
            ValueType::Scale => parse_scales(value).iter().any(|&scale| scale >= 100),
            ValueType::Url => is_web_address(value) && !is_picture(value),
            ValueType::Language => is_language(value),
            ValueType::Status => is_short(value) && status_of(value) != Status::Other,
            ValueType::Level => is_name_of_level(value),
            ValueType::Kind => kind_of(value).is_some(),
            ValueType::Class => is_class_number(value),
            ValueType::Sibu => is_sibu_class(value),
            ValueType::OldEdition => is_short(value) && is_old_edition(value),
            ValueType::Imprint => {
                value.len() <= MAX_IMPRINT_BYTES && split_imprint(value).is_some()
            }
            ValueType::Title => {
                (value.starts_with('《') && value.contains('》'))
                    || TitleStatement::split(value).is_some()
            }
            ValueType::CreditedName => is_credited_name(value),
            ValueType::Credit => is_credit(value),
            ValueType::Number => value.parse::<f64>().is_ok(),
            ValueType::Words => is_words(value),
        }
    }

    /// Whether there are values, and at least four in five of them fit.
    pub fn is_borne_out_by(self, values: &[&str]) -> bool {
        let fitting = values.iter().filter(|value| self.fits(value)).count();
        // Many names in a list stand without a role, so there half of them are enough.
        let is_of_names = matches!(self, ValueType::CreditedName | ValueType::Credit);
        fitting > 0 && fitting * 10 >= values.len() * if is_of_names { 5 } else { 8 }
    }
}

/// Whether at least four in five of the values fit. True if there are no values.
pub(crate) fn mostly(values: &[&str], fits: impl Fn(&str) -> bool) -> bool {
    values.iter().filter(|value| fits(value)).count() * 5 >= values.len() * 4
}

/// How many of the values are different.
pub(crate) fn distinct(values: &[&str]) -> usize {
    rustc_hash::FxHashSet::from_iter(values).len()
}

/// Whether there are values, and at least four in five of them make no sense in this role.
pub(super) fn contradict(values: &[&str], role: Role) -> bool {
    let has_digit = |value: &str| value.contains(char::is_numeric);
    let makes_sense = |value: &str| match role {
        // A short date such as 0802 (2 August) can be read only beside its year, and 44/05/21 only under its header.
        Role::Date | Role::EndDate | Role::SecondDate => {
            written_date(value).is_some()
                || republican_date(value, /* is_stated */ true).is_some()
                || (value.len() <= 6 && value.bytes().all(|byte| byte.is_ascii_digit()))
        }
        Role::Title | Role::OtherTitle | Role::Summary | Role::Subject => is_words(value),
        Role::Creator | Role::Credit | Role::Publisher | Role::Source => is_words(value),
        Role::Language => is_language(value),
        Role::Level => level_of(value).is_some(),
        Role::Url => is_web_address(value),
        Role::PublicationNumber | Role::ReferenceCode | Role::Succession => has_digit(value),
        Role::CodePart => value.is_ascii() || has_digit(value) || value.chars().count() <= 4,
        Role::Degree => degree_of(value).is_some(),
        _ => true,
    };
    !values.is_empty() && mostly(values, |value| !makes_sense(value))
}

/// Whether the values are the times at which a program wrote the rows: all recent, and either with the time of day or
/// nearly all the same.
pub(crate) fn are_machine_stamps(values: &[&str]) -> bool {
    const MIN_EQUAL_VALUES: usize = 5;
    let is_recent = |value: &str| written_date(value).is_some_and(|date| date.from.year() >= 2000);
    let has_time = |value: &str| value.contains(':') && !value.contains("00:00:00");
    let is_one_day =
        values.len() >= MIN_EQUAL_VALUES && distinct(values) == 1 && values[0].len() > 7;
    mostly(values, is_recent) && (is_one_day || mostly(values, has_time))
}

/// Whether a value is a date and is unlikely to be anything else. A bare number may be a count or a price, so it must
/// be a year from 1000 to 2099, or a month or a day in such a year (`19550802`). Any other value must have such a year,
/// or a word of a Chinese date.
fn is_plainly_a_date(value: &str) -> bool {
    /// A longer text is a sentence that mentions a date.
    const MAX_CHARACTERS: usize = 40;
    let value = value.strip_suffix(".0").unwrap_or(value);
    let is_year = |digits: &str| digits.len() >= 4 && ("1000".."2100").contains(&&digits[..4]);
    let mut numbers = value.split(|c: char| !c.is_ascii_digit());
    let has_year = numbers.any(|digits| matches!(digits.len(), 4 | 6 | 8) && is_year(digits));
    // A code such as `A1955`, `WS-1955` or `经1955` has a year too. The Chinese words mean "year", "century" and
    // "about".
    let has_date_word = value.contains(['年', '纪', '紀', '约', '約']);
    let is_code = value.starts_with(char::is_alphabetic)
        && value.ends_with(|c: char| c.is_ascii_digit())
        && !value.contains([' ', '.', '~'])
        && !has_date_word;
    let is_sentence = value.contains(['，', '。', '《', '「']);
    let is_in_words = has_date_word || !value.contains(|c: char| c.is_ascii_digit());
    let is_written_out = value.contains(is_han) && is_in_words && !is_dynasty(value);
    let is_republican = || republican_date(value, /* is_stated */ false).is_some();
    value.chars().count() <= MAX_CHARACTERS
        && !is_code
        && !is_sentence
        && !is_web_address(value)
        && (has_year || is_written_out || is_republican())
        && written_date(value).is_some()
}

/// Whether a value is the number of a published standard, complete with its year, such as `GB/T 22373-2008`.
fn is_standard_number(value: &str) -> bool {
    // The value must start with two capitals, which name the body that issued the standard (GB is China's national
    // series), or with `T/` for an association. A value with three or more hyphens, such as `WS-2010-01-002`, is left
    // to the test for reference codes.
    let has_body =
        value.bytes().take(2).all(|byte| byte.is_ascii_uppercase()) || value.starts_with("T/");
    has_body
        && value.matches('-').count() < 3
        && StandardNumber::parse(value).is_some_and(|number| number.year().is_some())
}

/// Whether a value has three or more short parts and ends in a digit, as `Z001-01-002` does, and is neither a date nor
/// an ISBN.
fn is_reference_code(value: &str) -> bool {
    let parts: Vec<&str> = value.split(['-', '·', '－']).collect();
    let is_part = |part: &&str| {
        (1..=7).contains(&part.chars().count()) && part.chars().all(char::is_alphanumeric)
    };
    // A spreadsheet writes a day as `10-Feb-94`.
    let is_day = matches!(parts[..], [day, month, year] if day.len() <= 2
        && year.len() == 2
        && month.len() == 3
        && written_date(&format!("{month} 2000")).is_some_and(|date| date.from.month().is_some()));
    parts.len() >= 3
        && !is_day
        && parts.iter().all(is_part)
        && value.ends_with(|c: char| c.is_ascii_digit())
        && !DateRange::parse(value).is_ok_and(|date| date.is_some())
        && isbn13(value).is_none()
}

fn is_short(value: &str) -> bool {
    value.chars().count() <= 40
}

fn has_extension(value: &str, extensions: &str) -> bool {
    let path = value.split('?').next().unwrap_or(value);
    let extension = path.rsplit_once('.').map_or("", |(_, extension)| extension);
    let mut known = extensions.split(' ');
    known.any(|known| known.eq_ignore_ascii_case(extension))
}

fn is_picture(value: &str) -> bool {
    has_extension(value, "jpg jpeg png gif webp svg tif tiff jp2")
}

fn is_words(value: &str) -> bool {
    // A file that is named for what it holds, such as 县志.pdf ("county gazetteer"), has words for people to read.
    let is_file =
        || is_picture(value) || has_extension(value, "pdf txt xml json doc docx djvu zip");
    let is_code = || !value.contains(' ') && value.contains(|c: char| c.is_ascii_digit());
    let is_flag = ["true", "false"].contains(&plain(value).as_str());
    value.contains(char::is_alphabetic)
        && !is_web_address(value)
        && !is_flag
        && (!value.is_ascii() || !(is_file() || is_code()))
}

/// Whether a value, or the first of a list, is the name or the code of a language.
fn is_language(value: &str) -> bool {
    let first = value.split([';', '；', ',', '，', '、', '|', '/']).next();
    let first = first.unwrap_or(value).trim_matches(['[', ']', '\'', '"']);
    code_label("language", &language_code(first)).is_some()
}

/// Whether a value starts as `K297.4` or `TP3` does.
fn is_class_number(value: &str) -> bool {
    let digits = value.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let letters = value.len() - digits.len();
    (1..=2).contains(&letters) && digits.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether a value starts with one of the four branches (classics, history, masters and collections) or with the
/// collectanea, as 史部 地理类 ("history branch, geography") does.
fn is_sibu_class(value: &str) -> bool {
    let value = plain(value);
    let Some(rest) = value.strip_prefix(['经', '史', '子', '集', '丛']) else {
        return false;
    };
    let rest = rest.strip_prefix('书').unwrap_or(rest);
    rest.starts_with('部') || !rest.starts_with(is_han)
}

fn is_credit(value: &str) -> bool {
    // The endings mean bureau, committee, government, office, department, institute, company and team.
    let bodies = [
        "局",
        "委员会",
        "政府",
        "办公室",
        "厅",
        "研究所",
        "研究院",
        "公司",
        "队",
    ];
    let is_body = || bodies.iter().any(|ending| plain(value).ends_with(ending));
    is_credited_name(value) || (is_short(value) && is_body())
}

fn is_credited_name(value: &str) -> bool {
    /// A longer text before a word such as 著 is a phrase that happens to end so.
    const MAX_NAME_CHARACTERS: usize = 12;
    let is_credited = |credited: &CreditedName<'_>| {
        (!credited.role.is_empty() || !credited.origin.is_empty())
            && credited.name.chars().count() <= MAX_NAME_CHARACTERS
    };
    is_short(value) && credited_names(value).first().is_some_and(is_credited)
}
