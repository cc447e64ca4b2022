//! One participant, as the coordinator sees them.

use super::run::Coordinated;
use super::{day, grid, lines, outbox};
use crate::format;
use crate::services::study::ask;
use crate::state::load;
use crate::ui::{self, paragraph};
use leptos::prelude::*;
use tactus_record::WallTime;
use tactus_store::jobs::study::{ReadGrid, Write};
use tactus_study::{Code, Flag, Inbox, Row};

pub(super) fn screen(study: Coordinated, code: Code) -> AnyView {
    let row = load(move || {
        let grid = ask(ReadGrid { study: study.id(), first: format::today(), last: format::today() });
        async move {
            let row = grid.await?.rows.into_iter().find(|row| row.code == code);
            Ok(row.ok_or("This code has not been invited.")?)
        }
    });
    let body = ui::loaded(row, move |row| {
        let (writes, seen) = (RwSignal::new(0u32), row.inbox_seen);
        let inbox = load(move || {
            writes.track();
            ask(Write { study: study.id(), to: Some(code), change: None })
        });
        // Apart from the messages, so that sending one does not undo what has been typed here.
        let settings = Memo::new(move |_| {
            Some(inbox.read().as_ref()?.as_ref().ok()?.settings.clone().unwrap_or_else(|| study.run().settings))
        });
        let forms = vec![
            outbox::message_card(study, Some(code), move || writes.update(|count| *count += 1)),
            ui::loaded(inbox, move |inbox| sent(&inbox, seen)),
            ui::live(move || settings.get().map(|settings| outbox::settings_card(study, Some(code), &settings))),
        ];
        vec![standing(&row), ui::group("columns", vec![day::card(study, code), ui::group("page", forms)])].into_any()
    });
    ui::sub_page(&study.link(""), &code.to_string(), body)
}

fn standing(row: &Row) -> AnyView {
    let heard = row.last_heard.map_or("Has not joined yet.".into(), |time| {
        format!(
            "{}: {}",
            if row.has_left { "Left the study" } else { "Last heard from" },
            format::local_date_time(time)
        )
    });
    let flag = |flag: &Flag| view! { <p class="line"><b>{grid::flag_name(flag.kind)}": "</b>{flag.detail.clone()}</p> };
    let flags = (!row.flags.is_empty()).then(|| ui::notice("warning", row.flags.iter().map(flag).collect_view()));
    vec![paragraph(heard), flags.into_any()].into_any()
}

fn sent(inbox: &Inbox, seen: WallTime) -> AnyView {
    let items = inbox.messages.iter().rev().map(|message| {
        let state = if message.sent <= seen { "Delivered" } else { "Waiting for their next sync" };
        (message.text.clone(), format!("{} · {state}", format::local_date_time(message.sent)))
    });
    (!inbox.messages.is_empty()).then(|| ui::card("Messages sent", lines(items))).into_any()
}
