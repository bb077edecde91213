//! MediaWiki exports.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_json::json;

use super::{HILL, MILL, SEA, Scene};
use crate::harness::Store;

fn export(pages: &[String]) -> String {
    let site = "<siteinfo><sitename>Town</sitename></siteinfo>";
    format!("<mediawiki version=\"0.11\">\n{site}\n{}</mediawiki>\n", pages.concat())
}

fn page(id: u32, title: &str, revisions: &[String]) -> String {
    format!("<page><title>{title}</title><id>{id}</id>\n{}</page>\n", revisions.concat())
}

/// Every contributor has the same id, so taking that for the revision's would show.
fn revision(id: u32, user: &str, text: &str) -> String {
    let who = format!("<contributor><username>{user}</username><id>7</id></contributor>");
    raw_revision(id, &format!("{who}<text xml:space=\"preserve\">{text}</text>"))
}

fn raw_revision(id: u32, rest: &str) -> String {
    format!("<revision><id>{id}</id><timestamp>2004-04-16T10:03:25Z</timestamp>{rest}</revision>\n")
}

fn three_revisions() -> [String; 3] {
    [revision(1, "Alice", SEA), revision(2, "Bob", HILL), revision(3, "Carol", MILL)]
}

fn import(scene: &Scene, bytes: impl AsRef<[u8]>) -> serde_json::Value {
    scene.store.write("dump", bytes);
    scene.store.json(&["import", "mediawiki", "dump"])
}

