//! Round trips, and the `Write` and `Read` adapters.

use std::io::{self, ErrorKind, Read, Write};

use zech::code::Kernel;
use zech::container::{self, DecodeOptions, Decoder, EncodeOptions, Encoder, Error};

use crate::support::{MIB, random};
use crate::{ROW, WINDOW, WINDOW_DATA, assert_recovers, encode, small_windows};

#[test]
fn lengths_on_and_beside_each_boundary_round_trip() {
    let edges =
        [1, 39, 80, ROW - 41, ROW, 223 * ROW, WINDOW_DATA, 2 * WINDOW_DATA, 3 * WINDOW_DATA];
    let data = random(3 * WINDOW_DATA + 1, 1);
    for degree in [8, 16] {
        for len in edges.into_iter().flat_map(|edge| [edge - 1, edge, edge + 1]) {
            let stored = encode(&data[..len], &small_windows().field(degree));
            let report = assert_recovers(&stored, &data[..len], &format!("{len} bytes"));
            assert!(report.is_intact() && report.data_len() == len as u64);
        }
    }
}

#[test]
fn extreme_codes_round_trip() {
    let data = random(30_000, 2);
    for (degree, n, k) in [(8, 2, 1), (8, 255, 254), (8, 255, 1), (16, 3, 2), (16, 65535, 65534)] {
        let mut stored = encode(&data, &EncodeOptions::new().field(degree).code(n, k));
        stored[..100].fill(0);
        assert_recovers(&stored, &data, &format!("RS({n},{k})"));
    }
}

#[test]
fn bytes_do_not_depend_on_writes_threads_or_kernel() {
    let data = random(5 * MIB, 3);
    for degree in [8, 16] {
        let options = small_windows().field(degree);
        let stored = encode(&data, &options);
        for (kernel, threads) in Kernel::available().into_iter().zip(1..) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut encoder =
                Encoder::with_options(Vec::new(), &options.clone().kernel(kernel)).unwrap();
            let written = pool.install(|| {
                data.chunks(9973 * threads).for_each(|part| encoder.write_all(part).unwrap());
                encoder.finish().unwrap()
            });
            assert!(written == stored, "{kernel}");
        }
    }
}

/// Gives a few bytes at a time, with an interruption before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        let len = buffer.len().min(777);
        if self.1 { Err(ErrorKind::Interrupted.into()) } else { self.0.read(&mut buffer[..len]) }
    }
}

#[test]
fn the_decoder_repairs_through_short_and_interrupted_reads() {
    let data = random(4 * MIB, 4);
    let mut stored = encode(&data, &small_windows());
    stored[5000] ^= 1;
    let (mut decoder, mut decoded) = (Decoder::new(Trickle(&stored, false)), Vec::new());
    decoder.read_to_end(&mut decoded).unwrap();
    assert!(decoded == data);
    let report = decoder.finish().unwrap();
    assert_eq!((report.corrected_symbols(), report.damaged_frames()), (1, 1));
}

#[test]
fn the_decoder_stops_before_a_loss_and_keeps_failing() {
    let data = random(3 * WINDOW_DATA, 5);
    let mut stored = encode(&data, &small_windows());
    stored[WINDOW + 5000..][..MIB].fill(0);
    let (mut decoder, mut decoded) = (Decoder::new(&stored[..]), Vec::new());
    let error = decoder.read_to_end(&mut decoded).unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::Lost(_))));
    assert!(decoded == data[..WINDOW_DATA]);
    assert_eq!(decoder.read(&mut [0]).unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn an_abandoned_encoder_does_not_pass_for_a_whole_container() {
    let mut stored = Vec::new();
    let mut encoder = Encoder::with_options(&mut stored, &small_windows()).unwrap();
    encoder.write_all(&random(5 * MIB, 6)).unwrap();
    drop(encoder);
    let report = crate::lost(container::verify(&stored[..], &DecodeOptions::new()));
    assert!(report.lost()[0].is_open_ended());
}

#[test]
fn a_failing_output_is_an_error() {
    let data = random(5 * MIB, 7);
    let stored = encode(&data, &small_windows());
    let room = &mut vec![0; MIB][..];
    assert!(matches!(
        container::encode(&data[..], &mut *room, &small_windows()),
        Err(Error::Write(_))
    ));
    let decoded = container::decode(&stored[..], room, &DecodeOptions::new());
    assert!(matches!(decoded, Err(Error::Write(_))));
}

#[test]
fn impossible_options_are_named() {
    let error = |options: EncodeOptions| options.check().unwrap_err();
    let new = EncodeOptions::new;
    assert!(matches!(error(new().field(9)), Error::Field(9)));
    assert!(matches!(error(new().code(256, 200)), Error::Code { n: 256, .. }));
    assert!(matches!(error(new().code(10, 10)), Error::Code { k: 10, .. }));
    assert!(matches!(error(new().code(10, 0)), Error::Code { k: 0, .. }));
    assert!(matches!(error(new().redundancy(0.0)), Error::Redundancy(_)));
    assert!(matches!(error(new().burst(1 << 40)), Error::Burst { .. }));
}
