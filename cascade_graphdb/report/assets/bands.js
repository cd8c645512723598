// The picture of history. Each community is a band in a lane, and ribbons between lanes are merges and splits.

const BANDS = { narrowest: 40, thickest: 24, thinnest: 3, gap: 7, line: 17, longestLabel: 220, longestTag: 150 };
const SIGNS = { born: "+", dissolved: "×", split: "<", merged: ">", changed: "•" };

function shape(tag, attributes) {
  const made = document.createElementNS(byId("shapes").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** Return the outline of a flow, each of whose ends is an x, the y of its middle and its thickness. */
function flow([x0, y0, thick0], [x1, y1, thick1]) {
  const x = (x0 + x1) / 2;
  const [top0, top1, low0, low1] = [y0 - thick0 / 2, y1 - thick1 / 2, y0 + thick0 / 2, y1 + thick1 / 2];
  return `M${x0} ${top0}C${x} ${top0} ${x} ${top1} ${x1} ${top1}V${low1}C${x} ${low1} ${x} ${low0} ${x0} ${low0}Z`;
}

/** Give each band a free lane near those that it merges with or splits from. A new lane opens only where none is free. */
function lanesOf(bands) {
  const lanes = [];
  for (const band of [...bands].sort((a, b) => a.first - b.first)) {
    const kin = new Set(band.events.flatMap(({ before, after }) => [...before, ...after].map(([id]) => id)));
    const near = lanes.findLastIndex((lane) => lane.some(({ id }) => kin.has(id)));
    const distance = (lane) => Math.abs(lanes.indexOf(lane) - near);
    const [free] = lanes.filter((lane) => lane.at(-1).last < band.first).sort((a, b) => distance(a) - distance(b));
    if (free) free.push(band);
    else lanes.splice(near < 0 ? lanes.length : near + 1, 0, [band]);
  }
  return lanes;
}

class Bands {
  /** `describe` puts a band's column in words, and `choose` is called with the same two. */
  constructor(tags, describe, choose) {
    Object.assign(this, { tags, describe, choose });
    byId("stretches").onkeydown = (event) => this.move(event);
  }

  show(bands, events) {
    this.width = byId("bands").clientWidth;
    this.step = Math.max(BANDS.narrowest, Math.floor(this.width / this.tags.length));
    // A column begins with the change from the one before, and then holds level.
    this.bend = Math.min(0.6 * this.step, 90);
    const peak = (lane) => Math.max(1, ...lane.flatMap(({ steps }) => steps.map(([, size]) => size)));
    const largest = peak(bands);
    this.thickness = (size) => size && Math.max(BANDS.thinnest, (BANDS.thickest * size) / largest);
    const lanes = lanesOf(bands);
    const { ticks, lines } = this.axis();
    let top = lines * BANDS.line + BANDS.gap;
    for (const lane of lanes) {
      const thick = Math.max(10, this.thickness(peak(lane)));
      const height = BANDS.line + thick + BANDS.gap;
      for (const band of lane) Object.assign(band, { top, height, y: top + BANDS.line + thick / 2 });
      top += height;
    }
    byId("sheet").style = `width: ${this.step * this.tags.length}px; height: ${top}px`;
    byId("axis").style = `--lines: ${lines}`;
    byId("axis").replaceChildren(...ticks);
    byId("shapes").replaceChildren(...events.flatMap((event) => this.ribbons(event, bands)), ...bands.map((band) => this.outline(band)));
    byId("captions").replaceChildren(...lanes.flatMap((lane) => lane.map((band, place) => this.label(band, lane[place + 1]))));
    this.rows = lanes.map((lane) => lane.flatMap((band) => band.steps.map((_, place) => this.stretch(band, place))));
    byId("stretches").replaceChildren(...this.rows.flat().map(({ button }) => button));
  }

  /** Tag as many columns as there is room for, on one or two lines. */
  axis() {
    const { tags, step } = this;
    const widest = (texts) => 10 + 7.5 * Math.max(...texts.map((text) => text.length));
    const room = Math.max(widest(tags) / 2, widest(tags.flatMap((tag) => tag.split(" "))));
    const every = Math.min(tags.length, Math.ceil(Math.min(room, BANDS.longestTag) / step));
    const tick = (tag, column) => element("div", { title: tag, style: `left: ${column * step}px; width: ${every * step}px` }, element("bdi", {}, tag));
    const ticks = tags.flatMap((tag, column) => (column % every || column + every > tags.length ? [] : [tick(tag, column)]));
    return { ticks, lines: widest(tags) > every * step ? 2 : 1 };
  }

  outline({ id, steps, y }) {
    const pieces = steps.map(([column, size], place) => {
      const [x, thick] = [column * this.step, this.thickness(size)];
      const bent = [x + this.bend, y, thick];
      const end = (steps[place + 1]?.[0] ?? this.tags.length) * this.step;
      return flow([x, y, column ? this.thickness(steps[place - 1]?.[1] ?? 0) : thick], bent) + flow(bent, [end, y, thick]);
    });
    return shape("path", { class: "band", "data-bands": id, d: pieces.join("") });
  }

  ribbons({ kind, column, before, after }, bands) {
    const x = column * this.step;
    return before.flatMap(([from, was]) =>
      after.flatMap(([to, size]) => {
        const [source, target] = [from, to].map((id) => bands.find((band) => band.id === id));
        if (from === to || !source || !target) return [];
        const thick = this.thickness(Math.min(was, size));
        return shape("path", { class: kind, "data-bands": `${from} ${to}`, d: flow([x, source.y, thick], [x + this.bend, target.y, thick]) });
      }),
    );
  }

  /** A caption stays in view while its band does. That of a short band runs on until the next one in the lane. */
  label(band, next) {
    const room = ((next?.first ?? this.tags.length) - band.first) * this.step;
    const width = Math.min(room, Math.max(BANDS.longestLabel, (band.last + 1 - band.first) * this.step));
    return element("div", { style: `left: ${band.first * this.step}px; top: ${band.top}px; width: ${width}px` }, element("span", {}, element("bdi", {}, band.caption)));
  }

  /** Return the button for a band from one of its steps to the next. */
  stretch(band, place) {
    const [column] = band.steps[place];
    const end = band.steps[place + 1]?.[0] ?? band.last + 1;
    const signs = band.events.filter((event) => event.column === column).map(({ kind }) => SIGNS[kind]);
    const title = this.describe(band, column);
    const style = `left: ${column * this.step}px; top: ${band.top}px; width: ${(end - column) * this.step}px; height: ${band.height}px`;
    const button = element("button", { title, ariaLabel: title, style, tabIndex: -1, onclick: () => this.choose(band, column) }, signs.join(""));
    return { band, column, button };
  }

  /** Mark what is chosen, if anything, and bring it into the frame. Tab leads there, or else to the top lane's latest. */
  mark(band, column) {
    const all = this.rows.flat();
    const chosen = all.find((each) => each.band === band && each.column === column);
    const entry = chosen ?? this.rows[0]?.at(-1);
    for (const each of all) Object.assign(each.button, { ariaCurrent: each === chosen, tabIndex: each === entry ? 0 : -1 });
    for (const path of byId("shapes").children) path.classList.toggle("chosen", path.dataset.bands.split(" ").includes(`${band?.id}`));
    const frame = byId("bands");
    const { offsetLeft, offsetWidth } = chosen?.button ?? {};
    if (offsetLeft + offsetWidth <= frame.scrollLeft || offsetLeft >= frame.scrollLeft + this.width) frame.scrollLeft = offsetLeft - this.width / 2;
    this.entry = entry?.button;
  }

  move(event) {
    const lane = this.rows.findIndex((row) => row.some(({ button }) => button === event.target));
    const row = this.rows[lane];
    const place = row.findIndex(({ button }) => button === event.target);
    const across = (other) => other?.findLast(({ column }) => column <= row[place].column) ?? other?.[0];
    const targets = {
      ArrowLeft: row[place - 1],
      ArrowRight: row[place + 1],
      ArrowUp: across(this.rows[lane - 1]),
      ArrowDown: across(this.rows[lane + 1]),
      Home: row[0],
      End: row.at(-1),
    };
    if (!(event.key in targets) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { button } = targets[event.key] ?? row[place];
    [event.target.tabIndex, button.tabIndex] = [-1, 0];
    button.focus();
  }
}
