// The search and the filters, which the map and the table both follow, and the nodes that were found.

const MOST_FOUND = { nodes: 5, communities: 4 };

class Search {
  constructor(data, view, choose, changed) {
    Object.assign(this, { data, view, choose, changed });
    byId("search").oninput = () => {
      clearTimeout(this.waiting);
      this.waiting = setTimeout(() => this.run(), 150);
    };
    byId("search").onkeydown = ({ key, isComposing }) => {
      if (key !== "Enter" || isComposing) return;
      this.run();
      byId("nodes").querySelector("button:not(.suggestion)")?.click();
    };
    byId("iteration").onchange = byId("significant").onchange = () => this.run();
  }

  run() {
    clearTimeout(this.waiting);
    const { data } = this;
    const text = byId("search").value.trim();
    const iteration = Number(byId("iteration").value);
    const significant = byId("significant").checked;
    const found = (this.found = folded(text) ? data.search(text) : null);
    const passing = Uint8Array.from(
      data.columns.iteration,
      (own, row) => (!iteration || own === iteration) && (!significant || data.columns.significant[row]),
    );
    const allowed = passing.map((passes, row) => passes && this.inView(row));
    const matching = found ? new Uint8Array(data.count) : allowed;
    for (const node of found?.nodes ?? []) for (const row of data.rowsOf(node)) matching[row] = allowed[row];
    for (const row of found?.named ?? []) matching[row] = allowed[row];

    const count = matching.reduce((sum, each) => sum + each, 0);
    const where = data.tree ? ` at level ${signed(this.view.level)}` : "";
    const which = found ? ` ${found.named.length ? "called so, or " : ""}with a member whose name or id ${found.exact ? "is" : "contains"} “${text}”` : "";
    byId("matches").textContent = `${counted(count, "community", "communities")}${where}${which}.${count && !data.tree ? " Choose one to draw it." : ""}`;
    byId("nodes").replaceChildren(...(found ? this.list(found) : []));
    this.changed({ passing, allowed, matching, found });
  }

  inView(row) {
    return !this.data.tree || this.data.inCut(row, this.view.level);
  }

  list({ nodes, others, named }) {
    const { data } = this;
    const items = [
      ...listItems(named, MOST_FOUND.nodes, (row) => ["A community is called ", linkTo(data, row, this.choose), "."]),
      ...listItems([...nodes], MOST_FOUND.nodes, (node) => this.whereabouts(node)),
      ...(others.length ? [element("li", { className: "quiet" }, ...this.suggestions(others))] : []),
    ];
    return items.length ? items : [element("li", {}, `No node ${data.everyNode ? "" : "in this page "}has such a name or id.`)];
  }

  /** Offer the names that an exact match would otherwise hide. */
  suggestions(nodes) {
    const offer = (name) => {
      const onclick = () => {
        byId("search").value = name;
        byId("search").focus();
        this.run();
      };
      return element("button", { className: "link suggestion", onclick }, name);
    };
    const offers = nodes.slice(0, MOST_FOUND.nodes).flatMap((node, place) => [place ? ", " : "Longer ones: ", offer(this.data.names[node])]);
    return [...offers, andMore(nodes.length - MOST_FOUND.nodes)];
  }

  /** Say where a node is at home, and then where else it is at this level, by strength. */
  whereabouts(node) {
    const { data } = this;
    const id = data.ids && data.ids[node] !== data.names[node] ? [" (", element("bdi", {}, data.ids[node]), ")"] : [];
    const rows = data.rowsOf(node).filter((row) => row === data.homes[node] || this.inView(row));
    const places = Array.from(rows, (row) => ({ row, home: row === data.homes[node], strength: data.strength(row, node) }));
    places.sort((a, b) => b.home - a.home || b.strength - a.strength);
    const told = places.slice(0, MOST_FOUND.communities).flatMap(({ row, home, strength }, place) => [
      home ? " is at home in " : !place ? " is in " : places[place - 1].home ? ", and also in " : "; ",
      linkTo(data, row, this.choose),
      ` (${place ? "" : "strength "}${hundredths(strength)})`,
    ]);
    const more = andMore(places.length - MOST_FOUND.communities);
    return [element("b", {}, element("bdi", {}, data.names[node])), ...id, ...(places.length ? told : [` is in no community${data.rowsOf(node).length ? " at this level" : ""}`]), `${more}.`];
  }
}
