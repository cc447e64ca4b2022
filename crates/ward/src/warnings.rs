//! The warnings about each wearer's ECG. They show for everyone, and sound wherever limits would.

use crate::alerts::SILENCE_S;
use crate::{Snapshot, Sound};
use tactus_analysis::danger::Warning;
use tactus_record::{HostTime, RecordingId};

const SOUND_EVERY_S: f64 = 2.0;

/// One session's newest warning. It is kept after it ends, until someone has seen it.
#[derive(Clone, Debug, PartialEq)]
pub struct Warned {
    pub session: RecordingId,
    pub warning: Warning,
    pub has_ended: bool,
    /// Whether it sounds, or would if it stood.
    pub is_audible: bool,
    silenced: Option<HostTime>,
    sounded: Option<HostTime>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(Vec<Warned>);

impl Warnings {
    pub(crate) fn all(&self) -> &[Warned] {
        &self.0
    }

    pub(crate) fn end(&mut self, session: &RecordingId) {
        self.0.retain(|warned| warned.session != *session);
    }

    /// A warning that still stands cannot be dismissed.
    pub(crate) fn dismiss(&mut self, session: &RecordingId) {
        self.0.retain(|warned| warned.session != *session || !warned.has_ended);
    }

    pub(crate) fn silence(&mut self, now: HostTime, session: &RecordingId) {
        self.0.iter_mut().filter(|warned| warned.session == *session).for_each(|warned| warned.silenced = Some(now));
    }

    pub(crate) fn look(&mut self, now: HostTime, snapshot: &Snapshot, is_watched: bool) -> Option<Sound> {
        let mut known = self.0.iter().position(|warned| warned.session == snapshot.session);
        if let Some(warning) = snapshot.warning {
            let session = snapshot.session.clone();
            let new = Warned { session, warning, has_ended: false, is_audible: false, silenced: None, sounded: None };
            match known.map(|place| &mut self.0[place]) {
                Some(old) if old.warning.raised_s == warning.raised_s => old.warning = warning,
                // A new warning sounds, though the last was silenced.
                Some(old) => *old = new,
                None => {
                    known = Some(self.0.len());
                    self.0.push(new);
                }
            }
        }
        let warned = &mut self.0[known?];
        warned.silenced.take_if(|since| now.since_s(*since) > SILENCE_S);
        (warned.has_ended, warned.is_audible) = (snapshot.warning.is_none(), is_watched && warned.silenced.is_none());
        let is_due = warned.sounded.is_none_or(|last| now.since_s(last).round() >= SOUND_EVERY_S);
        (is_due && warned.is_audible && !warned.has_ended).then(|| {
            warned.sounded = Some(now);
            Sound::Warning
        })
    }
}
