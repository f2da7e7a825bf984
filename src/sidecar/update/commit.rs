//! Changes a sidecar where it lies, so that a kill or a power cut at any point leaves it whole.
//!
//! A reader takes the newest whole catalogue. Nothing that this one refers to is overwritten until
//! a newer one is on the disk:
//!
//! 1. The trailer moves out beyond all the space that the update needs.
//! 2. The new segment is written: at its final place, or if old segments lie there, after them.
//! 3. In that case, a catalogue takes it in, and then it is copied to its final place.
//! 4. The final trailer is written.
//! 5. The catalogue is spread over the gaps, and the base's headers come to say that there is one.
//! 6. The file is cut off after the trailer.

use std::fs::File;
use std::io::{self, Read, Write};

use super::{Outcome, Plan};
use crate::files::{self, At, Tree, blocks};
use crate::sidecar::format::{Catalogue, Description, GAPS, HEADER_LEN, Placement, Role};
use crate::sidecar::protect::{Audience, Target, Written};
use crate::sidecar::read::Condition;
use crate::sidecar::{Error, Sidecar};

/// The plan keeps at least the base.
pub(super) fn in_place(
    sidecar: &Sidecar,
    tree: &Tree,
    plan: &mut Plan,
    audience: Audience,
) -> Result<Outcome, Error> {
    let file = &sidecar.file.open_for_update()?;
    audience.restrict(file).map_err(Error::Output)?;
    let present = plan.present_catalogue(sidecar);
    let end = sidecar.info().sidecar_len();
    let mut old_trailer =
        vec![0; (end.min(sidecar.file.stat.len) - present.placement.trailer) as usize];
    At(file, present.placement.trailer)
        .read_exact(&mut old_trailer)
        .map_err(Error::reading(&sidecar.file.path))?;
    // A stopped update may have left more.
    files::set_len(file, end).map_err(Error::Output)?;

    let fits = "the plan has made sure that the catalogue fits";
    let mut free = end.max(plan.catalogue(sidecar, None).expect(fits).end());
    let mut writer =
        Writer { sidecar, file, placement: present.placement.clone(), generation: plan.generation };
    let mut new_segment = None;
    if let Some(shape) = plan.shape {
        let is_place_free = plan.kept == sidecar.segments.len();
        let offset =
            if is_place_free { present.placement.segments[plan.kept - 1].end } else { free };
        let target = Target { file, offset, is_blank: false };
        let moved = writer.commit(&present, free.max(offset + shape.len())).map_err(Error::Output);
        let written = moved.and_then(|end| {
            free = end;
            let resources = &sidecar.options.resources;
            plan.draft.write_segment(tree, (plan.kept, &shape), plan.generation, target, resources)
        });
        match written {
            Ok(Written::Segment(description)) => new_segment = Some((description, offset)),
            stopped => {
                // The sidecar is whole as it is, so this only gives the space back.
                let _ = writer.roll_back(present.placement.trailer, &old_trailer, end);
                let Written::Damaged(numbers) = stopped? else {
                    unreachable!("it was matched above")
                };
                return Ok(Outcome::Damaged(numbers));
            }
        }
    }
    let catalogue =
        plan.catalogue(sidecar, new_segment.map(|(description, _)| description)).expect(fits);
    writer
        .settle(&catalogue, new_segment.map(|(_, offset)| offset), free)
        .map_err(Error::Output)?;
    Ok(Outcome::Done(plan.info(sidecar, Some(&catalogue))))
}

struct Writer<'a> {
    sidecar: &'a Sidecar,
    file: &'a File,
    /// That of the newest catalogue on the disk.
    placement: Placement,
    /// That of the next.
    generation: u64,
}

