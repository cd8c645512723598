// The chosen community: its drawing, its members, those that shadowed it, and the code that fetches it.

const MOST_LISTED = { members: 500, neighbours: 50, shared: 4 };

class Detail {
  constructor(data, choose) {
    Object.assign(this, { data, choose, drawing: new Drawing(byId("drawing"), data) });
    byId("zoom-in").onclick = () => this.drawing.zoom(1.4);
    byId("zoom-out").onclick = () => this.drawing.zoom(1 / 1.4);
    byId("fit").onclick = () => this.drawing.fit();
    byId("copy").onclick = async () => {
      getSelection().selectAllChildren(byId("code"));
      try {
        await navigator.clipboard.writeText(byId("code").textContent);
        byId("copy").textContent = "Copied";
      } catch {
        byId("copy").textContent = "Selected: copy it with the keyboard";
      }
    };
  }

  show(row) {
    const { id, iteration, size, edges, density, surprise, significant } = this.data.columns;
    const { earlier, later } = this.data.neighbours(row);
    const shadows = earlier.slice(0, MOST_DRAWN.shadows).map((each) => each.row);
    byId("chosen").textContent = `Community ${id[row]}, found in iteration ${iteration[row]}`;
    byId("figures").textContent =
      `${counted(size[row], "member", "members")}, ${counted(edges[row], "edge", "edges")}, ` +
      `density ${(density[row] / 100).toFixed(2)}, surprise ${(surprise[row] / 10).toFixed(1)}, ` +
      `${significant[row] ? "significant" : "not significant"}.`;
    this.explain(row, shadows, earlier.length, this.drawing.show([row, ...shadows]));
    byId("members").textContent = namesOf(this.data, this.data.members(row), MOST_LISTED.members);
    const none = iteration[row] === 1 ? "The first pass found it, so nothing shadowed it." : "No earlier community here shares a node with it.";
    byId("earlier").replaceChildren(...(earlier.length ? this.list("Shadowed by", "earlier", earlier) : [element("p", { className: "quiet" }, none)]));
    byId("later").replaceChildren(...(later.length ? this.list("It shadowed", "later", later) : []));
    byId("code").textContent = SETTINGS.code.join(id[row]);
    byId("copy").textContent = "Copy";
  }

  /** Write the legend, and say what the drawing leaves out. */
  explain(row, shadows, allShadows, shown) {
    const { iteration } = this.data.columns;
    const entry = (number, text) => element("span", {}, swatch(number), text);
    const earlier = [...new Set(shadows.map((each) => iteration[each]))].sort((a, b) => a - b);
    byId("legend").replaceChildren(
      entry(iteration[row], element("b", {}, `This community, iteration ${iteration[row]}`)),
      ...earlier.map((number) => entry(number, `Iteration ${number}`)),
      ...(shadows.length ? [element("span", { className: "quiet" }, "Large nodes are its members; ringed ones are shared")] : []),
    );
    const cuts = [
      [shadows.length, allShadows, "communities that shadowed it"],
      [shown.nodes.size, shown.allNodes, "nodes"],
      [shown.edges.length, shown.allEdges, "edges"],
    ].filter(([drawn, all]) => drawn < all);
    const parts = cuts.map(([drawn, all, what]) => `${number(drawn)} of ${number(all)} ${what}`);
    byId("undrawn").textContent = parts.length ? `Only part is drawn: ${parts.join(", ")}.` : "";
  }

  list(verb, when, neighbours) {
    const { id, iteration, size } = this.data.columns;
    const items = neighbours.slice(0, MOST_LISTED.neighbours).map(({ row, shared }) =>
      element(
        "li",
        {},
        swatch(iteration[row]),
        element("button", { className: "link", onclick: () => this.choose(row) }, `Community ${id[row]}`),
        `, iteration ${iteration[row]}, size ${number(size[row])}, shares ${namesOf(this.data, shared, MOST_LISTED.shared)}`,
      ),
    );
    if (items.length < neighbours.length) items.push(element("li", {}, `and ${number(neighbours.length - items.length)} more`));
    const heading = `${verb} ${counted(neighbours.length, `${when} community`, `${when} communities`)}`;
    return [element("h3", {}, heading), element("ul", {}, ...items)];
  }
}
