//! Whom devices, readings and results go to.

use crate::page::{Page, patient};
use tactus_record::{PersonId, Reason, RecordingId};
use tactus_ward::{Claim, DeviceKey, Effect, Event, Phase, Wearer};

fn checking(name: &str) -> (Page, DeviceKey) {
    let mut page = Page::new();
    page.send(Event::Begin(patient(name)));
    let strap = page.connect(&patient(name));
    (page, strap)
}

fn claims(page: &Page) -> Vec<Claim> {
    page.ward.readings().iter().map(|pending| pending.claim).collect()
}

#[test]
fn slow_connections_go_to_the_people_they_were_tapped_for() {
    let mut page = Page::new();
    let [first, second] = ["ann", "bob"].map(|name| {
        page.send(Event::Admit(patient(name)));
        page.tap_connect(&patient(name))
    });
    page.send(Event::CheckOpened { stranger: patient("cat") });
    page.send(Event::Start);
    page.send(Event::CheckLeft);
    page.answer(second);
    page.answer(first);
    assert_eq!([first, second].map(|device| page.device(device).wearer.clone()), ["ann", "bob"].map(patient));
}

#[test]
fn a_check_still_waits_for_its_device_after_a_look_at_another_screen() {
    let mut page = Page::new();
    page.send(Event::CheckOpened { stranger: patient("ann") });
    let strap = page.tap_connect(&patient("ann"));
    page.send(Event::CheckLeft);
    page.send(Event::CheckOpened { stranger: patient("bob") });
    page.answer(strap);
    assert_eq!(page.finish_check().1.of, patient("ann"));
}

#[test]
fn the_owners_cuff_adds_nothing_to_a_check_begun_from_the_board() {
    let mut page = Page::new();
    page.send(Event::Admit(patient("ann")));
    page.connect(&patient("ann"));
    page.send(Event::Begin(patient("ann")));
    let cuff = page.connect(&Wearer::Owner);
    page.reads(cuff);
    assert_eq!(page.finish_check().1.readings, []);
    assert_eq!(page.device(cuff).wearer, Wearer::Owner);
}

#[test]
fn a_check_lasts_its_length_and_takes_the_persons_own_reading() {
    let (mut page, _) = checking("ann");
    let cuff = page.connect(&patient("ann"));
    let taken = page.reads(cuff);
    let (id, check) = page.finish_check();
    assert_eq!((check.span.duration_s(), check.readings), (30.0, vec![taken]));
    assert_eq!((claims(&page), page.shown), (vec![], vec![Effect::ShowResult(id)]));
}

#[test]
fn a_device_is_the_last_patients_until_it_comes_off() {
    for next in [patient("bob"), Wearer::Owner] {
        let (mut page, strap) = checking("ann");
        page.finish_check();
        page.send(Event::Begin(next.clone()));
        page.pass(100);
        assert_eq!((page.ward.phase(), page.ward.holder()), (&Phase::Changing, &patient("ann")));
        assert_eq!(page.device(strap).wearer, patient("ann"));
        page.device(strap).bpm = Err(Reason::NoContact);
        page.pass(3);
        page.device(strap).bpm = Ok(90.0);
        assert_eq!(page.finish_check().1.of, next);
    }
}

#[test]
fn a_reading_that_arrives_after_next_patient_is_not_scored() {
    for is_before_start in [true, false] {
        let (mut page, _) = checking("ann");
        let cuff = page.connect(&patient("ann"));
        page.finish_check();
        page.send(Event::Begin(patient("bob")));
        let early = is_before_start.then(|| page.reads(cuff));
        page.send(Event::Start);
        let late = early.unwrap_or_else(|| page.reads(cuff));
        assert!(page.device(cuff).holds_readings);
        assert_eq!(page.finish_check().1.readings, []);
        assert_eq!(claims(&page), [Claim::Doubtful]);
        assert!(!page.ward.readings()[0].goes_in(false));

        page.send(Event::Confirm(late));
        assert_eq!(claims(&page), [Claim::Confirmed]);
        page.reads(cuff);
        assert_eq!((claims(&page), page.device(cuff).holds_readings), (vec![Claim::Own], false));
    }
}

#[test]
fn going_back_to_a_patient_does_not_make_their_passed_on_cuff_sure() {
    let (mut page, cuff) = checking("ann");
    for event in
        [Event::Begin(patient("bob")), Event::Start, Event::Begin(patient("cat")), Event::Begin(patient("bob"))]
    {
        page.send(event);
    }
    page.reads(cuff);
    assert_eq!(claims(&page), [Claim::Doubtful]);
}

#[test]
fn check_again_follows_a_result_that_was_moved() {
    for to in [patient("bob"), Wearer::Owner] {
        let (mut page, _) = checking("ann");
        let (check, _) = page.finish_check();
        page.send(Event::Refiled { check, to: to.clone() });
        page.send(Event::Begin(page.ward.checked().clone()));
        assert_eq!(page.finish_check().1.of, to);
    }
}

#[test]
fn moving_an_earlier_result_moves_no_device() {
    let (mut page, strap) = checking("ann");
    page.finish_check();
    page.send(Event::Refiled { check: RecordingId("last week's".into()), to: patient("bob") });
    assert_eq!((page.device(strap).wearer.clone(), page.ward.checked()), (patient("ann"), &patient("ann")));
}

#[test]
fn a_patient_on_the_board_keeps_their_device() {
    let (mut page, strap) = checking("ann");
    page.send(Event::Admit(patient("ann")));
    page.send(Event::Begin(patient("bob")));
    page.send(Event::Start);
    page.send(Event::TakeBack);
    assert_eq!(page.device(strap).wearer, patient("ann"));
}

#[test]
fn an_erased_person_keeps_no_device_and_gets_no_check() {
    let (mut page, strap) = checking("ann");
    page.pass(20);
    page.send(Event::Erased { person: PersonId("ann".into()), stand_in: patient("nobody") });
    page.pass(60);
    assert_eq!((page.device(strap).wearer.clone(), page.checks.len()), (patient("nobody"), 0));
}

#[test]
fn a_refused_check_is_tried_again_and_a_late_refusal_is_still_told() {
    let (mut page, _) = checking("ann");
    page.pass(33);
    page.send(Event::Saved { attempt: 1, outcome: Err("Full".into()) });
    assert_eq!(page.ward.phase(), &Phase::Unsaved("Full".into()));
    page.send(Event::RetrySaving);
    page.send(Event::Begin(patient("bob")));
    page.send(Event::Saved { attempt: 2, outcome: Err("Still full".into()) });
    assert_eq!(page.ward.phase(), &Phase::Changing);
    assert_eq!(page.shown, [Effect::SaveAgain { attempt: 2 }, Effect::ShowError("Still full".into())]);
}

#[test]
fn a_countdown_counts_seconds_and_not_looks() {
    let (mut page, _) = checking("ann");
    (0..50).for_each(|_| page.jump(0.1));
    assert!(page.checks.is_empty());
    page.jump(60.0);
    assert_eq!(page.checks[0].span.duration_s(), 30.0);
}
