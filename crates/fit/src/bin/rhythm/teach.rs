//! Fits networks to lessons that come in groups, each with a say of its own whatever its size.

use fastrand::Rng;
use std::collections::BTreeMap;
use tactus_analysis::model::{Bits, Model, Spec, probability};
use tactus_fit::{Descent, Result, as_stored, is_check, pace, ship};

use crate::recordings::FOLDS;

const PASSES: usize = 10;

pub(crate) struct Lesson<const INPUTS: usize, const OUTPUTS: usize> {
    pub(crate) inputs: [f32; INPUTS],
    /// The probabilities, where they are known.
    pub(crate) wanted: [Option<f32>; OUTPUTS],
    pub(crate) fold: usize,
}

pub(crate) struct Course<const INPUTS: usize, const OUTPUTS: usize> {
    pub(crate) spec: Spec,
    pub(crate) hidden: &'static [usize],
    pub(crate) networks: usize,
    /// How many lessons each network is shown, in all.
    pub(crate) draws: usize,
    pub(crate) decay: f32,
    /// The noise added to every input, so that no one of them is leaned on.
    pub(crate) blur: f32,
    /// Each group's say and lessons.
    pub(crate) groups: BTreeMap<String, (f64, Vec<Lesson<INPUTS, OUTPUTS>>)>,
}

impl<const INPUTS: usize, const OUTPUTS: usize> Course<INPUTS, OUTPUTS> {
    pub(crate) fn add(&mut self, group: &str, say: f64, lesson: Lesson<INPUTS, OUTPUTS>) {
        self.groups.entry(group.into()).or_insert((say, Vec::new())).1.push(lesson);
    }

    /// The model that judges each fold: with `--check` one that never saw it, and otherwise the one now shipped.
    pub(crate) fn models(&self) -> Result<Vec<Model>> {
        if is_check() {
            return (0..FOLDS).map(|fold| self.teach(Some(fold))).collect();
        }
        let model = self.teach(None)?;
        ship(&model, &self.spec, Bits::Eight)?;
        Ok(vec![model; FOLDS])
    }

    fn teach(&self, left_out: Option<usize>) -> Result<Model> {
        let rng = &mut Rng::with_seed(2);
        let kept = self.groups.values().map(|(say, lessons)| {
            (*say, lessons.iter().filter(|lesson| Some(lesson.fold) != left_out).collect::<Vec<_>>())
        });
        let groups: Vec<_> = kept.filter(|(_, lessons)| !lessons.is_empty()).collect();
        let draws_for_say = (self.draws / PASSES) as f64 / groups.iter().map(|(say, _)| say).sum::<f64>();
        let network = |_| {
            let mut descent = Descent::new(&self.spec, self.hidden, self.decay, rng);
            for pass in 0..PASSES {
                let mut drawn = Vec::new();
                for (say, lessons) in &groups {
                    for _ in 0..(say * draws_for_say) as usize {
                        let lesson = lessons[rng.usize(..lessons.len())];
                        let blurred = lesson.inputs.map(|input| input + self.blur * 3.46 * (rng.f32() - 0.5));
                        drawn.push((blurred, lesson.wanted));
                    }
                }
                descent.pass(&mut drawn, pace(0.005, pass, PASSES), rng, |logits: [f32; OUTPUTS], wanted| {
                    std::array::from_fn(|at| wanted[at].map_or(0.0, |wanted| probability(logits[at]) - wanted))
                });
            }
            descent.network
        };
        as_stored(&Model { networks: (0..self.networks).map(network).collect() }, &self.spec, Bits::Eight)
    }
}

pub(crate) fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}
