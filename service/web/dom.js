// Users' text only ever enters the page as text nodes and attribute values.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style" || name === "dataset") Object.assign(node[name], value);
    else node[name] = value;
  }
  for (const child of present(children)) node.append(child);
  return node;
}

export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of present(children)) node.append(child);
  return node;
}

export const fill = (node, ...children) => node.replaceChildren(...present(children));

export const button = (text, onclick, properties = {}) =>
  element("button", { type: "button", onclick, ...properties }, text);

export const notes = (kind, messages) =>
  messages.filter(Boolean).map((text) => element("p", { className: kind }, text));

const openedByHand = new Map();

// A part that is built when it is first opened. It stays as the planner left it when the next plan is shown.
export function folded(title, count, build, usuallyOpen = false) {
  const open = openedByHand.get(title) ?? usuallyOpen;
  const onclick = () => openedByHand.set(title, !details.open);
  const details = element(
    "details",
    { open },
    element("summary", { onclick }, count === null ? title : `${title} (${count})`),
  );
  const add = () => details.append(...present([build()]));
  if (open) add();
  else details.addEventListener("toggle", add, { once: true });
  return details;
}
