//! The public site, which the workbench can serve while it is open, so that the keeper need not run `lantai serve`.
//!
//! It is the same server as that command's. It has its own port and thread and none of the workbench's routes, so
//! readers cannot reach closed records through it.

use std::net::{SocketAddr, TcpListener};
use std::thread::JoinHandle;

use lantai_index::Catalogue;
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use tokio::sync::oneshot;

use crate::server::Server;

/// A running server of the public site.
pub struct PublicSite {
    pub address: SocketAddr,
    base_path: String,
    /// Nothing is ever sent. The server stops when this sender is dropped.
    stop: oneshot::Sender<()>,
    thread: JoinHandle<std::io::Result<()>>,
}

impl PublicSite {
    /// Starts the server. Returns None if nothing is published yet, or if `[workbench] site` names no address.
    pub fn start(catalogue: &Catalogue) -> Result<Option<Self>> {
        let is_published = catalogue.location()?.exists()?;
        let (Some(address), true) = (&catalogue.settings_file().workbench.site, is_published)
        else {
            return Ok(None);
        };
        let server = Server::public(catalogue)?;
        let listener = TcpListener::bind(address).map_err(|cause| {
            let cause = Message::from(cause);
            say!(
                "网站无法使用 {address}（{cause}）；如果 `lantai serve` 已在该地址运行，它显示的就是已发布的目录",
                "the site cannot listen on {address} ({cause}); if `lantai serve` is running there, it shows what is published",
                cause
            )
        })?;

        let (stop, stopped) = oneshot::channel();
        Ok(Some(PublicSite {
            address: listener.local_addr()?,
            base_path: server.base_path().into(),
            stop,
            thread: std::thread::spawn(move || {
                tokio::runtime::Runtime::new()?.block_on(server.serve(listener, stopped))
            }),
        }))
    }

    /// The URL by which this computer reaches the site. A server on `0.0.0.0` is reached at `127.0.0.1`.
    pub fn url(&self) -> String {
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip([127, 0, 0, 1].into());
        }
        format!("http://{address}{}/", self.base_path)
    }

    /// Stops the server, and waits until its port is free.
    pub fn stop(self) {
        drop(self.stop);
        let _ = self.thread.join();
    }
}
