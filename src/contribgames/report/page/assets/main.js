// Ties the controls together.

class Page {
  constructor(game, ramp) {
    Object.assign(this, {
      game,
      chosen: null,
      opening: openingScene(game),
      picture: new Picture(game, ramp),
    });
    game.states = game.states.map((state) => withMove(state, state.move));
    this.stepper = new Stepper(game.run, () => this.show());
    this.lastStep = this.stepper.stateAfter(game.run.steps.length);
    byId("network").style.setProperty("--height", `${game.opening.height}px`);
    this.picture.setScene(this.opening);
    this.show();
    this.listen();
    startSearch(game);
    startTable(game);
  }

  show() {
    const view = Number(byId("views").querySelector(":checked").value);
    const isRun = view === this.game.states.length;
    this.state = isRun ? this.stepper.stateAfter(this.stepper.made) : this.game.states[view];
    byId("stepper").hidden = !isRun;
    byId("caption").textContent = this.state.caption;
    if (isRun) this.follow();
    this.draw();
  }

  follow() {
    this.stepper.draw();
    const movers = [...(this.state.move?.gains.keys() ?? [])];
    const isShown = (scene) => movers.every((player) => scene.players.has(player));
    if (isShown(this.picture.scene)) return;
    this.picture.setScene(
      isShown(this.opening) ? this.opening : sceneAround(this.game, movers[0], this.state),
    );
    this.chosen = movers[0];
  }

  draw() {
    const { states } = this.game;
    this.picture.draw(this.state, states.includes(this.state) ? states : [...states, this.lastStep]);
    this.point(this.chosen);
  }

  point(player) {
    this.picture.mark(player);
    tellAbout(this.game, player, this.state);
  }

  // In a large network, a player who is asked for by name becomes the middle of the picture.
  choose(player, recentre) {
    this.chosen = player;
    if (recentre && this.opening.note) this.picture.setScene(sceneAround(this.game, player, this.state));
    this.draw();
    if (player !== null) this.picture.viewport.reveal(this.picture.scene.players.get(player));
  }

  reset() {
    this.picture.setScene(this.opening);
    this.choose(null);
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const players = [...this.picture.scene.players.keys()];
    const step = { n: 1, p: -1 }[event.key.toLowerCase()];
    const at = players.indexOf(this.chosen);
    if (step && players.length)
      this.choose(players.at((Math.max(at, step > 0 ? -1 : 0) + step) % players.length));
    if (event.key === "Enter" && this.chosen !== null) this.choose(this.chosen, true);
    if (event.key === "Escape") this.choose(null);
    if (event.key === "0") this.reset();
  }

  listen() {
    const { element, viewport } = this.picture;
    const playerAt = (target) => JSON.parse(target.closest("[data-player]")?.dataset.player ?? "null");
    const hover = (player) =>
      (player ?? this.chosen) === this.picture.marked || this.point(player ?? this.chosen);
    element.addEventListener("pointermove", (event) => event.buttons || hover(playerAt(event.target)));
    element.addEventListener("pointerleave", () => hover(null));
    element.addEventListener("click", (event) => viewport.dragged || this.choose(playerAt(event.target)));
    element.addEventListener("keydown", (event) => this.press(event));
    byId("reset").addEventListener("click", () => this.reset());
    byId("views").addEventListener("change", () => this.show());
    addEventListener("click", (event) => {
      if (!event.target.matches("button.player")) return;
      const isBelow = event.target.closest("#why, #stakes, #players, #details");
      this.choose(playerAt(event.target), true);
      if (isBelow) element.focus();
    });
    let width = element.clientWidth;
    new ResizeObserver(() => {
      if (element.clientWidth === width) return;
      width = element.clientWidth;
      this.picture.fit();
      this.show();
    }).observe(element);
  }
}

try {
  const data = JSON.parse(byId("data").textContent);
  new Page(new Game(data.network ?? (await unpacked(data.packed))), data.ramp);
  document.body.dataset.ready = "";
} catch (error) {
  byId("failure").hidden = false;
  byId("failure").textContent =
    `This browser cannot show the picture and the table (${error.message}); a current one can.`;
  throw error;
}
