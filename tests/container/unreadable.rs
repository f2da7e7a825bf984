//! Read errors and bad maps as erasures.

use std::io::Cursor;
use std::ops::Range;

use zech::container::{self, DecodeOptions, Error};
use zech::media::{BadMap, Rescue};

use crate::support::{FailingDisk, MIB, random};
use crate::{decode, encode, lost, small_windows};

/// One sector in eleven: most frames are hit, by more than unflagged errors could fix.
fn bad_sectors(len: usize) -> Vec<Range<u64>> {
    (512..len as u64 - 512).step_by(11 * 512).map(|start| start..start + 512).collect()
}

#[cfg(unix)]
#[test]
fn a_read_error_costs_only_the_unreadable_sectors() {
    const EIO: i32 = 5;
    const ENODEV: i32 = 19;
    let data = random(2 * MIB, 1);
    let stored = encode(&data, &small_windows());
    let bad = bad_sectors(stored.len());
    let attempt = |error| {
        let (map, mut decoded) = (BadMap::new(), Vec::new());
        let disk = FailingDisk { image: Cursor::new(stored.clone()), bad: bad.clone(), error };
        let input = Rescue::new(disk, map.clone()).unwrap();
        container::decode(input, &mut decoded, &DecodeOptions::new().bad_map(map.clone()))?;
        Ok((decoded, map.within(0..u64::MAX)))
    };
    assert!(attempt(EIO).unwrap() == (data, bad.clone()));
    assert!(matches!(attempt(ENODEV), Err(Error::Read(_))));
}

#[test]
fn a_bad_map_doubles_what_is_survived() {
    let data = random(2 * MIB, 2);
    let mut stored = encode(&data, &small_windows());
    let map = BadMap::new();
    for sector in bad_sectors(stored.len()) {
        stored[sector.start as usize..][..512].copy_from_slice(&random(512, sector.start));
        map.insert(sector);
    }
    lost(decode(&stored, &DecodeOptions::new()).1);
    let (decoded, result) = decode(&stored, &DecodeOptions::new().bad_map(map));
    assert!(result.is_ok() && decoded == data);
}

#[test]
fn a_map_that_overstates_the_damage_does_no_harm() {
    let data = random(MIB, 3);
    let mut stored = encode(&data, &small_windows());
    stored[9999] ^= 1;
    let map = BadMap::new();
    map.insert(0..u64::MAX);
    let (decoded, result) = decode(&stored, &DecodeOptions::new().bad_map(map));
    assert!(result.is_ok() && decoded == data);
}

#[test]
fn a_map_of_another_origin_is_no_worse_than_none() {
    let data = random(2 * MIB, 4);
    let mut stored = encode(&data, &small_windows());
    // In the second of three stripes: too many rows to erase, and too many errors to locate.
    for rank in 0..40 {
        stored[(3 * rank + 1) * 4096 + 100 + rank % 2 * 2000..][..1500].fill(0);
    }
    let map = BadMap::new();
    map.insert(0..8 << 20);
    let (decoded, result) = decode(&stored, &DecodeOptions::new().bad_map(map.clone()));
    assert!(result.is_ok() && decoded == data);

    // The first stripe is beyond repair, and the second must still be vouched for.
    stored.chunks_mut(3 * 4096).take(33).for_each(|three| three[..4096].fill(0));
    let [with, without] = [map, BadMap::new()]
        .map(|map| lost(decode(&stored, &DecodeOptions::new().bad_map(map).salvage(true)).1));
    assert_eq!(with.lost(), without.lost());
    assert_eq!(with.lost().iter().map(|range| range.length()).sum::<u64>(), 33 * 4048);
}

#[cfg(unix)]
#[test]
fn an_unreadable_sector_is_damage_even_if_it_held_zeros() {
    let stored = encode(&vec![0; MIB], &small_windows());
    let sector = 1024..1536;
    let map = BadMap::new();
    map.insert(sector.clone());
    let options = DecodeOptions::new().bad_map(map.clone());
    assert!(container::verify(&stored[..], &options).unwrap().is_intact());

    let disk = FailingDisk { image: Cursor::new(stored), bad: vec![sector], error: 5 };
    let report = container::verify(Rescue::new(disk, map).unwrap(), &options).unwrap();
    assert!(!report.is_intact());
    assert_eq!(report.failed_read_bytes(), 512);
}
