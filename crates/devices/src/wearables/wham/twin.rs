//! A WHAM twin, deaf to any command that does not come straight after a packet.

use super::layout::*;
use crate::sim::{Board, Firmware, Timer};
use crate::wearables::pipe::{Address, Pipe};
use crate::{Characteristic, Profile, Uuid};

const CHIP_C: f64 = 28.0;
const LISTENS_S: f64 = 0.05;
/// Close to wrapping, as on a board that has been worn for days.
const STEPS_AT_START: f64 = 65_500.0;

pub(super) struct WhamTwin {
    pipe: Pipe,
    layout: Layout,
    enabled: Vec<u8>,
    sampler: Timer,
    sent_s: f64,
}

impl WhamTwin {
    pub(super) fn new(profile: &Profile) -> Self {
        let (pipe, layout) = (Address::new(&profile.settings).simulated(), Layout::new(&profile.settings));
        Self { pipe, layout, enabled: Vec::new(), sampler: Timer::default(), sent_s: f64::MIN }
    }
}

impl Firmware for WhamTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        self.pipe.characteristics().into_iter().filter(|it| it.uuid != Uuid::BATTERY_LEVEL).collect()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        self.enabled.clear();
        self.sampler = board.timer(1.0 / period_s(56));
        true
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if board.now_s - self.sent_s > LISTENS_S {
            return;
        }
        for [command, argument] in self.layout.decode_commands(bytes) {
            if command == UPDATE_RATE {
                self.sampler = self.sampler.at_rate(board.timer(1.0 / period_s(argument)));
            } else {
                self.enabled.retain(|&id| id != argument);
                self.enabled.extend((command == ENABLE).then_some(argument));
            }
        }
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(t_s) = self.sampler.tick(board.now_s) {
            let mut packet = Vec::new();
            for id in self.layout.fitting(self.enabled.iter().copied()) {
                let values = match id {
                    BATTERY => vec![board.battery_percent().into()],
                    TEMPERATURE => vec![CHIP_C],
                    XYZ => {
                        board.wearer.acceleration_mg(t_s, board.site).map(|mg| mg / self.layout.mg_per_unit).to_vec()
                    }
                    STEPS => vec![STEPS_AT_START + board.wearer.steps(t_s).floor()],
                    DISTANCE => vec![100.0 * board.wearer.distance_m(t_s)],
                    ADC => vec![(600.0 - 300.0 * board.wearer.ecg_mv(t_s)).clamp(0.0, 1023.0)],
                    _ => vec![2.0],
                };
                self.layout.encode(id, &values, &mut packet);
            }
            self.sent_s = board.now_s;
            board.notify(self.pipe.notify, packet);
        }
    }

    fn only_timer(&self) -> Option<Timer> {
        Some(self.sampler)
    }
}
