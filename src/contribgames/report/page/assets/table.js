// The table of players. It sorts all of them, and shows one page at a time.

const PAGE = 20;

function startTable(game) {
  const columns = [
    ["Player", game.names],
    ["Budget", game.budgets],
    ["Projects", game.degrees],
    ...game.states.map((state) => [`Utility, ${state.name.toLowerCase()}`, state.utilities]),
    ...(game.changes ? [["Gain from stability", game.changes]] : []),
  ];
  const order = range(0, game.names.length);
  const heads = columns.map(([name]) =>
    html("th", { scope: "col" }, html("button", { type: "button" }, name)),
  );
  let first = 0;

  function turnTo(row) {
    if (row < 0 || (row > 0 && row >= order.length)) return;
    first = row;
    const shown = order.slice(first, first + PAGE);
    const cells = (player) => columns.slice(1).map(([, values]) => figure(values[player]));
    byId("table").tBodies[0].replaceChildren(
      ...shown.map((player) => tableRow(playerButton(game, player), ...cells(player))),
    );
    byId("page-count").textContent =
      `${figure(first + 1, 9)} to ${figure(first + shown.length, 9)} of ${figure(order.length, 9)}`;
    setAvailable(byId("page-back"), first > 0);
    setAvailable(byId("page-on"), first + PAGE < order.length);
  }

  function sortBy(column) {
    const values = columns[column][1];
    const before = heads[column].getAttribute("aria-sort");
    const rising = before ? before === "descending" : column === 0;
    const compare =
      column === 0 ? new Intl.Collator("en", { numeric: true }).compare : (one, other) => one - other;
    order.sort((one, other) => (rising ? 1 : -1) * compare(values[one], values[other]) || one - other);
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    heads[column].setAttribute("aria-sort", rising ? "ascending" : "descending");
    turnTo(0);
  }

  heads.forEach((head, column) => head.addEventListener("click", () => sortBy(column)));
  byId("table").tHead.append(html("tr", {}, ...heads));
  byId("page-back").addEventListener("click", () => turnTo(first - PAGE));
  byId("page-on").addEventListener("click", () => turnTo(first + PAGE));
  byId("pager").hidden = order.length <= PAGE;
  sortBy(3); // The first column of utilities.
}
