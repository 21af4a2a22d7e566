//! GET requests, with retries and redirects. A token goes only to the host that it is for.

use std::time::Duration;

use base64::Engine;
use ureq::http::{Response, StatusCode, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use crate::disk::{FileError, read_bounded};

const ATTEMPTS: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// A server that asks for more is not waited for.
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
const REDIRECTS: usize = 5;
/// How many time-outs a whole download may take, so that one which drips still ends.
const TIMEOUTS_PER_BODY: u32 = 30;

/// An `http` or `https` URL without credentials.
#[derive(Debug, Clone)]
pub(super) struct Address(Uri);

impl Address {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let uri: Uri = text.trim().parse().map_err(|_| "it is not a URL")?;
        match (uri.scheme_str(), uri.authority()) {
            (_, Some(authority)) if authority.as_str().contains('@') => Err("a URL must not hold a name or a token"),
            (Some("http" | "https"), Some(_)) => Ok(Self(uri)),
            _ => Err("it is not an http or https URL"),
        }
    }

    fn is_secure(&self) -> bool {
        self.0.scheme_str() == Some("https")
    }

    /// Whether nobody else can read what is sent to it.
    pub fn is_private(&self) -> bool {
        let host = self.0.host().unwrap_or_default().trim_matches(['[', ']']);
        self.is_secure() || host == "localhost" || host.parse().is_ok_and(|own: std::net::IpAddr| own.is_loopback())
    }

    fn origin(&self) -> (bool, String, u16) {
        let port = self.0.port_u16().unwrap_or(if self.is_secure() { 443 } else { 80 });
        (self.is_secure(), self.0.host().unwrap_or_default().to_ascii_lowercase(), port)
    }

    fn root(&self) -> String {
        format!("{}://{}", self.0.scheme_str().unwrap_or_default(), self.0.authority().map_or("", |own| own.as_str()))
    }

    /// Where a link on this page leads.
    pub fn follow(&self, link: &str) -> Result<Self, &'static str> {
        let (root, path) = (self.root(), self.0.path());
        let next = Self::parse(&match link {
            _ if link.split('?').next().is_some_and(|start| start.contains("://")) => link.to_owned(),
            _ if link.starts_with("//") => format!("{}:{link}", self.0.scheme_str().unwrap_or_default()),
            _ if link.starts_with('/') => format!("{root}{link}"),
            _ => format!("{root}{}/{link}", path.rsplit_once('/').map_or("", |(folder, _)| folder)),
        })?;
        if self.is_secure() && !next.is_secure() { Err("it leads from https to http") } else { Ok(next) }
    }

    /// Without the query, which may hold a signature.
    pub fn error(&self, cause: impl ToString) -> FileError {
        FileError::new(format!("{}{}", self.root(), self.0.path()), cause)
    }
}

pub(super) struct Client {
    agent: Agent,
    /// Each `Authorization` header with the address whose host may see it.
    credentials: Vec<(Address, String)>,
}

enum Reply {
    Found(Vec<u8>),
    NotFound,
    Moved(Address),
    /// With the cause, and how long the server asks to wait.
    Later(String, Option<Duration>),
}

impl Client {
    /// It trusts the system's certificates, and takes its proxy from `HTTPS_PROXY` and `NO_PROXY`, or from Windows.
    pub fn new(timeout: Duration, tokens: Vec<(Address, String)>) -> Self {
        let tls = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier);
        let config = Agent::config_builder()
            .user_agent(concat!("bcplan/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.build())
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_resolve(Some(timeout))
            .timeout_connect(Some(timeout))
            .timeout_per_read(Some(timeout))
            .timeout_recv_response(Some(timeout))
            .timeout_recv_body(Some(timeout * TIMEOUTS_PER_BODY));
        let basic = |token: String| {
            format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(format!("user:{}", token.trim())))
        };
        let credentials = tokens.into_iter().map(|(address, token)| (address, basic(token))).collect();
        Self { agent: config.build().new_agent(), credentials }
    }

