//! How much is stored, whether the browser will keep it, and freeing some.

use crate::format;
use crate::services::backup::{ask_storage, ask_to_persist};
use crate::services::library;
use crate::state::{load, spawn};
use crate::ui::{self, Task};
use leptos::prelude::*;
use tactus_record::{Purpose, WallTime};
use tactus_store::{entries, field, zone};

pub(super) fn card() -> AnyView {
    let space = load(|| {
        library::track();
        async {
            let estimate = ask_storage("estimate").await;
            Ok((field(&estimate, "usage").as_f64().zip(field(&estimate, "quota").as_f64()), ask_to_persist().await))
        }
    });
    let show = |(space, is_persistent): (Option<(f64, f64)>, bool)| {
        let sizes = space.map(|(used, quota)| [used, (quota - used).max(0.0)].map(format::bytes));
        let [used, left] = sizes.unwrap_or_else(|| ["Unknown"; 2].map(String::from));
        let protection = if is_persistent { "Granted" } else { "Not granted" };
        let facts = ui::facts(vec![("Used", used), ("Space left", left), ("Protection", protection.into())]);
        if is_persistent {
            return vec![facts, ui::muted("The browser will not clear this data unless you tell it to.")].into_any();
        }
        let advice = "The browser may clear this data if the disk fills. Chrome usually protects it once Tactus is \
                      installed, bookmarked or allowed to notify.";
        vec![facts, ui::notice("warning", vec![ui::paragraph(advice), ui::button("", "Ask again", ask_again)])]
            .into_any()
    };
    ui::card("Storage in this browser", ui::loaded(space, show))
}

fn ask_again() {
    spawn(async {
        if ask_to_persist().await { library::changed() } else { ui::toast("The browser still says no. Keep a backup.") }
    });
}

async fn drop_before(before: WallTime, task: Task) -> Result<(), String> {
    let mut old = entries::all().await?;
    // A check's strip is small, and its verdict should never be shown without it.
    old.retain(|entry| entry.end() < before && !entry.samples_dropped && entry.purpose != Purpose::Check);
    let mut dropped = 0;
    for (index, entry) in old.iter().enumerate() {
        dropped += usize::from(entries::drop_samples(&entry.id).await?);
        task.progress()(index as f64 / old.len() as f64);
    }
    library::changed();
    let waiting = if dropped < old.len() { " The others are still to be analysed or uploaded." } else { "" };
    ui::toast(format!("Dropped the samples of {}.{waiting}", format::plural(dropped, "recording")));
    Ok(())
}

pub(super) fn drop_card() -> AnyView {
    let (days, task) = (RwSignal::new(90), Task::default());
    let ask_first = move || {
        let days = days.get_untracked();
        let text = format!(
            "The raw samples of recordings older than {days} days will be gone for good, unless a backup has them."
        );
        let before = zone::now().plus_s(-86_400.0 * f64::from(days));
        ui::confirm(text, "Drop samples", move || task.run("Dropping samples", drop_before(before, task)));
    };
    let ages = [7, 30, 90, 365].map(|days| (days, format!("{days} days")));
    ui::card(
        "Free space",
        view! {
            <p>"Drop the raw samples of old recordings. Their beats, rates, sleep, steps and trends stay, and so do quick checks."</p>
            <div class="row fields">{ui::select("Older than", ages, days.into())}{ui::button("", "Drop old samples", ask_first)}</div>
            {task.view()}
        },
    )
}
