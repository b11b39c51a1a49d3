// Tells about one player, and finds players by name.

const MOST_LISTED = 30;
const MOST_MATCHES = 8;

const tableRow = (head, ...cells) =>
  html("tr", {}, html("th", { scope: "row" }, head), ...cells.map((cell) => html("td", {}, cell)));

function tellAbout(game, player, state) {
  if (player === null) {
    byId("details").replaceChildren(
      html("p", { class: "aside" }, "Point at a player, click one, or find one by name."),
    );
    return;
  }
  const facts = [
    tableRow("Budget", figure(game.budgets[player])),
    tableRow("Projects", figure(game.degrees[player])),
    ...[...new Set([state, ...game.states])].map((one) =>
      tableRow(`Utility, ${one.name.toLowerCase()}`, figure(one.utilities[player])),
    ),
  ];
  const memberships = game.membershipsByEffort(player, state).slice(0, MOST_LISTED);
  const heads = ["Project with", "Gives", "Others", ...(state.rewards ? ["Pays"] : [])];
  const head = html("thead", {}, html("tr", {}, ...heads.map((text) => html("th", { scope: "col" }, text))));
  const rows = memberships.map((membership) => projectRow(game, membership, state));
  const more = game.degrees[player] - rows.length;
  byId("details").replaceChildren(
    html("h3", {}, game.names[player]),
    html("table", {}, ...facts),
    rows.length ? html("table", {}, head, ...rows) : "",
    more ? html("p", { class: "aside" }, `Not listed: ${counted(more, "project")}.`) : "",
  );
}

function projectRow(game, membership, state) {
  const project = game.projectOf[membership];
  const others = game.membershipsOn(project).filter((other) => other !== membership);
  const name = game.isHub(project)
    ? `${game.projectNames[project]} (${game.sizes[project] === 1 ? "alone" : `team of ${game.sizes[project]}`})`
    : playerButton(game, game.members[others[0]]);
  const isComplete = others.length > 0 && others.length === game.sizes[project] - 1;
  const given = others.reduce((sum, other) => sum + state.efforts[other], 0);
  const paid = state.rewards ? [figure(state.rewards[project], 4)] : [];
  return tableRow(name, figure(state.efforts[membership], 3), isComplete ? figure(given, 3) : "–", ...paid);
}

function startSearch(game) {
  const [field, list] = [byId("search"), byId("matches")];
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  let names;
  field.addEventListener("input", () => {
    const wanted = plain(field.value.trim());
    if (!wanted) return list.replaceChildren();
    names ??= game.names.map(plain);
    const ranks = [[], [], [], []];
    names.forEach((name, player) => {
      const rank =
        game.names[player] === field.value ? 0 : name === wanted ? 1 : name.startsWith(wanted) ? 2 : 3;
      if (name.includes(wanted)) ranks[rank].push(player);
    });
    const found = ranks.flat();
    const more = found.length - MOST_MATCHES;
    const remark = !found.length
      ? "No player on this page has such a name."
      : more > 0
        ? `and ${figure(more)} more`
        : "";
    list.replaceChildren(
      ...found.slice(0, MOST_MATCHES).map((player) => playerButton(game, player)),
      remark && html("span", { class: "aside" }, remark),
    );
  });
  list.addEventListener("click", () => {
    list.replaceChildren();
    field.focus();
  });
  addEventListener("pointerdown", (event) => byId("finder").contains(event.target) || list.replaceChildren());
  byId("finder").addEventListener("keydown", (event) => {
    const stops = [field, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    }
    if (event.key === "Enter" && event.target === field) stops[1]?.click();
    if (event.key === "Escape") list.click();
  });
}
