//! The frame around every screen: navigation, banners and messages.

mod later;
mod navigation;
mod routes;
mod sections;

use crate::browser::update;
use crate::preferences;
use crate::router::{Route, route};
use crate::screens::live;
use crate::services::{self, library};
use crate::state::watch;
use crate::ui;
use leptos::prelude::*;

pub(crate) fn app() -> AnyView {
    watch(|| _ = preferences::is_dark().get());
    ui::focus::start();
    services::start();
    later::start();
    update::start();

    // A change of parameters alone leaves the screen in place.
    let segments = Memo::new(|_| route().read().segments.clone());
    follow_navigation(segments);
    view! {
        {navigation::view()}
        <main>
            <div class="banners">{banners()}</div>
            // Before the screen, so that Undo is one Shift+Tab from its heading.
            {ui::messages()}
            {ui::keyed(segments, |_| screen(route().get()))}
        </main>
    }
    .into_any()
}

/// Only Live is in the first download.
fn screen(route: Route) -> AnyView {
    match route.section() {
        "live" => live::screen(route.segments.get(1).cloned(), later::FOR_LIVE),
        _ => later::screen(route),
    }
}

/// Does for a new screen what loading a page would: names the tab, scrolls up, and tells a screen reader.
fn follow_navigation(segments: Memo<Vec<String>>) {
    watch(move || {
        let name = navigation::current().map(|section| section.name);
        document().set_title(&name.map_or("Tactus".into(), |name| format!("{name} · Tactus")));
    });
    watch(move || {
        segments.track();
        window().scroll_to_with_x_and_y(0.0, 0.0);
        ui::focus::arrive();
    });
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
        {vec![later::overlays(), live::overlay(later::FOR_LIVE)]}
        {ui::live(offer_update)}
    }
    .into_any()
}
