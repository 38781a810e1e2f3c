//! `/api/export`: every hit of a search, as a file.
//!
//! A whole catalogue may be asked for, so the file is streamed. A blocking thread reads the records and writes chunks
//! into a short channel, from which the response takes them as fast as the client does. An error in mid-file cannot
//! change the status, which has been sent already. The server breaks the connection instead, so that no client takes a
//! part of the file for the whole.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use lantai_index::Query;
use lantai_index::engine::{Engine, FullRecord};
use lantai_schema::export::{Audience, Exporter, Format, Outgoing};
use lantai_schema::formats::Charset;
use lantai_schema::say;
use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

use super::parameters::ExportParameters;
use crate::failure::{ErrorReply, Failure};
use crate::parameters::Parameters;
use crate::request_context::RequestContext;

/// A client that takes no data for this long is taken to have gone, so that its permit is freed for another export.
const SEND_TIMEOUT: Duration = Duration::from_secs(60);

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
    let charset = requested_charset(&parameters, format)?;
    let query = parameters.without(&["format", "encoding"]).query()?;
    let permit = app.exports.clone().try_acquire_owned();
    let permit = permit.map_err(|_| Failure::Busy)?;
    let body = start_export(index, query, format, charset, permit).await?;
    let disposition = format!("attachment; filename=\"catalogue.{}\"", format.extension());
    let headers = [
        (CONTENT_TYPE, content_type(format, charset)),
        (CONTENT_DISPOSITION, disposition),
    ];
    Ok((headers, body).into_response())
}

fn requested_charset(parameters: &Parameters, format: Format) -> Result<Charset, Failure> {
    let charset = parameters
        .get("encoding")
        .map_or(Some(Charset::UTF8), |name| name.parse().ok())
        .filter(|&charset| format.can_be_written_in(charset));
    charset.ok_or_else(|| {
        let cause = say!(
            "应为 utf-8；iso2709、mrk 和 csv 还可用 gb18030 编码",
            "expected utf-8, or gb18030 for iso2709, mrk and csv"
        );
        Failure::parameter("encoding", cause)
    })
}

fn content_type(format: Format, charset: Charset) -> String {
    let suffix = match format {
        Format::Xlsx | Format::Iso2709 => "",
        _ if charset == Charset::UTF8 => "; charset=utf-8",
        _ => "; charset=gb18030",
    };
    [format.media_type(), suffix].concat()
}

/// Starts the thread that writes the file, and returns the body that it feeds. This waits until the search itself has
/// succeeded, so that a search that fails still gets its proper status. The thread holds the permit until it ends.
async fn start_export(
    index: Engine,
    query: Query,
    format: Format,
    charset: Charset,
    permit: OwnedSemaphorePermit,
) -> Result<Body, Failure> {
    let (outcome_sender, search_outcome) = oneshot::channel();
    let (sender, chunks) = mpsc::channel(4);
    tokio::task::spawn_blocking(move || {
        let _permit = permit;
        let records = match index.export(&query) {
            Ok(records) => records,
            Err(error) => return drop(outcome_sender.send(Err(error))),
        };
        let _ = outcome_sender.send(Ok(()));
        let runtime = tokio::runtime::Handle::current();
        let mut out = ChunkWriter { sender, runtime };
        match write(&index, records, format, charset, &mut out) {
            Ok(()) => drop(out.send(None)),
            Err(error) => tracing::warn!(%error, "an export was broken off"),
        }
    });
    let outcome = search_outcome.await;
    outcome.map_err(|error| Failure::Internal(error.to_string()))??;
    // A complete export sends `None`, which ends the stream. If the channel closes without that, the stream goes on to
    // this error, which breaks the connection.
    let broken_off = tokio_stream::once(Err(io::Error::other("the export was broken off")));
    let chunks = ReceiverStream::new(chunks).map(Ok).chain(broken_off);
    Ok(Body::from_stream(chunks.map_while(Result::transpose)))
}

/// Writes the records in the format. What the format cannot hold is left out, with a warning in the log.
fn write(
    index: &Engine,
    records: impl Iterator<Item = Result<FullRecord, lantai_index::Error>>,
    format: Format,
    charset: Charset,
    out: &mut ChunkWriter,
) -> io::Result<()> {
    let channel = out.sender.clone();
    let mut exporter = Exporter::new(
        format,
        charset,
        Audience::Public,
        index.settings().rules.clone(),
        BufWriter::with_capacity(64 << 10, out),
    )?;
    for record in records {
        // An XLSX file sends nothing until its end, so without this check its writer would not notice that the client
        // has gone.
        if channel.is_closed() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let record = record.map_err(io::Error::other)?;
        let outgoing = Outgoing {
            record: &record.source,
            entry: &record.entry,
            charset: None,
        };
        if let Some(loss) = exporter.write(outgoing)? {
            tracing::warn!(id = ?record.entry.id, format = format.code(), ?loss, "the format cannot hold all of a record");
        }
    }
    exporter.finish().map(drop)
}

/// Sends what is written to it into the response's channel, and blocks while the channel is full.
struct ChunkWriter {
    /// Sending `None` tells the receiver that the export is complete.
    sender: mpsc::Sender<Option<Bytes>>,
    runtime: tokio::runtime::Handle,
}

impl ChunkWriter {
    fn send(&self, chunk: Option<Bytes>) -> io::Result<()> {
        self.runtime
            .block_on(self.sender.send_timeout(chunk, SEND_TIMEOUT))
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for ChunkWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Some(Bytes::copy_from_slice(bytes)))
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
