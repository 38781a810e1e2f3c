//! The root of the site, `/`, which is both the home page and the results page.

use axum::response::Response;

use super::{Frame, home, results};

/// Shows results if the URL has any parameter of a search or of the map, even an empty `q`. Otherwise shows the home
/// page.
pub(crate) async fn front(frame: Frame) -> Response {
    let asks_nothing = frame
        .parameters
        .search_only()
        .without(&["lang"])
        .0
        .is_empty()
        && frame.parameters.get("map").is_none()
        && frame.parameters.get("near").is_none();
    if asks_nothing {
        frame.serve(home::page)
    } else {
        frame.serve(results::page)
    }
}
