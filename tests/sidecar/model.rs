//! A model of a user's folder, under random edits, renames, copies, links, rot, updates and repairs.
//!
//! No edit is ever lost beyond `--undo`, rot within the promise is always mended, and after any
//! history of updates the sidecar keeps its size and survives what `info` says.
//! `ZECH_TEST_SEEDS` sets the number of histories.

use std::os::unix::fs::MetadataExt;

use rand::RngExt;
use rand::seq::IteratorRandom;
use zech::sidecar::{self, ProtectOptions, RepairOptions, Report, Sidecar, UpdateOptions, Verdict};

use zech::undo::Reverted;

use super::*;

struct Folder {
    lab: Lab,
    rng: support::Generator,
    /// The user's clock: each edit is later than all before.
    seconds: u64,
    names: u32,
}

impl Folder {
    fn files(&self) -> Vec<PathBuf> {
        snapshot_paths(&self.lab.path("d")).into_iter().filter(|path| path.is_file()).collect()
    }

    fn any_file(&mut self) -> PathBuf {
        self.files().into_iter().choose(&mut self.rng).unwrap()
    }

    fn free_name(&mut self) -> PathBuf {
        self.names += 1;
        let folder = self.lab.path(["d", "d/a", "d/a/b", "d/c"][self.rng.random_range(0..4)]);
        fs::create_dir_all(&folder).unwrap();
        folder.join(self.names.to_string())
    }

    fn save(&mut self, path: &Path, bytes: &[u8]) {
        self.seconds += 1000;
        let time = long_ago() + Duration::new(self.seconds, self.rng.random_range(1..1000));
        write_dated(path, bytes, time);
    }

    fn add(&mut self) {
        let longest = [10, 3000, 30_000, 90_000][self.rng.random_range(0..4)];
        let bytes = random(self.rng.random_range(0..longest), self.rng.random());
        let path = self.free_name();
        self.save(&path, &bytes);
    }

    fn change(&mut self) {
        let file = self.any_file();
        let bytes = fs::read(&file).unwrap();
        let name = self.free_name();
        match self.rng.random_range(0..9) {
            0 => self.save(&file, &[b"tag", &bytes[..]].concat()),
            1 => self.save(&file, &bytes),
            2 => fs::rename(file, name).unwrap(),
            3 => self.save(&name, &bytes),
            4 => fs::hard_link(file, name).unwrap(),
            5 if self.files().len() > 20 => fs::remove_file(file).unwrap(),
            _ => self.add(),
        }
    }

    /// Changes a stretch of at most `longest` bytes in some file, and keeps its time.
    fn rot(&mut self, longest: u64) {
        let file = self.any_file();
        let mut bytes = fs::read(&file).unwrap();
        let len = bytes.len().min(longest as usize);
        let start = self.rng.random_range(0..=bytes.len() - len);
        bytes[start..start + len]
            .iter_mut()
            .for_each(|byte| *byte ^= self.rng.random_range(1..=255));
        write_dated(&file, &bytes, file.metadata().unwrap().modified().unwrap());
    }

    fn open(&self, options: &RepairOptions) -> Sidecar {
        Sidecar::open(&self.lab.path("d.zpar"), options).unwrap()
    }

    fn repair(&mut self, options: RepairOptions) -> Report {
        let in_place = self.rng.random();
        self.open(&options.in_place(in_place)).repair().unwrap()
    }

    fn state(&self) -> Snapshot {
        snapshot(&self.lab.path("d"))
    }

    /// Whatever a repair makes of a folder with changes, and of an edit that kept its time, an undo
    /// gives back.
    fn repair_and_undo(&mut self) {
        let edit = self.any_file();
        let bytes = fs::read(&edit).unwrap();
        let time = edit.metadata().unwrap().modified().unwrap();
        write_dated(&edit, &[&bytes, &b"in a vault"[..]].concat(), time);
        let before = self.state();
        let options = RepairOptions::new().restore_modified(self.rng.random());
        if self.repair(options).recorded().is_some() {
            let undone = self.open(&RepairOptions::new()).undo().unwrap().unwrap();
            assert!(undone.is_complete(), "{undone:?}");
            for (path, reverted) in undone.paths() {
                match reverted {
                    Reverted::KeptAs(kept) => fs::remove_file(kept).unwrap(),
                    Reverted::Irreplaceable if path.is_file() => fs::remove_file(path).unwrap(),
                    _ => {}
                }
            }
        }
        assert!(self.state() == before);
        // A repair may have parted the file from its other hard links.
        let edited = fs::read(&edit).unwrap();
        for twin in self.files().into_iter().filter(|path| fs::read(path).unwrap() == edited) {
            write_dated(&twin, &bytes, twin.metadata().unwrap().modified().unwrap());
        }
    }

    /// Updates, and checks the promise.
    fn update(&mut self, fresh: &ProtectOptions) {
        let updated = sidecar::update(&self.lab.path("d.zpar"), &UpdateOptions::new()).unwrap();
        assert!(!updated.has_damage(), "{updated:?}");
        let info = self.open(&RepairOptions::new()).info();
        assert_eq!(info, *updated.info());
        let fresh =
            sidecar::protect(&self.lab.path("d"), &tempfile::tempfile().unwrap(), fresh).unwrap();
        let len = self.lab.path("d.zpar").metadata().unwrap().len();
        assert!(len == info.sidecar_len() && len as f64 <= 1.6 * fresh.info().sidecar_len() as f64);

        let before = self.state();
        let is_promised = |file: &PathBuf| {
            file.metadata().unwrap().len() <= info.burst().max(fresh.info().parity_len() / 8)
        };
        let promised = self.files().into_iter().filter(is_promised).sample(&mut self.rng, 5);
        let largest = promised.into_iter().max_by_key(|file| file.metadata().unwrap().len());
        fs::remove_file(largest.unwrap()).unwrap();
        assert_eq!(self.repair(RepairOptions::new().without_undo()).verdict(), Verdict::Repaired);
        assert!(self.state() == before);

        // Rot under one hard link is rot under all, each of which is protected as a file of its own.
        let links = self.files().iter().map(|file| file.metadata().unwrap().nlink()).max().unwrap();
        self.rot(if links > 1 { 16 } else { info.burst() });
        let verdict = self.repair(RepairOptions::new().without_undo()).verdict();
        assert!(matches!(verdict, Verdict::Repaired | Verdict::Intact) && self.state() == before);
    }
}

fn write_dated(path: &Path, bytes: &[u8], time: SystemTime) {
    fs::write(path, bytes).unwrap();
    File::open(path).unwrap().set_modified(time).unwrap();
}

#[test]
fn any_history_keeps_the_promises() {
    let seeds = std::env::var("ZECH_TEST_SEEDS").map_or(2, |seeds| seeds.parse().unwrap());
    let mut most_segments = 0;
    for seed in 0..seeds {
        eprintln!("seed {seed}");
        let mut folder =
            Folder { lab: Lab::new(), rng: support::generator(seed), seconds: 0, names: 0 };
        (0..60).for_each(|_| folder.add());
        let options = ProtectOptions::new().redundancy([0.1, 0.3, 0.05, 1.2][seed as usize % 4]);
        sidecar::create(&folder.lab.path("d"), &folder.lab.path("d.zpar"), &options).unwrap();
        for _ in 0..15 {
            (0..folder.rng.random_range(1..4)).for_each(|_| folder.change());
            folder.repair_and_undo();
            folder.update(&options);
            most_segments = most_segments.max(folder.open(&RepairOptions::new()).info().segments());
        }
    }
    assert!(most_segments > 2);
}
