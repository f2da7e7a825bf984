//! From frames to data.

use std::io::{self, Read, Write};

use super::bits::BitString;
use super::coder::{Coder, Frame, shortened_decoder};
use super::diagnosis::Diagnosis;
use super::format::Content;
use super::framing::{self, Span};
use super::input::{Buffer, Input};
use super::marker::Marker;
use super::output::Output;
use super::slip::Suspect;
use super::sync::Synchronizer;
use super::{BlockReport, DecodeOptions, Error, Format, OnLoss, Report, Warning};
use crate::code::{self, DecoderKind};

/// The most blocks to read at once when each may take long, so that output keeps coming.
const SLOW_BLOCKS: usize = 64;

type Log<'a> = &'a mut dyn FnMut(&BlockReport) -> io::Result<()>;

/// Decodes all of `input`. If any block is beyond repair, the result is [`Error::Lost`].
///
/// There is no checksum: heavy damage, or the wrong format, can turn a word into another codeword.
/// Show the report's warnings to the user.
pub fn decode(
    mut input: impl Read,
    mut output: impl Write,
    format: &Format,
    options: &DecodeOptions,
) -> Result<Report, Error> {
    run(&mut input, &mut output, format, options, None)
}

/// As [`decode`], and tells `log` of each block in order. An error from it ends the decoding.
pub fn decode_logged(
    mut input: impl Read,
    mut output: impl Write,
    format: &Format,
    options: &DecodeOptions,
    mut log: impl FnMut(&BlockReport) -> io::Result<()>,
) -> Result<Report, Error> {
    run(&mut input, &mut output, format, options, Some(&mut log))
}

fn run<'a>(
    reader: &mut dyn Read,
    writer: &'a mut dyn Write,
    format: &'a Format,
    options: &'a DecodeOptions,
    log: Option<Log<'a>>,
) -> Result<Report, Error> {
    check(format, options)?;
    let mut coder = Coder::new(format);
    let blocks = match options.decoder {
        DecoderKind::List(_) => coder.capacity().min(SLOW_BLOCKS),
        _ => coder.capacity(),
    };
    let read_len = (blocks * format.block_bits(Content::Frames)).div_ceil(8);
    let mut input =
        Input::new(reader, format, Content::Frames, read_len).live(options.stop.clone());
    let mut stream = Stream {
        format,
        options,
        output: Output::new(writer, format, Content::Data),
        log,
        diagnosis: Diagnosis::new(format),
        report: Report::default(),
        data_bits: 0,
        framed_until: 0,
        missing_frames: 0,
        long_line: None,
    };
    let decoded = match format.marker_search() {
        marker if format.is_hex => stream.decode_lines(&mut input, &mut coder, marker),
        Some(marker) => stream.decode_capture(&mut input, &mut coder, marker),
        None => stream.decode_end_to_end(&mut input, &mut coder),
    };
    match decoded {
        Err(Error::CutShort { line, symbols, parity, .. }) => {
            Err(Error::CutShort { line, symbols, parity, warning: stream.diagnosis.marker() })
        }
        Err(error) => Err(error),
        Ok(()) => stream.finish(&input),
    }
}

fn check(format: &Format, options: &DecodeOptions) -> Result<(), Error> {
    format.check()?;
    shortened_decoder(&format.code, format, options)?;
    if options.decoder.needs_soft_values() && format.soft.is_none() {
        return Err(code::Error::NeedsSoftValues(options.decoder).into());
    }
    let reach = match options.decoder {
        DecoderKind::Hard => format.code.parity() / 2,
        DecoderKind::List(radius) => radius,
        _ => format.code.n(),
    };
    if options.max_errors.is_some_and(|cap| cap > reach) {
        return Err(Error::MaxErrors(reach));
    }
    Ok(())
}

/// The state of one decoding.
struct Stream<'a> {
    format: &'a Format,
    options: &'a DecodeOptions,
    output: Output<'a>,
    log: Option<Log<'a>>,
    diagnosis: Diagnosis<'a>,
    report: Report,
    /// The size of the data so far, lost blocks included.
    data_bits: u64,
    /// The bit of input where the last frame ended.
    framed_until: u64,
    /// How many frames would exactly fill the gaps between frames.
    missing_frames: u64,
    /// The first hex line with room for a second frame.
    long_line: Option<u64>,
}

