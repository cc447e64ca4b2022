//! The wearer's side of a study, on this browser's storage.

use super::fetch::Fetch;
use super::tally::push_seconds;
use crate::request::Request;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use tactus_record::{PAGE_S, Recording, RecordingId, Span, WallTime};
use tactus_store::documents::{self, Document};
use tactus_store::jobs::study::Wear;
use tactus_store::samples::{PageReader, Pages};
use tactus_store::study::OWN;
use tactus_store::{entries, random_id, zone};
use tactus_study::{
    Entry, Invitation, Ledger, LocalTime, Membership, Phone, Problem, Progress, Response, Tally, Transport, Uploader,
};

#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
struct StoredLedger(Ledger);

impl Document for StoredLedger {
    const KIND: &'static str = "local.study.ledger";
}

pub(super) async fn run(job: Wear, _: &Request) -> Result<Option<String>, String> {
    let membership = match (&job, documents::get::<Membership>(OWN).await?) {
        (Wear::Join(link), None) => return join(link).await.map(|()| None),
        (Wear::Join(_), Some(_)) => return Err("This browser is already in a study. Leave that one first.".into()),
        (_, None) => return Ok(None),
        (_, Some(membership)) => membership,
    };
    if matches!(job, Wear::Leave) {
        return leave(&membership).await.map(Some);
    }
    let mut ledger = documents::get::<StoredLedger>(OWN).await?.unwrap_or_default().0;
    if matches!(job, Wear::SyncWithRaw) {
        ledger.request_raw();
    }
    let phone = Browser::new(&membership).await?;
    let mut uploader = Uploader::new(&membership, &mut ledger, &phone, &phone);
    let outcome = match job {
        Wear::Review => uploader.review().await.map(|()| None),
        Wear::Free => free(&mut uploader, &phone).await.map(Some),
        _ => uploader.sync().await.map(|()| None),
    };
    // Leaving ends a sync with an error, which is no news.
    if phone.check_membership().await.is_err() { Ok(None) } else { Ok(outcome?) }
}

async fn join(link: &str) -> Result<(), String> {
    let invitation = Invitation::parse(link)?;
    erase_history().await?;
    let joined = LocalTime { time: zone::now(), utc_offset_min: zone::local_offset_min(zone::now()) };
    let phone = u32::from_str_radix(&random_id()[..8], 16).unwrap_or_default();
    Ok(documents::put(OWN, &Membership { invitation, joined, phone }).await?)
}

/// It takes effect before the server is tried, so it works offline and stops any sync that is running.
async fn leave(membership: &Membership) -> Result<String, String> {
    documents::delete::<Membership>(OWN).await?;
    let mut ledger = documents::get::<StoredLedger>(OWN).await.ok().flatten().unwrap_or_default().0;
    let phone = Browser::new(membership).await?;
    erase_history().await?;
    Ok(match Uploader::new(membership, &mut ledger, &phone, &Fetch).announce_leaving().await {
        Ok(()) => "You have left the study, and the coordinator has been told.".into(),
        Err(_) => "You have left the study. The server could not be told, so please tell the coordinator.".into(),
    })
}

async fn erase_history() -> tactus_store::Result<()> {
    for (id, _) in documents::all::<Entry>().await? {
        documents::delete::<Entry>(&id).await?;
    }
    documents::delete::<Progress>(OWN).await?;
    documents::delete::<StoredLedger>(OWN).await
}

async fn free(uploader: &mut Uploader<'_, Browser, Browser>, phone: &Browser) -> Result<String, Problem> {
    let (mut freed, mut kept) = (0, 0);
    for recording in &phone.recordings {
        if !entries::entry(&recording.id).await.map_err(storage)?.samples_dropped {
            let is_freed = uploader.is_verified(recording).await?
                && entries::drop_samples(&recording.id).await.map_err(storage)?;
            *(if is_freed { &mut freed } else { &mut kept }) += 1;
        }
    }
    Ok(format!("Recordings freed: {freed}. Kept, because they are running or not wholly on the server: {kept}."))
}

fn storage(error: tactus_store::Error) -> Problem {
    Problem::Storage(error.to_string())
}

/// This browser as it was when the job began.
struct Browser {
    phone: u32,
    recordings: Vec<Recording>,
    diary: Vec<Entry>,
}

impl Browser {
    async fn new(membership: &Membership) -> tactus_store::Result<Self> {
        let mut recordings = Vec::new();
        for entry in entries::overlapping(membership.joined.time, WallTime { unix_ms: 1 << 50 }).await? {
            recordings.extend(entries::recording(&entry.id).await.ok().filter(|found| membership.covers(found)));
        }
        let diary = documents::all::<Entry>().await?.into_iter().map(|(_, entry)| entry).collect();
        Ok(Self { phone: membership.phone, recordings, diary })
    }

    async fn check_membership(&self) -> Result<(), Problem> {
        let current = documents::get::<Membership>(OWN).await.map_err(storage)?;
        let is_member = current.is_some_and(|membership| membership.phone == self.phone);
        is_member.then_some(()).ok_or_else(|| Problem::Storage("You have left the study.".into()))
    }
}

impl Transport for Browser {
    async fn send(&self, request: tactus_study::Request<'_>) -> Result<Response, Problem> {
        self.check_membership().await?;
        Fetch.send(request).await
    }
}

impl Phone for Browser {
    fn now(&self) -> WallTime {
        zone::now()
    }

    fn utc_offset_min(&self, recording: Option<&Recording>, at: WallTime) -> i32 {
        match recording {
            Some(recording) => zone::offsets_in(&recording.zone, recording.utc_offset_min)(at),
            None => zone::local_offset_min(at),
        }
    }

    fn recordings(&self) -> &[Recording] {
        &self.recordings
    }

    fn diary(&self) -> &[Entry] {
        &self.diary
    }

    async fn tally(&self, recording: &Recording, tally: &mut Tally) -> Result<(), Problem> {
        push_seconds(recording, tally).await.map_err(storage)
    }

    async fn pages(&self, recording: &Recording, minutes: Range<i32>) -> Result<Pages, Problem> {
        let span = Span::new(f64::from(minutes.start) * PAGE_S, f64::from(minutes.end - 1) * PAGE_S);
        let (mut reader, mut pages) = (PageReader::new(&recording.id, Some(span)), Pages::new());
        loop {
            match reader.next_pages().await.map_err(storage)? {
                more if more.is_empty() => return Ok(pages),
                more => pages.extend(more),
            }
        }
    }

    async fn is_withdrawn(&self, id: &RecordingId) -> Result<bool, Problem> {
        let is_anothers = entries::entry(id).await.is_ok_and(|entry| entry.person.is_some());
        Ok(is_anothers || entries::is_deleted(id).await.map_err(storage)?)
    }

    async fn save(&self, ledger: &Ledger) -> Result<(), Problem> {
        self.check_membership().await?;
        documents::put(OWN, &StoredLedger(ledger.clone())).await.map_err(storage)?;
        documents::put(OWN, &ledger.progress).await.map_err(storage)
    }
}
