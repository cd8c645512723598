// The chosen community: its drawing, its members, its neighbours, and the code that fetches it.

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

  /** Show a community. The nodes that were `sought` are drawn and listed whatever else is left out. */
  show(row, viewLevel, sought) {
    const { data } = this;
    const { id, iteration, level, size, atHome, edges, density, evidence, significant, parent, parts } = data.columns;
    const cut = !data.tree || data.inCut(row, viewLevel) ? viewLevel : level[row];
    const neighbours = data.neighbours(row);
    // Only the cascade's own communities shadow each other. Any others that share members are compared within a cut.
    const bothOwn = (each) => iteration[row] > 0 && iteration[each.row] > 0;
    const [earlier, beside, later] = [-1, 0, 1].map((side) => neighbours.filter((each) => bothOwn(each) && Math.sign(iteration[each.row] - iteration[row]) === side));
    const peers = neighbours.filter((each) => !bothOwn(each) && data.inCut(each.row, cut));
    const shadows = earlier.slice(0, MOST_DRAWN.shadows).map((each) => each.row);
    byId("chosen").textContent = data.caption(row);
    byId("figures").replaceChildren(
      `Community ${id[row]}${SETTINGS.levels ? ` at level ${signed(level[row])}` : ""}, ` +
        `${iteration[row] ? `found in iteration ${iteration[row]}` : "made by the levels"}: ${counted(size[row], "member", "members")}, ` +
        `${number(atHome[row])} at home here, ${counted(edges[row], "edge", "edges")}, ` +
        `density ${hundredths(density[row])}, evidence ${(evidence[row] / 10).toFixed(1)}, ${verdict(significant[row])}.`,
      ...(parent[row] < 0 ? [] : [data.tree ? " It is a part of " : " It is a tight group within ", linkTo(data, parent[row], this.choose), "."]),
    );
    this.explain(row, shadows, earlier.length, this.drawing.show([row, ...shadows], sought));
    byId("top").textContent = namesOf(this.data, this.data.topMembers(row));
    this.listMembers(row, sought);
    const named = (verb, when, found) => `${verb} ${counted(found.length, `${when} community`, `${when} communities`)}`;
    this.list("earlier", named("Shadowed by", "earlier", earlier), earlier);
    this.list("beside", `Shares members with ${counted(beside.length, "community", "communities")} of its iteration`, beside);
    this.list("peers", `Shares members with ${counted(peers.length, "community", "communities")} at this level`, peers);
    const children = data.children(row).map((each) => ({ row: each }));
    const inside = data.tree ? `It has ${counted(parts[row], "part", "parts")}` : `${counted(parts[row], "tight group lies", "tight groups lie")} within it`;
    this.list("within", inside + (children.length < parts[row] ? `, ${number(children.length)} of them in this page` : ""), children);
    const across = later.filter((each) => parent[each.row] !== row);
    this.list("later", named("It shadowed", "later", across), across);
    this.list("ties", `It shares no member${parts[row] || data.tree ? " at this level" : ""}. Its edges lead most to`, data.ties(row, cut));
    byId("code").textContent = SETTINGS.code.join(id[row]);
    byId("copy").textContent = "Copy";
  }

  /** List those that were sought, and then the rest by importance. */
  listMembers(row, sought) {
    const { data } = this;
    const top = data.topMembers(row);
    const members = data.roles(row).sort((a, b) => sought.has(b.node) - sought.has(a.node));
    const home = (node) => (data.homes[node] === row ? "here" : data.homes[node] < 0 ? "not in this page" : linkTo(data, data.homes[node], this.choose));
    const lines = members.slice(0, MOST_LISTED.members).map(({ node, relative, importance, strength }) =>
      element(
        "tr",
        { className: sought.has(node) ? "sought" : "" },
        element("td", { className: top.includes(node) ? "text names top" : "text names", title: data.names[node] }, data.names[node]),
        element("td", { title: `Strength ${hundredths(strength)}` }, element("span", { className: "bar", style: `--share: ${100 * relative}%` }), element("span", { className: "share" }, percent(importance))),
        element("td", { className: "text names" }, home(node)),
      ),
    );
    byId("members").tBodies[0].replaceChildren(...lines);
    byId("members").parentElement.scrollTop = 0;
    byId("unlisted").textContent = lines.length < members.length ? `Only ${number(lines.length)} of ${number(members.length)} are listed.` : "";
  }

  /** Write the legend, and say what the drawing leaves out. */
  explain(row, shadows, allShadows, shown) {
    const { iteration, size, atHome } = this.data.columns;
    const entry = (mark, ...text) => element("span", {}, mark, ...text);
    byId("legend").replaceChildren(
      entry(swatch(iteration[row]), element("b", {}, "Members"), ", larger by importance, the top ones in bold"),
      ...(atHome[row] < size[row] ? [entry(key("hollow"), "At home elsewhere")] : []),
      ...(shadows.length ? [entry(key("ring"), "Shared with one that shadowed it:")] : []),
      ...shadows.map((each) => entry(swatch(iteration[each]), element("bdi", {}, this.data.caption(each)))),
    );
    const cuts = [
      [shadows.length, allShadows, "communities that shadowed it"],
      [shown.nodes.size, shown.allNodes, "nodes"],
      [shown.edges.length, shown.allEdges, "edges"],
    ].filter(([drawn, all]) => drawn < all);
    const parts = cuts.map(([drawn, all, what]) => `${number(drawn)} of ${number(all)} ${what}`);
    byId("undrawn").textContent = parts.length ? `Only part is drawn: ${parts.join(", ")}.` : "";
  }

  list(id, heading, neighbours) {
    const { iteration, size } = this.data.columns;
    const items = listItems(neighbours, MOST_LISTED.neighbours, ({ row, shared, edges }) => [
      swatch(iteration[row]),
      linkTo(this.data, row, this.choose),
      element(
        "span",
        { className: "quiet" },
        ` size ${number(size[row])}`,
        shared ? `, shares ${namesOf(this.data, shared, MOST_LISTED.shared)}` : edges ? `, ${counted(edges, "edge", "edges")}` : "",
      ),
    ]);
    byId(id).replaceChildren(...(items.length ? [element("h3", {}, heading), element("ul", {}, ...items)] : []));
  }
}
