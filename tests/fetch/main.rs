//! `bcplan fetch`, against feeds on loopback.

#![allow(clippy::unwrap_used)]

mod server;
#[path = "../support/mod.rs"]
mod support;

use server::{Server, nupkg, reply};
use support::{Folder, Run, files_in};

const STOCK: &str = "00000001-0000-4000-8000-000000000001";
const CORE: &str = "00000002-0000-4000-8000-000000000002";
const BASE: &str = "437dbf0e-84ff-417a-965d-ed2bb9650972";

/// Stock has had three names, needs Core, and has a prerelease. Core has two versions on each floor.
fn feed() -> Server {
    let server = Server::start();
    let needs = format!(r#"<Dependencies><Dependency Id="{CORE}" Name="Core" MinVersion="1.0.0.0"/></Dependencies>"#);
    for (name, version, major) in
        [("Bins", "1.0.0", 27), ("Store", "2.0.0", 28), ("Stock", "3.0.0", 28), ("Stock", "4.0.0-beta", 29)]
    {
        let package = nupkg((STOCK, name, "Fabrikam"), &format!("{}.0", &version[..5]), major, &needs);
        server.publish(&format!("Fabrikam.{name}.symbols.{STOCK}"), version, major, package);
    }
    for (version, major) in [("1.0.0", 27), ("1.1.0", 28), ("1.2.0", 28), ("2.0.0", 29), ("2.10.0", 29)] {
        let package = nupkg((CORE, "Core", "Northwind"), &format!("{version}.0"), major, "");
        server.publish(&format!("Northwind.Core.symbols.{CORE}"), version, major, package);
    }
    for (country, version) in [("", "28.5.1.1"), ("", "29.1.9.9"), ("", "29.2.1.1"), (".DK", "29.2.1.1")] {
        let package = nupkg((BASE, "Base Application", "Microsoft"), version, 1, "");
        server.publish(&format!("Microsoft.BaseApplication{country}.symbols.{BASE}"), version, 1, package);
    }
    server
}

fn run(folder: &Folder, arguments: &str, variables: &[(&str, &str)]) -> Run {
    let mut command = folder.command(arguments);
    for variable in ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "BCPLAN_FEED_TOKEN"] {
        command.env_remove(variable).env_remove(variable.to_lowercase());
    }
    Run::of(command.env("BCPLAN_CACHE", folder.path().join("cache")).envs(variables.iter().copied()))
}

fn fetch_stock(folder: &Folder, server: &Server, variables: &[(&str, &str)]) -> Run {
    run(folder, &format!("fetch --app {STOCK} --feed {} --timeout 1", server.feed()), variables)
}

/// "Core 1.0.0.0" for each release, with its country if it has one.
fn releases(folder: &Folder) -> Vec<String> {
    let matrix: serde_json::Value = toml::from_str(&folder.read("releases.toml")).unwrap();
    let of_app = |app: &serde_json::Value| -> Vec<String> {
        let line = |own: &serde_json::Value| format!("{} {} {}", app["name"], own["version"], own["countries"][0]);
        app["release"].as_array().unwrap().iter().map(|own| line(own).replace('"', "").replace(" null", "")).collect()
    };
    matrix["app"].as_array().unwrap().iter().flat_map(of_app).collect()
}

#[test]
fn an_id_alone_brings_the_app_its_dependencies_and_microsofts_symbols() {
    let (folder, server) = (Folder::new(), feed());
    let first = fetch_stock(&folder, &server, &[]);
    assert!(first.code == 0 && first.out.contains("on no feed for BC 30"), "{first:?}");
    let stock = ["Stock 1.0.0.0", "Stock 2.0.0.0", "Stock 3.0.0.0"];
    let core = ["Core 1.0.0.0", "Core 1.2.0.0", "Core 2.10.0.0"];
    assert_eq!(
        releases(&folder),
        [&stock[..], &core, &["Base Application 28.5.1.1", "Base Application 29.2.1.1"]].concat()
    );

    let (matrix, downloads) = (folder.read("releases.toml"), server.count(".nupkg"));
    assert!(fetch_stock(&folder, &server, &[]).out.contains("up to date"));
    assert_eq!((folder.read("releases.toml"), server.count(".nupkg")), (matrix, downloads));
    let (requests, hotfix) =
        (server.count(""), "hotfix --app Stock --version 3.0.1 --application 28 --sketch --format json");
    assert_eq!(run(&folder, hotfix, &[]).json()["verdict"], "accepted");
    assert_eq!(server.count(""), requests);
}

#[test]
fn a_country_gets_its_own_package_or_else_that_for_none() {
    let (folder, server) =
        (Folder::with_matrix("[[environment]]\ncustomer = 'Adatum'\nbc = '28.3'\ncountry = 'DK'\n"), feed());
    run(&folder, &format!("fetch --feed {}", server.feed()), &[]);
    assert_eq!(releases(&folder), ["Base Application 28.5.1.1", "Base Application 29.2.1.1 DK"]);
}

#[test]
fn a_dry_run_downloads_and_writes_nothing() {
    let (folder, server) = (Folder::new(), feed());
    let dry = run(&folder, &format!("fetch --app {STOCK} --bc 28..29 --feed {} --dry-run", server.feed()), &[]);
    assert!(dry.out.contains(&format!("{STOCK} 2.0.0")) && !dry.out.contains(&format!("{STOCK} 1.0.0")), "{dry:?}");
    assert_eq!((server.count(".nupkg"), files_in(folder.path()).len()), (0, 0));
}

