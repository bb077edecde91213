//! What people see.

use std::io::{BufRead, Read};

use super::transcript::Transcript;
use crate::harness::{Ran, Store};

fn with_essay() -> Transcript {
    let mut shell = Transcript::new();
    shell
        .store
        .write("essay.txt", "There was an old man who lived by the sea.\nHe loved the sea.\n");
    shell.store.write("notes.txt", "Who is ?\n");
    shell.run("put essay essay.txt --as Ann -m 'First draft'\nput notes notes.txt");
    shell
}

#[test]
fn writing_and_history() {
    let mut shell = with_essay();
    shell.run(
        r#"
        put essay essay.txt
        edit essay --at 13 --delete 3 --insert ancient --as Bob --label aged
        move 'essay:"He".."sea."' --before 0
        cat essay
        undo essay@2
        revert essay@1
        edit essay --at 20 --delete 21
        undelete 'essay@1:" who lived"'
        cat essay
        fork essay@2 海の話
        endorse essay admin:featured
        endorse essay@2 admin:approved
        log essay
        log essay --last 1
        rename notes jottings
        rm jottings
        ls
        ls --retired
        rm jottings --undo
        ls --filter 'not admin:*'
        retract essay admin:featured
        "#,
    );
    shell.finish("writing_and_history");
}

#[test]
fn quotes_and_links() {
    let mut shell = with_essay();
    shell.run(r#"quote 'essay:"an old man"' --into notes --at 7"#);
    let link = r#"link --end 'about=essay:"old man who"' --end comment=notes:0..6 --type query"#;
    shell.run_naming("LINK", 0, link);
    shell.run_naming("REPLY", 0, "link --end-link about=LINK --end reply=essay:43..60");
    shell.run(
        "
        edit essay --at 17 --insert 'grey ' --as Bob
        diff essay@1 essay
        blame notes
        quotes essay:10..25
        quotes notes:7..17 --history
        sources notes
        refresh notes
        links notes --end about
        links --link LINK
        follow LINK about
        follow LINK about --in notes
        follow REPLY about
        link revise LINK --drop comment
        endorse --link LINK admin:useful
        link rm LINK
        links notes
        quote essay:48..65 --into notes --at 0 --live
        include essay@1 --into notes --at 0
        cat notes
        quotes essay:51..56 --indirect
        ",
    );
    shell.finish("quotes_and_links");
}

#[test]
fn editions_outside_works() {
    let mut shell = with_essay();
    shell.run_naming("EDITION", 2, "edition --from essay --at 0 --delete 9 --insert 'Here is'");
    shell.run(
        "
        cat --edition EDITION:0..18
        blame --edition EDITION
        diff --edition EDITION EDITION
        sources --edition EDITION
        connections --edition EDITION
        quotes --edition EDITION:0..4 --outside-works
        revise essay --edition EDITION
        fork --edition EDITION copy
        diff essay copy
        ",
    );
    shell.finish("editions_outside_works");
}

#[test]
fn branches_and_specifiers() {
    let mut shell = Transcript::new();
    shell.store.write("hello.txt", "Hallo wrld");
    shell.run(
        r#"
        put hello hello.txt --as Alice
        edit hello --at 1 --delete 1 --insert e --as Bob
        edit hello --at 7 --insert o --as Bob
        show hello $Al0A*+AlBo
        show hello $Al06!Al0A#Al05-Al09
        weave hello
        ref 'hello:"world"'
        label hello@1 first
        edit hello --branch Draft --at 11 --insert ! --as Carol
        edit hello --branch Draft --at 0 --insert 'Spam. ' --as Mallory
        edit hello --at 5 --insert , --base 1 --as Dave
        cat hello --branch Draft --branch ''
        changes hello=Draft --into hello
        merge hello=Draft --into hello --refuse-author Mallory
        fork hello@2 early
        edit early --at 0 --insert 'Oh. ' --as Erin
        fork early earlier
        rebase early --onto hello
        log hello --tree
        "#,
    );
    shell.finish("branches_and_specifiers");
}

#[test]
fn errors() {
    let mut shell = with_essay();
    shell.store.write("logo.png", b"\x89PNG\r\n\x1a\n\0\0");
    shell.run(
        r#"
        quote 'essay:"the sea"' --into notes --at 0
        cat 'essay:old man'
        cat essay:There..man
        cat essay:3-9
        cat essay:9..3
        cat essay:0..999
        cat essay@9
        cat nowhere
        log essay@1
        edit essay --at 0 --insert x --if-revision 4
        revert essay
        ls --filter 'a:b and'
        show essay !An01?
        merge notes --into essay
        put logo logo.png
        put logo missing.txt
        put logo@2 notes.txt
        link
        endorse essay approved
        "#,
    );
    shell.finish("errors");
}

#[test]
fn other_peoples_text_cannot_command_the_terminal() {
    let store = Store::new();
    let _served = store.serve();
    let nasty = "a\u{1b}]0;title\u{7}\u{9b}2J\rb";
    store.put("a", nasty);
    store.ok(&["edit", "a", "--at", "0", "--insert", nasty, "-m", nasty]);
    store.ok(&["link", "--end", "on=a"]);
    for command in ["log", "blame", "quotes", "links", "weave", "show"] {
        let output = store.ok(&[command, "a"]);
        assert!(output.contains(r"\u{1b}"), "{command}: {output}");
        assert!(!output.contains(|c: char| c.is_control() && c != '\n'), "{command}: {output:?}");
    }
    let ambiguous = store.run(&["cat", "a:\"title\""]).stderr;
    assert!(!ambiguous.contains(|c: char| c.is_control() && c != '\n'), "{ambiguous:?}");
    assert_eq!(store.ok(&["cat", "a@1"]), nasty);
}

#[test]
fn colour_comes_on_request() {
    let store = Store::new();
    store.put("a", "text");
    let mut forced = store.command(&["ls"]);
    forced.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    assert!(Ran::of(&mut forced).stdout.starts_with("\u{1b}[36ma\u{1b}[0m"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let store = Store::new();
    store.put("big", &"line\n".repeat(200_000));
    let mut child = store.command(&["cat", "big"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 5]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}

#[test]
fn the_demo_fills_a_new_store_only_and_its_suggestions_work() {
    let store = Store::new();
    let mut served = store.serve_with(&["--demo"]);
    let lines = served.stdout.by_ref().lines().map(Result::unwrap);
    let suggestions: Vec<_> = lines
        .take_while(|line| !line.contains("--help"))
        .filter(|line| line.contains('#'))
        .collect();
    assert!(suggestions.len() > 3);
    for line in suggestions {
        let mut shell = std::process::Command::new("sh");
        let shell = shell.args(["-c", &line]).env_remove("ENTWEAVE_SERVER");
        let ran = Ran::of(shell.env("ENTWEAVE_DATA", store.data()));
        assert!(ran.status == 0 && !ran.stdout.is_empty(), "{line}: {ran:?}");
    }
    assert_eq!(store.json(&["sources", "notes"])["quotes"][0]["status"], "changed");

    let works = store.json(&["ls"]);
    served.kill();
    let _served = store.serve_with(&["--demo"]);
    assert_eq!(store.json(&["ls"]), works);
}
