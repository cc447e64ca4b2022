//! The coordinator's side of a study.

use super::fetch::Fetch;
use crate::request::Request;
use serde::{Deserialize, Serialize};
use tactus_store::documents::{self, Document};
use tactus_store::jobs::study::{Change, Invite, Invited, Manage, ReadDay, ReadGrid, Write};
use tactus_store::study::Run;
use tactus_store::zone;
use tactus_study::{Address, Code, Cohort, Coordinator, Day, Grid, Inbox, Study, Terms, qr_code};

#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
struct StoredCohort(Cohort);

impl Document for StoredCohort {
    const KIND: &'static str = "local.study.cohort";
}

async fn stored_run(id: &str) -> Result<Run, String> {
    Ok(documents::get::<Run>(id).await?.ok_or("This study is not on this device. Open its key file.")?)
}

/// Nothing can be done with a study until its key has been saved.
async fn load(id: &str) -> Result<(Study, Run), String> {
    let run = Some(stored_run(id).await?).filter(|run| run.is_key_saved).ok_or("Save the study's key first.")?;
    let mut study = Study::from_key_file(&run.key_file)?;
    study.settings.clone_from(&run.settings);
    Ok((study, run))
}

/// It is only a copy, so one that cannot be read is fetched again.
async fn cohort(id: &str) -> Cohort {
    documents::get::<StoredCohort>(id).await.ok().flatten().unwrap_or_default().0
}

pub(super) async fn manage(job: Manage, request: &Request) -> Result<String, String> {
    match job {
        Manage::Create { title, contact, server, collects_raw, settings } => {
            let (title, contact) = (title.trim().into(), contact.trim().into());
            let terms = Terms { title, contact, server: Address::parse(&server)?, collects_raw };
            keep(Study::create(terms, settings)?, false).await
        }
        Manage::Open(text) => keep(Study::from_key_file(&text)?, true).await,
        Manage::Refresh(id) => refresh(&id, request).await.map(|()| id),
        Manage::Forget(id) => {
            documents::delete::<StoredCohort>(&id).await?;
            Ok(documents::delete::<Run>(&id).await.map(|()| id)?)
        }
        Manage::Logins(id) => load(&id).await.map(|(study, run)| study.htpasswd(run.invited)),
        Manage::Links { study, link_prefix } => {
            let (study, run) = load(&study).await?;
            let link = |code| format!("\"{link_prefix}{}\"", study.invitation(code).token());
            let rows = study.logins(run.invited).map(|(login, password)| {
                format!("{login},{password},{}\n", Code::parse(&login).map(link).unwrap_or_default())
            });
            Ok(["login,password,link\n".into()].into_iter().chain(rows).collect())
        }
        Manage::ServerConfiguration => Ok(include_str!("../../../../server/study.conf").into()),
    }
}

async fn keep(study: Study, is_key_saved: bool) -> Result<String, String> {
    let (id, key_file) = (study.id(), study.key_file());
    let known = documents::get::<Run>(&id).await?;
    let (settings, invited) = known.map_or((study.settings, 0), |known| (known.settings, known.invited));
    documents::put(&id, &Run { terms: study.terms, settings, key_file, is_key_saved, invited }).await?;
    Ok(id)
}

async fn refresh(id: &str, request: &Request) -> Result<(), String> {
    let ((study, run), mut cohort) = (load(id).await?, cohort(id).await);
    let coordinator = Coordinator::new(&study, &Fetch);
    let outcome = cohort.refresh(&coordinator, zone::now(), |done| request.progress(done)).await;
    let last_listed = cohort.last_code().map_or(0, |code| code.0);
    documents::put(id, &StoredCohort(cohort)).await?;
    outcome?;
    // The highest folder tells another browser with this key how many have been invited.
    if last_listed < run.invited {
        coordinator.make_folder(Code(run.invited)).await?;
    }
    let run = stored_run(id).await?;
    Ok(documents::put(id, &Run { invited: run.invited.max(last_listed), ..run }).await?)
}

pub(super) async fn invite(job: Invite, _: &Request) -> Result<Vec<Invited>, String> {
    let (study, _) = load(&job.study).await?;
    let invited = |code| {
        let link = format!("{}{}", job.link_prefix, study.invitation(code).token());
        Invited { code, qr: qr_code(&link), link }
    };
    Ok((job.first.0..=job.last.0).map(Code).map(invited).collect())
}

pub(super) async fn read_grid(job: ReadGrid, _: &Request) -> Result<Grid, String> {
    Ok(cohort(&job.study).await.grid(stored_run(&job.study).await?.invited, job.first..=job.last))
}

pub(super) async fn read_day(job: ReadDay, _: &Request) -> Result<Day, String> {
    Ok(Coordinator::new(&load(&job.study).await?.0, &Fetch).day(job.code, job.date).await?)
}

pub(super) async fn write(job: Write, request: &Request) -> Result<Inbox, String> {
    let (study, run) = load(&job.study).await?;
    let coordinator = Coordinator::new(&study, &Fetch);
    let codes = job.to.map_or(1..=run.invited, |code| code.0..=code.0);
    let Some(change) = job.change else { return Ok(coordinator.inbox(Code(*codes.start())).await?) };
    if let (Change::Settings(settings), None) = (&change, job.to) {
        settings.check()?;
        documents::put(&job.study, &Run { settings: settings.clone(), ..run.clone() }).await?;
    }
    let mut last = Inbox::default();
    for code in codes.map(Code) {
        let written = coordinator.write(code, zone::now(), |inbox| match &change {
            Change::Message(text) => inbox.add_message(text),
            Change::Settings(settings) => inbox.settings = Some(settings.clone()),
            Change::RequestRaw => inbox.raw_requested = Some(inbox.changed),
        });
        let is_midway = job.to.is_none() && code.0 > 1;
        let explain = |cause| if is_midway { format!("{cause} It reached those before {code}.") } else { cause };
        last = written.await.map_err(explain)?;
        request.progress(f64::from(code.0) / f64::from(run.invited.max(1)));
    }
    Ok(last)
}
