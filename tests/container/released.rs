//! Format version 1 is a promise. Neither the files in `stored/` nor these hashes may ever change.

use twox_hash::XxHash3_128;
use zech::container::{self, DecodeOptions, EncodeOptions};

use crate::support::{MIB, random};
use crate::{assert_recovers, encode, small_windows};

#[test]
fn stored_files_open_and_repair() {
    let data: String = (1..=3000).map(|line| format!("{line}\n")).collect();
    let files: [[&[u8]; 2]; 2] = [
        [include_bytes!("stored/gf8.zech"), include_bytes!("stored/gf8-damaged.zech")],
        [include_bytes!("stored/gf16.zech"), include_bytes!("stored/gf16-damaged.zech")],
    ];
    for [intact, damaged] in files {
        assert!(assert_recovers(intact, data.as_bytes(), "intact").is_intact());
        assert!(!assert_recovers(damaged, data.as_bytes(), "damaged").is_intact());
        let mut repaired = Vec::new();
        container::repair(damaged, &mut repaired, &DecodeOptions::new()).unwrap();
        assert!(repaired == intact);
    }
}

#[test]
fn the_bytes_of_several_windows_are_pinned() {
    let (data, new) = (random(110 * MIB, 1), EncodeOptions::new);
    let cases = [
        (110, new()),
        (110, new().field(16)),
        (7, small_windows()),
        (7, small_windows().field(16).redundancy(0.3)),
    ];
    let hashes = cases.map(|(len, options)| {
        format!("{:032x}", XxHash3_128::oneshot(&encode(&data[..len * MIB], &options)))
    });
    assert_eq!(
        hashes,
        [
            "ef01ef3623e2f00b3135355e0901eac8",
            "b4e93bcca704b92bad69f318220ab9de",
            "8a3a78f405c29a1fa4c0fd118248bb2b",
            "dd170d7f634755862a6ab74741a9e57b"
        ]
    );
}
