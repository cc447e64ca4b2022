//! The wearer's durable queue. It records what the server is known to hold; whatever differs from that is waiting.

use crate::crypto::{fingerprint, to_json};
use crate::summary::add_hour;
use crate::{Day, Entry, Hour, Inbox, Invitation, LocalTime, Problem, RawSchedule, Settings};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use tactus_record::{Date, Origin, Purpose, Recording, RecordingId, WallTime};

const SYNC_EVERY_S: f64 = 3600.0;
/// In place of the fingerprint of a file that may have reached the server, but has not been read back.
pub(crate) const UNVERIFIED: u64 = 0;
const FIRST_RETRY_S: f64 = 30.0;
/// Each phone has its own time in the four hours from 01:00, which spreads the server's load.
const NIGHT_MIN: std::ops::Range<u32> = 60..300;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Membership {
    pub invitation: Invitation,
    pub joined: LocalTime,
    /// Random. It keeps apart the files of a participant who changes phones or joins again.
    pub phone: u32,
}

impl Membership {
    /// Only the wearer's own live recordings: no demo, imported file, quick check or other person.
    pub fn covers(&self, recording: &Recording) -> bool {
        recording.origin == Origin::Wearable
            && recording.person.is_none()
            && recording.purpose == Purpose::General
            && recording.end() > self.joined.time
    }
}

/// What the wearer's status page shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    pub inbox: Inbox,
    pub summaries_sent: Option<WallTime>,
    pub raw_sent: Option<WallTime>,
    pub next_sync: WallTime,
    /// Why the last sync stopped.
    pub problem: Option<Problem>,
    /// The coordinator's last message or settings could not be read.
    pub is_inbox_damaged: bool,
    pub waiting_days: u32,
    pub waiting_raw_s: f64,
    /// The length of each recording whose raw data has all been sent.
    pub sent_recordings: Vec<(RecordingId, f64)>,
    /// The last day that has data, and its seconds of wear.
    pub worn: Option<(Date, u32)>,
    pub battery_percent: Option<u8>,
}

impl Progress {
    /// A time far ahead means that the clock was put back.
    pub fn is_sync_due(&self, now: WallTime) -> bool {
        !(0.001..=SYNC_EVERY_S).contains(&self.next_sync.since_s(now))
    }

    pub fn settings<'a>(&'a self, membership: &'a Membership) -> &'a Settings {
        self.inbox.settings.as_ref().unwrap_or(&membership.invitation.settings)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Account {
    pub(crate) hours: Vec<Hour>,
    /// The recording's length when it was last summarised, and when it was last sent in full.
    pub(crate) summarised_s: f64,
    pub(crate) raw_sent_s: f64,
    /// The fingerprint of each verified part, by its first minute.
    pub(crate) parts: BTreeMap<i32, u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    pub progress: Progress,
    /// A summary outlives its recording's samples, so freeing space never shrinks a day.
    pub(crate) accounts: BTreeMap<RecordingId, Account>,
    pub(crate) verified_days: BTreeMap<Date, u64>,
    pub(crate) is_raw_wanted: bool,
    /// The coordinator's, once it has matched the invitation.
    pub(crate) public_key: Option<String>,
    pub(crate) has_folders: bool,
    failures: u32,
}

impl Ledger {
    /// The wish stands until all raw data has been sent.
    pub fn request_raw(&mut self) {
        self.is_raw_wanted = true;
    }

    pub(crate) fn take_inbox(&mut self, inbox: Inbox) {
        if inbox.changed > self.progress.inbox.changed {
            self.is_raw_wanted |= inbox.raw_requested > self.progress.inbox.raw_requested;
            self.progress.inbox = inbox;
        }
    }

    /// A night that was missed, with the app closed, is made up at the next sync.
    pub(crate) fn is_raw_due(&self, membership: &Membership, now: LocalTime) -> bool {
        let tonight = now.at_minute((NIGHT_MIN.start + membership.phone % NIGHT_MIN.len() as u32) as i32);
        let last_night = if tonight <= now.time { tonight } else { tonight.plus_s(-86_400.0) };
        let last_round = self.progress.raw_sent.unwrap_or(membership.joined.time);
        let is_nightly = self.progress.settings(membership).raw == RawSchedule::Nightly;
        let is_night_due = is_nightly && !(last_night..=now.time).contains(&last_round);
        membership.invitation.terms.collects_raw && (self.is_raw_wanted || is_night_due)
    }

    pub(crate) fn days(&self, diary: &[Entry]) -> Vec<Day> {
        // A day that was sent and has since lost all its recordings is sent again, empty.
        let mut days: BTreeMap<_, _> = self.verified_days.keys().map(|date| (*date, Day::default())).collect();
        let mut accounts: Vec<&Account> = self.accounts.values().collect();
        accounts.sort_by_key(|account| account.hours.last().map(|hour| hour.start.time));
        for hour in accounts.iter().flat_map(|account| &account.hours) {
            add_hour(&mut days.entry(hour.start.date()).or_default().hours, hour);
        }
        for entry in diary {
            days.entry(entry.at.date()).or_default().diary.push(entry.clone());
        }
        // A day from a clock that was wildly wrong would make the coordinator refuse the whole status.
        days.into_iter().filter_map(|(date, day)| Day { date, ..day }.checked().ok()).collect()
    }

    /// The parts on the server whose recording no longer counts, each by its first minute.
    pub(crate) fn withdrawn_parts(&self) -> Vec<(RecordingId, i32)> {
        let closed = self.accounts.iter().filter(|(_, account)| account.summarised_s == 0.0);
        closed.flat_map(|(id, account)| account.parts.keys().map(|minute| (id.clone(), *minute))).collect()
    }

    pub(crate) fn is_waiting(&self, day: &Day) -> bool {
        self.verified_days.get(&day.date) != Some(&fingerprint(&to_json(day)))
    }

    /// Sets the next sync: in an hour, or after a failure in a time that doubles, shortened at random by up to half.
    pub(crate) fn conclude(&mut self, problem: Option<Problem>, now: WallTime, phone: u32) {
        self.failures = if problem.is_some() { self.failures.saturating_add(1) } else { 0 };
        let wait_s = match self.failures {
            0 => SYNC_EVERY_S,
            failures => {
                let jitter = fastrand::Rng::with_seed(now.unix_ms as u64 ^ u64::from(phone)).f64();
                (FIRST_RETRY_S * f64::from(1 << (failures - 1).min(10))).min(SYNC_EVERY_S) * (1.0 - jitter / 2.0)
            }
        };
        self.has_folders &= problem.is_none();
        self.progress.problem = problem;
        self.progress.next_sync = now.plus_s(wait_s);
    }
}
