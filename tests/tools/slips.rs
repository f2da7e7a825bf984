//! What a receiver does to a capture: phase flips, slips, dropouts, pauses and Ctrl-C.

use std::io::{self, Read};

use zech::Cancel;
use zech::code::Preset;
use zech::raw::{self, DecodeOptions, Format, OnLoss, SoftValues, Warning};

use crate::captures::{CCSDS, MARKER, Trickle, bits, bytes, ccsds, decoded, encoded};
use crate::support::{Lab, random};

/// Bits in a frame, and where the second frame and its block start.
const FRAME: usize = 2072;
const BLOCK: usize = FRAME + 32;

fn data() -> Vec<u8> {
    random(4 * 223, 1)
}

/// Damages four frames. Gives the numbers of those that are lost, and checks all the others.
fn lost_after(damage: impl FnOnce(&mut Vec<bool>)) -> Vec<u64> {
    let mut capture = bits(&encoded(&data(), &ccsds()));
    damage(&mut capture);
    let capture = bytes(&capture);
    let skip = DecodeOptions::new().on_loss(OnLoss::Skip);
    let (output, report) = decoded(&capture[..], &ccsds(), &skip);
    assert_eq!((report.blocks, &report.warnings[..]), (4, &[][..]));
    let lost: Vec<_> = report.lost.iter().flat_map(|it| it.start / 223..it.end / 223).collect();
    let data = data();
    let kept = data.chunks(223).zip(0..).filter(|(_, number)| !lost.contains(number));
    assert!(output.chunks(223).eq(kept.map(|(frame, _)| frame)), "wrong data");
    assert_eq!(decoded(Trickle(&capture, 7), &ccsds(), &skip), (output, report));
    lost
}

fn invert(bits: &mut [bool]) {
    bits.iter_mut().for_each(|bit| *bit ^= true);
}

#[test]
fn a_phase_flip_is_undone_or_costs_its_frame() {
    for (at, lost) in [
        (BLOCK - 16, &[1][..]),
        (BLOCK - 2, &[1]),
        (BLOCK + 1, &[1]),
        (BLOCK + 28, &[]),
        (BLOCK + 128, &[]),
        (BLOCK + 1000, &[1]),
        (2 * FRAME - 100, &[]),
        (2 * FRAME - 1, &[]),
        (2 * FRAME + 2, &[]),
        (BLOCK + 2 * FRAME + 28, &[3]),
    ] {
        assert_eq!(lost_after(|capture| invert(&mut capture[at..])), lost, "at {at}");
    }
    assert_eq!(lost_after(|capture| invert(&mut capture[BLOCK..BLOCK + 128])), [0; 0]);
}

#[test]
fn a_flip_that_leaves_no_trace_gets_a_warning() {
    let mut capture = bits(&encoded(&data(), &ccsds()));
    invert(&mut capture[BLOCK..]);
    let (_, report) = decoded(&bytes(&capture)[..], &ccsds(), &DecodeOptions::new());
    assert_eq!(report.warnings, [Warning::Slip(259)]);
}

#[test]
fn gained_and_dropped_bits_are_undone_or_cost_their_frame() {
    for (at, count, lost) in [
        (BLOCK + 8, 8, &[1][..]),
        (BLOCK + 43, 8, &[]),
        (BLOCK, 32, &[]),
        (2 * FRAME - 43, 16, &[]),
        (BLOCK + 2 * FRAME + 43, 8, &[3]),
    ] {
        let gain = |capture: &mut Vec<_>| drop(capture.splice(at..at, vec![false; count]));
        assert_eq!(lost_after(gain), lost, "{count} more at {at}");
    }
    for (at, count, lost) in [
        (BLOCK, 8, &[1][..]),
        (BLOCK + 43, 16, &[]),
        (BLOCK - 16, 1, &[]),
        (2 * FRAME - 1, 1, &[]),
        (2 * FRAME - 60, 1, &[]),
        (2 * FRAME - 90, 40, &[]),
    ] {
        let lose = |capture: &mut Vec<_>| drop(capture.drain(at..at + count));
        assert_eq!(lost_after(lose), lost, "{count} fewer at {at}");
    }
}

