//! The page at the root of the site.

use axum::response::Response;

use super::{Frame, home, results};

/// The home page, or results if anything is asked.
pub(crate) async fn front(frame: Frame) -> Response {
    let asks_nothing = frame.parameters.of_search().without(&["lang"]).0.is_empty()
        && frame.parameters.get("map").is_none()
        && frame.parameters.get("near").is_none();
    if asks_nothing {
        frame.serve(home::page)
    } else {
        frame.serve(results::page)
    }
}
