//! What every page of the workbench has around it: the language, the steps, notices and progress.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;

use crate::server::preferred_language;
use askama::Template;
use axum::extract::{FromRequestParts, Query};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{Html, IntoResponse, Response};
use lantai_schema::message::{Message, Result};
use lantai_schema::{Label, Lang};
use tokio::task::block_in_place;

use crate::workbench::app_state::{AppState, Reviewed};
use crate::workbench::jobs::Step;
use crate::workbench::review::Review;

/// Each page's path and name.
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
    pub path: String,
    parameters: BTreeMap<String, String>,
    typed: BTreeMap<String, String>,
    /// Taken when the page is made, so that it agrees with what the page shows.
    pub step: Option<Step>,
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
        let chosen = parameters.get("lang").and_then(|code| code.parse().ok());
        let (lang, typed) = block_in_place(|| {
            let mut state = app.state();
            state.lang = chosen.or(state.lang);
            (state.lang, state.typed.clone())
        });
        Ok(Frame {
            app: app.clone(),
            lang: lang.unwrap_or_else(|| preferred_language(&parts.headers)),
            path: parts.uri.path().trim_start_matches('/').into(),
            parameters,
            typed,
            step: app.step(false),
            awaits_review: false,
        })
    }
}

/// A page that has only its frame, and perhaps one sentence.
#[derive(Template)]
#[template(path = "workbench/bare.html")]
struct Bare<'a> {
    page: &'a Frame,
    text: &'a str,
}

impl Frame {
    pub fn say(&self, zh: &'static str, en: &'static str) -> &'static str {
        self.lang.pick(zh, en)
    }

    pub fn text<'a>(&self, message: &'a Message) -> &'a str {
        message.get(self.lang)
    }

    pub fn to(&self, page: &str) -> String {
        self.app.path(page)
    }

    pub fn given(&self, name: &str) -> Option<&str> {
        self.parameters.get(name).map(String::as_str)
    }

    /// What was typed into a field of a form that has just failed.
    pub fn typed(&self, name: &str) -> Option<&str> {
        self.typed.get(name).map(String::as_str)
    }

    pub fn typed_title_column(&self, file: &str) -> &str {
        self.typed(&format!("title column of {file}"))
            .unwrap_or_default()
    }

    /// Which part of a long list is asked for, from 1, and how many parts there are.
    pub fn part(&self, items: usize, items_a_part: usize) -> (usize, usize) {
        let parts = items.div_ceil(items_a_part).max(1);
        let asked = self.given("part").and_then(|part| part.parse().ok());
        (asked.unwrap_or(1).clamp(1, parts), parts)
    }

    /// Each page's path and name.
    pub fn steps(&self) -> Vec<(&'static str, &'static str)> {
        STEPS.map(|(path, name)| (path, name.get(self.lang))).into()
    }

    pub fn title(&self) -> &'static str {
        let own = self
            .steps()
            .into_iter()
            .find(|(path, _)| *path == self.path);
        own.map_or(self.say("预览", "Preview"), |(_, name)| name)
    }

    /// None on the pages that end with a button of their own.
    pub fn next_step(&self) -> Option<(&'static str, &'static str)> {
        let mut steps = self
            .steps()
            .into_iter()
            .skip_while(|(path, _)| *path != self.path);
        steps.nth(1).filter(|(path, _)| *path != "live")
    }

    /// While a job runs the page will be loaded again, and they wait for that.
    pub fn take_notices(&self) -> Vec<Result<Message, Message>> {
        let mut state = self.app.state();
        match self.step.is_some() || self.awaits_review {
            true => state.notices.clone(),
            false => {
                state.typed.clear();
                std::mem::take(&mut state.notices)
            }
        }
    }

    pub fn file(&self, name: &str) -> String {
        self.app.workspace.short_name(name)
    }

    /// A failure is shown in the page's place.
    pub fn show(mut self, make: impl FnOnce(&mut Frame) -> Result<String>) -> Response {
        let html =
            block_in_place(|| make(&mut self).or_else(|error| self.bare(error.get(self.lang))));
        match html {
            Ok(html) => Html(html).into_response(),
            Err(error) => (
                StatusCode::INTERNAL_SERVER_ERROR,
                error.get(self.lang).to_owned(),
            )
                .into_response(),
        }
    }

    /// For a page that needs the review. Until there is one, it shows the progress.
    pub fn show_review(
        self,
        make: impl FnOnce(&Frame, u64, &Review) -> Result<String>,
    ) -> Response {
        self.show(|page| match page.app.review()? {
            Reviewed::Ready(number, review) => make(page, number, &review),
            Reviewed::NoFiles => page.bare(page.say(
                "还没有目录文件，请先在第 1 步放入。",
                "There are no files yet. Add some in step 1.",
            )),
            Reviewed::NotYet => {
                page.awaits_review = true;
                page.bare("")
            }
        })
    }

    pub fn bare(&self, text: &str) -> Result<String> {
        Bare { page: self, text }.render().map_err(Message::quoting)
    }
}
