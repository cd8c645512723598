// The table of communities, with its sorting and pages. Only one page of rows is ever in the document.

const PAGE_ROWS = 20;
const FOUND_IN_A_ROW = 3;

class Table {
  constructor(data, choose) {
    Object.assign(this, { data, choose });
    this.headings = [...document.querySelectorAll("#communities th[data-column]")];
    for (const heading of this.headings) {
      heading.onclick = () => {
        this.sort(heading.dataset.column);
        this.show(this.selection);
      };
    }
    byId("previous").onclick = () => this.turnTo(this.page - 1);
    byId("next").onclick = () => this.turnTo(this.page + 1);
    this.sort("evidence");
  }

  sort(column) {
    this.ascending = column === this.column ? !this.ascending : column === "id" || column === "iteration";
    this.column = column;
    this.order = this.data.sorted(column, this.ascending);
    for (const heading of this.headings) {
      const direction = this.ascending ? "ascending" : "descending";
      heading.setAttribute("aria-sort", heading.dataset.column === column ? direction : "none");
    }
  }

  show(selection) {
    this.selection = selection;
    this.rows = this.order.filter((row) => selection.matching[row]);
    byId("members-heading").textContent = selection.found?.nodes.size ? "Found members" : "Top members";
    this.turnTo(0);
  }

  turnTo(page) {
    this.page = page;
    const first = page * PAGE_ROWS;
    const rows = this.rows.slice(first, first + PAGE_ROWS);
    this.lines = new Map(rows.map((row) => [row, this.line(row)]));
    byId("communities").tBodies[0].replaceChildren(...this.lines.values());
    byId("range").textContent = rows.length ? `${number(first + 1)}–${number(first + rows.length)} of ${number(this.rows.length)}` : "";
    byId("previous").disabled = page === 0;
    byId("next").disabled = first + PAGE_ROWS >= this.rows.length;
    this.mark(this.chosen);
  }

  mark(chosen) {
    this.chosen = chosen;
    for (const [row, line] of this.lines) line.setAttribute("aria-current", row === chosen);
  }

  line(row) {
    const { data } = this;
    const { id, iteration, level, size, atHome, meanStrength, edges, density, evidence, significant } = data.columns;
    const { found } = this.selection;
    const hits = found ? data.roles(row).map(({ node }) => node).filter((node) => found.nodes.has(node)) : [];
    const withStrength = (node) => `${data.names[node]} (${hundredths(data.strength(row, node))}${data.homes[node] === row ? ", home" : ""})`;
    const names = hits.length ? namesOf(data, hits, FOUND_IN_A_ROW, withStrength) : namesOf(data, data.topMembers(row));
    const cell = (className, ...children) => element("td", { className }, ...children);
    return element(
      "tr",
      { onclick: ({ target }) => target.closest("button") || this.choose(row) },
      cell("text", id[row]),
      element("td", { className: "text names caption", title: data.caption(row) }, linkTo(data, row, this.choose)),
      ...(SETTINGS.levels ? [cell("", signed(level[row]))] : []),
      cell("text", swatch(iteration[row]), iteration[row] || "–"),
      cell("", number(size[row])),
      cell("wide", number(atHome[row])),
      cell("wide", hundredths(meanStrength[row])),
      cell("widest", number(edges[row])),
      cell("widest", hundredths(density[row])),
      cell("wide", (evidence[row] / 10).toFixed(1)),
      cell("", significant[row] ? "yes" : "no"),
      element("td", { className: "text names wide", title: names }, names),
    );
  }
}
