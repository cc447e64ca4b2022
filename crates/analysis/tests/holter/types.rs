//! Each beat's type, the patterns that they make, the groups, and the user's retyping.

use crate::heart::{Heart, analysed, letters};
use fastrand::Rng;
use tactus_analysis::Beat;
use tactus_analysis::holter::{BeatType, Corrections, Label, Tally, Wanted};
use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Edits, Item, Signal, Span, Timing};

const MIXED: &str = "NNNNNNNNVNNNNNNSNNNNNNVVNNNNNNNVNVNVNVNNNNNNSSSSNNNNNNNWWWNNNNNNNWNNNN";

fn typed(heart: &Heart) -> String {
    letters(&heart.findings().holter.unwrap())
}

#[test]
fn every_beat_gets_its_type_at_a_straps_rate_and_at_higher_ones() {
    for rate_hz in [130.0, 256.0, 360.0, 1000.0] {
        assert_eq!(typed(&Heart::new(MIXED, rate_hz)), MIXED.replace('W', "V"), "{rate_hz} Hz");
    }
}

#[test]
fn a_wide_beat_that_is_timed_by_its_sharp_end_is_still_ventricular() {
    let letters = MIXED.replace("WWW", "X").replace('W', "X");
    assert_eq!(typed(&Heart::new(&letters, 256.0)), letters.replace('X', "V"));
}

#[test]
fn in_bigeminy_from_the_first_beat_the_narrow_beat_is_the_usual_one() {
    let bigeminy = "VN".repeat(20);
    assert_eq!(typed(&Heart::new(&format!("N{bigeminy}"), 130.0)), format!("N{bigeminy}"));
}

#[test]
fn beats_around_a_pause_are_not_early_and_paced_beats_are_not_ventricular() {
    assert_eq!(typed(&Heart::new(&"NNNNNNNNNNNN-".repeat(4), 250.0)), "N".repeat(48));
    let paced = format!("{}{}", "N".repeat(15), "Q".repeat(25));
    assert_eq!(typed(&Heart::new(&paced, 500.0)), paced);
}

#[test]
fn chunking_polarity_gain_offset_and_the_way_of_timing_change_nothing() {
    let (mut heart, mut rng) = (Heart::new(&MIXED.repeat(4), 130.0), Rng::with_seed(1));
    let whole = heart.findings().holter.unwrap();
    let cut = analysed(&heart.items(|| rng.usize(1..300)), &Edits::default()).1.holter.unwrap();
    assert_eq!((&cut.labels, cut.waves()), (&whole.labels, whole.waves()));

    let mut items = heart.items(|| 73);
    for item in &mut items {
        if let Item::Samples(chunk) = item {
            chunk.timing = Timing::Each((0..chunk.len()).map(|at| chunk.time_s(at)).collect());
        }
    }
    assert_eq!(analysed(&items, &Edits::default()).1.holter.unwrap().labels, whole.labels);

    heart.samples.iter_mut().for_each(|sample| *sample = 5000.0 - 300.0 * *sample);
    assert_eq!(heart.findings().holter.unwrap().labels, whole.labels);
}

#[test]
fn a_type_waits_for_a_few_later_beats_and_no_more() {
    let (short, long) =
        (typed(&Heart::new(MIXED, 130.0)), typed(&Heart::new(&format!("{MIXED}{}", "W".repeat(200)), 130.0)));
    assert_eq!(short[..MIXED.len() - 18], long[..MIXED.len() - 18]);
}

#[test]
fn each_shape_is_a_group_and_the_largest_comes_first() {
    let holter = Heart::new(&MIXED.repeat(2), 250.0).findings().holter.unwrap();
    let groups: String = holter.labels.iter().map(|label| char::from(b'0' + label.group.unwrap())).collect();
    assert_eq!(groups, MIXED.repeat(2).replace(['N', 'S'], "0").replace('V', "1").replace('W', "2"));
    let extreme =
        |group: usize| holter.groups[group].wave.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap();
    assert!((extreme(1) + 1.6).abs() < 0.2 && (extreme(2) - 1.7).abs() < 0.2, "{} {}", extreme(1), extreme(2));
}

#[test]
fn retyping_a_beat_or_a_group_outlasts_storage_and_a_new_analysis() {
    let heart = Heart::new(MIXED, 250.0);
    let mut corrections = Corrections::default();
    corrections.retype_group(heart.beats_s[MIXED.find('W').unwrap()], BeatType::Unsure);
    corrections.retype_beat(heart.beats_s[MIXED.rfind('W').unwrap()], BeatType::Usual);
    corrections.retype_beat(heart.beats_s[1] + 0.4, BeatType::Ventricular);
    corrections.retype_beat(heart.beats_s[0], BeatType::Ventricular);
    corrections.undo_retyping();
    let corrections: Corrections = serde_json::from_str(&serde_json::to_string(&corrections).unwrap()).unwrap();

    let removed = Edits { removed_beats_s: vec![heart.beats_s[2]], ..Edits::default() };
    let findings = analysed(&Heart::new(MIXED, 130.0).items(|| 73), &removed).1;
    let mut holter = findings.holter.unwrap();
    holter.correct(&findings.beats, &corrections);
    assert_eq!(letters(&holter), MIXED[1..].replace("WWW", "QQQ").replace('W', "N"));
}

