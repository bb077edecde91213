//! Files as people save them.

use crate::harness::{Ran, Store};

#[test]
fn a_guessed_encoding_is_said_aloud_and_can_be_overruled() {
    let store = Store::new();
    store.write("old.txt", b"Sch\xf6ne Gr\xfc\xdfe\r\naus K\xf6ln");
    let guessed = store.run(&["put", "a", "old.txt"]);
    assert!(guessed.stderr.contains("windows-1252") && guessed.stderr.contains("--encoding"));
    assert_eq!(store.ok(&["cat", "a"]), "Schöne Grüße\r\naus Köln");

    assert_eq!(store.run(&["put", "a", "old.txt", "--encoding", "windows-1251"]).stderr, "");
    assert_eq!(store.ok(&["cat", "a"]), "Schцne GrьЯe\r\naus Kцln");
}

#[test]
fn a_packed_document_is_named_after_its_file_without_either_extension() {
    let store = Store::new();
    store.write(
        "oak.vtml.zst",
        zstd::encode_all(&b"<!--{INS VERS=1}-->Oak<!--{/INS}-->"[..], 1).unwrap(),
    );
    assert_eq!(store.json(&["import", "vtml", "oak.vtml.zst"])["work"], "oak");
}

#[test]
fn every_importer_tells_a_user_how_to_leave_out_the_authors() {
    let store = Store::new();
    let served = store.serve();
    let token = store.json(&["user", "add", "bob"])["token"].clone();
    store.write(
        "trace",
        r#"{"txns": [{"time": "2020-01-01T00:00:00Z", "patches": [[0, 0, "a"]]}]}"#,
    );
    store.write("vtml", "<!--{INS VERS=1 AUTHOR=Ann}-->a<!--{/INS}-->");
    let page = "<page><title>A</title><revision><text>a</text></revision></page>";
    store.write("wiki", format!("<mediawiki>{page}</mediawiki>"));
    store.write("notes", r#"{"creator": "Ann", "target": "http://example.org/a"}"#);
    for line in ["trace trace --name a", "vtml vtml", "mediawiki wiki", "annotations notes --on a"]
    {
        let import = |flags: &[&str]| {
            let mut command = store.command(&["--server", &served.url, "import"]);
            command.env("ENTWEAVE_TOKEN", token.as_str().unwrap());
            Ran::of(command.args(line.split(' ')).args(flags))
        };
        let refused = import(&[]);
        assert!(refused.status == 1 && refused.stderr.contains("--unattributed"), "{refused:?}");
        assert_eq!(import(&["--unattributed"]).status, 0, "{line}");
    }
}

#[test]
fn a_blob_comes_back_byte_for_byte() {
    let store = Store::new();
    let picture = b"\x89PNG\r\n\x1a\n\0\xff\x1b";
    store.write("logo.png", picture);
    store.ok(&["put", "logo", "logo.png", "--blob"]);
    store.put("page", "<>");
    store.ok(&["edit", "page", "--at", "1", "--file", "logo.png", "--blob"]);
    for work in ["logo", "page"] {
        assert_eq!(store.json(&["cat", work])["embeds"][0]["media_type"], "image/png");
        assert_eq!(store.command(&["cat", work, "--blob"]).output().unwrap().stdout, picture);
    }
}
