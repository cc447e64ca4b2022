//! The step goal, units and the wearer's body.

use crate::panels::activity::goal::USUAL_GOAL_STEPS;
use crate::panels::activity::{HOME, units};
use crate::preferences::{self, body};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::motion::Sex;

pub(super) fn links() -> AnyView {
    let pages = [
        ("settings", "Goal, units and body", "For distance, energy and heart-rate zones"),
        ("alerts", "Alerts", "Slouching, sitting too long, no movement"),
        ("walk", "Calibration walk", "Fit distance to your own steps"),
        ("posture", "Posture calibration", "For a sensor on the chest or hip"),
    ];
    let link = |(path, name, purpose)| {
        let link = format!("{HOME}/{path}");
        view! { <li><a href=link><span class="grow"><b>{name}</b><small>{purpose}</small></span></a></li> }
    };
    view! { <ul class="list card">{pages.map(link).into_iter().collect_view()}</ul> }.into_any()
}

pub(super) fn screen() -> AnyView {
    let imperial = ui::bind(units::is_imperial, |imperial| preferences::imperial().set(Some(imperial)));
    let (get_goal, set_goal) = (|| preferences::step_goal().get(), |goal| preferences::step_goal().set(goal));
    let goal = view! {
        {units::field("Daily goal", ("steps", 1.0), [100.0, 100_000.0], get_goal, set_goal)}
        {ui::muted(format!("Left empty, the goal is {} steps.", format::count(USUAL_GOAL_STEPS.into())))}
        {ui::choice("Units", [(false, "Metric"), (true, "Imperial")], imperial)}
    };
    let sizes = || {
        let height = units::field(
            "Height",
            units::height(),
            [80.0, 250.0],
            || body().read().height_cm,
            |cm| body().write().height_cm = cm,
        );
        let weight = units::field(
            "Weight",
            units::weight(),
            units::WEIGHTS_KG,
            || body().read().weight_kg,
            |kg| body().write().weight_kg = kg,
        );
        vec![height, weight]
    };
    let age = units::field(
        "Age",
        ("years", 1.0),
        units::AGES_YEARS,
        || body().read().age_years,
        |years| body().write().age_years = years,
    );
    let (get_max, set_max) = (|| body().read().max_heart_bpm, |bpm| body().write().max_heart_bpm = bpm);
    let max = units::field("Maximum heart rate", ("bpm", 1.0), [100.0, 230.0], get_max, set_max);
    let sexes = [(None, "Not set"), (Some(Sex::Female), "Female"), (Some(Sex::Male), "Male")];
    let about = view! {
        <div class="row fields">{ui::live(sizes)}</div>
        <div class="row fields">{age}{max}</div>
        {ui::choice("Sex", sexes, ui::bind(|| body().read().sex, |sex| body().write().sex = sex))}
        <p class="muted">
            "All are optional, and apply to past days too. Height gives distance. Weight, age and sex give energy. \
            Zones use your maximum heart rate, or else 220 less your age."
        </p>
    };
    let cards = view! { <div class="columns">{ui::card("Goal and units", goal)}{ui::card("Your body", about)}</div> };
    ui::sub_page(HOME, "Goal, units and body", cards)
}
