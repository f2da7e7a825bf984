//! Each kind of bad input has its own error.

use zech::code::{Code, CodeBuilder, Codec, Error, Kernel, Preset, ShardCodec};

macro_rules! assert_refused {
    ($result:expr, $error:pat) => {
        let result = $result.map(drop);
        assert!(matches!(result, Err($error)), "{result:?}");
    };
}

#[test]
fn impossible_codes() {
    let new = CodeBuilder::new;
    for degree in [0, 1, 17, u32::MAX] {
        assert_refused!(new().field(degree).build(), Error::Degree(_));
    }
    for polynomial in [0, 0x101, 0x11b, 0x13] {
        assert_refused!(
            new().field(8).polynomial(polynomial).build(),
            Error::NotPrimitive { standard: 0x11d, .. }
        );
    }
    for (n, k) in [(0, 0), (5, 0), (5, 5), (5, usize::MAX)] {
        assert_refused!(Code::new(n, k), Error::Dimensions { .. });
    }
    assert_refused!(Code::new(256, 200), Error::TooLong { n: 256, degree: 8, .. });
    assert_refused!(ShardCodec::new(4, 10, usize::MAX, Kernel::default()), Error::TooLong { .. });
    assert_refused!(new().root_step(5).build(), Error::RootStep { order: 51, .. });
    assert_refused!(new().root_step(0).build(), Error::RootStep { order: 1, .. });
    assert!(new().root_step(5).lengths(51, 40).build().is_ok());
    assert_refused!(Preset::Qr.code(), Error::NoLength);
    assert_refused!(Preset::CcsdsDual.builder().field(9).build(), Error::DualBasis);
}

#[test]
fn bad_words_are_refused_and_left_unchanged() {
    let mut codec = Codec::new(&CodeBuilder::new().field(4).lengths(8, 4).build().unwrap());
    let mut word = [1, 2, 16, 4, 0, 0, 0, 0];
    assert_refused!(codec.encode(&mut word), Error::Symbol { position: 2, value: 16, .. });
    assert_refused!(codec.decode(&mut word, &[1]), Error::Symbol { position: 2, .. });
    assert_refused!(
        codec.encode_batch(&mut [[0; 8], word].concat()),
        Error::Symbol { position: 10, .. }
    );
    assert_refused!(codec.encode(&mut word[1..]), Error::Length { expected: 8, found: 7, .. });
    assert_refused!(codec.decode_batch(&mut [0; 9], &mut [None], drop), Error::Length { .. });
    assert_refused!(codec.decode_batch(&mut [0; 16], &mut [None], drop), Error::Length { .. });
    assert_refused!(codec.decode(&mut word, &[2, 2]), Error::RepeatedErasure(2));
    assert_refused!(codec.decode(&mut word, &[2, 8]), Error::ErasureOutOfRange { position: 8, .. });
    assert_refused!(codec.decode(&mut word, &[0, 1, 2, 3, 4]), Error::Uncorrectable);
    assert_eq!(word, [1, 2, 16, 4, 0, 0, 0, 0]);
}

#[test]
fn bad_shards() {
    let mut codec = ShardCodec::new(12, 2, 1, Kernel::default()).unwrap();
    assert_refused!(codec.encode(&[[0; 2]], &mut [[0; 2]]), Error::Length { expected: 2, .. });
    assert_refused!(codec.encode(&[[0; 2]; 2], &mut [[0; 4]]), Error::Length { found: 4, .. });
    assert_refused!(codec.check(&[[0; 3]; 3]), Error::Length { found: 3, .. });
    assert_refused!(codec.check(&[[0, 0], [0, 16], [0, 0]]), Error::Symbol { position: 1, .. });
    assert_refused!(codec.rebuild(&mut [[0; 2]; 3], &[3]), Error::ErasureOutOfRange { .. });
    assert_refused!(codec.rebuild(&mut [[0; 2]; 3], &[1, 1]), Error::RepeatedErasure(1));
    assert_refused!(codec.correct(&mut [[0; 2]; 3], &[0, 1]), Error::Uncorrectable);
}

#[test]
fn names() {
    assert_eq!(" AUTO ".parse(), Ok(Kernel::default()));
    assert!(Kernel::available().into_iter().all(|kernel| kernel.to_string().parse() == Ok(kernel)));
    assert_refused!("sse9".parse::<Kernel>(), Error::UnknownKernel(_));
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    assert_refused!(foreign.parse::<Kernel>(), Error::UnsupportedKernel(_));
    assert_eq!("CCSDS_dual".parse(), Ok(Preset::CcsdsDual));
    assert!("dvd".parse::<Preset>().unwrap_err().to_string().contains("dvd-outer, dvd-inner"));
}
