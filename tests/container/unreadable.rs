//! Read errors and bad maps as erasures.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use zech::container::{self, DecodeOptions, Error};
use zech::media::{BadMap, Rescue};

use crate::support::{MIB, random};
use crate::{decode, encode, lost, small_windows};

/// One sector in eleven: most frames are hit, by more than unflagged errors could fix.
fn bad_sectors(len: usize) -> Vec<Range<u64>> {
    (512..len as u64 - 512).step_by(11 * 512).map(|start| start..start + 512).collect()
}

/// Fails any read that touches a bad range, as a disk does.
struct FailingDisk {
    image: Cursor<Vec<u8>>,
    bad: Vec<Range<u64>>,
    error: i32,
}

impl Read for FailingDisk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.image.position();
        if self.bad.iter().any(|bad| bad.start < start + buffer.len() as u64 && start < bad.end) {
            return Err(io::Error::from_raw_os_error(self.error));
        }
        self.image.read(buffer)
    }
}

impl Seek for FailingDisk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.image.seek(to)
    }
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
