//! Starting a worker and asking it things: the parent's side of the protocol.

use std::{
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
    process::{Child, ChildStdout, Command, Stdio},
    sync::{OnceLock, mpsc},
    time::Duration,
};

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use serde::de::DeserializeOwned;

use super::protocol::{
    Greeting, MARK, Pass, Reply, Request, Task, VARIABLE, VERSION, WORKER_ARGUMENTS,
};
use crate::{ErrorKind, error::failure};

/// Long enough for a start under Valgrind on a loaded machine.
const GREETING_TIME: Duration = Duration::from_secs(60);

/// Tells glibc's allocator and mimalloc to keep what is freed. Whether they return it to the system
/// hangs on as little as the length of the program's name, and can cost a fifth of every pass.
const KEEP_FREED_MEMORY: [(&str, &str); 3] = [
    ("MALLOC_TRIM_THRESHOLD_", "1073741824"),
    ("MALLOC_MMAP_THRESHOLD_", "33554432"),
    ("MIMALLOC_PURGE_DELAY", "-1"),
];

/// What starts this program, if the running file is only its interpreter.
pub static SCRIPT: OnceLock<PathBuf> = OnceLock::new();

/// A build of tisp, or of a program on `tisp::Cli`.
pub struct Program {
    path: PathBuf,
    pub name: String,
}

/// A running worker. Dropping it ends the process.
pub struct Worker {
    name: String,
    process: Process,
    replies: BufReader<ChildStdout>,
}

struct Process(Child);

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
        command.env(VARIABLE, VERSION.to_string()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = Process(command.spawn().with_context(|| format!("cannot run {name}"))?);
        let mut replies = BufReader::new(process.0.stdout.take().expect("it is piped"));

        // Some other program may never answer.
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || drop(sender.send((next_message(&mut replies), replies))));
        let Ok((Some(message), replies)) = receiver.recv_timeout(GREETING_TIME) else {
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
        Ok((Worker { name, process, replies }, greeting))
    }
}

impl Worker {
    pub fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> Result<Reply<T>> {
        let line = serde_json::to_string(request)? + "\n";
        let requests = self.process.0.stdin.as_mut().expect("it is piped");
        // A closed pipe is a dead worker here, and must not pass for a reader that has seen enough.
        let sent = requests.write_all(line.as_bytes()).ok();
        match sent.and_then(|()| next_message(&mut self.replies)) {
            Some(message) => parse(&self.name, &message),
            None => bail!("{} ended without an answer ({})", self.name, self.process.0.wait()?),
        }
    }

    /// The times of `passes` passes, each of which must decide as `digests` says the first trial did.
    pub fn time(&mut self, task: &Task, digests: &[String], passes: u32) -> Result<Vec<u64>> {
        let passes: Vec<Pass> = self.ask(&Request::Time { task: task.clone(), passes })?.ok()?;
        if passes.iter().any(|pass| Some(&pass.digest) != digests.first()) {
            return Err(failure(
                ErrorKind::Check,
                format!(
                    "in {}, {} decided differently from one run to the next; take all chance from \
                 `Coins`, and none from clocks or the order of a HashMap",
                    self.name, task.selector
                ),
            ));
        }
        Ok(passes.iter().map(|pass| pass.ns).collect())
    }

    pub fn time_reference(&mut self, passes: u32) -> Result<Vec<u64>> {
        self.ask(&Request::Reference { passes })?.ok()
    }

    /// Lets the process end by itself.
    pub fn finish(mut self) -> Result<()> {
        let status = self.process.0.wait()?;
        ensure!(status.success(), "{} ended badly ({status})", self.name);
        Ok(())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either fails only if the process is gone already.
        let _ = (self.0.kill(), self.0.wait());
    }
}

impl<T> Reply<T> {
    pub fn ok(self) -> Result<T> {
        match self {
            Self::Ok(answer) => Ok(answer),
            Self::Wrong(why) => {
                Err(failure(ErrorKind::Check, format!("the schedule is invalid: {why}")))
            }
            Self::Unfit(why) | Self::Error(why) => Err(anyhow!(why)),
        }
    }
}

/// `None` once the worker has ended.
fn next_message(replies: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut lines = replies.split(b'\n').map_while(Result::ok);
    lines.find_map(|line| Some(line.strip_prefix(MARK.as_bytes())?.to_vec()))
}

fn parse<T: DeserializeOwned>(name: &str, message: &[u8]) -> Result<T> {
    serde_json::from_slice(message).with_context(|| format!("cannot understand {name}"))
}
