//! One job as the worker sees it: its input, its progress and its answer.

use js_sys::Array;
use std::cell::Cell;
use tactus_store::jobs::Job;
use tactus_store::{field, object};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, DedicatedWorkerGlobalScope};

/// The answer as JSON, or a sentence for the user.
pub(crate) type Outcome = Result<String, String>;

pub(crate) struct Request {
    pub(crate) name: String,
    json: String,
    /// What the app sent along. One that the user picked is also a `File`, with a name.
    pub(crate) files: Vec<Blob>,
    attached: Array,
    reported: Cell<f64>,
}

pub(crate) fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

pub(crate) fn post(fields: &[(&str, JsValue)]) {
    // It fails only for values that cannot be cloned, and none is sent.
    let _ = scope().post_message(&object(fields));
}

impl Request {
    pub(crate) fn new(message: &JsValue) -> Self {
        let text = |name| field(message, name).as_string().unwrap_or_default();
        let files = Array::from(&field(message, "files")).iter().map(JsCast::unchecked_into).collect();
        Self { name: text("name"), json: text("json"), files, attached: Array::new(), reported: Cell::new(-1.0) }
    }

    /// Runs `handler` on this request's job.
    pub(crate) async fn serve<J: Job>(
        &self,
        handler: impl AsyncFnOnce(J, &Self) -> Result<J::Answer, String>,
    ) -> Outcome {
        let job = serde_json::from_str(&self.json).map_err(|_| Self::MISMATCH)?;
        serde_json::to_string(&handler(job, self).await?).map_err(|error| error.to_string())
    }

    const MISMATCH: &str = "Tactus has been updated. Reload the page and try again.";

    pub(crate) fn unknown(&self) -> Outcome {
        Err(Self::MISMATCH.into())
    }

    /// From 0 to 1. It is cheap to call often.
    pub(crate) fn progress(&self, done: f64) {
        if (done - self.reported.get()).abs() >= 0.01 {
            self.reported.set(done);
            post(&[("progress", done.into())]);
        }
    }

    /// Sends a file back with the answer.
    pub(crate) fn attach(&self, file: &Blob) {
        self.attached.push(file);
    }

    pub(crate) fn reply(&self, outcome: Outcome) {
        match outcome {
            Ok(json) => post(&[("json", json.into()), ("files", self.attached.clone().into())]),
            Err(error) => post(&[("error", error.into())]),
        }
    }
}
