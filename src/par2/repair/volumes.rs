//! Mends a set's own files. Each damaged packet is replaced where it lies, the recovery slices that a
//! volume's name promises and that are gone are added, and all other bytes stay.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::code::par2::PERIOD;
use crate::files::undo::Journal;
use crate::files::{self, At, Content, Staged, Tree, attributes, blocks};
use crate::par2::Error;
use crate::par2::format::{
    Checksum, Hash, Header, Kind, RECOVERY_HEAD_LEN, SetName, has_ending, is_near,
};
use crate::par2::layout::Layout;
use crate::par2::read::{Member, Packets};
use crate::par2::seal::Sealer;
use crate::par2::verify::{Recovery, Slices};
use crate::sidecar::Pass;

/// Recovery slices are computed again only up to this many times the data, and these bytes more. No
/// real set has more, but a few bytes of headers can claim it.
const MOST_SHARE: u64 = 10;
const MOST_BYTES: u64 = 1 << 20;

/// What takes the place of some bytes.
#[derive(Clone, Copy)]
enum Packet {
    /// The describing packet with this hash, or nearly.
    Describing(Hash),
    Recovery(u16),
}

/// Some bytes of a file, and the packet that belongs there.
type Replacement = (Range<u64>, Packet);

/// What is wrong with a set's own files.
pub struct Mending<'a> {
    packets: &'a Packets,
    /// Each damaged file, with what to replace in it, in order.
    edits: Vec<(&'a Member, Vec<Replacement>)>,
}

/// The packets that were computed from the data.
pub struct Computed {
    exponents: Vec<u16>,
    /// Where their recovery slices start in the store.
    start: u64,
    checksums: HashMap<Hash, Vec<u8>>,
}

impl<'a> Mending<'a> {
    /// The hashes of the recovery slices have been checked.
    pub fn new(packets: &'a Packets, layout: &Layout) -> Self {
        let all = packets.members.iter().flat_map(|member| &member.packets);
        let present = BTreeSet::from_iter(all.filter_map(|found| found.exponent));
        let affordable = (MOST_SHARE * layout.data_len() + MOST_BYTES) / layout.slice_len;
        let mut recovery_slices = 0;
        let mut edits = Vec::new();
        // Packets deep in a file of another name may be a part of an archive, which is not ours to mend.
        let is_par2_file = |member: &&Member| {
            let first = member.packets.first();
            first.is_some_and(|first| first.bytes.start == 0 || has_ending(member.name()))
        };
        for member in packets.members.iter().filter(is_par2_file) {
            let damaged = member.packets.iter().filter(|found| !found.is_intact);
            let mut replaced = Vec::from_iter(damaged.filter_map(|found| {
                let is_known = found.kind == Some(Kind::Checksums)
                    || packets.catalogue.by_hash(&found.hash).is_some();
                let recovery =
                    found.exponent.map(|it| Packet::Recovery((it % PERIOD as u32) as u16));
                Some((
                    found.bytes.clone(),
                    recovery.or(is_known.then_some(Packet::Describing(found.hash)))?,
                ))
            }));
            let promised = SetName::exponents(member.name()).unwrap_or_default();
            let gone = promised.filter(|&exponent| !present.contains(&(exponent as u32)));
            replaced.extend(
                gone.map(|it| (member.stat.len..member.stat.len, Packet::Recovery(it as u16))),
            );
            replaced.retain(|(_, packet)| {
                recovery_slices += u64::from(matches!(packet, Packet::Recovery(_)));
                matches!(packet, Packet::Describing(_)) || recovery_slices <= affordable
            });
            if !replaced.is_empty() || member.unreadable > 0 {
                edits.push((member, replaced));
            }
        }
        Self { packets, edits }
    }

    pub fn damaged(&self) -> Vec<PathBuf> {
        self.edits.iter().map(|(member, _)| member.path.clone()).collect()
    }