impl Stream<'_> {
    fn read(&mut self, input: &mut Input) -> Result<(), Error> {
        let first = input.buffer.len;
        input.read()?;
        self.diagnosis.see_input(&input.buffer, first);
        if input.is_ended && input.has_partial_value() && self.options.on_loss == OnLoss::Stop {
            return Err(Error::PartialValue(self.format.byte_of(input.buffer.end())));
        }
        Ok(())
    }

    fn decode_end_to_end(&mut self, input: &mut Input, coder: &mut Coder) -> Result<(), Error> {
        let format = self.format;
        let mut spans = Vec::new();
        let mut position = 0;
        // After a read, so that an error can tell of a marker.
        self.read(input)?;
        self.options.input_len.map_or(Ok(()), |len| self.check_length(len))?;
        while !input.is_ended {
            spans.clear();
            position =
                framing::full_blocks(&input.buffer, position, format, Content::Frames, &mut spans);
            self.decode_spans(&input.buffer, &spans, coder)?;
            position = input.buffer.discard_before(position);
            self.read(input)?;
        }
        match framing::remainder(&input.buffer, position, format, Content::Frames) {
            Some(span) if !input.is_stopped => {
                self.decode_spans(&input.buffer, &[self.sized(span)?], coder)
            }
            _ => Ok(()),
        }
    }

    fn decode_lines(
        &mut self,
        input: &mut Input,
        coder: &mut Coder,
        marker: Option<Marker>,
    ) -> Result<(), Error> {
        let mut spans = Vec::new();
        while !input.is_ended {
            self.read(input)?;
            spans.clear();
            for line in &input.buffer.lines {
                if marker.is_some() && 8 * line.bytes.len() >= 2 * self.format.frame_bits() {
                    self.long_line.get_or_insert(line.number);
                }

                spans.extend(match &marker {
                    Some(marker) => framing::marked_line(&input.buffer, line, marker, self.format),
                    None => Some(self.sized(framing::whole_line(
                        line,
                        self.format,
                        Content::Frames,
                    )?)?),
                });
            }
            self.decode_spans(&input.buffer, &spans, coder)?;
            input.buffer.discard_before(input.buffer.len);
        }
        Ok(())
    }

    fn decode_capture(
        &mut self,
        input: &mut Input,
        coder: &mut Coder,
        marker: Marker,
    ) -> Result<(), Error> {
        let mut synchronizer = Synchronizer::new(self.format, self.options, marker);
        while !input.is_ended {
            self.read(input)?;
            let mut has_more = true;
            while has_more {
                let candidates = synchronizer.candidates(input, coder.capacity());
                coder.decode(&input.buffer, &candidates.spans, self.options)?;
                let decoded: Vec<_> = coder.frames(&candidates.spans).collect();
                let selection = synchronizer.select(input, &candidates, &decoded)?;
                selection.frames.iter().try_for_each(|frame| self.accept(&input.buffer, frame))?;
                self.output.write()?;
                has_more = selection.has_more;
            }
            input.buffer.discard_before(synchronizer.first_needed(&input.buffer));
        }
        self.report.warnings.extend(synchronizer.warning);
        Ok(())
    }

    /// Refuses a length of input, in bytes, that the end of the input would refuse.
    fn check_length(&self, len: u64) -> Result<(), Error> {
        let format = self.format;
        let bits = format.soft.map_or(len.saturating_mul(8), |values| len / values.len() as u64);
        self.options.erasures.check(bits / format.symbol_bits(Content::Frames) as u64)?;
        if let len @ 8.. = (bits % format.block_bits(Content::Frames) as u64) as usize {
            self.sized(Span { len, ..Span::default() })?;
        }
        Ok(())
    }

    /// Sets the length of the data in a block that may be short.
    fn sized(&self, span: Span) -> Result<Span, Error> {
        match framing::data_len(&span, self.format) {
            Ok(data_len) => Ok(Span { data_len, ..span }),
            Err(error) if self.options.on_loss == OnLoss::Stop => Err(error),
            Err(_) => Ok(span),
        }
    }

    fn decode_spans(
        &mut self,
        buffer: &Buffer,
        spans: &[Span],
        coder: &mut Coder,
    ) -> Result<(), Error> {
        let mut scratch = BitString::default();
        for spans in spans.chunks(coder.capacity()) {
            coder.decode(buffer, spans, self.options)?;
            for frame in coder.frames(spans) {
                // An inexact marker before a block that does not decode is no frame.
                if frame.span.marker_errors > 0 && frame.outcome.failed > 0 {
                    continue;
                }
                match Suspect::new(&frame, buffer, self.format, &mut scratch)
                    .map(|it| it.judge(None))
                {
                    Some(verdict) => {
                        self.accept(buffer, &verdict.apply(frame, buffer, self.format))?
                    }
                    None => self.accept(buffer, &frame)?,
                }
            }
            self.output.write()?;
        }
        Ok(())
    }

    /// Counts, logs and writes one frame.
    fn accept(&mut self, buffer: &Buffer, frame: &Frame) -> Result<(), Error> {
        let Frame { span, block, outcome } = frame;
        let format = self.format;
        let layout = format.layout();
        let frame_bits = format.frame_bits() as u64;
        let report = &mut self.report;
        // A block that was cut short still starts with its data.
        let data_len = if span.data_len == 0 { layout.data_len } else { span.data_len };
        let data = &block[..block.len().min(data_len * layout.symbol_len)];

        let data_start = self.data_bits / 8;
        let data_bits = data.len() * format.symbol_bits(Content::Data);
        self.data_bits += (data_bits >> (layout.symbol_len - 1)) as u64;
        if format.is_hex {
            self.data_bits = self.data_bits.next_multiple_of(8);
        }
        report.blocks += 1;
        report.codewords += span.data_len.min(layout.depth).max(outcome.failed as usize) as u64;
        report.corrected_symbols += u64::from(outcome.corrected);
        report.failed_codewords += u64::from(outcome.failed);
        report.inverted_frames += u64::from(span.is_inverted);
        if outcome.failed > 0 {
            report.add_loss(data_start..self.data_bits.div_ceil(8));
        }
        let start = buffer.start + (span.start - format.marker_bits()) as u64;
        if format.marker.is_some() {
            let gap = start.saturating_sub(self.framed_until);
            report.skipped_bits += gap;
            if gap.is_multiple_of(frame_bits) {
                self.missing_frames += gap / frame_bits;
            }

            self.framed_until = buffer.start + span.end() as u64;
        }

        let is_written = match self.options.on_loss {
            OnLoss::Stop => report.lost_blocks == 0,
            OnLoss::Salvage => true,
            OnLoss::Skip => outcome.failed == 0,
        };
        if is_written {
            self.output.push(if self.options.keeps_parity { block } else { data });
        }
        if !outcome.is_dropout {
            self.diagnosis.see_frame(buffer, span);
        }
        let Some(log) = &mut self.log else { return Ok(()) };
        log(&BlockReport {
            offset: format.byte_of(start),
            bit: if format.soft.is_some() { 0 } else { (start % 8) as u8 },
            line: span.line(),
            corrected_symbols: outcome.corrected.into(),
            failed_codewords: outcome.failed.into(),
            marker_errors: span.marker_errors.into(),
            is_inverted: span.is_inverted,
        })
        .map_err(Error::Log)
    }

    fn finish(mut self, input: &Input) -> Result<Report, Error> {
        let end = input.buffer.end();
        if !input.is_stopped {
            self.options.erasures.check(end / self.format.symbol_bits(Content::Frames) as u64)?;
        }
        let mut report = self.report;
        if self.format.marker.is_some() {
            if report.blocks == 0 && end > 0 && !input.is_stopped {
                return Err(Error::NoMarker(self.format.byte_of(end)));
            }
            report.skipped_bits += end - self.framed_until;
        }
        self.output.finish()?;
        report.data_bytes = self.data_bits.div_ceil(8);
        let is_clean = report.corrected_symbols == 0 && report.lost_blocks == 0;
        let marker = self.diagnosis.marker().filter(|_| !is_clean);
        report.warnings.extend(marker.or_else(|| self.diagnosis.randomizer()));
        if self.missing_frames > 0 {
            report.warnings.push(Warning::MissingFrames(self.missing_frames));
        }
        report.warnings.extend(self.long_line.map(Warning::LongLine));
        if report.lost_blocks > 0 { Err(Error::Lost(report.into())) } else { Ok(report) }
    }
}
