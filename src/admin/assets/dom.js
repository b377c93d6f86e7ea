// Making elements, and updating them in place. Strings only ever become text, never markup.

const SVG_TAGS = new Set(["svg", "g", "rect", "title"]);

// What is false or empty keeps a place, so that its siblings do not move when it appears.
function toNodes(children) {
  return children.flat().map((child) =>
    child instanceof Node ? child : document.createTextNode(child || ""));
}

// h("p.quiet", {title: "…"}, "text", element). The attributes may be left out. Those that start
// with "on" are handlers, and "data-key" tells render() which element is which.
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const attributes = children[0] && children[0].constructor === Object ? children.shift() : {};
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...toNodes(children));
  return element;
}

function patch(node, model) {
  if (node instanceof Text) {
    if (node.data !== model.data && !holdsSelectedTime(node)) node.data = model.data;
    return node;
  }
  for (const name of node.getAttributeNames()) {
    if (!model.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  node.onclick = model.onclick;
  patchChildren(node, [...model.childNodes]);
  return node;
}

function identity(node, index) {
  const key = node instanceof Element && node.getAttribute("data-key");
  return key ? `${node.nodeName} key ${key}` : `${node.nodeName} at ${index}`;
}

function patchChildren(parent, models) {
  const old = new Map([...parent.childNodes].map((node, index) => [identity(node, index), node]));
  const nodes = models.map((model, index) => {
    const twin = old.get(identity(model, index));
    return twin && twin !== model ? patch(twin, model) : model;
  });
  const kept = new Set(nodes);
  for (const node of [...parent.childNodes]) {
    if (!kept.has(node)) node.remove();
  }
  nodes.forEach((node, index) => {
    const occupant = parent.childNodes[index] || null;
    if (occupant !== node) parent.insertBefore(node, occupant);
  });
}

// Makes the parent's content match, touching only what differs, so that focus and selection stay.
// If the focused element has to go, the keyboard carries on from the parent.
export function render(parent, ...children) {
  const hadFocus = parent.contains(document.activeElement);
  patchChildren(parent, toNodes(children));
  if (hadFocus && !parent.contains(document.activeElement)) {
    parent.tabIndex = -1;
    parent.focus({ preventScroll: true });
  }
}

function isSelected(node) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.containsNode(node, true);
}

// An age can wait until the person has finished copying it.
function holdsSelectedTime(text) {
  return text.parentNode.nodeName === "TIME" && isSelected(text);
}

export function isInUse(element) {
  return element.contains(document.activeElement) || isSelected(element);
}
