//! Repairs one window. Checksums are hints; the hash decides.

use bytes::Bytes;

use super::fragment::Fragment;
use crate::container::format::geometry::WindowId;
use crate::container::format::window::{self, Trailer};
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
pub(super) struct SalvagedRow {
    pub index: usize,
    pub bytes: Bytes,
    /// Its checksum, or the parity of its stripe, says that it is right.
    pub vouched: bool,
}

/// The window's data rows if some repair has the right hash, and otherwise what can be salvaged.
pub(super) fn repair_window(
    striper: &Striper,
    fragment: &Fragment,
    check: ParityCheck,
) -> Result<Verified, Vec<SalvagedRow>> {
    // A few frames must not cost the time and memory of the window that they claim.
    if 2 * fragment.frames.len() < fragment.id.data_frames {
        let data = fragment.frames.range(..fragment.id.data_frames);
        let salvaged = data.map(|(&index, stored)| SalvagedRow {
            index,
            bytes: stored.row.bytes.clone(),
            vouched: stored.row.intact,
        });
        return Err(salvaged.collect());
    }
    let id = &fragment.id;
    let layout = fragment.id.layout();
    let mut rows = vec![None; layout.rows()];
    fragment.frames.iter().for_each(|(&index, stored)| rows[index] = Some(stored.row.clone()));
    let is_thorough = check == ParityCheck::AllStripes;
    if is_thorough
        && let Ok(verified) =
            check_hash(id, striper.repair(&layout, &rows, ParityCheck::AllStripes))
    {
        return Ok(verified);
    }
    let mut unsolved = None;
    for (number, repair) in striper.repairs(&layout, &rows).enumerate() {
        match check_hash(id, repair) {
            Ok(verified) if is_thorough && number == 0 => {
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
    let salvaged = first.data.into_iter().enumerate().filter_map(|(index, repaired)| {
        let is_sure = first.sure[index % layout.stripes];
        let intact = rows[index].as_ref().filter(|row| row.intact && !is_sure);
        let vouched = checksums_hold && (is_sure || intact.is_some());
        Some(SalvagedRow {
            index,
            bytes: intact.map(|row| row.bytes.clone()).or(repaired)?,
            vouched,
        })
    });
    Err(salvaged.collect())
}

fn check_hash(id: &WindowId, repair: Repair) -> Result<Verified, Repair> {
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
