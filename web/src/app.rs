//! The state that all the requests of one server share: the generation being served, the site's settings, the limits on
//! work at once, and the metrics. Only the generation and the counts change while the server runs.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use axum::http::HeaderMap;
use axum::http::header::HOST;
use lantai_index::engine::Engine;
use lantai_schema::message::Message;
use lantai_schema::say;
use tokio::sync::Semaphore;

use crate::logo::Logo;
use crate::metrics::Metrics;
use crate::settings::{Options, Restricted, Site, is_host};

pub(crate) struct App {
    index: RwLock<Engine>,
    pub site: Site,
    pub logo: Option<Logo>,
    /// To whom the index may be served if it is a staff index.
    pub restricted: Restricted,
    pub metrics: Metrics,
    /// How long one request may spend on the index.
    pub timeout: Duration,
    /// Has a permit for each request that may use the index at once.
    pub requests: Semaphore,
    /// Has a permit for each export or finding aid that may be made at once.
    pub exports: Arc<Semaphore>,
    /// When the server started, in milliseconds since 1970. It is part of every ETag, so that a browser does not reuse
    /// a page from before a restart, which may have changed the settings.
    pub started: i64,
}

impl App {
    /// Checks the options, and reads the logo.
    pub fn new(index: Engine, options: Options) -> Result<Self, Message> {
        // The timeout must be between a microsecond and a day.
        let timeout = Duration::try_from_secs_f32(options.limits.timeout)
            .ok()
            .filter(|timeout| (1..=86_400_000_000).contains(&timeout.as_micros()));
        Ok(App {
            index: RwLock::new(index),
            logo: options.site.logo.as_deref().map(Logo::read).transpose()?,
            site: options.site.checked()?,
            restricted: options.restricted,
            metrics: Metrics::default(),
            timeout: timeout.ok_or_else(|| {
                say!(
                    "[server] timeout 应为大于 0 的秒数，且不超过一天",
                    "[server] timeout should be a number of seconds above 0, and at most a day"
                )
            })?,
            requests: Semaphore::new(options.limits.max_requests.into()),
            exports: Semaphore::new(options.limits.max_exports.into()).into(),
            started: jiff::Timestamp::now().as_millisecond(),
        })
    }

    /// The generation being served now. A handler must use the one in its `RequestContext` instead, which the guard has
    /// checked and which has the request's deadline.
    pub fn index(&self) -> Engine {
        self.index
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Serves another generation from now on. Requests that are under way keep the generation that they began with.
    pub fn switch_to(&self, index: Engine) {
        *self.index.write().unwrap_or_else(PoisonError::into_inner) = index;
    }

    /// The site's absolute URL without a closing slash, such as `https://example.org/archive`. It is the `url` of the
    /// settings or, failing that, is put together from the request's headers.
    pub fn site_url(&self, headers: &HeaderMap) -> String {
        if let Some(url) = &self.site.url {
            return url.trim_end_matches('/').into();
        }
        let host = headers
            .get(HOST)
            .and_then(|host| host.to_str().ok())
            .filter(|host| is_host(host))
            .unwrap_or("localhost");
        let is_secure = headers
            .get("x-forwarded-proto")
            .is_some_and(|scheme| scheme == "https");
        format!(
            "{}://{host}{}",
            if is_secure { "https" } else { "http" },
            self.site.base_path
        )
    }
}
