//! The query language. Text that does not parse is plain words, so nothing that a reader types is an error.

use std::iter::Peekable;

use lantai_schema::PartialDate;

use crate::facet::Facet;

const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Text {
        field: Option<Field>,
        text: String,
        form: Form,
    },
    /// Records whose date overlaps these, either of which may be open.
    Dates(Option<PartialDate>, Option<PartialDate>),
    /// Records whose date lies wholly between these.
    Within(PartialDate, PartialDate),
    Filter(Facet, String),
    /// With nothing in it, everything.
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Not(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Title,
    Subject,
    Creator,
    Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Words,
    Phrase,
    Prefix,
    /// The whole title, or with any other field the id itself.
    Whole,
}

impl Expr {
    pub fn clauses(&self) -> usize {
        match self {
            Expr::All(parts) | Expr::Any(parts) => parts.iter().map(Expr::clauses).sum(),
            Expr::Not(inner) => inner.clauses(),
            _ => 1,
        }
    }

    /// The words, if there is nothing else: no phrase, field or operator.
    pub(crate) fn plain_words(&self) -> Option<Vec<&str>> {
        match self {
            Expr::Text {
                field: None,
                text,
                form: Form::Words,
            } => Some(text.split_whitespace().collect()),
            Expr::All(parts) => Some(
                parts
                    .iter()
                    .map(Expr::plain_words)
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            ),
            _ => None,
        }
    }
}

pub fn parse_query(text: &str) -> Expr {
    let parsed = symbols(text).and_then(|symbols| {
        let mut symbols = symbols.into_iter().peekable();
        any(&mut symbols, None, 0).filter(|_| symbols.next().is_none())
    });
    let word = |text: &str| Expr::Text {
        field: None,
        text: text.into(),
        form: Form::Words,
    };
    parsed.unwrap_or_else(|| Expr::All(text.split_whitespace().map(word).collect()))
}

#[derive(Debug, PartialEq)]
enum Symbol<'a> {
    Open,
    Close,
    And,
    Or,
    Not,
    Field(Field),
    Text(&'a str, Form),
}

const QUOTES: [char; 5] = ['"', '＂', '“', '”', '„'];
const BRACKETS: [char; 4] = ['(', '（', ')', '）'];

fn narrow(text: &str) -> String {
    let narrow = |c: char| {
        char::from_u32(u32::from(c).wrapping_sub(0xfee0))
            .filter(char::is_ascii_graphic)
            .unwrap_or(c)
    };
    text.chars().map(narrow).collect()
}

/// The field that the text starts with, and what follows its colon.
pub(super) fn field_prefix(text: &str) -> Option<(Field, &str)> {
    let (at, colon) = text
        .char_indices()
        .take(8)
        .find(|(_, c)| [':', '：'].contains(c))?;
    let field = match narrow(&text[..at]).to_lowercase().as_str() {
        "title" | "题名" | "題名" => Field::Title,
        "subject" | "主题" | "主題" => Field::Subject,
        "creator" | "author" | "责任者" | "責任者" | "作者" => Field::Creator,
        "id" | "档号" | "檔號" => Field::Id,
        _ => return None,
    };
    Some((field, &text[at + colon.len_utf8()..]))
}

fn symbols(mut text: &str) -> Option<Vec<Symbol<'_>>> {
    let mut symbols = Vec::new();
    let mut follows_text = false;
    while let Some(first) = text.chars().next() {
        let after = &text[first.len_utf8()..];
        let is_minus = "-－".contains(first)
            && !follows_text
            && after.starts_with(|c: char| !c.is_whitespace() && !"-－".contains(c));
        let (symbol, rest) = match (first, field_prefix(text)) {
            _ if first.is_whitespace() => (None, after),
            ('(' | '（', _) => (Some(Symbol::Open), after),
            (')' | '）', _) => (Some(Symbol::Close), after),
            _ if QUOTES.contains(&first) => {
                // Straight quotes may enclose a title that has curly ones.
                let (phrase, rest) = after
                    .split_once(first)
                    .filter(|_| first == '"')
                    .or_else(|| after.split_once(QUOTES))?;
                let starred = rest.strip_prefix(['*', '＊']);
                (
                    Some(Symbol::Text(
                        phrase,
                        if starred.is_some() {
                            Form::Prefix
                        } else {
                            Form::Phrase
                        },
                    )),
                    starred.unwrap_or(rest),
                )
            }
            _ if is_minus => (Some(Symbol::Not), after),
            (_, Some((field, rest))) => (Some(Symbol::Field(field)), rest),
            _ => {
                let (word, rest) = text.split_at(word_length(text));
                let symbol = match (narrow(word).as_str(), word.strip_suffix(['*', '＊'])) {
                    ("AND", _) => Symbol::And,
                    ("OR", _) => Symbol::Or,
                    ("NOT", _) => Symbol::Not,
                    (_, Some(start)) => Symbol::Text(start, Form::Prefix),
                    _ => Symbol::Text(word, Form::Words),
                };
                (Some(symbol), rest)
            }
        };
        // The dash in 地图(上)-华北 is no operator.
        follows_text = matches!(symbol, Some(Symbol::Close | Symbol::Text(..)));
        symbols.extend(symbol);
        text = rest;
    }
    Some(symbols)
}

