//! The names by which people and devices are told apart.

use tactus_record::PersonId;

/// Whose body a device is on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wearer {
    /// The owner of the browser, whose devices are recorded all the time.
    Owner,
    /// Watched, and stored only as checks.
    Patient(PersonId),
    /// Nobody: a recording or packet log being played again. Each has a number of its own, so that no two are joined.
    Playback(u32),
}

impl Wearer {
    /// From a recording's `person`.
    pub fn of(person: Option<PersonId>) -> Self {
        person.map_or(Self::Owner, Self::Patient)
    }

    pub fn person(&self) -> Option<&PersonId> {
        if let Self::Patient(id) = self { Some(id) } else { None }
    }

    pub fn is_patient(&self) -> bool {
        self.person().is_some()
    }

    pub fn is_playback(&self) -> bool {
        matches!(self, Self::Playback(_))
    }
}

/// One connection, from the tap that asked for it until it has ended or failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeviceKey(pub u32);
