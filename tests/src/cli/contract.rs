//! Every command, flag and JSON field. Scripts rely on them, so these snapshots may only grow.

use std::{
    collections::BTreeSet,
    io::{BufRead, BufReader},
};

use serde_json::{Value, json};

use super::transcript::words;
use crate::harness::{Served, Store};

/// A command's name, such as `club add`, and its help.
struct Help {
    command: String,
    text: String,
}

impl Help {
    fn of_all(store: &Store) -> Vec<Self> {
        let (mut all, mut pending) = (Vec::new(), vec![String::new()]);
        while let Some(command) = pending.pop() {
            let help = Self { text: store.ok(&words(&format!("{command} --help"))), command };
            let inner = help.entries("Commands:").filter(|&name| name != "help");
            pending.extend(inner.map(|name| format!("{} {name}", help.command).trim().to_owned()));
            all.push(help);
        }
        all.sort_by(|a, b| a.command.cmp(&b.command));
        all
    }

    /// The first column of a list, less the lines into which its explanations are wrapped.
    fn entries(&self, heading: &'static str) -> impl Iterator<Item = &str> {
        let list = self.text.lines().skip_while(move |&line| line != heading).skip(1);
        let list = list.take_while(|line| line.is_empty() || line.starts_with(' '));
        let entries = list.filter(|line| !line.is_empty() && !line.starts_with("       "));
        entries.map(|line| line.trim().split("  ").next().unwrap())
    }
}

fn assert_snapshot(name: &str, lines: Vec<String>) {
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, lines.join("\n"));
    });
}

#[test]
fn the_commands_and_flags_are_those_that_were_released() {
    let usage = |help: &Help| {
        let global = help.entries("Global options:").filter(|_| help.command.is_empty());
        let all = help.entries("Arguments:").chain(help.entries("Options:")).chain(global);
        let all: Vec<_> = all.filter(|&flag| flag != "-h, --help").collect();
        format!("entweave {}: {}", help.command, all.join(" ")).trim_end().to_owned()
    };
    assert_snapshot("commands_and_flags", Help::of_all(&Store::new()).iter().map(usage).collect());
}

/// A value's field names and types.
fn shape(value: &Value) -> String {
    match value {
        Value::Null => "null".to_owned(),
        Value::Bool(_) => "bool".to_owned(),
        Value::Number(_) => "number".to_owned(),
        Value::String(_) => "string".to_owned(),
        Value::Array(items) => {
            let shapes: BTreeSet<_> = items.iter().map(shape).collect();
            format!("[{}]", Vec::from_iter(shapes).join(" | "))
        }
        Value::Object(fields) => {
            let fields = fields.iter().map(|(name, value)| format!("{name}: {}", shape(value)));
            format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
        }
    }
}

/// Runs commands with `--json`, and notes the shape of each reply.
struct Replies {
    store: Store,
    served: Served,
    /// What later lines write as COMMENT, EDITION and so on.
    names: Vec<(&'static str, String)>,
    lines: Vec<String>,
}

impl Replies {
    /// Gives the last reply.
    fn run(&mut self, lines: &str) -> Value {
        let mut last = Value::Null;
        for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let named = |line: String, (name, value): &(_, String)| line.replace(name, value);
            let real = self.names.iter().fold(format!("{line} --json"), named);
            self.lines.push(format!("$ {line}"));
            for reply in self.store.ok(&words(&real)).lines() {
                last = reply.parse().unwrap();
                self.lines.push(shape(&last));
            }
        }
        last
    }

    /// Runs a line, and gives a name to a field of its reply.
    fn name(&mut self, name: &'static str, field: &str, line: &str) {
        let value = self.run(line)[field].as_str().unwrap().to_owned();
        self.names.push((name, value));
    }

    fn write_files(&self) {
        let (store, quote) = (&self.store, |id, exact| {
            let selector = json!({"type": "TextQuoteSelector", "exact": exact});
            json!({"id": id, "target": {"source": "http://example.org/a", "selector": selector}})
        });
        store.write("text", "one two three two");
        store.write("picture", b"\x89PNG\r\n\0");
        store.write("trace", json!({"txns": [{"patches": [[0, 0, "Hi"]]}]}).to_string());
        store.write("vtml", "<!--{INS VERS=1}-->An oak.<!--{/DEL}-->");
        let page = "<page><title>Page</title><revision><text>Hi</text></revision></page>";
        store.write("wiki", format!("<mediawiki>{page}<page><title>B</title></page></mediawiki>"));
        let notes = json!([quote("1", "three"), quote("2", "two"), quote("3", "four")]);
        store.write("notes", notes.to_string());
        let git = "git init -q repo && cp text picture repo && cd repo && git add . && \
            git -c user.name=A -c user.email=a@example.org -c commit.gpgsign=false commit -qm One";
        super::shell::bash(store, git);
    }
}

