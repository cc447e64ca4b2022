//! Cross-validates the beats' types by person, and fits the network that ships.

use crate::chance::Chance;
use crate::clip::Clip;
use crate::material::Material;
use crate::recordings::{Recording, WINDOW_S, load};
use crate::splice::{TYPED, spliced};
use fastrand::Rng;
use tactus_analysis::holter::fitting::{TYPE_INPUTS, TYPES, TypeNet};
use tactus_analysis::model::{Bits, Model, Network, softmax};
use tactus_fit::{Descent, Result, as_stored, folds_by_person, pace, ship};

const FOLDS: usize = 4;
const CLIPS: usize = 5000;
const PASSES: usize = 5;
/// One clip teaches at most about this many beats of each type, so that no person outweighs the rest.
const MOST_OF_A_CLIP: [f64; 4] = [70.0, 30.0, 26.0, 14.0];
const RATES_HZ: [Option<f64>; 2] = [None, Some(130.0)];

fn recordings() -> Result<Vec<Recording>> {
    load(&["ecg-arrhythmia", "ecg-noisy", "ecg-other"])
}

pub(crate) fn cross_validate() -> Result<()> {
    let recordings = recordings()?;
    let folds = folds_by_person(recordings.iter().map(Recording::person), FOLDS);
    let mut tables = Vec::new();
    for fold in 0..FOLDS {
        let (held_out, rest): (Vec<_>, Vec<_>) = recordings.iter().zip(&folds).partition(|&(_, &own)| own == fold);
        let net = TypeNet::new(&teach(&Material::new(rest.into_iter().map(|(recording, _)| recording).collect()))?);
        tables.extend(held_out.into_iter().flat_map(|(recording, _)| Table::each(recording, &net)));
    }
    report(tables);
    Ok(())
}

pub(crate) fn fit() -> Result<()> {
    let recordings = recordings()?;
    let model = teach(&Material::new(recordings.iter().collect()))?;
    ship(&model, &TYPES, Bits::Eight)?;
    let net = TypeNet::new(&model);
    report(recordings.iter().flat_map(|recording| Table::each(recording, &net)).collect());
    Ok(())
}

/// A network that says nothing, for when only its inputs are wanted.
fn blank() -> TypeNet {
    TypeNet::new(&Network::zeros(&[&[TYPE_INPUTS], &TypeNet::HIDDEN[..], &[4]].concat()).into())
}

fn teach(material: &Material) -> Result<Model> {
    let (rng, blank) = (&mut Rng::with_seed(1), blank());
    // Those with early beats are drawn more often.
    let chances = |recording: &Recording| 1 + recording.types.matches(['S', 'V', 'Q']).count().isqrt().min(12) / 2;
    let sources: Vec<_> = material.of(&TYPED).into_iter().flat_map(|source| vec![source; chances(source)]).collect();
    let mut examples = Vec::new();
    for _ in 0..CLIPS {
        let rate_hz = [1.0 / 0.018, 130.0, 130.0, 130.0, 250.0, 250.0, 250.0, 360.0][rng.usize(..8)];
        let duration_s = rng.scale(25.0, 300.0);
        let mut clip = match rng.chance(0.45) {
            true => spliced(material, rate_hz, duration_s.min(90.0), rng),
            false => Clip::cut(sources[rng.usize(..sources.len())], rate_hz, duration_s, rng),
        };
        clip.reshape(rng);
        clip.add_noise(material, clip.beat_size() * rng.scale(0.15, 0.9), 0.7, rng);
        examples.extend(lessons(&clip, &blank, rng));
    }
    let mut descent = Descent::new(&TYPES, &TypeNet::HIDDEN, 0.05, rng);
    for pass in 0..PASSES {
        descent.pass(&mut examples, pace(0.003, pass, PASSES), rng, |scores: [f32; 4], &wanted: &usize| {
            let chances = softmax(scores);
            std::array::from_fn(|class| chances[class] - f32::from(class == wanted))
        });
    }
    as_stored(&descent.model(), &TYPES, Bits::Eight)
}

