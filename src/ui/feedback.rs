//! Telling the user what happened, what is happening, and asking before harm.

use super::{button, group, live, paragraph};
use crate::browser::{call, files};
use crate::state::{spawn, watch};
use futures::future::{AbortHandle, Abortable};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use std::pin::Pin;
use std::rc::Rc;
use tactus_store::field;

pub(crate) const TOAST_MS: u32 = 10_000;
const MOST_TOASTS: usize = 3;

/// A button's label and what it does.
type Action = (&'static str, Rc<dyn Fn()>);

#[derive(Clone)]
struct Toast {
    id: u32,
    text: String,
    is_error: bool,
    action: Option<Action>,
}

#[derive(Clone)]
struct Question {
    text: String,
    action: &'static str,
    on_yes: Rc<dyn Fn()>,
}

global!(fn toasts() -> RwSignal<Vec<Toast>, LocalStorage> = RwSignal::new_local(Vec::new()));
global!(fn question() -> RwSignal<Option<Question>, LocalStorage> = RwSignal::new_local(None));
global!(fn last_toast_id() -> StoredValue<u32> = StoredValue::new(0));

fn show(text: String, is_error: bool, action: Option<Action>) {
    last_toast_id().update_value(|id| *id += 1);
    let id = last_toast_id().get_value();
    toasts().update(|toasts| {
        toasts.retain(|toast| toast.text != text);
        toasts.drain(..(toasts.len() + 1).saturating_sub(MOST_TOASTS));
        toasts.push(Toast { id, text, is_error, action });
    });
    if !is_error {
        Timeout::new(TOAST_MS, move || dismiss(id)).forget();
    }
}

fn dismiss(id: u32) {
    toasts().write().retain(|toast| toast.id != id);
}

pub(crate) fn toast(text: impl Into<String>) {
    show(text.into(), false, None);
}

pub(crate) fn toast_with(text: impl Into<String>, action: &'static str, on_click: impl Fn() + 'static) {
    show(text.into(), false, Some((action, Rc::new(on_click))));
}

/// Runs something that may fail. Its error stays on screen until it is dismissed.
pub(crate) fn attempt(work: impl Future<Output = Result<(), String>> + 'static) {
    fn erased(work: Pin<Box<dyn Future<Output = Result<(), String>>>>) {
        spawn(async { work.await.unwrap_or_else(|error| show(error, true, None)) });
    }
    erased(Box::pin(work));
}

/// Puts text on the clipboard, and says `done` or that it was refused.
pub(crate) fn copy(text: &str, done: &'static str) {
    let text = text.into();
    attempt(async move {
        let written = call(&field(&window().navigator(), "clipboard"), "writeText", &[text]).await;
        written.map(|_| toast(done)).or(Err("Copying was refused. Select the text and copy it yourself.".into()))
    });
}

/// Asks before something that cannot be undone. `action` names it on the button.
pub(crate) fn confirm(text: impl Into<String>, action: &'static str, on_yes: impl Fn() + 'static) {
    question().set(Some(Question { text: text.into(), action, on_yes: Rc::new(on_yes) }));
}

/// A message in the page. `kind` is `info`, `warning` or `error`.
pub(crate) fn notice(kind: &'static str, body: impl IntoView + 'static) -> AnyView {
    fn erased(kind: &'static str, body: AnyView) -> AnyView {
        let role = if kind == "error" { "alert" } else { "status" };
        view! { <div class=format!("notice {kind}") role=role>{body}</div> }.into_any()
    }
    erased(kind, body.into_any())
}

/// A modal, open for as long as it is in the view. Escape calls `on_cancel`.
pub(crate) fn dialog(title: &str, on_cancel: impl Fn() + 'static, body: impl IntoView + 'static) -> AnyView {
    fn erased(title: String, on_cancel: Box<dyn Fn()>, body: AnyView) -> AnyView {
        let element = NodeRef::<leptos::html::Dialog>::new();
        watch(move || drop(element.get().map(|dialog| dialog.show_modal())));
        view! { <dialog node_ref=element aria-label=title.clone() on:close=move |_| on_cancel()><h2>{title.clone()}</h2>{body}</dialog> }
            .into_any()
    }
    erased(title.into(), Box::new(on_cancel), body.into_any())
}

/// The toasts and the open question. The shell shows these.
pub(crate) fn messages() -> AnyView {
    let toast = |Toast { id, text, is_error, action }| {
        let action = action.map(|(label, act)| {
            button("quiet", label, move || {
                act();
                dismiss(id);
            })
        });
        view! {
            <div class="toast" class:error=is_error>
                <p>{text}</p>{action}
                <button type="button" class="quiet square" aria-label="Dismiss" on:click=move |_| dismiss(id)>"×"</button>
            </div>
        }
    };
    let ask = |Question { text, action, on_yes }| {
        let close = || question().set(None);
        let agree = move || {
            on_yes();
            close();
        };
        let buttons = group("row end", vec![button("", "Cancel", close), button("danger", action, agree)]);
        dialog(&format!("{action}?"), close, vec![paragraph(text), buttons])
    };
    view! {
        <div class="toasts" role="status">{live(move || toasts().get().into_iter().map(toast).collect_view())}</div>
        {live(move || question().get().map(ask))}
    }
    .into_any()
}

/// Long work with a progress bar and a Cancel button. Make it in `global!` if it should outlive its screen.
#[derive(Clone, Copy, Default)]
pub(crate) struct Task {
    running: RwSignal<Option<(String, AbortHandle)>>,
    done: RwSignal<f64>,
    error: RwSignal<Option<String>>,
}

impl Task {
    /// Does nothing while earlier work is running. Cancelling drops the future, which ends any worker job in it.
    pub(crate) fn run(self, label: impl Into<String>, work: impl Future<Output = Result<(), String>> + 'static) {
        self.run_boxed(label.into(), Box::pin(work));
    }

    fn run_boxed(self, label: String, work: Pin<Box<dyn Future<Output = Result<(), String>>>>) {
        if untrack(|| self.is_running()) {
            return;
        }
        let (handle, registration) = AbortHandle::new_pair();
        self.running.set(Some((label, handle)));
        self.done.set(0.0);
        self.error.set(None);
        spawn(async move {
            let error = Abortable::new(work, registration).await.ok().and_then(Result::err);
            self.running.set(None);
            // If the screen has gone, the error still has to be seen.
            if let Some(Some(error)) = self.error.try_set(error) {
                show(error, true, None);
            }
        });
    }

    pub(crate) fn is_running(self) -> bool {
        self.running.with(Option::is_some)
    }

    /// For `jobs::run`.
    pub(crate) fn progress(self) -> impl Fn(f64) + Copy {
        move |done| self.done.set(done)
    }

    /// The progress bar while it runs, and its error if it failed.
    pub(crate) fn view(self) -> AnyView {
        live(move || match self.running.get() {
            Some((label, handle)) => view! {
                <div class="task">
                    <label><span>{label}</span><progress max="1" prop:value=move || self.done.get()></progress></label>
                    {button("", "Cancel", move || handle.abort())}
                </div>
            }
            .into_any(),
            None => self.error.get().map(|error| notice("error", error)).into_any(),
        })
    }
}

/// Downloads it, or says why that failed.
pub(crate) fn save_text(text: &str, media_type: &str, name: &str) {
    let saved = files::blob(text.as_bytes(), media_type).and_then(|blob| files::download(&blob, name));
    attempt(async { saved });
}
