//! Output files.

use std::{fs, io::Write, path::Path};

use tisp_io::{OutputFile, spreadsheet_safe};

use crate::support::with_file;

fn replace(path: &Path) {
    let mut file = OutputFile::create(path).unwrap();
    file.write_all(b"new").unwrap();
    file.commit().unwrap();
}

#[test]
fn a_file_changes_only_on_commit() {
    with_file("result", "old", |path| {
        let mut file = OutputFile::create(path).unwrap();
        file.write_all(b"unfinished").and_then(|()| file.flush()).unwrap();
        drop(file);
        assert_eq!(fs::read(path).unwrap(), b"old");
        replace(path);
        assert_eq!(fs::read(path).unwrap(), b"new");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    });
}

#[test]
fn a_bad_path_fails_at_once() {
    with_file("file", "", |file| {
        let folder = file.parent().unwrap();
        for path in [folder.into(), folder.join("absent/a"), folder.join("absent/"), file.join("a")]
        {
            let message = OutputFile::create(&path).err().unwrap().to_string();
            assert!(message.contains(path.to_str().unwrap()), "{message}");
        }
    });
}

#[cfg(unix)]
#[test]
fn links_permissions_and_pipes_stay_what_they_are() {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    with_file("target", "old", |target| {
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        let [link, dangling, fresh, pipe] =
            ["link", "dangling", "fresh", "pipe"].map(|name| target.with_file_name(name));
        symlink("fresh", &dangling).unwrap();
        replace(&dangling);
        assert_eq!(mode(&fresh), mode(target));

        fs::set_permissions(target, fs::Permissions::from_mode(0o640)).unwrap();
        symlink("target", &link).unwrap();
        replace(&link);
        assert!(link.is_symlink() && mode(target) == 0o640 && fs::read(target).unwrap() == b"new");

        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        std::thread::scope(|scope| {
            scope.spawn(|| replace(&pipe));
            assert_eq!(fs::read(&pipe).unwrap(), b"new");
        });
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
    });
}

#[test]
fn formulas_become_text() {
    let given = ["=A1", "@x", "+x", " -x", "\tx", "-1.5", "a=b", ""];
    assert_eq!(
        given.map(spreadsheet_safe),
        ["'=A1", "'@x", "'+x", "' -x", "'\tx", "-1.5", "a=b", ""]
    );
}
