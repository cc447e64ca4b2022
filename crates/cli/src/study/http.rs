//! Blocking requests for `tactus-study`.

use std::sync::Arc;
use std::time::Duration;
use tactus_study::{Address, Problem, Request, Response, Transport};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

pub(super) struct Http(ureq::Agent);

impl Http {
    /// Trusts the system's certificates, since an institution often has an authority of its own.
    #[allow(deprecated, reason = "ring lacks post-quantum TLS, but the files have their own and it builds far faster")]
    pub(super) fn new(server: &Address) -> Self {
        let roots = rustls_native_certs::load_native_certs().certs;
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .root_certs(RootCerts::from(roots.iter().map(|root| Certificate::from_der(root).to_owned())));
        // Plain HTTP is only ever to loopback, and a proxy would see the login.
        let proxy = ureq::Proxy::try_from_env().filter(|_| server.as_str().starts_with("https"));
        let config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .proxy(proxy)
            .allow_non_standard_methods(true)
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(256)
            .max_idle_connections_per_host(256)
            .timeout_connect(Some(Duration::from_secs(20)))
            .timeout_global(Some(Duration::from_secs(600)));
        Self(config.build().new_agent())
    }

    fn exchange(&self, request: &Request) -> Result<Response, ureq::Error> {
        let builder = ureq::http::Request::builder().method(request.method).uri(&request.url);
        let builder = request.headers.iter().fold(builder, |builder, (name, value)| builder.header(*name, *value));
        let mut response = self.0.run(builder.body(request.body)?)?;
        let body = response.body_mut().with_config().limit(request.most_bytes as u64 + 1).read_to_vec()?;
        Ok(Response { status: response.status().as_u16(), body })
    }
}

impl Transport for Http {
    async fn send(&self, request: Request<'_>) -> Result<Response, Problem> {
        // A kept connection may have been closed, and these requests only read.
        self.exchange(&request).or_else(|_| self.exchange(&request)).map_err(|error| match error {
            ureq::Error::BodyExceedsLimit(_) => Problem::TooLarge,
            cause => {
                eprintln!("tactus: {}", crate::terminal::printable(&cause.to_string()));
                Problem::Unreachable
            }
        })
    }
}

/// Runs a future that uses only [`Http`], which blocks instead of waiting.
pub(super) fn complete<T>(future: impl Future<Output = T>) -> T {
    futures::FutureExt::now_or_never(future).expect("blocking requests never leave a future pending")
}
