//! The public site, served while the workbench is open. It has a port of its own, and none of the workbench's routes.

use std::net::{SocketAddr, TcpListener};
use std::thread::JoinHandle;

use anyhow::{Result, bail};
use lantai_schema::say;
use lantai_web::server::Server;
use lantai_web::settings::{Options, Restricted};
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
        let settings = workspace.settings()?;
        let location = workspace.location()?;
        let (Some(address), true) = (&settings.workbench.site, location.exists()?) else {
            return Ok(None);
        };
        let index = location.open()?;
        if index.settings().is_for_staff {
            bail!(say!(
                "this index has restricted records, so it is not served as the public site",
                "该索引含有不公开的记录，不能作为对外网站"
            ));
        }
        let listener = TcpListener::bind(address).map_err(|cause| {
            say!(
                "the site cannot listen on {address} ({cause}); if `lantai serve` is running there, it shows what is published",
                "网站无法使用 {address}（{cause}）；如果 `lantai serve` 已在该地址运行，它显示的就是已发布的目录"
            )
        })?;
        let options = Options {
            site: settings.site,
            limits: settings.server,
            restricted: Restricted::ToNobody,
        };
        let server = Server::new(index, options)?;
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
