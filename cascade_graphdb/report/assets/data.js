"use strict";
// The communities, as packing.py wrote them, and the questions that the page asks of them.
// A community is known by its row, and a node by its place in `names`.

async function unpack(text) {
  const binary = atob(text);
  const compressed = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) compressed[i] = binary.charCodeAt(i);
  const stream = new Response(compressed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let at = bytes.indexOf(10) + 1;
  const head = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)));
  const columns = {};
  for (const [name, length] of Object.entries(head.lengths)) {
    const column = (columns[name] = new Int32Array(length));
    for (let shift = 0; shift < 32; shift += 8) {
      for (let i = 0; i < length; i++) column[i] |= bytes[at++] << shift;
    }
  }
  let fresh = 0;
  columns.members = columns.members.map((code) => (code ? code - 1 : fresh++));
  return new Communities(head, columns);
}

function offsetsOf(sizes) {
  const offsets = new Int32Array(sizes.length + 1);
  sizes.forEach((size, i) => (offsets[i + 1] = offsets[i] + size));
  return offsets;
}

/** Drop case and accents, so that "eponine" finds "Éponine". */
function folded(text) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

class Communities {
  constructor({ names, ids, opening }, columns) {
    Object.assign(this, { names, ids, opening, columns, count: columns.id.length });
    this.memberOffsets = offsetsOf(columns.size);
    this.edgeOffsets = offsetsOf(columns.edges);
    const counts = new Int32Array(names.length);
    for (const node of columns.members) counts[node]++;
    this.rowOffsets = offsetsOf(counts);
    this.rows = new Int32Array(columns.members.length);
    const next = this.rowOffsets.slice();
    for (let row = 0; row < this.count; row++) {
      for (let i = this.memberOffsets[row]; i < this.memberOffsets[row + 1]; i++) this.rows[next[columns.members[i]]++] = row;
    }
  }

  members(row) {
    return this.columns.members.subarray(this.memberOffsets[row], this.memberOffsets[row + 1]);
  }

  rowsOf(node) {
    return this.rows.subarray(this.rowOffsets[node], this.rowOffsets[node + 1]);
  }

  /** Call `visit` with the two nodes of each edge that the community claims. */
  eachEdge(row, visit) {
    const members = this.members(row);
    const { sources, targets } = this.columns;
    for (let i = this.edgeOffsets[row]; i < this.edgeOffsets[row + 1]; i++) visit(members[sources[i]], members[targets[i]]);
  }

  /** Return the communities of earlier and of later iterations that share nodes with this one: most shared first, then largest. */
  neighbours(row) {
    const { iteration, size } = this.columns;
    const found = new Map();
    for (const node of this.members(row)) {
      for (const other of this.rowsOf(node)) {
        if (iteration[other] === iteration[row]) continue;
        if (!found.has(other)) found.set(other, { row: other, shared: [] });
        found.get(other).shared.push(node);
      }
    }
    const ranked = [...found.values()].sort(
      (a, b) => b.shared.length - a.shared.length || size[b.row] - size[a.row] || a.row - b.row,
    );
    return {
      earlier: ranked.filter((each) => iteration[each.row] < iteration[row]),
      later: ranked.filter((each) => iteration[each.row] > iteration[row]),
    };
  }

  /** Return the nodes whose name or id is the text, or failing that, contains it. */
  search(text) {
    this.keys ??= [this.names, this.ids ?? []].map((list) => list.map(folded));
    const wanted = folded(text);
    const where = (test) => {
      const nodes = new Set();
      for (const keys of this.keys) keys.forEach((key, node) => test(key) && nodes.add(node));
      return nodes;
    };
    const exact = where((key) => key === wanted);
    return { exact: exact.size > 0, nodes: exact.size ? exact : where((key) => key.includes(wanted)) };
  }
}
