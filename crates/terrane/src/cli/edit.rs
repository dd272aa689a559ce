//! `terrane edit`: a web server on the loopback interface, for the facade editor's one page.

mod api;
mod guard;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use clap::Args;
use miette::Diagnostic;
use serde_json::{Value, json};
use terrane::base::Problem;

use super::failure::Failure;
use super::session::Session;
use super::stdout::print;
use api::Editor;
pub use api::lost_openings_warning;
use guard::Guard;

/// The largest request body that the server reads.
const MAX_REQUEST_BYTES: usize = 16 << 20;
const PAGE: &str = include_str!("edit/page/index.html");
const STYLE: &str = include_str!("edit/page/style.css");
const SCRIPT: &str =
    concat!(include_str!("edit/page/drawing.js"), include_str!("edit/page/editor.js"));

#[derive(Args)]
pub struct Edit {
    /// A facade file, or a text of derivations; no other file is written
    #[arg(value_name = "FILE.facade.json")]
    file: PathBuf,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, default_value = "0", hide_default_value = true)]
    port: u16,
}

/// The state that all requests share.
struct Server {
    guard: Guard,
    editor: Editor,
    /// The content security policy allows only the script and the style that carry this nonce.
    nonce: String,
}

/// Returns 128 random bits from the operating system, in hexadecimal.
fn random_secret() -> Result<String, Problem> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| {
        Problem::new(format!("the system gives no random numbers: {error}"), "check /dev/urandom")
    })?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

fn json_response(status: StatusCode, body: &Value) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json")], body.to_string()).into_response()
}

/// Returns a response whose JSON body has the problem's `error` and `remedy`.
fn error_response(status: StatusCode, problem: &Problem) -> Response {
    let remedy = problem.help().map(|help| help.to_string());
    json_response(status, &json!({ "error": problem.to_string(), "remedy": remedy }))
}

/// Checks that a request is authorised, and answers it with the page or from the API.
async fn respond(server: Arc<Server>, request: Request) -> Response {
    if let Err(problem) = server.guard.authorise(&request) {
        return error_response(StatusCode::FORBIDDEN, &problem);
    }
    let wrong_request =
        |cause: String| Problem::new(cause, "open the address that `terrane edit` printed");
    match (request.method(), request.uri().path()) {
        (&Method::GET, "/") => {
            let page = PAGE
                .replace("NONCE", &server.nonce)
                .replace("/* style */", STYLE)
                .replace("/* script */", SCRIPT);
            axum::response::Html(page).into_response()
        }
        (&Method::POST, "/api") => {
            let body = axum::body::to_bytes(request.into_body(), MAX_REQUEST_BYTES)
                .await
                .map_err(|it| it.to_string());
            let call = match body
                .and_then(|body| serde_json::from_slice(&body).map_err(|it| it.to_string()))
            {
                Ok(call) => call,
                Err(cause) => {
                    return error_response(
                        StatusCode::BAD_REQUEST,
                        &wrong_request(format!("a malformed request: {cause}")),
                    );
                }
            };
            match tokio::task::spawn_blocking(move || server.editor.answer(call)).await {
                Ok(Ok(answer)) => json_response(StatusCode::OK, &answer),
                Ok(Err(problem)) => error_response(StatusCode::UNPROCESSABLE_ENTITY, &problem),
                Err(_) => {
                    let problem = Problem::new(
                        "that crashed",
                        "this is a bug: please report it with the terminal's message",
                    );
                    error_response(StatusCode::INTERNAL_SERVER_ERROR, &problem)
                }
            }
        }
        _ => error_response(StatusCode::NOT_FOUND, &wrong_request("there is no such page".into())),
    }
}

/// Answers a request, and adds the security headers that every response has.
async fn serve(State(server): State<Arc<Server>>, request: Request) -> Response {
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{0}'; style-src 'nonce-{0}'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        server.nonce
    );
    let mut response = respond(server, request).await;
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, policy.as_str()),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_str(value).expect("it is ASCII"));
    }
    response
}

impl Edit {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let editor = Editor::new(self.file.clone(), session.seed_u32()).map_err(Failure::work)?;
        let failed = |error: std::io::Error| {
            let cause = format!("cannot listen on 127.0.0.1:{}: {error}", self.port);
            Failure::work(Problem::new(cause, "choose another `--port`, or none"))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).map_err(failed)?;
        listener.set_nonblocking(true).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        let (token, nonce) =
            (random_secret().map_err(Failure::work)?, random_secret().map_err(Failure::work)?);
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
        print(&format!("http://{address}/?token={token}\n"))?;
        session.log("Open that address in a browser. Ctrl-C ends this.");
        let server = Server { guard: Guard::new(address.port(), &token), editor, nonce };
        let routes = axum::Router::new().fallback(serve).with_state(Arc::new(server));
        let work =
            async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await };
        runtime.block_on(work).map_err(failed)
    }
}
