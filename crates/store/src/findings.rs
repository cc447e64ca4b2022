//! Stored findings: one JSON part, and the long series packed as pages.

use crate::database::{ENTRIES, FINDINGS, RECORDINGS, reading, writing};
use crate::entries::{self, State};
use crate::{Error, Result, documents, idb};
use std::collections::BTreeMap;
use tactus_analysis::Beat;
use tactus_analysis::holter::{BeatType, Corrections, Label};
use tactus_analysis::pipeline::{Findings, Series, Summary};
use tactus_record::{ChannelId, Chunk, Reason, RecordingId, Timing, decode_page, encode_page};
use wasm_bindgen::JsCast;

/// Named byte strings, which a backup copies without looking inside.
pub type Parts = BTreeMap<String, Vec<u8>>;

const JSON: &str = "findings";
const BEATS: &str = "beats";
const LABELS: &str = "labels";
const STEPS_PER_UNIT: f64 = 100.0;
/// A packed series holds a reason as this number less the reason's place in [`Reason::ALL`].
const FIRST_REASON: f64 = -1e6;

/// Under the recording's id.
impl documents::Document for Corrections {
    const KIND: &'static str = "corrections";
}

fn overview_part(channel: ChannelId) -> String {
    format!("overview-{}", channel.0)
}

fn named_series(findings: &mut Findings) -> Vec<(String, &mut Series)> {
    let mut named = vec![
        ("heart".into(), &mut findings.heart_bpm),
        ("breathing".into(), &mut findings.breaths_per_min),
        ("spo2".into(), &mut findings.spo2_percent),
    ];
    named.extend(findings.source_rates.iter_mut().map(|rate| (format!("rate-{}", rate.channel.0), &mut rate.bpm)));
    named
}

fn pack_series(series: &Series) -> Vec<u8> {
    let raw = series.0.iter().map(|reading| match reading {
        Ok(value) => (f64::from(*value) * STEPS_PER_UNIT).round(),
        Err(reason) => FIRST_REASON - f64::from(*reason as u8),
    });
    let timing = Timing::Even { start_s: 1.0, period_s: 1.0 };
    encode_page(&[Chunk { channel: ChannelId(0), timing, width: 1, raw: raw.collect() }])
}

fn unpack_series(chunks: &[Chunk]) -> Series {
    let reading = |&raw: &f64| match raw > FIRST_REASON {
        true => Ok((raw / STEPS_PER_UNIT) as f32),
        false => Err(Reason::ALL.get((FIRST_REASON - raw) as usize).copied().unwrap_or(Reason::NoData)),
    };
    Series(chunks.iter().flat_map(|chunk| &chunk.raw).map(reading).collect())
}

fn pack_beats(beats: &[Beat]) -> Vec<u8> {
    let timing = Timing::Each(beats.iter().map(|beat| beat.t_s).collect());
    let raw = beats.iter().map(|beat| f64::from(u8::from(beat.joined) | u8::from(beat.typical) << 1)).collect();
    encode_page(&[Chunk { channel: ChannelId(0), timing, width: 1, raw }])
}

fn unpack_beats(chunks: &[Chunk]) -> Vec<Beat> {
    let beat = |(t_s, raw): (f64, &[f64])| Beat {
        joined: raw[0] as u8 & 1 != 0,
        typical: raw[0] as u8 & 2 != 0,
        ..Beat::at(t_s)
    };
    chunks.iter().flat_map(Chunk::samples).map(beat).collect()
}

/// Each is its type's place in [`BeatType::ALL`], and its group counted from 1.
fn pack_labels(labels: &[Label]) -> Vec<u8> {
    let raw =
        |label: &Label| [f64::from(label.beat_type as u8), label.group.map_or(0.0, |group| f64::from(group) + 1.0)];
    let timing = Timing::Even { start_s: 0.0, period_s: 1.0 };
    encode_page(&[Chunk { channel: ChannelId(0), timing, width: 2, raw: labels.iter().flat_map(raw).collect() }])
}

fn unpack_labels(chunks: &[Chunk]) -> Vec<Label> {
    let label = |&[place, group]: &[f64; 2]| {
        Label::new(BeatType::ALL.get(place as usize).copied().unwrap_or(BeatType::Unsure), (group as u8).checked_sub(1))
    };
    chunks.iter().flat_map(|chunk| chunk.raw.as_chunks().0).map(label).collect()
}

