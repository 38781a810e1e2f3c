//! Accepting connections, closing those that stay silent, and a graceful stop.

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

/// How long a client may take to send a request, or leave a connection unused. It is above the minute for which proxies
/// usually keep theirs, so that they do not reuse one that is just closing.
pub(crate) const PATIENCE: Duration = Duration::from_secs(75);
/// How long requests that are under way may delay a stop.
const GRACE: Duration = Duration::from_secs(10);

/// axum's own loop has no timer, so forgotten connections would in time use up the process's sockets.
pub(crate) async fn serve(
    mut listener: impl Listener,
    router: Router,
    patience: Duration,
    stop: impl Future,
) {
    let service = TowerToHyperService::new(router.layer(RequestBodyTimeoutLayer::new(patience)));
    let mut http = http1::Builder::new();
    let open = GracefulShutdown::new();
    let mut stop = pin!(stop);
    http.timer(TokioTimer::new()).header_read_timeout(patience);
    loop {
        tokio::select! {
            (stream, _) = listener.accept() => {
                tokio::spawn(open.watch(http.serve_connection(TokioIo::new(stream), service.clone())));
            }
            _ = &mut stop => break,
        }
    }
    drop(listener);
    tracing::info!("stopping");
    if tokio::time::timeout(GRACE, open.shutdown()).await.is_err() {
        tracing::warn!("requests that were still under way are cut off");
    }
}

#[cfg(unix)]
pub(crate) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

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
    fn a_client_that_falls_silent_is_let_go() {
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
