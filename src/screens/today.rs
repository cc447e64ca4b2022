//! Today: last night, resting rate, HRV against the usual range, and steps.

use crate::charts::Ink;
use crate::panels::activity::goal;
use crate::panels::entries::entry_list;
use crate::panels::measures::{self, Measure, RESTING, SLEEP, STEPS};
use crate::panels::{at_rest, connect, demo_choice, nights, usual, wearer};
use crate::services::days::{self, Found};
use crate::services::{imports, lock, session, wearables};
use crate::{browser, format, router, ui};
use leptos::prelude::*;
use tactus_daily::{Period, Unit};
use tactus_record::Reason;
use tactus_ward::Wearer;

pub(crate) fn screen() -> AnyView {
    let today = Memo::new(|_| {
        browser::is_visible().track();
        Period::around(Unit::Day, format::today())
    });
    let found = days::follow(move || today.get());
    let on_live = |connect: fn(Wearer)| {
        move || {
            connect(Wearer::Owner);
            router::go("#/live");
        }
    };
    let is_idle = Memo::new(|_| session::owners().is_none());
    let connect = move |is_idle: bool| is_idle.then(|| ui::button("primary", "Connect", on_live(wearables::connect)));
    let other_ways = vec![
        ui::muted("Connect records as yours. For a patient, use Check."),
        ui::row(vec![
            connect::camera_button(on_live(wearables::camera::connect)),
            connect::open_button(imports::open),
            ui::button("", "Try the demo", on_live(wearables::start_demo)),
        ]),
        connect::guide_link(),
    ];
    let evidence = move || found.get()?.ok().map(|found| (lock::is_closed(), found));
    view! {
        <div class="page today">
            <header class="page-head">
                <div class="grow"><h1>"Today"</h1><p class="muted">{move || format::date(today.get().first, format::DAY)}</p></div>
                {ui::keyed(is_idle, connect)}
            </header>
            {connect::pending(wearer::worn_by)}
            {connect::advice()}
            {demo_choice::days(found)}
            {ui::loaded(found, move |found| figures(&found, today.get()))}
            <div class="columns flow">
                {ui::live(move || evidence().map(|(is_locked, found)| untrack(|| cards(&found, today.get(), is_locked))))}
                {at_rest::card()}
                {ui::card("Other ways to start", other_ways)}
            </div>
            <p class="muted">"Tactus is not a medical device, and gives no diagnosis. "<a href="#/about">"About"</a></p>
        </div>
    }
    .into_any()
}

fn figures(Found { days, nights, .. }: &Found, today: Period) -> AnyView {
    let tile = |link: String, parts: Vec<AnyView>| view! { <a class="card" href=link>{parts}</a> }.into_any();
    let earlier = |measure: Measure, advice: &str| measure.last_before(days, today.first).unwrap_or(advice.into());
    let stat = |measure: Measure, advice| {
        measure.stat(days, today).unwrap_or_else(|| measure.missing(&earlier(measure, advice)))
    };

    let night = nights.get(&today.first);
    let asleep = night.map(|night| format::minutes(night.period.asleep_s)).ok_or(Reason::NoData);
    let in_bed = night.map(|night| format!("Asleep, of {} in bed", format::duration(night.period.span.duration_s())));
    let slept = ui::stat(
        "Last night",
        asleep,
        "min",
        &in_bed.unwrap_or_else(|| earlier(SLEEP, "Wear a sensor to bed")),
        Ink::SLEEP,
    );

    let has_hrv = days.get(&today.first).is_some_and(|day| day.hrv().is_some());
    let hrv = measures::hrv(days, if has_hrv { today } else { Period::around(Unit::Last30Days, today.first) });
    let gauge = hrv.latest_hrv(days, today).and_then(|(date, value)| usual::gauge(days, date, value));
    let goal = days.get(&today.first).and_then(|day| day.steps).map(goal::steps);
    let tiles = vec![
        tile(night.map_or("#/sleep".into(), |night| night.link()), vec![slept]),
        tile("#/history/30-days".into(), vec![stat(RESTING, "It comes from a night or a morning reading")]),
        tile("#/history/30-days".into(), vec![stat(hrv, "Take a morning reading"), gauge.into_any()]),
        tile("#/activity".into(), vec![stat(STEPS, "Wear a sensor that measures motion"), goal.into_any()]),
    ];
    view! { <section class="tiles" aria-label="Today's figures">{tiles}</section> }.into_any()
}

/// While the app is locked, the list would only lead to the PIN.
fn cards(found: &Found, today: Period, is_locked: bool) -> AnyView {
    let night = found.nights.get(&today.first).map(|night| {
        let link = ui::row(vec![ui::link(night.link(), "See the night")]);
        ui::card("Through the night", vec![ui::muted(night.when()), nights::stages(night), link])
    });
    let newest_first = || entry_list(found.entries.iter().rev().cloned().collect());
    (night, (!found.entries.is_empty() && !is_locked).then(newest_first)).into_any()
}
