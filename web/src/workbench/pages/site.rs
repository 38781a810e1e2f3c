//! Step 6: the site's name, logo and reading room.

use crate::settings::Site;
use askama::Template;
use axum::response::Response;
use lantai_schema::Label;
use lantai_schema::message::Message;

use super::frame::Frame;

/// A key under `[site]` that has a field in the form.
pub struct SiteText {
    pub key: &'static str,
    label: Label,
    example: &'static str,
    has_lines: bool,
    get: fn(&Site) -> &Option<String>,
}

macro_rules! site_text {
    ($key:ident, $zh:literal, $en:literal, $example:literal, $has_lines:literal) => {
        SiteText {
            key: stringify!($key),
            label: Label { zh: $zh, en: $en },
            example: $example,
            has_lines: $has_lines,
            get: |site| &site.$key,
        }
    };
}

pub const SITE_TEXTS: [SiteText; 7] = [
    site_text!(name, "网站名称", "Name", "澜江市档案馆", false),
    site_text!(
        name_en,
        "英文名称",
        "Name in English",
        "Lanjiang Archives",
        false
    ),
    site_text!(
        description,
        "首页简介",
        "Description on the home page",
        "",
        true
    ),
    site_text!(
        holder,
        "查阅地点",
        "Reading room",
        "澜江市档案馆查阅室",
        true
    ),
    site_text!(
        hours,
        "开放时间",
        "Opening hours",
        "周一至周五 9:00–17:00",
        true
    ),
    site_text!(
        request_url,
        "申请查阅的网址或邮箱链接",
        "Address for requests",
        "mailto:desk@example.org?subject={code}",
        false
    ),
    site_text!(footer, "页脚文字", "Footer", "", true),
];

#[derive(Template)]
#[template(path = "workbench/site.html")]
struct Details<'a> {
    page: &'a Frame,
    texts: Vec<(&'a SiteText, &'a str)>,
    logo: Option<String>,
}

pub async fn site(page: Frame) -> Response {
    page.show(|page| {
        let site = page.app.workspace.settings()?.site;
        let texts = SITE_TEXTS.iter().map(|text| {
            let saved = (text.get)(&site).as_deref();
            (text, page.typed(text.key).or(saved).unwrap_or_default())
        });
        let details = Details {
            page,
            texts: texts.collect(),
            logo: site.logo.as_ref().map(|path| path.display().to_string()),
        };
        details.render().map_err(Message::quoting)
    })
}
