//! IndexedDB's requests and transactions as futures. The wrapper crates would add more to the download than this does.

use crate::{Error, Result, field};
use js_sys::{Array, Promise};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{IdbKeyRange, IdbObjectStore, IdbRequest, IdbTransaction};

/// Waits for a request's result. Awaiting anything else inside a transaction would let it commit early.
pub(crate) async fn result(request: std::result::Result<IdbRequest, JsValue>) -> Result<JsValue> {
    let request = request?;
    let settled = Promise::new(&mut |resolve, _| {
        request.set_onsuccess(Some(resolve.unchecked_ref()));
        request.set_onerror(Some(resolve.unchecked_ref()));
    });
    JsFuture::from(settled).await?;
    match request.error()? {
        Some(error) => Err(JsValue::from(error).into()),
        None => Ok(request.result()?),
    }
}

pub(crate) async fn results(request: std::result::Result<IdbRequest, JsValue>) -> Result<Vec<JsValue>> {
    Ok(result(request).await?.unchecked_into::<Array>().to_vec())
}

/// Rolls back unless it is committed.
pub(crate) struct Transaction {
    inner: IdbTransaction,
    ended: Promise,
    is_committed: bool,
}

impl Transaction {
    pub(crate) fn new(inner: IdbTransaction) -> Self {
        let ended = Promise::new(&mut |resolve, _| {
            inner.set_oncomplete(Some(resolve.unchecked_ref()));
            inner.set_onabort(Some(resolve.unchecked_ref()));
        });
        Self { inner, ended, is_committed: false }
    }

    pub(crate) fn store(&self, name: &str) -> Result<IdbObjectStore> {
        Ok(self.inner.object_store(name)?)
    }

    pub(crate) async fn commit(mut self) -> Result<()> {
        self.is_committed = true;
        let event = JsFuture::from(self.ended.clone()).await?;
        if field(&event, "type") == "complete" {
            return Ok(());
        }
        Err(self.inner.error().map_or(Error::Browser("the write was cancelled".into()), |e| JsValue::from(e).into()))
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if !self.is_committed {
            // It fails only if the transaction has already ended.
            let _ = self.inner.abort();
        }
    }
}

pub(crate) fn key(parts: &[JsValue]) -> JsValue {
    parts.iter().collect::<Array>().into()
}

/// A key that sorts after every key that starts with `first`, since arrays sort after strings and numbers.
pub(crate) fn after_prefix(first: &str) -> JsValue {
    key(&[first.into(), Array::new().into()])
}

/// Every array key that starts with `first`.
pub(crate) fn prefix(first: &str) -> Result<JsValue> {
    Ok(IdbKeyRange::bound(&key(&[first.into()]), &after_prefix(first))?.into())
}

pub(crate) fn bytes(value: &JsValue) -> Vec<u8> {
    value.dyn_ref::<js_sys::Uint8Array>().map(js_sys::Uint8Array::to_vec).unwrap_or_default()
}

pub(crate) fn from_bytes(bytes: &[u8]) -> JsValue {
    js_sys::Uint8Array::from(bytes).into()
}
