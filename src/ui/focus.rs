//! Keeps the keyboard's place. When the focused element is removed, the browser would give the focus to nothing.

use crate::browser::listen;
use js_sys::Array;
use leptos::prelude::*;
use std::cell::RefCell;
use tactus_store::{construct, invoke, object};
use wasm_bindgen::prelude::*;
use web_sys::Element;

/// The screen's own: banners and toasts come and go, and would move the count.
const CONTROLS: &str = "main > :not(.banners, .toasts, dialog) :is(button:enabled, a, summary, :focus:not(h1))";

#[derive(Clone, Default)]
struct Place {
    /// Nothing needs doing while this is in the page.
    watched: Option<Element>,
    /// The last element outside a dialog to have the focus, and its index among the [`CONTROLS`].
    control: Option<Element>,
    index: Option<u32>,
}

thread_local! {
    static PLACE: RefCell<Place> = RefCell::default();
}

fn is(element: &Element, selector: &str) -> bool {
    element.matches(selector) == Ok(true)
}

fn controls() -> Array {
    document().query_selector_all(CONTROLS).map(|list| Array::from(&list)).unwrap_or_default()
}

pub(crate) fn start() {
    for name in ["focusin", "keydown"] {
        listen(&document(), name, |_| note()).forget();
    }
    let on_change = Closure::<dyn Fn()>::new(restore).into_js_value();
    if let Some(observer) = construct::<JsValue>(&window(), "MutationObserver", &[on_change]) {
        let options = object(&[("childList", true.into()), ("subtree", true.into())]);
        let _ = invoke(&observer, "observe", &[document().into(), options.into()]);
    }
}

/// For a new screen: its heading gets the focus, unless it has a control with the same `id` as the last one used.
pub(crate) fn arrive() {
    PLACE.with_borrow_mut(|place| {
        *place = Place { control: place.control.take().filter(|control| is(control, "[id]")), ..Place::default() };
    });
}

fn note() {
    let Some(focused) = document().active_element() else { return };
    PLACE.with_borrow_mut(|place| {
        if !is(&focused, "dialog *") {
            place.index = controls().index_of(&focused, 0).try_into().ok();
            place.control = Some(focused.clone());
        }
        // After a tap or a click, moving the focus would only make the page jump.
        place.watched = if is(&focused, ":focus-visible, h1") { Some(focused) } else { document().document_element() };
    });
}

fn heading() -> Option<Element> {
    let heading = document().query_selector("main h1").ok()??;
    // Not in the markup: redrawing a view resets its attributes, and that would drop the focus.
    heading.set_attribute("tabindex", "-1").ok().map(|()| heading)
}

/// Goes back to the control, which may have opened a dialog, or else to what has taken its place.
fn restore() {
    let Place { watched, control, index } = PLACE.with_borrow(Clone::clone);
    if watched.is_some_and(|watched| watched.is_connected()) {
        return;
    }
    let same = |old: Element| if old.is_connected() { Some(old) } else { document().get_element_by_id(&old.id()) };
    let successor = || {
        let all = controls();
        all.get(index?.min(all.length().checked_sub(1)?)).dyn_into().ok()
    };
    let target = control.and_then(same).or_else(successor).or_else(heading);
    if let Some(target) = target {
        // A heading may be redrawn while the user reads further down.
        let options = object(&[("preventScroll", is(&target, "h1").into())]);
        let _ = invoke(&target, "focus", &[options.into()]);
        // A window in the background raises no event.
        note();
    }
}
