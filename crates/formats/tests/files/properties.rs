//! Seeded random files.

use crate::binary::{annotations, edf};
use crate::makers::polar_ecg;
use crate::samples::*;
use crate::support::{Disk, export, find, load};
use crate::{devices, health};
use fastrand::Rng;
use tactus_formats::Answers;
use tactus_record::Signal;

fn mangle(bytes: &mut Vec<u8>, rng: &mut Rng) {
    const WORDS: [&str; 14] = ["NaN", "inf", "-", "1e18", "99999", "0", "\n", ",", ";", "\"", ":", "é", " ", "1e-300"];
    let reach = if rng.bool() { bytes.len() } else { bytes.len().min(300) };
    let at = rng.usize(..=reach);
    let end = (at + rng.usize(..8)).min(bytes.len());
    let word = WORDS[rng.usize(..WORDS.len())];
    match rng.u8(..8) {
        0 => bytes.truncate(at),
        1 => bytes[at..end].fill_with(|| rng.u8(..)),
        2..5 => bytes[at..].iter_mut().zip(word.bytes()).for_each(|(byte, new)| *byte = new),
        _ => drop(bytes.splice(at..end, word.bytes())),
    }
}

#[test]
fn mangled_files_give_an_orderly_stream_or_an_error() {
    let header =
        b"a 2 100 40 10:00:00 01/03/2024\na.dat 212x2 200(3)/mV 12 0 0 0 0 II\na.dat 212:1 50/NU 12 0 0 0 0 PLETH\n";
    let beats = table("time,rr_ms,hr,note", 30, |index| format!("2024-03-01T10:00:{index:02}Z,{},60,x", 990 + index));
    let seeds: [Disk; 6] = [
        disk(&[("a.csv", ecg_csv(80).as_bytes())]),
        disk(&[("a.csv", beats.as_bytes())]),
        disk(&[
            ("Polar_H10_ECG.txt", &polar_ecg(10).as_bytes()[..2000]),
            ("Polar_H10_2_ECG.txt", &polar_ecg(10).as_bytes()[..900]),
        ]),
        disk(&[("a.edf", &edf("EDF+D", &[0.0, 1.0, 5.0]))]),
        disk(&[("a.hea", header), ("a.dat", &[0x35; 180])]),
        disk(&[("a.zip", &zip(&[("a.csv", ecg_csv(40).as_bytes())]))]),
    ];
    let (mut rng, mut read, mut refused) = (Rng::with_seed(8), 0, 0);
    for round in 0..1800 {
        let mut files = seeds[round % seeds.len()].clone();
        files.values_mut().for_each(|bytes| (0..rng.u8(..4)).for_each(|_| mangle(bytes, &mut rng)));
        for import in find(&files) {
            let Ok(loaded) = load(&import, &Answers::new()) else {
                refused += 1;
                continue;
            };
            read += 1;
            let name = ["b.csv", "b.edf", "b.hea", "b.txt"][rng.usize(..4)];
            if loaded.recording.duration_s < 100.0 && export(&loaded, &[], name).is_err() {
                refused += 1;
            }
        }
    }
    assert!(read > 600 && refused > 300, "{read} read and {refused} refused");
}

#[test]
fn any_rate_and_any_holes_survive_every_format() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..30 {
        let (rate_hz, count) = (20.0 + rng.f64() * 500.0, rng.usize(400..3000));
        let hole = rng.usize(50..200)..rng.usize(200..300);
        let kept = (0..count).filter(|index| !hole.contains(index));
        let expected: Vec<_> =
            kept.map(|index| (index as f64 / rate_hz, f64::from(rng.i16(-3000..3000)) / 1000.0)).collect();
        let text = table("t_s,ecg_mv", expected.len(), |row| format!("{:.6},{}", expected[row].0, expected[row].1));
        let loaded = read("a.csv", text).unwrap();
        for name in ["b.csv", "b.edf", "b.bdf", "b.hea"] {
            let back = read_all(&export(&loaded, &[], name).unwrap().0).unwrap();
            assert_same(&back.series(Signal::Ecg), &expected, 2e-4, &format!("{name} at {rate_hz} Hz"));
        }
    }
}

/// Checksums and packing are put right after the damage where they would otherwise hide it from the parser.
#[test]
fn mangled_files_of_makers_give_an_orderly_stream_or_an_error() {
    type Pack = fn(&[u8]) -> Vec<u8>;
    let (as_it_is, header): (Pack, _) = (|bytes| bytes.into(), b"a 1 100\na.dat 516 10 16 0 0 0 0 II\n");
    let seeds: [(&str, Vec<u8>, Pack); 13] = [
        ("a.fit", devices::fit_messages(), devices::fit),
        ("a.tcx", devices::tcx().into(), as_it_is),
        ("a.atc", devices::atc(), as_it_is),
        ("a.cwa", devices::cwa_blocks(), devices::cwa),
        ("a.bin", devices::geneactiv().into(), as_it_is),
        ("a.gt3x", devices::gt3x_log(), |log| devices::gt3x(devices::GT3X_SETTINGS.as_bytes(), log)),
        ("a.gt3x", devices::GT3X_SETTINGS.into(), |settings| devices::gt3x(settings, &devices::gt3x_log())),
        ("a.xlsx", devices::sheet().into(), devices::xlsx),
        ("a.dat", devices::FLAC.into(), as_it_is),
        ("a.atr", annotations(), as_it_is),
        ("export.xml", health::apple().into(), as_it_is),
        ("raw_hr_hr.csv", health::WITHINGS_HEART.into(), as_it_is),
        ("com.samsung.health.heart_rate.1.csv", health::SAMSUNG_HEART.into(), as_it_is),
    ];
    let (mut rng, mut outcomes) = (Rng::with_seed(3), [0; 2]);
    for (name, seed, pack) in seeds.iter().cycle().take(3900) {
        let mut bytes = seed.clone();
        (0..rng.u8(1..4)).for_each(|_| mangle(&mut bytes, &mut rng));
        let mut files = disk(&[(name, &pack(&bytes))]);
        files.extend(["a.dat", "a.atr"].contains(name).then(|| ("a.hea".into(), header.into())));
        for import in find(&files) {
            drop(import.days(&|_| 0, &|_| ()));
            outcomes[usize::from(load(&import, &Answers::new()).is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|count| *count > 600), "{outcomes:?} refused and read");
}
