//! The bar at the bottom of a phone, which is a column beside a desktop's screens.

use super::sections::{self, GROUPS, Group, LIVE, Section, TODAY};
use crate::router::{Route, route};
use crate::services::{library, session};
use crate::state::watch;
use crate::ui::{self, icon};
use leptos::prelude::*;

/// The first screen is Today when there is a history and nothing is connected.
fn first() -> &'static Section {
    if library::has_history().get() && session::sessions().read().is_empty() { &TODAY } else { &LIVE }
}

pub(super) fn current() -> Option<&'static Section> {
    route().with(|route: &Route| match route.section() {
        "live" => Some(first()),
        "today" | "breathe" => Some(&TODAY),
        _ => sections::section_of(route),
    })
}

fn is_current(section: &Section) -> bool {
    current().is_some_and(|current| current.path == section.path)
}

pub(super) fn view() -> AnyView {
    let is_today = Memo::new(|_| first().path == TODAY.path);
    view! {
        <nav class="navigation" aria-label="Main">
            <a class="brand" href="#/">{icon(ui::Icon::LIVE)}"Tactus"</a>
            {ui::keyed(is_today, |_| link(first()))}
            {GROUPS.iter().map(group).collect_view()}
        </nav>
    }
    .into_any()
}

fn group(group: &'static Group) -> AnyView {
    let links = group.sections.iter().map(link).collect_view().into_any();
    if !group.is_folded {
        return ui::group("entries", vec![links]);
    }
    let fold = NodeRef::<leptos::html::Details>::new();
    watch(move || {
        if let Some(fold) = fold.get().filter(|_| group.sections.iter().any(is_current)) {
            fold.set_open(true);
        }
    });
    view! { <details node_ref=fold><summary>{group.title}</summary>{links}</details> }.into_any()
}

fn link(section: &'static Section) -> AnyView {
    // On a phone, More stands for the sections that have no place in the bar.
    let is_within = move || section.path == "more" && current().is_some_and(|current| !current.is_in_bar());
    let path = if section.path == TODAY.path { LIVE.path } else { section.path };
    view! {
        <a href=format!("#/{path}") class:in-bar=section.is_in_bar() class:more=section.path == "more"
            class:within=is_within aria-current=move || is_current(section).then_some("page")>
            {icon(section.icon)}<span>{section.name}</span>
        </a>
    }
    .into_any()
}
