//! One request's view of the catalogue. A handler takes a [`RequestContext`] as an extractor, and reaches the index in
//! no other way. So a request sees a single generation, even if the server switches to another meanwhile.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use lantai_index::engine::Engine;

use crate::app::App;
use crate::failure::Failure;

/// The server's shared state, and the generation that answers one request. The middleware in `guard.rs` makes it, so
/// the generation that the middleware has checked is the one that answers.
#[derive(Clone)]
pub(crate) struct RequestContext {
    pub app: Arc<App>,
    /// The generation that answers. All calls on it share the request's one deadline.
    pub index: Engine,
}

impl RequestContext {
    /// Takes the generation that is being served now, and starts the time that the request is allowed.
    pub fn new(app: Arc<App>) -> Self {
        let index = app.index().until(Instant::now() + app.timeout);
        RequestContext { app, index }
    }

    /// Runs `work` on the index, or fails with [`Failure::Busy`] if too many requests are running already.
    ///
    /// The work blocks this thread. Unless the index is so small that every search is quick, the runtime is first told
    /// to move the thread's other tasks elsewhere, so that none of them waits. That is faster than sending the work to
    /// another thread and back. Work that is long even on a small index, such as listing thousands of records, must
    /// call `block_in_place` itself.
    pub fn with_index<T>(
        &self,
        work: impl FnOnce(&Engine) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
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
