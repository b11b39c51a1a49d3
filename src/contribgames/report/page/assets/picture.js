// Draws a state on a scene, by the same rules as the pictures of `draw`.

class Picture {
  constructor(game, ramp) {
    Object.assign(this, { game, ramp, element: byId("picture"), marked: null });
    this.viewport = new Viewport(this.element, () => this.place());
    this.ruler = html("canvas").getContext("2d");
    this.ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  }

  setScene(scene) {
    this.scene = scene;
    byId("left-out").textContent = scene.note;
    this.fit();
  }

  fit() {
    const { players, joints } = this.scene;
    this.viewport.fit([...players.values(), ...joints.values()]);
    const points = [...players.values(), ...this.hubs().map((project) => joints.get(project))];
    const nearest = points.map((one) =>
      points.reduce(
        (least, other) =>
          other === one ? least : Math.min(least, Math.hypot(one[0] - other[0], one[1] - other[1])),
        Infinity,
      ),
    );
    const spacing = nearest.sort((one, other) => one - other)[Math.floor(points.length / 10)] ?? Infinity;
    this.radius = Math.min(15, Math.max(3, 0.27 * spacing * this.viewport.fitted));
  }

  hubs() {
    return [...this.scene.joints.keys()].filter((project) => this.game.isHub(project));
  }

  // All the states share the scales, so that a switch changes only what differs between them.
  draw(state, states) {
    const { game, scene } = this;
    const players = [...scene.players.keys()];
    const most = (key, places) =>
      largest([state, ...states].map((one) => largest(places.map((at) => one[key][at]))));
    const moved = scene.memberships.map((membership) => state.move?.changes.get(membership) ?? 0);
    this.state = state;
    this.tops = {
      effort: Math.max(most("efforts", scene.memberships), largest(moved)) || 1,
      utility: most("utilities", players),
      budget: largest(players.map((player) => game.budgets[player])) || 1,
    };
    this.strands = this.drawnStrands();
    this.marks = [
      ...this.hubs().map((project) => this.hub(project)),
      ...players.map((player) => this.disc(player)),
    ];
    const layer = (isAbove) =>
      this.strands.filter((strand) => strand.isAbove === isAbove).map((strand) => strand.element);
    this.lines = svg("g", {}, ...layer(false), ...this.band(), ...layer(true));
    this.labels = svg("g");
    this.element.replaceChildren(this.lines, ...this.marks.map((mark) => mark.element), this.labels);
    this.mark(this.marked);
    this.explain();
  }

  drawnStrands() {
    const { game, state } = this;
    const layers = { idle: [], unpaid: [], paid: [], under: [], moved: [], within: [], withdrawn: [] };
    const width = (effort) => Math.max(effort ? 0.5 : 0.8, (0.9 * this.radius * effort) / this.tops.effort);
    for (const membership of this.scene.memberships) {
      const project = game.projectOf[membership];
      const add = (kind, thickness, layer = kind) =>
        layers[layer].push({
          project,
          owner: game.members[membership],
          towards: this.scene.joints.get(project),
          width: thickness,
          isAbove: game.obstruction.projects.has(project) || Boolean(state.move?.changes.has(membership)),
          element: svg("path", { d: this.curve(membership), class: kind, style: `--width: ${thickness}` }),
        });
      const effort = state.efforts[membership];
      const after = state.move?.changes.get(membership);
      // An effort that grows stays in sight, within the new one.
      const kind = effort === 0 ? "idle" : state.pays[project] ? "paid" : "unpaid";
      add(kind, width(effort), effort > 0 && after > effort ? "within" : kind);
      if (after > 0) add("moved", width(after));
      if (after === 0) ["under", "withdrawn"].forEach((kind) => add(kind, 2));
    }
    return Object.values(layers).flat();
  }

  // The obstruction's shape in ink, and again a little smaller, which leaves one outline.
  band() {
    const margin = Math.max(3, 0.4 * this.radius);
    const strands = this.strands.filter((strand) => this.game.obstruction.projects.has(strand.project));
    const marks = this.marks.filter((mark) => mark.obstructs);
    const reach = (mark) => Math.max(mark.radius + (mark.gain ? 5 : 0), 0.65 * this.radius);
    const shapes = [
      ...strands.map((strand) => [strand.element.getAttribute("d"), strand.width]),
      ...marks.map((mark) => [`M${mark.point} h0.0001`, 2 * reach(mark)]),
    ];
    return Object.entries({ outline: 2 * margin, band: 2 * margin - 2.4 }).flatMap(([kind, more]) =>
      shapes.map(([d, width]) => svg("path", { d, class: kind, style: `--width: ${width + more}` })),
    );
  }

  curve(membership) {
    const { game, scene } = this;
    const project = game.projectOf[membership];
    const [start, joint] = [scene.players.get(game.members[membership]), scene.joints.get(project)];
    if (game.isHub(project)) return `M${start} L${joint}`;
    const middle = middleOf(game.membershipsOn(project).map((end) => scene.players.get(game.members[end])));
    return `M${start} Q${joint.map((value, axis) => value + (start[axis] - middle[axis]) / 2)} ${joint}`;
  }

