//! Text that comes through merges.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{HILL, MILL, ROAD, SEA, Scene, repo::Repo};

#[tokio::test]
async fn an_octopus_merge_credits_each_side_and_makes_one_revision() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let root = repo.commit("Alice", &[], &[("a", SEA)]);
    let left = repo.commit("Bob", &[&root], &[("a", &format!("{HILL}{SEA}"))]);
    let right = repo.commit("Carol", &[&root], &[("a", &format!("{SEA}{MILL}"))]);
    let merged = format!("{HILL}{SEA}{MILL}{ROAD}");
    repo.commit("Dan", &[&root, &left, &right], &[("a", &merged)]);
    scene.store.ok(&["import", "git", repo.path()]);

    assert_eq!(scene.names().await, ["a"]);
    assert_eq!(scene.texts("a").await, [SEA, &merged]);
    assert_eq!(scene.authors("a").await, ["Alice", "Dan"]);
    for (words, credit) in [(HILL, "Bob a@2"), (MILL, "Carol a@2"), (ROAD, "Dan a@2")] {
        assert_eq!(scene.credit("a", words).await, credit);
    }
}

#[tokio::test]
async fn files_born_or_renamed_on_a_side_branch_keep_their_authors() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let root = repo.commit("Alice", &[], &[("old", SEA)]);
    let renamed = repo.commit("Bob", &[&root], &[("new", SEA), ("born", ROAD)]);
    // Too much is added for git to see the rename in the merge.
    let grown = format!("{SEA}{HILL}{}", "Filler without much meaning.\n".repeat(20));
    let side = repo.commit("Carol", &[&renamed], &[("new", &grown), ("born", ROAD)]);
    let trunk = repo.commit("Dan", &[&root], &[("old", &format!("{MILL}{SEA}"))]);
    let (merged, born) = (format!("{MILL}{grown}"), format!("{ROAD}The end.\n"));
    repo.commit("Eve", &[&trunk, &side], &[("new", &merged), ("born", &born)]);
    scene.store.ok(&["import", "git", repo.path()]);

    assert_eq!(scene.names().await, ["born", "new"]);
    assert_eq!(scene.authors("new").await, ["Alice", "Dan", "Eve"]);
    assert_eq!(scene.credit("new", HILL).await, "Carol new@3");
    assert_eq!(scene.credit("new", MILL).await, "Dan new@2");
    assert_eq!(scene.texts("born").await, [born]);
    assert_eq!(scene.credit("born", ROAD).await, "Bob born@1");
    assert_eq!(scene.credit("born", "The end").await, "Eve born@1");
}

#[tokio::test]
async fn a_file_that_both_sides_added_credits_both() {
    let (scene, repo) = (Scene::new().await, Repo::new());
    let ours = repo.commit("Alice", &[], &[("a", SEA)]);
    let unrelated = repo.commit("Bob", &[], &[("a", HILL)]);
    repo.commit("Carol", &[&ours, &unrelated], &[("a", &format!("{SEA}{HILL}"))]);
    scene.store.ok(&["import", "git", repo.path()]);

    assert_eq!(scene.credit("a", SEA).await, "Alice a@1");
    assert_eq!(scene.credit("a", HILL).await, "Bob a@2");
    scene.store.ok(&["check"]);
}

/// Each file's lines, by a number that orders them and is also their author's.
type Tree = BTreeMap<&'static str, BTreeMap<u32, String>>;

/// Branches fork and merge at random, criss-cross too, and are imported now and then.
#[tokio::test]
async fn in_a_tangled_history_every_revision_reads_back_and_every_line_has_its_author() {
    let mut rng = StdRng::seed_from_u64(4);
    let (scene, repo) = (Scene::new().await, Repo::new());
    let text = |lines: &BTreeMap<u32, String>| lines.values().cloned().collect::<String>();
    let paths = ["a", "b", "c"];
    // Several branches add each file on their own.
    let mut tips = vec![(repo.commit("0", &[], &[]), Tree::new()); 4];
    let mut history = vec![tips.clone()];
    let mut expected = BTreeMap::from(paths.map(|path| (path, Vec::new())));
    for step in 0..90 {
        let branch = if step % 30 == 29 { 0 } else { rng.random_range(0..tips.len()) };
        let (parent, before) = tips[branch].clone();
        let (mut parents, mut tree) = (vec![&*parent], before.clone());
        let earlier = &history[history.len().saturating_sub(rng.random_range(1..4))];
        let (other, theirs) = &earlier[rng.random_range(0..tips.len())];
        if rng.random_bool(0.4) && *other != parent {
            parents.push(other);
            for (path, lines) in theirs {
                tree.entry(path).or_default().extend(lines.clone());
            }
        }
        let author = rng.random_range(0..1_000_000);
        let words = (0..9).map(|_| String::from_iter((0..6).map(|_| rng.random_range('a'..='z'))));
        let line = format!("Line {}.\n", Vec::from_iter(words).join(" "));
        tree.entry(paths[rng.random_range(0..3)]).or_default().insert(author, line);

        let texts = Vec::from_iter(tree.iter().map(|(path, lines)| (*path, text(lines))));
        let files = Vec::from_iter(texts.iter().map(|(path, text)| (*path, &**text)));
        let id = repo.commit(&author.to_string(), &parents, &files);
        for (path, text) in texts.into_iter().filter(|_| branch == 0) {
            if before.get(path) != tree.get(path) {
                expected.entry(path).or_default().push(text);
            }
        }
        tips[branch] = (id, tree);
        history.push(tips.clone());
        if step % 30 == 29 {
            scene.store.ok(&["import", "git", repo.path()]);
        }
    }

    for (path, lines) in &tips[0].1 {
        assert_eq!(scene.texts(path).await, expected[path]);
        for (author, line) in lines {
            let credit = scene.credit(path, &line["Line ".len()..line.len() - 2]).await;
            let is_right =
                credit.starts_with(&format!("{author} {path}@")) && !credit.contains(',');
            assert!(is_right, "{author} wrote {line} in {path}, not {credit}");
        }
    }
}
