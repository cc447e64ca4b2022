//! The four WebDAV requests that a study needs.

use crate::listing::{Listed, parse_listing};
use crate::{Address, Problem};
use base64::prelude::{BASE64_STANDARD, Engine};

pub(crate) const SMALL_FILE_BYTES: usize = 1 << 20;
pub(crate) const LARGE_FILE_BYTES: usize = 64 << 20;
const ERROR_PAGE_BYTES: usize = 1 << 16;
const WANTED_PROPERTIES: &[u8] =
    br#"<?xml version="1.0"?><propfind xmlns="DAV:"><prop><getetag/><getlastmodified/></prop></propfind>"#;

#[non_exhaustive]
pub struct Request<'a> {
    pub method: &'static str,
    pub url: String,
    pub headers: Vec<(&'static str, &'a str)>,
    pub body: &'a [u8],
    /// A longer answer is given up as [`Problem::TooLarge`].
    pub most_bytes: usize,
}

pub struct Response {
    pub status: u16,
    pub body: Vec<u8>,
}

/// Makes one request within a deadline, with no cache and no cookies, and follows no redirect.
pub trait Transport {
    async fn send(&self, request: Request<'_>) -> Result<Response, Problem>;
}

/// One login's view of a study's folder.
pub(crate) struct Dav<'a, T> {
    transport: &'a T,
    server: &'a Address,
    authorization: String,
}

impl<'a, T: Transport> Dav<'a, T> {
    pub(crate) fn new(transport: &'a T, server: &'a Address, login: &str, password: &str) -> Self {
        let authorization = format!("Basic {}", BASE64_STANDARD.encode(format!("{login}:{password}")));
        Self { transport, server, authorization }
    }

    async fn send(&self, method: &'static str, path: &str, body: &[u8], most_bytes: usize) -> Result<Vec<u8>, Problem> {
        let mut headers = vec![("Authorization", self.authorization.as_str())];
        if method == "PROPFIND" {
            headers.extend([("Depth", "1"), ("Content-Type", "application/xml")]);
        }
        let url = format!("{}{path}", self.server.as_str());
        let request = Request { method, url, headers, body, most_bytes: most_bytes.max(ERROR_PAGE_BYTES) };
        let response = self.transport.send(request).await?;
        if (200..300).contains(&response.status) { Ok(response.body) } else { Err(Problem::of_status(response.status)) }
    }

    pub(crate) async fn get(&self, path: &str, most_bytes: usize) -> Result<Vec<u8>, Problem> {
        self.send("GET", path, &[], most_bytes).await
    }

    /// Succeeds only once the same bytes have been read back.
    pub(crate) async fn put(&self, path: &str, bytes: &[u8]) -> Result<(), Problem> {
        self.send("PUT", path, bytes, 0).await?;
        match self.get(path, bytes.len()).await {
            Ok(copy) if copy == bytes => Ok(()),
            Ok(_) | Err(Problem::NotFound | Problem::TooLarge) => Err(Problem::NotVerified),
            Err(problem) => Err(problem),
        }
    }

    pub(crate) async fn make_folder(&self, path: &str) -> Result<(), Problem> {
        const EXISTS: u16 = 405;
        match self.send("MKCOL", path, &[], 0).await {
            Ok(_) | Err(Problem::Status(EXISTS)) => Ok(()),
            Err(problem) => Err(problem),
        }
    }

    pub(crate) async fn list(&self, path: &str) -> Result<Vec<Listed>, Problem> {
        parse_listing(&self.send("PROPFIND", path, WANTED_PROPERTIES, LARGE_FILE_BYTES).await?)
    }
}
