//! Recognises "intervals" that a band has worked back from its averaged heart rate.

/// Above 110 bpm, whole rates lie so close together that any interval is near one.
const SHORTEST_MS: f64 = 545.0;
/// Bluetooth gives intervals in 1,024ths of a second, and files in milliseconds.
const ROUNDING_MS: f64 = 1.0;
const FEWEST: usize = 10;

/// Whether nearly all are a minute over a whole number, which often stays the same and sometimes moves by one.
/// No heart does that, paced or not.
pub(crate) fn are_averaged(lengths_ms: impl Iterator<Item = f64>) -> bool {
    let (mut count, mut whole, mut repeats, mut moves_by_one, mut last_bpm) = (0, 0, 0, false, None);
    for ms in lengths_ms.filter(|&ms| ms >= SHORTEST_MS) {
        let bpm = Some((60_000.0 / ms).round()).filter(|bpm| (60_000.0 / bpm - ms).abs() <= ROUNDING_MS);
        let step_bpm = bpm.zip(std::mem::replace(&mut last_bpm, bpm)).map(|(bpm, last_bpm)| (bpm - last_bpm).abs());
        count += 1;
        whole += usize::from(bpm.is_some());
        repeats += usize::from(step_bpm == Some(0.0));
        moves_by_one |= step_bpm == Some(1.0);
    }
    count >= FEWEST && 20 * whole >= 19 * count && 3 * repeats >= count && moves_by_one
}
