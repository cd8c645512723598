// What the other scripts share, and the start. Users' text reaches the document only as text nodes.

const byId = (id) => document.getElementById(id);
const SETTINGS = JSON.parse(byId("settings").textContent);

const number = (value) => value.toLocaleString("en");
const counted = (count, one, several) => `${number(count)} ${count === 1 ? one : several}`;
const colourOf = (iteration) => SETTINGS.colours[Math.min(iteration, SETTINGS.colours.length) - 1];
const swatch = (iteration) => element("span", { className: "swatch", style: `background: ${colourOf(iteration)}` });

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function namesOf(data, nodes, most, total = nodes.length) {
  const names = Array.from(nodes.slice(0, most), (node) => data.names[node]);
  return names.join(", ") + (total > names.length ? ` and ${number(total - names.length)} more` : "");
}

unpack(byId("packed").textContent).then((data) => {
  byId("packed").remove();
  byId("loading").hidden = true;
  byId("explorer").hidden = false;
  const show = (row) => {
    detail.show(row);
    table.mark(row);
  };
  const choose = (row) => {
    show(row);
    const top = byId("chosen").getBoundingClientRect().top;
    if (top < 0 || top > innerHeight * 0.7) byId("detail").scrollIntoView();
  };
  const table = new Table(data, choose);
  const detail = new Detail(data, choose);
  show(data.opening);
});
