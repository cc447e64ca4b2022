use crate::support::{Server, TestPhone, run};
use crate::{at, joined, march};
use tactus_record::WallTime;
use tactus_study::{Code, Cohort, Coordinator, Event, FlagKind, Problem, Study, Uploader};

fn refresh(cohort: &mut Cohort, study: &Study, server: &Server, now: WallTime) -> Result<usize, Problem> {
    run(cohort.refresh(&Coordinator::new(study, server), now, |_| {}))
}

#[test]
fn the_grid_flags_what_needs_attention_and_fetches_only_what_changed() {
    let (study, server, _) = joined(false);
    let mut phones: Vec<_> = (1..=7).map(|code| TestPhone::join(&study, code, at(1, 8.0))).collect();
    for (phone, code) in phones.iter_mut().zip(1..) {
        phone.now = at(2, 8.0);
        phone.battery_percent = if code == 4 { 19 } else { 20 };
        phone.wear(if code == 3 { 599 } else { 600 }, if code == 5 { 240.0 } else { 70.0 }, 60.0);
        phone.now = if code == 2 || code == 7 { phone.now } else { at(3, 9.0) };
        phone.sync(&server, false);
    }
    run(Uploader::new(&phones[6].membership, &mut phones[6].ledger(), &phones[6], &server).announce_leaving()).unwrap();
    let anothers = server.files.borrow()["P0001/status-00000001.age"].clone();
    server.files.borrow_mut().insert("P0008/status-00000001.age".into(), anothers);

    let mut cohort = Cohort::default();
    assert_eq!(refresh(&mut cohort, &study, &server, at(3, 20.0)), Ok(8));
    let rows = cohort.grid(9, march(1)..=march(3)).rows;
    let flags: Vec<Vec<_>> = rows.iter().map(|row| row.flags.iter().map(|flag| flag.kind).collect()).collect();
    use FlagKind::*;
    assert_eq!(
        flags,
        [&[][..], &[Silent], &[MissingData], &[LowBattery], &[Implausible], &[], &[], &[Unreadable], &[]]
    );
    assert_eq!(rows[0].cells, [None, Some(600), None]);
    assert!(rows[6].has_left && rows[8].last_heard.is_none());

    server.files.borrow_mut().remove("P0008/status-00000001.age");
    phones[2].sync(&server, false);
    let mut cohort = serde_json::from_str(&serde_json::to_string(&cohort).unwrap()).unwrap();
    server.log.take();
    assert_eq!(refresh(&mut cohort, &study, &server, at(3, 21.0)), Ok(1));
    assert_eq!(server.log.take(), ["GET public-key", "PROPFIND ", "PROPFIND P0003/", "GET P0003/status-00000003.age"]);
}

#[test]
fn a_day_joins_two_phones_with_their_swaps_and_labels() {
    let (study, server, mut old) = joined(false);
    old.wear(30, 60.0, 60.0);
    old.note(Event::Label { activity: "Sitting".into(), prompted: None });
    old.sync(&server, false);
    let mut new = TestPhone::join(&study, 1, old.now);
    new.membership.phone = 99;
    new.wear(45, 90.0, 60.0);
    new.note(Event::Swap { started: new.now });
    new.sync(&server, false);

    let day = run(Coordinator::new(&study, &server).day(Code(1), march(1))).unwrap();
    let hours: Vec<_> =
        day.hours.iter().map(|hour| (hour.start.time, hour.worn_s, hour.steps, hour.heart.unwrap().mean_bpm)).collect();
    assert_eq!(hours, [(at(1, 8.0), 3600, Some(1800), 75.0), (at(1, 9.0), 900, Some(450), 90.0)]);
    assert_eq!(day.diary, [old.diary, new.diary].concat());
}

#[test]
fn a_listing_is_read_in_either_servers_dialect_and_cannot_point_elsewhere() {
    let (study, server, _) = joined(true);
    let list = |xml: String| {
        server.fault.replace(Some(Box::new(move |_, response| {
            response.body = xml.clone().into();
            Ok(())
        })));
        run(Coordinator::new(&study, &server).uploads(Code(1)))
    };
    let xml = r#"<?xml version="1.0"?><D:multistatus xmlns:D="DAV:">
        <D:response xmlns:lp1="DAV:"><D:href>/study/P0001/days/a.age</D:href>
          <D:propstat><D:prop><lp1:getetag>"1-2"</lp1:getetag></D:prop></D:propstat></D:response>
        <response xmlns="DAV:"><href>https://example.org/../b.age</href><getetag/> </response>
        <D:response><D:href>..%2F..%2Fc.age</D:href></D:response></D:multistatus>"#;
    let files = list(xml.into()).unwrap();
    let found: Vec<_> = files[..3].iter().map(|file| (file.path.as_str(), file.version.is_some())).collect();
    assert_eq!(found, [("days/a.age", true), ("days/b.age", false), ("raw/a.age", true)]);
    for broken in [&xml[..xml.len() - 20], "<html>Log in</html>", "", &"<a>".repeat(100_000)] {
        assert_eq!(list(broken.into()), Err(Problem::NotWebdav));
    }
}

#[test]
fn damaged_answers_never_panic_or_change_a_figure() {
    let (study, server, mut phone) = joined(true);
    phone.wear(3, 60.0, 1.0);
    phone.sync(&server, true);
    let mut random = fastrand::Rng::with_seed(9);
    server.fault.replace(Some(Box::new(move |_, response| {
        if !response.body.is_empty() && random.u8(..3) == 0 {
            let place = random.usize(..response.body.len());
            if random.bool() { response.body[place] = random.u8(..) } else { response.body.truncate(place) }
        }
        Ok(())
    })));
    let mut refused = 0;
    for _ in 0..40 {
        let mut cohort = Cohort::default();
        refused += usize::from(refresh(&mut cohort, &study, &server, phone.now).is_err());
        assert!(matches!(cohort.grid(1, march(1)..=march(1)).rows[0].cells[..], [None | Some(3)]));
        if let Ok(day) = run(Coordinator::new(&study, &server).day(Code(1), march(1))) {
            assert!(day.hours.iter().all(|hour| hour.worn_s == 180));
        }
    }
    assert!((1..40).contains(&refused));
}
