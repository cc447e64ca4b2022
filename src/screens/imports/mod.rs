//! How an import is going, and how it went. This shows on whichever route is open.

mod question;

use crate::router::{self, route};
use crate::services::imports::{is_dragging, outcomes, reported_at, task};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_store::exported::Merged;
use tactus_store::jobs::files::{Fate, Imported};

const KNOWN: &str = "This was in History already, so nothing was added.";

pub(crate) fn overlay() -> AnyView {
    let body = || {
        let all = outcomes().get();
        let unclear = all.iter().find_map(|outcome| match &outcome.fate {
            Fate::Unclear(question) => Some((outcome, question)),
            _ => None,
        });
        match unclear {
            _ if all.is_empty() || task().is_running() => ().into_any(),
            Some((outcome, asked)) => untrack(|| question::dialog(outcome, asked, &all)),
            None => (route().read().segments == reported_at().get()).then(|| report(all)).into_any(),
        }
    };
    let drop_target = view! { <Show when=is_dragging><div class="drop-target"><p>"Drop to open"</p></div></Show> };
    view! { {task().view()}{ui::live(body)}{drop_target} }.into_any()
}

fn days_text(Merged { added, updated, unchanged }: Merged) -> String {
    if added + updated == 0 {
        return KNOWN.into();
    }
    let others = [("updated", updated), ("already had", unchanged)].into_iter().filter(|other| other.1 > 0);
    let others: String = others.map(|(verb, count)| format!(", {verb} {}", format::count(count as f64))).collect();
    format!("Added {} to History's trends{others}.", format::plural(added, "day"))
}

fn report(all: Vec<Imported>) -> AnyView {
    let refused = all.iter().filter(|outcome| matches!(outcome.fate, Fate::Refused(_))).count();
    let has_days = all.iter().any(|outcome| matches!(outcome.fate, Fate::Days(..)));
    let title = match (all.len() - refused, refused) {
        (0, _) => "Not opened".into(),
        (_, 0) if has_days => "Opened the health export".into(),
        (opened, 0) => format!("Opened {}", format::plural(opened, "recording")),
        (opened, _) => format!("Opened {opened} of {}", format::plural(all.len(), "recording")),
    };
    let row = |Imported { title, fate, .. }| {
        let to = |id| Some(router::recording_link(&id));
        let (link, remark) = match fate {
            Fate::Stored(id, warnings) if warnings.is_empty() => (to(id), "Added to History.".into()),
            Fate::Stored(id, warnings) => (to(id), warnings.join(" ")),
            Fate::Known(id) => (to(id), KNOWN.into()),
            Fate::Days(merged, last, warnings) => {
                (Some(format!("#/history/year/{last}")), format!("{} {}", days_text(merged), warnings.join(" ")))
            }
            Fate::Refused(cause) => (None, cause),
            Fate::Unclear(question) => (None, question.text),
        };
        let role = link.is_none().then_some("alert");
        let text = view! { <span class="grow" role=role><b>{title}</b><small>{remark}</small></span> };
        match link {
            Some(link) => view! { <li><a href=link>{text}</a></li> }.into_any(),
            None => view! { <li>{text}<span class="badge danger">"Not opened"</span></li> }.into_any(),
        }
    };
    view! {
        <section class="card imported" aria-label="Opened files">
            <div class="row" role="status"><h2 class="grow">{title}</h2>{ui::button("", "Close", || outcomes().set(Vec::new()))}</div>
            <ul class="list">{all.into_iter().map(row).collect_view()}</ul>
        </section>
    }
    .into_any()
}
