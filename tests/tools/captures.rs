//! Markers, randomisers, hex lines, packed symbols and soft values, in `zech raw` and `zech::raw`.

use std::io::Read;

use zech::code::{Code, CodeBuilder, DecoderKind, Preset};
use zech::raw::{self, DecodeOptions, Erasures, Error, Format, OnLoss, Randomizer, SoftValues};

use crate::support::{Lab, random};

pub const MARKER: [u8; 4] = [0x1a, 0xcf, 0xfc, 0x1d];
pub const CCSDS: &str = "--preset ccsds-dual --sync 1ACFFC1D --randomizer ccsds";

pub fn ccsds() -> Format {
    Format::new(&Preset::CcsdsDual.code().unwrap()).sync(&MARKER).randomizer(Randomizer::Ccsds)
}

pub fn encoded(data: &[u8], format: &Format) -> Vec<u8> {
    let mut frames = Vec::new();
    raw::encode(data, &mut frames, format).unwrap();
    frames
}

/// The output and the report, whether or not something is lost.
pub fn decoded(
    input: impl Read,
    format: &Format,
    options: &DecodeOptions,
) -> (Vec<u8>, raw::Report) {
    let mut data = Vec::new();
    match raw::decode(input, &mut data, format, options) {
        Ok(report) => (data, report),
        Err(Error::Lost(report)) => (data, *report),
        Err(error) => panic!("{error}"),
    }
}

pub fn bits(bytes: &[u8]) -> Vec<bool> {
    bytes.iter().flat_map(|byte| (0..8).map(move |bit| byte << bit >= 0x80)).collect()
}

pub fn bytes(bits: &[bool]) -> Vec<u8> {
    let byte = |bits: &[bool]| bits.iter().zip(0..).map(|(&bit, i)| u8::from(bit) << (7 - i)).sum();
    bits.chunks(8).map(byte).collect()
}

/// Gives at most so many bytes at a time, as a pipe may.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

#[test]
fn frames_are_found_at_any_bit_and_polarity_however_the_input_arrives() {
    let format = ccsds().interleave(2);
    let mut data = random(9 * 446 + 30, 1);
    data[500..504].copy_from_slice(&[0xe5, 0x87, 0xf2, 0xdd]);
    let mut stream = Vec::new();
    for (number, frame) in encoded(&data, &format).chunks(514).enumerate() {
        stream.extend(&bits(&random(100, 10 + number as u64))[..number * 83 % 600]);
        let mut frame = bits(frame);
        (0..number % 5).chain((0..number).map(|i| 40 + 50 * i)).for_each(|at| frame[at] ^= true);
        stream.extend(frame.iter().map(|bit| bit ^ (number % 3 == 1)));
    }
    let soft: Vec<_> =
        stream.iter().flat_map(|&bit| f32::to_le_bytes(if bit { 0.7 } else { -2.0 })).collect();
    for (input, format) in [(bytes(&stream), format.clone()), (soft, format.soft(SoftValues::F32))]
    {
        for piece in [1, 333, usize::MAX] {
            let (output, report) = decoded(Trickle(&input, piece), &format, &DecodeOptions::new());
            assert!(output == data, "in pieces of {piece}");
            assert_eq!(
                [report.blocks, report.inverted_frames, report.corrected_symbols],
                [10, 3, 45]
            );
        }
    }
}

#[test]
fn false_markers_and_dropouts_cost_no_good_frame_and_give_no_wrong_one() {
    let data = random(4 * 223, 2);
    let sent = encoded(&data, &ccsds());
    let frames: Vec<_> = sent.chunks(259).collect();
    let noise = random(300, 3);
    let near_marker = [0x1a, 0xcf, 0xfc, 0x1e];
    // A block that is read from a marker six bytes early is near another codeword.
    let capture = [
        &near_marker,
        &noise[..],
        &MARKER,
        &[1, 2],
        frames[0],
        &frames[1][..90],
        frames[2],
        &frames[3][..20],
    ]
    .concat();
    for piece in [1, usize::MAX] {
        let skip = DecodeOptions::new().on_loss(OnLoss::Skip);
        let (output, report) = decoded(Trickle(&capture, piece), &ccsds(), &skip);
        assert_eq!(output, [&data[..223], &data[446..669]].concat());
        assert_eq!(report.lost, [223..446, 669..685]);
    }
    let (output, _) = decoded(&capture[..], &ccsds(), &DecodeOptions::new());
    assert_eq!(output, data[..223]);
}

#[test]
fn every_format_gives_back_its_data() {
    for (degree, n, k) in
        [(2, 3, 1), (4, 15, 12), (6, 20, 13), (8, 30, 20), (10, 40, 33), (16, 9, 5)]
    {
        let plain =
            Format::new(&CodeBuilder::new().field(degree).lengths(n, k).build().unwrap()).packed();
        for format in [
            plain.clone(),
            plain.clone().interleave(3).short_first().randomizer(Randomizer::Ccsds17),
            plain.clone().interleave(2).sync(&MARKER).randomizer(Randomizer::Ccsds),
            plain.soft(SoftValues::I8),
        ] {
            for len in (0..24).chain([200, 201]) {
                let mut data = random(len, 4);
                let mut frames = Vec::new();
                let report = raw::encode(Trickle(&data, 5), &mut frames, &format).unwrap();
                if let [raw::Warning::Padded(bytes)] = report.warnings[..] {
                    data.resize(len + bytes as usize, 0);
                }
                let (output, report) = decoded(Trickle(&frames, 7), &format, &DecodeOptions::new());
                assert_eq!(
                    (output, report.corrected_symbols),
                    (data, 0),
                    "{len} bytes, {format:?}"
                );
            }
        }
    }
}

