//! The alarm on the lock screen, during night mode and from when it rings.

use super::{is_night_mode, real_clock, snooze};
use crate::browser::is_visible;
use crate::browser::lock_screen::LockScreen;
use crate::services::background;
use crate::state::watch;
use leptos::prelude::*;

pub(super) fn start() {
    let is_prepared = Memo::new(|_| background::is_keeping_time().get() && !background::may_freeze().get());
    let words = Memo::new(|_| {
        let clock = real_clock();
        let detail = if clock.is_ringing() { "Press pause to snooze" } else { "Tactus" };
        (is_night_mode().get() || clock.ring().is_some()).then(|| (clock.status(), detail))
    });
    let (mut card, mut is_showing) = (None, false);
    watch(move || {
        let (words, is_hidden) = (words.get(), !is_visible().get());
        if !is_prepared.get() || is_showing && words.is_none() {
            (card, is_showing) = (None, false);
        }
        if is_prepared.get() {
            card = card.take().or_else(|| LockScreen::new(background::hum, || snooze(real_clock())));
        }
        // Not before the phone is locked, since it stops the user's music.
        if let (Some(card), Some((title, detail))) = (&card, words.filter(|_| is_hidden || is_showing)) {
            card.show(&title, detail);
            is_showing = true;
        }
    });
}
