//! A Movesense twin, on a link whose packets are too short for some of its bodies.

use super::*;
use crate::bytes::put;
use crate::sim::{Board, Firmware, Timer, battery_characteristic};

const BODY_BYTES: usize = 46;
const OK: i64 = 200;
const NOT_FOUND: i64 = 404;

#[derive(Default)]
pub(super) struct MovesenseTwin {
    /// Each with the reference that the host chose.
    subscriptions: Vec<(u8, Topic, Timer)>,
    beats_sent_until_s: f64,
}

fn put_float(body: &mut Vec<u8>, value: f64) {
    body.extend((value as f32).to_le_bytes());
}

fn send(reference: u8, body: &[u8], board: &mut Board) {
    for (part, kind) in body.chunks(BODY_BYTES).zip([DATA, MORE_DATA]) {
        board.notify(NOTIFY, [&[kind, reference], part].concat());
    }
}

impl Firmware for MovesenseTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        vec![
            Characteristic::new(SERVICE, WRITE, "w"),
            Characteristic::new(SERVICE, NOTIFY, "n"),
            battery_characteristic(),
        ]
    }

    fn accept(&mut self, _: &mut Board) -> bool {
        self.subscriptions.clear();
        true
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        match *bytes {
            [SUBSCRIBE, reference, ref path @ .., 0] => {
                let topic = Topic::ALL.into_iter().find(|topic| topic.path().as_bytes() == path);
                if let Some(topic) = topic {
                    let rate_hz = if topic == Topic::Acceleration { ACCELERATION_HZ } else { ECG_HZ };
                    self.subscriptions.push((reference, topic, board.timer(rate_hz)));
                    self.beats_sent_until_s = board.now_s;
                }
                let mut reply = vec![STATUS, reference];
                put(&mut reply, topic.map_or(NOT_FOUND, |_| OK), 2);
                board.notify(NOTIFY, reply);
            }
            [UNSUBSCRIBE, reference] => self.subscriptions.retain(|subscription| subscription.0 != reference),
            _ => {}
        }
    }

    fn run(&mut self, board: &mut Board) {
        for (reference, topic, timer) in &mut self.subscriptions {
            if *topic == Topic::Beats {
                let from_s = std::mem::replace(&mut self.beats_sent_until_s, board.now_s);
                for (t_s, interval_s) in board.wearer.beats_s(from_s, board.now_s) {
                    let mut body = Vec::new();
                    put_float(&mut body, board.wearer.heart_rate_bpm(t_s));
                    put(&mut body, (interval_s * 1000.0).round() as i64, 2);
                    if board.wearer.state(t_s).contact {
                        send(*reference, &body, board);
                    }
                }
                continue;
            }
            while let Some(times_s) =
                timer.take(if *topic == Topic::Acceleration { 4 } else { ECG_SAMPLES }, board.now_s)
            {
                let mut body = Vec::new();
                put(&mut body, (board.uptime_s(times_s[0]) * 1000.0) as i64, 4);
                for t_s in times_s {
                    match topic {
                        Topic::Ecg => put(&mut body, (board.wearer.ecg_mv(t_s) * 1000.0).round() as i64, 2),
                        Topic::EcgCounts => put(&mut body, (board.wearer.ecg_mv(t_s) / MV_PER_COUNT).round() as i64, 4),
                        _ => {
                            let mg = board.wearer.acceleration_mg(t_s, board.site);
                            mg.into_iter().for_each(|mg| put_float(&mut body, mg / MG_PER_M_S2));
                        }
                    }
                }
                send(*reference, &body, board);
            }
        }
    }

    fn step_s(&self) -> f64 {
        0.04
    }
}
