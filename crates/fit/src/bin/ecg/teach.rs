//! Fits the detector's two networks, each time on fresh clips and on the decisions that it makes itself.

use crate::chance::Chance;
use crate::clip::Clip;
use crate::material::Material;
use crate::recordings::WINDOW_S;
use fastrand::Rng;
use tactus_analysis::ecg::EcgAnalyser;
use tactus_analysis::ecg::fitting::{
    CONTEXT, CONTEXT_INPUTS, ContextNet, Examples, Nets, OFFSET_UNIT_S, SHAPE, SHAPE_INPUTS, ShapeNet,
};
use tactus_analysis::model::{Bits, Model, Network, probability};
use tactus_fit::{Descent, Result, as_stored, pace};

const ROUNDS: usize = 22;
const CLIPS_IN_A_ROUND: usize = 1500;
/// Examples that the network already gets right are kept with this chance, and weighted to make up for it.
const EASY_SHARE: f32 = 0.2;
/// A peak further than this from a label is not its beat.
const REACH_S: f64 = WINDOW_S - 0.03;

/// The networks as the detector runs them, and the shape and context models that they come from.
pub(crate) fn fit(material: &Material) -> Result<(Nets, [Model; 2])> {
    let rng = &mut Rng::with_seed(1);
    let mut shape = Descent::new(&SHAPE, &ShapeNet::HIDDEN, 0.02, rng);
    let mut context = Descent::new(&CONTEXT, &ContextNet::HIDDEN, 0.02, rng);
    let blank = Network::zeros(context.network.widths()).into();
    let mut model = Nets { shape: ShapeNet::new(&shape.model()), context: ContextNet::new(&blank) };
    for round in 0..ROUNDS {
        let mut lessons = gather(material, &model, rng, shape_lessons);
        thin(&mut lessons, rng, |inputs, label| {
            let [logit, offset, ..] = model.shape.run(inputs);
            (probability(logit) - f32::from(label.is_some())).abs()
                + label.map_or(0.0, |(wanted, trust)| 0.03 * trust * (offset - wanted).abs())
        });
        for _ in 0..3 {
            shape.pass(&mut lessons, pace(0.003, round, ROUNDS), rng, |[logit, offset], lesson| {
                let offset_slope = lesson
                    .label
                    .map_or(0.0, |(wanted, trust)| 0.3 * trust * (3.0 * (offset - wanted)).clamp(-1.0, 1.0));
                [probability(logit) - f32::from(lesson.label.is_some()), offset_slope]
                    .map(|slope| slope * lesson.weight)
            });
        }
        model.shape = ShapeNet::new(&as_stored(&shape.model(), &SHAPE, Bits::Eight)?);
    }
    for round in 0..ROUNDS {
        let mut lessons = gather(material, &model, rng, context_lessons);
        thin(&mut lessons, rng, |inputs, &[beat, legible]| {
            let outputs = model.context.run(inputs).map(probability);
            (outputs[0] - beat).abs() + 0.3 * (outputs[1] - legible).abs()
        });
        for _ in 0..2 {
            context.pass(&mut lessons, pace(0.003, round, ROUNDS), rng, |outputs, Lesson { label, weight }| {
                [probability(outputs[0]) - label[0], 0.3 * (probability(outputs[1]) - label[1])]
                    .map(|slope| slope * weight)
            });
        }
        model.context = ContextNet::new(&context.model());
    }
    let [shape, context] =
        [as_stored(&shape.model(), &SHAPE, Bits::Eight)?, as_stored(&context.model(), &CONTEXT, Bits::Eight)?];
    Ok((Nets { shape: ShapeNet::new(&shape), context: ContextNet::new(&context) }, [shape, context]))
}

struct Lesson<Label> {
    label: Label,
    weight: f32,
}

type Lessons<const INPUTS: usize, Label> = Vec<([f32; INPUTS], Lesson<Label>)>;

type Labelled<const INPUTS: usize, Label> = ([f32; INPUTS], Label);

