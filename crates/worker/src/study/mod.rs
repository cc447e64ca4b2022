//! Jobs for studies. Every request to a study's server is made here, so the page itself never needs another origin.

mod coordinator;
mod fetch;
mod tally;
mod wearer;

use crate::request::{Outcome, Request};
use tactus_store::jobs::Job;
use tactus_store::jobs::study::{Invite, Manage, ReadDay, ReadGrid, ReadInvitation, Wear, Write};
use tactus_study::Invitation;

pub(crate) async fn run(request: &Request) -> Outcome {
    match request.name.as_str() {
        ReadInvitation::NAME => request.serve(async |job: ReadInvitation, _| Invitation::parse(&job.0)).await,
        Wear::NAME => request.serve(wearer::run).await,
        Manage::NAME => request.serve(coordinator::manage).await,
        Invite::NAME => request.serve(coordinator::invite).await,
        ReadGrid::NAME => request.serve(coordinator::read_grid).await,
        ReadDay::NAME => request.serve(coordinator::read_day).await,
        Write::NAME => request.serve(coordinator::write).await,
        _ => request.unknown(),
    }
}
