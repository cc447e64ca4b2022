//! Buttons and labelled inputs.

use super::{Icon, icon};
use leptos::prelude::*;
use std::sync::Arc;
use web_sys::{File, HtmlInputElement};

/// What an input reads and writes: a signal (`signal.into()`), or part of one ([`bind`]).
#[derive(Clone)]
pub(crate) struct Bound<T> {
    get: Arc<dyn Fn() -> T + Send + Sync>,
    set: Arc<dyn Fn(T) + Send + Sync>,
}

pub(crate) fn bind<T>(
    get: impl Fn() -> T + Send + Sync + 'static,
    set: impl Fn(T) + Send + Sync + 'static,
) -> Bound<T> {
    Bound { get: Arc::new(get), set: Arc::new(set) }
}

impl<T: Clone + Send + Sync + 'static> From<RwSignal<T>> for Bound<T> {
    fn from(signal: RwSignal<T>) -> Self {
        bind(move || signal.get(), move |value| signal.set(value))
    }
}

/// `class` is empty, or any of `primary`, `quiet`, `danger`, `large` and `square`.
pub(crate) fn button(class: &'static str, label: impl Into<String>, on_click: impl Fn() + 'static) -> AnyView {
    fn erased(class: &'static str, label: String, on_click: Box<dyn Fn()>) -> AnyView {
        view! { <button type="button" class=class on:click=move |_| on_click()>{label}</button> }.into_any()
    }
    erased(class, label.into(), Box::new(on_click))
}

/// A button that shows and hides something.
pub(crate) fn switch(label: &'static str, is_open: RwSignal<bool>) -> AnyView {
    view! {
        <button type="button" aria-expanded=move || is_open.get().to_string() on:click=move |_| *is_open.write() ^= true>{label}</button>
    }
    .into_any()
}

/// A link that looks like a button.
pub(crate) fn link(href: impl Into<String>, label: &str) -> AnyView {
    view! { <a class="button" href=href.into()>{label.to_owned()}</a> }.into_any()
}

/// Fields with a [`submit`] button, which Enter presses too.
pub(crate) fn form(class: &'static str, on_submit: impl Fn() + 'static, body: Vec<AnyView>) -> AnyView {
    fn erased(class: &'static str, on_submit: Box<dyn Fn()>, body: Vec<AnyView>) -> AnyView {
        let submit = move |event: web_sys::SubmitEvent| {
            event.prevent_default();
            on_submit();
        };
        view! { <form class=class novalidate on:submit=submit>{body}</form> }.into_any()
    }
    erased(class, Box::new(on_submit), body)
}

pub(crate) fn submit(label: &'static str) -> AnyView {
    view! { <button class="primary">{label}</button> }.into_any()
}

/// A title between arrows, which call `on_step` with -1 and 1. They are named for the `unit`, as in "Next day".
pub(crate) fn stepper(
    unit: &str,
    title: impl Fn() -> String + Send + Sync + 'static,
    on_step: impl Fn(i32) + 'static,
) -> AnyView {
    fn erased(unit: &str, title: Box<dyn Fn() -> String + Send + Sync>, on_step: std::rc::Rc<dyn Fn(i32)>) -> AnyView {
        let arrow = |name: &'static str, shape, by| {
            let on_step = on_step.clone();
            view! {
                <button type="button" class="quiet square" id=name aria-label=format!("{name} {unit}") on:click=move |_| on_step(by)>
                    {icon(shape)}
                </button>
            }
        };
        view! {
            <div class="stepper">
                {arrow("Previous", Icon::BACK, -1)}<h2 aria-live="polite">{move || title()}</h2>{arrow("Next", Icon::FORWARD, 1)}
            </div>
        }
        .into_any()
    }
    erased(unit, Box::new(title), std::rc::Rc::new(on_step))
}

/// A button that opens the file picker. `accept` is as for `<input>`.
pub(crate) fn file_button(
    label: &'static str,
    accept: &'static str,
    several: bool,
    on_files: impl Fn(Vec<File>) + 'static,
) -> AnyView {
    let input = NodeRef::<leptos::html::Input>::new();
    let on_files: Box<dyn Fn(Vec<File>)> = Box::new(on_files);
    let on_change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let files: Vec<File> =
            input.files().iter().flat_map(|list| (0..list.length()).filter_map(|i| list.get(i))).collect();
        // Otherwise picking the same file again would do nothing.
        input.set_value("");
        if !files.is_empty() {
            on_files(files);
        }
    };
    view! {
        {button("", label, move || input.get_untracked().iter().for_each(|input| input.click()))}
        <input type="file" hidden accept=accept multiple=several node_ref=input on:change=on_change />
    }
    .into_any()
}

