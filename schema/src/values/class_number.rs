use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use super::Scheme;
use super::spelling::{excerpt, narrow_upper, split_digits, split_run};
use crate::message::{Lang, Message};
use crate::say;

/// In characters. It also bounds a lineage, and so the index terms of one class.
const LONGEST_NUMBER: usize = 48;

/// A class in a scheme, written `scheme:number`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = String, examples("clc:P618.41"))]
pub struct ClassNumber(Class);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Class {
    scheme: Scheme,
    number: String,
}

/// Why a text is not a `scheme:number`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message().get(Lang::En))]
#[non_exhaustive]
pub enum ClassError {
    NoScheme(String),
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
    /// `None` if the text is not a number of the scheme.
    pub fn new(scheme: Scheme, text: &str) -> Option<Self> {
        let number = scheme.normalize(&narrow_upper(text))?;
        (1..=LONGEST_NUMBER)
            .contains(&number.chars().count())
            .then_some(Self(Class { scheme, number }))
    }

    /// Every number in a list. A compound of the Chinese schemes, `F124+G25` or `O29:TB11`, gives each of its classes.
    pub fn parse_list(scheme: Scheme, text: &str) -> Vec<Self> {
        let text = narrow_upper(&text.replace('\n', ";"));
        let mut list = String::with_capacity(text.len());
        let mut previous = ' ';
        for (at, c) in text.char_indices() {
            let precedes_letter =
                text[at + c.len_utf8()..].starts_with(|next: char| next.is_ascii_uppercase());
            let separates = match (scheme, c) {
                (_, ';' | ',' | '、' | '|') => true,
                (Scheme::Ics | Scheme::Geo, ' ' | '/') => true,
                (Scheme::Local | Scheme::Lcc | Scheme::Ddc | Scheme::Udc, _) => false,
                (_, '+' | ':' | '/' | ' ') => precedes_letter && previous.is_ascii_digit(),
                _ => false,
            };
            list.push(if separates { ';' } else { c });
            previous = c;
        }
        // A caption may follow the number: `P618.41 铜`, `A14(图书馆)`.
        let without_caption = |piece: &str| {
            let notation = split_run(piece, |c| c.is_ascii()).0;
            Self::new(scheme, notation.trim_end_matches([' ', '(', '[', ':', '-']))
        };
        list.split(';')
            .filter_map(|piece| Self::new(scheme, piece).or_else(|| without_caption(piece)))
            .collect()
    }

    pub fn scheme(&self) -> Scheme {
        self.0.scheme
    }

    pub fn number(&self) -> &str {
        &self.0.number
    }

    /// The class above, unless this is a top class.
    pub fn parent(&self) -> Option<Self> {
        Self::new(self.scheme(), &self.scheme().parent(self.number())?)
    }

    /// The top class first, and this one last.
    pub fn lineage(&self) -> Vec<Self> {
        let mut lineage: Vec<Self> =
            std::iter::successors(Some(self.clone()), Self::parent).collect();
        lineage.reverse();
        lineage
    }

    /// A range files before its first member, and a class's auxiliaries before its subclasses.
    fn filing_key(&self) -> impl Iterator<Item = (u32, char)> {
        let number = self.number();
        let (first, is_range) = number
            .split_once('/')
            .map_or((number, false), |(first, _)| (first, true));
        let (letters, counted, rest) = match self.scheme() {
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
            // A cutter divides the class itself, so it files before decimals.
            _ if c.is_alphabetic() => (if is_lcc { 3 } else { 5 }, c),
            _ => (2, c),
        };
        let letters = letters.chars().map(|letter| (u32::MAX, letter));
        let rest = rest.chars().filter(|c| !".+".contains(*c)).map(rank);
        letters
            .chain(counted.map(|whole| (whole + 2, ' ')))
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
        let named = |(code, number): (&str, _)| {
            Some((
                Scheme::from_code(&code.trim().to_ascii_lowercase())?,
                number,
            ))
        };
        let (scheme, number) = text
            .split_once([':', '：'])
            .and_then(named)
            .ok_or_else(|| ClassError::NoScheme(excerpt(text)))?;
        Self::new(scheme, number).ok_or_else(|| ClassError::NotANumber(excerpt(number), scheme))
    }
}

impl Serialize for ClassNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