/// What is no beat at all should be called unsure. A paced beat whose spike cannot be seen is just the usual one.
fn lessons(clip: &Clip, blank: &TypeNet, rng: &mut Rng) -> Vec<([f32; TYPE_INPUTS], usize)> {
    let workings = clip.read(Some(blank.clone()), false);
    let found_s: Vec<f64> = workings.beats.iter().map(|beat| beat.0).collect();
    let matches = Recording::matches(&clip.beats_s, &found_s, WINDOW_S);
    let class = |at: usize| match matches[at].map(|label| clip.types[label]) {
        Some(b'Q') if clip.rate_hz < 200.0 => None,
        letter => b"NSVQ".iter().position(|&known| known == letter.unwrap_or(b'Q')),
    };
    let mut lessons: Vec<_> =
        workings.inputs.into_iter().filter_map(|(at, inputs)| Some((inputs, class(at)?))).collect();
    let counts = [0, 1, 2, 3].map(|class| lessons.iter().filter(|lesson| lesson.1 == class).count() as f64);
    lessons.retain(|&(_, class)| rng.chance(MOST_OF_A_CLIP[class] / counts[class]));
    lessons
}

/// Beats by their label (N, S, V, Q, none, F) and by what was said (N, S, V, Q, missed).
struct Table<'a> {
    recording: &'a Recording,
    rate_hz: Option<f64>,
    counts: [[usize; 5]; 6],
}

impl<'a> Table<'a> {
    fn each(recording: &'a Recording, net: &TypeNet) -> Vec<Self> {
        let rates_hz = RATES_HZ.into_iter().filter(|_| !recording.types.is_empty());
        rates_hz.map(|rate_hz| Self::new(recording, rate_hz, net)).collect()
    }

    fn new(recording: &'a Recording, rate_hz: Option<f64>, net: &TypeNet) -> Self {
        let mut beats =
            Clip::whole(recording, rate_hz.unwrap_or(recording.rate_hz)).read(Some(net.clone()), false).beats;
        beats.retain(|beat| recording.is_scored(beat.0));
        let found_s: Vec<f64> = beats.iter().map(|beat| beat.0).collect();
        let row = |label: usize| "NSVQ".find(&recording.types[label..=label]).unwrap_or(5);
        let mut counts = [[0; 5]; 6];
        let mut is_missed: Vec<bool> = recording.beats_s.iter().map(|&t_s| recording.is_scored(t_s)).collect();
        for (label, (_, said)) in Recording::matches(&recording.beats_s, &found_s, WINDOW_S).into_iter().zip(beats) {
            counts[label.map_or(4, row)][said as usize] += 1;
            label.into_iter().for_each(|label| is_missed[label] = false);
        }
        (0..is_missed.len()).filter(|&label| is_missed[label]).for_each(|label| counts[row(label)][4] += 1);
        Self { recording, rate_hz, counts }
    }

    /// Right, missed and wrongly said. Fusion and paced beats count neither way.
    fn outcome(&self, class: usize) -> [usize; 3] {
        let right = self.counts[class][class];
        let said: usize = (0..5).filter(|&row| row != 3 || class == 3).map(|row| self.counts[row][class]).sum();
        [right, self.counts[class].iter().sum::<usize>() - right, said - right]
    }
}

fn report(mut tables: Vec<Table>) {
    for (set, rate_hz) in
        ["ecg-arrhythmia", "ecg-other"].into_iter().flat_map(|set| RATES_HZ.map(|rate_hz| (set, rate_hz)))
    {
        println!("{set}{}", rate_hz.map_or(String::new(), |rate_hz| format!(" at {rate_hz} Hz")));
        for (class, letter) in [(2, 'V'), (1, 'S'), (3, 'Q')] {
            tables.sort_by_key(|table| std::cmp::Reverse(table.outcome(class)[1..].iter().sum::<usize>()));
            let own = tables.iter().filter(|table| table.recording.set == set && table.rate_hz == rate_hz);
            let [right, missed, wrong] =
                [0, 1, 2].map(|at| own.clone().map(|table| table.outcome(class)[at] as f64).sum::<f64>());
            let describe = |table: &Table| {
                format!("{} {}/{}", table.recording.file, table.outcome(class)[1], table.outcome(class)[2])
            };
            let [se, ppv] = [missed, wrong].map(|errors| 100.0 * right / (right + errors));
            let worst = own.take(6).map(describe).collect::<Vec<_>>().join(", ");
            println!("  {letter}: se {se:.1}, ppv {ppv:.1}; most missed/wrong: {worst}");
        }
    }
}
