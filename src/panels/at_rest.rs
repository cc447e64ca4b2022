//! The ways into a morning reading and the breathing pacer.

use crate::services::session::Session;
use crate::services::ward;
use crate::ui;
use leptos::prelude::*;
use tactus_ward::Wearer;

pub(crate) fn card() -> AnyView {
    let text = "A still minute after waking shows your HRV against your usual range. The pacer slows your breathing.";
    let ways =
        vec![ui::button("", "Morning reading", ward::begin_morning_reading), ui::link("#/breathe", "Breathing pacer")];
    ui::card("At rest", vec![ui::muted(text), ui::row(ways)])
}

/// Nothing, unless it is the owner's and has single beats.
pub(crate) fn live_card(session: Session) -> AnyView {
    let has_beats = Memo::new(move |_| session.second.read().as_ref().is_some_and(|it| it.beat_channel.is_some()));
    ui::keyed(has_beats, move |has_beats| (has_beats && session.wearer() == Wearer::Owner).then(card))
}