fn gather<const INPUTS: usize, Label>(
    material: &Material,
    model: &Nets,
    rng: &mut Rng,
    label: fn(&Clip, Examples) -> Vec<Labelled<INPUTS, Label>>,
) -> Lessons<INPUTS, Label> {
    let mut lessons = Vec::new();
    for _ in 0..CLIPS_IN_A_ROUND {
        let clip = Clip::random(material, rng);
        let mut analyser = EcgAnalyser::for_fitting(clip.rate_hz, model.clone());
        analyser.play(clip.rate_hz, &clip.samples.iter().map(|&sample| sample as f32).collect::<Vec<_>>());
        let labelled = label(&clip, analyser.into_examples());
        lessons.extend(labelled.into_iter().map(|(inputs, label)| (inputs, Lesson { label, weight: 1.0 })));
    }
    lessons
}

fn thin<const INPUTS: usize, Label>(
    lessons: &mut Lessons<INPUTS, Label>,
    rng: &mut Rng,
    error: impl Fn(&[f32; INPUTS], &Label) -> f32,
) {
    lessons.retain_mut(|(inputs, lesson)| {
        let share = (error(inputs, &lesson.label) * 20.0).clamp(EASY_SHARE, 1.0);
        lesson.weight = 1.0 / share;
        rng.chance(share.into())
    });
}

/// The index of the time nearest to `t_s`, if it is within reach.
fn nearest(times_s: &[f64], t_s: f64) -> Option<usize> {
    let after = times_s.partition_point(|&time_s| time_s < t_s);
    let distance_s = |index: &usize| (times_s[*index] - t_s).abs();
    let neighbours = after.saturating_sub(1)..times_s.len().min(after + 1);
    neighbours.min_by(|a, b| distance_s(a).total_cmp(&distance_s(b))).filter(|index| distance_s(index) < REACH_S)
}

/// A peak's inputs; and for a beat, its offset and how far that is to be trusted.
type ShapeLesson = ([f32; SHAPE_INPUTS], Option<(f32, f32)>);

/// A peak is a beat if it is the nearest to a label.
fn shape_lessons(clip: &Clip, examples: Examples) -> Vec<ShapeLesson> {
    let peaks_s: Vec<f64> = examples.shapes.iter().map(|&(t_s, _)| t_s).collect();
    let mut lessons: Vec<_> = examples.shapes.into_iter().map(|(_, inputs)| (inputs, None)).collect();
    for &beat_s in &clip.beats_s {
        if let Some(index) = nearest(&peaks_s, beat_s) {
            lessons[index].1 =
                Some(((beat_s - peaks_s[index]) as f32 / OFFSET_UNIT_S, if clip.is_exact { 1.0 } else { 0.1 }));
        }
    }
    lessons
}

/// A peak should be taken if its label is still free and no later peak is nearer to it. The signal is legible
/// where the electrodes were on and the detector was all but right.
fn context_lessons(clip: &Clip, examples: Examples) -> Vec<([f32; CONTEXT_INPUTS], [f32; 2])> {
    let mut taken = vec![false; clip.beats_s.len()];
    let (mut wanted, mut errors_s) = (Vec::new(), Vec::new());
    for (index, &(t_s, accepted, _)) in examples.contexts.iter().enumerate() {
        let free = nearest(&clip.beats_s, t_s).filter(|&beat| !taken[beat]);
        let next_s = examples.contexts.get(index + 1).map_or(f64::INFINITY, |next| next.0);
        wanted.push(free.is_some_and(|beat| (t_s - clip.beats_s[beat]).abs() < (next_s - clip.beats_s[beat]).abs()));
        match free {
            Some(beat) => taken[beat] = accepted,
            None if accepted => errors_s.push(t_s),
            None => {}
        }
    }
    let missed =
        clip.beats_s.iter().zip(taken).filter(|&(t_s, taken)| !taken && (0.1..clip.duration_s() - 0.1).contains(t_s));
    errors_s.extend(missed.map(|(t_s, _)| t_s));
    let lesson = |((t_s, _, inputs), wanted): ((f64, bool, _), bool)| {
        let errors = errors_s.iter().filter(|&error_s| (error_s - t_s).abs() < 1.5).count();
        (inputs, [f32::from(wanted), f32::from(errors < 2 && !clip.lifted_s.contains(&t_s))])
    };
    examples.contexts.into_iter().zip(wanted).map(lesson).collect()
}
