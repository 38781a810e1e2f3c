//! The published catalogue: who can reach it, withdrawals and the rollback.

use askama::Template;
use axum::response::Response;
use lantai_index::generations::Status;
use lantai_index::indexer::withdrawn;
use lantai_schema::message::Message;

use super::frame::Frame;

#[derive(Template)]
#[template(path = "workbench/live.html")]
struct Live<'a> {
    page: &'a Frame,
    status: Status,
    withdrawn: Vec<String>,
    site: Option<Served>,
    /// Says which old files could not be removed.
    leftovers: Option<Message>,
}

struct Served {
    url: String,
    port: u16,
    is_on_network: bool,
}

impl Live<'_> {
    /// In UTC, to the minute. The script then shows it by the keeper's own clock.
    fn time(&self, rfc_3339: &str) -> String {
        format!(
            "{} UTC",
            rfc_3339.get(..16).unwrap_or(rfc_3339).replace('T', " ")
        )
    }
}

pub async fn live(page: Frame) -> Response {
    page.show(|page| {
        let location = page.app.workspace.location()?;
        if page.step.is_some() {
            return page.bare("");
        } else if !location.exists()? {
            return page.bare(page.say("还没有发布过目录。", "Nothing has been published yet."));
        }
        let site = page.app.site().as_ref().map(|site| Served {
            url: site.url(),
            port: site.address.port(),
            is_on_network: !site.address.ip().is_loopback(),
        });
        let live = Live {
            page,
            status: location.status(false)?,
            withdrawn: withdrawn(&location)?,
            site,
            leftovers: location.leftovers_notice(),
        };
        live.render().map_err(Message::quoting)
    })
}