pub fn pack(findings: &mut Findings, overviews: &[(ChannelId, Vec<Chunk>)]) -> Result<Parts> {
    let mut parts =
        Parts::from([(JSON.into(), serde_json::to_vec(findings)?), (BEATS.into(), pack_beats(&findings.beats))]);
    parts.extend(findings.holter.iter().map(|holter| (LABELS.into(), pack_labels(&holter.labels))));
    parts.extend(named_series(findings).into_iter().map(|(name, series)| (name, pack_series(series))));
    parts.extend(overviews.iter().map(|(channel, chunks)| (overview_part(*channel), encode_page(chunks))));
    Ok(parts)
}

/// Replaces a recording's findings and summary. It becomes ready, unless it is still growing or has been deleted.
pub async fn save(id: &RecordingId, parts: &Parts, summary: Option<&Summary>) -> Result<()> {
    let transaction = writing(&[ENTRIES, RECORDINGS, FINDINGS]).await?;
    entries::update_in(&transaction, id, &|_, entry| {
        entry.summary = summary.cloned();
        if matches!(entry.state, State::Unanalysed | State::Importing) {
            entry.state = State::Ready;
        }
    })
    .await?;
    let store = transaction.store(FINDINGS)?;
    store.delete(&idb::prefix(&id.0)?)?;
    for (name, bytes) in parts {
        store.put_with_key(&idb::from_bytes(bytes), &idb::key(&[id.0.as_str().into(), name.into()]))?;
    }
    transaction.commit().await
}

pub async fn parts(id: &RecordingId) -> Result<Parts> {
    let (store, range) = (reading(FINDINGS).await?, idb::prefix(&id.0)?);
    let (keys, values) = futures::try_join!(
        idb::results(store.get_all_keys_with_key(&range)),
        idb::results(store.get_all_with_key(&range))
    )?;
    let name =
        |key: &wasm_bindgen::JsValue| key.unchecked_ref::<js_sys::Array>().get(1).as_string().unwrap_or_default();
    Ok(keys.iter().zip(&values).map(|(key, value)| (name(key), idb::bytes(value))).collect())
}

async fn part(id: &RecordingId, name: &str) -> Result<Option<Vec<u8>>> {
    let value = idb::result(reading(FINDINGS).await?.get(&idb::key(&[id.0.as_str().into(), name.into()]))).await?;
    Ok((!value.is_undefined()).then(|| idb::bytes(&value)))
}

async fn packed_part(id: &RecordingId, name: &str) -> Result<Vec<Chunk>> {
    let Some(bytes) = part(id, name).await? else { return Ok(Vec::new()) };
    decode_page(&bytes).map_err(|_| Error::Damaged(format!("the findings' part \"{name}\" cannot be read")))
}

/// Findings without their beats and per-second series, which is enough for sleep and activity.
pub async fn load_brief(id: &RecordingId) -> Result<Option<Findings>> {
    Ok(part(id, JSON).await?.map(|bytes| serde_json::from_str(&String::from_utf8_lossy(&bytes))).transpose()?)
}

/// With the user's corrections. Absent if the recording has not been analysed.
pub async fn load(id: &RecordingId) -> Result<Option<Findings>> {
    let Some(mut findings) = load_brief(id).await? else { return Ok(None) };
    findings.beats = unpack_beats(&packed_part(id, BEATS).await?);
    if let Some(holter) = &mut findings.holter {
        holter.labels = unpack_labels(&packed_part(id, LABELS).await?);
        holter.labels.resize(findings.beats.len(), Label::new(BeatType::Unsure, None));
        holter.correct(&findings.beats, &documents::get(&id.0).await?.unwrap_or_default());
    }
    for (name, series) in named_series(&mut findings) {
        *series = unpack_series(&packed_part(id, &name).await?);
    }
    Ok(Some(findings))
}

/// A wave's [`tactus_record::Overview`].
pub async fn overview(id: &RecordingId, channel: ChannelId) -> Result<Vec<Chunk>> {
    packed_part(id, &overview_part(channel)).await
}
