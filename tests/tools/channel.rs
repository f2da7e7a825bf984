//! The noise models as a library.

use std::io::{self, Read};

use twox_hash::XxHash3_128;
use zech::channel::{Error, Event, Gilbert, Model, Noise, Tally};

const LEN: usize = 300_000;

fn input() -> Vec<u8> {
    (0..LEN).map(|i| (i % 251) as u8 + 1).collect()
}

fn models() -> [Model; 8] {
    [
        Model::BitFlips(1e-3),
        Model::ByteErrors(0.01),
        Model::Gilbert(Gilbert::new(1e-4, 0.01, 0.5).unwrap()),
        Model::Sectors { rate: 0.1, size: 1000 },
        Model::Burst { len: 70_001, offset: None },
        Model::Insert { len: 70_003, offset: None },
        Model::Delete { len: 20_005, offset: None },
        Model::Truncate(77),
    ]
}

/// Gives at most so many bytes a read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

fn logged(models: &[Model], read_size: usize) -> (Vec<u8>, Vec<Event>, Tally) {
    let mut output = Vec::new();
    let mut events = Vec::new();
    let noise = Noise::new(models, 1, Some(LEN as u64)).unwrap();
    let tally = noise.copy_logged(Trickle(&input(), read_size), &mut output, |event| {
        events.push(event);
        Ok(())
    });
    (output, events, tally.unwrap())
}

/// These hashes are a promise to users: never update them.
#[test]
fn a_seed_gives_the_same_noise_in_every_release() {
    let hashes = models().map(|model| XxHash3_128::oneshot(&logged(&[model], LEN).0) as u64);
    let together = XxHash3_128::oneshot(&logged(&models(), LEN).0) as u64;
    let pinned = [
        0xc1417448fc8e06f4,
        0xd31f4809b4c838d6,
        0x98f30847baa22bd9,
        0x9451d413a4d0c3ff,
        0x3dd5c11cff719ec8,
        0xb847c03e0d23cec5,
        0xa493925c931bae37,
        0xfb2cd675c5c77c16,
    ];
    assert_eq!(hashes, pinned);
    assert_eq!(together, 0xd1fef246e4210625);
}

#[test]
fn the_size_of_reads_changes_nothing() {
    let whole = logged(&models(), LEN);
    for read_size in [1, 7, 1000, 4097] {
        assert!(logged(&models(), read_size) == whole, "{read_size}");
    }
    let mut unlogged = Vec::new();
    Noise::new(&models(), 1, Some(LEN as u64)).unwrap().copy(&input()[..], &mut unlogged).unwrap();
    assert!(unlogged == whole.0);
    assert_eq!(whole.2.output_len, unlogged.len() as u64);
    assert!(whole.1.is_sorted_by_key(|event| event.offset));
}

#[test]
fn a_model_does_not_move_the_others() {
    let (_, together, _) = logged(&models(), LEN);
    for model in models() {
        let own: Vec<_> = together.iter().copied().filter(|e| e.model == model.name()).collect();
        assert!(!own.is_empty() && own == logged(&[model], LEN).1, "{model:?}");
    }
    let (_, twice, _) = logged(&[Model::Burst { len: 1, offset: None }; 2], LEN);
    assert_ne!(twice[0].offset, twice[1].offset);
}

#[test]
fn the_log_replays_the_damage() {
    for model in &models()[..4] {
        let (output, events, _) = logged(&[*model], LEN);
        let mut replayed = input();
        for event in events {
            let part = &mut replayed[event.offset as usize..][..event.len as usize];
            part.iter_mut().for_each(|byte| *byte = event.mask.map_or(0, |mask| *byte ^ mask));
        }
        assert!(replayed == output, "{model:?}");
    }
}

#[test]
fn overlapping_cuts_refer_to_the_input() {
    let at = Some;
    let models = [
        Model::Delete { len: 3, offset: at(2) },
        Model::Delete { len: 3, offset: at(1) },
        Model::Insert { len: 2, offset: at(3) },
        Model::Insert { len: 1, offset: at(10) },
        Model::Truncate(2),
    ];
    let mut output = Vec::new();
    let tally = Noise::new(&models, 0, at(10)).unwrap().copy(&b"0123456789"[..], &mut output);
    assert_eq!((output.len(), output[0], &output[3..6]), (7, b'0', &b"567"[..]));
    let tally = tally.unwrap();
    assert_eq!((tally.deleted_bytes, tally.inserted_bytes), (6, 3));
}

#[test]
fn impossible_models_are_refused() {
    let refused = |model, len| Noise::new(&[model], 0, len).unwrap_err();
    assert!(matches!(refused(Model::BitFlips(f64::NAN), None), Error::Rate(_)));
    assert!(matches!(refused(Model::Sectors { rate: 0.5, size: 0 }, None), Error::EmptySector));
    assert!(matches!(refused(Model::Truncate(1), None), Error::UnknownLength(_)));
    let far = Model::Burst { len: u64::MAX, offset: Some(u64::MAX) };
    assert!(matches!(refused(far, Some(9)), Error::PastTheEnd { .. }));

    let copied = |model, len| Noise::new(&[model], 0, len)?.copy(&[0; 9][..], io::sink());
    assert!(matches!(copied(far, None), Err(Error::PastTheEnd { input_len: 9, .. })));
    assert!(matches!(copied(Model::Truncate(1), Some(8)), Err(Error::WrongLength { .. })));
}
