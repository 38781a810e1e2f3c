//! What every page has around it: the language, the site's name, and the making of addresses.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::header::ACCEPT_LANGUAGE;
use axum::http::request::Parts;
use lantai_schema::{DateRange, Lang, PartialDate};

use crate::app::App;
use crate::failure::Failure;
use crate::parameters::{Parameters, path_part};
use crate::request_context::RequestContext;

pub(crate) struct Frame {
    pub(super) context: RequestContext,
    pub(super) lang: Lang,
    /// Whether the language was chosen, so that links have to carry it on.
    lang_is_chosen: bool,
    pub(super) path: String,
    pub(super) parameters: Parameters,
    pub(super) site_address: String,
}

/// Whichever of Chinese and English the browser likes better. Chinese if it names neither.
pub fn preferred_language(headers: &HeaderMap) -> Lang {
    let accepted = headers
        .get(ACCEPT_LANGUAGE)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    let weighted = accepted.split(',').filter_map(|item| {
        let (name, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        Some((
            name.trim().parse::<Lang>().ok()?,
            weight
                .trim()
                .strip_prefix("q=")?
                .parse::<f32>()
                .ok()
                .filter(|&weight| weight > 0.0)?,
        ))
    });
    weighted
        .min_by(|(_, a), (_, b)| b.total_cmp(a))
        .map_or(Lang::Zh, |(lang, _)| lang)
}

/// WeChat adds `from=singlemessage` or `from=timeline` to a shared link. A date has a digit or a Chinese character.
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
            site_address: app.address(&parts.headers),
        })
    }
}

impl Frame {
    pub(super) fn is_for_staff(&self) -> bool {
        self.context.index.settings().is_for_staff
    }

    pub(super) fn say(&self, zh: &'static str, en: &'static str) -> &'static str {
        self.lang.pick(zh, en)
    }

    pub(super) fn name(&self) -> &str {
        self.context.app.site.name(self.lang)
    }

    /// The character on the seal that stands in for a logo.
    pub(super) fn initial(&self) -> char {
        self.context
            .app
            .site
            .name(Lang::Zh)
            .chars()
            .next()
            .unwrap_or('兰')
    }

    pub(super) fn base(&self) -> &str {
        &self.context.app.site.base_path
    }

    pub(super) fn asset(&self, name: &str) -> String {
        format!("{}/assets/{}/{name}", self.base(), *crate::assets::VERSION)
    }

    pub(super) fn given(&self, name: &str) -> &str {
        self.parameters.get(name).unwrap_or_default()
    }

    /// The parameters with the chosen language, as a form has to send them on.
    pub(super) fn carried(&self, parameters: Parameters) -> Parameters {
        if self.lang_is_chosen {
            parameters.and("lang", self.lang.code())
        } else {
            parameters
        }
    }

    /// The hidden fields of a form that keeps the search, except for these parameters and the page.
    pub(super) fn kept(&self, except: &str) -> Vec<(String, String)> {
        let names: Vec<&str> = except.split(' ').chain(["page"]).collect();
        self.carried(if self.path == "/" {
            self.parameters.without(&names)
        } else {
            Parameters::default()
        })
        .0
    }

    pub(super) fn link(&self, path: &str, parameters: &Parameters) -> String {
        let query = self.carried(parameters.clone()).encoded();
        format!(
            "{}{path}{}{query}",
            self.base(),
            if query.is_empty() { "" } else { "?" }
        )
    }

    pub(super) fn to(&self, path: &str) -> String {
        self.link(path, &Parameters::default())
    }

    /// The first page of a search. With no parameters it is still a search, for everything.
    pub(super) fn search(&self, parameters: &Parameters) -> String {
        let parameters = parameters.without(&["page"]);
        self.link(
            "/",
            &if parameters.of_search().0.is_empty() {
                parameters.and("q", "")
            } else {
                parameters
            },
        )
    }

    pub(super) fn search_for(&self, name: &str, value: &str) -> String {
        self.search(&Parameters::of(&[(name, value)]))
    }

    pub(super) fn record(&self, id: &str) -> String {
        self.to(&format!("/records/{}", path_part(id)))
    }

    pub(super) fn finding_aid(&self, id: &str, format: &str) -> String {
        let parameters =
            Parameters::of(&[("format", format)]).retaining(|_, format| !format.is_empty());
        self.link(&format!("/finding-aid/{}", path_part(id)), &parameters)
    }

    /// This page as a file.
    pub(super) fn in_format(&self, format: &str) -> String {
        self.link(&self.path, &self.parameters.with("format", format))
    }

    /// The whole address of this page, in a language or in none.
    pub(super) fn in_language(&self, code: &str) -> String {
        let parameters = self
            .parameters
            .with("lang", code)
            .retaining(|_, value| !value.is_empty());
        let address = format!(
            "{}{}?{}",
            self.site_address,
            self.path,
            parameters.encoded()
        );
        address.trim_end_matches('?').into()
    }

    pub(super) fn in_other_language(&self) -> String {
        format!(
            "{}{}?{}",
            self.base(),
            self.path,
            self.parameters
                .with("lang", self.lang.other().code())
                .encoded()
        )
    }

    pub(super) fn date(&self, date: &DateRange) -> String {
        let one = |date: PartialDate| match (self.lang, date.year()) {
            (Lang::Zh, year) => {
                let parts = [(date.month(), '月'), (date.day(), '日')].map(|(number, unit)| {
                    number
                        .map(|number| format!("{number}{unit}"))
                        .unwrap_or_default()
                });
                format!(
                    "{}{}年{}",
                    if year < 0 { "公元前" } else { "" },
                    year.abs(),
                    parts.concat()
                )
            }
            (Lang::En, year @ ..0) => format!("{} BCE", -year),
            (Lang::En, _) => date.to_string(),
        };
        match date.to {
            Some(to) if to == date.from => one(to),
            to => format!("{} – {}", one(date.from), to.map(one).unwrap_or_default())
                .trim_end()
                .into(),
        }
    }
}
