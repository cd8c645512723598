// The map of the whole: a button for each community, over the lines that join them.

const MAP = { height: 700, leastHeight: 220, filled: 0.46, mostCircles: 240, gap: 10, plainLines: 80, linesEach: 3 };

/** Return the links among these communities, strongest first. Their `ends` are places in `rows`. */
function linksAmong(data, rows, { level, within }) {
  const places = new Map(rows.map((row, place) => [row, place]));
  const placesOf = new Map();
  const links = new Map();
  const link = (a, b) => {
    const ends = [Math.min(a, b), Math.max(a, b)];
    const key = ends[0] * rows.length + ends[1];
    return links.get(key) ?? links.set(key, { ends, shared: 0, edges: 0 }).get(key);
  };
  rows.forEach((row, place) => {
    for (const node of data.members(row)) {
      const earlier = placesOf.get(node) ?? placesOf.set(node, []).get(node);
      for (const other of earlier) link(other, place).shared++;
      earlier.push(place);
    }
    for (const tie of within < 0 ? data.ties(row, level) : []) if (places.has(tie.row)) link(place, places.get(tie.row)).edges = tie.edges;
  });
  if (within >= 0) {
    data.eachEdge(within, (...ends) => {
      const [a, b] = ends.map((node) => placesOf.get(node));
      if (a && b && !a.some((place) => b.includes(place))) link(a[0], b[0]).edges++;
    });
  }
  const all = [...links.values()];
  const [mostShared, mostEdges] = ["shared", "edges"].map((count) => all.reduce((most, each) => Math.max(most, each[count]), 4));
  for (const each of all) each.pull = Math.sqrt(each.shared / mostShared) || 0.7 * Math.sqrt(each.edges / mostEdges);
  return all.sort((a, b) => b.pull - a.pull);
}

/** Return all of a few links, and of many only each community's strongest. */
function strongest(links) {
  if (links.length <= MAP.plainLines) return links;
  const seen = [];
  return links.filter(({ ends }) => Math.min(...ends.map((end) => (seen[end] = (seen[end] ?? 0) + 1))) <= MAP.linesEach);
}

class CommunityMap {
  constructor(data, view, choose) {
    Object.assign(this, { data, view, choose, screens: 1, circles: [] });
    byId("more").onclick = () => {
      const shown = this.circles.length;
      this.screens++;
      this.show(this.selection);
      this.circles[shown]?.button.focus({ preventScroll: true });
    };
    byId("circles").onkeydown = (event) => this.walk(event);
    new ResizeObserver(() => requestAnimationFrame(() => this.width === byId("map").clientWidth || this.show(this.selection))).observe(byId("map"));
  }

  /**
   * Show the largest communities of the level, or parts of the opened one, where those that a search found come first.
   * If a search of the level found others, show what it found, among its neighbours.
   */
  show(selection) {
    const { passing, allowed, matching, found } = (this.selection = selection);
    const { data } = this;
    const { within } = this.view;
    this.width = byId("map").clientWidth;
    // Without levels, a tight group shows where the filters leave out its parent.
    const { parent } = data.columns;
    const covered = (row) => !data.tree && data.levels.length > 1 && allowed[parent[row]];
    const sought = (row) => !found || found.named.includes(row) || data.members(row).some((node) => found.nodes.has(node));
    const candidates = within < 0
      ? data.bySize.filter((row) => allowed[row] && !covered(row))
      : data.children(within).filter((row) => passing[row]).sort((a, b) => sought(b) - sought(a));
    const hits = found && within < 0 ? data.bySize.filter((row) => matching[row]) : [];
    const shown = new Set(this.fill(candidates));
    const elsewhere = hits.some((row) => !shown.has(row) && !shown.has(parent[row]));
    const wanted = elsewhere ? this.around(hits, found, allowed) : candidates;
    if (elsewhere) this.fill(wanted);
    this.links = linksAmong(data, this.circles.map(({ row }) => row), this.view);
    this.place();
    for (const { row, button } of this.circles) button.classList.toggle("aside", !sought(row));
    this.stopAt(this.circles.find(({ row }) => sought(row)) ?? this.circles[0]);
    this.mark(this.chosen);
    this.join();
    byId("more").hidden = this.circles.length >= Math.min(wanted.length, MAP.mostCircles);
    this.explain(elsewhere ? hits : candidates, elsewhere);
  }

