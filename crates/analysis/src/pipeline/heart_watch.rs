//! What a source's rhythm means for the rest of its second: a warning, and whether it is irregular.

use super::lane::Lane;
use crate::danger::{DangerWatch, Sight};
use crate::rhythm::IrregularNow;
use crate::{HeartSecond, HeartSource};
use std::collections::VecDeque;
use tactus_record::{Gap, Reason, Span};

/// Motion is taken this late, so that an ECG never waits for it and still has the same to go on as a file would.
const MOTION_LAG_S: f64 = 2.0;
/// A device says about once a second that it has no contact.
const OFF_SKIN_HOLDS_S: f64 = 2.0;

#[derive(Default)]
pub(super) struct HeartWatch {
    irregular: IrregularNow,
    /// For an ECG.
    danger: Option<Box<DangerWatch>>,
    warning: Option<crate::danger::Warning>,
    off_skin: VecDeque<Span>,
}

impl HeartWatch {
    /// A gap in any channel of the source's device.
    pub(super) fn push_device_gap(&mut self, gap: &Gap) {
        if matches!(gap.reason, Reason::NoContact | Reason::NotWorn) {
            self.off_skin.push_back(Span::new(gap.span.start_s, gap.span.end_s + OFF_SKIN_HOLDS_S));
        }
    }

    pub(super) fn ecg_second(&mut self, t_s: f64, sight: Sight, motion: Option<&mut Lane>, second: &mut HeartSecond) {
        let danger = self.danger.get_or_insert_default();
        motion.into_iter().for_each(|lane| lane.take(t_s - MOTION_LAG_S, |run| danger.push_motion(run)));
        let is_off_skin = self.off_skin.iter().take(2).any(|span| span.contains(t_s));
        self.warning = danger.second(t_s, sight, is_off_skin, second);
    }

    /// Call at each whole second, after [`Self::ecg_second`] if the source is an ECG.
    pub(super) fn second(&mut self, t_s: f64, source: Option<&mut HeartSource>) {
        while self.off_skin.front().is_some_and(|span| span.end_s <= t_s) {
            self.off_skin.pop_front();
        }
        let Some(source) = source else { return };
        source.irregular = self.irregular.second(t_s, &source.second.beats);
        source.warning = self.warning;
        source.doubtful = self.danger.as_ref().is_some_and(|danger| danger.is_doubtful());
    }
}
