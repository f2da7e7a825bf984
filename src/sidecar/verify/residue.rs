//! Decodes many stripes in long reads, from what their received sectors leave when summed.
//!
//! A sweep turns a received stripe into its *residue*: zeros for data, and parity rows with the same
//! syndromes. The two differ by a codeword, so they have the same errors, and decoding the residue
//! gives those. The sectors themselves are gone by then. But a CRC is linear, so the CRC of each as
//! it was received tells whether its errors put it right.
//!
//! This has fewer hints than decoding whole stripes has, so what fails here is tried again that way.

use std::collections::HashMap;
use std::ops::Range;

use bytes::Bytes;
use rayon::prelude::*;

use super::decode::{Decoded, Decoder, SectorHint};
use super::patches::{difference, patch_of};
use crate::sidecar::Error;
use crate::sidecar::batch::Files;
use crate::sidecar::format::checks;
use crate::sidecar::sweep::{LONG_RUN, Sweep};
use crate::stripe::{Holes, ParityCheck, Row};

/// Bytes of parity whose stripes are decoded before their patches are recorded.
const DECODED_AT_ONCE: usize = 4 << 20;

/// The sectors that are not intact, by their numbers, each with the CRC that it was read with.
type Damage = HashMap<usize, (SectorHint, u32)>;

impl Decoder<'_> {
    /// Gives `record` what came of each of the stripes that are `hit`, in rising order: `None` if
    /// this way could not decode it. Stops when `record` returns false.
    pub(super) fn sweep(
        &self,
        hit: &[usize],
        mut record: impl FnMut(usize, Option<Decoded>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let layout = self.layout;
        let resources = &self.survey.sidecar.options.resources;
        let mut sweep = Sweep::new(layout, self.budget(), resources)?;
        let mut files = Files::new(self.survey.tree);
        // Reading what is not needed costs less than a seek past it.
        let long_run = LONG_RUN / layout.row_len;
        for mut rest in hit.chunk_by(|a, b| b - a <= long_run) {
            while let Some(&first) = rest.first() {
                let batch;
                (batch, rest) =
                    rest.split_at(rest.partition_point(|&it| it < first + sweep.width()));
                let mut stripes = first..batch[batch.len() - 1] + 1;
                if sweep.width() == layout.stripes && layout.stripes - stripes.len() < long_run {
                    stripes = 0..layout.stripes;
                }
                let is_hit = |stripe| batch.binary_search(&stripe).is_ok();
                let read = |sectors: Range<usize>, buffer: &mut [u8]| {
                    resources.watcher.check()?;
                    self.read(&mut files, sectors, buffer)
                };
                let examine = |sectors: Range<usize>, bytes: &[u8], holes| {
                    let hints = self.hints(sectors.clone(), bytes, holes);
                    let all = sectors.zip(hints).zip(bytes.chunks(layout.row_len));
                    let damaged = all.filter(|((sector, hint), _)| {
                        !hint.intact && is_hit(sector % layout.stripes)
                    });
                    damaged
                        .map(|((sector, hint), bytes)| (sector, (hint, crc32fast::hash(bytes))))
                        .collect()
                };
                let mut damage = Damage::new();
                let note = |found: Vec<_>| damage.extend(found);
                sweep.gather((stripes, layout.rows()), is_hit, read, examine, note)?;

                let zeros = Bytes::from(vec![0; layout.row_len]);
                for stripes in
                    batch.chunks((DECODED_AT_ONCE / (layout.parity * layout.row_len)).max(2))
                {
                    let decode =
                        |&stripe: &usize| self.decode_residue(&sweep, stripe, &damage, &zeros);
                    // Stripes take unequal times to decode, so each is a job of its own.
                    let decoded: Vec<_> = stripes.par_iter().with_max_len(1).map(decode).collect();
                    for (&stripe, decoded) in stripes.iter().zip(decoded) {
                        if !record(stripe, decoded)? {
                            return Ok(());
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn decode_residue(
        &self,
        sweep: &Sweep,
        stripe: usize,
        damage: &Damage,
        zeros: &Bytes,
    ) -> Option<Decoded> {
        let sidecar = self.survey.sidecar;
        let window = self.layout.stripe(stripe);
        let sectors: Vec<_> = self.layout.members(stripe).collect();
        let damage_of = |rank: usize| damage.get(&sectors[rank]);
        let is_absent =
            |rank| damage_of(rank).is_some_and(|(hint, _)| hint.absent >= window.row_len);
        let counts =
            |&rank: &usize| damage_of(rank).is_some() && self.counts_as_damage(sectors[rank]);
        let damaged: Vec<_> = (0..sectors.len()).filter(counts).collect();
        if (0..sectors.len()).filter(|&rank| is_absent(rank)).count() > window.parity {
            let sectors = damaged.iter().map(|&rank| (sectors[rank], None)).collect();
            return Some(Decoded { sectors, ..Decoded::default() });
        }

        let residue = sweep.parity(stripe, sidecar.striper.arena());
        let row = |rank: usize| {
            let bytes =
                rank.checked_sub(window.data_rows).map_or(zeros, |parity| &residue[parity]).clone();
            let holes = damage_of(rank).map_or(Holes::NONE, |(hint, _)| hint.holes);
            (!is_absent(rank)).then(|| Row {
                bytes,
                intact: damage_of(rank).is_none(),
                presumed: false,
                holes,
            })
        };
        let rows: Vec<_> = (0..sectors.len()).map(row).collect();
        let repair = sidecar.striper.repair(&window, &rows, ParityCheck::DamagedStripes);
        let spare = repair.margin?;
        let mut errors = repair.data.into_iter().collect::<Option<Vec<_>>>()?;
        if sidecar.options.deep || damaged.last() >= Some(&window.data_rows) {
            let parity = sidecar.striper.encode(&window, &errors).into_iter().zip(&residue);
            errors.extend(parity.map(|(a, b)| difference(&a, b).into()));
        }

        let crc_of_zeros = crc32fast::hash(zeros);
        let is_confirmed = |(rank, error): (usize, &Bytes)| match damage_of(rank) {
            None => error.as_ptr() == zeros.as_ptr() || error == zeros,
            Some(_)
                if is_absent(rank) && damage_of(rank).is_some_and(|it| it.1 == crc_of_zeros) =>
            {
                self.is_right(sectors[rank], error)
            }
            Some((_, crc)) => {
                let right = checks::crc_of(self.segment.checks()[sectors[rank]]);
                error != zeros && crc ^ crc32fast::hash(error) ^ crc_of_zeros == right
            }
        };
        errors.iter().enumerate().all(is_confirmed).then(|| {
            let patch = |rank: usize| match self.keeps_patches {
                true => patch_of(&errors[rank]),
                false => Vec::new(),
            };
            let sectors = damaged.iter().map(|&rank| (sectors[rank], Some(patch(rank)))).collect();
            Decoded {
                sectors,
                corrected: repair.corrected,
                spare: Some(spare),
                wrong_from_birth: 0,
            }
        })
    }
}
