//! What every page of the site needs besides its own content: the language, the site's name, and the making of URLs.
//!
//! A handler takes a [`Frame`] as an extractor, and every template has that frame as `page`. URLs are made here so that
//! they start with the base path and keep the reader's choice of language. That choice travels only in the parameter
//! `lang`, since the site sets no cookie.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::header::ACCEPT_LANGUAGE;
use axum::http::request::Parts;
use lantai_schema::text::percent_encoded;
use lantai_schema::{DateRange, Lang, PartialDate};

use super::Link;
use crate::app::App;
use crate::failure::Failure;
use crate::parameters::{Parameters, record_path};
use crate::request_context::RequestContext;

pub(crate) struct Frame {
    pub(super) context: RequestContext,
    pub(super) lang: Lang,
    /// Whether the language comes from the parameter `lang` and not from the browser, so that links must pass it on.
    lang_is_chosen: bool,
    /// The request's path, without the base path.
    pub(super) path: String,
    /// The request's parameters, except `lang`, those that messaging apps add, and empty ones other than `q`.
    pub(super) parameters: Parameters,
    /// The site's absolute URL, with the base path and without a closing slash.
    pub(super) site_url: String,
}

/// Whichever of Chinese and English has the higher weight in `Accept-Language`, or the first of them in a tie. It is
/// Chinese if the header names neither.
pub fn preferred_language(headers: &HeaderMap) -> Lang {
    let accepted = headers
        .get(ACCEPT_LANGUAGE)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    // The header is a list such as `en-GB,en;q=0.9,zh;q=0.8`. A weight of 0 refuses a language.
    let weighted = accepted.split(',').filter_map(|item| {
        let (name, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let lang: Lang = name.trim().parse().ok()?;
        let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
        (weight > 0.0).then_some((lang, weight))
    });
    weighted
        // This finds the highest weight. `max_by` would return the last of equals, and the first is wanted.
        .min_by(|(_, a), (_, b)| b.total_cmp(a))
        .map_or(Lang::Zh, |(lang, _)| lang)
}

/// Whether a parameter was added to a shared link for tracking. WeChat adds `from=singlemessage` or `from=timeline`,
/// which would be refused as a wrong date. A real date is told apart by having a digit or a Chinese character.
fn is_added_by_messenger(name: &str, value: &str) -> bool {
    let is_word = value
        .bytes()
        .all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    (name == "from" && is_word) || name.starts_with("utm_") || name == "isappinstalled"
}

impl FromRequestParts<Arc<App>> for Frame {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Failure> {
        let Ok(parameters) = Parameters::from_request_parts(parts, app).await;
        let chosen = parameters.get("lang").and_then(|code| code.parse().ok());
        Ok(Frame {
            context: RequestContext::from_request_parts(parts, app).await?,
            lang: chosen.unwrap_or_else(|| preferred_language(&parts.headers)),
            lang_is_chosen: chosen.is_some(),
            // A browser would read a path that starts with two slashes as a link to another host.
            path: format!("/{}", parts.uri.path().trim_start_matches(['/', '\\'])),
            // Forms send their empty fields too. Drop them, except `q`, which asks for everything when it is empty.
            parameters: parameters
                .retaining(|name, value| name != "lang" && (name == "q" || !value.is_empty()))
                .retaining(|name, value| !is_added_by_messenger(name, value)),
            site_url: app.site_url(&parts.headers),
        })
    }
}

impl Frame {
    pub(super) fn is_for_staff(&self) -> bool {
        self.context.index.settings().is_for_staff
    }

    /// The text in the page's language.
    pub(super) fn say(&self, zh: &'static str, en: &'static str) -> &'static str {
        self.lang.pick(zh, en)
    }

    pub(super) fn site_name(&self) -> &str {
        self.context.app.site.name(self.lang)
    }

    /// The first character of the site's Chinese name, which is drawn as a seal if there is no logo.
    pub(super) fn seal_character(&self) -> char {
        let name = self.context.app.site.name(Lang::Zh);
        name.chars().next().unwrap_or('兰')
    }

    pub(super) fn base_path(&self) -> &str {
        &self.context.app.site.base_path
    }

    pub(super) fn asset_url(&self, name: &str) -> String {
        format!(
            "{}/assets/{}/{name}",
            self.base_path(),
            *crate::assets::VERSION
        )
    }

    /// The value of one of the request's parameters, or the empty string.
    pub(super) fn parameter(&self, name: &str) -> &str {
        self.parameters.get(name).unwrap_or_default()
    }

    /// Adds `lang` if the reader has chosen a language, so that a link or a form keeps the choice.
    pub(super) fn with_chosen_language(&self, parameters: Parameters) -> Parameters {
        if self.lang_is_chosen {
            parameters.and("lang", self.lang.code())
        } else {
            parameters
        }
    }

    /// The names and values of the hidden inputs by which a form keeps the current search and language.
    ///
    /// `except` names, with spaces between them, the parameters that the form sets or clears. `page` is always left
    /// out, since a changed search starts at its first page. Only the page at `/` has a search to keep.
    pub(super) fn search_fields_except(&self, except: &str) -> Vec<(String, String)> {
        let names: Vec<&str> = except.split(' ').chain(["page"]).collect();
        let search = match self.path.as_str() {
            "/" => self.parameters.without(&names),
            _ => Parameters::default(),
        };
        self.with_chosen_language(search).0
    }

    /// The URL of a path of the site, such as `/advanced`.
    pub(super) fn url(&self, path: &str) -> String {
        self.url_with(path, &Parameters::default())
    }

    /// The URL of a path of the site, with these parameters and the chosen language as its query string.
    pub(super) fn url_with(&self, path: &str, parameters: &Parameters) -> String {
        let query = self.with_chosen_language(parameters.clone()).encoded();
        let separator = if query.is_empty() { "" } else { "?" };
        format!("{}{path}{separator}{query}", self.base_path())
    }

    /// The URL of the first page of a search. A search with no parameters gets an empty `q`, so that it lists every
    /// record instead of leading to the home page.
    pub(super) fn search_url(&self, parameters: &Parameters) -> String {
        let mut parameters = parameters.without(&["page"]);
        if parameters.search_only().0.is_empty() {
            parameters = parameters.and("q", "");
        }
        self.url_with("/", &parameters)
    }

    /// The URL of a new search that has only this one parameter.
    pub(super) fn search_url_for(&self, name: &str, value: &str) -> String {
        self.search_url(&Parameters::of(&[(name, value)]))
    }

    pub(super) fn record_url(&self, id: &str) -> String {
        self.url(&record_path(id))
    }

    pub(super) fn record_link(&self, text: impl Into<String>, id: &str) -> Link {
        Link::new(text, self.record_url(id))
    }

    /// `format` is `ead` for the download, or empty for the page.
    pub(super) fn finding_aid_url(&self, id: &str, format: &str) -> String {
        let parameters =
            Parameters::of(&[("format", format)]).retaining(|_, format| !format.is_empty());
        self.url_with(
            &format!("/finding-aid/{}", percent_encoded(id)),
            &parameters,
        )
    }

    /// The URL that downloads this page's content in a format, such as `csv`.
    pub(super) fn url_in_format(&self, format: &str) -> String {
        self.url_with(&self.path, &self.parameters.with("format", format))
    }

    /// The absolute URL of this page in a language, for search engines. An empty `code` leaves the choice to the
    /// browser.
    pub(super) fn url_in_language(&self, code: &str) -> String {
        let parameters = self.parameters.with("lang", code);
        let query = parameters.retaining(|_, value| !value.is_empty()).encoded();
        let url = format!("{}{}?{query}", self.site_url, self.path);
        url.trim_end_matches('?').into()
    }

    /// The URL behind the language switch in the masthead.
    pub(super) fn url_in_other_language(&self) -> String {
        let parameters = self.parameters.with("lang", self.lang.other().code());
        format!("{}{}?{}", self.base_path(), self.path, parameters.encoded())
    }

    /// A date or a range in the page's language, such as `1949年10月` (October 1949) or `1935 – 1936`. An open range is
    /// `1990 –` or `– 1955`.
    pub(super) fn date(&self, range: &DateRange) -> String {
        let from = self.single_date(range.from);
        match range.to {
            Some(to) if range.is_open_at_start() => format!("– {}", self.single_date(to)),
            Some(to) if to == range.from => from,
            Some(to) => format!("{from} – {}", self.single_date(to)),
            None => format!("{from} –"),
        }
    }

    pub(super) fn single_date(&self, date: PartialDate) -> String {
        match (self.lang, date.year()) {
            (Lang::Zh, year) => {
                // 公元前 is "BCE", and 年, 月 and 日 follow the year, the month and the day.
                let era = if year < 0 { "公元前" } else { "" };
                let mut text = format!("{era}{}年", year.abs());
                text.extend(date.month().map(|month| format!("{month}月")));
                text.extend(date.day().map(|day| format!("{day}日")));
                text
            }
            (Lang::En, year @ ..0) => format!("{} BCE", -year),
            (Lang::En, _) => date.to_string(),
        }
    }
}
