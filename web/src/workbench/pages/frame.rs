//! What every page of the workbench has around its content: the language, the list of steps, notices and progress.
//!
//! A handler takes a [`Frame`] as an extractor, and responds through it. Every template has that frame as `page`, and
//! extends `frame.html`.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;

use askama::Template;
use axum::extract::{FromRequestParts, Query};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{Html, IntoResponse, Response};
use lantai_schema::message::{Message, Result};
use lantai_schema::{Label, Lang};
use tokio::task::block_in_place;

use crate::server::preferred_language;
use crate::workbench::app_state::{AppState, ReviewStatus};
use crate::workbench::review::Review;

/// The path and name of each step's page, in the order in which the keeper goes through them.
const STEPS: [(&str, Label); 8] = [
    ("", Label::new("目录文件", "Files")),
    ("columns", Label::new("核对各列", "Columns")),
    ("clearance", Label::new("公开范围", "What is public")),
    ("withheld", Label::new("不公开的记录", "Withheld")),
    ("check", Label::new("质量检查", "Check")),
    ("site", Label::new("网站信息", "Site details")),
    ("publish", Label::new("预览和发布", "Preview and publish")),
    ("live", Label::new("已发布的目录", "Published")),
];

pub struct Frame {
    pub app: Arc<AppState>,
    pub lang: Lang,
    /// The page's path without the workbench's secret key or a leading slash, as in [`STEPS`].
    pub path: String,
    parameters: BTreeMap<String, String>,
    /// What the keeper typed into a form that has just failed, by the name of the field.
    typed: BTreeMap<String, String>,
    /// Whether a job was writing when the request arrived. It is looked up only once, so that the progress bar agrees
    /// with the rest of the page even if the job ends meanwhile.
    pub awaits_write: bool,
    /// Set by a handler that needs the review and finds it pending.
    pub awaits_review: bool,
}

impl FromRequestParts<Arc<AppState>> for Frame {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        app: &Arc<AppState>,
    ) -> Result<Self, Infallible> {
        let Query(parameters): Query<BTreeMap<String, String>> =
            Query::try_from_uri(&parts.uri).unwrap_or_default();
        // A language that `?lang=` chooses holds for all later pages.
        let chosen = parameters.get("lang").and_then(|code| code.parse().ok());
        let (lang, typed) = block_in_place(|| {
            let mut session = app.lock_session();
            session.lang = chosen.or(session.lang);
            (session.lang, session.typed.clone())
        });
        Ok(Frame {
            app: app.clone(),
            lang: lang.unwrap_or_else(|| preferred_language(&parts.headers)),
            path: parts.uri.path().trim_start_matches('/').into(),
            parameters,
            typed,
            awaits_write: app.activity(/* with_review */ false).is_some(),
            awaits_review: false,
        })
    }
}

/// A page that has only its frame, and perhaps one sentence.
#[derive(Template)]
#[template(path = "workbench/bare.html")]
struct BarePage<'a> {
    page: &'a Frame,
    text: &'a str,
}

/// The part of a long list that one page shows. `parts.html` makes the links to the other parts.
pub struct Part<'a, T> {
    pub items: &'a [T],
    /// Counts from 1.
    pub number: usize,
    /// How many parts the list has.
    pub count: usize,
}

pub fn render(template: impl Template) -> Result<String> {
    template.render().map_err(Message::quoting)
}

impl Frame {
    pub fn say(&self, zh: &'static str, en: &'static str) -> &'static str {
        self.lang.pick(zh, en)
    }

    pub fn text<'a>(&self, message: &'a Message) -> &'a str {
        message.get(self.lang)
    }

    /// The target of a link or a form, with the key.
    pub fn url(&self, page: &str) -> String {
        self.app.path(page)
    }

    /// A file's name as the keeper knows it.
    pub fn short_name(&self, name: &str) -> String {
        self.app.workspace.short_name(name)
    }

    /// A parameter of the request's query string.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.get(name).map(String::as_str)
    }

    /// What was typed into a field of a form that has just failed.
    pub fn typed(&self, name: &str) -> Option<&str> {
        self.typed.get(name).map(String::as_str)
    }

    /// The part of a list that `?part=` asks for, or the nearest part that exists.
    pub fn part_of<'a, T>(&self, list: &'a [T], part_size: usize) -> Part<'a, T> {
        let count = list.len().div_ceil(part_size).max(1);
        let asked = self.parameter("part").and_then(|part| part.parse().ok());
        let number = asked.unwrap_or(1).clamp(1, count);
        Part {
            items: list.chunks(part_size).nth(number - 1).unwrap_or_default(),
            number,
            count,
        }
    }

    /// Each step's path and name, for the navigation.
    pub fn steps(&self) -> [(&'static str, &'static str); STEPS.len()] {
        STEPS.map(|(path, name)| (path, name.get(self.lang)))
    }

    fn step_index(&self) -> Option<usize> {
        STEPS.iter().position(|(path, _)| *path == self.path)
    }

    /// The name of this step. A page that is no step, such as an error in the preview, is called "Preview".
    pub fn title(&self) -> &'static str {
        let step = self.step_index().map(|index| self.steps()[index]);
        step.map_or(self.say("预览", "Preview"), |(_, name)| name)
    }

    /// The path and name for the link "Next". No such link leads to the Published page, since the Publish button does.
    pub fn next_step(&self) -> Option<(&'static str, &'static str)> {
        let next = self.steps().get(self.step_index()? + 1).copied();
        next.filter(|(path, _)| *path != "live")
    }

    /// The notices to show, which the session then forgets along with what was typed. A page that waits for a job will
    /// reload itself, so the session keeps both until a page is shown that stays.
    pub fn take_notices(&self) -> Vec<Result<Message, Message>> {
        let mut session = self.app.lock_session();
        if self.is_waiting() {
            return session.notices.clone();
        }
        session.typed.clear();
        std::mem::take(&mut session.notices)
    }

    /// Whether the page shows a progress bar, and reloads itself when the job ends.
    pub fn is_waiting(&self) -> bool {
        self.awaits_write || self.awaits_review
    }

    /// Responds with the HTML that `make` returns. If `make` fails, the frame is shown with the error inside it.
    pub fn respond(mut self, make: impl FnOnce(&mut Frame) -> Result<String>) -> Response {
        let html =
            block_in_place(|| make(&mut self).or_else(|error| self.render_bare(self.text(&error))));
        match html {
            Ok(html) => Html(html).into_response(),
            Err(error) => {
                let text = self.text(&error).to_owned();
                (StatusCode::INTERNAL_SERVER_ERROR, text).into_response()
            }
        }
    }

    /// Responds with a page that needs the review. Until the review is ready, the frame is shown with a progress bar.
    pub fn respond_with_review(
        self,
        make: impl FnOnce(&Frame, &Review) -> Result<String>,
    ) -> Response {
        self.respond(|page| match page.app.review()? {
            ReviewStatus::Ready(review) => make(page, &review),
            ReviewStatus::NoFiles => page.render_bare(page.say(
                "还没有目录文件，请先在第 1 步放入。",
                "There are no files yet. Add some in step 1.",
            )),
            ReviewStatus::Pending => {
                page.awaits_review = true;
                page.render_bare("")
            }
        })
    }

    /// Renders the frame with only this text in it, which may be empty.
    pub fn render_bare(&self, text: &str) -> Result<String> {
        render(BarePage { page: self, text })
    }
}
