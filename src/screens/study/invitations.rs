//! Making invitations, and the files that the server needs for them.

use super::join::link_prefix;
use super::run::Coordinated;
use super::{OPAQUE, cards};
use crate::format;
use crate::services::study::ask;
use crate::ui::{self, paragraph, row, save_text};
use leptos::prelude::*;
use tactus_store::documents;
use tactus_store::jobs::study::{Invited, Manage};
use tactus_store::study::Run;
use tactus_study::Code;

pub(super) fn screen(study: Coordinated) -> AnyView {
    let (invited, more) = (RwSignal::new(study.run().invited), RwSignal::new(Some(1.0)));
    let (shown, task) = (RwSignal::new(Some(1.0)), ui::Task::default());
    let add = move || {
        let (id, count) = (study.id(), more.get_untracked().filter(|count: &f64| count.fract() == 0.0));
        ui::attempt(async move {
            let mut run = documents::get::<Run>(&id).await?.ok_or("This study has been removed.")?;
            let first = run.invited + 1;
            run.invited += count.ok_or("Give a whole number of participants.")? as u32;
            if run.invited > Code::MOST {
                return Err("A study can have up to 100,000 participants.".into());
            }
            documents::put(&id, &run).await?;
            invited.set(run.invited);
            shown.set(Some(first.into()));
            Ok(())
        });
    };
    let download = move |label, name: &'static str, job: fn(String) -> Manage| {
        ui::button("", label, move || {
            let job = job(study.id());
            ui::attempt(async move { ask(job).await.map(|text| save_text(&text, OPAQUE, name)) });
        })
    };
    let check = move || {
        let job = Manage::Refresh(study.id());
        task.run("Checking", async { ask(job).await.map(|_| ui::toast("The server is ready.")) });
    };
    let count = move || match invited.get() {
        0 => paragraph("Nobody is invited yet."),
        last => paragraph(format!("{} invited, up to the code {}.", format::count(last.into()), Code(last))),
    };
    let number = ui::number_field("Participants to add", [1.0, Code::MOST.into()], more.into());
    let adding = vec![
        ui::live(count),
        ui::form("row fields", add, vec![number, ui::submit("Add")]),
        ui::muted("Tactus knows people only by their codes. Keep your own list of who has which."),
    ];
    let server = vec![
        paragraph(format!(
            "Give these files to whoever runs {}. They need new logins each time you add participants.",
            study.run().terms.server.as_str()
        )),
        row(vec![
            download("Save the logins", "study.htpasswd", Manage::Logins),
            download("Save Apache's set-up", "study.conf", |_| Manage::ServerConfiguration),
        ]),
        paragraph("Then check the server. Nobody can send data until you have."),
        row(vec![ui::button("", "Check the server", check)]),
        task.view(),
    ];
    let code = Memo::new(move |_| shown.get().map(|number| Code(number as u32)).filter(|code| code.0 <= invited.get()));
    let next =
        move || shown.set(Some((code.get_untracked().map_or(0, |code| code.0) % invited.get_untracked() + 1).into()));
    let handing_out = move || {
        let Some(last) = Some(invited.get()).filter(|&last| last > 0) else {
            return ui::muted("Each participant's link and QR code will be here.");
        };
        let number = ui::number_field("Participant number", [1.0, last.into()], shown.into());
        let table = |study| Manage::Links { study, link_prefix: link_prefix() };
        vec![
            paragraph("An invitation holds its participant's password. Give it only to that person."),
            ui::group("row fields", vec![number, ui::button("", "Next", next)]),
            ui::live(move || code.get().map(|code| invitation(study, code))),
            row(vec![
                ui::link(study.link("/cards"), "Cards to print"),
                download("Save all as a table", "invitations.csv", table),
            ]),
        ]
        .into_any()
    };
    let preparing =
        ui::group("page", vec![ui::card("1. Add participants", adding), ui::card("2. Set up the server", server)]);
    let cards = ui::group("columns", vec![preparing, ui::card("3. Hand out invitations", ui::live(handing_out))]);
    ui::sub_page(&study.link(""), "Invitations", cards)
}

fn invitation(study: Coordinated, code: Code) -> AnyView {
    let show = |invited: Invited| {
        let copied = invited.link.clone();
        let copy = ui::button("", "Copy", move || ui::copy(&copied, "Link copied."));
        let field = view! {
            <label class="field"><span>{format!("Link for {}", invited.code)}</span><input type="url" readonly prop:value=invited.link.clone() /></label>
        };
        vec![cards::qr(&invited), ui::group("row fields", vec![field.into_any(), copy])]
    };
    ui::loaded(cards::invited(study, code, code), move |one| one.into_iter().map(show).collect_view().into_any())
}
