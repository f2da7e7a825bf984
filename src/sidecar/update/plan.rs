//! Chooses how much of a sidecar to encode again, so that it keeps its promise.
//!
//! The first few segments are *kept*. The files of the others, and those that are taken in, go into
//! one new segment. As few are given up as these rules allow:
//!
//! - No stripe owes more than a quarter of its parity.
//! - Any file up to an eighth of a fresh sidecar's parity, or 256 MiB, can be lost whole. A small
//!   segment gets more parity for that, up to 100%.
//! - The sidecar is at most 1.6 times a fresh one, and has at most 16 segments.
//!
//! When segments have to be merged, all go that are not more than twice the size of the merger.
//! So each file is encoded again only a logarithmic number of times.

use crate::sidecar::format::{Catalogue, Description, Manifest, Packing, Placement, Role, Shape};
use crate::sidecar::protect::Draft;
use crate::sidecar::{Error, Info, Sidecar};

const MOST_GROWTH: f64 = 1.6;
const MOST_SEGMENTS: usize = 16;
const LARGEST_PROMISED_FILE: u64 = 256 << 20;

/// A later segment's index ends with a generation.
const GENERATION_LEN: usize = 8;

pub struct Plan {
    /// Its manifest has the files of the new segment packed.
    pub draft: Draft,
    /// How many segments stay as they are.
    pub kept: usize,
    /// Of the new segment, if there is one.
    pub shape: Option<Shape>,
    pub generation: u64,
    /// The manifest in the base, if that is kept.
    base: Manifest,
}

impl Plan {
    /// Keeps at most `most_kept` segments.
    pub fn new(sidecar: &Sidecar, draft: Draft, most_kept: usize) -> Result<Self, Error> {
        let settings = &sidecar.segments[0].shape;
        let manifest = &draft.manifest;
        let (degree, redundancy) = (settings.rate.degree, settings.redundancy());
        let fresh =
            Shape::choose(degree, redundancy, manifest.data_len(), manifest.to_bytes().len());
        let promised = (fresh.parity_len() / 8).min(LARGEST_PROMISED_FILE);

        let packed = sidecar.file.placement.packed_segments().min(most_kept);
        let files: Vec<_> =
            (0..packed).map(|number| Packing::new(&manifest.entries, number)).collect();
        let is_sound = |&(files, shape): &(&Packing, &Shape)| {
            let debt = files.worst_debt(shape);
            4 * debt <= shape.data().parity && survives(shape, debt, largest_up_to(files, promised))
        };
        let shapes = sidecar.segments.iter().map(|segment| &segment.shape);
        let kept = files.iter().zip(shapes).take_while(is_sound).count();

        let generation = sidecar.newest_generation + 1;
        let base = if kept > 0 { sidecar.base_manifest()? } else { Manifest::default() };
        let mut plan = Self { draft, kept, shape: None, generation, base };
        while plan.kept > 0 {
            let mut data_len = plan.draft.manifest.pack_from(plan.kept);
            let new = Packing::new(&plan.draft.manifest.entries, plan.kept);
            // The promise grows with the archive, so there is room for twice today's.
            let largest = largest_up_to(&new, 2 * promised);
            plan.shape = (data_len > 0).then(|| later_segment(settings, data_len, largest));
            let is_small = |it: &Catalogue| it.end() as f64 <= MOST_GROWTH * fresh.len() as f64;
            if plan.kept < MOST_SEGMENTS
                && plan.catalogue(sidecar, None).is_some_and(|it| is_small(&it))
            {
                return Ok(plan);
            }
            loop {
                plan.kept -= 1;
                data_len += files[plan.kept].lens().sum::<u64>();
                if plan.kept == 0 || files[plan.kept - 1].lens().sum::<u64>() > 2 * data_len {
                    break;
                }
            }
        }
        plan.draft.manifest.pack_from(0);
        Ok(Self { shape: Some(fresh), ..plan })
    }

    /// The settled catalogue, or `None` if the base is too short for it. Until the new segment is
    /// `written`, only the sizes are right.
    pub fn catalogue(&self, sidecar: &Sidecar, written: Option<Description>) -> Option<Catalogue> {
        let kept = &sidecar.segments[..self.kept];
        let new = self
            .shape
            .map(|it| written.unwrap_or_else(|| Description::of_segment(&it, Role::Segment)));
        let mut descriptions: Vec<_> = kept.iter().map(|it| it.description).chain(new).collect();
        descriptions[0] = descriptions[0].with_role(Role::Base);
        let lens = kept.iter().map(|it| it.shape).chain(self.shape).map(|shape| shape.len());
        let placement = Placement::packed(lens, sidecar.file.placement.gap_len);
        Catalogue::new(self.generation, descriptions, placement, (&self.base, &self.draft.manifest))
            .settled()
    }

    /// The catalogue that describes the sidecar as it is, even if it has none.
    pub fn present_catalogue(&self, sidecar: &Sidecar) -> Catalogue {
        sidecar.catalogue.clone().unwrap_or_else(|| {
            let base = vec![sidecar.segments[0].description.with_role(Role::Base)];
            Catalogue::new(0, base, sidecar.file.placement.clone(), (&self.base, &self.base))
        })
    }

    /// The sidecar's parameters once the plan is carried out.
    pub fn info(&self, sidecar: &Sidecar, catalogue: Option<&Catalogue>) -> Info {
        let shapes =
            sidecar.segments[..self.kept].iter().map(|segment| segment.shape).chain(self.shape);
        Info::new(&self.draft.manifest, &shapes.map(Some).collect::<Vec<_>>(), catalogue)
    }
}

fn largest_up_to(files: &Packing, most: u64) -> u64 {
    files.lens().filter(|&len| len <= most).max().unwrap_or(0)
}

fn survives(shape: &Shape, debt: usize, file_len: u64) -> bool {
    shape.longest_loss(debt).is_none_or(|longest| longest >= file_len)
}

/// The least redundancy, from the sidecar's own on, with which a file of `largest` bytes can be
/// lost although the segment owes all that it may.
fn later_segment(settings: &Shape, data_len: u64, largest: u64) -> Shape {
    let needed = 4.0 / 3.0 * largest as f64 / data_len as f64;
    let mut redundancy = settings.redundancy().max(needed.min(1.0));
    loop {
        let shape = Shape::choose(settings.rate.degree, redundancy, data_len, GENERATION_LEN);
        if redundancy >= 1.0 || survives(&shape, shape.data().parity / 4, largest) {
            return shape;
        }
        redundancy = (1.05 * redundancy).min(1.0);
    }
}
