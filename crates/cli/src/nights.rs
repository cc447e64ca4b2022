//! What the command says of whole nights: their times, their breathing and their oxygen.

use crate::json::rounded;
use serde::Serialize;
use tactus_analysis::sleep::{Oxygen, Period, Sleep};

#[derive(Serialize)]
pub(crate) struct Nights {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sleep_periods: Vec<Night>,
    #[serde(skip_serializing_if = "Option::is_none")]
    night_breathing: Option<Breathing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    night_oxygen: Option<Oxygen>,
}

#[derive(Serialize)]
struct Night {
    start_s: f64,
    end_s: f64,
    doubtful: bool,
    asleep_s: f64,
    awake_s: f64,
    unmeasured_s: f64,
    irregular_s: f64,
}

#[derive(Serialize)]
struct Breathing {
    per_hour: f64,
    minutes: Vec<Minute>,
}

#[derive(Serialize)]
struct Minute {
    t_s: f64,
    disturbed: bool,
}

pub(crate) fn warning(sleep: &Sleep) -> Option<String> {
    let text = "Sleep stages cannot be told from the heart while its rhythm is irregular.";
    (sleep.irregular_s() > 0.0).then(|| text.into())
}

/// The terminal's rows. `length` writes a duration.
pub(crate) fn rows(sleep: &Sleep, length: fn(f64) -> String) -> [(&'static str, Option<String>); 3] {
    let periods = sleep.periods();
    let asleep_s: f64 = periods.iter().map(|period| period.asleep_s).sum();
    let sureness = if periods.iter().all(|period| period.counts()) { "estimated" } else { "doubtful" };
    let asleep = if asleep_s > 0.0 { format!("{} ({sureness})", length(asleep_s)) } else { "None found".into() };
    let breathing = sleep.breathing().filter(|_| asleep_s > 0.0).map(|breathing| {
        format!("{:.0} breathing disturbances an hour (an estimate, not a diagnosis)", breathing.per_hour)
    });
    let oxygen = sleep.oxygen().map(|Oxygen { dips_3_per_hour, dips_4_per_hour, lowest_percent, .. }| {
        format!("{dips_3_per_hour:.1} of 3% and {dips_4_per_hour:.1} of 4% an hour; lowest {lowest_percent:.0}%")
    });
    [("Asleep", sleep.stages().next().map(|_| asleep)), ("In sleep", breathing), ("SpO2 dips", oxygen)]
}

impl Nights {
    pub(crate) fn of(sleep: &Sleep) -> Self {
        let night = |Period { span, doubtful, asleep_s, awake_s, unmeasured_s, irregular_s, .. }| Night {
            start_s: span.start_s,
            end_s: span.end_s,
            doubtful,
            asleep_s,
            awake_s,
            unmeasured_s,
            irregular_s,
        };
        let night_breathing = sleep.breathing().map(|breathing| Breathing {
            per_hour: rounded(breathing.per_hour.into(), 1),
            minutes: sleep.breathing_minutes().map(|(t_s, disturbed)| Minute { t_s, disturbed }).collect(),
        });
        let sleep_periods = sleep.periods().into_iter().map(night).collect();
        Self { sleep_periods, night_breathing, night_oxygen: sleep.oxygen() }
    }
}
