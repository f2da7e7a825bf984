//! From any file of a set to all that its files say, however damaged they are.
//!
//! `members` finds the set's files, and `scan` the packets in each. `catalogue` keeps one good copy
//! of each describing packet, and `recovery` checks and numbers the recovery slices.

mod catalogue;
mod members;
mod recovery;
mod scan;

use std::path::Path;

pub(super) use catalogue::Catalogue;
pub(super) use members::Member;
pub(crate) use members::holds_packet;
pub use members::recognise;
pub(super) use recovery::{RecoverySlice, check_recovery};
pub(super) use scan::Found;

use super::Error;
use super::format::{Hash, Kind, Main};
use super::settings::Settings;

/// The most packets that are read of one set. The largest has a fifth as many different ones.
const MOST_PACKETS: usize = 1 << 20;

/// A set's files, and the packets in them.
pub(super) struct Packets {
    pub id: Hash,
    pub main: Main,
    pub members: Vec<Member>,
    pub catalogue: Catalogue,
}

impl Packets {
    /// Reads all but the bodies of the recovery slices.
    pub fn read(path: &Path, settings: &Settings) -> Result<Self, Error> {
        let mut members = members::named_alike(path)?;
        let (id, main) = members::identify(&members, settings)?;
        members.extend(members::named_otherwise(path, &id)?);
        let mut catalogue = Catalogue::default();
        let mut room = MOST_PACKETS;
        let mut kept = Vec::new();
        for mut member in members {
            let Some(stored) = member.open_unless_lost(kept.is_empty())? else { continue };
            member.packets = scan::packets(&stored, &id, main.slice_len, room, settings)?;
            room -= member.packets.len();
            if catalogue.take_in(&stored, &mut member.packets)? {
                member.unreadable = stored.medium.unreadable();
                kept.push(member);
            }
        }
        catalogue.vote(&mut kept);
        Ok(Self { id, main, members: kept, catalogue })
    }

    /// The text that names the program that wrote the set.
    pub fn creator(&self) -> Option<String> {
        let packet = self.catalogue.get(Kind::Creator, None)?;
        let text = super::format::without_fill(&packet[super::format::HEADER_LEN..]);
        Some(String::from_utf8_lossy(text).chars().take(200).collect())
    }
}