impl Writer<'_> {
    /// Writes a catalogue, with the present gaps and with its trailer in free space at `trailer`.
    /// Returns where that ends.
    fn commit(&mut self, catalogue: &Catalogue, trailer: u64) -> io::Result<u64> {
        let mut moved = catalogue.clone();
        moved.placement.trailer = trailer;
        moved.placement.gap_len = self.placement.gap_len;
        self.write_trailer(&mut moved).map(|_| moved.end())
    }

    /// Gives the catalogue its generation, and returns its frames.
    fn write_trailer(&mut self, catalogue: &mut Catalogue) -> io::Result<Vec<u8>> {
        catalogue.generation = self.generation;
        self.generation += 1;
        let placement = &catalogue.placement;
        let frames = catalogue.to_frames(&self.sidecar.striper);
        // One header makes no catalogue, but shows that what lies past the end is an update's.
        At(self.file, placement.catalogue()).write_all(&frames[..HEADER_LEN])?;
        let mut displaced = vec![0; placement.gap_len as usize];
        let mut at = At(self.file, placement.trailer);
        for gap in (0..GAPS).map(|number| placement.gap(number)) {
            for (offset, part) in self.placement.pieces(0, gap.start, displaced.len()) {
                At(self.file, offset).read_exact(&mut displaced[part])?;
            }
            at.write_all(&displaced)?;
        }
        files::sync(self.file)?;
        at.write_all(&frames)?;
        files::sync(self.file)?;
        self.placement = placement.clone();
        Ok(frames)
    }

    /// Steps 3 to 6. The new segment, if there is one, lies at `written_at`, and all from `free` on
    /// is unused.
    fn settle(
        &mut self,
        catalogue: &Catalogue,
        written_at: Option<u64>,
        free: u64,
    ) -> io::Result<()> {
        let last = catalogue.placement.segments.len() - 1;
        let place = catalogue.placement.segments[last].clone();
        match written_at {
            Some(offset) if offset == place.start => {}
            Some(offset) => {
                let mut adrift = catalogue.clone();
                adrift.placement.segments[last] = offset..offset + place.end - place.start;
                self.commit(&adrift, free)?;
                self.copy(offset, place)?;
            }
            None => drop(self.commit(catalogue, free)?),
        }
        let mut catalogue = catalogue.clone();
        let frames = self.write_trailer(&mut catalogue)?;
        for (offset, bytes) in catalogue.gaps(&frames) {
            At(self.file, offset).write_all(&bytes)?;
        }
        if self.sidecar.catalogue.is_none() || self.sidecar.condition != Condition::Intact {
            self.mark_base(catalogue.segments[0])?;
        }
        files::sync(self.file)?;
        files::set_len(self.file, catalogue.end())?;
        files::sync(self.file)
    }

    fn copy(&self, from: u64, to: std::ops::Range<u64>) -> io::Result<()> {
        let mut buffer = Vec::new();
        blocks(to.end - to.start).try_for_each(|block| {
            buffer.resize((block.end - block.start) as usize, 0);
            At(self.file, from + block.start).read_exact(&mut buffer)?;
            At(self.file, to.start + block.start).write_all(&buffer)
        })
    }

    /// Makes the base's headers say that there is a catalogue. A release that knows of none then
    /// names the sidecar as newer, and does not take the updates for damage.
    fn mark_base(&self, description: Description) -> io::Result<()> {
        let base = &self.sidecar.segments[0];
        let mut index = base.index.clone().expect("the base has an index");
        index.description = description.with_role(Role::Base);
        let frames = base.shape.frames();
        for (frame, head) in index.heads(&self.sidecar.striper).enumerate() {
            for (offset, part) in self.placement.pieces(0, frames.offset(frame), HEADER_LEN) {
                At(self.file, offset).write_all(&head[part])?;
            }
        }
        Ok(())
    }

    /// Undoes steps 1 and 2.
    fn roll_back(&self, trailer: u64, old_trailer: &[u8], end: u64) -> io::Result<()> {
        At(self.file, trailer).write_all(old_trailer)?;
        files::sync(self.file)?;
        files::set_len(self.file, end)?;
        files::sync(self.file)
    }
}
