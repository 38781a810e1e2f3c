//! Parses the query language that `docs/search.md` describes into an [`Expr`].
//!
//! The text is first split into symbols. Those are parsed by recursive descent: `parse_or` calls `parse_and`, which
//! calls `parse_operand`. Every mark may also be full-width, as a Chinese input method types it. Text that does not
//! parse is taken as plain words, so nothing that a reader types is a syntax error.

use std::iter::Peekable;

use lantai_schema::PartialDate;

use crate::facet::Facet;

/// How deeply brackets, NOTs and fields may be nested. A deeper query is taken as plain words.
const MAX_NESTING: usize = 16;

/// A parsed query. CQL is parsed into this too, and can express more, such as dates and filters.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// Records that contain some text.
    Text {
        /// The field that the text must be in. `None` means any.
        field: Option<Field>,
        text: String,
        form: Form,
    },
    /// Records whose date overlaps the range from the first date to the second. Either end may be missing.
    Dates(Option<PartialDate>, Option<PartialDate>),
    /// Records whose date lies wholly within the range from the first date to the second.
    Within(PartialDate, PartialDate),
    /// Records that have this value of a facet.
    Filter(Facet, String),
    /// Records that match every part. An empty list matches every record.
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Not(Box<Expr>),
}

/// What a prefix such as `title:` limits its text to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Title,
    Subject,
    Creator,
    Id,
}

/// How a piece of text must match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Every word must occur, in any order.
    Words,
    /// The text must occur unbroken: `"tea production"`.
    Phrase,
    /// As a phrase, but the last word may be the start of a longer one: `geolog*`.
    Prefix,
    /// The text must be the whole title, with [`Field::Title`], or otherwise the record's exact id. Lantai's own query
    /// language has no way to write this.
    Whole,
}

impl Expr {
    /// Plain words, to be found in any field.
    pub(super) fn words(text: &str) -> Expr {
        Expr::Text {
            field: None,
            text: text.into(),
            form: Form::Words,
        }
    }

    /// How many words, phrases and other leaves the query has. The limits on a query's size count these.
    pub fn clauses(&self) -> usize {
        match self {
            Expr::All(parts) | Expr::Any(parts) => parts.iter().map(Expr::clauses).sum(),
            Expr::Not(inner) => inner.clauses(),
            _ => 1,
        }
    }

    /// The query's text split at spaces, or `None` if the query has a phrase, a field or an operator other than AND.
    pub(crate) fn plain_words(&self) -> Option<Vec<&str>> {
        match self {
            Expr::Text {
                field: None,
                text,
                form: Form::Words,
            } => Some(text.split_whitespace().collect()),
            Expr::All(parts) => {
                let words: Option<Vec<_>> = parts.iter().map(Expr::plain_words).collect();
                Some(words?.concat())
            }
            _ => None,
        }
    }
}

/// Parses what a reader typed. Text with an unclosed quote or another syntax error becomes plain words.
pub fn parse_query(text: &str) -> Expr {
    let parsed = split_symbols(text).and_then(|symbols| {
        let mut symbols = symbols.into_iter().peekable();
        parse_or(&mut symbols, None, 0).filter(|_| symbols.next().is_none())
    });
    parsed.unwrap_or_else(|| Expr::All(text.split_whitespace().map(Expr::words).collect()))
}

/// A piece of the query's text. `Open` and `Close` are brackets.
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

/// Replaces the full-width forms of ASCII characters: ＯＲ becomes OR.
fn to_half_width(text: &str) -> String {
    let half_width = |c: char| {
        // Each full-width form lies 0xFEE0 code points after its ASCII character.
        char::from_u32(u32::from(c).wrapping_sub(0xfee0))
            .filter(char::is_ascii_graphic)
            .unwrap_or(c)
    };
    text.chars().map(half_width).collect()
}

/// If the text starts with a prefix such as `title:` or `题名：`, returns that field and the text after the colon.
pub(super) fn field_prefix(text: &str) -> Option<(Field, &str)> {
    // The longest names, `subject` and `creator`, have seven characters, so the colon is among the first eight.
    let (at, colon) = text
        .char_indices()
        .take(8)
        .find(|(_, c)| [':', '：'].contains(c))?;
    let field = match to_half_width(&text[..at]).to_lowercase().as_str() {
        "title" | "题名" | "題名" => Field::Title,
        "subject" | "主题" | "主題" => Field::Subject,
        "creator" | "author" | "责任者" | "責任者" | "作者" => Field::Creator,
        "id" | "档号" | "檔號" => Field::Id,
        _ => return None,
    };
    Some((field, &text[at + colon.len_utf8()..]))
}

/// Splits a query's text into symbols, or returns `None` if a quote is never closed.
fn split_symbols(mut text: &str) -> Option<Vec<Symbol<'_>>> {
    let mut symbols = Vec::new();
    let mut follows_text = false;
    while let Some(first) = text.chars().next() {
        let after = &text[first.len_utf8()..];
        // A dash means NOT only at the start of an operand, so neither a lone dash nor `--` does.
        let is_minus = "-－".contains(first)
            && !follows_text
            && after.starts_with(|c: char| !c.is_whitespace() && !"-－".contains(c));
        if first.is_whitespace() {
            (text, follows_text) = (after, false);
            continue;
        }
        let (symbol, rest) = match (first, field_prefix(text)) {
            ('(' | '（', _) => (Symbol::Open, after),
            (')' | '）', _) => (Symbol::Close, after),
            _ if QUOTES.contains(&first) => take_phrase(first, after)?,
            _ if is_minus => (Symbol::Not, after),
            (_, Some((field, rest))) => (Symbol::Field(field), rest),
            _ => take_word(text),
        };
        // A dash straight after text or a closing bracket is not an operator: `Maps(1)-North`.
        follows_text = matches!(symbol, Symbol::Close | Symbol::Text(..));
        symbols.push(symbol);
        text = rest;
    }
    Some(symbols)
}

