//! Files that arrive without the picker: dropped on the page, or opened with the installed app.

use crate::browser::{call, listen};
use crate::ui;
use js_sys::Array;
use leptos::prelude::*;
use tactus_store::{describe, field};
use wasm_bindgen::prelude::*;
use web_sys::Event;

global!(
    /// How many elements the dragged files have entered and not yet left.
    fn depth() -> RwSignal<u32> = RwSignal::new(0)
);

pub(crate) fn start() {
    for name in ["dragenter", "dragover", "dragleave", "drop"] {
        listen(&window(), name, move |event| follow_drag(name, &event)).forget();
    }
    let consumer = Closure::<dyn Fn(JsValue)>::new(|launch: JsValue| ui::attempt(open_handles(list(&launch, "files"))));
    let queue = field(&window(), "launchQueue");
    // Only browsers that can hand files to an installed app have the queue.
    if let Some(set_consumer) = field(&queue, "setConsumer").dyn_ref::<js_sys::Function>() {
        let _ = set_consumer.call1(&queue, &consumer.into_js_value());
    }
}

fn list(object: &JsValue, name: &str) -> Vec<JsValue> {
    Some(field(object, name)).filter(JsValue::is_object).map(|list| Array::from(&list).to_vec()).unwrap_or_default()
}

fn follow_drag(name: &str, event: &Event) {
    let transfer = field(event, "dataTransfer");
    if !list(&transfer, "types").iter().any(|kind| kind == "Files") {
        return;
    }
    // Otherwise the browser would leave the app, and any running recording, to show the file.
    event.prevent_default();
    match name {
        "dragenter" => depth().update(|depth| *depth += 1),
        "dragleave" => depth().update(|depth| *depth = depth.saturating_sub(1)),
        "drop" => {
            depth().set(0);
            let is_folder = |item: &JsValue| {
                let entry =
                    field(item, "webkitGetAsEntry").dyn_ref::<js_sys::Function>().and_then(|get| get.call0(item).ok());
                entry.is_some_and(|entry| field(&entry, "isDirectory").is_truthy())
            };
            if list(&transfer, "items").iter().any(is_folder) {
                return ui::toast("Drop the files that are in the folder, or a zip archive of it.");
            }
            super::open(list(&transfer, "files").into_iter().map(JsCast::unchecked_into).collect());
        }
        _ => {}
    }
}

async fn open_handles(handles: Vec<JsValue>) -> Result<(), String> {
    let mut files = Vec::new();
    for handle in handles {
        let file = call(&handle, "getFile", &[]).await;
        files.push(file.map_err(|error| format!("The file cannot be opened: {}", describe(&error)))?.unchecked_into());
    }
    super::open(files);
    Ok(())
}

/// Whether files are being held over the page.
pub(crate) fn is_dragging() -> bool {
    depth().get() > 0
}
