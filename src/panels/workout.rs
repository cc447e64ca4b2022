//! A workout's zones, energy and recovery: as it happens, and afterwards.

use super::activity::{summary, units};
use crate::charts::Ink;
use crate::services::activity::{is_owners, with_session};
use crate::services::session::Session;
use crate::{format, preferences, ui};
use leptos::prelude::*;
use tactus_analysis::motion::Body;
use tactus_daily::{Recovery, Workout, zone_of};
use tactus_record::Span;

/// Live looks this far back for the start of a workout, and shows one for this long after its end.
const LONGEST_S: f64 = 12.0 * 3600.0;
const LINGERS_S: f64 = 600.0;
const ZONE_NAMES: [&str; 6] = ["Below zone 1", "Very light", "Light", "Moderate", "Hard", "Near your maximum"];
const METHOD: &str = "A workout is a run of moderate or vigorous minutes, by heart rate or by motion, with rests of up \
    to three minutes. Zones start at 50, 60, 70, 80 and 90% of your maximum rate, or of 220 less your age. Energy is a \
    rough estimate, and includes rest. Recovery is how far the rate fell in the minute after the last effort, and is \
    smaller if you keep moving.";

/// `first` goes before the other figures.
pub(crate) fn figures(workout: &Workout, recovery: Option<Recovery>, body: &Body, first: Option<AnyView>) -> AnyView {
    let mut stats = Vec::from_iter(first);
    stats.push(ui::stat("Time", Ok(format::minutes(workout.span.duration_s())), "min", "", Ink::MOTION));
    let energy =
        |kcal: f32| ui::stat("Workout energy", Ok(format::count(kcal.into())), "kcal", "Estimated", Ink::MOTION);
    stats.extend(workout.totals.energy_kcal.map(energy));
    stats.extend(recovery.map(|recovery| {
        let detail = format!("From {} to {} in the first minute", recovery.from_bpm, recovery.to_bpm);
        ui::stat("Recovery", Ok(recovery.fall_bpm().to_string()), "bpm", &detail, Ink::HEART)
    }));
    let has_rate = workout.totals.heart_s > 0;
    let advice = (recovery.is_none() && has_rate)
        .then(|| ui::muted("For your recovery, keep recording for two minutes after you stop."));
    vec![ui::group("stats", stats), summary::zones(&workout.totals, body).into_any(), advice.into_any()].into_any()
}

/// Asks the owner for what zones and energy need, if that was unknown when it was built.
pub(crate) fn missing_measures() -> AnyView {
    let body = preferences::body().get_untracked();
    let age = ui::bind(
        || preferences::body().read().age_years.map(f64::from),
        |years: Option<f64>| preferences::body().write().age_years = years.map(|years| years as f32),
    );
    let (weight, weigh) = (|| preferences::body().read().weight_kg, |kg| preferences::body().write().weight_kg = kg);
    let fields = [
        body.zone_starts_bpm().is_none().then(|| ui::number_field("Your age, for zones", units::AGES_YEARS, age)),
        body.weight_kg
            .is_none()
            .then(|| units::field("Your weight, for energy", units::weight(), units::WEIGHTS_KG, weight, weigh)),
    ];
    ui::group("row fields", fields.into_iter().flatten().collect())
}

pub(crate) fn method() -> AnyView {
    ui::method("How a workout is measured", ui::muted(METHOD))
}

/// Nothing, unless the owner is exercising or has just stopped.
pub(crate) fn live_card(session: Session) -> AnyView {
    let current = Memo::new(move |_| {
        let is_unwell = session.second.read().as_ref().is_some_and(|second| second.tick.irregular)
            || session.vitals.read().warning.is_some();
        let (now_s, body) = (session.elapsed_s.get(), preferences::body().read());
        let recent = Span::new(now_s - LONGEST_S, f64::MAX);
        let last = with_session(session, |tracked| Workout::all_in(tracked.log.within(recent), &body).pop())??;
        (is_owners(session) && !is_unwell && now_s - last.span.end_s < LINGERS_S).then_some(last)
    });
    let shown = move || {
        let (workout, body) = (current.get()?, preferences::body().get());
        let rates = session.trend().into_iter().filter(|point| point[1].is_finite());
        let recovery = workout.recovery(&rates.map(|[t_s, bpm]| (t_s, bpm as f32)).collect::<Vec<_>>());
        let bpm = session.current(session.vitals.get().heart_bpm);
        let zone = bpm.ok().and_then(|bpm| zone_of(&body, bpm)).map(|zone| {
            let number = if zone == 0 { "–".into() } else { zone.to_string() };
            ui::stat("Zone", Ok(number), "of 5", ZONE_NAMES[zone], Ink::HEART)
        });
        Some(figures(&workout, recovery, &body, zone))
    };
    ui::keyed(Memo::new(move |_| current.read().is_some()), move |is_shown| {
        is_shown.then(|| view! { <section class="card workout" aria-label="Workout"><h2>"Workout"</h2>{ui::live(shown)}{missing_measures()}</section> })
    })
}
