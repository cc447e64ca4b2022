//! A day and its week, across the owner's recordings. The address holds the day: `#/activity?day=2026-12-20`.

use super::timeline::{self, Placed};
use super::tracking::{is_owners, tracked};
use super::{HOME, settings, summary};
use crate::charts::{Axis, Ticks, Zoom};
use crate::router::{self, route};
use crate::state::{load, watch};
use crate::{format, library, preferences, session, ui};
use leptos::prelude::*;
use tactus_analysis::motion::{ActivityLog, Totals, merged_minutes};
use tactus_record::{Date, Origin, Span, WallTime};
use tactus_store::{entries, findings, zone};

/// The World Health Organization's weekly minimum for adults.
const WEEKLY_ACTIVE_MIN: f64 = 150.0;
const DAY_CARD: &str = "day";

fn start_of(date: Date) -> WallTime {
    date.start(&zone::local_offset_min)
}

async fn stored_logs(monday: Date, is_demo: bool) -> Result<Vec<(WallTime, ActivityLog)>, String> {
    let mut logs = Vec::new();
    for entry in entries::overlapping(start_of(monday), start_of(monday.plus_days(7))).await? {
        if entry.is_in_owners_days() && (entry.origin == Origin::Demo) == is_demo {
            // Damaged findings are made again when their recording is opened.
            let findings = findings::load_brief(&entry.id).await.ok().flatten();
            logs.extend(findings.map(|findings| (entry.start, findings.activity)));
        }
    }
    Ok(logs)
}

/// The part of a week's minutes that falls on one day, timed from that day's start.
fn on_day(week: &Placed, monday: Date, day: Date) -> Placed {
    let [from_s, to_s] = [day, day.plus_days(1)].map(|date| start_of(date).since_s(start_of(monday)));
    let inside = week.iter().filter(|(start_s, _)| (from_s..to_s).contains(start_s));
    inside.map(|&(start_s, minute)| (start_s - from_s, minute)).collect()
}

fn totals(minutes: &Placed) -> Totals {
    let (mut totals, body) = (Totals::default(), preferences::body().read());
    minutes.iter().for_each(|(_, minute)| totals.add(minute, &body));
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
    // Simulated steps are shown only during the demo, and never beside real ones.
    let is_demo = Memo::new(|_| session::owners().is_some_and(session::Session::is_demo));
    let stored = load(move || {
        library::track();
        stored_logs(monday.get(), is_demo.get())
    });
    let week = Memo::new(move |_| {
        let (stored, tracked, zero) = (stored.read(), tracked().read(), start_of(monday.get()));
        let live =
            tracked.iter().filter(|tracked| is_owners(tracked.session) && tracked.session.is_demo() == is_demo.get());
        let live = live.map(|tracked| (tracked.session.recording.read_untracked().start, &tracked.log));
        let logs = live.chain(stored.iter().flatten().flatten().map(|(start, log)| (*start, log)));
        let span = Span::new(0.0, start_of(monday.get().plus_days(7)).since_s(zero));
        merged_minutes(&logs.map(|(start, log)| (start.since_s(zero), log)).collect::<Vec<_>>(), span)
    });
    let state = Memo::new(move |_| stored.read().as_ref().map(|result| result.as_ref().err().cloned()));
    let status = move || match state.get() {
        None => Some(ui::waiting("Loading…")),
        Some(error) => error.map(|error| ui::notice("error", error)),
    };
    let minutes = Memo::new(move |_| on_day(&week.read(), monday.get(), day.get()));
    let is_empty = Memo::new(move |_| minutes.read().is_empty());
    let advice = "Nothing was recorded on this day. Connect a wearable, or open a dated file from History.";
    let body = move || match is_empty.get() {
        true if state.read().is_none() => ().into_any(),
        true => ui::muted(advice),
        false => {
            let day = day.get();
            untrack(|| day_body(day, minutes))
        }
    };
    let badge = move || ui::live(move || is_demo.get().then(|| ui::row(vec![ui::demo_badge()])));
    view! {
        <section class="card" id=DAY_CARD aria-label="Day">
            {heading(day, today)}
            {badge()}
            {ui::live(status)}{ui::live(body)}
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

fn goal(label: &'static str, done: f64, goal: f64, unit: &str) -> AnyView {
    let reached = if done >= goal { "Reached: " } else { "" };
    let text = format!("{reached}{} of {} {unit}", format::count(done), format::count(goal));
    let progress = view! { <progress aria-label=label max=goal.to_string() value=done.to_string()></progress> };
    view! { <div class="activity-goal">{progress}<p>{text}</p></div> }.into_any()
}

fn day_body(day: Date, minutes: Memo<Placed>) -> AnyView {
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
    let totals = Memo::new(move |_| totals(&minutes.read()));
    let steps =
        move || totals.read().steps.map(|steps| goal("Step goal", steps.into(), settings::goal_steps(), "steps"));
    let has_motion = Memo::new(move |_| timeline::has_motion(&minutes.read()));
    view! {
        {ui::live(steps)}
        {ui::live(move || summary::figures(&totals.read(), &preferences::body().read(), true))}
        {ui::live(move || has_motion.get().then(|| timeline::chart(minutes, zoom, axis.clone())))}
        {ui::live(move || summary::breakdown(&totals.read(), &preferences::body().read(), true))}
        {summary::method()}
    }
    .into_any()
}

fn week_body(week: Memo<Placed>, monday: Memo<Date>, shown: Memo<Date>, today: Memo<Date>) -> AnyView {
    let figure = move || {
        let totals = totals(&week.read());
        match totals.active_min() {
            Some(minutes) => view! {
                {goal("Weekly active minutes", minutes.into(), WEEKLY_ACTIVE_MIN, "min")}
                <p class="muted">"Counted "{summary::worn(totals.worn_s)}". A vigorous minute counts as two."</p>
            }
            .into_any(),
            None => ui::muted("Nothing was measured in this week."),
        }
    };
    let days = Memo::new(move |_| {
        let days = (0..7).map(|offset| monday.get().plus_days(offset));
        let days = days.map(|day| (day, totals(&on_day(&week.read(), monday.get(), day))));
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
