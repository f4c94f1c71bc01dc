//! Starting a worker and asking it things: the parent's side of the protocol.

use std::{
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::OnceLock,
    time::Duration,
};

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use serde::de::DeserializeOwned;
use tisp_core::{message, setting};
use tisp_report::text::duration;

use super::{
    process::{Process, Silence},
    protocol::{Greeting, Query, Reply, VARIABLE, VERSION, WORKER_ARGUMENTS},
};
use crate::{ErrorKind, error::failure};

/// Long enough for a start under Valgrind on a loaded machine.
const GREETING_TIME: Duration = Duration::from_secs(60);

/// Tells glibc's allocator and mimalloc to keep what is freed. Whether they return it to the system
/// depends on as little as the length of the program's name, and can cost a fifth of every pass.
const KEEP_FREED_MEMORY: [(&str, &str); 3] = [
    ("MALLOC_TRIM_THRESHOLD_", "1073741824"),
    ("MALLOC_MMAP_THRESHOLD_", "33554432"),
    ("MIMALLOC_PURGE_DELAY", "-1"),
];

/// The script that starts this program, where the running file is only an interpreter such as
/// Python.
pub static SCRIPT: OnceLock<PathBuf> = OnceLock::new();

/// A build of tisp, or of a program on `tisp::Cli`.
pub struct Program {
    path: PathBuf,
    pub name: String,
}

/// A running worker. Dropping it ends the process.
pub struct Worker {
    pub name: String,
    process: Process,
    pub has_hung: bool,
}

impl Program {
    pub fn this() -> Result<Self> {
        let path = SCRIPT.get().cloned().map_or_else(std::env::current_exe, Ok);
        let path = path.context("cannot find this program's own file")?;
        Ok(Self { path, name: "this build".into() })
    }

    /// A bare name is a file of the current folder if there is one, and on the `PATH` if not.
    pub fn at(path: &Path) -> Self {
        let name = path.display().to_string();
        Self { path: if path.is_file() { Path::new(".").join(path) } else { path.into() }, name }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A worker whose warnings reach the user.
    pub fn introduce(&self) -> Result<(Worker, Greeting)> {
        self.greet(Command::new(&self.path).arg("bench"))
    }

    /// A worker for measuring, which would only repeat those warnings.
    pub fn start(&self) -> Result<Worker> {
        self.start_by(Command::new(&self.path))
    }

    /// The same, from a `command` that ends in this program's path.
    pub fn start_by(&self, mut command: Command) -> Result<Worker> {
        command.args(WORKER_ARGUMENTS).envs(KEEP_FREED_MEMORY).stderr(Stdio::null());
        Ok(self.greet(&mut command)?.0)
    }

    fn greet(&self, command: &mut Command) -> Result<(Worker, Greeting)> {
        let name = self.name.clone();
        command.env(VARIABLE, VERSION.to_string());
        let mut process = Process::spawn(command).with_context(|| format!("cannot run {name}"))?;
        // Some other program may never answer.
        let Ok(message) = process.receive(&|| GREETING_TIME) else {
            bail!(
                "{name} does not answer `bench`; name a build of tisp or of a program on tisp::Cli"
            );
        };
        let greeting: Greeting = parse(&name, &message)?;
        ensure!(
            greeting.protocol == VERSION,
            "{name} speaks version {} of the protocol, and this build {VERSION}; let the later \
             release run `bench`, or compare saved results",
            greeting.protocol
        );
        Ok((Worker { name, process, has_hung: false }, greeting))
    }
}

impl Worker {
    /// The reply to `query`, which fails the gate if it takes longer than `limit`.
    pub fn ask<T: DeserializeOwned>(
        &mut self,
        query: &Query,
        limit: &dyn Fn() -> Duration,
    ) -> Result<Reply<T>> {
        let line = serde_json::to_string(query)? + "\n";
        let name = &self.name;
        match self.process.send(&line).and_then(|()| self.process.receive(limit)) {
            Ok(message) => parse(name, &message),
            Err(Silence::Ended) => {
                bail!("{name} ended without an answer ({})", self.process.wait()?)
            }
            Err(Silence::Hung(waited)) => {
                self.has_hung = true;
                let waited = duration(waited.as_nanos() as f64);
                Err(failure(
                    ErrorKind::Check,
                    message!(
                        "{name} gave no answer in {waited}, so it hangs or is far too slow; if it \
                         needs that long, raise ",
                        setting("timeout")
                    ),
                ))
            }
        }
    }

    /// Lets the process end by itself.
    pub fn finish(mut self) -> Result<()> {
        let status = self.process.wait()?;
        ensure!(status.success(), "{} ended badly ({status})", self.name);
        Ok(())
    }
}

impl<T> Reply<T> {
    pub fn into_result(self) -> Result<T> {
        match self {
            Self::Ok(answer) => Ok(answer),
            Self::Wrong(why) => {
                Err(failure(ErrorKind::Check, format!("the schedule is invalid: {why}")))
            }
            Self::Unfit(why) | Self::Error(why) => Err(anyhow!(why)),
        }
    }
}

fn parse<T: DeserializeOwned>(name: &str, message: &[u8]) -> Result<T> {
    serde_json::from_slice(message).with_context(|| format!("cannot understand {name}"))
}
