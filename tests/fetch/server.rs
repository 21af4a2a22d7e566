//! A NuGet feed on loopback, which misbehaves on request.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use serde_json::json;

/// How many hits a page of a search has, whatever was asked for.
const PAGE: usize = 2;

#[derive(Default)]
struct State {
    /// By id and version: the nuspec and the nupkg.
    packages: BTreeMap<String, BTreeMap<String, (String, Vec<u8>)>>,
    /// Each is sent once, to the next request whose path has the text.
    scripted: Vec<(String, Vec<u8>)>,
    requests: Vec<String>,
}

#[derive(Clone)]
pub struct Server {
    pub root: String,
    state: Arc<Mutex<State>>,
}

pub fn reply(status: &str, headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status}\r\n{headers}Content-Length: {}\r\nConnection: close\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A nupkg with the symbols of an app. `more` follows `App` in its manifest.
pub fn nupkg((id, name, publisher): (&str, &str, &str), version: &str, major: u32, more: &str) -> Vec<u8> {
    let identity = format!(r#"Id="{id}" Name="{name}" Publisher="{publisher}" Version="{version}""#);
    let manifest = format!(r#"<Package><App {identity} Application="{major}.0.0.0"/>{more}</Package>"#);
    let payload = zip(&[("NavxManifest.xml", manifest.as_bytes()), ("SymbolReference.json", b"{}")]);
    let length = (payload.len() as u64).to_le_bytes();
    zip(&[("Any name.app", &[b"NAVX\x28\0\0\0\x02\0\0\0", &[0; 16][..], &length, b"NAVX", &payload].concat())])
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { root: format!("http://{}", listener.local_addr().unwrap()), state: Arc::default() };
        let own = server.clone();
        std::thread::spawn(move || {
            let mut silent = Vec::new();
            for mut stream in listener.incoming().map(Result::unwrap) {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
                match own.answer(lines.collect::<Vec<String>>().join("\n")) {
                    nothing if nothing.is_empty() => silent.push(stream),
                    bytes => _ = stream.write_all(&bytes),
                }
            }
        });
        server
    }

    pub fn feed(&self) -> String {
        format!("{}/v3/index.json", self.root)
    }

    pub fn publish(&self, id: &str, version: &str, major: u32, nupkg: Vec<u8>) {
        let nuspec =
            format!(r#"<package><dependency id="Microsoft.Application.symbols" version="{major}.0.0"/></package>"#);
        self.state.lock().unwrap().packages.entry(id.into()).or_default().insert(version.into(), (nuspec, nupkg));
    }

    /// An empty reply is never sent, and leaves the connection open.
    pub fn script(&self, part_of_path: &str, reply: Vec<u8>) {
        self.state.lock().unwrap().scripted.push((part_of_path.into(), reply));
    }

    /// The requests with a text in their path or headers, which are in lower case.
    pub fn count(&self, text: &str) -> usize {
        self.state.lock().unwrap().requests.iter().filter(|request| request.contains(text)).count()
    }

    fn answer(&self, request: String) -> Vec<u8> {
        let (mut state, path) = (self.state.lock().unwrap(), request.split(' ').nth(1).unwrap_or_default().to_owned());
        state.requests.push(request.to_lowercase());
        if let Some(position) = state.scripted.iter().position(|(part, _)| path.contains(part)) {
            return state.scripted.remove(position).1;
        }
        let versions = |id: &str| state.packages.iter().find(|(own, _)| own.to_lowercase() == id).map(|(_, own)| own);
        let service = |kind: &str, path: &str| json!({ "@type": kind, "@id": format!("{}/{path}", self.root) });
        let body: Option<Vec<u8>> = match path.split(['/', '?', '&', '=']).skip(1).collect::<Vec<&str>>()[..] {
            ["v3", "index.json"] => {
                let all =
                    [service("SearchQueryService/3.0.0-beta", "search"), service("PackageBaseAddress/3.0.0", "flat/")];
                Some(json!({ "resources": all }).to_string().into())
            }
            ["search", "q", text, "skip", skip, ..] => {
                let hits = state.packages.keys().filter(|id| id.contains(text)).skip(skip.parse().unwrap()).take(PAGE);
                Some(json!({ "data": hits.map(|id| json!({ "id": id })).collect::<Vec<_>>() }).to_string().into())
            }
            ["flat", id, "index.json"] => {
                versions(id).map(|all| json!({ "versions": all.keys().collect::<Vec<_>>() }).to_string().into())
            }
            ["flat", id, version, file] => versions(id)
                .and_then(|all| all.get(version))
                .map(|(nuspec, nupkg)| if file.ends_with(".nuspec") { nuspec.clone().into() } else { nupkg.clone() }),
            _ => None,
        };
        body.map_or_else(|| reply("404 Not Found", "", b""), |body| reply("200 OK", "", &body))
    }
}
