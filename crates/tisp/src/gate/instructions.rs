//! Instruction counts from Valgrind, which no load on the machine can disturb.

use std::{
    env, fs,
    hash::{BuildHasher, RandomState},
    io,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context as _, Result, ensure};
use tisp_core::{Monitor, parallel};

use super::{
    build::{Build, Entry},
    program::Program,
};

/// A process also starts, reads its input and warms up. That is the same in one with more passes,
/// so the difference is the passes alone, and no symbols are needed to find them.
const FEW_PASSES: u32 = 1;
/// Starting threads varies by some 50,000 instructions, which the further passes must dwarf.
const FURTHER_SEGMENTS: u64 = 200_000;
const MAX_FURTHER_PASSES: u64 = 2000;
/// About how many times slower a program runs under Valgrind.
const SLOWDOWN: u32 = 20;

pub fn check_valgrind() -> Result<()> {
    let output = Command::new("valgrind").arg("--version").output();
    ensure!(
        output.is_ok_and(|output| output.status.success()),
        "‹instructions› needs `valgrind` on the PATH; install it, or leave that out"
    );
    Ok(())
}

pub fn count(Build { program, entries, .. }: &mut Build, monitor: &Monitor) -> Result<()> {
    let steps = monitor.steps("counting instructions", Some(entries.len() as u64));
    parallel::try_map(entries.iter_mut(), |entry| {
        let few = count_process(program, entry, FEW_PASSES)?;
        let segments = entry.benchmark.trace.segments.max(1);
        let passes = FURTHER_SEGMENTS.div_ceil(segments).min(MAX_FURTHER_PASSES);
        let more = count_process(program, entry, FEW_PASSES + passes as u32)?;
        let instructions = more.saturating_sub(few) / passes;
        ensure!(
            instructions >= entry.benchmark.trace.requests,
            "Valgrind does not see the work of {}; name the program itself, and not what launches it",
            program.name
        );
        entry.benchmark.instructions = Some(instructions);
        steps.advance(1);
        Ok(()) }).map(drop)
}

/// A new folder, which is removed when this is dropped.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> io::Result<Self> {
        let path = env::temp_dir().join(format!("tisp-{:016x}", RandomState::new().hash_one(())));
        fs::create_dir(&path).map(|()| Self(path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn count_process(program: &Program, entry: &Entry, passes: u32) -> Result<u64> {
    let folder = Scratch::new()?;
    // Each process has a file of its own, or a script's count would replace its program's.
    let output = folder.0.to_string_lossy().replace('%', "%%");
    let output = format!("--cachegrind-out-file={output}/%p");
    let mut command = Command::new("valgrind");
    // The program may be a script that runs the real one.
    command.args(["--tool=cachegrind", "--cache-sim=no", "--trace-children=yes"]);
    command.arg(output).arg(program.path());

    let mut worker = program.start_by(command).context("under Valgrind")?;
    entry.time_slowed(&mut worker, passes, SLOWDOWN)?;
    worker.finish()?;
    fs::read_dir(&folder.0)?.map(|profile| count_in(&profile?.path())).sum()
}

fn count_in(profile: &Path) -> Result<u64> {
    let profile = String::from_utf8_lossy(&fs::read(profile)?).into_owned();
    let summary = profile.lines().find_map(|line| line.strip_prefix("summary:"));
    let count = summary.and_then(|counts| counts.split_whitespace().next()?.parse().ok());
    count.context("Valgrind gave no count of instructions")
}