#[test]
fn a_beat_that_the_user_adds_is_unsure_and_moves_no_other_type() {
    let heart = Heart::new(MIXED, 250.0);
    let added = Edits { added_beats_s: vec![heart.beats_s[0] + 0.45], ..Edits::default() };
    let holter = analysed(&heart.items(|| 500), &added).1.holter.unwrap();
    assert_eq!(letters(&holter), format!("NQ{}", &MIXED[1..].replace('W', "V")));
}

#[test]
fn stepping_finds_the_next_and_previous_beat_of_a_sort_and_stops_at_the_ends() {
    let findings = Heart::new(MIXED, 130.0).findings();
    let (beats, labels) = (&findings.beats, &findings.holter.as_ref().unwrap().labels);
    let step = |wanted: Wanted, from: usize, forward| wanted.step(beats, labels, beats[from].t_s, forward);
    let [first_v, first_s, first_w] = ['V', 'S', 'W'].map(|letter| MIXED.find(letter));
    assert_eq!(
        [step(Wanted::Early, 0, true), step(Wanted::Early, 8, true), step(Wanted::Early, 8, false)],
        [first_v, first_s, None]
    );
    assert_eq!(step(Wanted::Type(BeatType::Ventricular), 15, false), first_v);
    assert_eq!([step(Wanted::Group(2), 0, true), step(Wanted::Any, beats.len() - 1, true)], [first_w, None]);
}

/// A beat a second. A lower-case letter follows a gap.
fn tally(text: &str) -> Tally {
    let beat = |(at, letter): (usize, char)| Beat { joined: letter.is_uppercase(), ..Beat::at(at as f64) };
    let of_letter =
        |letter: char| BeatType::ALL.into_iter().find(|it| it.letter() == letter.to_ascii_uppercase()).unwrap();
    let labels: Vec<_> = text.chars().map(|letter| Label::new(of_letter(letter), None)).collect();
    Tally::of(&text.chars().enumerate().map(beat).collect::<Vec<_>>(), &labels)
}

#[test]
fn singles_pairs_runs_and_bigeminy_are_counted_and_none_spans_a_gap() {
    let counts = |text: &str| {
        let early = tally(text).ventricular;
        [early.singles.len(), early.pairs.len(), early.runs.len(), early.bigeminy.len()]
    };
    assert_eq!(counts("NVNNVVNNVVVVNSSQ"), [1, 1, 1, 0]);
    assert_eq!(counts("NVNVNVNNVNVN"), [5, 0, 0, 1]);
    assert_eq!(counts("NVSVSVN"), [3, 0, 0, 0]);
    assert_eq!(counts("NVVvVNVNVnVN"), [3, 2, 0, 0]);

    let all = tally("NVNNVVNNVVVVNSSQNNNN");
    assert_eq!((all.usual, all.unsure, all.narrow.pairs.len(), all.ventricular.percent), (10, 1, 1, 35.0));
    let run = all.ventricular.longest_run().unwrap();
    assert_eq!((run.beats, run.span, run.bpm()), (4, Span::new(8.0, 11.0), 60.0));
    assert_eq!(tally("").ventricular.percent, 0.0);
}

#[test]
fn beats_from_intervals_have_no_types() {
    let channel = Channel::new(ChannelId(0), DeviceId(0), Signal::BeatInterval);
    let beat = |at: u8| Item::Samples(Chunk::single(channel.id, 0.8 * f64::from(at), &[800.0]));
    let items: Vec<_> = [Item::Channel(channel.clone())].into_iter().chain((1..60).map(beat)).collect();
    let findings = analysed(&items, &Edits::default()).1;
    assert!(findings.beats.len() > 50 && findings.holter.is_none());
}

#[test]
fn hostile_samples_and_gaps_give_a_label_for_each_beat_and_findings_that_can_be_stored() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut heart = Heart::new(MIXED, [41.0, 130.0, 499.0][seed as usize % 3]);
        for _ in 0..rng.usize(..6) {
            let (from, gain) = (rng.usize(..heart.samples.len()), [0.0, 1e-30, 1e11, 1e300, -1.0][rng.usize(..5)]);
            heart.samples[from..]
                .iter_mut()
                .take(rng.usize(..2000))
                .for_each(|sample| *sample = (*sample * gain).clamp(-1e300, 1e300));
        }
        let mut items = heart.items(|| rng.usize(1..400));
        items.retain(|item| matches!(item, Item::Channel(_)) || rng.u8(..10) > 0);
        let findings = analysed(&items, &Edits::default()).1;
        let holter = findings.holter.unwrap();
        assert_eq!(holter.labels.len(), findings.beats.len());
        assert!(
            holter.labels.iter().filter_map(|label| label.group).all(|group| usize::from(group) < holter.groups.len())
        );
        let stored: tactus_analysis::holter::Holter =
            serde_json::from_str(&serde_json::to_string(&holter).unwrap()).unwrap();
        assert_eq!(stored.average, holter.average, "seed {seed}");
    }
}