#[test]
fn packed_symbols_lie_end_to_end() {
    let lab = Lab::new();
    let words = lab.pipe("raw encode --field 4 --code 8,4 --packed", &[0xac, 0xaf], 0).stdout;
    assert_eq!(words, [0xac, 0xaf, 0xd6, 0xc4]);
    let line = "raw decode --field 4 --code 8,4 --packed --keep-parity";
    assert_eq!(lab.pipe(line, &[0xac, 0x00, 0xd6, 0xc4], 0).stdout, words);
}

#[test]
fn short_first_is_the_order_of_qr() {
    let lab = Lab::new();
    let block =
        lab.pipe("raw encode --code 7,3 --interleave 3 --short-first", b"adfbegh", 0).stdout;
    let words =
        [&b"ab"[..], b"de", b"fgh"].map(|data| lab.pipe("raw encode --code 7,3", data, 0).stdout);
    let parity = (0..4).flat_map(|turn| words.iter().map(move |word| word[word.len() - 4 + turn]));
    assert_eq!(block, b"adfbegh".iter().copied().chain(parity).collect::<Vec<_>>());
}

#[test]
fn soft_decoders_rescue_interleaved_frames() {
    let format =
        Format::new(&Code::new(40, 30).unwrap()).interleave(3).sync(&MARKER).soft(SoftValues::I8);
    let data = random(180, 5);
    let mut values = encoded(&data, &format);
    // Seven symbols of the second frame's second codeword, each weakly wrong in one bit.
    for turn in 0..7 {
        let value = &mut values[8 * (124 + 4 + 1 + 3 * turn) + turn];
        *value = (*value as i8 / -60) as u8;
    }
    let with = |decoder| decoded(&values[..], &format, &DecodeOptions::new().decoder(decoder)).0;
    assert_eq!([DecoderKind::Hard, DecoderKind::Chase(1)].map(with), [&data[..90]; 2]);
    assert_eq!([DecoderKind::Gmd, DecoderKind::Chase(2)].map(with), [&data[..]; 2]);
}

#[test]
fn erasures_cover_the_symbols_that_they_overlap() {
    let format = Format::new(&Code::new(20, 16).unwrap()).sync(&MARKER);
    let data = random(16, 6);
    let mut capture = bytes(&[vec![false; 3], bits(&encoded(&data, &format))].concat());
    capture[10..13].iter_mut().for_each(|byte| *byte ^= 0xff);
    let options = DecodeOptions::new().erasures(Erasures::new([10..=12]).unwrap());
    assert_eq!(decoded(&capture[..], &format, &options).0, data);
}

#[test]
fn the_log_and_the_cap_on_corrections() {
    let lab = Lab::new();
    let mut frames =
        [vec![0; 5], lab.pipe(&format!("raw encode {CCSDS}"), &random(669, 7), 0).stdout].concat();
    [264, 300, 600, 601, 602].iter().for_each(|&at| frames[at] ^= 1);
    let line = format!("raw decode {CCSDS} --max-errors 2 --log log -o out");
    lab.pipe(&line, &frames, 1).says("found 3 frames (1 lost)").says("nothing was written");
    assert_eq!(lab.names(), ["log"]);
    assert_eq!(
        String::from_utf8(lab.read("log")).unwrap(),
        "offset,corrected,status,bit,inverted,marker_errors,line\n5,0,intact,0,false,0,\n\
         264,1,repaired,0,false,1,\n523,0,lost,0,false,0,\n"
    );
}

#[test]
fn hex_lines_have_any_length_and_may_start_with_a_marker() {
    let lab = Lab::new();
    let lines = lab.pipe("raw encode --field 4 --code 8,4 --hex", b"0a0c0a0f\n\n01\n", 0);
    assert_eq!(lines.text(), "0a0c0a0f0d060c04\n010f03010c\n");
    let typed = b"0xA, 0x0, 0xA, 0xF, 0xD, 0x6, 0xC, 0x4 # noisy\r\n01 0F 03 01 00";
    assert_eq!(
        lab.pipe("raw decode --field 4 --code 8,4 --hex", typed, 0).text(),
        "0a0c0a0f\n01\n"
    );
    let marked = lab.pipe(&format!("raw encode {CCSDS} --hex"), b"c0ffee\n07", 0).stdout;
    assert!(marked.starts_with(b"1acffc1d3fb7e0"));
    assert_eq!(lab.pipe(&format!("raw decode {CCSDS} --hex"), &marked, 0).text(), "c0ffee\n07\n");
}

