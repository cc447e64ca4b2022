//! Activity figures, for Live, the Activity screen and a recording.

pub(crate) mod goal;
pub(crate) mod now;
pub(crate) mod summary;
pub(crate) mod timeline;
pub(crate) mod units;

use leptos::prelude::*;

pub(crate) const HOME: &str = "#/activity";
const SETTINGS: &str = "#/activity/settings";

fn hint(link: &'static str, text: &'static str) -> AnyView {
    view! { <a class="activity-hint" href=link>{text}</a> }.into_any()
}