#[tokio::test]
async fn hidden_empty_and_anonymous_revisions_each_make_a_revision() {
    let scene = Scene::new().await;
    let slot = "<content><role>extra</role><text>another slot</text></content>";
    let revisions = [
        revision(1, "Alice", " &lt;b&gt; &amp;amp; &#x1F600;&#13;\n<![CDATA[<i>]]> "),
        raw_revision(2, r#"<contributor deleted="deleted"/><text deleted="deleted"/>"#),
        raw_revision(3, r#"<contributor><ip>2001:db8::1</ip></contributor><text bytes="0"/>"#),
        raw_revision(4, &format!("<comment>R&amp;D</comment><text>end</text>{slot}")),
    ];
    let redirect = [r#"<redirect title="A"/>"#.to_owned(), revision(5, "Bob", "#REDIRECT [[A]]")];
    let pages = [page(1, "Hilfe:Übersicht", &revisions), page(2, "時:1..2", &redirect)];
    let reply = import(&scene, export(&pages));

    assert_eq!((&reply["works"], &reply["revisions"]), (&json!(2), &json!(5)));
    assert!(reply["notes"][0].as_str().unwrap().contains("hidden"));
    let (name, first) = ("Hilfe:Übersicht", " <b> &amp; 😀\r\n<i> ");
    assert_eq!(scene.texts(name).await, [first, first, "", "end"]);
    assert_eq!(scene.authors(name).await, ["Alice", "(hidden)", "2001:db8::1", "(unknown)"]);
    let last = &scene.store.json(&["log", name])["revisions"][3];
    assert_eq!((&last["message"], &last["time"]), (&json!("R&D"), &json!("2004-04-16T10:03:25Z")));
    assert_eq!(scene.texts("時%3A1..2").await, ["#REDIRECT [[A]]"]);
}

#[tokio::test]
async fn a_later_export_adds_only_what_is_new_and_follows_a_move() {
    let (scene, all) = (Scene::new().await, three_revisions());
    import(&scene, export(&[page(1, "Old", &all[..2])]));
    let later = export(&[page(1, "New", &all), page(2, "Old", &[revision(4, "Dan", "moved")])]);
    assert_eq!(import(&scene, &later)["revisions"], 2);
    assert_eq!(
        import(&scene, &later),
        json!({"works": 0, "revisions": 0, "skipped": {}, "notes": []})
    );
    assert_eq!(import(&scene, export(&[page(1, "New", &all[..1])]))["revisions"], 0);
    import(&scene, export(&[page(1, "New", &[revision(9, "Eve", SEA)])]));

    assert_eq!(scene.texts("New").await, [SEA, HILL, MILL, SEA]);
    assert_eq!(scene.credit("New", SEA).await, "Alice New@1");
    assert_eq!(scene.texts("Old").await, ["moved"]);
}

#[tokio::test]
async fn revisions_older_than_those_imported_are_left_out_aloud() {
    let (scene, all) = (Scene::new().await, three_revisions());
    import(&scene, export(&[page(1, "A", &all[1..2])]));
    let reply = import(&scene, export(&[page(1, "A", &all)]));
    assert!(reply["notes"][0].as_str().unwrap().contains("older ones that it lacks are left out"));
    assert_eq!(scene.texts("A").await, [HILL, MILL]);
}

#[tokio::test]
async fn a_broken_export_says_where_and_keeps_the_complete_revisions() {
    let scene = Scene::new().await;
    let whole = export(&[page(1, "A", &three_revisions())]);
    let (cut, bad) = (&whole[..whole.find("miller").unwrap()], whole.replace("miller", "</b>"));
    for (broken, cause) in [(cut, "cut short"), (&bad, "malformed")] {
        scene.store.write("dump", broken);
        let ran = scene.store.run(&["import", "mediawiki", "dump"]);
        let said = format!("dump is {cause} at line 8, in the page A");
        assert!(ran.status == 1 && ran.stderr.contains(&said), "{ran:?}");
        assert_eq!(scene.texts("A").await, [SEA, HILL]);
    }
    import(&scene, &whole);
    assert_eq!(scene.texts("A").await, [SEA, HILL, MILL]);
}

#[tokio::test]
async fn an_export_reads_the_same_however_it_was_saved() {
    let scene = Scene::new().await;
    let (first, second) = ("Grüße\nfür die Straße", "Schöne Grüße\nfür die Straße");
    let revisions = [revision(1, "Jörg", first), revision(2, "Bob", second)];
    let clean = export(&[page(1, "Ü", &revisions)]);
    let latin = |text: &str| Vec::from_iter(text.chars().map(|c| c as u8));
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(clean.as_bytes()).unwrap();
    let declared = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{clean}");
    let variants = [
        packer.finish().unwrap(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into_bytes(),
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("\u{feff}{clean}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        latin(&clean),
        latin(&declared),
        declared.into_bytes(),
        export(&[page(1, "Ü", &[revisions[1].clone(), revisions[0].clone()])]).into_bytes(),
    ];
    for (number, bytes) in variants.into_iter().enumerate() {
        scene.store.write("dump", bytes);
        scene.store.ok(&["import", "mediawiki", "dump", "--prefix", &number.to_string()]);
        assert_eq!(scene.texts(&format!("{number}Ü")).await, [first, second]);
        assert_eq!(scene.authors(&format!("{number}Ü")).await, ["Jörg", "Bob"]);
    }
}

#[tokio::test]
async fn text_that_comes_back_late_in_a_long_history_keeps_its_author() {
    let scene = Scene::new().await;
    let mut revisions = vec![revision(1, "Alice", &format!("{SEA}{HILL}"))];
    revisions.extend((2..60).map(|id| revision(id, "Bob", &format!("{SEA}Count {id}.\n"))));
    revisions.push(revision(60, "Carol", &format!("{SEA}{MILL}{HILL}")));
    import(&scene, export(&[page(1, "A", &revisions)]));
    assert_eq!(scene.credit("A", HILL).await, "Alice A@1");
    assert_eq!(scene.credit("A", MILL).await, "Carol A@60");
}

#[tokio::test]
async fn a_revert_of_a_move_and_a_rewrite_brings_back_every_identity() {
    let scene = Scene::new().await;
    let (first, spoilt) = (format!("{SEA}Yes, so.\n{HILL}{MILL}"), format!("{MILL}No!\n{SEA}"));
    let revisions =
        [revision(1, "Alice", &first), revision(2, "Bob", &spoilt), revision(3, "Carol", &first)];
    import(&scene, export(&[page(1, "A", &revisions)]));
    assert_eq!(scene.credit("A", &first).await, "Alice A@1");
}

#[test]
fn junk_is_imported_or_refused_and_never_crashes() {
    let (store, mut rng) = (Store::new(), StdRng::seed_from_u64(3));
    let _served = store.serve();
    let whole = export(&[page(1, "A", &three_revisions())]).into_bytes();
    for round in 0..40 {
        let (mut bytes, at) = (whole.clone(), rng.random_range(0..whole.len() - 20));
        let junk = (0..rng.random_range(0..3)).map(|_| b"<>&/\"!\0\xff;"[rng.random_range(0..9)]);
        let junk = Vec::from_iter(junk);
        bytes.splice(at..at + rng.random_range(0..20), junk);
        store.write("dump", bytes);
        let ran = store.run(&["import", "mediawiki", "dump", "--prefix", &round.to_string()]);
        assert!(ran.status == 0 || (ran.status == 1 && ran.stderr.contains("hint: ")), "{ran:?}");
        assert!(!ran.stderr.contains("panicked"), "{ran:?}");
    }
}
