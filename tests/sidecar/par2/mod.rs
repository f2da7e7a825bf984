//! PAR2 sets. No other PAR2 program is needed: `benches/par2.py` compares with those.

mod beyond;
mod format;
mod harmless;
mod neighbours;
mod ordinary;
mod undo;

use md5::{Digest, Md5};

use super::*;

/// A folder with the file `f`, in 200 slices of 1,000 bytes, and a set with 20 recovery slices.
fn single() -> (Lab, Vec<u8>) {
    let lab = Lab::new();
    let data = random(200_000, 1);
    lab.write("f", &data);
    lab.run("protect f --format par2 --slices 200", 0);
    (lab, data)
}

fn volumes(lab: &Lab) -> Vec<String> {
    lab.names().into_iter().filter(|name| name.contains(".vol")).collect()
}

/// Flips a bit in so many bytes, spread by a seed.
fn flip(bytes: &mut [u8], count: usize, seed: u64) {
    for place in random(4 * count, seed).as_chunks().0 {
        let place = u32::from_le_bytes(*place) as usize;
        bytes[place / 8 % bytes.len()] ^= 1 << (place % 8);
    }
}

fn md5(bytes: &[u8]) -> [u8; 16] {
    Md5::digest(bytes).into()
}

/// The packets of an undamaged file.
fn packets(mut bytes: &[u8]) -> Vec<&[u8]> {
    let next = || {
        let len = u64::from_le_bytes(*bytes.get(8..)?.first_chunk()?);
        bytes.split_off(..len as usize)
    };
    std::iter::from_fn(next).collect()
}

fn packet(set: &[u8], tag: &[u8; 8], fields: &[&[u8]]) -> Vec<u8> {
    let mut hashed = [set, b"PAR 2.0\0", tag, &fields.concat()].concat();
    hashed.resize(hashed.len().next_multiple_of(4), 0);
    [&b"PAR2\0PKT"[..], &(32 + hashed.len() as u64).to_le_bytes(), &md5(&hashed), &hashed].concat()
}

/// Rewrites every file of the set `f`, with `change` applied to each packet.
fn rewrite(lab: &Lab, change: impl Fn(&[u8]) -> Vec<u8>) {
    for name in lab.names().iter().filter(|name| name.ends_with(".par2")) {
        lab.write(name, packets(&lab.read(name)).into_iter().flat_map(&change).collect::<Vec<_>>());
    }
}

fn has_tag(packet: &[u8], tag: &[u8; 8]) -> bool {
    packet[56..64] == *tag
}

/// Names another program as the writer of the sets.
fn store_creator(lab: &Lab, creator: &[u8]) {
    rewrite(lab, |old| match has_tag(old, b"Creator\0") {
        true => packet(&old[32..48], b"Creator\0", &[creator]),
        false => old.into(),
    });
}

/// Gives the file of the set `f` another name, as bytes that another program wrote.
fn store_name(lab: &Lab, name: &[u8]) {
    store_creator(lab, b"another");
    rewrite(lab, |old| match has_tag(old, b"FileDesc") {
        true => packet(&old[32..48], b"FileDesc", &[&old[64..120], name]),
        false => old.into(),
    });
}
