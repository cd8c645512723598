// The history, as history.py wrote it: the bands for the level in view, and what happened at the chosen one.
// Here a community is known by its id, since it may have ended.

class CommunityHistory {
  /** `draw` is called with the row of a community that is still there. */
  constructor(packed, data, view, draw) {
    Object.assign(this, packed, { data, view, draw });
    const tags = this.columns.map(([revision, tag]) => tag || String(revision));
    this.picture = new Bands(tags, (band, column) => `${band.caption}. ${this.state(band, column)}`, (band, column) => this.choose(band.id, column));
    byId("history").hidden = false;
    byId("moment").onkeydown = ({ key }) => key === "Escape" && this.picture.entry.focus();
    new ResizeObserver(() => requestAnimationFrame(() => this.picture.width === byId("bands").clientWidth || this.show(true))).observe(byId("bands"));
  }

  caption(id) {
    return this.captions[id] || `Community ${id}`;
  }

  choose(band, column) {
    const followsLink = byId("moment").contains(document.activeElement);
    this.view.go({ ...this.view, band, revision: this.columns[column][0] });
    if (followsLink) this.picture.entry.focus({ preventScroll: true });
    byId("moment").scrollIntoView({ block: "nearest" });
  }

  show(resized = false) {
    const { data, view } = this;
    const level = data.tree ? view.level : Object.keys(this.views)[0];
    if (resized || level !== this.level) this.drawLevel(level);
    const column = this.columns.findIndex(([revision]) => revision === view.revision);
    const band = this.bands.find(({ id, steps }) => id === view.band && steps.some(([at]) => at === column));
    this.picture.mark(band, column);
    byId("moment").replaceChildren(...(band ? this.tell(band, column) : []));
  }

  drawLevel(level) {
    const { bands, communities, events } = this.views[level] ?? { bands: [], communities: 0, events: 0 };
    const involves = (id) => ({ before, after }) => [...before, ...after].some(([each]) => each === id);
    this.bands = bands.map((id) => {
      const steps = this.steps[id];
      const last = steps.at(-1)[1] ? this.columns.length - 1 : steps.at(-1)[0];
      return { id, steps, first: steps[0][0], last, caption: this.caption(id), events: this.events.filter(involves(id)) };
    });
    const drawn = [...new Set(this.bands.flatMap((band) => band.events))];
    this.picture.show(this.bands, drawn);
    if (this.level === undefined) byId("bands").scrollLeft = byId("bands").scrollWidth;
    this.level = level;
    byId("history-heading").textContent = this.data.tree ? `History at level ${signed(level)}` : "History";
    const [[start]] = this.columns;
    byId("unbanded").textContent = [
      bands.length < communities &&
        `Only the largest are drawn: ${number(bands.length)} of ${number(communities)} communities, with ${number(drawn.length)} of ${counted(events, "event", "events")}.`,
      !events && "Nothing changed here.",
      start > this.first && `Revisions before ${number(start)} are left out.`,
      this.first > 0 && `Revisions before ${number(this.first)} have been forgotten.`,
    ].filter(Boolean).join(" ");
  }

  /** Say when a band's step is, what happened and how large it then was. */
  state(band, column) {
    const [revision, tag] = this.columns[column];
    const [, size] = band.steps.find(([at]) => at === column);
    const kinds = band.events.filter((event) => event.column === column).map(({ kind }) => kind);
    const parts = [kinds.join(" and "), size && counted(size, "member", "members")].filter(Boolean);
    return `Revision ${revision}${tag ? ` (${tag})` : ""}: ${parts.join(", ")}.`;
  }

  tell(band, column) {
    const row = this.data.columns.id.indexOf(band.id);
    const present = row < 0 ? [] : [" ", element("button", { className: "link", onclick: () => this.draw(row) }, "Draw it as it is now")];
    return [
      element("h3", {}, band.caption),
      element("p", { className: "quiet" }, `Community ${band.id}. ${this.state(band, column)}`, ...present),
      ...band.events.filter((event) => event.column === column).flatMap((event) => this.tellEvent(event, band)),
    ];
  }

  tellEvent({ kind, column, before, beforeCount, after, afterCount, moves, joined, left }, band) {
    const name = (id) =>
      id !== band.id && this.bands.some((each) => each.id === id)
        ? element("button", { className: "link", onclick: () => this.choose(id, column) }, this.caption(id))
        : element("bdi", {}, this.caption(id));
    const side = (parts, count) => [...parts.flatMap(([id, size], place) => [place ? "; " : "", name(id), ` (${number(size)})`]), andMore(count - parts.length)];
    const branches = beforeCount + afterCount > 2;
    const line = (...content) => element("p", {}, ...content);
    const lists = moves.map(({ id, verb, count, nodes }) =>
      line(element("b", {}, `${number(count)} ${verb}`, ...(branches ? [" “", element("bdi", {}, this.caption(id)), "”"] : []), ": "), nodes.join(", ") + andMore(count - nodes.length)),
    );
    return [
      ...(branches ? [line(...side(before, beforeCount), ` ${kind} into `, ...side(after, afterCount), ".")] : []),
      ...(lists.length ? lists : [line(`${number(joined)} joined and ${number(left)} left.`)]),
    ];
  }
}
