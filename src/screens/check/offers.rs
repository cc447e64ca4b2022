//! A cuff's or thermometer's readings on their way into a result.

use crate::router::route;
use crate::services::ward;
use crate::state::watch;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::check::{Bedside, Taken};
use tactus_record::report::{Report, Standing};
use tactus_ward::{Claim, Event, is_taken_once};

fn spots(claim: Claim) -> Memo<Vec<Taken>> {
    ward::follow(move |ward| {
        let claimed = ward.readings().iter().filter(|it| it.claim == claim && is_taken_once(it.taken.vital));
        claimed.map(|pending| pending.taken.clone()).collect()
    })
}

fn offer(kind: &'static str, taken: Taken, caution: &str) -> AnyView {
    let (vital, device) = (taken.vital, taken.device.clone().unwrap_or_default());
    let (amount, time) = (taken.amount.text(vital), format::clock(taken.time));
    let text = format!("{device} read {amount} {} at {time}.{caution}", vital.unit());
    let label = if ward::checked().is_patient() { "Use for this patient" } else { "Use for me" };
    let unwanted = taken.clone();
    let answers = vec![
        ui::button("", label, move || ward::send(Event::Confirm(taken.clone()))),
        ui::button("quiet", "Discard", move || ward::send(Event::Drop(unwanted.clone()))),
    ];
    ui::notice(kind, view! { <p>{text}</p>{ui::row(answers)} })
}

/// Those that count for nothing until the user says whose they are.
pub(super) fn doubtful() -> AnyView {
    let ask = |taken| offer("warning", taken, " It was last on another patient, so this may be theirs.");
    ui::keyed(spots(Claim::Doubtful), move |readings| readings.into_iter().map(ask).collect_view())
}

/// Away from Check, it would not be plain whom a reading is for.
pub(super) fn reminder() -> AnyView {
    let waiting = spots(Claim::Doubtful);
    let is_shown = move || !waiting.read().is_empty() && route().read().section() != "check";
    let parts = || {
        vec![ui::paragraph("A reading is waiting for you to say whose it is."), ui::link("#/check", "Back to Check")]
    };
    view! { <Show when=is_shown>{ui::notice("info", parts())}</Show> }.into_any()
}

/// For the result of the check in progress.
pub(super) fn into_result(report: Memo<Report>, bedside: RwSignal<Bedside>) -> AnyView {
    let pending = ward::follow(|ward| ward.readings().to_vec());
    watch(move || {
        for pending in pending.get() {
            let found = report.read_untracked().observation(pending.taken.vital).cloned();
            if pending.goes_in(found.is_some_and(|it| it.amount.is_ok() && it.standing == Standing::Measured)) {
                ward::send(Event::Drop(pending.taken.clone()));
                bedside.update(|bedside| {
                    bedside.remove_typed(pending.taken.vital);
                    bedside.add(pending.taken);
                });
            }
        }
    });
    let replacements = |readings: Vec<Taken>| readings.into_iter().map(|it| offer("info", it, "")).collect_view();
    vec![doubtful(), ui::keyed(spots(Claim::Own), replacements)].into_any()
}
