//! The owner's own check as a morning reading: HRV against the usual range.

use crate::charts::Ink;
use crate::panels::usual;
use crate::services::days::{self, Wanted};
use crate::services::{library, ward};
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_daily::{Period, Rmssd, Setting, Unit};
use tactus_record::{Date, Origin, Reason};
use tactus_store::check::Check;

pub(super) fn card(Check { recording, findings, .. }: &Check) -> AnyView {
    let ms = match findings.still_rmssd_ms() {
        Ok(ms) => ms,
        Err(reason) => return refusal(reason),
    };
    let hrv = Rmssd { ms, setting: Setting::Awake, is_optical: findings.beats_optical };
    let (id, date) = (recording.id.clone(), Date::of(recording.start, recording.utc_offset_min));
    let wanted = Wanted::Only { demo: recording.origin == Origin::Demo };
    let found = load(move || {
        library::track();
        days::find(Period::around(Unit::Day, date), wanted)
    });
    let body = ui::loaded(found, move |found| {
        let counted = match found.days.get(&date).is_some_and(|day| day.reading.as_ref() == Some(&id)) {
            true => "This reading is in your trend. Take one at the same time and in the same posture each day.",
            false => "Your trend has another reading for this day: the first, or a repeat within the hour.",
        };
        let words = format!("{}.", usual::words(&found.days, date, hrv));
        let parts = vec![
            ui::stat("HRV (RMSSD)", Ok(format::whole(ms)), "ms", &words, Ink::HRV),
            usual::gauge(&found.days, date, hrv).into_any(),
            ui::muted(counted),
        ];
        parts.into_any()
    });
    let ways = ui::row(vec![ui::link("#/history/30-days", "See the trend"), ui::link("#/breathe", "Breathing pacer")]);
    view! { <section class="card reading" aria-label="Morning reading">{body}{ways}</section> }.into_any()
}

fn refusal(reason: Reason) -> AnyView {
    let why = match reason {
        Reason::TooShort => "A morning reading needs a minute of clear beats.".into(),
        Reason::NoSensor => "A morning reading needs single beats, and this device sends only a rate.".into(),
        reason => format!("{reason}. A morning reading needs a still minute of regular beats."),
    };
    let again = ui::button("", "Take a morning reading", ward::begin_morning_reading);
    ui::notice("info", vec![ui::paragraph(format!("This check is not in your HRV trend. {why}")), again])
}
