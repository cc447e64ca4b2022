//! Gathers the many kinds of a whole recording into the few groups that a person can look through.

use super::BeatType;
use super::kinds::Kind;
use super::shape::{CENTRE, Likeness, Outline, STEP_S, Shape, Wave};
use super::typer::Typed;
use crate::dsp::median_of;
use serde::{Deserialize, Serialize};

const MOST_KEPT: usize = 256;
const MOST_GROUPS: usize = 12;
const ALIKE: f32 = 0.88;
const ALIKE_THROUGHOUT: f32 = 0.7;
const SCALES: std::ops::Range<f32> = 0.5..2.0;

/// The mean wave of beats that look alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// In the channel's unit, one for each [`Self::STEP_MS`] from [`Self::START_MS`].
    pub wave: Vec<f32>,
}

impl Group {
    pub const STEP_MS: f32 = 1000.0 * STEP_S as f32;
    pub const START_MS: f32 = -Self::STEP_MS * CENTRE as f32;
}

/// The commonest kinds that a recording has had: the id, count and wave of each.
#[derive(Default)]
pub(super) struct Catalogue(Vec<(u32, u32, Wave)>);

impl Catalogue {
    pub(super) fn keep(&mut self, kind: &Kind) {
        self.0.push((kind.id, kind.beats, kind.wave));
        if self.0.len() == 2 * MOST_KEPT {
            self.0.sort_by_key(|&(id, beats, _)| (std::cmp::Reverse(beats), id));
            self.0.truncate(MOST_KEPT);
        }
    }

    /// The groups, largest first, and the group of each beat. `scale` turns raw values into the channel's unit.
    pub(super) fn into_groups(mut self, typed: &[Typed], scale: f32) -> (Vec<Group>, Vec<Option<u8>>) {
        self.0.sort_by_key(|&(id, beats, _)| (std::cmp::Reverse(beats), id));
        let ids = typed.iter().map(|beat| beat.kind as usize + 1).max().unwrap_or(0);
        let mut ventricular = vec![0; ids];
        typed
            .iter()
            .for_each(|beat| ventricular[beat.kind as usize] += u32::from(beat.beat_type == BeatType::Ventricular));

        let mut gathered: Vec<Gathered> = Vec::new();
        for &(id, beats, wave) in self.0.iter().filter(|kind| (kind.0 as usize) < ids) {
            // Retyping a group must not sweep up ventricular beats with usual ones that look much like them.
            let is_ventricular = 2 * ventricular[id as usize] > beats;
            let shape = Shape::of(&wave);
            let is_alike = |group: &&mut Gathered| {
                let fit = shape.against(&group.outline);
                group.is_ventricular == is_ventricular
                    && fit.correlation > ALIKE
                    && SCALES.contains(&fit.scale)
                    && Likeness::of(&shape.wave(fit)[12..], &group.wave[12..]).correlation > ALIKE_THROUGHOUT
            };
            match gathered.iter_mut().find(is_alike) {
                Some(group) => {
                    group.kinds.push(id);
                    group.beats += beats;
                }
                None => gathered.push(Gathered {
                    kinds: vec![id],
                    beats,
                    is_ventricular,
                    outline: Outline::of(&wave),
                    wave,
                }),
            }
        }
        gathered.sort_by_key(|group| std::cmp::Reverse(group.beats));
        gathered.truncate(MOST_GROUPS);

        let mut places = vec![None; ids];
        for (place, group) in (0..).zip(&gathered) {
            group.kinds.iter().for_each(|&id| places[id as usize] = Some(place));
        }
        let group = |Gathered { wave, .. }: &Gathered| {
            let level = median_of(wave.iter().copied()).unwrap_or(0.0);
            Group { wave: wave.iter().map(|value| super::storable((value - level) * scale)).collect() }
        };
        (gathered.iter().map(group).collect(), typed.iter().map(|beat| places[beat.kind as usize]).collect())
    }
}

struct Gathered {
    kinds: Vec<u32>,
    beats: u32,
    is_ventricular: bool,
    /// Those of its commonest kind.
    outline: Outline,
    wave: Wave,
}
