//! When limits are watched, and when they sound.

use crate::page::{Page, patient};
use tactus_analysis::check::{Alert, Limits};
use tactus_record::Reason;
use tactus_ward::{DeviceKey, Event, Sound, Wearer};

fn watching(bpm: f32) -> (Page, DeviceKey) {
    let mut page = Page::new();
    let strap = page.connect(&patient("ann"));
    page.pass(1);
    page.device(strap).bpm = Ok(bpm);
    (page, strap)
}

fn alerts(page: &Page) -> Vec<Alert> {
    page.ward.standing().flat_map(|standing| standing.alerts.clone()).collect()
}

#[test]
fn an_alert_takes_five_seconds_however_often_the_page_looks() {
    for step_s in [0.1, 1.0, 2.5, 5.0, 60.0] {
        let (mut page, _) = watching(150.0);
        while alerts(&page).is_empty() {
            page.jump(step_s);
        }
        let took_s = page.now.s - 1.0;
        assert!((4.4..=step_s.max(5.0)).contains(&took_s), "{took_s} s in steps of {step_s}");
        assert_eq!(page.sounds, [(page.now.s, Sound::LimitPassed)]);
    }
}

#[test]
fn a_patient_has_the_same_limits_from_check_as_from_the_board() {
    let mut page = Page::new();
    page.send(Event::Admit(patient("ann")));
    page.send(Event::Begin(patient("bob")));
    for wearer in [patient("ann"), patient("bob"), Wearer::Owner] {
        let strap = page.connect(&wearer);
        page.device(strap).bpm = Ok(30.0);
    }
    page.pass(5);
    assert_eq!(alerts(&page), [Alert::LowRate(40.0); 2]);
    assert_eq!(page.ward.limits_of(&Wearer::Owner), None);
}

#[test]
fn silence_lasts_two_minutes_and_a_new_alert_still_sounds() {
    let (mut page, strap) = watching(150.0);
    page.pass(8);
    assert_eq!(page.sounds, [(6.0, Sound::LimitPassed), (9.0, Sound::LimitPassed)]);
    page.send(Event::Silence(page.session_of(&patient("ann")).unwrap()));
    page.pass(121);
    assert_eq!(page.sounds[2..], [(130.0, Sound::LimitPassed)]);

    page.send(Event::Silence(page.session_of(&patient("ann")).unwrap()));
    page.device(strap).bpm = Err(Reason::LinkLost);
    page.pass(18);
    assert_eq!(page.sounds[3..], [(140.0, Sound::SignalLost), (148.0, Sound::SignalLost)]);
}

#[test]
fn limits_go_with_a_reassigned_device_and_end_with_the_last_one() {
    let (mut page, strap) = watching(70.0);
    let own = Some(Limits { high_bpm: Some(100.0), ..Limits::default() });
    page.send(Event::SetLimits { wearer: patient("ann"), limits: own });
    page.send(Event::Reassign { device: strap, to: patient("bob") });
    assert_eq!(["ann", "bob"].map(|name| page.ward.limits_of(&patient(name))), [Some(Limits::default()), own]);
    page.disconnect(strap);
    assert_eq!(page.ward.limits_of(&patient("bob")), Some(Limits::default()));
}

#[test]
fn a_sensor_that_is_wanted_for_the_next_patient_may_lose_its_signal() {
    let (mut page, strap) = watching(70.0);
    page.send(Event::Begin(patient("ann")));
    page.send(Event::Begin(patient("bob")));
    page.device(strap).bpm = Err(Reason::Noise);
    page.pass(30);
    assert_eq!(page.sounds, []);
    page.device(strap).bpm = Ok(150.0);
    page.pass(5);
    assert_eq!(alerts(&page), [Alert::HighRate(130.0)]);
}
