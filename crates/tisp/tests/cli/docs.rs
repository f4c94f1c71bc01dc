//! The commands in the documentation work as shown.

use std::{fs, path::Path, process::Stdio};

use crate::support::{Process, Scratch, in_repository};

fn pages() -> Vec<String> {
    let names =
        fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let in_docs =
        names.map(|name| format!("docs/{}", name.display())).filter(|name| name.ends_with(".md"));
    in_docs.chain(["README.md", "datasets/README.md"].map(String::from)).collect()
}

fn read(page: &str) -> String {
    fs::read_to_string(in_repository(page)).unwrap()
}

/// The lines of a page's `sh` blocks, except those that call cargo or a script in `tools/`.
fn script(page: &str) -> String {
    let text = read(page);
    let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let lines =
        blocks.flat_map(str::lines).map(|line| line.replace("cargo run --release --", "tisp"));
    lines
        .filter(|line| !line.starts_with("cargo ") && !line.starts_with("tools/"))
        .map(|line| line + "\n")
        .collect()
}

#[test]
#[cfg(unix)]
fn the_commands_shown_succeed() {
    let program_folder = Path::new(env!("CARGO_BIN_EXE_tisp")).parent().unwrap();
    let search_path = format!("{}:{}", program_folder.display(), std::env::var("PATH").unwrap());
    assert!(script("README.md").contains("tisp run"));
    for page in pages() {
        let scratch = Scratch::new();
        let script = format!("cp -R \"$0\" datasets\n{}", script(&page));
        let mut shell = std::process::Command::new("bash");
        shell.args(["-euxo", "pipefail", "-c", &script]).arg(in_repository("datasets"));
        shell.current_dir(scratch.path(".")).env("PATH", &search_path);
        shell.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
        let output = Process::start(&mut shell).finish();
        assert!(output.status.success(), "{page}:\n{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        for target in
            read(&page).split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next())
        {
            let exists = in_repository(&page).with_file_name("").join(target).exists();
            assert!(exists || target.starts_with("https://"), "{page} links to {target}");
        }
    }
}

#[test]
fn the_guides_show_the_examples_that_are_compiled() {
    for (page, name) in [("own-selector", "own_selector"), ("library", "analyse")] {
        let example = read(&format!("examples/{name}.rs"));
        assert!(
            read(&format!("docs/{page}.md"))
                .contains(&example[example.find("use tisp").unwrap()..])
        );
    }
}
