// The table of communities: search, filters, sorting and pages. Only one page of rows is ever in the document.

const PAGE_ROWS = 20;
const NAMES_IN_A_ROW = 8;

class Table {
  constructor(data, choose) {
    Object.assign(this, { data, choose, page: 0, chosen: null, found: null });
    this.headings = [...document.querySelectorAll("#communities th[data-column]")];
    for (const heading of this.headings) heading.onclick = () => this.sort(heading.dataset.column);
    let waiting;
    byId("search").oninput = () => {
      clearTimeout(waiting);
      waiting = setTimeout(() => this.filter(), 120);
    };
    byId("iteration").onchange = byId("significant").onchange = () => this.filter();
    byId("previous").onclick = () => this.turnTo(this.page - 1);
    byId("next").onclick = () => this.turnTo(this.page + 1);
    this.sort("surprise");
  }

  sort(column) {
    this.ascending = column === this.column ? !this.ascending : column === "id" || column === "iteration";
    this.column = column;
    const values = this.data.columns[column];
    const sign = this.ascending ? 1 : -1;
    this.order = Array.from(values.keys()).sort((a, b) => sign * (values[a] - values[b]));
    for (const heading of this.headings) {
      const direction = this.ascending ? "ascending" : "descending";
      heading.setAttribute("aria-sort", heading.dataset.column === column ? direction : "none");
    }
    this.filter();
  }

  filter() {
    const { data } = this;
    const text = byId("search").value.trim();
    const iteration = Number(byId("iteration").value);
    const significant = byId("significant").checked;
    this.found = text ? data.search(text) : null;
    const matching = new Uint8Array(data.count).fill(text ? 0 : 1);
    for (const node of this.found?.nodes ?? []) for (const row of data.rowsOf(node)) matching[row] = 1;
    this.rows = this.order.filter(
      (row) =>
        matching[row] &&
        (!iteration || data.columns.iteration[row] === iteration) &&
        (!significant || data.columns.significant[row]),
    );
    const which = text ? ` with a member whose name or id ${this.found.exact ? "is" : "contains"} “${text}”` : "";
    const advice = this.rows.length ? " Choose one to draw it." : "";
    byId("matches").textContent = `${counted(this.rows.length, "community", "communities")}${which}.${advice}`;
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
    const { id, iteration, size, edges, density, surprise, significant } = this.data.columns;
    const members = this.data.members(row);
    const hits = this.found ? members.filter((node) => this.found.nodes.has(node)).slice(0, NAMES_IN_A_ROW) : [];
    const listed = [...new Set([...hits, ...members.slice(0, NAMES_IN_A_ROW)])];
    const cell = (className, ...children) => element("td", { className }, ...children);
    const names = namesOf(this.data, listed, NAMES_IN_A_ROW, members.length);
    return element(
      "tr",
      { onclick: () => this.choose(row) },
      cell("text", element("button", { className: "link" }, id[row])),
      cell("text", swatch(iteration[row]), iteration[row]),
      cell("", number(size[row])),
      cell("wide", number(edges[row])),
      cell("wide", (density[row] / 100).toFixed(2)),
      cell("", (surprise[row] / 10).toFixed(1)),
      cell("", significant[row] ? "yes" : "no"),
      element("td", { className: "text names", title: names }, names),
    );
  }
}
