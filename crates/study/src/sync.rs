//! One round of a wearer's uploads.

use crate::crypto::{fingerprint, key_fingerprint, seal, to_json};
use crate::dav::{Dav, LARGE_FILE_BYTES, SMALL_FILE_BYTES};
use crate::layout::{DAYS, PUBLIC_KEY, RAW, day_path, raw_path, status_path};
use crate::ledger::{Account, UNVERIFIED};
use crate::raw::{PART_MINUTES, pack, pack_nothing, public_id};
use crate::summary::Status;
use crate::{Day, Entry, Inbox, Ledger, LocalTime, Membership, Problem, Tally, Transport};
use std::collections::BTreeMap;
use std::ops::Range;
use tactus_record::{PAGE_S, PageKey, Recording, RecordingId, WallTime};

/// A sensor that was out of range can deliver this much of its past: a Wocket keeps 16 hours.
const LATE_DATA_S: f64 = 17.0 * 3600.0;
const BATTERY_FRESH_S: f64 = 24.0 * 3600.0;

/// The wearer's storage and clock.
pub trait Phone {
    fn now(&self) -> WallTime;
    /// In the zone where a recording was made, or else in the phone's.
    fn utc_offset_min(&self, recording: Option<&Recording>, at: WallTime) -> i32;
    fn recordings(&self) -> &[Recording];
    fn diary(&self) -> &[Entry];
    /// Pushes each second of the recording that has data.
    async fn tally(&self, recording: &Recording, tally: &mut Tally) -> Result<(), Problem>;
    async fn pages(&self, recording: &Recording, minutes: Range<i32>) -> Result<BTreeMap<PageKey, Vec<u8>>, Problem>;
    /// Whether a recording that has been summarised was since deleted, or turned out to be someone else's.
    async fn is_withdrawn(&self, _id: &RecordingId) -> Result<bool, Problem> {
        Ok(false)
    }
    /// Called after each verified file. An error ends the sync.
    async fn save(&self, ledger: &Ledger) -> Result<(), Problem>;
}

pub struct Uploader<'a, P, T> {
    membership: &'a Membership,
    ledger: &'a mut Ledger,
    phone: &'a P,
    dav: Dav<'a, T>,
}

impl<'a, P: Phone, T: Transport> Uploader<'a, P, T> {
    pub fn new(membership: &'a Membership, ledger: &'a mut Ledger, phone: &'a P, transport: &'a T) -> Self {
        let invitation = &membership.invitation;
        let dav = Dav::new(transport, &invitation.terms.server, &invitation.code.to_string(), &invitation.password());
        Self { membership, ledger, phone, dav }
    }

    /// Sends what is waiting, and notes the outcome in the ledger. It fails only if that cannot be saved.
    pub async fn sync(&mut self) -> Result<(), Problem> {
        let outcome = self.exchange().await;
        self.ledger.conclude(outcome.err(), self.phone.now(), self.membership.phone);
        self.take_stock().await
    }

    /// Brings the summaries and the progress up to date, without the network.
    pub async fn review(&mut self) -> Result<(), Problem> {
        self.summarise().await?;
        self.take_stock().await
    }

    /// Tells the coordinator, and sends nothing new.
    pub async fn announce_leaving(&mut self) -> Result<(), Problem> {
        let mut days = self.ledger.days(self.phone.diary());
        days.retain(|day| self.ledger.verified_days.get(&day.date).is_some_and(|print| *print != UNVERIFIED));
        self.prepare().await?;
        self.send_status(&days, true).await
    }

    /// Whether every stored page of the recording is in a part that was read back from the server.
    pub async fn is_verified(&mut self, recording: &Recording) -> Result<bool, Problem> {
        let is_sent = |account: &&Account| {
            account.raw_sent_s == recording.duration_s && account.summarised_s == recording.duration_s
        };
        let is_whole = self.membership.covers(recording) && recording.start >= self.membership.joined.time;
        let Some(account) = self.ledger.accounts.get(&recording.id).filter(|_| is_whole).filter(is_sent) else {
            return Ok(false);
        };
        let parts = self.parts(recording);
        // A sensor's own memory can reach back to before joining, and that is never sent.
        let before = i32::MIN / 2..parts.first().map_or(0, |minutes| minutes.start);
        if !self.phone.pages(recording, before).await?.is_empty() {
            return Ok(false);
        }
        for minutes in parts {
            let part = self.pack(recording, minutes.clone()).await?;
            if part.is_some_and(|part| account.parts.get(&minutes.start) != Some(&fingerprint(&part))) {
                self.ledger.accounts.entry(recording.id.clone()).or_default().raw_sent_s = 0.0;
                return self.take_stock().await.map(|()| false);
            }
        }
        Ok(true)
    }

