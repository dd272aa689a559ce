//! `terrane edit`: its page in a browser, and the requests that its server refuses.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::{TestFolder, run_expecting};

/// A running `terrane edit`, which is killed when this is dropped.
struct Editor {
    child: Child,
    address: String,
    host: String,
    token: String,
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Editor {
    /// Starts the editor on `out.facade.json`, and reads the address that it prints.
    fn start(folder: &TestFolder) -> Self {
        let mut child =
            folder.command("edit out.facade.json -q").stdout(Stdio::piped()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, token) =
            address.strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        Self { child, host: host.into(), token: token.into(), address }
    }

    /// Sends an HTTP request whose first line begins with `start`. Returns the status and the body.
    fn send(&self, start: &str, headers: &[String], body: &str) -> (u16, String) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), String::new());
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        let length = body.len();
        let request = format!(
            "{start} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.into())
    }

    /// Sends an authorised call to the API. Returns the status and the JSON body.
    fn call(&self, call: Value) -> (u16, Value) {
        let headers =
            [format!("Host: {}", self.host), format!("Authorization: Bearer {}", self.token)];
        let (status, body) = self.send("POST /api", &headers, &call.to_string());
        (status, serde_json::from_str(&body).unwrap())
    }
}

#[test]
fn a_window_dragged_in_the_browser_moves_its_mirror_and_reaches_the_model() {
    let folder = TestFolder::with_wall();
    let before = folder.opening_corners("out.glb");
    let editor = Editor::start(&folder);
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/viewer/correct.js");
    let outcome = run_expecting(Command::new("node").arg(script).arg(&editor.address), 0);
    let dragged: [[f64; 4]; 2] = serde_json::from_str(&outcome.stdout).unwrap();

    let base = &folder.json("out.facade.json")["facades"][0]["base"];
    let [left, right] = [0, 1].map(|end| base[end][0].as_f64().unwrap());
    let foot = base[0][2].as_f64().unwrap();
    folder.run("derivation build out.facade.json --no-preview -o built.glb", 0);
    folder.run("facade wall.xyz --no-preview -o out.glb", 0);
    for [x, _, y, _] in dragged {
        let corner = [left + x * (right - left).signum(), foot + y];
        let has = |all: &[[f64; 2]]| {
            all.iter().any(|at| (at[0] - corner[0]).hypot(at[1] - corner[1]) < 0.01)
        };
        assert!(
            has(&folder.opening_corners("built.glb"))
                && has(&folder.opening_corners("out.glb"))
                && !has(&before),
            "{corner:?}"
        );
    }
}

#[test]
fn requests_without_the_token_or_from_elsewhere_are_refused() {
    let folder = TestFolder::with_wall();
    let (editor, other) = (Editor::start(&folder), Editor::start(&folder));
    assert!(
        editor.host.starts_with("127.0.0.1:")
            && editor.token.len() == 32
            && editor.token != other.token
    );
    let opened = editor.call(json!({ "open": 1 })).1;
    let text = format!("{}\n", opened["view"]["text"].as_str().unwrap().lines().next().unwrap());
    let save = json!({ "save": [{ "facade": 1, "stamp": opened["stamp"], "text": text }] });
    let files = || {
        let entries =
            std::fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().path());
        entries
            .map(|path| (path.clone(), std::fs::read(path).ok()))
            .collect::<std::collections::BTreeMap<_, _>>()
    };
    let before = files();

    let (host, token) =
        (format!("Host: {}", editor.host), format!("Authorization: Bearer {}", editor.token));
    let (page, origin) =
        (format!("GET /?token={}", editor.token), |name: &str| format!("Origin: {name}"));
    let renamed = host.replace("127.0.0.1", "elsewhere.example");
    for (start, headers, cause) in [
        ("GET /", vec![host.clone()], "token"),
        ("GET /?token=", vec![host.clone()], "token"),
        (&format!("GET /?token={}", other.token), vec![host.clone()], "token"),
        (&page, vec![renamed.clone()], "host"),
        (&page, vec![format!("Host: {}", other.host)], "host"),
        ("POST /api", vec![host.clone()], "token"),
        (&format!("POST /api?token={}", editor.token), vec![host.clone()], "token"),
        (
            "POST /api",
            vec![host.clone(), format!("Authorization: Bearer {}", other.token)],
            "token",
        ),
        ("POST /api", vec![renamed, token.clone()], "host"),
        (
            "POST /api",
            vec![host.clone(), token.clone(), origin("http://elsewhere.example")],
            "origin",
        ),
        (
            "POST /api",
            vec![host.clone(), token.clone(), origin(&format!("http://{}", other.host))],
            "origin",
        ),
        ("POST /api", vec![host.clone(), token.clone(), origin("null")], "origin"),
        ("OPTIONS /api", vec![host.clone(), origin("http://elsewhere.example")], "origin"),
    ] {
        let (status, body) = editor.send(start, &headers, &save.to_string());
        assert!(status == 403 && body.contains(cause), "{start} {headers:?}: {status} {body}");
    }
    assert_eq!(editor.send("GET /wall.xyz", &[host.clone(), token.clone()], "").0, 404);
    assert_eq!(editor.send("POST /api", &[host.clone(), token], "{").0, 400);
    assert_eq!(editor.send(&page, &[host], "").0, 200);
    assert!(files() == before);

    assert_eq!(editor.call(save.clone()).0, 200);
    let changed: Vec<_> =
        files().into_iter().filter(|(path, bytes)| before.get(path) != Some(bytes)).collect();
    assert!(matches!(&changed[..], [(only, _)] if only.ends_with("out.facade.json")));
    let (status, answer) = other.call(save);
    assert!(status == 422 && answer["error"].as_str().unwrap().contains("has changed"), "{answer}");
}
