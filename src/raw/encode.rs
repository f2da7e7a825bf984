//! From data to frames.

use std::io::{Read, Write};

use super::coder::Coder;
use super::format::Content;
use super::framing::{self, Span};
use super::input::{Buffer, Input};
use super::output::Output;
use super::{Error, Format, Report, Warning};

/// Encodes all of `input`. Data that does not fill the last block gives a short one.
pub fn encode(
    mut input: impl Read,
    mut output: impl Write,
    format: &Format,
) -> Result<Report, Error> {
    run(&mut input, &mut output, format)
}

fn run(reader: &mut dyn Read, writer: &mut dyn Write, format: &Format) -> Result<Report, Error> {
    format.check()?;
    let mut coder = Coder::new(format);
    let read_len = (coder.capacity() * format.block_bits(Content::Data)).div_ceil(8);
    let mut input = Input::new(reader, format, Content::Data, read_len);
    let mut output = Output::new(writer, format, Content::Frames);
    let mut report = Report::default();
    let mut spans = Vec::new();
    let mut position = 0;
    let mut added_bytes = 0;
    while !input.is_ended {
        input.read()?;
        let buffer = &input.buffer;
        spans.clear();
        if format.is_hex {
            for line in &buffer.lines {
                let span = framing::whole_line(line, format, Content::Data)?;
                spans.push(sized(span, buffer, 0, format, &mut added_bytes)?);
            }
            position = buffer.len;
        } else if !input.is_ended {
            position = framing::full_blocks(buffer, position, format, Content::Data, &mut spans);
        } else if let Some(span) = framing::remainder(buffer, position, format, Content::Data) {
            spans.push(sized(span, buffer, report.blocks, format, &mut added_bytes)?);
        }
        for spans in spans.chunks(coder.capacity()) {
            coder.encode(buffer, spans)?;
            for (span, (block, _)) in spans.iter().zip(coder.results()) {
                output.push(block);
                report.blocks += 1;
                report.codewords += span.data_len.min(format.layout().depth) as u64;
            }
            output.write()?;
        }
        position = input.buffer.discard_before(position);
    }
    output.finish()?;
    report.data_bytes = input.buffer.end() / 8;
    report.warnings.extend((added_bytes > 0).then_some(Warning::Padded(added_bytes)));
    Ok(report)
}

/// Sets the length of the data in the last block of a stream or a line, which follows
/// `blocks_before` full ones. Adds to `added_bytes` what decoding will give beyond the input.
///
/// Packed data is padded with zeros to whole symbols. It gets more zero symbols while a symbol
/// would fit in what fills the last byte of the frames, since no decoder could tell the two apart.
fn sized(
    span: Span,
    buffer: &Buffer,
    blocks_before: u64,
    format: &Format,
    added_bytes: &mut u64,
) -> Result<Span, Error> {
    let mut data_len = framing::symbols(&span, format, Content::Data)?;
    if !format.is_packed(Content::Data) {
        return Ok(Span { data_len, ..span });
    }
    let full = format.layout();
    let width = format.degree();
    let rest = span.len % width;
    let is_padding =
        |rest: usize| buffer.bytes[span.end() / 8 - 1].trailing_zeros() as usize >= rest;
    if rest >= 8 || (rest > 0 && !is_padding(rest)) {
        data_len += 1;
    }
    let bits_before = (blocks_before % 8) as usize * format.block_bits(Content::Frames);
    let filling =
        |data_len| (8 - (bits_before + full.for_data(data_len).block_len * width) % 8) % 8;
    while format.soft.is_none() && data_len < full.data_len && filling(data_len) >= width {
        data_len += 1;
    }
    *added_bytes += ((span.start + data_len * width).div_ceil(8) - span.end().div_ceil(8)) as u64;
    Ok(Span { data_len, ..span })
}
