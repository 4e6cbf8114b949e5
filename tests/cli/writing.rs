//! What becomes of files when writing them goes wrong.

use std::fs;

use super::{Sandbox, shipped};

fn names(sandbox: &Sandbox) -> Vec<String> {
    sandbox.path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn no_command_replaces_a_read_only_file() {
    let (sandbox, sample) = (Sandbox::new(), shipped("sample_data/outer-race.salma"));
    for (arguments, name) in [
        (["simulate", "noise", "--out"], "a.wav"),
        (["extract", &sample, "--figure"], "a.png"),
        (["extract", &sample, "--save-project"], "a.salma"),
        (["diagnose", &sample, "--report"], "a.pdf"),
        (["batch", &sample, "--out"], "a.csv"),
        (["batch", &sample, "--trend"], "a.json"),
    ] {
        let path = sandbox.path(name);
        fs::write(&path, "kept").unwrap();
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        assert!(sandbox.fail(&[&arguments[..], &[name]].concat(), 1).contains("it is read-only"), "{name}");
        assert_eq!(fs::read(path).unwrap(), b"kept");
    }
    assert_eq!(names(&sandbox).len(), 6);
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_that_takes_no_file_is_noticed_before_the_first_row() {
    // Not even an administrator can make a file there.
    for flag in ["--report", "--trend"] {
        let output = Sandbox::new().run(&["batch", &shipped("sample_data/healthy.salma"), flag, "/proc/a.pdf"]);
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &[][..]));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write /proc/a.pdf"));
    }
}

#[test]
fn a_character_that_no_font_has_is_warned_of_where_it_becomes_a_box() {
    // Unicode has assigned nothing to this number.
    const NAME: &str = "pump \u{50000}.wav";
    let sandbox = Sandbox::new();
    sandbox.succeed(&["simulate", "outer", "--duration", "0.3", "--out", NAME]);
    let warns = |arguments: &[&str]| sandbox.fail(arguments, 0).contains("boxes: \u{50000} (from U+50000)");
    for (figure, has_boxes) in [("a.png", true), ("a.pdf", true), ("a.svg", false)] {
        assert_eq!(warns(&["extract", NAME, "--fault-freq", "104", "--figure", figure]), has_boxes, "{figure}");
    }
    assert!(warns(&["diagnose", NAME, "--report", "a.pdf"]) && !warns(&["diagnose", NAME, "--report", "a.html"]));
    fs::rename(sandbox.path(NAME), sandbox.path("Lüfter λ.wav")).unwrap();
    assert!(!sandbox.fail(&["diagnose", "Lüfter λ.wav", "--report", "a.pdf"], 0).contains("boxes"));
}

#[cfg(unix)]
#[test]
fn a_signal_in_the_middle_of_a_write_leaves_no_draft_and_ends_the_program() {
    use std::os::unix::process::{CommandExt, ExitStatusExt};

    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&["simulate", "noise", "--duration", "200", "--out", "long.csv"]);
        // SAFETY: `signal` may be called after a fork. Whoever runs the tests may have switched this one off.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            });
        }
        let mut child = command.spawn().unwrap();
        while names(&sandbox).is_empty() {
            assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        // SAFETY: the process is this test's own child, and has not been waited for.
        unsafe { libc::kill(child.id().cast_signed(), signal) };
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        // On a busy machine the signal may come just after the last block, and then the file is whole.
        assert!(names(&sandbox).iter().all(|name| name == "long.csv"), "{:?}", names(&sandbox));
    }
}
