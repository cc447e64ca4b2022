//! The days of health exports. They have no samples, so they are documents and not recordings: one for each month and source.

use crate::Result;
use crate::documents::{self, Document, Stored};
use serde::{Deserialize, Serialize};
use tactus_formats::Day;
use tactus_record::Date;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Month {
    pub source: String,
    /// Oldest first.
    pub days: Vec<Day>,
}

impl Document for Month {
    const KIND: &'static str = "exported.month";
}

/// What opening an export changed.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Merged {
    pub added: usize,
    /// Known days that gained a figure, or whose figures were revised.
    pub updated: usize,
    pub unchanged: usize,
}

/// Ids sort by time.
fn month_id(date: Date, source: &str) -> String {
    let (year, month, _) = date.parts();
    format!("{year:04}-{month:02} {source}")
}

/// Stores what is new in `days`, which come oldest first: all of it or none.
pub async fn merge(source: &str, days: &[Day]) -> Result<Merged> {
    let (mut merged, mut changed) = (Merged::default(), Vec::new());
    for offered in days.chunk_by(|one, next| month_id(one.date, "") == month_id(next.date, "")) {
        let id = month_id(offered[0].date, source);
        // A month that cannot be read is made again.
        let known = match documents::get::<Month>(&id).await {
            Err(crate::Error::Damaged(_)) => None,
            known => known?,
        };
        let mut month = known.unwrap_or_else(|| Month { source: source.into(), days: Vec::new() });
        let before = month.days.clone();
        for day in offered {
            match month.days.binary_search_by_key(&day.date, |known| known.date) {
                Ok(at) if month.days[at].take_in(day) => merged.updated += 1,
                Ok(_) => merged.unchanged += 1,
                Err(at) => {
                    month.days.insert(at, day.clone());
                    merged.added += 1;
                }
            }
        }
        if month.days != before {
            changed.push(Stored { kind: Month::KIND.into(), id, json: serde_json::to_string(&month)? });
        }
    }
    documents::put_stored(&changed).await.map(|()| merged)
}

/// The months that touch the days from `first` to `last`, oldest first.
pub async fn between(first: Date, last: Date) -> Result<Vec<Month>> {
    let found = documents::between(&month_id(first, ""), &month_id(last, "\u{ffff}")).await?;
    Ok(found.into_iter().map(|(_, month)| month).collect())
}

/// The sources that have any days here.
pub async fn sources() -> Result<Vec<String>> {
    let mut sources = Vec::new();
    for id in documents::ids::<Month>().await? {
        let source = id.split_once(' ').map_or("", |(_, source)| source).to_owned();
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    Ok(sources)
}

pub async fn remove(source: &str) -> Result<()> {
    for id in documents::ids::<Month>().await? {
        if id.split_once(' ').is_some_and(|(_, own)| own == source) {
            documents::delete::<Month>(&id).await?;
        }
    }
    Ok(())
}
