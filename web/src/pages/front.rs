//! The root of the site, `/`, which is both the home page and the results page.

use axum::response::Response;

use super::{Frame, home, results};

/// Shows results if the URL has any parameter of a search or of the map, even an empty `q`. Otherwise shows the home
/// page.
pub(crate) async fn front(frame: Frame) -> Response {
    // A search takes `lang` too, but a choice of language alone is no search.
    let search = frame.parameters.search_only().without(&["lang"]);
    let has_search = search.pairs().next().is_some();
    // `map` opens the map, and `near` names a place to show on it.
    let has_map = ["map", "near"]
        .iter()
        .any(|name| frame.parameters.get(name).is_some());
    if has_search || has_map {
        frame.serve(results::page)
    } else {
        frame.serve(home::page)
    }
}
