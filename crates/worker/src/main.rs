//! The Web Worker. Each runs one job; the app cancels a job by ending its worker.

mod blob_io;
mod check;
mod digest;
mod files;
mod history;
mod request;
mod study;

use request::{Outcome, Request};
use wasm_bindgen::prelude::*;
use web_sys::MessageEvent;

async fn run(request: &Request) -> Outcome {
    match request.name.split('.').next() {
        Some("check") => check::run(request).await,
        Some("files") => files::run(request).await,
        Some("history") => history::run(request).await,
        Some("study") => study::run(request).await,
        _ => request.unknown(),
    }
}

fn main() {
    std::panic::set_hook(Box::new(|panic| request::post(&[("error", format!("Tactus failed: {panic}").into())])));
    let on_message = Closure::<dyn Fn(MessageEvent)>::new(|event: MessageEvent| {
        wasm_bindgen_futures::spawn_local(async move {
            let request = Request::new(&event.data());
            request.reply(run(&request).await);
        });
    });
    request::scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    request::post(&[("ready", true.into())]);
}
