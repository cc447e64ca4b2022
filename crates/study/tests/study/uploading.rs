use crate::support::{Server, TestPhone, run};
use crate::{at, joined, received};
use tactus_record::{Origin, PageKey, PersonId, Purpose};
use tactus_study::{Code, Coordinator, Problem, RawSchedule, Settings, Uploader};

fn is_verified(phone: &TestPhone, server: &Server) -> bool {
    run(Uploader::new(&phone.membership, &mut phone.ledger(), phone, server).is_verified(&phone.recordings[0])).unwrap()
}

#[test]
fn nothing_is_lost_or_doubled_whichever_answer_is_lost() {
    for lost in 0.. {
        let (study, server, mut phone) = joined(true);
        phone.wear(70, 60.0, 1.0);
        let mut count = 0;
        server.fault.replace(Some(Box::new(move |_, _| {
            count += 1;
            if count == lost + 1 { Err(Problem::Unreachable) } else { Ok(()) }
        })));
        if phone.sync(&server, true).problem.is_none() {
            assert_eq!(lost, 13);
            break;
        }
        assert!(!is_verified(&phone, &server));
        let progress = phone.sync(&server, false);
        assert_eq!((progress.problem, progress.waiting_days, progress.waiting_raw_s), (None, 0, 0.0));
        assert_eq!(received(&study, &server), (4200, 4200));
        assert!(is_verified(&phone, &server));
    }
}

#[test]
fn each_failure_is_named_and_backs_off_up_to_an_hour() {
    let (_, server, mut phone) = joined(true);
    phone.wear(5, 60.0, 1.0);
    let failures = [(401, Problem::WrongPassword), (507, Problem::ServerFull), (302, Problem::Redirected)];
    for (round, (status, problem)) in failures.into_iter().cycle().take(12).enumerate() {
        server.fault.replace(Some(Box::new(move |_, response| {
            response.status = status;
            Ok(())
        })));
        let progress = phone.sync(&server, false);
        let longest_s = (30.0 * f64::from(1 << round)).min(3600.0);
        assert!((longest_s / 2.0..=longest_s).contains(&progress.next_sync.since_s(phone.now)));
        assert!(!progress.is_sync_due(phone.now) && progress.is_sync_due(progress.next_sync));
        assert!(progress.is_sync_due(phone.now.plus_s(-86_400.0)), "the clock was put back");
        assert_eq!((progress.problem, progress.waiting_days), (Some(problem), 1));
    }
    server.fault.take();
    assert_eq!(phone.sync(&server, false).next_sync, phone.now.plus_s(3600.0));
}

#[test]
fn raw_data_is_not_freed_if_the_copy_differs_or_pages_came_late() {
    let (study, server, mut phone) = joined(true);
    let id = phone.wear(10, 60.0, 1.0).id.clone();
    let late: (PageKey, _) = phone.pages.get_mut(&id).unwrap().pop_last().unwrap();
    server.fault.replace(Some(Box::new(|request, response| {
        response.body.truncate(if request.url.contains("/raw/") { 100 } else { usize::MAX });
        Ok(())
    })));
    assert_eq!(phone.sync(&server, true).problem, Some(Problem::NotVerified));
    assert!(!is_verified(&phone, &server));

    server.fault.take();
    phone.sync(&server, false);
    phone.pages.get_mut(&id).unwrap().insert(late.0, late.1);
    assert!(!is_verified(&phone, &server));
    phone.sync(&server, true);
    assert!(is_verified(&phone, &server));

    let (key, page) = phone.pages[&id].first_key_value().map(|(key, page)| (*key, page.clone())).unwrap();
    phone.pages.get_mut(&id).unwrap().insert(PageKey { minute: -5, ..key }, page);
    assert!(!is_verified(&phone, &server), "a page from before joining is only on the phone");

    phone.recordings.clear();
    phone.wear(1, 60.0, 1.0);
    phone.sync(&server, false);
    assert_eq!(received(&study, &server), (660, 600), "a freed recording stays in its day");
}

#[test]
fn a_growing_recording_replaces_its_last_hour() {
    let (study, server, mut phone) = joined(true);
    phone.wear(20 * 60, 60.0, 60.0);
    let all_pages = phone.pages.clone();
    for minutes in [30, 19 * 60 + 10, 20 * 60] {
        phone.pages = all_pages.clone();
        phone.pages.values_mut().for_each(|pages| pages.retain(|key, _| key.minute < minutes));
        phone.recordings[0].duration_s = f64::from(minutes) * 60.0;
        server.log.take();
        phone.sync(&server, true);
    }
    assert_eq!(server.log.take().iter().filter(|line| line.starts_with("PUT")).count(), 3, "a day, a status, an hour");
    assert_eq!(received(&study, &server), (72_000, 1200));
}