#[test]
fn another_machine_is_told_to_fetch_and_asked_to_trust_the_feed() {
    let (first, server, other) = (Folder::new(), feed(), Server::start());
    fetch_stock(&first, &server, &[]);
    let (folder, requests) = (Folder::with_matrix(&first.read("releases.toml")), server.count(""));
    assert!(run(&folder, "check", &[]).out.contains("run `bcplan fetch`"));
    let refused = run(&folder, &format!("fetch --feed {}", other.feed()), &[]);
    assert!(refused.code == 2 && refused.err.contains("give it with --feed"), "{refused:?}");
    assert_eq!(server.count(""), requests);
    assert_eq!(run(&folder, &format!("fetch --feed {}", server.feed()), &[]).code, 0);
    assert_eq!(files_in(&folder.path().join("cache")), files_in(&first.path().join("cache")));
}

#[test]
fn a_token_goes_to_its_feed_alone_and_is_not_stored() {
    let (folder, server, blobs) = (Folder::new(), feed(), Server::start());
    server.script("3.0.0.nupkg", reply("303 See Other", &format!("Location: {}/blob?sig=1\r\n", blobs.root), b""));
    blobs.script("/blob", reply("200 OK", "", &nupkg((STOCK, "Stock", "Fabrikam"), "3.0.0.0", 28, "")));
    let arguments = format!("fetch --app {STOCK} --feed {} --feed {}", server.feed(), blobs.feed());
    let fetched = run(&folder, &arguments, &[("BCPLAN_FEED_TOKEN", "secret")]);
    assert_eq!((fetched.code, server.count("authorization: basic dxnlcjpzzwnyzxq=")), (0, server.count("")));
    assert_eq!((blobs.count("/blob"), blobs.count("authorization")), (1, 0));
    assert!(!format!("{fetched:?}{}", folder.read("releases.toml")).contains("secret"));
}

#[test]
fn a_busy_a_silent_and_a_broken_server_are_asked_again() {
    let (folder, server) = (Folder::new(), feed());
    server.script("/search", reply("429 Too Many Requests", "Retry-After: 0\r\n", b""));
    server.script("/search", reply("503 Unavailable", "Retry-After: Wed, 21 Oct 2015 07:28:00 GMT\r\n", b""));
    server.script("2.0.0.nupkg", Vec::new());
    server.script("3.0.0.nupkg", b"HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\nPK".to_vec());
    assert_eq!(fetch_stock(&folder, &server, &[]).code, 0);
    assert_eq!(releases(&folder).len(), 8);
}

#[test]
fn what_cannot_be_fetched_is_named_and_kept_out_of_the_cache() {
    let other_app = nupkg((CORE, "Core", "Northwind"), "3.0.0.0", 28, "");
    let faults = [
        (reply("200 OK", "", b"<html>"), 1, "cannot be read as a zip"),
        (reply("200 OK", "", &other_app), 1, "it holds another app"),
        (reply("200 OK", "", &nupkg((STOCK, "Stock", "Fabrikam"), "2.0.0.0", 28, "")), 1, "it holds another version"),
        (b"HTTP/1.1 200 OK\r\nContent-Length: 9000000000\r\n\r\n".to_vec(), 1, "larger than the limit"),
        (reply("429 Too Many Requests", "Retry-After: 3600\r\n", b""), 1, "asks to wait 3600 s"),
        (reply("500 Oops", "Retry-After: 0\r\n", b""), 4, "after 4 attempts"),
        (reply("401 Unauthorized", "", b""), 1, "it needs a token"),
        (reply("302 Found", "Location: 3.0.0.nupkg\r\n", b""), 6, "redirects too often"),
    ];
    for (answer, times, cause) in faults {
        let (folder, server) = (Folder::new(), feed());
        (0..times).for_each(|_| server.script("3.0.0.nupkg", answer.clone()));
        let fetched = fetch_stock(&folder, &server, &[]);
        assert!(fetched.code == 2 && fetched.err.contains(cause), "{fetched:?}");
        assert_eq!((releases(&folder).len(), files_in(&folder.path().join("cache")).len()), (8, 7), "{cause}");
        let hotfix = run(&folder, "hotfix --app Store --version 2.0.1 --application 28 --sketch --format json", &[]);
        assert_eq!(hotfix.json()["verdict"], "not-checked", "{cause}");
    }
}

#[test]
fn microsofts_symbols_that_are_damaged_in_the_cache_leave_a_verdict_not_checked_until_they_are_fetched() {
    let (folder, server) = (Folder::new(), feed());
    fetch_stock(&folder, &server, &[]);
    let cached = walkdir::WalkDir::new(folder.path().join("cache")).into_iter().map(|entry| entry.unwrap().into_path());
    cached.filter(|file| file.to_string_lossy().contains(BASE)).for_each(|file| std::fs::write(file, "NAVX").unwrap());
    let hotfix = || run(&folder, "hotfix --app Stock --version 3.0.1 --application 28 --sketch --format json", &[]);
    assert_eq!(hotfix().json()["verdict"], "not-checked");
    assert!(hotfix().out.contains("bcplan fetch"));
    fetch_stock(&folder, &server, &[]);
    assert_eq!(hotfix().json()["verdict"], "accepted");
}

#[test]
fn a_proxy_from_the_environment_is_used() {
    let (folder, server, proxy) = (Folder::new(), feed(), Server::start());
    let fetched = fetch_stock(&folder, &server, &[("HTTP_PROXY", &proxy.root), ("HTTPS_PROXY", &proxy.root)]);
    assert!(fetched.code == 2 && proxy.count("") > 0 && server.count("") == 0, "{fetched:?}");
}
