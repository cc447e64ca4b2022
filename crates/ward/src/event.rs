//! What the ward is told, and what it asks for.

use crate::{DeviceKey, Wearer};
use tactus_analysis::check::{Limits, Taken};
use tactus_analysis::danger::Warning;
use tactus_record::{PersonId, Reading, RecordingId, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// Connect was tapped. The device may take any time to answer.
    Connecting {
        device: DeviceKey,
        wearer: Wearer,
    },
    /// It has ended, or never connected.
    Disconnected(DeviceKey),
    /// A session's clock has passed a whole second. In a hidden or busy page it may have passed many.
    Second(Snapshot),
    SessionEnded(RecordingId),
    /// From a cuff, a thermometer or an oximeter.
    Reading {
        device: DeviceKey,
        taken: Taken,
    },

    /// The Check screen is showing. `stranger` is whom to check if the last person has gone.
    CheckOpened {
        stranger: Wearer,
    },
    CheckLeft,
    /// Check this person: the next patient, someone known, or the same one again.
    Begin(Wearer),
    /// Connect was tapped on the Check screen, so the countdown should start by itself.
    AwaitDevice,
    /// The sensor is on the person being checked.
    Start,
    Cancel,
    /// Record whatever comes.
    Force,
    SetLength {
        length_s: u32,
    },
    /// The answer to [`Effect::Save`] or [`Effect::SaveAgain`].
    Saved {
        attempt: u32,
        outcome: Result<RecordingId, String>,
    },
    RetrySaving,
    /// The user says that this reading is of the person being checked.
    Confirm(Taken),
    /// The reading has gone into the result, or is not wanted.
    Drop(Taken),

    /// Keep this patient's devices on them when the next check begins.
    Admit(Wearer),
    /// The user says that these devices, which were the owner's, are on the patient to be checked.
    CheckWith {
        devices: Vec<DeviceKey>,
        patient: Wearer,
    },
    /// The user says that the check's devices are on the owner now.
    TakeBack,
    /// The user says, on the board, whom a device is on. That person takes over its limits.
    Reassign {
        device: DeviceKey,
        to: Wearer,
    },
    /// A stored check was moved to another person.
    Refiled {
        check: RecordingId,
        to: Wearer,
    },
    /// The person's devices go to `stand_in`, who has no details.
    Erased {
        person: PersonId,
        stand_in: Wearer,
    },

    /// Absent limits turn the watch off.
    SetLimits {
        wearer: Wearer,
        limits: Option<Limits>,
    },
    Silence(RecordingId),
    /// Someone has seen that there was a warning.
    DismissWarning(RecordingId),
}

/// What one live session shows now.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub session: RecordingId,
    pub wearer: Wearer,
    /// False for a demo on someone who also wears a real device.
    pub is_main: bool,
    /// In whole seconds, on the session's timeline.
    pub elapsed_s: f64,
    pub heart_bpm: Reading<f32>,
    pub spo2_percent: Reading<f32>,
    /// Of the source that the heart rate comes from.
    pub quality: Reading<()>,
    pub warning: Option<Warning>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// From now on the device's samples are `to`'s. With `holds_readings`, those that are
    /// [taken once](crate::is_taken_once) must go to the ward alone, since they may be the last wearer's.
    Move {
        device: DeviceKey,
        to: Wearer,
        holds_readings: bool,
    },
    /// Cut this stretch out of the session and store it as a check, with these readings.
    Save {
        attempt: u32,
        session: RecordingId,
        span: Span,
        readings: Vec<Taken>,
    },
    /// Store the last such stretch, which storage refused.
    SaveAgain {
        attempt: u32,
    },
    ShowResult(RecordingId),
    /// A check failed to save after the user had moved on.
    ShowError(String),
    Play(Sound),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sound {
    CheckDone,
    LimitPassed,
    SignalLost,
    Warning,
}
