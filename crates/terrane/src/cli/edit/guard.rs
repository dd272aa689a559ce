//! Decides which requests the editor answers. Any page in the user's browser can send requests to
//! the loopback interface, and by DNS rebinding even under a host name of its own.

use axum::extract::Request;
use axum::http::header::{AUTHORIZATION, HOST, ORIGIN};
use terrane::base::Problem;

const HTTP_PORT: u16 = 80;

/// Checks the host, the origin and the token of each request.
pub struct Guard {
    /// The values of the `Host` header that name this server.
    hosts: [String; 2],
    /// The token's hash. Hashes are compared in constant time, which strings are not.
    token: blake3::Hash,
}

impl Guard {
    pub fn new(port: u16, token: &str) -> Self {
        // Browsers leave HTTP's default port out of the header.
        let port = if port == HTTP_PORT { String::new() } else { format!(":{port}") };
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}{port}"));
        Self { hosts, token: blake3::hash(token.as_bytes()) }
    }

    /// Fails unless the request is for this server, comes from its own page, and has the token.
    /// The request for the page has the token in its URL. API calls have it in the `Authorization`
    /// header, which no HTML form can send.
    pub fn authorise(&self, request: &Request) -> Result<(), Problem> {
        let headers =
            |name| request.headers().get_all(name).iter().map(|it| it.to_str().unwrap_or_default());
        let (hosts, uri) = (headers(HOST).collect::<Vec<_>>(), request.uri());
        let token = match uri.path() {
            "/" => uri
                .query()
                .and_then(|query| query.split('&').find_map(|it| it.strip_prefix("token="))),
            _ => headers(AUTHORIZATION).find_map(|it| it.strip_prefix("Bearer ")),
        };
        let is_ours = |host: &str| self.hosts.iter().any(|own| own.eq_ignore_ascii_case(host));
        let cause = match hosts[..] {
            [host] if is_ours(host) && uri.authority().is_none_or(|it| is_ours(it.as_str())) => {
                if !headers(ORIGIN).all(|origin| origin.strip_prefix("http://") == Some(host)) {
                    "the request comes from another origin"
                } else if token.is_none_or(|token| blake3::hash(token.as_bytes()) != self.token) {
                    "the request lacks this run's token"
                } else {
                    return Ok(());
                }
            }
            _ => "the request is for another host",
        };
        Err(Problem::new(cause, "open the whole address that `terrane edit` printed"))
    }
}
