//! `lantai serve` and `lantai demo`.

use std::io::{self, Write};
use std::net::TcpListener;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use lantai_index::Index;
use lantai_index::engine::Engine;
use lantai_index::indexer::{BuildOptions, rebuild};
use lantai_schema::rules::Rules;
use lantai_schema::samples::{sample_places, samples};
use lantai_schema::say;
use lantai_web::server::Server;
use lantai_web::settings::{Options, Restricted, Site};

use super::Outcome;
use crate::arguments::Common;
use crate::console::Console;
use crate::settings::SettingsFile;

const ADDRESS: &str = "127.0.0.1:2709";

#[derive(clap::Args)]
pub struct Arguments {
    /// The address and port; 0.0.0.0:2709 serves other computers too
    #[arg(long, default_value = ADDRESS, value_name = "ADDRESS")]
    listen: String,
    /// Serve a staff index, with its restricted records, beyond this computer
    #[arg(long)]
    expose_restricted: bool,
}

#[derive(clap::Args)]
pub struct DemoArguments {
    /// The address and port [default: 127.0.0.1:2709, or any free port]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
}

fn bind(address: &str, common: &Common) -> Result<TcpListener> {
    let message = say!(
        "cannot listen on {address}; name another address and port with --listen",
        "无法在 {address} 上提供服务；请用 --listen 指定其他地址和端口"
    );
    TcpListener::bind(address).context(message.get(common.lang()).to_owned())
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let file = SettingsFile::load(common)?;
    let index = super::locate(&file, common)?.open()?;
    let listener = bind(&arguments.listen, common)?;
    let restricted = match listener.local_addr()?.ip().is_loopback() {
        _ if arguments.expose_restricted => Restricted::ToAnyone,
        true => Restricted::ToThisComputer,
        false => Restricted::ToNobody,
    };
    if index.settings().is_for_staff && restricted == Restricted::ToNobody {
        let message = say!(
            "this index has restricted records, so it is served only on this computer; if the network is safe, add --expose-restricted",
            "该索引含有不公开的记录，只能在本机提供；如确认网络安全，请加 --expose-restricted"
        );
        bail!("{}", message.get(common.lang()));
    }
    serve(
        index,
        listener,
        Options {
            site: file.site,
            limits: file.server,
            restricted,
        },
        common,
    )
}

pub fn demo(arguments: &DemoArguments, common: &Common) -> Result<Outcome> {
    let SettingsFile {
        site,
        server: limits,
        ..
    } = if common.config.is_some() {
        SettingsFile::load(common)?
    } else {
        SettingsFile::default()
    };
    let listener = match &arguments.listen {
        Some(address) => bind(address, common)?,
        None => bind(ADDRESS, common).or_else(|_| bind("127.0.0.1:0", common))?,
    };
    let folder = tempfile::Builder::new().prefix("lantai-demo-").tempdir()?;
    let mut options = BuildOptions::default();
    options.settings.rules = Rules::default().with_local_names(sample_places())?;
    rebuild(
        &folder.path().into(),
        &samples(),
        options,
        &Console::new(common),
    )?;
    let site = Site {
        is_demo: true,
        holder: site.holder.or(Some("澜江市档案馆（虚构）查阅室".into())),
        hours: site.hours.or(Some("周一至周五 9:00–17:00".into())),
        ..site
    };
    serve(
        Arc::new(Index::open(folder.path())?),
        listener,
        Options {
            site,
            limits,
            restricted: Restricted::ToNobody,
        },
        common,
    )
}

fn serve(
    index: Arc<dyn Engine>,
    listener: TcpListener,
    options: Options,
    common: &Common,
) -> Result<Outcome> {
    let log = tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    if common.json {
        log.json().flatten_event(true).init()
    } else {
        log.init()
    }
    let records = index.generation().records;
    let server = Server::new(index, options)?;
    let address = format!("http://{}{}/", listener.local_addr()?, server.base_path());
    let greeting = say!(
        "Serving {records} records at {address} (Ctrl+C stops it)",
        "共 {records} 条记录，请访问 {address} （按 Ctrl+C 停止）"
    );
    // A service may have no standard output.
    let _ = writeln!(io::stdout(), "{}", greeting.get(common.lang()));
    server.run(listener)?;
    Ok(Outcome::Done)
}
