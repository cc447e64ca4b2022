//! Small JSON values, by kind and id: edits, people, checks.
//!
//! A document whose id is a recording's is deleted with that recording. A kind that starts with `local.` stays out
//! of backups.

use crate::database::{DOCUMENTS, reading, writing};
use crate::{Result, field, idb, object};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;

pub trait Document: Serialize + DeserializeOwned {
    const KIND: &'static str;
}

impl Document for tactus_record::Edits {
    const KIND: &'static str = "edits";
}

/// A document of any kind, as it is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stored {
    pub kind: String,
    pub id: String,
    pub json: String,
}

impl Stored {
    fn from_js(value: &JsValue) -> Self {
        let text = |name| field(value, name).as_string().unwrap_or_default();
        Self { kind: text("kind"), id: text("id"), json: text("json") }
    }

    pub fn is_portable(&self) -> bool {
        !self.kind.starts_with("local.")
    }
}

fn key(kind: &str, id: &str) -> JsValue {
    idb::key(&[kind.into(), id.into()])
}

pub async fn get<T: Document>(id: &str) -> Result<Option<T>> {
    let found = stored_in(key(T::KIND, id)).await?;
    Ok(found.first().map(|stored| serde_json::from_str(&stored.json)).transpose()?)
}

/// Every document of one kind with its id, in order of id. One that cannot be read is left out, not lost.
pub async fn all<T: Document>() -> Result<Vec<(String, T)>> {
    all_in(idb::prefix(T::KIND)?).await
}

/// The same for the ids from `first` to `last`.
pub(crate) async fn between<T: Document>(first: &str, last: &str) -> Result<Vec<(String, T)>> {
    all_in(web_sys::IdbKeyRange::bound(&key(T::KIND, first), &key(T::KIND, last))?.into()).await
}

pub(crate) async fn ids<T: Document>() -> Result<Vec<String>> {
    let keys = idb::results(reading(DOCUMENTS).await?.get_all_keys_with_key(&idb::prefix(T::KIND)?)).await?;
    Ok(keys.iter().filter_map(|key| field(key, "1").as_string()).collect())
}

async fn all_in<T: Document>(range: JsValue) -> Result<Vec<(String, T)>> {
    let found = stored_in(range).await?.into_iter();
    Ok(found.filter_map(|stored| Some((stored.id, serde_json::from_str(&stored.json).ok()?))).collect())
}

pub async fn put<T: Document>(id: &str, document: &T) -> Result<()> {
    put_stored(&[Stored { kind: T::KIND.into(), id: id.into(), json: serde_json::to_string(document)? }]).await
}

pub async fn delete<T: Document>(id: &str) -> Result<()> {
    let transaction = writing(&[DOCUMENTS]).await?;
    transaction.store(DOCUMENTS)?.delete(&key(T::KIND, id))?;
    transaction.commit().await
}

pub async fn every_kind() -> Result<Vec<Stored>> {
    stored_in(JsValue::UNDEFINED).await
}

async fn stored_in(range: JsValue) -> Result<Vec<Stored>> {
    let values = idb::results(reading(DOCUMENTS).await?.get_all_with_key(&range)).await?;
    Ok(values.iter().map(Stored::from_js).collect())
}

/// Writes all of them or none.
pub async fn put_stored(documents: &[Stored]) -> Result<()> {
    let transaction = writing(&[DOCUMENTS]).await?;
    for Stored { kind, id, json } in documents {
        let value = object(&[("kind", kind.into()), ("id", id.into()), ("json", json.into())]);
        transaction.store(DOCUMENTS)?.put_with_key(&value, &key(kind, id))?;
    }
    transaction.commit().await
}
