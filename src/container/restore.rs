//! Repairs one window. Checksums are hints; the hash is the judge.

use bytes::Bytes;

use super::passage::Passage;
use super::shape::WindowId;
use super::window::{self, Trailer};
use crate::stripe::{ParityCheck, Repair, Striper};

/// A window whose hash agrees.
pub(super) struct Verified {
    pub rows: Vec<Bytes>,
    pub trailer: Trailer,
    pub margin: usize,
    pub corrected: u64,
    /// The data is right, but its parity is too far wrong even to count the errors.
    pub parity_disagrees: bool,
}

/// A data row of a window whose hash does not agree.
pub(super) struct Remnant {
    pub index: usize,
    pub bytes: Bytes,
    pub vouched: bool,
}

/// Tries each plan until the hash agrees. `thorough` checks the parity of intact stripes too.
pub(super) fn restore(
    striper: &Striper,
    passage: &Passage,
    thorough: bool,
) -> Result<Verified, Vec<Remnant>> {
    // A few frames must not cost the time and memory of the window that they claim.
    if 2 * passage.frames.len() < passage.id.data_frames {
        let data = passage.frames.range(..passage.id.data_frames);
        let remnants = data.map(|(&index, kept)| Remnant {
            index,
            bytes: kept.row.bytes.clone(),
            vouched: kept.row.intact,
        });
        return Err(remnants.collect());
    }
    let (id, layout) = (&passage.id, passage.id.layout());
    let mut rows = vec![None; layout.rows()];
    passage.frames.iter().for_each(|(&index, kept)| rows[index] = Some(kept.row.clone()));
    if thorough
        && let Ok(verified) = judge(id, striper.repair(&layout, &rows, ParityCheck::AllStripes))
    {
        return Ok(verified);
    }
    let mut unsolved = None;
    for (number, repair) in striper.repairs(&layout, &rows).enumerate() {
        match judge(id, repair) {
            Ok(verified) if thorough && number == 0 => {
                return Ok(Verified { margin: 0, parity_disagrees: true, ..verified });
            }
            Ok(verified) => return Ok(verified),
            Err(repair) if number == 0 && repair.margin.is_none() => unsolved = Some(repair),
            Err(_) => {}
        }
    }
    // Done again if other plans followed, so that two repairs are never in memory together.
    let first =
        unsolved.unwrap_or_else(|| striper.repair(&layout, &rows, ParityCheck::DamagedStripes));

    // If nothing else explains the wrong hash, then checksums have lied.
    let checksums_hold = first.sure.contains(&false);
    let remnants = first.data.into_iter().enumerate().filter_map(|(index, repaired)| {
        let is_sure = first.sure[index % layout.stripes];
        let intact = rows[index].as_ref().filter(|row| row.intact && !is_sure);
        let vouched = checksums_hold && (is_sure || intact.is_some());
        Some(Remnant { index, bytes: intact.map(|row| row.bytes.clone()).or(repaired)?, vouched })
    });
    Err(remnants.collect())
}

fn judge(id: &WindowId, repair: Repair) -> Result<Verified, Repair> {
    let last_row = repair.data.last().and_then(Option::as_ref);
    let trailer = last_row.and_then(|row| Trailer::read(id, row)).filter(|trailer| {
        repair.data.iter().all(Option::is_some)
            && window::hash(id, repair.data.iter().flatten().map(|row| &row[..])) == trailer.hash
    });
    let Some(trailer) = trailer else { return Err(repair) };
    Ok(Verified {
        rows: repair.data.into_iter().flatten().collect(),
        trailer,
        margin: repair.margin.unwrap_or(0),
        corrected: repair.corrected,
        parity_disagrees: repair.margin.is_none(),
    })
}
