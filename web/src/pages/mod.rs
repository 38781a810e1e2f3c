//! The public site. Its pages are rendered on the server, from the templates in `web/templates`, and work without
//! scripts. Scripts add only extras, such as suggestions, dragging on the timeline, and the map.
//!
//! Every handler takes a [`Frame`], which knows the language and makes URLs. It fills a struct with text and [`Link`]s,
//! which the template lays out. The pages are `home` and `results` (`front` chooses between them), `record`, `browse`,
//! `advanced`, `finding_aid` and `reading_list`. The other files each make a part of a page:
//!
//! - of the results: `hits`, `facets`, `chips`, `interpretation`, `places`, `timeline`, `map` and `paging`;
//! - of a record: `details`, `tree`, `editions`, `structured_data`, and `map` again.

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
mod link;
mod map;
mod paging;
mod places;
mod reading_list;
mod record;
mod results;
mod status;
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
use link::{Choice, Link};
pub(crate) use reading_list::reading_list;
pub(crate) use record::record;

use crate::failure::Failure;

fn html(page: &impl Template) -> Result<Response, Failure> {
    Ok(Html(page.render()?).into_response())
}

/// A response that the browser saves as a file of this name. The bytes must be UTF-8.
fn download(media_type: &str, name: &str, bytes: Vec<u8>) -> Response {
    let disposition = format!("attachment; filename=\"{name}\"");
    let headers = [
        (CONTENT_TYPE, format!("{media_type}; charset=utf-8")),
        (CONTENT_DISPOSITION, disposition),
    ];
    (headers, bytes).into_response()
}

#[derive(Template)]
#[template(path = "failure.html")]
struct FailurePage<'a> {
    page: &'a Frame,
    message: &'a str,
    /// If a parameter was at fault, the URL of the same search without that parameter.
    retry_url: Option<String>,
}

impl Frame {
    /// Responds with the page that `make` builds from the index or, if that fails, with a page that says why.
    fn serve(self, make: impl FnOnce(&Frame, &Engine) -> Result<Response, Failure>) -> Response {
        let made = self.context.with_index(|index| make(&self, index));
        made.unwrap_or_else(|failure| self.fail(&failure))
    }

    fn fail(&self, failure: &Failure) -> Response {
        let retry_url = match failure {
            Failure::Parameter(name, _) => Some(self.search_url(&self.parameters.without(&[name]))),
            _ => None,
        };
        let page = FailurePage {
            page: self,
            message: failure.message(self.lang),
            retry_url,
        };
        (failure.status(), html(&page)).into_response()
    }
}

/// Answers any path that has no route: in JSON under `/api/`, and with a page elsewhere.
pub(crate) async fn not_found(frame: Frame) -> Response {
    if frame.path.starts_with("/api/") {
        Failure::NotFound.into_response()
    } else {
        frame.fail(&Failure::NotFound)
    }
}
