//! Instruction counts from Valgrind, which no load on the machine can disturb.
//!
//! A process also starts, reads its input and warms up. So each benchmark is counted in two
//! processes, of which one makes further passes. The difference is those passes alone.

use std::{fs, path::Path, process::Command};

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;
use tisp_core::{Monitor, message, setting};

use super::{
    build::{Build, Entry},
    program::Program,
};

/// The passes that both processes make.
const FEW_PASSES: u32 = 1;
/// The further passes decide this many segments. They must dwarf the start of the threads, which
/// varies by some 50,000 instructions.
const FURTHER_SEGMENTS: u64 = 200_000;
const MAX_FURTHER_PASSES: u64 = 2000;
/// About how many times slower a program runs under Valgrind.
const SLOWDOWN: u32 = 20;

pub fn check_valgrind() -> Result<()> {
    let output = Command::new("valgrind").arg("--version").output();
    ensure!(
        output.is_ok_and(|output| output.status.success()),
        message!(
            setting("instructions"),
            " needs `valgrind` on the PATH; install it, or leave that out"
        )
    );
    Ok(())
}

pub fn count(Build { program, entries, .. }: &mut Build, monitor: &Monitor) -> Result<()> {
    let steps = monitor.steps("counting instructions", Some(entries.len() as u64));
    entries.par_iter_mut().with_max_len(1).try_for_each(|entry| {
        entry.benchmark.instructions = Some(count_per_pass(program, entry)?);
        steps.advance(1);
        Ok(())
    })
}

fn count_per_pass(program: &Program, entry: &Entry) -> Result<u64> {
    let trace = &entry.benchmark.trace;
    let further_passes = FURTHER_SEGMENTS.div_ceil(trace.segments.max(1)).min(MAX_FURTHER_PASSES);
    let few = count_process(program, entry, FEW_PASSES)?;
    let more = count_process(program, entry, FEW_PASSES + further_passes as u32)?;
    let instructions = more.saturating_sub(few) / further_passes;
    ensure!(
        instructions >= trace.requests,
        "Valgrind does not see the work of {}; name the program itself, and not what launches it",
        program.name
    );
    Ok(instructions)
}

fn count_process(program: &Program, entry: &Entry, passes: u32) -> Result<u64> {
    let folder = tisp_io::temporary_folder()?;
    // Each process has a file of its own, or a script's count would replace its program's.
    let output = folder.path().to_string_lossy().replace('%', "%%");
    let output = format!("--cachegrind-out-file={output}/%p");
    let mut command = Command::new("valgrind");
    // The program may be a script that runs the real one.
    command.args(["--tool=cachegrind", "--cache-sim=no", "--trace-children=yes"]);
    // The debugger's pipes would stay in the temporary folder if the process were killed.
    command.arg("--vgdb=no").arg(output).arg(program.path());

    let mut worker = program.start_by(command).context("under Valgrind")?;
    entry.time_slowed(&mut worker, passes, SLOWDOWN)?;
    worker.finish()?;
    fs::read_dir(folder.path())?.map(|profile| count_in(&profile?.path())).sum()
}

fn count_in(profile: &Path) -> Result<u64> {
    let profile = String::from_utf8_lossy(&fs::read(profile)?).into_owned();
    let summary = profile.lines().find_map(|line| line.strip_prefix("summary:"));
    let count = summary.and_then(|counts| counts.split_whitespace().next()?.parse().ok());
    count.context("Valgrind gave no count of instructions")
}
