//! `lantai workbench`: serves the keeper's pages on this computer alone, and opens them in a browser.

use std::io::{self, Write};
use std::net::{TcpListener, ToSocketAddrs};

use lantai_schema::message::Message;
use lantai_schema::say;

use super::Outcome;
use crate::arguments::Common;
use crate::console::tell;
use crate::failure::{Failure, Result};
use crate::language::shown;
use lantai_web::workbench::Workbench;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!("地址和端口，只能是本机地址", "The address and port, which must be this computer's own")))]
    #[arg(long, default_value = "127.0.0.1:0", value_name = "ADDRESS")]
    listen: String,
    #[arg(help = shown(say!("只显示网址，不打开浏览器", "Only print the address")))]
    #[arg(long)]
    no_browser: bool,
}

fn bind_to_loopback(address: &str) -> Result<TcpListener> {
    let found: Vec<_> = address.to_socket_addrs().into_iter().flatten().collect();
    if found.is_empty() || !found.iter().all(|address| address.ip().is_loopback()) {
        return Err(Failure::WrongUsage(say!(
            "工作台会显示不公开的记录，只能在本机使用；--listen 应形如 127.0.0.1:2710",
            "the workbench shows closed records, so it listens only on this computer; give --listen an address like 127.0.0.1:2710"
        )));
    }
    let listener = TcpListener::bind(&found[..]);
    Ok(listener.map_err(Message::from).map_err(|cause| {
        say!(
            "无法在 {address} 上提供服务：{cause}",
            "cannot listen on {address}: {cause}",
            cause
        )
    })?)
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let listener = bind_to_loopback(&arguments.listen)?;
    let workbench = Workbench::open(common.overrides(), common.lang, listener.local_addr()?)?;
    let address = workbench.address();
    let _ = writeln!(io::stdout(), "{address}");
    let advice = say!(
        "工作台的网址见上，请勿告诉他人。使用期间请不要关闭本窗口；按 Ctrl+C 停止。",
        "The workbench is at the address above, which is for you alone. Leave this window open; Ctrl+C stops it."
    );
    tell(advice);
    if !arguments.no_browser {
        // The address has been printed for where there is no browser to open.
        let _ = open::that_detached(&address);
    }
    workbench.run(listener)?;
    Ok(Outcome::Done)
}
