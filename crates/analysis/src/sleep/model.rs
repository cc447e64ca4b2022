//! The fitted networks, one for each pass and kind of input. `cargo run -p tactus-fit --bin sleep` writes them.

use super::Stage;
use super::features::Example;
use crate::dsp::softmax;
use std::sync::LazyLock;

pub const HIDDEN: usize = 16;
const WAKE_CHANCE: f32 = 0.3;
const HEALTHY_TO_APNOEIC_STEP: [f32; 2] = [0.015, 0.021];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Live,
    Morning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inputs {
    HeartAndMotion,
    Beats,
    Heart,
    Motion,
}

impl Inputs {
    /// Best first.
    pub const ALL: [Self; 4] = [Self::HeartAndMotion, Self::Beats, Self::Heart, Self::Motion];
}

/// The probabilities of wake, light, deep and REM.
pub(super) type Chances = [f32; 4];

/// One hidden layer of rectified units. Each layer's last row is its bias.
#[derive(Clone)]
pub struct Network {
    pub first: Vec<[f32; HIDDEN]>,
    pub second: [[f32; 4]; HIDDEN + 1],
}

impl Network {
    pub fn empty(feature_count: usize) -> Self {
        Self { first: vec![[0.0; HIDDEN]; feature_count + 1], second: [[0.0; 4]; HIDDEN + 1] }
    }

    /// The hidden units, and the chances that they give.
    pub fn run(&self, features: &[f32]) -> ([f32; HIDDEN], Chances) {
        let hidden = layer(&self.first, features).map(|unit| unit.max(0.0));
        (hidden, softmax(layer(&self.second, &hidden)))
    }

    pub fn layers(&mut self) -> [&mut [f32]; 2] {
        [self.first.as_flattened_mut(), self.second.as_flattened_mut()]
    }
}

fn layer<const N: usize>(rows: &[[f32; N]], inputs: &[f32]) -> [f32; N] {
    let mut sums = rows[rows.len() - 1];
    for (row, input) in rows.iter().zip(inputs) {
        sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += weight * input);
    }
    sums
}

pub struct Models(Vec<Network>);

pub(super) static SHIPPED: LazyLock<Models> = LazyLock::new(|| Models::decode(include_bytes!("models.bin")));

impl Models {
    /// In the order that they are stored.
    pub fn kinds() -> impl Iterator<Item = (Pass, Inputs)> {
        [Pass::Live, Pass::Morning].into_iter().flat_map(|pass| Inputs::ALL.map(|inputs| (pass, inputs)))
    }

    /// Each layer is the size of one step as a little-endian `f32`, then an `i8` of steps for each weight.
    pub fn decode(mut bytes: &[u8]) -> Self {
        let read = |(pass, inputs): (Pass, Inputs)| {
            let mut network = Network::empty(inputs.feature_count(pass));
            for weights in network.layers() {
                let Some((step, rest)) = bytes.split_first_chunk() else { break };
                let step = f32::from_le_bytes(*step);
                weights.iter_mut().zip(rest).for_each(|(weight, &steps)| *weight = step * f32::from(steps as i8));
                bytes = rest.get(weights.len()..).unwrap_or_default();
            }
            network
        };
        Self(Self::kinds().map(read).collect())
    }

    pub(super) fn judge(&self, example: &Example, pass: Pass) -> Option<Judgement> {
        let inputs = example.inputs()?;
        let chances_from = |inputs: Inputs| {
            self.0[pass as usize * Inputs::ALL.len() + inputs as usize].run(&example.features(inputs, pass)).1
        };
        let mut chances = chances_from(inputs);
        if inputs == Inputs::Beats {
            // Beats were learned from apnoea patients, who lie awake for much of the night. The calmer a heart is
            // than theirs, the more say goes to the network that learned from healthy sleepers.
            let [calm, apnoeic] = HEALTHY_TO_APNOEIC_STEP;
            let say = ((apnoeic - example.usual_step) / (apnoeic - calm)).clamp(0.0, 1.0);
            let healthy = chances_from(Inputs::Heart);
            chances = std::array::from_fn(|stage| say * healthy[stage] + (1.0 - say) * chances[stage]);
        }
        Some(Judgement { inputs, chances })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub(super) inputs: Inputs,
    pub(super) chances: Chances,
}

impl Judgement {
    /// Shares the chance of sleep among the stages as `around` does. Waking is sudden, so its chance is kept, except
    /// from beats, which show it too faintly for one epoch to decide.
    pub(super) fn steadied(self, around: Chances) -> Self {
        let asleep = around[1] + around[2] + around[3];
        let wake_around = around[0] / (around[0] + asleep);
        let wake =
            if self.inputs == Inputs::Beats { (self.chances[0] + 2.0 * wake_around) / 3.0 } else { self.chances[0] };
        let share = (1.0 - wake) / asleep.max(1e-6);
        Self { chances: [wake, share * around[1], share * around[2], share * around[3]], ..self }
    }

    /// The rarer stages are favoured; otherwise light sleep would swallow them.
    pub(super) fn stage(self) -> Stage {
        let [wake, light, deep, rem] = self.chances;
        let sleep = [(light, Stage::Light), (1.8 * deep, Stage::Deep), (1.3 * rem, Stage::Rem)];
        let (_, depth) = sleep.into_iter().fold(sleep[0], |best, next| if next.0 > best.0 { next } else { best });
        match self.inputs {
            _ if wake > WAKE_CHANCE => Stage::Wake,
            Inputs::Motion => Stage::Asleep,
            _ => depth,
        }
    }
}
