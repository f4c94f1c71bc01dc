//! A child process that is spoken to in lines, and that may never answer.

use std::{
    fs,
    io::{self, BufRead, BufReader, Write},
    process::{Child, Command, ExitStatus, Stdio},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    time::Duration,
};

use super::protocol::MARK;

/// A wait is counted in steps of this length, and not by the clock, so that time in which this
/// program is suspended does not count.
const WAIT_STEP: Duration = Duration::from_millis(100);

/// Dropping it ends the process.
pub struct Process {
    child: Child,
    messages: Receiver<Vec<u8>>,
}

/// Why there is no message.
pub enum Silence {
    Ended,
    /// It had this long, and has been ended.
    Hung(Duration),
}

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let (sender, messages) = mpsc::channel();
        let process = Self { child, messages };
        std::thread::Builder::new().spawn(move || {
            let lines = output.split(b'\n').map_while(Result::ok);
            let mut marked =
                lines.filter_map(|line| Some(line.strip_prefix(MARK.as_bytes())?.into()));
            marked.try_for_each(|message| sender.send(message))
        })?;
        Ok(process)
    }

    pub fn send(&mut self, line: &str) -> Result<(), Silence> {
        // The I/O error is dropped, since elsewhere a closed pipe is forgiven. Here it means a dead
        // worker.
        let input = self.child.stdin.as_mut().ok_or(Silence::Ended)?;
        input.write_all(line.as_bytes()).map_err(|_| Silence::Ended)
    }

    /// The next message. The `limit` may change while it is awaited.
    pub fn receive(&mut self, limit: &dyn Fn() -> Duration) -> Result<Vec<u8>, Silence> {
        let mut waited = Duration::ZERO;
        while waited < limit() {
            match self.messages.recv_timeout(WAIT_STEP) {
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Disconnected) => return Err(Silence::Ended),
                Err(RecvTimeoutError::Timeout) => waited += WAIT_STEP,
            }
        }
        self.kill_with_descendants();
        Err(Silence::Hung(waited))
    }

    /// The program may be a script, whose children would otherwise run on.
    fn kill_with_descendants(&mut self) {
        let descendants = descendants(&self.child.id().to_string());
        let _ = self.child.kill();
        if !descendants.is_empty() {
            let mut kill = Command::new("sh");
            kill.args(["-c", "kill -KILL \"$@\"", "sh"]).args(descendants);
            let _ = kill.stderr(Stdio::null()).status();
        }
    }

    /// Ends its input, and waits for it to end.
    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either fails only if the process is gone already.
        let _ = (self.child.kill(), self.child.wait());
    }
}

/// The processes that `id` has started, and theirs, where Linux lists them.
fn descendants(id: &str) -> Vec<String> {
    let children = fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
    let with_descendants = |child: &str| descendants(child).into_iter().chain([child.to_owned()]);
    children.split_whitespace().flat_map(with_descendants).collect()
}
