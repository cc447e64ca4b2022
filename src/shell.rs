//! The frame around every screen: navigation, banners and messages.

use crate::browser::update;
use crate::router::{Route, route};
use crate::screens::{self, SECTIONS, Section};
use crate::state::watch;
use crate::ui::{self, icon};
use crate::{library, preferences, session};
use leptos::prelude::*;

pub(crate) fn app() -> AnyView {
    watch(|| _ = preferences::is_dark().get());
    ui::focus::start();
    library::start();
    session::start();
    screens::start();
    update::start();

    // A change of parameters alone leaves the screen in place.
    let segments = Memo::new(|_| route().read().segments.clone());
    let screen = move || {
        // Tracking alone would leave the memo uncomputed, and so never woken.
        segments.with(|_| ());
        untrack(|| screens::screen(&route().get()))
    };
    follow_navigation(segments);
    view! {
        <nav class="navigation" aria-label="Main">
            <a class="brand" href="#/">{icon(ui::Icon::LIVE)}"Tactus"</a>
            {SECTIONS.iter().map(link).collect_view()}
        </nav>
        <main>
            <div class="banners">{banners()}</div>
            // Before the screen, so that Undo is one Shift+Tab from its heading.
            {ui::messages()}
            {ui::live(screen)}
        </main>
    }
    .into_any()
}

/// Does for a new screen what loading a page would: names the tab, scrolls up, and tells a screen reader.
fn follow_navigation(segments: Memo<Vec<String>>) {
    watch(move || {
        segments.track();
        let section = screens::section_of(&route().read_untracked());
        document().set_title(&section.map_or("Tactus".into(), |section| format!("{} · Tactus", section.name)));
        window().scroll_to_with_x_and_y(0.0, 0.0);
        ui::focus::arrive();
    });
}

fn link(section: &'static Section) -> AnyView {
    let is_current = move |route: &Route| route.section() == section.path;
    // On a phone, More stands for the sections that have no place in the bar.
    let is_within =
        move |route: &Route| section.path == "more" && screens::section_of(route).is_some_and(|s| !s.is_in_bar);
    view! {
        <a href=format!("#/{}", section.path) class:in-bar=section.is_in_bar class:more=section.path == "more"
            class:within=move || route().with(is_within) aria-current=move || route().with(is_current).then_some("page")>
            {icon(section.icon)}<span>{section.name}</span>
        </a>
    }
    .into_any()
}

fn banners() -> AnyView {
    let offer_update = || {
        update::waiting().with(Option::is_some).then(|| {
            let action = match crate::browser::wake_lock::is_wanted() {
                true => view! { <span>"It will wait until recording and alarms have ended."</span> }.into_any(),
                false => ui::button("", "Update now", || ui::attempt(update::apply())),
            };
            ui::notice("info", view! { <p>"A new version of Tactus is ready."</p>{action} })
        })
    };
    view! {
        {ui::live(|| library::problem().get().map(|problem| ui::notice("error", view! { <p>{problem}" Live views still work."</p> })))}
        {screens::overlays()}
        {ui::live(offer_update)}
    }
    .into_any()
}
