// Steps through a run of the dynamics. Each state is shown with the move that comes next.

function withMove(state, move) {
  const paired = (keys, values) => new Map(keys.map((key, at) => [key, values[at]]));
  return {
    ...state,
    move: move && { changes: paired(move.memberships, move.efforts), gains: paired(move.players, move.gains) },
  };
}

class Stepper {
  constructor(run, changed) {
    Object.assign(this, { run, slider: byId("step") });
    this.slider.max = run.steps.length;
    this.slider.addEventListener("input", changed);
    for (const [id, step] of [
      ["step-back", -1],
      ["step-on", 1],
    ]) {
      byId(id).addEventListener("click", () => {
        this.slider.value = this.made + step;
        changed();
      });
    }
  }

  get made() {
    return this.slider.valueAsNumber;
  }

  stateAfter(count) {
    const { start, steps, ending } = this.run;
    const state = { ...start };
    for (const key of Object.keys(steps[0]?.updates ?? {})) {
      state[key] = [...start[key]];
      for (const { updates } of steps.slice(0, count))
        updates[key][0].forEach((at, place) => (state[key][at] = updates[key][1][place]));
    }
    const next = steps[count];
    state.caption = `Welfare ${figure(this.run.welfare[count])}. ${next ? `Next: ${next.move.told}` : ending}`;
    return withMove(state, next?.move);
  }

  draw() {
    const { welfare, steps } = this.run;
    byId("step-count").textContent = `${this.made} of ${counted(steps.length, "move")}`;
    setAvailable(byId("step-back"), this.made > 0);
    setAvailable(byId("step-on"), this.made < steps.length);
    const chart = byId("welfare");
    const [low, high] = [Math.min(...welfare), Math.max(...welfare)];
    const x = (count) => 110 + ((chart.clientWidth - 120) * count) / (steps.length || 1);
    const y = (value) => 74 - (64 * (value - low)) / (high - low || 1);
    const outline = welfare.map((value, count) =>
      count ? `H${x(count)} V${y(value)}` : `M${x(0)} ${y(value)}`,
    );
    chart.replaceChildren(
      svg("text", { x: 0, y: 46 }, "Welfare"),
      ...[...new Set([low, high])].map((value) =>
        svg("text", { x: 100, y: y(value) + 4, "text-anchor": "end" }, figure(value, 5)),
      ),
      svg("path", { class: "line", d: outline.join(" ") }),
      svg("circle", { class: "now", r: 4.5, cx: x(this.made), cy: y(welfare[this.made]) }),
    );
  }
}