#[test]
fn a_slip_is_undone_in_interleaved_soft_values() {
    let format = ccsds().interleave(2).soft(SoftValues::I8);
    let mut values = encoded(&data(), &format);
    values.drain(100..108);
    assert!(decoded(&values[..], &format, &DecodeOptions::new()).0 == data());
}

#[test]
fn a_dropout_is_a_loss() {
    for pattern in [&[false][..], &[true], &[false, true]] {
        for start in [BLOCK - 20, BLOCK, BLOCK + 32, BLOCK + 1000] {
            let fill = |capture: &mut Vec<_>| {
                let pattern = pattern.iter().cycle();
                capture[start..2 * FRAME].iter_mut().zip(pattern).for_each(|(to, &bit)| *to = bit);
            };
            assert_eq!(lost_after(fill), [1], "{pattern:?} from {start}");
        }
    }
    // Without a randomiser zeros are data, unless other data came first.
    let format = unrandomised();
    let mut capture = encoded(&[&[0; 223][..], &[7; 223]].concat(), &format);
    capture[259 + 5..].fill(0);
    let (output, report) = decoded(&capture[..], &format, &DecodeOptions::new());
    assert_eq!((output, report.lost_blocks), (vec![0; 223], 1));
}

#[test]
fn frames_with_damaged_markers_are_kept_in_step() {
    for frame in 0..4 {
        let start = frame * FRAME;
        assert_eq!(lost_after(|capture| invert(&mut capture[start + 8..start + 14])), [0; 0]);
        let ruin = |capture: &mut Vec<_>| {
            invert(&mut capture[start..start + 1]);
            invert(&mut capture[start + 500..start + 900]);
        };
        assert_eq!(lost_after(ruin), [frame as u64]);
    }
    assert_eq!(lost_after(|capture| capture[FRAME..BLOCK].fill(false)), [0; 0]);
    let noise = bits(&random(2 * 259, 2));
    assert_eq!(lost_after(|capture| capture[FRAME..3 * FRAME].copy_from_slice(&noise)), [1, 2]);
}

/// Damages three frames, and checks that no frame comes out that was not sent. Gives how many do.
fn kept_after(data: &[u8], format: &Format, damage: impl FnOnce(&mut Vec<bool>)) -> usize {
    let mut capture = bits(&encoded(data, format));
    damage(&mut capture);
    let skip = DecodeOptions::new().on_loss(OnLoss::Skip);
    let (output, report) = decoded(&bytes(&capture)[..], format, &skip);
    let len = data.len() / 3;
    assert!(output.chunks(len).all(|frame| data.chunks(len).any(|sent| sent == frame)), "wrong");
    assert_eq!(output.len() / len + report.lost_blocks as usize, 3);
    output.len() / len
}

fn unrandomised() -> Format {
    Format::new(&Preset::CcsdsDual.code().unwrap()).sync(&MARKER)
}

#[test]
fn regular_data_is_not_misread_after_a_slip_within_a_symbol() {
    let idle = |seed| [random(6, seed), vec![0x55; 217]].concat();
    let cases = (0..20).map(|seed| ([idle(seed), idle(seed + 20), idle(seed + 40)].concat(), seed));
    for (data, seed) in cases.chain([(vec![0; 3 * 223], 0)]) {
        let format = if seed % 2 == 0 { ccsds() } else { unrandomised() };
        for at in [BLOCK + 20, BLOCK + 64, BLOCK + FRAME + 64] {
            let lose = |capture: &mut Vec<_>| {
                capture.remove(at);
                capture.push(true);
            };
            assert_eq!(kept_after(&data, &format, lose), 2, "{seed} at {at}");
            assert_eq!(kept_after(&data, &format, |it| it.insert(at, true)), 2, "{seed} at {at}");
        }
    }
}

