// The works, a search among them, and what has changed lately.

import { comparePath, pathOf } from "../lib/address.js";
import { call } from "../lib/api.js";
import { ask, choice, field, textInput } from "../lib/dialog.js";
import { Turns, button, debounce, fill, h, section } from "../lib/dom.js";
import { onRevision } from "../lib/live.js";
import { author, count, filterInput, problem, tags, when } from "../lib/parts.js";
import { signInPath } from "./signin.js";

/** @param {pb.Work} work */
function workRow({ name, head, endorsements }) {
  const link = h("a", { href: pathOf(name) }, h("bdi", {}, name));
  const size = `${count(head.length, "character")} · ${count(head.revision, "revision")}`;
  return h("li", {}, link, tags([...endorsements, ...head.endorsements]), h("small", {}, size));
}

/** @param {pb.Work} work */
function changeRow({ name, head, permissions }) {
  const [before, now] = [head.revision - 1, head.revision].map((revision) => ({ name, revision }));
  const canCompare = head.revision > 1 && permissions.maySeeHistory;
  const changes = canCompare && [" · ", h("a", { href: comparePath(before, now) }, "changes")];
  return h(
    "li",
    {},
    h("a", { href: pathOf(name) }, h("bdi", {}, name)),
    head.message && h("p", {}, head.message),
    h("small", {}, author(head.author), " · ", when(head.time), changes),
  );
}

function createWork() {
  const [name, isPrivate] = [textInput(), h("input", { type: "checkbox" })];
  const body = [field("Name", name), choice("Only I may read it", isPrivate)];
  ask({ title: "New work", action: "Create", body }, async () => {
    const options = { ifRevision: 0, private: isPrivate.checked };
    await call("TextService/Put", { work: { name: name.value }, options }).catch((error) => {
      throw error.reason === "STALE_REVISION" ? new Error("a work has this name already") : error;
    });
    location.assign(`${pathOf(name.value)}?edit`);
  });
}

/**
 * @param {HTMLElement} main
 * @param {string} user
 */
export async function startPage(main, user) {
  const query = new URLSearchParams(location.search);
  const [list, foot, recent] = [h("ul", { class: "works" }), h("div"), h("aside")];
  const turns = new Turns();

  function nothingFound() {
    if (name.value || filter.value) return ["No work matches."];
    if (user) return ["There are no works yet."];
    return [
      "No work here is public. ",
      h("a", { href: signInPath() }, "Sign in"),
      " to see yours.",
    ];
  }

  async function listWorks(cursor = "") {
    const isWanted = turns.take();
    const request = { contains: name.value, filter: filter.value, page: { size: 50, cursor } };
    try {
      const { works, nextCursor } = await call("WorkService/ListWorks", request);
      if (!isWanted()) return;
      fill(list, cursor ? [...list.children] : [], works.map(workRow));
      const none = !list.firstChild && h("p", { class: "faint" }, nothingFound());
      fill(foot, none, nextCursor && button("More works", () => listWorks(nextCursor)));
    } catch (error) {
      if (isWanted()) fill(foot, problem(error));
    }
  }

  async function listRecent() {
    const { works } = await call("OverviewService/ListRecentWorks", { count: 10 });
    const rows = works.length > 0 && h("ol", { class: "changes" }, works.map(changeRow));
    fill(recent, section("Recent changes", rows));
  }

  const input = debounce(120, () => {
    const given = Object.entries({ name: name.value, filter: filter.value }).filter(([, it]) => it);
    history.replaceState(null, "", given.length > 0 ? `/?${new URLSearchParams(given)}` : "/");
    return listWorks();
  });
  const label = { placeholder: "Search by name", "aria-label": "Search by name" };
  const name = h("input", { type: "search", ...label, value: query.get("name") ?? "", input });
  const filter = filterInput({ value: query.get("filter") ?? "", input });
  const create = user && button("New work", createWork, { class: "primary" });
  const head = h("header", {}, h("h1", {}, "Works"), create);

  await Promise.all([listWorks(), listRecent()]);
  main.className = "start";
  fill(main, h("div", {}, head, h("search", {}, name, filter), list, foot), recent);
  const refresh = debounce(500, () => listRecent().catch(() => {}));
  onRevision(user, refresh);
}
