//! A class number together with its classification scheme, such as `clc:P618.41`.
//!
//! This file parses lists of numbers and puts numbers in shelf order. How each scheme spells its numbers, and which
//! class is above which, is in `scheme`.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use super::Scheme;
use super::characters::{excerpt, narrow_upper, split_digits, split_run};
use crate::message::{Lang, Message};
use crate::say;

/// The longest class number. This also limits how many ancestors a class has, each of which is a term in the index.
const MAX_CHARACTERS: usize = 48;

/// A class in a classification scheme, written `scheme:number`.
///
/// Classes sort by scheme, and then in the order in which the scheme files them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = String, examples("clc:P618.41"))]
pub struct ClassNumber(Class);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Class {
    scheme: Scheme,
    number: String,
}

/// The reason why a text could not be parsed as `scheme:number`.
///
/// It is displayed as an English sentence. A variant holds only the start of the faulty text, if that is long.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message().get(Lang::En))]
#[non_exhaustive]
pub enum ClassError {
    /// The text does not start with the code of a scheme and a colon.
    NoScheme(String),
    /// The text after the colon is not a number of this scheme.
    NotANumber(String, Scheme),
}

impl ClassError {
    fn message(&self) -> Message {
        match self {
            ClassError::NoScheme(text) => {
                let codes =
                    Vec::from_iter(Scheme::ALL.iter().map(|scheme| scheme.code())).join(", ");
                say!(
                    "“{text}”没有指明分类法；请写作“分类法:分类号”，如 clc:P61，分类法为 {codes} 之一",
                    "“{text}” names no scheme; write scheme:number, such as clc:P61, with one of {codes}"
                )
            }
            ClassError::NotANumber(text, scheme) => {
                let code = scheme.code();
                say!(
                    "“{text}”不是 {code} 分类法的分类号",
                    "“{text}” is not a class number in the scheme {code}"
                )
            }
        }
    }
}

#[doc(hidden)]
impl From<ClassError> for Message {
    fn from(error: ClassError) -> Self {
        error.message()
    }
}

impl ClassNumber {
    /// Makes a class from its number, and normalises the number's spelling. Returns `None` if the text does not have
    /// the form of the scheme's numbers. Whether the scheme really lists the class is not checked.
    ///
    /// ```
    /// use lantai_schema::{ClassNumber, Scheme};
    ///
    /// let class = ClassNumber::new(Scheme::Clc, "p618.41").unwrap();
    /// assert_eq!(class.to_string(), "clc:P618.41");
    /// assert_eq!(class.parent().unwrap().number(), "P618.4");
    /// ```
    pub fn new(scheme: Scheme, text: &str) -> Option<Self> {
        let number = scheme.normalize(&narrow_upper(text))?;
        (1..=MAX_CHARACTERS)
            .contains(&number.chars().count())
            .then_some(Self(Class { scheme, number }))
    }

    /// Parses a list of numbers, such as `01.140.20；35.040`, and leaves out any piece that is not a number.
    ///
    /// A compound number of the Chinese schemes, such as `F124+G25` or `O29:TB11`, gives each of its classes.
    pub fn parse_list(scheme: Scheme, text: &str) -> Vec<Self> {
        let text = narrow_upper(&text.replace('\n', ";"));
        let mut list = String::with_capacity(text.len());
        let mut previous = ' ';
        for (at, c) in text.char_indices() {
            let precedes_letter =
                text[at + c.len_utf8()..].starts_with(|next: char| next.is_ascii_uppercase());
            let separates = match (scheme, c) {
                (_, ';' | ',' | '、' | '|') => true,
                // These schemes' numbers have only digits and points, so a space or a slash must separate two.
                (Scheme::Ics | Scheme::Geo, ' ' | '/') => true,
                // In these, the marks below may be part of one number.
                (Scheme::Local | Scheme::Lcc | Scheme::Ddc | Scheme::Udc, _) => false,
                // A letter starts a new class, as in `F124+G25`. In `O156.2+1` the plus is part of one class.
                (_, '+' | ':' | '/' | ' ') => precedes_letter && previous.is_ascii_digit(),
                _ => false,
            };
            list.push(if separates { ';' } else { c });
            previous = c;
        }
        // A caption, which is the class's name in words, may follow the number: `P618.41 铜` ("copper"), `A14(图书馆)`
        // ("libraries").
        let without_caption = |piece: &str| {
            let notation = split_run(piece, |c| c.is_ascii()).0;
            Self::new(scheme, notation.trim_end_matches([' ', '(', '[', ':', '-']))
        };
        list.split(';')
            .filter_map(|piece| Self::new(scheme, piece).or_else(|| without_caption(piece)))
            .collect()
    }