#[test]
fn a_slip_is_noticed_whatever_follows_the_frame() {
    let data = &data()[..3 * 223];
    for gap in [0, 16, 32, 96, 320] {
        for (dropped, is_flip) in [(16, false), (if gap == 0 { 24 } else { 0 }, true), (8, true)] {
            let slip = |capture: &mut Vec<_>| {
                capture.splice(2 * FRAME..2 * FRAME, vec![false; gap]);
                invert(&mut capture[BLOCK + 64..if is_flip { 2 * FRAME } else { BLOCK + 64 }]);
                capture.drain(BLOCK + 64..BLOCK + 64 + dropped);
            };
            assert!(kept_after(data, &ccsds(), slip) >= 2, "{gap} {dropped} {is_flip}");
        }
    }
    let long_drop = |capture: &mut Vec<_>| {
        let at = capture.len() / 3 * 2 + 96;
        capture.drain(at..at + 8 * 40);
        capture.extend(bits(&random(300, 2)));
    };
    assert_eq!(kept_after(&random(15 * 223, 3), &unrandomised().interleave(5), long_drop), 2);
}

#[test]
fn a_dropout_is_noticed_behind_data_that_starts_like_it() {
    let mut data = random(3 * 223, 4);
    data[223] = 0;
    let blank = |capture: &mut Vec<_>| capture[BLOCK + 80..2 * FRAME].fill(false);
    assert_eq!(kept_after(&data, &unrandomised(), blank), 2);
    let pattern = |capture: &mut Vec<_>| {
        capture[BLOCK - 8..2 * FRAME].copy_from_slice(&bits(&[1, 2, 3].repeat(86)[..256]));
    };
    assert_eq!(kept_after(&data, &unrandomised(), pattern), 2);
}

#[test]
fn filling_behind_a_chance_marker_is_no_frame() {
    // The parity of frame 746 ends in something like a marker.
    let idle = |count: u32| [&count.to_be_bytes()[..], &[7, 0xfe], &[0x55; 217]].concat();
    let gap = |capture: &mut Vec<_>| {
        capture.splice(2 * FRAME..2 * FRAME, bits(&[0x55; 30]));
        [400, 480, 560].into_iter().for_each(|at| capture[BLOCK + at] ^= true);
    };
    assert_eq!(kept_after(&[745, 746, 747].map(idle).concat(), &unrandomised(), gap), 3);
}

/// Fails every read.
struct Failing(io::ErrorKind);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        let kind = std::mem::replace(&mut self.0, io::ErrorKind::Other);
        Err(kind.into())
    }
}

#[test]
fn only_a_frame_with_a_damaged_end_waits_and_only_until_a_pause() {
    let written = |damaged: usize, next: io::ErrorKind| {
        let mut frame = encoded(&data()[..223], &ccsds());
        frame[damaged] ^= 1;
        let mut output = Vec::new();
        let options = DecodeOptions::new().live(Cancel::new());
        raw::decode(frame.chain(Failing(next)), &mut output, &ccsds(), &options).unwrap_err();
        output.len()
    };
    assert_eq!(written(100, io::ErrorKind::Other), 223);
    assert_eq!(written(4, io::ErrorKind::Other), 0);
    assert_eq!(written(4, io::ErrorKind::TimedOut), 223);
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_pipe_and_keeps_the_frames_so_far() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let lab = Lab::new();
    let mut command = lab.command(&format!("raw decode {CCSDS} -o out --log log --json"));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    // More than a pipe holds, so the command is reading by the time that this is written.
    pipe.write_all(&vec![0; (1 << 20) + 1]).unwrap();
    pipe.write_all(&encoded(&data(), &ccsds())[..3 * 259 + 100]).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());

    let output = child.wait_with_output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &report["complete"]), (Some(2), &false.into()));
    assert!(lab.read("out") == data()[..3 * 223]);
    assert_eq!(String::from_utf8(lab.read("log")).unwrap().lines().count(), 4);
}

#[test]
fn frames_of_a_shorter_code_get_a_hint() {
    let lab = Lab::new();
    let frames = lab.pipe(&format!("raw encode {CCSDS} --code 232,200"), &data()[..800], 0).stdout;
    lab.pipe(&format!("raw decode {CCSDS}"), &frames, 1).says("only one block decodes: check");
}
