//! The settings of a split and of a join.

use std::ffi::OsString;

use super::format::{Geometry, LONGEST_NAME, MAX_SHARES};
use super::{Error, Format, Info};
use crate::Cancel;
use crate::code::Kernel;
use crate::files::plain_name;

/// The settings of [`split`](super::split). The counts and the name decide the bytes.
#[derive(Clone, Debug)]
#[must_use]
pub struct SplitOptions {
    data: usize,
    parity: usize,
    name: OsString,
    pub(super) kernel: Kernel,
    pub(super) cancel: Cancel,
}

impl SplitOptions {
    /// Any `data` shares will restore the data, and there will be `parity` more: up to 255 in all.
    pub fn new(data: usize, parity: usize) -> Self {
        Self { data, parity, name: "data".into(), kernel: Kernel::default(), cancel: Cancel::new() }
    }

    /// The file name that the shares record, of up to 200 bytes. The default is `data`.
    pub fn name(self, name: impl Into<OsString>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The vector backend. It never changes the bytes.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Lets another thread stop the job.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The set that these settings make, or why they make none.
    pub fn check(&self) -> Result<Info, Error> {
        let Self { data, parity, .. } = *self;
        if data == 0 || parity == 0 || data.saturating_add(parity) > MAX_SHARES {
            return Err(Error::Counts { data, parity });
        }
        if self.name.len() > LONGEST_NAME || plain_name(self.name.as_encoded_bytes()).is_none() {
            return Err(Error::Name);
        }
        Ok(Info { format: Format::Zech, data, parity, name: Some(self.name.clone()) })
    }

    pub(super) fn geometry(&self) -> Geometry {
        Geometry::regular(self.data, self.parity)
    }

    pub(super) fn name_bytes(&self) -> &[u8] {
        self.name.as_encoded_bytes()
    }
}

/// The settings of a join. None of them changes the bytes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct JoinOptions {
    pub(super) kernel: Kernel,
    pub(super) cancel: Cancel,
    pub(super) format: Option<Format>,
}

impl JoinOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The vector backend.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Lets another thread stop the job.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The format to assume where the content does not tell. zfec's files have no marker, so without
    /// this it takes two whose headers and lengths agree to recognise them.
    pub fn expecting(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    pub(super) fn go_on(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
