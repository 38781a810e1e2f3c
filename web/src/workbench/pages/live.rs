//! Step 8, Published: the live catalogue, with the forms to serve it, to withdraw records and to roll back.
//!
//! This page needs no review, so an urgent withdrawal does not wait for a dry run.

use askama::Template;
use axum::response::Response;
use lantai_index::generations::Status;
use lantai_index::indexer::withdrawn;
use lantai_schema::message::Message;

use super::frame::{Frame, render};

#[derive(Template)]
#[template(path = "workbench/live.html")]
struct LivePage<'a> {
    page: &'a Frame,
    status: Status,
    /// The codes and ids that are withdrawn.
    withdrawn: Vec<String>,
    site: Option<RunningSite>,
    /// Says which old files could not be removed.
    leftovers: Option<Message>,
}

/// The public site, while the workbench serves it.
struct RunningSite {
    url: String,
    port: u16,
    /// Whether other computers can reach it.
    is_on_network: bool,
}

impl LivePage<'_> {
    /// Shortens `2024-05-06T07:08:09Z` to `2024-05-06 07:08 UTC`. Inside a `<time>` element, the page's script then
    /// replaces that by the keeper's local time.
    fn time(&self, rfc_3339: &str) -> String {
        let to_the_minute = rfc_3339.get(..16).unwrap_or(rfc_3339);
        format!("{} UTC", to_the_minute.replace('T', " "))
    }
}

pub async fn live(page: Frame) -> Response {
    page.respond(|page| {
        // The settings say where the index is kept: in a folder or on a cluster.
        let location = page.app.workspace.catalogue()?.location()?;
        if page.awaits_write {
            // A background job is changing the index, so its state is about to be outdated. The frame alone shows the
            // job's progress, and loads the page again when the job ends.
            return page.render_bare("");
        } else if !location.exists()? {
            return page
                .render_bare(page.say("还没有发布过目录。", "Nothing has been published yet."));
        }
        let site = page
            .app
            .lock_public_site()
            .as_ref()
            .map(|site| RunningSite {
                url: site.url(),
                port: site.address.port(),
                is_on_network: !site.address.ip().is_loopback(),
            });
        render(LivePage {
            page,
            status: location.status(/* verify */ false)?,
            withdrawn: withdrawn(&location)?,
            site,
            leftovers: location.leftovers_notice(),
        })
    })
}
