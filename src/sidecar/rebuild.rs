//! Writes a damaged sidecar again, byte for byte.

use std::io::Write;
use std::path::Path;

use super::medium::{At, write_sparse};
use super::patches::Patches;
use super::stage::{self, Staged};
use super::tree::Tree;
use super::{Error, Sidecar, sums};

/// Writes the sidecar as the whole of `target`. It takes after the original in mode and time.
pub(super) fn rebuild(
    sidecar: &Sidecar,
    patches: Option<&Patches>,
    target: &Tree,
) -> Result<(), Error> {
    let (shape, checks) = (&sidecar.index.shape, sidecar.index.checks());
    let (frames, first) = (shape.frames(), shape.data().data_rows);
    let (path, mut cursor) = (Path::new(""), target.cursor());
    let failure = target.writing(path);
    let (staged, file) = Staged::new(&mut cursor, path)?;
    file.set_len(shape.len()).map_err(&failure)?;
    let mut bytes = vec![0; shape.sector_len];
    for (frame, head) in sidecar.index.heads(&sidecar.striper).enumerate() {
        let mut at = At(&file, frames.offset(frame));
        at.write_all(&head).map_err(&failure)?;
        for (sector, offset) in frames.sectors(frame).zip((at.1..).step_by(bytes.len())) {
            sidecar.stored.parity(shape, sector..sector + 1, &mut bytes)?;
            patches.map_or(Ok(()), |patches| patches.apply(first + sector, 0, &mut bytes))?;
            if sums::check(&bytes) != checks[first + sector] {
                return Err(Error::Changed(sidecar.stored.path.clone()));
            }
            write_sparse(&file, offset, &bytes).map_err(&failure)?;
        }
    }
    let finish = || {
        stage::inherit(&file, &sidecar.stored.file)?;
        file.set_modified(sidecar.stored.file.metadata()?.modified()?)?;
        file.sync_all()
    };
    finish().map_err(&failure)?;
    staged.commit(&mut cursor)?;
    cursor.place(path).map(|(folder, _)| stage::sync(folder)).map_err(&failure)
}
