//! Notes in the sleeper's recording when they are known to be in bed, so that staging can use it, live and afterwards.

use super::{is_night_mode, real_clock, sleeper};
use leptos::prelude::*;
use tactus_record::Note;

/// A repeating alarm is set all day, and says where its owner is only when it is this near.
const ALARM_WITHIN_S: f64 = 8.0 * 3600.0;

pub(super) fn follow() {
    let Some(session) = sleeper() else { return };
    let clock = real_clock();
    let is_due = clock.alarm.read().is_some() && clock.due_in_s().is_none_or(|left_s| left_s < ALARM_WITHIN_S);
    let is_in_bed = is_night_mode().get() || is_due;
    let was_in_bed = session.recording.with(|recording| {
        let last = recording.notes.iter().rfind(|note| [Note::IN_BED, Note::OUT_OF_BED].contains(&&*note.text));
        last.is_some_and(|note| note.text == Note::IN_BED)
    });
    if is_in_bed != was_in_bed {
        session.add_note(session.now_s(), (if is_in_bed { Note::IN_BED } else { Note::OUT_OF_BED }).into());
    }
}
