//! What a reader asks rather than guess.

use crate::error::{Result, excerpt, refuse};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    /// Answered with a name for each column, joined by commas; `-` leaves one out, and no name keeps the file's.
    Columns,
    /// Answered with samples a second.
    Rate,
    TimeUnit,
    EcgUnit,
    AccelerationUnit,
    IntervalUnit,
    DateOrder,
    Decimal,
}

/// Answers as the user gave them. Each overrides what the file says.
pub type Answers = BTreeMap<Topic, String>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Choice {
    pub answer: String,
    pub label: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Question {
    pub topic: Topic,
    /// What is unclear, as a sentence.
    pub text: String,
    pub choices: Vec<Choice>,
    /// An answer that cannot misread the file but gives less, for when nobody is there to ask.
    pub fallback: Option<String>,
    /// The file's column names, empty where it has none, and then its first rows.
    pub preview: Vec<Vec<String>>,
}

impl Topic {
    /// The usual answers, each with its label.
    fn choices(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Columns => &[
                ("-", "Leave out"),
                ("time", "Time"),
                ("date", "Date"),
                ("ecg", "ECG"),
                ("ppg", "Pulse wave"),
                ("red", "Red light"),
                ("ir", "Infrared light"),
                ("rr", "Beat intervals"),
                ("hr", "Heart rate"),
                ("x", "Acceleration x"),
                ("y", "Acceleration y"),
                ("z", "Acceleration z"),
                ("counts", "Activity counts"),
                ("other", "Keep without analysing"),
            ],
            Self::Rate => &[],
            Self::TimeUnit => &[
                ("s", "Seconds"),
                ("ms", "Milliseconds"),
                ("us", "Microseconds"),
                ("ns", "Nanoseconds"),
                ("min", "Minutes"),
                ("h", "Hours"),
                ("days", "Days, as a spreadsheet counts them"),
                ("samples", "Sample numbers"),
            ],
            Self::EcgUnit => &[("uv", "Microvolts"), ("mv", "Millivolts"), ("v", "Volts"), ("raw", "Not calibrated")],
            Self::AccelerationUnit => &[
                ("mg", "Thousandths of g"),
                ("g", "g"),
                ("mps2", "m/s²"),
                ("raw", "None of these: keep without analysing"),
            ],
            Self::IntervalUnit => {
                &[("ms", "Milliseconds"), ("s", "Seconds"), ("1024ths", "1/1024 s, as Bluetooth sends them")]
            }
            Self::DateOrder => &[("dmy", "Day, month, year"), ("mdy", "Month, day, year"), ("ymd", "Year, month, day")],
            Self::Decimal => &[("point", "Point: 1,234 is over a thousand"), ("comma", "Comma: 1,234 is under two")],
        }
    }

    /// The answers on offer. Those to [`Self::Columns`] and [`Self::Rate`] are not limited to them.
    pub fn answers(self) -> impl Iterator<Item = &'static str> {
        self.choices().iter().map(|choice| choice.0)
    }

    pub(crate) fn ask(self, text: String) -> Question {
        let choices =
            self.choices().iter().map(|&(answer, label)| Choice { answer: answer.into(), label: label.into() });
        Question { topic: self, text, choices: choices.collect(), fallback: None, preview: Vec::new() }
    }

    /// The choice that the user made, if any.
    pub(crate) fn chosen(self, answers: &Answers) -> Result<Option<&'static str>> {
        let Some(given) = answers.get(&self) else { return Ok(None) };
        let known: Vec<_> = self.answers().collect();
        match known.iter().find(|answer| answer.eq_ignore_ascii_case(given.trim())) {
            Some(answer) => Ok(Some(answer)),
            None => refuse!("\"{}\" is not one of {}.", excerpt(given), known.join(", ")),
        }
    }
}