  /** Return what a search found, the homes of its nodes first, and then the nearest neighbours of the first few. */
  around(hits, found, allowed) {
    const homes = new Set(Array.from(found.nodes, (node) => this.data.homes[node]));
    const first = [...hits.filter((row) => homes.has(row)), ...hits.filter((row) => !homes.has(row))];
    const near = first.slice(0, 8).flatMap((row) => [...this.data.neighbours(row), ...this.data.ties(row, this.view.level)].filter((each) => allowed[each.row]).slice(0, 8));
    return [...new Set([...first, ...near.map(({ row }) => row)])];
  }

  /** Make circles for as many of the rows as there is room for, and return those rows. */
  fill(rows) {
    const first = rows.slice(0, MAP.mostCircles);
    const largest = Math.max(...first.map((row) => this.data.columns.size[row]));
    const widest = Math.min(this.width / 5, first.length > 24 ? 68 : first.length > 10 ? 92 : 120);
    const circles = first.map((row) => this.circle(row, Math.max(22, widest * Math.sqrt(this.data.columns.size[row] / largest))));
    byId("circles").replaceChildren(...circles.map(({ button }) => button));
    let area = 0;
    for (const each of circles) {
      Object.assign(each, { w: each.button.offsetWidth + MAP.gap, h: each.button.offsetHeight + MAP.gap });
      each.areaSoFar = area += each.w * each.h;
    }
    this.circles = circles.filter((each, place) => !place || each.areaSoFar <= MAP.filled * this.width * MAP.height * this.screens);
    for (const { button } of circles.slice(this.circles.length)) button.remove();
    return this.circles.map(({ row }) => row);
  }

  circle(row, across) {
    const { id, iteration, size, significant } = this.data.columns;
    const inside = this.data.opens(row) ? [counted(this.data.columns.parts[row], "part", "parts")] : [];
    const parts = this.data.captionParts(row);
    const facts = [counted(size[row], "member", "members"), ...inside, iteration[row] ? `iteration ${iteration[row]}` : "made by the levels", verdict(significant[row])];
    const title = `${this.data.caption(row)}\nCommunity ${id[row]}: ${facts.join(", ")}`;
    const figure = size[row].toLocaleString("en", { notation: "compact" });
    const diameter = Math.round(Math.max(across, 8 * figure.length + 6));
    const button = element(
      "button",
      { className: significant[row] ? "circle significant" : "circle", title, ariaLabel: title, tabIndex: -1, onclick: () => this.choose(row) },
      element("span", { className: "disc", style: `--across: ${diameter}px; --colour: ${colourOf(iteration[row])}` }, figure),
      element("span", { className: parts.length > 1 ? "label parts" : "label" }, ...parts.map((part) => element("bdi", {}, part))),
      ...inside.map((text) => element("span", { className: "opens" }, `${text} ›`)),
    );
    button.dataset.community = id[row];
    const circle = { row, button, diameter };
    button.onpointerenter = () => this.join(circle);
    button.onfocus = () => (this.stopAt(circle), button.matches(":focus-visible") && this.join(circle));
    button.onpointerleave = button.onblur = () => this.join();
    return circle;
  }

  /** Lay the circles out with no label on another, in a frame that is as high as that needs. */
  place() {
    const { circles, width } = this;
    const area = circles.at(-1)?.areaSoFar ?? 0;
    const points = arrange(circles.length, this.links);
    const [w, h] = ["w", "h"].map((side) => Math.max(0, ...circles.map((each) => each[side])));
    // A few circles are given more air than many, but not the whole width.
    let height = Math.max(MAP.leastHeight, area / MAP.filled / width, Math.min(Math.sqrt(area) * 1.4, 520));
    for (; ; height *= 1.1) {
      const room = [Math.min(width - w, 200 * circles.length), height - h];
      spread(points, room, 0.6).forEach(([x, y], place) => Object.assign(circles[place], { x: width / 2 + x, y: height / 2 + y }));
      if (settle(circles, Math.max(width, w), height)) break;
    }
    byId("map").style.height = `${Math.ceil(height)}px`;
    for (const each of circles) {
      const top = each.y - (each.h - MAP.gap) / 2;
      Object.assign(each.button.style, { left: `${Math.round(each.x - (each.w - MAP.gap) / 2)}px`, top: `${Math.round(top)}px` });
      each.centre = [each.x, top + each.diameter / 2];
    }
  }

