// The tree of a work's branches and forks, and making and merging them.

import { comparePath, pathOf } from "../lib/address.js";
import { call } from "../lib/api.js";
import { ask, choice, field, textInput } from "../lib/dialog.js";
import { button, h } from "../lib/dom.js";
import { author, count, excerpt, toast } from "../lib/parts.js";
import { versionOf } from "../lib/passage.js";

/** @import { Reader } from "./reader.js" */

/** The most changes that are offered one by one. The rest are taken. */
const LISTED = 200;

/** @type {Record<string, string>} */
const VERBS = {
  CHANGE_KIND_INSERT: "adds",
  CHANGE_KIND_QUOTE: "quotes",
  CHANGE_KIND_DELETE: "deletes",
  CHANGE_KIND_UNDELETE: "restores",
  CHANGE_KIND_MOVE: "moves",
};

/** @param {Reader} reader */
function branch(reader) {
  const [label, isPrivate] = [
    textInput(),
    h("input", { type: "checkbox", checked: !reader.mayEdit }),
  ];
  const body = [field("Label", label), choice("Only I may read it", isPrivate)];
  ask({ title: `Branch ${reader.name}`, action: "Branch", body }, async () => {
    await reader.draft?.outbox.flush();
    const work = { name: reader.name, branches: [label.value] };
    const options = { ifRevision: 0, private: isPrivate.checked };
    const { written } = await call("TextService/Edit", { work, options }).catch((error) => {
      throw error.reason === "STALE_REVISION"
        ? new Error("a branch has this label already")
        : error;
    });
    location.assign(`${pathOf(written.work)}?edit`);
  });
}

/** @param {Reader} reader */
function fork(reader) {
  const [name, isPrivate] = [textInput(), h("input", { type: "checkbox" })];
  const body = [field("Name of the new work", name), choice("Only I may read it", isPrivate)];
  ask({ title: "Fork the version shown", action: "Fork", body }, async () => {
    await reader.draft?.outbox.flush();
    const request = {
      source: versionOf(reader.base),
      name: name.value,
      options: { private: isPrivate.checked },
    };
    location.assign(pathOf((await call("WorkService/Fork", request)).written.work));
  });
}

/**
 * @param {Reader} reader
 * @param {pb.Work} other
 */
async function merge(reader, other) {
  await reader.draft?.outbox.flush();
  const into = { name: reader.name };
  const source = { work: { name: other.name }, revision: other.head.revision };
  const { changes } = await call("WeaveService/ListChanges", { source, base: { work: into } });
  if (changes.length === 0) return toast(`${reader.name} has all of ${other.name} already.`);

  const offers = changes.slice(0, LISTED).map((change) => {
    const box = h("input", { type: "checkbox", checked: true });
    const words = h("q", {}, excerpt(change.text, 80) || "␣");
    const label = h("span", {}, author(change.author), ` ${VERBS[change.kind]} `, words);
    return { id: change.id, box, row: choice(label, box) };
  });
  const more =
    changes.length > LISTED && h("p", {}, `and ${count(changes.length - LISTED, "more change")}`);
  const body = [
    h(
      "div",
      { class: "offers" },
      offers.map(({ row }) => row),
      more,
    ),
  ];
  ask({ title: `Merge ${other.name} into ${reader.name}`, action: "Merge", body }, async () => {
    const refused = offers.filter(({ box }) => !box.checked).map(({ id }) => id);
    const refuse = refused.length > 0 ? { changes: refused } : undefined;
    const { written, conflicts } = await call("WeaveService/Merge", { source, into, refuse });
    await reader.go({ passage: conflicts[0] && { revision: written.revision, ...conflicts[0] } });
    const places = `Both sides changed ${count(conflicts.length, "place")}; the first is selected.`;
    toast(`Merged. ${conflicts.length > 0 ? places : ""}`);
  });
}

/**
 * @param {Reader} reader
 * @param {pb.Relative[]} relatives Each after the one that it was forked from.
 */
export function familyTree(reader, relatives) {
  const root = h("ul", { class: "tree" });
  /** @type {Map<string, HTMLElement>} */
  const lists = new Map();
  for (const { work, forkedFrom } of relatives) {
    const { name, head } = work;
    const isShown = name === reader.name;
    const label = h(isShown ? "b" : "a", { href: !isShown && pathOf(name) }, h("bdi", {}, name));
    const start = forkedFrom ? ` · from @${forkedFrom.revision}` : "";
    const tools = !isShown && [
      h("a", { href: comparePath({ name: reader.name }, { name }) }, "compare"),
      reader.mayEdit &&
        button("merge", () => merge(reader, work), {
          class: "plain",
          "aria-label": `Merge ${name}`,
        }),
    ];
    const facts = h("small", {}, h("span", {}, count(head.revision, "revision") + start), tools);
    const forks = h("ul");
    (lists.get(forkedFrom?.work ?? "") ?? root).append(h("li", {}, label, facts, forks));
    lists.set(name, forks);
  }
  const buttons = [button("Branch", () => branch(reader)), button("Fork", () => fork(reader))];
  return [root, reader.user && h("div", { class: "buttons" }, buttons)];
}
