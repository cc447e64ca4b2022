//! When a device misbehaves.

use super::card;
use crate::services::wearables::Running;
use crate::ui;
use leptos::prelude::*;

/// What was received and what was not, for as long as something is wrong.
pub(super) fn account(running: Running) -> AnyView {
    let sentences = Memo::new(move |_| {
        let account = running.read(|link, _| link.account());
        account.is_troubled.then(|| account.sentences())
    });
    let lines = move || sentences.get().into_iter().flatten().map(ui::paragraph).collect_view();
    // Not a live region: it counts seconds, and would be read out without end.
    ui::keyed(Memo::new(move |_| sentences.read().is_some()), move |is_troubled| {
        is_troubled.then(|| view! { <div class="notice warning account">{ui::live(lines)}</div> })
    })
}

pub(super) fn report_button(label: &str, running: Running) -> AnyView {
    ui::button("", label, move || {
        let browser = window().navigator().user_agent().unwrap_or_default();
        let (name, report) = untrack(|| running.read(|link, _| (link.device().name.clone(), link.report(&browser))));
        let demo = if card::is_simulated(running) { "Demo " } else { "" };
        ui::save_text(&report, "text/plain", &format!("{demo}{name} report.txt"));
    })
}
