//! A reader written from `docs/format.md` alone, on the textbook codec. It expects each frame in
//! its place, and treats those with a wrong CRC as erasures.

use twox_hash::XxHash3_128;
use zech::code::{Code, CodeBuilder, Solver, Textbook};
use zech::container::EncodeOptions;
use zech_algebra::Poly;

use crate::encode;
use crate::support::random;

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

/// The header of a frame whose CRC agrees.
fn header(bytes: &[u8]) -> Option<&[u8]> {
    let frame = bytes.get(..1usize.checked_shl(u32::from(bytes.get(6)? & 0x7f))?.max(48))?;
    let crc = crc32fast::hash(&[&frame[48..], &frame[..36]].concat());
    (frame[..5] == [0x8e, 0x5a, 0x63, 0xd1, 1] && frame[44..48] == crc.to_le_bytes()).then(|| {
        let code = Code::new(44, 36).unwrap();
        let word = Poly::new(code.field(), frame[..44].iter().rev().map(|&byte| byte.into()));
        assert!(word.rem(Textbook::new(&code).generator()).unwrap().is_zero());
        &frame[..48]
    })
}

/// Fills the lost rows of a stripe.
fn decode_stripe(rows: &mut [&mut Vec<u8>], lost: &[usize], degree: usize, parity: usize) {
    let (full, width) = ((1 << degree) - 1, degree / 8);
    let code =
        CodeBuilder::new().field(degree as u32).lengths(full, full - parity).build().unwrap();
    let (textbook, field, columns) = (Textbook::new(&code), code.field(), rows[0].len() / width);
    let log = |x: usize| usize::from(field.log(x as u16).exponent().unwrap());
    let powers: Vec<_> = (full + 1 - rows.len()..=full).map(log).collect();
    let erased: Vec<_> = lost.iter().map(|&rank| powers[rank]).collect();
    for j in 0..columns {
        let place = |rank: usize| (j + rank) % columns * width..((j + rank) % columns + 1) * width;
        let mut word = vec![0; full];
        rows.iter()
            .enumerate()
            .for_each(|(r, row)| word[powers[r]] = number(&row[place(r)]) as u16);
        let steps = textbook.decode(&Poly::new(field, word), &erased, Solver::default()).unwrap();
        let codeword = steps.codeword.unwrap();
        for &r in lost {
            rows[r][place(r)].copy_from_slice(&codeword.coeff(powers[r]).to_le_bytes()[..width]);
        }
    }
}

fn read(mut input: &[u8]) -> Vec<u8> {
    let (mut data, mut previous) = (Vec::new(), [0; 16]);
    while !input.is_empty() {
        let head = (0..).step_by(128).find_map(|offset| header(&input[offset..])).unwrap();
        let (degree, frame_len, last) = (usize::from(head[5]), 1 << (head[6] & 0x7f), head[6] >> 7);
        let (k, m, d) = (number(&head[7..9]), number(&head[9..11]), number(&head[18..21]));
        let stripes = d.div_ceil(k);
        let parity = (d.div_ceil(stripes) * m).div_ceil(k).max(m.min(32));
        let frames: Vec<_> = input
            .split_off(..(d + stripes * parity) * frame_len)
            .unwrap()
            .chunks(frame_len)
            .collect();
        let mut rows: Vec<_> = frames.iter().map(|frame| frame[48..].to_vec()).collect();
        for stripe in 0..stripes {
            let is_lost =
                |&i: &usize| header(frames[i]).is_none_or(|head| number(&head[33..36]) != i);
            let lost: Vec<_> = (stripe..frames.len())
                .step_by(stripes)
                .filter(is_lost)
                .map(|i| i / stripes)
                .collect();
            if !lost.is_empty() {
                let mut members: Vec<_> = rows[stripe..].iter_mut().step_by(stripes).collect();
                decode_stripe(&mut members, &lost, degree, parity);
            }
        }
        let contents = rows[..d].concat();
        let (covered, hash) = contents.split_last_chunk::<16>().unwrap();
        let trailer = &covered[covered.len() - 25..];
        assert_eq!(XxHash3_128::oneshot(&[covered, &head[4..21]].concat()).to_le_bytes(), *hash);
        assert_eq!((trailer[8], &trailer[9..], &head[29..33]), (last, &previous[..], &hash[..4]));
        assert!(number(&head[14..18]) > 0 || head[21..29] == hash[8..]);
        data.extend(&contents[..number(&trailer[..8])]);
        previous = if last == 1 { [0; 16] } else { *hash };
    }
    assert_eq!(previous, [0; 16], "the container is cut short");
    data
}

#[test]
fn the_document_is_enough_to_read_and_repair_containers() {
    for (len, options) in [
        (0, EncodeOptions::new()),
        (30_000, EncodeOptions::new()),
        (2_500_000, EncodeOptions::new().code(100, 96).burst(1)),
        (2000, EncodeOptions::new().field(16)),
    ] {
        let data = random(len, 1);
        let mut stored = encode(&data, &options);
        stored[..100].fill(0xaa);
        *stored.last_mut().unwrap() ^= 1;
        assert!(read(&stored) == data, "{len} bytes");
    }
}

#[test]
fn the_example_in_the_document_is_what_is_written() {
    let document = include_str!("../../docs/format.md");
    let example = document.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    let words = example.lines().flat_map(|line| line.split("  ").next().unwrap().split(' '));
    let bytes: Vec<_> = words.map(|word| u8::from_str_radix(word, 16).unwrap()).collect();
    let stored = encode(b"hello", &EncodeOptions::new());
    assert_eq!((&stored[..128], stored.len()), (&bytes[..], 33 * 128));
}
