//! A day and its week, across the owner's recordings. The address holds the day: `#/activity?day=2026-12-20`.

use crate::charts::{Axis, Ticks, Zoom};
use crate::panels::activity::timeline::{self, Placed};
use crate::panels::activity::{HOME, goal, summary};
use crate::panels::{demo_choice, measures};
use crate::router::{self, route};
use crate::services::activity::days::{self, DailyMinutes};
use crate::services::activity::{Tracked, is_owners, tracked};
use crate::services::{self, library};
use crate::state::{load, watch};
use crate::{format, preferences, ui};
use leptos::prelude::*;
use tactus_analysis::motion::{Minute, Totals};
use tactus_daily::{Period, Unit};
use tactus_record::{Date, Span, WallTime};
use tactus_store::zone;

/// The World Health Organization's weekly minimum for adults.
const WEEKLY_ACTIVE_MIN: f64 = 150.0;
const DAY_CARD: &str = "day";

fn start_of(date: Date) -> WallTime {
    date.start(&zone::local_offset_min)
}

fn on_day(week: &DailyMinutes, day: Date) -> &[(f64, Minute)] {
    week.get(&day).map_or(&[], Vec::as_slice)
}

fn totals<'a>(minutes: impl Iterator<Item = &'a (f64, Minute)>) -> Totals {
    let (mut totals, body) = (Totals::default(), preferences::body().read());
    minutes.for_each(|(_, minute)| totals.add(minute, &body));
    totals
}

/// `beside` goes next to the week where there is room.
pub(super) fn cards(beside: AnyView) -> AnyView {
    let today = Memo::new(|_| {
        tracked().track();
        crate::browser::is_visible().track();
        format::today()
    });
    let day =
        Memo::new(move |_| route().read().parameter("day").and_then(|text| Date::parse(&text)).unwrap_or(today.get()));
    let monday = Memo::new(move |_| day.get().plus_days(-day.get().weekday()));
    let dates = move || monday.get()..monday.get().plus_days(7);
    let whole_day = move || Period::around(Unit::Day, day.get());
    let found = services::days::follow(whole_day);
    let is_demo = Memo::new(move |_| matches!(&*found.read(), Some(Ok(found)) if found.is_demo));
    // A health export's count stands for the day when it is the larger, as in History.
    let exported_steps = move || {
        let found = found.get()?.ok()?;
        let steps = found.days.get(&day.get()).filter(|day| day.steps_from.is_some())?.steps?;
        Some(vec![goal::steps(steps), measures::STEPS.stat(&found.days, whole_day())?])
    };
    let is_exported = Memo::new(
        move |_| matches!(&*found.read(), Some(Ok(found)) if found.days.get(&day.get()).is_some_and(|it| it.steps_from.is_some())),
    );
    let stored = load(move || {
        library::track();
        days::stored_for(dates(), is_demo.get())
    });
    let week = Memo::new(move |_| {
        tracked().track();
        let counts = |live: &Tracked| is_owners(live.session) && live.session.is_demo() == is_demo.get();
        let stored = stored.read();
        days::minutes(stored.iter().flatten().next().unwrap_or(&Vec::new()), counts, dates())
    });
    let state = Memo::new(move |_| {
        found.read().as_ref().and(stored.read().as_ref()).map(|result| result.as_ref().err().cloned())
    });
    let status = move || match state.get() {
        None => Some(ui::waiting("Loading…")),
        Some(error) => error.map(|error| ui::notice("error", error)),
    };
    let minutes = Memo::new(move |_| on_day(&week.read(), day.get()).to_vec());
    let is_empty = Memo::new(move |_| minutes.read().is_empty());
    let advice = "Nothing was recorded on this day. Connect a wearable, or open a dated file from History.";
    let body = move || match is_empty.get() {
        true if state.read().is_none() || is_exported.get() => ().into_any(),
        true => ui::muted(advice),
        false => {
            let day = day.get();
            untrack(|| day_body(day, minutes, is_exported))
        }
    };
    let badge = move || ui::live(move || is_demo.get().then(|| ui::row(vec![ui::demo_badge()])));
    view! {
        <section class="card" id=DAY_CARD aria-label="Day">
            {heading(day, today)}
            {demo_choice::days(found)}
            {ui::live(status)}{ui::live(exported_steps)}{ui::live(body)}
        </section>
        <div class="columns">
            {ui::card("Active minutes in the week", vec![badge(), week_body(week, monday, day, today)])}{beside}
        </div>
    }
    .into_any()
}

