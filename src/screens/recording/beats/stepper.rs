//! Beneath the trace: go from beat to beat of one sort, and retype the one at the cursor.

use super::{Opened, has_types, read};
use crate::services::{corrections, library};
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::holter::{BeatType, Label, Wanted};
use tactus_record::Span;

/// A tap this near a beat picks it.
const REACH_S: f64 = 0.25;

pub(in super::super) fn stepper(opened: Opened) -> AnyView {
    let has_types = has_types(opened);
    ui::live(move || has_types.get().then(|| untrack(|| controls(opened))))
}

/// Puts the cursor on the next wanted beat from `from_s`, and tells whether there was one.
pub(super) fn go(opened: Opened, from_s: f64, forward: bool) -> bool {
    let wanted = opened.wanted.get_untracked();
    let found_s = read(opened, |found, holter| {
        Some(found.beats[wanted.step(&found.beats, &holter.labels, from_s, forward)?].t_s)
    });
    let Some(t_s) = found_s.flatten() else { return false };
    opened.zoom.picked_s.set(Some(t_s));
    opened.show(Span::new(t_s, t_s));
    true
}

fn controls(opened: Opened) -> AnyView {
    let zoom = opened.zoom;
    let picked: Memo<Option<(usize, f64, Label)>> = Memo::new(move |_| {
        let t_s = zoom.picked_s.get()?;
        let nearest = read(opened, |found, holter| {
            let after = found.beats.partition_point(|beat| beat.t_s < t_s);
            let near = (after.saturating_sub(1)..=after)
                .filter_map(|at| Some((at, found.beats.get(at)?.t_s, *holter.labels.get(at)?)));
            near.min_by(|a, b| (a.1 - t_s).abs().total_cmp(&(b.1 - t_s).abs()))
        });
        nearest?.filter(|beat| (beat.1 - t_s).abs() <= REACH_S)
    });
    let step = move |forward: bool| {
        let window = zoom.window.get_untracked();
        let cursor_s = picked.get_untracked().map(|beat| beat.1).or(zoom.picked_s.get_untracked());
        let edge_s = if forward { window.start_s - REACH_S } else { window.end_s + REACH_S };
        if !untrack(|| go(opened, cursor_s.filter(|&t_s| window.contains(t_s)).unwrap_or(edge_s), forward)) {
            ui::toast(if forward { "There is no later such beat." } else { "There is no earlier such beat." });
        }
    };
    let groups = Memo::new(move |_| read(opened, |_, holter| holter.groups.len() as u8).unwrap_or(0));
    let sorts = move || {
        let types =
            BeatType::ALL.map(|it| (Wanted::Type(it), format!("{}: {}", it.letter(), it.name().to_lowercase())));
        let groups = (0..groups.get()).map(|group| (Wanted::Group(group), format!("Group {}", group + 1)));
        let sorts = [(Wanted::Early, "Early beats, V and S".into()), (Wanted::Any, "Every beat".into())];
        ui::select("Step through", sorts.into_iter().chain(types.into_iter().rev()).chain(groups), opened.wanted.into())
    };
    let status = move || {
        let wanted = opened.wanted.get();
        let count = |end: usize| {
            read(opened, |_, holter| holter.labels.iter().take(end).filter(|it| wanted.includes(it)).count())
        };
        let all = format::count(count(usize::MAX).unwrap_or(0) as f64);
        let Some((at, t_s, label)) = picked.get() else {
            return format!("{all} to step through. Tap any beat to retype it.");
        };
        let place = count(at + 1)
            .filter(|_| wanted.includes(&label))
            .map(|place| format!(", {} of {all}", format::count(place as f64)));
        let (letter, name) = (label.beat_type.letter(), label.beat_type.name().to_lowercase());
        format!("{letter}, {name}, at {}{}", format::elapsed(t_s), place.unwrap_or_default())
    };
    let is_picked = Memo::new(move |_| picked.read().is_some());
    let retype = move || {
        let set = move |to| {
            if let Some((_, t_s, _)) = picked.get_untracked().filter(|beat| beat.2.beat_type != to) {
                corrections::change(opened.id(), move |corrections| corrections.retype_beat(t_s, to));
            }
        };
        let bound = ui::bind(move || picked.get().map_or(BeatType::Usual, |beat| beat.2.beat_type), set);
        is_picked.get().then(|| ui::choice("This beat is", BeatType::ALL.map(|it| (it, it.letter())), bound))
    };
    view! {
        <div class="row fields beat-stepper" role="group" aria-label="Beat types">
            {ui::live(sorts)}
            {ui::row(vec![ui::button("", "‹ Previous", move || step(false)), ui::button("", "Next ›", move || step(true))])}
            {ui::live(retype)}
        </div>
        <div class="row"><p class="grow muted beat-place" aria-live="polite">{status}</p>{undo(opened)}</div>
    }
    .into_any()
}

pub(super) fn undo(opened: Opened) -> AnyView {
    let stored = load(move || {
        library::track();
        corrections::stored(opened.id())
    });
    let has_any = Memo::new(move |_| matches!(&*stored.read(), Some(Ok(corrections)) if corrections.retypings() > 0));
    let undo = move || corrections::change(opened.id(), |corrections| corrections.undo_retyping());
    ui::live(move || has_any.get().then(|| ui::button("", "Undo retyping", undo)))
}
