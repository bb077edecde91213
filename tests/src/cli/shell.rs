//! What is typed into a real shell: the README's tour, and the tab key.

use std::{fs, os::unix::fs::symlink, process::Command};

use crate::harness::{Ran, Store};

/// Runs a script in bash, in the store's folder, where `scripts/run` is the binary.
pub fn bash(store: &Store, script: &str) -> String {
    let entweave = store.command(&[]);
    let folder = entweave.get_current_dir().unwrap();
    if fs::create_dir(folder.join("scripts")).is_ok() {
        symlink(entweave.get_program(), folder.join("scripts/run")).unwrap();
    }
    let mut bash = Command::new("bash");
    for (name, value) in entweave.get_envs() {
        match value {
            Some(value) => bash.env(name, value),
            None => bash.env_remove(name),
        };
    }
    let ran = Ran::of(bash.args(["-o", "pipefail", "-c", script]).current_dir(folder));
    assert_eq!((ran.status, &*ran.stderr), (0, ""), "{script}");
    ran.stdout
}

/// The lines of the `sh` blocks in the README's section "A tour".
fn tour() -> Vec<&'static str> {
    let readme = include_str!("../../../README.md");
    let section = readme.split("\n## ").find(|section| section.starts_with("A tour\n")).unwrap();
    let blocks = section.split("```").filter_map(|block| block.strip_prefix("sh\n"));
    blocks.flat_map(str::lines).filter(|line| !line.trim().is_empty()).collect()
}

/// Checks that `quotes` has listed every work, each at the place where `words` stand now.
fn assert_every_work_shows(store: &Store, words: &str, output: &str) {
    let works = store.json(&["ls"]);
    let works = works["works"].as_array().unwrap();
    assert_eq!(output.lines().count(), works.len(), "{output}");
    for work in works {
        let name = work["work"].as_str().unwrap();
        let text = store.ok(&["cat", name]);
        let from = text[..text.find(words).unwrap()].chars().count();
        let place = format!("{name}@{}:{from}..{}", work["revision"], from + words.chars().count());
        assert!(output.contains(&place), "{place} is not in {output}");
    }
}

#[test]
fn the_readmes_tour_runs_and_shows_what_its_comments_say() {
    let (store, mut claims) = (Store::new(), 0);
    for line in tour() {
        let output = bash(&store, line);
        assert!(!output.is_empty(), "{line} says nothing");
        let Some((command, comment)) = line.split_once(" # ") else { continue };
        claims += 1;
        if command.starts_with("scripts/run quotes ") {
            assert_every_work_shows(&store, command.split('"').nth(1).unwrap(), &output);
            continue;
        }
        let words = comment.split([' ', ',', ';']);
        let revisions: Vec<_> = words.filter(|word| word.contains('@')).collect();
        assert!(!revisions.is_empty(), "this test cannot check the comment in: {line}");
        for revision in revisions {
            assert!(output.contains(revision), "{line}\n{output}");
        }
    }
    assert!(claims > 0, "the tour was not found");
}

#[test]
pub fn bash_completes_commands_and_flags() {
    let store = Store::new();
    let complete = |typed: &str| {
        let script = format!(
            r#"source <(scripts/run completions bash)
            function=$(complete -p entweave | sed 's/.*-F //; s/ .*//')
            COMP_WORDS=(entweave {typed})
            COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            $function entweave "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
            echo "${{COMPREPLY[@]}}""#
        );
        bash(&store, &script)
    };
    assert_eq!(complete("quo"), "quote quotes\n");
    assert_eq!(complete("import med"), "mediawiki\n");
    assert_eq!(complete("import git --un"), "--unattributed\n");
    assert_eq!(complete("merge --refuse-"), "--refuse-author\n");
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert!(store.ok(&["completions", shell]).contains("refuse-author"), "{shell}");
    }
}
