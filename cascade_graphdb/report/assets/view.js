// Where the reader is. The address holds it, as in #level=-1&community=6, so that links and the browser's Back work.

/**
 * `level` is the cut that the table and the search go by, and `community` the chosen row.
 * The map shows the parts of the row `within`, or else the cut. -1 stands for no row.
 * In the history, the community with the id `band` is chosen at `revision`, unless `band` is 0.
 */
class View {
  constructor(data, changed) {
    Object.assign(this, { data, changed });
    addEventListener("hashchange", () => location.hash === this.hash || this.follow());
  }

  /** Take the view from the address. What the page does not have is passed over. */
  follow() {
    const { data } = this;
    const fields = new URLSearchParams(location.hash.slice(1));
    const [level, community, within, band, revision] = ["level", "community", "within", "band", "revision"].map((name) => Number(fields.get(name) ?? NaN));
    const [row, opened] = [community, within].map((id) => data.columns.id.indexOf(id));
    this.set({
      level: data.tree && data.levels.includes(level) ? level : data.firstLevel,
      community: row,
      within: data.tree && opened >= 0 && opened === data.columns.parent[row] ? opened : undefined,
      band: band || 0,
      revision: revision || 0,
    });
  }

  /** Go to another view, as a step in the browser's history. */
  go({ level = this.level, community = -1, within = this.usualWithin(level, community), band = level === this.level ? this.band : 0, revision = this.revision }) {
    const { tree, columns } = this.data;
    const fields = new URLSearchParams(tree ? { level } : {});
    if (community >= 0) fields.set("community", columns.id[community]);
    if (within !== this.usualWithin(level, community)) fields.set("within", columns.id[within]);
    if (band) for (const field of Object.entries({ band, revision })) fields.set(...field);
    location.hash = fields;
    this.set({ level, community, within, band, revision });
  }

  set({ level, community, within = this.usualWithin(level, community), band, revision }) {
    const before = { ...this };
    Object.assign(this, { level, community, within, band, revision, hash: location.hash });
    this.changed(before);
  }

  /** The map shows a community's parts. One that has none is shown in the cut, or else among the parts of its parent. */
  usualWithin(level, community) {
    const { data } = this;
    if (community < 0 || !data.tree) return -1;
    return data.opens(community) ? community : data.inCut(community, level) ? -1 : data.columns.parent[community];
  }

  /** The community to draw: the chosen one, or else a telling one of the cut. */
  get drawn() {
    const { data } = this;
    if (this.community >= 0) return this.community;
    return [data.opening, ...data.bySize].find((row) => !data.tree || data.inCut(row, this.level)) ?? data.opening;
  }
}
