//! Compressed files, whole and not.

use crate::samples::*;
use crate::support::find;
use tactus_record::Signal;

#[test]
fn packing_changes_nothing() {
    let text = ecg_csv(900);
    let plain = read("a.csv", &text).unwrap();
    let zipped =
        zip(&[("__MACOSX/._a.csv", b"\0\x05"), ("README.txt", b"Hello"), ("data/A.CSV.GZ", &gzip(text.as_bytes()))]);
    assert_eq!(read("a.csv.gz", gzip(text.as_bytes())).unwrap(), plain);
    assert_eq!(read("a.zip", zipped).unwrap(), plain);
}

#[test]
fn an_archive_may_hold_several_recordings() {
    let archive =
        zip(&[("a.txt", b"800\n810\n"), ("r/b.hea", b"b 1 100\nb.dat 16\n"), ("r/b.dat", &[1, 0]), ("photo.jpg", b"")]);
    let titles: Vec<_> = find(&disk(&[("all.zip", &archive)])).iter().map(|import| import.title()).collect();
    assert_eq!(titles, ["a", "b"]);
}

#[test]
fn a_cut_off_archive_gives_its_whole_rows() {
    let text = ecg_csv(9000);
    let whole = read("a.csv", &text).unwrap().series(Signal::Ecg);
    for (name, packed) in [("a.csv.gz", gzip(text.as_bytes())), ("a.zip", zip(&[("a.csv", text.as_bytes())]))] {
        let loaded = read(name, &packed[..packed.len() / 2]).unwrap();
        let part = loaded.series(Signal::Ecg);
        assert!(loaded.is_cut_off() && part.len() > 3000, "{name}: {}", part.len());
        assert_same(&part, &whole[..part.len()], 1e-9, name);
    }
}

#[test]
fn damage_is_refused() {
    let mut packed = gzip(ecg_csv(900).as_bytes());
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    assert!(refusal(read("a.csv.gz", packed)).contains("damaged"));

    let mut archive = zip(&[("a.csv", ecg_csv(900).as_bytes())]);
    let directory = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[directory + 16] ^= 1;
    assert!(refusal(read("a.zip", archive)).contains("checksum"));
}

#[test]
fn endless_expansion_is_refused() {
    let header = gzip(b"rr_ms\n800\n");
    let spaces = gzip(format!("#{}\n", " ".repeat(60_000)).repeat(16).as_bytes());
    assert!(refusal(read("a.csv.gz", [header.clone(), spaces.repeat(1000)].concat())).contains("expands"));
    assert!(refusal(read("a.csv.gz", gzip(&header))).contains("inside an archive"));
    assert!(refusal(read("a.zip", zip(&[("a.zip", &zip(&[("a.txt", b"800")]))]))).contains("holds no"));
}

#[test]
fn a_stray_file_beside_one_recording_is_named_and_passed_over() {
    let text = ecg_csv(300);
    let found = find(&disk(&[(
        "a.zip",
        &zip(&[("a.csv", text.as_bytes()), ("notes.txt", b"Slept well"), ("ages.csv", b"who,age\nA,31\n")]),
    )]));
    let only = tactus_formats::Import::only_readable(&found, &Default::default()).unwrap();
    let loaded = crate::support::load(&only, &Default::default()).unwrap();
    assert!(
        loaded.signals() == [Signal::Ecg]
            && loaded.warns("notes.txt is left out")
            && loaded.warns("ages.csv is left out")
    );
    let two = find(&disk(&[("a.csv", text.as_bytes()), ("b.csv", text.as_bytes())]));
    assert!(tactus_formats::Import::only_readable(&two, &Default::default()).is_none());
}
