//! The schema, and this page's or worker's one connection.

use crate::idb::{self, Transaction};
use crate::{Result, field};
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use web_sys::{IdbDatabase, IdbFactory, IdbObjectStore, IdbTransactionMode};

const NAME: &str = "tactus";
const VERSION: u32 = 1;

pub(crate) const ENTRIES: &str = "entries";
pub(crate) const RECORDINGS: &str = "recordings";
pub(crate) const PAGES: &str = "pages";
pub(crate) const FINDINGS: &str = "findings";
pub(crate) const DOCUMENTS: &str = "documents";

/// Each store with its indexes, which are named after the property that they index.
const SCHEMA: [(&str, &[&str]); 5] = [
    (ENTRIES, &["start", "person", "unfinished"]),
    (RECORDINGS, &[]),
    (PAGES, &[]),
    (FINDINGS, &[]),
    (DOCUMENTS, &["id"]),
];

thread_local! {
    static CONNECTION: RefCell<Option<IdbDatabase>> = const { RefCell::new(None) };
}

fn create_schema(database: &IdbDatabase) -> std::result::Result<(), JsValue> {
    for (name, indexes) in SCHEMA {
        let store = database.create_object_store(name)?;
        for index in indexes {
            store.create_index_with_str(index, index)?;
        }
    }
    Ok(())
}

async fn connection() -> Result<IdbDatabase> {
    if let Some(database) = CONNECTION.with_borrow(Clone::clone) {
        return Ok(database);
    }
    let factory = field(&js_sys::global(), "indexedDB").dyn_into::<IdbFactory>();
    let request = factory.map_err(|_| JsValue::from("IndexedDB is turned off."))?.open_with_u32(NAME, VERSION)?;
    // An upgrade is one transaction: if it throws or the browser dies, the old version is left whole.
    let upgrade = Closure::once_into_js(|event: JsValue| {
        create_schema(field(&field(&event, "target"), "result").unchecked_ref())
    });
    request.set_onupgradeneeded(Some(upgrade.unchecked_ref()));
    let database: IdbDatabase = idb::result(Ok(request.into())).await?.unchecked_into();

    // Step aside for a newer release in another tab, and connect afresh if the browser closes the database.
    let closing = database.clone();
    let release = Closure::<dyn Fn()>::new(move || {
        closing.close();
        CONNECTION.take();
    });
    let release = release.into_js_value();
    database.set_onversionchange(Some(release.unchecked_ref()));
    database.set_onclose(Some(release.unchecked_ref()));
    CONNECTION.set(Some(database.clone()));
    Ok(database)
}

pub(crate) async fn reading(store: &str) -> Result<IdbObjectStore> {
    Ok(connection().await?.transaction_with_str(store)?.object_store(store)?)
}

pub(crate) async fn writing(stores: &[&str]) -> Result<Transaction> {
    let names: js_sys::Array = stores.iter().copied().map(JsValue::from).collect();
    let inner = connection().await?.transaction_with_str_sequence_and_mode(&names, IdbTransactionMode::Readwrite)?;
    Ok(Transaction::new(inner))
}
