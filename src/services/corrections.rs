//! Stores what the user says of a recording's beat types and wave marks.

use super::library;
use crate::ui;
use tactus_analysis::holter::Corrections;
use tactus_record::RecordingId;
use tactus_store::documents;

global!(fn turn() -> std::rc::Rc<futures::lock::Mutex<()>> = Default::default());

pub(crate) async fn stored(id: RecordingId) -> Result<Corrections, String> {
    Ok(documents::get(&id.0).await?.unwrap_or_default())
}

/// Changes wait their turn, so that a quick second one does not overwrite the first.
pub(crate) fn change(id: RecordingId, change: impl FnOnce(&mut Corrections) + 'static) {
    ui::attempt(async move {
        let turn = turn();
        let _turn = turn.lock().await;
        let mut corrections = stored(id.clone()).await?;
        change(&mut corrections);
        documents::put(&id.0, &corrections).await?;
        library::changed();
        Ok(())
    });
}
