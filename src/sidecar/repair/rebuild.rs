//! Writes a whole sidecar into a new file: byte for byte as it was, or by an update's plan.

use std::fs::File;
use std::io::Write;

use crate::files::{self, At, Tree, write_sparse};
use crate::sidecar::format::{Catalogue, Placement, checks};
use crate::sidecar::protect::{Target, Written};
use crate::sidecar::update::{Outcome, Plan};
use crate::sidecar::verify::Patches;
use crate::sidecar::{Error, Sidecar};

impl Sidecar {
    /// Writes the sidecar as it was. Every sector of parity must be right, or have a patch.
    pub(super) fn write_as_it_was(
        &self,
        patches: Option<&Patches>,
        file: &File,
    ) -> Result<(), Error> {
        let end = self.info().sidecar_len();
        files::set_len(file, end).map_err(Error::Output)?;
        for number in 0..self.segments.len() {
            self.copy_segment(number, None, patches, &self.file.placement, file)?;
        }
        self.catalogue.iter().try_for_each(|catalogue| self.write_catalogue(catalogue, file))
    }

    /// Writes one segment's frames to their places, under another description if one is given.
    fn copy_segment(
        &self,
        number: usize,
        catalogue: Option<&Catalogue>,
        patches: Option<&Patches>,
        placement: &Placement,
        file: &File,
    ) -> Result<(), Error> {
        let segment = &self.segments[number];
        let shape = &segment.shape;
        let mut index = segment.index.clone().ok_or(Error::IndexLost)?;
        index.description = catalogue.map_or(index.description, |it| it.segments[number]);
        let frames = shape.frames();
        let first = shape.data().data_rows;
        let write = |offset, bytes: &[u8]| {
            let mut pieces = placement.pieces(number, offset, bytes.len());
            pieces
                .try_for_each(|(at, part)| write_sparse(file, at, &bytes[part]))
                .map_err(Error::Output)
        };
        for (frame, mut bytes) in index.heads(&self.striper).enumerate() {
            self.options.resources.watcher.check()?;
            let sectors = frames.sectors(frame);
            bytes.resize(frames.head_len + sectors.len() * shape.sector_len, 0);
            let parity = &mut bytes[frames.head_len..];
            self.file.parity((number, shape), sectors.clone(), parity)?;
            for (sector, bytes) in
                sectors.map(|it| first + it).zip(parity.chunks_mut(shape.sector_len))
            {
                // Without patches, rot in the parity is copied along, and is no worse for that.
                let Some(patches) = patches else { break };
                patches.apply(segment.first_sector + sector, 0, bytes)?;
                if checks::check(bytes) != segment.checks()[sector] {
                    return Err(files::Error::Unstable(self.file.path.clone()).into());
                }
            }
            write(frames.offset(frame), &bytes)?;
        }
        Ok(())
    }

    fn write_catalogue(&self, catalogue: &Catalogue, file: &File) -> Result<(), Error> {
        let frames = catalogue.to_frames(&self.striper);
        let gaps =
            catalogue.gaps(&frames).chain([(catalogue.placement.catalogue(), frames.clone())]);
        gaps.into_iter()
            .try_for_each(|(at, bytes)| At(file, at).write_all(&bytes).map_err(Error::Output))
    }
}

impl Plan {
    /// Writes the kept segments, the new one and the catalogue into an empty file. The files of the
    /// new segment are read from `tree`.
    pub fn write_whole(
        &mut self,
        sidecar: &Sidecar,
        tree: &Tree,
        patches: Option<&Patches>,
        file: &File,
    ) -> Result<Outcome, Error> {
        let catalogue = |plan: &Self, written| {
            (plan.kept > 0).then(|| plan.catalogue(sidecar, written)).flatten()
        };
        let draft = catalogue(self, None);
        let end = draft.as_ref().map_or(self.shape.map_or(0, |shape| shape.len()), Catalogue::end);
        files::set_len(file, end).map_err(Error::Output)?;
        let mut description = None;
        if let Some(shape) = self.shape {
            let offset = draft.map_or(0, |draft| draft.placement.segments[self.kept].start);
            let target = Target { file, offset, is_blank: true };
            let resources = &sidecar.options.resources;
            match self.draft.write_segment(
                tree,
                (self.kept, &shape),
                self.generation,
                target,
                resources,
            )? {
                Written::Segment(written) => description = Some(written),
                Written::Damaged(numbers) => return Ok(Outcome::Damaged(numbers)),
            }
        }
        let catalogue = catalogue(self, description);
        if let Some(catalogue) = &catalogue {
            for number in 0..self.kept {
                sidecar.copy_segment(
                    number,
                    Some(catalogue),
                    patches,
                    &catalogue.placement,
                    file,
                )?;
            }
            sidecar.write_catalogue(catalogue, file)?;
        }
        Ok(Outcome::Done(self.info(sidecar, catalogue.as_ref())))
    }
}
