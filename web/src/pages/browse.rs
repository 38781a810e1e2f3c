//! `/browse/subject` and `/browse/creator`: all the headings of the catalogue from A to Z by pinyin, one letter at a
//! time. The letter `#` has the headings that start with anything else. Each heading links to its records.

use std::collections::HashMap;

use askama::Template;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;

use super::paging::Paging;
use super::{Choice, Frame, Link, html};
use crate::failure::Failure;
use crate::parameters::Parameters;

const HEADINGS_PER_PAGE: usize = 120;

#[derive(Template)]
#[template(path = "browse.html")]
struct Browse<'a> {
    page: &'a Frame,
    title: &'static str,
    /// The alphabet. A letter that no heading starts with is plain text.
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
    let counts: HashMap<char, usize> = index.initials(facet)?.into_iter().collect();
    let count = |letter: char| counts.get(&letter).copied().unwrap_or(0);
    let alphabet = || ('a'..='z').chain(['#']);
    let current = match frame.parameter("letter").chars().next() {
        Some(asked) => asked.to_ascii_lowercase(),
        None => alphabet().find(|&letter| count(letter) > 0).unwrap_or('a'),
    };
    let url = |letter: char, page: usize| {
        let mut parameters = Parameters::of(&[("letter", &letter.to_string())]);
        if page > 1 {
            parameters = parameters.and("page", &page.to_string());
        }
        frame.url_with(&frame.path, &parameters)
    };
    let letters = alphabet().map(|letter| {
        let link = match count(letter) {
            0 => Link::text(letter.to_ascii_uppercase()),
            _ => Link::new(letter.to_ascii_uppercase(), url(letter, 1)),
        };
        link.into_choice(letter == current)
    });
    let last_page = count(current).div_ceil(HEADINGS_PER_PAGE).max(1);
    let number = frame
        .parameter("page")
        .parse()
        .unwrap_or(1)
        .clamp(1, last_page);
    let offset = (number - 1) * HEADINGS_PER_PAGE;
    let headings = index.headings(facet, current, offset, HEADINGS_PER_PAGE)?;
    let headings = headings.iter().map(|heading| {
        let url = frame.search_url_for(facet.name(), &heading.text);
        Link::new(&heading.text, url).with_count(heading.count)
    });
    html(&Browse {
        page: frame,
        title: match facet {
            Facet::Subject => frame.say("主题索引", "Subjects"),
            _ => frame.say("责任者索引", "Creators"),
        },
        letters: letters.collect(),
        headings: headings.collect(),
        paging: Paging::new(number, last_page, |page| url(current, page)),
    })
}
