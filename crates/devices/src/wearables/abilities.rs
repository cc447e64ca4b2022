//! What each wearable is good for, worked out from the signals that its driver gives.

use super::Wearable;
use tactus_record::Signal::{self, *};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ability {
    Ecg,
    Hrv,
    Sleep,
    Spo2,
    Steps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Support {
    Full,
    /// With the limit, in a few words.
    Partial(&'static str),
    None,
}

impl Ability {
    pub const ALL: &[Self] = &[Self::Ecg, Self::Hrv, Self::Sleep, Self::Spo2, Self::Steps];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ecg => "ECG",
            Self::Hrv => "HRV",
            Self::Sleep => "Sleep",
            Self::Spo2 => "SpO2",
            Self::Steps => "Steps",
        }
    }
}

/// What a source gives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gives {
    /// Every model sends these.
    pub(crate) always: &'static [Signal],
    /// Only some models or profiles do.
    pub(crate) sometimes: &'static [Signal],
    /// It can be worn through a night or a walk.
    pub(crate) is_worn: bool,
}

impl Gives {
    pub(crate) const fn worn(always: &'static [Signal]) -> Self {
        Self { always, sometimes: &[], is_worn: true }
    }

    /// Held for a reading, and then put down.
    pub(crate) const fn held(always: &'static [Signal]) -> Self {
        Self { always, sometimes: &[], is_worn: false }
    }

    pub(crate) const fn or_also(self, sometimes: &'static [Signal]) -> Self {
        Self { sometimes, ..self }
    }

    pub(crate) fn support(self, ability: Ability) -> Support {
        match self.support_from(self.always, ability) {
            Support::None if self.support_from(self.sometimes, ability) != Support::None => {
                Support::Partial("some models")
            }
            support => support,
        }
    }

    fn support_from(self, signals: &[Signal], ability: Ability) -> Support {
        let has = |wanted: &[Signal]| wanted.iter().any(|signal| signals.contains(signal));
        let has_heart = has(&[Ecg, BeatInterval, Ppg, PulseInterval, HeartRate]);
        match ability {
            Ability::Ecg if has(&[Ecg]) => Support::Full,
            Ability::Hrv if has(&[Ecg, BeatInterval]) => Support::Full,
            Ability::Hrv if has(&[Ppg, PulseInterval]) => Support::Partial("from the pulse"),
            Ability::Spo2 if has(&[Spo2]) => Support::Full,
            Ability::Sleep | Ability::Steps if !self.is_worn => Support::None,
            Ability::Sleep if has_heart && has(&[Acceleration]) => Support::Full,
            Ability::Sleep if has_heart => Support::Partial("heart only"),
            Ability::Sleep if has(&[Acceleration]) => Support::Partial("motion only"),
            Ability::Steps if has(&[Acceleration, Steps]) => Support::Full,
            _ => Support::None,
        }
    }
}

impl Wearable {
    pub fn support(&self, ability: Ability) -> Support {
        self.signals.support(ability)
    }

    /// Every signal that its driver can give, the battery apart.
    pub fn signals(&self) -> impl Iterator<Item = Signal> {
        self.signals.always.iter().chain(self.signals.sometimes).copied()
    }
}
