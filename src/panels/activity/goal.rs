//! Progress towards a goal.

use crate::{format, preferences};
use leptos::prelude::*;

pub(crate) const USUAL_GOAL_STEPS: f32 = 8000.0;

pub(crate) fn steps(done: u32) -> AnyView {
    bar("Step goal", done.into(), preferences::step_goal().get().unwrap_or(USUAL_GOAL_STEPS).round().into(), "steps")
}

pub(crate) fn bar(label: &'static str, done: f64, goal: f64, unit: &str) -> AnyView {
    let reached = if done >= goal { "Reached: " } else { "" };
    let text = format!("{reached}{} of {} {unit}", format::count(done), format::count(goal));
    let progress = view! { <progress aria-label=label max=goal.to_string() value=done.to_string()></progress> };
    view! { <div class="activity-goal">{progress}<p>{text}</p></div> }.into_any()
}
