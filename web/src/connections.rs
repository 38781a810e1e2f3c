//! Accepts connections, closes those that stay silent, and lets running requests finish when the server stops.
//!
//! This replaces `axum::serve`, whose loop has no timer. With that loop, connections that clients had forgotten would
//! in time use up the process's sockets.

use std::io;
use std::pin::pin;
use std::time::Duration;

use axum::Router;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tower_http::timeout::RequestBodyTimeoutLayer;

/// How long a client may take to send a request, or may leave a connection unused. Proxies usually keep an unused
/// connection for a minute. This is longer, so that a proxy does not reuse a connection that the server is just
/// closing.
pub(crate) const IDLE_TIMEOUT: Duration = Duration::from_secs(75);
/// How long requests that are under way may delay a stop.
const STOP_TIMEOUT: Duration = Duration::from_secs(10);

/// Serves `router` over HTTP/1 until `stop` is ready.
pub(crate) async fn serve(
    mut listener: impl Listener,
    router: Router,
    idle_timeout: Duration,
    stop: impl Future,
) {
    let router = router.layer(RequestBodyTimeoutLayer::new(idle_timeout));
    let service = TowerToHyperService::new(router);
    let mut http = http1::Builder::new();
    let open = GracefulShutdown::new();
    let mut stop = pin!(stop);
    http.timer(TokioTimer::new())
        .header_read_timeout(idle_timeout);
    loop {
        tokio::select! {
            (stream, _) = listener.accept() => {
                let connection = http.serve_connection(TokioIo::new(stream), service.clone());
                tokio::spawn(open.watch(connection));
            }
            _ = &mut stop => break,
        }
    }
    drop(listener);
    tracing::info!("stopping");
    if tokio::time::timeout(STOP_TIMEOUT, open.shutdown())
        .await
        .is_err()
    {
        tracing::warn!("requests that were still under way are cut off");
    }
}

/// A future that is ready when the process gets SIGTERM or SIGINT.
#[cfg(unix)]
pub(crate) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

/// A future that is ready when Ctrl+C is pressed or the console window is closed.
#[cfg(windows)]
pub(crate) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows::{ctrl_c, ctrl_close};
    let mut interrupt = ctrl_c()?;
    let mut close = ctrl_close()?;
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = close.recv() => {} }
    })
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};
    use std::net::TcpStream;

    use super::*;

    #[test]
    fn a_silent_client_is_disconnected() {
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let listener = runtime
            .block_on(tokio::net::TcpListener::bind("127.0.0.1:0"))
            .unwrap();
        let address = listener.local_addr().unwrap();
        let router = Router::new().fallback(async |body: String| body);
        runtime.spawn(serve(
            listener,
            router,
            Duration::from_millis(500),
            std::future::pending::<()>(),
        ));
        // The clients fall silent at once, in the request line, after a whole request, and in the body.
        let requests = [
            "",
            "GET / HT",
            "GET / HTTP/1.1\r\n\r\n",
            "POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf",
        ];
        let clients = requests.map(|request| {
            let mut client = TcpStream::connect(address).unwrap();
            client.write_all(request.as_bytes()).unwrap();
            client
        });
        for (mut client, request) in clients.into_iter().zip(requests) {
            client
                .set_read_timeout(Some(Duration::from_secs(20)))
                .unwrap();
            assert!(
                client.read_to_end(&mut Vec::new()).is_ok(),
                "still open after {request:?}"
            );
        }
    }
}
