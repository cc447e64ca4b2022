//! No bytes from a device may cause a panic or unsound output. `fuzz/` searches further in the same way.

use crate::rig::*;
use tactus_devices::*;

#[test]
fn mangled_traffic_gives_sound_output() {
    let packed = r#""settings": {"framing": "packets"}, "channels": [{"signal": "counter"}, {"signal": "beat_interval", "format": "f32"}, {"signal": "steps"}, {}]"#;
    for profile in WEARABLES.iter().map(|wearable| Profile::new(wearable)).chain([profile("own-board", packed)]) {
        for seed in 0..6 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut twin = Twin::new(&profile, SimulatedPerson::new(seed, START, WearerState::demo), START);
            let mut link = Link::new(&profile, "Mangled", START);
            for now in (0..600).map(|step| START.plus_s(f64::from(step) / 10.0)) {
                let mut inputs = twin.run(now);
                inputs.extend(link.poll(now).map(|request| twin.answer(&request)));
                for mut input in inputs {
                    if let (Input::Notified(_, bytes) | Input::Done(bytes), true) = (&mut input, rng.u8(..4) == 0) {
                        match (rng.u8(..3), bytes.len()) {
                            (0, length) => bytes.truncate(rng.usize(..=length)),
                            (1, length @ 1..) => bytes[rng.usize(..length.min(12))] = rng.u8(..),
                            _ => *bytes = (0..rng.usize(..40)).map(|_| rng.u8(..)).collect(),
                        }
                    }
                    link.handle(now, input);
                }
            }
            let seen = Seen::of(link.take_items());
            seen.assert_sound();
            assert!(seen.recording.duration_s < START.s + 120.0, "{} ran into the future", profile.name);
        }
    }
}
