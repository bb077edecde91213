//! Tells when a save need not search its work's history.
//!
//! That search costs as much as the history is long, so doing it for every revision would make an
//! import quadratic. This costs only as much as the text is long.

use std::{
    collections::HashSet,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
};

use entweave_core::infer::Phrases;

/// So short a history is always searched, which also finds what is too small for a fingerprint.
const SHORT_HISTORY: u32 = 32;

/// The passages that one document has had, from its first version on.
#[derive(Default)]
pub struct Recall {
    versions: u32,
    /// The hashes of its whole texts.
    texts: HashSet<u64>,
    /// Every phrase that has been a fingerprint of some version.
    known: HashSet<u64>,
    /// Those of them that the last version holds, sorted. An edit nearby makes a phrase a
    /// fingerprint or ends that, so it counts as gone only once it is not in the text at all.
    held: Vec<u64>,
}

impl Recall {
    /// Takes the next version with its phrases. True if it shows no sign of deleted text.
    pub fn restores_nothing(&mut self, text: &str, phrases: &Phrases) -> bool {
        let whole = BuildHasherDefault::<DefaultHasher>::new().hash_one(text);
        let is_revert = !self.texts.insert(whole);

        let mut held = phrases.hashes().to_vec();
        held.retain(|phrase| self.known.contains(phrase));
        let restores = held.iter().any(|phrase| self.held.binary_search(phrase).is_err());
        held.extend(phrases.fingerprints().into_iter().filter(|&print| self.known.insert(print)));
        held.sort_unstable();
        held.dedup();
        held.shrink_to_fit();
        self.held = held;

        self.versions += 1;
        self.versions > SHORT_HISTORY && !is_revert && !restores
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restores_nothing(recall: &mut Recall, words: &[String]) -> bool {
        let text = words.join(" ");
        recall.restores_nothing(&text, &Phrases::of(&text))
    }

    #[test]
    fn only_text_that_was_gone_calls_for_a_search() {
        let first: Vec<_> = (0..40).map(|number| format!("first{number}")).collect();
        let (mut recall, mut words) = (Recall::default(), first.clone());
        for version in 1..=500 {
            assert_eq!(restores_nothing(&mut recall, &words), version > SHORT_HISTORY);
            words[version as usize * 7 % 40] = format!("new{version}");
        }
        words.extend_from_slice(&first[10..22]);
        assert!(!restores_nothing(&mut recall, &words));
    }
}
