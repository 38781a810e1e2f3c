//! What all requests share, and the one way in which they reach the index.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use axum::http::HeaderMap;
use axum::http::header::HOST;
use lantai_index::Index;
use tokio::sync::Semaphore;

use crate::failure::Failure;
use crate::logo::Logo;
use crate::metrics::Metrics;
use crate::settings::{Options, Restricted, Site, is_host};

pub(crate) struct App {
    index: RwLock<Arc<Index>>,
    pub site: Site,
    pub logo: Option<Logo>,
    pub restricted: Restricted,
    pub metrics: Metrics,
    pub timeout: Duration,
    pub requests: Semaphore,
    pub exports: Arc<Semaphore>,
    /// Tells this run's pages from those of one with other settings.
    pub started: i64,
}

impl App {
    pub fn new(index: Index, options: Options) -> Result<Self, String> {
        let timeout = Duration::try_from_secs_f32(options.limits.timeout)
            .ok()
            .filter(|timeout| (1..=86_400_000_000).contains(&timeout.as_micros()));
        Ok(App {
            index: RwLock::new(index.into()),
            logo: options.site.logo.as_deref().map(Logo::read).transpose()?,
            site: options.site.checked()?,
            restricted: options.restricted,
            metrics: Metrics::default(),
            timeout: timeout.ok_or(
                "[server] timeout should be a number of seconds above 0, and at most a day",
            )?,
            requests: Semaphore::new(options.limits.max_requests.into()),
            exports: Semaphore::new(options.limits.max_exports.into()).into(),
            started: jiff::Timestamp::now().as_millisecond(),
        })
    }

    pub fn index(&self) -> Arc<Index> {
        self.index
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Requests that are under way keep the generation that they began with.
    pub fn switch_to(&self, index: Arc<Index>) {
        *self.index.write().unwrap_or_else(PoisonError::into_inner) = index;
    }

    /// Runs `work` on one generation, within the limits on requests at once and on time. The runtime first moves its
    /// other tasks to another thread, so none waits; that is quicker than sending the work away and back.
    pub fn work<T>(
        &self,
        work: impl FnOnce(&Index, Instant) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let _permit = self.requests.try_acquire().map_err(|_| Failure::Busy)?;
        tokio::task::block_in_place(|| work(&self.index(), Instant::now() + self.timeout))
    }

    /// The site's address without a closing slash, for where a whole one is needed.
    pub fn address(&self, headers: &HeaderMap) -> String {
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