/// Brackets end a word, except those around the year of a document number: 政发(2005)7号.
fn word_length(text: &str) -> usize {
    let plain_length = |text: &str| {
        text.find(|c: char| c.is_whitespace() || QUOTES.contains(&c) || BRACKETS.contains(&c))
            .unwrap_or(text.len())
    };
    let (word, rest) = text.split_at(plain_length(text));
    let bracketed = rest
        .strip_prefix(['(', '（'])
        .and_then(|rest| rest.split_once([')', '）']));
    match bracketed.filter(|(year, _)| !word.is_ascii() && year.chars().all(char::is_numeric)) {
        Some((_, after)) => text.len() - after.len() + plain_length(after),
        None => word.len(),
    }
}

type Symbols<'a> = Peekable<std::vec::IntoIter<Symbol<'a>>>;

fn only_or(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Expr) -> Option<Expr> {
    if parts.len() > 1 {
        Some(join(parts))
    } else {
        parts.pop()
    }
}

fn any(symbols: &mut Symbols<'_>, field: Option<Field>, depth: usize) -> Option<Expr> {
    let mut parts = vec![all(symbols, field, depth)?];
    while symbols.next_if_eq(&Symbol::Or).is_some() {
        parts.push(all(symbols, field, depth)?);
    }
    only_or(parts, Expr::Any)
}

fn all(symbols: &mut Symbols<'_>, field: Option<Field>, depth: usize) -> Option<Expr> {
    let mut parts = vec![single(symbols, field, depth)?];
    while !matches!(symbols.peek(), None | Some(Symbol::Or | Symbol::Close)) {
        symbols.next_if_eq(&Symbol::And);
        parts.push(single(symbols, field, depth)?);
    }
    only_or(parts, Expr::All)
}

fn single(symbols: &mut Symbols<'_>, field: Option<Field>, depth: usize) -> Option<Expr> {
    match symbols.next().filter(|_| depth < DEEPEST)? {
        Symbol::Text(text, form) => Some(Expr::Text {
            field,
            text: text.into(),
            form,
        }),
        Symbol::Field(field) => single(symbols, Some(field), depth + 1),
        Symbol::Not => Some(Expr::Not(single(symbols, field, depth + 1)?.into())),
        Symbol::Open => {
            any(symbols, field, depth + 1).filter(|_| symbols.next() == Some(Symbol::Close))
        }
        Symbol::Close | Symbol::And | Symbol::Or => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    fn shown(expr: &Expr) -> String {
        let list = |parts: &[Expr], separator| {
            format!(
                "({})",
                parts.iter().map(shown).collect::<Vec<_>>().join(separator)
            )
        };
        match expr {
            Expr::Text { field, text, form } => {
                let field = field.map(|field| format!("{field:?}:")).unwrap_or_default();
                format!("{field}{text}{}", ["", "\"", "*"][*form as usize])
            }
            Expr::All(parts) => list(parts, " & "),
            Expr::Any(parts) => list(parts, " | "),
            Expr::Not(inner) => format!("!{}", shown(inner)),
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn operators_parse_in_either_width_and_the_rest_is_words() {
        for (text, expected) in [
            ("a b OR c AND NOT d", "((a & b) | (c & !d))"),
            (
                "题名：（甲 ＯＲ “乙 丙”） －丁 档号:3-4*",
                "((Title:甲 | Title:乙 丙\") & !丁 & Id:3-4*)",
            ),
            ("地图(上)-华北 - x", "(地图 & 上 & -华北 & - & x)"),
            ("\"“五四”运动\"", "“五四”运动\""),
            ("\"年谱 OR", "(\"年谱 & OR)"),
            ("政发(2005)07号 税", "(政发(2005)07号 & 税)"),
            ("年谱)(", "(年谱)()"),
            ("", "()"),
        ] {
            assert_eq!(shown(&parse_query(text)), expected);
        }
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn no_word_is_lost_whatever_stands_around_it(before in "([()\"“”*:（-]|OR |NOT |id:| ){0,30}", after in "([()\"*]| AND| ){0,9}") {
            let parsed = shown(&parse_query(&format!("{before}兰台{after}")));
            prop_assert!(parsed.contains("兰台"), "{}", parsed);
        }
    }
}
