//! A record of commands and their output, for snapshots.

use std::fmt::Write;

use crate::harness::{Served, Store};

/// Ids and times differ from run to run, so each id gets a name and each time a placeholder.
pub struct Transcript {
    pub store: Store,
    served: Served,
    ids: Vec<(&'static str, String)>,
    text: String,
}

impl Transcript {
    pub fn new() -> Self {
        let store = Store::new();
        Self { served: store.serve(), store, ids: Vec::new(), text: String::new() }
    }

    /// Runs each line, split as a shell would for single quotes, with ids in place of their names.
    pub fn run(&mut self, lines: &str) {
        for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let real =
                self.ids.iter().fold(line.to_owned(), |line, (name, id)| line.replace(name, id));
            let ran = self.store.run(&words(&real));
            write!(self.text, "$ entweave {line}\n{}{}", ran.stdout, ran.stderr).unwrap();
            if !self.text.ends_with('\n') {
                self.text.push('\n');
            }
            if ran.status != 0 {
                writeln!(self.text, "[exit {}]", ran.status).unwrap();
            }
        }
    }

    /// Runs a line that prints an id as its word number `word`, and gives that id a name.
    pub fn run_naming(&mut self, name: &'static str, word: usize, line: &str) {
        let start = self.text.len();
        self.run(line);
        let printed = self.text[start..].lines().nth(1).unwrap();
        self.ids.push((name, printed.split_whitespace().nth(word).unwrap().to_owned()));
    }

    pub fn finish(self, snapshot: &str) {
        let text = self.text.replace(&self.served.url, "http://SERVER");
        let text = self.ids.iter().fold(text, |text, (name, id)| text.replace(id, name));
        insta::with_settings!({
            filters => [(r"\d{4}-\d\d-\d\d \d\d:\d\d", "YYYY-MM-DD hh:mm")],
            omit_expression => true,
            prepend_module_to_snapshot => false,
        }, { insta::assert_snapshot!(snapshot, text) });
    }
}

pub fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(
            |(n, part)| if n % 2 == 0 { part.split_whitespace().collect() } else { vec![part] },
        )
        .collect()
}
