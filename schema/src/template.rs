//! The constants and templates of `[tables]`, by which the keeper says what no rule could know.
//!
//! A *template* is a text in which `{header}` stands for the row's value under that header, as in `{地点}{事由}照片`
//! ("photograph of {place} {event}"). A constant is a template that names no column. `{{` and `}}` are plain braces.

use std::collections::BTreeMap;

use crate::entry::Kind;
use crate::message::{Message, excerpt};
use crate::say;
use crate::table::{Column, Role, Table, header_key};
use crate::text::{is_web_address, percent_encoded};
use crate::values::{is_placeholder, written_date};
use crate::vocabulary::{kind_of, level_of};

/// One `[tables."pattern"]` section as it is written: for each meaning, the templates to try in turn.
pub type WrittenTemplates = BTreeMap<String, Vec<String>>;

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(String),
    Header(String),
}

#[derive(Clone, Debug, PartialEq)]
struct Template(Vec<Piece>);

impl Template {
    fn parse(written: &str) -> Result<Self, Message> {
        let mut pieces = Vec::new();
        let mut rest = written;
        while let Some(at) = rest.find(['{', '}']) {
            let (text, from_brace) = rest.split_at(at);
            pieces.push(Piece::Text(text.into()));
            let named = from_brace.strip_prefix('{').and_then(|r| r.split_once('}'));
            rest = match named {
                _ if from_brace.starts_with("{{") || from_brace.starts_with("}}") => {
                    pieces.push(Piece::Text(from_brace[..1].into()));
                    &from_brace[2..]
                }
                Some((header, after)) if !header.trim().is_empty() && !header.contains('{') => {
                    pieces.push(Piece::Header(header.trim().into()));
                    after
                }
                _ => {
                    let written = excerpt(written);
                    return Err(say!(
                        "“{written}”中的花括号不配对，或其中没有列名；请写作 {{列名}}，花括号本身写作 {{{{ 和 }}}}",
                        "the braces in “{written}” do not pair, or hold no header; write {{header}}, and {{{{ or }}}} for a brace itself"
                    ));
                }
            };
        }
        pieces.push(Piece::Text(rest.into()));
        pieces.retain(|piece| *piece != Piece::Text(String::new()));
        Ok(Template(pieces))
    }

    fn headers(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Header(header) => Some(header.as_str()),
            Piece::Text(_) => None,
        })
    }

    fn constant(&self) -> Option<String> {
        self.fill(Role::Note, &|_| String::new())
    }

    /// The text for one row. None if all the cells that it names are blank. A code or an address with a part missing
    /// would be a wrong one, so for those a single blank is enough.
    fn fill(&self, role: Role, value_under: &dyn Fn(&str) -> String) -> Option<String> {
        let needs_every_part = matches!(
            role,
            Role::Url | Role::Id | Role::ReferenceCode | Role::FileCode | Role::Parent
        );
        let (mut text, mut filled, mut blank) = (String::new(), 0, 0);
        for piece in &self.0 {
            let value = match piece {
                Piece::Text(written) => {
                    text.push_str(written);
                    continue;
                }
                Piece::Header(header) => value_under(header),
            };
            match value.as_str() {
                "" => blank += 1,
                _ => filled += 1,
            }
            // A cell at the very start of an address may be an address itself.
            if role == Role::Url && !(text.is_empty() && is_web_address(&value)) {
                text.push_str(&percent_encoded(&value));
            } else {
                text.push_str(&value);
            }
        }
        match blank {
            0 => Some(text.trim().into()),
            _ => (filled > 0 && !needs_every_part).then(|| without_stray_marks(&text)),
        }
    }
}

/// Removes the brackets and separators that blank cells have left with nothing to enclose or separate.
fn without_stray_marks(text: &str) -> String {
    let empty_pairs = ["（）", "()", "[]", "【】", "《》", "“”"];
    let text = empty_pairs
        .iter()
        .fold(text.to_owned(), |text, pair| text.replace(pair, ""));
    let is_separator = |c: char| c.is_whitespace() || "-—–_/:：,，、;；·.".contains(c);
    // A tilde at the start says that only the end of a span is known. One at the end would say that it has not ended.
    text.trim_end_matches('~').trim_matches(is_separator).into()
}

/// What the keeper has said of one meaning, such as the title, in some tables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    /// The meaning as the settings spell it.
    pub key: String,
    pub column: &'static Column,
    /// The first of these that gives a value is used.
    templates: Vec<Template>,
}

