//! Who may speak to the editor. Any page in the user's browser can reach loopback, also under a
//! host name of its own.

use axum::extract::Request;
use axum::http::header::{AUTHORIZATION, HOST, ORIGIN};
use terrane::engine::Problem;

pub struct Guard {
    hosts: [String; 2],
    /// Hashes compare in constant time.
    token: blake3::Hash,
}

impl Guard {
    pub fn new(port: u16, token: &str) -> Self {
        // Browsers leave out the usual port.
        let port = if port == 80 { String::new() } else { format!(":{port}") };
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}{port}"));
        Self { hosts, token: blake3::hash(token.as_bytes()) }
    }

    /// The page has the token in its address. Calls have it in a header, which no form can send.
    pub fn admit(&self, request: &Request) -> Result<(), Problem> {
        let all =
            |name| request.headers().get_all(name).iter().map(|it| it.to_str().unwrap_or_default());
        let (hosts, uri) = (all(HOST).collect::<Vec<_>>(), request.uri());
        let token = match uri.path() {
            "/" => uri
                .query()
                .and_then(|query| query.split('&').find_map(|it| it.strip_prefix("token="))),
            _ => all(AUTHORIZATION).find_map(|it| it.strip_prefix("Bearer ")),
        };
        let is_ours = |host: &str| self.hosts.iter().any(|own| own.eq_ignore_ascii_case(host));
        let cause = match hosts[..] {
            [host] if is_ours(host) && uri.authority().is_none_or(|it| is_ours(it.as_str())) => {
                if !all(ORIGIN).all(|origin| origin.strip_prefix("http://") == Some(host)) {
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
