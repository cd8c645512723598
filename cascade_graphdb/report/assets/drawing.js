// Draws a community with those that shadowed it.

const MOST_DRAWN = { shadows: 4, edges: 400, letters: 22 };
// The square pixels that a labelled node needs. The size of the frame then decides how many are drawn.
const AREA = { member: 9000, shadowMember: 14000 };

/** Choose `room` members: the sought, the top members, the neighbours of those drawn already, then the most important. */
function membersToDraw(data, row, drawn, room, sought) {
  const top = new Set(data.topMembers(row));
  const near = new Set();
  data.eachEdge(row, (a, b) => (drawn.has(a) && near.add(b), drawn.has(b) && near.add(a)));
  const fresh = data.roles(row).map(({ node }) => node).filter((node) => !drawn.has(node));
  return fresh.sort((a, b) => sought.has(b) - sought.has(a) || top.has(b) - top.has(a) || near.has(b) - near.has(a)).slice(0, room);
}

/** Return the nodes and edges to draw of these communities, of which the first is the chosen one, and how many there are in all. */
function scene(data, rows, area, sought) {
  const nodes = new Map();
  const everyNode = new Set();
  rows.forEach((row, place) => {
    const room = Math.max(3, Math.floor(place ? area / AREA.shadowMember / (rows.length - 1) : area / AREA.member));
    const members = data.members(row);
    // A shadow must touch the drawing, even where the nodes that it shares were not chosen for themselves.
    if (place && !members.some((node) => nodes.get(node)?.row === rows[0])) {
      nodes.set(members.find((node) => data.rowsOf(node).includes(rows[0])), { row: rows[0] });
    }
    for (const node of membersToDraw(data, row, nodes, room, sought)) {
      nodes.set(node, { row: data.rowsOf(node).includes(rows[0]) ? rows[0] : row });
    }
    for (const node of members) everyNode.add(node);
  });
  for (const [node, mark] of nodes) {
    if (mark.row === rows[0]) mark.shadow = rows.slice(1).find((row) => data.rowsOf(node).includes(row));
  }

  const everyEdge = new Set();
  const degrees = new Map();
  const edges = [];
  for (const row of rows) {
    data.eachEdge(row, (source, target) => {
      const key = source * data.names.length + target;
      if (everyEdge.has(key)) return;
      everyEdge.add(key);
      if (!nodes.has(source) || !nodes.has(target)) return;
      const ranks = [source, target].map((node) => degrees.set(node, (degrees.get(node) ?? 0) + 1).get(node));
      edges.push({ source, target, row, rank: Math.min(...ranks) });
    });
  }
  // Every node's first few edges come before any node's later ones, so that a cut leaves no node loose.
  edges.sort((a, b) => a.rank - b.rank);
  return { nodes, edges: edges.slice(0, MOST_DRAWN.edges), allNodes: everyNode.size, allEdges: everyEdge.size };
}

class Drawing {
  constructor(container, data) {
    this.data = data;
    this.graph = cytoscape({
      container,
      // The wheel scrolls the page. Buttons zoom.
      userZoomingEnabled: false,
      boxSelectionEnabled: false,
      autounselectify: true,
      style: [
        {
          selector: "node",
          style: {
            label: "data(label)", width: 11, height: 11, "background-color": "data(colour)", color: "#454e58",
            "font-family": "system-ui, sans-serif", "font-size": 11, "text-valign": "bottom", "text-margin-y": 2,
            "text-outline-color": "#fff", "text-outline-width": 2,
          },
        },
        { selector: "node.chosen", style: { width: "data(across)", height: "data(across)", color: "#111", "font-size": 12, "z-index": 2 } },
        { selector: "node.top", style: { "font-weight": "bold" } },
        { selector: "node.away", style: { "background-color": "#fff", "border-width": 2.5, "border-color": "data(colour)" } },
        { selector: "node[ring]", style: { "outline-width": 2.5, "outline-offset": 2, "outline-color": "data(ring)" } },
        { selector: "node.sought", style: { "text-background-color": "#ffe98a", "text-background-opacity": 1, "text-outline-width": 0 } },
        { selector: "edge", style: { "line-color": "data(colour)", width: 1.1, opacity: 0.6, "curve-style": "straight" } },
        { selector: "edge.chosen", style: { width: "data(width)", opacity: "data(opacity)", "z-index": 1 } },
      ],
    });
    new ResizeObserver(() => this.fit()).observe(container);
  }

