//! The fitted models, one for each pass and kind of input. `cargo run -p tactus-fit --bin sleep` writes them.

use super::Stage;
use super::features::Example;
use crate::model::{Model, Spec, softmax};
use std::sync::LazyLock;

const WAKE_CHANCE: f32 = 0.32;
/// The usual step of a healthy sleeper's heart, and of one with apnoea.
const HEALTHY_TO_APNOEIC_STEP: [f32; 2] = [0.012, 0.026];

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

macro_rules! stored {
    ($name:literal, $data:literal, $inputs:literal) => {{
        let file = concat!("sleep/models/", $name, ".model");
        let inputs =
            concat!("clock*4 level*9 step*4 dip spread*5 since_surge*2 calm*3 drift*2 floor*2 range*2 ", $inputs);
        stored!($name, Spec { file, data: $data, inputs: inputs.trim_ascii(), outputs: OUTPUTS })
    }};
    ($name:literal, without_heart $inputs:literal) => {{
        let file = concat!("sleep/models/", $name, ".model");
        stored!($name, Spec { file, data: "sleep-watch", inputs: concat!("clock*4 ", $inputs), outputs: OUTPUTS })
    }};
    ($name:literal, $spec:expr) => {
        ($spec, include_bytes!(concat!("models/", $name, ".model")))
    };
}
const OUTPUTS: &str = "wake light deep rem";

/// In the order of [`Inputs::ALL`]. The passes are apart, so that the page does not download the morning's.
type Files = [(Spec, &'static [u8]); 4];
static LIVE_FILES: Files = [
    stored!("live-heart-motion", "sleep-watch", "still*3 motion*11"),
    stored!("live-beats", "sleep-watch sleep-strap", "beats*26"),
    stored!("live-heart", "sleep-watch sleep-strap", ""),
    stored!("live-motion", without_heart "motion*11"),
];
static MORNING_FILES: Files = [
    stored!("morning-heart-motion", "sleep-watch", "ahead*30 around*17 still*3 ahead*3 motion*11 ahead*11"),
    stored!("morning-beats", "sleep-watch sleep-strap", "ahead*30 around*17 beats*26 ahead*26"),
    stored!("morning-heart", "sleep-watch sleep-strap", "ahead*30 around*17"),
    stored!("morning-motion", without_heart "motion*11 ahead*11"),
];

pub(super) static LIVE: LazyLock<Models> = LazyLock::new(|| Models::shipped(&LIVE_FILES));
pub(super) static MORNING: LazyLock<Models> = LazyLock::new(|| Models::shipped(&MORNING_FILES));

/// One pass's models, in the order of [`Inputs::ALL`].
pub struct Models(pub Vec<Model>);

impl Models {
    fn shipped(files: &Files) -> Self {
        Self(files.iter().map(|(spec, bytes)| Model::shipped(spec, bytes)).collect())
    }

    pub fn spec(pass: Pass, inputs: Inputs) -> &'static Spec {
        &(if pass == Pass::Live { &LIVE_FILES } else { &MORNING_FILES })[inputs as usize].0
    }

    pub fn specs() -> impl Iterator<Item = &'static Spec> {
        LIVE_FILES.iter().chain(&MORNING_FILES).map(|(spec, _)| spec)
    }

    pub(super) fn judge(&self, example: &Example) -> Option<Judgement> {
        let inputs = example.inputs()?;
        let run = |inputs: Inputs| self.0[inputs as usize].run::<4>(&example.features(inputs));
        let (mut scores, mut most_ease) = (run(inputs), 1.0);
        let ease = |[wake, light, ..]: Chances| wake + light;
        if inputs == Inputs::Beats {
            // Beats were learned from apnoea patients, who lie awake for much of the night. The calmer a heart is
            // than theirs, the more say goes to the model that learned mostly from healthy sleepers.
            let [calm, apnoeic] = HEALTHY_TO_APNOEIC_STEP;
            let say = 0.1 + 0.5 * ((apnoeic - example.usual_step) / (apnoeic - calm)).clamp(0.0, 1.0);
            let healthy = run(Inputs::Heart);
            scores.iter_mut().zip(healthy).for_each(|(score, healthy)| *score += say * (healthy - *score));
            // They also had little deep sleep or REM to learn from, so an early ring needs both models to agree.
            most_ease = ease(softmax(healthy));
        }
        let chances = softmax(scores);
        Some(Judgement { inputs, chances, ease: ease(chances).min(most_ease) })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub(super) inputs: Inputs,
    pub(super) chances: Chances,
    /// The chance of wake or light sleep, for the alarm.
    pub(super) ease: f32,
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
        let sleep = [(light, Stage::Light), (1.6 * deep, Stage::Deep), (1.4 * rem, Stage::Rem)];
        let (_, depth) = sleep.into_iter().fold(sleep[0], |best, next| if next.0 > best.0 { next } else { best });
        match self.inputs {
            _ if wake > WAKE_CHANCE => Stage::Wake,
            Inputs::Motion => Stage::Asleep,
            _ => depth,
        }
    }
}
