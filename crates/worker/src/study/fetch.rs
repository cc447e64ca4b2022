//! The browser's `fetch`, as a study's transport.

use crate::request::scope;
use js_sys::Uint8Array;
use tactus_store::{field, object};
use tactus_study::{Problem, Request, Response, Transport};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortSignal, ReadableStreamDefaultReader};

const SHORTEST_DEADLINE_MS: usize = 60_000;
/// The deadline grows with the size allowed, for a link this slow.
const SLOWEST_BYTES_PER_MS: usize = 20;
const LONGEST_DEADLINE_MS: usize = 600_000;

pub(super) struct Fetch;

impl Transport for Fetch {
    async fn send(&self, request: Request<'_>) -> Result<Response, Problem> {
        // A browser does not say whether the network, the certificate or CORS was at fault.
        exchange(&request).await.map_err(|_| Problem::Unreachable)?.ok_or(Problem::TooLarge)
    }
}

/// Absent when the answer is too long.
async fn exchange(request: &Request<'_>) -> Result<Option<Response>, JsValue> {
    let headers: Vec<_> = request.headers.iter().map(|&(name, value)| (name, value.into())).collect();
    let transfer_ms = (request.body.len() + request.most_bytes) / SLOWEST_BYTES_PER_MS;
    let deadline_ms = (SHORTEST_DEADLINE_MS + transfer_ms).min(LONGEST_DEADLINE_MS);
    let options = object(&[
        ("method", request.method.into()),
        ("headers", object(&headers).into()),
        ("body", (!request.body.is_empty()).then(|| Uint8Array::from(request.body)).into()),
        // Omitting credentials also keeps the browser's own password dialog away.
        ("credentials", "omit".into()),
        ("redirect", "manual".into()),
        ("referrerPolicy", "no-referrer".into()),
        ("cache", "no-store".into()),
        ("signal", AbortSignal::timeout_with_u32(deadline_ms as u32).into()),
    ]);
    let answer = JsFuture::from(scope().fetch_with_str_and_init(&request.url, options.unchecked_ref())).await?;
    let answer: web_sys::Response = answer.unchecked_into();
    let mut body = Vec::new();
    if let Some(stream) = answer.body() {
        let reader: ReadableStreamDefaultReader = stream.get_reader().unchecked_into();
        while let Ok(piece) = field(&JsFuture::from(reader.read()).await?, "value").dyn_into::<Uint8Array>() {
            body.extend(piece.to_vec());
            if body.len() > request.most_bytes {
                let _ = reader.cancel();
                return Ok(None);
            }
        }
    }
    Ok(Some(Response { status: answer.status(), body }))
}
