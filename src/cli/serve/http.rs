//! The server, and all of its guards.
//!
//! Guarantee: only a request that has the token, and no other site's `Origin`, gets the page or gives
//! a command. No path leads to a file.

use std::io::Read;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use oxhttp::Server;
use oxhttp::model::{Body, HeaderValue, Request, Response, StatusCode, header};
use serde_json::Value;

use crate::cli::console::summarise_error;
use crate::verify::InternalError;

/// For a command. The crate allows the headers 8 KiB.
const MOST_BYTES: u64 = 16 << 10;
/// Each has one request at a time. Further ones wait.
const MOST_CONNECTIONS: usize = 64;
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

type Failure = (StatusCode, String);

/// Gives the page's address. `obey` is called on each connection's own thread.
pub(super) fn start(
    wanted: SocketAddr,
    page: String,
    obey: impl Fn(Value) -> Result<Value> + Send + Sync + 'static,
) -> Result<String> {
    let mut secret = [0; 16];
    getrandom::fill(&mut secret).map_err(|error| anyhow!("cannot make a token: {error}"))?;
    let pass = format!("token={:032x}", u128::from_le_bytes(secret));
    let refusal = || format!("cannot listen on {wanted}");
    // The crate does not tell which port it was given, so a free one is found first.
    let mut address =
        TcpListener::bind(wanted).and_then(|it| it.local_addr()).with_context(refusal)?;
    let query = pass.clone();
    let server = Server::new(move |request| {
        respond(admit(request, &pass).and_then(|()| {
            match (request.method().as_str(), request.uri().path()) {
                ("GET", "/") => Ok(("text/html", page.clone())),
                ("POST", "/") => match obey(read_command(request.body_mut())?) {
                    Ok(answer) => Ok(("application/json", answer.to_string())),
                    Err(error) if error.is::<InternalError>() => {
                        Err((StatusCode::INTERNAL_SERVER_ERROR, summarise_error(&error)))
                    }
                    Err(error) => Err((StatusCode::BAD_REQUEST, summarise_error(&error))),
                },
                (_, "/") => Err((StatusCode::METHOD_NOT_ALLOWED, "use GET or POST".into())),
                _ => Err((StatusCode::NOT_FOUND, "there is only the page at /".into())),
            }
        }))
    });
    confine_panics();
    let server = server.bind(address).with_max_concurrent_connections(MOST_CONNECTIONS);
    server.with_global_timeout(LONGEST_SILENCE).spawn().with_context(refusal)?;
    match address {
        SocketAddr::V4(_) if address.ip().is_unspecified() => {
            address.set_ip(Ipv4Addr::LOCALHOST.into())
        }
        _ if address.ip().is_unspecified() => address.set_ip(std::net::Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    Ok(format!("http://{address}/?{query}"))
}

/// The crate panics on a request whose target is no path. That must end only its connection.
fn confine_panics() {
    let end_process = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !std::thread::current().name().is_some_and(|it| it.contains("responding thread")) {
            end_process(panic);
        }
    }));
}

fn admit(request: &Request<Body>, pass: &str) -> Result<(), Failure> {
    // It takes the same time wherever the difference lies.
    let is_pass = |given: &str| {
        given.len() == pass.len()
            && given.bytes().zip(pass.bytes()).fold(0, |found, (a, b)| found | (a ^ b)) == 0
    };
    let host = request.headers().get(header::HOST).and_then(|it| it.to_str().ok());
    let is_own = |origin: &HeaderValue| host.is_some_and(|it| *origin == format!("http://{it}"));
    let why = if !request.uri().query().unwrap_or_default().split('&').any(is_pass) {
        "the token is missing or wrong; open the address that `tamtl serve` printed"
    } else if !request.headers().get_all(header::ORIGIN).iter().all(is_own) {
        "the request comes from another site"
    } else {
        return Ok(());
    };
    Err((StatusCode::FORBIDDEN, why.into()))
}

fn read_command(body: &mut Body) -> Result<Value, Failure> {
    let (mut bytes, bad) = (Vec::new(), |why| (StatusCode::BAD_REQUEST, why));
    let read = body.take(MOST_BYTES + 1).read_to_end(&mut bytes);
    if read.map_err(|error| bad(format!("cannot read the command: {error}")))? as u64 > MOST_BYTES {
        let why = format!("a command has at most {} KiB", MOST_BYTES >> 10);
        return Err((StatusCode::PAYLOAD_TOO_LARGE, why));
    }
    serde_json::from_slice(&bytes).map_err(|error| bad(format!("the command is not JSON: {error}")))
}

/// `outcome` is a media type and a text.
fn respond(outcome: Result<(&str, String), Failure>) -> Response<Body> {
    let (status, (kind, text)) = match outcome {
        Ok(content) => (StatusCode::OK, content),
        Err((status, why)) => (status, ("text/plain", why + "\n")),
    };
    Response::builder()
        .status(status)
        .header(header::CONTENT_TYPE, format!("{kind}; charset=utf-8"))
        .header(header::CACHE_CONTROL, "no-store")
        .header(header::REFERRER_POLICY, "same-origin")
        .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
        .header(header::X_FRAME_OPTIONS, "DENY")
        .body(text.into())
        .expect("the headers are fixed")
}
