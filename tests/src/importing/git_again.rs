//! Importing a repository again, after things have happened on either side.

use std::fs;

use super::{HILL, MILL, ROAD, SEA, Scene, repo::Repo};
use crate::harness::{eventually, type_after};

/// Imports, and gives the notes.
fn import(scene: &Scene, repo: &Repo) -> String {
    let ran = scene.store.run(&["import", "git", repo.path()]);
    assert_eq!(ran.status, 0, "{ran:?}");
    ran.stderr
}

#[tokio::test]
async fn an_import_that_is_killed_goes_on_without_doubling_a_revision() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    // Each commit takes several batches.
    let names = Vec::from_iter((0..700).map(|file| format!("file{file}")));
    let all = |text| Vec::from_iter(names.iter().map(|name| (&**name, text)));
    let one = repo.commit("Alice", &[], &all("one"));
    repo.commit("Bob", &[&one], &all("one two"));

    let mut first = scene.store.command(&["import", "git", repo.path()]).spawn().unwrap();
    eventually(async { while scene.client.work("file0").await.is_err() {} }).await;
    first.kill().unwrap();
    first.wait().unwrap();
    // The server may still be at the batch that the killed run sent last.
    let ran = scene.store.run(&["import", "git", repo.path()]);
    if ran.status != 0 {
        assert!(ran.stderr.contains("another run"), "{ran:?}");
        import(&scene, &repo);
    }

    let works = scene.client.works().await.unwrap();
    assert_eq!(works.len(), names.len());
    assert!(works.iter().all(|work| (work.head.revision, work.head.length) == (2, 7)));
    assert_eq!(scene.store.json(&["import", "git", repo.path()])["revisions"], 0);
}

#[tokio::test]
async fn a_missing_object_is_named_and_what_came_before_is_kept() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let one = repo.commit("Alice", &[], &[("a", SEA)]);
    let two = repo.commit("Bob", &[&one], &[("a", HILL), ("b", MILL)]);
    let blob = repo.git(&["rev-parse", "HEAD:b"], b"");
    fs::remove_file(format!("{}/objects/{}/{}", repo.path(), &blob[..2], &blob[2..])).unwrap();

    let ran = scene.store.run(&["import", "git", repo.path()]);
    assert!(ran.status == 1 && ran.stderr.contains(&format!("at commit {two}: in b")), "{ran:?}");
    assert_eq!(scene.texts("a").await, [SEA, HILL]);
    repo.git(&["hash-object", "-w", "--stdin"], MILL.as_bytes());
    assert_eq!(import(&scene, &repo), "");
    assert_eq!(scene.texts("a").await, [SEA, HILL]);
    assert_eq!(scene.texts("b").await, [MILL]);
}

#[tokio::test]
async fn edits_made_here_survive_new_commits() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let one = repo.commit("Alice", &[], &[("a", SEA), ("b", HILL), ("c", "1")]);
    import(&scene, &repo);
    type_after(&scene.client, "a", "Carol", "old", " grey").await;
    type_after(&scene.client, "b", "Carol", "Nobody", " ever").await;
    scene.client.retire("c").await.unwrap();
    let two = repo.commit("Bob", &[&one], &[("a", &format!("{SEA}{MILL}")), ("c", "2")]);
    repo.commit("Bob", &[&two], &[("a", &format!("{SEA}{MILL}{ROAD}")), ("c", "2")]);

    let notes = import(&scene, &repo);
    for said in ["a has been edited here", "b has been edited here, and stays", "c was retired"] {
        assert!(notes.contains(said), "{notes}");
    }
    let ours = SEA.replace("old", "old grey");
    assert_eq!(
        scene.texts("a").await[2..],
        [format!("{ours}{MILL}"), format!("{ours}{MILL}{ROAD}")]
    );
    assert_eq!(scene.names().await, ["a", "b", "c"]);
}

#[tokio::test]
async fn works_of_the_same_name_from_elsewhere_are_left_alone() {
    let (scene, repo, other) = (Scene::new().await, Repo::new(), Repo::new());
    scene.client.put("a", ROAD).await.unwrap();
    let one = repo.commit("Alice", &[], &[("a", SEA), ("b", "")]);
    other.commit("Bob", &[], &[("a", MILL)]);
    assert!(import(&scene, &repo).contains("another work is named a, so this one is a~2"));
    import(&scene, &other);
    repo.commit("Alice", &[&one], &[("a", HILL), ("b", "")]);
    import(&scene, &repo);

    assert_eq!(scene.names().await, ["a", "a~2", "a~3", "b"]);
    assert_eq!(scene.texts("a").await, [ROAD]);
    assert_eq!(scene.texts("a~2").await, [SEA, HILL]);
    assert_eq!(scene.texts("a~3").await, [MILL]);
}

#[tokio::test]
async fn rewritten_history_is_added_after_what_it_replaces() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let one = repo.commit("Alice", &[], &[("a", SEA), ("b", ROAD)]);
    repo.commit("Bob", &[&one], &[("a", HILL), ("dropped", "x")]);
    import(&scene, &repo);
    let amended = format!("{SEA}{MILL}");
    repo.commit("Carol", &[&one], &[("a", &amended), ("b", ROAD)]);

    assert!(
        import(&scene, &repo).contains(&format!("parts from the imported one at commit {one}"))
    );
    assert_eq!(scene.names().await, ["a", "b"]);
    assert_eq!(scene.texts("a").await, [SEA, HILL, SEA, &amended]);
    assert_eq!(scene.credit("a", SEA).await, "Alice a@1");
    assert_eq!(scene.texts("dropped").await, ["x"]);
    assert_eq!(import(&scene, &repo), "");

    repo.commit("Dan", &[], &[("a", &amended)]);
    assert!(import(&scene, &repo).contains("at the start"));
    assert_eq!(scene.names().await, ["a"]);
    assert_eq!(scene.credit("a", MILL).await, "Carol a@4");
}

#[tokio::test]
async fn a_shallow_clone_imports_and_a_full_one_goes_on_from_it() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let one = repo.commit("Alice", &[], &[("a", SEA)]);
    let longer = format!("{SEA}{HILL}");
    let two = repo.commit("Bob", &[&one], &[("a", &longer)]);
    import(&scene, &Repo::clone_of(&repo, &["--depth=1"]));
    let side = repo.commit("Carol", &[&one], &[("a", &format!("{MILL}{SEA}"))]);
    let merged = format!("{MILL}{longer}");
    repo.commit("Dan", &[&two, &side], &[("a", &merged)]);

    assert_eq!(import(&scene, &repo), "");
    assert_eq!(scene.texts("a").await, [longer, merged]);
    assert_eq!(scene.credit("a", MILL).await, "Carol a@2");
    assert_eq!(scene.credit("a", HILL).await, "Bob a@1");
}
