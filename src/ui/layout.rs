//! Pages, cards and figures.

use super::{Icon, icon, link, notice};
use crate::charts::Ink;
use crate::state::Loading;
use leptos::prelude::*;
use tactus_record::Reading;

/// A view that is rebuilt whenever a signal that it read changes.
pub(crate) fn live<V: IntoView + 'static>(view: impl Fn() -> V + Send + Sync + 'static) -> AnyView {
    fn erased(view: Box<dyn Fn() -> AnyView + Send + Sync>) -> AnyView {
        (move || view()).into_any()
    }
    erased(Box::new(move || view().into_any()))
}

/// A view that is rebuilt only when `key` changes, whatever `show` reads while it builds.
pub(crate) fn keyed<T: Clone + Send + Sync + 'static, V: IntoView + 'static>(
    key: Memo<T>,
    show: impl Fn(T) -> V + Send + Sync + 'static,
) -> AnyView {
    live(move || {
        let key = key.get();
        untrack(|| show(key))
    })
}

pub(crate) fn page(title: &str, body: impl IntoView + 'static) -> AnyView {
    titled(None, title.into(), body.into_any())
}

/// A page with a way back to the link `parent`.
pub(crate) fn sub_page(parent: &str, title: &str, body: impl IntoView + 'static) -> AnyView {
    titled(Some(parent.into()), title.into(), body.into_any())
}

fn titled(parent: Option<String>, title: String, body: AnyView) -> AnyView {
    let back =
        parent.map(|link| view! { <a class="button quiet square" href=link aria-label="Back">{icon(Icon::BACK)}</a> });
    view! { <div class="page"><header class="page-head">{back}<h1>{title}</h1></header>{body}</div> }.into_any()
}

pub(crate) fn card(title: &str, body: impl IntoView + 'static) -> AnyView {
    fn erased(title: String, body: AnyView) -> AnyView {
        view! { <section class="card"><h2>{title}</h2>{body}</section> }.into_any()
    }
    erased(title.into(), body.into_any())
}

/// `class` is one of the layout's: `stack`, `columns`, `row fields` and so on.
pub(crate) fn group(class: &'static str, parts: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{parts}</div> }.into_any()
}

pub(crate) fn row(parts: Vec<AnyView>) -> AnyView {
    group("row", parts)
}

fn text(class: &'static str, text: String) -> AnyView {
    view! { <p class=class>{text}</p> }.into_any()
}

pub(crate) fn paragraph(words: impl Into<String>) -> AnyView {
    text("", words.into())
}

pub(crate) fn muted(words: impl Into<String>) -> AnyView {
    text("muted", words.into())
}

pub(crate) fn waiting(text: &str) -> AnyView {
    view! { <p class="loading" role="status">{text.to_owned()}</p> }.into_any()
}

/// A large figure with its unit, or the reason for having none. `detail` is a line beneath; it may be empty.
/// Put several in `<div class="stats">`.
pub(crate) fn stat(label: &str, value: Reading<String>, unit: &str, detail: &str, ink: Ink) -> AnyView {
    let figure = match value {
        Ok(value) => {
            // The "h" of "7 h 06" is a unit too.
            let digits = match value.split_once(" h ") {
                Some((hours, rest)) => view! { {hours.to_owned()}<span>" h "</span>{rest.to_owned()} }.into_any(),
                None => value.into_any(),
            };
            view! { <p class="stat-value"><b>{digits}</b>" "<span>{unit.to_owned()}</span></p> }.into_any()
        }
        Err(reason) => view! { <p class="stat-reason">{reason.text()}</p> }.into_any(),
    };
    view! {
        <div class="stat" role="group" aria-label=label.to_owned() style=format!("--ink: var({})", ink.0)>
            <p class="stat-label">{label.to_owned()}</p>{figure}<p class="stat-detail">{detail.to_owned()}</p>
        </div>
    }
    .into_any()
}

/// Names and values in two columns.
pub(crate) fn facts(rows: Vec<(&str, String)>) -> AnyView {
    let rows = rows.into_iter().map(|(name, value)| view! { <dt>{name.to_owned()}</dt><dd>{value}</dd> });
    view! { <dl class="facts">{rows.collect_view()}</dl> }.into_any()
}

/// How a figure is made, on request.
pub(crate) fn method(summary: &'static str, body: impl IntoView + 'static) -> AnyView {
    view! { <details class="method"><summary>{summary}</summary>{body.into_any()}</details> }.into_any()
}

/// Says that there is nothing here, and what to do next.
pub(crate) fn empty(text: &str, actions: impl IntoView + 'static) -> AnyView {
    view! { <div class="empty"><p>{text.to_owned()}</p><div class="row">{actions.into_any()}</div></div> }.into_any()
}

pub(crate) fn demo_badge() -> AnyView {
    view! { <span class="badge demo">"Demo: simulated"</span> }.into_any()
}

/// Shows a `state::load`: a wait, its failure, or `show` of its value. Signals that `show` reads do not rebuild it.
pub(crate) fn loaded<T: Clone + Send + Sync + 'static>(
    loading: RwSignal<Loading<T>>,
    show: impl Fn(T) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    live(move || match loading.get() {
        None => waiting("Loading…"),
        Some(Err(error)) => notice("error", error),
        Some(Ok(value)) => untrack(|| show(value)),
    })
}

pub(crate) fn not_found() -> AnyView {
    page("Page not found", empty("There is no page at this address.", link("#/", "Go to the first screen")))
}
