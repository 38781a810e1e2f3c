//! The public site, served while the workbench is open. It has a port of its own, and none of the workbench's routes.

use std::net::{SocketAddr, TcpListener};
use std::thread::JoinHandle;

use crate::server::Server;
use lantai_schema::message::{Message, Result};
use lantai_schema::say;

use tokio::sync::oneshot;

use super::workspace::Workspace;

pub const THIS_COMPUTER: &str = "127.0.0.1:2709";
pub const THE_NETWORK: &str = "0.0.0.0:2709";

pub struct PublicSite {
    pub address: SocketAddr,
    base_path: String,
    /// Dropping it stops the server.
    stop: oneshot::Sender<()>,
    thread: JoinHandle<std::io::Result<()>>,
}

impl PublicSite {
    /// None if nothing is published, or the settings name no address.
    pub fn start(workspace: &Workspace) -> Result<Option<Self>> {
        let catalogue = workspace.catalogue()?;
        let is_published = catalogue.location()?.exists()?;
        let (Some(address), true) = (&catalogue.settings_file().workbench.site, is_published)
        else {
            return Ok(None);
        };
        let server = Server::public(&catalogue)?;
        let listener = TcpListener::bind(address).map_err(Message::from).map_err(|cause| {
            say!(
                "网站无法使用 {address}（{cause}）；如果 `lantai serve` 已在该地址运行，它显示的就是已发布的目录",
                "the site cannot listen on {address} ({cause}); if `lantai serve` is running there, it shows what is published", cause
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

    /// As this computer reaches it.
    pub fn url(&self) -> String {
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip([127, 0, 0, 1].into());
        }
        format!("http://{address}{}/", self.base_path)
    }

    /// Returns once the port is free.
    pub fn stop(self) {
        drop(self.stop);
        let _ = self.thread.join();
    }
}
