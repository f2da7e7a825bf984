//! Copies a stream through a set of models.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Read, Write};

use super::overwrite::Overwrite;
use super::random::{Bytes, Hits};
use super::record::Record;
use super::splice::Splicer;
use super::{Error, Event, GilbertHits, Model, Tally};

/// Small enough to stay in the second-level cache between the read and the write.
const CHUNK: usize = 256 << 10;

/// A chunk's events are held to be sorted, and every bit may be one.
const LOGGED_CHUNK: usize = 16 << 10;

/// Some models and a seed, ready to damage one input.
#[derive(Debug)]
pub struct Noise {
    models: Vec<Model>,
    input_len: Option<u64>,
    overwrites: Vec<(&'static str, Overwrite)>,
    splicer: Splicer,
}

impl Noise {
    /// Checks the models and draws their places.
    ///
    /// `input_len` may be `None` unless a model [needs it](Model::needs_len). It changes no
    /// output, but without it a stretch past the end shows only when the input has been copied.
    pub fn new(models: &[Model], seed: u64, input_len: Option<u64>) -> Result<Self, Error> {
        let mut overwrites = Vec::new();
        let mut splicer = Splicer::default();
        let mut seen = HashMap::new();
        for model in models {
            model.check(input_len)?;
            let name = model.name();
            let nth = *seen.entry(name).and_modify(|nth| *nth += 1).or_insert(0);
            let mut stream = model.stream(seed, nth);
            let mut overwrite = |overwrite| overwrites.push((name, overwrite));
            match *model {
                Model::BitFlips(rate) => {
                    overwrite(Overwrite::Bits(Hits::new(rate, &mut stream), stream))
                }
                Model::ByteErrors(rate) => {
                    overwrite(Overwrite::Bytes(Hits::new(rate, &mut stream), stream))
                }
                Model::Gilbert(channel) => {
                    overwrite(Overwrite::Clusters(GilbertHits::new(channel, &mut stream), stream))
                }
                Model::Sectors { rate, size } => {
                    let hits = Hits::new(rate, &mut stream);
                    overwrite(Overwrite::Sectors { hits, stream, size, latest: 0..0 })
                }
                Model::Burst { .. } => {
                    let range = model.place(input_len, &mut stream);
                    overwrite(Overwrite::Burst(range, Bytes::new(stream)))
                }
                Model::Insert { len, .. } => {
                    let offset = model.place(input_len, &mut stream).start;
                    splicer.insert(name, offset, len, Bytes::new(stream))
                }
                Model::Delete { .. } | Model::Truncate(_) => {
                    splicer.delete(name, model.place(input_len, &mut stream))
                }
            }
        }
        splicer.sort();
        Ok(Self { models: models.to_vec(), input_len, overwrites, splicer })
    }

    /// Copies all of `input` to `output` with the damage, in constant memory. What each read
    /// returns is written before the next read.
    pub fn copy(self, input: impl Read, output: impl Write) -> Result<Tally, Error> {
        self.run(input, output, None)
    }

    /// As [`copy`](Self::copy), and hands each piece of damage to `log`, in order of offset.
    pub fn copy_logged(
        self,
        input: impl Read,
        output: impl Write,
        mut log: impl FnMut(Event) -> io::Result<()>,
    ) -> Result<Tally, Error> {
        self.run(input, output, Some(&mut log))
    }

    fn run(
        mut self,
        mut input: impl Read,
        mut output: impl Write,
        mut log: Option<&mut dyn FnMut(Event) -> io::Result<()>>,
    ) -> Result<Tally, Error> {
        let mut buffer = vec![0; if log.is_some() { LOGGED_CHUNK } else { CHUNK }];
        let mut record = Record { tally: Tally::default(), events: log.is_some().then(Vec::new) };
        loop {
            let chunk = match input.read(&mut buffer) {
                Ok(len) => &mut buffer[..len],
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::Read(error)),
            };
            let start = record.tally.input_len;
            record.tally.input_len += chunk.len() as u64;
            if chunk.is_empty() {
                self.check_len(start)?;
            }
            for (name, overwrite) in &mut self.overwrites {
                overwrite.apply(name, chunk, start, &mut record);
            }
            self.splicer.write(chunk, start, &mut output, &mut record).map_err(Error::Write)?;
            if let (Some(events), Some(log)) = (&mut record.events, &mut log) {
                events.sort_by_key(|event| event.offset);
                events.drain(..).try_for_each(log).map_err(Error::Log)?;
            }
            if chunk.is_empty() {
                output.flush().map_err(Error::Write)?;
                return Ok(record.tally);
            }
        }
    }

    fn check_len(&self, found: u64) -> Result<(), Error> {
        match self.input_len {
            Some(stated) if stated != found => Err(Error::WrongLength { stated, found }),
            _ => self.models.iter().try_for_each(|model| model.check(Some(found))),
        }
    }
}
