//! Readings that devices have sent for the check in progress, and that it has not yet taken.

use crate::DeviceKey;
use tactus_analysis::check::Taken;
use tactus_record::report::Vital;

/// Whether one reading stands for minutes, and may arrive long after it was begun.
pub fn is_taken_once(vital: Vital) -> bool {
    matches!(vital, Vital::BloodPressure | Vital::BodyTemperature)
}

/// How far a reading is known to be of the person being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// Its device was last on someone else. It counts for nothing until the user confirms it.
    Doubtful,
    /// From their own device. It fills an empty place, and replaces a value only when asked.
    Own,
    /// The user has said so. It replaces any value.
    Confirmed,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pending {
    pub taken: Taken,
    pub claim: Claim,
    pub(crate) device: DeviceKey,
}

impl Pending {
    /// Whether it goes into a finished check without a question. `is_filled` if that already has a sound value.
    pub fn goes_in(&self, is_filled: bool) -> bool {
        self.claim == Claim::Confirmed || self.claim == Claim::Own && !is_filled
    }
}

/// The newest of each vital. A doubtful one is kept beside a sure one, and never in its place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Readings(pub(crate) Vec<Pending>);

impl Readings {
    pub(crate) fn add(&mut self, new: Pending) {
        let kind = |pending: &Pending| (pending.taken.vital, pending.claim == Claim::Doubtful);
        self.0.retain(|old| kind(old) != kind(&new));
        self.0.push(new);
    }

    pub(crate) fn remove(&mut self, taken: &Taken) -> Option<Pending> {
        let place = self.0.iter().position(|pending| pending.taken == *taken)?;
        Some(self.0.remove(place))
    }

    /// What goes into a check that has just ended.
    pub(crate) fn for_result(&mut self) -> Vec<Taken> {
        // A clip that sends all the time may have been on someone else before the countdown; the check has its own share.
        self.0.retain(|pending| is_taken_once(pending.taken.vital));
        self.0.iter().filter(|pending| pending.claim != Claim::Doubtful).map(|pending| pending.taken.clone()).collect()
    }
}
