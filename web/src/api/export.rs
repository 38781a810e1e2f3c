//! `/api/export`: every hit, streamed.

use std::io::{self, BufWriter, Write};

use std::time::Duration;

use axum::body::{Body, Bytes};

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use lantai_index::engine::{Engine, FullRecord};
use lantai_schema::export::{Audience, Exporter, Format, Outgoing};
use lantai_schema::formats::Charset;
use lantai_schema::say;
use tokio::sync::{mpsc, oneshot};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

use super::parameters::ExportParameters;
use crate::failure::{ErrorReply, Failure};
use crate::parameters::Parameters;
use crate::request_context::RequestContext;

/// A client that takes nothing for this long has gone, and must not keep its slot.
const PATIENCE: Duration = Duration::from_secs(60);

/// Download every hit of a search
#[utoipa::path(get, path = "/api/export", params(ExportParameters), responses(
    (status = 200, description = "A file in the format asked for", content_type = "*/*"),
    (status = 400, description = "A parameter is wrong", body = ErrorReply),
    (status = 503, description = "The server is busy, or the search took too long", body = ErrorReply),
))]
pub(crate) async fn export(
    RequestContext { app, index }: RequestContext,
    parameters: Parameters,
) -> Result<Response, Failure> {
    let format = Format::parse_code(parameters.get("format").unwrap_or_default())
        .map_err(|cause| Failure::parameter("format", cause))?;
    let charset = parameters
        .get("encoding")
        .map_or(Some(Charset::UTF8), |name| name.parse().ok())
        .filter(|&charset| format.can_be_written_in(charset));
    let charset = charset.ok_or_else(|| {
        Failure::parameter(
            "encoding",
            say!(
                "应为 utf-8；iso2709、mrk 和 csv 还可用 gb18030 编码",
                "expected utf-8, or gb18030 for iso2709, mrk and csv"
            ),
        )
    })?;
    let query = parameters.without(&["format", "encoding"]).query()?;
    let permit = app
        .exports
        .clone()
        .try_acquire_owned()
        .map_err(|_| Failure::Busy)?;

    let (ready, is_ready) = oneshot::channel();
    let (sender, chunks) = mpsc::channel(4);
    tokio::task::spawn_blocking(move || {
        let _permit = permit;
        let records = match index.export(&query) {
            Ok(records) => records,
            Err(error) => return drop(ready.send(Err(error))),
        };
        let _ = ready.send(Ok(()));
        let mut out = Chunks {
            sender,
            runtime: tokio::runtime::Handle::current(),
        };
        match write(&index, records, format, charset, &mut out) {
            Ok(()) => drop(out.send(None)),
            Err(error) => tracing::warn!(%error, "an export was broken off"),
        }
    });
    is_ready
        .await
        .map_err(|error| Failure::Internal(error.to_string()))??;
    // Unless the end is announced, the connection is broken, so that no client takes a part for the whole.
    let chunks = ReceiverStream::new(chunks)
        .map(Ok)
        .chain(tokio_stream::once(Err(io::Error::other(
            "the export was broken off",
        ))));
    let charset = if matches!(format, Format::Xlsx | Format::Iso2709) {
        ""
    } else if charset == Charset::UTF8 {
        "; charset=utf-8"
    } else {
        "; charset=gb18030"
    };
    let headers = [
        (CONTENT_TYPE, [format.media_type(), charset].concat()),
        (
            CONTENT_DISPOSITION,
            format!("attachment; filename=\"catalogue.{}\"", format.extension()),
        ),
    ];
    Ok((
        headers,
        Body::from_stream(chunks.map_while(Result::transpose)),
    )
        .into_response())
}

fn write(
    index: &Engine,
    records: impl Iterator<Item = Result<FullRecord, lantai_index::Error>>,
    format: Format,
    charset: Charset,
    out: &mut Chunks,
) -> io::Result<()> {
    let listener = out.sender.clone();
    let mut exporter = Exporter::new(
        format,
        charset,
        Audience::Public,
        index.settings().rules.clone(),
        BufWriter::with_capacity(64 << 10, out),
    )?;
    for record in records {
        // A workbook sends nothing until its end, so it would not notice that the client has gone.
        if listener.is_closed() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let record = record.map_err(io::Error::other)?;
        if let Some(loss) = exporter.write(Outgoing {
            record: &record.source,
            entry: &record.entry,
            charset: None,
        })? {
            tracing::warn!(id = ?record.entry.id, format = format.code(), ?loss, "the format cannot hold all of a record");
        }
    }
    exporter.finish().map(drop)
}

struct Chunks {
    /// Sending `None` tells the receiver that the export is complete.
    sender: mpsc::Sender<Option<Bytes>>,
    runtime: tokio::runtime::Handle,
}

impl Chunks {
    fn send(&self, chunk: Option<Bytes>) -> io::Result<()> {
        self.runtime
            .block_on(self.sender.send_timeout(chunk, PATIENCE))
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Some(Bytes::copy_from_slice(bytes)))
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