impl Formula {
    pub fn parse(key: &str, written: &[String]) -> Result<Self, Message> {
        let column = Table::column_in_any(&header_key(key));
        let Some(column) = column.filter(|column| column.role != Role::Private) else {
            return Err(say!(
                "“{key}”不是可以指定的含义；可用 title、creator、date、subject、url、kind、level 或 档号 等。不公开某一列，请写在 [fields] 下",
                "“{key}” is no meaning that can be given; try title, creator, date, subject, url, kind, level or 档号. \
                 A column is made private under [fields]"
            ));
        };
        let templates = written.iter().map(|text| Template::parse(text));
        let formula = Formula {
            key: key.into(),
            column,
            templates: templates.collect::<Result<_, _>>()?,
        };
        let mut constants = formula.templates.iter().filter_map(Template::constant);
        match constants.find(|constant| !formula.accepts(constant)) {
            Some(constant) => Err(formula.refusal_of(&constant)),
            None => Ok(formula),
        }
    }

    fn refusal_of(&self, constant: &str) -> Message {
        let (key, constant) = (&self.key, excerpt(constant));
        let expected = match self.column.role {
            Role::Kind => {
                Message::expected_one_of(&Vec::from_iter(Kind::ALL.iter().map(|k| k.code())))
            }
            Role::Level => Message::expected_one_of(&["fonds", "series", "file", "item", "part"]),
            _ => say!(
                "列名须写在花括号里，如 {{{constant}}}",
                "a header goes in braces, as in {{{constant}}}"
            ),
        };
        say!(
            "{key} 不能是“{constant}”：{expected}",
            "{key} cannot be “{constant}”: {expected}",
            expected
        )
    }

    /// Whether a text is a value of this meaning.
    fn accepts(&self, text: &str) -> bool {
        match self.column.role {
            Role::Kind => kind_of(text).is_some(),
            Role::Level => level_of(text).is_some(),
            Role::Date | Role::EndDate | Role::SecondDate => written_date(text).is_some(),
            role => !text.is_empty() && (role.governs_access() || !is_placeholder(text)),
        }
    }

    /// The headers that the templates name.
    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.templates.iter().flat_map(Template::headers)
    }

    /// The value that every row gets, if the first template is a constant.
    pub fn constant(&self) -> Option<String> {
        let first = self.templates.first()?;
        first
            .constant()
            .filter(|_| first.headers().next().is_none())
    }

    /// The value for one row. If no template gives a proper value, the first text is returned all the same, so that a
    /// faulty date is reported like any other.
    pub fn value(&self, value_under: &dyn Fn(&str) -> String) -> Option<String> {
        let templates = self.templates.iter();
        let mut texts =
            templates.filter_map(|template| template.fill(self.column.role, value_under));
        let first = texts.next()?;
        if self.accepts(&first) {
            return Some(first);
        }
        texts.find(|text| self.accepts(text)).or(Some(first))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    /// The value for a row with `a/b` under `a`, nothing under `b`, a word under `c` and a year under `d`.
    fn value(key: &str, written: &[&str]) -> Option<String> {
        let written: Vec<String> = written.iter().map(|&text| text.into()).collect();
        let cell = |header: &str| match header {
            "a" => "a/b".into(),
            "c" => "soon".into(),
            "d" => "1955".into(),
            _ => String::new(),
        };
        Formula::parse(key, &written).unwrap().value(&cell)
    }

    #[test]
    fn the_first_template_that_gives_a_value_is_taken() {
        assert_eq!(value("title", &["{b}照片", "{a}（{b}）"]).unwrap(), "a/b");
        assert_eq!(value("title", &["{{{a}}}"]).unwrap(), "{a/b}");
        assert_eq!(value("date", &["{b}", "{c}", "{d}"]).unwrap(), "1955");
        assert_eq!(value("url", &["http://x/{a}"]).unwrap(), "http://x/a%2Fb");
        assert_eq!(value("url", &["http://x/{a}/{b}"]), None);
    }

    #[test]
    fn a_setting_that_cannot_work_is_refused() {
        for (key, text) in [
            ("title", "{a"),
            ("title", "a}"),
            ("title", "{}"),
            ("kind", "novel"),
            ("date", "column three"),
            ("private", "{a}"),
            ("colour", "red"),
        ] {
            assert!(Formula::parse(key, &[text.into()]).is_err(), "{key} {text}");
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn a_text_with_its_braces_doubled_is_a_constant(text in "[a甲{}]{1,8}") {
            let doubled = text.replace('{', "{{").replace('}', "}}");
            prop_assert_eq!(Template::parse(&doubled).unwrap().constant(), Some(text));
        }
    }
}