    fn local(&self, time: WallTime) -> LocalTime {
        LocalTime { time, utc_offset_min: self.phone.utc_offset_min(None, time) }
    }

    fn recordings(&self) -> Vec<&'a Recording> {
        self.phone.recordings().iter().filter(|recording| self.membership.covers(recording)).collect()
    }

    async fn exchange(&mut self) -> Result<(), Problem> {
        self.review().await?;
        let invitation = &self.membership.invitation;
        let inbox = Inbox::fetch(&self.dav, invitation.code, &invitation.secret).await;
        self.ledger.progress.is_inbox_damaged =
            matches!(inbox, Err(Problem::Unreadable | Problem::NewerFormat | Problem::TooLarge));
        if !self.ledger.progress.is_inbox_damaged {
            self.ledger.take_inbox(inbox?);
        }
        self.prepare().await?;

        let days = self.ledger.days(self.phone.diary());
        for day in &days {
            if self.ledger.is_waiting(day) {
                let json = to_json(day);
                self.ledger.verified_days.insert(day.date, UNVERIFIED);
                self.send(&day_path(day.date, self.membership.phone), &json).await?;
                self.ledger.verified_days.insert(day.date, fingerprint(&json));
                self.phone.save(self.ledger).await?;
            }
        }
        self.withdraw_raw().await?;
        self.send_status(&days, false).await?;
        let now = self.local(self.phone.now());
        self.ledger.progress.summaries_sent = Some(now.time);

        if self.ledger.is_raw_due(self.membership, now) {
            for recording in self.recordings() {
                self.send_raw(recording).await?;
            }
            (self.ledger.is_raw_wanted, self.ledger.progress.raw_sent) = (false, Some(now.time));
        }
        Ok(())
    }

    /// Empties the account of each recording that no longer counts. Its parts stay listed until they are replaced.
    async fn close_accounts(&mut self) -> Result<(), Problem> {
        let covered = self.recordings();
        for (id, account) in &mut self.ledger.accounts {
            let is_listed = self.phone.recordings().iter().any(|recording| recording.id == *id);
            let is_covered = covered.iter().any(|recording| recording.id == *id);
            if !is_covered && (is_listed || self.phone.is_withdrawn(id).await?) {
                *account = Account { parts: std::mem::take(&mut account.parts), ..Account::default() };
            }
        }
        self.ledger.accounts.retain(|_, account| *account != Account::default());
        Ok(())
    }

    /// Nobody may delete from the server, so each withdrawn part is replaced by one that holds nothing.
    async fn withdraw_raw(&mut self) -> Result<(), Problem> {
        for (id, minute) in self.ledger.withdrawn_parts() {
            let part = pack_nothing(&id, self.membership.joined, minute);
            self.send(&raw_path(&public_id(&id), minute), &part).await?;
            self.ledger.accounts.entry(id).or_default().parts.remove(&minute);
            self.phone.save(self.ledger).await?;
        }
        Ok(())
    }

    async fn summarise(&mut self) -> Result<(), Problem> {
        self.close_accounts().await?;
        for recording in self.recordings() {
            let account = self.ledger.accounts.entry(recording.id.clone()).or_default();
            if account.summarised_s != recording.duration_s {
                let settled = recording.start.plus_s(account.summarised_s - LATE_DATA_S);
                let kept = account.hours.partition_point(|hour| hour.start.time < settled);
                let after_kept = account.hours[..kept].last().map(|hour| hour.start.time.plus_s(3600.0));
                let mut tally = Tally { from: after_kept.unwrap_or(self.membership.joined.time), hours: Vec::new() };
                self.phone.tally(recording, &mut tally).await?;
                account.hours.splice(kept.., tally.hours);
                account.summarised_s = recording.duration_s;
            }
        }
        Ok(())
    }

    async fn take_stock(&mut self) -> Result<(), Problem> {
        let days = self.ledger.days(self.phone.diary());
        let unsent_s = |recording: &Recording| {
            let sent_s = self.ledger.accounts.get(&recording.id).map_or(0.0, |account| account.raw_sent_s);
            (recording.duration_s - sent_s.max(self.membership.joined.time.since_s(recording.start))).max(0.0)
        };
        let waiting_raw_s = self.recordings().into_iter().map(unsent_s).sum();
        let sent = self.recordings().into_iter().filter(|recording| unsent_s(recording) == 0.0);
        let sent_recordings = sent.map(|recording| (recording.id.clone(), recording.duration_s)).collect();
        let waiting_days = days.iter().filter(|day| self.ledger.is_waiting(day)).count() as u32;
        let now = self.phone.now();
        let hours = days.iter().flat_map(|day| &day.hours).rev();
        let mut fresh_hours = hours.take_while(|hour| now.since_s(hour.start.time) < BATTERY_FRESH_S);

        let progress = &mut self.ledger.progress;
        (progress.waiting_days, progress.waiting_raw_s) = (waiting_days, waiting_raw_s);
        progress.sent_recordings = sent_recordings;
        let last = days.iter().rfind(|day| !day.hours.is_empty() || !day.diary.is_empty());
        progress.worn = last.map(|day| (day.date, day.hours.iter().map(|hour| hour.worn_s).sum()));
        progress.battery_percent = fresh_hours.find_map(|hour| hour.battery_percent);
        self.phone.save(self.ledger).await
    }

    async fn prepare(&mut self) -> Result<(), Problem> {
        if self.ledger.public_key.is_none() {
            let key = match self.dav.get(PUBLIC_KEY, SMALL_FILE_BYTES).await {
                Err(Problem::NotFound) => String::new(),
                other => String::from_utf8_lossy(&other?).into(),
            };
            let is_genuine = key_fingerprint(&key) == self.membership.invitation.study_id;
            self.ledger.public_key = Some(is_genuine.then_some(key).ok_or(Problem::NoPublicKey)?);
        }
        if !self.ledger.has_folders {
            for folder in ["", DAYS, RAW] {
                self.dav.make_folder(&format!("{}/{folder}", self.membership.invitation.code)).await?;
            }
            self.ledger.has_folders = true;
        }
        Ok(())
    }

    async fn send(&self, path: &str, body: &[u8]) -> Result<(), Problem> {
        let invitation = &self.membership.invitation;
        let recipient = self.ledger.public_key.as_ref().and_then(|key| key.parse().ok()).ok_or(Problem::NoPublicKey)?;
        let sealed = seal(&recipient, &invitation.secret, path, body);
        if sealed.len() > LARGE_FILE_BYTES {
            return Err(Problem::TooLarge);
        }
        self.dav.put(&format!("{}/{path}", invitation.code), &sealed).await
    }

    async fn send_status(&self, days: &[Day], has_left: bool) -> Result<(), Problem> {
        let progress = &self.ledger.progress;
        let status = Status {
            sent: self.local(self.phone.now()),
            joined: self.membership.joined,
            has_left,
            battery_percent: progress.battery_percent,
            wear_goal_h: progress.settings(self.membership).wear_goal_h,
            inbox_seen: progress.inbox.changed,
            days: days.iter().map(Day::digest).collect(),
        };
        self.send(&status_path(self.membership.phone), &to_json(&status)).await
    }

    /// The recording's hours, from the first whole minute after joining.
    fn parts(&self, recording: &Recording) -> Vec<Range<i32>> {
        let joined_s = self.membership.joined.time.since_s(recording.start);
        // A burst can be timed before the recording began.
        let first = (joined_s.max(-LATE_DATA_S) / PAGE_S).ceil() as i32;
        let hours = first.div_euclid(PART_MINUTES)..=PageKey::minute_of(recording.duration_s) / PART_MINUTES;
        let start = |hour: i32| hour.saturating_mul(PART_MINUTES);
        hours.map(|hour| start(hour).max(first)..start(hour + 1)).collect()
    }

    async fn pack(&self, recording: &Recording, minutes: Range<i32>) -> Result<Option<Vec<u8>>, Problem> {
        let pages = self.phone.pages(recording, minutes.clone()).await?;
        let start = recording.start.plus_s(f64::from(minutes.start) * PAGE_S);
        Ok(pack(recording, self.phone.utc_offset_min(Some(recording), start), minutes, pages))
    }

    async fn send_raw(&mut self, recording: &Recording) -> Result<(), Problem> {
        let known = self.ledger.accounts.entry(recording.id.clone()).or_default().clone();
        if known.raw_sent_s == recording.duration_s {
            return Ok(());
        }
        let settled = PageKey::minute_of(known.raw_sent_s - LATE_DATA_S);
        for minutes in self.parts(recording).into_iter().filter(|minutes| minutes.end > settled) {
            let Some(part) = self.pack(recording, minutes.clone()).await? else { continue };
            let print = fingerprint(&part);
            if known.parts.get(&minutes.start) != Some(&print) {
                self.ledger.accounts.entry(recording.id.clone()).or_default().parts.insert(minutes.start, UNVERIFIED);
                self.send(&raw_path(&public_id(&recording.id), minutes.start), &part).await?;
                self.ledger.accounts.entry(recording.id.clone()).or_default().parts.insert(minutes.start, print);
                self.phone.save(self.ledger).await?;
            }
        }
        self.ledger.accounts.entry(recording.id.clone()).or_default().raw_sent_s = recording.duration_s;
        Ok(())
    }
}