#[test]
fn only_the_wearers_own_data_since_joining_is_sent_and_it_names_nobody() {
    let (study, server, mut phone) = joined(true);
    phone.now = at(1, 7.5);
    phone.wear(40, 60.0, 1.0);
    phone.wear(5, 60.0, 1.0).origin = Origin::Demo;
    phone.wear(5, 60.0, 1.0).origin = Origin::File;
    phone.wear(5, 60.0, 1.0).person = Some(PersonId("a patient".into()));
    phone.wear(5, 60.0, 1.0).purpose = Purpose::Check;
    phone.sync(&server, true);
    assert_eq!(received(&study, &server), (600, 600));
    assert!(!is_verified(&phone, &server), "its first half hour is only on the phone");

    let key: age::pq::Identity = study.key_file().lines().last().unwrap().parse().unwrap();
    for (_, (_, sealed)) in server.files.borrow().iter().filter(|(path, _)| path.ends_with(".age")) {
        assert!(!String::from_utf8_lossy(&age::decrypt(&key, sealed).unwrap()).contains("Private"));
    }
}

#[test]
fn raw_data_goes_at_night_or_on_request_and_never_without_consent() {
    for collects_raw in [true, false] {
        let (study, server, mut phone) = joined(collects_raw);
        let coordinator = Coordinator::new(&study, &server);
        let mut samples_after = |day, hour| {
            phone.now = at(day, hour);
            phone.wear(1, 60.0, 1.0);
            phone.sync(&server, false);
            received(&study, &server).1
        };
        let mut samples = vec![samples_after(1, 23.0), samples_after(2, 9.0), samples_after(2, 10.0)];
        let on_demand = Settings { raw: RawSchedule::OnDemand, ..Settings::default() };
        run(coordinator.write(Code(1), at(2, 11.0), |inbox| inbox.settings = Some(on_demand))).unwrap();
        samples.push(samples_after(3, 9.0));
        run(coordinator.write(Code(1), at(3, 10.0), |inbox| inbox.raw_requested = Some(inbox.changed))).unwrap();
        samples.extend([samples_after(3, 11.0), samples_after(3, 12.0)]);
        assert_eq!(samples, if collects_raw { [0, 120, 120, 120, 300, 300] } else { [0; 6] });
    }
}

#[test]
fn an_old_or_misplaced_inbox_is_ignored_and_stops_no_upload() {
    let (study, server, mut phone) = joined(true);
    let write = |code, text| {
        run(Coordinator::new(&study, &server).write(Code(code), at(1, 9.0), |inbox| inbox.add_message(text))).unwrap();
        server.files.borrow()[&format!("{}/inbox.age", Code(code))].clone()
    };
    let (old, anothers) = (write(1, "First"), write(2, "For someone else"));
    write(1, "Second");
    assert_eq!(phone.sync(&server, false).inbox.messages[1].text, "Second");
    for (file, is_damaged) in [(old, false), (anothers, true)] {
        server.files.borrow_mut().insert("P0001/inbox.age".into(), file);
        phone.wear(1, 60.0, 1.0);
        let progress = phone.sync(&server, false);
        assert_eq!(
            (progress.inbox.messages.len(), progress.is_inbox_damaged, progress.waiting_days),
            (2, is_damaged, 0)
        );
    }
}

#[test]
fn a_recording_that_is_deleted_or_given_to_someone_else_is_withdrawn() {
    let (study, server, mut phone) = joined(true);
    phone.wear(70, 60.0, 1.0);
    phone.wear(10, 60.0, 1.0);
    phone.now = at(2, 9.0);
    phone.wear(5, 60.0, 1.0);
    phone.sync(&server, true);
    assert_eq!(received(&study, &server), (5100, 5100));

    phone.recordings[0].person = Some(PersonId("a patient".into()));
    let deleted = phone.recordings.pop().unwrap();
    phone.pages.remove(&deleted.id);
    let progress = phone.sync(&server, false);
    assert_eq!((received(&study, &server), progress.waiting_days), ((600, 600), 0));
    assert_eq!(progress.worn, Some((crate::march(1), 600)));
    server.log.take();
    phone.sync(&server, false);
    assert_eq!(server.log.take().iter().filter(|line| line.starts_with("PUT")).count(), 1, "only the status");

    phone.recordings[0].person = None;
    phone.sync(&server, true);
    assert_eq!(received(&study, &server), (4800, 4800), "one that is given back is sent again");
}

#[test]
fn what_arrived_without_an_answer_is_withdrawn_too() {
    for folder in ["/days/", "/raw/"] {
        let (study, server, mut phone) = joined(true);
        phone.wear(10, 60.0, 1.0);
        server.fault.replace(Some(Box::new(move |request, _| {
            if request.url.contains(folder) && request.url.ends_with(".age") {
                Err(Problem::Unreachable)
            } else {
                Ok(())
            }
        })));
        phone.sync(&server, true);
        server.fault.take();
        assert_eq!(received(&study, &server).0, 600);
        (phone.recordings, phone.pages) = Default::default();
        phone.sync(&server, false);
        assert_eq!(received(&study, &server), (0, 0), "{folder}");
    }
}
