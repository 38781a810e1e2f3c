//! One request's view of the catalogue, which is the only way in which a handler reaches it.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use lantai_index::engine::Engine;

use crate::app::App;
use crate::failure::Failure;

/// The guard makes it, so the generation that the guard has checked is the one that answers.
#[derive(Clone)]
pub(crate) struct RequestContext {
    pub app: Arc<App>,
    /// It has the request's deadline, which every use of it shares.
    pub index: Engine,
}

impl RequestContext {
    /// Starts a request's time, on the generation that is being served now.
    pub fn new(app: Arc<App>) -> Self {
        let index = app.index().until(Instant::now() + app.timeout);
        RequestContext { app, index }
    }

    /// Runs `work` within the limit on requests at once. Unless the index is quick, the runtime first
    /// moves its other tasks to another thread, so none waits; that is quicker than sending the work away and back.
    /// Work that is long even on a quick index, such as listing thousands of records, calls `block_in_place` itself.
    pub fn work<T>(&self, work: impl FnOnce(&Engine) -> Result<T, Failure>) -> Result<T, Failure> {
        let _permit = self.app.requests.try_acquire().map_err(|_| Failure::Busy)?;
        let work = || work(&self.index);
        match self.index.is_quick() {
            true => work(),
            false => tokio::task::block_in_place(work),
        }
    }
}

impl<S: Sync> FromRequestParts<S> for RequestContext {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        let context = parts.extensions.get::<RequestContext>().cloned();
        context.ok_or_else(|| Failure::Internal("a request has bypassed the guard".into()))
    }
}
