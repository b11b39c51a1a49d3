// Small helpers. Names from the game only ever enter the page as text nodes.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("picture").namespaceURI, tag), attributes, children);

const playerButton = (game, player) =>
  html("button", { type: "button", class: "player", "data-player": player }, game.names[player]);

const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);

const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function figure(value, digits = 6) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return Number(value.toPrecision(digits)).toExponential();
  return (value + 0).toLocaleString("en", { maximumSignificantDigits: digits });
}

// Unlike `disabled`, this leaves the keyboard's focus on the button.
const setAvailable = (button, available) => button.setAttribute("aria-disabled", !available);
