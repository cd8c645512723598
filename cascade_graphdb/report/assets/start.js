// What the other scripts share, and the start. Users' text reaches the document only as text nodes.

const byId = (id) => document.getElementById(id);
const SETTINGS = JSON.parse(byId("settings").textContent);

const number = (value) => value.toLocaleString("en");
const counted = (count, one, several) => `${number(count)} ${count === 1 ? one : several}`;
const andMore = (count) => (count > 0 ? ` and ${number(count)} more` : "");
const hundredths = (value) => (value / 100).toFixed(2);
const verdict = (significant) => (significant ? "significant" : "not significant");
const key = (kind) => element("span", { className: `key ${kind}` });
const colourOf = (iteration) => SETTINGS.colours[Math.min(iteration, SETTINGS.colours.length) - 1];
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

unpack(byId("packed").textContent).then((data) => {
  byId("packed").remove();
  byId("loading").hidden = true;
  byId("explorer").hidden = false;
  const show = (row) => {
    detail.show(row, search.found?.nodes ?? new Set());
    table.mark(row);
    map.mark(row);
  };
  // Choosing leads to the drawing, and Back or Escape returns to where the reader was.
  let origin = { focus: byId("search"), top: 0 };
  const choose = (row) => {
    if (!byId("detail").contains(document.activeElement)) origin = { focus: document.activeElement, top: scrollY };
    show(row);
    byId("detail").scrollIntoView();
    byId("chosen").focus({ preventScroll: true });
  };
  byId("back").onclick = () => {
    (origin.focus.isConnected ? origin.focus : byId("search")).focus({ preventScroll: true });
    scrollTo(0, origin.top);
  };
  byId("detail").onkeydown = (event) => event.key === "Escape" && byId("back").click();
  const [map, detail, table] = [CommunityMap, Detail, Table].map((Part) => new Part(data, choose));
  const search = new Search(data, choose, (selection) => [map, table].forEach((part) => part.show(selection)));
  search.run();
  show(data.opening);
});
