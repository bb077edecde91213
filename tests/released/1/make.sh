#!/usr/bin/env bash
# Made this folder, with the release of format 1: `make.sh PATH/TO/entweave`. It needs git and jq.
# Running it again would replace the evidence, so copy it to the folder of a new format instead.
set -euo pipefail

# RocksDB writes the host's name into its files.
if [ "$(hostname)" != entweave ]; then
  exec unshare --map-root-user --uts bash -c 'hostname entweave && exec bash "$@"' - "$0" "$@"
fi

binary=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
scratch=$(mktemp -d)
cd "$scratch"
unset ENTWEAVE_SERVER ENTWEAVE_TOKEN ENTWEAVE_STORE
export ENTWEAVE_DATA=data ENTWEAVE_ADMIN_TOKEN=format-1-admin

"$binary" serve --listen 127.0.0.1:0 >served &
server=$!
trap 'kill $(jobs -p) 2>/dev/null || true; rm -r "$scratch"' EXIT
await() { for _ in $(seq 600); do [ -s "$1" ] && return; sleep 0.1; done; false; }
await served
url=$(grep -o -m1 'http://[0-9.:]*' served)

declare -A issued=([admin]=$ENTWEAVE_ADMIN_TOKEN)
# Runs a command as a user, and prints its JSON.
by() { ENTWEAVE_TOKEN=${issued[$1]} "$binary" "${@:2}" --server "$url" --json; }
peer() { "$binary" "$@" --data peer --json; }
exec >/dev/null

# Users, tokens and clubs. Bob is an editor through the staff, and Carol is none.
for user in alice bob carol; do issued[$user]=$(by admin user add $user | jq -r .token); done
issued[lasting]=$(by alice token create --expires 36500d | jq -r .token)
issued[expired]=$(by alice token create --expires 1s | jq -r .token)
token=$(by alice token create)
issued[revoked]=$(jq -r .token <<<"$token")
by alice token revoke "$(jq -r .id <<<"$token")"
by alice club create editors --signers alice
by alice club create staff
by alice club add editors staff
by alice club add staff bob
by alice open

# A work with every kind of op, a merged fork, a fork that is not merged, a branch and labels.
printf 'There was an old man.\nHe lived by the sea.\n' | by alice put essay -
by alice share essay --read public --edit editors --history editors
issued[essay@2]=$(by alice edit essay --at 43 --insert $'Übersicht: 🐟\n' --label draft -m 'Add a fish' | jq -r .edition)
by bob fork essay tale
issued[weft]=$(by bob edit tale --at 13 --delete 3 --insert young | jq -r .weft)
by alice move essay:43..56 --before 0
by alice merge tale --into essay
by bob edit essay --at 45 --delete 11
by alice undelete 'essay@4:" by the sea"'
by bob fork essay sequel
by bob edit sequel --at 58 --insert $'The end.\n'
by bob edit essay --branch Notes --at 0 --insert 'Note: '
by alice label 'essay:"He lived"' home
issued[following]=$(by alice ref 'essay:"young man"' | jq -r .specifier)
issued[pinned]=$(by alice ref 'essay@1:"old man"' | jq -r .specifier)
by alice grab essay --lease 1s

# Watches, whose cursors stand before the first quote.
"$binary" watch essay --count 1 >revisions.jsonl &
"$binary" watch --content 'essay@1:"an old man"' --count 1 >connections.jsonl &
await revisions.jsonl
await connections.jsonl
issued[revisions]=$(head -1 revisions.jsonl | jq -r .cursor)
issued[connections]=$(head -1 connections.jsonl | jq -r .cursor)

# An edition outside any work, which a work then shares; a revert; a frozen work.
printf 'Salt and wind.\n' | by alice put poem -
issued[cold]=$(by alice edition --from poem --insert 'Cold. ' | jq -r .edition)
by alice revise poem --edition "${issued[cold]}"
by alice revert poem@1
by alice freeze poem

# Quotes and every kind of element. The blob is stored in two parts.
printf 'Seen: \n' | by bob put notes -
by bob quote 'essay@1:"an old man"' --into notes --at 6
by bob put digest /dev/null
by bob quote 'essay@1:"There".."man."' --live --into digest --at 0
by bob include poem@2 poem --into digest --at 1
head -c 300000 /dev/zero | tr '\0' x | by bob put picture - --blob --media-type image/x-test

# Links: one that is revised, one that holds it, a removed one and a private one. Endorsements.
issued[comment]=$(by bob link --end 'about=essay:"the sea"' --end 'remark=notes:"Seen"' --type comment | jq -r .link)
by bob link revise "${issued[comment]}" --end 'see=poem:"Salt"'
issued[reply]=$(by alice link --end-link "about=${issued[comment]}" --end 'remark=poem:"wind"' | jq -r .link)
issued[removed]=$(by bob link --end 'about=essay:"sea"' | jq -r .link)
by bob link rm "${issued[removed]}"
issued[private]=$(by carol link --end 'about=essay:"sea"' --private | jq -r .link)
by alice endorse essay editors:approved
by alice endorse essay@2 editors:checked
by alice endorse --link "${issued[comment]}" editors:useful

# A private work with a redaction, and one that is renamed and retired.
printf 'The code is 4711.\n' | by carol put diary - --private
by admin redact 'diary:"4711"'
printf 'Scrap.\n' | by alice put scrap -
by alice rename scrap attic
by alice rm attic

# Imports. The trace types 300 digits backward, which fills pages, and then backspaces.
jq -n '[range(300) | . % 10 | tostring] as $digits | {
  startContent: "", endContent: ($digits | reverse | add + "a"),
  txns: [{patches: (($digits | map([0, 0, .])) + [[300, 0, "abc"], [302, 1, ""], [301, 1, ""]])}]
}' >trace.json
by admin import trace trace.json --name digits --revisions 4
git init --quiet --bare --initial-branch=main history
git -C history fast-import --quiet <"$here/history.fast-import"
by admin import git history
by admin import mediawiki - <"$here/wiki.xml"

# A pull, after which both stores go on.
printf 'Links hold.\n' | peer put lecture - --as Ann
issued[foreign]=$(peer link --end 'about=lecture:"hold"' --type gloss | jq -r .link)
peer bundle lecture first.bundle --store-name fartown
by admin pull first.bundle
peer edit lecture --at 12 --insert $'Quotes too.\n' --as Ann
peer bundle lecture lecture.bundle --store-name fartown

if grep -r -a -q -F "$scratch" data/store/*.log; then echo "the store holds a path" >&2 && false; fi
by admin compact
by admin edit lecture --at 0 --insert 'So: '
by admin check
by admin backup store.backup
kill $server
wait $server

rm -rf "$here/data"
mkdir -p "$here/data/store"
cp data/format "$here/data"
cp data/store/{CURRENT,MANIFEST-*,*.sst,*.log} "$here/data/store"
install -m 644 store.backup lecture.bundle "$here"
for name in "${!issued[@]}"; do
  jq -n --arg name "$name" --arg value "${issued[$name]}" '{($name): $value}'
done | jq --slurp --sort-keys add >"$here/issued.json"
