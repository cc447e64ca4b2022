//! "Check the person now", which tops every route and night mode.

use super::wearer;
use crate::browser::sound;
use crate::services::session::{self, Session};
use crate::services::ward;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::danger::WarningKind;
use tactus_record::report::CHECK_THE_PERSON;
use tactus_ward::{Event, Warned};

fn follow<T: PartialEq + Send + Sync + 'static>(session: Session, part: fn(&Warned) -> Option<T>) -> Memo<Option<T>> {
    let id = session.id();
    ward::follow(move |ward| ward.warnings().iter().find(|warned| warned.session == id).and_then(part))
}

/// The one that stands for a session.
pub(crate) fn of(session: Session) -> Memo<Option<WarningKind>> {
    follow(session, |warned| (!warned.has_ended).then_some(warned.warning.kind))
}

/// Those that stand come first.
pub(crate) fn banners() -> AnyView {
    let ids = ward::follow(|ward| {
        let with = |has_ended| ward.warnings().iter().filter(move |warned| warned.has_ended == has_ended);
        with(false).chain(with(true)).map(|warned| warned.session.clone()).collect::<Vec<_>>()
    });
    ui::keyed(ids, |ids| ids.iter().filter_map(session::with_id).map(banner).collect::<Vec<_>>())
}

fn banner(session: Session) -> AnyView {
    // Its end moves on each second, which must not rebuild the button under a finger.
    let shown = follow(session, |Warned { warning, has_ended, is_audible, .. }| {
        Some((warning.kind, warning.raised_s, *has_ended, *is_audible))
    });
    let name = wearer::name(session.wearer());
    ui::keyed(shown, move |shown| {
        let (kind, raised_s, has_ended, is_audible) = shown?;
        let time = format::clock(session.recording.read_untracked().start.plus_s(raised_s));
        let (heading, text) = match has_ended {
            true => (format!("{} at {time}", kind.title()), "The ECG no longer shows it. See how the person is."),
            false => (CHECK_THE_PERSON.into(), kind.description()),
        };
        let action = ui::live(move || match (has_ended, is_audible) {
            (true, _) => Some(ui::button("", "Dismiss", move || ward::send(Event::DismissWarning(session.id())))),
            (_, false) => None,
            _ if !sound::is_running().get() => Some(ui::button("", "Turn the sound on", sound::unlock)),
            _ => Some(ui::button("", "Silence", move || super::alerts::silence(session))),
        });
        let words = view! { <p class="grow"><strong>{heading}</strong>" "<b>{move || name.get()}</b>{move || format!("{}: {text}", wearer::demo_mark(session.is_demo(), &name.read()))}</p> };
        let class = if has_ended { "limit-banner warning-banner ended" } else { "limit-banner warning-banner" };
        Some(view! { <div class=class role="alert">{words}{action}</div> })
    })
}
