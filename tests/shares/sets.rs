//! Which shares restore the data, and which are left out.

use std::io::{self, Cursor};

use rand::seq::index;
use zech::Cancel;
use zech::shares::State::{Foreign, Intact, Unrecognised};
use zech::shares::{self, Error, JoinOptions, SplitOptions};

use crate::support::{KIB, MIB, generator, random};
use crate::{WINDOW, WINDOW_DATA, assert_joins, assert_lost, join, open, rebuild, split};

#[test]
fn any_k_in_any_order() {
    let rng = &mut generator(1);
    for (k, m) in [(1, 1), (4, 2), (17, 3), (2, 29), (29, 3), (254, 1), (100, 155)] {
        for &len in &[100 * KIB + 1, 0, 1][..if k + m < 30 { 3 } else { 1 }] {
            let data = random(len, 1);
            let stored = split(&data, k, m);
            let mut chosen =
                Vec::from_iter(index::sample(rng, k + m, k).iter().map(|i| &stored[i]));
            assert_eq!(assert_joins(&chosen, &data), vec![Intact; k]);
            assert!(rebuild(&chosen).0 == stored);
            if k > 1 {
                chosen[0] = chosen[1];
                assert_eq!(assert_lost(&chosen, &data).missing().len(), m + 1);
            }
        }
    }
}

#[test]
fn lengths_on_and_beside_a_window() {
    let data = random(3 * WINDOW_DATA, 2);
    let name_len = "data".len();
    for len in [WINDOW_DATA, 2 * WINDOW_DATA - 1, 2 * WINDOW_DATA, 3 * WINDOW_DATA + 1] {
        let data = &data[..len - name_len];
        let stored = split(data, 1, 7);
        assert_eq!(assert_joins(&stored[5..6], data), [Intact]);
        let alone = shares::inspect(Cursor::new(&stored[5]), &JoinOptions::new()).unwrap();
        assert_eq!((alone.index(), alone.data_len()), (5, Some(data.len() as u64)));
    }
}

#[test]
fn framing_is_under_two_per_cent() {
    let stored = split(&vec![0; 16 * MIB], 4, 2);
    assert!(stored.iter().all(|share| share.len() < 4 * MIB / 100 * 102));
}

#[test]
fn another_file_is_left_out() {
    let data = random(20 * KIB, 3);
    let ours = split(&data, 3, 2);
    let other = split(&random(20 * KIB, 4), 3, 2);
    let junk = random(20 * KIB, 5);
    let given = [&other[4], &ours[0], &junk, &ours[2], &other[1], &ours[3], &Vec::new()];
    let expected = [Foreign, Intact, Unrecognised, Intact, Foreign, Intact, Unrecognised];
    assert_eq!(assert_joins(&given, &data), expected);
    assert_lost(&[&ours[0], &ours[1], &other[2], &other[3]], &data);
    let result = join(&[&ours[..3], &other[2..]].concat()).1;
    assert!(matches!(result, Err(Error::TwoSets { sets, .. }) if sets == [[0, 1, 2], [3, 4, 5]]));
    let result = join(&[ours.clone(), split(&junk, 2, 1)].concat()).1;
    assert!(matches!(result, Err(Error::TwoSets { .. })), "the larger set may be the older");
    let result = join(&[&ours[..], &other[1..], &split(&junk, 2, 1)].concat()).1;
    assert!(matches!(result, Err(Error::TwoSets { .. })), "the complete set may rank third");
    assert!(matches!(join(&[&junk]).1, Err(Error::NoShares)));
}

#[test]
fn versions_that_part_late_are_never_spliced() {
    let data = random(3 * WINDOW_DATA, 6);
    let mut edited = data.clone();
    edited[WINDOW_DATA + 5] ^= 1;
    let ours = split(&data, 1, 7);
    let other = split(&edited, 1, 7);
    assert!(ours[3][..WINDOW] == other[3][..WINDOW]);
    assert_eq!(assert_joins(&[&other[0], &ours[2], &ours[7]], &data), [Foreign, Intact, Intact]);

    // The last windows hold the same data, but each hash covers the one before.
    let spliced = [&ours[0][..2 * WINDOW], &other[0][2 * WINDOW..]].concat();
    assert_lost(&[spliced], &data);
}

#[test]
fn shares_of_a_share_are_not_taken_for_it() {
    let inner = split(b"short frames, which fit inside a long one", 1, 1).remove(0);
    let data = [inner, random(300 * KIB, 7)].concat();
    let mut stored = split(&data, 1, 1);
    stored[0][..20].fill(0);
    stored[1][100 * KIB..][..9000].fill(0);
    assert_joins(&stored, &data);
}

#[test]
fn bad_requests_are_refused() {
    let split = |options: SplitOptions| shares::split(io::empty(), &mut [io::sink(); 3], &options);
    for (k, m) in [(0, 3), (3, 0), (200, 56), (usize::MAX, 4)] {
        assert!(matches!(split(SplitOptions::new(k, m)), Err(Error::Counts { .. })));
    }
    for name in ["", "..", "a/b", &"n".repeat(201)] {
        assert!(matches!(split(SplitOptions::new(2, 1).name(name)), Err(Error::Name)));
    }
    assert!(matches!(split(SplitOptions::new(2, 2)), Err(Error::Outputs { shares: 4, .. })));
    let stored = crate::split(b"x", 2, 1);
    let result = open(&stored).unwrap().rebuild(&mut [(3, io::sink())]);
    assert!(matches!(result, Err(Error::Outputs { shares: 3, .. })));
}

#[test]
fn a_job_can_be_cancelled() {
    let cancel = Cancel::new();
    let stored = split(&random(2 * WINDOW_DATA, 8), 1, 7);
    let options = JoinOptions::new().cancel(cancel.clone());
    let joiner = shares::Joiner::open(stored.iter().map(Cursor::new), &options).unwrap();
    cancel.cancel();
    assert!(matches!(joiner.join(io::sink()), Err(Error::Cancelled)));
    let options = SplitOptions::new(1, 1).cancel(cancel);
    let result = shares::split(io::repeat(0), &mut [io::sink(); 2], &options);
    assert!(matches!(result, Err(Error::Cancelled)));
}
