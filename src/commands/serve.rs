//! `lantai serve`, which serves the site and the API of an index, and `lantai demo`, which first builds a temporary
//! index of the invented samples.

use std::io::{self, Write};
use std::net::TcpListener;

use lantai_index::engine::Engine;
use lantai_index::indexer::{BuildOptions, rebuild};
use lantai_index::location::Location;
use lantai_index::settings_file::SettingsFile;
use lantai_schema::message::Message;
use lantai_schema::rules::Rules;
use lantai_schema::samples::{sample_places, samples};
use lantai_schema::say;
use lantai_web::server::Server;
use lantai_web::settings::{Options, Restricted, Site};

use super::Outcome;
use crate::arguments::Common;
use crate::console::Console;
use crate::failure::Result;
use crate::language::{self, shown};

/// The default address, which only this computer can reach.
const ADDRESS: &str = "127.0.0.1:2709";

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!(
        "地址和端口；0.0.0.0:2709 表示其他电脑也可访问",
        "The address and port; 0.0.0.0:2709 serves other computers too"
    )))]
    #[arg(long, default_value = ADDRESS, value_name = "ADDRESS")]
    listen: String,
    #[arg(help = shown(say!(
        "允许其他电脑访问含有不公开记录的内部索引",
        "Serve a staff index, with its restricted records, beyond this computer"
    )))]
    #[arg(long)]
    expose_restricted: bool,
}

#[derive(clap::Args)]
pub struct DemoArguments {
    #[arg(help = shown(say!(
        "地址和端口 [默认: 127.0.0.1:2709，或任一空闲端口]",
        "The address and port [default: 127.0.0.1:2709, or any free port]"
    )))]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
}

fn bind(address: &str) -> Result<TcpListener, Message> {
    TcpListener::bind(address)
        .map_err(|error| match error.kind() {
            std::io::ErrorKind::InvalidInput => say!(
                "地址无效，应形如 127.0.0.1:2709",
                "an address has the form 127.0.0.1:2709"
            ),
            _ => Message::from(error),
        })
        .map_err(|cause| {
            say!(
                "无法在 {address} 上提供服务：{cause}；请用 --listen 指定其他地址和端口",
                "cannot listen on {address}: {cause}; name another address and port with --listen",
                cause
            )
        })
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let catalogue = common.catalogue()?;
    let index = super::locate(&catalogue)?.open()?;
    let listener = bind(&arguments.listen)?;
    // Decide who may see a staff index. This matters for a public index too, since a later generation may be for staff.
    let restricted = match listener.local_addr()?.ip().is_loopback() {
        _ if arguments.expose_restricted => Restricted::ToAnyone,
        true => Restricted::ToThisComputer,
        false => Restricted::ToNobody,
    };
    if index.settings().is_for_staff && restricted == Restricted::ToNobody {
        let message = say!(
            "该索引含有不公开的记录，只能在本机提供；如确认网络安全，请加 --expose-restricted",
            "this index has restricted records, so it is served only on this computer; if the network is safe, add --expose-restricted"
        );
        return Err(message.into());
    }
    serve(
        index,
        listener,
        Options {
            restricted,
            ..Options::public(catalogue.settings_file())
        },
        common,
    )
}

pub fn demo(arguments: &DemoArguments, common: &Common) -> Result<Outcome> {
    // The demo takes the site's details only from a settings file that is named.
    let Options { site, limits, .. } = match common.config {
        Some(_) => Options::public(common.catalogue()?.settings_file()),
        None => Options::public(&SettingsFile::default()),
    };
    let listener = match &arguments.listen {
        Some(address) => bind(address)?,
        None => bind(ADDRESS).or_else(|_| bind("127.0.0.1:0"))?,
    };
    let folder = tempfile::Builder::new().prefix("lantai-demo-").tempdir()?;
    let mut options = BuildOptions::default();
    options.settings.rules = Rules::default().with_local_names(sample_places())?;
    rebuild(
        &folder.path().into(),
        &samples(),
        options,
        &Console::new(common.verbose),
    )?;
    let site = Site {
        is_demo: true,
        // The defaults say "Lanjiang City Archives (fictional), reading room" and "Monday to Friday".
        holder: site.holder.or(Some("澜江市档案馆（虚构）查阅室".into())),
        hours: site.hours.or(Some("周一至周五 9:00–17:00".into())),
        ..site
    };
    serve(
        Location::from(folder.path()).open()?,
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
    index: Engine,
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
        "共 {records} 条记录，请访问 {address} （按 Ctrl+C 停止）",
        "Serving {records} records at {address} (Ctrl+C stops it)"
    );
    // A service may have no standard output.
    let _ = writeln!(io::stdout(), "{}", greeting.get(language::current()));
    server.run(listener)?;
    Ok(Outcome::Done)
}
