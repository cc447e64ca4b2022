//! Feeds a link arbitrary packets, after a twin has taken it through its opening exchange.

use tactus_devices::{Input, Link, Profile, Request, SimulatedPerson, Twin, WearerState};
use tactus_record::{HostTime, Item};

/// `data` picks a profile, and is then steps: a byte for what happens, a byte for the wait, a length and a packet.
pub fn fuzz(profiles: &[&str], data: &[u8]) {
    fuzz_sealed(profiles, data, <[u8]>::to_vec);
}

/// Wellue's frame around a code and a payload.
pub fn envelope(marker: u8, bytes: &[u8]) -> Vec<u8> {
    let [code, payload @ ..] = bytes else { return Vec::new() };
    let mut frame = [&[marker, *code, !code, 0, 0, payload.len() as u8, 0], payload].concat();
    frame.push(frame.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, |crc, _| (crc << 1) ^ ((crc >> 7) * 7))));
    frame
}

/// A search would seldom get past a checksum, so half of the packets go through `seal`, which adds a right one.
pub fn fuzz_sealed(profiles: &[&str], data: &[u8], seal: fn(&[u8]) -> Vec<u8>) {
    let [choice, steps @ ..] = data else { return };
    let json = format!(r#"{{"tactus_profile": 1, {}}}"#, profiles[usize::from(*choice) % profiles.len()]);
    let profile = Profile::from_json(&json).expect("the target's profile is valid");
    let mut now = HostTime::default();
    let mut twin = Twin::new(&profile, SimulatedPerson::new(0, now, |_| WearerState::default()), now);
    let mut link = Link::new(&profile, "Fuzzed", now);
    let Input::Connected(found) = twin.answer(&Request::Connect) else { panic!("a new twin connects") };
    for _ in 0..20 {
        link.poll(now).into_iter().for_each(|request| link.handle(now, twin.answer(&request)));
        twin.run(now).into_iter().for_each(|input| link.handle(now, input));
    }

    let mut rest = steps;
    while let [action, wait, length, tail @ ..] = rest {
        let bytes;
        (bytes, rest) = tail.split_at(tail.len().min((*length).into()));
        now = now.plus_s(f64::from(*wait).powi(2) / 1000.0);
        let (controls, index) = (link.controls(), usize::from(action >> 3));
        let input = match action & 7 {
            0 => Input::Done(bytes.to_vec()),
            1 => {
                [Input::Disconnected, Input::Connected(found.clone()), Input::Failed(String::new())][index % 3].clone()
            }
            2 if !controls.is_empty() => Input::Control(controls[index % controls.len()].key.into(), bytes.len()),
            3 => Input::Stored { receipt: link.take_receipt().unwrap_or(index as u32), ago_s: 0.0 },
            2 => Input::Control(["answer", "local-time"][index % 2].into(), bytes.len().pow(4)),
            4 | 5 => Input::Notified(found[index % found.len()].uuid, seal(bytes)),
            _ => Input::Notified(found[index % found.len()].uuid, bytes.to_vec()),
        };
        link.handle(now, input);
        link.poll(now);
    }
    link.need();
    link.account();
    link.handle(now, Input::Close);
    assert_sound(link.take_items());
}

/// Every time and value is finite, and each channel only moves forward.
pub fn assert_sound(items: Vec<Item>) {
    let mut ends_s = std::collections::BTreeMap::new();
    for item in items {
        let (channel, span) = match &item {
            Item::Samples(chunk) if chunk.raw.iter().all(|raw| raw.is_finite()) => {
                (chunk.channel, chunk.span().expect("no chunk is empty"))
            }
            Item::Samples(chunk) => panic!("{chunk:?} is not finite"),
            Item::Gap(gap) => (gap.channel, gap.span),
            _ => continue,
        };
        let end_s = ends_s.insert(channel, span.end_s).unwrap_or(f64::MIN);
        assert!(span.start_s > end_s - 1e-6 && (0.0..f64::MAX).contains(&span.duration_s()), "{item:?} after {end_s}");
    }
}