  /** Draw the lines: the strongest, or all those of the circle that is pointed at. */
  join(pointed) {
    const place = this.circles.indexOf(pointed);
    const links = place < 0 ? strongest(this.links) : this.links.filter(({ ends }) => ends.includes(place));
    const near = new Set([place, ...links.flatMap(({ ends }) => ends)]);
    this.circles.forEach(({ button }, each) => button.classList.toggle("far", place >= 0 && !near.has(each)));
    byId("lines").classList.toggle("pointed", place >= 0);
    byId("lines").replaceChildren(
      ...links.map(({ ends, shared, pull }) => {
        const line = document.createElementNS(byId("lines").namespaceURI, "line");
        const [[x1, y1], [x2, y2]] = ends.map((end) => this.circles[end].centre);
        const looks = { class: shared ? "shares" : "tie", "stroke-width": 0.8 + (shared ? 6 : 7) * pull ** 2 };
        for (const [name, value] of Object.entries({ x1, y1, x2, y2, ...looks })) line.setAttribute(name, value);
        return line;
      }),
    );
  }

  explain(wanted, searched) {
    const { iteration, significant } = this.data.columns;
    const rows = this.circles.map(({ row }) => row);
    const iterations = [...new Set(rows.map((row) => iteration[row]))].sort((a, b) => a - b);
    const { within } = this.view;
    const colours = SETTINGS.colours.length - 1;
    const entries = [
      ...iterations.filter((each) => each < colours).map((each) => [true, swatch(each), each ? `Iteration ${each}` : "Made by the levels"]),
      [iterations.at(-1) >= colours, swatch(colours), `Iteration ${colours} or later`],
      [rows.some((row) => !significant[row]), key("hollow"), "Not significant"],
      [this.links.some(({ shared }) => shared), key("shares"), "Shared members"],
      [this.links.some(({ shared }) => !shared), key("tie"), within < 0 ? "Edges from a community that shares no member" : "Edges between parts that share no member"],
    ];
    byId("map-legend").replaceChildren(...entries.filter(([used]) => used).map(([, ...entry]) => element("span", {}, ...entry)));
    const [some, all] = [rows.length, wanted.length].map(number);
    const cut = rows.length < wanted.length;
    const parts = this.data.columns.parts[within];
    const scope = within >= 0
      ? `The map shows ${rows.length < parts ? `${some} of ` : ""}the ${counted(parts, "part", "parts")} of community ${this.data.columns.id[within]}.`
      : searched
      ? `The map shows ${cut ? `${some} of the ${all} that the search found` : "what the search found, and its nearest neighbours"}.`
      : cut ? `The map shows the ${some} largest of ${all} communities. The search and the table reach the rest.` : "";
    const lines = strongest(this.links).length < this.links.length ? "Only the strongest lines are drawn: point at a circle for all of its own." : "";
    byId("unmapped").textContent = `${scope} ${lines}`.trim();
  }

  mark(chosen) {
    this.chosen = chosen;
    for (const { row, button } of this.circles) button.setAttribute("aria-current", row === chosen);
  }

  /** Move the focus to the first of these that has a circle, or else to the map's stop for the Tab key. */
  focus(rows) {
    const circle = this.circles.find(({ row }) => rows.includes(row)) ?? this.circles.find(({ button }) => !button.tabIndex);
    (circle?.button ?? byId("level")).focus({ preventScroll: true });
  }

  /** The map is one stop for the Tab key. */
  stopAt(circle) {
    for (const each of this.circles) each.button.tabIndex = each === circle ? 0 : -1;
  }

  /** The arrow keys go through the circles in their order. */
  walk(event) {
    const { circles } = this;
    const at = circles.findIndex(({ button }) => button === event.target);
    const to = { ArrowRight: at + 1, ArrowDown: at + 1, ArrowLeft: at - 1, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    circles.at(to % circles.length).button.focus();
  }
}