    /// `None` if there is no such thing.
    pub fn get(&self, first: &Address, limit: u64) -> Result<Option<Vec<u8>>, FileError> {
        let (mut address, mut attempts, mut redirects) = (first.clone(), 1, 0);
        loop {
            match self.ask(&address, limit)? {
                Reply::Found(bytes) => return Ok(Some(bytes)),
                Reply::NotFound => return Ok(None),
                Reply::Moved(_) if redirects == REDIRECTS => return Err(first.error("it redirects too often")),
                Reply::Moved(next) => (address, redirects) = (next, redirects + 1),
                Reply::Later(cause, Some(pause)) if pause > LONGEST_PAUSE => {
                    return Err(
                        address.error(format!("{cause}, and asks to wait {} s; try again then", pause.as_secs()))
                    );
                }
                Reply::Later(cause, _) if attempts == ATTEMPTS => {
                    return Err(address.error(format!("{cause}, after {ATTEMPTS} attempts")));
                }
                Reply::Later(_, pause) => {
                    std::thread::sleep(pause.unwrap_or(FIRST_PAUSE * 2_u32.pow(attempts - 1)));
                    attempts += 1;
                }
            }
        }
    }

    fn ask(&self, address: &Address, limit: u64) -> Result<Reply, FileError> {
        let credentials = self.credentials.iter().find(|(own, _)| own.origin() == address.origin());
        let request = self.agent.get(&address.0);
        let request = credentials.into_iter().fold(request, |own, (_, value)| own.header(header::AUTHORIZATION, value));
        let mut response = match request.call() {
            Ok(response) => response,
            Err(error) => return Ok(Reply::Later(format!("it cannot be reached ({error})"), None)),
        };
        let (status, answer) = (response.status(), format!("the server answers {}", response.status()));
        match status {
            StatusCode::OK => {
                let length = response.body().content_length().unwrap_or(0);
                match read_bounded(response.body_mut().as_reader(), length, limit) {
                    Ok(bytes) => Ok(Reply::Found(bytes)),
                    Err(error) if error.kind() == std::io::ErrorKind::FileTooLarge => Err(address.error(error)),
                    Err(error) => Ok(Reply::Later(format!("the download broke off ({error})"), None)),
                }
            }
            StatusCode::NOT_FOUND => Ok(Reply::NotFound),
            // Azure DevOps answers 203 with its sign-in page.
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN | StatusCode::NON_AUTHORITATIVE_INFORMATION => {
                let advice = if credentials.is_some() { "it refuses the token" } else { "it needs a token" };
                Err(address.error(format!("{answer}: {advice}; see `bcplan fetch --help`")))
            }
            _ if let Some(link) = text_of(&response, header::LOCATION).filter(|_| status.is_redirection()) => address
                .follow(link)
                .map(Reply::Moved)
                .map_err(|cause| address.error(format!("it redirects, but {cause}"))),
            StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS => Ok(Reply::Later(answer, pause(&response))),
            _ if status.is_server_error() => Ok(Reply::Later(answer, pause(&response))),
            _ => Err(address.error(answer)),
        }
    }
}

fn text_of(response: &Response<Body>, name: header::HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// `Retry-After` gives seconds, or a time.
fn pause(response: &Response<Body>) -> Option<Duration> {
    let text = text_of(response, header::RETRY_AFTER)?.trim();
    let until = || {
        let time = jiff::fmt::rfc2822::parse(text).ok()?.timestamp();
        Some(u64::try_from(time.as_second() - jiff::Timestamp::now().as_second()).unwrap_or(0))
    };
    text.parse().ok().or_else(until).map(Duration::from_secs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_is_followed_unless_it_leaves_https() {
        let page = Address::parse("https://feed.example/v3/index.json?sig=1").unwrap();
        let follow = |link: &str| page.follow(link).map(|next| next.0.to_string());
        assert_eq!(follow("a?b=http://c").unwrap(), "https://feed.example/v3/a?b=http://c");
        assert_eq!(follow("/a").unwrap(), "https://feed.example/a");
        assert_eq!(follow("//blobs.example/a").unwrap(), "https://blobs.example/a");
        assert!(follow("http://feed.example/a").is_err() && follow("file:///a").is_err());
        assert_eq!(page.error("").file, "https://feed.example/v3/index.json");
    }
}
