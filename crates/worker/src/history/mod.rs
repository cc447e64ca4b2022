//! Jobs on what is already stored.

mod archive;
mod back_up;
mod demo_months;
mod restore;
mod salvage;

use crate::digest::Digest;
use crate::request::{Outcome, Request};
use tactus_store::entries;
use tactus_store::jobs::Job;
use tactus_store::jobs::history::{Analyse, BackUp, Restore, SimulateMonths};
use tactus_store::samples::Reader;

pub(crate) async fn run(request: &Request) -> Outcome {
    match request.name.as_str() {
        Analyse::NAME => request.serve(analyse).await,
        BackUp::NAME => request.serve(back_up::run).await,
        Restore::NAME => request.serve(restore::run).await,
        SimulateMonths::NAME => request.serve(demo_months::run).await,
        _ => request.unknown(),
    }
}

async fn analyse(job: Analyse, request: &Request) -> Result<(), String> {
    if entries::has_lost_samples(&entries::entry(&job.id).await?).await? {
        return Err("This recording's samples were dropped to free space, so it cannot be analysed again.".into());
    }
    let recording = entries::recording(&job.id).await?;
    let (mut reader, mut digest) = (Reader::new(&recording, None), Digest::new(job.settings));
    while let Some(item) = reader.next_item().await? {
        digest.push(&item);
        request.progress(reader.progress());
    }
    Ok(digest.save(&recording).await?)
}
