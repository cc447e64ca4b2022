//! The ways in which a tracker goes wrong in exercise. The fitting program has them too, made of real recordings.

use crate::signals::*;

/// A wearer whose heart, feet and effort follow these functions of time.
struct Workout {
    seconds: usize,
    bpm: fn(f64) -> f64,
    steps_per_min: f64,
    /// Zero at rest and one in a hard run.
    effort: fn(f64) -> f64,
    /// Light that no accelerometer explains.
    other_light: fn(f64) -> f64,
}

const RUN: Workout =
    Workout { seconds: 120, bpm: |_| 150.0, steps_per_min: 172.0, effort: |_| 1.0, other_light: |_| 0.0 };

impl Workout {
    /// From `from_s` on, at least `percent` of seconds have a rate, and none is wrong by more than `worst_bpm`.
    #[track_caller]
    fn assert_followed(&self, from_s: usize, percent: usize, worst_bpm: f64) {
        for seed in 0..3 {
            let beats_s = beat_times(self.seconds, |t_s| 60.0 / (self.bpm)(t_s));
            let (mut noise, mut rattle) = (noise(seed), 0.0);
            let gait = |steps: f64, t_s: f64| {
                (self.effort)(t_s)
                    * sine(steps * self.steps_per_min / 60.0, t_s + 0.04 * sine(0.05, t_s + 7.0 * seed as f64))
            };
            let light = sample(50, self.seconds, |t_s| {
                rattle = 0.85 * rattle + noise();
                let swayed = (1.0 + 0.2 * sine(0.03, t_s)) * (0.9 * gait(0.5, t_s - 0.1) + 1.2 * gait(1.0, t_s - 0.05));
                pulse_wave(&beats_s, t_s)
                    + swayed
                    + (0.01 + 0.06 * (self.effort)(t_s)) * rattle
                    + (self.other_light)(t_s)
            });
            let [x, y, z] = [(600.0, 0.5), (200.0, 1.5), (800.0, 1.0)].map(|(mg, steps)| {
                sample(50, self.seconds, |t_s| mg * gait(steps, t_s) + (3.0 + 60.0 * (self.effort)(t_s)) * noise())
            });
            let mg: Vec<_> = (0..light.len()).map(|index| [x[index], y[index], 1000.0 + z[index]]).collect();

            let seconds = play_cut(50, &light, &mg, 50);
            let error =
                |t_s: usize| Some(f64::from(seconds[t_s - 1].heart.rate_bpm.ok()?) - mean_bpm(&beats_s, t_s as f64));
            let errors: Vec<f64> = (from_s..self.seconds).filter_map(error).collect();
            assert!(100 * errors.len() >= percent * (self.seconds - from_s), "{} shown", errors.len());
            assert!(errors.iter().all(|error| error.abs() <= worst_bpm), "{errors:.0?}");
        }
    }
}

#[test]
fn the_climb_at_the_start_of_a_run_is_followed() {
    let bpm = |t_s: f64| 160.0 - 90.0 * (-(t_s - 30.0).max(0.0) / 30.0).exp();
    Workout { bpm, effort: |t_s| ((t_s - 30.0) / 3.0).clamp(0.0, 1.0), ..RUN }.assert_followed(10, 90, 10.0);
}

#[test]
fn a_heart_that_keeps_time_with_the_feet_is_not_halved() {
    let bpm = |t_s: f64| 175.0 - 35.0 * (-t_s / 20.0).exp();
    let other_light = |t_s| 0.15 * sine(87.5 / 60.0, t_s);
    Workout { seconds: 200, bpm, steps_per_min: 175.0, other_light, ..RUN }.assert_followed(30, 90, 8.0);
}

#[test]
fn panting_is_not_taken_for_a_resting_pulse() {
    let other_light = |t_s| 1.5 * sine(42.5 / 60.0, t_s);
    Workout { bpm: |_| 170.0, steps_per_min: 150.0, other_light, ..RUN }.assert_followed(25, 90, 5.0);
}

#[test]
fn a_wrong_track_is_left() {
    let other_light = |t_s| if t_s < 50.0 { 1.5 * sine(115.0 / 60.0, t_s) } else { 0.0 };
    Workout { bpm: |_| 185.0, steps_per_min: 160.0, other_light, ..RUN }.assert_followed(68, 90, 5.0);
}

#[test]
fn a_slow_or_racing_heart_is_believed_whatever_the_effort() {
    let walk = Workout { steps_per_min: 108.0, effort: |_| 0.3, ..RUN };
    Workout { bpm: |_| 42.0, ..walk }.assert_followed(30, 50, 5.0);
    Workout { bpm: |_| 195.0, ..walk }.assert_followed(30, 50, 5.0);
}
