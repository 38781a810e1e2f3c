//! Subjects and creators from A to Z, by pinyin.

use askama::Template;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::message::grouped;

use super::facets::Choice;
use super::results::Paging;
use super::{Frame, Link, html};
use crate::failure::Failure;
use crate::parameters::Parameters;

const PAGE: usize = 120;

#[derive(Template)]
#[template(path = "browse.html")]
struct Browse<'a> {
    page: &'a Frame,
    title: &'static str,
    /// A letter that nothing starts with has no address.
    letters: Vec<Choice>,
    headings: Vec<Link>,
    paging: Paging,
}

pub(crate) async fn browse(frame: Frame, facet: Result<Path<String>, PathRejection>) -> Response {
    let facet = facet
        .ok()
        .and_then(|name| Facet::named(&name))
        .filter(|facet| [Facet::Subject, Facet::Creator].contains(facet));
    frame.serve(|frame, index| page(facet.ok_or(Failure::NotFound)?, frame, index))
}

fn page(facet: Facet, frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let initials = index.initials(facet)?;
    let count = |letter: char| {
        initials
            .iter()
            .find(|(found, _)| *found == letter)
            .map_or(0, |(_, count)| *count)
    };
    let alphabet = || ('a'..='z').chain(['#']);
    let asked = frame
        .given("letter")
        .chars()
        .next()
        .map(|letter| letter.to_ascii_lowercase());
    let current = asked
        .or_else(|| alphabet().find(|&letter| count(letter) > 0))
        .unwrap_or('a');
    let address = |letter: char, page: usize| {
        let parameters = Parameters::of(&[("letter", &letter.to_string())]);
        frame.link(
            &frame.path,
            &if page > 1 {
                parameters.and("page", &page.to_string())
            } else {
                parameters
            },
        )
    };
    let last_page = count(current).div_ceil(PAGE).max(1);
    let number = frame.given("page").parse().unwrap_or(1).clamp(1, last_page);
    let letter = |letter: char| {
        let link = Link::new(
            letter.to_ascii_uppercase(),
            if count(letter) > 0 {
                address(letter, 1)
            } else {
                String::new()
            },
        );
        Choice {
            link,
            is_chosen: letter == current,
        }
    };
    let headings = index
        .headings(facet, current, (number - 1) * PAGE, PAGE)?
        .into_iter();
    html(&Browse {
        page: frame,
        title: if facet == Facet::Subject {
            frame.say("主题索引", "Subjects")
        } else {
            frame.say("责任者索引", "Creators")
        },
        letters: alphabet().map(letter).collect(),
        headings: headings
            .map(|heading| {
                Link::new(&heading.text, frame.search_for(facet.name(), &heading.text))
                    .noted(grouped(heading.count))
            })
            .collect(),
        paging: Paging::new(number, last_page, |page| address(current, page)),
    })
}
