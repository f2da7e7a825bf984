//! Repairs one window. Checksums are hints; the hash decides.

use std::sync::OnceLock;

use bytes::Bytes;

use super::fragment::{Fragment, StoredFrame};
use crate::container::format::geometry::WindowId;
use crate::container::format::window::{Trailer, WindowHasher};
use crate::stripe::{Holes, ParityCheck, Repair, Row, Striper};

/// Does a little other work while a hash is computed. Returns false if there is none.
pub(super) type Meanwhile<'a> = &'a mut dyn FnMut() -> bool;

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
    meanwhile: Meanwhile,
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
    let layout = id.layout();
    let rows = received_rows(fragment, |_| true);
    let sure_with_map = match first_verified(striper, id, &rows, check, meanwhile) {
        Ok(verified) => return Ok(verified),
        Err(sure) => sure,
    };
    // A map may be of something else. It is kept for the stripes that it helps.
    let is_mapped = |frame: &StoredFrame| frame.row.holes.union(frame.mapped) != frame.row.holes;
    let rows = if fragment.frames.values().any(is_mapped) {
        drop(rows);
        match first_verified(striper, id, &received_rows(fragment, |_| false), check, meanwhile) {
            Ok(verified) => return Ok(verified),
            Err(sure) => received_rows(fragment, |stripe| sure_with_map[stripe] && !sure[stripe]),
        }
    } else {
        rows
    };
    // Done again, not kept, so that two repairs are never in memory together.
    let first = striper.repair(&layout, &rows, ParityCheck::DamagedStripes);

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

/// The window's rows, with the holes of the caller's map in the stripes that `uses_map` picks.
fn received_rows(fragment: &Fragment, uses_map: impl Fn(usize) -> bool) -> Vec<Option<Row>> {
    let layout = fragment.id.layout();
    let mut rows = vec![None; layout.rows()];
    for (&index, frame) in &fragment.frames {
        let mapped = if uses_map(index % layout.stripes) { frame.mapped } else { Holes::NONE };
        rows[index] = Some(Row { holes: frame.row.holes.union(mapped), ..frame.row.clone() });
    }
    rows
}

/// The first repair whose hash agrees. Failing that, which stripes the likeliest one is sure of.
fn first_verified(
    striper: &Striper,
    id: &WindowId,
    rows: &[Option<Row>],
    check: ParityCheck,
    meanwhile: Meanwhile,
) -> Result<Verified, Vec<bool>> {
    let layout = id.layout();
    let is_thorough = check == ParityCheck::AllStripes;
    if is_thorough
        && let Ok(verified) = check_hash(id, striper.repair(&layout, rows, check), meanwhile)
    {
        return Ok(verified);
    }
    let mut first_sure = None;
    for repair in striper.repairs(&layout, rows) {
        match check_hash(id, repair, meanwhile) {
            // It differs from the thorough repair only in believing stripes that look intact.
            Ok(verified) if is_thorough && first_sure.is_none() => {
                return Ok(Verified { margin: 0, parity_disagrees: true, ..verified });
            }
            Ok(verified) => return Ok(verified),
            Err(repair) => first_sure = first_sure.or(Some(repair.sure)),
        }
    }
    Err(first_sure.expect("there is a first repair"))
}

fn check_hash(id: &WindowId, repair: Repair, meanwhile: Meanwhile) -> Result<Verified, Repair> {
    let hash =
        || WindowHasher::default().finish(id, repair.data.iter().flatten().map(|row| &row[..]));
    let last_row = repair.data.last().and_then(Option::as_ref);
    let trailer = last_row.and_then(|row| Trailer::read(id, row)).filter(|trailer| {
        repair.data.iter().all(Option::is_some) && beside(hash, meanwhile) == trailer.hash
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

/// Runs `hash` on the pool while this thread does other work, if it has any.
fn beside(hash: impl FnOnce() -> u128 + Send, meanwhile: Meanwhile) -> u128 {
    if !meanwhile() {
        return hash();
    }
    let result = OnceLock::new();
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| _ = result.set(hash()));
        while result.get().is_none() && meanwhile() {}
    });
    result.into_inner().expect("the scope waits for its job")
}
