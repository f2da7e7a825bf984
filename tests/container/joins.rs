//! Containers joined end to end, and splices that must not pass for one.

use zech::container::{DecodeOptions, EncodeOptions};

use crate::support::{KIB, MIB, random};
use crate::{WINDOW, WINDOW_DATA, assert_recovers, decode, encode, lost, small_windows};

fn parts() -> [(Vec<u8>, Vec<u8>); 4] {
    [0, 70_000, MIB, 2 * WINDOW_DATA + 5].map(|len| {
        let data = random(len, len as u64);
        let stored = encode(&data, &small_windows());
        (data, stored)
    })
}

#[test]
fn any_two_containers_join_even_identical_or_damaged_ones() {
    let parts = parts();
    for (a, b) in parts.iter().flat_map(|a| parts.iter().map(move |b| (a, b))) {
        let (data, what) = ([&a.0[..], &b.0].concat(), format!("{} + {}", a.0.len(), b.0.len()));
        let report = assert_recovers(&[&a.1[..], &b.1].concat(), &data, &what);
        assert!(report.is_intact() && report.containers() == 2, "{what}");

        let (cut_a, cut_b) = (a.1.len() / 50, b.1.len() / 50);
        let padded = [&a.1[..], &[0; 777], &b.1].concat();
        assert_recovers(&padded, &data, &format!("{what}, padded"));
        let mut blanked = [&a.1[..], &b.1].concat();
        blanked[a.1.len() - cut_a..a.1.len() + cut_b].fill(0);
        assert_recovers(&blanked, &data, &format!("{what}, blanked"));
    }
}

#[test]
fn a_container_joined_to_one_that_is_cut_short_is_not_taken_for_damage() {
    let parts = parts();
    let (large, small) = (&parts[3], &parts[1]);
    let joined = [&large.1[..large.1.len() - 150 * KIB], &small.1].concat();
    assert_recovers(&joined, &[&large.0[..], &small.0].concat(), "tail cut");
    let joined = [&small.1, &large.1[150 * KIB..]].concat();
    assert_recovers(&joined, &[&small.0[..], &large.0].concat(), "head cut");
}

#[test]
fn an_incomplete_container_outside_every_other_is_lost_data() {
    let parts = parts();
    let (whole, other) = (&parts[2].1, &parts[3].1);
    let restarted = [whole, &other[..WINDOW], other].concat();
    for joined in
        [[whole, &other[..100 * KIB]].concat(), [whole, &other[..WINDOW]].concat(), restarted]
    {
        let (decoded, result) = decode(&joined, &DecodeOptions::new());
        lost(result);
        assert!(decoded.starts_with(&parts[2].0));
    }
}

#[test]
fn a_splice_of_two_versions_shows() {
    let new = random(4 * WINDOW_DATA, 1);
    let mut old = new.clone();
    old[WINDOW_DATA + 5] ^= 1;
    old[3 * WINDOW_DATA + 5] ^= 1;
    let [new_stored, old_stored] = [&new, &old].map(|data| encode(data, &small_windows()));
    for seam in [2 * WINDOW, 3 * WINDOW] {
        let spliced = [&new_stored[..seam], &old_stored[seam..]].concat();
        let (decoded, result) = decode(&spliced, &DecodeOptions::new());
        assert_eq!(lost(result).lost()[0].offset() as usize, seam / WINDOW * WINDOW_DATA);
        assert!(new.starts_with(&decoded));
    }
}

#[test]
fn a_container_of_containers_gives_them_back_unopened() {
    let inner = encode(&random(2000, 2), &EncodeOptions::new()).repeat(100);
    let mut stored = encode(&inner, &EncodeOptions::new());
    for frame in stored.chunks_mut(4096).take(8) {
        frame[..48].fill(0);
    }
    assert_recovers(&stored, &inner, "outer headers lost");
}
