//! `/advanced`: a form for readers who do not know the query language.
//!
//! The form is sent back to this page, with the parameter `go`. Its boxes are then written as one query, such as
//! `title:税则 -盐`, and the reader is redirected to the ordinary results page.
//!
//! That example means: the title has 税则 ("tariff"), and the record does not have 盐 ("salt"). In this file a *box* is
//! a text box of the form.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use lantai_schema::{Kind, Label, Level, Period};

use super::{Frame, html};
use crate::parameters::Parameters;

/// The name and the label of each text box.
const BOXES: [(&str, Label); 8] = [
    ("all", Label::new("包含全部字词", "All these words")),
    ("phrase", Label::new("包含完整词句", "This exact phrase")),
    ("any", Label::new("包含任一字词", "Any of these words")),
    ("none", Label::new("不含这些字词", "None of these words")),
    ("title", Label::new("题名", "Title")),
    ("creator", Label::new("责任者", "Creator")),
    ("subject", Label::new("主题", "Subject")),
    (
        "id",
        Label::new("档号、标准号或书号", "Code, standard number or ISBN"),
    ),
];

#[derive(Template)]
#[template(path = "advanced.html")]
struct Advanced<'a> {
    page: &'a Frame,
    menus: [Menu; 3],
}

/// A drop-down list that sets one filter.
struct Menu {
    /// The filter's parameter.
    name: &'static str,
    label: Label,
    /// Each value's code and label.
    options: Vec<(&'static str, Label)>,
}

pub(crate) async fn advanced(frame: Frame) -> Response {
    let form = &frame.parameters;
    if form.get("go").is_some() {
        let filters =
            form.retaining(|name, _| ["from", "to", "kind", "level", "period"].contains(&name));
        let search = filters.and("q", &fielded_query(form));
        return Redirect::to(&frame.search_url(&search)).into_response();
    }
    let page = Advanced {
        page: &frame,
        menus: menus(),
    };
    html(&page).unwrap_or_else(|failure| frame.fail(&failure))
}

fn menus() -> [Menu; 3] {
    let kinds = Kind::ALL.iter().map(|kind| (kind.code(), kind.label()));
    let levels = Level::ALL.iter().map(|level| (level.code(), level.label()));
    let periods = Period::ALL
        .iter()
        .map(|period| (period.code(), period.label()));
    let menu = |name, label, options| Menu {
        name,
        label,
        options,
    };
    [
        menu("kind", Label::new("文献类型", "Kind"), kinds.collect()),
        menu("level", Label::new("著录层级", "Level"), levels.collect()),
        menu("period", Label::new("时期", "Period"), periods.collect()),
    ]
}

/// Writes what was typed into the boxes as one query in Lantai's query language.
fn fielded_query(form: &Parameters) -> String {
    let clauses = BOXES
        .iter()
        .filter_map(|(name, _)| Some(clause(name, form.get(name)?.trim())));
    clauses.collect::<Vec<_>>().join(" ")
}

/// The part of the query that one box stands for.
fn clause(box_name: &str, text: &str) -> String {
    let each_word = |prefix: &str, separator: &str| {
        let words = text.split_whitespace();
        let words = words.map(|word| format!("{prefix}{}", literal(word)));
        words.collect::<Vec<_>>().join(separator)
    };
    match box_name {
        "all" => each_word("", " "),
        "phrase" => quoted(text),
        "any" => format!("({})", each_word("", " OR ")),
        "none" => each_word("-", " "),
        // A code is one phrase. A final star stays outside the quotes, where it asks for codes that start so.
        "id" => match text.strip_suffix('*') {
            Some(start) => format!("id:{}*", quoted(start)),
            None => format!("id:{}", quoted(text)),
        },
        field => each_word(&format!("{field}:"), " "),
    }
}

/// Quotes a word if the query language might take it, or a character in it, for an operator.
fn literal(word: &str) -> String {
    if word.chars().all(char::is_alphanumeric) && !["AND", "OR", "NOT"].contains(&word) {
        word.into()
    } else {
        quoted(word)
    }
}

/// Makes a phrase of the text. Quotation marks inside it would end the phrase, so they become spaces.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace(['"', '“', '”', '＂'], " ").trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_typed_into_a_box_stays_text() {
        // The typed `OR`, bracket and quotation mark must not become operators. Only the code's final star does.
        let form = Parameters::of(&[
            ("any", "茶 OR"),
            ("none", "盐"),
            ("title", "税则 (甲\""),
            ("id", "Q1-2*"),
        ]);
        assert_eq!(
            fielded_query(&form),
            "(茶 OR \"OR\") -盐 title:税则 title:\"(甲\" id:\"Q1-2\"*"
        );
    }
}
