//! `lantai workbench`.

use std::io::{self, Write};
use std::net::{TcpListener, ToSocketAddrs};

use anyhow::{Result, bail};
use lantai_schema::say;

use super::Outcome;
use crate::arguments::Common;
use crate::console::{WrongUsage, tell};
use crate::workbench::Workbench;

#[derive(clap::Args)]
pub struct Arguments {
    /// The address and port, which must be this computer's own
    #[arg(long, default_value = "127.0.0.1:0", value_name = "ADDRESS")]
    listen: String,
    /// Only print the address
    #[arg(long)]
    no_browser: bool,
}

fn bind_to_loopback(address: &str) -> Result<TcpListener> {
    let found: Vec<_> = address.to_socket_addrs().into_iter().flatten().collect();
    if found.is_empty() || !found.iter().all(|address| address.ip().is_loopback()) {
        bail!(WrongUsage(say!(
            "the workbench shows closed records, so it listens only on this computer; give --listen an address like 127.0.0.1:2710",
            "工作台会显示不公开的记录，只能在本机使用；--listen 应形如 127.0.0.1:2710"
        )));
    }
    let listener = TcpListener::bind(&found[..]);
    Ok(listener.map_err(|cause| {
        say!(
            "cannot listen on {address}: {cause}",
            "无法在 {address} 上提供服务：{cause}"
        )
    })?)
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let listener = bind_to_loopback(&arguments.listen)?;
    let workbench = Workbench::open(common, listener.local_addr()?)?;
    let address = workbench.address();
    let _ = writeln!(io::stdout(), "{address}");
    let advice = say!(
        "The workbench is at the address above, which is for you alone. Leave this window open; Ctrl+C stops it.",
        "工作台的网址见上，请勿告诉他人。使用期间请不要关闭本窗口；按 Ctrl+C 停止。"
    );
    tell(advice.get(common.lang()));
    if !arguments.no_browser {
        // The address has been printed for where there is no browser to open.
        let _ = open::that_detached(&address);
    }
    workbench.run(listener)?;
    Ok(Outcome::Done)
}