#[test]
fn frames_that_look_marked_or_randomised_get_a_warning() {
    let lab = Lab::new();
    let mut telemetry = random(223, 8);
    telemetry[40..].iter_mut().step_by(2).for_each(|byte| *byte = 0);
    let decode = |options: &str, data: &[u8], code| {
        let frames = lab.pipe(&format!("raw encode --preset ccsds-dual {options}"), data, 0).stdout;
        lab.pipe("raw decode --preset ccsds-dual --quiet", &frames, code)
    };
    decode("--randomizer ccsds", &telemetry, 0).says("try --randomizer ccsds\n");
    decode("--randomizer ccsds-17", &random(223, 9), 1).says("try --randomizer ccsds-17");
    decode("--sync 1acffc1d", &telemetry, 2).says("try --sync 1ACFFC1D");
    decode("--sync 1acffc1d", &telemetry.repeat(12), 1).says("first at byte 0");
    for data in [telemetry, random(223, 9), vec![0; 223], MARKER.repeat(99)] {
        assert_eq!(decode("", &data, 0).stderr, "");
    }
}

#[test]
fn the_sample_capture_decodes_as_the_manual_says() {
    let capture = include_bytes!("../../samples/pass.bin");
    let run = Lab::new().pipe(&format!("raw decode {CCSDS} --skip-lost"), capture, 1);
    let manual = include_str!("../../docs/codewords.md");
    assert!(
        run.stderr.lines().all(|line| manual.contains(&line[..line.len().min(60)])),
        "{}",
        run.stderr
    );
    assert!(
        run.text().lines().count() == 23
            && run.text().lines().all(|line| line.starts_with("frame "))
    );
}

#[test]
fn each_kind_of_bad_input_has_its_message_and_place() {
    let lab = Lab::new();
    let floats = |last: f32| [1.0, -1.0, last].map(f32::to_le_bytes).concat();
    for (options, input, message) in [
        ("--soft f32", floats(f32::NAN), "value 2, at byte 8, is NaN"),
        ("--soft f32", floats(f32::NEG_INFINITY), "at byte 8, is -inf"),
        ("--soft f32", vec![0; 6], "within the soft value at byte 4"),
        ("--hex", b"\n\n00 abc".into(), "line 3, column 6: an odd hex digit"),
        ("--hex", b"00 zz".into(), "line 1, column 4: 'z' is not"),
        ("--hex", b"\n0011".into(), "line 2 ends in 2 symbols"),
        ("--hex", vec![b'0'; 512], "line 1 holds more than the 255 bytes"),
        ("--hex", vec![b' '; 3 << 20], "line 1 holds more"),
        ("--sync 1ACFFC1D", random(70_000, 1), "the end at byte 70000"),
        ("--sync 1AC", vec![], "two hex digits"),
        ("--sync 1A --sync-errors 3", vec![], "at most 2 wrong bits"),
        ("--randomizer dvb", vec![], "ccsds or ccsds-17"),
        ("--hex --soft i8", vec![], "choose one"),
        ("--decoder chase:8", vec![], "--soft i8"),
        ("--decoder list:17", vec![], "the most is 16"),
        ("--max-errors 17", vec![], "at most 16"),
        ("--log -", vec![], "cannot share"),
        ("--preset ccsds-dual --poly 0x11d", vec![], "modulo 0x187"),
        ("--code 9,5 --code 9,3", vec![], "once"),
    ] {
        lab.pipe(&format!("raw decode {options}"), &input, 2).says(message);
    }
}

#[test]
fn a_cut_frame_of_sparse_data_is_not_corrected_to_zeros() {
    let format = Format::new(&Preset::CcsdsDual.code().unwrap()).sync(&MARKER);
    let mut data = [0; 223];
    data[..5].copy_from_slice(b"hello");
    let frame = encoded(&data, &format);
    let (output, report) = decoded(&frame[..150], &format, &DecodeOptions::default());
    assert_eq!((output.len(), report.lost_blocks), (0, 1));
}

#[test]
fn a_dropout_of_soft_values_is_a_loss() {
    let format = Format::new(&Preset::CcsdsDual.code().unwrap()).soft(SoftValues::I8);
    let mut values = encoded(&random(3 * 223, 1), &format);
    values[255 * 8..2 * 255 * 8].fill(0);
    let (_, report) = decoded(&values[..], &format, &DecodeOptions::default());
    assert_eq!((report.lost_blocks, report.lost[0].clone()), (1, 223..446));
}

#[test]
fn frames_that_are_passed_over_get_a_warning() {
    let mut frames = encoded(&random(3 * 223, 1), &ccsds());
    let line: String = frames.iter().map(|byte| format!("{byte:02x}")).collect();
    let (_, report) = decoded(line.as_bytes(), &ccsds().hex(), &DecodeOptions::default());
    assert_eq!(report.warnings, [raw::Warning::LongLine(1)]);

    frames[..259].fill(0x55);
    let (_, report) = decoded(&frames[..], &ccsds(), &DecodeOptions::default());
    assert_eq!((report.blocks, report.warnings), (2, vec![raw::Warning::MissingFrames(1)]));
}