/// `kind` is an `<input>` type: `text`, `search`, `password`, `date`, `time` or `url`. It writes as the user types.
pub(crate) fn text_field(label: &str, kind: &'static str, Bound { get, set }: Bound<String>) -> AnyView {
    view! {
        <label class="field"><span>{label.to_owned()}</span>
            <input type=kind autocomplete="off" prop:value=move || get() on:input=move |event| set(event_target_value(&event)) />
        </label>
    }
    .into_any()
}

/// Takes a decimal point or comma. What is empty, not a number or outside `range` is written as `None`, and the last
/// two say so.
pub(crate) fn number_field(label: &str, range: [f64; 2], Bound { get, set }: Bound<Option<f64>>) -> AnyView {
    let parse =
        move |text: &str| text.trim().replace(',', ".").parse().ok().filter(|n| (range[0]..=range[1]).contains(n));
    let typed = RwSignal::new(String::new());
    // Follow a value that changes elsewhere, but leave alone what is being typed. Values may have been through `f32`.
    crate::state::watch(move || {
        let value = get().map(|number| number as f32);
        if typed.with_untracked(|text| parse(text).map(|number: f64| number as f32)) != value {
            typed.set(value.map(|number| number.to_string()).unwrap_or_default());
        }
    });
    let is_wrong = move || typed.with(|text| !text.trim().is_empty() && parse(text).is_none());
    let on_input = move |event| {
        typed.set(event_target_value(&event));
        set(parse(&typed.get_untracked()));
    };
    view! {
        <label class="field"><span>{label.to_owned()}</span>
            <input type="text" inputmode=if range[0] < 0.0 { "text" } else { "decimal" } autocomplete="off"
                aria-invalid=move || is_wrong().to_string() prop:value=move || typed.get() on:input=on_input />
            <small class="wrong">{move || is_wrong().then(|| format!("Enter a number from {} to {}.", range[0], range[1]))}</small>
        </label>
    }
    .into_any()
}

pub(crate) fn toggle(label: &str, Bound { get, set }: Bound<bool>) -> AnyView {
    view! {
        <label class="toggle">
            <input type="checkbox" prop:checked=move || get() on:change=move |event| set(event_target_checked(&event)) />
            <span>{label.to_owned()}</span>
        </label>
    }
    .into_any()
}

fn by_index<T: Clone + PartialEq + Send + Sync + 'static>(
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
    Bound { get, set }: Bound<T>,
) -> (Vec<String>, Bound<usize>) {
    let (values, names): (Vec<T>, Vec<String>) = options.into_iter().map(|(value, name)| (value, name.into())).unzip();
    let searched = values.clone();
    let index = move || {
        let current = get();
        searched.iter().position(|value| *value == current).unwrap_or(usize::MAX)
    };
    (names, bind(index, move |index| values.get(index).cloned().into_iter().for_each(|value| set(value))))
}

/// A few short options side by side.
pub(crate) fn choice<T: Clone + PartialEq + Send + Sync + 'static>(
    label: &str,
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
    value: Bound<T>,
) -> AnyView {
    fn erased(label: &str, (names, index): (Vec<String>, Bound<usize>)) -> AnyView {
        let buttons = names.into_iter().enumerate().map(|(own, name)| {
            let Bound { get, set } = index.clone();
            view! { <button type="button" aria-pressed=move || (get() == own).to_string() on:click=move |_| set(own)>{name}</button> }
        });
        view! {
            <div class="field" role="group" aria-label=label.to_owned()>
                <span aria-hidden="true">{label.to_owned()}</span><div class="choice">{buttons.collect_view()}</div>
            </div>
        }
        .into_any()
    }
    erased(label, by_index(options, value))
}

/// A drop-down, for more or longer options.
pub(crate) fn select<T: Clone + PartialEq + Send + Sync + 'static>(
    label: &str,
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
    value: Bound<T>,
) -> AnyView {
    fn erased(label: &str, (names, Bound { get, set }): (Vec<String>, Bound<usize>)) -> AnyView {
        let options = names.into_iter().enumerate().map(|(own, name)| {
            let get = get.clone();
            view! { <option value=own.to_string() prop:selected=move || get() == own>{name}</option> }
        });
        let options = options.collect_view();
        let on_change = move |event| event_target_value(&event).parse().into_iter().for_each(|index| set(index));
        view! {
            <label class="field"><span>{label.to_owned()}</span>
                <select aria-label=label.to_owned() on:change=on_change>{options}</select>
            </label>
        }
        .into_any()
    }
    erased(label, by_index(options, value))
}
