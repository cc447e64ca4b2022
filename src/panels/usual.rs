//! HRV beside the person's own range, in words that judge nothing.

use leptos::prelude::*;
use tactus_daily::{Days, LEAST_BASELINE_DAYS, Place, Rmssd, Setting, Usual};
use tactus_record::Date;

/// The gauge reaches this many widths of the range beyond each of its ends.
const MARGIN: f64 = 1.0;

/// Such as `within your usual 38 to 52`.
pub(crate) fn words(days: &Days, date: Date, hrv: Rmssd) -> String {
    match Usual::before(days, date, hrv) {
        Ok(usual) => {
            let place = match usual.place(hrv.ms) {
                Place::Below => "Below",
                Place::Within => "Within",
                Place::Above => "Above",
            };
            format!("{place} your usual {} to {}", usual.low_ms.round(), usual.high_ms.round())
        }
        Err(found) => {
            let kind = if hrv.setting == Setting::Asleep { "nights" } else { "days" };
            format!(
                "Your usual range needs {LEAST_BASELINE_DAYS} earlier {kind} with this kind of sensor, and has {found}"
            )
        }
    }
}

/// The range as a band, with a mark at the value. It repeats [`words`], so it is hidden from screen readers.
pub(crate) fn gauge(days: &Days, date: Date, hrv: Rmssd) -> Option<AnyView> {
    let Usual { low_ms, high_ms } = Usual::before(days, date, hrv).ok()?;
    let widths = (f64::from(hrv.ms) - low_ms) / (high_ms - low_ms).max(1.0);
    let percent = (100.0 * (widths + MARGIN) / (1.0 + 2.0 * MARGIN)).clamp(2.0, 98.0);
    Some(view! { <div class="gauge" aria-hidden="true"><i style=format!("left: {percent:.0}%")></i></div> }.into_any())
}
