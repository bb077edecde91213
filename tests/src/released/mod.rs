//! What released formats wrote, in `tests/released/`, still opens and means the same.
//!
//! These tests use the command line alone, and never change once their format is released.

mod format_1;

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

use crate::harness::{Ran, Served, Store};

fn file(format: u32, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("released/{format}/{name}"))
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::write(target, fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}

fn copied(format: u32) -> Store {
    let store = Store::embedded();
    copy(&file(format, "data"), &store.data());
    store
}

/// A server on a store of a released format.
struct Released {
    format: u32,
    served: Served,
    store: Store,
    issued: Value,
}

impl Released {
    fn opened(format: u32) -> Self {
        Self::serving(format, copied(format))
    }

    fn restored(format: u32, into: Store) -> Self {
        into.ok(&["restore", file(format, "store.backup").to_str().unwrap()]);
        Self::serving(format, into)
    }

    fn serving(format: u32, store: Store) -> Self {
        let issued = serde_json::from_slice(&fs::read(file(format, "issued.json")).unwrap());
        Self { format, served: store.serve(), store, issued: issued.unwrap() }
    }

    fn path(&self, name: &str) -> String {
        file(self.format, name).to_str().unwrap().to_owned()
    }

    /// Something that the store gave out back then.
    fn issued(&self, name: &str) -> &str {
        self.issued[name].as_str().expect(name)
    }

    /// Runs a command with the token that was issued under a name. The empty name has none.
    fn run(&self, token: &str, args: &[&str]) -> Ran {
        let mut command = self.store.command(args);
        command.env("ENTWEAVE_SERVER", &self.served.url).env_remove("ENTWEAVE_DATA");
        if !token.is_empty() {
            command.env("ENTWEAVE_TOKEN", self.issued(token));
        }
        Ran::of(&mut command)
    }

    fn ok(&self, token: &str, args: &[&str]) -> String {
        let ran = self.run(token, args);
        assert_eq!(ran.status, 0, "{args:?}: {}", ran.stderr);
        ran.stdout
    }

    fn json(&self, token: &str, args: &[&str]) -> Value {
        serde_json::from_str(&self.ok(token, &[args, &["--json"]].concat())).unwrap()
    }

    /// Some fields of each item of a list in an administrator's answer, so that later releases may
    /// add others.
    fn rows(&self, args: &[&str], list: &str, fields: &[&str]) -> Vec<String> {
        let answer = self.json("admin", args);
        answer[list].as_array().expect(list).iter().map(|item| row(item, fields)).collect()
    }

    fn refused(&self, token: &str, args: &[&str], words: &str) {
        let ran = self.run(token, args);
        assert!(ran.status == 1 && ran.stderr.contains(words), "{args:?}: {ran:?}");
    }
}

fn row(item: &Value, fields: &[&str]) -> String {
    let field = |name: &&str| match &item[name] {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    fields.iter().map(field).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_folder_of_an_unknown_format_is_refused_untouched() {
    for (format, words) in [("4000000000\n", "use a newer one"), ("two\n", "names no format")] {
        let store = copied(1);
        store.write("data/format", format);
        let files = || {
            let files = fs::read_dir(store.data().join("store")).unwrap();
            let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
            paths.extend([store.data().join("format")]);
            paths.sort();
            paths.into_iter().map(|path| (fs::read(&path).unwrap(), path)).collect::<Vec<_>>()
        };
        let before = files();
        let ran = store.run(&["ls"]);
        assert!(ran.status == 1 && ran.stderr.contains(words), "{ran:?}");
        assert!(files() == before, "the folder was changed");
    }
}
