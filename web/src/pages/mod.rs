//! The public site. Pages are made here and work as they are; scripts add suggestions, dragging and the map.

mod advanced;
mod browse;
mod chips;
mod details;
mod editions;
mod facets;
mod finding_aid;
mod frame;
mod front;
mod hits;
mod home;
mod interpretation;
mod map;
mod places;
mod reading_list;
mod record;
mod results;
mod structured_data;
mod timeline;
mod tree;

pub(crate) use advanced::advanced;
use askama::Template;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{Html, IntoResponse, Response};
pub(crate) use browse::browse;
pub(crate) use finding_aid::finding_aid;
use frame::Frame;
pub use frame::preferred_language;
pub(crate) use front::front;
use lantai_index::engine::Engine;
pub(crate) use reading_list::reading_list;
pub(crate) use record::record;

use crate::failure::Failure;

/// A link, or plain text if it has no address.
#[derive(Clone, Debug, Default)]
struct Link {
    text: String,
    address: String,
    /// Shown more quietly, after the text.
    note: String,
}

impl Link {
    fn new(text: impl Into<String>, address: String) -> Self {
        Link {
            text: text.into(),
            address,
            note: String::new(),
        }
    }

    fn text(text: impl Into<String>) -> Self {
        Link::new(text, String::new())
    }

    fn noted(self, note: impl Into<String>) -> Self {
        Link {
            note: note.into(),
            ..self
        }
    }
}

fn html(page: &impl Template) -> Result<Response, Failure> {
    Ok(Html(page.render()?).into_response())
}

fn download(media_type: &str, name: &str, bytes: Vec<u8>) -> Response {
    let headers = [
        (CONTENT_TYPE, format!("{media_type}; charset=utf-8")),
        (
            CONTENT_DISPOSITION,
            format!("attachment; filename=\"{name}\""),
        ),
    ];
    (headers, bytes).into_response()
}

#[derive(Template)]
#[template(path = "failure.html")]
struct FailurePage<'a> {
    page: &'a Frame,
    message: &'a str,
    /// The same search without the parameter at fault.
    way_on: Option<String>,
}

impl Frame {
    /// Makes a page from the index, or a page that says why not.
    fn serve(self, make: impl FnOnce(&Frame, &Engine) -> Result<Response, Failure>) -> Response {
        let made = self.context.work(|index| make(&self, index));
        made.unwrap_or_else(|failure| self.fail(&failure))
    }

    fn fail(&self, failure: &Failure) -> Response {
        let way_on = if let Failure::Parameter(name, _) = failure {
            Some(self.search(&self.parameters.without(&[name])))
        } else {
            None
        };
        (
            failure.status(),
            html(&FailurePage {
                page: self,
                message: failure.message(self.lang),
                way_on,
            }),
        )
            .into_response()
    }
}

pub(crate) async fn not_found(frame: Frame) -> Response {
    if frame.path.starts_with("/api/") {
        Failure::NotFound.into_response()
    } else {
        frame.fail(&Failure::NotFound)
    }
}