const TEXTS: &str = "
    edit a --at 0 --insert zero --label first
    edit a --at 0 --file picture --blob
    fork a@1 b
    quote a@1:4..7 --into b --at 0
    include a --into b --at 0
    move a:1..5 --before 9
    undo a@4
    revert a@2
    edit a --at 9 --delete 1 --insert i
    sources b
    refresh b
    undelete a@1
    endorse a admin:good
    log a
    log b --tree
    ls
    retract a admin:good
    cat a@3
    cat b
    diff a b
    blame b
    quotes a@1:4..7
    weave a
    label a last
    ref a:0..2
    show a '$*'
    open a
    put base text
    fork base rival
    edit base --at 0 --insert x
    edit rival --at 0 --insert y
    changes rival --into base
    merge rival --into base
    edit a --branch side --at 0 --insert x
    rebase a=side --onto a
    rename b c
    rm c
";

const ELSEWHERE: &str = "
    put plain text
    import annotations notes --on plain
    import annotations notes --on plain
    export annotations plain
    import trace trace --name typed
    import vtml vtml
    export vtml vtml
    import mediawiki wiki
    import git repo
    bundle plain bundled
    pull bundled --into pulled
    whoami
    user ls
    token ls
    token revoke TOKEN
    club create team
    club add team bob
    club signers team bob
    club ls
    club remove team bob
    share a --read public
    grab a
    release a
    freeze a
    redact plain:0..3
    check
    compact
    backup backed-up
";

#[test]
fn the_json_of_every_command_has_the_fields_that_were_released() {
    let store = Store::new();
    let mut replies = Replies { served: store.serve(), store, names: vec![], lines: vec![] };
    replies.write_files();
    replies.run("put a text");
    replies.name("FIRST", "cursor", "watch --count 0");
    replies.name("QUOTED", "cursor", "watch --content a@1 --no-links --count 0");
    replies.name("LINKED", "cursor", "watch --content a@1 --no-quotes --count 0");
    replies.run(TEXTS);
    replies.name("COMMENT", "link", "link --end about=a@1:0..3 --type comment");
    replies.name("REPLY", "link", "link --end-link about=COMMENT");
    replies.name("EDITION", "edition", "edition --quote a@1:0..3");
    replies.run(
        "
        link revise COMMENT --end see=a@1:4..7
        link show REPLY
        links a
        follow COMMENT about
        follow REPLY about
        quotes a@1:0..3 --outside-works
        fork --edition EDITION d
        cat --edition EDITION
        connections a
        watch --cursor FIRST --count 1
        watch --content a@1 --cursor QUOTED --no-links --count 1
        watch --content a@1 --cursor LINKED --no-quotes --count 1
        link rm COMMENT
        revise d a
        user add bob
        ",
    );
    replies.name("TOKEN", "id", "token create --expires 1h");
    replies.run(ELSEWHERE);
    let Replies { store, served, mut lines, .. } = replies;
    served.kill();

    let empty = Store::new();
    let backup = store.data().with_file_name("backed-up");
    lines.extend(["$ restore".into(), shape(&empty.json(&["restore", backup.to_str().unwrap()]))]);
    let mut server =
        empty.command(&["serve", "--listen", "127.0.0.1:0", "--json"]).spawn().unwrap();
    let first = BufReader::new(server.stdout.take().unwrap()).lines().next();
    server.kill().and_then(|()| server.wait()).unwrap();
    lines.extend(["$ serve".into(), shape(&first.unwrap().unwrap().parse().unwrap())]);

    for Help { command, .. } in Help::of_all(&store) {
        let is_run = |line: &String| format!("{line} ").starts_with(&format!("$ {command} "));
        let has_json = !["", "completions"].contains(&&*command);
        assert!(!has_json || lines.iter().any(is_run), "this test does not run `{command}`");
    }
    assert_snapshot("json_fields", lines);
}