  show(rows, sought) {
    const shown = scene(this.data, rows, this.graph.width() * this.graph.height(), sought);
    const importances = new Map(this.data.roles(rows[0]).map(({ node, relative }) => [node, relative]));
    const top = this.data.topMembers(rows[0]);
    const colour = (row) => colourOf(this.data.columns.iteration[row]);
    const classes = (row) => (row === rows[0] ? "chosen" : "");
    const own = shown.edges.filter(({ row }) => row === rows[0]).length;
    const [width, opacity] = own > 120 ? [1, 0.3] : own > 40 ? [1.3, 0.4] : [2, 0.6];
    const standing = (node) => `${top.includes(node) ? "top" : ""} ${this.data.isAtHome(node, rows[0]) ? "" : "away"}`;
    const nodes = Array.from(shown.nodes, ([node, { row, shadow }], place) => ({
      data: {
        id: `n${node}`, label: this.label(node), colour: colour(row), across: 8 + 20 * Math.sqrt(importances.get(node) ?? 0),
        ...(shadow === undefined ? {} : { ring: colour(shadow) }),
      },
      classes: `${classes(row)} ${importances.has(node) ? standing(node) : ""} ${sought.has(node) ? "sought" : ""}`,
      position: this.start(rows, row, place),
    }));
    const edges = shown.edges.map(({ source, target, row }) => ({
      data: { source: `n${source}`, target: `n${target}`, colour: colour(row), width, opacity },
      classes: classes(row),
    }));
    this.graph.elements().remove();
    this.graph.add([...nodes, ...edges]);
    this.graph
      .layout({
        name: "cose", animate: false, randomize: false, fit: false, nodeDimensionsIncludeLabels: true, numIter: 500,
        idealEdgeLength: () => 60, nodeRepulsion: () => 200000, nodeOverlap: 30, gravity: 30,
        edgeElasticity: (edge) => 30 * Math.min(edge.source().degree(), edge.target().degree()),
      })
      .run();
    this.points = onItsSide(this.graph.nodes().map((node) => [node.position("x"), node.position("y")]));
    this.fit();
    return shown;
  }

  /** The chosen community starts in the middle and each shadow on a side of its own, so a drawing is the same each time. */
  start(rows, row, place) {
    const side = rows.indexOf(row);
    const [angle, distance] = side ? [(2 * Math.PI * side) / (rows.length - 1), 300] : [0, 0];
    const spread = 14 * Math.sqrt(place + 1);
    return {
      x: distance * Math.cos(angle) + spread * Math.cos(2.4 * place),
      y: distance * Math.sin(angle) + spread * Math.sin(2.4 * place),
    };
  }

  label(node) {
    const letters = Array.from(this.data.names[node]);
    return letters.length > MOST_DRAWN.letters ? `${letters.slice(0, MOST_DRAWN.letters - 1).join("")}…` : letters.join("");
  }

  /** Spread the nodes over the frame, with no label on another. Only places are ever scaled, so labels can be read. */
  fit() {
    if (!this.points) return;
    this.graph.resize();
    const [width, height] = [this.graph.width(), this.graph.height()];
    const nodes = this.graph.nodes();
    const reach = 110 * Math.sqrt(nodes.length);
    const points = spread(this.points, [Math.min(width - 110, 1.5 * reach), Math.min(height - 70, reach)], 0.4);
    const boxes = nodes.map((node, place) => {
      const { y1, w, h } = node.boundingBox();
      return { x: width / 2 + points[place][0], y: height / 2 + points[place][1], w: w + 4, h: h + 4, drop: y1 + h / 2 - node.position("y") };
    });
    settle(boxes, width, height);
    this.graph.pan({ x: 0, y: 0 });
    nodes.positions((_, place) => ({ x: boxes[place].x, y: boxes[place].y - boxes[place].drop }));
  }

  zoom(factor) {
    const { x1, y1, w, h } = this.graph.extent();
    const [x, y] = [x1 + w / 2, y1 + h / 2];
    this.graph.nodes().positions((node) => ({ x: x + (node.position("x") - x) * factor, y: y + (node.position("y") - y) * factor }));
  }
}
