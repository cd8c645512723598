"use strict";
// The communities, as packing.py wrote them, and the questions that the page asks of them.
// A community is known by its row, and a node by its place in `names`.

async function inflate(text) {
  const binary = atob(text);
  const compressed = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) compressed[i] = binary.charCodeAt(i);
  const stream = new Response(compressed).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpack(text) {
  const bytes = await inflate(text);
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

/** Drop case, accents and the kind of white space, so that "eponine" finds "Éponine". */
function folded(text) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").replace(/\s+/g, " ").trim().toLowerCase();
}

class Communities {
  constructor({ names, ids, everyNode, named, levels, opening }, columns) {
    Object.assign(this, { names, ids, everyNode, named, levels, opening, columns, count: columns.id.length });
    // Tight groups alone make no tree to walk, since they do not cover their parent.
    this.tree = SETTINGS.levels && levels.length > 1;
    this.firstLevel = levels.reduce((best, level) => (Math.abs(level) < Math.abs(best) ? level : best));
    this.topOffsets = offsetsOf(columns.tops);
    this.memberOffsets = offsetsOf(columns.size);
    this.edgeOffsets = offsetsOf(columns.edges);
    const counts = new Int32Array(names.length);
    for (const node of columns.members) counts[node]++;
    this.rowOffsets = offsetsOf(counts);
    this.rows = new Int32Array(columns.members.length);
    const next = this.rowOffsets.slice();
    // A node's home is the row of its primary membership, or -1 if the page does not hold one.
    this.homes = new Int32Array(names.length).fill(-1);
    columns.atHome = new Int32Array(this.count);
    columns.meanStrength = new Float32Array(this.count);
    for (let row = 0; row < this.count; row++) {
      for (let i = this.memberOffsets[row]; i < this.memberOffsets[row + 1]; i++) {
        this.rows[next[columns.members[i]]++] = row;
        if (columns.primary[i]) this.homes[columns.members[i]] = row;
        columns.meanStrength[row] += columns.strength[i] / columns.size[row];
      }
    }
    for (let row = 0; row < this.count; row++) for (const node of this.members(row)) columns.atHome[row] += this.isAtHome(node, row);
    this.bySize = this.sorted("size", false);
  }

  inCut(row, level) {
    return this.columns.inCut[this.levels.indexOf(level) * this.count + row] === 1;
  }

  /** Return the children that the page holds, the largest first. */
  children(row) {
    return this.bySize.filter((each) => this.columns.parent[each] === row);
  }

  /** Whether the map can show the community's children. */
  opens(row) {
    return this.tree && this.columns.parent.includes(row);
  }

  /** Return the way from the top of the tree down to this community. */
  lineage(row) {
    return row < 0 ? [] : [...this.lineage(this.columns.parent[row]), row];
  }

  /** Whether a community is the other, or lies within it. */
  liesIn(row, other) {
    return row >= 0 && (row === other || this.liesIn(this.columns.parent[row], other));
  }

  /** A node is at home in its home, and in the ancestors and descendants of that. */
  isAtHome(node, row) {
    return this.liesIn(this.homes[node], row) || this.liesIn(row, this.homes[node]);
  }

  sorted(column, ascending) {
    const values = this.columns[column];
    const sign = ascending ? 1 : -1;
    return Array.from(values.keys()).sort((a, b) => sign * (values[a] - values[b]));
  }

  topMembers(row) {
    const members = this.members(row);
    return Array.from(this.columns.top.subarray(this.topOffsets[row], this.topOffsets[row + 1]), (place) => members[place]);
  }

  /** Return the caption in its parts: the first top members, or else the one name that the user gave. */
  captionParts(row) {
    return row in this.named ? [this.named[row]] : this.topMembers(row).slice(0, SETTINGS.inCaption).map((node) => this.names[node]);
  }

  caption(row) {
    return this.captionParts(row).join(", ");
  }

  /** Return the members, the most important first. `relative` is a share of the first one's importance. */
  roles(row) {
    const { importance, greatest, strength } = this.columns;
    const top = this.topMembers(row).reverse();
    const roles = Array.from(this.members(row), (node, place) => {
      const i = this.memberOffsets[row] + place;
      const relative = importance[i] / 1000;
      return { node, relative, importance: (relative * greatest[row]) / 1e6, strength: strength[i] };
    });
    return roles.sort((a, b) => b.relative - a.relative || top.indexOf(b.node) - top.indexOf(a.node));
  }

  strength(row, node) {
    return this.columns.strength[this.memberOffsets[row] + this.members(row).indexOf(node)];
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

  /** Return the other communities that share nodes with this one: its parent and the most shared first, then largest. */
  neighbours(row) {
    const { size, parent } = this.columns;
    const found = new Map();
    for (const node of this.members(row)) {
      for (const other of this.rowsOf(node)) {
        if (other === row) continue;
        if (!found.has(other)) found.set(other, { row: other, shared: [] });
        found.get(other).shared.push(node);
      }
    }
    return [...found.values()].sort((a, b) => (b.row === parent[row]) - (a.row === parent[row]) || b.shared.length - a.shared.length || size[b.row] - size[a.row] || a.row - b.row);
  }

  /** For a community that shares no member in the cut at a level, return those to which most of its edges lead. */
  ties(row, level) {
    const { ties, tiedTo, tiedBy } = this.columns;
    const at = this.levels.indexOf(level) * this.count + row;
    this.tieOffsets ??= offsetsOf(ties);
    return Array.from({ length: ties[at] }, (_, place) => this.tieOffsets[at] + place).map((i) => ({ row: tiedTo[i], edges: tiedBy[i] }));
  }

  /**
   * Return the `nodes` whose name or id is the text, or failing that, contains it; the `others` that only contain it; and
   * the communities that a user has `named` so. Where a word starts with the text comes first, and then the shortest.
   */
  search(text) {
    this.keys ??= [this.names, this.ids ?? []].map((list) => list.map(folded));
    const wanted = folded(text);
    const distances = new Map();
    for (const keys of this.keys) {
      keys.forEach((key, node) => {
        if (!key.includes(wanted)) return;
        const distance = key.length - wanted.length + (key.startsWith(wanted) || key.includes(` ${wanted}`) ? 0 : 1000);
        distances.set(node, Math.min(distance, distances.get(node) ?? Infinity));
      });
    }
    const ranked = [...distances].sort((a, b) => a[1] - b[1]).map(([node]) => node);
    const exact = ranked.filter((node) => !distances.get(node));
    const named = Object.keys(this.named).map(Number).filter((row) => folded(this.named[row]).includes(wanted));
    return { exact: exact.length > 0, nodes: new Set(exact.length ? exact : ranked), others: exact.length ? ranked.slice(exact.length) : [], named };
  }
}