fn link(day: Date) -> String {
    format!("{HOME}?day={day}")
}

fn heading(day: Memo<Date>, today: Memo<Date>) -> AnyView {
    let title = move || if day.get() == today.get() { "Today".into() } else { format::date(day.get(), format::DAY) };
    ui::stepper("day", title, move |days| {
        let to = day.get_untracked().plus_days(days);
        router::replace(&if to == today.get_untracked() { HOME.into() } else { link(to) });
    })
}

fn day_body(day: Date, minutes: Memo<Placed>, is_exported: Memo<bool>) -> AnyView {
    let start = start_of(day);
    let zoom = Zoom::new(Span::new(0.0, start_of(day.plus_days(1)).since_s(start)));
    // It opens on the hours that have data, and widens as a live recording enters another.
    let hours = Memo::new(move |_| {
        let (minutes, hour_s) = (minutes.read(), |t_s: f64| (t_s / 3600.0).floor() * 3600.0);
        Some(Span::new(hour_s(minutes.first()?.0), hour_s(minutes.last()?.0) + 3600.0))
    });
    watch(move || hours.get().into_iter().for_each(|hours| untrack(|| zoom.show(hours))));
    let clock = Ticks::Clock { start, zone: zone::local_name(), utc_offset_min: zone::local_offset_min(start) };
    let axis = move |window: Span| Axis::new([window.start_s, window.end_s], clock.clone(), "");
    let totals = Memo::new(move |_| totals(minutes.read().iter()));
    let steps = move || match is_exported.get() {
        true => Some(view! { <h3>"The part that Tactus recorded"</h3> }.into_any()),
        false => totals.read().steps.map(goal::steps),
    };
    let has_motion = Memo::new(move |_| timeline::has_motion(&minutes.read()));
    view! {
        {ui::live(steps)}
        {ui::live(move || summary::figures(&totals.read(), &preferences::body().read(), true))}
        {ui::live(move || has_motion.get().then(|| timeline::chart(minutes, zoom, axis.clone())))}
        {ui::live(move || totals.with(|totals| summary::breakdown(totals, summary::zones_or_hint(totals, &preferences::body().read()))))}
        {summary::method()}
    }
    .into_any()
}

fn week_body(week: Memo<DailyMinutes>, monday: Memo<Date>, shown: Memo<Date>, today: Memo<Date>) -> AnyView {
    let figure = move || {
        let totals = totals(week.read().values().flatten());
        match totals.active_min() {
            Some(minutes) => view! {
                {goal::bar("Weekly active minutes", minutes.into(), WEEKLY_ACTIVE_MIN, "min")}
                <p class="muted">"Counted "{summary::worn(totals.worn_s)}". A vigorous minute counts as two."</p>
            }
            .into_any(),
            None => ui::muted("Nothing was measured in this week."),
        }
    };
    let days = Memo::new(move |_| {
        let days = (0..7).map(|offset| monday.get().plus_days(offset));
        let days = days.map(|day| (day, totals(on_day(&week.read(), day).iter())));
        days.map(|(day, totals)| (day, totals.active_min(), summary::worn(totals.worn_s))).collect::<Vec<_>>()
    });
    // The day that a bar opens is further up the page.
    let reveal = |_| document().get_element_by_id(DAY_CARD).iter().for_each(|card| card.scroll_into_view());
    let bars = move || {
        let most_min = days.read().iter().filter_map(|(_, minutes, _)| *minutes).fold(30, u32::max);
        let bar = |(day, minutes, worn): (Date, Option<u32>, String)| {
            let said = minutes.map_or("no data".into(), |minutes| format!("{minutes} active min {worn}"));
            let height = format!("height: {:.0}px", 64.0 * f64::from(minutes.unwrap_or(0)) / f64::from(most_min));
            view! {
                <a href=(day <= today.get()).then(|| link(day)) aria-current=(day == shown.get()).then_some("date")
                    title=format!("{}: {said}", format::date(day, format::DAY)) on:click=reveal>
                    <b>{minutes.map_or("–".into(), |minutes| minutes.to_string())}</b><i style=height></i>
                    <span>{format::date(day, format::WEEKDAY)}</span>
                </a>
            }
        };
        days.get().into_iter().map(bar).collect_view()
    };
    view! { {ui::live(figure)}<div class="activity-week">{ui::live(bars)}</div> }.into_any()
}