/// Takes a phrase from `text`, which follows the opening `quote`. Returns the phrase and the text after it, or `None`
/// if the quote is never closed.
fn take_phrase(quote: char, text: &str) -> Option<(Symbol<'_>, &str)> {
    // Straight quotes may enclose a title that has curly ones, so a straight quote prefers a straight one to close it.
    let straight = text.split_once('"').filter(|_| quote == '"');
    let (phrase, rest) = straight.or_else(|| text.split_once(QUOTES))?;
    Some(match rest.strip_prefix(['*', '＊']) {
        Some(rest) => (Symbol::Text(phrase, Form::Prefix), rest),
        None => (Symbol::Text(phrase, Form::Phrase), rest),
    })
}

/// Takes a word or an operator from the start of `text`. Returns it and the text after it.
fn take_word(text: &str) -> (Symbol<'_>, &str) {
    let (word, rest) = text.split_at(word_length(text));
    let symbol = match (to_half_width(word).as_str(), word.strip_suffix(['*', '＊'])) {
        ("AND", _) => Symbol::And,
        ("OR", _) => Symbol::Or,
        ("NOT", _) => Symbol::Not,
        (_, Some(start)) => Symbol::Text(start, Form::Prefix),
        _ => Symbol::Text(word, Form::Words),
    };
    (symbol, rest)
}

/// The length in bytes of the word that `text` starts with. A space, a quote or a bracket ends a word, except for the
/// brackets around the year of a document number: 政发(2005)7号 (the government's document 7 of 2005) is one word.
fn word_length(text: &str) -> usize {
    let plain_length = |text: &str| {
        text.find(|c: char| c.is_whitespace() || QUOTES.contains(&c) || BRACKETS.contains(&c))
            .unwrap_or(text.len())
    };
    let (word, rest) = text.split_at(plain_length(text));
    let bracketed = rest
        .strip_prefix(['(', '（'])
        .and_then(|rest| rest.split_once([')', '）']));
    // A document number starts with an office's name in Chinese, so after an ASCII word the bracket opens a group.
    match bracketed.filter(|(year, _)| !word.is_ascii() && year.chars().all(char::is_numeric)) {
        Some((_, after)) => text.len() - after.len() + plain_length(after),
        None => word.len(),
    }
}

type Symbols<'a> = Peekable<std::vec::IntoIter<Symbol<'a>>>;

fn join_if_several(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Expr) -> Option<Expr> {
    if parts.len() > 1 {
        Some(join(parts))
    } else {
        parts.pop()
    }
}

/// Parses alternatives that are separated by OR. `field` is the prefix that they stand under, as in
/// `title:(tea OR rice)`. This and the two functions below return `None` for a syntax error.
fn parse_or(symbols: &mut Symbols<'_>, field: Option<Field>, depth: usize) -> Option<Expr> {
    let mut parts = vec![parse_and(symbols, field, depth)?];
    while symbols.next_if_eq(&Symbol::Or).is_some() {
        parts.push(parse_and(symbols, field, depth)?);
    }
    join_if_several(parts, Expr::Any)
}

/// Parses operands that stand side by side, with or without AND between them.
fn parse_and(symbols: &mut Symbols<'_>, field: Option<Field>, depth: usize) -> Option<Expr> {
    let mut parts = vec![parse_operand(symbols, field, depth)?];
    while !matches!(symbols.peek(), None | Some(Symbol::Or | Symbol::Close)) {
        symbols.next_if_eq(&Symbol::And);
        parts.push(parse_operand(symbols, field, depth)?);
    }
    join_if_several(parts, Expr::All)
}

/// Parses a word, a phrase or a group in brackets, with any field prefix or NOT before it.
fn parse_operand(symbols: &mut Symbols<'_>, field: Option<Field>, depth: usize) -> Option<Expr> {
    match symbols.next().filter(|_| depth < MAX_NESTING)? {
        Symbol::Text(text, form) => Some(Expr::Text {
            field,
            text: text.into(),
            form,
        }),
        Symbol::Field(field) => parse_operand(symbols, Some(field), depth + 1),
        Symbol::Not => Some(Expr::Not(parse_operand(symbols, field, depth + 1)?.into())),
        Symbol::Open => {
            parse_or(symbols, field, depth + 1).filter(|_| symbols.next() == Some(Symbol::Close))
        }
        Symbol::Close | Symbol::And | Symbol::Or => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    /// Writes an expression with every group in brackets. A phrase ends in `"` and a prefix in `*`.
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
    fn operators_parse_in_half_or_full_width_and_bad_syntax_is_plain_words() {
        for (text, expected) in [
            // AND binds tighter than OR.
            ("a b OR c AND NOT d", "((a & b) | (c & !d))"),
            (
                // The marks are full-width, and the prefixes are the Chinese for `title:` and `id:`.
                "题名：（甲 ＯＲ “乙 丙”） －丁 档号:3-4*",
                "((Title:甲 | Title:乙 丙\") & !丁 & Id:3-4*)",
            ),
            // Neither a dash after a bracket nor a lone dash is an operator.
            ("地图(上)-华北 - x", "(地图 & 上 & -华北 & - & x)"),
            // Curly quotes inside straight ones are part of the phrase.
            ("\"“五四”运动\"", "“五四”运动\""),
            // An unclosed quote makes plain words of everything, even of OR.
            ("\"年谱 OR", "(\"年谱 & OR)"),
            // A document number keeps its brackets.
            ("政发(2005)07号 税", "(政发(2005)07号 & 税)"),
            // Unbalanced brackets make one plain word, which `shown` then puts in brackets of its own.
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
