//! Step 6, "Site details": a form for the public site's name, logo and reading room.
//!
//! [`SITE_FIELDS`] lists the form's text fields, both for this page and for the handler that saves them.

use askama::Template;
use axum::response::Response;
use lantai_schema::Label;

use super::frame::{Frame, render};
use crate::settings::Site;

/// A key under `[site]` that has a field in the form.
pub struct SiteField {
    pub key: &'static str,
    label: Label,
    /// The field's placeholder.
    example: &'static str,
    is_multiline: bool,
    /// Gets the saved value from the settings.
    get: fn(&Site) -> &Option<String>,
}

/// Takes the key, the label in Chinese and in English, the example, and whether the text may have several lines.
macro_rules! site_field {
    ($key:ident, $zh:literal, $en:literal, $example:literal, $is_multiline:literal) => {
        SiteField {
            key: stringify!($key),
            label: Label { zh: $zh, en: $en },
            example: $example,
            is_multiline: $is_multiline,
            get: |site| &site.$key,
        }
    };
}

pub const SITE_FIELDS: [SiteField; 7] = [
    site_field!(name, "网站名称", "Name", "澜江市档案馆", false),
    site_field!(
        name_en,
        "英文名称",
        "Name in English",
        "Lanjiang Archives",
        false
    ),
    site_field!(
        description,
        "首页简介",
        "Description on the home page",
        "",
        true
    ),
    site_field!(
        holder,
        "查阅地点",
        "Reading room",
        "澜江市档案馆查阅室",
        true
    ),
    site_field!(
        hours,
        "开放时间",
        "Opening hours",
        "周一至周五 9:00–17:00",
        true
    ),
    site_field!(
        request_url,
        "申请查阅的网址或邮箱链接",
        "Address for requests",
        "mailto:desk@example.org?subject={code}",
        false
    ),
    site_field!(footer, "页脚文字", "Footer", "", true),
];

#[derive(Template)]
#[template(path = "workbench/site.html")]
struct SitePage<'a> {
    page: &'a Frame,
    /// Each field with the text to show in it.
    fields: Vec<(&'a SiteField, &'a str)>,
    logo: Option<String>,
}

pub async fn site(page: Frame) -> Response {
    page.respond(|page| {
        let site = page.app.workspace.settings()?.site;
        let fields = SITE_FIELDS.iter().map(|field| {
            let saved = (field.get)(&site).as_deref();
            (field, page.typed(field.key).or(saved).unwrap_or_default())
        });
        render(SitePage {
            page,
            fields: fields.collect(),
            logo: site.logo.as_ref().map(|path| path.display().to_string()),
        })
    })
}
