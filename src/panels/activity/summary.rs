//! Totals, for a day or a recording.

use super::{SETTINGS, hint, units};
use crate::charts::Ink;
use crate::format;
use crate::ui::{self, Bar, bars};
use leptos::prelude::*;
use tactus_analysis::motion::{Body, Intensity, Kind, Posture, Totals};
use tactus_record::Reason;

/// The wear time behind a total.
pub(crate) fn worn(seconds: u32) -> String {
    format!("in {} worn", format::duration(seconds.into()))
}

/// `can_set` says whether the body is the owner's, whose missing measures can be filled in.
pub(crate) fn figures(totals: &Totals, body: &Body, can_set: bool) -> AnyView {
    let why = if totals.worn_s == 0 && totals.unworn_s > 0 { Reason::NotWorn } else { Reason::NoSensor };
    let stat = |label, value: Option<String>, unit, estimated: bool, worn_s| {
        let detail = format!("{}{}", if estimated { "estimated, " } else { "" }, worn(worn_s));
        ui::stat(label, value.clone().ok_or(why), unit, if value.is_some() { &detail } else { "" }, Ink::MOTION)
    };
    let (unit, size_m) = units::long_distance();
    let mut stats =
        vec![stat("Steps", totals.steps.map(|steps| format::count(steps.into())), "", false, totals.counted_s)];
    stats.extend(totals.distance_m.map(|metres| {
        let worn_s = if totals.counted_s > 0 { totals.counted_s } else { totals.worn_s };
        stat("Distance", Some(format!("{:.2}", f64::from(metres) / size_m)), unit, true, worn_s)
    }));
    stats.extend(
        totals.active_min().map(|minutes| stat("Active", Some(minutes.to_string()), "min", false, totals.worn_s)),
    );
    stats.extend(
        totals.energy_kcal.map(|kcal| stat("Energy", Some(format::count(kcal.into())), "kcal", true, totals.worn_s)),
    );
    let missing = match (totals.steps.is_some() && totals.distance_m.is_none(), body.weight_kg.is_none()) {
        _ if !can_set || totals.worn_s == 0 => None,
        (true, true) => Some("Add your height and weight for distance and energy"),
        (true, false) => Some("Add your height for distance"),
        (false, true) => Some("Add your weight for energy"),
        (false, false) => None,
    };
    view! { <div class="stats">{stats}</div>{missing.map(|text| hint(SETTINGS, text))} }.into_any()
}

/// Bars of time, or nothing if there is none.
fn shares(title: &'static str, ink: Ink, rows: Vec<(String, u32)>) -> Option<AnyView> {
    rows.iter().find(|(_, seconds)| *seconds > 0)?;
    let bar = |(name, seconds): (String, u32)| {
        let text = if seconds == 0 { "none".into() } else { format::duration(seconds.into()) };
        Bar { name, time_s: seconds.into(), text, ink }
    };
    Some(view! { <div><h3>{title}</h3>{bars(title, rows.into_iter().map(bar).collect())}</div> }.into_any())
}

/// Nothing, unless the maximum heart rate is known.
pub(crate) fn zones(totals: &Totals, body: &Body) -> Option<AnyView> {
    let starts_bpm = body.zone_starts_bpm()?;
    let zones = starts_bpm.iter().zip(1..).map(|(bpm, zone)| format!("Zone {zone}, from {bpm}"));
    let names = [format!("Below {}", starts_bpm[0])].into_iter().chain(zones);
    shares("Heart-rate zones, bpm", Ink::HEART, names.zip(totals.zones_s).collect())
}

/// The same, or for the owner a way to get them.
pub(crate) fn zones_or_hint(totals: &Totals, body: &Body) -> Option<AnyView> {
    zones(totals, body).or_else(|| (totals.heart_s > 0).then(|| hint(SETTINGS, "Add your age for heart-rate zones")))
}

/// `beside` goes after the rest.
pub(crate) fn breakdown(totals: &Totals, beside: Option<AnyView>) -> AnyView {
    let rows = |names: &[&str], seconds: &[u32], keeps_empty: bool| {
        let rows = names.iter().zip(seconds).filter(|&(_, &seconds)| keeps_empty || seconds > 0);
        rows.map(|(&name, &seconds)| (name.to_owned(), seconds)).collect()
    };
    let groups = [
        shares("Doing", Ink::MOTION, rows(&Kind::ALL.map(Kind::name), &totals.kinds_s, false)),
        shares(
            "Intensity",
            Ink::MOTION,
            rows(&Intensity::ALL.map(Intensity::name), &totals.intensities_s, totals.counted_s > 0),
        ),
        shares("Posture", Ink::MOTION, rows(&Posture::ALL.map(Posture::name), &totals.postures_s, false)),
        beside,
    ];
    view! {
        <div class="activity-breakdown">{groups.into_iter().flatten().collect_view()}</div>
    }
    .into_any()
}

pub(crate) fn method() -> AnyView {
    let text = "Steps count once a rhythm has lasted about five seconds, and then from its start, so walks of under \
        ten steps may be missed. Intensity uses published adult cut-points for the wrist or hip, or steps a minute \
        elsewhere, and heart rate when you move. A vigorous minute counts as two active ones. Distance and energy are \
        rough estimates; energy includes rest. A wrist sensor does not notice cycling. Time without a sensor is left \
        out, not counted as rest.";
    ui::method("How this is measured", ui::muted(text))
}
