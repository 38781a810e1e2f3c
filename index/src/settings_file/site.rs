//! What an operator says about the site and the server.

use std::path::PathBuf;

use lantai_schema::message::Message;
use lantai_schema::{Label, Lang, say};
use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Site {
    pub name: Option<String>,
    pub name_en: Option<String>,
    pub description: Option<String>,
    pub logo: Option<PathBuf>,
    pub footer: Option<String>,
    pub base_path: String,
    /// Where the public reaches the site, with the base path.
    pub url: Option<String>,
    pub admin_email: Option<String>,
    /// With `{z}`, `{x}` and `{y}`.
    pub tiles: Option<String>,
    pub tiles_credit: Option<String>,
    /// Who keeps the originals, and where and when they can be seen.
    pub holder: Option<String>,
    pub hours: Option<String>,
    /// Where to ask for an original, with `{code}` and `{title}`.
    pub request_url: Option<String>,
    #[serde(skip)]
    pub is_demo: bool,
    /// In a preview, the way back to the workbench.
    #[serde(skip)]
    pub workbench: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// In seconds.
    pub timeout: f32,
    pub max_requests: u16,
    pub max_exports: u16,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            timeout: 10.0,
            max_requests: 64,
            max_exports: 4,
        }
    }
}

/// The scheme and host of an http or https address, if they are plain enough to stand in a header.
pub fn origin(address: &str) -> Option<&str> {
    let rest = address
        .strip_prefix("https://")
        .or(address.strip_prefix("http://"))?;
    let host = rest
        .split(['/', '?', '#'])
        .next()
        .filter(|host| is_host(host))?;
    Some(&address[..address.len() - rest.len() + host.len()])
}

pub fn is_host(text: &str) -> bool {
    !text.is_empty()
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte))
}

impl Site {
    /// The settings with the base path as `/a/b` or empty, unless one of them is wrong.
    pub fn checked(mut self) -> Result<Self, Message> {
        let parts: Vec<&str> = self
            .base_path
            .split('/')
            .filter(|part| !part.is_empty())
            .collect();
        if !parts.iter().all(|part| {
            part.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte))
        }) {
            return Err(say!(
                "[site] base_path 只能含字母、数字和 - _ . ~ /",
                "[site] base_path may hold only letters, digits and - _ . ~ /"
            ));
        }
        self.base_path = parts.iter().flat_map(|part| ["/", part]).collect();
        if self.url.as_deref().is_some_and(|url| origin(url).is_none()) {
            return Err(say!(
                "[site] url 应形如 https://example.org/catalogue",
                "[site] url should be like https://example.org/catalogue"
            ));
        }
        if self
            .request_url
            .as_deref()
            .is_some_and(|url| origin(url).is_none() && !url.starts_with("mailto:"))
        {
            return Err(say!(
                "[site] request_url 应形如 https://example.org/request?code={{code}} 或 mailto:desk@example.org?subject={{code}}",
                "[site] request_url should be like https://example.org/request?code={{code}} or mailto:desk@example.org?subject={{code}}"
            ));
        }
        let is_template = |tiles: &str| {
            ["{z}", "{x}", "{y}"]
                .iter()
                .all(|part| tiles.contains(part))
        };
        if self.tiles.as_deref().is_some_and(|tiles| {
            !is_template(tiles) || (origin(tiles).is_none() && !tiles.starts_with('/'))
        }) {
            return Err(say!(
                "[site] tiles 应形如 https://tiles.example.org/{{z}}/{{x}}/{{y}}.png",
                "[site] tiles should be like https://tiles.example.org/{{z}}/{{x}}/{{y}}.png"
            ));
        }
        Ok(self)
    }

    pub fn name(&self, lang: Lang) -> &str {
        let given = lang
            .pick(&self.name, &self.name_en)
            .as_ref()
            .or(self.name.as_ref())
            .or(self.name_en.as_ref());
        given.map_or(
            if self.is_demo {
                Label::new("兰台示例目录", "Lantai demo").get(lang)
            } else {
                Label::new("兰台", "Lantai").get(lang)
            },
            |name| name,
        )
    }
}
