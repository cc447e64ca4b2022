//! The near-black clock, the ringing screen, and the reminder on other screens.

use crate::browser::sound;
use crate::panels::{alerts, felt_it, needs, warnings};
use crate::router::route;
use crate::services::alarm::{
    self, AlarmClock, ambient, demo, is_near, is_night_mode, readiness, real_clock, rings, start_night_mode,
};
use crate::services::{background, session};
use crate::state::{spawn, watch};
use crate::{format, ui};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_analysis::sleep::Stage;
use tactus_analysis::sleep::alarm::Ring;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

#[derive(Clone, Copy, PartialEq)]
enum Showing {
    Nothing,
    Real,
    Demo,
}

pub(crate) fn overlay() -> AnyView {
    let showing = Memo::new(|_| match (real_clock().ring(), demo::playing()) {
        (Some(_), _) => Showing::Real,
        (None, Some(_)) => Showing::Demo,
        (None, None) if is_night_mode().get() => Showing::Real,
        (None, None) => Showing::Nothing,
    });
    ui::live(move || {
        let showing = showing.get();
        untrack(|| match demo::playing().filter(|_| showing == Showing::Demo) {
            Some(demo) => full_screen(demo, true),
            None if showing == Showing::Real => full_screen(real_clock(), false),
            None => reminder(),
        })
    })
}

fn reminder() -> AnyView {
    let text = Memo::new(|_| {
        let latest = format::clock(real_clock().due()?);
        if !sound::is_running().get() {
            return Some((
                "error",
                format!("The alarm for {latest} cannot make a sound until you tap this page."),
                "Allow sound",
            ));
        }
        let is_elsewhere = is_near() && route().read().section() != "sleep";
        is_elsewhere.then(|| ("info", format!("Alarm set for {latest}. Keep this page open."), "Night mode"))
    });
    ui::live(move || {
        text.get().map(|(kind, text, action)| {
            let act = move || if kind == "error" { sound::unlock() } else { start_night_mode() };
            ui::notice(kind, view! { <p>{text}</p>{ui::button("", action, act)} })
        })
    })
}

fn full_screen(clock: AlarmClock, is_demo: bool) -> AnyView {
    let state = Memo::new(move |_| (clock.ring(), clock.is_ringing()));
    let leave = move || if is_demo { demo::finish() } else { alarm::get_up(false) };
    let stop = move || if is_demo { demo::finish() } else { alarm::dismiss() };
    let message = move || match state.get() {
        (Some(ring), true) => ringing(ring),
        _ => untrack(|| resting(clock, is_demo)),
    };
    let owners = Memo::new(|_| session::owners());
    // Stop alarm keeps its place at the bottom, so that a second tap on Snooze cannot land on it.
    let actions = move || match state.get() {
        (Some(_), is_ringing) => vec![
            is_ringing.then(|| ui::button("primary large", "Snooze", move || alarm::snooze(clock))).into_any(),
            ui::button("large", "Stop alarm", stop),
        ],
        (None, _) => vec![
            ui::keyed(owners, move |session| session.filter(|_| !is_demo).map(felt_it::button)),
            ui::live(|| ambient::is_playing().then(|| ui::button("", "Stop noise", ambient::stop))),
            ui::button("", if is_demo { "End demo" } else { "Leave night mode" }, leave),
        ],
    };
    let element = NodeRef::<leptos::html::Dialog>::new();
    let show = move || {
        let (Some(dialog), (_, is_ringing)) = (element.get(), state.get()) else { return };
        let _ = dialog.show_modal();
        // Once the buttons have changed. A key snoozes, and pressing it again does nothing.
        spawn(async move {
            TimeoutFuture::new(0).await;
            let target = dialog.query_selector(if is_ringing { ".night-actions .primary" } else { ".night-face" });
            let _ = target.ok().flatten().map(|target| target.unchecked_into::<HtmlElement>().focus());
        });
    };
    watch(show);
    darken_browser_bar();
    // Escape, or Android's Back, closes a dialog whatever the page says. It must not end an alarm.
    let on_close = move |_| if state.get_untracked().0.is_some() { untrack(show) } else { leave() };
    view! {
        <dialog class="night" class:ringing=move || state.get().1 node_ref=element aria-label="Night mode" on:close=on_close>
            // The page's own banners are out of reach behind this.
            {warnings::banners()}{alerts::limits()}{alerts::movement()}{needs::banners()}
            <div class="night-face" tabindex="-1" autofocus>
                {is_demo.then(ui::demo_badge)}
                <p class="night-clock">{move || format::clock(clock.minute.get())}</p>
                {ui::live(message)}
            </div>
            <div class="night-actions">{ui::live(actions)}</div>
        </dialog>
    }
    .into_any()
}

/// For as long as the view lasts. The first theme colour in the head is the one that counts.
fn darken_browser_bar() {
    let Some(head) = document().head() else { return };
    let _ = head.insert_adjacent_html("afterbegin", r##"<meta id="night-bar" name="theme-color" content="#000000">"##);
    on_cleanup(|| document().get_element_by_id("night-bar").iter().for_each(|meta| meta.remove()));
}

fn ringing(ring: Ring) -> AnyView {
    let blocked = || (!sound::is_running().get()).then(|| warning("Tap anywhere to allow sound.".into()));
    view! { <div role="alert"><h2>"Time to wake up"</h2><p>{rings::explain(ring, &format::clock)}</p>{ui::live(blocked)}</div> }
        .into_any()
}

fn resting(clock: AlarmClock, is_demo: bool) -> AnyView {
    let stage = move || clock.newest.get().and_then(|(epoch, _)| epoch.stage).map_or("Measuring", Stage::name);
    let notes = if is_demo {
        ui::live(move || ui::paragraph(format!("Stage: {}", stage())))
    } else {
        let advice = || {
            if background::is_proven() {
                "Keep this page open. You can lock the phone."
            } else {
                "Keep this page open and on the screen."
            }
        };
        let failing = Memo::new(|_| readiness::failing());
        let warnings = ui::live(move || failing.get().into_iter().map(warning).collect_view());
        view! { <div role="status">{warnings}<p class="night-note">{advice}</p></div> }.into_any()
    };
    view! { <p>{move || clock.status()}</p>{notes} }.into_any()
}

fn warning(text: String) -> AnyView {
    view! { <p class="night-warning">{text}</p> }.into_any()
}
