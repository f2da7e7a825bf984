//! What the noise did.

/// One piece of damage. It is recorded even if another model hides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The [name](super::Model::name) of the model that did it.
    pub model: &'static str,
    /// Where it starts in the input.
    pub offset: u64,
    /// Bytes overwritten, inserted or dropped. A sector at the end of the input may hold fewer.
    pub len: u64,
    /// The bits flipped, for damage to one byte.
    pub mask: Option<u8>,
}

/// How much damage was done. Where models overlap, each counts its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Bytes read.
    pub input_len: u64,
    /// Bytes written.
    pub output_len: u64,
    /// Bits flipped one by one, independently or in clusters.
    pub flipped_bits: u64,
    /// Bytes replaced one by one.
    pub byte_errors: u64,
    /// Sectors zeroed.
    pub zeroed_sectors: u64,
    /// Bytes overwritten by bursts.
    pub burst_bytes: u64,
    /// Bytes inserted.
    pub inserted_bytes: u64,
    /// Bytes deleted or cut off, each counted once.
    pub deleted_bytes: u64,
}

/// The tally, and the events of the current chunk if they are wanted.
#[derive(Debug)]
pub(super) struct Record {
    pub tally: Tally,
    pub events: Option<Vec<Event>>,
}

impl Record {
    pub fn note(&mut self, model: &'static str, offset: u64, len: u64, mask: Option<u8>) {
        if let Some(events) = &mut self.events {
            events.push(Event { model, offset, len, mask });
        }
    }
}
