//! Share format 1 is a promise. Neither the files in `stored/` nor these hashes may ever change.

use twox_hash::XxHash3_128;
use zech::shares::State::Damaged;

use crate::{assert_joins, open, rebuild, split};

const INTACT: [&[u8]; 4] = [
    include_bytes!("stored/lines.1-of-4.zshare"),
    include_bytes!("stored/lines.2-of-4.zshare"),
    include_bytes!("stored/lines.3-of-4.zshare"),
    include_bytes!("stored/lines.4-of-4.zshare"),
];

/// Each has bit noise and a slip.
const DAMAGED: [&[u8]; 3] = [
    include_bytes!("stored/damaged-2.zshare"),
    include_bytes!("stored/damaged-3.zshare"),
    include_bytes!("stored/damaged-4.zshare"),
];

#[test]
fn stored_shares_join_and_rebuild() {
    let data: String = (1..=2000).map(|line| format!("{line}\n")).collect();
    assert_joins(&INTACT[2..], data.as_bytes());
    assert_eq!(open(&INTACT).unwrap().info().name().unwrap(), "lines");
    assert_eq!(assert_joins(&DAMAGED, data.as_bytes()), [Damaged; 3]);
    assert!(rebuild(&DAMAGED).0 == INTACT);
}

#[test]
fn the_bytes_of_several_windows_and_of_both_fields_are_pinned() {
    let data = Vec::from_iter((0..1u32 << 20).flat_map(u32::to_le_bytes));
    let hashes = [(1, 7), (10, 3), (30, 2)]
        .map(|(k, m)| format!("{:032x}", XxHash3_128::oneshot(&split(&data, k, m).concat())));
    assert_eq!(
        hashes,
        [
            "54f9d866d6461ff79239b7287ffe841d",
            "836dc388e3a73a8a22c1ba46a99cccc2",
            "0a8acfd86980fe2ceea1e67b3f2401e4"
        ]
    );
}
