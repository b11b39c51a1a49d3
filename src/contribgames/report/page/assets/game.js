// The network as flat arrays. A membership is one player in one project.

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

class Game {
  constructor(network) {
    Object.assign(this, network);
    const { players, projects } = network.obstruction;
    this.obstruction = { players: new Set(players), projects: new Set(projects) };
    this.starts = [0];
    this.projectOf = [];
    this.membershipsOf = this.names.map(() => []);
    this.held.forEach((count, project) => {
      for (let left = count; left > 0; left--) this.projectOf.push(project);
      this.starts.push(this.projectOf.length);
    });
    this.members.forEach((player, membership) => this.membershipsOf[player].push(membership));
  }

  membershipsOn(project) {
    return range(this.starts[project], this.starts[project + 1]);
  }

  isHub(project) {
    return this.sizes[project] !== 2;
  }

  membershipsByEffort(player, state) {
    const given = (membership) => state.efforts[membership] + (state.move?.changes.get(membership) ?? 0);
    return [...this.membershipsOf[player]].sort((one, other) => given(other) - given(one));
  }
}

// A scene lists the memberships to draw, and places their players and the joints of their projects.
function openingScene(game) {
  const { players, projects, memberships, points, joints, note } = game.opening;
  const placed = (keys, places) => new Map(keys.map((key, at) => [key, places[at]]));
  return { players: placed(players, points), joints: placed(projects, joints), memberships, note };
}

const MOST_AROUND = 40;
const MOST_OF_A_TEAM = 12;

// Sets a player in the middle of a ring of its partners, those that it gives most to first.
function sceneAround(game, centre, state) {
  const ring = new Set();
  const projects = [];
  for (const membership of game.membershipsByEffort(centre, state)) {
    if (ring.size >= MOST_AROUND || projects.length >= MOST_AROUND) break;
    const project = game.projectOf[membership];
    const others = game
      .membershipsOn(project)
      .map((other) => game.members[other])
      .filter((player) => player !== centre);
    others.slice(0, MOST_OF_A_TEAM).forEach((player) => ring.add(player));
    projects.push(project);
  }
  const players = new Map([[centre, [0, 0]]]);
  [...ring].forEach((player, at) => players.set(player, onCircle(at / ring.size, 1)));
  const memberships = projects.flatMap((project) =>
    game.membershipsOn(project).filter((membership) => players.has(game.members[membership])),
  );
  const note =
    `Shown: ${game.names[centre]}, with ${projects.length} of their ${counted(game.degrees[centre], "project")} ` +
    `and ${counted(ring.size, "partner")}. The rest of the network is left out; Reset goes back.`;
  return { players, joints: jointsAround(game, projects, players), memberships, note };
}

const onCircle = (share, radius) => [
  1.25 * radius * Math.cos(2 * Math.PI * share),
  radius * Math.sin(2 * Math.PI * share),
];

function jointsAround(game, projects, players) {
  const pointsOf = (project) =>
    game
      .membershipsOn(project)
      .map((membership) => players.get(game.members[membership]))
      .filter(Boolean);
  const joints = new Map();
  // Hubs stand evenly on an inner ring, in the order of the directions in which their members lie.
  const direction = (project) =>
    (Math.atan2(...middleOf(pointsOf(project)).reverse()) / (2 * Math.PI) + 1) % 1;
  const hubs = projects
    .filter((project) => game.isHub(project))
    .sort((one, other) => direction(one) - direction(other));
  const turn =
    hubs.reduce((sum, project, at) => sum + direction(project) - at / hubs.length, 0) / hubs.length;
  hubs.forEach((project, at) => joints.set(project, onCircle(turn + at / hubs.length, 0.5)));
  // Parallel edges would coincide, so each further one steps aside.
  const taken = new Map();
  for (const project of projects.filter((one) => !game.isHub(one))) {
    const [x, y] = middleOf(pointsOf(project));
    const earlier = taken.get(`${x} ${y}`) ?? 0;
    taken.set(`${x} ${y}`, earlier + 1);
    const aside = 0.16 * Math.ceil(earlier / 2) * (-1) ** earlier;
    joints.set(project, [x - aside * y, y + aside * x]);
  }
  return joints;
}

const middleOf = (points) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
