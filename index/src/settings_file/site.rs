//! The `[site]` and `[server]` sections of the settings file.
//!
//! A server reads these when it starts, and an index does not store them, so changing them needs no rebuild.
//! [`Site::checked`] validates the addresses, because they end up in links and HTTP headers.

use std::path::PathBuf;

use lantai_schema::message::Message;
use lantai_schema::{Label, Lang, say};
use serde::Deserialize;

/// The `[site]` section: how the public site presents itself.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Site {
    pub name: Option<String>,
    pub name_en: Option<String>,
    pub description: Option<String>,
    pub logo: Option<PathBuf>,
    pub footer: Option<String>,
    /// The path under which a proxy publishes the site.
    pub base_path: String,
    /// The address at which the public reaches the site, including the base path.
    pub url: Option<String>,
    /// The address that harvesters are given as the site's contact.
    pub admin_email: Option<String>,
    /// The address of a map tile, with `{z}`, `{x}` and `{y}` in it.
    pub tiles: Option<String>,
    pub tiles_credit: Option<String>,
    /// Who keeps the originals.
    pub holder: Option<String>,
    /// When the originals can be seen.
    pub hours: Option<String>,
    /// The address at which a reader asks for an original. `{code}` and `{title}` in it are replaced by the record's.
    pub request_url: Option<String>,
    /// Whether the site shows the built-in demo catalogue.
    #[serde(skip)]
    pub is_demo: bool,
    /// When the site is the workbench's preview, the address that leads back to the workbench.
    #[serde(skip)]
    pub workbench: Option<String>,
}

/// The `[server]` section: how much work the server takes on.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// How long one search may take, in seconds.
    pub timeout: f32,
    /// How many requests may be at work at once.
    pub max_requests: u16,
    /// How many exports may run at once.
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

/// Returns the scheme and host of an http or https address, if the host is safe to put in an HTTP header.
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

/// Whether a text has only the characters of a host name or an IP address, with an optional port.
pub fn is_host(text: &str) -> bool {
    !text.is_empty()
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte))
}

impl Site {
    /// Validates the addresses, and returns the settings with the base path normalised: either empty, or like `/a/b`.
    pub fn checked(mut self) -> Result<Self, Message> {
        let parts = self.base_path.split('/').filter(|part| !part.is_empty());
        let parts: Vec<&str> = parts.collect();
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte);
        if !parts.iter().all(|part| part.bytes().all(is_allowed)) {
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
        if let Some(url) = &self.request_url
            && origin(url).is_none()
            && !url.starts_with("mailto:")
        {
            return Err(say!(
                "[site] request_url 应形如 https://example.org/request?code={{code}} 或 mailto:desk@example.org?subject={{code}}",
                "[site] request_url should be like https://example.org/request?code={{code}} or mailto:desk@example.org?subject={{code}}"
            ));
        }
        let is_tile_address = |tiles: &str| {
            let has_placeholders = ["{z}", "{x}", "{y}"]
                .iter()
                .all(|part| tiles.contains(part));
            has_placeholders && (origin(tiles).is_some() || tiles.starts_with('/'))
        };
        if !self.tiles.as_deref().is_none_or(is_tile_address) {
            return Err(say!(
                "[site] tiles 应形如 https://tiles.example.org/{{z}}/{{x}}/{{y}}.png",
                "[site] tiles should be like https://tiles.example.org/{{z}}/{{x}}/{{y}}.png"
            ));
        }
        Ok(self)
    }

    /// Returns the site's name in a language. A name that is given in only one language serves for both.
    pub fn name(&self, lang: Lang) -> &str {
        let default = match self.is_demo {
            true => Label::new("兰台示例目录", "Lantai demo"),
            false => Label::new("兰台", "Lantai"),
        };
        let in_lang = lang.pick(&self.name, &self.name_en).as_deref();
        let given = in_lang.or(self.name.as_deref()).or(self.name_en.as_deref());
        given.unwrap_or(default.get(lang))
    }
}
