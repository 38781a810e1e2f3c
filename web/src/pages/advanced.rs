//! A form that builds a fielded query.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use lantai_schema::{Kind, Label, Level, Period};

use super::{Frame, html};
use crate::parameters::Parameters;

/// Each box's name, and its labels.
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
    boxes: Vec<(&'static str, &'static str)>,
    menus: Vec<Menu>,
}

struct Menu {
    name: &'static str,
    label: &'static str,
    options: Vec<(&'static str, &'static str)>,
}

pub(crate) async fn advanced(frame: Frame) -> Response {
    if frame.parameters.get("go").is_some() {
        let filters = frame
            .parameters
            .retaining(|name, _| ["from", "to", "kind", "level", "period"].contains(&name));
        return Redirect::to(&frame.search(&filters.and("q", &fielded_query(&frame.parameters))))
            .into_response();
    }
    let menu = |name, label, options: Vec<(&'static str, Label)>| Menu {
        name,
        label,
        options: options
            .into_iter()
            .map(|(code, label)| (code, label.get(frame.lang)))
            .collect(),
    };
    let menus = vec![
        menu(
            "kind",
            frame.say("文献类型", "Kind"),
            Kind::ALL
                .iter()
                .map(|kind| (kind.code(), kind.label()))
                .collect(),
        ),
        menu(
            "level",
            frame.say("著录层级", "Level"),
            Level::ALL
                .iter()
                .map(|level| (level.code(), level.label()))
                .collect(),
        ),
        menu(
            "period",
            frame.say("时期", "Period"),
            Period::ALL
                .iter()
                .map(|period| (period.code(), period.label()))
                .collect(),
        ),
    ];
    let page = Advanced {
        page: &frame,
        boxes: BOXES
            .iter()
            .map(|&(name, label)| (name, label.get(frame.lang)))
            .collect(),
        menus,
    };
    html(&page).unwrap_or_else(|failure| frame.fail(&failure))
}

fn fielded_query(form: &Parameters) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace(['"', '“', '”', '＂'], " ").trim());
    // What is typed into a box stays text, whatever the query language would make of it.
    let word = |word: &str| {
        if word.chars().all(char::is_alphanumeric) && !["AND", "OR", "NOT"].contains(&word) {
            word.into()
        } else {
            quoted(word)
        }
    };
    let clause = |name: &str| {
        let text = form.get(name)?.trim();
        let words = text.split_whitespace().map(word);
        Some(match name {
            "all" => words.collect::<Vec<_>>().join(" "),
            "phrase" => quoted(text),
            "any" => format!("({})", words.collect::<Vec<_>>().join(" OR ")),
            "none" => words
                .map(|word| format!("-{word}"))
                .collect::<Vec<_>>()
                .join(" "),
            "id" => text.strip_suffix('*').map_or_else(
                || format!("id:{}", quoted(text)),
                |start| format!("id:{}*", quoted(start)),
            ),
            field => words
                .map(|word| format!("{field}:{word}"))
                .collect::<Vec<_>>()
                .join(" "),
        })
    };
    BOXES
        .iter()
        .filter_map(|(name, ..)| clause(name))
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_typed_into_a_box_stays_text() {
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
