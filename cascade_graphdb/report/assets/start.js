// What the other scripts share, and the start. Users' text reaches the document only as text nodes.

const byId = (id) => document.getElementById(id);
const SETTINGS = JSON.parse(byId("settings").textContent);

const number = (value) => value.toLocaleString("en");
const counted = (count, one, several) => `${number(count)} ${count === 1 ? one : several}`;
const andMore = (count) => (count > 0 ? ` and ${number(count)} more` : "");
const hundredths = (value) => (value / 100).toFixed(2);
const percent = (share) => `${(100 * share).toFixed(share < 0.001 ? 2 : 1)}%`;
const signed = (level) => String(level).replace("-", "−");
const verdict = (significant) => (significant ? "significant" : "not significant");
const key = (kind) => element("span", { className: `key ${kind}` });
const colourOf = (iteration) => SETTINGS.colours[Math.min(iteration, SETTINGS.colours.length - 1)];
const swatch = (iteration) => element("span", { className: "swatch", style: `background: ${colourOf(iteration)}` });

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function namesOf(data, nodes, most = nodes.length, name = (node) => data.names[node]) {
  const names = Array.from(nodes.slice(0, most), name);
  return names.join(", ") + andMore(nodes.length - most);
}

/** Return a list item for each of the first things, and one that counts the rest. */
function listItems(things, most, content) {
  const items = things.slice(0, most).map((each) => element("li", {}, ...content(each)));
  return things.length > most ? [...items, element("li", {}, andMore(things.length - most))] : items;
}

function linkTo(data, row, choose) {
  const title = `Community ${data.columns.id[row]}: ${data.caption(row)}`;
  return element("button", { className: "link", title, onclick: () => choose(row) }, data.caption(row));
}

function onEscape(area, button) {
  byId(area).addEventListener("keydown", ({ key }) => key === "Escape" && byId(button).click());
}

/** Where no community is left, the page may still have their history. */
function showHistoryAlone(past) {
  const data = { tree: false, firstLevel: 0, columns: { id: [] } };
  const view = new View(data, () => history.show());
  const history = new CommunityHistory(past, data, view);
  view.follow();
}

async function start() {
  const past = byId("past") && JSON.parse(new TextDecoder().decode(await inflate(byId("past").textContent)));
  if (!byId("packed")) return showHistoryAlone(past);
  const data = await unpack(byId("packed").textContent);
  byId("packed").remove();
  byId("loading").hidden = true;
  byId("explorer").hidden = false;
  const title = document.title;
  const view = new View(data, (before) => {
    history?.show();
    const same = (...names) => names.every((name) => view[name] === before[name]);
    if (same("level", "community", "within") && !same("band", "revision")) return;
    if (view.level !== before.level) search.run();
    else if (view.within !== before.within) map.show(map.selection);
    detail.show(view.drawn, view.level, search.found?.nodes ?? new Set());
    for (const part of [map, table]) part.mark(view.drawn);
    trail.show();
    document.title = view.community < 0 ? title : `${data.caption(view.community)} – ${title}`;
  });
  // Choosing leads to the drawing, and Back or Escape returns to where the reader was.
  let origin = { focus: byId("search"), top: 0 };
  const toDrawing = () => {
    byId("detail").scrollIntoView();
    byId("chosen").focus({ preventScroll: true });
  };
  const choose = (community, within) => {
    if (!byId("detail").contains(document.activeElement)) origin = { focus: document.activeElement, top: scrollY };
    view.go({ community, within });
    toDrawing();
  };
  // Going up or down the tree stays at the map.
  const walk = (community) => {
    const from = data.lineage(view.community);
    view.go({ community });
    map.focus(from);
    byId("trail").scrollIntoView({ block: "nearest" });
  };
  byId("back").onclick = () => {
    (origin.focus.isConnected ? origin.focus : byId("search")).focus({ preventScroll: true });
    scrollTo(0, origin.top);
  };
  onEscape("detail", "back");
  onEscape("circles", "up");
  const map = new CommunityMap(data, view, (row) => (data.opens(row) ? walk(row) : choose(row, view.within)));
  const [detail, table] = [Detail, Table].map((Part) => new Part(data, choose));
  const trail = new Trail(data, view, walk);
  const search = new Search(data, view, choose, (selection) => [map, table].forEach((part) => part.show(selection)));
  const history = past && new CommunityHistory(past, data, view, choose);
  view.follow();
  if (byId("moment")?.hasChildNodes()) byId("history").scrollIntoView();
  else if (view.community >= 0 && view.community !== view.within) toDrawing();
}

start();
