//! The manual. The build makes its pages from docs/, and they are cached with the rest of the app.

use crate::browser::{call, painted};
use crate::router::route;
use crate::state::{load, spawn, watch};
use crate::ui;
use leptos::prelude::*;
use tactus_store::field;

/// `#/manual`, or `#/manual/guides/sleeper?at=HEADING`.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    // Only the build's own files may become markup.
    if !path.iter().flat_map(|part| part.chars()).all(|letter| letter.is_ascii_alphanumeric() || letter == '-') {
        return ui::not_found();
    }
    let file = format!("manual/{}.html", if path.is_empty() { "README".into() } else { path.join("/") });
    let page = load(move || fetch(file.clone()));
    watch(move || {
        if let (Some(Ok(Some(_))), Some(heading)) = (&*page.read(), route().read().parameter("at")) {
            spawn(async move {
                painted().await;
                document().get_element_by_id(&heading).iter().for_each(|heading| heading.scroll_into_view());
            });
        }
    });
    let back = if path.is_empty() { ui::link("#/about", "About") } else { ui::link("#/manual", "All guides") };
    let show = |html: Option<String>| {
        html.map_or_else(ui::not_found, |html| view! { <article class="manual" inner_html=html></article> }.into_any())
    };
    ui::group("page", vec![ui::loaded(page, show), ui::row(vec![back])])
}

/// Absent if there is no such page. Some hosts answer with a page of their own, which has no heading first.
async fn fetch(file: String) -> Result<Option<String>, String> {
    let failed = |_| "This page could not be loaded. Go online and try again.";
    let response = call(&window(), "fetch", &[file.into()]).await.map_err(failed)?;
    let html = call(&response, "text", &[]).await.map_err(failed)?.as_string();
    Ok(html.filter(|html| field(&response, "ok").is_truthy() && html.starts_with("<h1 id=")))
}