  hub(project) {
    const radius = Math.max(2.5, this.radius / 2);
    const shown = this.game
      .membershipsOn(project)
      .filter((membership) => this.scene.players.has(this.game.members[membership]));
    const partial = shown.length < this.game.sizes[project];
    const box = {
      x: -radius,
      y: -radius,
      width: 2 * radius,
      height: 2 * radius,
      class: partial ? "partial" : "",
    };
    const title = svg(
      "title",
      {},
      `${this.game.projectNames[project]}: ${counted(this.game.sizes[project], "member")}`,
    );
    return {
      project,
      radius,
      partial,
      obstructs: this.game.obstruction.projects.has(project),
      point: this.scene.joints.get(project),
      element: svg("g", {}, svg("rect", box, title)),
    };
  }

  disc(player) {
    const radius = this.radius * Math.max(0.3, Math.sqrt(this.game.budgets[player] / this.tops.budget));
    const fill = this.colour(this.state.utilities[player] / (this.tops.utility || 1));
    const element = svg(
      "g",
      { "data-player": player },
      svg("circle", { r: radius + 4, class: "reach" }),
      svg("circle", { r: radius, fill }),
    );
    const gain = this.state.move?.gains.get(player);
    element.classList.toggle("mover", gain !== undefined);
    const name = this.game.names[player];
    const label =
      (name.length > 28 ? `${[...name].slice(0, 27).join("")}…` : name) + (gain ? `: ${gain}` : "");
    const obstructs = this.game.obstruction.players.has(player);
    const width = this.ruler.measureText(label).width * (gain || obstructs ? 1.15 : 1);
    const point = this.scene.players.get(player);
    const sides = clearSides(
      point,
      this.strands.filter((strand) => strand.owner === player),
    );
    return { player, radius, gain, obstructs, label, width, element, point, sides };
  }

  colour(share) {
    const place = share * (this.ramp.length - 1);
    const low = Math.min(Math.floor(place), this.ramp.length - 2);
    const part = (at, start) => parseInt(this.ramp[at].slice(start, start + 2), 16);
    return `rgb(${[1, 3, 5].map((start) => Math.round(part(low, start) + (place - low) * (part(low + 1, start) - part(low, start))))})`;
  }

  // Brings out one player's projects and partners; null brings out nobody.
  mark(player) {
    const { game } = this;
    this.marked = this.scene.players.has(player) ? player : null;
    const projectOf = (membership) => game.projectOf[membership];
    const projects = new Set(game.membershipsOf[this.marked]?.map(projectOf));
    const memberships = this.scene.memberships.filter((membership) => projects.has(projectOf(membership)));
    const near = new Set([this.marked, ...memberships.map((membership) => game.members[membership])]);
    for (const item of [...this.strands, ...this.marks]) {
      item.dim = this.marked !== null && !projects.has(item.project) && !near.has(item.player);
      item.element.classList.toggle("dim", item.dim);
      item.element.classList.toggle("chosen", item.player === this.marked);
    }
    this.place();
  }

  place() {
    const { viewport } = this;
    const growth = Math.min(viewport.zoom ** 0.5, Math.max(1, 13 / this.radius));
    this.lines.setAttribute("transform", `translate(${viewport.shift}) scale(${viewport.scale})`);
    this.element.style.setProperty("--growth", growth);
    for (const mark of this.marks) {
      mark.at = viewport.onScreen(mark.point);
      mark.element.setAttribute("transform", `translate(${mark.at}) scale(${growth})`);
    }
    const rank = (mark) =>
      (mark.player === this.marked) * 16 +
      Boolean(mark.gain) * 8 +
      mark.obstructs * 4 +
      !mark.dim * 2 -
      1 / (1 + this.game.degrees[mark.player]);
    this.labels.replaceChildren(...labelsFor(this.marks, rank, growth, viewport.size));
  }

  explain() {
    const sample = (style) => html("i", { style });
    const entry = (...parts) => html("span", {}, ...parts);
    const has = (kind) => this.lines.querySelector(`.${kind}`);
    const entries = [
      entry(
        "Utility 0",
        sample(`width: 70px; height: 9px; background: linear-gradient(90deg, ${this.ramp})`),
        figure(this.tops.utility, 3),
      ),
      entry("Area: budget"),
      entry(
        sample("background: var(--effort)"),
        `Width of a half: that end's effort, up to ${figure(this.tops.effort, 3)}`,
      ),
      has("unpaid") && entry(sample("background: var(--unpaid)"), "effort that earns nothing"),
      this.hubs().length &&
        entry(sample("width: 9px; height: 9px; background: var(--effort)"), "team, or project of one"),
      this.marks.some((mark) => mark.partial) &&
        entry(sample("width: 9px; height: 9px; border: 1px solid"), "team with more members than shown"),
      has("band") &&
        entry(
          sample("height: 10px; background: var(--obstruction); border: 1px solid var(--ink)"),
          "obstruction, with names in bold",
        ),
      has("moved") && entry(sample("background: var(--deviation)"), "a mover's new effort"),
      has("withdrawn") && entry(sample("height: 0; border-top: 2px dashed var(--deviation)"), "withdrawn"),
    ];
    byId("legend").replaceChildren(...entries.filter(Boolean));
  }
}