    /// Needs every slice, and so comes before any file is replaced.
    pub fn compute(&self, recovery: &Recovery, slices: &Slices) -> Result<Computed, Error> {
        let mut exponents = BTreeSet::new();
        let mut lacks_checksums = false;
        for (_, packet) in self.edits.iter().flat_map(|(_, replaced)| replaced) {
            match packet {
                Packet::Recovery(exponent) => drop(exponents.insert(*exponent)),
                Packet::Describing(hash) => {
                    lacks_checksums |= self.packets.catalogue.by_hash(hash).is_none()
                }
            }
        }
        let layout = slices.layout;
        let mut checksums = HashMap::new();
        let is_unchecked = |slices: &Range<usize>| {
            layout.slices[slices.clone()].iter().any(|it| it.checksum.is_none())
        };
        for entry in layout.entries.iter().filter(|it| lacks_checksums && is_unchecked(&it.slices))
        {
            let meter = slices.settings.start(Pass::Checking, entry.len);
            let rows = entry.slices.clone().map(|slice| (slice, layout.slice_len));
            let mut read = |slice, offset, buffer: &mut [u8]| slices.read(slice, offset, buffer);
            let all = slices.settings.checksums(rows, layout.slice_len, &mut read, &meter)?;
            let all = Vec::from_iter(all.into_iter().map(|(_, checksum)| checksum));
            let packet = Checksum::packet(&all, &self.packets.id, &entry.id);
            checksums.extend(Header::of(&packet).map(|header| (header.hash(), packet)));
        }
        let exponents = Vec::from_iter(exponents);
        Ok(Computed { start: recovery.compute(slices, &exponents)?, exponents, checksums })
    }

    /// Replaces the damaged files, which lie in `folder`.
    pub fn write(
        &self,
        computed: &Computed,
        slices: &Slices,
        folder: &Tree,
        journal: &Journal,
    ) -> Result<(), Error> {
        let slice_len = slices.layout.slice_len;
        let total = self.edits.iter().map(|(member, _)| member.stat.len).sum();
        let meter = slices.settings.start(Pass::Writing, total);
        let sealer =
            Sealer { set: &self.packets.id, slice_len, settings: slices.settings, meter: &meter };
        let mut cursor = folder.cursor();
        for (member, replaced) in &self.edits {
            let name = Path::new(member.name());
            if cursor.stat(name)?.is_some_and(|stat| stat.kind == files::Kind::Link) {
                return Err(files::Error::Link(member.path.clone()).into());
            }
            let old = member.open()?;
            let staged = Staged::new(&mut cursor, name, 0o600)?;
            let mut out = At(staged.file(), 0);
            let failure = folder.writing(name);
            let mut unsealed = Vec::new();
            let mut copied = 0;
            let mut buffer = Vec::new();
            let mut copy = |out: &mut At, content: &dyn Content, bytes: Range<u64>| {
                blocks(bytes.end - bytes.start).try_for_each(|block| {
                    content.read_range(
                        bytes.start + block.start..bytes.start + block.end,
                        &mut buffer,
                    )?;
                    out.write_all(&buffer).map_err(&failure)
                })
            };
            for (bytes, packet) in replaced {
                copy(&mut out, &old, copied..bytes.start)?;
                copied = bytes.end;
                match packet {
                    Packet::Describing(hash) => {
                        out.write_all(self.describing(computed, hash)).map_err(&failure)?
                    }
                    Packet::Recovery(exponent) => {
                        unsealed.push((*exponent, out.1));
                        out.1 += RECOVERY_HEAD_LEN as u64;
                        let row = computed.exponents.partition_point(|other| other < exponent);
                        let start = computed.start + row as u64 * slice_len;
                        copy(&mut out, &slices.store, start..start + slice_len)?;
                    }
                }
            }
            copy(&mut out, &old, copied..old.size())?;
            sealer.seal(staged.file(), &member.path, &unsealed)?;
            attributes::inherit(staged.file(), &old.file).map_err(&failure)?;
            journal.replace(&mut cursor, staged, &member.stat, None)?;
        }
        Ok(())
    }

    /// Nothing, if the damaged packet was of no use to any file.
    fn describing<'b>(&'b self, computed: &'b Computed, hash: &Hash) -> &'b [u8] {
        let near = || {
            computed.checksums.iter().find(|(other, _)| is_near(other, hash)).map(|it| &it.1[..])
        };
        self.packets.catalogue.by_hash(hash).or_else(near).unwrap_or_default()
    }
}
