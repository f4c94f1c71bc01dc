//! Running the program in a scratch folder.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use serde_json::Value;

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
        let output = self.command(line).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "`tisp {line}`: {stderr}");
        output
    }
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
