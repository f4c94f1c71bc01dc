//! Running the program in a scratch folder.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use serde_json::Value;

/// The longest that a test waits for anything. It is far more than a busy machine needs.
const WAIT_LIMIT: Duration = Duration::from_secs(600);

/// An empty folder that commands run in. It is removed when dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `tisp` with the words of `line`. One that starts with `@` names a file in `TISP_TRACES`.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| word.strip_prefix('@').map_or(word.into(), real_trace);
        let mut command = Command::new(env!("CARGO_BIN_EXE_tisp"));
        command.current_dir(self.0.path()).args(line.split_whitespace().map(word));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        String::from_utf8(self.exits(0, line).stdout).unwrap()
    }

    /// The result of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json -"))).unwrap()
    }

    /// The standard error of a command that must exit with `code`. Errors must print no result.
    #[track_caller]
    pub fn fails(&self, code: i32, line: &str) -> String {
        let output = self.exits(code, line);
        assert!(code > 2 || output.stdout.is_empty(), "`tisp {line}` printed a result");
        String::from_utf8(output.stderr).unwrap()
    }

    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Output {
        let output = Process::start(&mut self.command(line)).finish();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "`tisp {line}`: {stderr}");
        output
    }
}

/// A running program. Every wait for it has a limit, and dropping it kills it.
pub struct Process {
    child: Child,
    stdout: Receiver<Vec<u8>>,
    stderr: Receiver<Vec<u8>>,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        Self { stdout: lines_of(child.stdout.take()), stderr: lines_of(child.stderr.take()), child }
    }

    /// Writes to its standard input, which must be piped. It waits while the pipe is full.
    pub fn send(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// The next line of its standard output.
    #[track_caller]
    pub fn next_line(&self) -> String {
        String::from_utf8(self.stdout.recv_timeout(WAIT_LIMIT).unwrap()).unwrap()
    }

    /// Waits until `condition` holds, which it must do while the program still runs.
    #[track_caller]
    pub fn run_until(&mut self, condition: impl Fn() -> bool) {
        poll(|| {
            assert!(self.child.try_wait().unwrap().is_none(), "the program ended too soon");
            condition().then_some(())
        });
    }

    #[cfg(target_os = "linux")]
    pub fn thread_count(&self) -> usize {
        fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap().count()
    }

    /// Sends it the signal with this `name`, such as `INT`.
    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Self::start(Command::new("sh").args(["-c", &kill])).finish().status.success());
    }

    /// Closes its standard input, and waits for it to end.
    #[track_caller]
    pub fn finish(mut self) -> Output {
        self.child.stdin = None;
        self.wait()
    }

    /// Waits for it to end, with its standard input left open.
    #[track_caller]
    pub fn wait(mut self) -> Output {
        let status = poll(|| self.child.try_wait().unwrap());
        Output { status, stdout: rest_of(&self.stdout), stderr: rest_of(&self.stderr) }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either fails only if it has ended already.
        let _ = (self.child.kill(), self.child.wait());
    }
}

/// The lines of `pipe` as they come. They are read on a thread, so that a wait for one can end.
fn lines_of(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, lines) = mpsc::channel();
    if let Some(mut pipe) = pipe.map(BufReader::new) {
        thread::spawn(move || {
            let mut line = Vec::new();
            while pipe.read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
                let _ = sender.send(std::mem::take(&mut line));
            }
        });
    }
    lines
}

fn rest_of(lines: &Receiver<Vec<u8>>) -> Vec<u8> {
    let mut rest = Vec::new();
    loop {
        match lines.recv_timeout(WAIT_LIMIT) {
            Ok(line) => rest.extend(line),
            Err(RecvTimeoutError::Disconnected) => return rest,
            Err(RecvTimeoutError::Timeout) => panic!("a pipe is still open after {WAIT_LIMIT:?}"),
        }
    }
}

/// Asks `check` again and again, until it has an answer.
#[track_caller]
fn poll<T>(mut check: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(answer) = check() {
            return answer;
        }
        assert!(started.elapsed() < WAIT_LIMIT, "still waiting after {WAIT_LIMIT:?}");
        thread::sleep(Duration::from_millis(1));
    }
}

/// Runs `test`, which waits for other threads, and fails if it does not end.
#[track_caller]
pub fn within_limit(test: impl FnOnce() + Send + 'static) {
    let thread = thread::spawn(test);
    poll(|| thread.is_finished().then_some(()));
    thread.join().unwrap();
}

/// A file of the folder of real traces.
pub fn real_trace(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("TISP_TRACES").expect("TISP_TRACES names the real traces"))
        .join(name)
}

/// A file of the repository.
pub fn in_repository(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)
}