    /// The scheme that the class belongs to.
    pub fn scheme(&self) -> Scheme {
        self.0.scheme
    }

    /// The normalised number without its scheme, such as `P618.41`.
    pub fn number(&self) -> &str {
        &self.0.number
    }

    /// The next broader class, or `None` for a top class.
    pub fn parent(&self) -> Option<Self> {
        Self::new(self.scheme(), &self.scheme().parent(self.number())?)
    }

    /// The path from the top class down to this class, both included. For `P618` it is `P`, `P6`, `P61`, `P618`.
    pub fn lineage(&self) -> Vec<Self> {
        let mut lineage: Vec<Self> =
            std::iter::successors(Some(self.clone()), Self::parent).collect();
        lineage.reverse();
        lineage
    }

    /// The key by which classes of one scheme sort: a rank and a character for each part of the number.
    ///
    /// The end of a number has the lowest rank, so a class precedes its subclasses. That rank is 0 for a range and 1
    /// otherwise, so the range `A10/19` precedes `A10`. Marks rank below digits, so a class with an auxiliary notation,
    /// such as `K825=6`, precedes the subclass `K825.1`.
    fn filing_key(&self) -> impl Iterator<Item = (u32, char)> {
        let number = self.number();
        let (first, is_range) = number
            .split_once('/')
            .map_or((number, false), |(first, _)| (first, true));
        // The Library of Congress Classification (LCC) compares the number after the letters as a whole, so that `DS9`
        // precedes `DS77`.
        let (letters, whole_number, rest) = match self.scheme() {
            Scheme::Lcc => {
                let (letters, rest) = split_run(first, |c| c.is_ascii_uppercase());
                let (whole, rest) = split_digits(rest);
                (letters, whole.parse::<u32>().ok(), rest)
            }
            _ => ("", None, first),
        };
        let is_lcc = self.scheme() == Scheme::Lcc;
        let rank = move |c: char| match c {
            '0'..='9' => (4, c),
            // In the LCC a letter starts a cutter, a letter and digits that divide the class itself. So `DS77.C5`
            // precedes `DS77.2`.
            _ if c.is_alphabetic() => (if is_lcc { 3 } else { 5 }, c),
            _ => (2, c),
        };
        // The LCC's opening letters rank above any whole number, so `D9` precedes `DS`. The whole number is its own
        // rank, with 2 added to keep it above the ranks of an end.
        let letters = letters.chars().map(|letter| (u32::MAX, letter));
        let rest = rest.chars().filter(|c| !".+".contains(*c)).map(rank);
        letters
            .chain(whole_number.map(|whole| (whole + 2, ' ')))
            .chain(rest)
            .chain([(u32::from(!is_range), ' ')])
    }
}

impl Ord for ClassNumber {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_scheme = self.scheme().cmp(&other.scheme());
        by_scheme
            .then_with(|| self.filing_key().cmp(other.filing_key()))
            .then_with(|| self.number().cmp(other.number()))
    }
}

impl PartialOrd for ClassNumber {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for ClassNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.scheme().code(), self.number())
    }
}

impl FromStr for ClassNumber {
    type Err = ClassError;

    fn from_str(text: &str) -> Result<Self, ClassError> {
        let no_scheme = || ClassError::NoScheme(excerpt(text));
        let (code, number) = text.split_once([':', '：']).ok_or_else(no_scheme)?;
        let scheme = Scheme::from_code(&code.trim().to_ascii_lowercase()).ok_or_else(no_scheme)?;
        Self::new(scheme, number).ok_or_else(|| ClassError::NotANumber(excerpt(number), scheme))
    }
}

impl Serialize for ClassNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
