// The choice of level, and the trail from the whole network down to the chosen community.

class Trail {
  constructor(data, view, walk) {
    Object.assign(this, { data, view, walk });
    for (const id of ["trail", "level", "opening"]) byId(id).hidden = !data.tree;
    const ends = { [data.levels[0]]: ", the finest", [data.levels.at(-1)]: ", the coarsest" };
    byId("level").append(...data.levels.map((level) => new Option(`Level ${signed(level)}${ends[level] ?? ""}`, level)).reverse());
    byId("level").onchange = () => view.go({ level: Number(byId("level").value) });
    byId("up").onclick = () => walk(data.columns.parent[view.community]);
  }

  show() {
    const { data, view } = this;
    if (!data.tree) return;
    const whole = element("button", { className: "link", onclick: () => this.walk(-1) }, `All at level ${signed(view.level)}`);
    const steps = [whole, ...data.lineage(view.community).map((row) => linkTo(data, row, this.walk))];
    steps.at(-1).setAttribute("aria-current", "location");
    byId("steps").replaceChildren(...steps.map((step) => element("li", {}, step)));
    byId("level").value = view.level;
    byId("up").disabled = view.community < 0;
  }
}
